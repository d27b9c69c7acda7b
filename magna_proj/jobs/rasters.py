"""Reprojecting and examining a raster."""

from pathlib import Path

import numpy as np

from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError
from magna_proj.formats import format_to_read, format_to_write
from magna_proj.formats.check import confirm, lost_vertical, rereading
from magna_proj.formats.output import drafting
from magna_proj.formats.raster import SAMPLES, Raster, RasterFormat, Warp
from magna_proj.formats.raster_sample import read_back
from magna_proj.jobs.account import finding_problems, record, wants_candidates
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, counted
from magna_proj.transform.job import Job
from magna_proj.transform.tally import Result


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    assert isinstance(source, RasterFormat) and isinstance(written, RasterFormat)
    with source.open(path) as raster:
        report = _new_report(path, raster)
        job, lattice = _sample(raster, request, report)
        regions = set(job.tally.regions())
        on_grid = len(regions) != 1 or job.plan.options.method == "ellipsoidal-2d"
        target = request.with_heights_of(raster.crs, job, report)[0]
        warp = Warp(
            pipeline=job.pipeline(None if on_grid else regions.pop()),
            crs=target.whole_crs,
            lattice=(lattice.x, lattice.y),
            resolution=request.resolution,
            resampling=request.resampling,
            threads=job.threads,
            progress=lambda done: request.tell_progress(output.stem, done),
        )
        with drafting(written, output, overwrite=request.overwrite) as draft:
            report.notes += written.write(draft, output.name, raster, warp)
            with rereading():
                meant, found = read_back(written, draft, raster, target, warp)
            confirm(meant, found)
            report.losses += lost_vertical(meant, found, written.title)
        _record(report, job, raster)
    return FileReport(str(path), str(output), layers=[report], losses=raster.losses)


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    form = format_to_read(path)
    assert isinstance(form, RasterFormat)
    with form.open(path) as raster:
        report, bands = _new_report(path, raster), counted(raster.bands, "band")
        report.notes.append(
            Message.of("raster-size", width=raster.width, height=raster.height, bands=bands, type=raster.type)
        )
        with finding_problems(report):
            job, lattice = _sample(raster, request, report)
            sketch.add(lattice.x, lattice.y, np.full(SAMPLES, SAMPLES), np.full(SAMPLES, report.crossing.count > 0))
            _record(report, job, raster)
        if wants_candidates(report, request):
            enter_candidates(report, _spread(raster, None), request.clues)
    return FileReport(str(path), layers=[report])


def _spread(raster: Raster, system: System | None) -> Spread:
    spread = Spread(system)
    spread.add(*raster.lattice(), np.zeros(1, int), np.array([SAMPLES**2]), None)
    return spread


def _record(report: LayerReport, job: Job, raster: Raster) -> None:
    """A rectangle that holds some of the country may well reach beyond it."""
    for remark, count in list(job.tally.notes.items()):
        if remark.kind in ("outside-country", "far-from-meridian") and count < job.tally.points:
            del job.tally.notes[remark]
    record(report, job, _spread(raster, job.source))


def _new_report(path: Path, raster: Raster) -> LayerReport:
    report = LayerReport(path.stem, features=1, kind="raster", pixels=raster.width * raster.height, bands=raster.bands)
    report.warnings += raster.warnings
    return report


def _sample(raster: Raster, request: Request, report: LayerReport) -> tuple[Job, Result]:
    """The raster's lattice through the job, which checks the CRS and counts the regions."""
    job = request.job_for(raster.crs, report)
    if job.plan.changes_z or job.plan.options.outside == "nan":
        raise UsageError("a raster takes no geocentric CRS, no --geoid and no --outside nan")
    try:
        result = job.run(*raster.lattice())
    except CoordinateError as error:
        raise MagnaError("its point {reason}", reason=error.reason) from None
    if len(job.tally.regions()) > 1:
        report.crossing.count, report.crossing.names = 1, [report.name]
    return job, result
