"""Telling a table's titles, header and data apart."""

import contextlib
import itertools
import re
from typing import NamedTuple

from magna_proj.catalog.angles import read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.table import headers
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.numbers import is_missing, readings
from magna_proj.formats.table.rows import Cell, as_text

_UNITS = headers.tokens(
    "g m s d o grados minutos segundos min seg metros mts msnm unit units unidad deg sec degrees metres meters"
)


class _Look(NamedTuple):
    is_data: bool
    known: int
    """The cells that are a known header; -1 for a row that cannot be the header."""


def _is_value(cell: Cell) -> bool:
    if not isinstance(cell, str) or readings(cell) or is_shape(cell):
        return True
    with contextlib.suppress(MagnaError):
        return read_angle(cell) is not None and len(cell.strip()) > 3
    return False


def _look(row: list[Cell], wanted: list[str]) -> _Look:
    filled = [cell for cell in row if not is_missing(cell)]
    texts = [cell.strip() for cell in filled if not _is_value(cell)]
    if any(is_shape(str(cell)) or split_pair(str(cell)) for cell in filled) and not _names_axes(texts):
        return _Look(True, -1)
    if len(row) == 1 and texts:  # over a single column of pairs
        return _Look(False, 0)
    values, known = len(filled) - len(texts), sum(headers.is_known(text) or text in wanted for text in texts)
    names_axes = _names_axes(texts)
    # Other columns may be headed by numbers, such as years; but a first point may be described in a header's words.
    years = all(re.fullmatch(r"(19|20)\d\d|\d\d?", as_text(cell).strip()) for cell in filled if _is_value(cell))
    if len(texts) >= 2 and (values == 0 or names_axes or (known > values and (years or values == 1))):
        return _Look(False, known + 2 * names_axes)
    return _Look(values >= 2, -1)


def _names_axes(texts: list[str]) -> bool:
    pairs = (*headers.PLANE, headers.DEGREES[0])
    if any(all(any(role.strength(text) == 2 for text in texts) for role in pair) for pair in pairs):
        return True
    return any(headers.twins(*pair) or headers.twins(*pair[::-1]) for pair in itertools.pairwise(texts))


def _is_unit(text: str) -> bool:
    bracketed = re.fullmatch(r"[(\[]\D*[)\]]", text)
    return bool(bracketed or (headers.tokens(text) <= _UNITS and not is_missing(text)))


def names_a_side(text: str) -> bool:
    """Such as "Sur" or "(°W)". A bare S may be seconds."""
    return bool(re.fullmatch(r"(?i)\W*(norte|north|sur|south|o?este|east|west|[°º] ?[nsewo])\W*", text))


def is_subheader(row: list[Cell]) -> bool:
    """A row under the header with only units in it, such as G, M, S or (m); or the header again, in other words."""
    texts = [str(cell).strip() for cell in row if str(cell).strip()]
    if len(texts) >= 2 and all(_is_unit(text) or (len(text) > 1 and names_a_side(text)) for text in texts):
        return True
    words = [text for text in texts if not _is_value(text)]
    degrees = all(any(role.strength(text) for text in words) for role in headers.DEGREES[0])
    return len(words) == len(texts) and (degrees or _names_axes(words)) and not any(map(split_pair, words))


def _is_as_wide(header: list[Cell], data: list[Cell]) -> bool:
    return 2 * len(header) > len(data) + 1 or len(header) == len(data)


def find_header(rows: list[list[Cell]], wanted: list[str]) -> tuple[int, bool]:
    """The first row under the titles and the header, and whether there is a header.

    A title such as "Fecha; 2020; Hoja; 3" looks like data, so only data under a known header, or four rows of it
    in a row, end the search.
    """
    looks: list[_Look] = []
    for row in rows:
        looks.append(_look(row, wanted))
        recent = [look.is_data for look in looks[-4:]]
        if recent[-1] and (max(look.known for look in looks) >= 2 or sum(recent) == 4):
            break
    best = max(range(len(looks)), key=lambda index: (looks[index].known, -index))
    first_data = next((index for index, look in enumerate(looks) if look.is_data), None)
    if looks[best].known >= 2 or (first_data is None and looks[best].known >= 0):
        return best + 1, True
    if first_data is None:
        return 0, False
    above = [i for i in range(first_data) if looks[i].known >= 0 and _is_as_wide(rows[i], rows[first_data])]
    return (above[-1] + 1, True) if above else (first_data, False)
