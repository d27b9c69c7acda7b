"""What to show of a file before anything is written, and the choices made about it."""

import contextlib
import os
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import resolve
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import format_to_read
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.rows import as_text
from magna_proj.formats.table.table import Table
from magna_proj.jobs.inspect import examine_all
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import Candidate, FileReport, LayerReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import positions_in_any_crs
from magna_proj.messages import Message

_ONLY_AS_LAYERS = ("drawing-flattened", "entities-off-map", "entities-unread")
"""What a drawing loses on its way to the map, and not on its way to another drawing."""
_ROWS = 5
_MOST_VERTICES = 6000
_LAYERS = [".shp", ".gpkg", ".gdb", ".geojson", ".kml", ".dxf"]
_OUTPUTS = {"vector": _LAYERS, "table": [".xlsx", ".csv", *_LAYERS], "raster": [".tif"]}


@dataclass
class Choices:
    """Each is an option of ``reproject``."""

    source: str | None = None
    x: int | None = None
    y: int | None = None
    z: int | None = None
    sheet: str | None = None
    layer: str | None = None
    hemisphere: str | None = None
    region: str | None = None
    skip_bad_rows: bool = False

    def table(self) -> FileOptions:
        columns = {"x": self.x, "y": self.y, "z": self.z}
        return FileOptions(columns=columns, sheet=self.sheet, hemisphere=self.hemisphere)

    def keywords(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}


@dataclass
class Preview:
    report: Report
    outputs: list[str]
    """The extensions that it can be written with; the likeliest first."""
    lines: list[Floats] = field(default_factory=list)
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """With ``lines``, a thinned sample in longitude and latitude."""
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    taken: list[int] = field(default_factory=list)
    """The columns of coordinates, counted from 0."""
    sheets: list[str] = field(default_factory=list)

    @property
    def lacks_crs(self) -> bool:
        return not any(layer.datum or layer.place for layer in self.report.layers)

    @property
    def candidates(self) -> list[Candidate]:
        return next(
            ([c for c in each.candidates if not c.swapped] for each in self.report.layers if each.candidates), []
        )


def preview(path: Path, choices: Choices) -> Preview:
    form, sketch = format_to_read(path), Sketch()
    options = choices.table()
    source = resolve(choices.source) if choices.source else None
    request = Request(target=resolve("wgs84"), source=source, layer=choices.layer, table=options)
    own = path.suffix.lower() if form.writable else form.successor
    try:
        report = examine_all(path, request, sketch)
    except NothingToRead as error:  # its rows are still shown, so that the columns can be picked
        if form.kind != "table":
            raise
        layer = LayerReport(path.stem, kind="table", problems=[Message.of("problem", message=str(error))])
        report = Report([FileReport(str(path), layers=[layer])])
    found = Preview(report, list(dict.fromkeys([own, *_OUTPUTS[form.kind]])))
    for remarks in (report.files[0].losses, *(layer.notes for layer in report.layers)):
        remarks[:] = [each for each in remarks if each.kind not in _ONLY_AS_LAYERS]
    _enter_sample(found, sketch)
    if form.kind == "table":
        _enter_table(found, path, options)
    return found


def _enter_sample(found: Preview, sketch: Sketch) -> None:
    for (_, is_single), pieces in sketch.pieces.items():
        vertices = np.concatenate(pieces)
        gaps = np.isnan(vertices[:, 0])
        if is_single:
            points = vertices[~gaps]
            found.points = np.concatenate([found.points, points[:: 1 + len(points) // (_MOST_VERTICES // 4)]])
            continue
        lines = [each[np.isfinite(each[:, 0])] for each in np.split(vertices, np.flatnonzero(gaps))]
        lines = [each for each in lines[:: 1 + len(lines) // (_MOST_VERTICES // 8)] if each.size]
        most = _MOST_VERTICES // max(len(lines), 1)
        found.lines += [np.vstack([each[:: 1 + len(each) // (most + 8)], each[-1:]]) for each in lines]


def _enter_table(found: Preview, path: Path, options: FileOptions) -> None:
    table, titles = Table(path, options), list(found.report.layers[0].columns.values())
    with contextlib.suppress(MagnaError):
        positions = positions_in_any_crs(path, options)
        table, found.taken = positions.table, [*positions.pair.x, *positions.pair.y]
    by_role = ([each for each in range(table.width) if table.title(each) in title] for title in titles[:2])
    found.taken = [column for columns in by_role for column in columns] or found.taken
    found.header = table.header
    found.rows = [[as_text(cell)[:60] for cell in row[: table.width]] for row in table.sample.cells[:_ROWS]]
    found.sheets = [table.source.name, *table.source.others] if table.source.others else []


def command_line(command: str, files: list[str], options: dict[str, Any]) -> str:
    """The ``magna`` command that does the same, for this system's terminal."""
    words = ["magna", command, *(f"./{name}" if name.startswith("-") else name for name in files)]
    for name, value in options.items():
        flag = {"source": "from", "crs": "from", "target": "to"}.get(name, name.replace("_", "-"))
        words += [] if not value else [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
