"""Finding the features that are probably wrong, for which there is evidence, and those that are merely far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog import places
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.plausibility.named_towns import from_their_towns
from magna_proj.catalog.plausibility.reach import AMONG, APART, CITY, COMPACT
from magna_proj.catalog.plausibility.sense import Sense
from magna_proj.catalog.plausibility.slips import likely_slip
from magna_proj.jobs.whereabouts.spread import Witnesses
from magna_proj.messages import Message

_CORE, _MOST = 0.4, 0.75  # shares of the data
_RADII = 4  # of the core, or three of most of the data: what lies beyond is far
_FEW = 5  # far features that no slip explains, beside which one that does is not just chance
_TRIED = 150  # features that are tried as the middle, as the rest, and in vain for a slip


class Strays(NamedTuple):
    """Each witness is in at most one of these."""

    slips: dict[int, Message]
    from_town: dict[int, float]
    """Kilometres from the town that it names, which it contradicts."""
    abroad: list[int]
    far: list[int]


class Cloud:
    """The witnesses on the map, around the middle of those that are most to be trusted."""

    def __init__(self, witnesses: Witnesses, sense: Sense, lon: Floats, lat: Floats) -> None:
        self.witnesses, self.sense, self.lon, self.lat = witnesses, sense, lon, lat
        self.ground = places.ground(lon, lat)
        self._trust = witnesses.weight * np.where(self.ground == Ground.LAND, 1, 0.05)
        self._trust *= np.where((witnesses.x == 0) | (witnesses.y == 0), 0.01, 1)
        tried = _thinned(np.arange(lon.size))
        apart = places.kilometres(lon[tried, None], lat[tried, None], lon[tried], lat[tried])
        middle = tried[np.lexsort((-self._trust[tried], _radius(apart, self._trust[tried], _CORE)))[0]]
        self._away = places.kilometres(lon, lat, lon[middle], lat[middle]) - witnesses.reach
        self.is_home = self._away <= max(APART, _RADII * float(_radius(self._away, self._trust, _CORE)))
        if (self.is_home & (self.ground == Ground.LAND)).any():
            self.is_home &= (self.ground == Ground.LAND) | (self._away <= APART)
        self._home = _thinned(np.flatnonzero(self.is_home))
        self._radius = float((self._away + 2 * witnesses.reach)[self.is_home].max())

    def from_the_rest(self, lon: Floats, lat: Floats) -> Floats:
        return np.asarray(
            places.kilometres(lon[:, None], lat[:, None], self.lon[self._home], self.lat[self._home]).min(axis=1)
        )

    def slip(self, x: float, y: float) -> Message | None:
        """Return the one whose undoing would bring a point among the rest."""
        within = float(np.clip(self._radius / 2, AMONG, 3 * AMONG))
        return likely_slip(
            self.sense, x, y, lambda lon, lat: self.from_the_rest(lon, lat) <= within, is_sharp=self._radius < COMPACT
        )

    def is_far(self, lon: float, lat: float) -> bool:
        """Whether a point is well beyond a compact rest."""
        return self._radius < COMPACT and self.from_the_rest(np.array([lon]), np.array([lat]))[0] > max(
            APART, 3 * self._radius
        )

    def strays(self, *, heeds_border: bool) -> Strays:
        from_town, remote, agrees = self._against_towns()
        slips = _explained([*from_town, *remote], self._slip_to_town)
        apart = np.flatnonzero(~self.is_home & ~agrees)
        apart = apart[self.from_the_rest(self.lon[apart], self.lat[apart]) - self.witnesses.reach[apart] > APART]
        slips = self._slips_among([index for index in apart.tolist() if index not in from_town]) | slips
        from_town = {index: distance for index, distance in from_town.items() if index not in slips}
        is_left = ~np.isin(np.arange(self.lon.size), [*slips, *from_town])
        is_abroad = is_left & self._are_abroad() & heeds_border
        is_far = self._away > max(APART, (_RADII - 1) * float(_radius(self._away, self._trust, _MOST)))
        far = np.flatnonzero(is_left & is_far & ~is_abroad)
        return Strays(dict(sorted(slips.items())), from_town, np.flatnonzero(is_abroad).tolist(), far.tolist())

    def _against_towns(self) -> tuple[dict[int, float], list[int], Mask]:
        """Return those that contradict the town that they name; the others that are remote from it; which agree."""
        named = {index: town for index, town in enumerate(self.witnesses.towns) if town}
        agrees = np.zeros(self.lon.size, bool)
        if not named:
            return {}, [], agrees
        distances, is_far = from_their_towns(self.lon[list(named)], self.lat[list(named)], list(named.values()))
        is_far &= distances - self.witnesses.reach[list(named)] > APART
        agrees[list(named)] = ~is_far
        away = {
            index: km for (index, town), km in zip(named.items(), distances.tolist(), strict=True) if town.is_unique
        }
        remote = [index for index, km in away.items() if agrees[index] and km > 100 * CITY]
        return {index: km for index, km in away.items() if not agrees[index]}, remote, agrees

    def _slip_to_town(self, index: int) -> Message | None:
        town = self.witnesses.towns[index]
        assert town
        spots = town.spots()

        def is_right(lon: Floats, lat: Floats) -> Mask:
            return np.asarray(places.kilometres(lon[:, None], lat[:, None], *spots).min(axis=1) <= APART)

        return likely_slip(self.sense, self.witnesses.x[index], self.witnesses.y[index], is_right, is_sharp=True)

    def _slips_among(self, apart: list[int]) -> dict[int, Message]:
        """A place in the country may be a good one that a slip happens to fit, unless such are few or most fit."""
        is_odd = (self.ground == Ground.ABROAD) | (self.witnesses.x == 0) | (self.witnesses.y == 0)
        is_odd |= (self.ground == Ground.SEA) & (self._radius < COMPACT)
        on_land = [index for index in apart if not is_odd[index]]
        slips = self._slips([index for index in apart if is_odd[index]])
        if self._radius < COMPACT and self.witnesses.weight[self.is_home].sum() >= 3:
            tried = _thinned(np.array(on_land, int), 4 * _FEW).tolist()
            unexplained = len(tried) - len(self._slips(tried))
            if unexplained <= max(_FEW, len(tried) / 2) and unexplained < len(tried):
                slips |= self._slips(on_land)
        return slips

    def _slips(self, indices: list[int]) -> dict[int, Message]:
        x, y = self.witnesses.x, self.witnesses.y
        return _explained(indices, lambda index: self.slip(x[index], y[index]))

    def _are_abroad(self) -> Mask:
        """A line or a polygon that starts abroad may reach into the country."""
        is_abroad = self.ground == Ground.ABROAD
        long = np.flatnonzero(is_abroad & (self.witnesses.reach > 1))
        is_abroad[long] = places.nearest(self.lon[long], self.lat[long])[1] > self.witnesses.reach[long] + APART
        return np.asarray(is_abroad)


def _explained(indices: list[int], slip_of: Callable[[int], Message | None]) -> dict[int, Message]:
    slips = {}
    for tried, index in enumerate(indices, 1):
        if slip := slip_of(index):
            slips[index] = slip
        elif tried - len(slips) >= _TRIED:
            break
    return slips


def _thinned(indices: Integers, most: int = _TRIED) -> Integers:
    return indices[:: 1 + (indices.size - 1) // most] if indices.size else indices


def _radius(distances: Floats, weights: Floats, share: float) -> Floats:
    """Return, along the last axis, the distance within which that share of the weight lies."""
    order = np.argsort(distances)
    enough = (np.cumsum(weights[order], axis=-1) >= share * weights.sum()).argmax(axis=-1)
    return np.asarray(np.take_along_axis(np.sort(distances), enough[..., None], -1)[..., 0])
