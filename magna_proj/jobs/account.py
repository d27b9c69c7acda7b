"""Entering what a job did in a layer's report."""

import contextlib
from collections import Counter
from collections.abc import Iterator

from magna_proj.catalog import places
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.jobs.records import LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.findings import enter_place
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message
from magna_proj.transform import explanation
from magna_proj.transform.job import Job

_NOUNS = {"vector": "vertex", "table": "point", "raster": "sample-point"}


def record(report: LayerReport, job: Job, spread: Spread) -> None:
    """For a job that has finished."""
    plan, tally = job.plan, job.tally
    report.vertices = tally.points
    report.source, report.datum, report.target = job.source.title, job.source.datum_title, job.target.title
    report.method = explanation.describe_method(plan)
    report.height = _height(job)
    report.assumptions = explanation.assumptions(plan)
    regions = tally.regions()
    report.regions, report.margins = (
        {name: regions[name] for name in job.region_names if regions[name]},
        tally.margins(),
    )
    report.pipelines = job.pipelines()
    report.notes += explanation.notes(plan) + job.disputes(_NOUNS[report.kind])
    report.warnings += job.warnings(_NOUNS[report.kind])
    enter_place(report, spread)
    if job.source.is_local:
        assert plan.unrefine
        east, north, _ = plan.unrefine(spread.sample[0], spread.sample[1], None)
        report.place = places.describe(*Job(plan.source, "wgs84").run(east, north, lenient=True)[:2])
    if report.invalid.count:
        report.warnings.append(Message.of("became-invalid", count=report.invalid.count, names=str(report.invalid)))


def record_another(report: LayerReport, job: Job) -> None:
    """For the rows of a table that are in another CRS than those recorded."""
    other = LayerReport(report.name, kind=report.kind)
    record(other, job, Spread())
    report.vertices += other.vertices
    report.source = f"{report.source}; {other.source}"
    if report.method and other.method and other.method.kind != "no-shift" and other.method not in report.method:
        both = Message.of("both", first=report.method, second=other.method)
        report.method = other.method if report.method.kind == "no-shift" else both
    report.height = report.height or other.height
    report.regions = dict(Counter(report.regions) + Counter(other.regions))
    report.margins = dict(Counter(report.margins) + Counter(other.margins))
    report.pipelines |= {f"{job.source.label} {region}": text for region, text in other.pipelines.items()}
    for name in ("assumptions", "notes", "warnings"):
        setattr(report, name, list(dict.fromkeys(getattr(report, name) + getattr(other, name))))


@contextlib.contextmanager
def finding_problems(report: LayerReport) -> Iterator[None]:
    """What would be an error in a migration is a finding in an inspection, which has no target."""
    try:
        yield
    except NothingToRead:
        raise
    except MagnaError as error:
        problem = Message.of("problem", message=str(error))
        if problem not in report.problems:
            report.problems.append(problem)
    report.problems += report.warnings
    report.warnings, report.assumptions, report.pipelines = [], [], {}
    report.target = report.method = report.height = None


def wants_candidates(report: LayerReport, request: Request) -> bool:
    """Where an inspection found no CRS that serves, or the user has clues to try."""
    return bool(request.clues) or report.datum is None


def _height(job: Job) -> Message | None:
    plan = job.plan
    if not plan.shifts:
        return None
    if job.tally.with_z or plan.source.kind == "geocentric":
        return explanation.describe_height(plan)
    if plan.options.height is not None:
        return Message.of("height", metres=plan.assumed_height)
    return Message.of("height-of-plane" if plan.city_height else "height-assumed", metres=plan.assumed_height)
