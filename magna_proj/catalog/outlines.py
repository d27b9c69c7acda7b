"""The coast, the border and the departments, from Natural Earth at 1:10 million."""

import enum
from functools import cache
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
    """As WKB, since GEOS prepares a geometry in place, and threads may not share one."""
    shape = countries()[name]
    return bytes((shape.buffer(MARGIN, quad_segs=2) if name == "Colombia" else shape).wkb)


def _holds(name: str, lon: Floats, lat: Floats) -> Any:
    import shapely

    return shapely.intersects_xy(shapely.from_wkb(_land(name)), lon, lat)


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


def departments_at(lon: Floats, lat: Floats) -> list[str]:
    """Return those that hold any of the points."""
    import shapely

    departments = _shapes("departments.csv").items()
    return [name for name, shape in departments if shapely.intersects_xy(shapely.from_wkb(shape.wkb), lon, lat).any()]
