"""A Transformer as the rest of the package uses it: batch after batch, with one account of them all."""

import threading
from typing import Unpack

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError
from magna_proj.transform import steps
from magna_proj.transform.options import Keywords
from magna_proj.transform.parallel import allowed_cpus
from magna_proj.transform.tally import Result, Tally
from magna_proj.transform.transformer import Transformer
from magna_proj.transform.writing import pipeline_steps


class Job(Transformer):
    """It issues no warnings: ``warnings()`` lists them at the end."""

    def _announce(self) -> None:
        """The doubts about the CRS wait for ``warnings()`` too."""

    def __init__(self, source: CRSLike, target: CRSLike, **keywords: Unpack[Keywords]) -> None:
        super().__init__(source, target, **keywords)
        self._route.guards.distrust_source()
        self.plan = self._plan
        self.source, self.target = self.plan.source, self.plan.target
        self.threads = self.plan.options.threads or allowed_cpus()
        self.tally = Tally()
        self._lock = threading.Lock()
        shift = self._route.seamed
        zones = shift.zones if shift else []
        self.region_names = list(dict.fromkeys(zone.region for zone in zones))
        self._region_of_zone = np.array([*(self.region_names.index(zone.region) for zone in zones), -1], dtype=np.int8)

    def run(self, x: Floats, y: Floats, z: Floats | None = None, *, lenient: bool = False, threads: int = 0) -> Result:
        """Flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        result = self._run(x, y, z, lenient=lenient, threads=threads)
        with self._lock:
            self.tally.add(result.tally)
        return result

    def regions_of(self, result: Result) -> Integers:
        """For each point an index into ``region_names``, or -1."""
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
