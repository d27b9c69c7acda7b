"""Between a projection's grid and the ground. Factors and geodesics are PROJ's."""

from __future__ import annotations

import math
from collections.abc import Sequence, Sized
from dataclasses import dataclass

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import CoordinateError, MagnaError, UsageError, choose, warn
from magna_proj.messages import Message
from magna_proj.transform.guards import LAND
from magna_proj.transform.job import Job

RADII = ("meridian", "azimuth")
_LOWLAND = 100.0  # metres, below which a height of 0 may well be true
Point = Sequence[ArrayLike]
"""East, north and ellipsoidal height: numbers, or arrays of one shape."""


@dataclass(frozen=True, kw_only=True)
class Factors:
    scale: Floats
    """Grid over ellipsoid. On a city plane it includes the plane's height."""
    elevation: Floats
    """Ellipsoid over ground."""
    combined: Floats
    """Grid over ground."""
    convergence: Floats
    """Degrees, positive where grid north is east of true north: geodetic azimuth = projected azimuth + this."""


@dataclass(frozen=True, kw_only=True)
class Line:
    """Distances in metres; azimuths in degrees clockwise from north, at the start."""

    grid_distance: Floats
    ellipsoid_distance: Floats
    ground_distance: Floats
    """Horizontal, at the mean height of the two ends."""
    plane_azimuth: Floats
    arc_to_chord: Floats
    """The projected azimuth minus the plane one."""
    projected_azimuth: Floats
    geodetic_azimuth: Floats


def radii(geod: pyproj.Geod, latitude: Floats | float) -> tuple[Floats, Floats]:
    """Of curvature in the meridian, and across it."""
    squared = 1 - geod.es * np.sin(np.radians(latitude)) ** 2
    normal = geod.a / np.sqrt(squared)
    return normal * (1 - geod.es) / squared, normal


