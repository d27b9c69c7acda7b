"""Velocities from a table's own columns, from a grid and from a station."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from magna_proj.arrays import Floats
from magna_proj.catalog import models
from magna_proj.errors import MagnaError, naming
from magna_proj.formats.options import FileOptions
from magna_proj.formats.sinex import Solution, read_solutions
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.choice import Choice
from magna_proj.formats.table.headers import Role
from magna_proj.formats.vemos import read_described
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.storage import PathLike, as_path
from magna_proj.survey.dates import Epoch, decimal_year
from magna_proj.survey.velocities import Velocity, VelocityGrid

_COMPONENTS = {
    "x": "x", "y": "y", "z": "z", "north": "n north norte lat latitude latitud",
    "east": "e east este lon long longitude longitud", "up": "u up h vertical",
}  # fmt: skip


def _component(sheet: SurveyTable, name: str) -> Floats | None:
    """Headed as ``vx`` or ``vN``, or in words, as ``velocidad norte``."""
    said = _COMPONENTS[name]
    joined = Role(" ".join(f"{v}{word}" for word in said.split() for v in ("v", "vel")))
    column = sheet.find(
        f"v{name[0]}", joined if sheet.block.matching(joined) else Role(said, qualifiers=headers.VELOCITY)
    )
    if column is None:
        return None
    if units := headers.tokens(sheet.block.names[column]) & {"mm", "cm"}:
        raise MagnaError("{title} is in {unit}/year: give m/year", title=sheet.block.title(column), unit=min(units))
    return sheet.numbers(column)


def own_velocity(sheet: SurveyTable) -> Velocity | None:
    given = {name: values for name in _COMPONENTS if (values := _component(sheet, name)) is not None}
    return Velocity(**given) if given else None


def read_velocities(path: PathLike) -> VelocityGrid:
    """A SIRGAS VEMOS grid: latitude, longitude, north and east velocity, by header or else in that order.

    ``path`` may be the name of a stored model.
    """
    path = models.locate(as_path(path, "path"), "velocities")
    try:
        return _from_table(path)
    except MagnaError:
        with naming(path):
            if (nodes := read_described(path)) is not None:
                latitude, longitude, north, east = nodes
                return VelocityGrid(longitude, latitude, north, east)
        raise


def _choose_nodes(block: Block) -> Choice:
    if not (block.matching(headers.LATITUDE) if any(block.names) else block.width >= 4):
        raise block.lacks("lat")
    return Choice()


def _from_table(path: Path) -> VelocityGrid:
    with survey_table(path, FileOptions(), "", _choose_nodes) as sheet:
        if not any(sheet.block.names):
            return VelocityGrid(sheet.numbers(1), sheet.numbers(0), sheet.numbers(2), sheet.numbers(3))
        latitude, longitude = sheet.required("lat", headers.LATITUDE), sheet.required("lon", headers.LONGITUDE)
        north, east = _component(sheet, "north"), _component(sheet, "east")
        if north is None or east is None:
            raise MagnaError("it has no north and east velocities; {columns}", columns=sheet.block.describe())
        return VelocityGrid(longitude, latitude, north, east)


@dataclass(frozen=True, kw_only=True)
class Station:
    code: str
    solution: str
    position: tuple[float, float, float]
    """Geocentric X, Y and Z at ``epoch``."""
    epoch: float
    velocity: Velocity | None


def read_station(path: PathLike, code: str, epoch: Epoch | None = None) -> Station:
    """A station's geocentric estimates, from a SINEX file that may be gzipped.

    Of several solutions, the one whose data span ``epoch`` or come nearest; without an epoch, the latest.
    """
    code = str(code)
    solutions = read_solutions(path, code)
    wanted = 9999 if epoch is None else decimal_year(epoch)

    def remoteness(solution: Solution) -> float:
        start, end = solution.span
        return max(start - wanted, wanted - end, 0)

    best = min(reversed(solutions), key=remoteness)
    velocity = None
    if best.velocity:
        velocity = Velocity(x=best.velocity[0], y=best.velocity[1], z=best.velocity[2])
    return Station(code=code.upper(), solution=best.name, position=best.position, epoch=best.epoch, velocity=velocity)
