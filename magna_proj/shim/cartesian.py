"""The city plane of IGAC 2004 eq. 5.8 and 5.9, as Annex I evaluates them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog.datums import ELLIPSOIDS
from magna_proj.errors import UsageError


@dataclass(frozen=True, kw_only=True)
class CartesianPlane:
    """A city plane in plain NumPy, by IGAC 2004 eq. 5.8 and 5.9. Pipelines use PROJ's ``col_urban`` instead.

    Each parameter is kept as an attribute.

    Parameters
    ----------
    latitude, longitude : float
        The origin, in degrees, with south and west negative.
    false_north, false_east : float
        The plane coordinates of the origin, in metres.
    height : float
        The height of the plane, in metres.
    ellipsoid : {"grs80", "hayford"}, default "grs80"
        "grs80" for MAGNA-SIRGAS, or "hayford" for Datum Bogotá.

    Raises
    ------
    MagnaError
        If the ellipsoid is unknown.

    Examples
    --------
    Bogotá's plane, in which the origin has the false coordinates:

    >>> import magna_proj as mp
    >>> plane = mp.CartesianPlane(latitude=4.68048611111, longitude=-74.14659166667, false_north=109320.965,
    ...                           false_east=92334.879, height=2550)
    >>> print("%.3f %.3f" % plane.forward(plane.longitude, plane.latitude))
    92334.879 109320.965
    """

    latitude: float
    longitude: float
    false_north: float
    false_east: float
    height: float
    ellipsoid: str = "grs80"

    def __post_init__(self) -> None:
        if self.ellipsoid not in ELLIPSOIDS:
            raise UsageError(
                "unknown ellipsoid {ellipsoid!r}: choose from {names}",
                ellipsoid=self.ellipsoid,
                names=", ".join(ELLIPSOIDS),
            )

    def forward(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """Project longitude and latitude onto the plane (eq. 5.8).

        Parameters
        ----------
        longitude, latitude : array_like
            In degrees, on the plane's ellipsoid.

        Returns
        -------
        east, north : float or numpy.ndarray
            In metres, in the shape given.

        Raises
        ------
        MagnaError
            If the coordinates are not numbers, or differ in shape.

        Examples
        --------
        The example of IOGP Guidance Note 7-2:

        >>> import magna_proj as mp
        >>> plane = mp.CartesianPlane(latitude=4.68048611111, longitude=-74.14659166667, false_north=109320.965,
        ...                           false_east=92334.879, height=2550)
        >>> print("%.3f %.3f" % plane.forward(-74.25, 4.8))
        80859.033 122543.174
        """
        lam, phi = map(np.radians, same_shape(longitude=longitude, latitude=latitude))
        phi0 = np.radians(self.latitude)
        meridian0, normal0 = self._radii(phi0)
        along_parallel = (lam - np.radians(self.longitude)) * self._radii(phi)[1] * np.cos(phi)
        bend = np.tan(phi0) * along_parallel**2 / (2 * meridian0 * normal0)
        mean_meridian = self._radii((phi + phi0) / 2)[0]
        east = along_parallel * (1 + self.height / normal0) + self.false_east
        north = meridian0 * (phi - phi0 + bend) * (1 + self.height / mean_meridian) + self.false_north
        return east, north

    def inverse(self, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
        """Return the longitude and latitude of points of the plane (eq. 5.9).

        IGAC's formula is close to the inverse of `forward`, but not exactly that.

        Parameters
        ----------
        east, north : array_like
            In metres.

        Returns
        -------
        longitude, latitude : float or numpy.ndarray
            In degrees, in the shape given.

        Raises
        ------
        MagnaError
            If the coordinates are not numbers, or differ in shape.

        Examples
        --------
        The example of IOGP Guidance Note 7-2:

        >>> import magna_proj as mp
        >>> plane = mp.CartesianPlane(latitude=4.68048611111, longitude=-74.14659166667, false_north=109320.965,
        ...                           false_east=92334.879, height=2550)
        >>> print("%.6f %.6f" % plane.inverse(80859.033, 122543.174))
        -74.250000 4.800000
        """
        east, north = same_shape(east=east, north=north)
        phi0 = np.radians(self.latitude)
        meridian0, normal0 = self._radii(phi0)
        equator_meridian, semimajor_axis = self._radii(0.0)
        along_parallel = (east - self.false_east) / (1 + self.height / semimajor_axis)
        along_meridian = (north - self.false_north) / (1 + self.height / equator_meridian)
        phi = phi0 + along_meridian / meridian0 - np.tan(phi0) * along_parallel**2 / (2 * meridian0 * normal0)
        return self.longitude + np.degrees(along_parallel / (self._radii(phi)[1] * np.cos(phi))), np.degrees(phi)

    def _radii(self, phi: Floats | float) -> tuple[Floats, Floats]:
        """The radii of curvature in the meridian and in the prime vertical."""
        ellipsoid = ELLIPSOIDS[self.ellipsoid]
        a, e2 = ellipsoid.semimajor_axis, ellipsoid.first_eccentricity_squared
        w = np.sqrt(1 - e2 * np.sin(phi) ** 2)
        return a * (1 - e2) / w**3, a / w
