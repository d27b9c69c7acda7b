"""What to show of a file before anything is written."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.catalog.system import AXES
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import format_to_read
from magna_proj.formats.base import Progress
from magna_proj.formats.table.block import Columns
from magna_proj.formats.table.blocks import first_block
from magna_proj.formats.table.crs_columns import giving_a_crs
from magna_proj.formats.table.pairs import Pair
from magna_proj.formats.table.reader import open_source
from magna_proj.formats.table.rows import as_text
from magna_proj.jobs.inspect import examine_all
from magna_proj.jobs.plots.sketch import Figure, Sketch
from magna_proj.jobs.records import Candidate, FileReport, LayerReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import open_table
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.messages import Message, axis_name, kind_of
from magna_proj.transform.options import Options

_ONLY_AS_LAYERS = (
    "drawing-flattened",
    "entities-off-map",
    "entities-unread",
    "entities-hidden",
    "layers-hidden",
    "insertions-far",
    "contours-closed",
)
"""What a drawing loses on its way to the map, and not on its way to another drawing."""
_ROWS = 4


class FirstRows(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    sheets: list[str]
    pair: Pair | None = None
    crs: Columns = ()
    """Those that together give each row's CRS, whether they are used or not."""

    def roles(self) -> dict[int, str]:
        """Return what each column of coordinates is taken for. Columns are counted from 0."""
        if self.pair is None:
            return {}
        if self.pair.in_one_cell:
            return dict.fromkeys(self.pair.east, Message("position"))
        east, north = map(axis_name, AXES[self.pair.kind][:2])
        return dict.fromkeys(self.pair.east, east) | dict.fromkeys(self.pair.north, north)

    def crs_option(self) -> tuple[str, str]:
        """Return the value of ``crs_column`` that takes those columns, and their headers."""
        numbers = ",".join(str(column + 1) for column in self.crs)
        return numbers, " + ".join(self.header[column] or str(column + 1) for column in self.crs)

    def axes(self) -> dict[str, str]:
        """Return the ``x`` and ``y`` that take these same columns. They are empty where those cannot be exchanged."""
        if self.pair is None or self.pair.shapes:
            return {}
        east, north = (",".join(str(column + 1) for column in axis) for axis in (self.pair.east, self.pair.north))
        if self.pair.in_one_cell:
            east, north = (f"{east}:1", f"{north}:2") if self.pair.east_first else (f"{east}:2", f"{north}:1")
        return {"x": east, "y": north}


@dataclass(frozen=True)
class Preview:
    report: Report
    figure: Figure
    table: FirstRows

    @property
    def lacks_crs(self) -> bool:
        """Some of it has coordinates, and nothing says what they are in."""
        return any(asks_for_crs(problem) for layer in self.report.layers for problem in layer.problems)

    @property
    def is_placed(self) -> bool:
        """Some of it has a CRS."""
        return any(layer.source or layer.place for layer in self.report.layers)

    @property
    def layers(self) -> list[str]:
        """What ``layer`` can take."""
        notes = [note for layer in self.report.layers for note in layer.notes if note.kind == "layer-choices"]
        own = [layer.name for layer in self.report.layers if layer.kind == "vector"]
        return list(notes[0].values["names"]) if notes else own

    @property
    def candidates(self) -> list[Candidate]:
        unplaced = (layer for layer in self.report.layers if not layer.source)
        return next((layer.candidates for layer in unplaced if layer.candidates), [])


def asks_for_crs(problem: Message) -> bool:
    return problem.kind == "problem" and kind_of(problem.values["message"]) == "no-crs"


def preview(
    path: Path, choices: Mapping[str, Any], clues: Clues | None = None, progress: Progress | None = None
) -> Preview:
    """``choices`` are keywords of ``reproject``."""
    form, sketch = format_to_read(path), Sketch()
    request = Request.among({**choices, "target": "wgs84", "progress": progress}, Options.among(choices))
    request = replace(request, clues=Clues.given(None, ()) if clues is None else clues)
    try:
        report = examine_all(path, request, sketch)
    except NothingToRead as error:  # its rows are still shown, so that the columns can be picked
        if form.kind != "table":
            raise
        layer = LayerReport(path.stem, kind="table", problems=[Message.of("problem", message=str(error))])
        report = Report([FileReport(str(path), layers=[layer])])
    for remarks in (report.files[0].losses, *(layer.notes for layer in report.layers)):
        remarks[:] = [remark for remark in remarks if remark.kind not in _ONLY_AS_LAYERS]
    rows = _first_rows(path, request) if form.kind == "table" else FirstRows([], [], [])
    return Preview(report, sketch.figure(), rows)


def _first_rows(path: Path, request: Request) -> FirstRows:
    try:
        reader = open_table(path, request)
        block, pair = reader.block, reader.choice.pair
    except MagnaError:
        block, pair = first_block(open_source(path, request.files), request.files), None
    rows = [[as_text(cell)[:60] for cell in row[: block.width]] for row in block.sample.cells[:_ROWS]]
    sheets = [block.source.name, *block.source.others] if block.source.others else []
    return FirstRows(block.names, rows, sheets, pair, giving_a_crs(block, pair.kind) if pair else ())
