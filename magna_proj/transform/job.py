"""A plan made ready to run: batch after batch, with one account of them all."""

import contextlib
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from magna_proj.arrays import Floats, Placed
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError
from magna_proj.messages import Message, counted
from magna_proj.storage import PathLike
from magna_proj.transform import steps
from magna_proj.transform.disputes import Sample, compare_borders, warn_of_borders
from magna_proj.transform.explanation import explain
from magna_proj.transform.fast import fast_route
from magna_proj.transform.fit_checks import fit_doubts
from magna_proj.transform.options import DEFAULTS, Options
from magna_proj.transform.parallel import allowed_cpus, run_chunks
from magna_proj.transform.plan import Plan
from magna_proj.transform.route import Route
from magna_proj.transform.tally import Result, Tally
from magna_proj.transform.writing import pipeline_steps


class Job:
    """It issues no warnings: ``warnings()`` lists them at the end. ``Transformer`` is its public face."""

    def __init__(self, source: CRSLike, target: CRSLike, options: Options = DEFAULTS, wary: bool = True) -> None:
        """``wary`` is for data whose CRS is only a label on a file: see ``Guards``."""
        self.plan = Plan(resolve(source), resolve(target), options)
        self.source, self.target = self.plan.shown
        self.doubts = [*self.plan.doubts, *fit_doubts(self.plan)]
        """What the user should hear before any point is transformed."""
        self.route = Route(self.plan, wary=wary)
        self.tally = Tally()
        """Of all the arrays that it has transformed so far."""
        self.sample = Sample()
        self.region_names = list(dict.fromkeys(self.route.region_of_zone))
        self._region_of_zone = np.array([*map(self.region_names.index, self.route.region_of_zone), -1], dtype=np.int8)
        self._runner = fast_route(self.route) if options.fast else self.route
        self._wary, self._lock = wary, threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """It is built anew in the other process, whose working folder may differ."""
        options = self.plan.options
        if self.plan.geoid:
            options = replace(options, geoid=self.plan.geoid.path.resolve())
        return Job, (self.source, self.target, options, self._wary)

    @property
    def threads(self) -> int:
        return self.plan.options.threads or allowed_cpus()

    def run(
        self,
        x: Floats,
        y: Floats,
        z: Floats | None = None,
        *,
        lenient: bool = False,
        threads: int = 0,
        counted: bool = True,
    ) -> Result:
        """Transform flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        third = z is not None or self.plan.target.kind == "geocentric"
        result = run_chunks(self._runner, x, y, z, threads=threads or self.threads, lenient=lenient, third=third)
        if counted:
            with self._lock:
                self.tally.add(result.tally)
                self.sample.add(x, y, z, result.x)
        return result

    def move(self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False, counted: bool = True) -> Placed:
        """The function on arrays that a format is given. It keeps to one thread, as a format runs it on several."""
        result = self.run(x, y, z, lenient=lenient, threads=1, counted=counted)
        return Placed(result.x, result.y, result.z, self._region_of_zone[result.zones])

    def warnings(self, noun: str = "point") -> list[Message]:
        return [*self.doubts, *self.tally.warnings(noun)]

    def disputes(self, noun: str = "point") -> list[Message]:
        """Say for how many of its points IGAC's map sheets would give another result."""
        with self._lock:
            return compare_borders(self.plan, self.sample, counted(self.tally.points + self.sample.singles, noun))

    def explain(self) -> str:
        has_run = self.tally.points or self.sample.singles
        return explain(self.plan, self.disputes() if has_run else warn_of_borders(self.plan))

    def pipeline(self, region: str | None, *, use_z: bool = False) -> str:
        """Return the PROJ text for one region; without one, on the national grid where regions play a part."""
        chain, _ = pipeline_steps(self.plan, region, None, use_z=use_z)
        return steps.to_text(chain)

    def pipelines(self) -> dict[str, str]:
        """Return the PROJ text of each region used so far that has one; under "all" where regions play no part."""
        regions = dict.fromkeys(zone.region for zone in self.tally.zones) if self.plan.shifts else [None]
        texts = {}
        for region in regions:
            with contextlib.suppress(MagnaError):
                texts[region or "all"] = self.pipeline(region, use_z=self.tally.with_z > 0)
        return texts


def undulations(crs: CRSLike, x: Floats, y: Floats, geoid: PathLike) -> tuple[Floats, list[Message]]:
    """Return the geoid's height at each point, and what there is to say of the points."""
    job = Job(crs, "magna", Options(geoid=geoid, z_to="ellipsoidal"))
    heights = job.run(x, y, np.zeros(x.size)).z
    assert heights is not None
    return heights, [warning for warning in job.warnings() if warning.kind != "geoid-alone"]
