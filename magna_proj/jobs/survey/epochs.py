"""Moving the points of a table, or the layers of a file, in time."""

import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import models, places
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, UsageError, naming, warn
from magna_proj.formats import known_format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.positions import height_column
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.jobs.survey.velocities import own_velocity, read_station, read_velocities
from magna_proj.messages import Message, columns_by_role, counted, listing
from magna_proj.storage import existing, refuse_existing
from magna_proj.survey.dates import Epoch, decimal_year, decimal_years
from magna_proj.survey.epochs import EpochMove, Journey
from magna_proj.survey.frames import frame_named
from magna_proj.survey.velocities import Velocity, VelocityGrid
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords, Options
from magna_proj.transform.tally import Result

_DATE = Role("fecha date epoca epoch", unless="destino final to target end fin")


@dataclass(frozen=True, kw_only=True)
class EpochRequest:
    crs: CRSLike | None = None
    target: CRSLike | None = None
    from_epoch: Epoch | None = None
    to_epoch: Epoch | None = None
    from_frame: str | None = None
    to_frame: str | None = None
    velocities: Path | None = None
    station: str | None = None
    sinex: Path | None = None
    geoid: Path | None = None
    layer: str | None = None
    overwrite: bool = False

    def __post_init__(self) -> None:
        if bool(self.station) != bool(self.sinex) or (self.station and self.velocities):
            raise UsageError("--station and --sinex go together, and not with --velocities")


@dataclass(kw_only=True)
class EpochSummary:
    from_epoch: float | None = None
    """None where each row has its own."""
    to_epoch: float = 0
    steps: list[Message] = field(default_factory=list)
    points: int = 0
    velocities: Message = field(default_factory=lambda: Message.of("velocities-of-table"))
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
    lines = [Message("Columns: {columns}", columns=columns_by_role(moved.columns))] if moved.columns else []
    lines += [Message("Place: {place}", place=moved.place)] if moved.place else []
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


def move_file(path: Path, output: Path, table: FileOptions, asked: EpochRequest) -> EpochSummary:
    form = known_format(existing(path))
    if form is None and path.is_dir():
        raise UsageError("{path} is a folder: give one file at a time", path=path)
    if form and form.kind == "vector" and table.columns.get("date"):
        raise UsageError("a layer moves from one date, --from-epoch; for a date in each row, give a table")
    summary = _move_layers(path, output, table, asked) if form and form.kind == "vector" else None
    summary = summary or _move_table(path, output, table, asked)
    if summary.from_epoch != summary.to_epoch:
        warn([Message.of("earthquakes")])
    return summary


def _journey(asked: EpochRequest, source: System, start: Any, own: Velocity | None, summary: EpochSummary) -> Journey:
    """The velocities are the data's own, or those asked for, or else those of the one stored model."""
    velocity: Velocity | VelocityGrid | None = own
    first, last = _year(start, asked.from_frame), _year(asked.to_epoch, asked.to_frame)
    stays = first is None or last is None or bool(np.all(first == last))
    if asked.velocities:
        velocity = read_velocities(asked.velocities)
        summary.velocities = Message.of("velocities-of-grid", name=asked.velocities.name)
    elif asked.station and asked.sinex:
        epoch = None if first is None else float(np.mean(first))
        velocity, summary.velocities = _station_velocity(asked.sinex, asked.station, epoch)
    elif own is None and not stays and (stored := models.stored("velocities")):
        if len(stored) > 1:
            raise UsageError(
                "several velocity models are stored: give --velocities with one of {names}", names=listing(stored)
            )
        ((name, file),) = stored.items()
        velocity, summary.velocities = read_velocities(file), Message.of("velocities-stored", name=name)
    if own and velocity is not own:
        raise UsageError("the table has velocities of its own: leave out --velocities and --station, or the columns")
    return Journey(
        source, target=asked.target, velocity=velocity, from_epoch=start, to_epoch=asked.to_epoch,
        from_frame=asked.from_frame, to_frame=asked.to_frame, geoid=asked.geoid,
    )  # fmt: skip


def _year(epoch: Any, frame: str | None) -> float | Floats | None:
    if epoch is None:
        return frame_named(frame).epoch if frame else None
    return decimal_years(epoch)


def _move_table(path: Path, output: Path, table: FileOptions, asked: EpochRequest) -> EpochSummary:
    if asked.crs is None:
        raise UsageError("a table declares no CRS: give it with --from")
    source, summary = resolve(asked.crs), EpochSummary()
    with survey_table(path, table, "id x y z date vx vy vz vn ve vu", source) as sheet:
        x, y = sheet.positions(source)
        needs_height = "geocentric" in (source.kind, resolve(asked.target or source).kind) or bool(asked.geoid)
        column = _height_column(sheet, source, required=needs_height)
        own = own_velocity(sheet)
        journey = _journey(asked, source, _dates(sheet, asked, np.isfinite(x)), own, summary)
        moved = journey.run(x, y, None if column is None else sheet.numbers(column))
        values = [each for each in (moved.x, moved.y, moved.z) if each is not None]
        columns = coordinate_columns(journey.target.kind, with_z=moved.z is not None, dms=table.dms)
        sheet.write(output, dict(zip(columns, values, strict=True)), overwrite=asked.overwrite)
    warn(journey.warnings)
    summary.add(moved)
    summary.columns = sheet.table.used
    summary.place = places.describe(*Job(journey.target, "wgs84").run(moved.x, moved.y, moved.z, lenient=True)[:2])
    return summary


