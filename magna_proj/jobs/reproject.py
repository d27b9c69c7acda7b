"""Reprojecting a file, or every file of a folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, MissingCRS, naming, warn
from magna_proj.formats import archive, format_to_read, format_to_write, suffix_for
from magna_proj.formats.base import Format, Progress
from magna_proj.formats.options import ColumnName
from magna_proj.formats.output import refuse_input
from magna_proj.jobs.command import command_line
from magna_proj.jobs.exhibits import Exhibits
from magna_proj.jobs.files import check_report, each_file, files_among, job_module
from magna_proj.jobs.papers import is_paper, write_papers
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report, told_warnings
from magna_proj.jobs.request import Request
from magna_proj.jobs.summary import describe_candidate
from magna_proj.messages import Message, joined
from magna_proj.storage import PathLike, as_path, existing, is_there, refuse_existing
from magna_proj.transform.options import Keywords, Options

_KINDS = {"vector": Message("vector"), "table": Message("table"), "raster": Message("raster")}
_NOT_OPTIONS = ("path", "output", "report", "progress", "keywords")
_DEFAULTS = {"resampling": "nearest"}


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
    names: str | Sequence[str] | None = None,
    crs_column: str | Sequence[ColumnName] | None = None,
    resampling: str = "nearest",
    resolution: float | None = None,
    report: PathLike | None = None,
    progress: Progress | None = None,
    **keywords: Unpack[Keywords],
) -> Report:
    r"""Write a file, or every file of a folder, anew in another CRS, as ``magna reproject`` does.

    The input is never written to. Each output is read back and checked, and appears whole or not at all.

    Parameters
    ----------
    path : str or path
        A file of vector layers, a drawing, a point cloud, a table or a raster; or a folder of them.
    output : str or path
        The file to write, whose extension sets its format. For a folder it is a folder, in which each file keeps its
        format where that can be written and can hold the CRS.
    target : CRS-like
        The CRS of the output, in any form that `crs` takes.
    source : CRS-like, optional
        The CRS of the input, which overrides the one that a file declares. By default that one is used.
    default_source : CRS-like, optional
        The CRS of only those files that declare none, such as tables. A missing CRS is never guessed, but with an
        `affine` from a site's own grid it is that grid.
    overwrite : bool, default False
        Whether to replace an existing output or report.
    layer : str, optional
        The one layer to take. By default all are taken.
    encoding : str, optional
        That of the text in the input, such as "cp1252". By default it is detected.
    x, y, z : str or int, optional
        A table's columns of east or longitude, of north or latitude, and of the height in metres. Each is a header,
        or a number counted from 1. By default they are detected.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1. By default it is detected.
    decimal : {"point", "comma"}, optional
        A table's decimal mark. By default it is detected.
    hemisphere : {"W", "E"}, optional
        That of a table's positive longitudes, where no cell, header or column gives one.
    crs_column : str or sequence of str or int, optional
        The columns that give each row's own CRS, as a list or as "Datum,Origen". `source` supplies what a row
        leaves out. By default all rows are in one CRS.
    skip_bad_rows : bool, default False
        Whether to keep a row or feature that cannot be read or transformed, with no position, instead of stopping.
    dms : bool, default False
        Whether to write a table's angles in degrees, minutes and seconds instead of decimal degrees.
    names : str or sequence of str, optional
        The headers of a table's results, as a list or as "Este,Norte". A third is that of a height which is converted.
        One that the table has already is numbered. By default they are such as "east_out".
    resampling : {"nearest", "bilinear", "cubic", "lanczos", "average", "mode"}, default "nearest"
        How a raster's new pixels get their values.
    resolution : float, optional
        The side of a raster's new pixels, in the units of `target`. By default they keep their area.
    report : str or path, optional
        A file in which to save what was done. With the extension ".html" it is a page to print, in the language of
        the variable ``MAGNA_LANG``; with any other it is JSON. By default none is written.
    progress : callable, optional
        It is called now and then with the name of the file or layer at hand, and the fraction done, from 0 to 1.
    **keywords
        Those of `Transformer`: `method`, `region`, `borders`, `height`, `affine`, `outside`, `geoid`, `z_to`, `fast`
        and `threads`.

    Returns
    -------
    Report
        What was done. It has the `files`, the `folder` if one was given, all the `layers`, the count of `features`,
        the files that `failed` and the `warnings`. `Report` describes their fields. Printing it gives the summary.

    Raises
    ------
    MagnaError
        If the input is missing, an option has a wrong value, or the output would write to the input. If a file cannot
        be read, has no CRS or has a point that cannot be transformed, or its output exists, cannot be written or does
        not read back right. In a folder such a file raises nothing, and is listed in `Report.failed`.
    TypeError
        If a path is not a file's name, or `progress` is not a function.

    Warns
    -----
    MagnaWarning
        For the layers' warnings, such as a CRS that is overridden, or points in no region or far astray. What many
        layers share is said once.

    Examples
    --------
    Point CC-02 of IGAC 2004 Table II.2. The results are appended to the table.

    >>> import csv, pathlib, tempfile
    >>> import magna_proj as mp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     old, new = pathlib.Path(folder, "old.csv"), pathlib.Path(folder, "new.csv")
    ...     _ = old.write_text("id,east,north\nCC-02,96371.248,89079.42\n")
    ...     report = mp.reproject(old, new, "magna/city-bogota", source="bogota/city-bogota")
    ...     (row,) = csv.DictReader(new.read_text().splitlines())
    >>> round(float(row["east_out"]), 2), round(float(row["north_out"]), 2)
    (96370.72, 89079.74)
    >>> report.features, report.layers[0].regions
    (1, {'VIII': 1})
    """
    asked = {name: value for name, value in locals().items() if name not in _NOT_OPTIONS} | keywords
    request = Request.among(asked | {"progress": progress}, Options.of(keywords))
    path, output, saved = (
        existing(path),
        as_path(output, "output"),
        None if report is None else as_path(report, "report"),
    )
    auxiliaries = files_among(source, default_source, target, keywords.get("affine"))
    for given in (path, *auxiliaries):
        refuse_input(given, output)
    if saved:
        check_report(saved, [path, *auxiliaries], [output], overwrite=overwrite)
    exhibits = Exhibits() if saved and is_paper(saved) else None
    done = run_reprojection(path, output, replace(request, exhibits=exhibits))
    if saved and exhibits:
        from magna_proj.jobs.papers.migration import Run, migration_paper

        options = {name: value for name, value in asked.items() if value != _DEFAULTS.get(name)}
        run = Run(done, exhibits, command_line("reproject", [str(path), str(output)], options), auxiliaries)
        write_papers(saved, [migration_paper([run])], overwrite=overwrite)
    elif saved:
        done.to_file(saved, overwrite=overwrite)
    warn(told_warnings(done))
    return done


def run_reprojection(path: Path, output: Path, request: Request) -> Report:
    request = replace(request, offers_default=True)
    return _folder(path, output, request) if archive.is_folder(path) else Report([_file(path, output, request)])


def _file(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    if not written.takes_kind_of(source):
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
            raise with_candidates(error, path, request) from None
    return report


def with_candidates(error: MissingCRS, path: Path, request: Request) -> MagnaError:
    examined: FileReport = job_module(format_to_read(path)).examine(path, request, Sketch())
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
        if (suffix := suffix_for(file, request.target)) != file.suffix:
            # a.xls becomes a.xlsx, or a.xls.xlsx where a neighbour has that name.
            name = file.name if is_there(file.with_suffix(suffix)) else file.stem
            place = place.with_name(name + suffix)
        if str(place).lower() in written:
            raise MagnaError("another file was written to {place}", place=place)
        report = _file(file, place, request)
        written.add(str(place).lower())
        return report

    return Report(list(each_file(folder, migrate)), str(folder))
