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
    """Turn grid coordinates into topographic ones: ground distances and true azimuths, laid flat about a base.

    Parameters
    ----------
    points : (east, north, height)
        Grid coordinates and ellipsoidal height, in metres: three numbers, or three arrays of one shape. One height
        may serve all.
    base : (east, north, height)
        The same for the base point.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.
    base_coordinates : (east, north), optional
        The ground coordinates of the base, in metres. By default it keeps its grid coordinates.
    radius : {"meridian", "azimuth"}, default "meridian"
        The radius of curvature that heights are reduced with: the meridian's, as in Mendoza Dueñas's manual, or the
        rigorous one along the line.

    Returns
    -------
    east, north : float or numpy.ndarray
        The ground coordinates, in metres. North is true north at the base.

    Raises
    ------
    MagnaError
        If `crs` is no such plane, `radius` is unknown, or a point or `base_coordinates` is not of the form above. If
        a height is missing or not between -1,000 and 9,000 m, or the coordinates contradict the CRS.

    Warns
    -----
    MagnaWarning
        If a point is over 5 km from the base, or over 400 m above or below it. If the CRS is in doubt, or a point is
        far from where it is meant to be used.

    See Also
    --------
    to_grid : The way back.

    Examples
    --------
    The line of Mendoza Dueñas's manual. It falls 401 m, which also gives a warning.

    >>> import warnings
    >>> import magna_proj as mp
    >>> base, point = (363_593.723, 8_702_158.921, 3851.302), (365_205.924, 8_703_453.021, 3450.359)
    >>> with warnings.catch_warnings(action="ignore", category=mp.MagnaWarning):
    ...     print("%.3f %.3f" % mp.to_ground(point, base, "wgs84/utm-18s"))
    365212.869 8703446.809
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
    """Turn topographic coordinates back into grid ones. It is the inverse of `to_ground`.

    Parameters
    ----------
    points : (east, north, height)
        Ground coordinates and ellipsoidal height, in metres: three numbers, or three arrays of one shape. One height
        may serve all.
    base : (east, north, height)
        The base point, still on the grid, and its ellipsoidal height, in metres.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.
    base_coordinates : (east, north), optional
        The ground coordinates of the base, in metres. By default it keeps its grid coordinates.
    radius : {"meridian", "azimuth"}, default "meridian"
        The radius of curvature that heights are reduced with: the meridian's, as in Mendoza Dueñas's manual, or the
        rigorous one along the line.

    Returns
    -------
    east, north : float or numpy.ndarray
        The grid coordinates, in metres.

    Raises
    ------
    MagnaError
        If `crs` is no such plane, `radius` is unknown, or a point or `base_coordinates` is not of the form above. If
        a height is missing or not between -1,000 and 9,000 m, or the base contradicts the CRS.

    Warns
    -----
    MagnaWarning
        If a point is over 5 km from the base, or over 400 m above or below it. If the CRS is in doubt, or the base
        is far from where it is meant to be used.

    Examples
    --------
    The line of Mendoza Dueñas's manual. It falls 401 m, which also gives a warning.

    >>> import warnings
    >>> import magna_proj as mp
    >>> base, point = (363_593.723, 8_702_158.921, 3851.302), (365_212.869, 8_703_446.809, 3450.359)
    >>> with warnings.catch_warnings(action="ignore", category=mp.MagnaWarning):
    ...     print("%.3f %.3f" % mp.to_grid(point, base, "wgs84/utm-18s"))
    365205.924 8703453.021
    """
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
