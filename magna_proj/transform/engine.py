"""A plan made ready to run. ``Transformer`` and ``Job`` each hold one."""

import threading
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import System
from magna_proj.transform.fast import fast_route
from magna_proj.transform.fit_checks import fit_doubts
from magna_proj.transform.options import Options
from magna_proj.transform.parallel import Runner, run_chunks
from magna_proj.transform.plan import Plan
from magna_proj.transform.route import Route
from magna_proj.transform.single import Single, single_point
from magna_proj.transform.tally import Result, Tally

_WAITING = 4096


class Engine:
    def __init__(self, source: System, target: System, options: Options, *, wary: bool = False) -> None:
        """``wary`` is for data whose CRS is only a label on a file: see ``Guards``."""
        self.plan = Plan(source, target, options)
        self.plan.doubts += fit_doubts(self.plan)
        self.route = Route(self.plan, wary=wary)
        self._runner: Runner = fast_route(self.route) if options.fast else self.route
        self._tally, self._lock = Tally(), threading.Lock()
        self._doubtful: list[tuple[float, float]] = []
        self.singles = 0
        """The points that took the short cut."""

    def __reduce__(self) -> tuple[Any, ...]:
        """It is built anew in the other process, whose working folder may differ."""
        options = self.plan.options
        if self.plan.geoid:
            options = replace(options, geoid=self.plan.geoid.path.resolve())
        return Engine, (*self.plan.shown, options)

    @cached_property
    def single(self) -> Single:
        return single_point(self.route, self._note)

    def _note(self, lon: float, lat: float) -> None:
        """Single points are compared with the sheets many at a time."""
        with self._lock:
            self._doubtful.append((lon, lat))
        if len(self._doubtful) >= _WAITING:
            self._compare_waiting()

    def _compare_waiting(self) -> None:
        with self._lock:
            if self._doubtful:
                shift, (lon, lat) = self.plan.shifts[0], np.array(self._doubtful).T
                codes = shift.regions.locate(lon, lat) if shift.fixed is None else np.full(lon.size, shift.fixed)
                found = Tally()
                shift.compare(lon, lat, codes, found)
                self._tally.add(found)
                self._doubtful.clear()

    @property
    def tally(self) -> Tally:
        """Of all that it has transformed so far."""
        self._compare_waiting()
        with self._lock:
            self._tally.points += self.singles
            self.singles = 0
        return self._tally

    def run(
        self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False, threads: int = 0, counted: bool = True
    ) -> Result:
        """Flat arrays. With ``lenient``, a point that would be an error comes out as NaN."""
        third = z is not None or self.plan.target.kind == "geocentric"
        threads_allowed = threads or self.plan.options.threads
        result = run_chunks(self._runner, x, y, z, threads=threads_allowed, lenient=lenient, third=third)
        if counted:
            with self._lock:
                self._tally.add(result.tally)
        return result
