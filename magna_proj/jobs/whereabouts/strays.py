"""Finding the few features that lie far from a compact rest, or outside Colombia while the rest is inside."""

from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog import places
from magna_proj.catalog.places import Ground
from magna_proj.catalog.system import System
from magna_proj.jobs.whereabouts.slips import Locate, likely_slip
from magna_proj.jobs.whereabouts.spread import Witnesses
from magna_proj.messages import Message

# In kilometres. A group ends at a gap wider than _GAP and than _GAPS times its own radius.
_GAP, _GAPS = 30.0, 3.0
_COMPACT = 250.0
_HOME = 15.0
_MOST_GROUPS = 40
_MOST_EXPLAINED = 50


class Stray(NamedTuple):
    witness: int
    kilometres: float
    """From the nearest of the rest."""
    slip: Message | None


class _Points:
    def __init__(self, witnesses: Witnesses, system: System, locate: Locate) -> None:
        self.witnesses, self.system, self.locate = witnesses, system, locate
        self.lon, self.lat = locate(witnesses.x, witnesses.y)
        self.known = np.isfinite(self.lon + self.lat)
        self.weight = np.where(self.known, witnesses.weight, 0)
        self.total = self.weight.sum()
        self.ground = np.full(self.lon.size, Ground.ABROAD)
        self.ground[self.known] = places.ground(self.lon[self.known], self.lat[self.known])

    def from_one(self, index: int, others: Integers) -> Floats:
        return places.kilometres(self.lon[others], self.lat[others], self.lon[index], self.lat[index])

    def radius(self, group: Integers) -> float:
        lon, lat = self.lon[group], self.lat[group]
        return float(places.kilometres(lon, lat, np.median(lon), np.median(lat)).max())

    def gap(self, index: int, rest: Integers) -> float:
        """Between the feature and the rest, each taken to reach as far as its vertices do."""
        reach = self.witnesses.reach
        return float((self.from_one(index, rest) - reach[rest]).min() - reach[index])

    def slip(self, index: int, home: Integers) -> Message | None:
        within = float(np.clip(self.radius(home) / 2, _HOME, 3 * _HOME))
        x, y = float(self.witnesses.x[index]), float(self.witnesses.y[index])
        return likely_slip(self.system, x, y, self.locate, (self.lon[home], self.lat[home]), within)


def find_strays(witnesses: Witnesses, system: System, locate: Locate) -> list[Stray]:
    points = _Points(witnesses, system, locate)
    if points.known.sum() < 2:
        return []
    slips = _apart(points)
    slips = dict.fromkeys(_abroad(points)) | slips
    rest = np.setdiff1d(np.flatnonzero(points.known), list(slips))
    strays = []
    for number, (index, slip) in enumerate(sorted(slips.items()) if rest.size else []):
        if slip is None and number < _MOST_EXPLAINED:
            slip = points.slip(index, rest)
        strays.append(Stray(index, float(points.from_one(index, rest).min()), slip))
    return strays


def stray_vertex(x: float, y: float, rest: Witnesses, system: System, locate: Locate) -> tuple[float, Message] | None:
    """The distance and the slip of one vertex, far from a compact rest, that a slip explains."""
    lon, lat = locate(np.append(rest.x, x), np.append(rest.y, y))
    if rest.x.size < 3 or not np.isfinite(lon + lat).all():
        return None
    home = lon[:-1], lat[:-1]
    radius = float((places.kilometres(*home, np.median(home[0]), np.median(home[1])) + rest.reach).max())
    distance = float(places.kilometres(*home, lon[-1], lat[-1]).min())
    if radius > _COMPACT or distance <= max(_GAP, _GAPS * radius):
        return None
    slip = likely_slip(system, x, y, locate, home, _HOME)
    return (distance, slip) if slip else None


def _abroad(points: _Points) -> list[int]:
    """A feature that reaches back to the rest is no stray, wherever it starts."""
    abroad = points.known & (points.ground == Ground.ABROAD)
    count = points.weight[abroad].sum()
    if not 0 < count <= min(max(3, points.total / 20), points.total / 3):
        return []
    inside = np.flatnonzero(points.known & ~abroad)
    return [index for index in np.flatnonzero(abroad)[:1000].tolist() if points.gap(index, inside) > places.NEAR]


def _groups(points: _Points) -> list[Integers]:
    """Each grown from the heaviest point left, up to the first wide gap. None where the data is scattered."""
    left = np.flatnonzero(points.known)
    groups: list[Integers] = []
    while left.size:
        if len(groups) == _MOST_GROUPS:
            return []
        distances = points.from_one(int(left[points.weight[left].argmax()]), left)
        left, distances = left[np.argsort(distances)], np.sort(distances)
        wide = np.diff(distances, append=np.inf) > np.maximum(_GAP, _GAPS * distances)
        size = int(wide.argmax()) + 1
        groups.append(left[:size])
        left = left[size:]
    return groups


def _is_far(points: _Points, group: Integers, rest: Integers) -> bool:
    least = max(_GAP, _GAPS * points.radius(rest))
    return all(points.gap(index, rest) > least for index in group[:_MOST_EXPLAINED])


def _apart(points: _Points) -> dict[int, Message | None]:
    """A group of two is a site of its own, unless one slip would bring it to the main one."""
    groups = _groups(points)
    if len(groups) < 2:
        return {}
    zero: Mask = (points.witnesses.x == 0) | (points.witnesses.y == 0)
    trust = points.weight * np.where(points.ground == Ground.LAND, 4, 1) * np.where(zero, 0.01, 1)
    main, *others = sorted(groups, key=lambda group: -trust[group].sum())
    while near := [group for group in others if not _is_far(points, group, main)]:
        others = [group for group in others if not any(group is each for each in near)]
        main = np.concatenate([main, *near])
    if points.radius(main) > _COMPACT:
        return {}
    explained: dict[int, Message | None] = {}
    small, sites = [], []
    for group in others:
        count = points.weight[group].sum()
        outnumbered = points.weight[main].sum() >= max(3, 1.5 * count) and count <= max(3, points.total / 4)
        minority = outnumbered or (points.ground[group] != Ground.LAND).all()
        first = points.slip(int(group[0]), main) if minority else None
        if first and group.size <= _MOST_EXPLAINED:
            slips = {index: points.slip(index, main) for index in group.tolist()}
            if sum(slip is not None for slip in slips.values()) > group.size / 2:
                explained |= slips
                continue
        if count <= max(1, points.total / 500):
            small.append(group)
        else:
            sites.append(group)
    lone = [index for group in small if all(_is_far(points, group, site) for site in sites) for index in group.tolist()]
    few = points.weight[lone].sum() <= min(max(3, points.total / 50), (points.total - len(explained)) / 5)
    return explained | (dict.fromkeys(lone) if few else {})
