"""Reprojecting a file, or every file of a folder."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from magna_proj.catalog.gateway import CRSLike, resolve, resolve_optional
from magna_proj.catalog.system import LOCAL
from magna_proj.errors import MagnaError, MissingCRS, naming, warn
from magna_proj.formats import archive, format_to_read, format_to_write, formats_for
from magna_proj.formats.base import Format, Progress
from magna_proj.formats.options import ColumnName, FileOptions
from magna_proj.formats.output import refuse_input
from magna_proj.jobs.files import each_file, job_module
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report, told_warnings
from magna_proj.jobs.request import Request
from magna_proj.jobs.summary import describe_candidate
from magna_proj.messages import Message, joined
from magna_proj.storage import PathLike, as_path, existing, is_there, refuse_existing
from magna_proj.transform.options import Keywords, Options

_KINDS = {"vector": Message("vector"), "table": Message("table"), "raster": Message("raster")}


def reproject(
    path: PathLike,
    output: PathLike,
    target: CRSLike,
    source: CRSLike | None = None,
    *,
    default_source: CRSLike | None = None,
    overwrite: bool = False,
    layer: str | None = None,
    encoding: str | None = None,
    x: ColumnName | None = None,
    y: ColumnName | None = None,
    z: ColumnName | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    hemisphere: str | None = None,
    skip_bad_rows: bool = False,
    dms: bool = False,
    crs_column: str | Sequence[ColumnName] | None = None,
    resampling: str = "nearest",
    resolution: float | None = None,
    report: PathLike | None = None,
    progress: Progress | None = None,
    **keywords: Unpack[Keywords],
) -> Report:
    """Write ``path`` (vector layers, a table, a raster or a folder of them) as ``output`` in the ``target`` CRS.

    ``source`` overrides the CRS that a file declares; ``default_source`` serves only files that declare none.
    The other keywords are the options of ``magna reproject`` and those of ``Transformer``. A bad file is an
    error, except in a folder, where it is listed in ``Report.failed``.
    """
    files, options = FileOptions.among(locals()), Options.of(keywords)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function, not {progress!r}")
    if options.affine and options.affine.local and default_source is None:
        default_source = LOCAL
    request = Request(
        target=resolve(target),
        source=resolve_optional(source),
        default_source=resolve_optional(default_source),
        transform=options,
        files=files,
        progress=progress,
    )
    path, output = existing(path), as_path(output, "output")
    for given in (path, *_crs_files(source, default_source)):
        refuse_input(given, output)
    if report is not None:
        _check_report(as_path(report, "report"), path, output, overwrite=overwrite)
    done = _folder(path, output, request) if archive.is_folder(path) else Report([_file(path, output, request)])
    if report is not None:
        done.to_file(report, overwrite=overwrite)
    warn(told_warnings(done))
    return done


def _crs_files(*systems: CRSLike | None) -> list[Path]:
    paths = [Path(system) for system in systems if isinstance(system, str | os.PathLike)]
    return [path for path in paths if is_there(path) and path.is_file()]


def _check_report(report: Path, path: Path, output: Path, *, overwrite: bool) -> None:
    refuse_existing(report, overwrite=overwrite)
    refuse_input(path, report)
    written = [output, *(part for form in formats_for(output.suffix) for part in form.sidecars(output))]
    if any(report.resolve() == part.resolve() for part in written):
        raise MagnaError("{report} cannot be both the output and the report", report=report)


def _file(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    if written.kind != source.kind and (source.kind, written.kind) != ("table", "vector"):
        raise MagnaError(
            "{path} is a {kind} file, which cannot be written as a {written}",
            path=path,
            kind=_KINDS[source.kind],
            written=written.title,
        )
    refuse_existing(output, overwrite=request.files.overwrite, may_be_folder=written.is_folder)
    request.tell_progress(path.name, 0)
    with naming(path):
        try:
            report: FileReport = job_module(source).migrate(path, output, request)
        except MissingCRS as error:
            raise _with_candidates(error, job_module(source).examine(path, request, Sketch())) from None
    return report


def _with_candidates(error: MissingCRS, examined: FileReport) -> MagnaError:
    for layer in examined.layers:
        for problem in layer.problems:
            if problem.kind == "degrees-without-marks":
                return MagnaError("{error}. Besides, {problem}", error=error, problem=problem)
    candidates = next((layer.candidates for layer in examined.layers if layer.source is None and layer.extent), [])
    leaders = [
        candidate
        for candidate in candidates
        if candidate.like is None and (candidate is candidates[0] or not candidate.swapped)
    ]
    if not leaders:
        return MagnaError("{error}. 'magna inspect' helps to find it", error=error)
    names = joined("; ", map(describe_candidate, leaders[:3]))
    return MagnaError(
        "{error}. These would fit: {names}. 'magna inspect' lists all, and narrows them", error=error, names=names
    )


def _folder(folder: Path, output: Path, request: Request) -> Report:
    if is_there(output) and not output.is_dir():
        raise MagnaError("{folder} is a folder, so {output} must be one too", folder=folder, output=output)
    written: set[str] = set()
    request = replace(request, among_others=True)

    def migrate(file: Path, form: Format) -> FileReport:
        place = output / file.relative_to(folder)
        if not (form.writable and form.holds_crs(request.target)):
            # a.xls becomes a.xlsx, or a.xls.xlsx where a neighbour has that name.
            name = file.name if is_there(file.with_suffix(form.successor)) else file.stem
            place = place.with_name(name + form.successor)
        if str(place).lower() in written:
            raise MagnaError("another file was written to {place}", place=place)
        report = _file(file, place, request)
        written.add(str(place).lower())
        return report

    return Report(list(each_file(folder, migrate)), str(folder))
