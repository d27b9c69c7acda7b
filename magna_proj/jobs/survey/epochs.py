"""Moving the points of a table, or the layers of a file, in time."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Mask, Placed
from magna_proj.catalog import models, places
from magna_proj.catalog.gateway import CRSLike, resolve_optional
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, UsageError, naming, warn
from magna_proj.formats import known_format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.choice import choose
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.pairs import Wanted
from magna_proj.jobs.layout import columns_line
from magna_proj.jobs.report import Report, told_warnings
from magna_proj.jobs.request import Request
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.jobs.survey.velocities import own_velocity, read_station, read_velocities
from magna_proj.jobs.tables.heights import Need
from magna_proj.messages import Message, counted, listing
from magna_proj.storage import existing, refuse_existing
from magna_proj.survey.dates import Epoch, decimal_years, misdated
from magna_proj.survey.epochs import EpochMove, Journey, Passage
from magna_proj.survey.frames import frame_named
from magna_proj.survey.velocities import Velocity, VelocityGrid
from magna_proj.transform.job import Job
from magna_proj.transform.options import DEFAULTS, Options

_Ends = tuple[System | None, System | None]
_DATE = Role("fecha date epoca epoch", unless="destino final to target end fin")


class _Velocities(NamedTuple):
    """Where the user says that they are."""

    grid: Path | None
    station: str | None
    sinex: Path | None

    def read(self, epoch: float | None) -> tuple[Velocity | VelocityGrid, Message] | None:
        if self.grid:
            return read_velocities(self.grid), Message.of("velocities-of-grid", name=self.grid.name)
        return _station_velocity(self.sinex, self.station, epoch) if self.station and self.sinex else None


@dataclass(kw_only=True)
class EpochSummary:
    from_epoch: float | None = None
    """None where each row has its own."""
    to_epoch: float = 0
    steps: list[Message] = field(default_factory=list)
    points: int = 0
    velocities: Message
    """Where they came from."""
    mean_displacement: dict[str, float] = field(default_factory=lambda: dict.fromkeys(("east", "north", "up"), 0.0))
    """In metres."""
    columns: dict[str, str] = field(default_factory=dict)
    place: Message | None = None
    losses: list[Message] = field(default_factory=list)

    def add(self, moved: EpochMove) -> None:
        known = moved.displacement[np.isfinite(moved.displacement[:, 0])]
        total = np.array([*self.mean_displacement.values()]) * self.points + known.sum(axis=0)
        self.points += len(known)
        self.mean_displacement = dict(zip(self.mean_displacement, (total / max(self.points, 1)).tolist(), strict=True))
        self.from_epoch = None if np.ptp(moved.from_epoch) else float(np.max(moved.from_epoch))
        self.to_epoch, self.steps = moved.to_epoch, moved.steps


def describe_move(moved: EpochSummary) -> list[str]:
    lines: list[str] = []
    if moved.columns:
        lines.append(columns_line(moved.columns))
    if moved.place:
        lines.append(Message("Place: {place}", place=moved.place))
    lines += [Message("Changed: {loss}", loss=loss) for loss in moved.losses]
    if moved.from_epoch == moved.to_epoch:
        lines.append(Message("The epoch does not change."))
    else:
        lines.append(Message("Velocities: from {velocities}", velocities=moved.velocities))
    lines += [Message("Step: {step}", step=step) for step in moved.steps]
    mean = Message(
        "{count} moved, on average {east:+z.4f} m east, {north:+z.4f} m north, {up:+z.4f} m up",
        count=counted(moved.points, "point"),
        **moved.mean_displacement,
    )
    return [*lines, mean]


def move_file(
    path: Path,
    output: Path,
    files: FileOptions,
    *,
    source: CRSLike | None = None,
    target: CRSLike | None = None,
    velocities: Path | None = None,
    station: str | None = None,
    sinex: Path | None = None,
    **when: Any,
) -> EpochSummary:
    """``when`` are the fields of a ``Passage``."""
    if bool(station) != bool(sinex) or (station and velocities):
        raise UsageError("--station and --sinex go together, and not with --velocities")
    form = known_format(existing(path))
    if form is None and path.is_dir():
        raise UsageError("{path} is a folder: give one file at a time", path=path)
    move = _move_layers if form and form.kind == "vector" else _move_table
    ends = resolve_optional(source), resolve_optional(target)
    summary = move(path, output, files, ends, Passage(**when), _Velocities(velocities, station, sinex))
    if summary.from_epoch != summary.to_epoch:
        warn([Message.of("earthquakes")])
    return summary


def _velocity(
    asked: _Velocities, passage: Passage, own: Velocity | None
) -> tuple[Velocity | VelocityGrid | None, Message]:
    """Return the data's own, or those asked for, or else those of the one stored model; and which they are."""
    first, last = _year(passage.from_epoch, passage.from_frame), _year(passage.to_epoch, passage.to_frame)
    if given := asked.read(None if first is None else float(np.mean(first))):
        if own:
            raise UsageError(Message.of("velocities-twice"))
        return given
    stays = first is None or last is None or bool(np.all(first == last))
    stored = {} if own or stays else models.stored("velocities")
    if len(stored) > 1:
        raise UsageError(
            "several velocity models are stored: give --velocities with one of {names}", names=listing(stored)
        )
    if stored:
        ((name, file),) = stored.items()
        return read_velocities(file), Message.of("velocities-stored", name=name)
    return own, Message.of("velocities-of-table")


