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
from magna_proj.jobs.account import finding_problems, wants_candidates
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import RowRun, positions_in_any_crs, start_run
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    report = LayerReport(path.stem, kind="table")
    run = start_run(path, request, report)
    if format_to_write(output).kind == "vector":
        _write_layer(run, output)
    else:
        names = write_table(run.table, output, run.columns(), run.results(), overwrite=request.overwrite)
        report.notes.append(Message.of("result-columns", names=names))
    run.record()
    return FileReport(str(path), str(output), layers=[report], losses=run.table.source.losses)


def _write_layer(run: RowRun, output: Path) -> None:
    from magna_proj.formats.table.points import as_layer
    from magna_proj.jobs.layers import write_moved

    with as_layer(run.table, run.geometries()) as layer:
        write_moved(layer, output, run.target, overwrite=run.request.overwrite)
    run.report.losses += layer.losses
    run.report.notes += layer.notes
    run.report.warnings += layer.warnings


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    report = LayerReport(path.stem, kind="table")
    request = replace(request, table=replace(request.table, skip_bad_rows=True))
    table = None
    with finding_problems(report):
        run = start_run(path, request, report)
        table = run.table
        for lon, lat in run.vertices():
            sketch.add(lon, lat, np.ones(lon.size, int), np.zeros(lon.size, bool))
        run.record()
    if wants_candidates(report, request):
        with finding_problems(report):
            positions, spread = positions_in_any_crs(path, request.table), Spread()
            table = positions.table
            for rows in table.batches():
                spread.add_points(*positions.vertices(rows), None, partial(table.labels, rows))
            degrees = positions.pair.x[0] in table.matching(LONGITUDE)
            enter_candidates(report, spread, request.clues, headed_as_degrees=degrees)
    table = table or Table(path, request.table)
    report.features = sum(not is_empty(row) for rows in table.batches() for row in rows.cells)
    return FileReport(str(path), layers=[report])
