"""DXF to DXF: every entity of the model space goes to its place, and all else stays as it is."""

import cmath
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.check import Declared, Found, Meant
from magna_proj.formats.dxf.drawing import FAULTS, Drawing
from magna_proj.formats.dxf.entities import Entities, with_attributes
from magna_proj.formats.dxf.labels import stale_labels
from magna_proj.formats.dxf.movable import Movable
from magna_proj.formats.dxf.objects import remove_geolocation
from magna_proj.formats.dxf.records import Entity
from magna_proj.formats.dxf.reread import SavedEntities
from magna_proj.formats.dxf.sample import EntitySample
from magna_proj.formats.dxf.similarity import Similarity, between, flat
from magna_proj.formats.dxf.views import Follower
from magna_proj.formats.prj import prj_beside, write_prj
from magna_proj.formats.vector import vertices
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.messages import Message, joined

_STEP = 10.0  # metres over which the turn and the scale are measured
_TOLERATED = 0.01
_NOISE = 1e-9  # of a measured turn and scale
_FLAT, _HIGHEST = 0.001, 9000


class _Item(NamedTuple):
    entity: Entity
    movable: Movable


def off_map_radius(source: System | None) -> float:
    """Within this of 0, 0 there is no map: a fifth of the way to the plane's false origin."""
    plane = source.plane if source else None
    away = math.hypot(plane.false_east, plane.false_north) if plane else 0
    return away / 5 if away > 25_000 else 0


@dataclass(frozen=True, kw_only=True)
class DrawingPatch(Patch):
    drawing: Drawing

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        sample = EntitySample(self.drawing)
        remarks = list(_move_drawing(self.drawing, sample, mover, target.metres_per_unit))
        if self.crs:
            write_prj(draft, target)
        else:
            remarks.append(Message.of("drawing-no-crs", crs=target.named))
        self.drawing.tags.save(draft)
        return Patched(remarks, meant=sample.meant(target))

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        entities, crs = SavedEntities(draft), prj_beside(draft) if self.crs else Declared.NO_CRS
        points = entities.points({place: range(place, place + 1) for place in meant.places.tolist()})
        return meant, Found(crs=crs, count=entities.count, vertices=points, has_other_points=True)


def _move_drawing(drawing: Drawing, sample: EntitySample, mover: Mover, metres: float) -> Iterator[Message]:
    """Yield what there is to say as it goes. ``metres`` are those of the target's unit."""
    assert mover.source
    radius = off_map_radius(mover.source)
    entities = Entities(drawing, radius)
    items, fixed, unread = _items(drawing.model, entities)
    items, staying = _on_the_map(items, radius)
    if not items:
        raise MagnaError(
            "it has nothing that can be moved: {names}", names=joined(", ", drawing.counted(fixed + unread))
        )
    old = np.array([point for item in items for point in item.movable.points], float)
    new, changes = _transformed(items, old, drawing, mover)
    refused, faulty = _place_all(items, new, changes, entities, sample)
    faulty = unread + faulty
    left = {"entities-stay": staying, "entities-fixed": fixed, "entities-faulty": faulty, "entities-refused": refused}
    yield from (Message.of(kind, names=drawing.counted(group)) for kind, group in left.items() if group)
    reach, remarks = _check_rigid(items, changes, mover, metres, drawing.name_of)
    yield from remarks
    yield from _check_heights(old, mover, metres)
    placed = np.isfinite(new[:, 0])
    old, new = old[placed], new[placed]
    if new.size:
        if abs(new - old[:, :2]).max() * metres > _TOLERATED:
            yield from stale_labels(drawing, (item.movable for item in items), mover.source)
        Follower(partial(_change_at, mover=mover), radius).follow(drawing, old, new, reach)
    yield from remove_geolocation(drawing)


