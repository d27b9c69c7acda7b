"""The 2D ellipsoidal transform of IGAC 2004 eq. 6.7."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog import names
from magna_proj.catalog.datums import ELLIPSOIDS
from magna_proj.catalog.parameters import sets_of
from magna_proj.errors import UsageError


@dataclass(frozen=True, kw_only=True)
class Ellipsoidal2D:
    """The 2D transform from Datum Bogotá to MAGNA-SIRGAS in plain NumPy, by IGAC 2004 eq. 6.7.

    Eq. 6.7 adds terms in radians to terms in arc-seconds. That is kept, since IGAC's worked example keeps it. Each
    parameter is kept as an attribute, and `from_region` gives IGAC's own.

    Parameters
    ----------
    latitude_seconds, longitude_seconds : float
        The change at the datum point, the Bogotá Observatory, in arc-seconds. It is MAGNA-SIRGAS minus Datum Bogotá,
        with north and east positive.

    Examples
    --------
    >>> import magna_proj as mp
    >>> shift = mp.Ellipsoidal2D(latitude_seconds=-10.249, longitude_seconds=12.272)
    >>> print("%.6f %.6f" % shift.forward(-74.1099, 4.500416667))
    -74.106491 4.497570
    """

    latitude_seconds: float
    longitude_seconds: float

    @classmethod
    def from_region(cls, region: str) -> Ellipsoidal2D:
        """Return the transform with a region's parameters, from IGAC 2004 Table 6.3.

        Parameters
        ----------
        region : str
            "I" to "VIII", in upper or lower case.

        Returns
        -------
        Ellipsoidal2D
            With that region's `latitude_seconds` and `longitude_seconds`, in arc-seconds.

        Raises
        ------
        MagnaError
            If the region is unknown.

        Examples
        --------
        >>> import magna_proj as mp
        >>> mp.Ellipsoidal2D.from_region("VIII")
        Ellipsoidal2D(latitude_seconds=-10.249, longitude_seconds=12.272)
        """
        published = sets_of("bogota", "ellipsoidal-2d").get(str(region).upper())
        if published is None:
            raise UsageError("unknown region {region!r}: IGAC's are I to VIII", region=region)
        return cls(latitude_seconds=published.latitude_seconds, longitude_seconds=published.longitude_seconds)

    def forward(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """Take points from Datum Bogotá to MAGNA-SIRGAS.

        Parameters
        ----------
        longitude, latitude : array_like
            In Datum Bogotá, in degrees. Nothing checks that they lie in the region of the parameters.

        Returns
        -------
        longitude, latitude : float or numpy.ndarray
            In MAGNA-SIRGAS, in degrees, in the shape given.

        Raises
        ------
        MagnaError
            If the coordinates are not numbers, or differ in shape.

        Examples
        --------
        Point CC-01 of IGAC 2004 Annex II:

        >>> import magna_proj as mp
        >>> print("%.6f %.6f" % mp.Ellipsoidal2D.from_region("VIII").forward(-74.1099, 4.500416667))
        -74.106491 4.497570
        """
        longitude, latitude = same_shape(longitude=longitude, latitude=latitude)
        east, north = self._change(longitude, latitude)
        return longitude + east, latitude + north

    def inverse(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """Take points from MAGNA-SIRGAS back to Datum Bogotá, by iterating eq. 6.7.

        Parameters
        ----------
        longitude, latitude : array_like
            In MAGNA-SIRGAS, in degrees.

        Returns
        -------
        longitude, latitude : float or numpy.ndarray
            In Datum Bogotá, in degrees, in the shape given.

        Raises
        ------
        MagnaError
            If the coordinates are not numbers, or differ in shape.

        Examples
        --------
        Point CC-01 of IGAC 2004 Annex II:

        >>> import magna_proj as mp
        >>> print("%.6f %.6f" % mp.Ellipsoidal2D.from_region("VIII").inverse(-74.1064914, 4.49757))
        -74.109900 4.500417
        """
        longitude, latitude = same_shape(longitude=longitude, latitude=latitude)
        old = longitude, latitude
        for _ in range(3):  # each pass gains a factor of 10,000 or more
            east, north = self._change(*old)
            old = longitude - east, latitude - north
        return old

    def _change(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """The change in longitude and latitude, in degrees."""
        observatory = names.find("bogota/gk-bogota")
        assert observatory and observatory.plane
        old, new = ELLIPSOIDS["hayford"], ELLIPSOIDS["grs80"]
        phi_f, phi = np.radians(observatory.plane.latitude), np.radians(latitude)
        lam = np.radians(longitude - observatory.plane.longitude)
        sin_f, cos_f, sin, cos = np.sin(phi_f), np.cos(phi_f), np.sin(phi), np.cos(phi)
        df = 1 / new.inverse_flattening - 1 / old.inverse_flattening
        size = (new.semimajor_axis - old.semimajor_axis) / new.semimajor_axis + sin_f**2 * df
        north = (
            (cos_f * cos + sin_f * sin * np.cos(lam)) * self.latitude_seconds
            - sin * np.sin(lam) * cos_f * self.longitude_seconds
            + (sin_f * cos - cos_f * sin * np.cos(lam)) * size
            + 2 * cos * (sin - sin_f) * df
        )
        east = (
            sin_f * np.sin(lam) * self.latitude_seconds
            + np.cos(lam) * cos_f * self.longitude_seconds
            - cos_f * np.sin(lam) * size
        ) / cos
        return east / 3600, north / 3600
