"""The table reader: finding the header, the columns and the decimal mark, and reading numbers."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.formats import delimited, known_format
from magna_proj.formats.options import ColumnName, FileOptions
from magna_proj.formats.table.base import SPACES, Source, TableFormat
from magna_proj.formats.table.headers import ID, Role
from magna_proj.formats.table.layout import find_header, is_subheader, names_a_side
from magna_proj.formats.table.numbers import Ambiguous, is_missing, marks_shown, read_number, readings
from magna_proj.formats.table.rows import Cell, Rows, as_text, is_empty
from magna_proj.formats.table.short_rows import ShortRows
from magna_proj.messages import Message, both, counted, kind_of, label, listing
from magna_proj.storage import existing

Faults = dict[int, str]
"""What is wrong with the rows of a batch, by position."""
_SAMPLE = 200


class Table:
    def __init__(self, path: Path, options: FileOptions, source: Source | None = None) -> None:
        self.path, self.options = existing(path), options
        form = known_format(path) or delimited.FORMAT
        if not isinstance(form, TableFormat):
            raise MagnaError("a table is needed here (CSV, TXT, XLSX, XLS or ODS), not a {form}", form=form.title)
        self.source = source or form.open(path, options)
        self.text = self.source.dialect
        start = next(self.source.batches()).part(slice(_SAMPLE))
        below, has_header = find_header(start.cells, [str(each) for each in options.columns.values() if each])
        self._first_row = below
        while (
            has_header
            and self._first_row < min(below + 2, len(start.cells))
            and is_subheader(start.cells[self._first_row])
        ):
            self._first_row += 1
        self.preamble = start.part(slice(below - 1 if has_header else below))
        """The titles above the header."""
        self.header_row = start.part(slice(below - 1, self._first_row)) if has_header else None
        """With the rows of units or of other names under it, if there are any."""
        self.sample = start.part(slice(self._first_row, None))
        names = [as_text(cell).strip().lstrip("\ufeff") for cell in self.header_row.cells[0]] if self.header_row else []
        widths = [
            len(row) for row in self.sample.cells if not is_empty(row) and (not names or is_empty(row[len(names) :]))
        ]
        self.width = max([len(names), *widths])
        if self.text and self.text.separator == SPACES and not names:
            self.width = max(set(widths), key=lambda width: (widths.count(width), -width), default=0)
        self.header = names + [""] * (self.width - len(names))
        self.meaning = list(self.header)
        """Each header, with the point of the compass that a row under it names."""
        for row in self.header_row.cells[1:] if self.header_row else []:
            for index, cell in enumerate(row[: self.width]):
                if names_a_side(as_text(cell)):
                    self.meaning[index] += f" {cell}"
        self.used: dict[str, str] = {}
        """The columns taken, by role, for the summary."""
        self.numeric: list[int] = []
        """The columns of coordinates, whose decimal mark the results follow."""
        self._marks: dict[int, str | None] = {}
        self._searched: set[int] = set()
        self._short_rows: ShortRows | None = None
        for number, fault in start.broken.items():
            if number <= self._first_row and kind_of(fault) == "cell-not-in-encoding":
                raise MagnaError(at_row(number, fault))

    def alternatives(self) -> Iterator["Table"]:
        for source in self.source.alternatives():
            with contextlib.suppress(MagnaError):
                yield Table(self.path, self.options, source)

    def reference(self, column: int) -> str:
        """How to name a column on a command line: by its header where that needs no quotes."""
        header = self.header[column]
        is_unique = [each.casefold() for each in self.header].count(header.casefold()) == 1
        return header if is_unique and re.fullmatch(r"[^\W\d]\w*", header) else str(column + 1)

    def batches(self) -> Iterator[Rows]:
        """The rows under the header."""
        for number, rows in enumerate(self.source.batches()):
            rows = rows if number else rows.part(slice(self._first_row, None))
            if self.text and self.text.separator == SPACES:
                rows = rows._replace(cells=[_with_description(row, self.width - 1) for row in rows.cells])
            if rows.cells:
                yield rows

    def title(self, column: int) -> str:
        return (
            Message("{header!r} (column {column})", header=self.header[column], column=column + 1)
            if self.header[column]
            else Message("column {column}", column=column + 1)
        )

    @cached_property
    def _label_column(self) -> int | None:
        free = [index for index in range(self.width) if index not in self.numeric]
        named = [index for index in self.matching(ID) if index in free]
        return next(iter(named or [index for index in free if index == 0]), None)

    def labels(self, rows: Rows, where: Integers) -> list[str]:
        """Each row's number, and its name where it has one."""
        column, found = self._label_column, []
        for position in where.tolist():
            row = rows.cells[position]
            name = as_text(row[column]).strip() if column is not None and column < len(row) else ""
            found.append(label(rows.numbers[position], name))
        return found

    def named(self, name: ColumnName) -> int:
        """The column with this header, or this number counted from 1."""
        text = str(name).strip()
        for same in (str.strip, str.casefold, slug):
            found = [index for index, header in enumerate(self.header) if header and same(header) == same(text)]
            if len(found) == 1 and isinstance(name, str):
                return found[0]
        if text.isdecimal() and 1 <= int(text) <= self.width:
            return int(text) - 1
        raise MagnaError(
            "{name!r} is not one of its columns, or not just one; {columns}", name=name, columns=self.describe()
        )

    def describe(self) -> str:
        sheets = (
            " " + Message("(other sheets: {names}; see --sheet)", names=listing(self.source.others))
            if self.source.others
            else ""
        )
        if self.header_row is None:
            return Message(
                "it has {count} and no header, so name them by number{sheets}",
                count=counted(self.width, "column"),
                sheets=sheets,
            )
        return Message(
            "its columns are {names}{sheets}",
            names=listing((each[:60] for each in self.header if each), most=40),
            sheets=sheets,
        )

    def matching(self, role: Role) -> list[int]:
        """The columns whose header says the role, the plainest first."""
        strengths = {index: role.strength(self.meaning[index]) for index in range(self.width)}
        return sorted((index for index in strengths if strengths[index]), key=lambda index: -strengths[index])

    def find(self, name: str, role: Role, *, required: bool = True) -> int | None:
        """The column that the user gave for ``name``, else the only one whose header says the role."""
        given = self.options.columns.get(name)
        found = self.matching(role) if given is None else [self.named(given)]
        if len(found) > 1:
            raise MagnaError(
                "{names} could each be {name}: say which with {option}",
                names=both(map(self.title, found)),
                name=name,
                option=option(name),
            )
        if required and not found:
            raise MagnaError(
                "it has no column for {name}; {columns}; say which with {option}",
                name=name,
                columns=self.describe(),
                option=option(name),
            )
        if found:
            self.used[name] = self.title(found[0])
        return next(iter(found), None)

    def decimal_mark(self, column: int, *, by_separator: bool = True) -> str | None:
        """What the column shows, else what the other columns show, else what a comma as separator implies."""
        if self.options.decimal:
            return {"point": ".", "comma": ","}[self.options.decimal]
        if column not in self._marks:
            shown = marks_shown(self.sample.column(column)) or marks_shown(itertools.chain(*self.sample.cells))
            self._marks[column] = shown.pop() if len(shown) == 1 else None
        implied = "." if by_separator and self.text and self.text.separator == "," else None
        return self._marks[column] or implied

    def numbers(self, rows: Rows, column: int, faults: Faults, *, by_separator: bool = True) -> Floats:
        """NaN for an empty cell, and for one that cannot be read, which is entered in ``faults``."""
        cells = rows.column(column)
        mark = self.decimal_mark(column, by_separator=by_separator)
        if (values := plain_numbers(cells, mark)) is not None:
            return values
        values = np.full(len(cells), np.nan)
        for position, cell in enumerate(cells):
            try:
                if not is_missing(cell):
                    values[position] = self._number(cell, column, by_separator)
            except MagnaError as error:
                faults.setdefault(position, self.title(column) + ": " + error.message)
        return values

    def _number(self, cell: Cell, column: int, by_separator: bool) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return cell
        mark = self.decimal_mark(column, by_separator=by_separator)
        try:
            return read_number(str(cell), mark, forced=bool(self.options.decimal))
        except Ambiguous:
            if column in self._searched:
                raise
            # The sample did not tell; a later row may.
            self._searched.add(column)
            shown = next(filter(None, (marks_shown(rows.column(column)) for rows in self.batches())), set[str]())
            if len(shown) != 1:
                raise
            self._marks[column] = shown.pop()
            return read_number(str(cell), self._marks[column])

    def watch_short_rows(self, columns: tuple[int, ...]) -> None:
        """From now on, a short row is a fault if its cells have slid out of these columns."""
        if self.text:
            self._short_rows = ShortRows(self.sample, columns)

    def check_rows(self, rows: Rows, faults: Faults) -> None:
        """A row with too many cells has a separator inside a value, so its columns are out of step."""
        if rows.broken:
            faults.update({at: rows.broken[number] for at, number in enumerate(rows.numbers) if number in rows.broken})
        lengths = set(map(len, rows.cells))
        if self._short_rows and min(lengths, default=self.width) < self._short_rows.width:
            for position, row in enumerate(rows.cells):
                if len(row) < self._short_rows.width and self._short_rows.has_slid(row):
                    cells = counted(len(row), "cell")
                    faults[position] = Message(
                        "it has {cells} of {width}, and they seem out of step",
                        cells=cells,
                        width=self._short_rows.width,
                    )
        if max(lengths, default=0) > self.width:
            for position, row in enumerate(rows.cells):
                if not is_empty(row[self.width :]):
                    faults[position] = Message(
                        "it has {count} cells, and the table has {width} columns", count=len(row), width=self.width
                    )


