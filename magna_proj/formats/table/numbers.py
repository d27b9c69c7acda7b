"""Numbers with a decimal point or comma, and digits grouped with the other one, spaces or apostrophes."""

import re
from collections.abc import Iterable

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.formats.table.rows import Cell

_MISSING = re.compile(
    r"|--?|\?|\\n|#?n/[ad]|n[ad]|n\.[ad]\.|nan|none|null|<null>|s/[di]|pendiente"
    r"|sin \w+|(a|por) determinar|no (aplica|registra|disponible)"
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
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell.strip().lower()))


def is_word(text: str) -> bool:
    """Whether it says something, and is no number or angle, however mistyped."""
    return not is_missing(text) and sum(map(str.isdigit, text)) <= sum(map(str.isalpha, text))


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


def only_mark(cells: Iterable[Cell]) -> str | None:
    shown = marks_shown(cells)
    return shown.pop() if len(shown) == 1 else None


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


def plain_numbers(cells: list[Cell], mark: str | None) -> Floats | None:
    """A whole column at once, when every cell is a finite number without grouping."""
    try:
        joined = "\n".join(cells)
    except TypeError:
        return np.array(cells, dtype=float) if all(type(cell) is float for cell in cells) else None
    if "_" in joined or ("." in joined and mark != ".") or not joined.isascii():
        return None
    try:
        values = np.fromiter(map(float, joined.replace(",", ".").split("\n") if mark == "," else cells), float)
    except ValueError:
        return None
    return values if values.size == len(cells) and np.isfinite(values).all() else None
