"""GeoParquet, through pyarrow: the GDAL in pyogrio's wheels has no driver for it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.check import Meant
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.layer import Batch, Layer, Times, batch_size
from magna_proj.formats.vector.wkb import KINDS, little_endian
from magna_proj.messages import Message
from magna_proj.paths import readable


class GeoParquet(VectorFormat):
    title = "GeoParquet"
    times = Times.TYPED

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        return Dataset([_open_layer(path)])

    def keeps_shapes_of(self, writing: Writing) -> bool:
        return True

    def write(self, draft: Path, writing: Writing) -> Receipt:
        columns, census = Columns(writing.layer, keeps_ids=False, geometry_name="geometry"), writing.census
        standard = all(kind <= 7 for kind in census.kinds) and not census.traits["m"]
        kinds = [KINDS[kind] for kind in census.kinds] if standard and not census.traits["z"] else []
        column = {"encoding": "WKB", "crs": writing.target.whole_crs.to_json_dict(), "geometry_types": kinds}
        geo = {"version": "1.1.0", "primary_column": columns.geometry_name, "columns": {columns.geometry_name: column}}
        with pq.ParquetWriter(draft, columns.schema().with_metadata({"geo": json.dumps(geo)})) as writer:
            for batch in columns.arrow(writing.batches):
                writer.write_batch(batch)
        return Receipt(writing.layer.name, [] if standard else [Message.of("beyond-geoparquet")])

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        return _open_layer(converted.path)


def _described(path: Path) -> tuple[pa.Schema, pq.FileMetaData, str, dict[str, Any]]:
    """Return its schema, its metadata, and the name and description of its geometry column."""
    try:
        with readable(path) as plain, pq.ParquetFile(plain) as file:
            schema, facts = file.schema_arrow, file.metadata
        geo = json.loads(facts.metadata[b"geo"])
        primary = geo["primary_column"]
        column = geo["columns"][primary]
    except (KeyError, TypeError) as error:
        raise NothingToRead("it is Parquet without GeoParquet's description of a geometry column") from error
    except (pa.ArrowException, ValueError, OSError) as error:
        raise MagnaError("it is not readable as Parquet: {error}", error=error) from error
    if len(geo["columns"]) > 1 or column.get("encoding") != "WKB":
        raise MagnaError("only GeoParquet with one geometry column, encoded as WKB, is read")
    if schema.names.count(primary) != 1 or len(set(schema.names)) < len(schema):
        raise MagnaError("it lacks its geometry column {name!r}, or has two columns of one name", name=primary)
    return schema, facts, primary, column


def _open_layer(path: Path) -> Layer:
    schema, facts, primary, column = _described(path)
    boxes = {place[0] for place in column.get("covering", {}).get("bbox", {}).values()}
    kept = pa.schema([_plain_field(field) for field in schema if field.name not in {primary, *boxes}])
    size = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))

    def read() -> Iterator[Batch]:
        done = 0
        try:
            with readable(path) as plain, pq.ParquetFile(plain, pre_buffer=False, buffer_size=1 << 20) as file:
                for batch in file.iter_batches(batch_size(facts.num_rows, size)):
                    columns = [batch.column(field.name).cast(field.type) for field in kept]
                    yield Batch(np.arange(done, done + len(batch)), columns, little_endian(batch.column(primary)))
                    done += len(batch)
        except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
            raise MagnaError("it is not readable as Parquet: {error}", error=error) from error

    crs = column.get("crs", "OGC:CRS84")
    return Layer(
        name=path.stem,
        schema=kept,
        count=facts.num_rows,
        crs=json.dumps(crs) if isinstance(crs, dict) else crs,
        read=read,
        geometry_name=primary,
        times=Times.TYPED,
        remarks=[Message.of("boxes-left-out", name=name) for name in boxes],
    )


def _plain_field(field: pa.Field) -> pa.Field:
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    return field.with_type(pa.string() if pa.types.is_null(kind) or pa.types.is_large_string(kind) else kind)


FORMAT = GeoParquet()
