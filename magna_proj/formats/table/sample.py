"""The rows of a written table that a second reader looks for, and the results that they must have."""

import contextlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magna_proj.catalog.angles import read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Declared, Found, Meant, Vertices
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.rows import Cell

_WHOLE, _SPREAD = 500, 12  # rows of a batch
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
_TEXT_DECIMALS = 6
_COLUMNS_APART = 1e14  # more than any result has units
_SECONDS_DECIMALS = 8  # of a degree, which the last printed digit of a second is finer than


class RowSample:
    """It takes from every batch. A result is counted in units of its last digit, and must read back within one."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns, self._count = columns, 0
        self._rows: dict[int, list[Any]] = {}
        self._starts: dict[int, int] = {}

    def skip(self, count: int) -> None:
        """Pass rows of titles and headers."""
        self._count += count

    def add(self, values: list[NDArray[Any]], start: int) -> None:
        """Take each column's results in the next rows, where they begin at the cell ``start``."""
        size = len(values[0])
        taken = size if self._count + size <= _WHOLE else min(size, _SPREAD)
        for position in np.linspace(0, size - 1, taken).round().astype(int).tolist():
            self._rows[self._count + position] = [column[position] for column in values]
            self._starts[self._count + position] = start
        self._count += size

    @property
    def places(self) -> list[int]:
        return list(self._rows)

    def meant(self) -> Meant:
        places = np.array(self.places, np.int64)
        vertices = self._numbers(self._rows)
        return Meant(crs=None, count=self._count, places=places, ids=places + 1, vertices=vertices, noun="row")

    def found(self, count: int, rows: dict[int, list[Cell]]) -> Found:
        results = {place: cells[self._starts[place] :] for place, cells in rows.items()}
        return Found(crs=Declared.NO_CRS, count=count, vertices=self._numbers(results), rounding=1)

    def _numbers(self, rows: dict[int, list[Any]]) -> Vertices:
        """Those of each column lie far from the others', so that two results cannot change places."""
        numbers = [
            (place, value, index)
            for place, cells in rows.items()
            for index, (column, cell) in enumerate(zip(self._columns, cells, strict=False))
            for value in _values(column, cell)
        ]
        places, values, indices = np.array(numbers, float).reshape(-1, 3).T
        return Vertices(places.astype(np.int64), np.array([values + indices * _COLUMNS_APART]))


def _values(column: Column, cell: Any) -> list[float]:
    if column.is_text:
        return [float(each) * 10**_TEXT_DECIMALS for each in _NUMBER.findall(str(cell or ""))]
    if isinstance(cell, str):
        with contextlib.suppress(ValueError, MagnaError):
            cell = read_angle(cell, column.dms).degrees if column.dms else float(cell.replace(",", "."))
    if not isinstance(cell, float | int | np.number):
        return []
    return [float(cell) * 10 ** (_SECONDS_DECIMALS if column.dms else column.decimals)]
