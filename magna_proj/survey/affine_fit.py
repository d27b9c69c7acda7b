"""Fitting the local affine refinement of IGAC 2004 section 6.3, or a similarity, by least squares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog.box import Box
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, UsageError, choose, warn
from magna_proj.messages import Message
from magna_proj.survey.control import Control, control_points, stored_name
from magna_proj.survey.names import chosen
from magna_proj.transform.affine import Affine
from magna_proj.transform.options import Keywords, Options

MODELS = ("affine", "similarity")
_SIGNIFICANCE = 0.05
_NEGLIGIBLE = 0.005  # metres


@dataclass(frozen=True, kw_only=True)
class AffineFit:
    """Arrays have one row of east and north for each point, in metres, as computed minus true."""

    affine: Affine
    k: float
    l: float  # noqa: E741 - IGAC's letter
    alpha: float
    beta: float
    """With ``k`` and ``l``, the scales and the rotations in radians of eq. 6.6."""
    standard_errors: dict[str, float]
    """Of ``a`` to ``f``; NaN with no more points than the model needs."""
    sigma: float
    """The standard deviation of one coordinate."""
    ids: list[str]
    positions: Floats
    before: Floats
    residuals: Floats
    left_out: Floats
    """The error at each point of a fit made without it; NaN where the others do not determine one."""
    used: Mask
    suspect: Mask
    rms_before: float
    rms_after: float
    rms_left_out: float
    """The refinement helps only if this is below ``rms_before``."""
    model: str = "affine"
    regions: dict[str, int] = field(default_factory=dict)
    """The points that took each region's datum shift."""


