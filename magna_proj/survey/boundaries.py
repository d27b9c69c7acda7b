"""The sides of parcels on a plane, in the order of a coordinate schedule, each with its neighbours."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from magna_proj.arrays import Floats, Integers, Mask

TOLERANCE = 0.05
"""Metres between two boundaries that are taken for one."""
_SAME_CORNER = 0.0005  # metres, which a schedule's millimetres cannot tell apart
_DRIFT = 0.02  # the slope, about a degree, below which two sides are one line drawn twice
_AT_A_TIME = 50_000  # sides whose neighbours are sought together


@dataclass(frozen=True, kw_only=True)
class Sides:
    """Each field has a value for every corner, and for the side that leaves it."""

    parcel: Integers
    ring: Integers
    """From 1 in each parcel: its first part, that part's holes, the next part, and so on."""
    corner: Integers
    """From 1 in each parcel, and on through its rings."""
    start: Floats
    end: Floats
    """Rows of east and north."""
    is_hole: Mask
    is_added: Mask
    """The corner is where the neighbour changes, on a side that was straight."""
    neighbours: list[tuple[int, ...]]

    @property
    def distance(self) -> Floats:
        return np.asarray(np.hypot(*(self.end - self.start).T))

    @property
    def azimuth(self) -> Floats:
        """Degrees clockwise from grid north."""
        return np.asarray(np.degrees(np.arctan2(*(self.end - self.start).T)) % 360)


class _Segments(NamedTuple):
    start: Floats
    end: Floats
    ring: Integers
    parcel: Integers
    inside: Integers
    """1 where the parcel is on the right, -1 on the left, and 0 where an invalid one leaves that unknown."""


class _Shared(NamedTuple):
    """Stretches that another parcel runs along, in metres from the start of a segment."""

    segment: Integers
    parcel: Integers
    begin: Floats
    finish: Floats


def sides_of(shapes: Any, is_valid: Mask, tolerance: float) -> Sides:
    """Take an array of polygons or multipolygons in metres. An invalid one is a neighbour, and has no sides.

    Every ring runs clockwise from the corner whose north minus east is greatest; of two, from the northern one.
    """
    segments = _segments(shapes, is_valid)
    lengths = np.hypot(*(segments.end - segments.start).T)
    own = np.flatnonzero(is_valid[segments.parcel])
    stretches = _stretches(_shared(segments, lengths, own, tolerance), lengths, tolerance)
    pieces = [(at, *piece) for at in own.tolist() for piece in stretches.get(at, [(0.0, ())])]
    segment, along = np.array([at for at, _, _ in pieces], int), np.array([begin for _, begin, _ in pieces])
    start = segments.start[segment] + (segments.end - segments.start)[segment] * (along / lengths[segment])[:, None]
    parcel, ring = segments.parcel[segment], segments.ring[segment]
    first = np.searchsorted(parcel, parcel)
    return Sides(
        parcel=parcel,
        ring=ring - ring[first] + 1,
        corner=np.arange(parcel.size) - first + 1,
        start=start,
        end=start[_following(ring)],
        is_hole=segments.inside[segment] < 0,
        is_added=along > 0,
        neighbours=[neighbours for _, _, neighbours in pieces],
    )


def _following(ring: Integers) -> Integers:
    """Return the next corner of each in its own ring."""
    at = np.arange(ring.size) + 1
    return np.where(at == np.searchsorted(ring, ring, "right"), np.searchsorted(ring, ring), at)


def _segments(shapes: Any, is_valid: Mask) -> _Segments:
    parts, parcel_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    is_corner = np.hypot(*(points[_following(ring)] - points).T) >= _SAME_CORNER
    points, ring = points[is_corner], ring[is_corner]
    begins = np.searchsorted(ring, ring)
    east, north = points.T
    first = np.lexsort((-north, (east - north).round(3), ring))[begins]
    steps = (np.arange(ring.size) - first) * np.where(shapely.is_ccw(rings)[ring], -1, 1)
    points = points[np.lexsort((steps % (np.searchsorted(ring, ring, "right") - begins), ring))]
    parcel, is_shell = parcel_of_part[part[ring]], np.diff(part, prepend=-1)[ring] > 0
    return _Segments(points, points[_following(ring)], ring, parcel, np.where(is_shell, 1, -1) * is_valid[parcel])


