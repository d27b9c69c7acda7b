"""The coast, the border and the departments, from Natural Earth at 1:10 million."""

import enum
import threading
from functools import cache, lru_cache
from typing import Any

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.messages import Message
from magna_proj.storage import data_rows

MARGIN = 0.05
"""Degrees, about 5.5 km, by which the real coast or border may pass the outline."""
_IN_SPANISH_TOO = {"Brazil": Message("Brazil"), "Panama": Message("Panama"), "Peru": Message("Peru")}
_NEIGHBOURS = ("Venezuela", "Ecuador", *_IN_SPANISH_TOO)


class Ground(enum.IntEnum):
    LAND = 0
    """Of Colombia, with the margin."""
    SEA = 1
    """Any sea within the country's extent."""
    ABROAD = 2


@cache
def _shapes(file: str) -> dict[str, Any]:
    import shapely

    return {name: shapely.from_wkt(text) for name, text in map(dict.values, data_rows(file))}


def countries() -> dict[str, Any]:
    """Return Colombia and the countries around it, as Shapely geometries."""
    return _shapes("outlines.csv")


@cache
def _land(name: str) -> bytes:
    shape = countries()[name]
    return bytes((shape.buffer(MARGIN, quad_segs=2) if name == "Colombia" else shape).wkb)


@lru_cache(maxsize=128)
def _prepared(wkb: bytes, thread: int) -> Any:
    """GEOS prepares a geometry in place, and threads may not share one."""
    import shapely

    shape = shapely.from_wkb(wkb)
    shapely.prepare(shape)
    return shape


def _within(wkb: bytes, lon: Floats, lat: Floats) -> Any:
    import shapely

    return shapely.intersects_xy(_prepared(wkb, threading.get_ident()), lon, lat)


def _holds(name: str, lon: Floats, lat: Floats) -> Any:
    return _within(_land(name), lon, lat)


def ground(lon: Floats, lat: Floats) -> Integers:
    """Return each point's ``Ground``."""
    kinds = np.where(COUNTRIES["Colombia"].holds(lon, lat), Ground.SEA, Ground.ABROAD).astype(np.int8)
    kinds[_holds("Colombia", lon, lat)] = Ground.LAND
    for name in countries():
        if (rest := np.flatnonzero(kinds == Ground.SEA)).size and name != "Colombia":
            kinds[rest[_holds(name, lon[rest], lat[rest])]] = Ground.ABROAD
    return kinds


def neighbours_at(lon: Floats, lat: Floats) -> list[str]:
    """Return the bordering countries that hold any of the points."""
    return [_IN_SPANISH_TOO.get(name, name) for name in _NEIGHBOURS if _holds(name, lon, lat).any()]


def departments() -> dict[str, Any]:
    return _shapes("departments.csv")


@cache
def _departments() -> dict[str, bytes]:
    return {name: shape.wkb for name, shape in departments().items()}


def departments_at(lon: Floats, lat: Floats) -> list[str]:
    """Return those that hold any of the points."""
    return [name for name, wkb in _departments().items() if _within(wkb, lon, lat).any()]