def fit_affine(
    east_from: ArrayLike,
    north_from: ArrayLike,
    east_to: ArrayLike,
    north_to: ArrayLike,
    *,
    z: ArrayLike | None = None,
    model: str = "affine",
    ids: Sequence[object] | None = None,
    exclude: Iterable[object] = (),
    source: CRSLike | None = None,
    target: CRSLike | None = None,
    **keywords: Unpack[Keywords],
) -> AffineFit:
    """Fit the affine refinement of IGAC 2004 eq. 6.5, or a similarity, to control points by least squares.

    Parameters
    ----------
    east_from, north_from : array_like
        The points to refine, in metres; or in the units of `source`, with longitude first if it has degrees.
    east_to, north_to : array_like
        The true points, in metres. With a `target` they may be a GPS's longitude and latitude, in degrees.
    z : array_like, optional
        Each point's ellipsoidal height for the datum shift, in metres. A NaN takes the mean of the others. By
        default the shift runs at the height that `Transformer` assumes.
    model : {"affine", "similarity"}, default "affine"
        An affine fit has six parameters and needs three points. A similarity has two shifts, one scale and one
        rotation, and needs two. Without a `source`, it takes "from" points that are over 50 m from the others as a
        site's own grid.
    ids : sequence, optional
        A different name for each point; by default 1, 2, 3 and so on.
    exclude : iterable, optional
        The ids of points to leave out of the fit. They still get residuals.
    source : CRS-like, optional
        The CRS of the "from" points, which are first transformed to `target`. By default they are in it already.
    target : CRS-like, optional
        The plane, in metres, in which the fit works. `source` and the keywords need it. By default both sets are
        taken as they are given, and the fit names no CRS.
    **keywords
        Those of `Transformer`, for the way from `source` to `target`: `method`, `region`, `borders`, `height`,
        `outside`, `geoid`, `z_to`, `fast` and `threads`. Its `affine` is refused.

    Returns
    -------
    AffineFit
        A record with these fields.

        affine : Affine
            The refinement, to save or to give to a `Transformer`.
        model : str
            The model that was fitted.
        k, l : float
            The scales of the east and north axes (eq. 6.6).
        alpha, beta : float
            The rotations of the east and north axes (eq. 6.6), in radians.
        standard_errors : dict of str to float
            Those of "a" to "f": in metres for "c" and "f", and ratios for the rest. They are NaN with no more points
            than the model needs.
        sigma : float
            The standard deviation of one coordinate, in metres. It is NaN in the same case.
        ids : list of str
            Each point's name.
        positions : numpy.ndarray
            A row for each true point: east and north, in metres.
        before, residuals : numpy.ndarray
            A row for each point: east and north, computed minus true, in metres, before the fit and after it.
        left_out : numpy.ndarray
            The same by a fit made without that point. It is NaN where the others do not determine one.
        used : numpy.ndarray of bool
            For each point, whether it is in the fit.
        suspect : numpy.ndarray of bool
            For each point, whether an F test at 5% over all points rejects it. It stays in the fit.
        rms_before, rms_after, rms_left_out : float
            The root mean square length of `before`, `residuals` and `left_out` at the points used, in metres. The
            refinement helps only if the last is below the first.
        regions : dict of str to int
            How many points took each region's datum shift.

    Raises
    ------
    MagnaError
        If the points are too few, all in one place or, for an affine fit, on a line. If the arrays differ in
        length, a coordinate is missing, the model is unknown, or an id is repeated or unknown. If `target` is
        needed and missing, or is no plane in metres. If a point cannot be transformed.

    Warns
    -----
    MagnaWarning
        If nothing checks the fit, it does not help, or its scale or rotation is implausible. If points are suspect,
        nearly on a line, mirrored, across a seam, over 50 m from their pairs, or seemingly still in Datum Bogotá.
        Also for what `Transformer` warns of.

    Examples
    --------
    The control of IGAC 2004 Annex II. The error grows at points left out, which also gives a warning.

    >>> import warnings
    >>> import magna_proj as mp
    >>> control = [
    ...     (107671.727, 114052.318, 107671.708, 114052.492), (99610.390, 114502.130, 99610.351, 114502.181),
    ...     (95389.507, 124245.709, 95389.216, 124245.588), (100463.445, 91385.922, 100463.668, 91385.923),
    ...     (97306.236, 95562.673, 97306.434, 95562.656), (92683.287, 111365.417, 92683.239, 111365.329),
    ...     (78165.416, 49573.752, 78165.290, 49573.847), (89503.405, 42952.333, 89503.255, 42952.291),
    ...     (95933.097, 79719.800, 95933.384, 79719.632), (86114.169, 35573.652, 86114.159, 35573.675),
    ...     (82188.904, 55693.133, 82188.877, 55693.225),
    ... ]
    >>> with warnings.catch_warnings(action="ignore", category=mp.MagnaWarning):
    ...     fit = mp.fit_affine(*zip(*control))
    >>> print(f"{fit.affine.a:.8f} {fit.affine.c:.2f}")
    1.00001585 -1.21
    >>> print(f"{fit.rms_before:.3f} {fit.rms_after:.3f} {fit.rms_left_out:.3f}")
    0.191 0.171 0.238
    """
    if keywords.get("affine") is not None:
        raise UsageError("a fit is made on points that are not refined yet: leave out the affine")
    choose("model", model, MODELS)
    columns, options = [east_from, north_from, east_to, north_to], Options.of(keywords)
    control = control_points(columns, z, ids, source, target, options, may_be_local=model == "similarity")
    source = None if control.is_local else source
    used = ~chosen(control.ids, exclude)
    before = control.mapped - control.true
    solution = _Solution(control.mapped, before, used, model)
    (a, minus_d), (b, e), (c, f) = (solution.parameters + np.eye(3, 2)).tolist()
    affine = Affine(
        a=a, b=b, c=c, d=-minus_d, e=e, f=f,
        crs=stored_name(target),
        source=stored_name(source),
        method=None if source is None else options.method,
        region=options.region,
        height=options.height,
        borders="sheets" if options.borders == "sheets" else None,
        control=Box.around(*control.true[used].T),
        mean_height=control.mean_height,
        local=control.is_local or None,
    )  # fmt: skip
    fit = AffineFit(
        affine=affine,
        k=math.hypot(a, affine.d),
        l=math.hypot(b, e),
        alpha=math.atan2(affine.d, a),
        beta=math.atan2(b, e),
        standard_errors=dict(zip("abcdef", (solution.sigma * solution.spreads).tolist() * 2, strict=True)),
        sigma=solution.sigma,
        ids=control.ids,
        positions=control.true,
        before=before,
        residuals=solution.residuals,
        left_out=solution.left_out,
        used=used,
        suspect=_suspects(control.mapped, before, used, model),
        rms_before=_rms(before[used]),
        rms_after=_rms(solution.residuals[used]),
        rms_left_out=_rms(solution.left_out[used]),
        model=model,
        regions=control.regions,
    )
    warn([*control.warnings, *_doubts(fit, solution, control)])
    return fit


