"""Hatches, and Map 3D's polygons: the vertices of their boundaries go exactly, and their pattern rigidly."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from magna_proj.formats.dxf.movable import Movable, among
from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.rules import Rule, apply, axes_of
from magna_proj.formats.dxf.similarity import Similarity, between, flat

_LOOP, _EDGE = 92, 72
_AFTER_LOOPS = (75, 76, 52, 78, 63, 98, 99)
_IS_POLYLINE = 2
_POLYLINE, _ARC, _ELLIPSE = 0, 2, 3
_OF_PATTERN = Rule(lengths=(41, 49), angles=(52, 53))


class _Edge(NamedTuple):
    record: Record
    kind: int

    @property
    def is_curved(self) -> bool:
        return self.kind in (_ARC, _ELLIPSE)

    @property
    def sense(self) -> int:
        """A clockwise edge measures its angles clockwise."""
        return 1 if self.record.number(73, 1) else -1

    def points(self) -> list[complex]:
        """Its vertices, or the ends of its curve."""
        record = self.record
        if not self.is_curved:
            return [flat(point) for code in (10, 11) for point in record.points(code)]
        axis, ratio = (record.number(40), 1.0) if self.kind == _ARC else (flat(record.point(11)), record.number(40))
        angles = [self.sense * math.radians(record.number(code)) for code in (50, 51)]
        turns = [math.atan2(math.sin(angle), ratio * math.cos(angle)) for angle in angles]
        return [flat(record.point(10)) + axis * complex(math.cos(turn), ratio * math.sin(turn)) for turn in turns]

    def put(self, points: Iterator[complex], change: Similarity) -> None:
        record = self.record
        if not self.is_curved:
            record.put_points(10, points)
            record.put_points(11, points)
            apply(record, Rule(directions=(12, 13)), change)
            return
        start, end = self.points()
        change = between(start, end, next(points), next(points), change.factor)
        apply(record, Rule(points=(10,), vectors=(11,), lengths=(40,) if self.kind == _ARC else ()), change)
        if self.kind == _ARC and not cmath.isclose(start, end, rel_tol=0, abs_tol=1e-9 * record.number(40)):
            for code in (50, 51):
                record.alter(code, (self.sense * change.degrees).__add__)


def hatch(entity: Entity) -> Movable:
    head, edges, tail = _parts(entity)
    axes, level = axes_of(head), head.number(30)
    offset = flat(tail.point(11)) if entity.kind == "MPOLYGON" else 0
    own = [point for edge in edges for point in edge.points()]
    points = [axes.to_world(((point + offset).real, (point + offset).imag, level)) for point in own]

    def put(points: list[complex], change: Similarity) -> None:
        seen, new_offset = axes.seen(change), 0j
        if offset:  # its vertices are measured from this point
            tail.put_points(11, [new_offset := seen(offset)])
        within = Similarity(seen.old - offset, seen.new - new_offset, seen.factor)
        if axes.side:
            rest = iter([axes.to_own(point) - new_offset for point in points])
        else:
            rest = iter([within(point) for point in own])
            apply(head, Rule(), change, axes)
            head.put(30, seen.level(level), (10, 20, 30))
        for edge in edges:
            edge.put(rest, within)
        move_pattern(tail, within)
        seeds = [flat(seed) for seed in tail.points(10)]
        tail.put_points(10, [seed and within(seed) for seed in seeds])

    if points and not axes.side:
        return among(points, put)
    return Movable(points, put, stores_points=not offset and not any(edge.is_curved for edge in edges))


def move_pattern(record: Record, change: Similarity) -> None:
    """Each of its lines has a point in 43 and 44, and the step to the next line in 45 and 46."""
    if 53 not in record.codes:
        return
    apply(record, _OF_PATTERN, change)
    for code, move in ((43, change), (45, Similarity(0, 0, change.factor))):
        for x, y in zip(record.places(code), record.places(code + 1), strict=True):
            new = move(complex(record.tags.number(x), record.tags.number(y)))
            record.tags.put(x, new.real)
            record.tags.put(y, new.imag)


def _parts(entity: Entity) -> tuple[Record, list[_Edge], Record]:
    """Return what precedes its loops, their edges, and what follows them."""
    start, end = entity.places(91)[0], entity.start + len(entity.codes)
    ends = [place for code in _AFTER_LOOPS for place in entity.places(code) if place > start]
    head, boundary, tail = entity.split([start, min(ends, default=end)])
    edges = []
    for loop in boundary.split(boundary.places(_LOOP))[1:]:
        if loop.flags(_LOOP) & _IS_POLYLINE:
            edges.append(_Edge(loop, _POLYLINE))
        else:
            edges += [_Edge(edge, edge.flags(_EDGE)) for edge in loop.split(loop.places(_EDGE))[1:]]
    return head, edges, tail
