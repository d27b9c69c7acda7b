"""Making a layer's report from what each step has returned."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

from magna_proj.catalog import places
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.jobs.records import NOUNS, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.findings import enter_place
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, joined
from magna_proj.transform import explanation
from magna_proj.transform.job import Job


def with_jobs(report: LayerReport, jobs: Sequence[Job], request: Request) -> LayerReport:
    """Add what finished jobs did. A table has one for each CRS of its rows, and anything else has one."""
    first, noun = jobs[0], NOUNS[report.kind]
    if request.exhibits:
        request.exhibits.jobs += jobs
    notes, warnings, assumptions = list(report.notes), list(report.warnings), []
    regions: Counter[str] = Counter()
    margins: Counter[str] = Counter()
    pipelines = first.pipelines()
    for job in jobs:
        if request.transform.affine and not job.plan.options.affine:
            notes.insert(0, Message.of("fit-not-applied"))
        notes += explanation.notes(job.plan) + job.disputes(noun)
        warnings += job.warnings(noun)
        assumptions += explanation.assumptions(job.plan)
        counts = job.tally.regions()
        regions += Counter({name: counts[name] for name in job.region_names})
        margins.update(job.tally.margins())
    for job in jobs[1:]:
        pipelines |= {f"{job.source.label} {region}": text for region, text in job.pipelines().items()}
    return replace(
        report,
        vertices=sum(job.tally.moved for job in jobs),
        source=joined("; ", (job.source.title for job in jobs)),
        datum=first.source.datum_title,
        target=first.target.title,
        method=_method(jobs),
        height=next(filter(None, map(_height, jobs)), None),
        regions=dict(regions),
        margins=dict(margins),
        pipelines=pipelines,
        assumptions=list(dict.fromkeys(assumptions)),
        notes=list(dict.fromkeys(notes)),
        warnings=list(dict.fromkeys(warnings)),
    )


def with_place(report: LayerReport, spread: Spread, job: Job | None) -> LayerReport:
    """Add where it lands. A local grid is placed by the fit of its job."""
    report = replace(report, warnings=list(report.warnings), notes=list(report.notes))
    datums = [system.datum for system in ((job.source, job.target) if job else ()) if system.datum]
    enter_place(report, spread, is_for_colombia=any(datum.country == "Colombia" for datum in datums))
    if job and job.source.is_local and job.plan.unrefine:
        east, north, _ = job.plan.unrefine(spread.sample[0], spread.sample[1], None)
        report.place = places.describe(*Job(job.plan.source, "wgs84").run(east, north, lenient=True)[:2])
    return report


def _method(jobs: Sequence[Job]) -> Message:
    methods = dict.fromkeys(explanation.describe_method(job.plan) for job in jobs)
    shifts = [method for method in methods if method.kind != "no-shift"] or list(methods)
    return reduce(lambda first, second: Message.of("both", first=first, second=second), shifts)


def _height(job: Job) -> Message | None:
    plan = job.plan
    if not plan.shifts:
        return None
    if job.tally.with_z or plan.source.kind == "geocentric":
        return explanation.describe_height(plan)
    if plan.options.height is not None:
        return Message.of("height", metres=plan.assumed_height)
    return Message.of("height-of-plane" if plan.city_height else "height-assumed", metres=plan.assumed_height)


@contextlib.contextmanager
def as_problems() -> Iterator[list[Message]]:
    """What would be an error in a migration is a finding in an inspection. The list gets it."""
    problems: list[Message] = []
    try:
        yield problems
    except NothingToRead:
        raise
    except MagnaError as error:
        problems.append(Message.of("problem", message=str(error)))


def inspected(
    report: LayerReport, problems: list[Message], request: Request, enter_candidates: Callable[[LayerReport], None]
) -> LayerReport:
    """An inspection has no target. It seeks candidates where no CRS has served, or the user has clues to try."""
    report = replace(report, problems=problems + report.warnings, warnings=[])
    if request.clues or report.datum is None:
        with as_problems() as more:
            enter_candidates(report)
        report.problems += [problem for problem in more if problem not in report.problems]
    return replace(report, target=None, method=None, height=None, assumptions=[], pipelines={})
