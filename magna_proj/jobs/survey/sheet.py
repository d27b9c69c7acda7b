"""A survey table, small enough to be held whole."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import Kind, System
from magna_proj.errors import CoordinateError, MagnaError, UsageError, naming, warn
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.choice import find_positions, open_positions
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.crs_columns import Watch
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.numbers import readings
from magna_proj.formats.table.pairs import Wanted, filled_cells
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import Rows, as_text, is_empty
from magna_proj.formats.table.table import Faults, Table, at_row
from magna_proj.formats.table.totals import is_totals
from magna_proj.messages import Message
from magna_proj.survey.dates import decimal_year


class SurveyTable:
    """Its points are the rows that are not empty. Any cell that cannot be read is an error."""

    def __init__(self, path: Path, options: FileOptions, roles: str, system: System | None) -> None:
        allowed = roles.split()
        if unknown := [name for name, given in options.columns.items() if given and name not in allowed]:
            raise UsageError(
                "no column has the role {role!r} here: choose from {names}", role=unknown[0], names=", ".join(allowed)
            )
        self.table = _likeliest_table(path, options, system)
        self._all = _whole(self.table)
        filled = [position for position, row in enumerate(self._all.cells) if not is_empty(row)]
        self._kept = [position for position in filled if not is_totals(self._all.cells[position])]
        self.rows = self._all.take(self._kept)
        if not self._kept:
            raise MagnaError("it has no rows")
        warn(
            Message.of("totals-row", row=self._all.numbers[position]) for position in sorted({*filled} - {*self._kept})
        )
        if self.table.source.notes and not self.table.text:
            self.table.used["sheet"] = self.table.source.name

    def _raise(self, faults: Faults) -> None:
        if faults:
            raise MagnaError(at_row(self.rows.numbers[min(faults)], faults[min(faults)]))

    def texts(self, column: int) -> list[str]:
        return [as_text(cell).strip() for cell in self.rows.column(column)]

    def ids(self) -> list[str]:
        """From the id column, else the first column that says it, else the row numbers."""
        given = self.table.options.columns.get("id")
        columns = [self.table.named(given)] if given else self.table.matching(headers.ID)
        first_is_free = self.table.header[0] and not any(
            self.table.title(0) in title for title in self.table.used.values()
        )
        if not columns and first_is_free:
            columns = [0]
        if not columns:
            return [Message("row {number}", number=number) for number in self.rows.numbers]
        self.table.used = {"id": self.table.title(columns[0])} | self.table.used
        return [
            text or Message("row {number}", number=number)
            for text, number in zip(self.texts(columns[0]), self.rows.numbers, strict=True)
        ]

    def numbers(self, column: int) -> Floats:
        faults: Faults = {}
        self.table.watch_short_rows((column,))
        self.table.check_rows(self.rows, faults)
        values = self.table.numbers(self.rows, column, faults)
        self.table.numeric.append(column)
        self._raise(faults)
        return values

    def years(self, column: int, needed: np.ndarray) -> Floats:
        """A row that is not needed takes the date of one that is."""
        years = np.full(needed.size, np.nan)
        for position, cell in enumerate(self.rows.column(column)):
            try:
                if needed[position]:
                    years[position] = decimal_year(cell)
            except UsageError as error:
                self._raise({position: self.table.title(column) + ": " + error.message})
        return np.where(needed, years, np.fmax.reduce(years, initial=1900))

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
        self, crs: System | Kind, names: tuple[str, str] = ("x", "y"), qualifiers: str = "", unless: str = ""
    ) -> tuple[Floats, Floats]:
        """In a system, or in an unknown one of some kind."""
        faults: Faults = {}
        system, kind = (crs, crs.kind) if isinstance(crs, System) else (None, crs)
        positions = find_positions(self.table, Wanted(kind, names, qualifiers, unless), system)
        if positions.pair.shapes:
            raise MagnaError(
                "{column} holds lines or polygons, and points are needed", column=self.table.title(positions.pair.x[0])
            )
        x, y = positions.read(self.rows, faults)
        self._raise(faults)
        warn(positions.warnings)
        if system:
            watch = Watch(self.table, system)
            watch.add(self.rows)
            warn(Message.of("crs-column-alone", **warning.values) for warning in watch.warnings())
        return x, y

    def write(self, output: Path, results: dict[Column, Floats]) -> None:
        spread = [np.full(len(self._all.cells), None if result.is_text else np.nan) for result in results]
        for whole, values in zip(spread, results.values(), strict=True):
            whole[self._kept] = values
        write_table(self.table, output, list(results), [(self._all, spread)])


def _whole(table: Table) -> Rows:
    numbers: list[int] = []
    cells, raw = [], []
    broken: dict[int, str] = {}
    for rows in table.batches():
        numbers += rows.numbers
        cells += rows.cells
        raw += rows.raw or []
        broken |= rows.broken
    return Rows(numbers, cells, raw if table.text else None, broken)


def _likeliest_table(path: Path, options: FileOptions, system: System | None) -> Table:
    """By its coordinates where their CRS is known; else the first sheet with numbers under headers that we know."""
    if system:
        with contextlib.suppress(MagnaError):
            return Table(path, options, open_positions(path, options, Wanted(system.kind), system).table.source)
    first = Table(path, options)

    def has_data(table: Table) -> bool:
        numeric = sum(any(map(readings, filled_cells(table, column))) for column in range(table.width))
        return numeric >= 2 and any(map(headers.is_known, table.header))

    return first if has_data(first) else next(filter(has_data, first.alternatives()), first)


@contextlib.contextmanager
def survey_table(path: Path, options: FileOptions, roles: str, system: System | None = None) -> Iterator[SurveyTable]:
    """While it is open, an error names the file, and one about a point names its row."""
    with naming(path):
        sheet = SurveyTable(path, options, roles, system)
        try:
            yield sheet
        except CoordinateError as error:
            number, name = sheet.rows.numbers[error.index], sheet.ids()[error.index]
            raise error.at(Message.of("row-named", name=f"{number} (" + name + ")")) from None
