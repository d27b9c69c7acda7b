"""A town's plane in Datum Bogotá.

IGAC gives a plane's origin, one monument, the same false origin in both datums (IGAC 2004 Annex I). So the old origin
is the point that the shift carries onto the MAGNA-SIRGAS one, at the height of the plane.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pyproj

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.parameters import DEFAULT_METHOD, sets_of
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.towns import Origin, origins

_COPIED = 0.1  # metres; the zones of Datum Bogotá put the same origin farther than this from there
_DROPPED = 1e5  # metres: some false origins leave out the first digits


def old_plane(modern: Plane, borders: str = "boxes", region: str | None = None) -> Plane:
    """Unless a region is given, by that of the old origin."""
    regions = regions_of("bogota", borders)
    lon, lat = modern.longitude, modern.latitude
    for _ in range(4):
        name = region or regions.zones[regions.locate(np.array([lon]), np.array([lat]))[0]].region
        new_lon, new_lat, _height = _shift(name).transform(lon, lat, modern.height)
        lon, lat = lon + modern.longitude - new_lon, lat + modern.latitude - new_lat
    return replace(modern, longitude=round(lon, 11), latitude=round(lat, 11))


@cache
def _shift(region: str) -> pyproj.Transformer:
    steps = sets_of("bogota", DEFAULT_METHOD)[region].to_proj(DATUMS["bogota"].ellipsoid, DATUMS["magna"].ellipsoid)
    return pyproj.Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps]))


@cache
def copies_magna_zone(plane: Plane) -> bool:
    """Whether its false origin is its origin's place in a Gauss-Krüger zone of MAGNA-SIRGAS, so that it is no older."""
    places = np.array([zone(plane.longitude, plane.latitude) for zone in _magna_zones()])
    apart = (places - (plane.false_east, plane.false_north) + _DROPPED / 2) % _DROPPED - _DROPPED / 2
    return bool(np.hypot(*apart.T).min() < _COPIED)


@cache
def _magna_zones() -> list[pyproj.Proj]:
    return [pyproj.Proj(f"EPSG:{code}") for code in range(3114, 3119)]


def older_planes(modern: Plane) -> list[tuple[Origin, float]]:
    """Return its town's planes that may be from before MAGNA-SIRGAS, if it is not, each with its metres from it."""
    if not copies_magna_zone(modern):
        return []
    own = min(origins(), key=lambda origin: origin.plane.offset(modern))
    others = {origin.plane: origin for origin in origins() if (origin.town, origin.place) == (own.town, own.place)}
    return [(origin, _apart(modern, plane)) for plane, origin in others.items() if not copies_magna_zone(plane)]


def _apart(first: Plane, second: Plane) -> float:
    """Return how far apart the two put the first one's false origin."""
    east, north = pyproj.Proj(second.to_crs(DATUMS["magna"], ""))(first.longitude, first.latitude)
    return math.hypot(east - first.false_east, north - first.false_north)
