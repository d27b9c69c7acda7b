"""GeoPackage. GDAL converts it; from one GeoPackage to another the database is copied and patched."""

import contextlib
import re
import shutil
import sqlite3
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats import process
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.geopackage import contents, domains, patch, reread
from magna_proj.formats.geopackage.contents import OPEN_OPTIONS
from magna_proj.formats.geopackage.sql import FAILURES, is_view, key_of, quoted, rows
from magna_proj.formats.geopackage.systems import other_systems
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Layer, ids_by_reading
from magna_proj.formats.vector.mending import null_dates
from magna_proj.formats.vector.moving import Mover
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.messages import Message
from magna_proj.paths import open_database, readable, scratch_folder
from magna_proj.storage import is_there

_TYPE_CODES = {name.upper(): code for code, name in KINDS.items()} | {"GEOMETRY": 0}
_SUPERTYPES = {frozenset({3, 10}): 10, frozenset({5, 11}): 11, frozenset({6, 12}): 12}
_UNLISTED = (
    "SELECT name FROM sqlite_master WHERE name NOT GLOB 'gpkg*' AND name NOT GLOB 'rtree_*' "
    "AND name NOT GLOB 'sqlite_*' AND lower(name) NOT IN (SELECT lower(table_name) FROM gpkg_contents) AND "
)
_PLAIN = "(type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%' AND name != 'ogr_empty_table')"
_EXTRAS = {
    "lost-rasters": "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes')",
    "lost-domains": "SELECT DISTINCT constraint_name FROM gpkg_data_column_constraints",
    "lost-relationships": "SELECT base_table_name || ' to ' || related_table_name FROM gpkgext_relations",
    "lost-views": "SELECT name FROM sqlite_master, gpkg_contents ON name = table_name WHERE type = 'view'",
    "lost-unlisted-tables": _UNLISTED + "(type = 'view' OR sql LIKE 'CREATE VIRTUAL%')",
    "lost-foreign-keys": "SELECT table_name || ' to ' || \"table\" "
    "FROM gpkg_contents, pragma_foreign_key_list(table_name)",
}


class GeoPackage(Driver):
    title = "GeoPackage"
    driver = "GPKG"
    many_layers = holds_tables = holds_ids = holds_domains = counts_truly = opens_slowly = True
    # Bytes for building a spatial index, enough for four million features; GDAL would take a tenth of the memory.
    # A draft that fails is thrown away, so SQLite need not wait for the disk.
    settings: ClassVar[process.Settings] = {
        "OGR_GPKG_MAX_RAM_USAGE_RTREE": "160000000",
        "OGR_SQLITE_SYNCHRONOUS": False,
    }

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal")]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        try:
            with _settled(path) as whole:
                if reading.to_patch:
                    yield contents.open_dataset(whole)
                else:
                    yield self.read(whole, reading.chosen(self.layer_names(whole)), reading)
        except FAILURES as error:
            raise MagnaError("SQLite cannot read it, or cannot write its copy: {error}", error=error) from error

    def layer_names(self, path: Path) -> list[str]:
        """Asking GDAL would take longer with every layer."""
        with _settled(path) as whole, open_database(whole) as database:
            listed = rows(
                database, "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
            )
            unlisted = rows(database, _UNLISTED + _PLAIN) if listed else []
        return [name for (name,) in listed + unlisted] or super().layer_names(path)

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        dataset = Dataset([self.open_layer(path, name, reading.times, **OPEN_OPTIONS) for name in names])
        with open_database(path) as database:
            for layer in dataset.layers:
                layer.declared_type = _declared_type(layer, database)
                for (srs,) in rows(
                    database, "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?", layer.name
                ):
                    layer.warnings += other_systems(database, layer.name, srs)
                if is_view(database, layer.name):
                    layer.ids = cache(partial(ids_by_reading, layer))
                _count_stored(layer, database)
                _null_impossible_dates(layer, database)
            dataset.domains = domains.read(database, dataset.layers)
            for kind, query in _EXTRAS.items():
                if found := [name for (name,) in rows(database, query)]:
                    dataset.losses.append(Message.of(kind, names=found))
        return dataset

    def keeps_shapes_of(self, writing: Writing) -> bool:
        return True

    def keeps_declared_type(self, layer: Layer) -> bool:
        """Another format's polygons may turn out to have arcs."""
        return layer.format is self or layer.count == 0

    def reopen(self, draft: Path, writing: Writing, meant: Meant) -> Layer:
        return self.open_once(draft, writing.layer.written_as, writing.layer, **OPEN_OPTIONS)

    def unindexed(self, draft: Path, writing: Writing, meant: Meant) -> Integers:
        ids = meant.ids if self.keeps_ids(writing.layer) else meant.places + 1
        return reread.unindexed(draft, str(writing.layer.written_as), meant, ids)

    def write(self, draft: Path, writing: Writing) -> None:
        """GDAL would put a layer in the place of another whose name differs only in case."""
        layer = writing.layer
        layer.written_as = name = self.name_for(layer, draft)
        if draft.exists():
            with open_database(draft) as database:
                if rows(database, "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", name):
                    raise self.not_apart()
        self.write_batches(draft, writing)
        if name != layer.name:
            layer.losses.append(Message.of("layer-renamed", name=name))

    def add_domains(self, draft: Path, dataset: Dataset) -> None:
        domains.write(draft, dataset)

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        try:
            patch.patch_layer(layer, draft, target, mover)
        except FAILURES as error:
            raise MagnaError("SQLite cannot read it, or cannot write its copy: {error}", error=error) from error

    def reread(self, draft: Path, patched: list[tuple[Layer, Meant]]) -> Iterator[tuple[Meant, Found]]:
        return reread.reread(draft, patched)

    def mixed_type(self, kinds: set[int], dimensions: int) -> int:
        supertype = _SUPERTYPES.get(frozenset(kinds))
        return supertype + dimensions if supertype else 0

    def name_for(self, layer: Layer, draft: Path) -> str:
        return re.sub(r"^\W+|^(?=gpkg)", "_", layer.name)

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options = {"FID": columns.id_name}
        if columns.geometry_name:
            options["GEOMETRY_NAME"] = columns.geometry_name
            # Each index slows every later opening, and a template has hundreds of empty layers.
            options["SPATIAL_INDEX"] = "YES" if writing.layer.count else "NO"
        metadata = writing.layer.metadata or None
        return {"layer_options": options, "layer_metadata": metadata, "dataset_options": {"VERSION": "1.3"}}


