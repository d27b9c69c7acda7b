"""What a printed report shows beside the record of a run. It is gathered only when one is asked for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Integers
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.transform.job import Job
from magna_proj.transform.operation import Points

_OF_A_LAYER, _MOST = 5, 15


class Specimen(NamedTuple):
    """A feature's first vertex, as it was read and as it was written."""

    layer: str
    name: str
    before: tuple[float, ...]
    after: tuple[float, ...]
    """X, Y, and Z or NaN."""


class Exhibits:
    def __init__(self) -> None:
        self.sketch = Sketch()
        """In the coordinates of the target."""
        self.specimens: list[Specimen] = []
        self.jobs: list[Job] = []

    def add_specimens(
        self,
        layer: str,
        before: Points,
        after: Points,
        owner: Integers,
        labels: Callable[[Integers], list[str]],
    ) -> None:
        """``owner`` has each vertex's feature, and ``labels`` names features."""
        taken = sum(specimen.layer == layer for specimen in self.specimens)
        room = min(_OF_A_LAYER - taken, _MOST - len(self.specimens))
        if room <= 0:
            return
        firsts = np.flatnonzero((np.diff(owner, prepend=-1) != 0) & np.isfinite(after[0]))
        chosen = np.unique(firsts[np.linspace(0, firsts.size - 1, min(room, firsts.size)).astype(int)])
        for at, name in zip(chosen.tolist(), labels(owner[chosen]), strict=True):
            old, new = (tuple(np.nan if axis is None else float(axis[at]) for axis in end) for end in (before, after))
            self.specimens.append(Specimen(layer, name, old, new))
