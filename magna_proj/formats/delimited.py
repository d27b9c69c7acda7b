"""Text tables in any usual encoding and with any usual separator."""

import bisect
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

from magna_proj.arrays import Floats
from magna_proj.catalog.text import guess_encoding
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.options import FileOptions
from magna_proj.formats.process import without_collecting
from magna_proj.formats.separators import SEPARATORS, likeliest_separator, split_line, usual_shape, with_tabs
from magna_proj.formats.table.base import SPACES, Dialect, Output, Stretch, TableFormat
from magna_proj.formats.table.numbers import readings
from magna_proj.formats.table.rows import Cell, Rows, as_text, is_empty
from magna_proj.messages import Message

_UNDECODED = re.compile("[\udc80-\udcff]")
_FORMULA = re.compile(r"\s*[-=+@].", re.DOTALL)
_BATCH = 1 << 20
_LONGEST_CELL = 1 << 26


class Text(TableFormat):
    title = Message("text table")
    has_types = False

    def is_always_data(self, path: Path) -> bool:
        return path.suffix.lower() == ".csv"

    def open(self, path: Path, options: FileOptions) -> "Delimited":
        return Delimited(path, options.encoding)

    def write(self, draft: Path, output: Output) -> None:
        writer = _Writer(output)
        with (
            without_collecting(),
            draft.open("w", encoding=writer.encoding, newline="", errors="surrogateescape") as file,
        ):
            for stretch in output.stretches:
                file.writelines(writer.lines(stretch))
        if writer.disarmed:
            output.source.notes.append(Message.of("formulas-disarmed", count=writer.disarmed))

    def reread(self, draft: Path, output: Output, places: list[int]) -> tuple[int, dict[int, list[Cell]]]:
        dialect = _dialect_of(output)
        return Delimited(draft, dialect.encoding, dialect.separator).rows_at(places)


class Delimited:
    def __init__(self, path: Path, encoding: str | None, separator: str | None = None) -> None:
        self.path, self.name = path, path.stem
        self.losses: list[Message] = []
        self.others: list[str] = []
        self.notes = [Message.of("separator-taken", separator=separator)] if separator else []
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        self.fraction_read = 0.0
        self.encoding = encoding or _encoding(path)
        with self._open() as file:
            lines = self._lines(file)[:200]
        if not "".join(lines).strip() or "\0" in "".join(lines):
            raise NothingToRead("it is empty, or is not text")
        newline = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
        excel_hint = re.fullmatch(r'"?sep=(.)"?\s*', lines[0].lstrip("\ufeff"), re.IGNORECASE)
        self.separator = separator or (excel_hint[1] if excel_hint else likeliest_separator(lines))
        self._present = [separator for separator in SEPARATORS if separator in "".join(lines)]
        self.dialect: Dialect | None = Dialect(self.encoding, self.separator, newline)
        self._shape = usual_shape(lines) if self.separator == "\t" and not separator else None
        if self._shape:
            self.notes.append(Message.of("blanks-as-tabs"))

    def alternatives(self) -> Iterator["Delimited"]:
        return (
            Delimited(self.path, self.encoding, separator) for separator in self._present if separator != self.separator
        )

    def _open(self) -> TextIO:
        return self.path.open(encoding=self.encoding, newline="", errors="surrogateescape")

    def _lines(self, file: TextIO) -> list[str]:
        try:
            return file.readlines(_BATCH)
        except UnicodeDecodeError as error:
            near = error.object[max(error.start - 20, 0) : error.end + 20].decode(self.encoding, "replace")
            raise MagnaError(
                "it is not all in {encoding}, as in {near!r}: mend that, or set --encoding",
                encoding=self.encoding,
                near=near,
            ) from error

    def batches(self) -> Iterator[Rows]:
        number, size = 1, self.path.stat().st_size
        with self._open() as file:
            while lines := self._lines(file):
                self.fraction_read = file.buffer.tell() / size
                lines = with_tabs(lines, self._shape) if self._shape else lines
                text = "".join(lines)
                rows = self._quoted(lines, file, number) if '"' in text else self._plain(lines, number)
                yield rows if text.isascii() or not _UNDECODED.search(text) else self._with_bad_bytes(rows)
                number += len(lines)

    def rows_at(self, places: list[int]) -> tuple[int, dict[int, list[Cell]]]:
        """The count of rows, and those at some places, from 0. The others are not divided into cells."""
        count, cells_at = 0, {}
        with self._open() as file:
            while lines := self._lines(file):
                is_by_line = '"' not in "".join(lines) or not any(line.count('"') % 2 for line in lines)
                rows = None if is_by_line else self._quoted(lines, file, 0).cells
                size = len(lines if rows is None else rows)
                for place in places[bisect.bisect_left(places, count) : bisect.bisect_left(places, count + size)]:
                    cells_at[place] = rows[place - count] if rows else self._cells(lines[place - count])
                count += size
        return count, cells_at

    def _cells(self, line: str) -> list[Cell]:
        return (self._quoted([line], io.StringIO(), 0) if '"' in line else self._plain([line], 0)).cells[0]

    def _plain(self, lines: list[str], number: int) -> Rows:
        raw = list(map(str.rstrip, lines, itertools.repeat("\r\n\x1a")))
        cells = map(str.split, raw, itertools.repeat(None if self.separator == SPACES else self.separator))
        return Rows(range(number, number + len(raw)), list(cells), raw)

    def _with_bad_bytes(self, rows: Rows) -> Rows:
        broken = dict(rows.broken)
        for position, line in enumerate(rows.raw or ()):
            if _UNDECODED.search(line):
                cell = next((text for text in rows.cells[position] if _UNDECODED.search(text)), line)
                shown = _UNDECODED.sub("\ufffd", cell)[:60]
                broken[rows.numbers[position]] = Message.of("cell-not-in-encoding", text=shown, encoding=self.encoding)
                rows.cells[position] = [_UNDECODED.sub("\ufffd", text) for text in rows.cells[position]]
        return rows._replace(broken=broken)

    def _quoted(self, lines: list[str], file: TextIO, number: int) -> Rows:
        """A quoted cell may run past the batch; ``lines`` then grows."""

        def reader(first: int) -> Any:
            def feed() -> Iterator[str]:
                yield from lines[first:]
                for line in file:
                    lines.append(line)
                    yield line

            source = (line.expandtabs(1).strip(" \r\n") for line in feed()) if self.separator == SPACES else feed()
            # Strict, since an unclosed quote would otherwise swallow the rows after it.
            return csv.reader(source, delimiter=self.separator, skipinitialspace=True, strict=True)

        numbers, cells, raw, broken = [], [], [], {}
        first, records = 0, reader(0)
        while (start := first + records.line_num) < len(lines):
            try:
                cells.append(next(records))
            except (csv.Error, UnicodeError):
                cells.append(split_line(lines[start], self.separator))
                if lines[start].count('"') % 2:
                    broken[number + start] = Message.of(
                        "of-the-row", clause=Message("has a quote that is not closed properly")
                    )
                first, records = start + 1, reader(start + 1)
            numbers.append(number + start)
            raw.append("".join(lines[start : first + records.line_num]).rstrip("\r\n\x1a"))
        return Rows(numbers, cells, raw, broken)


