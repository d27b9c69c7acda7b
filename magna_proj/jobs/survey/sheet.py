"""A survey table: all the batches of the table reader, held at once."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError, naming, warn
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.choice import choose
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.pairs import Wanted
from magna_proj.formats.table.positions import read_numbers, read_pair
from magna_proj.formats.table.reader import Choose, Reader, open_reader
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import NO_ROWS, Faults, as_text, at_row
from magna_proj.jobs.tables.heights import Heights, Need
from magna_proj.jobs.tables.ledger import Ledger
from magna_proj.messages import Message
from magna_proj.survey.dates import decimal_year

# A figure such as an area rests on which rows are points.
_WORTH_A_WARNING = ("totals-row", "rows-headers", "rows-notes")


class SurveyTable:
    """Its points are the rows of data. Any cell of theirs that cannot be read is an error."""

    def __init__(self, reader: Reader, system: System | None) -> None:
        self._reader, self.block, self.choice = reader, reader.block, reader.choice
        self._batches, self.rows, ledger = list(reader.batches()), NO_ROWS, Ledger(reader, system)
        for points in self._batches:
            ledger.add(points, points.faults, np.isfinite(points.x))
            self.rows = self.rows.joined(points.rows.take(np.flatnonzero(points.is_data).tolist()))
        if ledger.first_fault or not self.rows.cells:
            raise ledger.refusal(may_skip=False) if ledger.first_fault else MagnaError("it has no rows")
        if self.choice.pair and self.choice.pair.shapes:
            title = self.block.title(self.choice.position[0])
            raise MagnaError("{column} holds lines or polygons, and points are needed", column=title)
        notes, warnings, _ = ledger.remarks()
        warn(note for note in notes if note.kind in _WORTH_A_WARNING)
        warn(Message.of("crs-column-alone", **said.values) if said.kind == "crs-column" else said for said in warnings)
        self.x, self.y = np.hstack([np.array([points.x, points.y])[:, points.is_data] for points in self._batches])
        self.used, self._taken = self.choice.titles(self.block), set(self.choice.position)
        """The columns taken, by role, for the summary."""
        if self.block.source.notes and not self.block.separator:
            self.used = {"sheet": self.block.source.name} | self.used

    @contextlib.contextmanager
    def _strictly(self) -> Iterator[Faults]:
        faults: Faults = {}
        yield faults
        if faults:
            raise MagnaError(at_row(self.rows.numbers[min(faults)], faults[min(faults)]))

    def texts(self, column: int) -> list[str]:
        return [as_text(cell).strip() for cell in self.rows.column(column)]

    def numbers(self, column: int) -> Floats:
        for block in (points.part.block for points in self._batches if column not in self.choice.heights):
            if block.meanings != self.block.meanings and column not in self.block.found_in(block):
                raise MagnaError(
                    Message.of("header-lacks", row=block.header.numbers[0], column=self.block.title(column))
                )
        with self._strictly() as faults:
            return read_numbers(self.block, self.rows, column, faults)

    def find(self, name: str, role: Role) -> int | None:
        if (column := self.block.find(name, role)) is not None:
            self.used[name] = self.block.title(column)
            self._taken.add(column)
        return column

    def required(self, name: str, role: Role) -> Floats:
        if (column := self.find(name, role)) is None:
            raise self.block.lacks(name)
        return self.numbers(column)

    def heights(self, need: Need, name: str = "z") -> Floats | None:
        heights = Heights(self._reader, need)
        with self._strictly() as faults:
            z = heights.read(self.rows, faults)
        warn(heights.notes())
        self.used |= {name: heights.title} if heights.title else {}
        return z

    def positions(self, wanted: Wanted) -> tuple[Floats, Floats]:
        """Return those of another pair of columns than the one that it was opened by."""
        choice = choose(self.block, wanted)
        assert choice.pair
        warn(choice.warnings)
        self.used |= choice.titles(self.block)
        self._taken.update(choice.position)
        with self._strictly() as faults:
            return read_pair(self.block, choice.pair, self.rows, faults)

    def ids(self) -> list[str]:
        """Return each point's name, or else its row."""
        names = [""] * self.x.size
        if self.choice.id is not None and self.choice.id not in self._taken:
            names, self.used = self.texts(self.choice.id), {"id": self.block.title(self.choice.id)} | self.used
        return [name or Message("row {number}", number=row) for name, row in zip(names, self.rows.numbers, strict=True)]

    def years(self, column: int, needed: Mask) -> Floats:
        """A row that is not needed takes the date of one that is."""
        years, cells = np.full(needed.size, np.nan), self.rows.column(column)
        with self._strictly() as faults:
            for at in np.flatnonzero(needed).tolist():
                try:
                    years[at] = decimal_year(cells[at])
                except UsageError as error:
                    faults[at] = self.block.title(column) + ": " + error.message
        return np.where(needed, years, np.fmax.reduce(years, initial=1900))

    def write(self, output: Path, results: dict[Column, Floats]) -> None:
        batches, done = [], 0
        for points in self._batches:
            spread = [np.full(points.x.size, None if column.is_text else np.nan) for column in results]
            for whole, values in zip(spread, results.values(), strict=True):
                whole[points.is_data] = values[done : done + points.is_data.sum()]
            batches.append((points, spread))
            done += points.is_data.sum()
        write_table(self._reader, output, list(results), batches)


@contextlib.contextmanager
def survey_table(
    path: Path, options: FileOptions, roles: str, lead: Choose, system: System | None = None
) -> Iterator[SurveyTable]:
    """``lead`` chooses the columns that make a row a point. An error names the file, and one about a point its row."""
    with naming(path):
        allowed = roles.split()
        if unknown := [name for name, given in options.columns.items() if given and name not in allowed]:
            raise UsageError(
                "no column has the role {role!r} here: choose from {names}", role=unknown[0], names=", ".join(allowed)
            )
        sheet = SurveyTable(open_reader(path, options, lead), system)
        try:
            yield sheet
        except CoordinateError as error:
            number, name = sheet.rows.numbers[error.index], sheet.ids()[error.index]
            raise error.at(Message.of("row-named", name=f"{number} (" + name + ")")) from None