class Grid:
    """A plane, and the ellipsoid under it."""

    def __init__(self, crs: CRSLike, radius: str) -> None:
        choose("radius", radius, RADII)
        self.system, self._radius = resolve(crs), radius
        plane, geod = self.system.plane, self.system.crs.get_geod()
        if plane is None or geod is None or not self.system.in_metres:
            raise UsageError("{system} is not a UTM, Gauss-Krüger or city plane in metres", system=self.system.label)
        self.geod = geod
        numbers = {"lat_0": plane.latitude, "lon_0": plane.longitude, "x_0": plane.false_east, "y_0": plane.false_north}
        size = {"k": plane.scale} if plane.projection == "tmerc" else {"h_0": plane.height}
        self.proj = pyproj.Proj({"proj": plane.projection, "a": geod.a, "b": geod.b, **numbers, **size})
        self._check = Job(self.system, self.system)

    def points(self, point: Point) -> list[Floats]:
        """East, north and height as arrays of one shape. One height may serve all."""
        if not isinstance(point, Sized) or len(point) != 3:
            raise MagnaError(
                "a point is east, north and ellipsoidal height: three numbers or three arrays, not a list of points"
            )
        east, north, height = same_shape(east=point[0], north=point[1], height=point[2])
        on_land = (height > LAND[0]) & (height < LAND[1])
        bad = np.flatnonzero(~on_land & ~np.isnan(east))
        if bad.size:
            first = int(bad[0])
            reason = Message("has a height that no land has (give east, north, height)")
            if np.isnan(height.ravel()[first]):
                reason = Message("has no height")
            raise CoordinateError(reason, first, Message.of("point-named", name=first + 1))
        return [east, north, height]

    def lonlat(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        self._check.run(east.ravel(), north.ravel())
        lon, lat = self.proj(east.ravel().tolist(), north.ravel().tolist(), inverse=True)
        return np.where(np.isnan(east), np.nan, np.reshape(lon, east.shape)), np.reshape(lat, east.shape)

    def warnings(self) -> list[Message]:
        return [*self.system.doubts, *self._check.tally.notes]

    def radius(self, latitude: Floats, azimuth: Floats | None = None) -> Floats:
        """The meridian's, as in the manual; or that along the azimuth, which without one is the mean."""
        meridian, normal = radii(self.geod, latitude)
        if self._radius == "meridian":
            return np.asarray(meridian)
        if azimuth is None:
            return np.asarray(np.sqrt(meridian * normal))
        return np.asarray(1 / (np.cos(np.radians(azimuth)) ** 2 / meridian + np.sin(np.radians(azimuth)) ** 2 / normal))

    def scale_and_convergence(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """A city plane is not quite conformal, so its scale is the mean over directions."""
        known = np.isfinite(lon + lat).ravel()
        results = np.full((2, known.size), np.nan)
        if known.any():
            factors = self.proj.get_factors(lon.ravel()[known], lat.ravel()[known])
            results[:, known] = np.sqrt(factors.areal_scale), factors.meridian_convergence
        return results[0].reshape(lon.shape), results[1].reshape(lon.shape)

    def ground_area(self, lon: Floats, lat: Floats, height: float) -> float:
        """Of one ring."""
        on_ellipsoid = math.fabs(self.geod.polygon_area_perimeter(lon, lat)[0])
        return on_ellipsoid * float(1 + height / self.radius(lat).mean()) ** 2

    def geodesic(self, *ends: Floats) -> tuple[Floats, Floats]:
        """Azimuth and length between two longitudes and latitudes."""
        arrays = np.broadcast_arrays(*ends)
        azimuth, _, length = self.geod.inv(*(array.ravel().tolist() for array in arrays))
        return np.reshape(azimuth, arrays[0].shape) % 360, np.reshape(length, arrays[0].shape)

    def line(self, start: Point, end: Point) -> Line:
        (east0, north0, height0), (east1, north1, height1) = self.points(start), self.points(end)
        if east0.ndim:
            same_shape(start=east0, end=east1)
        first, second = self.lonlat(east0, north0), self.lonlat(east1, north1)
        azimuth, length = self.geodesic(*first, *second)
        azimuth = np.where(length > 0, azimuth, np.nan)
        radius = self.radius((first[1] + second[1]) / 2, np.nan_to_num(azimuth))
        plane_azimuth = np.where(length > 0, np.degrees(np.arctan2(east1 - east0, north1 - north0)) % 360, np.nan)
        projected = (azimuth - self.scale_and_convergence(*first)[1]) % 360
        return Line(
            grid_distance=np.hypot(east1 - east0, north1 - north0),
            ellipsoid_distance=length[()],
            ground_distance=length * (1 + (height0 + height1) / 2 / radius),
            plane_azimuth=plane_azimuth[()],
            arc_to_chord=(projected - plane_azimuth + 180) % 360 - 180,
            projected_azimuth=projected,
            geodetic_azimuth=azimuth[()],
        )

    def reach(self, start: Point, azimuth: Floats, distance: Floats, height: Floats) -> tuple[Floats, Floats]:
        """The grid coordinates at a geodetic azimuth and a ground distance, ending at ``height``."""
        east0, north0, height0 = self.points(start)
        lon0, lat0, azimuth, distance = np.broadcast_arrays(*self.lonlat(east0, north0), azimuth, distance)
        lat = lat0
        for _ in range(3):  # the radius is that of the line's middle
            length = distance / (1 + (height0 + height) / 2 / self.radius((lat0 + lat) / 2, azimuth))
            lons, lats, azimuths, lengths = (value.ravel().tolist() for value in (lon0, lat0, azimuth, length))
            reached = self.geod.fwd(lons, lats, azimuths, lengths)
            lat = np.reshape(reached[1], lon0.shape)
        point = np.array(self.proj(*reached[:2]))
        # IGAC's inverse of a city plane is not exact, and it is the one that the grid was read with.
        point = 2 * point - np.array(self.proj(*self.proj(point[0].tolist(), point[1].tolist(), inverse=True)))
        east, north = np.where(np.isnan(length.ravel()), np.nan, point).reshape(2, *lon0.shape)
        return east, north


def point_factors(point: Point, crs: CRSLike, *, radius: str = "meridian") -> Factors:
    """Return the scale, elevation and combined factors, and the convergence, at points of a plane.

    Parameters
    ----------
    point : (east, north, height)
        Grid coordinates and ellipsoidal height, in metres: three numbers, or three arrays of one shape. One height
        may serve all.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.
    radius : {"meridian", "azimuth"}, default "meridian"
        The radius of curvature that heights are reduced with: the meridian's, as in Mendoza Dueñas's manual, or the
        mean over all azimuths.

    Returns
    -------
    Factors
        A record with these fields.

        scale : float or numpy.ndarray
            A length on the grid over that on the ellipsoid. On a city plane it includes the plane's height, and is the
            mean over directions.
        elevation : float or numpy.ndarray
            A length on the ellipsoid over that on the ground.
        combined : float or numpy.ndarray
            A length on the grid over that on the ground.
        convergence : float or numpy.ndarray
            In degrees, positive where grid north is east of true north. The geodetic azimuth is the projected one plus
            this.

    Raises
    ------
    MagnaError
        If `crs` is no such plane, `radius` is unknown, or `point` is not three numbers or arrays of one shape. If a
        height is missing or not between -1,000 and 9,000 m, or the coordinates contradict the CRS.

    Warns
    -----
    MagnaWarning
        If the CRS is in doubt, or a point is far from where it is meant to be used.

    Examples
    --------
    A point of Mendoza Dueñas's manual:

    >>> import magna_proj as mp
    >>> factors = mp.point_factors((365_205.924, 8_703_453.021, 3450.359), "wgs84/utm-18s")
    >>> print(f"{factors.scale:.7f} {factors.elevation:.7f} {factors.combined:.7f}")
    0.9998248 0.9994559 0.9992808
    """
    grid = Grid(crs, radius)
    east, north, height = grid.points(point)
    lon, lat = grid.lonlat(east, north)
    scale, convergence = grid.scale_and_convergence(lon, lat)
    elevation = 1 / (1 + height / grid.radius(lat))
    warn(grid.warnings())
    return Factors(scale=scale[()], elevation=elevation, combined=scale * elevation, convergence=convergence[()])


def measure_line(start: Point, end: Point, crs: CRSLike, *, radius: str = "meridian") -> Line:
    """Return the distances and azimuths from one point to another, or to many.

    Azimuths are those at the start, clockwise from north, from 0 to 360. A line of no length has NaN for its angles.

    Parameters
    ----------
    start : (east, north, height)
        Grid coordinates and ellipsoidal height, in metres: three numbers, or three arrays with the shape of `end`.
    end : (east, north, height)
        The same for the other end: three numbers, or three arrays of one shape. One height may serve all.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.
    radius : {"meridian", "azimuth"}, default "meridian"
        The radius of curvature that heights are reduced with: the meridian's, as in Mendoza Dueñas's manual, or the
        rigorous one along the line.

    Returns
    -------
    Line
        A record with these fields.

        grid_distance : float or numpy.ndarray
            The straight distance on the plane, in metres.
        ellipsoid_distance : float or numpy.ndarray
            The length of the geodesic, in metres.
        ground_distance : float or numpy.ndarray
            The horizontal distance at the mean height of the two ends, in metres.
        plane_azimuth : float or numpy.ndarray
            That of the straight line, from grid north, in degrees.
        arc_to_chord : float or numpy.ndarray
            The projected azimuth minus the plane one, in degrees.
        projected_azimuth : float or numpy.ndarray
            That of the geodesic, from grid north, in degrees.
        geodetic_azimuth : float or numpy.ndarray
            That of the geodesic, from true north, in degrees.

    Raises
    ------
    MagnaError
        If `crs` is no such plane, `radius` is unknown, or the ends are not of the forms above. If a height is
        missing or not between -1,000 and 9,000 m, or the coordinates contradict the CRS.

    Warns
    -----
    MagnaWarning
        If the CRS is in doubt, or a point is far from where it is meant to be used.

    Examples
    --------
    The line of Mendoza Dueñas's manual:

    >>> import magna_proj as mp
    >>> start, end = (363_593.723, 8_702_158.921, 3851.302), (365_205.924, 8_703_453.021, 3450.359)
    >>> line = mp.measure_line(start, end, "wgs84/utm-18s")
    >>> print(f"{line.grid_distance:.3f} {line.ground_distance:.3f} {line.geodetic_azimuth:.4f}")
    2067.338 2068.886 51.5008
    """
    grid = Grid(crs, radius)
    line = grid.line(start, end)
    warn(grid.warnings())
    return line


def point_reached(
    start: Point,
    azimuth: ArrayLike,
    distance: ArrayLike,
    crs: CRSLike,
    *,
    measured: str = "grid",
    end_height: ArrayLike | None = None,
    radius: str = "meridian",
) -> tuple[Floats, Floats]:
    """Return the grid coordinates of the point at an azimuth and a distance from another.

    Parameters
    ----------
    start : (east, north, height)
        Grid coordinates and ellipsoidal height, in metres: three numbers, or three arrays of one shape.
    azimuth : array_like
        In degrees, clockwise from north.
    distance : array_like
        In metres.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.
    measured : {"grid", "ground"}, default "grid"
        "grid" means a plane azimuth and a grid distance. "ground" means a geodetic azimuth, and a horizontal
        distance at the mean height of the two ends.
    end_height : array_like, optional
        The ellipsoidal height of the point reached, in metres. By default it is level with the start. It counts only
        with "ground".
    radius : {"meridian", "azimuth"}, default "meridian"
        The radius of curvature that heights are reduced with: the meridian's, as in Mendoza Dueñas's manual, or the
        rigorous one along the line. It counts only with "ground".

    Returns
    -------
    east, north : float or numpy.ndarray
        The grid coordinates, in metres.

    Raises
    ------
    MagnaError
        If `crs` is no such plane, `measured` or `radius` is unknown, or `azimuth` and `distance` differ in shape. If
        `start` is not of the form above, or its height is missing or not between -1,000 and 9,000 m. With "ground",
        also if its coordinates contradict the CRS.

    Examples
    --------
    The line of Mendoza Dueñas's manual, whose plane azimuth is 51°14′46.62″:

    >>> import magna_proj as mp
    >>> start, azimuth = (363_593.723, 8_702_158.921, 3851.302), 51 + 14 / 60 + 46.62 / 3600
    >>> print("%.3f %.3f" % mp.point_reached(start, azimuth, 2067.338, "wgs84/utm-18s"))
    365205.924 8703453.021
    """
    choose("measured", measured, ("grid", "ground"))
    grid = Grid(crs, radius)
    azimuth, distance = same_shape(azimuth=azimuth, distance=distance)
    east, north, height = grid.points(start)
    if measured == "grid":
        return east + distance * np.sin(np.radians(azimuth)), north + distance * np.cos(np.radians(azimuth))
    if end_height is not None:
        distance, height = same_shape(distance=distance, end_height=end_height)
    return grid.reach(start, azimuth, distance, height)


def zero_heights(names: Sequence[str], highest: float) -> list[Message]:
    """``names`` are of those with a height of exactly 0, which is how many files say that there is none."""
    return [Message.of("heights-zero", names=names)] if names and highest > _LOWLAND else []


def parcel_area(corners: Point, crs: CRSLike) -> tuple[float, float]:
    """Return the area of a parcel on the grid and on the ground.

    Parameters
    ----------
    corners : (east, north, height)
        Three arrays: the corners' grid coordinates and ellipsoidal heights, in metres, in order around the parcel in
        either direction. One height may serve all. The first corner may be repeated at the end.
    crs : CRS-like
        The plane, in any form that `crs` takes: UTM, Gauss-Krüger, Origen Nacional or a city plane, in metres.

    Returns
    -------
    grid_area, ground_area : float
        A plain pair, in square metres. The second is horizontal, at the mean height of the corners.

    Raises
    ------
    MagnaError
        If there are fewer than three corners, one has no coordinates, or the outline crosses itself. If `crs` is no
        such plane, the coordinates contradict it, or a height is missing or not between -1,000 and 9,000 m.

    Warns
    -----
    MagnaWarning
        If the CRS is in doubt, or a corner is far from where it is meant to be used.

    Examples
    --------
    A hectare of Origen Nacional in Bogotá:

    >>> import magna_proj as mp
    >>> east, north = [4_880_000, 4_880_100, 4_880_100, 4_880_000], [2_066_000, 2_066_000, 2_066_100, 2_066_100]
    >>> print("%.1f %.1f" % mp.parcel_area((east, north, 2600), "origen-nacional"))
    10000.0 10020.6
    """
    import shapely

    grid = Grid(crs, "azimuth")
    east, north, height = (axis.ravel() for axis in grid.points(corners))
    if east.size > 1 and (east[0], north[0]) == (east[-1], north[-1]):
        east, north, height = east[:-1], north[:-1], height[:-1]
    if east.size < 3 or np.isnan(east + north).any():
        raise MagnaError("a parcel needs three corners or more, each with coordinates")
    outline = shapely.Polygon(np.column_stack([east - east[0], north - north[0]]))
    if not outline.is_valid:
        raise MagnaError("the outline crosses itself: list the corners in order around the parcel")
    lon, lat = grid.lonlat(east, north)
    warn(grid.warnings())
    return outline.area, grid.ground_area(lon, lat, float(height.mean()))