def _dialect_of(output: Output) -> Dialect:
    """With the byte-order mark, Excel shows accents right."""
    return output.source.dialect or Dialect("utf-8-sig", ";" if output.mark == "," else ",", "\r\n")


def disarmed(text: str) -> str:
    """A spreadsheet would run some texts as formulas once they are in a CSV."""
    return f"'{text}" if _FORMULA.match(text) and not readings(text) else text


class _Writer:
    """A text table's own cells come out as the bytes that they were."""

    def __init__(self, output: Output) -> None:
        self.columns, self.mark = output.columns, output.mark
        self.encoding, self.separator, self.newline = _dialect_of(output)
        self._typed = output.source.dialect is None
        self.disarmed = 0

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, float):
            return as_text(cell).replace(".", self.mark)
        if self._typed and isinstance(cell, str) and (text := disarmed(cell)) != cell:
            self.disarmed += 1
            return text
        return as_text(cell)

    def join(self, cells: list[Cell]) -> str:
        line = io.StringIO()
        plain = [self._text(cell) for cell in cells]
        csv.writer(line, delimiter=self.separator).writerow([*plain, ""])  # a lone empty cell would be quoted
        return line.getvalue().removesuffix(f"{self.separator}\r\n") if cells else ""

    def raw(self, rows: Rows) -> Iterable[str]:
        return rows.raw or map(self.join, rows.cells)

    def texts(self, values: list[Floats]) -> list[list[str]]:
        added = []
        for column, numbers in zip(self.columns, values, strict=True):
            texts = column.texts(numbers, self.mark)
            if self.separator == self.mark or column.is_text or (column.dms and self.separator != SPACES):
                texts = ['"' + text.replace('"', '""') + '"' if text else "" for text in texts]
            added.append(texts)
        return _with_marked_gaps(added) if self.separator == SPACES else added

    def lines(self, stretch: Stretch) -> Iterator[str]:
        separator, newline, rows, width = self.separator, self.newline, stretch.rows, stretch.width
        added = self.texts(stretch.results) if stretch.results else stretch.headings
        if not added:
            yield from (line + newline for line in self.raw(rows))
            return
        if set(map(len, rows.cells)) == {width}:
            yield newline.join(map(separator.join, zip(self.raw(rows), *added, strict=True))) + newline
            return
        for raw, row, new in zip(self.raw(rows), rows.cells, zip(*added, strict=True), strict=True):
            if len(row) == width or (separator == SPACES and row):
                yield f"{raw}{separator}{separator.join(new)}{newline}"
            elif not raw.strip():
                yield raw + newline
            elif len(row) < width:
                yield f"{raw}{separator * (width - len(row) + 1)}{separator.join(new)}{newline}"
            else:
                extra = [] if is_empty(row[width:]) else [self.join(row[width:])]
                yield separator.join([self.join(row[:width]), *new, *extra]) + newline


def _with_marked_gaps(columns: list[list[str]]) -> list[list[str]]:
    """Between blanks an empty cell does not show, and the next would take its place."""
    if all(map(all, columns)):
        return columns
    rows = ([text or '""' for text in row] if any(row) else row for row in zip(*columns, strict=True))
    return [list(column) for column in zip(*rows, strict=True)]


def _encoding(path: Path) -> str:
    """The first accent may come on the last line, so the file is searched for it."""
    with path.open("rb") as file:
        block = file.read(_BATCH)
        while block.isascii() and b"\0" not in block and (following := file.read(_BATCH)):
            block = following
        # A space after the file's last byte shows a character that is cut there to be broken.
        return guess_encoding(block + (file.read(4) if len(block) == _BATCH else b" "))


FORMAT = Text()
