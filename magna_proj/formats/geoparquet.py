"""GeoParquet, through pyarrow: the GDAL in pyogrio's wheels has no driver for it."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyproj import CRS

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.base import GEOPARQUET
from magna_proj.formats.vector.layer import Batch, Layer, batch_size
from magna_proj.formats.vector.wkb import KINDS, Census, Geometries


def open_layer(path: Path) -> Layer:
    try:
        with pq.ParquetFile(path) as file:
            schema, facts = file.schema_arrow, file.metadata
        geo = json.loads(facts.metadata[b"geo"])
        primary = geo["primary_column"]
        column = geo["columns"][primary]
    except (KeyError, TypeError) as error:
        raise NothingToRead("it is Parquet without GeoParquet's description of a geometry column") from error
    except (pa.ArrowException, ValueError, OSError) as error:
        raise MagnaError(f"it is not readable as Parquet: {error}") from error
    if len(geo["columns"]) > 1 or column.get("encoding") != "WKB":
        raise MagnaError("only GeoParquet with one geometry column, encoded as WKB, is read")
    boxes = {place[0] for place in column.get("covering", {}).get("bbox", {}).values()}
    kept = pa.schema([_plain_field(each) for each in schema if each.name not in {primary, *boxes}])
    size = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))

    def read() -> Iterator[Batch]:
        done = 0
        with pq.ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
            for batch in file.iter_batches(batch_size(facts.num_rows, size)):
                columns = [batch.column(each.name).cast(each.type) for each in kept]
                yield Batch(np.arange(done, done + len(batch)), columns, _little_endian(batch.column(primary)))
                done += len(batch)

    crs = column.get("crs", "OGC:CRS84")
    return Layer(
        name=path.stem,
        path=path,
        format=GEOPARQUET,
        schema=kept,
        count=facts.num_rows,
        crs=json.dumps(crs) if isinstance(crs, dict) else crs,
        read=read,
        geometry_name=primary,
        typed_times=True,
        notes=[f"the column {name} of bounding boxes would be stale and is left out" for name in boxes],
    )


def _plain_field(field: pa.Field) -> pa.Field:
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    return field.with_type(pa.string() if pa.types.is_null(kind) or pa.types.is_large_string(kind) else kind)


def _little_endian(array: pa.Array) -> pa.Array:
    array = array.storage if isinstance(array, pa.ExtensionArray) else array
    geometries = Geometries(array)
    if geometries.data[geometries.offsets[:-1][geometries.present]].all():
        return array
    try:
        shapes = shapely.from_wkb(array.to_numpy(zero_copy_only=False))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise MagnaError(f"it has a geometry that cannot be read: {error}") from error
    return pa.array(shapely.to_wkb(shapes, byte_order=1, flavor="iso"), pa.large_binary())


def write(draft: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch], crs: CRS, census: Census) -> list[str]:
    """The geometry is the last column. Returns where the file departs from the specification."""
    standard = all(kind <= 7 for kind in census.kinds) and not census.traits["M"]
    flat = standard and not census.traits["Z"]
    column = {"encoding": "WKB", "crs": crs.to_json_dict(), "geometry_types": [KINDS[k] for k in census.kinds if flat]}
    geo = {"version": "1.1.0", "primary_column": schema.names[-1], "columns": {schema.names[-1]: column}}
    with pq.ParquetWriter(draft, schema.with_metadata({"geo": json.dumps(geo)})) as writer:
        for batch in batches:
            writer.write_batch(batch)
    return [] if standard else ["arcs and M values are kept, though GeoParquet 1.1 has none: GDAL reads them"]
