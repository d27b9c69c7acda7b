"""Telling titles, headers and data apart, by the shape of their rows."""

import contextlib
import itertools
import math
import re
from typing import NamedTuple

from magna_proj.catalog.angles import HEMISPHERES, read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.table import headers
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.numbers import is_missing, readings
from magna_proj.formats.table.rows import Cell, as_text, is_empty

Row = list[Cell]
_UNITS = headers.tokens(
    "g m s d o gr grado grados minuto minutos segundo segundos min seg metros mts msnm unit units unidad "
    "deg sec degrees minutes seconds metres meters dec decimal decimales hemisferio"
)
_SIDES = {"N": "norte", "S": "sur", "E": "este", "W": "oeste"}
_MOST_HEADER_ROWS = 3
_LOOK_BELOW = 200  # rows
_MOST_TITLES_WITH_NUMBERS = 3  # such as "Fecha; 2020; Hoja; 3"


class Header(NamedTuple):
    names: list[str]
    meanings: list[str]
    """Each name, with what the rows under it add."""
    rows: int


def is_value(cell: Cell) -> bool:
    if not isinstance(cell, str) or readings(cell) or _holds_both(cell):
        return True
    with contextlib.suppress(MagnaError):
        return read_angle(cell) is not None and len(cell.strip()) > 3
    return False


