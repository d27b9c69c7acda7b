"""A Transformer as the rest of the package uses it: batch after batch, with one account of them all."""

import threading
import warnings
from typing import Unpack

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, MagnaWarning
from magna_proj.transform import steps
from magna_proj.transform.options import Keywords
from magna_proj.transform.parallel import allowed_cpus
from magna_proj.transform.tally import Result, Tally
from magna_proj.transform.transformer import Transformer
from magna_proj.transform.writing import pipeline_steps


class Job:
    """It issues no warnings: ``warnings()`` lists them at the end."""

    def __init__(self, source: CRSLike, target: CRSLike, **keywords: Unpack[Keywords]) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MagnaWarning)
            self.transformer = Transformer(source, target, **keywords)
        self.transformer._route.guards.distrust_source()
        self.plan = self.transformer._plan
        self.source, self.target = self.plan.source, self.plan.target
        self.threads = self.plan.options.threads or allowed_cpus()
        self.tally = Tally()
        self._lock = threading.Lock()
        shift = self.transformer._route.seamed
        zones = shift.zones if shift else []
        self.regions = list(dict.fromkeys(zone.region for zone in zones))
        self._region_of_zone = np.array([*(self.regions.index(zone.region) for zone in zones), -1], dtype=np.int8)

    def run(self, x: Floats, y: Floats, z: Floats | None = None, *, lenient: bool = False, threads: int = 0) -> Result:
        """Flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        result = self.transformer._run(x, y, z, lenient=lenient, threads=threads)
        with self._lock:
            self.tally.add(result.tally)
        return result

    def regions_of(self, result: Result) -> Integers:
        """For each point an index into ``regions``, or -1."""
        return self._region_of_zone[result.zones]

    def warnings(self, noun: str = "points") -> list[str]:
        return [*self.plan.doubts, *self.tally.warnings(noun)]

    def pipelines(self) -> dict[str, str]:
        """The PROJ text of each region used so far that has one; under "all" where regions play no part."""
        found = {}
        for region in dict.fromkeys(zone.region for zone in self.tally.zones) if self.plan.shifts else [None]:
            try:
                chain, _ = pipeline_steps(self.plan, region, None, use_z=self.tally.with_z > 0)
            except MagnaError:
                continue
            found[region or "all"] = steps.to_text(chain)
        return found
