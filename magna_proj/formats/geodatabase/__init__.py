"""Esri's File Geodatabase."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.box import Box
from magna_proj.errors import MagnaError
from magna_proj.formats import process
from magna_proj.formats.check import Meant
from magna_proj.formats.geodatabase import defaults, design
from magna_proj.formats.geodatabase.catalogue import GROUP, RELATIONSHIP, Catalogue, Item, alone, table_files
from magna_proj.formats.vector import gdal, libgdal
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, Writing
from magna_proj.formats.vector.columns import Columns, has_long_integers
from magna_proj.formats.vector.database import Database
from magna_proj.formats.vector.layer import DEFAULT, Batch, Layer, Origin
from magna_proj.messages import Message

_FILTER_REACH = 1.0  # metres


_KEPT = ("lost-domains", "lost-range-domains", "lost-groups", "lost-metadata", "lost-relationships")


class Geodatabase(Database):
    title = "File Geodatabase"
    driver = "OpenFileGDB"
    is_folder = one_kind = True
    # Relationships and attachments may be keyed by global ids.
    settings: ClassVar[process.Settings] = {"OPENFILEGDB_REGENERATE_GLOBALID": False, **gdal.CRS_AS_WRITTEN}

    def __init__(self) -> None:
        super().__init__()
        self._tables: set[tuple[Path, str]] = set()
        """Those that are written, by their origin and their name here."""
        self._defaults: dict[str, list[str | None]] = {}

    def layer_names(self, path: Path) -> list[str]:
        return [name for name in table_files(path) if not name.startswith("GDB_")]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        # GDAL reads an emptied table as having no features.
        if emptied := [file.name for file in path.glob("*.gdbtable") if file.stat().st_size < 40]:
            raise MagnaError("it is damaged: {file} is cut short", file=emptied[0])
        catalogue = Catalogue(path)
        with contextlib.ExitStack() as stack:
            names = reading.chosen(list(catalogue.tables))
            tables = {name: stack.enter_context(alone(catalogue.files[name])) for name in names}
            origin = Origin(path, {item.name: item.text for item in catalogue.items if "Domain" in item.tag})
            layers = [
                design.as_listed(self.open_layer(file, None, reading.times), catalogue.tables[name], origin)
                for name, file in tables.items()
            ]
            losses = [loss for loss in catalogue.losses(names) if not (reading.to_inspect and loss.kind in _KEPT)]
            yield Dataset(layers, losses)

    def keeps_shapes_of(self, writing: Writing) -> bool:
        return self.keeps_declared_type(writing.layer)

    def keeps_declared_type(self, layer: Layer) -> bool:
        return isinstance(layer.format, Geodatabase)

    def renewed(self, layer: Layer, geometry_type: int) -> dict[str, str]:
        return design.measures(layer, geometry_type)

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
        if not isinstance(layer.format, Geodatabase) and not has_long_integers(layer):
            columns.retype(pa.int64(), pa.int32())
            columns.dates_as_times()
        return columns

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        for name, default in self.renewed(writing.layer, writing.geometry_type).items():
            columns.describe(writing.layer.field_names.index(name), DEFAULT, default)
        options = design.layer_options(writing.layer.design) | {
            "FID": columns.id_name,
            "GEOMETRY_NAME": columns.geometry_name,
            "TARGET_ARCGIS_VERSION": "ARCGIS_PRO_3_2_OR_LATER" if _of_newer_types(columns) else None,
        }
        return {"layer_options": {name: value for name, value in options.items() if value}}

    def remarks_on(self, writing: Writing, columns: Columns) -> list[Message]:
        newer = _of_newer_types(columns)
        return [Message.of("newer-types", names=newer)] if newer else []

    def write(self, draft: Path, writing: Writing) -> Receipt:
        if self.keeps_ids(writing.layer):
            writing = replace(writing, batches=_with_object_ids(writing.batches))
        if writing.layer.design.group:
            self.carried["lost-groups"].add(writing.layer.design.group)
        receipt = super().write(draft, writing)
        unwritten = defaults.unwritten(writing.layer.schema)
        if names := list(itertools.compress(writing.layer.field_names, unwritten)):
            if self.handle:
                self._defaults[receipt.name] = unwritten
            else:
                receipt = receipt._replace(remarks=[*receipt.remarks, Message.of("defaults-lost", names=names)])
        origin, definition = writing.layer.design.origin, writing.layer.design.definition
        if origin and definition is not None and definition.findtext("Name") == receipt.name:
            self._tables.add((origin.path, receipt.name.lower()))
        return receipt

    def finish(self, draft: Path) -> None:
        """Add the relationships, and the defaults and metadata that GDAL has no option for, such as the datasets'."""
        if self._defaults:
            self._add_defaults(draft)
        missed: set[str] = set()
        for origin in filter(Path.is_dir, self.origins):
            items = [item for item in Catalogue(origin).items if item.tag in (GROUP, RELATIONSHIP) or item.is_whole]
            links = [item for item in items if item.tag == RELATIONSHIP]
            if links or any(item.documentation for item in items):
                with libgdal.opened(draft, update=True) as self.handle:
                    copied = self.copy_from(
                        origin, "Relationship", [link.name for link in links if not self._has_ends(link, origin)]
                    )
                    self._document(items, copied | self.carried["lost-groups"])
                self.carried["lost-relationships"] |= copied
                missed |= {link.name for link in links} - copied
        self.carried["lost-relationships"] -= missed

    def _add_defaults(self, draft: Path) -> None:
        """In one statement, as each goes through the whole catalogue."""
        tables = Catalogue(draft).tables
        texts = {tables[name].path: defaults.added_to(tables[name].text, own) for name, own in self._defaults.items()}
        cases = " ".join(f"WHEN {_quoted(path)} THEN {_quoted(text)}" for path, text in texts.items())
        paths = ", ".join(map(_quoted, texts))
        with libgdal.opened(draft, update=True) as handle:
            if not handle.update(f"UPDATE GDB_Items SET Definition = CASE Path {cases} END WHERE Path IN ({paths})"):
                raise MagnaError("the defaults of its fields cannot be written: write .gpkg")

    def _has_ends(self, link: Item, origin: Path) -> bool:
        """A table that was renamed has left its name to another geodatabase's."""
        ends = (link.definition.findtext(f"{end}ClassNames/Name", "") for end in ("Origin", "Destination"))
        return all((origin, name.lower()) in self._tables for name in ends)

    def _document(self, items: list[Item], present: set[str]) -> None:
        """Of several geodatabases that become one, none has the metadata of the whole."""
        assert self.handle
        for item in items:
            has_place = len(self.origins) == 1 if item.is_whole else item.name in present
            if item.documentation and has_place and self.handle.update(_documenting(item)):
                self.carried["lost-metadata"].add(item.name)


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _documenting(item: Item) -> str:
    text, name, tag = map(_quoted, (item.documentation, item.name, f"%{item.tag}%"))
    which = "length(Path) = 1" if item.path == "\\" else f"substr(Definition, 1, 200) LIKE {tag}"
    return f"UPDATE GDB_Items SET Documentation = {text} WHERE {which}" + (
        "" if item.is_whole else f" AND Name = {name}"
    )


def _of_newer_types(columns: Columns) -> list[str]:
    return [field.name for field in columns.fields if str(field.type).startswith(("int64", "date", "time3"))]


def _table_of(converted: Converted) -> Path:
    return table_files(converted.path)[converted.receipt.name]


def _with_object_ids(batches: Iterable[Batch]) -> Iterator[Batch]:
    for batch in batches:
        if batch.ids.size and (batch.ids.min() < 1 or batch.ids.max() >= 2**31):
            raise MagnaError("a geodatabase numbers features from 1 to 2,147,483,647, and these ids do not fit")
        yield batch


FORMAT = Geodatabase()
