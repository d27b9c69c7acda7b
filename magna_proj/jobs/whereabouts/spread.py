"""A bounded digest of where streaming coordinates lie, in their own CRS."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.planes import METRES_PER_DEGREE
from magna_proj.catalog.plausibility.named_towns import Named, named_in
from magna_proj.catalog.system import System
from magna_proj.formats.vector.vertices import spread
from magna_proj.transform.job import Job

_CELL = 20_000.0  # metres
_ALL_NAMED = 3000  # features, after which only the first few of each cell are kept
_NAMED = 6
_MOST_CELLS = 20_000
_SAMPLE = 500
Labels = Callable[[Integers], list[str]]
Cells = Callable[[Integers], list[dict[str, object]]]
"""Gives, of some features, the fields that may name their town."""


class Witnesses(NamedTuple):
    """All the features of a small layer, and the first few of each cell of a large one, each by its first vertex."""

    x: Floats
    y: Floats
    reach: Floats
    """How far its other vertices are from that one, in kilometres."""
    weight: Floats
    """The features that it stands for, itself included."""
    names: list[str]
    towns: list[Named | None]

    def taken(self, where: Integers) -> "Witnesses":
        names, towns = [self.names[at] for at in where], [self.towns[at] for at in where]
        return Witnesses(self.x[where], self.y[where], self.reach[where], self.weight[where], names, towns)


class Spread:
    def __init__(self, system: System | None = None) -> None:
        self.system = system
        self.extent: Box | None = None
        self.vertices = 0
        self.extremes: dict[int, tuple[str, float, float]] = {}
        """For each side of the extent, the line or polygon that reaches it, and its vertex there."""
        self._samples: list[Floats] = []
        self._step = 1
        self._to_degrees = Job(system, "wgs84") if system and system.kind == "geocentric" else None
        self._metres = METRES_PER_DEGREE if self._to_degrees else system.metres_per_unit if system else 1
        self._cells, self._counts = np.empty(0, np.int64), np.empty(0, np.int64)
        self._witnesses: list[Floats] = []
        self._names: list[str] = []
        self._towns: list[Named | None] = []

    @property
    def sample(self) -> Floats:
        """Two rows of evenly thinned vertices."""
        return np.concatenate([np.empty((2, 0)), *self._samples], axis=1)

    def add_rows(self, x: Floats, y: Floats, z: Floats | None, row: Integers, labels: Labels, towns: Cells) -> None:
        """``row`` owns each vertex. Geocentric ones are kept as longitude and latitude."""
        if self._to_degrees:
            x, y = self._to_degrees.run(x, y, z, lenient=True)[:2]
        starts = np.flatnonzero(np.diff(row, prepend=-1))
        self.add(x, y, row[starts], np.diff(starts, append=row.size), labels, towns)

    def add(self, x: Floats, y: Floats, feature: Integers, size: Integers, labels: Labels, towns: Cells) -> None:
        """``size`` divides the vertices into runs, and ``feature`` owns each. NaN is passed by."""
        before = self.extent
        if not self._add_vertices(x, y):
            return
        if self.extent != before and x.size > np.count_nonzero(size):
            self._note_extremes(x, y, np.repeat(feature, size), labels, before)
        feature, size = feature[size > 0], size[size > 0]
        first_runs = np.flatnonzero(np.diff(feature, prepend=-1))
        starts = (np.cumsum(size) - size)[first_runs]
        sizes = np.diff(starts, append=x.size)
        known = np.flatnonzero(np.isfinite(x[starts] + y[starts]))
        chosen = known[self._count(x[starts[known]], y[starts[known]])]
        if chosen.size:
            starts, sizes = starts[chosen], sizes[chosen]
            vertices, firsts = spread(starts, sizes, 1), np.repeat(starts, sizes)
            apart = np.hypot(x[vertices] - x[firsts], y[vertices] - y[firsts])
            reach = np.fmax.reduceat(apart, np.cumsum(sizes) - sizes) * self._metres / 1000
            self._witnesses.append(np.array([x[starts], y[starts], reach]))
            self._names += labels(feature[first_runs[chosen]])
            self._towns += map(named_in, towns(feature[first_runs[chosen]]))

    def _note_extremes(self, x: Floats, y: Floats, owner: Integers, labels: Labels, before: Box | None) -> None:
        assert self.extent
        for side, values in enumerate((x, y, x, y)):
            if before is None or self.extent[side] != before[side]:
                at = int((values == self.extent[side]).argmax())
                self.extremes[side] = labels(owner[[at]])[0], float(x[at]), float(y[at])

    def _add_vertices(self, x: Floats, y: Floats) -> bool:
        if x.size and not np.isfinite(x.sum() + y.sum()):
            known = np.isfinite(x + y)
            x, y = x[known], y[known]
        if not x.size:
            return False
        box = Box.around(x, y)
        self.extent = self.extent.joined(box) if self.extent else box
        self.vertices += x.size
        while self.vertices > _SAMPLE * self._step:
            self._samples, self._step = [self.sample[:, ::2]], self._step * 2
        self._samples.append(np.array([x[:: self._step], y[:: self._step]]))
        return True

    def _keys(self, x: Floats, y: Floats) -> Integers:
        column, row = (np.clip(np.floor(each * (self._metres / _CELL)), -1e6, 1e6).astype(np.int64) for each in (x, y))
        return np.asarray(column * 4_000_000 + row)

    def _count(self, x: Floats, y: Floats) -> Integers:
        """Returns those that are among the first of their cell. Past a limit, no new cell is opened."""
        keys = self._keys(x, y)
        cells, counts = np.unique(keys, return_counts=True)
        new = np.setdiff1d(cells, self._cells, assume_unique=True)[: _MOST_CELLS - self._cells.size]
        at = np.searchsorted(self._cells, new)
        self._cells, self._counts = np.insert(self._cells, at, new), np.insert(self._counts, at, 0)
        kept = np.isin(cells, self._cells, assume_unique=True)
        cells, counts = cells[kept], counts[kept]
        at = np.searchsorted(self._cells, cells)
        short = cells[self._counts[at] < _NAMED]
        where = np.flatnonzero(np.isin(keys, short)) if short.size else short
        where = where[np.argsort(keys[where], kind="stable")]
        rank = np.arange(where.size) - np.searchsorted(keys[where], keys[where])
        chosen = where[rank + self._counts[np.searchsorted(self._cells, keys[where])] < _NAMED]
        self._counts[at] += counts
        return np.union1d(chosen, np.flatnonzero(np.isin(keys[: max(_ALL_NAMED - len(self._names), 0)], cells)))

    def witnesses(self) -> Witnesses:
        x, y, reach = np.concatenate([np.empty((3, 0)), *self._witnesses], axis=1)
        cells = np.searchsorted(self._cells, self._keys(x, y))
        return Witnesses(x, y, reach, self._counts[cells] / np.bincount(cells)[cells], self._names, self._towns)

    def named(self) -> list[tuple[tuple[float, float], Named]]:
        """Return the witnesses that name a town, if most do."""
        witnesses = self.witnesses()
        named = [((x, y), town) for x, y, town in zip(witnesses.x, witnesses.y, witnesses.towns, strict=True) if town]
        return named if 2 * len(named) >= witnesses.x.size else []
