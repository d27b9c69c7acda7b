"""Reprojecting and examining a raster."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError
from magna_proj.formats import format_to_read, format_to_write
from magna_proj.formats.check import confirm, lost_vertical, rereading
from magna_proj.formats.output import drafting
from magna_proj.formats.raster import SAMPLES, Raster, RasterFormat, Warp
from magna_proj.formats.raster_sample import read_back
from magna_proj.jobs.account import as_problems, inspected, with_jobs, with_place
from magna_proj.jobs.exhibits import Exhibits
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import Features, FileReport, LayerReport
from magna_proj.jobs.request import ReadAs, Request
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks, counted
from magna_proj.transform.job import Job
from magna_proj.transform.tally import Result


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    assert isinstance(source, RasterFormat) and isinstance(written, RasterFormat)
    with source.open(path) as raster:
        read_as = request.read_as(raster.crs)
        job, lattice = _sample(raster, request, read_as.system)
        regions, written_as = list(job.tally.regions()), request.written_as(raster.crs, job.source, job.target)
        on_grid = len(regions) != 1 or job.plan.options.method == "ellipsoidal-2d"
        warp = Warp(
            pipeline=job.pipeline(None if on_grid else regions[0]),
            crs=written_as.system.whole_crs,
            lattice=(lattice.x, lattice.y),
            options=request.files,
            threads=job.threads,
            progress=lambda done: request.tell_progress(output.stem, done),
        )
        with drafting(written, output, overwrite=request.files.overwrite) as draft:
            notes = written.write(draft, output.name, raster, warp)
            with rereading():
                meant, found = read_back(written, draft, raster, written_as.system, warp)
            confirm(meant, found)
        if request.exhibits:
            _exhibit(request.exhibits, path.stem, raster, lattice)
        remarks = [*written_as.remarks, *notes, *lost_vertical(meant, found, written.title)]
        report = _finished(_report(path, raster, remarks, read_as), job, raster, request)
    return FileReport(str(path), str(output), layers=[report], losses=raster.losses)


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    form = format_to_read(path)
    assert isinstance(form, RasterFormat)
    with form.open(path) as raster:
        bands = counted(raster.bands, "band")
        size = Message.of("raster-size", width=raster.width, height=raster.height, bands=bands, type=raster.type)
        report = _report(path, raster, [size], None)
        with as_problems() as problems:
            read_as = request.read_as(raster.crs)
            report = _report(path, raster, [size], read_as)
            job, lattice = _sample(raster, request, read_as.system)
            report = _finished(report, job, raster, request)
            sketch.add(lattice.x, lattice.y, np.full(SAMPLES, SAMPLES), np.full(SAMPLES, report.crossing.count > 0))
        report = inspected(
            report, problems, request, partial(enter_candidates, spread=_spread(raster, None), clues=request.clues)
        )
    return FileReport(str(path), layers=[report])


def _sample(raster: Raster, request: Request, system: System) -> tuple[Job, Result]:
    """Take the raster's lattice through a job, which checks the CRS and counts the regions."""
    job = request.job_in(system)
    if job.plan.changes_z or job.plan.options.outside == "nan":
        raise UsageError("a raster takes no geocentric CRS, no --geoid and no --outside nan")
    try:
        return job, job.run(*raster.lattice())
    except CoordinateError as error:
        raise MagnaError("its point {reason}", reason=error.reason) from None


def _exhibit(exhibits: Exhibits, name: str, raster: Raster, lattice: Result) -> None:
    """Its frame and its four corners stand for it."""
    corners = np.array([0, SAMPLES - 1, SAMPLES**2 - 1, SAMPLES**2 - SAMPLES, 0])
    (x, y), after = raster.lattice(), (lattice.x[corners], lattice.y[corners])
    exhibits.sketch.add(*after, np.array([corners.size]), np.zeros(1, bool))
    exhibits.add_specimens(
        name,
        (x[corners], y[corners], None),
        (*after, None),
        np.array([1, 2, 3, 4, 4]),
        lambda numbers: [Message("corner {number}", number=int(number)) for number in numbers],
    )


def _spread(raster: Raster, system: System | None) -> Spread:
    spread = Spread(system)
    spread.add(*raster.lattice(), np.zeros(1, int), np.array([SAMPLES**2]), lambda _: [""], lambda _: [{}])
    return spread


def _report(path: Path, raster: Raster, remarks: list[Message], read_as: ReadAs | None) -> LayerReport:
    evidence, warnings = (read_as.evidence, read_as.warnings) if read_as else ([], [])
    by_level, pixels = Remarks.among(raster.warnings + warnings + remarks)._asdict(), raster.width * raster.height
    return LayerReport(
        path.stem, features=1, kind="raster", pixels=pixels, bands=raster.bands, evidence=evidence, **by_level
    )


def _finished(report: LayerReport, job: Job, raster: Raster, request: Request) -> LayerReport:
    # A rectangle that holds some of the country may well reach beyond it.
    for note, count in list(job.tally.notes.items()):
        if note.kind in ("outside-country", "far-from-meridian") and count < job.tally.points:
            del job.tally.notes[note]
    if len(job.tally.regions()) > 1:
        report = replace(report, crossing=Features(1, [report.name]))
    return with_place(with_jobs(report, [job], request), _spread(raster, job.source), job)
