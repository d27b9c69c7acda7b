"""The audit of IGAC 2004 ch. 8: what a file or a folder holds, without writing anything."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from magna_proj.catalog.gateway import CRSLike, resolve, resolve_optional
from magna_proj.errors import naming
from magna_proj.formats import format_to_read
from magna_proj.formats.archive import is_folder
from magna_proj.formats.base import Format, Progress
from magna_proj.formats.options import ColumnName, FileOptions
from magna_proj.formats.output import refuse_input
from magna_proj.jobs.files import each_file, job_module
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.storage import PathLike, as_path, existing
from magna_proj.transform.options import Options


def inspect(
    path: PathLike,
    source: CRSLike | None = None,
    *,
    plot: PathLike | None = None,
    overwrite: bool = False,
    layer: str | None = None,
    encoding: str | None = None,
    x: ColumnName | None = None,
    y: ColumnName | None = None,
    z: ColumnName | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    hemisphere: str | None = None,
    crs_column: str | Sequence[ColumnName] | None = None,
    borders: str = "boxes",
    near: str | int | None = None,
    known: Sequence[Sequence[float]] = (),
    progress: Progress | None = None,
) -> Report:
    """Describe a file or each file of a folder: CRS, features, regions, seams, and what would stop a migration.

    ``plot`` names a picture (PNG, SVG or PDF) of the data over the regions. A layer with no CRS gets
    ``candidates``: ``near`` keeps those that put it by a town, and ``known``, rows of east, north, longitude and
    latitude, ranks them by their miss. The other keywords are those of ``reproject``.
    """
    request = Request(
        files=FileOptions.among(locals()),
        target=resolve("wgs84"),
        source=resolve_optional(source),
        transform=Options(borders=borders),
        clues=Clues.given(near, known),
        progress=progress,
    )
    path, sketch = existing(path), Sketch()
    if plot and not is_folder(path):
        refuse_input(path, as_path(plot, "plot"))
    report = examine_all(path, request, sketch)
    if plot:
        from magna_proj.jobs.plots.regions import draw_regions

        draw_regions(as_path(plot, "plot"), sketch, path.name, borders, overwrite=overwrite)
    return report


def examine_all(path: Path, request: Request, sketch: Sketch) -> Report:
    def examine(file: Path, form: Format) -> FileReport:
        request.tell_progress(file.name, 0)
        with naming(file):
            report: FileReport = job_module(form).examine(file, request, sketch)
        return report

    if is_folder(path):
        return Report(list(each_file(path, examine)), str(path))
    return Report([examine(path, format_to_read(path))])
