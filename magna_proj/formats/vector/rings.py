"""Telling from its vertices alone that a polygon is valid, which spares GEOS most parcels."""

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.formats.vector.vertices import Runs

_ROUNDING = 1e-9  # of a product, and far above a float's


def plainly_valid(x: Floats, y: Floats, runs: Runs) -> Mask:
    """Tell the runs that are a whole feature and a closed ring, whose sides are all seen from its centre in one turn.

    Such a ring cannot touch itself. Any other feature may be valid too.
    """
    filled = runs.size > 0
    if not filled.any():
        return filled
    sizes, firsts = runs.size[filled], runs.firsts()[filled]
    lasts = firsts + sizes - 1

    def count(of_sides: Mask) -> Integers:
        of_sides = np.append(of_sides, False)
        of_sides[lasts] = False  # the step to the next run
        return np.add.reduceat(of_sides, firsts, dtype=np.int32)

    with np.errstate(all="ignore"):  # what is not finite fails every comparison
        east, north = (axis - np.repeat(np.add.reduceat(axis, firsts) / sizes, sizes) for axis in (x, y))
        along = east[:-1] * north[1:]
        turn, doubt = along - north[:-1] * east[1:], _ROUNDING * np.abs(along)
        one_way = np.maximum(count(turn > doubt), count(turn < -doubt)) == sizes - 1
    one_turn = count((north[:-1] <= 0) & (north[1:] > 0)) == 1
    closed = (x[firsts] == x[lasts]) & (y[firsts] == y[lasts])
    plain = np.bincount(runs.feature)[runs.feature] == 1
    plain[filled] &= one_way & one_turn & closed
    return np.asarray(plain & filled)
