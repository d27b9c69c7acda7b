"""Rows that are visits to one point, as IGAC 2004 Annex III recommends."""

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, as_floats
from magna_proj.errors import MagnaError
from magna_proj.messages import Message

_DISAGREE, _ANOTHER_HEIGHT, _ANOTHER_PLACE = 0.1, 1.0, 30.0  # metres


class Occupations:
    def __init__(self, rows: list[str]) -> None:
        self.names = list(dict.fromkeys(rows))
        numbers = {name: number for number, name in enumerate(self.names)}
        self.point_of = np.array([numbers[name] for name in rows], int)
        self.first = np.unique(self.point_of, return_index=True)[1]

    def mean(self, values: Floats) -> Floats:
        """For each point, of the rows that have a value."""
        counts = np.bincount(self.point_of, np.isfinite(values))
        return np.bincount(self.point_of, np.nan_to_num(values)) / np.where(counts, counts, np.nan)

    def _range(self, values: Floats) -> Floats:
        low, high = np.full((2, len(self.names)), np.nan)
        np.fmin.at(low, self.point_of, values)
        np.fmax.at(high, self.point_of, values)
        return np.asarray(np.nan_to_num(high - low))

    def check(self, ellipsoidal: Floats, levelled: Floats, positions: ArrayLike | None) -> list[Message]:
        """Two points that were given one name are an error."""
        spread = self._range(ellipsoidal)
        different = (spread > _ANOTHER_HEIGHT) | (self._range(levelled) > 1e-3)
        if positions is not None:
            points = as_floats(positions, "positions")
            if points.ndim != 2 or len(points) != self.point_of.size:
                raise MagnaError("positions must have one row for each of the {size} points", size=self.point_of.size)
            different |= np.linalg.norm([self._range(axis) for axis in points.T], axis=0) > _ANOTHER_PLACE
        if different.any():
            name = self.names[different.argmax()]
            raise MagnaError(
                "the id {name} is repeated with another height or place: mend it, or rename one of them", name=name
            )
        return [
            Message.of("occupations-disagree", name=self.names[point], metres=float(spread[point]))
            for point in np.flatnonzero(spread > _DISAGREE)
        ]