@contextlib.contextmanager
def _settled(path: Path) -> Iterator[Path]:
    """The database with any pending journal applied. That is done on a copy, as the input is never written to."""
    journals = [end for end in ("-wal", "-journal") if is_there(path.with_name(path.name + end))]
    if not any(path.with_name(path.name + end).stat().st_size for end in journals):
        with readable(path) as plain:  # once, since it may be a copy
            yield plain
        return
    with scratch_folder() as folder:
        copy = folder / "copy.gpkg"
        for end in ("", *journals):
            shutil.copyfile(path.with_name(path.name + end), copy.with_name(copy.name + end))
        with contextlib.closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
        yield copy


def _null_impossible_dates(layer: Layer, database: sqlite3.Connection) -> None:
    for index, field in enumerate(layer.schema):
        if pa.types.is_date(field.type) or pa.types.is_timestamp(field.type):
            name, day = quoted(field.name), f"substr({quoted(field.name)}, 1, 10)"
            key = key_of(database, layer.name)
            query = f"SELECT {key}, {name} FROM {quoted(layer.name)} WHERE date({day}, '+0 days') != {day}"
            null_dates(layer, index, dict(rows(database, query)))


def _declared_type(layer: Layer, database: sqlite3.Connection) -> int | None:
    query = "SELECT upper(geometry_type_name), z, m FROM gpkg_geometry_columns WHERE table_name = ?"
    for kind, z, m in rows(database, query, layer.name):
        if kind in _TYPE_CODES:
            return _TYPE_CODES[kind] + (1000 if z == 1 else 0) + (2000 if m == 1 else 0)
    return None


def _count_stored(layer: Layer, database: sqlite3.Connection) -> None:
    """The geometries, and the values that SQLite let into a numeric column and GDAL would change in silence."""
    numeric = [each for each in layer.schema if pa.types.is_integer(each.type) or pa.types.is_floating(each.type)]
    tests = [f"typeof({quoted(layer.geometry_name)}) != 'null'" if layer.geometry_name else "0"]
    for field in numeric:
        allowed = "'null', 'integer', 'real'" if pa.types.is_floating(field.type) else "'null', 'integer'"
        tests.append(f"typeof({quoted(field.name)}) NOT IN ({allowed})")
    totals = ", ".join(f"total({test})" for test in tests)
    for geometries, *mistyped in rows(database, f"SELECT {totals} FROM {quoted(layer.name)}"):
        layer.stored_geometries = int(geometries)
        for field, count in zip(numeric, mistyped, strict=True):
            if count:
                layer.warn(Message.of("values-mistyped", field=field.name, count=int(count)))


FORMAT = GeoPackage()
