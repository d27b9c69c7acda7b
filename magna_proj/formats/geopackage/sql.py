"""Small helps for a GeoPackage's SQL."""

import contextlib
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any

from magna_proj.errors import MagnaError

FAILURES = (sqlite3.Error, UnicodeDecodeError)
"""The second is for an error of SQLite's that quotes damaged text."""
_MOST_VALUES = 998
_EXTENSIONS = """CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
    CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))"""


def rows(database: sqlite3.Connection, query: str, *values: object) -> list[Any]:
    """No rows where the query fails: most of the standard's tables are optional."""
    try:
        return database.execute(query, values).fetchall()
    except FAILURES:
        return []


def run_on_pairs(database: sqlite3.Connection, statement: str, firsts: Sequence[Any], seconds: Sequence[Any]) -> None:
    """The pairs stand for ``VALUES ?``. Row by row, SQLite would wait each time for Python's other threads."""
    before, _, after = statement.rpartition("VALUES ?")
    flat = [value for pair in zip(firsts, seconds, strict=True) for value in pair]
    for start in range(0, len(flat), _MOST_VALUES):
        values = flat[start : start + _MOST_VALUES]
        database.execute(f"{before}VALUES {','.join(['(?,?)'] * (len(values) // 2))}{after}", values)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def key_of(database: sqlite3.Connection, table: str) -> str | None:
    """What numbers its rows, as SQL. A column that is merely called ``rowid`` hides SQLite's own."""
    columns = rows(database, "SELECT name, type, pk FROM pragma_table_info(?)", table)
    keys = [(name, kind) for name, kind, place in columns if place]
    if len(keys) == 1 and "INT" in keys[0][1].upper():
        return quoted(keys[0][0])
    taken = {name.lower() for name, _, _ in columns}
    own = next((name for name in ("_rowid_", "rowid", "oid") if name not in taken), None)
    return own if own and rows(database, f"SELECT count({own}) FROM {quoted(table)} WHERE 0") else None


def is_view(database: sqlite3.Connection, name: str) -> bool:
    return bool(rows(database, "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ? COLLATE NOCASE", name))


def index_of(database: sqlite3.Connection, table: str, geometry: str) -> str | None:
    """The name of its spatial index."""
    name = f"rtree_{table}_{geometry}"
    return name if rows(database, "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", f"{name}_node") else None


def add_extension(database: sqlite3.Connection, table: str, column: str | None, name: str) -> None:
    database.execute(_EXTENSIONS)
    if not rows(database, "SELECT 1 FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?", table, name):
        definition = f"http://www.geopackage.org/spec120/#extension_{name.removeprefix('gpkg_')}"
        database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, 'read-write')", (table, column, name, definition)
        )


@contextlib.contextmanager
def naming_sqlite() -> Iterator[None]:
    try:
        yield
    except FAILURES as error:
        raise MagnaError("SQLite cannot read it, or cannot write its copy: {error}", error=error) from error