def _year(epoch: Any, frame: str | None) -> float | Floats | None:
    if epoch is None:
        return frame_named(frame).epoch if frame else None
    return decimal_years(epoch)


def _move_table(
    path: Path, output: Path, files: FileOptions, ends: _Ends, passage: Passage, asked: _Velocities
) -> EpochSummary:
    source, target = ends
    if source is None:
        raise UsageError("a table declares no CRS: give it with --from")
    lead = partial(choose, wanted=Wanted(source.kind, source))
    with survey_table(path, files, "id x y z date vx vy vz vn ve vu", lead, source) as sheet:
        needs_height = "geocentric" in (source.kind, (target or source).kind) or bool(passage.geoid)
        z, own = _heights(sheet, Need.NEEDED if needs_height else Need.USEFUL), own_velocity(sheet)
        passage = replace(passage, from_epoch=_dates(sheet, passage, np.isfinite(sheet.x)))
        warn(misdated(passage.from_epoch))
        velocity, origin = _velocity(asked, passage, own)
        journey = Journey(source, target, passage, velocity)
        moved = journey.run(sheet.x, sheet.y, z)
        values = [axis for axis in (moved.x, moved.y, moved.z) if axis is not None]
        columns = coordinate_columns(journey.target.kind, with_z=moved.z is not None, files=files)
        sheet.write(output, dict(zip(columns, values, strict=True)))
    warn(journey.warnings())
    place = places.describe(*Job(journey.target, "wgs84").run(moved.x, moved.y, moved.z, lenient=True)[:2])
    summary = EpochSummary(velocities=origin, columns=sheet.used, place=place)
    summary.add(moved)
    return summary


def _heights(sheet: SurveyTable, need: Need) -> Floats | None:
    z, block = sheet.heights(need), sheet.block
    if need is Need.NEEDED and block.given("z") is None:
        (column,) = sheet.choice.heights
        if column in block.matching(replace(headers.LEVELLED.without("h"), exact="")):
            raise MagnaError(Message.of("height-sounds-levelled", column=block.title(column)))
    return z


def _dates(sheet: SurveyTable, passage: Passage, placed: Mask) -> Any:
    """Return each row's own, unless an option gives one for all."""
    given = passage.from_epoch
    if given is None and not (passage.from_frame and frame_named(passage.from_frame).epoch):
        column = sheet.find("date", _DATE)
        return None if column is None else sheet.years(column, placed)
    if given is not None and (columns := sheet.block.matching(_DATE)):
        with contextlib.suppress(MagnaError):  # what is not used need not be readable
            if (abs(sheet.years(columns[0], placed) - decimal_years(given)) > 0.5).any():
                warn([Message.of("dates-not-used", column=sheet.block.title(columns[0]))])
    return given


class _InTime:
    """A journey as the ``Motion`` of a layer. It adds up what it moves."""

    threads = 1

    def __init__(self, journey: Journey, summary: EpochSummary, *, changes_z: bool) -> None:
        self.source, self.target = journey.source, journey.target
        self._journey, self._summary, self._changes_z = journey, summary, changes_z

    def move(self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False, counted: bool = True) -> Placed:
        if counted and self._changes_z and z is not None and not np.nan_to_num(z).any():
            raise MagnaError("the geoid converts Z, and these coordinates have none")
        moved = self._journey.run(x, y, z, lenient=lenient, counted=counted)
        if counted:
            self._summary.add(moved)
        return Placed(moved.x, moved.y, moved.z, np.zeros(x.size, np.int8))

    def warnings(self, noun: str) -> list[Message]:
        """That of earthquakes is given once, for the whole file."""
        return [warning for warning in self._journey.warnings(noun) if warning.kind != "earthquakes"]


def _move_layers(
    path: Path, output: Path, files: FileOptions, ends: _Ends, passage: Passage, asked: _Velocities
) -> EpochSummary:
    from magna_proj.jobs import layers

    if files.columns.get("date"):
        raise UsageError("a layer moves from one date, --from-epoch; for a date in each row, give a table")
    refuse_existing(output, overwrite=files.overwrite, may_be_folder=True)
    with naming(path):
        source, target = ends[0], ends[1] or ends[0] or layers.one_system(path, files)
        warn(misdated(passage.from_epoch))
        velocity, origin = _velocity(asked, passage, None)
        summary = EpochSummary(velocities=origin)

        def start(request: Request, system: System) -> _InTime:
            return _InTime(Journey(system, target, passage, velocity), summary, changes_z=bool(passage.geoid))

        to_sea_level = Options(geoid=passage.geoid, z_to="sea-level") if passage.geoid else DEFAULTS
        request = Request(target=target, source=source, transform=to_sea_level, files=files)
        report = layers.migrate(path, output, request, start)
    warn(told_warnings(Report([report])))
    place = next((layer.place for layer in report.layers if layer.place), None)
    return replace(
        summary, place=place, losses=report.losses + [loss for layer in report.layers for loss in layer.losses]
    )


def _station_velocity(sinex: Path, code: str, epoch: Epoch | None) -> tuple[Velocity, Message]:
    """The velocity of the solution in force at the first epoch, and where it came from."""
    station = read_station(sinex, code, epoch)
    x, y, z = station.position
    origin = Message.of(
        "velocities-of-station", code=station.code, solution=station.solution, x=x, y=y, z=z, epoch=station.epoch
    )
    if station.velocity is None:
        raise MagnaError(
            "{sinex} has {station}, but no velocity for it: use a multi-year solution, or --velocities",
            sinex=sinex,
            station=origin,
        )
    return station.velocity, origin
