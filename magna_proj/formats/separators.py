"""Finding what divides the cells of a text table."""

import csv
import itertools
import re
from collections import Counter

from magna_proj.formats.table.base import SPACES
from magna_proj.formats.table.headers import is_known
from magna_proj.formats.table.numbers import readings

SEPARATORS = ("\t", ";", "|", ",", SPACES)
Shape = tuple[bool, ...]
"""For each cell of a row, whether it is a number."""


def split_line(line: str, separator: str) -> list[str]:
    """One line alone, with quotes taken as they come."""
    return next(
        csv.reader(
            [(line.expandtabs(1) if separator == SPACES else line).strip(" \r\n")],
            delimiter=separator,
            skipinitialspace=True,
        )
    )


def likeliest_separator(lines: list[str]) -> str:
    """Choose the one that splits most lines alike. Decimal commas do that too, so commas come late."""
    lines = [re.sub(r"SRID=\d+;", "", line) for line in lines]
    alike, numeric = {}, {}
    for separator in SEPARATORS:
        alike[separator], numeric[separator] = _score(lines, separator)
    if not any(re.search(r"[^,;\t]\t", line) for line in lines):  # they only pad another separator
        alike["\t"] = 0
    if 2 * sum("\t" in line for line in lines) < sum(bool(re.search(r"\d +-?\d", line)) for line in lines):
        alike["\t"] = 0  # most numbers have spaces between them
    most = max(alike[separator] for separator in "\t;|,")
    for separator in "\t;|":
        if alike[separator] >= max(1, 0.6 * most):
            return separator
    spaces_serve_better = (numeric[SPACES], alike[SPACES]) > (numeric[","], alike[","])
    return SPACES if spaces_serve_better and alike[SPACES] >= most else ","


def _score(lines: list[str], separator: str) -> tuple[int, int]:
    """Count the lines that it splits alike, and the numbers that it yields."""
    rows = [split_line(line, separator) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    numbers = sum(bool(readings(cell)) for row in rows[:30] for cell in row)
    # Descriptions with spaces in them make a space-separated file ragged.
    return widths.total() if separator == SPACES else max(widths.values(), default=0), numbers


def usual_shape(lines: list[str]) -> Shape | None:
    """Return the shape that most lines can take, if that needs runs of tabs and spaces to be one separator in some."""
    lines = [line for line in lines if line.strip() and '"' not in line]
    fullest = max((sum(map(bool, map(str.strip, line.split("\t")))) for line in lines), default=0)
    shapes = Counter(shape for line in lines for shape in dict.fromkeys(map(_shape, _divisions(line))))
    possible = [shape for shape in shapes if len(shape) >= fullest and sum(shape) >= 2]
    usual = max(possible, key=shapes.__getitem__, default=None)
    return usual if usual and with_tabs(lines, usual) != lines else None


def with_tabs(lines: list[str], usual: Shape) -> list[str]:
    """Return the lines with one tab between cells, where only that makes one agree with the others."""
    return [_with_tabs(line, below, usual) for line, below in itertools.pairwise([*lines, ""])]


def _with_tabs(line: str, below: str, usual: Shape) -> str:
    if (line.count("\t") + 1 == len(usual) and not re.search(r"\d  +-?\d", line)) or '"' in line:
        return line
    for cells in _divisions(line)[1:]:
        if _shape(cells) == usual or _is_header(cells, below, usual):
            return "\t".join(cells) + line[len(line.rstrip("\r\n")) :]
    return line


def _is_header(cells: list[str], below: str, usual: Shape) -> bool:
    """A title or a note may have as many words as the rows have cells, and must stay as it is."""
    if len(cells) != len(usual) or any(_shape(cells)):
        return False
    return sum(map(is_known, cells)) >= 2 or usual in map(_shape, _divisions(below))


def spaced_header(line: str, width: int) -> list[str]:
    """Divide a header with more words than its rows have cells: at wide blanks, or at all but those before a unit."""
    wide = _divisions(line)[1]
    return wide if len(wide) >= width else re.split(r"\s+(?![\s(\[])", line.strip())


def _divisions(line: str) -> list[list[str]]:
    """At each tab; at each run of blanks that has a tab or is wide; and at any."""
    return [line.split("\t"), re.split(r"\s*\t\s*| {2,}", line.strip()), line.split()]


def _shape(cells: list[str]) -> Shape:
    return tuple(bool(readings(cell)) for cell in cells)
