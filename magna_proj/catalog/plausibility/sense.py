"""Scoring numbers as coordinates of a CRS."""

from functools import cached_property

import numpy as np
import pyproj

from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.box import WORLD, Box
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.catalog.planes import Family
from magna_proj.catalog.plausibility import reach
from magna_proj.catalog.system import Kind, System

LIKELY, AT_SEA, POSSIBLE = 1.0, 0.8, 0.5
TINY = Box(-360, -360, 360, 360)
"""Numbers that are degrees, or else on a site's own grid."""
_NATIONAL = Box(3.9e6, 1.0e6, 5.8e6, 3.4e6)  # the country in Origen Nacional
_ROUND_THE_EARTH = 2e7  # metres, beyond which a projection comes round again


class Sense:
    """Without a system, metres are judged by their size alone."""

    def __init__(self, kind: Kind, system: System | None = None) -> None:
        self.kind, self.system = kind, system
        self.country = (system and system.datum and system.datum.country) or ""

    def __call__(self, x: Floats, y: Floats) -> Floats:
        """Score each point: ``LIKELY`` on land where the CRS is meant for, ``AT_SEA``, ``POSSIBLE`` elsewhere, or 0."""
        if self.kind == "geocentric":
            return np.where(np.isfinite(x + y), LIKELY, 0)
        if self.kind == "geographic":
            return np.where(reach.DEGREES.holds(x, y), self.on_the_map(x, y), 0)
        if self.system is None or self.system.plane is None:
            odd = TINY.holds(x, y) | _NATIONAL.holds(y, x) | np.isnan(x + y)
            return np.where(odd, 0, np.where(np.minimum(abs(x), abs(y)) > 1e4, LIKELY, POSSIBLE))
        too_small = reach.too_small(self.system, is_label=True)
        return np.where(too_small.holds(x, y) if too_small else False, 0, self.on_the_map(*self.locate(x, y)))

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return longitude and latitude on the CRS's own datum, which is near enough to judge by; or NaN."""
        if self.kind != "projected":
            return x, y
        lon, lat = np.array(self._projection(x.tolist(), y.tolist(), inverse=True))
        is_known = np.isfinite(lon + lat) & (np.fmax(abs(x), abs(y)) < _ROUND_THE_EARTH)
        return np.where(is_known, lon, np.nan), np.where(is_known, lat, np.nan)

    @cached_property
    def _projection(self) -> pyproj.Proj:
        assert self.system
        return pyproj.Proj(self.system.crs)

    def on_the_map(self, lon: Floats, lat: Floats) -> Floats:
        """Score where the numbers have landed."""
        system = self.system
        if system and system.plane and system.family is Family.UTM and not self.country:  # a zone of any country
            scores = np.where(abs(lon - system.plane.longitude) < reach.HALF_WIDTH[Family.UTM] + 0.5, LIKELY, POSSIBLE)
        elif self.country not in ("", "Colombia"):
            scores = np.where(COUNTRIES[self.country].holds(lon, lat), LIKELY, POSSIBLE)
        else:
            scores = np.array([LIKELY, AT_SEA, POSSIBLE])[places.ground(np.nan_to_num(lon), np.nan_to_num(lat))]
        for bound in reach.bounds(system) + reach.bounds_of_a_label(system) if system else []:
            scores = np.where(bound.box.holds(lon, lat), scores, np.minimum(scores, 0 if bound.fatal else POSSIBLE))
        return np.where(WORLD.grown(180).holds(lon, lat), scores, 0)
