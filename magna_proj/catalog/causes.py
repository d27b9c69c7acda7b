"""Guessing why coordinates do not fit their CRS, for the error message only.

A CRS is named only if it puts the point in its country.
"""

import itertools
from collections.abc import Iterator

import numpy as np
import pyproj

from magna_proj.catalog import names, places, town_names
from magna_proj.catalog.places import Ground
from magna_proj.catalog.planes import Family, utm_name
from magna_proj.catalog.system import System
from magna_proj.catalog.towns import origins
from magna_proj.messages import Message, either

_ZONES = ("gk-bogota", "gk-oeste", "gk-este-central", "gk-este-este", "gk-oeste-oeste")
_UTM = {"Colombia": ("18n", "19n", "18s", "19s", "17n"), "Venezuela": ("19n", "20n", "18n", "21n")}
_CITY = 40.0  # kilometres


def likely_cause(system: System, x: float, y: float) -> str:
    if x == 0 and y == 0:
        return Message("zeros usually stand for a missing position")
    if abs(x) <= 360 and abs(y) <= 180:
        return _cause_in_degrees(system, x, y)
    if system.kind == "projected" and _lands(system, system.crs, y, x):
        return Message("the axes look swapped: east comes first")
    if system.kind != "geocentric" and any(_lands(system, system.crs, *point) for point in _rescaled(system, x, y)):
        return Message("the decimal mark seems lost")
    if fitting := _fitting(system, x, y):
        return Message("these look like {names}: check the CRS and the zone", names=either(fitting))
    if fitting := _fitting(system, y, x):
        return Message("with the axes swapped these look like {names}: east comes first", names=either(fitting))
    return Message("check the CRS, the zone and the order of the axes (east comes first)")


def _fitting(system: System, x: float, y: float) -> list[str]:
    """Return up to three CRS, each with where it puts the point: those that put it by a town first."""
    by_a_town: list[str] = []
    remote: list[str] = []
    for order, name in enumerate(dict.fromkeys(_others(system, y))):
        entry = names.find(name)
        position = _lands(system, entry.crs if entry else pyproj.CRS(name), x, y)
        if position and _suits(entry, *position):
            text = f"{name} (" + places.describe_point(*position) + ")"
            if order == 0 and system.family is Family.UTM:  # the other hemisphere, which explains it all
                return [text]
            is_remote = places.to_nearest_town(*np.array(position)[:, None])[0] > 2 * places.NEAR
            (remote if is_remote else by_a_town).append(text)
    return (by_a_town + remote)[:3]


def _cause_in_degrees(system: System, x: float, y: float) -> str:
    if system.kind != "geographic":
        datum = system.datum.name if system.datum else "wgs84"
        if _in_country(system, x, y):
            return Message("these look like degrees: try the CRS {datum}", datum=datum)
        if _in_country(system, y, x):
            return Message(
                "these look like degrees with the axes swapped: try the CRS {datum}, longitude first", datum=datum
            )
        return Message("these look like degrees, or like a local grid")
    if _in_country(system, y, x) or _in_country(system, -y, x):
        return Message("the axes look swapped: longitude comes first")
    if _in_country(system, -x, y):
        return Message("the longitude has lost its sign: west is negative")
    if _in_country(system, x, -y):
        return Message("the latitude seems to have the wrong sign")
    if _in_country(system, x * 10, y) or _in_country(system, x, y / 10):
        return Message("the decimal mark seems misplaced")
    return Message("check the CRS and the order of the axes")


def _country(system: System) -> str:
    return system.datum.country if system.datum and system.datum.country else "Colombia"


def _in_country(system: System, lon: float, lat: float) -> bool:
    if _country(system) == "Colombia":
        return abs(lat) <= 90 and bool(places.ground(np.array([lon]), np.array([lat]))[0] == Ground.LAND)
    return bool(system.datum and system.datum.extent and system.datum.extent.has(lon, lat))


def _lands(system: System, crs: pyproj.CRS, x: float, y: float) -> tuple[float, float] | None:
    """The longitude and latitude, if they are in the system's country."""
    if max(abs(x), abs(y)) > 2e7:  # a projection would wrap around the Earth
        return None
    if crs.is_projected:
        x, y = pyproj.Proj(crs)(x, y, inverse=True)
    return (x, y) if abs(x) <= 180 and _in_country(system, x, y) else None


def _rescaled(system: System, x: float, y: float) -> Iterator[tuple[float, float]]:
    """With the decimal marks that they may have lost."""
    if system.kind == "geographic":
        for first, second in itertools.product(range(12), repeat=2):
            # 212345 beside -7612345 is 2.12345, as both lost as many decimals, give or take a final zero.
            if (
                50 < -x / 10**first < 90
                and abs(y / 10**second) < 17
                and (abs(first - second) <= 2 or 0 in (first, second))
            ):
                yield x / 10**first, y / 10**second
    elif max(abs(x), abs(y)) > 2e7:
        yield from ((x / 10**first, y / 10**second) for first, second in itertools.product(range(5), repeat=2))


def _others(system: System, north: float) -> Iterator[str]:
    """The likeliest first."""
    country = _country(system)
    datum = system.datum.name if system.datum else "magna"
    if system.plane and system.family is Family.UTM:
        yield f"{datum}/{utm_name(system.plane.longitude, south=system.plane.false_north == 0)}"
    if country == "Colombia":
        old_or_new = "bogota" if datum == "bogota" else "magna"
        if system.plane and system.city_height is not None:
            town = places.nearest_origin(system.plane.longitude, system.plane.latitude).town
            yield from (
                f"{old_or_new}/city-{town_names.name_of(origin)}" for origin in origins() if origin.town == town
            )
        yield names.NATIONAL
        yield f"{old_or_new}/city-bogota"
        yield from (f"{old_or_new}/{zone}" for zone in _ZONES)
    yield from (f"{datum}/utm-{zone}" for zone in _UTM[country] if zone.endswith("s") == (north > 5e6))
    yield "EPSG:3857"


def _suits(entry: names.Entry | None, lon: float, lat: float) -> bool:
    """Whether anyone would use that plane there."""
    plane = entry.plane if entry else None
    if plane and plane.city_height is not None:
        return bool(places.kilometres(lon, lat, plane.longitude, plane.latitude) < _CITY)
    return plane is None or plane.latitude != 0 or abs(lon - plane.longitude) < 4
