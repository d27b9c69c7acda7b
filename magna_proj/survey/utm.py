"""The UTM zone and latitude band of a place."""

from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, as_number
from magna_proj.catalog import places
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.system import System
from magna_proj.catalog.zones import NATIONAL
from magna_proj.errors import MagnaError

_BANDS = "CDEFGHJKLMNPQRSTUVWXX"


class UtmZone(NamedTuple):
    number: int
    band: str
    """The military letter. Band S is north of the equator."""
    plane: str
    """Our name for the plane, whose last letter is the hemisphere."""


def utm_zone(longitude: float, latitude: float) -> UtmZone:
    """Return the UTM zone and latitude band of a place, with the exceptions of Norway and Svalbard.

    Parameters
    ----------
    longitude : float
        In degrees, east positive, from -180 to 360.
    latitude : float
        In degrees, north positive, from -80 to 84.

    Returns
    -------
    UtmZone
        A named tuple with these fields.

        number : int
            The zone, from 1 to 60.
        band : str
            The military letter of the latitude band. Band S is north of the equator.
        plane : str
            The plane's part of a CRS name, as in "wgs84/utm-18s". Its last letter is the hemisphere.

    Raises
    ------
    MagnaError
        If a coordinate is out of its range, or is not one number.

    Examples
    --------
    >>> import magna_proj as mp
    >>> mp.utm_zone(-76.25, -11.74)
    UtmZone(number=18, band='L', plane='utm-18s')
    """
    longitude, latitude = as_number(longitude, "longitude"), as_number(latitude, "latitude")
    if not (-80 <= latitude <= 84 and -180 <= longitude <= 360):
        raise MagnaError(
            "UTM does not reach longitude {longitude}, latitude {latitude}: it spans 80° S to 84° N",
            longitude=longitude,
            latitude=latitude,
        )
    number, band = int((longitude + 180) % 360 // 6) + 1, _BANDS[int((latitude + 80) // 8)]
    if band == "V" and 3 <= longitude < 12:
        number = 32
    elif band == "X" and 0 <= longitude < 42:
        number = 31 + 2 * int((longitude + 3) // 12)
    return UtmZone(number, band, f"utm-{number}{'s' if latitude < 0 else 'n'}")


def usual_plane(degrees: System, longitude: Floats, latitude: Floats) -> System:
    """For longitudes and latitudes: Origen Nacional in Colombia, and elsewhere the UTM zone."""
    known = np.isfinite(longitude + latitude)
    if not known.any():
        raise MagnaError("no point has coordinates")
    lon, lat = np.median(longitude[known], keepdims=True), np.median(latitude[known], keepdims=True)
    if places.ground(lon, lat)[0] != Ground.ABROAD and degrees.datum and degrees.datum.country != "Venezuela":
        return resolve(NATIONAL)
    return resolve(f"{degrees.datum.name if degrees.datum else 'wgs84'}/{utm_zone(lon[0], lat[0]).plane}")
