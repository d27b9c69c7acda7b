"""Taking a table's rows through their transformations. A bad row stops the run, unless the user skips those."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import Kind, System
from magna_proj.errors import CoordinateError, MagnaError, NothingToRead
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.choice import open_positions
from magna_proj.formats.table.columns import Column, coordinate_columns
from magna_proj.formats.table.crs_columns import RowSystems, Watch
from magna_proj.formats.table.pairs import Wanted
from magna_proj.formats.table.positions import Positions
from magna_proj.formats.table.rows import Rows, is_empty
from magna_proj.formats.table.sense import POSSIBLE, Sense
from magna_proj.formats.table.table import Faults, at_row
from magna_proj.formats.table.totals import is_totals
from magna_proj.jobs.account import with_jobs, with_place
from magna_proj.jobs.records import Features, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.heights import Heights
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks
from magna_proj.transform.job import Job

_LAST_ROWS = 4


class MovedRows(NamedTuple):
    """The vertices of a batch of rows: one to a row, unless the rows hold ``shapes``."""

    rows: Rows
    x: Floats
    y: Floats
    z: Floats | None
    shapes: Any = None


def positions_in_any_crs(path: Path, options: FileOptions) -> Positions:
    """Return degrees where the table has them, else plane coordinates."""
    doubtful: list[Positions] = []
    errors: list[MagnaError] = []
    kinds: tuple[Kind, ...] = ("geographic", "projected")
    for kind in kinds:
        try:
            positions = open_positions(path, options, Wanted(kind), None)
        except MagnaError as error:
            errors.append(error)
            continue
        x, y = positions.vertices(positions.table.sample)
        if np.isfinite(x).any() and Sense(kind)(x, y)[np.isfinite(x)].mean() >= POSSIBLE:
            return positions
        doubtful.append(positions)
    if doubtful:
        return doubtful[0]
    # Columns that were found and are faulty tell more than finding none.
    faults = [error for error in errors if not isinstance(error, NothingToRead)]
    raise (faults or errors)[-1]


def open_table(path: Path, request: Request) -> Positions:
    system = request.source or request.default_source
    if system is None or request.files.crs_columns:
        # Whether it has coordinates at all comes before its lack of a CRS.
        return _for_crs_columns(path, request.files, system)
    return open_positions(path, request.files, Wanted(system.kind), system)


def _for_crs_columns(path: Path, options: FileOptions, default: System | None) -> Positions:
    """Plane coordinates, if any of the first rows is in a plane."""
    positions = positions_in_any_crs(path, options)
    if options.crs_columns and positions.kind == "geographic":
        systems = RowSystems(positions.table, default).of(positions.table.sample)
        if any(isinstance(system, System) and system.kind == "projected" for system in systems):
            return open_positions(path, options, Wanted("projected"), None)
    return positions


class RowRun:
    def __init__(self, positions: Positions, request: Request) -> None:
        self.positions, self.table, self.request = positions, positions.table, request
        default = request.source or request.default_source
        self._systems = RowSystems(self.table, default) if request.files.crs_columns else None
        self._jobs: dict[str, Job] = {}
        if self._systems:
            self._evidence = [Message.of("crs-by-row", columns=list(map(self.table.title, self._systems.columns)))]
            known = (system for system in self._systems.of(self.table.sample) if isinstance(system, System))
            self._watch, first = None, self._job(next(known, default or request.target))
            for named in known:
                self._job(named)
        else:
            system, self._evidence, _ = request.read_as(None)
            first = self._job(system)
            self._watch = Watch(self.table, first.source)
        self.target, self._changes_z = first.target, first.plan.changes_z
        self._spread = Spread(self.target if self._systems else first.source)
        self._heights = Heights(positions, [job.plan for job in self._jobs.values()])
        self._counts: Counter[str] = Counter()
        self._rows_by_system: Counter[str] = Counter()
        self._emptied, self._first_fault = Features(), ""
        self._notes: list[Message] = []

    def _job(self, system: System) -> Job:
        if system.label not in self._jobs:
            mixed = self.request.among_others or bool(self.request.files.crs_columns)
            self._jobs[system.label] = replace(self.request, among_others=mixed).job_in(system)
        return self._jobs[system.label]

    def columns(self) -> list[Column]:
        if self.positions.pair.shapes:
            return [Column("wkt_out", is_text=True)]
        return coordinate_columns(self.target.kind, with_z=self._changes_z, dms=self.request.files.dms)

    def results(self) -> Iterator[tuple[Rows, list[Any]]]:
        for moved in self._batches():
            if moved.shapes is not None:
                import shapely

                decimals = 10 if self.target.kind == "geographic" else 4
                yield moved.rows, [shapely.to_wkt(moved.shapes, rounding_precision=decimals)]
            elif self._changes_z:
                yield moved.rows, [moved.x, moved.y, moved.z]
            else:
                yield moved.rows, [moved.x, moved.y]

    def geometries(self) -> Iterator[tuple[Rows, Any]]:
        """As Arrow arrays of WKB."""
        import pyarrow as pa
        import shapely

        from magna_proj.formats.table.points import points_as_wkb

        self._notes += self._heights.unused()
        for moved in self._batches():
            if moved.shapes is None:
                yield moved.rows, points_as_wkb(moved.x, moved.y, moved.z)
            else:
                yield moved.rows, pa.array(shapely.to_wkb(moved.shapes, byte_order=1, flavor="iso"), pa.large_binary())

    def vertices(self) -> Iterator[tuple[Floats, Floats]]:
        return ((moved.x, moved.y) for moved in self._batches())

    def _batches(self) -> Iterator[MovedRows]:
        for rows in self.table.batches():
            if self._watch:
                self._watch.add(rows)
            yield self._move_shapes(rows) if self.positions.pair.shapes else self._move_points(rows)
            self.request.tell_progress(self.table.source.name, self.table.source.fraction_read)
        if 0 < self._counts["rows"] == self._emptied.count:
            raise MagnaError(
                "no row has a position that can be transformed: {fault}",
                fault=self._first_fault or Message("all are empty"),
            )

    def _move_points(self, rows: Rows) -> MovedRows:
        faults: Faults = {}
        z = self._heights.read(rows, faults)
        x, y = self.positions.read(rows, faults)
        totals = self._totals(rows, x, y, faults)
        x[totals] = y[totals] = np.nan
        owner = np.arange(x.size)
        moved = self._transform(rows, x, y, z, owner, faults)
        self._settle(rows, faults, np.flatnonzero(np.isnan(moved.x)), np.isnan(x), totals)
        if self._systems:
            x, y, z = moved.x, moved.y, moved.z
        self._spread.add_points(np.where(np.isnan(moved.x), np.nan, x), y, z, partial(self.table.labels, rows))
        return moved

    def _totals(self, rows: Rows, x: Floats, y: Floats, faults: Faults) -> list[int]:
        """Sought among the faulty rows and the last. One with a sound position must be the last with any."""
        known = np.flatnonzero(np.isfinite(x))
        suspects = sorted({*faults, *range(max(x.size - _LAST_ROWS, 1), x.size)})
        totals = [position for position in suspects if is_totals(rows.cells[position])]
        totals = [at for at in totals if np.isnan(x[at]) or self._sums_up(x, y, known[known < at], at)]
        for position in totals:
            faults.pop(position, None)
            self._notes.append(Message.of("totals-row", row=rows.numbers[position]))
        return totals

    def _sums_up(self, x: Floats, y: Floats, above: Integers, position: int) -> bool:
        """Its numbers are no position, or they are the sum or the mean of those above."""
        system = next(iter(self._jobs.values())).source
        if Sense(self.positions.kind, system)(x[[position]], y[[position]])[0] <= POSSIBLE:
            return True
        return bool(above.size > 1 and np.isclose(x[position], [x[above].sum(), x[above].mean()], 1e-5).any())

    def _move_shapes(self, rows: Rows) -> MovedRows:
        import shapely

        faults: Faults = {}
        shapes = self.positions.shapes(rows, faults)
        if shapely.has_m(shapes).any():
            raise MagnaError("its geometries have M values, which are not read from text: convert it to .gpkg first")
        points, owner = shapely.get_coordinates(shapes, include_z=bool(shapely.has_z(shapes).any()), return_index=True)
        x, y, *z = np.ascontiguousarray(points.T)
        moved = self._transform(rows, x, y, z[0] if z else None, owner, faults)
        blank = shapely.is_missing(shapes)
        new = np.column_stack([axis for axis in (moved.x, moved.y, moved.z) if axis is not None][: points.shape[1]])
        shapes = shapely.set_coordinates(shapes, np.where(np.isnan(moved.x)[:, None], points, new))
        shapes[owner[np.isnan(moved.x)]] = None
        self._settle(rows, faults, np.flatnonzero(shapely.is_missing(shapes)), blank, [])
        if self._systems:
            x, y = moved.x, moved.y
        features, sizes = np.unique(owner, return_counts=True)
        self._spread.add(np.where(np.isnan(moved.x), np.nan, x), y, features, sizes, partial(self.table.labels, rows))
        return moved._replace(shapes=shapes)

    def _transform(
        self, rows: Rows, x: Floats, y: Floats, z: Floats | None, owner: Integers, faults: Faults
    ) -> MovedRows:
        """``owner`` is the row of each vertex. A refused one is entered in ``faults``."""
        new = np.full((3, x.size), np.nan)
        with_z = False
        for job, where in self._groups(rows, np.isfinite(x), owner, faults):
            given = x[where], y[where], None if z is None else z[where]
            result = job.run(*given, lenient=True)
            new[0, where], new[1, where] = result.x, result.y
            if result.z is not None:
                new[2, where], with_z = result.z, True
            refused = np.flatnonzero(np.isnan(result.x) & ~np.isnan(given[0]))
            if refused.size and not (self._first_fault and self.request.files.skip_bad_rows):
                points = [None if axis is None else axis[refused] for axis in given]
                alone = 2 * refused.size < np.isfinite(result.x).sum()
                self._explain(job, points, owner[where][refused], faults, alone=bool(alone))
        return MovedRows(rows, new[0], new[1], new[2] if with_z or self._changes_z else None)

    def _explain(self, job: Job, points: list[Any], owner: Integers, faults: Faults, *, alone: bool) -> None:
        """Points that the user asked to leave blank raise nothing."""
        try:
            job.run(*points, counted=False)
        except CoordinateError as error:
            # Where the CRS suits the other rows, another is no remedy.
            reason = (
                Message("{reason} (most rows do fit, so mend this one)", reason=error.reason) if alone else error.reason
            )
            faults.setdefault(int(owner[error.index]), Message.of("of-the-row", clause=reason))

    def _groups(self, rows: Rows, known: Any, owner: Integers, faults: Faults) -> Iterator[tuple[Job, Any]]:
        """Each job, with the vertices that it takes."""
        if self._systems is None:
            yield next(iter(self._jobs.values())), slice(None)
            return
        systems = self._systems.of(rows)
        labels = np.full(len(systems), "", object)
        for position in np.unique(owner[known]).tolist():
            if isinstance(system := systems[position], System):
                labels[position] = self._job(system).source.label
                self._rows_by_system[system.label] += 1
            else:
                faults.setdefault(position, str(system))
        for label in set(labels) - {""}:
            yield self._jobs[label], np.flatnonzero(labels[owner] == label)

    def _settle(self, rows: Rows, faults: Faults, empty: Integers, blank: Any, totals: list[int]) -> None:
        """Stop at the first fault, or count the rows that are left without a position."""
        if faults and not self._first_fault:
            first = min(faults)
            self._first_fault = at_row(rows.numbers[first], faults[first])
            if not self.request.files.skip_bad_rows:
                raise MagnaError("{first_fault}; --skip-bad-rows leaves such rows empty", first_fault=self._first_fault)
        passed_by = {at for at in empty.tolist() if is_empty(rows.cells[at])} | set(totals)
        left = np.array([at for at in empty.tolist() if at not in passed_by], int)
        self._counts["rows"] += len(rows.cells) - len(passed_by)
        self._emptied.add(
            left, lambda where: [Message("row {number}", number=rows.numbers[at]) for at in where.tolist()]
        )
        unread = [at for at in left.tolist() if blank[at] and at not in faults]
        self._counts.update(blank=len(unread), skipped=left.size - len(unread) if self._first_fault else 0)

    def so_far(self) -> LayerReport:
        """Report the rows that it has been through."""
        return LayerReport(
            self.table.source.name,
            kind="table",
            features=self._counts["rows"],
            evidence=self._evidence,
            columns=self.table.used,
            systems=dict(self._rows_by_system),
            emptied=self._emptied,
            notes=self._notes,
        )

    def report(self, written: Remarks) -> LayerReport:
        """Report a finished run, with what writing it has shown."""
        positions, counts = self.positions, self._counts
        notes = self._notes + written.notes + self.table.source.notes + positions.notes + self._heights.notes()
        warnings = written.warnings + positions.warnings + self._heights.warnings
        if self._watch:
            warnings += self._watch.warnings()
        if positions.fallen_back:
            notes.append(Message.of("rows-verbatim", count=positions.fallen_back))
        if counts["blank"]:
            notes.append(Message.of("rows-blank", count=counts["blank"]))
        if counts["skipped"]:
            warnings.append(Message.of("rows-skipped", count=counts["skipped"], fault=self._first_fault))
        jobs = [job for job in self._jobs.values() if job.tally.points] or list(self._jobs.values())
        report = replace(self.so_far(), notes=notes, warnings=warnings, losses=written.losses)
        return with_place(with_jobs(report, jobs, self.request), self._spread, jobs[0])
