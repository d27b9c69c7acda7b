"""Telling a row whose last cells are left out from one whose cells have slid into the wrong columns."""

import re
import statistics

from magna_proj.formats.table.numbers import readings
from magna_proj.formats.table.rows import Cell, Rows, is_empty


class ShortRows:
    """Learns from the first rows of the usual length what each column's numbers are like."""

    def __init__(self, sample: Rows, columns: tuple[int, ...]) -> None:
        rows = [row for row in sample.cells if not is_empty(row)]
        lengths = sorted(map(len, rows))
        self.width = lengths[len(lengths) * 3 // 4] if lengths else 0
        self._columns = columns
        self._typical: dict[int, float] = {}
        for column in range(self.width):
            values = [_number(row[column]) for row in rows if len(row) >= self.width]
            if known := [value for value in values if value is not None]:
                self._typical[column] = statistics.median(known)

    def has_slid(self, row: list[Cell]) -> bool:
        return any(
            self._belongs_further_on(row, column) or self._ends_earlier_cell(row, column) for column in self._columns
        )

    def _belongs_further_on(self, row: list[Cell], column: int) -> bool:
        value = _number(row[column]) if column < len(row) else None
        if value is None or column not in self._typical:
            return False
        own = abs(value - self._typical[column])
        later = [
            self._typical[each]
            for each in range(column + 1, column + 1 + self.width - len(row))
            if each in self._typical
        ]
        return any(abs(value - typical) < own / 5 for typical in later)

    def _ends_earlier_cell(self, row: list[Cell], column: int) -> bool:
        """Its coordinate has been glued to the cell before."""
        glued = re.search(r"\S\s+(\S+)$", str(row[column - 1]).strip()) if 0 < column <= len(row) else None
        value, typical = _number(glued[1]) if glued else None, self._typical.get(column)
        return bool(value and typical and abs(value) > 20 and abs(value - typical) < 0.05 * abs(typical))


def _number(cell: Cell) -> float | None:
    return min(readings(str(cell)).values(), key=abs, default=None)
