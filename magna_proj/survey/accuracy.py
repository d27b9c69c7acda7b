"""The accuracy test of IGAC 2004 Table 7.1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from statistics import NormalDist
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, as_number
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, UsageError, warn
from magna_proj.survey.control import control_points
from magna_proj.transform.options import Keywords, Options

INDICATORS = ("mean", "rms", "standard_deviation", "standard_error", "maximum_allowed", "bound_90", "percentile_90")


@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """Indicators of the distances between map and truth, in metres."""

    count: int
    mean: float
    rms: float
    standard_deviation: float
    """About the mean, over count - 1."""
    standard_error: float
    """The standard deviation over the root of the count."""
    maximum_allowed: float
    """The mean plus three standard deviations."""
    bound_90: float
    """The mean plus 1.2816 standard errors: the mean error is below it with 90% confidence."""
    percentile_90: float
    """The distance that nine points in ten stay within. It is not in IGAC's table."""
    ids: list[str]
    positions: Floats
    errors: Floats
    """For each point east and north, map minus truth."""
    regions: dict[str, int] = field(default_factory=dict)
    """The points that took each region's datum shift."""


def accuracy(
    east_from: ArrayLike,
    north_from: ArrayLike,
    east_to: ArrayLike,
    north_to: ArrayLike,
    *,
    z: ArrayLike | None = None,
    ids: Sequence[object] | None = None,
    source: CRSLike | None = None,
    target: CRSLike | None = None,
    **keywords: Unpack[Keywords],
) -> Accuracy:
    """Test map coordinates ("from") against true ones ("to"). The arguments are those of ``fit_affine``.

    >>> accuracy([0, 0], [0, 0], [0.3, 0], [0.4, 1.5]).mean
    1.0
    """
    control = control_points([east_from, north_from, east_to, north_to], z, ids, source, target, Options.of(keywords))
    errors = control.mapped - control.true
    distances = np.hypot(*errors.T)
    if distances.size < 2:
        raise MagnaError("an accuracy test needs at least two points")
    mean, deviation = float(distances.mean()), float(distances.std(ddof=1))
    standard_error = deviation / math.sqrt(distances.size)
    warn(control.warnings)
    return Accuracy(
        count=distances.size,
        mean=mean,
        rms=math.sqrt((distances**2).mean()),
        standard_deviation=deviation,
        standard_error=standard_error,
        maximum_allowed=mean + 3 * deviation,
        bound_90=mean + NormalDist().inv_cdf(0.9) * standard_error,
        percentile_90=float(np.percentile(distances, 90)),
        ids=control.ids,
        positions=control.true,
        errors=errors,
        regions=control.regions,
    )


def millimetres_on_paper(metres: float, scale: float) -> float:
    """A length on the ground as it shows on a map of 1:``scale`` (IGAC 2004 Tables 7.2 and 7.3).

    >>> millimetres_on_paper(500, 25_000)
    20.0
    """
    if not as_number(scale, "scale") >= 1:
        raise UsageError("give the scale by its denominator, as 2000 for 1:2000, not {scale}", scale=scale)
    if not isinstance(metres, Real) and not hasattr(metres, "dtype"):
        raise TypeError(f"metres must be a number or an array, not {metres!r}")
    return metres * 1000 / scale
