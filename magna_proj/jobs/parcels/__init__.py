"""The coordinate schedule of parcels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.system import System
from magna_proj.catalog.zones import NATIONAL
from magna_proj.errors import MissingCRS, UsageError, naming, warn
from magna_proj.formats.base import Progress
from magna_proj.formats.options import ColumnName
from magna_proj.formats.output import refuse_input
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.fresh import Sheet, write_sheets
from magna_proj.jobs.files import files_among
from magna_proj.jobs.layout import Block, Table
from magna_proj.jobs.papers import is_paper, write_papers
from magna_proj.jobs.papers.migration import remarks_of
from magna_proj.jobs.parcels.measuring import Measured, Parcel, measure
from magna_proj.jobs.parcels.reading import read_parcels
from magna_proj.jobs.parcels.sheets import sheets
from magna_proj.jobs.report import Report
from magna_proj.jobs.reproject import with_candidates
from magna_proj.jobs.request import Request
from magna_proj.messages import Message, counted
from magna_proj.storage import PathLike, as_path, existing, refuse_existing
from magna_proj.survey.boundaries import TOLERANCE
from magna_proj.survey.ground import Grid
from magna_proj.transform.guards import LAND
from magna_proj.transform.options import Keywords, Options

OUTPUTS = {
    ".html": Message("sheets to print (.html)"),
    ".xlsx": Message("Excel workbook") + " (.xlsx)",
    ".csv": "CSV (.csv)",
}
_MOST_SHOWN = 12
_WIDEST_TOLERANCE = 10  # metres, past which a street would part no parcels


@dataclass(frozen=True, kw_only=True)
class Schedule:
    parcels: list[Parcel]
    left_out: list[str]
    tolerance: float
    height: float | None
    report: Report

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, in the plain types of JSON."""
        return vars(self) | {"parcels": list(map(asdict, self.parcels)), "report": self.report.to_dict()}

    def blocks(self) -> list[Block]:
        """Lay out the first parcels for reading."""
        titles: dict[str, str] = {
            "name": Message("parcel"),
            "corners": Message("corners"),
            "perimeter": Message("perimeter (m)"),
        }
        titles |= {"grid_area": Message("area on the grid (m²)"), "hectares": "ha", "square_metres": "+ m²"}
        if self.height is not None:
            titles["ground_area"] = Message("area on the ground (m²)")
        blocks: list[Block] = [Table.of(titles, map(vars, self.parcels[:_MOST_SHOWN]), 2)]
        if (more := len(self.parcels) - _MOST_SHOWN) > 0:
            blocks.append(Message("Other parcels: {count:,}. A workbook (.xlsx) has the areas of all.", count=more))
        return blocks


def parcel(
    path: PathLike,
    output: PathLike,
    target: CRSLike = NATIONAL,
    source: CRSLike | None = None,
    *,
    id: str | None = None,
    tolerance: float = TOLERANCE,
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
    skip_bad_rows: bool = False,
    progress: Progress | None = None,
    **keywords: Unpack[Keywords],
) -> Schedule:
    r"""Write the coordinate schedule of each parcel of a file, as ``magna parcel`` does.

    It has a row for each corner, with the grid distance and azimuth to the next, and the neighbour along that side.
    Every ring runs clockwise from the corner whose north minus east is greatest. A part's holes come after it.

    Parameters
    ----------
    path : str or path
        A layer of polygons or closed lines, a drawing, or a table with a row for each corner.
    output : str or path
        A ".csv" or ".xlsx" with the columns parcel, ring, corner, north, east, distance, azimuth and neighbour, in
        metres and decimal degrees; or an ".html" with a sheet to print for each parcel.
    target : CRS-like, default "origen-nacional"
        The plane of the schedule, in any form that `crs` takes.
    source : CRS-like, optional
        The CRS of the input, which overrides the one that a file declares. By default that one is used.
    id : str, optional
        The field or column that names each parcel, or several as "Manzana,Lote". By default it is one that sounds so.
    tolerance : float, default 0.05
        The metres within which two boundaries are one. Parcels that overlap by more are warned of.
    overwrite : bool, default False
        Whether to replace an existing output.
    layer : str, optional
        The layer that has the parcels. It is needed where several have polygons.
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
        The columns that give each row's own CRS. By default all rows are in one CRS.
    skip_bad_rows : bool, default False
        Whether to leave out, by name, a parcel with a corner that cannot be read or transformed, instead of stopping.
    progress : callable, optional
        It is called now and then with the name of the layer at hand, and the fraction that is read, from 0 to 1.
    **keywords
        Those of `Transformer`: `method`, `region`, `borders`, `affine`, `outside`, `fast` and `threads`. With `height`,
        the ellipsoidal height of the land in metres, the areas on the ground are given too. A schedule has no heights,
        so `geoid` and `z_to` change nothing in it.

    Returns
    -------
    Schedule
        A record with these fields, which its ``to_dict()`` gives as a dictionary.

        parcels : list of Parcel
            Those that have a schedule, with these fields.

            name : str
                Its name. An empty or repeated one is followed by the parcel's place in the file, as in "A #3".
            corners : int
                The count of its rows.
            perimeter : float
                The length of all its rings on the grid, in metres.
            grid_area : float
                Its area on the grid, in square metres.
            hectares, square_metres : int, float
                The same, as whole hectares and the rest.
            ground_area : float or None
                Its area on the ground at `height`, in square metres. It is None without one.
        left_out : list of str
            The names of those that are invalid or not closed, and so have no schedule.
        tolerance, height : float, float or None
            As they were given.
        report : Report
            How the input was read and transformed, with every warning.

    Raises
    ------
    MagnaError
        If the input cannot be read, has no CRS or has no valid parcel, an option has a wrong value, `target` is no
        plane, or the output exists or cannot be written.

    Warns
    -----
    MagnaWarning
        For parcels that are left out, that overlap, that have arcs or that share a name, and as `reproject` does.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import magna_proj as mp
    >>> corners = "east,north\n4900000,2000000\n4900000,2000100\n4900150,2000100\n4900150,2000000\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path, output = pathlib.Path(folder, "lote.csv"), pathlib.Path(folder, "cuadro.csv")
    ...     _ = path.write_text(corners)
    ...     (lot,) = mp.parcel(path, output, source="origen-nacional").parcels
    ...     print(output.read_text().splitlines()[1])
    lote,1,1,2000100.000,4900000.000,150.000,90.0000000,
    >>> lot.hectares, lot.square_metres, lot.perimeter
    (1, 5000.0, 500.0)
    """
    request = Request.among(locals(), Options.of(keywords))
    path, output = existing(path), as_path(output, "output")
    for given in (path, *files_among(source, target, keywords.get("affine"))):
        refuse_input(given, output)
    schedule, _ = write_schedule(path, output, request, id, tolerance)
    warn(schedule.report.layers[0].warnings)
    return schedule


