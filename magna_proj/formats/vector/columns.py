"""The Arrow columns in which a layer is written: its ids, its fields and its geometry."""

import contextlib
import datetime
import zoneinfo
from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.formats.vector.layer import DEFAULT, Batch, Layer
from magna_proj.storage import unique


class Columns:
    """A format may change ``fields`` and ``id_type``; the values are cast to them."""

    def __init__(self, layer: Layer, *, keeps_ids: bool, id_name: str = "fid", geometry_name: str = "") -> None:
        taken: set[str] = set()
        # Most formats are blind to case in field names.
        self.fields = [field.with_name(unique(field.name, taken)) for field in layer.schema]
        self.keeps_ids, self.id_type = keeps_ids, pa.int64()
        if keeps_ids and layer.keys and layer.keys.name.lower() not in taken:
            id_name = layer.keys.name
        self.id_name = unique(id_name, taken)
        self.geometry_name = unique(geometry_name or layer.geometry_name, taken) if layer.geometry_name else None

    def retype(self, old: pa.DataType, new: pa.DataType) -> None:
        self.fields = [field.with_type(new) if field.type == old else field for field in self.fields]

    def describe(self, index: int, key: bytes, value: str) -> None:
        """Tell GDAL a property of a field."""
        self.fields[index] = described(self.fields[index], key, value)

    def dates_as_times(self) -> None:
        for kind in (pa.date32(), pa.date64()):
            self.retype(kind, pa.timestamp("ms"))

    def zones_as_offsets(self) -> None:
        """GDAL drops a time zone that has a name. Any fixed offset keeps the instant, and today's reads best."""
        for kind in {field.type for field in self.fields if pa.types.is_timestamp(field.type)}:
            if kind.tz and kind.tz != "UTC" and kind.tz[0] not in "+-":
                offset = "+0000"
                with contextlib.suppress(zoneinfo.ZoneInfoNotFoundError, ValueError):
                    offset = datetime.datetime.now(zoneinfo.ZoneInfo(kind.tz)).strftime("%z")
                self.retype(kind, pa.timestamp(kind.unit, f"{offset[:3]}:{offset[3:5]}"))

    def schema(self, fields: Iterable[pa.Field] | None = None) -> pa.Schema:
        ids = [pa.field(self.id_name, self.id_type)] if self.keeps_ids else []
        geometry = [pa.field(self.geometry_name, pa.large_binary())] if self.geometry_name else []
        return pa.schema([*ids, *(self.fields if fields is None else fields), *geometry])

    def arrow(self, batches: Iterable[Batch]) -> Iterator[pa.RecordBatch]:
        schema = self.schema()
        for batch in batches:
            ids = [pa.array(batch.ids, self.id_type)] if self.keeps_ids else []
            geometry = [batch.geometry] if self.geometry_name else []
            yield pa.record_batch([*ids, *batch.columns, *geometry], schema=schema)


def described(field: pa.Field, key: bytes, value: str) -> pa.Field:
    return field.with_metadata({**(field.metadata or {}), key: value})


def has_long_integers(layer: Layer) -> bool:
    wide = [index for index, field in enumerate(layer.schema) if field.type == pa.int64()]
    if not wide:
        return False
    defaults = ((layer.schema[index].metadata or {}).get(DEFAULT, b"").lstrip(b"-") for index in wide)
    if any(default.isdigit() and int(default) >= 2**31 for default in defaults):
        return True
    for batch in layer.read():
        for index in wide:
            if any(abs(limit or 0) >= 2**31 for limit in pc.min_max(batch.columns[index]).as_py().values()):
                return True
    return False
