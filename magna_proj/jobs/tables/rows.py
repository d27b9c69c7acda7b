"""Taking a table's rows through their transformations. A bad row stops the run, unless the user skips those."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Integers, Mask
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.choice import Choice, choose, choose_in_any_crs
from magna_proj.formats.table.columns import Column, coordinate_columns
from magna_proj.formats.table.crs_columns import row_systems
from magna_proj.formats.table.pairs import Wanted
from magna_proj.formats.table.reader import MovedRows, Points, Reader, open_reader
from magna_proj.formats.table.results import Results
from magna_proj.formats.table.rows import Faults
from magna_proj.jobs.account import with_jobs, with_place
from magna_proj.jobs.records import LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.heights import Heights, Need
from magna_proj.jobs.tables.ledger import Ledger
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks, kind_of, listing
from magna_proj.transform.job import Job
from magna_proj.transform.operation import Points as Vertices
from magna_proj.transform.plan import Plan


def open_table(path: Path, request: Request) -> Reader:
    system = request.source or request.default_source
    if system is None or request.files.crs_columns:  # whether it has coordinates at all comes before its lack of a CRS
        return open_reader(path, request.files, partial(_choose_by_rows, default=system))
    # Heights become ellipsoidal from those above sea level.
    height = headers.LEVELLED if request.transform.z_to == "ellipsoidal" else headers.ELLIPSOIDAL
    return open_reader(path, request.files, partial(choose, wanted=Wanted(system.kind, system, height=height)))


def _choose_by_rows(block: Block, default: System | None) -> Choice:
    """Take plane coordinates, if any of the first rows says that it is in a plane."""
    choice = choose_in_any_crs(block)
    if block.options.crs_columns and choice.pair and choice.pair.kind == "geographic":
        systems = row_systems(block, choice.crs, block.sample, default)
        if any(isinstance(system, System) and system.kind == "projected" for system in systems):
            return choose(block, Wanted("projected"))
    return choice


class RowRun:
    def __init__(self, reader: Reader, request: Request) -> None:
        self.reader, self.request = reader, request
        block, choice = reader.block, reader.choice
        self._by_row, self._default = bool(request.files.crs_columns), request.source or request.default_source
        self.has_shapes = bool(choice.pair and choice.pair.shapes)
        self._jobs: dict[str, Job] = {}
        if self._by_row:
            self._evidence = [Message.of("crs-by-row", columns=list(map(block.title, choice.crs)))]
            systems = row_systems(block, choice.crs, block.sample, self._default)
            named = [system for system in systems if isinstance(system, System)]
            first, *_ = map(self._job, named or [self._default or request.target])
        else:
            system, self._evidence, _ = request.read_as(None)
            first = self._job(system)
        self.target, self._changes_z = first.target, first.plan.changes_z
        self._spread = Spread(self.target if self._by_row else first.source)
        need = Need.NONE if self.has_shapes else _need_of_heights([job.plan for job in self._jobs.values()])
        self._heights = Heights(reader, need)
        self._ledger = Ledger(reader, None if self._by_row else first.source)
        self._rows_by_system: Counter[str] = Counter()

    def _job(self, system: System) -> Job:
        if system.label not in self._jobs:
            mixed = self.request.among_others or self._by_row
            self._jobs[system.label] = replace(self.request, among_others=mixed).job_in(system)
        return self._jobs[system.label]

    def columns(self) -> list[Column]:
        if self.has_shapes:
            return [Column("wkt_out", is_text=True)]
        return coordinate_columns(self.target.kind, with_z=self._changes_z, files=self.request.files)

    def results(self) -> Results:
        for moved in self.batches():
            if moved.shapes is None:
                yield moved.points, [moved.x, moved.y, moved.z] if self._changes_z else [moved.x, moved.y]
            else:
                decimals = 10 if self.target.kind == "geographic" else 4
                yield moved.points, [shapely.to_wkt(moved.shapes, rounding_precision=decimals)]

    def batches(self) -> Iterator[MovedRows]:
        """After a bad row that stops the run, the rest are still tried, to learn what advice is right."""
        ledger, skips, source = self._ledger, self.request.files.skip_bad_rows, self.reader.block.source
        for points in self.reader.batches():
            moved = self._move(points)
            if skips or not ledger.first_fault:
                yield moved
            self.request.tell_progress(source.name, source.fraction_read)
        if ledger.first_fault and not skips:
            raise ledger.refusal(may_skip=True)
        if 0 < ledger.counts["rows"] == ledger.emptied.count:
            fault = ledger.first_fault or Message("all are empty")
            raise MagnaError("no row has a position that can be transformed: {fault}", fault=fault)

    def _move(self, points: Points) -> MovedRows:
        faults, shapes = dict(points.faults), points.shapes if self.has_shapes else None
        (x, y, z), owner = self._vertices(points, faults)
        new = self._transform(points, (x, y, z), owner, faults)
        is_done = np.isin(np.arange(points.x.size), owner)
        is_done[owner[np.isnan(new[0])]] = False
        self._ledger.add(points, faults, is_done)
        if exhibits := self.request.exhibits:
            sizes, labels = np.unique(owner, return_counts=True)[1], partial(self.reader.labels, points.rows)
            exhibits.sketch.add(new[0], new[1], sizes, np.zeros(sizes.size, bool))
            exhibits.add_specimens(self.reader.block.source.name, (x, y, z), new, owner, labels)
        if shapes is not None:
            moved = np.nan_to_num(np.column_stack([axis for axis in new if axis is not None][: 2 if z is None else 3]))
            shapes = np.where(is_done, shapely.set_coordinates(shapes.copy(), moved), None)
        x, y, z = new if self._by_row else (np.where(np.isnan(new[0]), np.nan, x), y, z)
        self._spread.add_rows(
            x, y, z, owner, partial(self.reader.labels, points.rows), partial(self.reader.towns, points.rows)
        )
        return MovedRows(points, *new, shapes)

    def _vertices(self, points: Points, faults: Faults) -> tuple[Vertices, Integers]:
        """Return them with the row of each."""
        if self.has_shapes:
            if shapely.has_m(points.shapes).any():
                raise MagnaError(
                    "its geometries have M values, which are not read from text: convert it to .gpkg first"
                )
            has_z = shapely.has_z(points.shapes).any()
            axes, owner = shapely.get_coordinates(points.shapes, include_z=has_z, return_index=True)
            x, y, *heights = np.ascontiguousarray(axes.T)
            return (x, y, next(iter(heights), None)), owner
        unread: Faults = {}
        x, z = points.x.copy(), self._heights.read(points.rows, unread)
        faults |= {at: fault for at, fault in unread.items() if points.is_data[at] and at not in faults}
        x[list(faults)] = np.nan
        return (x, points.y, z), np.arange(x.size)

    def _transform(self, points: Points, vertices: Vertices, owner: Integers, faults: Faults) -> Vertices:
        """The first vertex that is refused is entered in ``faults``."""
        new = np.full((3, owner.size), np.nan)
        for job, where in self._groups(points, np.isfinite(vertices[0]), owner, faults):
            given: list[Any] = [None if axis is None else axis[where] for axis in vertices]
            result = job.run(*given, lenient=True)
            for axis, values in zip(new, result[:3], strict=True):
                axis[where] = values
            if np.isnan(result.x).any() and not self._ledger.first_fault:
                _explain(job, given, np.isnan(result.x), owner[where], faults)
        return new[0], new[1], None if vertices[2] is None and not self._changes_z else new[2]

    def _groups(self, points: Points, known: Mask, owner: Integers, faults: Faults) -> Iterator[tuple[Job, Any]]:
        """Each job, with the vertices that it takes."""
        if not self._by_row:
            yield next(iter(self._jobs.values())), np.flatnonzero(known)
            return
        systems = row_systems(self.reader.block, self.reader.choice.crs, points.rows, self._default)
        labels = np.full(len(systems), "", object)
        for position in np.unique(owner[known]).tolist():
            if isinstance(system := systems[position], System):
                labels[position] = self._job(system).source.label
                self._rows_by_system[system.named] += 1
            else:
                faults.setdefault(position, Message.of("row-crs-unknown", fault=str(system)))
        for label in set(labels) - {""}:
            yield self._jobs[label], np.flatnonzero(labels[owner] == label)

    def so_far(self) -> LayerReport:
        """Report the rows that it has been through."""
        block, height = self.reader.block, self._heights.title
        return LayerReport(
            block.source.name,
            kind="table",
            features=self._ledger.counts["rows"],
            evidence=self._evidence,
            columns=self.reader.choice.titles(block) | ({"z": height} if height else {}),
            systems=dict(self._rows_by_system),
            emptied=self._ledger.emptied,
        )

    def report(self, written: Remarks) -> LayerReport:
        """Report a finished run, with what writing it has shown."""
        jobs = [job for job in self._jobs.values() if job.tally.points] or list(self._jobs.values())
        report, of_rows = self.so_far(), self._ledger.remarks()
        report.notes = [*written.notes, *self.reader.block.source.notes, *of_rows.notes, *self._heights.notes()]
        report.warnings = [*written.warnings, *of_rows.warnings, *self._heights.doubts(jobs[0].plan)]
        report = with_jobs(replace(report, losses=written.losses), jobs, self.request)
        if self._ledger.bad.count:  # those rows have their warning
            report.warnings = [said for said in report.warnings if kind_of(said.values.get("remark")) != "left-empty"]
        return with_place(report, self._spread, jobs[0])

    def left_out_of_layer(self) -> Iterator[Message]:
        block, heights = self.reader.block, self.reader.choice.heights
        if heights and not self._heights.columns:
            yield Message.of("height-not-z", column=block.title(heights[0]), name=block.reference(heights[0]))
        if rows := sorted(row for kind, rows in self._ledger.aside.items() if kind != "rows-headers" for row in rows):
            yield Message.of("lost-notes", count=len(rows), names=listing(rows))


def _need_of_heights(plans: list[Plan]) -> Need:
    if plans[0].source.kind == "geocentric" or plans[0].geoid:
        return Need.NEEDED
    return Need.USEFUL if any(plan.geocentric or (plan.shifts and not plan.one_height) for plan in plans) else Need.NONE


def _explain(job: Job, vertices: list[Any], refused: Mask, owner: Integers, faults: Faults) -> None:
    """Points that the user asked to leave blank raise nothing."""
    try:
        x, y, z = vertices
        job.run(x[refused], y[refused], None if z is None else z[refused], counted=False)
    except CoordinateError as error:
        reason = error.reason
        if 3 * refused.sum() < refused.size:  # the CRS suits the other rows, so another is no remedy
            reason = Message("{reason} (most rows do fit, so mend this one)", reason=reason)
        faults.setdefault(int(owner[refused][error.index]), Message.of("of-the-row", clause=reason))
