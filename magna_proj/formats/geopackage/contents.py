"""A GeoPackage's layers as they are opened to be patched. Each has at most one attribute, which names its features."""

import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.geopackage import blobs
from magna_proj.formats.geopackage.sql import is_view, key_of, quoted, rows
from magna_proj.formats.geopackage.systems import declared_crs, other_systems
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.layer import Batch, Dataset, Layer, batch_size
from magna_proj.formats.vector.wkb import little_endian
from magna_proj.messages import Message
from magna_proj.paths import open_database

TILES = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage', 'vector-tiles')"
OPEN_OPTIONS = {"IMMUTABLE": "YES", "LIST_ALL_TABLES": "YES"}
_OWN_TABLES = (
    "SELECT name FROM sqlite_master WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%' "
    "AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*'"
)
_PLAIN_TYPES = ("INT", "MEDIUMINT", "TEXT", "CHAR", "REAL", "FLOAT", "DOUBLE", "BOOLEAN", "DATE", "NUMERIC")


class Stored(NamedTuple):
    """How a layer's rows are reached."""

    key: str | None
    """None for a view, whose geometries change with its tables'."""
    is_readable: bool = True
    """A view may call a function that neither SQLite nor GDAL has here."""


def open_dataset(path: Path) -> Dataset:
    with open_database(path) as database:
        contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
        geometries = rows(database, "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns")
        if not geometries:
            raise NothingToRead("it holds no vector layer")
        _refuse_unlisted_geometries(database, geometries)
        layers = [_spatial_layer(path, database, *each) for each in geometries]
        layers += [_layer(path, database, table, None) for table, kind in contents if kind == "attributes"]
        tiles = [name for (name,) in database.execute(TILES)]
    return Dataset(layers, [Message.of("lost-rasters", names=tiles)] if tiles else [], to_patch=True)


def _refuse_unlisted_geometries(database: sqlite3.Connection, geometries: list[tuple[str, str, int]]) -> None:
    """They would stay where they are, and a view may show them under the new CRS."""
    listed = {(str(table).lower(), str(column).lower()) for table, column, _ in geometries}
    for (table,) in rows(database, _OWN_TABLES):
        for column, kind in rows(database, "SELECT name, upper(type) FROM pragma_table_info(?)", table):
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


def _layer(path: Path, database: sqlite3.Connection, table: str, geometry: str | None) -> Layer:
    counting = f"SELECT count(*) FROM {quoted(table)}"
    found = rows(database, counting) if is_view(database, table) else database.execute(counting).fetchall()
    columns = rows(database, "SELECT name, upper(type) FROM pragma_table_info(?)", table)
    layer = Layer(
        name=table,
        path=path,
        schema=pa.schema([(name, pa.string()) for name, kind in columns if "TEXT" in kind or "CHAR" in kind]),
        count=found[0][0] if found else 0,
        crs=None,
        read=lambda: iter(()),
        geometry_name=geometry,
        measures=[name for name, _ in columns],
    )
    layer.schema = pa.schema([] if layer.label_column is None else [layer.schema[layer.label_column]])
    return layer


def _spatial_layer(path: Path, database: sqlite3.Connection, table: str, geometry: str, srs: int) -> Layer:
    if not (isinstance(table, str) and isinstance(geometry, str)):
        raise MagnaError("it is damaged: {error}", error="gpkg_geometry_columns")
    layer = _layer(path, database, table, geometry)
    layer.crs = declared_crs(database, srs)
    layer.warnings += other_systems(database, table, srs)
    if is_view(database, table):
        _open_view(layer)
        return layer
    key = key_of(database, table)
    # SQLite takes a quoted name that is no column's for a text.
    if geometry.lower() not in (name.lower() for name in layer.measures or ()):
        raise MagnaError("it is damaged: {table} has no column {column}", table=table, column=geometry)
    if key is None or rows(database, f"SELECT 1 FROM {quoted(table)} WHERE typeof({key}) != 'integer' LIMIT 1"):
        raise MagnaError("the table {table} has no whole number for a key: write it with --layer", table=table)
    layer.native, layer.read = Stored(key), lambda: _read_table(layer, key)
    return layer


def _read_table(layer: Layer, key: str) -> Iterator[Batch]:
    names = [f"CAST({quoted(name)} AS BLOB)" for name in layer.schema.names]
    selected = ", ".join([key, quoted(str(layer.geometry_name)), *names])
    with open_database(layer.path) as source:
        cursor = source.execute(f"SELECT {selected} FROM {quoted(layer.name)}")
        while found := cursor.fetchmany(batch_size(layer.count, layer.path.stat().st_size)):
            ids, shapes, *values = zip(*found, strict=True)
            yield Batch(np.array(ids), [_as_text(each) for each in values], blobs.to_wkb(list(shapes)))


def _as_text(values: tuple[bytes | None, ...]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except pa.ArrowInvalid:
        return pa.array([each and decode(each + b" ") for each in values], pa.string())


def _open_view(layer: Layer) -> None:
    """GDAL reads it, as it has the functions on geometries that a view may call."""
    layer.schema = pa.schema([])
    try:
        layer.count = sum(batch.ids.size for batch in read_view(layer.path, layer))
    except MagnaError as error:
        layer.native, layer.count = Stored(None, is_readable=False), 0
        layer.warn(Message.of("view-unread", reason=str(error)))
    else:
        layer.native, layer.read = Stored(None), lambda: read_view(layer.path, layer)


def read_view(path: Path, layer: Layer) -> Iterator[Batch]:
    done = 0
    for batch in gdal.batches(path, {}, [], layer=layer.name, **OPEN_OPTIONS):
        yield Batch(np.arange(len(batch)) + done + 1, [], little_endian(batch.columns[-1]))
        done += len(batch)
