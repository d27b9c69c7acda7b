"""Rows of cells, as a text file or a workbook gives them."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from magna_proj.messages import Message, kind_of

Cell = Any
"""Text from a text file; text, a number, a truth value or a date from a workbook."""


Faults = dict[int, str]
"""What is wrong with the rows of a batch, by position."""


class Rows(NamedTuple):
    numbers: Sequence[int]
    """As the user sees them: lines of a file, rows of a sheet."""
    cells: list[list[Cell]]
    raw: list[str] | None
    """Each row of a text file as it was written, without its line end."""
    broken: Mapping[int, str] = {}
    """By row number, what kept a row from being divided into cells or decoded."""

    def part(self, which: slice) -> "Rows":
        return Rows(self.numbers[which], self.cells[which], None if self.raw is None else self.raw[which], self.broken)

    def joined(self, more: "Rows") -> "Rows":
        raw = None if more.raw is None else (self.raw or []) + more.raw
        return Rows([*self.numbers, *more.numbers], self.cells + more.cells, raw, {**self.broken, **more.broken})

    def take(self, positions: list[int]) -> "Rows":
        return Rows(
            [self.numbers[each] for each in positions], [self.cells[each] for each in positions], None, self.broken
        )

    def column(self, index: int) -> list[Cell]:
        try:
            return list(map(operator.itemgetter(index), self.cells))
        except IndexError:
            return [row[index] if index < len(row) else "" for row in self.cells]


NO_ROWS = Rows([], [], None)


def as_text(cell: Cell) -> str:
    """A workbook stores 12 as 12.0."""
    return f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 else str(cell)


def is_empty(row: list[Cell]) -> bool:
    return not any(str(cell).strip() for cell in row)


def at_row(number: int | str, fault: str) -> str:
    """A fault of the row itself goes on from its name, and any other follows a comma."""
    if kind_of(fault) == "of-the-row":
        return Message.of("row-named", name=number) + " " + fault
    return Message("row {number}, {fault}", number=number, fault=fault)
