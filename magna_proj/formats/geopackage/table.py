"""A GeoPackage's layer as SQLite has it. Only the attributes that name its features and their towns are read."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from magna_proj.catalog.text import decode
from magna_proj.formats.geopackage import blobs
from magna_proj.formats.geopackage.sql import quoted
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.layer import Batch, batch_size
from magna_proj.formats.vector.wkb import little_endian
from magna_proj.paths import open_database

OPEN_OPTIONS = {"IMMUTABLE": "YES", "LIST_ALL_TABLES": "YES"}


class SqlTable(NamedTuple):
    name: str
    geometry: str
    key: str | None
    """None for a view, whose geometries change with its tables'."""
    label: str | None = None
    towns: tuple[str, ...] = ()
    is_readable: bool = True
    """A view may call a function that neither SQLite nor GDAL has here."""

    def batches(self, path: Path, count: int) -> Iterator[Batch]:
        if self.key:
            yield from self._rows(path, self.key, batch_size(count, path.stat().st_size))
        elif self.is_readable:
            yield from self._view(path)

    def _rows(self, path: Path, key: str, size: int) -> Iterator[Batch]:
        texts = ", ".join(f"CAST({quoted(name)} AS BLOB)" if name else "NULL" for name in (self.label, *self.towns))
        with open_database(path) as source:
            cursor = source.execute(f"SELECT {key}, {quoted(self.geometry)}, {texts} FROM {quoted(self.name)}")
            while fetched := cursor.fetchmany(size):
                ids, shapes, *columns = zip(*fetched, strict=True)
                yield Batch(np.array(ids), list(map(_as_text, columns)), blobs.to_wkb(list(shapes)))

    def _view(self, path: Path) -> Iterator[Batch]:
        """GDAL reads it, as it has the functions on geometries that a view may call."""
        done = 0
        for batch in gdal.batches(path, {}, [], layer=self.name, **OPEN_OPTIONS):
            yield Batch(np.arange(len(batch)) + done + 1, [pa.nulls(len(batch))], little_endian(batch.columns[-1]))
            done += len(batch)


def _as_text(values: tuple[bytes | None, ...]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except pa.ArrowInvalid:
        return pa.array([value and decode(value + b" ") for value in values], pa.string())
