"""Which parameter set a place takes."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.box import WORLD, Box
from magna_proj.catalog.datums import DATUMS
from magna_proj.storage import data_rows

BEYOND = -1
"""The zone code of a place that no set covers."""
LEFT_TO_PROJ = "PROJ"
UNSETTLED = -2
"""That of a cell that a border crosses."""


class Zone(NamedTuple):
    region: str
    placement: Literal["inside", "margin", "elsewhere"]


class Regions:
    """The boxes of one old datum, the margin around them, and what lies farther out.

    A box owns its west and south borders, so a point exactly on a seam takes the region to its north or
    east. A border with no neighbour belongs to its box.
    """

    borders = "boxes"

    def __init__(self, row: dict[str, str]) -> None:
        self.datum = DATUMS[row["datum"]]
        self.target = DATUMS[row["target"]]
        self.margin = float(row["margin"])
        self.elsewhere = row["elsewhere"]
        self.extent = self.datum.extent or WORLD
        rows = [box_row for box_row in data_rows("regions.csv") if box_row["datum"] == row["datum"]]
        self.boxes = [(box_row["region"], Box.from_row(box_row)) for box_row in rows]
        self.names = list(dict.fromkeys(name for name, _ in self.boxes))
        self.zones = [Zone(name, "inside") for name in self.names]
        self.zones += [Zone(name, "margin") for name in self.names]
        self.zones.append(Zone(self.elsewhere, "elsewhere"))
        self._box_codes = np.array([self.names.index(name) for name, _ in self.boxes], dtype=np.int8)
        self.region_of_zone = np.array([*range(len(self.names))] * 2 + [len(self.names), BEYOND], dtype=np.int8)
        """A number that zones of one parameter set share. The last is for ``BEYOND``."""
        self._per_degree, self._corner, self._cells = self._table()

    def _table(self) -> tuple[int, list[int], Integers]:
        """Cells to a degree, the first cell, and each cell's zone code; with a rim of unsettled cells all round."""
        tenths = np.round(np.array([box for _, box in self.boxes]) * 10, 6)
        first, last = np.ceil(tenths[:, :2]).astype(int), np.floor(tenths[:, 2:]).astype(int)
        corner = (first.min(axis=0) - 1).tolist()
        cells = np.full(last.max(axis=0) - corner + 1, UNSETTLED, dtype=np.int8)
        for code, low, high in zip(self._box_codes, first - corner, last - corner, strict=True):
            cells[low[0] : high[0], low[1] : high[1]] = code
        return 10, corner, cells

    def locate(self, longitude: Floats, latitude: Floats) -> Integers:
        """For each point an index into ``zones``, or ``BEYOND``."""
        columns, rows = self._cells.shape
        column = np.clip(np.floor(longitude * self._per_degree) - self._corner[0], 0, columns - 1)
        row = np.clip(np.floor(latitude * self._per_degree) - self._corner[1], 0, rows - 1)
        codes: Integers = self._cells.ravel().take((column * rows + row).astype(np.intp))
        unsettled = np.flatnonzero(codes == UNSETTLED)
        if unsettled.size:
            codes[unsettled] = self.locate_exactly(longitude[unsettled], latitude[unsettled])
        return codes

    def point_locator(self) -> Callable[[float, float], int]:
        """Return a quick function for one point of the extent. Its code is negative unless the zone is plain."""
        per_degree, (first_column, first_row), floor = self._per_degree, self._corner, math.floor
        cells = [column.data for column in self._cells]
        columns, rows = self._cells.shape

        def locate(longitude: float, latitude: float) -> int:
            column, row = floor(longitude * per_degree) - first_column, floor(latitude * per_degree) - first_row
            return cells[column][row] if 0 <= column < columns and 0 <= row < rows else UNSETTLED

        return locate

    def locate_exactly(self, longitude: Floats, latitude: Floats) -> Integers:
        # Rounded so that 0.5° from a border written in decimals is within the margin.
        distances = np.round([box.distance(longitude, latitude) for _, box in self.boxes], 12)
        nearest, distance = self._box_codes[distances.argmin(axis=0)], distances.min(axis=0)
        return self.by_distance(nearest, distance, longitude, latitude)

    def by_distance(self, nearest: Integers, distance: Floats, longitude: Floats, latitude: Floats) -> Integers:
        covered = self.extent.holds(longitude, latitude) & bool(self.elsewhere)
        return np.select(
            [distance == 0, distance <= self.margin, covered],
            [nearest, nearest + len(self.names), len(self.zones) - 1],
            BEYOND,
        )
