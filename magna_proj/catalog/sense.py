"""Whether numbers make sense as coordinates of a CRS."""

from functools import cached_property

import numpy as np
import pyproj

from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.box import Box
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import Kind, System

LIKELY, AT_SEA, POSSIBLE = 1.0, 0.8, 0.5
_DEGREES = Box(-180, -90, 360, 90)
_TINY = Box(-360, -360, 360, 360)
_NATIONAL = Box(3.9e6, 1.0e6, 5.8e6, 3.4e6)
_UTM_ZONE = 3.5  # degrees from its meridian, with its overlap
_CITY, _AROUND_CITY = 60.0, 300.0  # kilometres


class Sense:
    """Without a system, numbers are judged by their size alone."""

    def __init__(self, kind: Kind, system: System | None = None) -> None:
        self.kind, self.system = kind, system

    def __call__(self, x: Floats, y: Floats) -> Floats:
        """For each point ``LIKELY`` on land in the CRS's country, ``AT_SEA``, ``POSSIBLE`` elsewhere, or 0."""
        if self.kind == "geocentric":
            return np.where(np.isfinite(x + y), LIKELY, 0)
        if self.kind == "geographic":
            return np.where(_DEGREES.holds(x, y), self._on_the_map(x, y), 0)
        if self.system is None or self.system.plane is None:
            odd = _TINY.holds(x, y) | _NATIONAL.holds(y, x) | np.isnan(x + y)
            return np.where(odd, 0, np.where(np.minimum(abs(x), abs(y)) > 1e4, LIKELY, POSSIBLE))
        plane = self.system.plane
        lon, lat = (
            np.nan_to_num(each, nan=999, posinf=999) for each in self._unproject(x.tolist(), y.tolist(), inverse=True)
        )
        if plane.city_height is not None:
            away = places.kilometres(lon, lat, plane.longitude, plane.latitude)
            return np.select([lat > 90, away < _CITY, away < _AROUND_CITY], [0, LIKELY, POSSIBLE], 0)
        reach = self.system.datum.extent if self.system.datum else None
        possible = reach.grown(10).holds(lon, lat) if reach else abs(lon - plane.longitude) < 15
        if reach is None and self.system.family is Family.UTM:  # a zone of any country
            return np.select(
                [_TINY.holds(x, y) | ~possible, abs(lon - plane.longitude) < _UTM_ZONE], [0, LIKELY], POSSIBLE
            )
        return np.where(possible & ~_TINY.holds(x, y), self._on_the_map(lon, lat), 0)

    @cached_property
    def _unproject(self) -> pyproj.Proj:
        assert self.system
        return pyproj.Proj(self.system.crs)

    def _on_the_map(self, lon: Floats, lat: Floats) -> Floats:
        country = self.system.datum.country if self.system and self.system.datum else ""
        if country not in ("", "Colombia"):
            return np.where(COUNTRIES[country].holds(lon, lat), LIKELY, POSSIBLE)
        return np.array([LIKELY, AT_SEA, POSSIBLE])[places.ground(np.nan_to_num(lon), np.nan_to_num(lat))]