def _items(model: list[Entity], entities: Entities) -> tuple[list[_Item], list[Entity], list[Entity]]:
    """Return those that can be moved, those of a kind that cannot, and those that are damaged."""
    items, fixed, unread = [], [], []
    for entity in (part for whole in model for part in with_attributes(whole)):
        try:
            movable = entities.read(entity)
        except FAULTS:
            unread.append(entity)
            continue
        if movable is None:
            fixed.append(entity)
        elif movable.points:
            items.append(_Item(entity, movable))
    return items, fixed, unread


def _on_the_map(items: list[_Item], radius: float) -> tuple[list[_Item], list[Entity]]:
    """Return those that are to move, and the entities near 0, 0 that stay, as a title block does."""
    near = np.array([all(math.hypot(x, y) < radius for x, y, _ in item.movable.points) for item in items], bool)
    if near.all():
        return items, []
    return list(itertools.compress(items, ~near)), [item.entity for item in itertools.compress(items, near)]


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
    factor[abs(factor - 1) < _NOISE] = 1
    return list(map(Similarity, old.tolist(), new.tolist(), factor.tolist(), points[:, 2].tolist()))


def _transformed(items: list[_Item], old: Floats, drawing: Drawing, mover: Mover) -> tuple[Floats, list[Similarity]]:
    """Return the new points, and the similarity at the first point of each item."""
    sizes = np.array([len(item.movable.points) for item in items])
    starts, buffer = np.cumsum(sizes) - sizes, np.column_stack([old[:, :2], _heights(old[:, 2])])
    stride = np.full(sizes.size, 24)
    z_offsets = starts * 24 + 16 if np.isfinite(buffer[:, 2]).any() else np.full(sizes.size, vertices.NO_Z)
    runs = vertices.Runs(np.arange(sizes.size), sizes, starts * 24, stride, z_offsets, stride)
    try:
        moved = vertices.move(buffer.reshape(-1).view(np.uint8), runs, mover.move, changes_z=False)
    except CoordinateError as error:
        raise error.at(drawing.name_of(items[error.index].entity)) from None

    def labels(where: Integers) -> list[str]:
        return [drawing.name_of(items[index].entity) for index in where.tolist()]

    none = np.empty(0, int)  # the drawing has a sample of its own
    mover.watch(Outcome(len(drawing.model), runs, moved, none, labels, none, none))
    return np.column_stack([moved.x, moved.y]), _changes_at(old[starts], mover)


def _place_all(
    items: list[_Item], new: Floats, changes: list[Similarity], entities: Entities, sample: EntitySample
) -> tuple[list[Entity], list[Entity]]:
    """Return those that stay where they were: for a vertex that was refused, and for a value that is no number."""
    rest, refused, faulty = iter((new[:, 0] + 1j * new[:, 1]).tolist()), [], []
    for index, item in enumerate(items):
        entity, points = item.entity, list(itertools.islice(rest, len(item.movable.points)))
        if cmath.isnan(sum(points) + changes[index].factor):
            refused.append(entity)
            continue
        try:
            changes[index] = _place(item, points, changes[index], entities)
        except FAULTS:
            last = entity.followers[-1] if entity.kind == "POLYLINE" else entity
            entity.tags.restore(range(entity.start, last.end))
            faulty.append(entity)
        else:
            sample.expect(entity, item.movable, points, changes[index])
    return refused, faulty


def _place(item: _Item, points: list[complex], change: Similarity, entities: Entities) -> Similarity:
    if item.movable.is_arc:  # its ends stay on what they met
        factor = between(change.old, flat(item.movable.points[1]), change.new, points[1], change.factor).factor
        change = change._replace(factor=factor)
    entities.put(item.entity, item.movable, points, change)
    return change


def _check_rigid(
    items: list[_Item], changes: list[Similarity], mover: Mover, metres: float, name_of: Callable[[Entity], str]
) -> tuple[np.ndarray, list[Message]]:
    """Return where the outermost parts of the rigid entities are now, and how far off that puts them."""
    reached = [
        (index, point, change(point), change.height)
        for index, (item, change) in enumerate(zip(items, changes, strict=True))
        for point in item.movable.reach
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
