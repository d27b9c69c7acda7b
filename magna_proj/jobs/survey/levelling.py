"""GPS levelling from a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError, warn
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.choice import Choice, choose, id_column
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.pairs import Wanted
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.messages import Message
from magna_proj.survey import levelling
from magna_proj.survey.levelling import RATED_ACCURACY, Levelling
from magna_proj.survey.occupations import Occupations
from magna_proj.transform.job import Job, undulations

_ROLES = "id h_ellipsoidal undulation h_levelled x y"
_ENDS = Role("from desde origen base", exact="de"), Role("to hasta destino rover", "a")
_DIFFERENCE = Role("dh deltah delta desnivel diferencia difference dz", "h")
_UNDULATION = Role("undulation ondulacion geoid geoide geoidal geocol")


def read_baselines(path: Path, options: FileOptions) -> list[tuple[str, str, float]]:
    """In a workbook, from the first sheet that has the columns."""
    options = FileOptions(encoding=options.encoding, decimal=options.decimal)
    with survey_table(path, options, "", _choose_baselines) as sheet:
        block = sheet.block
        start, end = (sheet.texts(next(iter(block.matching(role)), place)) for place, role in enumerate(_ENDS))
        if observed := block.matching(_DIFFERENCE):
            raise MagnaError(
                "{column} seems to hold height differences, which are taken from the points' own heights "
                "instead: remove that column",
                column=block.title(observed[0]),
            )
        column = 2 if block.width > 2 and not any(block.names) else sheet.find("weight", Role("weight peso", "p w"))
        weights = np.ones(len(start)) if column is None else sheet.numbers(column)
        return list(zip(start, end, np.nan_to_num(weights, nan=1).tolist(), strict=True))


def _choose_baselines(block: Block) -> Choice:
    if block.width < 2 or (any(block.names) and not block.has(_ENDS)):
        raise MagnaError("baselines need the columns from and to; {columns}", columns=block.describe())
    return Choice()


def _choose_heights(block: Block) -> Choice:
    """A benchmark needs no coordinates, so it is its GPS height that makes a row a point."""
    if (column := block.find("h_ellipsoidal", headers.ELLIPSOIDAL)) is None:
        raise block.lacks("h_ellipsoidal")
    return Choice(heights=(column,), id=id_column(block, (column,)))


def _refuse_differences(
    baselines: list[tuple[str, str, float]], heights: dict[str, float], network: Path | None
) -> None:
    """A third column without a header is a weight, unless it is plainly something else."""
    lines = [line for line in baselines if line[0] in heights and line[1] in heights]
    alike = [abs(abs(heights[end] - heights[start]) - abs(third)) < 0.5 for start, end, third in lines]
    if 2 * sum(alike) > len(alike) and any(third % 1 for _, _, third in lines):
        raise MagnaError(
            "the weights of {network} are the points' height differences: remove that column", network=network
        )


def _wanted(block: Block, crs: CRSLike | None) -> Wanted | None:
    """Return how to find the coordinates, if any. Degrees are MAGNA-SIRGAS unless the user says otherwise."""
    if crs is not None or block.has(headers.DEGREES[0]):
        system = resolve(crs or "magna")
        return Wanted(system.kind, system)
    if block.options.columns.get("x") or any(map(block.has, headers.PLANE[:2])):
        return Wanted("projected")
    return None


def _choose_positions(block: Block, crs: CRSLike | None) -> Choice:
    if (wanted := _wanted(block, crs)) is None:
        raise MagnaError("a plan needs coordinates: longitude and latitude, or others with --crs")
    return choose(block, wanted)


def _in_metres(located: tuple[Floats, Floats, CRSLike | None]) -> Floats:
    x, y, crs = located
    if crs is None or resolve(crs).kind == "projected":
        return np.column_stack([x, y])
    return np.array(Job(crs, "wgs84/xyz").run(x, y)[:3]).T


def _undulations(sheet: SurveyTable, located: Any, geoid: Path | None) -> Floats:
    if geoid:
        if not (located and located[2]):
            raise MagnaError("--geoid needs longitude and latitude columns, or east and north with --crs")
        heights, warnings = undulations(located[2], located[0], located[1], geoid)
        warn(warnings)
        sheet.used["undulation"] = geoid.name
        return heights
    block = sheet.block
    if block.options.columns.get("undulation") or block.matching(_UNDULATION) or not block.matching(headers.N):
        return sheet.required("undulation", _UNDULATION)
    # N alone is the undulation only where it cannot be the north.
    if any(block.matching(role) for role in (headers.EAST, headers.E)) and not block.matching(headers.NORTH):
        raise MagnaError("N may be the undulation or the north: set --column undulation=N, or give --geoid")
    return sheet.required("undulation", headers.N)


@dataclass(frozen=True, kw_only=True)
class LevelSummary:
    case: str
    sigma: float
    rated_accuracy: float = RATED_ACCURACY
    columns: dict[str, str]
    points: list[dict[str, Any]]
    residuals: list[dict[str, Any]]
    misclosures: list[dict[str, Any]]
    suspects: list[str]
    offset: float


def _summary(result: Levelling, columns: dict[str, str]) -> LevelSummary:
    points = {}
    for row, name in enumerate(result.ids):
        role = Message("benchmark") if result.benchmark[row] else Message("new")
        if name in result.suspects:
            role = Message("suspect")
        points[name] = {"id": name, "role": role, "height": result.heights[row], "sigma": result.deviations[row]}
    return LevelSummary(
        case=result.case,
        sigma=result.sigma,
        columns=columns,
        offset=result.offset,
        points=list(points.values()),
        residuals=[{"from": start, "to": end, "residual": metres} for start, end, metres in result.residuals],
        misclosures=[{"from": start, "to": end, "misclosure": metres} for start, end, metres in result.misclosures],
        suspects=result.suspects,
    )


def level_table(
    path: Path,
    output: Path,
    options: FileOptions,
    *,
    source: CRSLike | None = None,
    geoid: Path | None = None,
    profile: bool = False,
    network: Path | None = None,
    exclude: Iterable[str] = (),
) -> LevelSummary:
    """``network`` is a table of baselines."""
    baselines = read_baselines(network, options) if network else None
    with survey_table(path, options, _ROLES, _choose_heights) as sheet:
        n_is_taken = options.columns.get("undulation") and not options.columns.get("y") and source is None
        wanted = None if n_is_taken and not sheet.block.has(headers.DEGREES[0]) else _wanted(sheet.block, source)
        located = (*sheet.positions(wanted), wanted.system) if wanted else None
        heights = sheet.required("h_ellipsoidal", headers.ELLIPSOIDAL), _undulations(sheet, located, geoid)
        levelled = sheet.required("h_levelled", headers.LEVELLED)
        positions = _in_metres(located) if located else None
        _refuse_differences(baselines or [], dict(zip(sheet.ids(), heights[0], strict=True)), network)
        result = levelling.level(
            *heights,
            levelled,
            ids=sheet.ids(),
            positions=positions,
            profile=profile,
            baselines=baselines,
            exclude=exclude,
        )
        columns = {Column("height_out"): result.heights, Column("sigma_out"): result.deviations}
        if geoid:
            columns[Column("undulation_out")] = heights[1]
        sheet.write(output, columns)
        return _summary(result, sheet.used)


def plan_table(
    path: Path, options: FileOptions, *, source: CRSLike | None, profile: bool, network: Path | None
) -> list[dict[str, Any]]:
    """The length and the tracking time of each line."""
    baselines = read_baselines(network, options) if network else None
    with survey_table(path, options, _ROLES, partial(_choose_positions, crs=source)) as sheet:
        located = sheet.x, sheet.y, sheet.choice.wanted.system if sheet.choice.wanted else None
        needed = not (profile or baselines) or sheet.block.matching(headers.LEVELLED)
        levelled = sheet.required("h_levelled", headers.LEVELLED) if needed else np.zeros(located[0].size)
        occupations = Occupations(sheet.ids())
        benchmark = np.isfinite(occupations.mean(levelled))
        names, positions = occupations.names, _in_metres(located)[occupations.first]
        if np.isnan(positions).any():
            raise MagnaError("point {name} has no coordinates", name=names[np.isnan(positions[:, 0]).argmax()])
        case, lines = levelling.observed_lines(names, benchmark, profile=profile, baselines=baselines)
    warn(levelling.field_rules(names, benchmark, case, lines, positions))
    kilometres = (levelling.line_lengths(lines, positions) / 1000).tolist()
    return [
        {
            "from": names[start],
            "to": names[end],
            "kilometres": length,
            "minutes": levelling.tracking_minutes(length),
            "minutes_if_excellent": levelling.tracking_minutes(length, excellent=True),
        }
        for start, end, length in zip(lines.start, lines.end, kilometres, strict=True)
    ]
