"""Reprojecting and examining a table of coordinates."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from magna_proj.formats import format_to_write
from magna_proj.formats.table.blocks import first_block, parts
from magna_proj.formats.table.choice import choose_in_any_crs
from magna_proj.formats.table.headers import LONGITUDE
from magna_proj.formats.table.positions import read_vertices
from magna_proj.formats.table.reader import open_reader, open_source
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import is_empty
from magna_proj.jobs.account import as_problems, inspected
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import RowRun, open_table
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    run = RowRun(open_table(path, request), request)
    if format_to_write(output).kind == "vector":
        from magna_proj.formats.table.points import as_layer
        from magna_proj.jobs.layers import write_moved

        with as_layer(run.reader, run.batches()) as layer:
            written = write_moved(layer, output, run.target, overwrite=request.files.overwrite)
        for remarks, more in zip(written, Remarks.among(run.left_out_of_layer()), strict=True):
            remarks += more
    else:
        names = write_table(run.reader, output, run.columns(), run.results())
        written = Remarks([Message.of("result-columns", names=names)], [], [])
        renamed = [
            f"{asked} → {name}" for asked, name in zip(request.files.names, names, strict=False) if asked != name
        ]
        if renamed and not run.has_shapes:
            written.warnings.append(Message.of("names-taken", names=renamed))
    return FileReport(str(path), str(output), layers=[run.report(written)], losses=run.reader.block.source.losses)


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    request = replace(request, files=replace(request.files, skip_bad_rows=True))
    report = LayerReport(path.stem, kind="table")
    with as_problems() as problems:
        reader = open_table(path, request)
        report = LayerReport(reader.block.source.name, kind="table", columns=reader.choice.titles(reader.block))
        run = RowRun(reader, request)
        try:
            for moved in run.batches():
                sketch.add(moved.x, moved.y, np.ones(moved.x.size, int), np.zeros(moved.x.size, bool))
        finally:
            report = run.so_far()
        report = run.report(Remarks([], [], []))
    report = inspected(report, problems, request, partial(_seek_candidates, path, request))
    if not report.features:
        block = first_block(open_source(path, request.files), request.files)
        report.features = sum(not is_empty(row) for part in parts(block) for row in part.rows.cells)
    return FileReport(str(path), layers=[report])


def _seek_candidates(path: Path, request: Request, report: LayerReport) -> None:
    reader, spread = open_reader(path, request.files, choose_in_any_crs), Spread()
    assert reader.choice.pair
    report.features = 0
    for points in reader.batches():
        rows = points.rows.take(np.flatnonzero(points.is_data).tolist())
        report.features += len(rows.cells)
        x, y = read_vertices(reader.block, reader.choice.pair, rows, {})
        owner = np.zeros(x.size, int) if reader.choice.pair.shapes else np.arange(x.size)
        spread.add_rows(x, y, None, owner, partial(reader.labels, rows), partial(reader.towns, rows))
    headed_as_degrees = reader.choice.position[0] in reader.block.matching(LONGITUDE)
    enter_candidates(report, spread, request.clues, headed_as_degrees=headed_as_degrees)
