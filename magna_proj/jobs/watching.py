"""What a format is handed to move a layer, and what the job learns as that goes on."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from magna_proj.arrays import Floats, Placed
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError
from magna_proj.formats.vector.layer import Heading
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.jobs.account import with_jobs, with_place
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import Features, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message
from magna_proj.transform.job import Job


class Motion(Protocol):
    """What moves the vertices: a ``Job``, or a journey in time."""

    source: System
    target: System

    @property
    def threads(self) -> int: ...

    def move(
        self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False, counted: bool = True
    ) -> Placed: ...

    def warnings(self, noun: str) -> list[Message]: ...


class Watcher:
    """It is told of each batch of one layer."""

    def __init__(self, layer: Heading, motion: Motion, request: Request, sketch: Sketch | None = None) -> None:
        self.spread = Spread(motion.source)
        self.crossing, self.emptied, self.invalid = Features(), Features(), Features()
        self._layer, self._motion, self._request = layer, motion, request
        self._sketch = request.exhibits.sketch if request.exhibits else sketch
        self._done = self._unchecked = 0

    def mover(self, metres_per_z: float = 1) -> Mover:
        motion, request = self._motion, self._request

        def in_metres(z: Floats | None) -> Floats | None:
            """As the datum shift takes a height. Z itself stays in its unit."""
            return z if z is None or metres_per_z == 1 else z * metres_per_z

        def move(x: Floats, y: Floats, z: Floats | None) -> Placed:
            try:
                return motion.move(x, y, in_metres(z), lenient=request.files.skip_bad_rows)
            except CoordinateError as error:
                way_on = Message("--skip-bad-rows leaves such features empty")
                raise CoordinateError(error.reason + "; " + way_on, error.index) from None

        def probe(x: Floats, y: Floats, z: Floats | None) -> Placed:
            return motion.move(x, y, in_metres(z), lenient=True, counted=False)

        changes_z = request.changes_z(motion.source, motion.target)
        return Mover(
            move=move, changes_z=changes_z, threads=motion.threads, watch=self._watch, probe=probe, source=motion.source
        )

    def _watch(self, outcome: Outcome) -> None:
        moved, runs = outcome.moved, outcome.runs
        self.crossing.add(moved.crossing, outcome.labels)
        self.emptied.add(moved.emptied, outcome.labels)
        self.invalid.add(outcome.invalid, outcome.labels)
        x, y = moved.given
        if moved.emptied.size:
            x = np.where(np.isnan(moved.x), np.nan, x)
        self.spread.add(x, y, runs.feature, runs.size, outcome.labels, outcome.towns)
        if self._sketch:
            self._sketch.add(moved.x, moved.y, runs.size, np.isin(runs.feature, moved.crossing))
        if exhibits := self._request.exhibits:
            owner = np.repeat(runs.feature, runs.size)
            exhibits.add_specimens(self._layer.name, (*moved.given, moved.given_z), moved[:3], owner, outcome.labels)
        self._done += outcome.features
        self._unchecked += outcome.unchecked
        self._request.tell_progress(self._layer.name, self._done / max(self._layer.count, 1))

    def report(self, start: LayerReport) -> LayerReport:
        """Add all that it has learnt to what was known of the layer."""
        report = replace(start, crossing=self.crossing, emptied=self.emptied, invalid=self.invalid)
        if self._unchecked:
            report.notes = [*report.notes, Message.of("curves-unchecked", count=self._unchecked)]
        job = self._motion if isinstance(self._motion, Job) else None
        if job:
            report = with_jobs(report, [job], self._request)
        else:
            report.warnings = report.warnings + self._motion.warnings("vertex")
        report = with_place(report, self.spread, job)
        if self.invalid.count:
            report.warnings.append(Message.of("became-invalid", count=self.invalid.count, names=str(self.invalid)))
        return report
