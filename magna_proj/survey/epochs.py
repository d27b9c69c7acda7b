"""Moving coordinates in time, and between reference frames (IGAC 2004 Annex IV)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.crs import GeocentricCRS

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog import names
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.names import Entry
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError, warn
from magna_proj.messages import Message
from magna_proj.storage import PathLike
from magna_proj.survey.dates import Epoch, decimal_year, decimal_years
from magna_proj.survey.frames import SHORTHANDS, Frame, change_frame, frame_named, vintage
from magna_proj.survey.velocities import Velocity, VelocityGrid, local_axes
from magna_proj.transform.job import Job
from magna_proj.transform.options import Options


@dataclass(frozen=True, kw_only=True)
class EpochMove:
    x: Floats
    y: Floats
    z: Floats | None
    """None when no third coordinate was given."""
    from_epoch: float | Floats
    to_epoch: float
    displacement: Floats
    """The change in metres, with the shape of ``x`` and a last axis of east, north and up."""
    steps: list[Message]


def move_epoch(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    crs: CRSLike,
    from_epoch: Epoch | Sequence[Epoch] | np.ndarray | None = None,
    to_epoch: Epoch | None = None,
    velocity: Velocity | VelocityGrid | None = None,
    from_frame: str | None = None,
    to_frame: str | None = None,
    target: CRSLike | None = None,
    geoid: PathLike | None = None,
) -> EpochMove:
    """The points at another epoch, written in ``crs`` or in ``target``.

    The frames ``magna`` and ``magna2018`` also set their epoch. The velocity is applied in the newer of the two
    frames, as velocity models are given in recent ones. ``from_epoch`` may be one for each point. A height changes
    only by the upward displacement; with a ``geoid`` it becomes one above sea level.

    >>> moved = move_epoch(5_000_000, 2_000_000, crs="origen-nacional", from_epoch=2018, to_epoch=2028,
    ...                    velocity=Velocity(north=0.015, east=0.001))
    >>> print("%.3f %.3f" % (moved.x, moved.y))
    5000000.010 2000000.150
    """
    journey = Journey(
        crs, from_epoch=from_epoch, to_epoch=to_epoch, velocity=velocity, from_frame=from_frame, to_frame=to_frame,
        target=target, geoid=geoid,
    )  # fmt: skip
    moved = journey.run(x, y, z)
    warn(journey.warnings)
    return moved


class Journey:
    """What ``move_epoch`` does, for batch after batch."""

    def __init__(
        self,
        crs: CRSLike,
        *,
        from_epoch: Epoch | Sequence[Epoch] | np.ndarray | None = None,
        to_epoch: Epoch | None = None,
        velocity: Velocity | VelocityGrid | None = None,
        from_frame: str | None = None,
        to_frame: str | None = None,
        target: CRSLike | None = None,
        geoid: PathLike | None = None,
    ) -> None:
        self.source = resolve(crs)
        self.target = self.source if target is None else resolve(target)
        self.frames = _frames(from_frame, to_frame, self.source)
        self.start = _epoch(None if from_epoch is None else decimal_years(from_epoch), self.frames[0], "from")
        self.end = float(_epoch(None if to_epoch is None else decimal_year(to_epoch), self.frames[1], "to"))
        if not isinstance(velocity, Velocity | VelocityGrid | None):
            raise TypeError(f"velocity must be a Velocity or a VelocityGrid, not {velocity!r}")
        if velocity is None and np.any(self.start != self.end):
            raise UsageError(
                "moving from {start:.2f} to {end:.2f} needs velocities: give a VEMOS grid with --velocities, "
                "or keep one with 'magna models add FILE'",
                start=np.min(self.start),
                end=self.end,
            )
        if geoid is not None and self.target.kind == "geocentric":
            raise UsageError("{system} is geocentric and has no height above sea level", system=self.target.label)
        self.velocity = velocity
        self.geoid = None if geoid is None else Job("wgs84", "wgs84", Options(geoid=geoid, z_to="ellipsoidal"))
        self.warnings = _other_magna(self.target.entry, self.frames[1], self.end)
        self.warnings += [Message.of("earthquakes")] if isinstance(velocity, VelocityGrid) else []
        self.warnings += [Message.of("geoid-alone")] if self.geoid else []

    def run(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None) -> EpochMove:
        source, written, remarks = self.source, self.target, self.warnings
        if z is None and source.kind == "geocentric":
            raise MagnaError("{source} is geocentric: give X, Y and Z", source=source.label)
        if z is None and self.geoid:
            raise MagnaError("the geoid converts Z, and these coordinates have none")
        arrays = same_shape(x=x, y=y, z=np.nan if z is None else z)
        given = np.array([each.ravel() for each in arrays])
        if np.ndim(self.start) and np.size(self.start) != given.shape[1]:
            raise MagnaError(
                "from_epoch has {dates} values for {points} points", dates=np.size(self.start), points=given.shape[1]
            )
        no_height = np.isnan(given[2]) & (source.kind != "geocentric")
        if written.kind == "geocentric" and (lacking := no_height & ~np.isnan(given[0])).any():
            raise CoordinateError(Message("has no height, which geocentric coordinates need"), int(lacking.argmax()))
        given[2, no_height] = 0
        geocentric, geographic = _own_datum(source)
        before = _through(source, geocentric, given, remarks)
        lon, lat, _ = _through(geocentric, geographic, before, [])
        motion = self.velocity.at(lon, lat) * (self.end - self.start) if self.velocity else np.zeros_like(before)
        if isinstance(self.velocity, VelocityGrid) and self.velocity.lacks_nodes(lon, lat).any():
            remarks[:] = dict.fromkeys([*remarks, Message.of("nodes-missing")])
        after, steps = _travel(before, motion, self.frames, self.start, self.end)
        displacement = np.einsum("aij,ij->ja", local_axes(lon, lat), after - before)
        if written.same_as(source):  # so that a projection's own round-trip error cancels
            result = given + _through(geocentric, source, after, []) - _through(geocentric, source, before, [])
        else:
            result = _through(geocentric, written, after, remarks)
        if "geocentric" not in (source.kind, written.kind):
            result[2] = given[2] + displacement[:, 2]
        if self.geoid:
            lon, lat, _ = _through(geocentric, self.geoid.source, after, [])
            result[2] -= self.geoid.run(lon, lat, np.zeros(lon.size)).z
            assert self.geoid.plan.geoid
            steps.append(Message.of("geoid-step", height=Message.of("sea-level"), name=self.geoid.plan.geoid.path.name))
        result[2, no_height] = np.nan
        shape = arrays[0].shape
        return EpochMove(
            x=result[0].reshape(shape),
            y=result[1].reshape(shape),
            z=result[2].reshape(shape) if z is not None or written.kind == "geocentric" else None,
            from_epoch=self.start,
            to_epoch=self.end,
            displacement=displacement.reshape(*shape, 3),
            steps=steps,
        )


def _frames(first: str | None, second: str | None, source: System) -> tuple[Frame | None, Frame | None]:
    if first is None and second is None:
        return None, None
    if first is None or second is None:
        raise UsageError("--from-frame and --to-frame go together")
    if source.datum and not source.datum.modern:
        raise UsageError(
            "{datum} is in no terrestrial frame: reproject the points to a modern datum first", datum=source.datum.title
        )
    return frame_named(first), frame_named(second)


def _epoch(given: float | Floats | None, frame: Frame | None, side: str) -> float | Floats:
    implied = frame.epoch if frame else None
    if given is None:
        if implied is None:
            raise UsageError("--{side}-epoch is missing", side=side)
        return implied
    if frame and implied is not None and np.any(np.abs(given - implied) > 0.05):
        raise UsageError(
            "that --{side}-frame is at epoch {implied}; for {given:.2f} name it as {frame}",
            side=side,
            implied=implied,
            given=np.max(given),
            frame=frame.name,
        )
    return given


def _own_datum(system: System) -> tuple[System, System]:
    """Geocentric and geographic coordinates without any datum shift."""
    if system.datum:
        return resolve(f"{system.datum.name}/xyz"), resolve(system.datum.name)
    assert system.crs.datum
    definition = GeocentricCRS(system.crs.name, system.crs.datum).to_json_dict()
    lonlat = resolve("wgs84").crs.to_3d().to_json_dict()["coordinate_system"]
    geographic = CRS.from_json_dict(definition | {"type": "GeographicCRS", "coordinate_system": lonlat})
    return System(crs=CRS.from_json_dict(definition), datum=None), System(crs=geographic, datum=None)


def _through(source: System, target: System, points: Floats, remarks: list[Message]) -> Floats:
    job = Job(source, target)
    result = job.run(points[0], points[1], points[2])
    remarks += [each for each in job.warnings() if each not in remarks]
    return np.array(result[:3])


def _travel(
    points: Floats, motion: Floats, frames: tuple[Frame | None, Frame | None], start: float | Floats, end: float
) -> tuple[Floats, list[Message]]:
    first, second = frames
    earliest, latest = float(np.min(start)), float(np.max(start))
    if earliest < latest:
        in_time = [Message.of("moved-from-dates", earliest=earliest, latest=latest, end=end)]
    else:
        in_time = [] if latest == end else [Message.of("moved-in-time", years=end - latest, start=latest, end=end)]
    if not (first and second) or first.code == second.code:
        return points + motion, in_time
    names = {"start": first.name, "end": second.name}
    if vintage(second) > vintage(first):
        points, operation = change_frame(points, first, second, start)
        kind = "frame-changed-at-dates" if earliest < latest else "frame-changed"
        return points + motion, [Message.of(kind, epoch=latest, operation=operation, **names), *in_time]
    points, operation = change_frame(points + motion, first, second, end)
    return points, [*in_time, Message.of("frame-changed", epoch=end, operation=operation, **names)]


def _other_magna(written: Entry | None, frame: Frame | None, epoch: float) -> list[Message]:
    """Warn where the result is on one MAGNA, and its plane belongs to the other."""
    reached = [
        name
        for name, (itrf, year) in SHORTHANDS.items()
        if abs(epoch - year) <= 0.05 and (frame is None or frame.code == frame_named(itrf).code)
    ]
    if not (reached and written and written.plane and written.datum_name in SHORTHANDS.keys() - reached):
        return []
    if written.family is not Family.CITY and (twin := names.twin(written, reached[0])):
        return [Message.of("zone-of-other-magna", written=written.name, twin=twin.name)]
    return [Message.of("plane-of-other-magna", written=written.name, own=written.datum_name, reached=reached[0])]
