"""Numbers with a decimal point or comma, and digits grouped with the other one, spaces or apostrophes."""

import re
from collections.abc import Iterable

from magna_proj.errors import MagnaError
from magna_proj.formats.table.rows import Cell

_MISSING = frozenset(
    [
        "",
        "-",
        "--",
        "#n/a",
        "#n/d",
        "n/a",
        "n/d",
        "na",
        "nd",
        "n.a.",
        "n.d.",
        "nan",
        "null",
        "<null>",
        "none",
        "s/d",
        "s/i",
        "\\n",
        "sin dato",
        "sin datos",
        "a determinar",
        "por determinar",
        "pendiente",
        "?",
        "no aplica",
        "no registra",
        "no disponible",
        "sin información",
        "sin informacion",
    ]
)
_SIGNS = str.maketrans("−–’´\u00a0\u202f\u2009", "--''   ")
_FORMS = {
    mark: re.compile(
        rf"""(?P<sign>[-+]?) \s* (?P<whole> \d* | [1-9]\d{{0,2}} (?P<gap>[ '{group}]) \d{{3}} (?:(?P=gap)\d{{3}})*
            | [1-9]\d{{0,2}} ' \d{{3}} [{group}] \d{{3}} )  # the apostrophe of millions
        (?:[{mark}] (?P<decimals>\d*))? (?P<exponent>[eE][-+]?\d{{1,2}})? (?:[ ]?(?:m|mts?\.?|msnm|m\.s\.n\.m\.?))?""",
        re.ASCII | re.VERBOSE,
    )
    for mark, group in (".,", ",.")
}


class Ambiguous(MagnaError):
    """A number that has two readings."""


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark that can read it.

    >>> readings("1.029"), readings("1.029,5")
    ({'.': 1.029, ',': 1029.0}, {',': 1029.5})
    """
    found = {}
    for mark, form in _FORMS.items():
        parts = form.fullmatch(text.translate(_SIGNS).strip().removeprefix("'"))
        if parts and (parts["whole"] or parts["decimals"]):
            whole = re.sub(r"\D", "", parts["whole"])
            found[mark] = float(f"{parts['sign']}{whole}.{parts['decimals'] or 0}{parts['exponent'] or ''}")
    return found


def read_number(text: str, mark: str | None = None, *, forced: bool = False) -> float:
    """``mark`` settles a text with two readings. With ``forced``, no other reading is allowed."""
    found = readings(text)
    if mark in found:
        return found[mark]
    if not found:
        raise MagnaError("{text!r} is not a number", text=text)
    if forced:
        raise MagnaError("{text!r} is not a number with {mark!r} as its decimal mark", text=text, mark=mark)
    values = set(found.values())
    if len(values) > 1:
        raise Ambiguous(
            "{text!r} may be {with_point:.12g} or {with_comma:.12g}, and nothing else in the table tells the "
            "decimal mark: set --decimal point or --decimal comma",
            text=text,
            with_point=found["."],
            with_comma=found[","],
        )
    return values.pop()


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves by having only one reading."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {next(iter(found)) for found in map(readings, texts) if len(found) == 1}


def typed(cell: Cell, mark: str) -> Cell:
    """Text as a number where that loses nothing: no leading zero, no grouping, no more than 15 digits."""
    if not isinstance(cell, str) or not 0 < len(cell) <= 17:
        return cell
    whole, found, decimals = cell.removeprefix("-").partition(mark)
    digits = whole + decimals
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 15 and whole == str(int(whole or 1))):
        return cell
    if decimals:
        return float(cell.replace(mark, "."))
    return cell if found else int(cell)
