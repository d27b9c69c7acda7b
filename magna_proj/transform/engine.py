"""A plan made ready to run. ``Transformer`` and ``Job`` each hold one."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from magna_proj.arrays import Floats
from magna_proj.catalog.system import System
from magna_proj.transform.fast import fast_route
from magna_proj.transform.options import Options
from magna_proj.transform.parallel import Runner, run_chunks
from magna_proj.transform.plan import Plan
from magna_proj.transform.route import Route
from magna_proj.transform.single import Single, single_point
from magna_proj.transform.tally import Result


class Engine:
    def __init__(self, source: System, target: System, options: Options, *, wary: bool = False) -> None:
        """``wary`` is for data whose CRS is only a label on a file: see ``Guards``."""
        self.plan = Plan(source, target, options)
        self.route = Route(self.plan, wary=wary)
        self._runner: Runner = fast_route(self.route) if options.fast else self.route

    def __reduce__(self) -> tuple[Any, ...]:
        """It is built anew in the other process, whose working folder may differ."""
        options = self.plan.options
        if options.geoid is not None:
            options = replace(options, geoid=Path(options.geoid).resolve())
        return Engine, (self.plan.source, self.plan.target, options)

    @cached_property
    def single(self) -> Single:
        return single_point(self.route)

    def run(self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False, threads: int = 0) -> Result:
        """Flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        third = z is not None or self.plan.target.kind == "geocentric"
        threads_allowed = threads or self.plan.options.threads
        return run_chunks(self._runner, x, y, z, threads=threads_allowed, lenient=lenient, third=third)