def write_schedule(
    path: Path, output: Path, request: Request, field: str | None, tolerance: float
) -> tuple[Schedule, list[str]]:
    """Return it, and the fields that could name the parcels."""
    _check(output, request, tolerance)
    height = request.transform.height
    if request.transform.affine:  # the datum shift must run at the height that the fit was made with
        request = replace(request, transform=replace(request.transform, height=None))
    with naming(path):
        try:
            found = read_parcels(path, request, field)
        except MissingCRS as error:
            raise with_candidates(error, path, request) from None
        measured = measure(found, request.target, height, tolerance)
    file, overwrite = replace(found.report, output=str(output)), request.files.overwrite
    layer, rules = file.layers[0], [Message.of("schedule-rules", tolerance=tolerance)]
    layer.warnings += measured.warnings
    if len(layer.regions) > 1:
        layer.warnings.insert(0, Message.of("parcels-on-seam", names=list(layer.regions)))
    named = [Message.of("parcels-named", field=found.named_by)] if found.named_by else []
    if not named and len(found.names) > 1 and layer.kind != "table":
        named = [Message.of("parcels-numbered")]
    layer.notes = [counted(len(measured.parcels), "parcels-measured"), *named, *rules, *layer.notes]
    if layer.regions and request.transform.height is not None:
        layer.notes.append(Message.of("height-shifts-too"))
    if is_paper(output):
        write_papers(output, sheets(measured, layer, rules, height, remarks_of(file)), overwrite=overwrite)
    else:
        layer.warnings += write_sheets(
            output, [_corners(measured), _areas(measured, request.target)], overwrite=overwrite
        )
    left_out = [name for at, name in enumerate(measured.names) if at not in measured.parcels]
    parcels = list(measured.parcels.values())
    schedule = Schedule(parcels=parcels, left_out=left_out, tolerance=tolerance, height=height, report=Report([file]))
    return schedule, found.fields


def _check(output: Path, request: Request, tolerance: float) -> None:
    if not (is_paper(output) or output.suffix.lower() in OUTPUTS):
        raise UsageError("{output}: a schedule is written as .csv, .xlsx or .html", output=output)
    if not (isinstance(tolerance, Real) and 0.001 <= tolerance <= _WIDEST_TOLERANCE):
        raise UsageError("--tolerance takes metres, from 0.001 to 10")
    if not LAND[0] < (request.transform.height or 0) < LAND[1]:
        raise UsageError("no land has a height of {metres:g} m: check --height", metres=request.transform.height)
    Grid(request.target, "azimuth")  # it refuses what is no plane to measure on
    refuse_existing(output, overwrite=request.files.overwrite)


def _corners(measured: Measured) -> Sheet:
    sides = measured.sides
    columns = {
        Column("parcel", is_text=True): [measured.names[at] for at in sides.parcel.tolist()],
        Column("ring", 0): sides.ring,
        Column("corner", 0): sides.corner,
        Column("north", 3): sides.start[:, 1],
        Column("east", 3): sides.start[:, 0],
        Column("distance", 3): sides.distance,
        Column("azimuth", 7): sides.azimuth.round(7) % 360,
        Column("neighbour", is_text=True): measured.neighbours(),
    }
    return Sheet("corners", columns)


def _areas(measured: Measured, plane: System) -> Sheet:
    parcels = measured.parcels.values()
    columns: dict[Column, Any] = {Column("parcel", is_text=True): [parcel.name for parcel in parcels]}
    for name, decimals in (
        ("perimeter", 3),
        ("grid_area", 2),
        ("hectares", 0),
        ("square_metres", 2),
        ("ground_area", 2),
    ):
        columns[Column(name, decimals)] = np.array([getattr(parcel, name) for parcel in parcels], float)
    columns[Column("crs", is_text=True)] = [plane.code or plane.label] * len(parcels)
    return Sheet("areas", columns)
