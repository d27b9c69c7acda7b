"""Transforming the coordinates inside a buffer of bytes in place, whatever lies between them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magna_proj.arrays import Floats, Integers, Placed
from magna_proj.errors import CoordinateError

Bytes = NDArray[np.uint8]
NO_Z = -1
_NO_DATA = -1e38  # a shapefile's mark for a missing value


class Runs(NamedTuple):
    """Sequences of vertices, in order of feature. Offsets and strides are in bytes."""

    feature: Integers
    size: Integers
    offset: Integers
    stride: Integers
    z_offset: Integers
    z_stride: Integers

    def firsts(self) -> Integers:
        """Return the place of each run's first vertex among all the vertices."""
        return np.cumsum(self.size) - self.size

    def owners(self) -> Integers:
        """Return the feature of each vertex."""
        return np.repeat(self.feature, self.size)

    def places(self) -> Integers:
        """Return the offset of each vertex."""
        return spread(self.offset, self.size, self.stride)


Move = Callable[[Floats, Floats, Floats | None], Placed]
"""The function on arrays that a job hands in. It gives NaN for a point that it refuses, or a ``CoordinateError``."""


class Moved(NamedTuple):
    x: Floats
    y: Floats
    z: Floats | None
    crossing: Integers
    """The features with vertices in more than one region."""
    emptied: Integers
    """The features with a vertex that was refused."""
    given: tuple[Floats, Floats]
    """X and Y as they were."""
    given_z: Floats | None = None


def view(data: Bytes, dtype: str) -> NDArray[Any]:
    """The values that start at each byte, aligned or not."""
    return np.ndarray(max(data.size - np.dtype(dtype).itemsize + 1, 0), dtype, data.data, strides=(1,))


def spread(start: Integers, size: Integers, stride: Integers | int) -> Integers:
    """``start``, ``start + stride`` and so on, ``size`` times, for each run in turn."""
    first = np.cumsum(size) - size
    if not isinstance(stride, int) and stride.size and stride.min() == stride.max():
        stride = int(stride[0])
    steps = np.arange(size.sum()) * (stride if isinstance(stride, int) else np.repeat(stride, size))
    return np.asarray(np.repeat(start - first * stride, size) + steps)


def read_xy(data: Bytes, places: Integers) -> tuple[Floats, Floats]:
    pairs = view(data, "<c16")[places]
    return pairs.real.copy(), pairs.imag.copy()


def move(data: Bytes, runs: Runs, function: Move, *, changes_z: bool) -> Moved:
    """A ``CoordinateError`` from here has the index of the feature."""
    places = runs.places()
    x, y = read_xy(data, places)
    z = None
    if (runs.z_offset != NO_Z).any():
        has_z = np.repeat(runs.z_offset != NO_Z, runs.size)
        z_places = spread(runs.z_offset, runs.size, runs.z_stride)[has_z]
        z = np.full(x.size, np.nan)
        z[has_z] = view(data, "<f8")[z_places]
        z[z < _NO_DATA] = np.nan
    if x.size == 0:
        return Moved(x, y, z, places, places, (x, y))
    try:
        result = function(x, y, z)
    except CoordinateError as error:
        raise CoordinateError(error.reason, int(runs.owners()[error.index])) from None
    pairs = np.empty(x.size, "<c16")
    pairs.real, pairs.imag = result.x, result.y
    view(data, "<c16")[places] = pairs
    if z is not None and result.z is not None and changes_z:
        known = np.isfinite(result.z[has_z])
        view(data, "<f8")[z_places[known]] = result.z[has_z][known]
    refused = np.isnan(result.x) & ~np.isnan(x + y)
    emptied = np.unique(runs.owners()[refused]) if refused.any() else places[:0]
    return Moved(result.x, result.y, result.z, _crossing(result.regions, runs), emptied, (x, y), z)


def _crossing(regions: Integers, runs: Runs) -> Integers:
    if regions.min() == regions.max():
        return runs.feature[:0]
    feature = runs.owners()[regions >= 0]
    regions = regions[regions >= 0]
    return np.unique(feature[1:][(regions[1:] != regions[:-1]) & (feature[1:] == feature[:-1])])
