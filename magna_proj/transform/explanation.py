"""What a plan does: its steps, their sources, their accuracy and what is assumed."""

from magna_proj.catalog.parameters import APPROXIMATE_METHODS
from magna_proj.catalog.regions import LEFT_TO_PROJ
from magna_proj.catalog.system import System
from magna_proj.remarks import Remark
from magna_proj.transform.operation import ChosenByProj, Pipeline
from magna_proj.transform.plan import Plan
from magna_proj.transform.shift import Shift


def explain(plan: Plan) -> str:
    lines = []
    for label, system in (("From", plan.source), ("To", plan.target)):
        lines.append(f"{label}: {system.title}, axes {', '.join(system.axes)}")
        lines += [f"  Read so: {each}" for each in system.evidence]
    lines += ["Steps:", *(f"  {number}. {step}" for number, step in enumerate(_steps(plan), 1))]
    lines += ["Assumptions:", *(f"  - {each}" for each in assumptions(plan))]
    return "\n".join(lines)


def describe_method(plan: Plan) -> Remark:
    changes = [_describe_shift(shift) for shift in plan.shifts]
    changes += [end.describe() for end in (plan.first, plan.last) if isinstance(end, ChosenByProj)]
    if len(changes) == 2:
        return Remark("both", first=changes[0], second=changes[1])
    return changes[0] if changes else Remark("no-shift")


def describe_height(plan: Plan) -> Remark:
    metres = plan.assumed_height
    if plan.source.kind == "geocentric":
        return Remark("height-geocentric")
    if plan.one_height:
        return Remark("height-without-z" if plan.geocentric else "height-for-all", metres=metres)
    return Remark("height-own-else", height=Remark("height-of-plane" if plan.city_height else "height", metres=metres))


def _describe_shift(shift: Shift) -> Remark:
    regions = shift.regions
    used = shift.sets[regions.names[0]]
    if shift.fixed is not None:
        used = shift.sets.get(shift.zones[shift.fixed].region, used)
    start, end = regions.datum.title, regions.target.title
    if shift.inverse:
        start, end = end, start
    kind = "approximate-shift" if used.method in APPROXIMATE_METHODS else "shift"
    source = f"{used.name}, {used.source}" if used.name else used.source
    return Remark(kind, start=start, end=end, method=Remark(used.method), source=source, accuracy=used.accuracy)


def _steps(plan: Plan) -> list[Remark]:
    steps = [Remark("unrefine")] if plan.unrefine else []
    steps += _end_step(plan.first, "unproject", plan.source)
    steps += [_describe_shift(shift) for shift in plan.shifts]
    steps += _geoid_step(plan)
    steps += _end_step(plan.last, "project", plan.target)
    if plan.refine:
        steps.append(Remark("refine"))
    return steps or [Remark("no-steps")]


def _end_step(end: Pipeline, kind: str, system: System) -> list[Remark]:
    if isinstance(end, ChosenByProj):
        return [end.describe()]
    return [] if end.idle else [Remark(kind, crs=system.label)]


def _geoid_step(plan: Plan) -> list[Remark]:
    if plan.geoid is None:
        return []
    return [Remark("geoid-step", height=plan.options.z_to, name=plan.geoid.path.name)]


def extra_steps(plan: Plan) -> list[Remark]:
    """The steps that only an option adds."""
    return [step for step in _steps(plan) if step.kind in ("unrefine", "geoid-step", "refine")]


def assumptions(plan: Plan) -> list[Remark]:
    found = [_region_rule(plan, shift) for shift in plan.shifts if shift.regions.elsewhere]
    if plan.shifts or plan.geocentric:
        found.append(Remark("height-rule", rule=describe_height(plan)))
    if not plan.changes_z:
        found.append(Remark("z-unchanged"))
    modern = [shift.regions.target for shift in plan.shifts]
    modern += [each.datum for each in (plan.source, plan.target) if each.datum and each.datum.modern]
    titles = list(dict.fromkeys(datum.title for datum in modern))
    if len(titles) > 1:
        found.append(Remark("datums-equal", datums=" and ".join(titles)))
    if plan.options.fast:
        found.append(Remark("fast"))
    return found


def _region_rule(plan: Plan, shift: Shift) -> Remark:
    if shift.fixed is not None:
        forced = plan.options.region and shift.region_named(plan.options.region)
        return Remark("region-given" if forced else "region-of-origin", region=shift.zones[shift.fixed].region)
    if shift.outside != "warn":
        elsewhere = Remark("elsewhere-refused", outside=shift.outside)
    else:
        elsewhere = Remark("elsewhere-proj" if shift.regions.elsewhere == LEFT_TO_PROJ else "elsewhere-national")
    return Remark("region-by-point", datum=shift.regions.datum.title, elsewhere=elsewhere)
