"""The simple slips that put one point far from its companions."""

from collections.abc import Callable, Iterator

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import names, places
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import System
from magna_proj.messages import Message

Locate = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the data's coordinates to longitude and latitude; NaN where there are none."""
_LARGEST = 4e7  # beyond it a projection wraps around the Earth
_POWERS = (*range(-9, 0), *range(1, 4))


def likely_slip(
    system: System, x: float, y: float, locate: Locate, home: tuple[Floats, Floats], within: float
) -> Message | None:
    """The first slip whose undoing brings the point ``within`` kilometres of one at ``home``."""
    if x == 0 or y == 0:
        return Message.of("slip-zero")
    undone = [each for each in _undone(system, x, y) if max(abs(each[1]), abs(each[2])) < _LARGEST]
    if not undone:
        return None
    slips, xs, ys = zip(*undone, strict=True)
    lon, lat = locate(np.array(xs), np.array(ys))
    (own_lon,), (own_lat,) = locate(np.array([x]), np.array([y]))
    tried: list[tuple[Message, float, float]] = [
        *zip(slips[:4], lon, lat, strict=False)
    ]  # signs and swaps before zones, and zones before digits
    tried += [(Message.of("slip-zone", crs=name), own_lon + by, own_lat) for name, by in _neighbours(system)]
    tried += zip(slips[4:], lon[4:], lat[4:], strict=True)
    for slip, new_lon, new_lat in tried:
        if places.kilometres(new_lon, new_lat, *home).min() <= within:
            return slip
    return None


def _undone(system: System, x: float, y: float) -> Iterator[tuple[Message, float, float]]:
    first, second = (Message.of(f"axis-{name}") for name in system.axes[:2])
    yield Message.of("slip-sign", axis=first), -x, y
    yield Message.of("slip-sign", axis=second), x, -y
    yield Message.of("slip-signs"), -x, -y
    yield Message.of("slip-swap"), y, x
    for kind, changed in (("slip-decimal", _rescaled), ("slip-digit-lost", _longer), ("slip-digit-added", _shorter)):
        along_x, along_y = Message.of(kind, axis=first), Message.of(kind, axis=second)
        yield from ((along_x, each, y) for each in changed(x))
        yield from ((along_y, x, each) for each in changed(y))
    both = Message.of("slip-decimals")
    yield from ((both, x * 10.0**power, y * 10.0**power) for power in _POWERS)


def _rescaled(value: float) -> list[float]:
    """A plane coordinate a tenth of its size has more likely lost a digit."""
    return [value * 10.0**power for power in _POWERS if abs(value) < 1000 or abs(power) > 1]


def _longer(value: float) -> list[float]:
    whole, decimals = f"{abs(value):.9f}".split(".")
    texts = {whole[:at] + digit + whole[at:] for at in range(len(whole) + 1) for digit in "0123456789"}
    return [float(np.copysign(float(f"{text}.{decimals}"), value)) for text in sorted(texts)]


def _shorter(value: float) -> list[float]:
    whole, decimals = f"{abs(value):.9f}".split(".")
    texts = {whole[:at] + whole[at + 1 :] for at in range(len(whole))} - {""}
    return [float(np.copysign(float(f"{text}.{decimals}"), value)) for text in sorted(texts)]


def _neighbours(system: System) -> Iterator[tuple[str, float]]:
    """The other zones of the same family, the nearest first, each with how far east it puts the same numbers."""
    plane, own = system.plane, system.entry
    if not (plane and own and own.family in (Family.GAUSS_KRUGER, Family.UTM)):
        return
    others = [each for each in names.entries() if (each.datum_name, each.family) == (own.datum_name, own.family)]
    found = [
        (each.name, each.plane.longitude - plane.longitude)
        for each in others
        if each.plane and each.plane.false_north == plane.false_north and each.name != system.name
    ]
    yield from sorted(found, key=lambda zone: abs(zone[1]))