def _with_description(row: list[Cell], last: int) -> list[Cell]:
    """In a file divided by spaces the last column may have spaces in it, but not after a number."""
    return [*row[:last], " ".join(row[last:])] if row[last + 1 :] and not readings(row[last]) else row


def option(role: str, column: str = "") -> str:
    return f"--{role} {column}".strip() if role in ("x", "y", "z") else f"--column {role}={column or 'NAME'}"


def at_row(number: int | str, fault: str) -> str:
    """A fault of the row itself goes on from its name, and any other follows a comma."""
    if kind_of(fault) == "of-the-row":
        return Message.of("row-named", name=number) + " " + fault
    return Message("row {number}, {fault}", number=number, fault=fault)


def plain_numbers(cells: list[Cell], mark: str | None) -> Floats | None:
    """A whole column at once, when every cell is a finite number without grouping."""
    try:
        joined = "\n".join(cells)
    except TypeError:
        return np.array(cells, dtype=float) if all(type(cell) is float for cell in cells) else None
    if "_" in joined or ("." in joined and mark != ".") or not joined.isascii():
        return None
    try:
        values = np.array(joined.replace(",", ".").split("\n") if mark == "," else cells, dtype=float)
    except ValueError:
        return None
    return values if values.size == len(cells) and np.isfinite(values).all() else None
