"""A thinned copy of the data, for drawing."""

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask

_MOST_VERTICES = 400_000


class Sketch:
    """Outlines and points in longitude and latitude, thinned so that memory stays flat."""

    def __init__(self) -> None:
        self.pieces: dict[tuple[bool, bool], list[Floats]] = {}
        """By whether they cross a seam and whether they are points. NaN separates lines."""
        self._seen = 0

    def add(self, lon: Floats, lat: Floats, sizes: Integers, crossing: Mask) -> None:
        """``sizes`` divides the vertices into runs; ``crossing`` marks each run."""
        self._seen += lon.size
        step = 1 + 4 * self._seen // _MOST_VERTICES if self._seen > _MOST_VERTICES else 1
        keep = np.arange(sizes.size) % step == 0
        vertices = np.column_stack([lon, lat])
        for crosses, single in ((False, False), (False, True), (True, False), (True, True)):
            chosen = (crossing == crosses) & ((sizes == 1) == single) & (keep | crosses)
            if chosen.any():
                piece = np.insert(vertices[np.repeat(chosen, sizes)], np.cumsum(sizes[chosen]), np.nan, axis=0)
                self.pieces.setdefault((crosses, single), []).append(piece)
