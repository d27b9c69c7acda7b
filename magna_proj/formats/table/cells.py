"""Both coordinates, or a whole geometry, in one cell."""

import contextlib
import re
from typing import NamedTuple

from magna_proj.catalog.angles import read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.table.numbers import readings

_SRID = r"\s*(?:SRID=\d+;)?\s*"
_SHAPE = re.compile(
    rf"{_SRID}((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(?:ZM?|M)?\s*(\(|EMPTY)", re.I
)
_POINT = re.compile(rf"{_SRID}POINT\s*\(\s*([^\s(),]+)\s+([^\s(),]+)\s*\)\s*", re.I)
# As GeoJSON, KML and ODK write a point: any height and accuracy come last.
_WITH_MORE = re.compile(
    r'\s*(?:\{.*"Point".*\[)?\s*(-?\d+\.\d{4,})[, ]+(-?\d+\.\d{4,})(?:(?:[, ]+-?[\d.]+){1,2}|(?=\s*\]))\s*(?:\].*)?'
)
_LABEL = re.compile(r"(lat\w*|lon\w*|lng|norte|este|[nexy])\.?\s*[:=]?\s*(?=[-+\d])(.*)", re.I)
_TRAILING = re.compile(r"(.*?)\s*m?\s*([ne])", re.I)
_SEPARATORS = (r"\s*[;|/\t\n]\s*", r"\s*,\s+", r"\s+-\s+", r"\s+", ",", r"(?<=[NSEWO])(?=[-\d])")
_LONGEST = 90


class Halves(NamedTuple):
    first: str
    second: str
    east_first: bool | None
    """None where the cell does not say."""


def is_shape(text: str) -> bool:
    """Well-known text."""
    return bool(_SHAPE.match(text))


def split_pair(text: str) -> Halves | None:
    """The two coordinates of a cell, where it can be divided in just one way.

    >>> split_pair("(4,61, -74,08)"), split_pair("N 4 36 12 W 74 4 50").east_first
    (Halves(first='4,61', second='-74,08', east_first=None), False)
    """
    if point := _POINT.fullmatch(text) or _WITH_MORE.fullmatch(text):
        return Halves(point[1], point[2], None)
    # Socrata puts an address, often empty, above the position; R writes c(x, y).
    text = re.sub(r"(?s)^(.*\n|c)(?=\()", "", text.strip()).strip("()[]{} ")
    if len(text) > _LONGEST or len(re.findall(r"\d+", text)) < 2 or readings(text):
        return None
    for separator in _SEPARATORS:
        best = _divisions(text, separator)
        if len(best) == 1:
            return best[0] if _are_positions(best[0]) else None
    return None


def _divisions(text: str, separator: str) -> list[Halves]:
    found = [_halves(text[: at.start()], text[at.end() :]) for at in re.finditer(separator, text)]
    valid = [each for each in found if each]
    best = [each for each in valid if each.east_first is not None] or valid
    # Two angles of one cell are written alike.
    return [each for each in best if len(best) == 1 or _form(each.first) == _form(each.second)]


def _form(half: str) -> tuple[int, bool]:
    return len(re.findall(r"\d+(?:[.,]\d+)?", half)), half[0].isalpha()


def _are_positions(halves: Halves) -> bool:
    """Not a date, a range of years or an address."""
    return all(re.search(r"\d[.,]\d|\d{5}|[°º]", half) for half in halves[:2]) or halves.east_first is not None


def _halves(first: str, second: str) -> Halves | None:
    sides = [_side(half.strip()) for half in (first, second)]
    if sides[0] is None or sides[1] is None:
        return None
    (first, first_is_east), (second, second_is_east) = sides[0], sides[1]
    if first_is_east is not None and first_is_east == second_is_east:
        return None
    return Halves(first, second, None if second_is_east is None else first_is_east)


def _side(half: str) -> tuple[str, bool | None] | None:
    """A coordinate without its label, and whether it is east or longitude. X and Y do not tell."""
    is_east = None
    labelled, trailing = _LABEL.fullmatch(half), _TRAILING.fullmatch(half)
    if labelled:
        label, half = labelled[1].lower(), labelled[2]
        is_east = None if label in "xy" else label.startswith(("lo", "ln", "e"))
    elif trailing and readings(trailing[1]):
        half, is_east = trailing[1], trailing[2].lower() == "e"
    if readings(half):
        return half, is_east
    with contextlib.suppress(MagnaError):
        side = read_angle(half).hemisphere
        return half, side in "EW" if side else is_east
    return None
