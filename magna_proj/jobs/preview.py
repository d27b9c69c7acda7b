"""What to show of a file before anything is written."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import resolve, resolve_optional
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import format_to_read
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.blocks import first_block
from magna_proj.formats.table.reader import open_source
from magna_proj.formats.table.rows import as_text
from magna_proj.jobs.inspect import examine_all
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import Candidate, FileReport, LayerReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import open_table
from magna_proj.messages import Message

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
_ROWS = 5
_MOST_VERTICES = 6000
_LAYERS = [".shp", ".gpkg", ".gdb", ".geojson", ".kml", ".dxf"]
_OUTPUTS = {"vector": _LAYERS, "table": [".xlsx", ".csv", *_LAYERS], "raster": [".tif"]}


class FirstRows(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    taken: list[int]
    """The columns of coordinates, counted from 0."""
    sheets: list[str]


@dataclass(frozen=True)
class Preview:
    report: Report
    outputs: list[str]
    """The extensions that it can be written with; the likeliest first."""
    lines: list[Floats]
    points: Floats
    """With ``lines``, a thinned sample in longitude and latitude."""
    table: FirstRows

    @property
    def lacks_crs(self) -> bool:
        return not any(layer.datum or layer.place for layer in self.report.layers)

    @property
    def candidates(self) -> list[Candidate]:
        first = next((layer.candidates for layer in self.report.layers if layer.candidates), [])
        return [candidate for candidate in first if not candidate.swapped]


def preview(path: Path, choices: Mapping[str, Any]) -> Preview:
    """``choices`` are keywords of ``reproject``."""
    form, sketch = format_to_read(path), Sketch()
    options = replace(FileOptions.among(choices), skip_bad_rows=False)
    request = Request(target=resolve("wgs84"), source=resolve_optional(choices.get("source")), files=options)
    try:
        report = examine_all(path, request, sketch)
    except NothingToRead as error:  # its rows are still shown, so that the columns can be picked
        if form.kind != "table":
            raise
        layer = LayerReport(path.stem, kind="table", problems=[Message.of("problem", message=str(error))])
        report = Report([FileReport(str(path), layers=[layer])])
    for remarks in (report.files[0].losses, *(layer.notes for layer in report.layers)):
        remarks[:] = [remark for remark in remarks if remark.kind not in _ONLY_AS_LAYERS]
    outputs = dict.fromkeys([path.suffix.lower() if form.writable else form.successor, *_OUTPUTS[form.kind]])
    rows = _first_rows(path, request) if form.kind == "table" else FirstRows([], [], [], [])
    return Preview(report, list(outputs), *_thinned(sketch), rows)


def _thinned(sketch: Sketch) -> tuple[list[Floats], Floats]:
    """Return its lines and its points."""
    all_lines, all_points = [], [np.empty((0, 2))]
    for (_, is_single), pieces in sketch.pieces.items():
        vertices = np.concatenate(pieces)
        gaps = np.isnan(vertices[:, 0])
        if is_single:
            all_points.append(_at_most(vertices[~gaps], _MOST_VERTICES // 4))
            continue
        lines = [line[np.isfinite(line[:, 0])] for line in np.split(vertices, np.flatnonzero(gaps))]
        lines = [line for line in _at_most(lines, _MOST_VERTICES // 8) if line.size]
        most = _MOST_VERTICES // max(len(lines), 1) + 8
        all_lines += [np.vstack([_at_most(line, most), line[-1:]]) for line in lines]
    return all_lines, np.concatenate(all_points)


def _at_most(items: Any, most: int) -> Any:
    return items[:: 1 + len(items) // most]


def _first_rows(path: Path, request: Request) -> FirstRows:
    try:
        reader = open_table(path, request)
        block, taken = reader.block, list(reader.choice.position)
    except MagnaError:
        block, taken = first_block(open_source(path, request.files), request.files), []
    rows = [[as_text(cell)[:60] for cell in row[: block.width]] for row in block.sample.cells[:_ROWS]]
    sheets = [block.source.name, *block.source.others] if block.source.others else []
    return FirstRows(block.names, rows, taken, sheets)


def command_line(command: str, files: list[str], options: dict[str, Any]) -> str:
    """The ``magna`` command that does the same, for this system's terminal."""
    words = ["magna", command, *(f"./{name}" if name.startswith("-") else name for name in files)]
    for name, value in options.items():
        flag = {"source": "from", "target": "to"}.get(name, name.replace("_", "-"))
        if value:
            words += [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
