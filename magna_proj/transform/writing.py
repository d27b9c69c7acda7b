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
from magna_proj.transform.plan import Plan
from magna_proj.transform.shift import Shift
from magna_proj.transform.steps import Steps


def pipeline_steps(
    plan: Plan, region: str | None, grid: PathLike | None, *, use_z: bool
) -> tuple[Steps, list[Message]]:
    """The steps, and what their user must be told."""
    forced = dict(plan.shifts_with_region(plan.shifts, region)) if region is not None else {}
    height = plan.assumed_height if plan.one_height else None
    if height is None and not use_z and not plan.geoid:
        height = plan.city_height
    steps = plan.unrefine.steps() if plan.unrefine else []
    into_geocentric = plan.target.kind == "geocentric" and plan.source.kind != "geocentric"
    if into_geocentric and height is not None and not use_z and not plan.geoid:
        steps = [*steps, text.set_height(height)]
    forward: Steps = []
    back: Steps = []
    remarks = []
    for shift in plan.shifts:
        side = back if shift.inverse else forward
        name = forced.get(shift) or _only_region(shift)
        if name is None:
            side += _on_grid(plan, shift, grid)
            continue
        change = shift.steps(name)
        side += change if plan.moves_z(shift) else text.keeping_z(change, height)
        if shift.regions.elsewhere == LEFT_TO_PROJ and shift not in forced and shift.fixed is None:
            _require_venezuela(plan, shift)
            remarks.append(Message.of("pipeline-venezuela-only", datum=shift.regions.datum.title))
    geoid = [plan.geoid.step] if plan.geoid else []
    geoid = text.inverted(geoid) if plan.options.z_to == "sea-level" else geoid
    first = _end(plan, plan.first, height, after=[] if plan.direct else [text.TO_RADIANS])
    last = _end(plan, plan.last, height, before=[text.TO_DEGREES])
    refine = plan.refine.steps() if plan.refine else []
    return [*steps, *first, *forward, *geoid, *back, *last, *refine], remarks


def _require_venezuela(plan: Plan, shift: Shift) -> None:
    for system in (plan.source, plan.target):
        plane = system.plane if system.datum == shift.regions.datum else None
        if plane and (plane.false_north or not -76 < plane.longitude < -56):
            raise MagnaError("that zone is outside Venezuela, where PROJ chooses the operation point by point")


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
    path = (
        existing(grid)
        if grid
        else cached(GRID_NAME, national_grid(shift.method, plan.assumed_height, plan.options.borders))
    )
    path = existing(Path(path) / GRID_NAME) if path.is_dir() else path
    steps = [f"+proj=hgridshift {grid_argument(path)}"]
    return text.inverted(steps) if shift.inverse else steps
