"""A vector format that one of GDAL's drivers reads and writes. Each overrides only what is odd about it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats import process
from magna_proj.formats.check import Meant
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.layer import DOMAIN, Batch, Design, Ids, Keys, Layer, Times, batch_size
from magna_proj.formats.vector.wkb import KINDS, little_endian
from magna_proj.messages import Message
from magna_proj.paths import readable

_EXTENSION = b"ARROW:extension:name"


class Driver(VectorFormat):
    driver: str
    settings: ClassVar[process.Settings] = {}
    """GDAL's configuration options while it is read or written."""
    holds_widths = False
    """It stores the width and precision of numbers."""
    counts_truly = False
    """A layer said to have no features need not be opened again."""
    id_is_attribute = False
    """A field that GDAL also takes for the feature id stays a field."""

    def layer_names(self, path: Path) -> list[str]:
        return gdal.layer_names(path)

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        return Dataset([self.open_layer(path, name, reading.times) for name in names])

    def open_layer(
        self, path: Path, name: str | None, times: Times, fallback_encoding: str | None = None, **options: Any
    ) -> Layer:
        """``options`` are pyogrio's ``encoding`` and the driver's own. The fallback is for text left raw."""
        remarks: list[Message] = []
        options["layer"] = name
        with process.configured(self.settings):
            info = gdal.describe(path, remarks, **options)
            options |= _stream_options(path, info["features"], times)
            _, schema, _ = gdal.opened(path, self.settings, [], **options)

        def batches() -> Iterator[pa.RecordBatch]:
            if info["features"] or not self.counts_truly:
                yield from gdal.batches(path, self.settings, remarks, **options)

        layer = self._as_layer(info, schema, batches, remarks, fallback_encoding)
        design = layer.design._replace(metadata=info["layer_metadata"] or None)
        if self.holds_widths:
            design = design._replace(widths=partial(_widths, path, options.get("encoding"), remarks))
        return replace(layer, times=times, design=design)

    def open_once(self, path: Path, name: str | None, like: Layer, **options: Any) -> Layer:
        """For a layer that is read just once, and counted as it is read. It is opened a third as often."""
        options |= {"layer": name} | _stream_options(path, like.count, like.times)
        meta, schema, batches = gdal.opened(path, self.settings, [], **options)
        return self._as_layer(
            meta | {"layer_name": like.name, "features": like.count}, schema, lambda: batches, [], None
        )

    def _as_layer(
        self,
        info: dict[str, Any],
        schema: pa.Schema,
        batches: Callable[[], Iterator[pa.RecordBatch]],
        remarks: list[Message],
        encoding: str | None,
    ) -> Layer:
        is_spatial = info["geometry_type"] is not None
        kept = self._attributes(schema, info["fid_column"], is_spatial=is_spatial)

        def read() -> Iterator[Batch]:
            for batch in batches():
                columns = [_plain(batch.column(index), schema[index].name, encoding, remarks) for index in kept]
                yield Batch(
                    batch.column(0).to_numpy(), columns, little_endian(batch.columns[-1]) if is_spatial else None
                )

        domains = {field.name: name.decode() for field in schema if (name := (field.metadata or {}).get(DOMAIN))}
        key = info["fid_column"] or ("fid" if self.id_is_attribute else None)
        return Layer(
            name=info["layer_name"],
            count=info["features"],
            crs=None if "Undefined" in (info["crs"] or "")[:40] else info["crs"],
            geometry_name=(info["geometry_name"] or "geom") if is_spatial else None,
            remarks=remarks,
            schema=pa.schema([_plain_field(schema[index]) for index in kept]),
            read=read,
            format=self,
            design=Design(domains=domains),
            keys=Keys(key) if key and self.holds_ids else None,
            nominal_type=gdal.type_code(info["geometry_type"] or ""),
        )

    def _attributes(self, schema: pa.Schema, key: str, *, is_spatial: bool) -> list[int]:
        """Return their places in GDAL's stream, where the ids come first and the geometry last."""
        places = range(1, len(schema) - 1 if is_spatial else len(schema))
        if others := [schema[index].name for index in places if _is_geometry(schema[index])]:
            raise MagnaError(
                "it has a second geometry in the field {name}, which would not be moved: remove one", name=others[0]
            )
        return [index for index in places if self.id_is_attribute or schema[index].name != key]

    def columns(self, layer: Layer) -> Columns:
        columns = Columns(layer, keeps_ids=self.keeps_ids(layer))
        columns.zones_as_offsets()
        return columns

    def keeps_ids(self, layer: Layer) -> bool:
        """A database returns rows by id, which must not change their order."""
        return bool(self.holds_ids and layer.keys and layer.keys.order() is Ids.ASCENDING)

    def renumbered(self, converted: Converted, meant: Meant) -> Meant:
        """Return the sample with the ids that its features have in the written layer."""
        return meant if self.keeps_ids(converted.writing.layer) else replace(meant, ids=meant.places + 1)

    def takes_widths_of(self, layer: Layer) -> bool:
        return self.holds_widths

    def name_for(self, layer: Layer, draft: Path) -> str:
        return layer.name

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        """Keywords of pyogrio's ``write_arrow``, such as ``layer_options``."""
        return {}

    def remarks_on(self, writing: Writing, columns: Columns) -> list[Message]:
        """What the user should know of a layer that it has written."""
        return []

    def write(self, draft: Path, writing: Writing) -> Receipt:
        if not self.many_layers:
            return Receipt(writing.layer.name, self.write_batches(draft, writing))
        before = self.layer_names(draft) if draft.exists() else []
        remarks = self.write_batches(draft, writing)
        added = [name for name in self.layer_names(draft) if name not in before]
        if len(added) != 1:
            raise self.not_apart()
        return Receipt(added[0], remarks)

    def write_batches(self, draft: Path, writing: Writing) -> list[Message]:
        layer, columns = writing.layer, self.columns(writing.layer)
        if not self.holds_ids or self.id_is_attribute:
            columns.fields = [_not_a_key(field) for field in columns.fields]
        options: dict[str, Any] = {"layer": self.name_for(layer, draft), "driver": self.driver}
        if columns.geometry_name:
            options["crs"] = "EPSG:4326" if self.declares_wgs84(writing.target) else writing.target.whole_crs.to_wkt()
            kind = process.type_name(writing.geometry_type, KINDS.get(writing.geometry_type % 1000, ""))
            options |= {"geometry_name": columns.geometry_name, "geometry_type": kind}
        options |= self.options(draft, writing, columns)
        with process.configured(self.settings):
            if self.takes_widths_of(layer) and (widths := layer.design.widths()):
                gdal.write(draft, self.title, columns.schema(_with_widths(layer, columns, widths)), [], **options)
                options["append"] = True
            gdal.write(draft, self.title, columns.schema(), columns.arrow(writing.batches), **options)
        return self.remarks_on(writing, columns)

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        return self.open_once(
            converted.path, converted.receipt.name if self.many_layers else None, converted.writing.layer
        )


