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
    """A plane at ``height`` metres about an origin in degrees. Pipelines use PROJ's ``col_urban`` instead.

    >>> plane = CartesianPlane(latitude=4.68048611111, longitude=-74.14659166667, false_north=109320.965,
    ...                        false_east=92334.879, height=2550)
    >>> print("%.3f %.3f" % plane.forward(-74.25, 4.8))
    80859.033 122543.174
    """

    latitude: float
    longitude: float
    false_north: float
    false_east: float
    height: float
    ellipsoid: str = "grs80"
    """``grs80`` for MAGNA-SIRGAS, ``hayford`` for Datum Bogotá."""

    def __post_init__(self) -> None:
        if self.ellipsoid not in ELLIPSOIDS:
            raise UsageError(
                "unknown ellipsoid {ellipsoid!r}: choose from {names}",
                ellipsoid=self.ellipsoid,
                names=", ".join(ELLIPSOIDS),
            )

    def forward(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """East and north."""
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
        """Longitude and latitude."""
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
