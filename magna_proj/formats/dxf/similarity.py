"""Moving an entity rigidly: a shift, a turn and one scale. A point of the plan is a complex number."""

import cmath
import math
from typing import Any, NamedTuple

from ezdxf.math import Matrix44, TransformError, Vec3

Point = tuple[float, float, float]


class Similarity(NamedTuple):
    old: complex
    new: complex
    factor: complex
    height: float = 0

    def __call__(self, point: complex) -> complex:
        return self.new + self.factor * (point - self.old)

    @property
    def degrees(self) -> float:
        return math.degrees(cmath.phase(self.factor))

    def vector(self, point: Any) -> Any:
        moved = self(flat(point))
        return Vec3(moved.real, moved.imag, point[2] if len(point) > 2 else 0)

    def matrix(self, z_scale: float = 1) -> Any:
        shift, a, b = self(0), self.factor.real, self.factor.imag
        return Matrix44(
            [a, b, 0, 0, -b, a, 0, 0, 0, 0, z_scale, 0, shift.real, shift.imag, self.height * (1 - z_scale), 1]
        )


def between(start: complex, end: complex, new_start: complex, new_end: complex, otherwise: complex) -> Similarity:
    """The one that takes two ends to their places; ``otherwise`` is the factor where they are one point."""
    is_open = abs(end - start) * abs(otherwise) > 1e-11 * abs(new_start) + 1e-12
    return Similarity(start, new_start, (new_end - new_start) / (end - start) if is_open else otherwise)


def transform(entity: Any, change: Similarity) -> None:
    """Heights stay, unless the entity is tilted and cannot be scaled in plan alone."""
    try:
        entity.transform(change.matrix())
    except TransformError:
        entity.transform(change.matrix(abs(change.factor)))


def flat(point: Any) -> complex:
    return complex(point[0], point[1])


def facing(entity: Any) -> int:
    """1 where its own coordinates are the world's, -1 where it is mirrored, and 0 where it is tilted."""
    extrusion = entity.dxf.get("extrusion")
    if extrusion is None:
        return 1
    x, y, z = extrusion
    return 0 if abs(x) + abs(y) > 1e-9 * abs(z) else -1 if z < 0 else 1
