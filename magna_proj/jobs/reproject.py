"""Reprojecting a file, or every file of a folder."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import LOCAL
from magna_proj.errors import MagnaError, MissingCRS, choose, naming, warn
from magna_proj.formats import archive, format_to_read, format_to_write, formats_for
from magna_proj.formats.base import Format, Progress
from magna_proj.formats.options import ColumnName, FileOptions, column_names
from magna_proj.formats.output import refuse_input
from magna_proj.jobs.files import each_file, job_module
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.summary import describe_candidate
from magna_proj.messages import joined
from magna_proj.storage import PathLike, as_path, existing, is_there, refuse_existing
from magna_proj.transform.affine import as_affine
from magna_proj.transform.options import Keywords

RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos", "average", "mode")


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
    choose("resampling", resampling, RESAMPLINGS)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function, not {progress!r}")
    table = FileOptions(
        columns={"x": x, "y": y, "z": z},
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        hemisphere=hemisphere,
        skip_bad_rows=skip_bad_rows,
        dms=dms,
        crs_columns=column_names(crs_column),
    )
    affine = as_affine(keywords.get("affine"))
    if affine and affine.local and default_source is None:
        default_source = LOCAL
    request = Request(
        target=resolve(target),
        source=None if source is None else resolve(source),
        default_source=None if default_source is None else resolve(default_source),
        keywords=keywords,
        layer=layer,
        overwrite=overwrite,
        table=table,
        resampling=resampling,
        resolution=resolution,
        progress=progress,
    )
    path, output = existing(path), as_path(output, "output")
    refuse_input(path, output)
    for given in (source, default_source):
        if isinstance(given, str | os.PathLike) and is_there(Path(given)) and Path(given).is_file():
            refuse_input(Path(given), output)
    if report is not None:
        _check_report(as_path(report, "report"), path, output, overwrite=overwrite)
    done = _folder(path, output, request) if archive.is_folder(path) else Report([_file(path, output, request)])
    if report is not None:
        done.to_file(report, overwrite=overwrite)
    warn(done.warnings)
    return done


def _check_report(report: Path, path: Path, output: Path, *, overwrite: bool) -> None:
    refuse_existing(report, overwrite=overwrite)
    refuse_input(path, report)
    written = [output, *(part for form in formats_for(output.suffix) for part in form.sidecars(output))]
    if any(report.resolve() == each.resolve() for each in written):
        raise MagnaError("{report} cannot be both the output and the report", report=report)


def _file(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    if written.kind != source.kind and (source.kind, written.kind) != ("table", "vector"):
        raise MagnaError(
            "{path} is a {kind} file, which cannot be written as a {written}",
            path=path,
            kind=source.kind,
            written=written.title,
        )
    refuse_existing(output, overwrite=request.overwrite, may_be_folder=written.is_folder)
    with naming(path):
        try:
            report: FileReport = job_module(source).migrate(path, output, request)
        except MissingCRS as error:
            raise _with_candidates(error, job_module(source).examine(path, request, Sketch())) from None
    return report


def _with_candidates(error: MissingCRS, examined: FileReport) -> MagnaError:
    candidates = next((layer.candidates for layer in examined.layers if layer.source is None and layer.extent), [])
    leaders = [describe_candidate(each) for each in candidates if each.like is None and not each.swapped][:3]
    if lost := [each for layer in examined.layers for each in layer.problems if each.kind == "degrees-without-marks"]:
        return MagnaError("{error}. Besides, {lost}", error=error, lost=lost[0])
    if not leaders:
        return MagnaError("{error}. 'magna inspect' helps to find it", error=error)
    return MagnaError(
        "{error}. These would fit: {names}. 'magna inspect' lists all, and narrows them",
        error=error,
        names=joined("; ", leaders),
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
