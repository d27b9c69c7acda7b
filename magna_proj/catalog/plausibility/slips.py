"""The simple slips of a hand or a spreadsheet that put a point in the wrong place."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog import names
from magna_proj.catalog.gateway import in_words
from magna_proj.catalog.plausibility.reach import HALF_WIDTH
from magna_proj.catalog.plausibility.sense import Sense
from magna_proj.catalog.system import AXES
from magna_proj.messages import Message

IsRight = Callable[[Floats, Floats], Mask]
"""Says of longitudes and latitudes which are where the point should be."""
_Undone = tuple[str, int | None, float, float]
"""A slip's kind, its axis if it has one, and the coordinates without it."""
_POWERS = (*range(-11, 0), *range(1, 4))


def likely_slip(sense: Sense, x: float, y: float, is_right: IsRight, *, is_sharp: bool) -> Message | None:
    """Return the first slip whose undoing puts the point right.

    Only where that is a small area, ``is_sharp``, are a zone and a digit tried: one of so many would hit a large one.
    """
    if x == 0 or y == 0:
        return Message.of("slip-zero")
    if slip := _first(sense, list(_turned(sense, x, y)), is_right):
        return slip
    if is_sharp:
        lon, lat = sense.locate(np.array([x]), np.array([y]))
        for name, eastward in _other_zones(sense):
            if is_right(lon + eastward, lat)[0]:
                return Message.of("slip-zone", crs=in_words(name))
    return _first(sense, [*_rescaled(sense, x, y), *(_mistyped(x, y) if is_sharp else ())], is_right)


def _first(sense: Sense, undone: list[_Undone], is_right: IsRight) -> Message | None:
    lon, lat = sense.locate(*np.array([slip[2:] for slip in undone]).reshape(-1, 2).T)
    known = np.flatnonzero((abs(lon) <= 180) & (abs(lat) <= 90))
    if not (right := known[is_right(lon[known], lat[known])]).size:
        return None
    kind, axis, _, _ = undone[right[0]]
    return Message.of(kind) if axis is None else Message.of(kind, axis=Message.of(f"axis-{AXES[sense.kind][axis]}"))


def _turned(sense: Sense, x: float, y: float) -> Iterator[_Undone]:
    yield from (
        ("slip-sign", 0, -x, y),
        ("slip-sign", 1, x, -y),
        ("slip-signs", None, -x, -y),
        ("slip-swap", None, y, x),
    )
    if sense.kind == "geographic":  # the longitude had no sign, and its hemisphere went to the other
        yield from (("slip-swap", None, -y, x), ("slip-swap", None, -y, -x))


def _rescaled(sense: Sense, x: float, y: float) -> Iterator[_Undone]:
    """Two coordinates lose about as many decimals, give or take their final zeros."""
    yield from (("slip-decimal", 0, x * 10.0**power, y) for power in _powers(sense, x))
    yield from (("slip-decimal", 1, x, y * 10.0**power) for power in _powers(sense, y))
    both = (
        powers for powers in itertools.product(_powers(sense, x), _powers(sense, y)) if abs(powers[0] - powers[1]) <= 2
    )
    yield from (("slip-decimals", None, x * 10.0**first, y * 10.0**second) for first, second in both)


def _powers(sense: Sense, value: float) -> list[int]:
    """Metres that could still be on a plane have more likely gained a digit, or are in another CRS."""
    return [
        power
        for power in _POWERS
        if sense.kind == "geographic" or abs(value) < 1e4 or (power < -1 and abs(value) > 1e7)
    ]


def _mistyped(x: float, y: float) -> Iterator[_Undone]:
    for kind, change in (("slip-digit-lost", _longer), ("slip-digit-added", _shorter)):
        yield from ((kind, 0, value, y) for value in _with_whole_part(x, change))
        yield from ((kind, 1, x, value) for value in _with_whole_part(y, change))


def _with_whole_part(value: float, change: Callable[[str], set[str]]) -> list[float]:
    whole, decimals = f"{abs(value):.9f}".split(".")
    return [float(np.copysign(float(f"{text}.{decimals}"), value)) for text in sorted(change(whole))]


def _longer(whole: str) -> set[str]:
    return {whole[:at] + digit + whole[at:] for at in range(len(whole) + 1) for digit in "0123456789"}


def _shorter(whole: str) -> set[str]:
    return {whole[:at] + whole[at + 1 :] for at in range(len(whole))} - {""}


def _other_zones(sense: Sense) -> list[tuple[str, float]]:
    """Return those of the same family, the nearest first, each with how far east it puts the same numbers."""
    own = sense.system.entry if sense.system else None
    if not (own and own.plane and own.family in HALF_WIDTH):
        return []
    zones = [
        (entry.name, entry.plane.longitude - own.plane.longitude)
        for entry in names.entries()
        if (entry.datum_name, entry.family) == (own.datum_name, own.family) and entry.name != own.name
        if entry.plane and entry.plane.false_north == own.plane.false_north
    ]
    return sorted(zones, key=lambda zone: abs(zone[1]))
