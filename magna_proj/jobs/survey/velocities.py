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
    r"""Read a grid of velocities, such as SIRGAS's VEMOS.

    Parameters
    ----------
    path : str or path
        The file as SIRGAS publishes it, a table, or the name of a stored model. Each row is a node: latitude and
        longitude in degrees, and north and east velocity in m/year. A table's columns are found by header, or else
        are in that order. SIRGAS's text may be in mm/year where its description says so.

    Returns
    -------
    VelocityGrid
        The grid, in m/year, for the `velocity` of `move_epoch`.

    Raises
    ------
    MagnaError
        If there is no such file or model, a column is missing, a row cannot be read, the velocities are not in
        m/year, or the nodes are not on a regular grid.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import numpy as np
    >>> import magna_proj as mp
    >>> nodes = ["lat,lon,vn,ve", "4,-75,0.012,0.002", "4,-74,0.012,0.002", "5,-75,0.016,0.002", "5,-74,0.016,0.002"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "velocities.csv")
    ...     _ = path.write_text("\n".join(nodes))
    ...     grid = mp.read_velocities(path)
    >>> grid.at(np.array([-74.5]), np.array([4.5])).round(5).tolist()
    [[0.00163], [0.00159], [0.01396]]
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
    """Read a station's geocentric position and velocity from a SINEX file.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    code : str
        The station's code, in upper or lower case.
    epoch : float, str or date, optional
        A decimal year, or a date as `decimal_year` takes it. Of several solutions it chooses the one whose data span
        it or come nearest; by default the latest is taken. The position is not moved to it.

    Returns
    -------
    Station
        A record with these fields.

        code : str
            The station's code, in upper case.
        solution : str
            The number that the file gives the solution.
        position : (float, float, float)
            Geocentric X, Y and Z, in metres.
        epoch : float
            When that position held, in decimal years.
        velocity : Velocity or None
            With geocentric `x`, `y` and `z`, in m/year. It is None where the file has none.

    Raises
    ------
    MagnaError
        If the file is missing, damaged, packed as ``.Z`` or not SINEX. If it has no geocentric estimate of the
        station, or one that is not in m or m/y. If `epoch` cannot be read.

    Examples
    --------
    Point CL001 of IGAC 2004 Annex IV:

    >>> import pathlib, tempfile
    >>> import magna_proj as mp
    >>> sinex = '''+SOLUTION/ESTIMATE
    ...      1 STAX   CL01  A    1 95:147:00000 m    2  1.5951948469E+06 1.0E-03
    ...      2 STAY   CL01  A    1 95:147:00000 m    2 -6.1524244655E+06 1.0E-03
    ...      3 STAZ   CL01  A    1 95:147:00000 m    2  5.5558642510E+05 1.0E-03
    ... -SOLUTION/ESTIMATE'''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "network.snx")
    ...     _ = path.write_text(sinex)
    ...     station = mp.read_station(path, "cl01")
    >>> station.position, station.epoch, station.velocity
    ((1595194.8469, -6152424.4655, 555586.4251), 1995.4, None)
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
