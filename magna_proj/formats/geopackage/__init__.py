"""GeoPackage. GDAL converts it; from one GeoPackage to another the database is copied and patched."""

import contextlib
import re
import shutil
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.formats import process
from magna_proj.formats.check import Meant
from magna_proj.formats.geopackage import contents, reread
from magna_proj.formats.geopackage.sql import is_view, key_of, naming_sqlite, quoted, rows
from magna_proj.formats.geopackage.systems import other_systems
from magna_proj.formats.geopackage.table import OPEN_OPTIONS
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.database import Database
from magna_proj.formats.vector.layer import Layer, Origin, Stored, order_by_reading
from magna_proj.formats.vector.mending import null_dates
from magna_proj.formats.vector.wkb import KINDS, iso_dimensions
from magna_proj.messages import Message
from magna_proj.paths import open_database, readable, scratch_folder
from magna_proj.storage import is_there, unique

_TYPE_CODES = {name.upper(): code for code, name in KINDS.items()} | {"GEOMETRY": 0}
_SUPERTYPES = {frozenset({3, 10}): 10, frozenset({5, 11}): 11, frozenset({6, 12}): 12}
_UNLISTED = (
    "SELECT name FROM sqlite_master WHERE name NOT GLOB 'gpkg*' AND name NOT GLOB 'rtree_*' "
    "AND name NOT GLOB 'sqlite_*' AND lower(name) NOT IN (SELECT lower(table_name) FROM gpkg_contents) AND "
)
_PLAIN = "(type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%' AND name != 'ogr_empty_table')"
_EXTRAS = {
    "lost-rasters": "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes')",
    "lost-domains": "SELECT DISTINCT constraint_name FROM gpkg_data_column_constraints "
    "WHERE constraint_name NOT GLOB '_*_domain_description'",
    "lost-relationships": "SELECT base_table_name || ' to ' || related_table_name FROM gpkgext_relations",
    "lost-views": "SELECT name FROM sqlite_master, gpkg_contents ON name = table_name WHERE type = 'view'",
    "lost-unlisted-tables": _UNLISTED + "(type = 'view' OR sql LIKE 'CREATE VIRTUAL%')",
    "lost-foreign-keys": "SELECT table_name || ' to ' || \"table\" "
    "FROM gpkg_contents, pragma_foreign_key_list(table_name)",
}


class GeoPackage(Database):
    title = "GeoPackage"
    driver = "GPKG"
    dataset_options: ClassVar[dict[str, str]] = {"VERSION": "1.3"}
    # Bytes for building a spatial index, enough for four million features; GDAL would take a tenth of the memory.
    # A draft that fails is thrown away, so SQLite need not wait for the disk.
    settings: ClassVar[process.Settings] = {
        "OGR_GPKG_MAX_RAM_USAGE_RTREE": "160000000",
        "OGR_SQLITE_SYNCHRONOUS": False,
    }

    def __init__(self) -> None:
        super().__init__()
        self._names: set[str] = set()

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal")]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        with naming_sqlite(), _settled(path) as whole:
            if reading.to_patch(self):
                yield contents.open_dataset(whole)
            else:
                yield self.read(whole, reading.chosen(self.layer_names(whole)), reading)

    def layer_names(self, path: Path) -> list[str]:
        """Asking GDAL would take longer with every layer."""
        with _settled(path) as whole, open_database(whole) as database:
            listed = rows(
                database, "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
            )
            unlisted = rows(database, _UNLISTED + _PLAIN) if listed else []
        return [name for (name,) in listed + unlisted] or super().layer_names(path)

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        opened = [self.open_layer(path, name, reading.times, **OPEN_OPTIONS) for name in names]
        with open_database(path) as database:
            lost = {kind: [name for (name,) in rows(database, query)] for kind, query in _EXTRAS.items()}
            losses = [Message.of(kind, names=names) for kind, names in lost.items() if names]
            return Dataset([_with_what_sqlite_tells(layer, database, path) for layer in opened], losses)

    def keeps_shapes_of(self, writing: Writing) -> bool:
        return True

    def keeps_declared_type(self, layer: Layer) -> bool:
        """Another format's polygons may turn out to have arcs."""
        return isinstance(layer.format, GeoPackage) or layer.count == 0

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        return self.open_once(converted.path, converted.receipt.name, converted.writing.layer, **OPEN_OPTIONS)

    def unindexed(self, converted: Converted, meant: Meant) -> Integers:
        return reread.unindexed(converted.path, converted.receipt.name, self.renumbered(converted, meant))

    def write(self, draft: Path, writing: Writing) -> Receipt:
        """GDAL would put a layer in the place of another whose name differs only in case."""
        name = unique(re.sub(r"^\W+|^(?=gpkg)", "_", writing.layer.name), self._names)
        return super().write(draft, replace(writing, layer=replace(writing.layer, name=name)))

    def mixed_type(self, kinds: set[int], dimensions: int) -> int:
        supertype = _SUPERTYPES.get(frozenset(kinds))
        return supertype + dimensions if supertype else 0

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options = {"FID": columns.id_name}
        if columns.geometry_name:
            options["GEOMETRY_NAME"] = columns.geometry_name
            # Each index slows every later opening, and a template has hundreds of empty layers.
            options["SPATIAL_INDEX"] = "YES" if writing.layer.count else "NO"
        metadata = writing.layer.design.metadata
        return {"layer_options": options, "layer_metadata": metadata, "dataset_options": self.dataset_options}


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


