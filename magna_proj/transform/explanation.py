"""What a plan does: its steps, their sources, their accuracy and what is assumed."""

from magna_proj.catalog.datums import Datum
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, ParameterSet
from magna_proj.catalog.regions import LEFT_TO_PROJ
from magna_proj.catalog.system import System
from magna_proj.messages import Message, axis_name, both, joined, said
from magna_proj.transform.operation import ChosenByProj, Pipeline
from magna_proj.transform.plan import Plan
from magna_proj.transform.shift import Shift

_BETWEEN_MAGNAS, _BETWEEN_OTHERS = 0.3, 1.0  # metres, as EPSG rates taking the modern datums as equal
_BY_OPTION = ("unrefine", "geoid-step", "refine", "from-local", "to-local")


def explain(plan: Plan, on_borders: list[Message]) -> str:
    """Lay out the steps and the assumptions, in the language that is being spoken."""
    lines = []
    for side, system in zip((Message("From"), Message("To")), plan.shown, strict=True):
        axes = joined(", ", map(axis_name, system.axes))
        lines.append(said(Message("{side}: {system}, axes {axes}", side=side, system=system.title, axes=axes)))
        lines += ["  " + said(Message("Read so: {evidence}", evidence=evidence)) for evidence in system.evidence]
    lines.append(said(Message("Steps:")))
    lines += [f"  {number}. {said(step)}" for number, step in enumerate(steps_of(plan), 1)]
    lines.append(said(Message("Assumptions:")))
    lines += [f"  - {said(assumption)}" for assumption in assumptions(plan) + on_borders]
    return "\n".join(lines)


def describe_method(plan: Plan) -> Message:
    changes = [describe_shift(shift) for shift in plan.shifts]
    changes += [end.describe() for end in (plan.first, plan.last) if isinstance(end, ChosenByProj)]
    if len(changes) == 2:
        return Message.of("both", first=changes[0], second=changes[1])
    return changes[0] if changes else Message.of("twin-zones" if plan.twins else "no-shift")


def describe_height(plan: Plan) -> Message:
    metres = plan.assumed_height
    if plan.source.kind == "geocentric":
        return Message.of("height-geocentric")
    if plan.one_height:
        return Message.of("height-without-z" if plan.geocentric else "height-for-all", metres=metres)
    return Message.of(
        "height-own-else", height=Message.of("height-of-plane" if plan.city_height else "height", metres=metres)
    )


def _set_used(shift: Shift) -> ParameterSet:
    """The first region's stands for all, unless one is forced."""
    first = shift.sets[shift.regions.names[0]]
    return first if shift.fixed is None else shift.sets.get(shift.zones[shift.fixed].region, first)


def describe_shift(shift: Shift) -> Message:
    regions, used = shift.regions, _set_used(shift)
    start, end = regions.datum.title, regions.target.title
    if shift.inverse:
        start, end = end, start
    kind = "approximate-shift" if used.method in APPROXIMATE_METHODS else "shift"
    source = joined(", ", filter(None, [used.name, Message(used.source)]))
    return Message.of(kind, start=start, end=end, method=Message.of(used.method), source=source, accuracy=used.accuracy)


def steps_of(plan: Plan) -> list[Message]:
    steps = [Message.of("from-local" if plan.given[0].is_local else "unrefine")] if plan.unrefine else []
    if plan.twins:
        steps += [Message.of("twin-zones"), *_geoid_step(plan)]
    else:
        steps += _end_step(plan.first, "unproject", plan.source)
        steps += [describe_shift(shift) for shift in plan.shifts]
        steps += _geoid_step(plan)
        steps += _end_step(plan.last, "project", plan.target)
    if plan.refine:
        steps.append(Message.of("to-local" if plan.given[1].is_local else "refine"))
    return steps or [Message.of("no-steps")]


def _end_step(end: Pipeline, kind: str, system: System) -> list[Message]:
    if isinstance(end, ChosenByProj):
        return [end.describe()]
    return [] if end.idle else [Message.of(kind, crs=system.named)]


def _geoid_step(plan: Plan) -> list[Message]:
    if plan.geoid is None:
        return []
    return [Message.of("geoid-step", height=Message.of(str(plan.options.z_to)), name=plan.geoid.path.name)]


def notes(plan: Plan) -> list[Message]:
    """What a summary says beside the method: the steps that only an option adds, and the larger assumptions."""
    remarks = [step for step in steps_of(plan) if step.kind in _BY_OPTION]
    remarks += [remark for remark in plan.target.evidence if remark.kind == "origin-derived"]
    if _by_sheets(plan):
        remarks.append(Message.of("by-sheets"))
    if {"magna", "magna2018"} <= {datum.name for datum in _modern_datums(plan)} and not plan.twins:
        remarks.append(Message.of("magnas-equal"))
    return remarks


def _by_sheets(plan: Plan) -> bool:
    return plan.options.region is None and any(shift.regions.borders == "sheets" for shift in plan.shifts)


def _modern_datums(plan: Plan) -> list[Datum]:
    modern = [shift.regions.target for shift in plan.shifts]
    return modern + [system.datum for system in (plan.source, plan.target) if system.datum and system.datum.modern]


def assumptions(plan: Plan) -> list[Message]:
    assumed = [_region_rule(plan, shift) for shift in plan.shifts if shift.regions.elsewhere]
    if _by_sheets(plan):
        assumed.append(Message.of("by-sheets"))
    if plan.shifts or plan.geocentric:
        assumed.append(Message.of("height-rule", rule=describe_height(plan)))
    if not plan.changes_z:
        assumed.append(Message.of("z-unchanged"))
    titles = list(dict.fromkeys(datum.title for datum in _modern_datums(plan)))
    if len(titles) > 1 and not plan.twins:
        assumed.append(Message.of("datums-equal", datums=both(titles)))
    if plan.options.fast:
        assumed.append(Message.of("fast"))
    return assumed


def _region_rule(plan: Plan, shift: Shift) -> Message:
    if shift.fixed is not None:
        forced = plan.options.region and shift.region_named(plan.options.region)
        return Message.of("region-given" if forced else "region-of-origin", region=shift.zones[shift.fixed].region)
    if shift.outside != "warn":
        elsewhere = Message.of("elsewhere-refused", outside=shift.outside)
    elif shift.regions.borders == "sheets":
        elsewhere = Message.of("elsewhere-national-sheets")
    else:
        elsewhere = Message.of("elsewhere-proj" if shift.regions.elsewhere == LEFT_TO_PROJ else "elsewhere-national")
    return Message.of("region-by-point", datum=shift.regions.datum.title, elsewhere=elsewhere)


def description(plan: Plan) -> str:
    return joined(" + ", steps_of(plan))


def accuracy_of(plan: Plan) -> float:
    """Return the sum of the datum changes' accuracies in metres, as PROJ adds them; -1 where one is unknown."""
    figures = [_set_used(shift).accuracy or -1 for shift in plan.shifts]
    figures += [end.proj.accuracy for end in (plan.first, plan.last) if isinstance(end, ChosenByProj)]
    modern = {datum.name for datum in _modern_datums(plan)}
    if len(modern) > 1 and not plan.twins:
        figures.append(_BETWEEN_MAGNAS if modern == {"magna", "magna2018"} else _BETWEEN_OTHERS)
    return -1.0 if any(figure < 0 for figure in figures) else float(sum(figures))
