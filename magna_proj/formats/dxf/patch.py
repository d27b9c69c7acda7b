"""DXF to DXF: every entity of the model space goes to its place, and all else stays as it is."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.check import Declared, Found, Meant
from magna_proj.formats.dxf import views
from magna_proj.formats.dxf.anchors import Anchors, move_rigidly
from magna_proj.formats.dxf.document import Drawing, by_type_and_layer, handling, name_of
from magna_proj.formats.dxf.reread import Entities
from magna_proj.formats.dxf.sample import EntitySample
from magna_proj.formats.dxf.similarity import Point, Similarity, between, flat
from magna_proj.formats.dxf.vertices import Put, vertices_of
from magna_proj.formats.prj import prj_beside, write_prj
from magna_proj.formats.vector import vertices
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.messages import Message, joined

_STEP = 10.0  # metres over which the turn and the scale are measured
_TOLERATED = 0.01
_FLAT, _HIGHEST = 0.001, 9000


class _Item(NamedTuple):
    entity: Any
    points: list[Point]
    put: Put | None
    """None where it moves rigidly."""
    reach: list[complex]


def off_map_radius(source: System | None) -> float:
    """Within this of 0, 0 there is no map: a fifth of the way to the plane's false origin."""
    plane = source.plane if source else None
    away = math.hypot(plane.false_east, plane.false_north) if plane else 0
    return away / 5 if away > 25_000 else 0


@dataclass(frozen=True, kw_only=True)
class DrawingPatch(Patch):
    drawing: Drawing

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        with handling():
            sample = EntitySample(self.drawing.document)
            remarks = list(_move_document(self.drawing.document, sample, mover, target.metres_per_unit))
            if self.crs:
                write_prj(draft, target)
            else:
                remarks.append(Message.of("drawing-no-crs", crs=target.label))
            if sample.unsaved:
                remarks.append(Message.of("entities-empty", names=by_type_and_layer(sample.unsaved)))
            return Patched(remarks + self.drawing.save(draft), meant=sample.meant(target))

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        entities, crs = Entities(draft), prj_beside(draft) if self.crs else Declared.NO_CRS
        points = entities.points({place: range(place, place + 1) for place in meant.places.tolist()})
        return meant, Found(crs=crs, count=entities.count, vertices=points, has_other_points=True)


def _move_document(document: Any, sample: EntitySample, mover: Mover, metres: float) -> Iterator[Message]:
    """Yield what there is to say as it goes. ``metres`` are those of the target's unit."""
    radius, count = off_map_radius(mover.source), len(document.modelspace())
    items, fixed = _items(document.modelspace(), Anchors(radius))
    items, staying = _on_the_map(items, radius)
    if not items:
        raise MagnaError("it has nothing that can be moved: {names}", names=joined(", ", by_type_and_layer(fixed)))
    old = np.array([point for item in items for point in item.points], float)
    new, changes, refused = _move(items, old, count, mover, sample)
    for kind, entities in {"entities-stay": staying, "entities-fixed": fixed, "entities-refused": refused}.items():
        if entities:
            yield Message.of(kind, names=by_type_and_layer(entities))
    reach, remarks = _check_rigid(items, changes, mover, metres)
    yield from remarks
    yield from _check_heights(old, mover, metres)
    placed = np.isfinite(new[:, 0])
    yield from views.follow(document, old[placed], new[placed], reach, partial(_change_at, mover=mover), radius)


def _on_the_map(items: list[_Item], radius: float) -> tuple[list[_Item], list[Any]]:
    """Return those that are to move, and the entities near 0, 0 that stay, as a title block does."""
    near = np.array([all(math.hypot(x, y) < radius for x, y, _ in item.points) for item in items], bool)
    if near.all():
        return items, []
    return list(itertools.compress(items, ~near)), [item.entity for item in itertools.compress(items, near)]


def _items(entities: Any, anchors: Anchors) -> tuple[list[_Item], list[Any]]:
    """Those that can be moved, and the rest."""
    items, fixed = [], []
    for entity in entities:
        with handling(entity):
            vertices = vertices_of(entity)
            anchored = None if vertices else anchors.of(entity)
        if vertices:
            if vertices[0]:
                items.append(_Item(entity, *vertices, []))
        elif anchored:
            items.append(_Item(entity, anchored.points, None, anchored.reach))
            if entity.DXFTYPE == "INSERT" and entity.attribs:
                items += _items(entity.attribs, anchors)[0]
        else:
            fixed.append(entity)
    return items, fixed


def _heights(z: Floats) -> Floats:
    """In a drawing, Z is 0 where there is none."""
    return np.where((abs(z) < _FLAT) | (abs(z) > _HIGHEST), np.nan, z)


def _probe(points: np.ndarray, z: Floats, mover: Mover) -> tuple[np.ndarray, Integers]:
    assert mover.probe
    placed = mover.probe(points.real.copy(), points.imag.copy(), z if np.isfinite(z).any() else None)
    return placed.x + 1j * placed.y, placed.regions