def _stream_options(path: Path, features: int, times: Times) -> dict[str, Any]:
    size = sum(file.stat().st_size for file in path.iterdir()) if path.is_dir() else path.stat().st_size
    return {"datetime_as_string": times is not Times.TYPED, "batch_size": batch_size(features, size)}


def _not_a_key(field: pa.Field) -> pa.Field:
    """Where a format has no column for its ids, GDAL takes them from one of exactly this name."""
    return field.with_name(field.name.lower()) if field.name == "OGC_FID" else field


def _is_geometry(field: pa.Field) -> bool:
    extension = getattr(field.type, "extension_name", "").encode() or (field.metadata or {}).get(_EXTENSION)
    return extension in (b"ogc.wkb", b"geoarrow.wkb")


def _plain_field(field: pa.Field) -> pa.Field:
    """GDAL presents a field with a coded domain as a dictionary whose indices are the codes."""
    metadata = {key: value for key, value in (field.metadata or {}).items() if key != DOMAIN}
    kind = field.type.index_type if pa.types.is_dictionary(field.type) else field.type
    return pa.field(field.name, kind, field.nullable, metadata)


def _plain(column: pa.Array, name: str, encoding: str | None, remarks: list[Message]) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return column.indices
    if not pa.types.is_string(column.type):
        return column
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        texts = column.view(pa.binary()).to_pylist()
        if encoding:
            return pa.array([text and text.decode(encoding, "replace") for text in texts], pa.string())
        remarks.append(Message.of("encoding-mixed", field=name))
        return pa.array([None if text is None else decode(text + b" ")[:-1] for text in texts], pa.string())
    return column


def _widths(path: Path, encoding: str | None, remarks: list[Message]) -> dict[str, tuple[int, int]]:
    """GDAL's Arrow stream leaves them out."""
    try:
        import fiona
    except ImportError:
        remarks.append(Message.of("widths-need-fiona"))
        return {}
    with readable(path) as plain, fiona.open(plain, encoding=encoding, ignore_geometry=True) as collection:
        declared = dict(collection.schema["properties"])
    widths = {}
    for name, kind in declared.items():
        width, _, precision = kind.partition(":")[2].partition(".")
        if width and kind.startswith(("int", "float")):
            widths[name] = int(width), int(precision or 0)
    return widths


def _with_widths(layer: Layer, columns: Columns, widths: dict[str, tuple[int, int]]) -> Iterator[pa.Field]:
    """GDAL takes a precision only from a decimal type."""
    for name, field in zip(layer.schema.names, columns.fields, strict=True):
        if name in widths and (pa.types.is_floating(field.type) or pa.types.is_integer(field.type)):
            width, precision = widths[name]
            kind = pa.decimal128(19, precision) if precision and field.type == pa.float64() else field.type
            field = pa.field(field.name, kind, field.nullable, {**(field.metadata or {}), "GDAL:OGR:width": str(width)})
        yield field
