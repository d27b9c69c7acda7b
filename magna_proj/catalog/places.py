"""Where on the map a position is, told by the towns around it. We have their centres, and no boundaries."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog import outlines
from magna_proj.catalog.outlines import Ground
from magna_proj.messages import Message, listing
from magna_proj.storage import data_rows

NEAR = 10.0
"""Kilometres from its centre that are near a town. All that a city has built on is near it too."""
_ISLET = 3.0  # kilometres around a settlement that are land, though the outline is too coarse to show it
_BUILT = 0.007  # kilometres of radius for the root of its inhabitants: 19 for Bogotá, 10 for Medellín, 2 for 100,000
_EARTH = 6371.0
_DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Settlement(NamedTuple):
    code: str
    """The DIVIPOLA of its municipality; empty where we lack it."""
    municipality: str
    place: str
    """Empty for the municipality's own seat."""
    department: str
    lon: float
    lat: float
    population: int
    other_names: list[str]

    @property
    def key(self) -> str:
        """What the settlements of one municipality share."""
        return self.code or self.title

    @property
    def title(self) -> str:
        town = self.municipality if self.municipality == self.department else f"{self.municipality} ({self.department})"
        return f"{self.place}, {town}" if self.place else town


@cache
def settlements() -> list[Settlement]:
    """The most populous first."""
    rows = (row.values() for row in data_rows("towns.csv"))
    return [
        Settlement(code, town, place, department, float(lon), float(lat), int(people), also.split("|"))
        for code, town, place, department, lon, lat, people, also in rows
    ]


@cache
def _figures() -> Floats:
    """Return rows of their longitudes, latitudes and radii."""
    lon, lat, population = np.array([(town.lon, town.lat, town.population) for town in settlements()]).T
    return np.array([lon, lat, radius(population)])


def radius(population: Floats) -> Floats:
    """Return roughly how far a town is built out, in kilometres."""
    return np.fmax(_BUILT * np.sqrt(population), 0.1)


def kilometres(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> Floats:
    """On a sphere. The arguments broadcast."""
    across = np.sin(np.radians(other_lon - lon) / 2) ** 2 * np.cos(np.radians(lat)) * np.cos(np.radians(other_lat))
    half = np.sqrt(np.sin(np.radians(other_lat - lat) / 2) ** 2 + across)
    return np.asarray(2 * _EARTH * np.arcsin(np.minimum(half, 1)))


def to_settlements(lon: Floats, lat: Floats) -> Floats:
    """Return a row for each point, of its kilometres from every settlement."""
    chords = _vectors(lon, lat) @ _settlement_vectors().T
    return np.asarray(_EARTH * np.arccos(np.clip(chords, -1, 1)))


@cache
def _settlement_vectors() -> Floats:
    return _vectors(*_figures()[:2])


def _vectors(lon: Floats, lat: Floats) -> Floats:
    lam, phi = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def nearest(lon: Floats, lat: Floats) -> tuple[Integers, Floats]:
    """Return the settlement that each point is deepest in, or whose edge is nearest; and the way to its centre."""
    towns, distances = np.zeros(lon.size, int), np.zeros(lon.size)
    for part in np.array_split(np.arange(lon.size), 1 + lon.size // 256):
        away, radii = to_settlements(lon[part], lat[part]), _figures()[2]
        towns[part] = np.where(away < radii, away / radii - 1, away - radii).argmin(axis=1)
        distances[part] = away[np.arange(part.size), towns[part]]
    return towns, distances


def nearest_settlement(lon: float, lat: float) -> Settlement:
    return settlements()[int(nearest(np.array([lon]), np.array([lat]))[0][0])]


def ground(lon: Floats, lat: Floats) -> Integers:
    """Return each point's ``Ground``."""
    kinds = outlines.ground(lon, lat)
    at_sea = np.flatnonzero(kinds == Ground.SEA)
    kinds[at_sea[nearest(lon[at_sea], lat[at_sea])[1] <= _ISLET]] = Ground.LAND
    return kinds


def describe_point(lon: float, lat: float) -> Message:
    """
    >>> print(describe_point(-74.05, 4.86), "/", describe_point(-70.0, 1.5))
    near Chía (Cundinamarca) / 38 km north-east of Mitú (Vaupés)
    """
    point = np.array([lon]), np.array([lat])
    (index,), (distance,) = nearest(*point)
    town = settlements()[index]
    kind = Ground.LAND if distance <= _ISLET else ground(*point)[0]
    if kind != Ground.ABROAD and distance <= max(NEAR, _figures()[2, index]):
        return Message.of("near-town", town=town.title)
    bearing = math.atan2((lon - town.lon) * math.cos(math.radians(lat)), lat - town.lat)
    direction = Message.of(_DIRECTIONS[round(math.degrees(bearing) / 45) % 8])
    relative = Message.of("from-town", kilometres=float(distance), direction=direction, town=town.title)
    if kind == Ground.ABROAD:
        return Message.of("abroad", abroad=abroad(*point), relative=relative)
    return relative if kind == Ground.LAND else Message.of("at-sea", relative=relative)


def abroad(lon: Floats, lat: Floats) -> Message:
    neighbours = outlines.neighbours_at(lon, lat)
    return Message.of("in-neighbours", names=listing(neighbours)) if neighbours else Message.of("all-abroad")


def describe(lon: Floats, lat: Floats) -> Message | None:
    """Where some points are; None where none has a position."""
    known = np.isfinite(lon + lat)
    lon, lat = lon[known], lat[known]
    if not lon.size:
        return None
    middle = float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2
    if kilometres(lon, lat, *middle).max() <= 1.5 * NEAR:
        return describe_point(*middle)
    kinds = ground(lon, lat)
    land = kinds == Ground.LAND
    if not land.any():
        return abroad(lon, lat) if (kinds == Ground.ABROAD).all() else Message.of("all-at-sea")
    town = nearest_settlement(float(np.median(lon[land])), float(np.median(lat[land])))
    departments = outlines.departments_at(lon[land], lat[land]) or [town.department]
    if len(departments) > 3:
        place = Message.of("across-many", count=len(departments))
    else:
        place = Message.of("across-few", departments=departments, town=town.title)
    return Message.of("partly-abroad", place=place) if (kinds == Ground.ABROAD).mean() > 0.03 else place
