"""A GeoPackage's second reader: GDAL parses the geometries and the CRS, and SQLite's own R*Tree searches the index.

One query serves many layers, since each opening parses the schema of them all.
"""

import sqlite3
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Integers
from magna_proj.catalog.box import Box
from magna_proj.formats.check import Found, Meant, Vertices
from magna_proj.formats.geopackage.sql import index_of, key_of, quoted, rows
from magna_proj.formats.geopackage.table import OPEN_OPTIONS, SqlTable
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.sample import sampled_vertices, vertices_in
from magna_proj.paths import open_database

_AT_ONCE = 400  # SQLite joins at most 500 queries
_REACH = 1e-8  # SQLite may read a number's last digit otherwise than Python wrote it


def reread(draft: Path, patched: list[tuple[SqlTable, Meant]]) -> Iterator[tuple[Meant, Found]]:
    with open_database(draft) as database:
        keyed = [(number, table, meant) for number, (table, meant) in enumerate(patched) if table.key]
        shapes = _answers(draft, {number: _shapes_query(table, meant) for number, table, meant in keyed})
        missed = _answers(draft, {number: _index_query(database, table.name, meant) for number, table, meant in keyed})
        systems = _systems(draft, database, [table for table, _ in patched])
        for number, (table, meant) in enumerate(patched):
            if table.key:
                (count,) = database.execute(f"SELECT count(*) FROM {quoted(table.name)}").fetchone()
                vertices = _vertices(shapes.get(number))
            else:
                count, vertices = _view(draft, table, meant)
            crs, box, lost = systems[table.name], _extent(database, table.name), _places(missed.get(number))
            yield meant, Found(crs=crs, count=count, vertices=vertices, box=box, unindexed=lost)


def unindexed(draft: Path, table: str, meant: Meant) -> Integers:
    """For a table that GDAL wrote. The sample's ids are the keys of its rows."""
    with open_database(draft) as database:
        query = _index_query(database, table, meant, by_header=False)
        try:
            return np.array(database.execute(query).fetchall() if query else [], np.int64).ravel()
        except sqlite3.OperationalError:  # Python's SQLite may have no R*Tree
            return _places(_answers(draft, {0: query}).get(0))


def _answers(draft: Path, queries: dict[int, str | None]) -> dict[int, pa.Table]:
    """By number, for the queries that find rows."""
    numbered = [f"SELECT {number} AS query, * FROM ({query})" for number, query in queries.items() if query]
    answers: dict[int, pa.Table] = {}
    for start in range(0, len(numbered), _AT_ONCE):
        _, table = gdal.whole(draft, {}, sql=" UNION ALL ".join(numbered[start : start + _AT_ONCE]), **OPEN_OPTIONS)
        if len(table):
            answers |= {number: table.filter(pc.field("query") == number) for number in set(table["query"].to_pylist())}
    return answers


def _shapes_query(table: SqlTable, meant: Meant) -> str | None:
    if not meant.places.size:
        return None
    wanted = ",".join(f"({place},{number})" for place, number in zip(meant.places, meant.ids, strict=True))
    shape = f"t.{quoted(table.geometry)}"
    return (
        f"SELECT wanted.column1 AS place, {shape} AS shape FROM (VALUES {wanted}) AS wanted "
        f"CROSS JOIN {quoted(table.name)} AS t ON t.{table.key} = wanted.column2 WHERE {shape} NOT NULL"
    )


def _index_query(database: sqlite3.Connection, table: str, meant: Meant, *, by_header: bool = True) -> str | None:
    """For the features that a filter at their first vertex misses, by the index or by the box in their header.

    Only GDAL has the functions that read a header.
    """
    places, keys, points = meant.first_vertices()
    if not places.size:
        return None
    ((column,),) = rows(database, "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ? LIMIT 1", table)
    features = zip(places, keys, points.tolist(), strict=True)
    wanted = ",".join(f"({place},{key},{x!r},{y!r})" for place, key, (x, y) in features)
    shape = f"t.{quoted(column)}"
    tests = [_holds(*(f"ST_{side}({shape})" for side in ("MinX", "MaxX", "MinY", "MaxY")))] if by_header else ["1"]
    if index := index_of(database, table, column):
        # The plus makes SQLite go down the tree by the boxes, and not straight to the id.
        within = _holds("minx", "maxx", "miny", "maxy")
        tests.append(f"EXISTS (SELECT 1 FROM {quoted(index)} WHERE +id = wanted.column2 AND {within})")
    return (
        f"SELECT wanted.column1 AS place FROM (VALUES {wanted}) AS wanted CROSS JOIN {quoted(table)} AS t "
        f"ON t.{key_of(database, table)} = wanted.column2 WHERE NOT coalesce({' AND '.join(tests)}, 0)"
    )


def _holds(west: str, east: str, south: str, north: str) -> str:
    x, y = "wanted.column3", "wanted.column4"
    ranges = ((west, east, x), (south, north, y))
    return " AND ".join(f"{low} <= {at} + {_REACH} AND {high} >= {at} - {_REACH}" for low, high, at in ranges)


def _places(answer: pa.Table | None) -> Integers:
    return np.array([] if answer is None else answer["place"].to_pylist(), np.int64)


def _vertices(answer: pa.Table | None) -> Vertices:
    if answer is None:
        return Vertices.joined([])
    return vertices_in(answer["shape"].combine_chunks().cast(pa.large_binary()), _places(answer))


def _view(draft: Path, table: SqlTable, meant: Meant) -> tuple[int, Vertices]:
    count, parts = 0, []
    for batch in table.batches(draft, 0):
        parts.append(sampled_vertices(batch.geometry, count, meant))
        count += batch.ids.size
    return count, Vertices.joined(parts)


def _extent(database: sqlite3.Connection, table: str) -> Box | None:
    query = (
        "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ? COLLATE NOCASE AND min_x NOT NULL"
    )
    return next((Box(*sides) for sides in rows(database, query, table)), None)


def _systems(draft: Path, database: sqlite3.Connection, tables: list[SqlTable]) -> dict[str, str | None]:
    """Return the CRS of each by its name. GDAL is asked for that of one table among those that share a number."""
    numbers = dict(rows(database, "SELECT table_name, srs_id FROM gpkg_geometry_columns"))
    examples = {numbers.get(table.name): table.name for table in tables if table.key}
    read = cache(lambda name: gdal.describe(draft, [], layer=name, **OPEN_OPTIONS)["crs"])
    return {table.name: read(examples.get(numbers.get(table.name), table.name)) for table in tables}
