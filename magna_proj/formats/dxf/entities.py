"""Reading any entity as something to move, those that show a block among them: inserts, dimensions and tables."""

import cmath
import contextlib
import math
from typing import NamedTuple

import numpy as np

from magna_proj.formats.dxf import anchors, vertices
from magna_proj.formats.dxf.drawing import FAULTS, Block, Drawing
from magna_proj.formats.dxf.hatches import hatch, move_pattern
from magna_proj.formats.dxf.movable import Movable, among
from magna_proj.formats.dxf.objects import attachments, move_what_is_near
from magna_proj.formats.dxf.records import Entity
from magna_proj.formats.dxf.rules import RULES, apply, apply_to_appendices, axes_of
from magna_proj.formats.dxf.similarity import Axes, Similarity, flat

SYMBOL = 50
"""The size up to which a block is where it is inserted."""
_READERS = vertices.READERS | anchors.READERS | dict.fromkeys(("HATCH", "MPOLYGON"), hatch)
_DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")
_ROTATED, _ORDINATE = 0, 6  # types of dimension
_IS_EXTERNAL = 4
_MOST_IN_OUTLINE = 64


class _Outline(NamedTuple):
    """Where a block's content is, from its base point."""

    points: np.ndarray
    size: float = 0
    is_opaque: bool = False
    """It has only entities whose place cannot be read."""


