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
    r"""Describe a file or each file of a folder: CRS, features, regions, seams, and what would stop a migration.

    It changes nothing, and writes nothing but the `plot`. A layer with no CRS gets `candidates`, and with `near` or
    `known` so does one that has a CRS.

    Parameters
    ----------
    path : str or path
        A file of any kind that `reproject` reads, or a folder of them.
    source : CRS-like, optional
        The CRS of the data, in any form that `crs` takes. By default it is the one that each file declares.
    plot : str or path, optional
        A picture to draw of the data over the regions: PNG, SVG or PDF. It needs the "plot" extra.
    overwrite : bool, default False
        Whether to replace an existing picture.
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
    borders : {"boxes", "sheets"}, default "boxes"
        The regions as the boxes of IGAC 2004 Table 6.1, or along the map sheets of its figure 6.2.
    near : str or int, optional
        A town's name or DIVIPOLA code. Only the candidates that put the data by that town are kept.
    known : sequence of (east, north, longitude, latitude), optional
        Points in the file's own coordinates, each with its GPS position in degrees, west negative. The candidates
        are ranked by their worst miss. By default their order is only one of likelihood.
    progress : callable, optional
        It is called now and then with the name of the file or layer at hand, and the fraction done, from 0 to 1.

    Returns
    -------
    Report
        What was found. It has the `files`, the `folder` if one was given, all the `layers`, the count of `features`
        and the files that `failed`. A layer's `problems` hold what `reproject` would refuse or warn of, and its
        `candidates` are best first. `Report` describes every field. Printing it gives the summary.

    Raises
    ------
    MagnaError
        If the path is missing, an option has a wrong value, the town is unknown, or the picture exists or cannot be
        drawn. If a file cannot be opened; in a folder such a file is listed in `Report.failed` instead.
    TypeError
        If a path is not a file's name.

    Examples
    --------
    Find the CRS of a table from one known point, CC-01 of IGAC 2004 Annex II:

    >>> import pathlib, tempfile
    >>> import magna_proj as mp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "points.csv")
    ...     _ = path.write_text("id,east,north\nCC-01,96787.118,89085.522\nCC-02,96371.248,89079.42\n")
    ...     report = mp.inspect(path, known=[(96787.118, 89085.522, -74.1064946, 4.4975705)])
    >>> best = report.layers[0].candidates[0]
    >>> best.crs, best.place
    ('bogota/city-bogota', 'near Bogotá')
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
