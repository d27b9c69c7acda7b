"""Reprojecting and examining a table of coordinates."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from magna_proj.formats import format_to_write
from magna_proj.formats.table.headers import LONGITUDE
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import is_empty
from magna_proj.formats.table.table import Table
from magna_proj.jobs.account import as_problems, inspected
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import RowRun, open_table, positions_in_any_crs
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    run = RowRun(open_table(path, request), request)
    if format_to_write(output).kind == "vector":
        from magna_proj.formats.table.points import as_layer
        from magna_proj.jobs.layers import write_moved

        with as_layer(run.table, run.geometries()) as layer:
            written = write_moved(layer, output, run.target, overwrite=request.files.overwrite)
    else:
        names = write_table(run.table, output, run.columns(), run.results())
        written = Remarks([Message.of("result-columns", names=names)], [], [])
    return FileReport(str(path), str(output), layers=[run.report(written)], losses=run.table.source.losses)


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    request = replace(request, files=replace(request.files, skip_bad_rows=True))
    report, tables = LayerReport(path.stem, kind="table"), []

    def seek_candidates(report: LayerReport) -> None:
        positions, spread = positions_in_any_crs(path, request.files), Spread()
        tables.append(table := positions.table)
        for rows in table.batches():
            spread.add_points(*positions.vertices(rows), None, partial(table.labels, rows))
        enter_candidates(
            report, spread, request.clues, headed_as_degrees=positions.pair.x[0] in table.matching(LONGITUDE)
        )

    with as_problems() as problems:
        positions = open_table(path, request)
        report = LayerReport(positions.table.source.name, kind="table", columns=positions.table.used)
        run = RowRun(positions, request)
        tables.append(run.table)
        try:
            for lon, lat in run.vertices():
                sketch.add(lon, lat, np.ones(lon.size, int), np.zeros(lon.size, bool))
        finally:
            report = run.so_far()
        report = run.report(Remarks([], [], []))
    report = inspected(report, problems, request, seek_candidates)
    table = tables[-1] if tables else Table(path, request.files)
    report.features = sum(not is_empty(row) for rows in table.batches() for row in rows.cells)
    return FileReport(str(path), layers=[report])
