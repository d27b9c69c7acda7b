"""GeoPackage."""

import re
import sqlite3
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa

from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.remarks import Remark
from magna_proj.storage import open_database

_TYPE_CODES = {name.upper(): code for code, name in KINDS.items()} | {"GEOMETRY": 0}
_SUPERTYPES = {frozenset({3, 10}): 10, frozenset({5, 11}): 11, frozenset({6, 12}): 12}
_EXTRAS = {
    "lost-rasters": "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes')",
    "lost-domains": "SELECT DISTINCT constraint_name FROM gpkg_data_column_constraints",
    "lost-relationships": "SELECT base_table_name || ' to ' || related_table_name FROM gpkgext_relations",
    "lost-views": "SELECT name FROM sqlite_master, gpkg_contents ON name = table_name WHERE type = 'view'",
    "lost-unlisted-tables": "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') "
    "AND name NOT GLOB 'gpkg*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*' "
    "AND name NOT IN (SELECT table_name FROM gpkg_contents)",
    "lost-foreign-keys": "SELECT table_name || ' to ' || \"table\" "
    "FROM gpkg_contents, pragma_foreign_key_list(table_name)",
}


class GeoPackage(Driver):
    title = "GeoPackage"
    driver = "GPKG"
    many_layers = holds_tables = holds_ids = exact = keeps_declared_type = True
    # Bytes for building a spatial index, enough for four million features; GDAL would take a tenth of the memory.
    settings: ClassVar[gdal.Settings] = {"OGR_GPKG_MAX_RAM_USAGE_RTREE": "160000000"}

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal")]

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        dataset = super().read(path, names, reading)
        with open_database(path) as database:
            for layer in dataset.layers:
                layer.declared_type = _declared_type(layer, database)
                _count_stored(layer, database)
            for kind, query in _EXTRAS.items():
                if found := [name for (name,) in _rows(database, query)]:
                    dataset.losses.append(Remark(kind, names=found))
        return dataset

    def mixed_type(self, kinds: set[int], dimensions: int) -> int:
        supertype = _SUPERTYPES.get(frozenset(kinds))
        return supertype + dimensions if supertype else 0

    def name_for(self, layer: Layer, draft: Path) -> str:
        return re.sub(r"^\W+|^(?=gpkg)", "_", layer.name)

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options = {"FID": columns.id_name}
        if columns.geometry_name:
            options["GEOMETRY_NAME"] = columns.geometry_name
        metadata = writing.layer.metadata or None
        return {"layer_options": options, "layer_metadata": metadata, "dataset_options": {"VERSION": "1.3"}}


def _rows(database: sqlite3.Connection, query: str, *values: object) -> list[Any]:
    try:
        return database.execute(query, values).fetchall()
    except sqlite3.Error:  # most of these tables are optional
        return []


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _declared_type(layer: Layer, database: sqlite3.Connection) -> int | None:
    query = "SELECT upper(geometry_type_name), z, m FROM gpkg_geometry_columns WHERE table_name = ?"
    for kind, z, m in _rows(database, query, layer.name):
        if kind in _TYPE_CODES:
            return _TYPE_CODES[kind] + (1000 if z == 1 else 0) + (2000 if m == 1 else 0)
    return None


def _count_stored(layer: Layer, database: sqlite3.Connection) -> None:
    """The geometries, and the values that SQLite let into a numeric column and GDAL would change in silence."""
    numeric = [each for each in layer.schema if pa.types.is_integer(each.type) or pa.types.is_floating(each.type)]
    tests = [f"typeof({_quoted(layer.geometry_name)}) != 'null'" if layer.geometry_name else "0"]
    for field in numeric:
        allowed = "'null', 'integer', 'real'" if pa.types.is_floating(field.type) else "'null', 'integer'"
        tests.append(f"typeof({_quoted(field.name)}) NOT IN ({allowed})")
    totals = ", ".join(f"total({test})" for test in tests)
    for geometries, *mistyped in _rows(database, f"SELECT {totals} FROM {_quoted(layer.name)}"):
        layer.stored_geometries = int(geometries)
        for field, count in zip(numeric, mistyped, strict=True):
            if count:
                layer.warn(Remark("values-mistyped", field=field.name, count=int(count)))


FORMAT = GeoPackage()
