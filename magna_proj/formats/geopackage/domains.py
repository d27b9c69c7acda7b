"""Domains, in the tables of the standard's schema extension."""

import contextlib
import sqlite3
from pathlib import Path

from magna_proj.formats.geopackage.sql import add_extension, rows
from magna_proj.formats.vector.base import Converted
from magna_proj.formats.vector.layer import Domain

_TABLES = """
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT, mime_type TEXT,
    constraint_name TEXT, CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
    CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC, min_is_inclusive BOOLEAN,
    max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));
"""
_CODE = "INSERT INTO gpkg_data_column_constraints VALUES (?, 'enum', ?, NULL, NULL, NULL, NULL, ?)"
_RANGE = "INSERT INTO gpkg_data_column_constraints VALUES (?, 'range', NULL, ?, 1, ?, 1, NULL)"
_FIELD = """INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES (?, ?, ?)
    ON CONFLICT (table_name, column_name) DO UPDATE SET constraint_name = excluded.constraint_name"""


def read(database: sqlite3.Connection) -> list[Domain]:
    """Return the lists of codes."""
    domains: dict[str, Domain] = {}
    query = (
        "SELECT constraint_name, value, description FROM gpkg_data_column_constraints WHERE constraint_type = 'enum'"
    )
    for name, code, meaning in rows(database, query):
        domains.setdefault(name, Domain(name, {})).codes[code] = meaning
    return list(domains.values())


def by_field(database: sqlite3.Connection, table: str, domains: list[Domain]) -> dict[str, str]:
    names = {domain.name for domain in domains}
    used = rows(database, "SELECT column_name, constraint_name FROM gpkg_data_columns WHERE table_name = ?", table)
    return {field: name for field, name in used if name in names}


def write(draft: Path, domains: list[Domain], layers: list[Converted]) -> None:
    with contextlib.closing(sqlite3.connect(draft)) as database, database:
        database.executescript(_TABLES)
        for table in ("gpkg_data_columns", "gpkg_data_column_constraints"):
            add_extension(database, table, None, "gpkg_schema")
        for domain in domains:
            database.executemany(_CODE, [(domain.name, code, meaning) for code, meaning in domain.codes.items()])
            if domain.limits:
                database.execute(_RANGE, (domain.name, *domain.limits))
        names = {domain.name for domain in domains if domain.codes or domain.limits}
        for _, writing, receipt in layers:
            for field, name in writing.layer.design.domains.items():
                if name in names and field in writing.layer.schema.names:
                    database.execute(_FIELD, (receipt.name, field, name))
