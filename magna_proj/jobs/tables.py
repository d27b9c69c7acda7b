"""Reprojecting a table of coordinates."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats import format_to_write
from magna_proj.formats.table import headers
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.positions import Positions, height_column
from magna_proj.formats.table.results import write_table
from magna_proj.formats.table.rows import Rows, is_empty
from magna_proj.formats.table.table import Faults, Table
from magna_proj.jobs.account import finding_problems, record, wants_candidates
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.report import MOST_NAMED, FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.remarks import Remark
from magna_proj.transform.job import Job
from magna_proj.transform.operation import Points


class PointReader:
    """The points of a table's rows. A row that cannot be read stops the run, unless the user skips those."""

    def __init__(self, table: Table, job: Job) -> None:
        self.table, plan = table, job.plan
        self.positions = Positions(table, job.source.kind)
        required = job.source.kind == "geocentric" or bool(plan.geoid)
        useful = plan.geocentric or (plan.shifts and not plan.one_height)
        wanted = required or useful or table.options.columns.get("z") is not None
        self.z = height_column(table, job.source.kind, required=required) if wanted else None
        already = headers.ELLIPSOIDAL if plan.options.z_to == "ellipsoidal" else headers.LEVELLED
        self._doubts = []
        if plan.geoid and self.z is not None and replace(already, exact="").strength(table.header[self.z]):
            self._doubts.append(Remark("height-already", column=table.title(self.z), height=plan.options.z_to))
        self._skipped: dict[int, str] = {}
        self._blank: set[int] = set()

    def read(self, rows: Rows) -> Points:
        faults: Faults = {}
        z = None if self.z is None else self.table.numbers(rows, self.z, faults)
        x, y = self.positions.read(rows, faults)
        for position in sorted(faults):
            if not self.table.options.skip_bad_rows:
                raise MagnaError(f"row {rows.numbers[position]}, {faults[position]}; --skip-bad-rows leaves it empty")
            self._skipped[rows.numbers[position]] = faults[position] if not self._skipped else ""
        empty = np.flatnonzero(np.isnan(x)).tolist()
        self._blank.update(rows.numbers[i] for i in empty if i not in faults and not is_empty(rows.cells[i]))
        return x, y, z

    def record(self, report: LayerReport) -> None:
        report.columns = self.table.used
        report.notes += self.positions.notes
        report.warnings += self._doubts
        if self._blank:
            report.notes.append(Remark("rows-blank", count=len(self._blank)))
        if self._skipped:
            row, fault = next(iter(self._skipped.items()))
            report.warnings.append(Remark("rows-skipped", count=len(self._skipped), row=row, fault=fault))
        rows = sorted(self._blank | set(self._skipped))
        report.emptied.count += len(rows)
        report.emptied.names = [*report.emptied.names, *(f"row {row}" for row in rows[:MOST_NAMED])][:MOST_NAMED]


def open_table(path: Path, request: Request, report: LayerReport) -> tuple[Job, PointReader]:
    table = Table(path, request.table)
    report.name = table.source.name
    if not (request.source or request.default_source):
        # Whether it has coordinates at all comes before its lack of a CRS.
        degrees = all(table.matching(role) for role in headers.DEGREES[0])
        Positions(table, "geographic" if degrees else "projected")
        report.columns = table.used
    job = request.job_for(None, report)
    return job, PointReader(table, job)


def transformed(
    reader: PointReader, job: Job, request: Request, report: LayerReport, spread: Spread
) -> Iterator[tuple[Rows, list[Floats]]]:
    table = reader.table
    for rows in table.batches():
        x, y, z = reader.read(rows)
        try:
            result = job.run(x, y, z, lenient=table.options.skip_bad_rows)
        except CoordinateError as error:
            raise MagnaError(f"row {rows.numbers[error.index]} {error.reason}") from None
        refused = np.flatnonzero(np.isnan(result.x) & ~np.isnan(x)).tolist()
        spread.add_points(np.where(np.isnan(result.x), np.nan, x), y, z, partial(table.labels, rows))
        report.emptied.count += len(refused)
        report.emptied.names += [f"row {rows.numbers[i]}" for i in refused[: MOST_NAMED - len(report.emptied.names)]]
        report.features += len(rows.cells) - sum(is_empty(rows.cells[i]) for i in np.flatnonzero(np.isnan(x)))
        request.tell_progress(report.name, table.source.fraction_read)
        with_z = job.plan.changes_z and result.z is not None
        yield rows, [each for each in (result.x, result.y, result.z if with_z else None) if each is not None]


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    report = LayerReport(path.stem, kind="table")
    job, reader = open_table(path, request, report)
    table = reader.table
    if format_to_write(output).kind == "vector":
        from magna_proj.formats.table.points import as_layer
        from magna_proj.formats.vector.layer import Dataset
        from magna_proj.jobs.layers import write_dataset

        dataset = Dataset([as_layer(table, reader.read)], table.source.losses)
        done = write_dataset(dataset, path, output, replace(request, source=job.source))
        reader.record(done.layers[0])
        return done
    columns = coordinate_columns(job.target.kind, with_z=job.plan.changes_z, dms=request.table.dms)
    spread = Spread(job.source)
    results = transformed(reader, job, request, report, spread)
    names = write_table(table, output, columns, results, overwrite=request.overwrite)
    report.notes.append(Remark("result-columns", names=names))
    reader.record(report)
    record(report, job, spread)
    return FileReport(str(path), str(output), layers=[report], losses=table.source.losses)


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    count = sum(not is_empty(row) for rows in Table(path, request.table).batches() for row in rows.cells)
    report = LayerReport(path.stem, kind="table")
    with finding_problems(report):
        job, reader = open_table(path, replace(request, table=replace(request.table, skip_bad_rows=True)), report)
        spread = Spread(job.source)
        for _, (lon, lat, *_z) in transformed(reader, job, request, report, spread):
            sketch.add(lon, lat, np.ones(lon.size, int), np.zeros(lon.size, bool))
        reader.record(report)
        record(report, job, spread)
    if wants_candidates(report, request):
        with finding_problems(report):
            table, spread = Table(path, request.table), Spread()
            positions = Positions(table, "geographic" if all(map(table.matching, headers.DEGREES[0])) else "projected")
            for rows in table.batches():
                spread.add_points(*positions.read(rows, {}), None, partial(table.labels, rows))
            enter_candidates(report, spread, request.clues)
    report.features = count
    return FileReport(str(path), layers=[report])