def _with_what_sqlite_tells(layer: Layer, database: sqlite3.Connection, path: Path) -> Layer:
    for (srs,) in rows(database, "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?", layer.name):
        layer.remarks.extend(other_systems(database, layer.name, srs))
    geometries, mistyped = _count_stored(layer, database)
    layer.remarks.extend(
        Message.of("values-mistyped", field=name, count=count) for name, count in mistyped.items() if count
    )
    keys = layer.keys
    if keys and is_view(database, layer.name):
        keys = keys._replace(order=order_by_reading(layer))
    return replace(
        _null_impossible_dates(layer, database),
        keys=keys,
        stored=Stored(geometries),
        declared_type=_declared_type(layer, database),
        design=layer.design._replace(origin=Origin(path)),
    )


def _null_impossible_dates(layer: Layer, database: sqlite3.Connection) -> Layer:
    for index, field in enumerate(layer.schema):
        if pa.types.is_date(field.type) or pa.types.is_timestamp(field.type):
            name, day = quoted(field.name), f"substr({quoted(field.name)}, 1, 10)"
            key = key_of(database, layer.name)
            query = f"SELECT {key}, {name} FROM {quoted(layer.name)} WHERE date({day}, '+0 days') != {day}"
            layer = null_dates(layer, index, dict(rows(database, query)))
    return layer


def _declared_type(layer: Layer, database: sqlite3.Connection) -> int | None:
    query = "SELECT upper(geometry_type_name), z, m FROM gpkg_geometry_columns WHERE table_name = ?"
    for kind, z, m in rows(database, query, layer.name):
        if kind in _TYPE_CODES:
            return _TYPE_CODES[kind] + iso_dimensions(has_z=z == 1, has_m=m == 1)
    return None


def _count_stored(layer: Layer, database: sqlite3.Connection) -> tuple[int, dict[str, int]]:
    """Count the geometries, and the values that SQLite let into a numeric column and GDAL would change in silence."""
    numeric = [field for field in layer.schema if pa.types.is_integer(field.type) or pa.types.is_floating(field.type)]
    tests = [f"typeof({quoted(layer.geometry_name)}) != 'null'" if layer.geometry_name else "0"]
    for field in numeric:
        allowed = "'null', 'integer', 'real'" if pa.types.is_floating(field.type) else "'null', 'integer'"
        tests.append(f"typeof({quoted(field.name)}) NOT IN ({allowed})")
    totals = ", ".join(f"total({test})" for test in tests)
    for geometries, *mistyped in rows(database, f"SELECT {totals} FROM {quoted(layer.name)}"):
        return int(geometries), {field.name: int(count) for field, count in zip(numeric, mistyped, strict=True)}
    return 0, {}


FORMAT = GeoPackage()
