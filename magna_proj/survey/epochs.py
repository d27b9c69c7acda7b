"""Moving coordinates in time, and between reference frames (IGAC 2004 Annex IV)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.crs import GeocentricCRS

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog import names
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError, warn
from magna_proj.remarks import Remark
from magna_proj.survey.dates import Epoch, decimal_year
from magna_proj.survey.frames import Frame, change_frame, frame_named, vintage
from magna_proj.survey.velocities import Velocity, VelocityGrid, local_axes
from magna_proj.transform.job import Job


@dataclass(frozen=True, kw_only=True)
class EpochMove:
    x: Floats
    y: Floats
    z: Floats | None
    """None when no third coordinate was given."""
    from_epoch: float
    to_epoch: float
    displacement: Floats
    """The change in metres, with the shape of ``x`` and a last axis of east, north and up."""
    steps: list[Remark]


def move_epoch(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    crs: CRSLike,
    from_epoch: Epoch | None = None,
    to_epoch: Epoch | None = None,
    velocity: Velocity | VelocityGrid | None = None,
    from_frame: str | None = None,
    to_frame: str | None = None,
    target: CRSLike | None = None,
) -> EpochMove:
    """The points at another epoch, written in ``crs`` or in ``target``.

    The frames ``magna`` and ``magna2018`` also set their epoch. The velocity is applied in the newer of the two
    frames, as velocity models are given in recent ones.

    >>> moved = move_epoch(5_000_000, 2_000_000, crs="origen-nacional", from_epoch=2018, to_epoch=2028,
    ...                    velocity=Velocity(north=0.015, east=0.001))
    >>> print("%.3f %.3f" % (moved.x, moved.y))
    5000000.010 2000000.150
    """
    source = resolve(crs)
    written = source if target is None else resolve(target)
    frames = _frames(from_frame, to_frame, source)
    start, end = _epoch(from_epoch, frames[0], "from"), _epoch(to_epoch, frames[1], "to")
    if velocity is None and start != end:
        raise UsageError(f"moving from {start:.2f} to {end:.2f} needs velocities")
    arrays = same_shape(x=x, y=y) if z is None else same_shape(x=x, y=y, z=z)
    if z is None and source.kind == "geocentric":
        raise MagnaError(f"{source.label} is geocentric: give X, Y and Z")
    given = np.full((3, arrays[0].size), np.nan)
    given[: len(arrays)] = [each.ravel() for each in arrays]
    no_height = np.isnan(given[2]) & (source.kind != "geocentric")
    if written.kind == "geocentric" and (lacking := no_height & ~np.isnan(given[0])).any():
        raise CoordinateError("has no height, which geocentric coordinates need", int(lacking.argmax()))
    given[2, no_height] = 0
    geocentric, geographic = _own_datum(source)
    remarks = _zone_remarks(written, to_frame)
    before = _through(source, geocentric, given, remarks)
    lon, lat, _ = _through(geocentric, geographic, before, [])
    motion = velocity.at(lon, lat) * (end - start) if velocity else np.zeros_like(before)
    after, steps = _travel(before, motion, frames, start, end)
    if written.same_as(source):  # so that a projection's own round-trip error cancels
        result = given + _through(geocentric, source, after, []) - _through(geocentric, source, before, [])
    else:
        result = _through(geocentric, written, after, remarks)
    result[2, no_height] = np.nan
    if isinstance(velocity, VelocityGrid):
        remarks.append(Remark("earthquakes"))
    warn(remarks)
    shape = arrays[0].shape
    return EpochMove(
        x=result[0].reshape(shape),
        y=result[1].reshape(shape),
        z=result[2].reshape(shape) if z is not None or written.kind == "geocentric" else None,
        from_epoch=start,
        to_epoch=end,
        displacement=np.einsum("aij,ij->ja", local_axes(lon, lat), after - before).reshape(*shape, 3),
        steps=steps,
    )


def _frames(first: str | None, second: str | None, source: System) -> tuple[Frame | None, Frame | None]:
    if first is None and second is None:
        return None, None
    if first is None or second is None:
        raise UsageError("--from-frame and --to-frame go together")
    if source.datum and not source.datum.modern:
        raise UsageError(
            f"{source.datum.title} is in no terrestrial frame: reproject the points to a modern datum first"
        )
    return frame_named(first), frame_named(second)


def _epoch(given: Epoch | None, frame: Frame | None, side: str) -> float:
    implied = frame.epoch if frame else None
    if given is None and implied is None:
        raise UsageError(f"--{side}-epoch is missing")
    epoch = implied if given is None else decimal_year(given)
    assert epoch is not None
    if frame and implied is not None and abs(epoch - implied) > 0.05:
        raise UsageError(f"that --{side}-frame is at epoch {implied}; for {epoch:.2f} name it as {frame.name}")
    return epoch


def _own_datum(system: System) -> tuple[System, System]:
    """Geocentric and geographic coordinates without any datum shift."""
    if system.datum:
        return resolve(f"{system.datum.name}/xyz"), resolve(system.datum.name)
    assert system.crs.datum
    definition = GeocentricCRS(system.crs.name, system.crs.datum).to_json_dict()
    lonlat = resolve("wgs84").crs.to_3d().to_json_dict()["coordinate_system"]
    geographic = CRS.from_json_dict(definition | {"type": "GeographicCRS", "coordinate_system": lonlat})
    return System(crs=CRS.from_json_dict(definition), datum=None), System(crs=geographic, datum=None)


def _through(source: System, target: System, points: Floats, remarks: list[Remark]) -> Floats:
    job = Job(source, target)
    result = job.run(points[0], points[1], points[2])
    remarks += job.warnings()
    return np.array(result[:3])


def _travel(
    points: Floats, motion: Floats, frames: tuple[Frame | None, Frame | None], start: float, end: float
) -> tuple[Floats, list[Remark]]:
    first, second = frames
    in_time = [] if start == end else [Remark("moved-in-time", years=end - start, start=start, end=end)]
    if not (first and second) or first.code == second.code:
        return points + motion, in_time
    names = {"start": first.name, "end": second.name}
    if vintage(second) > vintage(first):
        points, operation = change_frame(points, first, second, start)
        return points + motion, [Remark("frame-changed", epoch=start, operation=operation, **names), *in_time]
    points, operation = change_frame(points + motion, first, second, end)
    return points, [*in_time, Remark("frame-changed", epoch=end, operation=operation, **names)]


def _zone_remarks(written: System, to_frame: str | None) -> list[Remark]:
    """The Gauss-Krüger zones of the two MAGNAs have origins 0.3 m apart."""
    datum, _, plane = (written.name or "").partition("/")
    twin = names.find(f"{to_frame}/{plane}") if plane.startswith("gk-") else None
    if twin and twin.datum.name != datum:
        return [Remark("zone-of-other-magna", written=written.name, twin=twin.name)]
    return []
