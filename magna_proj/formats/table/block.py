"""One block of a table: what its columns are called, and what its first rows hold."""

import itertools
import re
from functools import cache, cached_property, partial

from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.formats.options import ColumnName, FileOptions
from magna_proj.formats.table.base import SPACES, Source
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.layout import Header, usual_rows
from magna_proj.formats.table.numbers import is_missing, marks_shown, only_mark
from magna_proj.formats.table.rows import Cell, Rows, as_text, is_empty
from magna_proj.messages import Message, advised, both, counted, listing

Columns = tuple[int, ...]


class Block:
    """It has ``titles``, a ``header`` and a ``sample`` of its data; and a name, or "", for each column."""

    def __init__(self, source: Source, options: FileOptions, rows: Rows, start: int, header: Header) -> None:
        """``rows`` are its first, of which the header or else the data begins at ``start``."""
        self.source, self.options = source, options
        self.separator = source.dialect.separator if source.dialect else None
        self.titles, self.header = rows.part(slice(start)), rows.part(slice(start, start + header.rows))
        below = rows.part(slice(start + header.rows, None))
        self.sample = below.take(usual_rows(below.cells))
        self._texts: dict[int, list[str]] = {}
        self.width = self._width(len(header.names))
        self.names, self.meanings = (texts + [""] * (self.width - len(texts)) for texts in header[:2])
        self.unheaded = sum(bool(self.texts(column)) for column in range(len(header.names) or self.width, self.width))
        """How many columns with values go on past the end of its header."""
        self._marks: dict[int, str | None] = {}
        self.mark_further_on = cache(partial(_mark_further_on, source))

    def _width(self, headed: int) -> int:
        """Under a header, a row may be longer only by empty cells, unless all are as long."""
        rows, widths = self.sample.cells, list(map(len, self.sample.cells))
        if self.separator == SPACES:  # its last column may have spaces in it
            return headed or max(set(widths), key=lambda width: (widths.count(width), -width), default=0)
        if headed and (len(rows) < 3 or len(set(widths)) > 1 or self.has_split_decimals(rows[0])):
            widths = [len(row) for row in rows if is_empty(row[headed:])]
        return max([headed, *widths])

    def has_split_decimals(self, row: list[Cell]) -> bool:
        """Whether it has two pairs of whole numbers on end, as two coordinates with decimal commas would give."""
        return self.separator == "," and bool(re.search(r",(\s*-?\d+,\d+,){2}", f",{','.join(row)},"))

    def texts(self, column: int) -> list[str]:
        """Return the cells of the sample that hold something."""
        if column not in self._texts:
            self._texts[column] = [as_text(cell).strip() for cell in self.sample.column(column) if not is_missing(cell)]
        return self._texts[column]

    def mark(self, column: int) -> str | None:
        """Return the decimal mark that the user gave, else what the column shows, else what the others show."""
        if self.options.decimal:
            return {"point": ".", "comma": ","}[self.options.decimal]
        if column not in self._marks:
            own = self.sample.column(column)
            self._marks[column] = only_mark(own) if marks_shown(own) else self._mark_of_all
        return self._marks[column]

    @cached_property
    def _mark_of_all(self) -> str | None:
        return only_mark(itertools.chain(*self.sample.cells))

    def matching(self, role: Role) -> list[int]:
        """Return the columns whose header says the role, the plainest first."""
        strengths = list(map(role.strength, self.meanings))
        return sorted((column for column in range(self.width) if strengths[column]), key=lambda at: -strengths[at])

    def has(self, pair: tuple[Role, Role]) -> bool:
        return all(map(self.matching, pair))

    def named(self, name: ColumnName) -> int:
        """Return the column with this header, or this number counted from 1."""
        text = str(name).strip()
        for same in (str.strip, str.casefold, slug):
            found = [column for column, own in enumerate(self.names) if own and same(own) == same(text)]
            if len(found) == 1 and isinstance(name, str):
                return found[0]
        if text.isdecimal() and 1 <= int(text) <= self.width:
            return int(text) - 1
        raise MagnaError(
            "{name!r} is not one of its columns, or not just one; {columns}", name=name, columns=self.describe()
        )

    def found_in(self, other: "Block") -> dict[int, int]:
        """Return, for each column, the one of another block with the same header. Only h and H differ by their case."""
        own, theirs = (
            [name if name in "hH" else name.casefold() for name in block.meanings] for block in (self, other)
        )
        return {column: theirs.index(name) for column, name in enumerate(own) if theirs.count(name) == 1}

    def given(self, role: str) -> int | None:
        name = self.options.columns.get(role)
        return None if name is None else self.named(name)

    def find(self, name: str, role: Role) -> int | None:
        """Return the column that the user gave for ``name``, else the only one whose header says the role."""
        given = self.given(name)
        return self.only(name, self.matching(role)) if given is None else given

    def only(self, name: str, columns: list[int]) -> int | None:
        if len(columns) > 1:
            titles = both(map(self.title, columns))
            raise MagnaError(
                "{names} could each be {name}: say which with {option}", names=titles, name=name, option=option(name)
            )
        return next(iter(columns), None)

    def lacks(self, name: str) -> MagnaError:
        return MagnaError(
            "it has no column for {name}; {columns}; say which with {option}",
            name=name,
            columns=self.describe(),
            option=option(name),
        )

    def title(self, column: int) -> str:
        if self.names[column]:
            return Message("{header!r} (column {column})", header=self.names[column], column=column + 1)
        return Message("column {column}", column=column + 1)

    def reference(self, column: int) -> str:
        """Return how to name a column on a command line: by its header where that needs no quotes."""
        name = self.names[column]
        is_unique = [other.casefold() for other in self.names].count(name.casefold()) == 1
        return name if is_unique and re.fullmatch(r"[^\W\d]\w*", name) else str(column + 1)

    def describe(self) -> str:
        sheets = ""
        if self.source.others:
            sheets = " " + Message("(other sheets: {names}; see --sheet)", names=listing(self.source.others))
        if not any(self.names):
            count = counted(self.width, "column")
            return Message("it has {count} and no header, so name them by number{sheets}", count=count, sheets=sheets)
        names = listing((name[:60] for name in self.names if name), most=40)
        return Message("its columns are {names}{sheets}", names=names, sheets=sheets)


def _mark_further_on(source: Source, column: int) -> str | None:
    return only_mark(next(filter(marks_shown, (rows.column(column) for rows in source.batches())), []))


def option(role: str, column: str = "") -> str:
    if role in ("x", "y", "z"):
        return advised(role, column)
    return advised("column", f"{role}={column or 'NAME'}")
