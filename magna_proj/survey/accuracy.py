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
    """Test map coordinates ("from") against true ones ("to"), with the indicators of IGAC 2004 Table 7.1.

    Parameters
    ----------
    east_from, north_from : array_like
        The points on the map, in metres; or in the units of `source`, with longitude first if it has degrees.
    east_to, north_to : array_like
        The true points, in metres. With a `target` they may be a GPS's longitude and latitude, in degrees.
    z : array_like, optional
        Each point's ellipsoidal height for the datum shift, in metres. A NaN takes the mean of the others. By
        default the shift runs at the height that `Transformer` assumes.
    ids : sequence, optional
        A different name for each point; by default 1, 2, 3 and so on.
    source : CRS-like, optional
        The CRS of the "from" points, which are first transformed to `target`. By default they are in it already.
    target : CRS-like, optional
        The plane, in metres, in which the points are compared. `source` and the keywords need it. By default both
        sets are compared as they are given.
    **keywords
        Those of `Transformer`: `method`, `region`, `borders`, `height`, `affine`, `outside`, `geoid`, `z_to`, `fast`
        and `threads`.

    Returns
    -------
    Accuracy
        A record with these fields.

        count : int
            The number of points.
        mean, rms : float
            The mean of the distances between map and truth, and the root of their mean square, in metres.
        standard_deviation : float
            That of the distances about their mean, over count - 1, in metres.
        standard_error : float
            The standard deviation over the root of the count, in metres.
        maximum_allowed : float
            The mean plus three standard deviations, in metres.
        bound_90 : float
            The mean plus 1.2816 standard errors, in metres. The mean error is below it with 90% confidence.
        percentile_90 : float
            The distance that nine points in ten stay within, in metres. It is not in IGAC's table.
        ids : list of str
            Each point's name.
        positions : numpy.ndarray
            A row for each true point: east and north, in metres.
        errors : numpy.ndarray
            A row for each point: east and north of the map minus the truth, in metres.
        regions : dict of str to int
            How many points took each region's datum shift.

    Raises
    ------
    MagnaError
        If there are fewer than two points, the arrays differ in length, a coordinate is missing or an id is
        repeated. If `target` is needed and missing, or is no plane in metres. If a point cannot be transformed.

    Warns
    -----
    MagnaWarning
        If the two sets are over 50 m apart, one region would suit points across a seam better, or the "from"
        points seem to be still in Datum Bogotá. Also for what `Transformer` warns of.

    Examples
    --------
    Two points, which are 0.5 m and 1.5 m off:

    >>> import magna_proj as mp
    >>> result = mp.accuracy([1000.3, 2000], [5000.4, 6001.5], [1000, 2000], [5000, 6000])
    >>> print(f"{result.mean:.3f} {result.rms:.3f} {result.standard_deviation:.3f}")
    1.000 1.118 0.707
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
    """Return a length on the ground as it shows on a map (IGAC 2004 Tables 7.2 and 7.3).

    Parameters
    ----------
    metres : float or numpy.ndarray
        The length on the ground, in metres.
    scale : float
        The denominator of the map's scale, as 2000 for 1:2000.

    Returns
    -------
    float or numpy.ndarray
        The length on paper, in millimetres.

    Raises
    ------
    MagnaError
        If the scale is under 1, or is not one number.
    TypeError
        If `metres` is neither a number nor an array.

    Examples
    --------
    >>> import magna_proj as mp
    >>> mp.millimetres_on_paper(500, 25_000)
    20.0
    """
    if not as_number(scale, "scale") >= 1:
        raise UsageError("give the scale by its denominator, as 2000 for 1:2000, not {scale}", scale=scale)
    if not isinstance(metres, Real) and not hasattr(metres, "dtype"):
        raise TypeError(f"metres must be a number or an array, not {metres!r}")
    return metres * 1000 / scale