def _change_at(point: complex, mover: Mover) -> Similarity:
    return _changes_at(np.array([[point.real, point.imag, 0]]), mover)[0]


def _changes_at(points: Floats, mover: Mover) -> list[Similarity]:
    """Each is measured eastwards and northwards, on the side where no seam is in the way."""
    assert mover.source
    old, z = points[:, 0] + 1j * points[:, 1], _heights(points[:, 2])
    new, regions = _probe(old, z, mover)
    factor = np.zeros(old.size, complex)
    for step in np.array([1, 1j]) * _STEP / mover.source.metres_per_unit:
        ahead, there = _probe(old + step, z, mover)
        slope = (ahead - new) / step
        if (crossed := (there != regions) | np.isnan(ahead)).any():
            slope[crossed] = (new[crossed] - _probe(old[crossed] - step, z[crossed], mover)[0]) / step
        factor += slope / 2
    return list(map(Similarity, old.tolist(), new.tolist(), factor.tolist(), points[:, 2].tolist()))


def _move(
    items: list[_Item], old: Floats, count: int, mover: Mover, sample: EntitySample
) -> tuple[Floats, list[Similarity], list[Any]]:
    """Return the new points, how each item changed, and the entities that were refused."""
    sizes = np.array([len(item.points) for item in items])
    starts, buffer = np.cumsum(sizes) - sizes, np.column_stack([old[:, :2], _heights(old[:, 2])])
    stride = np.full(sizes.size, 24)
    z_offsets = starts * 24 + 16 if np.isfinite(buffer[:, 2]).any() else np.full(sizes.size, vertices.NO_Z)
    runs = vertices.Runs(np.arange(sizes.size), sizes, starts * 24, stride, z_offsets, stride)
    try:
        moved = vertices.move(buffer.reshape(-1).view(np.uint8), runs, mover.move, changes_z=False)
    except CoordinateError as error:
        raise error.at(name_of(items[error.index].entity)) from None

    def labels(where: Integers) -> list[str]:
        return [name_of(items[index].entity) for index in where.tolist()]

    none = np.empty(0, int)  # the drawing has a sample of its own
    mover.watch(Outcome(count, runs, moved, none, labels, none, none))
    refused = set(moved.emptied.tolist())
    new = np.column_stack([moved.x, moved.y, old[:, 2]])
    rows, changes = new.tolist(), _changes_at(old[starts], mover)
    for index, (item, start) in enumerate(zip(items, starts.tolist(), strict=True)):
        if index in refused:
            continue
        points = rows[start : start + len(item.points)]
        with handling(item.entity):
            changes[index] = _place(item, points, changes[index])
        if item.put:
            sample.expect_vertices(item.entity, points)
        else:
            sample.expect_rigid(item.entity, changes[index])
    return new, changes, [items[index].entity for index in sorted(refused)]


def _place(item: _Item, points: list[Any], change: Similarity) -> Similarity:
    entity = item.entity
    if item.put:
        xdata, entity.xdata = entity.xdata, None  # so that its world positions move just once
        item.put(points, change)
        entity.xdata = xdata
        if xdata:
            entity.post_transform(change.matrix())
        return change
    if len(points) == 2:  # an arc's ends stay on what they met
        factor = between(change.old, flat(item.points[1]), change.new, flat(points[1]), change.factor).factor
        change = change._replace(factor=factor)
    move_rigidly(entity, change)
    return change


def _check_rigid(
    items: list[_Item], changes: list[Similarity], mover: Mover, metres: float
) -> tuple[np.ndarray, list[Message]]:
    """Return where the outermost parts of the rigid entities are now, and how far off that puts them."""
    reached = [
        (index, point, change(point), change.height)
        for index, (item, change) in enumerate(zip(items, changes, strict=True))
        for point in item.reach
    ]
    if not reached:
        return np.empty(0, complex), []
    owner, old, rigid, z = map(np.array, zip(*reached, strict=True))
    exact, _ = _probe(old, _heights(z), mover)
    errors = np.nan_to_num(abs(exact - rigid)) * metres
    worst, name = float(errors.max()), name_of(items[owner[errors.argmax()]].entity)
    if worst > _TOLERATED:
        count = np.unique(owner[errors > _TOLERATED]).size
        remark = Message.of("rigid-error-large", name=name, metres=worst, count=count)
    else:
        remark = Message.of("rigid-error", name=name, millimetres=1000 * worst)
    return rigid[np.isfinite(rigid)], [remark]


def _check_heights(points: Floats, mover: Mover, metres: float) -> Iterator[Message]:
    z = _heights(points[:, 2])
    if np.isnan(z).any() and not np.isnan(z).all():
        highest = int(np.nanargmax(abs(z)))
        both, _ = _probe(np.full(2, flat(points[highest])), np.array([z[highest], np.nan]), mover)
        if (apart := float(abs(both[0] - both[1])) * metres) > _TOLERATED:
            yield Message.of("heights-mixed", metres=apart, height=float(np.nanmedian(z)))
