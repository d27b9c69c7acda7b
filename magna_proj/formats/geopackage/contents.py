"""A GeoPackage's layers as they are opened to be patched."""

import sqlite3
from pathlib import Path

from magna_proj.catalog.plausibility.named_towns import town_fields
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.geopackage.patch import TILES, TablePatch
from magna_proj.formats.geopackage.sql import is_view, key_of, quoted, rows
from magna_proj.formats.geopackage.systems import declared_crs, other_systems
from magna_proj.formats.geopackage.table import SqlTable
from magna_proj.formats.vector.base import Dataset
from magna_proj.formats.vector.layer import label_column
from magna_proj.formats.vector.patch import Patch
from magna_proj.messages import Message
from magna_proj.paths import open_database

_OWN_TABLES = (
    "SELECT name FROM sqlite_master WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%' "
    "AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*'"
)
_PLAIN_TYPES = ("INT", "MEDIUMINT", "TEXT", "CHAR", "REAL", "FLOAT", "DOUBLE", "BOOLEAN", "DATE", "NUMERIC")


def open_dataset(path: Path) -> Dataset:
    with open_database(path) as database:
        contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
        geometries = rows(database, "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns")
        if not geometries:
            raise NothingToRead("it holds no vector layer")
        _refuse_unlisted_geometries(database, geometries)
        layers: list[Patch] = [_spatial_layer(path, database, *listed) for listed in geometries]
        layers += [_attributes(database, table) for table, kind in contents if kind == "attributes"]
        tiles = [name for (name,) in database.execute(TILES)]
    return Dataset(layers, [Message.of("lost-rasters", names=tiles)] if tiles else [])


def _refuse_unlisted_geometries(database: sqlite3.Connection, geometries: list[tuple[str, str, int]]) -> None:
    """They would stay where they are, and a view may show them under the new CRS."""
    listed = {(str(table).lower(), str(column).lower()) for table, column, _ in geometries}
    for (table,) in rows(database, _OWN_TABLES):
        for column, kind in _types(database, table).items():
            if (table.lower(), column.lower()) in listed or kind.startswith(_PLAIN_TYPES):
                continue
            first = f"SELECT {quoted(column)} FROM {quoted(table)} WHERE typeof({quoted(column)}) = 'blob' LIMIT 1"
            if any(value.startswith(b"GP\0") for (value,) in rows(database, first)):
                raise MagnaError(
                    "the column {column} of {table} has geometries that the GeoPackage does not list, which "
                    "would not be moved: write its layers one by one with --layer",
                    column=column,
                    table=table,
                )


def _count(database: sqlite3.Connection, table: str) -> int:
    counting = f"SELECT count(*) FROM {quoted(table)}"
    counts = rows(database, counting) if is_view(database, table) else database.execute(counting).fetchall()
    return counts[0][0] if counts else 0


def _types(database: sqlite3.Connection, table: str) -> dict[str, str]:
    return dict(rows(database, "SELECT name, upper(type) FROM pragma_table_info(?)", table))


def _attributes(database: sqlite3.Connection, table: str) -> Patch:
    """It is copied with the file."""
    return Patch(
        name=table,
        count=_count(database, table),
        crs=None,
        geometry_name=None,
        field_names=list(_types(database, table)),
    )


def _spatial_layer(path: Path, database: sqlite3.Connection, name: str, geometry: str, srs: int) -> TablePatch:
    if not (isinstance(name, str) and isinstance(geometry, str)):
        raise MagnaError("it is damaged: {error}", error="gpkg_geometry_columns")
    types, crs, remarks = _types(database, name), declared_crs(database, srs), other_systems(database, name, srs)
    if not is_view(database, name):
        count, table = _count(database, name), _table(database, name, geometry, types)
    else:
        table = SqlTable(name, geometry, key=None)
        try:
            count = sum(batch.ids.size for batch in table.batches(path, 0))
        except MagnaError as error:
            count, table = 0, table._replace(is_readable=False)
            remarks.append(Message.of("view-unread", reason=str(error)))
    return TablePatch(name=name, count=count, crs=crs, remarks=remarks, field_names=list(types), path=path, table=table)


def _table(database: sqlite3.Connection, name: str, geometry: str, types: dict[str, str]) -> SqlTable:
    # SQLite takes a quoted name that is no column's for a text.
    if geometry.lower() not in map(str.lower, types):
        raise MagnaError("it is damaged: {table} has no column {column}", table=name, column=geometry)
    key = key_of(database, name)
    if key is None or rows(database, f"SELECT 1 FROM {quoted(name)} WHERE typeof({key}) != 'integer' LIMIT 1"):
        raise MagnaError("the table {table} has no whole number for a key: write it with --layer", table=name)
    texts = dict(enumerate(column for column, kind in types.items() if "TEXT" in kind or "CHAR" in kind))
    label = label_column(texts)
    return SqlTable(name, geometry, key, None if label is None else texts[label], tuple(town_fields(types).values()))
