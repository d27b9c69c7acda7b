"""A survey table, small enough to be held whole."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import Kind
from magna_proj.catalog.text import slug
from magna_proj.errors import CoordinateError, MagnaError, UsageError, naming
from magna_proj.formats.table import headers
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.options import TableOptions
from magna_proj.formats.table.positions import Positions
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import Rows, as_text, is_empty
from magna_proj.formats.table.table import Faults, Table

_SUMMARIES = ("total", "totales", "suma", "sum", "promedio", "average")


class SurveyTable:
    """Its points are the rows that are not empty. Any cell that cannot be read is an error."""

    def __init__(self, path: Path, options: TableOptions, roles: str) -> None:
        if unknown := [name for name, given in options.columns.items() if given and name not in roles.split()]:
            raise UsageError(f"no column has the role {unknown[0]!r} here: choose from {', '.join(roles.split())}")
        self.table = Table(path, options)
        batches = list(self.table.batches())
        raw = [line for rows in batches for line in rows.raw or ()] if self.table.text else None
        numbers = [number for rows in batches for number in rows.numbers]
        self._all = Rows(numbers, [row for rows in batches for row in rows.cells], raw)
        self._kept = [position for position, row in enumerate(self._all.cells) if not is_empty(row)]
        self.rows = Rows([self._all.numbers[i] for i in self._kept], [self._all.cells[i] for i in self._kept], None)
        if not self._kept:
            raise MagnaError("it has no rows")
        for number, row in zip(self.rows.numbers, self.rows.cells, strict=True):
            if slug(str(row[0])) in _SUMMARIES:
                raise MagnaError(f"row {number} is a {row[0]} row, not a point: remove it")

    def _raise(self, faults: Faults) -> None:
        if faults:
            raise MagnaError(f"row {self.rows.numbers[min(faults)]}, {faults[min(faults)]}")

    def texts(self, column: int) -> list[str]:
        return [as_text(cell).strip() for cell in self.rows.column(column)]

    def ids(self) -> list[str]:
        """From the id column, else the first column that says it, else the row numbers."""
        given = self.table.options.columns.get("id")
        found = [self.table.named(given)] if given else self.table.matching(headers.ID)
        first_is_free = self.table.header[0] and not any(
            self.table.title(0) in each for each in self.table.used.values()
        )
        if not found and first_is_free:
            found = [0]
        if not found:
            return [f"row {number}" for number in self.rows.numbers]
        self.table.used = {"id": self.table.title(found[0])} | self.table.used
        return [text or f"row {number}" for text, number in zip(self.texts(found[0]), self.rows.numbers, strict=True)]

    def numbers(self, column: int) -> Floats:
        faults: Faults = {}
        self.table.check_widths(self.rows, faults)
        values = self.table.numbers(self.rows, column, faults)
        self.table.numeric.append(column)
        self._raise(faults)
        return values

    def required(self, name: str, role: Role) -> Floats:
        column = self.table.find(name, role)
        assert column is not None
        return self.numbers(column)

    def optional(self, name: str, role: Role) -> Floats | None:
        column = self.table.find(name, role, required=False)
        return None if column is None else self.numbers(column)

    def has(self, pair: tuple[Role, Role]) -> bool:
        return all(self.table.matching(role) for role in pair)

    def positions(
        self, kind: Kind, names: tuple[str, str] = ("x", "y"), qualifiers: str = "", unless: str = ""
    ) -> tuple[Floats, Floats]:
        faults: Faults = {}
        positions = Positions(self.table, kind, names, qualifiers, unless)
        x, y = positions.read(self.rows, faults)
        self._raise(faults)
        return x, y

    def write(self, output: Path, results: dict[Column, Floats], *, overwrite: bool) -> None:
        spread = np.full((len(results), len(self._all.cells)), np.nan)
        spread[:, self._kept] = list(results.values())
        write_table(self.table, output, list(results), [(self._all, list(spread))], overwrite=overwrite)


@contextlib.contextmanager
def survey_table(path: Path, options: TableOptions, roles: str) -> Iterator[SurveyTable]:
    """While it is open, an error names the file, and one about a point names its row."""
    with naming(path):
        sheet = SurveyTable(path, options, roles)
        try:
            yield sheet
        except CoordinateError as error:
            raise MagnaError(
                f"row {sheet.rows.numbers[error.index]} ({sheet.ids()[error.index]}) {error.reason}"
            ) from None
