"""The features of a layer that a second reader looks for, and their vertices as that reader gives them."""

import numpy as np
import pyarrow as pa
import shapely

from magna_proj.arrays import Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.formats.check import Meant, Vertices
from magna_proj.formats.vector.moving import Outcome
from magna_proj.formats.vector.vertices import NO_Z, read_xy, spread
from magna_proj.formats.vector.wkb import Geometries, little_endian

_WHOLE_FEATURES, _WHOLE_VERTICES = 2_000, 20_000  # up to these, every feature is in the sample
_SPREAD_AT_FIRST, _SPREAD = 100, 6  # features of a batch


class Sampler:
    """It takes from every batch, so that a part of the file which was passed by shows."""

    def __init__(self, *, with_z: bool) -> None:
        self._with_z = with_z
        self.features = self._done = self._vertices_seen = self._emptied = 0
        self._places: list[Integers] = []
        self._ids: list[Integers] = []
        self._curved: list[Integers] = []
        self._vertices: list[Vertices] = []
        self._low, self._high = np.full(2, np.nan), np.full(2, np.nan)

    def add(self, outcome: Outcome) -> None:
        runs, moved, told = outcome.runs, outcome.moved, outcome.told
        self.features += outcome.features
        self._vertices_seen += moved.x.size
        is_small = self._done + told.size <= _WHOLE_FEATURES and self._vertices_seen <= _WHOLE_VERTICES
        chosen = told if is_small or not told.size else self._telling(outcome)
        taken = np.isin(runs.feature, chosen) & ~np.isin(runs.feature, moved.emptied)
        # Of a feature with arcs, every format keeps where each part starts.
        sizes = np.where(np.isin(runs.feature, outcome.curved), np.minimum(runs.size, 1), runs.size)[taken]
        at = spread(runs.firsts()[taken], sizes, 1)
        axes = [moved.x[at], moved.y[at]]
        if self._with_z:
            axes.append(np.full(at.size, np.nan) if moved.z is None else moved.z[at])
        owners = self._done + np.searchsorted(told, np.repeat(runs.feature[taken], sizes))
        self._vertices.append(Vertices(owners, np.array(axes)).where(np.isfinite(axes[0] + axes[1])))
        places = np.searchsorted(told, chosen)
        self._places.append(self._done + places)
        self._ids.append(outcome.ids[places])
        self._curved.append(self._done + np.searchsorted(told, np.intersect1d(chosen, outcome.curved)))
        self._done += told.size
        self._emptied += moved.emptied.size
        if moved.x.size:
            self._low = np.fmin(self._low, [np.fmin.reduce(moved.x), np.fmin.reduce(moved.y)])
            self._high = np.fmax(self._high, [np.fmax.reduce(moved.x), np.fmax.reduce(moved.y)])

    def _telling(self, outcome: Outcome) -> Integers:
        """The first and the last and some between, the outermost, and one of each sort that is written its own way."""
        runs, moved, told = outcome.runs, outcome.moved, outcome.told
        count = _SPREAD_AT_FIRST if len(self._places) < 3 else _SPREAD
        picks = [told[np.linspace(0, told.size - 1, count).astype(int)], moved.emptied[:1], outcome.curved[:1]]
        parts = np.bincount(runs.feature, minlength=told[-1] + 1)[told]
        picks.append(told[[parts.argmin(), parts.argmax()]])
        if moved.x.size:
            outermost = [pick(values) for values in (moved.x, moved.y) for pick in (np.argmin, np.argmax)]
            picks.append(runs.feature[np.searchsorted(np.cumsum(runs.size), outermost, "right")])
            is_flat = runs.z_offset == NO_Z
            picks.append(runs.feature[[runs.size.argmin(), is_flat.argmin(), is_flat.argmax()]])
        return np.intersect1d(np.concatenate(picks), told)

    def meant(self, count: int, crs: System | None, noun: str) -> Meant:
        places, ids, curved = (
            np.concatenate([np.empty(0, np.int64), *parts]) for parts in (self._places, self._ids, self._curved)
        )
        return Meant(
            crs=crs,
            count=count,
            places=places,
            ids=ids,
            vertices=Vertices.joined(self._vertices),
            box=Box(*self._low, *self._high) if np.isfinite(self._low).all() else None,
            curved=curved,
            emptied=self._emptied,
            noun=noun,
        )


def vertices_in(wkb: pa.Array, places: Integers) -> Vertices:
    """GEOS parses them, as our own scan has placed them. That is left only what GEOS does not take, such as arcs."""
    stored = wkb.to_numpy(zero_copy_only=False)
    try:
        shapes = shapely.from_wkb(stored, on_invalid="ignore")
    except NotImplementedError:
        shapes = np.full(stored.size, None)
    points, owners = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    parts = [Vertices(places[owners], points.T)]
    if (left := np.flatnonzero(shapely.is_missing(shapes) & np.not_equal(stored, None))).size:  # type: ignore[call-overload]
        parts.append(_scanned(wkb.take(left), places[left]))
    return Vertices.joined(parts)


def _scanned(wkb: pa.Array, places: Integers) -> Vertices:
    geometries = Geometries(little_endian(wkb))
    runs = geometries.scan().runs
    starts, has_z = runs.places(), np.repeat(runs.z_offset != NO_Z, runs.size)
    z = np.full(starts.size, np.nan)
    z[has_z] = read_xy(geometries.data, starts[has_z] + 8)[1]
    return Vertices(places[runs.owners()], np.array([*read_xy(geometries.data, starts), z]))


def sampled_vertices(wkb: pa.Array, first: int, meant: Meant) -> Vertices:
    """Of those among consecutive features that are in the sample. ``first`` is the place of the first."""
    start, end = np.searchsorted(meant.places, [first, first + len(wkb)])
    return vertices_in(wkb.take(meant.places[start:end] - first), meant.places[start:end])
