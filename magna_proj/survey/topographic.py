"""Topographic coordinates: ground distances and true azimuths, laid out flat about a base point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from magna_proj.arrays import Floats, as_floats
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, warn
from magna_proj.messages import Message
from magna_proj.survey.ground import Grid, Point

_LONGEST = 5000.0
_STEEPEST = 400.0


def to_ground(
    points: Point,
    base: Point,
    crs: CRSLike,
    *,
    base_coordinates: Sequence[float] | None = None,
    radius: str = "meridian",
) -> tuple[Floats, Floats]:
    """Ground east and north. The base keeps its grid coordinates, unless ``base_coordinates`` gives others.

    >>> base, point = (363_593.723, 8_702_158.921, 3851.302), (363_693.723, 8_702_158.921, 3851.302)
    >>> print("%.3f %.3f" % to_ground(point, base, "wgs84/utm-18s", base_coordinates=(1000, 5000)))
    1100.077 4999.555
    """
    grid = Grid(crs, radius)
    line = grid.line(base, points)
    east, north = _origin(base, base_coordinates)
    angle = np.radians(np.nan_to_num(line.geodetic_azimuth))
    warn([*grid.warnings(), *_past_limits(line.ground_distance, grid.points(points)[2], base)])
    return east + line.ground_distance * np.sin(angle), north + line.ground_distance * np.cos(angle)


def to_grid(
    points: Point,
    base: Point,
    crs: CRSLike,
    *,
    base_coordinates: Sequence[float] | None = None,
    radius: str = "meridian",
) -> tuple[Floats, Floats]:
    """The inverse of ``to_ground``: ``points`` are ground coordinates, and ``base`` is still on the grid."""
    grid = Grid(crs, radius)
    east, north, height = grid.points(points)
    east0, north0 = _origin(base, base_coordinates)
    distance = np.hypot(east - east0, north - north0)
    result = grid.reach(base, np.degrees(np.arctan2(east - east0, north - north0)), distance, height)
    warn([*grid.warnings(), *_past_limits(distance, height, base)])
    return result


def _origin(base: Point, given: Sequence[float] | None) -> list[Floats]:
    if given is not None and as_floats(given, "base_coordinates").shape[:1] != (2,):
        raise MagnaError("base_coordinates must be east and north, not {given!r}", given=given)
    return [as_floats(axis, Message("the base")) for axis in (base[:2] if given is None else given)]


def _past_limits(distance: Floats, height: Floats, base: Point) -> list[Message]:
    far = int(np.sum(distance > _LONGEST))
    steep = int(np.sum(np.abs(height - as_floats(base[2], "height")) > _STEEPEST))
    counts = {"far-from-base": far, "steep-from-base": steep}
    return [Message.of(kind, count=count) for kind, count in counts.items() if count]
