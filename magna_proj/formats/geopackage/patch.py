"""GeoPackage to GeoPackage: the database is copied, and only geometry, CRS, extents and spatial index change."""

import contextlib
import shutil
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.geopackage import blobs, reread
from magna_proj.formats.geopackage.rtree import RTree
from magna_proj.formats.geopackage.sql import index_of, naming_sqlite, quoted, rows, run_on_pairs
from magna_proj.formats.geopackage.systems import srs_id
from magna_proj.formats.geopackage.table import SqlTable
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.layer import Batch
from magna_proj.formats.vector.moving import Mover, move_batch
from magna_proj.formats.vector.patch import Patch, Patched

TILES = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage', 'vector-tiles')"
_NEW_CRS = "UPDATE gpkg_geometry_columns SET srs_id = ? WHERE table_name = ? AND column_name = ?"
_NEW_CONTENTS = """UPDATE gpkg_contents SET srs_id = ?, min_x = ?, max_x = ?, min_y = ?, max_y = ?,
    last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = ? COLLATE NOCASE"""
_ABOUT_TILES = {
    "gpkg_contents": "table_name",
    "gpkg_tile_matrix": "table_name",
    "gpkg_tile_matrix_set": "table_name",
    "gpkg_extensions": "table_name",
    "gpkg_metadata_reference": "table_name",
    "gpkg_2d_gridded_coverage_ancillary": "tile_matrix_set_name",
    "gpkg_2d_gridded_tile_ancillary": "tpudt_name",
}


@dataclass(frozen=True, kw_only=True)
class TablePatch(Patch):
    path: Path
    table: SqlTable

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        is_first = not draft.exists()
        if is_first:
            shutil.copyfile(self.path, draft)
        with naming_sqlite(), contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as database:
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            if is_first:
                _drop_tiles(database)
            database.execute("BEGIN")
            srs = srs_id(database, target)
            with _without_triggers(database, self.name):
                extent = _move_geometries(database, self.table, self.table.batches(self.path, self.count), srs, mover)
            database.execute(_NEW_CRS, (srs, self.name, self.table.geometry))
            database.execute(_NEW_CONTENTS, (srs, *extent, self.name))
            database.execute("COMMIT")
        return Patched()

    @classmethod
    def reread_all(cls, draft: Path, patched: list[tuple[Self, Meant]]) -> Iterator[tuple[Meant, Found]]:
        return reread.reread(draft, [(patch.table, meant) for patch, meant in patched])


def _move_geometries(
    database: sqlite3.Connection, table: SqlTable, batches: Iterator[Batch], srs: int, mover: Mover
) -> list[float]:
    """Return the new extent. A view's geometries change with its table's."""
    key, index = table.key, index_of(database, table.name, table.geometry)
    tree = RTree(database, index) if index and key else None
    update = (
        f"UPDATE {quoted(table.name)} AS old SET {quoted(table.geometry)} = new.column1 "
        f"FROM (VALUES ?) AS new WHERE old.{key} = new.column2"
    )
    low, high = np.full(4, np.nan), np.full(4, np.nan)
    towns = dict(enumerate(table.towns, 1))
    for done in ordered_map(lambda batch: move_batch(batch, mover, 0, towns), batches, mover.threads):
        mover.watch(done.outcome)
        boxes = blobs.boxes(done)
        low, high = np.fmin(low, np.fmin.reduce(boxes)), np.fmax(high, np.fmax.reduce(boxes))
        if key:
            try:
                run_on_pairs(database, update, blobs.from_wkb(done, boxes, srs), done.batch.ids.tolist())
            except sqlite3.IntegrityError as error:
                raise MagnaError("a constraint of its table refuses a new geometry: {error}", error=error) from error
        if tree:
            tree.add(done.batch.ids, boxes)
    if tree:
        tree.close()
    return [low[0], high[1], low[2], high[3]]


@contextlib.contextmanager
def _without_triggers(database: sqlite3.Connection, table: str) -> Iterator[None]:
    """They call functions that only GDAL has, and a change of CRS is no edit for a user's own to record."""
    triggers = rows(
        database, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE", table
    )
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {quoted(name)}")
    yield
    for _, sql in triggers:
        database.execute(sql)


def _drop_tiles(database: sqlite3.Connection) -> None:
    tiles = database.execute(TILES).fetchall()
    for (name,) in tiles:
        database.execute(f"DROP TABLE IF EXISTS {quoted(name)}")
        for table, column in _ABOUT_TILES.items():
            rows(database, f"DELETE FROM {table} WHERE {column} = ? COLLATE NOCASE", name)
    if tiles:
        database.execute("VACUUM")
