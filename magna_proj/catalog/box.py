"""Rectangles, in degrees or in the units of a plane."""

from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Mask


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, x: Floats, y: Floats) -> "Box":
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Box":
        return cls(*(float(row[side]) for side in cls._fields))

    def grown(self, by: float) -> "Box":
        return Box(self.west - by, self.south - by, self.east + by, self.north + by)

    def clipped(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def joined(self, other: "Box") -> "Box":
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def has(self, x: float, y: float) -> bool:
        return self.west <= x <= self.east and self.south <= y <= self.north

    def covers(self, other: "Box") -> bool:
        return self.has(other.west, other.south) and self.has(other.east, other.north)

    def holds(self, x: Floats, y: Floats) -> Mask:
        """Which points are inside or on the edge. NaN is not."""
        return (x >= self.west) & (x <= self.east) & (y >= self.south) & (y <= self.north)

    def distance(self, x: Floats, y: Floats) -> Floats:
        across = x - np.clip(x, self.west, self.east)
        along = y - np.clip(y, self.south, self.north)
        return np.hypot(across, along)


WORLD = Box(-180, -90, 180, 90)