def _holds_both(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(is_shape(cell) or split_pair(cell))


def _words(row: Row) -> dict[int, str]:
    return {at: cell.strip() for at, cell in enumerate(row) if not (is_missing(cell) or is_value(cell))}


def _values(row: Row) -> Row:
    """Years do not count, as they may head columns."""
    return [cell for cell in row if is_value(cell) and not re.fullmatch(r"(19|20)\d\d", as_text(cell))]


def is_data(row: Row) -> bool:
    return len(_values(row)) >= 2 or any(map(_holds_both, row))


def fullest(rows: list[Row]) -> Row:
    """Return, of the first few rows of data, the one with most values."""
    return max(itertools.islice(filter(is_data, rows), 3), key=lambda row: len(_values(row)), default=[])


def _axes(words: dict[int, str], *, plain: bool = False) -> set[int]:
    """Return the cells that name both coordinates, if any do."""
    for pair in (*headers.PLANE, headers.DEGREES[0]):
        least = 1 if pair == headers.DEGREES[0] and not plain else 2  # Norte and Este are in the names of places too
        east, north = ({at for at, word in words.items() if role.strength(word) >= least} for role in pair)
        if east and north and len(east | north) > 1:
            return east | north
    neighbours = itertools.pairwise(words)
    return {at for pair in neighbours if headers.twins(*sorted(words[at].casefold() for at in pair)) for at in pair}


def _known(row: Row, names: set[str]) -> set[int]:
    words = _words(row)
    return _axes(words) | {at for at, word in words.items() if headers.is_known(word) or word.casefold() in names}


def _heads_values(rows: list[Row], at: int, names: set[str]) -> bool:
    """Whether a row has two known headers, and a row below it has data under them."""
    known = sorted(_known(rows[at], names))
    below = ([row[column] for column in known if column < len(row)] for row in rows[at + 1 : at + _LOOK_BELOW])
    return len(known) >= 2 and any(map(is_data, below))


def is_later_header(rows: list[Row], at: int, names: set[str]) -> bool:
    """It names the coordinates plainly; or has no numbers, and two known headers or ``names`` of an earlier one."""
    texts = [as_text(cell).strip().casefold() for cell in rows[at]]
    known = sum(text in names or headers.is_known(text, alone=True) for text in texts)
    is_plain = _axes(dict(enumerate(texts)), plain=True) or (known >= 2 and set(_values(texts)) <= names)
    return bool(is_plain) and _heads_values(rows, at, names)


def _may_be_header(row: Row, given: set[str]) -> bool:
    """It has words, and numbers only beside known headers."""
    return len(_words(row)) >= min(2, len(row)) > 0 and (not _values(row) or len(_known(row, given)) >= 2)


def first_header(rows: list[Row], given: set[str]) -> int | None:
    """Return the row above the data that names the coordinates, or else has most known headers, or most words."""
    data = (at for at, row in enumerate(rows) if is_data(row) and not _heads_values(rows, at, given))
    start = next(data, len(rows))
    best = _header_above(rows, start, given)
    if best is not None and len(_known(rows[best], given)) >= 2:
        return best
    end = len(rows) if best is None else next(itertools.islice(data, _MOST_TITLES_WITH_NUMBERS - 1, None), len(rows))
    return next((at for at in range(start, end) if is_later_header(rows, at, given)), best)


def _header_above(rows: list[Row], start: int, given: set[str]) -> int | None:
    width = len(rows[start]) if start < len(rows) else 0
    above = [at for at in range(start) if _may_be_header(rows[at], given)]
    above = [at for at in above if 2 * len(rows[at]) >= min(width + 2, 2 * width) or _heads_values(rows, at, given)]
    best = max(above, key=lambda at: (len(_known(rows[at], given)), len(_words(rows[at]))), default=None)
    naming = [at for at in above[-_MOST_HEADER_ROWS:] if _axes(_words(rows[at])) and _heads_values(rows, at, given)]
    return naming[0] if naming else best


def _side(text: str) -> str:
    """Return the point of the compass that a cell such as "Sur" or "(°W)" names, as a word."""
    said = set(headers.tokens(text)) - (_UNITS - HEMISPHERES.keys())
    return _SIDES.get(HEMISPHERES.get(said.pop(), ""), "") if len(said) == 1 else ""


def _is_subheader(row: Row) -> bool:
    """It has mostly units, such as G, M, S or (m); or it is the header again, in other words."""
    texts = [text for cell in row if (text := as_text(cell).strip())]
    others = [text for text in texts if not (re.fullmatch(r"[(\[](\D*|\d\d?)[)\]]", text) or _side(text))]
    others = [text for text in others if is_missing(text) or not headers.tokens(text) <= _UNITS]
    are_units = len(texts) >= 2 and 3 * len(others) < len(texts)
    return not any(map(is_value, texts)) and (are_units or bool(_axes(_words(row))))


def read_header(rows: list[Row], at: int) -> Header:
    """A cell that is merged over several columns or rows stands in the first of them, and names them all."""
    under = list(itertools.takewhile(_is_subheader, rows[at + 1 : at + _MOST_HEADER_ROWS]))
    above = rows[at - 1] if at and len(_words(rows[at - 1])) >= 2 and not is_data(rows[at - 1]) else []
    names, meanings, spanning, group = [], [], "", ""
    for column in itertools.zip_longest(above, rows[at], *under, fillvalue=""):
        upper, own, *lower = (as_text(cell).strip().lstrip("\ufeff") for cell in column)
        spanning = own or upper or (spanning if any(lower) and not headers.HEIGHT.strength(lower[0]) else "")
        group = upper or group
        name = own or " ".join(filter(None, [spanning, *lower]))
        name = f"{group} {name}".strip() if own and rows[at].count(own) > 1 else name
        names.append(name)
        meanings.append(" ".join([name, *filter(None, map(_side, lower))]))
    width = max(map(len, rows[at : at + 1 + len(under)]))
    return Header(names[:width], meanings[:width], 1 + len(under))


def _coordinate_sizes(row: Row) -> dict[int, int]:
    """Return the columns whose cell may be a coordinate, each with the count of its whole digits."""
    sizes = {}
    for column, cell in enumerate(row):
        if re.search(r"\d{5}|\d[.,]\d|\d ?[°º]", text := as_text(cell)) and is_value(cell):
            sizes[column] = len(f"{max(map(abs, readings(text).values()), default=0):.0f}")
    return sizes


def looks_like_position(row: Row) -> bool:
    """Whether two numbers side by side could be metres on a national plane, or degrees in the Americas."""
    values = [min(readings(as_text(cell)).values(), key=abs, default=0) for cell in row if as_text(cell).strip()]
    for first, second in itertools.pairwise(values):
        smaller, larger = sorted((abs(first), abs(second)))
        if smaller > 5e4 or (0 < smaller < 20 and 60 < larger < 90 and first % 1 and second % 1):
            return True
    return any(map(_holds_both, row)) or sum(bool(re.search(r"\d ?[°º] ?\d", as_text(cell))) for cell in row) >= 2


def is_like(row: Row, data: Row) -> bool:
    """Whether a row has numbers of a coordinate's size in the columns where that row of data has them."""
    own, other = _coordinate_sizes(row), _coordinate_sizes(data)
    shared = [column for column, size in own.items() if abs(size - other.get(column, -9)) <= 1]
    return len(shared) >= 2 or any(_holds_both(row[column]) for column in shared)


def is_in_order(row: Row, data: Row) -> bool:
    """Whether a row that is like that one is not much nearer to it with its first two coordinates swapped."""
    columns = sorted(_coordinate_sizes(row).keys() & _coordinate_sizes(data).keys())[:2]
    own, other = (
        [max(readings(as_text(cells[column])).values(), default=0) for column in columns] for cells in (row, data)
    )
    return math.dist(own, other) <= 5 * math.dist(own[::-1], other)


def usual_rows(rows: list[Row]) -> list[int]:
    """Leave out the empty rows, and below a gap those that are not like the first with coordinates."""
    first = next((at for at, row in enumerate(rows) if _coordinate_sizes(row)), len(rows))
    gap = next((at for at in range(first, len(rows)) if is_empty(rows[at])), len(rows))
    return [at for at, row in enumerate(rows) if not is_empty(row) and (at < gap or is_like(row, rows[first]))]
