"""Esri's File Geodatabase."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.gateway import are_same, contradictions, readable_crs
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Meant
from magna_proj.formats.geodatabase.catalogue import Catalogue, alone, table_files
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, Writing
from magna_proj.formats.vector.columns import Columns, has_long_integers
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Batch, Design, Layer
from magna_proj.formats.vector.wkb import iso_dimensions
from magna_proj.messages import Message

_FILTER_REACH = 1.0  # metres


class Geodatabase(Driver):
    title = "File Geodatabase"
    driver = "OpenFileGDB"
    is_folder = many_layers = holds_tables = holds_groups = holds_ids = one_kind = True
    renews_measures = counts_truly = opens_slowly = True

    def layer_names(self, path: Path) -> list[str]:
        return [name for name in table_files(path) if not name.startswith("GDB_")]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        # GDAL reads an emptied table as having no features.
        if emptied := [file.name for file in path.glob("*.gdbtable") if file.stat().st_size < 40]:
            raise MagnaError("it is damaged: {file} is cut short", file=emptied[0])
        catalogue = Catalogue(path)
        with contextlib.ExitStack() as stack:
            names = reading.chosen(list(catalogue.definitions))
            tables = {name: stack.enter_context(alone(catalogue.files[name])) for name in names}
            layers = [
                _as_listed(self.open_layer(file, None, reading.times), name, catalogue) for name, file in tables.items()
            ]
            yield Dataset(layers, catalogue.losses, catalogue.domains)

    def keeps_shapes_of(self, writing: Writing) -> bool:
        return writing.layer.format is self

    def keeps_declared_type(self, layer: Layer) -> bool:
        return layer.format is self

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        return self.open_once(_table_of(converted), None, converted.writing.layer)

    def unindexed(self, converted: Converted, meant: Meant) -> Integers:
        """Each filter opens the table anew, so one feature that is found stands for the sample.

        A few are tried, since no filter finds a degenerate one, such as a line of one vertex.
        """
        places, ids, points = self.renumbered(converted, meant).first_vertices()
        tried = np.unique(np.linspace(0, places.size - 1, min(places.size, 5)).astype(int))[::-1]
        if meant.crs is None or not tried.size:
            return places
        with alone(_table_of(converted)) as table:
            for number, (x, y) in zip(ids[tried], points[tried], strict=True):
                around = Box(x, y, x, y).grown(_FILTER_REACH / meant.crs.metres_per_unit)
                if number in gdal.geometries(table, bbox=tuple(around))[0]:
                    return places[:0]
        return np.asarray(places[tried])

    def columns(self, layer: Layer) -> Columns:
        columns = Columns(layer, keeps_ids=self.keeps_ids(layer), id_name="OBJECTID")
        columns.id_type = pa.int32()
        columns.zones_as_offsets()
        # ArcMap and older GDAL cannot open a geodatabase that has the newer types, so those need a reason.
        if layer.format is not self and not has_long_integers(layer):
            columns.retype(pa.int64(), pa.int32())
            columns.dates_as_times()
        return columns

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        design = writing.layer.design
        options = {
            "FID": columns.id_name,
            "GEOMETRY_NAME": columns.geometry_name,
            "FEATURE_DATASET": design.group,
            "LAYER_ALIAS": (design.metadata or {}).get("ALIAS_NAME"),
            "TARGET_ARCGIS_VERSION": "ARCGIS_PRO_3_2_OR_LATER" if _of_newer_types(columns) else None,
        }
        return {"layer_options": {name: value for name, value in options.items() if value}}

    def remarks_on(self, writing: Writing, columns: Columns) -> list[Message]:
        newer = _of_newer_types(columns)
        return [Message.of("newer-types", names=newer)] if newer else []

    def write(self, draft: Path, writing: Writing) -> Receipt:
        if self.keeps_ids(writing.layer):
            writing = replace(writing, batches=_with_object_ids(writing.batches))
        return super().write(draft, writing)


def _of_newer_types(columns: Columns) -> list[str]:
    return [field.name for field in columns.fields if str(field.type).startswith(("int64", "date", "time3"))]


def _table_of(converted: Converted) -> Path:
    return table_files(converted.path)[converted.receipt.name]


def _as_listed(layer: Layer, name: str, catalogue: Catalogue) -> Layer:
    """Add what the catalogue says to a table that was opened alone."""
    definition, crs, code = catalogue.definitions[name], layer.crs, catalogue.code_of(name)
    # The catalogue's code, which names no vertical part, rules over the table's own text.
    if crs and code and not ((own := readable_crs(crs)) and own.vertical and are_same(crs, code)):
        layer.remarks.extend(contradictions(code, crs))
        crs = code
    alias = definition.findtext("AliasName")
    design = Design({"ALIAS_NAME": alias} if alias else None, catalogue.groups.get(name), catalogue.domains_of(name))
    declared_type = _declared_type(definition, layer) if layer.geometry_name else None
    return replace(layer, name=name, crs=crs, design=design, declared_type=declared_type)


def _declared_type(definition: Element, layer: Layer) -> int | None:
    """With M, which pyogrio leaves out."""
    if layer.nominal_type % 1000 not in (1, 4, 5, 6) or definition.findtext("ShapeType") == "esriGeometryMultiPatch":
        return None
    has_z, has_m = (definition.findtext(tag) == "true" for tag in ("HasZ", "HasM"))
    return layer.nominal_type % 1000 + iso_dimensions(has_z=has_z, has_m=has_m)


def _with_object_ids(batches: Iterable[Batch]) -> Iterator[Batch]:
    for batch in batches:
        if batch.ids.size and (batch.ids.min() < 1 or batch.ids.max() >= 2**31):
            raise MagnaError("a geodatabase numbers features from 1 to 2,147,483,647, and these ids do not fit")
        yield batch


FORMAT = Geodatabase()
