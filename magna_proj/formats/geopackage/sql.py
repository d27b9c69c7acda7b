"""Small helps for a GeoPackage's SQL."""

import sqlite3
from collections.abc import Sequence
from typing import Any

_MOST_VALUES = 998
_EXTENSIONS = """CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
    CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))"""


def rows(database: sqlite3.Connection, query: str, *values: object) -> list[Any]:
    """No rows where the query fails: most of the standard's tables are optional."""
    try:
        return database.execute(query, values).fetchall()
    except sqlite3.Error:
        return []


def run_on_pairs(database: sqlite3.Connection, statement: str, firsts: Sequence[Any], seconds: Sequence[Any]) -> None:
    """The pairs stand for ``VALUES ?``. Row by row, SQLite would wait each time for Python's other threads."""
    flat = [value for pair in zip(firsts, seconds, strict=True) for value in pair]
    for start in range(0, len(flat), _MOST_VALUES):
        values = flat[start : start + _MOST_VALUES]
        database.execute(statement.replace("VALUES ?", "VALUES " + ",".join(["(?,?)"] * (len(values) // 2))), values)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def add_extension(database: sqlite3.Connection, table: str, column: str | None, name: str) -> None:
    database.execute(_EXTENSIONS)
    if not rows(database, "SELECT 1 FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?", table, name):
        definition = f"http://www.geopackage.org/spec120/#extension_{name.removeprefix('gpkg_')}"
        database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, 'read-write')", (table, column, name, definition)
        )
