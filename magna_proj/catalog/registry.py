"""The world's ellipsoids and datums, as the installed PROJ's database has them."""

import contextlib
import difflib
import os
import sqlite3
from pathlib import Path
from typing import Any

import pyproj

from magna_proj.catalog.text import words
from magna_proj.paths import open_database
from magna_proj.storage import data_rows

_ELLIPSOIDS = """
SELECT e.auth_name || ':' || e.code, e.name, '', '', e.semi_major_axis * u.conv_factor,
       coalesce(e.inv_flattening, e.semi_major_axis / nullif(e.semi_major_axis - e.semi_minor_axis, 0)),
       (SELECT group_concat(alt_name, ' ') FROM alias_name WHERE table_name = 'ellipsoid' AND code = e.code)
FROM ellipsoid e JOIN unit_of_measure u ON (u.auth_name, u.code) = (e.uom_auth_name, e.uom_code)
WHERE e.celestial_body_code = 'EARTH' AND NOT e.deprecated ORDER BY e.auth_name, e.code
"""
_DATUMS = """
SELECT c.auth_name || ':' || c.code, d.name, e.name, x.name, NULL, NULL,
       c.name || ' ' || coalesce(x.description, '')
FROM geodetic_crs c
JOIN geodetic_datum d ON (d.auth_name, d.code) = (c.datum_auth_name, c.datum_code)
JOIN ellipsoid e ON (e.auth_name, e.code) = (d.ellipsoid_auth_name, d.ellipsoid_code)
JOIN usage s ON (s.object_table_name, s.object_auth_name, s.object_code) = ('geodetic_crs', c.auth_name, c.code)
JOIN extent x ON (x.auth_name, x.code) = (s.extent_auth_name, s.extent_code)
WHERE c.type = 'geographic 2D' AND NOT c.deprecated AND e.celestial_body_code = 'EARTH'
  AND c.auth_name IN ('EPSG', 'ESRI') GROUP BY 1 ORDER BY c.auth_name, c.code
"""
_FIELDS = ("code", "name", "ellipsoid", "area", "semimajor_axis", "inverse_flattening")


def installed_database() -> contextlib.AbstractContextManager[sqlite3.Connection]:
    """pyproj's ``proj.db``."""
    folders = pyproj.datadir.get_data_dir().split(os.pathsep)
    return open_database(next(path for folder in folders if (path := Path(folder) / "proj.db").exists()))


def search_world(query: str, *, loosely: bool = True) -> list[dict[str, Any]]:
    """Ellipsoids and datums by name, in English or Spanish; failing that, by area; failing that, by likeness."""
    wanted = _as_registered(query)
    with installed_database() as connection:
        rows = [*connection.execute(_ELLIPSOIDS), *connection.execute(_DATUMS)]
    named = [set(words(row[1])) for row in rows]
    described = [name | set(words(row[6] or "")) for name, row in zip(named, rows, strict=True)]
    alike = _respelled(wanted, set().union(*named)) if loosely else set()
    for asked, texts in ((wanted, named), (wanted, described), (alike, named)):
        if asked and (matches := [row for row, text in zip(rows, texts, strict=True) if asked <= text]):
            return [{key: value for key, value in zip(_FIELDS, row, strict=False) if value} for row in matches]
    return []


def _as_registered(query: str) -> set[str]:
    spelled = f" {' '.join(words(query))} "
    for row in data_rows("spellings.csv"):
        spelled = spelled.replace(f" {row['written']} ", f" {row['registered']} ")
    return set(spelled.split())


def _respelled(wanted: set[str], vocabulary: set[str]) -> set[str]:
    return {next(iter(difflib.get_close_matches(word, vocabulary, 1, 0.8)), word) for word in wanted if word.isalpha()}
