"""Columns that hold only N, S, E, W or O."""

from dataclasses import replace

import numpy as np

from magna_proj.catalog.text import words
from magna_proj.formats.table import headers
from magna_proj.formats.table.pairs import Columns, filled_cells, letters_of
from magna_proj.formats.table.positions import Positions
from magna_proj.formats.table.sense import Sense
from magna_proj.formats.table.table import Table
from magna_proj.messages import Message

_SAYS_SO = {"hemisferio", "hemisphere", "hem", "hemis"}
_MAY_SAY_SO = {
    "direccion",
    "orientacion",
    "rumbo",
    "signo",
    "sentido",
    "cardinal",
    "letra",
    "lado",
    "unnamed",
    "column",
    "cuadrante",
    "zona",
}


def with_hemispheres(bare: Positions, sense: Sense) -> Positions:
    """A column of letters is an angle's hemisphere if it stands beside it, or if its header says so.

    S and N may also mean yes and no. So under a header that names something else it is set aside where the table gives
    its longitudes a sign, or where it would take the points out of the country; either way the user is warned.
    """
    table, pair = bare.table, bare.pair
    x, y = (_with_letters(table, columns, sides) for columns, sides in ((pair.x, "EW"), (pair.y, "NS")))
    positions = Positions(table, bare.kind, replace(pair, x=x, y=y))
    if y != pair.y and "S" in letters_of(table, y[-1]) and _names_something_else(table.header[y[-1]]):
        without = Positions(table, bare.kind, replace(pair, x=x))
        has_signs = any(text.startswith("-") for text in filled_cells(table, x[0]))
        lead = _sense(without, sense) - _sense(positions, sense)
        if lead > 0 or (has_signs and lead == 0):
            positions = without
        else:
            positions.warnings.append(Message.of("hemisphere-used", column=table.title(y[-1])))
    _tell_unused(positions)
    return positions


def _with_letters(table: Table, columns: Columns, sides: str) -> Columns:
    if any(letters_of(table, column) for column in columns):
        return columns
    said = [index for index, header in enumerate(table.header) if _says_hemisphere(header)]
    same_angle = table.matching(headers.LATITUDE if "N" in sides else headers.LONGITUDE)
    for index in (*said, columns[-1] + 1, columns[0] - 1, *same_angle):
        if 0 <= index < table.width and set() < letters_of(table, index) <= set(sides):
            return (*columns, index)
    return columns


def _says_hemisphere(header: str) -> bool:
    return bool(headers.tokens(header) & _SAYS_SO) or "".join(words(header)) in ("ns", "ew", "eo", "we", "oe")


def _names_something_else(header: str) -> bool:
    is_angle = any(role.strength(header) for role in (headers.LATITUDE, headers.NORTH))
    return not (is_angle or _says_hemisphere(header)) and any(
        len(word) > 3 and word not in _MAY_SAY_SO for word in words(header)
    )


def _sense(positions: Positions, sense: Sense) -> float:
    return float(np.sum(sense(*positions.read(positions.table.sample, {}, trial=True))))


def _tell_unused(positions: Positions) -> None:
    """Only where it would matter: no latitude has a sign or a letter, and the column says south."""
    table, y = positions.table, positions.pair.y
    if any(letters_of(table, column) for column in y):
        return
    if any(text[0] == "-" or text[0].isalpha() or text[-1].isalpha() for text in filled_cells(table, y[0])):
        return
    for column in range(table.width):
        if {"S"} <= letters_of(table, column) <= {"N", "S"}:
            given = ",".join(str(each + 1) for each in (*y, column))
            positions.warnings.append(Message.of("hemisphere-unused", column=table.title(column), columns=given))
