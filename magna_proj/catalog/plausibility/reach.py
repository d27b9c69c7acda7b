"""How far a CRS and a town reach."""

from dataclasses import dataclass

from magna_proj.catalog.box import Box
from magna_proj.catalog.planes import Family, Plane
from magna_proj.catalog.system import System
from magna_proj.messages import Message

# In degrees, of about 100 km.
CITY = 1.0
"""From a city plane's origin. All but the largest municipalities fit in it."""
BEYOND_CITY = 3.0
"""No town's data is this far from its origin, so the label must be wrong."""
HALF_WIDTH = {Family.GAUSS_KRUGER: 1.5, Family.UTM: 3.0}
"""Of a zone, as it is defined."""
BEYOND_ZONE = 15.0
"""From a central meridian. One zone is often stretched over the whole country, which is 15 degrees wide."""
NEIGHBOURS = 10.0
"""Beyond a country, as far as its planes may be stretched for a map of the region."""

# In kilometres.
APART = 30.0
"""Less than this from a town, or from the rest of the data, is never remarked on: a town's countryside is as wide."""
LARGEST_TOWN = 400.0
"""From a seat to the far end of its municipality, as in Solano and Cumaribo."""
AMONG = 15.0
"""An undone slip must bring a point this near the rest. Chance seldom does."""
COMPACT = 250.0
"""The radius of data that leaves most of the country empty, so that landing among it means something."""
SAME_PLACE = 1.0
"""Two datums put the same numbers less than this apart."""
SAME_SYSTEM = 0.00005
"""Five centimetres, which no known point in a file could tell apart."""

DEGREES = Box(-180, -90, 360, 90)
_ZONES_FALSE_ORIGIN = (1e6, 1e6)


@dataclass(frozen=True)
class Bound:
    """A box of longitude and latitude that points are expected in."""

    box: Box
    remark: Message
    fatal: bool = False


def bounds(system: System, *, shifted: bool = False) -> list[Bound]:
    """A datum shift refuses what is outside the country by itself."""
    found = []
    datum, plane = system.datum, system.plane
    if datum and datum.extent:
        if system.kind == "projected":
            remark = Message.of("far-outside-country", country=datum.country, crs=system.named)
            found.append(Bound(datum.extent.grown(NEIGHBOURS), remark, fatal=True))
        if not shifted:
            found.append(Bound(datum.extent, Message.of("outside-country", country=datum.country)))
    elif datum is None or not datum.modern:
        area = system.crs.geodetic_crs.area_of_use if system.crs.geodetic_crs else None
        if area and area.west < area.east:
            found.append(Bound(Box(*area.bounds).grown(1), Message.of("outside-area", crs=system.named)))
    if plane and system.city_height is not None:
        found.append(_around(system, plane, CITY, fatal=False))
    elif plane and abs(plane.longitude) + BEYOND_ZONE <= 180:
        strip = Box(plane.longitude - BEYOND_ZONE, -90, plane.longitude + BEYOND_ZONE, 90)
        found.append(Bound(strip, Message.of("far-from-meridian", degrees=BEYOND_ZONE, crs=system.named)))
    return found


def bounds_of_a_label(system: System) -> list[Bound]:
    """Return those that only a wrong label on a file explains passing."""
    is_city = system.city_height is not None
    return [_around(system, system.plane, BEYOND_CITY, fatal=True)] if system.plane and is_city else []


def too_small(system: System, *, is_label: bool) -> Box | None:
    """Return the coordinates that cannot be the plane's, whose (0, 0) is far from anything that it was made for."""
    plane = system.plane
    if not (plane and system.in_metres):
        return None
    if is_label and system.city_height is None and (plane.false_east, plane.false_north) == _ZONES_FALSE_ORIGIN:
        return Box(-2e5, -2e5, 2e5, 2e5)  # Ecuador, Peru or the ocean, in any zone
    return Box(-180, -180, 180, 180) if abs(plane.false_east) >= 50_000 else None


def _around(system: System, plane: Plane, degrees: float, *, fatal: bool) -> Bound:
    box = Box(plane.longitude, plane.latitude, plane.longitude, plane.latitude).grown(degrees)
    return Bound(box, Message.of("far-from-city", kilometres=round(100 * degrees), crs=system.named), fatal)
