"""Moving a table's points in time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError, UsageError, warn
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.options import TableOptions
from magna_proj.formats.table.positions import height_column
from magna_proj.jobs.survey.sheet import survey_table
from magna_proj.jobs.survey.velocities import own_velocity, read_station, read_velocities
from magna_proj.remarks import Remark
from magna_proj.survey.dates import Epoch
from magna_proj.survey.epochs import move_epoch
from magna_proj.survey.frames import frame_named
from magna_proj.survey.velocities import Velocity, VelocityGrid


@dataclass(frozen=True, kw_only=True)
class EpochSummary:
    from_epoch: float
    to_epoch: float
    steps: list[Remark]
    points: int
    velocities: Remark
    """Where they came from."""
    mean_displacement: dict[str, float]
    """East, north and up, in metres."""
    columns: dict[str, str]


def move_table(
    path: Path,
    output: Path,
    table: TableOptions,
    *,
    crs: CRSLike,
    target: CRSLike | None = None,
    from_epoch: Epoch | None = None,
    to_epoch: Epoch | None = None,
    from_frame: str | None = None,
    to_frame: str | None = None,
    velocities: Path | None = None,
    station: str | None = None,
    sinex: Path | None = None,
    overwrite: bool = False,
) -> EpochSummary:
    """Without ``velocities`` or ``station``, the table's own columns give the velocities."""
    if bool(station) != bool(sinex) or (station and velocities):
        raise UsageError("--station and --sinex go together, and not with --velocities")
    velocity: Velocity | VelocityGrid | None = None
    origin = Remark("velocities-of-table")
    if velocities:
        velocity, origin = read_velocities(velocities), Remark("velocities-of-grid", name=velocities.name)
    if station and sinex:
        velocity, origin = _station_velocity(sinex, station, from_epoch, from_frame)
    with survey_table(path, table, "id x y z vx vy vz vn ve vu", resolve(crs)) as sheet:
        kind = resolve(crs).kind
        x, y = sheet.positions(resolve(crs))
        column = height_column(sheet.table, kind, required=kind == "geocentric")
        own = own_velocity(sheet)
        if own and velocity:
            raise UsageError(
                "the table has velocities of its own: leave out --velocities and --station, or the columns"
            )
        z = None if column is None else sheet.numbers(column)
        moved = move_epoch(
            x, y, z, crs=crs, target=target, velocity=own or velocity,
            from_epoch=from_epoch, to_epoch=to_epoch, from_frame=from_frame, to_frame=to_frame,
        )  # fmt: skip
        values = [each for each in (moved.x, moved.y, moved.z) if each is not None]
        columns = coordinate_columns(resolve(target or crs).kind, with_z=moved.z is not None, dms=table.dms)
        sheet.write(output, dict(zip(columns, values, strict=True)), overwrite=overwrite)
    if moved.from_epoch != moved.to_epoch:
        warn([Remark("earthquakes")])
    known = moved.displacement[np.isfinite(moved.displacement[:, 0])]
    mean = known.sum(axis=0) / max(len(known), 1)
    return EpochSummary(
        from_epoch=moved.from_epoch,
        to_epoch=moved.to_epoch,
        steps=moved.steps,
        points=len(known),
        velocities=origin,
        mean_displacement=dict(zip(("east", "north", "up"), mean.tolist(), strict=True)),
        columns=sheet.table.used,
    )


def _station_velocity(sinex: Path, code: str, epoch: Epoch | None, frame: str | None) -> tuple[Velocity, Remark]:
    """The velocity of the solution in force at the first epoch, and where it came from."""
    if epoch is None and frame:
        epoch = frame_named(frame).epoch
    station = read_station(sinex, code, epoch)
    x, y, z = station.position
    found = Remark(
        "velocities-of-station", code=station.code, solution=station.solution, x=x, y=y, z=z, epoch=station.epoch
    )
    if station.velocity is None:
        raise MagnaError(f"{sinex} has {found}, but no velocity for it: use a multi-year solution, or --velocities")
    return station.velocity, found
