"""A plan in words: its steps, their sources, their accuracy and what is assumed."""

from magna_proj.catalog.parameters import APPROXIMATE_METHODS
from magna_proj.catalog.regions import LEFT_TO_PROJ
from magna_proj.catalog.system import AXES, System
from magna_proj.transform.operation import ChosenByProj
from magna_proj.transform.plan import Plan
from magna_proj.transform.shift import Shift

_METHODS = {
    "molodensky-badekas": "Molodensky-Badekas, coordinate-frame rotations",
    "helmert": "Helmert, coordinate-frame rotations",
    "ellipsoidal-2d": "2D ellipsoidal transform (eq. 6.7)",
    "sheet": "constant shift for printed sheets (eq. 7.1)",
    "molodensky": "standard Molodensky",
}
_REFINE = "affine refinement (IGAC 2004 eq. 6.5)"
_UNREFINE = f"undo the {_REFINE}"
_ELSEWHERE = {
    "national": "; within 0.5° of a box the nearest region, farther the national shift EPSG:1125 (10 m)",
    LEFT_TO_PROJ: "; outside Venezuela, PROJ's own operations",
}


def explain(plan: Plan) -> str:
    lines = [f"From: {describe_system(plan.source)}", *(f"  Read so: {each}" for each in plan.source.evidence)]
    lines += [f"To: {describe_system(plan.target)}", *(f"  Read so: {each}" for each in plan.target.evidence)]
    lines += ["Steps:", *(f"  {number}. {step}" for number, step in enumerate(_steps(plan), 1))]
    lines += ["Assumptions:", *(f"  - {each}" for each in assumptions(plan))]
    return "\n".join(lines)


def describe_system(system: System) -> str:
    return f"{system.title}, axes {', '.join(AXES[system.kind][: 3 if system.kind == 'geocentric' else 2])}"


def describe_method(plan: Plan) -> str:
    ends = [end.describe() for end in (plan.first, plan.last) if isinstance(end, ChosenByProj)]
    return "; ".join([*map(_describe_shift, plan.shifts), *ends]) or "no datum shift is needed"


def describe_height(plan: Plan) -> str:
    if plan.source.kind == "geocentric":
        return "each point's own, from its geocentric coordinates"
    if plan.one_height:
        return f"{plan.assumed_height:g} m for all points" + ", for points without Z" * plan.geocentric
    reason = " (the height of the city plane)" if plan.city_height else ""
    return f"each point's Z where it has one, else {plan.assumed_height:g} m{reason}"


def _describe_shift(shift: Shift) -> str:
    regions = shift.regions
    used = shift.sets[regions.names[0]]
    if shift.fixed is not None:
        used = shift.sets.get(shift.zones[shift.fixed].region, used)
    ends = [regions.datum.title, regions.target.title]
    method = _METHODS.get(used.method, "three translations")
    accuracy = f"accuracy about {used.accuracy:g} m"
    if used.method in APPROXIMATE_METHODS:
        accuracy = "good to 1 m only near Bogotá, tens of metres off elsewhere"
    source = ", ".join(filter(None, (used.name, used.source)))
    return f"{' to '.join(reversed(ends) if shift.inverse else ends)} by {method} ({source}), {accuracy}"


def _steps(plan: Plan) -> list[str]:
    steps = [_UNREFINE] if plan.unrefine else []
    if isinstance(plan.first, ChosenByProj):
        steps.append(plan.first.describe())
    elif not plan.first.idle:
        steps.append(f"{plan.source.label} to longitude and latitude")
    steps += [*map(_describe_shift, plan.shifts), *_geoid_step(plan)]
    if isinstance(plan.last, ChosenByProj):
        steps.append(plan.last.describe())
    elif not plan.last.idle:
        steps.append(f"longitude and latitude to {plan.target.label}")
    return [*steps, *[_REFINE] * bool(plan.refine)] or ["none: the coordinates stay as they are"]


def _geoid_step(plan: Plan) -> list[str]:
    if plan.geoid is None:
        return []
    return [f"Z to {plan.options.z_to} height with the geoid {plan.geoid.path.name} (IGAC 2004 eq. 6.2)"]


def extra_steps(plan: Plan) -> list[str]:
    """The steps that only an option adds."""
    return [_UNREFINE] * bool(plan.unrefine) + _geoid_step(plan) + [_REFINE] * bool(plan.refine)


def assumptions(plan: Plan) -> list[str]:
    found = [_region_rule(plan, shift) for shift in plan.shifts if shift.regions.elsewhere]
    if plan.shifts or plan.geocentric:
        found.append(f"Height: {describe_height(plan)}")
    if not plan.changes_z:
        found.append("Z comes out unchanged")
    modern = [shift.regions.target for shift in plan.shifts]
    modern += [each.datum for each in (plan.source, plan.target) if each.datum and each.datum.modern]
    titles = list(dict.fromkeys(datum.title for datum in modern))
    if len(titles) > 1:
        found.append(
            f"{' and '.join(titles)} are taken as equal, as EPSG takes them for mapping (0.3 m between the two "
            "MAGNAs, 1 m otherwise); 'magna epoch' is the rigorous way"
        )
    if plan.options.fast:
        found.append("Polynomials fitted to PROJ stand in for it where they hold to 0.1 mm")
    return found


def _region_rule(plan: Plan, shift: Shift) -> str:
    if shift.fixed is not None:
        forced = plan.options.region and shift.region_named(plan.options.region)
        reason = "as given" if forced else "that of the city plane's origin"
        return f"Region: {shift.zones[shift.fixed].region} for every point, {reason}"
    elsewhere = _ELSEWHERE[shift.regions.elsewhere] if shift.outside == "warn" else f"; outside: {shift.outside}"
    return f"Region: for each point, by its {shift.regions.datum.title} longitude and latitude{elsewhere}"
