"""Moving a table's points in time."""

from pathlib import Path
from typing import Any

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError, UsageError
from magna_proj.formats.table import headers
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.options import TableOptions
from magna_proj.formats.table.positions import height_column
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.jobs.survey.sinex import read_station
from magna_proj.storage import PathLike
from magna_proj.survey.dates import Epoch
from magna_proj.survey.epochs import EpochMove, move_epoch
from magna_proj.survey.frames import frame_named
from magna_proj.survey.velocities import Velocity, VelocityGrid

_COMPONENTS = {
    "x": "x", "y": "y", "z": "z", "north": "n north norte lat", "east": "e east este lon", "up": "u up h vertical",
}  # fmt: skip


def _component(sheet: SurveyTable, name: str) -> Any:
    """Headed as ``vx`` or ``vN``, or in words, as ``velocidad norte``."""
    said = _COMPONENTS[name]
    joined = Role(" ".join(f"{v}{each}" for each in said.split() for v in ("v", "vel")))
    role = joined if sheet.table.matching(joined) else Role(said, qualifiers=headers.VELOCITY)
    values = sheet.optional(f"v{name[0]}", role)
    title = sheet.table.used.get(f"v{name[0]}", "")
    if units := headers.tokens(title) & {"mm", "cm"}:
        raise MagnaError(f"{title} is in {min(units)}/year: give m/year")
    return values


def read_velocities(path: PathLike) -> VelocityGrid:
    """A SIRGAS VEMOS grid: latitude, longitude, north and east velocity, by header or else in that order."""
    with survey_table(Path(path), TableOptions(), "") as sheet:
        if sheet.table.header_row is None and sheet.table.width >= 4:
            latitude, longitude, north, east = map(sheet.numbers, range(4))
        else:
            latitude, longitude = (sheet.required("lat", headers.LATITUDE), sheet.required("lon", headers.LONGITUDE))
            north, east = _component(sheet, "north"), _component(sheet, "east")
        if north is None or east is None:
            raise MagnaError(f"it has no north and east velocities; {sheet.table.describe()}")
        return VelocityGrid(longitude, latitude, north, east)


def station_velocity(sinex: Path, code: str, from_epoch: Epoch | None, from_frame: str | None) -> tuple[Velocity, str]:
    """The velocity of the solution in force at the first epoch, and where it came from."""
    when = from_epoch if from_epoch is not None or not from_frame else frame_named(from_frame).epoch
    station = read_station(sinex, code, when)
    position = " ".join(f"{value:.4f}" for value in station.position)
    found = f"station {station.code}, solution {station.solution}, at X Y Z {position} in {station.epoch:.3f}"
    if station.velocity is None:
        raise MagnaError(f"{sinex} has {found}, but no velocity for it: use a multi-year solution, or --velocities")
    return station.velocity, found


def move_table(
    path: Path,
    output: Path,
    options: TableOptions,
    *,
    crs: CRSLike,
    target: CRSLike | None,
    velocity: Velocity | VelocityGrid | None,
    overwrite: bool,
    **when: Any,
) -> tuple[EpochMove, dict[str, str]]:
    """``when`` is the epochs and frames. Without ``velocity``, the table's own columns give it."""
    with survey_table(path, options, "id x y z vx vy vz vn ve vu") as sheet:
        kind = resolve(crs).kind
        x, y = sheet.positions(kind)
        column = height_column(sheet.table, kind, required=kind == "geocentric")
        given = {name: values for name in _COMPONENTS if (values := _component(sheet, name)) is not None}
        if given and velocity:
            raise UsageError(
                "the table has velocities of its own: leave out --velocities and --station, or the columns"
            )
        z = None if column is None else sheet.numbers(column)
        moved = move_epoch(x, y, z, crs=crs, target=target, velocity=Velocity(**given) if given else velocity, **when)
        values = [each for each in (moved.x, moved.y, moved.z) if each is not None]
        columns = coordinate_columns(resolve(target or crs).kind, with_z=moved.z is not None, dms=options.dms)
        sheet.write(output, dict(zip(columns, values, strict=True)), overwrite=overwrite)
        return moved, sheet.table.used
