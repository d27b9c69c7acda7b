"""A transformation as the rest of the package uses it: batch after batch, with one account of them all."""

from typing import Any, Unpack

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.transform import steps
from magna_proj.transform.affine import as_affine
from magna_proj.transform.engine import Engine
from magna_proj.transform.options import Keywords, Options
from magna_proj.transform.parallel import allowed_cpus
from magna_proj.transform.tally import Result, Tally
from magna_proj.transform.writing import pipeline_steps


class Job:
    """It issues no warnings: ``warnings()`` lists them at the end."""

    def __init__(self, source: CRSLike, target: CRSLike, **keywords: Unpack[Keywords]) -> None:
        given: dict[str, Any] = {**keywords, "affine": as_affine(keywords.get("affine"))}
        options = Options(**given)
        self._engine = Engine(resolve(source), resolve(target), options, wary=True)
        self.plan = self._engine.plan
        self.source, self.target = self.plan.shown
        self.threads = options.threads or allowed_cpus()
        regions = self._engine.route.region_of_zone
        self.region_names = list(dict.fromkeys(regions))
        self._region_of_zone = np.array([*map(self.region_names.index, regions), -1], dtype=np.int8)

    def run(self, x: Floats, y: Floats, z: Floats | None = None, *, lenient: bool = False, threads: int = 0) -> Result:
        """Flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        return self._engine.run(x, y, z, lenient=lenient, threads=threads)

    def probe(self, x: Floats, y: Floats, z: Floats | None) -> Result:
        """Lenient, and left out of the account."""
        return self._engine.run(x, y, z, lenient=True, counted=False)

    @property
    def tally(self) -> Tally:
        return self._engine.tally

    def regions_of(self, result: Result) -> Integers:
        """For each point an index into ``region_names``, or -1."""
        return self._region_of_zone[result.zones]

    def warnings(self, noun: str = "point") -> list[Message]:
        return [*self.plan.doubts, *self.tally.warnings(noun)]

    def pipeline(self, region: str | None, *, use_z: bool = False) -> str:
        """The PROJ text for one region; without one, on the national grid where regions play a part."""
        chain, _ = pipeline_steps(self.plan, region, None, use_z=use_z)
        return steps.to_text(chain)

    def pipelines(self) -> dict[str, str]:
        """The PROJ text of each region used so far that has one; under "all" where regions play no part."""
        regions: list[str | None] = [None]
        if self.plan.shifts:
            regions = list(dict.fromkeys(zone.region for zone in self.tally.zones))
        found = {}
        for region in regions:
            try:
                found[region or "all"] = self.pipeline(region, use_z=self.tally.with_z > 0)
            except MagnaError:
                continue
        return found