class Entities:
    """``off_map`` is the distance from 0, 0 within which a block's content does not tell where the block is."""

    def __init__(self, drawing: Drawing, off_map: float) -> None:
        self._blocks, self._off_map = drawing.blocks, off_map
        self._attachments = attachments(drawing)
        self._outlines: dict[bytes, _Outline] = {}
        self._pictures: dict[bytes, Similarity] = {}
        """How each one that has moved did so. Copies of a dimension may share one."""

    def read(self, entity: Entity) -> Movable | None:
        """None for a kind that cannot be moved. Raises one of ``FAULTS`` for an entity that is damaged."""
        if entity.kind == "INSERT":
            return self._insert(entity)
        if entity.kind in _DIMENSIONS:
            return self._dimension(entity)
        if entity.kind == "ACAD_TABLE":
            return self._table(entity)
        return _READERS[entity.kind](entity) if entity.kind in _READERS else None

    def put(self, entity: Entity, movable: Movable, points: list[complex], change: Similarity) -> None:
        movable.put(points, change)
        apply_to_appendices(entity, change)
        for attached in self._attachments.get(entity.word(5), ()) if self._attachments else ():
            if "MLEADER" in attached.kind:
                leader = vertices.multileader(attached)
                leader.put([change(flat(point)) for point in leader.points], change)
                continue
            move_what_is_near(attached, change, axes_of(entity))
            if "HATCH" in attached.kind:
                move_pattern(attached, axes_of(entity).seen(change))
            elif entity.kind in _DIMENSIONS:
                self._move_picture(attached.word(2), change)

    def _insert(self, entity: Entity) -> Movable | None:
        """By where its content is, which for a block of map coordinates is far from its own point."""
        block, axes = self._blocks.get(entity.word(2)), axes_of(entity)
        own, outline = axes.to_world(entity.point(10)), self._outline(entity.word(2))
        if (block and block.head.flags() & _IS_EXTERNAL) or (outline.is_opaque and abs(flat(own)) <= self._off_map):
            return None

        def put(_: list[complex], change: Similarity) -> None:
            _put_insert(entity, axes, change)

        stored = flat(own) if axes.side else None
        size = outline.size * max(abs(entity.number(41, 1)), abs(entity.number(42, 1)))
        if not outline.points.size or (size < SYMBOL and max(entity.number(70), entity.number(71)) <= 1):
            return Movable([own], put, [flat(own) + size], stored=stored)
        placed = _placed(entity, outline.points)
        far = placed[abs(placed) > self._off_map]
        placed = far if far.size else placed
        reach = placed if placed.size <= 4 else placed[_outermost(placed)]
        centre = complex(reach.real.min() + reach.real.max(), reach.imag.min() + reach.imag.max()) / 2
        is_symbol = abs(placed - flat(own)).max() < SYMBOL
        return Movable([own if is_symbol else (centre.real, centre.imag, own[2])], put, reach.tolist(), stored=stored)

    def _outline(self, name: bytes) -> _Outline:
        if name not in self._outlines:
            self._outlines[name] = _Outline(np.empty(0, complex))  # also for a block that holds itself
            if name in self._blocks:
                self._outlines[name] = self._measured(self._blocks[name])
        return self._outlines[name]

    def _measured(self, block: Block) -> _Outline:
        found: list[complex] = []
        drawn = [entity for entity in block.entities if entity.kind != "ATTDEF"]
        for entity in drawn:
            with contextlib.suppress(*FAULTS):  # it goes with its block all the same
                if entity.kind == "INSERT":
                    found += _placed(entity, self._outline(entity.word(2)).points).tolist()
                elif movable := self.read(entity):
                    found += [*map(flat, movable.points), *movable.reach]
        points = np.array(found, complex)
        if points.size > _MOST_IN_OUTLINE:
            far = points[abs(points) > self._off_map]
            picks = [group[_outermost(group)] for group in (points, far) if group.size]
            points = np.concatenate([*picks, points[:: points.size // _MOST_IN_OUTLINE]])
        points -= flat(block.head.point(10))
        return _Outline(points, float(abs(points).max(initial=0)), bool(drawn) and not found)

    def _dimension(self, entity: Entity) -> Movable:
        axes, kind = axes_of(entity), entity.flags() & 15 if entity.kind == "DIMENSION" else None
        codes = (13, 14) if kind == _ORDINATE else (10, 13, 14, 15)  # an ordinate's 10 is what it measures from
        points = [entity.point(code) for code in codes if flat(entity.point(code))]

        def put(_: list[complex], change: Similarity) -> None:
            # An angle of 0 means "as the style says", but for the line of a rotated dimension.
            angles = tuple(code for code in (50, 53) if entity.number(code) or (code, kind) == (50, _ROTATED))
            has_arc = entity.kind == "ARC_DIMENSION" and entity.number(40) != entity.number(41)
            rule = RULES[entity.kind]._replace(angles=angles, radians=(40, 41) if has_arc else (), defaults={50: 0})
            apply(entity, rule, change, axes)
            entity.alter(51, lambda angle: angle and angle - axes.seen(change).degrees)  # it is measured clockwise
            self._put_picture(entity, axes, change)

        return among(points or [entity.point(10)], put, flat(points[-1]) if points and axes.side else None)

    def _put_picture(self, dimension: Entity, axes: Axes, change: Similarity) -> None:
        """It is shown at an offset, which makes up for a picture that has moved with another dimension."""
        name, offset, seen = dimension.word(2), flat(dimension.point(12)), axes.seen(change)
        spot = seen.old - offset
        if axes.side != 1 and (points := self._outline(name).points).size:
            # Some programs draw it in the world's coordinates, and some in the dimension's own.
            in_world = change.old - flat(axes.to_world(dimension.point(12)))
            if abs(points - in_world).min() < abs(points - spot).min():
                self._move_picture(name, change)
                dimension.put_points(12, [offset * seen.factor])
                return
        new_offset = seen.new - self._move_picture(name, seen)(spot)
        if abs(new_offset - offset) > 1e-12 * abs(seen.new):
            dimension.put(12, new_offset.real, RULES["DIMENSION"].order)
            dimension.put(22, new_offset.imag, RULES["DIMENSION"].order)

    def _table(self, entity: Entity) -> Movable:
        """Its picture is turned about its corner."""
        corner = entity.points(10)[0]

        def put(points: list[complex], change: Similarity) -> None:
            entity.put_points(10, points)
            self._move_picture(entity.word(2), Similarity(0, 0, change.factor))

        return Movable([corner], put, stores_points=True)

    def _move_picture(self, name: bytes, change: Similarity) -> Similarity:
        """Return how it has moved, now or before."""
        if name in self._blocks and name not in self._pictures:
            self._pictures[name] = change
            for entity in (part for whole in self._blocks[name].entities for part in with_attributes(whole)):
                with contextlib.suppress(*FAULTS):  # a CAD program draws the picture anew
                    if movable := self.read(entity):
                        self.put(entity, movable, [change(flat(point)) for point in movable.points], change)
        return self._pictures.get(name, change)


def with_attributes(entity: Entity) -> list[Entity]:
    """Those of a block move by themselves."""
    return [entity, *entity.followers] if entity.kind == "INSERT" else [entity]


def _put_insert(entity: Entity, axes: Axes, change: Similarity) -> None:
    rule = RULES["INSERT"]
    if 10 not in entity.codes:
        point = axes.seen(change)(0)
        entity.put(10, point.real, rule.order)
        entity.put(20, point.imag, rule.order)
    if not axes.side:
        rule = rule._replace(lengths=(*rule.lengths, 43), defaults={**rule.defaults, 43: 1})
    apply(entity, rule, change, axes)


def _placed(insert: Entity, points: np.ndarray) -> np.ndarray:
    """Return where it shows these points of its block, in each corner of its rows and columns."""
    axes, turn = axes_of(insert), cmath.rect(1, math.radians(insert.number(50)))
    across, up = (max(insert.number(count) - 1, 0) * insert.number(step) for count, step in ((70, 44), (71, 45)))
    scaled = points.real * insert.number(41, 1) + 1j * points.imag * insert.number(42, 1)
    own = np.add.outer(scaled, np.unique([0, across, up * 1j, across + up * 1j])).ravel() * turn
    origin, x_axis, y_axis = (flat(axes.to_world(point)) for point in (insert.point(10), (1, 0, 0), (0, 1, 0)))
    return np.asarray(origin + own.real * x_axis + own.imag * y_axis)


def _outermost(points: np.ndarray) -> list[int]:
    turns = (points * np.exp(1j * np.pi / 4 * np.arange(8))[:, None]).real
    return list(set(turns.argmax(axis=1).tolist()))