class _Solution:
    """The differences are fitted about the centroid, which keeps every digit at eastings of 5,000,000 m.

    Points are complex numbers here, in which a similarity is a straight line.
    """

    def __init__(self, points: Floats, before: Floats, used: Mask, model: str) -> None:
        count, is_affine = int(used.sum()), model == "affine"
        if is_affine and count < 3:
            raise MagnaError("an affine fit needs at least three points, and there are {count}", count=count)
        if count < 2:
            raise MagnaError("a similarity needs at least two points, and there are {count}", count=count)
        centre = points[used].mean(axis=0)
        length, width = np.linalg.svd(points[used] - centre, compute_uv=False) / math.sqrt(count)
        if is_affine and width < max(1e-4 * length, _NEGLIGIBLE):
            raise MagnaError("the control points are collinear: they must span an area")
        if length < _NEGLIGIBLE:
            raise MagnaError("the control points are all in one place")
        self.thinness = width / length if is_affine else 1
        axes = np.eye(2) if is_affine else np.array([[1], [1j]])
        design = np.column_stack([(points - centre) @ axes, np.ones(len(points))])
        inverse, errors = np.linalg.pinv(design[used]), before @ [1, 1j]
        self.residuals = _as_rows(errors - design @ inverse @ errors[used])
        to_origin = np.block([[axes, np.zeros((2, 1))], [-centre @ axes, 1]])
        self.parameters = _as_rows(to_origin @ inverse @ -errors[used])
        self.spreads = np.linalg.norm(to_origin @ inverse, axis=1)
        self.squares = float((self.residuals[used] ** 2).sum())
        self.spare = count - design.shape[1]
        """The points beyond those that the model needs."""
        self.sigma = math.sqrt(self.squares / (2 * self.spare)) if self.spare else math.nan
        self.redundancy = np.ones(len(points))
        self.redundancy[used] -= np.einsum("ij,ji->i", design[used], inverse).real
        self.left_out = self.residuals / np.where(self.redundancy > 1e-7, self.redundancy, np.nan)[:, None]


def _as_rows(points: np.ndarray) -> Floats:
    return np.column_stack([points.real, points.imag])


def _suspects(points: Floats, before: Floats, used: Mask, model: str) -> Mask:
    """One by one, the point that the others predict worst, while an F test rejects it among so many."""
    remaining = used.copy()
    while (solution := _Solution(points, before, remaining, model)).spare > 1:
        gain = np.nan_to_num((solution.left_out * solution.residuals).sum(axis=1)) * remaining
        worst = int(gain.argmax())
        if not np.hypot(*solution.left_out[worst]) > _NEGLIGIBLE:
            break
        # With 2 and 2 (spare - 1) degrees of freedom the tail of F has this closed form.
        if max(1 - gain[worst] / solution.squares, 0) ** (solution.spare - 1) > _SIGNIFICANCE / remaining.sum():
            break
        remaining[worst] = False
    return used & ~remaining


def _rms(errors: Floats) -> float:
    squares = (errors**2).sum(axis=1)
    return math.sqrt(np.nanmean(squares)) if np.isfinite(squares).any() else math.nan


def _doubts(fit: AffineFit, solution: _Solution, control: Control) -> list[Message]:
    """Where one cause explains a poor fit, say only that."""
    if fit.model == "similarity" and fit.used.sum() > 2:
        swapped = control.mapped[:, ::-1]
        if 100 * _Solution(swapped, swapped - control.true, fit.used, fit.model).squares < solution.squares - 1:
            return [Message.of("fit-mirrored")]
    remarks = _remarks(fit, solution)
    if any(warning.kind == "control-on-seam" for warning in control.warnings):
        return [remark for remark in remarks if remark.kind not in ("fit-too-large", "fit-useless", "fit-suspects")]
    return remarks


def _remarks(fit: AffineFit, solution: _Solution) -> list[Message]:
    remarks = []
    if not solution.spare:
        remarks.append(Message.of("fit-unchecked" if fit.model == "affine" else "similarity-unchecked"))
    elif fit.rms_left_out > fit.rms_before + 0.002:
        remarks.append(Message.of("fit-useless", left_out=fit.rms_left_out, before=fit.rms_before))
    if fit.suspect.any():
        remarks.append(Message.of("fit-suspects", names=np.array(fit.ids)[fit.suspect].tolist()))
    if solution.thinness < 0.02:
        remarks.append(Message.of("fit-thin"))
    stretch = max(abs(fit.k - 1), abs(fit.l - 1))
    if fit.affine.local and stretch > 3e-3:
        remarks.append(Message.of("fit-scale", scale=fit.k))
    if not fit.affine.local and max(stretch, abs(fit.alpha), abs(fit.beta)) > 1e-3:
        remarks.append(Message.of("fit-too-large"))
    return remarks
