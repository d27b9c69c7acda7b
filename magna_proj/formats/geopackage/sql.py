"""Small helps for a GeoPackage's SQL."""

import sqlite3
from typing import Any

_EXTENSIONS = """CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
    CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))"""


def rows(database: sqlite3.Connection, query: str, *values: object) -> list[Any]:
    """No rows where the query fails: most of the standard's tables are optional."""
    try:
        return database.execute(query, values).fetchall()
    except sqlite3.Error:
        return []


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def add_extension(database: sqlite3.Connection, table: str, column: str | None, name: str) -> None:
    database.execute(_EXTENSIONS)
    if not rows(database, "SELECT 1 FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?", table, name):
        definition = f"http://www.geopackage.org/spec120/#extension_{name.removeprefix('gpkg_')}"
        database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, 'read-write')", (table, column, name, definition)
        )
