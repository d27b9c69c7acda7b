"""Telling a table's titles, header and data apart."""

import contextlib
import re
from typing import NamedTuple

from magna_proj.catalog.angles import read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.table import headers
from magna_proj.formats.table.numbers import is_missing, readings
from magna_proj.formats.table.rows import Cell

_UNITS = headers.tokens(
    "g m s d o grados minutos segundos min seg metros mts msnm unit units unidad deg sec degrees metres meters"
)


class _Look(NamedTuple):
    is_data: bool
    known: int
    """The cells that are a known header; -1 for a row that cannot be the header."""


def _is_value(cell: Cell) -> bool:
    if not isinstance(cell, str) or readings(cell):
        return True
    with contextlib.suppress(MagnaError):
        return read_angle(cell) is not None and len(cell.strip()) > 3
    return False


def _look(row: list[Cell], wanted: list[str]) -> _Look:
    filled = [cell for cell in row if not is_missing(cell)]
    texts = [cell.strip() for cell in filled if not _is_value(cell)]
    values, known = len(filled) - len(texts), sum(headers.is_known(text) or text in wanted for text in texts)
    pairs = (*headers.PLANE, headers.DEGREES[0])
    # Other columns may be headed by numbers, such as years.
    names_axes = any(all(any(role.strength(text) == 2 for text in texts) for role in pair) for pair in pairs)
    if len(texts) >= 2 and (values == 0 or known > values or names_axes):
        return _Look(False, known + 2 * names_axes)
    return _Look(values >= 2, -1)


def _is_unit(text: str) -> bool:
    bracketed = re.fullmatch(r"[(\[]\D*[)\]]", text)
    return bool(bracketed or (headers.tokens(text) <= _UNITS and not is_missing(text)))


def is_subheader(row: list[Cell]) -> bool:
    """A row under the header with only units in it, such as G, M, S or (m)."""
    texts = [str(cell).strip() for cell in row if str(cell).strip()]
    return len(texts) >= 2 and all(map(_is_unit, texts))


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
    above = [i for i in range(first_data) if looks[i].known >= 0 and 2 * len(rows[i]) > len(rows[first_data]) + 1]
    return (above[-1] + 1, True) if above else (first_data, False)
