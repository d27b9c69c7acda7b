"""Array types, and the one conversion of what a caller passes into them."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magna_proj.errors import MagnaError

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def as_floats(values: ArrayLike, name: str) -> Floats:
    """Numbers as float64, without a copy where possible. Masked values become NaN."""
    try:
        if values is None:
            raise TypeError("it is None")
        if np.iscomplexobj(values):
            raise TypeError("complex values")
        if hasattr(values, "filled"):
            return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan))
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise MagnaError("{name} must be numbers: {error}", name=name, error=error) from error


def as_number(value: object, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real | Decimal):
        raise MagnaError("{name} must be one number, not {value!r}", name=name, value=value)
    return float(value)


def same_shape(**named: ArrayLike) -> list[Floats]:
    """The arguments as float arrays, which must share one shape. One number beside arrays serves every point."""
    arrays = [as_floats(values, name) for name, values in named.items()]
    shape = max((array.shape for array in arrays), key=len)
    arrays = [array if array.ndim or not shape else np.full(shape, array) for array in arrays]
    if len({array.shape for array in arrays}) > 1:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(named, arrays, strict=True))
        raise MagnaError("the arrays differ in length or shape: {shapes}", shapes=shapes)
    return arrays


class Placed(NamedTuple):
    """Points in their new places."""

    x: Floats
    y: Floats
    z: Floats | None
    regions: Integers
    """For each point a number that neighbours in one region share; negative for none."""


def with_decimals(values: Floats, decimals: int) -> list[str]:
    """Write each as ``%f`` would, but all at once, which is four times as fast. NaN is an empty text.

    >>> with_decimals(np.array([-74.125, 0.5, 1000]), 2), with_decimals(np.array([np.nan, -0.25]), 1)
    (['-74.12', '0.50', '1000.00'], ['', '-0.2'])
    """
    units = np.rint(np.abs(values) * 10.0**decimals)
    if not (decimals and values.size and units.max() < 1e15):
        return ["" if math.isnan(value) else f"{value:.{decimals}f}" for value in values.tolist()]
    rest, sign = units.astype(np.int64), np.where(np.signbit(values), ord("-"), ord(" "))
    places = max(len(str(rest.max())), decimals + 1) + 2  # with a sign and a space
    letters = np.full((places + 1, values.size), ord("."), np.uint8)  # from the last digit backwards
    for place in range(places):
        is_digit, above = (rest > 0) | (place <= decimals), rest // 10
        letters[place + (place >= decimals)] = np.where(is_digit, rest - above * 10 + ord("0"), sign)
        rest, sign = above, np.where(is_digit, sign, ord(" "))
    return letters[::-1].T.tobytes().decode().split()
