"""Reading a cloud's points, and writing them in their new places."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import laspy
import numpy as np

from magna_proj.arrays import Floats, Integers, Placed
from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.check import Found, Meant, Vertices
from magna_proj.formats.las import records, structure
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.vertices import Moved, Runs
from magna_proj.messages import Message, counted

_CHUNK = 200_000
_SAMPLE = 200  # points of each chunk, which tell where the cloud is
_BLOCK, _ONE_BLOCK_IN = 50_000, 20  # points that LAZ packs together, and the share of those that is read back
_MOST_STEPS = 2**31 - 1


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (OSError, KeyboardInterrupt):
        raise
    except BaseException as error:  # laspy raises whatever a damaged field leads to, and lazrs's panic is no Exception
        raise MagnaError("it is not LAS or LAZ, or it is damaged: {error}", error=str(error)[:200]) from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Any]:
    structure.check(path)
    with _reading():
        reader = laspy.open(path)
    with reader:
        header = reader.header
        room = (path.stat().st_size - header.offset_to_point_data) // header.point_format.size
        if not header.are_points_compressed and room < header.point_count:
            total = counted(header.point_count, "point")
            raise MagnaError("it is cut short: it announces {total} and has {room:,}", total=total, room=max(room, 0))
        if not header.point_count and room > 0 and not (header.are_points_compressed or header.evlrs):
            raise MagnaError("it has points, and its header counts none: repair it, as with lasinfo")
        yield reader


def chunks(path: Path, size: int) -> Iterator[tuple[int, Any]]:
    """Each with the number of its first point."""
    with opened(path) as reader:
        for start in range(0, reader.header.point_count, size):
            with _reading():
                points = reader.read_points(size)
            yield start, points


@dataclass(frozen=True, kw_only=True)
class CloudPatch(Patch):
    path: Path

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        with opened(self.path) as reader:
            header = reader.header
        remarks = records.renew(header, target, keeps_heights=not mover.changes_z)
        records.make_writable(header)
        waiting: Iterator[tuple[int, Any]] = chunks(self.path, _CHUNK)
        removed = 0
        for start, points in waiting:
            if steps := _set_steps(header, points, target, mover):
                remarks.append(steps)
                waiting = itertools.chain([(start, points)], waiting)
                break
            mover.watch(_move(start, points, header, mover)[1])  # which says why none can be moved, or removes them
            removed += len(points)
        with _writer(draft, header) as writer:
            for points, outcome in ordered_map(lambda chunk: _move(*chunk, header, mover), waiting, mover.threads):
                writer.write_points(points)
                mover.watch(outcome._replace(ids=outcome.ids - removed))
                removed += outcome.moved.emptied.size
        if removed:
            remarks.append(Message.of("cloud-points-removed", count=removed))
        return Patched(remarks, rounding=header.scales[0])

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        """Some blocks of points are read. laspy's extent, which it takes from all of them, answers for the rest."""
        blocks = meant.ids // _BLOCK
        meant = meant.only((blocks % _ONE_BLOCK_IN == 0) | (blocks == blocks.max(initial=0)))
        parts = []
        with opened(draft) as reader, _reading():
            header = reader.header
            for first in np.unique(meant.ids[meant.ids < header.point_count] // _BLOCK) * _BLOCK:
                reader.seek(int(first))
                points = reader.read_points(_BLOCK)
                chosen = (meant.ids >= first) & (meant.ids < first + len(points))
                axes = np.array([np.asarray(points[axis])[meant.ids[chosen] - first] for axis in "xyz"])
                parts.append(Vertices(meant.places[chosen], axes))
        seen = Found(
            crs=records.declared_crs(header, None)[0],
            count=header.point_count,
            vertices=Vertices.joined(parts),
            box=Box(*header.mins[:2], *header.maxs[:2]),
        )
        return replace(meant, count=meant.count - meant.emptied, noun="point"), seen


@contextlib.contextmanager
def _writer(draft: Path, header: Any) -> Iterator[Any]:
    with _reading():
        writer = laspy.open(draft, "w", header=header, do_compress=draft.suffix == ".laz")
    with writer:
        yield writer
        # laspy works out the range of each extra dimension anew, from the first point of each chunk alone.
        if described := header.vlrs.get("ExtraBytesVlr"):
            writer.header.vlrs[writer.header.vlrs.index("ExtraBytesVlr")] = described[0]
        if header.evlrs:
            writer.write_evlrs(header.evlrs)


def _set_steps(header: Any, points: Any, target: System, mover: Mover) -> Message | None:
    """A tenth of the old step, so that rounding twice loses nothing, where 32 bits allow.

    None where none of these points can be moved, and so none tells where the cloud will be.
    """
    assert mover.probe and mover.source
    for stride in (100, 1):
        x, y, z = (np.array(points[axis][::stride]) for axis in "xyz")
        moved = mover.probe(x, y, z)
        if (placed := np.isfinite(moved.x)).any():
            break
    else:
        return None
    middle = np.median([moved.x[placed], moved.y[placed]], axis=1)
    x, y = np.array(list(itertools.product(*zip(header.mins[:2], header.maxs[:2], strict=True)))).T
    corners = mover.probe(x.copy(), y.copy(), np.full(4, np.median(z)))
    reach = np.nanmax(np.abs(np.hstack([moved[:2], corners[:2]]).T - middle))
    before = min(header.scales[:2]) * mover.source.metres_per_unit / target.metres_per_unit
    finest = max(math.floor(math.log10(before) - 0.999), math.floor(math.log10(1e-5 / target.metres_per_unit)))
    step = 10.0 ** max(finest, math.ceil(math.log10(max(2 * reach, 2000 / target.metres_per_unit) / _MOST_STEPS)))
    digits = 2 if target.kind == "geographic" else 0
    header.scales = np.array([step, step, min(header.scales[2], 0.001) if mover.changes_z else header.scales[2]])
    header.offsets = np.array([*middle.round(digits), header.offsets[2]])
    is_coarser = step > before * 1.001 and step * target.metres_per_unit > 1e-4
    return Message.of("cloud-coarser" if is_coarser else "cloud-scale", step=step)


def _move(start: int, points: Any, header: Any, mover: Mover) -> tuple[Any, Outcome]:
    x, y, z = (points.array[name] * points.scales[n] + points.offsets[n] for n, name in enumerate("XYZ"))
    try:
        new = mover.move(x, y, z)
    except CoordinateError as error:
        raise error.at(Message.of("point-named", name=start + error.index)) from None
    refused = np.flatnonzero(np.isnan(new.x))
    for axis, values in enumerate((new.x, new.y, new.z)[: 3 if mover.changes_z else 2]):
        steps = np.rint((values - header.offsets[axis]) / header.scales[axis])
        steps[refused] = 0
        if max(steps.max(), -steps.min()) > _MOST_STEPS:
            number = start + int(np.abs(steps).argmax())
            raise MagnaError(
                "point {number} is far outside the bounds in its header: repair them, as with lasinfo", number=number
            )
        points.array["XYZ"[axis]] = steps
    kept = np.delete(points.array, refused) if refused.size else points.array
    outcome = _outcome(start, (x, y), new, refused)
    return laspy.PackedPointRecord(kept, header.point_format), outcome


def _outcome(start: int, given: tuple[Floats, Floats], new: Placed, refused: Integers) -> Outcome:
    """Told by a sample that has the outermost points."""
    (x, y), size = given, given[0].size
    kept = np.delete(np.arange(size), refused) if refused.size else np.arange(size)
    picks = (np.nanargmin, np.nanargmax) if refused.size else (np.argmin, np.argmax)
    outermost = [pick(axis) for axis in (new.x, new.y) for pick in picks if kept.size]
    picked = np.setdiff1d([*kept[:: 1 + size // _SAMPLE], *kept[-1:], *outermost], refused).astype(int)
    ones, none = np.ones(picked.size, int), np.empty(0, int)
    z = None if new.z is None else new.z[picked]
    moved = Moved(new.x[picked], new.y[picked], z, none, refused, (x[picked], y[picked]))
    ids = start + picked - np.searchsorted(refused, picked)
    runs = Runs(picked, ones, ones, ones, ones, ones)
    return Outcome(size, runs, moved, none, lambda at: list(map(str, start + at)), picked, ids)
