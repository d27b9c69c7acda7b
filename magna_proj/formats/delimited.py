"""Text tables in any usual encoding and with any usual separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from magna_proj.catalog.text import guess_encoding
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.table.numbers import readings
from magna_proj.formats.table.rows import Rows

SPACES = " "
_BATCH = 1 << 19
_LONGEST_CELL = 1 << 26


class Delimited:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.name = path, path.stem
        self.losses: list[str] = []
        self.fraction_read = 0.0
        self.encoding = encoding or _encoding(path)
        with self._open() as file:
            lines = self._lines(file)[:200]
        if not "".join(lines).strip() or "\0" in "".join(lines):
            raise NothingToRead("it is empty, or is not text")
        self.newline = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
        excel_hint = re.fullmatch(r'"?sep=(.)"?\s*', lines[0].lstrip("\ufeff"), re.IGNORECASE)
        self.separator = excel_hint[1] if excel_hint else _separator(lines)

    def _open(self) -> TextIO:
        return self.path.open(encoding=self.encoding, newline="")

    def _lines(self, file: TextIO) -> list[str]:
        try:
            return file.readlines(_BATCH)
        except UnicodeDecodeError as error:
            near = error.object[max(error.start - 20, 0) : error.end + 20].decode(self.encoding, "replace")
            raise MagnaError(
                f"it is not all in {self.encoding}, as in {near!r}: mend that, or set --encoding"
            ) from error

    def batches(self) -> Iterator[Rows]:
        number, size = 1, self.path.stat().st_size
        with self._open() as file:
            while lines := self._lines(file):
                self.fraction_read = file.buffer.tell() / size
                yield (self._quoted(lines, file, number) if '"' in "".join(lines) else self._plain(lines, number))
                number += len(lines)

    def _plain(self, lines: list[str], number: int) -> Rows:
        raw = [line.rstrip("\r\n\x1a") for line in lines]
        separator = None if self.separator == SPACES else self.separator
        return Rows(range(number, number + len(raw)), [line.split(separator) for line in raw], raw)

    def _quoted(self, lines: list[str], file: TextIO, number: int) -> Rows:
        """A quoted cell may run past the batch; ``lines`` then grows."""

        def feed() -> Iterator[str]:
            yield from list(lines)
            for line in file:
                lines.append(line)
                yield line

        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        source = (line.strip(" \r\n") for line in feed()) if self.separator == SPACES else feed()
        # Strict, since an unclosed quote would otherwise swallow the rows after it.
        reader = csv.reader(source, delimiter=self.separator, skipinitialspace=True, strict=True)
        numbers, cells, raw, count = [], [], [], len(lines)
        while (start := reader.line_num) < count:
            try:
                cells.append(next(reader))
            except (csv.Error, UnicodeError) as error:
                raise MagnaError(f"row {number + start} has a quote that is not closed properly") from error
            numbers.append(number + start)
            raw.append("".join(lines[start : reader.line_num]).rstrip("\r\n\x1a"))
        return Rows(numbers, cells, raw)


def _encoding(path: Path) -> str:
    """The first accent may come on the last line, so the file is searched for it."""
    with path.open("rb") as file:
        block = file.read(_BATCH)
        while block.isascii() and b"\0" not in block and (following := file.read(_BATCH)):
            block = following
        return guess_encoding(block + file.read(4) + b" " * (len(block) < _BATCH))


def _separator(lines: list[str]) -> str:
    """The one that splits most lines alike. Decimal commas do that too, so commas come late."""
    scores = {}
    for separator in ("\t", ";", "|", ",", SPACES):
        rows = [next(csv.reader([line.strip(" \r\n")], delimiter=separator, skipinitialspace=True)) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        numeric = sum(bool(readings(cell)) for row in rows[:30] for cell in row)
        # Descriptions with spaces in them make a space-separated file ragged.
        scores[separator] = (widths.total() if separator == SPACES else max(widths.values(), default=0), numeric)
    most = max(alike for separator, (alike, _) in scores.items() if separator != SPACES)
    for separator in "\t;|":
        if scores[separator][0] >= max(1, 0.6 * most):
            return separator
    return SPACES if scores[SPACES][::-1] > scores[","][::-1] and scores[SPACES][0] >= most else ","
