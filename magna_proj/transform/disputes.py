"""Where IGAC's map sheets give another region than its boxes. It is worked out when asked for, from a sample."""

import zlib
from collections import deque

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.old_planes import old_plane
from magna_proj.catalog.regions import Regions
from magna_proj.messages import Message
from magna_proj.transform.options import DEFAULTS
from magna_proj.transform.plan import Plan
from magna_proj.transform.route import Route
from magna_proj.transform.shift import Shift, farthest

MOST_SAMPLED = 50_000
_MOST_MEASURED = 500  # the distance changes slowly from place to place


class Sample:
    """The points that a job was given: all of them, or past ``MOST_SAMPLED`` every second, fourth and so on.

    Which are kept depends on the batches and not on their order, so threads do not change a report.
    """

    def __init__(self) -> None:
        self.stride = 1
        self.singles = 0
        """The points that came one at a time."""
        self.last_singles: deque[tuple[float, float]] = deque(maxlen=MOST_SAMPLED)
        self._seen = 0
        self._parts: list[tuple[Integers, Floats]] = []
        """Each point's rank, which the stride divides, and rows of X, Y and Z."""

    def add(self, x: Floats, y: Floats, z: Floats | None, new_x: Floats) -> None:
        self._seen += x.size
        while self._seen > MOST_SAMPLED * self.stride:
            self.stride *= 2
            thinned = ((ranks, points, ranks % self.stride == 0) for ranks, points in self._parts)
            self._parts = [(ranks[kept], points[:, kept]) for ranks, points, kept in thinned if kept.any()]
        # Ranks start anywhere, so that batches smaller than the stride get their share and no more.
        first_rank = zlib.crc32(x[:1].tobytes())
        taken = np.arange(-first_rank % self.stride, x.size, self.stride)
        taken = taken[np.isfinite(new_x[taken])]
        if taken.size:
            heights = np.zeros(taken.size) if z is None else z[taken]
            self._parts.append((first_rank + taken, np.array([x[taken], y[taken], heights])))

    def weighted(self) -> tuple[Floats, Floats]:
        """Return rows of X, Y and Z, and the number of points that each stands for."""
        singles = np.array([(x, y, 0) for x, y in list(self.last_singles)], float).reshape(-1, 3).T
        points = np.hstack([singles, *(points for _, points in self._parts)])
        weights = np.full(points.shape[1], float(self.stride))
        weights[: singles.shape[1]] = self.singles / max(singles.shape[1], 1)
        return points, weights


def warn_of_borders(plan: Plan) -> list[Message]:
    """For a plan that has had no points yet."""
    return [Message.of("borders-may-differ")] if _shift_in_doubt(plan) else []


def compare_borders(plan: Plan, sample: Sample, total: Message) -> list[Message]:
    """``total`` is the count of all points, with their noun."""
    count, metres, is_estimate = total.values["count"], _derived_origin_apart(plan), False
    if count and (shift := _shift_in_doubt(plan)):
        points, weights = sample.weighted()
        disputed, metres = _disputed(plan, shift, points)
        if shift.origin is None:
            count, is_estimate = min(round(weights[disputed].sum()), count), bool((weights > 1).any())
    if not (count and metres):
        return []
    share = Message("an estimated {count:,}", count=count) if is_estimate else Message("{count:,}", count=count)
    return [Message.of("borders-differ", count=count, share=share, total=total, metres=metres)]


def _shift_in_doubt(plan: Plan) -> Shift | None:
    """Return the shift whose region the sheets might change. A derived origin follows the borders, and undoes that."""
    shift = next((shift for shift in plan.shifts if shift.regions.datum.name == "bogota"), None)
    if shift is None or plan.options.borders != "boxes" or plan.source.derived_from or plan.target.derived_from:
        return None
    if shift.origin is None:
        return shift if shift.fixed is None else None
    return shift if _differ(shift.regions.locate(*shift.origin), _sheets().locate(*shift.origin)).any() else None


def _derived_origin_apart(plan: Plan) -> float:
    """Return the metres that the sheets would move a derived origin, where no shift takes that back."""
    derived = [system for system in (plan.source, plan.target) if system.derived_from]
    if plan.shifts or len(derived) != 1 or plan.options.borders != "boxes" or plan.options.region:
        return 0
    assert derived[0].plane and derived[0].derived_from
    return derived[0].plane.offset(old_plane(derived[0].derived_from, "sheets"))


def _disputed(plan: Plan, shift: Shift, points: Floats) -> tuple[Integers, float]:
    """Return the places of the points that the sheets put in another region, and the most that it moves one."""
    x, y, z = points
    if plan.unrefine:
        x, y, _ = plan.unrefine(x, y, None)
    to_old = Route(Plan(plan.source, resolve("bogota"), DEFAULTS))
    lon, lat, *_ = to_old.run(x, y, z if plan.source.kind == "geocentric" else None, lenient=True)
    known = np.flatnonzero(np.isfinite(lon))
    deciding = shift.origin or (lon[known], lat[known])
    own, theirs = (np.broadcast_to(regions.locate(*deciding), known.shape) for regions in (shift.regions, _sheets()))
    differ = np.flatnonzero(_differ(own, theirs) & (own >= 0))
    if not differ.size:
        return differ, 0
    measured, forward = differ[:: 1 + differ.size // _MOST_MEASURED], Shift(shift.regions, shift.method)
    old = lon[known[measured]], lat[known[measured]], None
    results = (forward.by_zone(np.maximum(zones[measured], 0), *old) for zones in (own, theirs))
    return known[differ], farthest(*results)


def _sheets() -> Regions:
    return regions_of("bogota", "sheets")


def _differ(zones: Integers, others: Integers) -> Mask:
    """A region and its margin are two zones with one set of parameters."""
    regions = _sheets().region_of_zone
    return np.asarray(regions[zones] != regions[others])
