"""GeoPackage to GeoPackage: the database is copied, and only geometry, CRS, extents and spatial index change."""

import contextlib
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.geopackage import blobs
from magna_proj.formats.geopackage.rtree import RTree
from magna_proj.formats.geopackage.sql import quoted, rows, run_on_pairs
from magna_proj.formats.geopackage.systems import declared_crs, srs_id
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.layer import Batch, Dataset, Layer, batch_size
from magna_proj.formats.vector.moving import Mover, move_batch, watched
from magna_proj.language import tr
from magna_proj.paths import open_database
from magna_proj.remarks import Remark

_TILES = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage', 'vector-tiles')"
_ABOUT_TILES = {
    "gpkg_contents": "table_name",
    "gpkg_tile_matrix": "table_name",
    "gpkg_tile_matrix_set": "table_name",
    "gpkg_extensions": "table_name",
    "gpkg_metadata_reference": "table_name",
    "gpkg_2d_gridded_coverage_ancillary": "tile_matrix_set_name",
    "gpkg_2d_gridded_tile_ancillary": "tpudt_name",
}


def open_dataset(path: Path) -> Dataset:
    """A layer here has at most one attribute, the one that names its features."""
    with open_database(path) as database:
        contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
        geometries = rows(database, "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns")
        layers = [_layer(path, database, *each) for each in geometries]
        layers += [_layer(path, database, table, None, 0) for table, kind in contents if kind == "attributes"]
        tiles = [name for (name,) in database.execute(_TILES)]
    if not geometries:
        raise NothingToRead(tr("it holds no vector layer"))
    return Dataset(layers, [Remark("lost-rasters", names=tiles)] if tiles else [], to_patch=True)


def _layer(path: Path, database: sqlite3.Connection, table: str, geometry: str | None, srs: int) -> Layer:
    texts = [
        name for name, kind in rows(database, "SELECT name, type FROM pragma_table_info(?)", table) if _is_text(kind)
    ]
    (count,) = database.execute(f"SELECT count(*) FROM {quoted(table)}").fetchone()
    is_view = bool(rows(database, "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ? COLLATE NOCASE", table))

    def read() -> Iterator[Batch]:
        names = [f"CAST({quoted(name)} AS BLOB)" for name in layer.schema.names]
        selected = ", ".join(["row_number() OVER ()" if is_view else "rowid", quoted(str(geometry)), *names])
        with open_database(path) as source:
            cursor = source.execute(f"SELECT {selected} FROM {quoted(table)}")
            while found := cursor.fetchmany(batch_size(count, path.stat().st_size)):
                ids, shapes, *values = zip(*found, strict=True)
                yield Batch(np.array(ids), [_as_text(each) for each in values], blobs.to_wkb(list(shapes)))

    layer = Layer(
        name=table,
        path=path,
        schema=pa.schema([(name, pa.string()) for name in texts]),
        count=count,
        crs=declared_crs(database, srs),
        read=read,
        geometry_name=geometry,
        native=is_view,
    )
    layer.measures = [name for (name,) in rows(database, "SELECT name FROM pragma_table_info(?)", table)]
    layer.schema = pa.schema([] if layer.label_column is None else [layer.schema[layer.label_column]])
    return layer


def _is_text(kind: str) -> bool:
    return "TEXT" in kind.upper() or "CHAR" in kind.upper()


def _as_text(values: tuple[bytes | None, ...]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except pa.ArrowInvalid:
        return pa.array([each and decode(each + b" ") for each in values], pa.string())


def patch_layer(layer: Layer, draft: Path, target: System, mover: Mover) -> None:
    is_first = not draft.exists()
    if is_first:
        shutil.copyfile(layer.path, draft)
    with contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        if is_first:
            _drop_tiles(database)
        database.execute("BEGIN")
        srs = srs_id(database, target)
        with _without_triggers(database, layer.name):
            extent = _move_geometries(database, layer, srs, mover)
        database.execute(
            "UPDATE gpkg_geometry_columns SET srs_id = ? WHERE table_name = ? AND column_name = ?",
            (srs, layer.name, layer.geometry_name),
        )
        database.execute(
            "UPDATE gpkg_contents SET srs_id = ?, min_x = ?, max_x = ?, min_y = ?, max_y = ?, "
            "last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = ? COLLATE NOCASE",
            (srs, *extent, layer.name),
        )
        database.execute("COMMIT")


def _move_geometries(database: sqlite3.Connection, layer: Layer, srs: int, mover: Mover) -> list[float]:
    """Returns the new extent. A view's geometries change with its table's."""
    index, is_view = f"rtree_{layer.name}_{layer.geometry_name}", layer.native
    has_index = rows(database, "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", f"{index}_node")
    tree = RTree(database, index) if has_index else None
    update = (
        f"UPDATE {quoted(layer.name)} AS old SET {quoted(str(layer.geometry_name))} = new.column1 "
        "FROM (VALUES ?) AS new WHERE old.rowid = new.column2"
    )
    low, high = np.full(4, np.nan), np.full(4, np.nan)
    moved = ordered_map(lambda batch: move_batch(batch, layer, mover), layer.read(), mover.threads)
    for done in watched(layer, mover, moved):
        boxes = blobs.boxes(done)
        low, high = np.fmin(low, np.fmin.reduce(boxes)), np.fmax(high, np.fmax.reduce(boxes))
        if not is_view:
            try:
                run_on_pairs(database, update, blobs.from_wkb(done, boxes, srs), done.batch.ids.tolist())
            except sqlite3.IntegrityError as error:
                raise MagnaError(
                    tr("a constraint of its table refuses a new geometry: {error}", error=error)
                ) from error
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
    tiles = database.execute(_TILES).fetchall()
    for (name,) in tiles:
        database.execute(f"DROP TABLE IF EXISTS {quoted(name)}")
        for table, column in _ABOUT_TILES.items():
            rows(database, f"DELETE FROM {table} WHERE {column} = ? COLLATE NOCASE", name)
    if tiles:
        database.execute("VACUUM")
