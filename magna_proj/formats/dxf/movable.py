"""An entity as the points that are transformed exactly, and the way to put it where they have gone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from magna_proj.formats.dxf.similarity import Point, Similarity, flat

Put = Callable[[list[complex], Similarity], None]
"""Takes the new points, and the similarity at the first of them for all that is no point."""


class Movable(NamedTuple):
    points: list[Point]
    """In the world: its vertices, or the anchor of what moves rigidly, or the two ends of an arc."""
    put: Put
    reach: Sequence[complex] = ()
    """Its outermost parts, where moving it rigidly is most wrong."""
    is_arc: bool = False
    stores_points: bool = False
    """Whether a second reader will find ``points`` among its tags."""
    stored: complex | None = None
    """Otherwise, one that it will find, which moves rigidly."""


def among(points: list[Point], put: Put, stored: complex | None = None) -> Movable:
    """What moves rigidly about the middle of these points."""
    x, y, z = (sum(values) / len(points) for values in zip(*points, strict=True))
    return Movable([(x, y, z)], put, [flat(point) for point in points], stored=stored)
