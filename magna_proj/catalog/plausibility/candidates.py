"""The CRS in which some numbers would lie in Colombia, and how unlikely each is."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import names, places, town_names
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.old_planes import copies_magna_zone
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.planes import METRES_PER_DEGREE, Family, Plane
from magna_proj.catalog.plausibility import reach
from magna_proj.catalog.plausibility.named_towns import Named, from_their_towns
from magna_proj.catalog.plausibility.sense import TINY, Sense
from magna_proj.catalog.system import System
from magna_proj.catalog.towns import origins

# Penalties. One is as much as lying 30 km from any town, or 10 km from the one that is named.
_OF_DATUM = {"magna": 0.0, "wgs84": 0.02, "bogota": 0.05}
_OF_OTHER_DATUM = 1.0
_OF_UTM = 0.5
_OF_SEA = 8.0
_OF_SWAP, _OF_SWAP_NEAR_TOWN = 3.0, 1.0
_OF_TWIN = 100.0
_MOST_PLANES = 30


class Fit(NamedTuple):
    penalty: float
    system: System
    swapped: bool
    lon: Floats
    lat: Floats
    is_on_land: bool


class _City(NamedTuple):
    """A city plane, with where it puts some numbers."""

    name: str
    plane: Plane
    away: float
    """Kilometres from its origin."""
    lon: float
    lat: float


def fits(
    sample: Floats, towns: Sequence[Named] = (), known: Floats | None = None, *, may_be_swapped: bool = False
) -> list[Fit]:
    """Return them, the likeliest first. ``towns`` has that of each point, or one for all.

    ``known`` is a point's east, north, longitude and latitude. A CRS that meets it fits wherever it lands.
    """
    found = list(_fits(sample, towns, known, swapped=False))
    if may_be_swapped or towns or known is not None or not any(fit.penalty < _OF_SWAP for fit in found):
        found += _fits(sample[::-1], towns, None if known is None else known[[1, 0, 2, 3]], swapped=True)
    on_land = [fit for fit in found if fit.is_on_land]
    return sorted(on_land or found, key=lambda fit: fit.penalty)


def _fits(sample: Floats, towns: Sequence[Named], known: Floats | None, *, swapped: bool) -> Iterator[Fit]:
    for system in map(resolve, _names(sample, known, is_named=bool(towns))):
        sense = Sense(system.kind, system)
        lon, lat = sense.locate(*sample)
        grounds = places.ground(np.nan_to_num(lon), np.nan_to_num(lat))
        is_met = known is not None and _meets(sense, known)
        if not is_met and (grounds == Ground.ABROAD).mean() > 0.5:
            continue
        if (remoteness := _remoteness(lon, lat, towns)) is None:
            continue
        land = float((grounds == Ground.LAND).mean())
        penalty = (
            remoteness + _OF_SEA * (1 - land) + _oddness(system, float(np.nanmedian(lon)), float(np.nanmedian(lat)))
        )
        if swapped:
            penalty += _OF_SWAP_NEAR_TOWN if towns else _OF_SWAP
        yield Fit(penalty, system, swapped, lon, lat, is_met or land >= 0.5)


def _meets(sense: Sense, known: Floats) -> bool:
    return bool(places.kilometres(*sense.locate(*known[:2, None]), *known[2:])[0] < reach.SAME_PLACE)


def _remoteness(lon: Floats, lat: Floats, towns: Sequence[Named]) -> float | None:
    """Return the penalty for landing there; None where that contradicts the towns."""
    placed = np.flatnonzero(np.isfinite(lon + lat))
    if not placed.size:
        return None
    if not towns:
        return min(float(np.median(places.nearest(lon[placed], lat[placed])[1])) / reach.APART, 2)
    away, is_far = from_their_towns(lon[placed], lat[placed], [towns[at % len(towns)] for at in placed.tolist()])
    if len(towns) == 1:  # the data need only come near it
        return None if is_far.all() else float(away.min()) / places.NEAR
    return None if is_far.mean() > 0.5 else float(np.median(away)) / places.NEAR


def _oddness(system: System, lon: float, lat: float) -> float:
    """Return the penalty for using this CRS at this place."""
    plane, datum = system.plane, _OF_DATUM.get(system.datum.name if system.datum else "", _OF_OTHER_DATUM)
    if system.family is Family.NATIONAL:
        return 0
    if plane is None:
        return datum
    if plane.city_height is None:
        beyond = max(abs(lon - plane.longitude) - reach.HALF_WIDTH.get(system.family or Family.UTM, 0), 0)
        if system.family is Family.UTM:  # which GPS receivers give on WGS 84
            return datum + _OF_UTM + 2 * beyond + (0 if datum == _OF_DATUM["wgs84"] else 0.1)
        is_central = system.entry and system.entry.plane_name == "gk-bogota"  # national maps stretch that zone
        return datum + (0.3 * beyond if is_central else 0.1 + 2 * beyond)
    away = float(places.kilometres(lon, lat, plane.longitude, plane.latitude))
    if system.derived_from and copies_magna_zone(system.derived_from):
        return _OF_TWIN + away
    is_like_no_zone = system.code and plane.false_east < 4e5  # a capital's
    return datum + (away / (2 * reach.APART) - 0.5 if is_like_no_zone else away / (2 * places.NEAR) + 0.3)


def _names(sample: Floats, known: Floats | None, *, is_named: bool) -> list[str]:
    east, north = np.median(sample, axis=1)
    listed = list(names.entries())
    if known is None:
        listed = [entry for entry in listed if entry.datum_name in _OF_DATUM or entry.family is Family.NATIONAL]
    if TINY.has(east, north):
        return [entry.name for entry in listed if entry.name == entry.datum.name]
    wide = [entry.name for entry in listed if entry.plane and entry.plane.city_height is None]
    cities = _cities_around(east, north, is_named=is_named) if known is None else _cities_meeting(known)
    return [*wide, "EPSG:3857", *(f"{datum}/{city}" for city in cities for datum in ("magna", "bogota"))]


def _cities_in_reach(east: float, north: float) -> list[_City]:
    """Return the planes whose false origin is near these numbers, the nearest first."""
    # EPSG's names come before the rows of IGAC's table that are the same planes.
    planes = {entry.plane_name: entry.plane for entry in names.entries() if entry.family is Family.CITY and entry.plane}
    for origin in origins():
        planes.setdefault(f"city-{town_names.name_of(origin)}", origin.plane)
    cities = []
    for name, plane in planes.items():
        x, y = east - plane.false_east, north - plane.false_north
        if (away := math.hypot(x, y) / 1000) < 100 * reach.CITY:
            lon = plane.longitude + x / METRES_PER_DEGREE / math.cos(math.radians(plane.latitude))
            cities.append(_City(name, plane, away, lon, plane.latitude + y / METRES_PER_DEGREE))
    return sorted(cities, key=lambda city: city.away)


def _cities_meeting(known: Floats) -> list[str]:
    cities = _cities_in_reach(*known[:2])
    meeting = [city.name for city in cities if places.kilometres(city.lon, city.lat, *known[2:]) < 2 * reach.SAME_PLACE]
    return meeting[:_MOST_PLANES]


def _cities_around(east: float, north: float, *, is_named: bool) -> list[str]:
    """Return the planes that put the data by their own town, or where no other's origin is much nearer."""
    every_origin = np.array([(origin.plane.longitude, origin.plane.latitude) for origin in origins()]).T
    found = []
    for city in _cities_in_reach(east, north):
        if not is_named and city.away >= reach.AMONG and copies_magna_zone(city.plane):
            continue  # the zone stands for it
        own_town, town = places.nearest(
            *np.array([(city.plane.longitude, city.plane.latitude), (city.lon, city.lat)]).T
        )[0]
        if town == own_town or city.away < places.kilometres(city.lon, city.lat, *every_origin).min() + 2:
            found.append(city.name)
    return found
