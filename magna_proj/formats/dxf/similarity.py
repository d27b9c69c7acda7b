"""Moving an entity rigidly: a shift, a turn and one scale. A point of the plan is a complex number."""

import cmath
import math
from typing import Any, NamedTuple

from ezdxf.math import OCS, Vec3

Point = tuple[float, float, float]


class Similarity(NamedTuple):
    old: complex
    new: complex
    factor: complex
    height: float = 0
    rise: float = 0
    """Along the normal of a tilted entity. The world's heights have none."""

    def __call__(self, point: complex) -> complex:
        return self.new + self.factor * (point - self.old)

    @property
    def degrees(self) -> float:
        return math.degrees(cmath.phase(self.factor))

    @property
    def turn(self) -> complex:
        return self.factor / abs(self.factor)

    def level(self, z: float) -> float:
        """Heights stay, unless the entity is tilted and so cannot be scaled in plan alone: then they become this."""
        return self.height + self.rise + abs(self.factor) * (z - self.height)


def between(start: complex, end: complex, new_start: complex, new_end: complex, otherwise: complex) -> Similarity:
    """The one that takes two ends to their places; ``otherwise`` is the factor where they are one point."""
    is_open = abs(end - start) * abs(otherwise) > 1e-11 * abs(new_start) + 1e-12
    return Similarity(start, new_start, (new_end - new_start) / (end - start) if is_open else otherwise)


def flat(point: Any) -> complex:
    return complex(point[0], point[1])


class Axes(NamedTuple):
    """An entity's own coordinate system, DXF's OCS, which follows from its normal."""

    side: int = 1
    """1 where it is the world's, -1 where it is mirrored, and 0 where it is tilted."""
    normal: Point = (0, 0, 1)

    @classmethod
    def around(cls, normal: Point) -> "Axes":
        x, y, z = normal
        if abs(x) + abs(y) > 1e-9 * abs(z):
            return cls(0, normal)
        return MIRRORED if z < 0 else WORLD

    def to_world(self, point: Point) -> Point:
        x, y, z = point
        return (self.side * x, y, self.side * z) if self.side else tuple(OCS(self.normal).to_wcs(point))

    def to_own(self, point: complex) -> complex:
        """For axes that are not tilted."""
        return complex(self.side * point.real, point.imag)

    def seen(self, change: Similarity) -> Similarity:
        """Return the change in these coordinates. A tilted normal turns with the entity."""
        if self.side == 1:
            return change
        if self.side:
            return Similarity(self.to_own(change.old), self.to_own(change.new), change.factor.conjugate())
        angle, before = cmath.phase(change.factor), OCS(self.normal)
        after = OCS(Vec3(self.normal).rotate(angle))
        old = before.from_wcs((change.old.real, change.old.imag, change.height))
        new = after.from_wcs((change.new.real, change.new.imag, change.height))
        turn = flat(after.from_wcs(before.ux.rotate(angle)))
        return Similarity(flat(old), flat(new), abs(change.factor) * turn, old.z, new.z - old.z)


WORLD, MIRRORED = Axes(), Axes(-1, (0, 0, -1))
