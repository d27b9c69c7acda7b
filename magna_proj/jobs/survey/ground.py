"""Grid to ground and back, on a table."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.angles import format_angle
from magna_proj.catalog.gateway import CRSLike, resolve, resolve_optional
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, UsageError, warn
from magna_proj.formats import known_format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.choice import Choice, choose
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.pairs import Wanted
from magna_proj.jobs.survey.sheet import SurveyTable, survey_table
from magna_proj.jobs.tables.heights import Need
from magna_proj.messages import Message
from magna_proj.storage import existing
from magna_proj.survey.ground import measure_line, parcel_area, point_factors, zero_heights
from magna_proj.survey.names import chosen, point_ids
from magna_proj.survey.topographic import to_grid, to_ground
from magna_proj.survey.utm import usual_plane
from magna_proj.transform.job import Job

_GROUND = "ground terreno topo topografico topografica"
_ON_THE_GRID = Wanted("projected", unless=_GROUND)
_ON_THE_GROUND = Wanted("projected", names=("ground_east", "ground_north"), qualifiers=_GROUND)
_FACTORS = {"scale": "scale_factor", "elevation": "elevation_factor", "combined": "combined_factor"}


@dataclass(frozen=True, kw_only=True)
class GroundOptions:
    height: float | None
    base: str | None
    base_coordinates: tuple[float, float] | None
    inverse: bool
    area: bool
    radius: str

    def __post_init__(self) -> None:
        if self.base is None and (self.inverse or self.base_coordinates):
            raise UsageError("--inverse and --base-coordinates need --base")


def ground_file(
    path: Path, output: Path, files: FileOptions, asked: GroundOptions, source: CRSLike | None, target: CRSLike | None
) -> dict[str, Any]:
    """Write the table or the layer with its results, and return what a summary needs."""
    form = known_format(existing(path))
    if form and form.kind == "vector":
        from magna_proj.jobs.survey.areas import layer_areas

        if asked.base is not None:
            raise UsageError("--base needs a table of points; of a layer, the areas are given")
        return layer_areas(path, output, files, source, target, asked.height)
    if source is None:
        raise UsageError("a table declares no CRS: give it with --from")
    system, plane = resolve(source), resolve_optional(target)
    lead = partial(_choose, source=system, inverse=asked.inverse)
    with survey_table(path, files, "id x y z ground_east ground_north", lead) as sheet:
        return _ground_table(sheet, output, asked, system, plane)


def _choose(block: Block, source: System, inverse: bool) -> Choice:
    """Degrees serve for a plane where the table has no metres."""
    if inverse:
        has_ground = block.options.columns.get("ground_east") or block.matching(headers.EAST.qualified(_GROUND))
        return choose(block, _ON_THE_GROUND if has_ground else _ON_THE_GRID)
    has_metres = block.options.columns.get("x") or any(map(block.has, headers.PLANE))
    if source.kind == "projected" and not has_metres and block.has(headers.DEGREES[0]) and source.datum:
        source = resolve(source.datum.name)
    return choose(block, Wanted(source.kind, source, unless=_GROUND))


def _ground_table(
    sheet: SurveyTable, output: Path, asked: GroundOptions, source: System, target: System | None
) -> dict[str, Any]:
    if asked.inverse:
        plane, is_new = target or source, True
        east, north = _back_to_grid(sheet, asked, plane)
    else:
        east, north, plane, is_new = _on_the_grid(sheet, source, target)
    points = east, north, _heights(sheet, asked, east)
    factors = point_factors(points, plane, radius=asked.radius)
    columns = {Column("east_out", 5): east, Column("north_out", 5): north} if is_new else {}
    if not asked.inverse:
        columns |= {Column(_FACTORS.get(name, name), 10): values for name, values in asdict(factors).items()}
        columns |= _from_the_base(sheet, asked, points, plane)
    if sheet.block.options.dms:
        columns = dict(map(_in_dms, columns.items()))
    summary: dict[str, Any] = {"points": int(np.isfinite(east).sum())}
    summary["combined_factor"] = [float(limit.reduce(factors.combined)) for limit in (np.fmin, np.fmax)]
    if asked.area:
        summary["grid_area"], summary["ground_area"] = parcel_area(points, plane)
    sheet.write(output, columns)
    return summary | {
        "plane": plane.label,
        "columns": sheet.used,
        "appended": [column.name for column in columns],
    }


def _on_the_grid(sheet: SurveyTable, source: System, target: System | None) -> tuple[Floats, Floats, System, bool]:
    """Return east, north, their plane, and whether the table had to be projected onto it."""
    assert sheet.choice.wanted and sheet.choice.wanted.system
    read_as = sheet.choice.wanted.system
    if read_as is not source:
        target = target or source
    if read_as.kind == "geocentric" or (read_as.kind == "projected" and target is None):
        return sheet.x, sheet.y, source, False
    job = Job(read_as, target or usual_plane(read_as, sheet.x, sheet.y))
    result = job.run(sheet.x, sheet.y)
    warn(job.warnings())
    return result.x, result.y, job.target, True


def _from_the_base(
    sheet: SurveyTable, asked: GroundOptions, points: Sequence[Floats], plane: System
) -> dict[Column, Floats]:
    if asked.base is None:
        return {}
    base = [axis[_base_row(sheet, asked, points[0])] for axis in points]
    east, north = to_ground(points, base, plane, base_coordinates=asked.base_coordinates, radius=asked.radius)[:2]
    line = asdict(measure_line(base, points, plane, radius=asked.radius))
    columns = {Column(name, 4 if "distance" in name else 8): values for name, values in line.items()}
    return {Column("ground_east", 5): east, Column("ground_north", 5): north} | columns


def _in_dms(result: tuple[Column, Floats]) -> tuple[Column, Floats]:
    column, values = result
    if not column.name.endswith(("azimuth", "convergence", "arc_to_chord")):
        return result
    texts = [None if np.isnan(degrees) else format_angle(degrees, None) for degrees in values]
    return Column(column.name, is_text=True), np.array(texts, object)


def _heights(sheet: SurveyTable, asked: GroundOptions, east: Floats) -> Floats:
    if asked.height is not None:
        sheet.used["z"] = Message.of("one-height-given", metres=asked.height)
        return np.full(east.size, asked.height)
    heights = sheet.heights(Need.NEEDED) if sheet.choice.heights else None
    if heights is None:
        raise MagnaError(
            "it has no column of heights; {columns}; set --z, or --height for all", columns=sheet.block.describe()
        )
    if (at_zero := np.flatnonzero(heights == 0)).size:
        names = [Message("row {number}", number=sheet.rows.numbers[position]) for position in at_zero.tolist()]
        warn(zero_heights(names, float(np.nanmax(heights))))
    return heights


def _base_row(sheet: SurveyTable, asked: GroundOptions, east: Floats) -> int:
    row = int(chosen(point_ids(sheet.ids(), east.size), [asked.base]).argmax())
    if np.isnan(east[row]):
        raise MagnaError("the base {base} has no coordinates", base=asked.base)
    return row


def _back_to_grid(sheet: SurveyTable, asked: GroundOptions, plane: System) -> tuple[Floats, Floats]:
    """The base's row gives its grid coordinates: in the grid columns if there are any beside the ground ones."""
    has_grid = any(sheet.block.matching(east.without(_GROUND)) for east, _ in headers.PLANE)
    has_both = has_grid and sheet.choice.wanted == _ON_THE_GROUND
    ground = sheet.x, sheet.y
    grid = sheet.positions(_ON_THE_GRID) if has_both else ground
    heights, row = _heights(sheet, asked, ground[0]), _base_row(sheet, asked, grid[0])
    own = grid if np.isnan(ground[0][row]) else ground
    origin = asked.base_coordinates or (own[0][row], own[1][row])
    base = grid[0][row], grid[1][row], heights[row]
    if asked.base_coordinates and not has_both and tuple(base[:2]) == origin:
        raise MagnaError(
            "the row of the base {base} must give its grid coordinates, in columns east and north", base=asked.base
        )
    ground[0][row], ground[1][row] = origin
    return to_grid((*ground, heights), base, plane, base_coordinates=origin, radius=asked.radius)