def _height_column(sheet: SurveyTable, source: System, *, required: bool) -> int | None:
    """A receiver's export has the ellipsoidal height beside another."""
    table = sheet.table
    if source.kind != "geocentric" and len(table.matching(headers.ELLIPSOIDAL)) == 1:
        return table.find("z", headers.ELLIPSOIDAL)
    column = height_column(table, source.kind, required=required)
    if (
        required
        and column in table.matching(headers.LEVELLED.without("h"))
        and table.header[column] != "H"
        and not table.options.columns.get("z")
    ):
        raise MagnaError(
            "{column} sounds like a height above sea level; if it is ellipsoidal, say so with --z",
            column=table.title(column),
        )
    return column


def _dates(sheet: SurveyTable, asked: EpochRequest, placed: np.ndarray) -> Epoch | Floats | None:
    """Each row's own, unless an option gives one for all."""
    table = sheet.table
    if asked.from_epoch is None and not (asked.from_frame and frame_named(asked.from_frame).epoch):
        column = table.find("date", _DATE, required=False)
        return None if column is None else sheet.years(column, placed)
    for column in table.matching(_DATE)[:1] if asked.from_epoch is not None else []:
        try:
            years = sheet.years(column, placed)
        except MagnaError:
            break
        if (abs(years - decimal_year(asked.from_epoch or 0)) > 0.5).any():
            warn([Message.of("dates-not-used", column=table.title(column))])
    return asked.from_epoch


class _EpochJob(Job):
    """The reprojection underneath checks and counts the vertices; the journey moves them."""

    def __init__(self, journey: Journey, keywords: Keywords, summary: EpochSummary) -> None:
        super().__init__(journey.source, journey.target, Options.of(keywords))
        self._journey, self._summary, self._lock = journey, summary, threading.Lock()

    def run(
        self,
        x: Floats,
        y: Floats,
        z: Floats | None = None,
        *,
        lenient: bool = False,
        threads: int = 0,
        counted: bool = True,
    ) -> Result:
        if self.plan.geoid and z is not None and not np.nan_to_num(z).any():
            raise MagnaError("the geoid converts Z, and these coordinates have none")
        checked = super().run(x, y, z, lenient=lenient, threads=threads, counted=counted)
        with self._lock:
            moved = self._journey.run(np.where(np.isnan(checked.x), np.nan, x), y, z)
            if counted:
                self._summary.add(moved)
        return checked._replace(x=moved.x, y=moved.y, z=moved.z if self.plan.changes_z else z)

    def warnings(self, noun: str = "point") -> list[Message]:
        own = [each for each in self._journey.warnings if each.kind not in ("some-of", "earthquakes")]
        return list(dict.fromkeys(super().warnings(noun) + own))


def _move_layers(path: Path, output: Path, table: FileOptions, asked: EpochRequest) -> EpochSummary:
    from magna_proj.jobs import layers

    summary = EpochSummary()
    keywords: Keywords = {"geoid": asked.geoid, "z_to": "sea-level"} if asked.geoid else {}
    refuse_existing(output, overwrite=asked.overwrite, may_be_folder=True)
    with naming(path):
        source = None if asked.crs is None else resolve(asked.crs)
        target = resolve(asked.target) if asked.target else source or layers.one_system(path, asked.layer)
        asked = replace(asked, target=target)
        request = Request(
            target=target,
            source=source,
            keywords=keywords,
            layer=asked.layer,
            overwrite=asked.overwrite,
            table=table,
            make_job=lambda system: _EpochJob(
                _journey(asked, system, asked.from_epoch, None, summary), keywords, summary
            ),
        )
        report = Report([layers.migrate(path, output, request)])
    warn(report.warnings)
    summary.place = next((layer.place for layer in report.layers if layer.place), None)
    summary.losses = [*report.files[0].losses, *(loss for layer in report.layers for loss in layer.losses)]
    return summary


def _station_velocity(sinex: Path, code: str, epoch: Epoch | None) -> tuple[Velocity, Message]:
    """The velocity of the solution in force at the first epoch, and where it came from."""
    station = read_station(sinex, code, epoch)
    x, y, z = station.position
    found = Message.of(
        "velocities-of-station", code=station.code, solution=station.solution, x=x, y=y, z=z, epoch=station.epoch
    )
    if station.velocity is None:
        raise MagnaError(
            "{sinex} has {station}, but no velocity for it: use a multi-year solution, or --velocities",
            sinex=sinex,
            station=found,
        )
    return station.velocity, found
