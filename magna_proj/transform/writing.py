"""A plan as one PROJ pipeline."""

from pathlib import Path

from magna_proj.catalog.regions import LEFT_TO_PROJ
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.paths import grid_argument
from magna_proj.storage import PathLike, cached, existing
from magna_proj.transform import steps as text
from magna_proj.transform.grid import GRID_NAME, national_grid
from magna_proj.transform.operation import ChosenByProj, Pipeline
from magna_proj.transform.plan import Plan, shifts_with_region
from magna_proj.transform.shift import Shift
from magna_proj.transform.steps import Steps


def pipeline_steps(
    plan: Plan, region: str | None, grid: PathLike | None, *, use_z: bool
) -> tuple[Steps, list[Message]]:
    """The steps, and what their user must be told."""
    forced = shifts_with_region(plan.shifts, region) if region is not None else {}
    height = _fixed_height(plan, use_z=use_z)
    steps = list(plan.unrefine.steps()) if plan.unrefine else []
    becomes_geocentric = plan.target.kind == "geocentric" and plan.source.kind != "geocentric"
    if becomes_geocentric and height is not None and not (use_z or plan.geoid):
        steps.append(text.set_height(height))
    steps += _end(plan, plan.first, height, after=[] if plan.direct else [text.TO_RADIANS])
    steps += _between_the_ends(plan, forced, height, grid)
    steps += _end(plan, plan.last, height, before=[text.TO_DEGREES])
    if plan.refine:
        steps += plan.refine.steps()
    return steps, [_venezuela_only(plan, shift) for shift in plan.shifts if _leaves_some_to_proj(shift, forced)]


def _fixed_height(plan: Plan, *, use_z: bool) -> float | None:
    """Return the height of the datum shift, unless that is each point's Z."""
    if plan.one_height:
        return plan.assumed_height
    return None if use_z or plan.geoid else plan.city_height


def _between_the_ends(plan: Plan, forced: dict[Shift, str], height: float | None, grid: PathLike | None) -> Steps:
    forward: Steps = []
    back: Steps = []
    for shift in plan.shifts:
        side, region = back if shift.inverse else forward, forced.get(shift) or _only_region(shift)
        if region is None:
            side += _on_grid(plan, shift, grid)
        else:
            side += shift.steps(region) if plan.moves_z(shift) else text.keeping_z(shift.steps(region), height)
    geoid = [plan.geoid.step] if plan.geoid else []
    return [*forward, *(text.inverted(geoid) if plan.options.z_to == "sea-level" else geoid), *back]


def _leaves_some_to_proj(shift: Shift, forced: dict[Shift, str]) -> bool:
    return shift.regions.elsewhere == LEFT_TO_PROJ and shift not in forced and shift.fixed is None


def _venezuela_only(plan: Plan, shift: Shift) -> Message:
    for system in (plan.source, plan.target):
        plane = system.plane if system.datum == shift.regions.datum else None
        if plane and (plane.false_north or not -76 < plane.longitude < -56):
            raise MagnaError("that zone is outside Venezuela, where PROJ chooses the operation point by point")
    return Message.of("pipeline-venezuela-only", datum=shift.regions.datum.title)


def in_declared_order(plan: Plan, steps: Steps) -> Steps:
    """The same steps between the axis orders that the two CRS declare."""
    swap = "+proj=axisswap +order=2,1"
    before = [swap] if plan.source.north_first else []
    after = [swap] if plan.target.north_first else []
    return [*before, *steps, *after]


def _end(
    plan: Plan, end: Pipeline, height: float | None, before: Steps | None = None, after: Steps | None = None
) -> Steps:
    if not isinstance(end, ChosenByProj):
        return end.steps()
    steps = end.steps() if plan.geocentric else text.keeping_z(end.steps(), height)
    return [*(before or []), *steps, *(after or [])]


def _only_region(shift: Shift) -> str | None:
    if shift.fixed is not None:
        return shift.zones[shift.fixed].region
    return shift.regions.names[0] if len(shift.regions.names) == 1 else None


def _on_grid(plan: Plan, shift: Shift, grid: PathLike | None) -> Steps:
    if plan.geocentric:
        raise MagnaError("the national grid shifts no heights, so geocentric coordinates need a region: set --region")
    path = existing(grid or cached(GRID_NAME, national_grid(shift.method, plan.assumed_height, plan.options.borders)))
    path = existing(Path(path) / GRID_NAME) if path.is_dir() else path
    steps = [f"+proj=hgridshift {grid_argument(path)}"]
    return text.inverted(steps) if shift.inverse else steps
