"""Where on the map a position is. The towns' origins are the gazetteer, and the sheets the country's outline."""

import enum
import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.sheets import rings
from magna_proj.catalog.towns import Origin, origin_at, origins, rows
from magna_proj.messages import Message

NEAR = 10.0
"""Kilometres from an origin that are still "in or near" its town."""
_RADIUS = 6371.0
_BEYOND_SHEETS = 0.05  # degrees by which the real border may pass them
_ONE_PLACE = 15.0  # kilometres from their middle, within which points are named as one
_OBSERVATORY = (-74.0775, 4.5962)  # IGAC 2004 Table 4.1. Bogotá's own origin is at its western edge.
_DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Ground(enum.IntEnum):
    LAND = 0
    """With the coastal waters and border strips of the same sheets."""
    SEA = 1
    ABROAD = 2


class _Gazetteer(NamedTuple):
    rows: Integers
    lon: Floats
    lat: Floats
    vectors: Floats
    capital: list[int]


@cache
def _gazetteer() -> _Gazetteer:
    """An origin that several towns share stands for the first, which is their chief one."""
    row_at: dict[tuple[float, float], int] = {}
    for index, row in enumerate(rows()):
        if "from the town" not in row["doubt"]:
            row_at.setdefault((round(float(row["longitude"]), 4), round(float(row["latitude"]), 4)), index)
        if row["divipola"] == "11001":
            row_at[_OBSERVATORY] = index
    lon, lat = np.array(list(row_at)).T
    capital = [at for at, index in enumerate(row_at.values()) if rows()[index]["divipola"] == "11001"]
    return _Gazetteer(np.array(list(row_at.values())), lon, lat, _vectors(lon, lat), capital)


def _vectors(lon: Floats, lat: Floats) -> Floats:
    lam, phi = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def kilometres(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> Floats:
    """On a sphere. The arguments broadcast."""
    across = np.sin(np.radians(other_lon - lon) / 2) ** 2 * np.cos(np.radians(lat)) * np.cos(np.radians(other_lat))
    half = np.sqrt(np.sin(np.radians(other_lat - lat) / 2) ** 2 + across)
    return np.asarray(2 * _RADIUS * np.arcsin(np.minimum(half, 1)))


def _nearest(lon: Floats, lat: Floats) -> tuple[Integers, Floats]:
    towns = _gazetteer()
    parts = np.array_split(_vectors(lon, lat), 1 + lon.size // 256)
    index = np.concatenate([(part @ towns.vectors.T).argmax(axis=1) for part in parts])
    distance = kilometres(lon, lat, towns.lon[index], towns.lat[index])
    for wide in towns.capital:  # it reaches twice as far from its origins as other towns do
        apart = kilometres(lon, lat, towns.lon[wide], towns.lat[wide]) / 2
        nearer = (apart < distance) & (apart <= NEAR)
        index[nearer], distance[nearer] = wide, apart[nearer]
    return index, distance


def to_nearest_town(lon: Floats, lat: Floats) -> Floats:
    return _nearest(lon, lat)[1]


def nearest_origin(lon: float, lat: float) -> Origin:
    return origin_at(int(_gazetteer().rows[_nearest(np.array([lon]), np.array([lat]))[0][0]]))


def outline(part: str) -> Any:
    """Of the ``land`` or the ``sea``, as a Shapely geometry."""
    import shapely

    return shapely.union_all([shapely.Polygon(ring) for (_, kind), ring in rings().items() if kind == part])


@cache
def _grown(part: str) -> Any:
    return outline(part).buffer(_BEYOND_SHEETS, join_style="mitre")


def ground(lon: Floats, lat: Floats) -> Integers:
    """For each point its ``Ground``. An island is land as far as its town is near."""
    import shapely

    kinds = np.full(lon.size, Ground.ABROAD, np.int8)
    for part, kind in (("sea", Ground.SEA), ("land", Ground.LAND)):
        shape = shapely.from_wkb(_grown(part).wkb)  # a copy, as GEOS prepares it in place and threads may share it
        kinds[shapely.intersects_xy(shape, lon, lat)] = kind
    at_sea = np.flatnonzero(kinds == Ground.SEA)
    kinds[at_sea[to_nearest_town(lon[at_sea], lat[at_sea]) <= NEAR]] = Ground.LAND
    return kinds


def describe_point(lon: float, lat: float) -> Message:
    """
    >>> print(describe_point(-74.05, 4.86), "/", describe_point(-70.0, 1.5))
    in or near Chía (Cundinamarca) / 38 km north-east of Mitú (Vaupés)
    """
    point, towns = (np.array([lon]), np.array([lat])), _gazetteer()
    (index,), (distance,) = _nearest(*point)
    town = origin_at(int(towns.rows[index])).settlement
    if distance <= NEAR:
        return Message.of("near-town", town=town)
    bearing = math.atan2((lon - towns.lon[index]) * math.cos(math.radians(lat)), lat - towns.lat[index])
    direction = Message.of(_DIRECTIONS[round(math.degrees(bearing) / 45) % 8])
    relative = Message.of("from-town", kilometres=float(distance), direction=direction, town=town)
    kind = ground(*point)[0]
    if kind == Ground.LAND:
        return relative
    return Message.of("at-sea" if kind == Ground.SEA else "abroad", relative=relative)


def describe(lon: Floats, lat: Floats) -> Message | None:
    """Where some points are; None where none has a position."""
    known = np.isfinite(lon + lat)
    lon, lat = lon[known], lat[known]
    if not lon.size:
        return None
    middle = float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2
    if kilometres(lon, lat, *middle).max() <= _ONE_PLACE:
        return describe_point(*middle)
    kinds = ground(lon, lat)
    land = kinds == Ground.LAND
    if not land.any():
        return Message.of("all-abroad" if (kinds == Ground.ABROAD).all() else "all-at-sea")
    nearest = _gazetteer().rows[np.unique(_nearest(lon[land], lat[land])[0])]
    departments = sorted({origin_at(int(row)).town.department for row in nearest})
    if len(departments) > 3:
        place = Message.of("across-many", count=len(departments))
    else:
        town = nearest_origin(float(np.median(lon[land])), float(np.median(lat[land]))).settlement
        place = Message.of("across-few", count=len(departments), departments=departments, town=town)
    return Message.of("partly-abroad", place=place) if (kinds == Ground.ABROAD).mean() > 0.03 else place


@cache
def seats() -> list[tuple[float, float, str]]:
    """Longitude, latitude and name of each municipality's seat. The capitals come first."""
    planes = {origin.town: origin.plane for origin in origins() if not origin.place}
    towns = sorted(planes, key=lambda town: (town.code != "11001", not town.code.endswith("001"), town.code))
    return [(planes[town].longitude, planes[town].latitude, town.name) for town in towns]


def seats_to_name(
    lon: float, lat: float, *, reach: float, apart: tuple[float, float]
) -> list[tuple[float, float, str]]:
    """Those around a map's centre whose names would not overlap. Distances are in degrees."""
    named: list[tuple[float, float, str]] = []
    for x, y, name in seats():
        is_free = all(abs(x - other[0]) > apart[0] or abs(y - other[1]) > apart[1] for other in named)
        if max(abs(x - lon), abs(y - lat)) < reach and is_free:
            named.append((x, y, name))
    return named
