"""Reading a cloud's points, and writing them in their new places."""

import contextlib
import copy
import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import laspy
import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.las import records
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.formats.vector.vertices import Moved, Runs
from magna_proj.language import tr
from magna_proj.remarks import Remark, counted

_CHUNK = 200_000
_SAMPLE = 200  # points of each chunk, which tell where the cloud is
_MOST_STEPS = 2**31 - 1


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except OSError:
        raise
    except Exception as error:  # laspy and its decompressor raise whatever a damaged field leads to
        raise MagnaError(tr("it is not LAS or LAZ, or it is damaged: {error}", error=str(error)[:200])) from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Any]:
    with _reading():
        reader = laspy.open(path)
    with reader:
        header = reader.header
        room = (path.stat().st_size - header.offset_to_point_data) // header.point_format.size
        if not header.are_points_compressed and room < header.point_count:
            total = counted(header.point_count, "point")
            raise MagnaError(
                tr("it is cut short: it announces {total} and has {room:,}", total=total, room=max(room, 0))
            )
        if not header.point_count and room > 0 and not (header.are_points_compressed or header.evlrs):
            raise MagnaError(tr("it has points, and its header counts none: repair it, as with lasinfo"))
        yield reader


def chunks(path: Path, size: int) -> Iterator[tuple[int, Any]]:
    """Each with the number of its first point."""
    with opened(path) as reader:
        for start in range(0, reader.header.point_count, size):
            with _reading():
                points = reader.read_points(size)
            yield start, points


def patch(layer: Layer, draft: Path, target: System, mover: Mover) -> None:
    with opened(layer.path) as reader:
        old = reader.header
    header = copy.deepcopy(old) if not any(map(records.is_index, old.vlrs)) else _without_index(old)
    layer.notes += records.renew(header, target, keeps_heights=not mover.changes_z)
    records.make_writable(header)
    waiting = chunks(layer.path, _CHUNK)
    first = list(itertools.islice(waiting, 1))
    if first:
        _set_steps(header, first[0][1], layer, target, mover)
    extended, removed = header.evlrs, 0
    moved = ordered_map(lambda chunk: _move(*chunk, header, mover), itertools.chain(first, waiting), mover.threads)
    with laspy.open(draft, "w", header=header, do_compress=draft.suffix.lower() == ".laz") as writer:
        for points, outcome in moved:
            writer.write_points(points)
            mover.watch(outcome)
            removed += outcome.moved.emptied.size
        if extended:
            writer.write_evlrs(extended)
    if removed:
        layer.losses.append(Remark("cloud-points-removed", count=removed))


def _without_index(header: Any) -> Any:
    for found in filter(None, (header.vlrs, header.evlrs)):
        found[:] = [each for each in found if not records.is_index(each)]
    return copy.deepcopy(header)


def _set_steps(header: Any, points: Any, layer: Layer, target: System, mover: Mover) -> None:
    """A tenth of the old step, so that rounding twice loses nothing, where 32 bits allow."""
    assert mover.probe and mover.source
    middle = [float(np.median(points[axis][::100])) for axis in "xyz"]
    x, y = np.array([middle[:2], *itertools.product(*zip(header.mins[:2], header.maxs[:2], strict=True))]).T
    found = mover.probe(x.copy(), y.copy(), np.full(x.size, middle[2]))
    if np.isnan(found.x[0]):  # the first chunk will say why
        return
    reach = np.nanmax(np.abs([found.x - found.x[0], found.y - found.y[0]]))
    before = min(header.scales[:2]) * mover.source.metres_per_unit / target.metres_per_unit
    finest = max(math.floor(math.log10(before) - 0.999), math.floor(math.log10(1e-5 / target.metres_per_unit)))
    step = 10.0 ** max(finest, math.ceil(math.log10(max(2 * reach, 2000 / target.metres_per_unit) / _MOST_STEPS)))
    digits = 2 if target.kind == "geographic" else 0
    header.scales = np.array([step, step, min(header.scales[2], 0.001) if mover.changes_z else header.scales[2]])
    header.offsets = np.array([round(found.x[0], digits), round(found.y[0], digits), header.offsets[2]])
    if step > before * 1.001 and step * target.metres_per_unit > 1e-4:
        layer.warn(Remark("cloud-coarser", step=step))
    else:
        layer.notes.append(Remark("cloud-scale", step=step))


def _move(start: int, points: Any, header: Any, mover: Mover) -> tuple[Any, Outcome]:
    x, y, z = (points.array[name] * points.scales[n] + points.offsets[n] for n, name in enumerate("XYZ"))
    try:
        new = mover.move(x, y, z)
    except CoordinateError as error:
        raise MagnaError(tr("point {start} {reason}", start=start + error.index, reason=error.reason)) from None
    refused = np.flatnonzero(np.isnan(new.x))
    for axis, values in enumerate((new.x, new.y, new.z)[: 3 if mover.changes_z else 2]):
        steps = np.rint((values - header.offsets[axis]) / header.scales[axis])
        steps[refused] = 0
        if max(steps.max(), -steps.min()) > _MOST_STEPS:
            number = start + int(np.abs(steps).argmax())
            raise MagnaError(
                tr(
                    "point {number} is far outside the bounds in its header: repair them, as with lasinfo",
                    number=number,
                )
            )
        points.array["XYZ"[axis]] = steps
    kept = np.delete(points.array, refused) if refused.size else points.array
    outcome = _outcome(start, (x, y), (new.x, new.y), refused)
    return laspy.PackedPointRecord(kept, header.point_format), outcome


def _outcome(start: int, given: tuple[Floats, Floats], new: tuple[Floats, Floats], refused: Integers) -> Outcome:
    """Told by a sample that has the outermost points."""
    (x, y), size = given, given[0].size
    picked = np.unique([*range(0, size, 1 + size // _SAMPLE), x.argmin(), x.argmax(), y.argmin(), y.argmax()])
    ones, none = np.ones(picked.size, int), np.empty(0, int)
    moved = Moved(new[0][picked], new[1][picked], None, none, refused, (x[picked], y[picked]))
    return Outcome(size, Runs(picked, ones, none, none, none, none), moved, none, lambda at: list(map(str, start + at)))
