"""Moving coordinates in time, and between reference frames (IGAC 2004 Annex IV)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.crs import GeocentricCRS

from magna_proj.arrays import Floats, Mask, same_shape
from magna_proj.catalog import names
from magna_proj.catalog.gateway import CRSLike, resolve, resolve_optional
from magna_proj.catalog.names import Entry
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError, warn
from magna_proj.messages import Message
from magna_proj.storage import PathLike
from magna_proj.survey.dates import Epoch, decimal_year, decimal_years
from magna_proj.survey.frames import SHORTHANDS, Frame, change_frame, frame_named, vintage
from magna_proj.survey.velocities import Velocity, VelocityGrid, local_axes
from magna_proj.transform.guards import LAND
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
    """Move points to another epoch and, if asked, to another reference frame (IGAC 2004 Annex IV).

    The velocity is applied in the newer of the two frames, as velocity models are given in recent ones. A height
    changes only by the upward displacement, unless one side is geocentric or there is a `geoid`.

    Parameters
    ----------
    x, y : array_like
        East and north, longitude and latitude, or geocentric X and Y, in the units of `crs`: metres or degrees.
    z : array_like, optional
        The ellipsoidal height or geocentric Z, in metres. A geocentric CRS on either side needs it, and so does a
        `geoid`. By default the points are moved at height 0.
    crs : CRS-like
        The CRS of the points, in any form that `crs` takes.
    from_epoch : float, str, date or a sequence of them, optional
        When the coordinates held: a decimal year, or a date as `decimal_year` takes it. There may be one for each
        point. By default it is the epoch that `from_frame` sets.
    to_epoch : float, str or date, optional
        The one epoch to move them to. By default it is the epoch that `to_frame` sets.
    velocity : Velocity or VelocityGrid, optional
        The points' velocities, in m/year. It may be left out only where the epochs are equal.
    from_frame, to_frame : str, optional
        Realisations of the ITRF, IGS or WGS 84, such as "ITRF2020", "IGb20" or "G2139". Two names also set their
        epoch: "magna" is ITRF94 at 1995.4, and "magna2018" is ITRF2014 at 2018.0. Give both frames or neither; by
        default the frame does not change.
    target : CRS-like, optional
        The CRS to write the result in. By default it is `crs`.
    geoid : str or path, optional
        A geoid's file, or the name of a stored one. With it the height becomes one above sea level.

    Returns
    -------
    EpochMove
        A record with these fields.

        x, y : numpy.ndarray
            The new coordinates, in the order and shape given and in the units of `target`.
        z : numpy.ndarray or None
            The new height or geocentric Z, in metres. It is None where none was given.
        from_epoch : float or numpy.ndarray
            The first epoch, or each point's, in decimal years.
        to_epoch : float
            The second epoch, in decimal years.
        displacement : numpy.ndarray
            The change by time and frame together, in metres. It has the shape of `x`, and a last axis of east, north
            and up.
        steps : list of str
            What was done, in words and in order.

    Raises
    ------
    MagnaError
        If an epoch, a velocity or a `z` is needed and missing, or the arrays differ in shape. If an epoch cannot be
        read or contradicts its frame. If a frame is unknown, given alone, or given for an old datum such as Datum
        Bogotá. If a velocity is over 0.2 m/year. If a point cannot be transformed, or is off the velocity grid or
        the geoid. If a `geoid` is given for a geocentric result.
    TypeError
        If `velocity` is of another type.

    Warns
    -----
    MagnaWarning
        Whenever a velocity grid is used, as it knows nothing of earthquakes, and again if it lacks a node beside a
        point. Whenever a geoid is used, as that alone is not survey grade. If the result is on one MAGNA and its
        plane belongs to the other. Also for what `Transformer` warns of.

    Examples
    --------
    The first point of IGAC 2004 Annex IV, back to the epoch of MAGNA-SIRGAS:

    >>> import magna_proj as mp
    >>> moved = mp.move_epoch(1598475.4542, -6151696.5703, 562538.875, crs="magna/xyz", from_epoch=2004.3,
    ...                       to_epoch=1995.4, velocity=mp.Velocity(x=0.0085, y=0.0034, z=0.0125))
    >>> print("%.3f %.3f %.3f" % (moved.x, moved.y, moved.z))
    1598475.379 -6151696.601 562538.764
    """
    passage = Passage(from_epoch=from_epoch, to_epoch=to_epoch, from_frame=from_frame, to_frame=to_frame, geoid=geoid)
    journey = Journey(resolve(crs), resolve_optional(target), passage, velocity)
    moved = journey.run(x, y, z)
    warn(journey.warnings())
    return moved


@dataclass(frozen=True, kw_only=True)
class Passage:
    """From when and which frame, to when and which. ``move_epoch`` describes each."""

    from_epoch: Epoch | Sequence[Epoch] | np.ndarray | None = None
    to_epoch: Epoch | None = None
    from_frame: str | None = None
    to_frame: str | None = None
    geoid: PathLike | None = None


class Journey:
    """What ``move_epoch`` does, for batch after batch."""

    def __init__(
        self, source: System, target: System | None, passage: Passage, velocity: Velocity | VelocityGrid | None
    ) -> None:
        self.source, self.target, self.velocity = source, target or source, velocity
        self.frames = _frames(passage.from_frame, passage.to_frame, source)
        self.start = _epoch(passage.from_epoch, self.frames[0], "from")
        self.end = float(
            _epoch(None if passage.to_epoch is None else decimal_year(passage.to_epoch), self.frames[1], "to")
        )
        self._check(passage)
        self._direct = Job(source, self.target)
        """It runs only to explain a failure, in the coordinates that the user gave."""
        geocentric, geographic = _own_datum(source)
        self._stays = self.target.same_as(source)
        self._inwards, self._outwards = Job(source, geocentric), Job(geocentric, source if self._stays else self.target)
        self._to_degrees = Job(geocentric, geographic)
        self._to_geoid = None
        if passage.geoid is not None:
            self._to_geoid = (
                Job(geocentric, "wgs84"),
                Job("wgs84", "wgs84", Options(geoid=passage.geoid, z_to="ellipsoidal")),
            )
        self._lacked_nodes = False

    def _check(self, passage: Passage) -> None:
        if not isinstance(self.velocity, Velocity | VelocityGrid | None):
            raise TypeError(f"velocity must be a Velocity or a VelocityGrid, not {self.velocity!r}")
        if self.velocity is None and np.any(self.start != self.end):
            raise UsageError(
                "moving from {start:.2f} to {end:.2f} needs velocities: give a VEMOS grid with --velocities, "
                "or keep one with 'magna models add FILE'",
                start=np.min(self.start),
                end=self.end,
            )
        if passage.geoid is not None and self.target.kind == "geocentric":
            raise UsageError("{system} is geocentric and has no height above sea level", system=self.target.label)

    def warnings(self, noun: str = "point") -> list[Message]:
        warnings = _other_magna(self.target.entry, self.frames[1], self.end)
        if isinstance(self.velocity, VelocityGrid):
            warnings.append(Message.of("earthquakes"))
        if self._to_geoid:
            warnings.append(Message.of("geoid-alone"))
        warnings += self._inwards.warnings(noun)
        if self._lacked_nodes:
            warnings.append(Message.of("nodes-missing"))
        return list(dict.fromkeys(warnings + self._outwards.warnings(noun)))

    def run(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None, *, lenient: bool = False, counted: bool = True
    ) -> EpochMove:
        """``lenient`` and ``counted`` are as in ``Job.run``."""
        given, no_height, shape = self._given(x, y, z)
        try:
            result, displacement, steps = self._carry(given, lenient=lenient, counted=counted)
        except CoordinateError:
            self._direct.run(*given, lenient=lenient)
            raise
        if counted and self._direct.plan.shifts and not self._direct.plan.geocentric:
            self._inwards.tally.note(Message.of("unusual-height"), (given[2] < LAND[0]) | (given[2] > LAND[1]))
        result[2, no_height] = np.nan
        return EpochMove(
            x=result[0].reshape(shape),
            y=result[1].reshape(shape),
            z=result[2].reshape(shape) if z is not None or self.target.kind == "geocentric" else None,
            from_epoch=self.start,
            to_epoch=self.end,
            displacement=displacement.reshape(*shape, 3),
            steps=steps,
        )

    def _carry(self, given: Floats, *, lenient: bool, counted: bool) -> tuple[Floats, Floats, list[Message]]:
        """Return rows of the new X, Y and Z, each point's displacement, and the steps."""
        before = np.array(self._inwards.run(*given, lenient=lenient, counted=counted)[:3])
        lon, lat, _ = _through(self._to_degrees, before)
        after, steps = _travel(before, self._motion(lon, lat), self.frames, self.start, self.end)
        displacement = np.einsum("aij,ij->ja", local_axes(lon, lat), after - before)
        if self._stays:  # so that a projection's own round-trip error cancels
            result = given + _through(self._outwards, after) - _through(self._outwards, before)
        else:
            result = np.array(self._outwards.run(*after, lenient=lenient, counted=counted)[:3])
        if "geocentric" not in (self.source.kind, self.target.kind):
            result[2] = given[2] + displacement[:, 2]
        if self._to_geoid:
            to_wgs84, geoid = self._to_geoid
            assert geoid.plan.geoid
            lon, lat, _ = _through(to_wgs84, after)
            result[2] -= geoid.run(lon, lat, np.zeros(lon.size)).z
            steps.append(Message.of("geoid-step", height=Message.of("sea-level"), name=geoid.plan.geoid.path.name))
        return result, displacement, steps

    def _given(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None) -> tuple[Floats, Mask, tuple[int, ...]]:
        """Return rows of X, Y and Z, the points whose Z is 0 for lack of one, and the shape that they came in."""
        if z is None and self.source.kind == "geocentric":
            raise MagnaError("{source} is geocentric: give X, Y and Z", source=self.source.label)
        if z is None and self._to_geoid:
            raise MagnaError("the geoid converts Z, and these coordinates have none")
        arrays = same_shape(x=x, y=y, z=np.nan if z is None else z)
        given = np.array([array.ravel() for array in arrays])
        if np.ndim(self.start) and np.size(self.start) != given.shape[1]:
            raise MagnaError(
                "from_epoch has {dates} values for {points} points", dates=np.size(self.start), points=given.shape[1]
            )
        no_height = np.isnan(given[2]) & (self.source.kind != "geocentric")
        if self.target.kind == "geocentric" and (lacking := no_height & ~np.isnan(given[0])).any():
            raise CoordinateError(Message("has no height, which geocentric coordinates need"), int(lacking.argmax()))
        given[2, no_height] = 0
        return given, no_height, arrays[0].shape

    def _motion(self, lon: Floats, lat: Floats) -> Floats:
        """Return rows of geocentric metres."""
        if not self.velocity:
            return np.zeros((3, lon.size))
        motion: Floats = self.velocity.at(lon, lat) * (self.end - self.start)
        if isinstance(self.velocity, VelocityGrid) and self.velocity.lacks_nodes(lon, lat).any():
            self._lacked_nodes = True
        return motion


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


def _epoch(epoch: Any, frame: Frame | None, side: str) -> float | Floats:
    given, implied = None if epoch is None else decimal_years(epoch), frame.epoch if frame else None
    if given is None:
        if implied is None:
            raise UsageError(Message("--from-epoch is missing") if side == "from" else Message("--to-epoch is missing"))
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


def _through(job: Job, points: Floats) -> Floats:
    return np.array(job.run(*points, counted=False)[:3])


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
