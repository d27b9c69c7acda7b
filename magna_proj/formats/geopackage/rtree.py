"""Filling a spatial index by writing its nodes, which is several times quicker than inserting box by box.

The layout is that of SQLite's R*Tree module. Boxes are packed by sort-tile-recursive, a part at a time, so that memory
stays flat.
"""

import math
import sqlite3
import struct

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.formats.geopackage.sql import quoted, run_on_pairs

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_PART = 100_000
_ROOT = 1


class RTree:
    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database = database
        self._nodes, self._parents, self._rows = (quoted(f"{name}_{end}") for end in ("node", "parent", "rowid"))
        (self._bytes,) = database.execute(f"SELECT length(data) FROM {self._nodes} WHERE nodeno = {_ROOT}").fetchone()
        self._capacity = (self._bytes - 4) // _CELL.itemsize
        for table in (self._nodes, self._parents, self._rows):
            database.execute(f"DELETE FROM {table}")
        self._waiting = bytearray()
        self._leaves: list[np.ndarray] = []
        self._last = _ROOT

    def add(self, ids: Integers, boxes: Floats) -> None:
        """Boxes are stored in single precision, rounded outwards."""
        known = ~np.isnan(boxes[:, 0])
        cells = np.empty(known.sum(), _CELL)
        outwards = np.array([-np.inf, np.inf] * 2, np.float32)
        cells["id"], cells["box"] = ids[known], np.nextafter(boxes[known].astype(np.float32), outwards)
        self._waiting += cells.tobytes()
        if len(self._waiting) >= _PART * _CELL.itemsize:
            self._leaves.append(self._pack(np.frombuffer(self._waiting, _CELL), self._rows))
            self._waiting = bytearray()

    def close(self) -> None:
        cells, table, depth = np.frombuffer(self._waiting, _CELL), self._rows, 0
        if self._leaves:
            cells = np.concatenate([*self._leaves, self._pack(cells, table)], dtype=_CELL)
            table, depth = self._parents, 1
        while cells.size > self._capacity:
            cells, table, depth = self._pack(cells, table), self._parents, depth + 1
        self._write(_ROOT, cells, depth)
        self._link(table, cells["id"], np.full(cells.size, _ROOT))

    def _pack(self, cells: np.ndarray, table: str) -> np.ndarray:
        """Write nodes for the cells. Returns one cell for each node."""
        count = math.ceil(cells.size / self._capacity)
        parents = np.empty(count, _CELL)
        if not count:
            return parents
        strip = np.argsort(np.argsort(cells["box"][:, 0])) // (self._capacity * math.ceil(math.sqrt(count)))
        cells = cells[np.lexsort((cells["box"][:, 2], strip))]
        starts = np.arange(0, cells.size, self._capacity)
        parents["id"] = self._last + 1 + np.arange(count)
        self._last += count
        for side, limit in enumerate((np.minimum, np.maximum) * 2):
            parents["box"][:, side] = limit.reduceat(cells["box"][:, side], starts)
        for number, start in zip(parents["id"].tolist(), starts.tolist(), strict=True):
            self._write(number, cells[start : start + self._capacity])
        self._link(table, cells["id"], np.repeat(parents["id"], self._capacity)[: cells.size])
        return parents

    def _write(self, number: int, cells: np.ndarray, depth: int = 0) -> None:
        data = struct.pack(">HH", depth, cells.size) + cells.tobytes()
        self._database.execute(f"INSERT INTO {self._nodes} VALUES (?, ?)", (number, data.ljust(self._bytes, b"\0")))

    def _link(self, table: str, ids: Integers, nodes: Integers) -> None:
        for part in np.array_split(np.argsort(ids), 1 + ids.size // 20_000):
            run_on_pairs(self._database, f"INSERT INTO {table} VALUES ?", ids[part].tolist(), nodes[part].tolist())
