"""Reading layers through GDAL's Arrow stream."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
from pyogrio import _geometry
from pyogrio.errors import DataLayerError, DataSourceError

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.base import GEOJSON, SHAPEFILE, Format
from magna_proj.formats.vector.layer import Batch, Layer, batch_size, label
from magna_proj.formats.vector.wkb import KINDS

GDAL_ERRORS = (DataSourceError, DataLayerError, pa.ArrowException, OSError, RuntimeError)
_DOMAIN = b"GDAL:OGR:domain_name"
_OLD_Z_FLAG = 1 << 31
_SETTINGS = {
    # The FlatGeobuf driver's own Arrow stream gives other features' geometries after a null one.
    "OGR_FLATGEOBUF_STREAM_BASE_IMPL": True,
    # Bytes for building a spatial index, enough for four million features; GDAL would take a tenth of the memory.
    "OGR_GPKG_MAX_RAM_USAGE_RTREE": "160000000",
}


def type_name(code: int) -> str:
    """The name by which pyogrio takes an ISO geometry code.

    Its tables lack arcs, surfaces and mixed layers with Z, so it could neither declare nor open them. GDAL
    can, and the tables are plain dictionaries.
    """
    codes = _geometry.GEOMETRY_TYPE_CODES
    if 1001 <= code <= 1007:
        return f"{KINDS[code - 1000]} Z"
    codes[f"ISO {code}"] = code
    return f"ISO {code}"


def _code_of(name: str) -> int:
    kind = next((code for code, each in KINDS.items() if each == name.removesuffix(" Z")), 0)
    return kind + 1000 * name.endswith(" Z")


def _admit_every_type() -> None:
    surfaces = [kind + 1000 * dimensions for kind in (15, 16, 17) for dimensions in range(4)]
    for code in (_OLD_Z_FLAG, -_OLD_Z_FLAG, 1000, 2000, 3000, *surfaces):
        _geometry.GEOMETRY_TYPES.setdefault(code, "Unknown")


@contextlib.contextmanager
def reading(remarks: list[str] | None = None) -> Iterator[None]:
    """GDAL's errors become ours, and its first few warnings are added to ``remarks``."""
    _admit_every_type()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        # That is about the declared type alone: the stream carries the values.
        warnings.filterwarnings("ignore", "Measured .M. geometry types")
        before = {name: pyogrio.get_gdal_config_option(name) for name in _SETTINGS}
        pyogrio.set_gdal_config_options(_SETTINGS)
        try:
            yield
        except UnicodeDecodeError as error:
            raise MagnaError(f"a name in it is not in {error.encoding}: mend it, or set --encoding") from error
        except GDAL_ERRORS as error:
            if getattr(error, "errno", None):  # the system's own, such as a full disk
                raise
            reason = str(error).partition(" It might help")[0].rstrip(";")
            raise MagnaError(f"GDAL cannot read it: {' '.join(reason.split())}") from error
        finally:
            pyogrio.set_gdal_config_options(before)
    if remarks is not None:
        remarks += [f"GDAL says: {each.message}" for each in caught if each.category is RuntimeWarning][:5]


def layer_names(path: Path) -> list[str]:
    with reading():
        return [str(name) for name, _ in pyogrio.list_layers(path)]


def open_layer(path: Path, form: Format, name: str | None, encoding: str | None, *, typed_times: bool | None) -> Layer:
    """Without ``typed_times``, dates with a time travel as text, which keeps each one's time zone.

    With None, GeoJSON text that looks like a date is not taken for one at all.
    """
    options: dict[str, Any] = {"layer": name, "encoding": encoding}
    options |= {"DATE_AS_STRING": "YES"} if typed_times is None else {}
    remarks: list[str] = []
    with reading(remarks):
        info = pyogrio.read_info(path, force_feature_count=True, **options)
        size = sum(each.stat().st_size for each in path.iterdir()) if path.is_dir() else path.stat().st_size
        options |= {
            "return_fids": True,
            "use_pyarrow": True,
            "datetime_as_string": not typed_times,
            "batch_size": batch_size(info["features"], size),
        }
        with pyogrio.open_arrow(path, **options) as (_, reader):
            fields = list(reader.schema)[1:]
    spatial = info["geometry_type"] is not None
    kept = [i for i, each in enumerate(fields[: -1 if spatial else None]) if not _repeats_id(each, info, form)]

    def read() -> Iterator[Batch]:
        with pyogrio.open_arrow(path, **options) as (_, reader):
            for batch in reader:
                columns = [_plain(batch.column(i + 1), fields[i].name, layer) for i in kept]
                geometry = batch.columns[-1] if spatial else None
                geometry = geometry.storage if isinstance(geometry, pa.ExtensionArray) else geometry
                yield Batch(batch.column(0).to_numpy(), columns, geometry)

    layer = Layer(
        name=info["layer_name"],
        path=path,
        format=form,
        schema=pa.schema([_plain_field(fields[i]) for i in kept]),
        count=info["features"],
        crs=None if "Undefined" in (info["crs"] or "")[:40] else info["crs"],
        read=read,
        nominal_type=_code_of(info["geometry_type"] or ""),
        geometry_name=(info["geometry_name"] or "geom") if spatial else None,
        id_name=(info["fid_column"] or "fid") if form.has_ids else None,
        encoding=encoding,
        metadata={} if form is SHAPEFILE else info["layer_metadata"] or {},
        warnings=remarks,
        typed_times=typed_times,
    )
    return layer


def _repeats_id(field: pa.Field, info: dict[str, Any], form: Format) -> bool:
    """In GeoJSON an ``id`` property is an attribute, even where GDAL also takes it for the feature's id."""
    return form is not GEOJSON and bool(field.name == info["fid_column"])


def _plain_field(field: pa.Field) -> pa.Field:
    """GDAL presents a field with a coded domain as a dictionary whose indices are the codes."""
    metadata = {key: value for key, value in (field.metadata or {}).items() if key != _DOMAIN}
    kind = field.type.index_type if pa.types.is_dictionary(field.type) else field.type
    return pa.field(field.name, kind, field.nullable, metadata)


def _plain(column: pa.Array, name: str, layer: Layer) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return column.indices
    if not pa.types.is_string(column.type):
        return column
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        remark = f"field {name} has values in another encoding, or cut in mid-character: check its accents"
        layer.warnings += [remark] * (remark not in layer.warnings)
        texts = column.view(pa.binary()).to_pylist()
        return pa.array([None if text is None else decode(text + b" ")[:-1] for text in texts], pa.string())
    return column


def labels_by_id(layer: Layer, ids: list[int]) -> list[str]:
    column = layer.label_column
    if column is None or not ids:
        return [str(number) for number in ids]
    options = {"columns": [layer.schema[column].name], "read_geometry": False, "encoding": layer.encoding}
    try:
        with reading():
            names = pyogrio.raw.read(layer.path, fids=np.array(ids), **options)[3][0]
    except MagnaError:
        names = [None] * len(ids)
    return [label(number, name) for number, name in zip(ids, names, strict=True)]
