"""Spreading large arrays over threads, in chunks."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.errors import CoordinateError
from magna_proj.messages import Message
from magna_proj.transform.fast import FastRoute
from magna_proj.transform.route import Route
from magna_proj.transform.tally import Result, Tally

_SMALLEST, _LARGEST = 1 << 14, 1 << 19  # points to a chunk


def allowed_cpus() -> int:
    """The processors that this process may use, by its affinity and its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, _quota(Path("/sys/fs/cgroup")) or count)


@cache
def _quota(cgroup: Path) -> int | None:
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((cgroup / name).read_text() for name in names).split())
        except (OSError, ValueError):
            continue
        return math.ceil(quota / period) if quota > 0 else None
    return None


def run_chunks(
    runner: Route | FastRoute, x: Floats, y: Floats, z: Floats | None, *, threads: int, lenient: bool, third: bool
) -> Result:
    """Flat arrays through the runner, into new arrays. ``third`` says whether a Z comes out."""
    size = x.size
    workers = max(1, min(size // _SMALLEST, threads))
    # Equal chunks, as many for each thread.
    chunk = max(1, math.ceil(size / workers / max(1, math.ceil(size / workers / _LARGEST))))
    whole = Result(np.empty(size), np.empty(size), np.empty(size) if third else None, np.empty(size, np.int8), Tally())

    def run(start: int) -> Tally:
        part = slice(start, start + chunk)
        try:
            result = runner.run(x[part], y[part], None if z is None else z[part], lenient=lenient)
        except CoordinateError as error:
            index = start + error.index
            raise CoordinateError(
                error.reason, index, Message.of("point-named", name=index + 1) if size > 1 else None
            ) from None
        for array, values in zip(whole[:4], result[:4], strict=True):
            if array is not None and values is not None:
                array[part] = values
        return result.tally

    starts = range(0, max(size, 1), chunk)
    if workers == 1:
        tallies = [run(start) for start in starts]
    else:
        with ThreadPoolExecutor(workers) as pool:
            tallies = list(pool.map(run, starts))
    for tally in tallies:
        whole.tally.add(tally)
    return whole