def _shared(segments: _Segments, lengths: Floats, own: Integers, tolerance: float) -> _Shared:
    low, high = np.minimum(segments.start, segments.end), np.maximum(segments.start, segments.end)
    boxes = shapely.box(*(low - tolerance / 2).T, *(high + tolerance / 2).T)
    tree, found = shapely.STRtree(boxes), []
    for some in np.array_split(own, 1 + own.size // _AT_A_TIME):
        asking, other = tree.query(boxes[some])
        is_foreign = segments.parcel[some[asking]] != segments.parcel[other]
        found.append(_alongside(segments, lengths, some[asking][is_foreign], other[is_foreign], tolerance))
    return _Shared(*map(np.concatenate, zip(*found, strict=True)))


def _alongside(segments: _Segments, lengths: Floats, own: Integers, other: Integers, tolerance: float) -> _Shared:
    """Return the stretches along which the other is within the tolerance, and on the far side.

    One that leaves at an angle must be within it all along, or every corner would give a few centimetres.
    """
    start, end = (points[:, 0] + 1j * points[:, 1] for points in (segments.start, segments.end))
    heading = (end[own] - start[own]) / lengths[own]
    first, last = ((point[other] - start[own]) / heading for point in (start, end))  # along it, and across it
    run, rise = (last - first).real, (last - first).imag
    begin, finish = np.clip(np.sort([first.real, last.real], axis=0), 0, lengths[own])
    is_along = (finish - begin > _SAME_CORNER / 2) & (abs(run) > abs(rise))
    slope = np.divide(rise, run, out=np.zeros_like(run), where=is_along)
    apart = np.maximum(*(abs(first.imag + slope * (at - first.real)) for at in (begin, finish)))
    drifts = (apart > tolerance) & (slope != 0) & (abs(slope) < _DRIFT)
    limits = [first.real[drifts] + (side - first.imag[drifts]) / slope[drifts] for side in (-tolerance, tolerance)]
    begin[drifts], finish[drifts] = np.clip(np.sort(limits, axis=0), begin[drifts], finish[drifts])
    kept = (
        is_along
        & ((apart <= tolerance) | drifts)
        & (finish > begin)
        & (run * segments.inside[own] * segments.inside[other] <= 0)
    )
    return _Shared(own[kept], segments.parcel[other[kept]], begin[kept], finish[kept])


def _stretches(shared: _Shared, lengths: Floats, tolerance: float) -> dict[int, list[tuple[float, tuple[int, ...]]]]:
    """Return, for each segment that has a neighbour, where each of its pieces begins and that piece's neighbours."""
    spans: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    for segment, *span in zip(*(column.tolist() for column in shared), strict=True):
        spans[segment].append(tuple(span))
    return {at: list(_pieces(sorted(found), float(lengths[at]), tolerance)) for at, found in spans.items()}


def _pieces(
    spans: list[tuple[int, float, float]], length: float, tolerance: float
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """No piece is shorter than the tolerance."""
    joined: list[tuple[int, float, float]] = []
    for parcel, begin, finish in spans:
        if joined and joined[-1][0] == parcel and begin <= joined[-1][2] + tolerance:
            joined[-1] = parcel, joined[-1][1], max(finish, joined[-1][2])
        else:
            joined.append((parcel, begin, finish))
    joined = [span for span in joined if span[2] - span[1] > min(tolerance, length / 2)]
    cuts = [0.0]
    for cut in sorted(end for span in joined for end in span[1:]):
        if cuts[-1] + tolerance < cut < length - tolerance:
            cuts.append(cut)
    before = None
    for begin, finish in itertools.pairwise([*cuts, length]):
        neighbours = tuple(parcel for parcel, low, high in joined if low <= (begin + finish) / 2 <= high)
        if neighbours != before:
            yield begin, neighbours
        before = neighbours


def overlaps(shapes: Any, tolerance: float) -> list[tuple[int, int, float]]:
    """Return the pairs of valid parcels that overlap by more than the tolerance, with the square metres."""
    cores = shapely.buffer(shapes, -tolerance / 2, join_style="mitre")
    one, other = shapely.STRtree(cores).query(cores, predicate="intersects")
    one, other = one[one < other], other[one < other]
    areas = shapely.area(shapely.intersection(shapes[one], shapes[other]))
    return sorted(zip(one.tolist(), other.tolist(), areas.tolist(), strict=True))
