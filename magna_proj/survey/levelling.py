"""Heights above sea level from GPS and a geoid: the three cases of IGAC 2004 Annex III."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, Mask, as_floats, as_number, same_shape
from magna_proj.errors import MagnaError, UsageError, warn
from magna_proj.messages import Message
from magna_proj.survey.names import chosen, require_values, row_ids
from magna_proj.survey.occupations import Occupations

RATED_ACCURACY = 0.8
"""Metres: what IGAC rates the method at."""
LONGEST_LINE = 20_000.0
_FEWEST_BENCHMARKS = {"point": 2, "profile": 2, "surface": 4}
_LARGEST_NETWORK = 10_000
_LARGEST_OFFSET = 10.0  # metres; IGAC's own examples reach 5

Baseline = tuple[object, object] | tuple[object, object, float]
"""The ids of its ends, and its weight if that is not 1."""


class Lines(NamedTuple):
    """Observed height differences, by the rows of their ends."""

    start: np.ndarray
    end: np.ndarray
    weight: Floats


@dataclass(frozen=True, kw_only=True)
class Levelling:
    case: str
    ids: list[str]
    benchmark: Mask
    heights: Floats
    """A benchmark keeps its levelled height."""
    deviations: Floats
    """The standard deviation of each new height, from the residuals; NaN where nothing checks it."""
    sigma: float
    residuals: list[tuple[str, str, float]]
    """For each line, its ends and the correction to its height difference."""
    misclosures: list[tuple[str, str, float]]
    """From each benchmark to the next, the levelled difference minus the GPS one."""
    suspects: list[str]
    """The benchmarks that disagree with the rest. They are used all the same."""
    offset: float = math.nan
    """The benchmarks' mean of H - (h - N): the error of the geoid there."""


def level(
    h_ellipsoidal: ArrayLike,
    undulation: ArrayLike,
    h_levelled: ArrayLike,
    *,
    ids: Sequence[object] | None = None,
    profile: bool = False,
    baselines: Iterable[Baseline] | None = None,
    exclude: Iterable[object] = (),
    positions: ArrayLike | None = None,
) -> Levelling:
    """Find heights above sea level from GPS heights and a geoid, by least squares (IGAC 2004 Annex III).

    By default each new point is tied to every benchmark. IGAC rates the method at about 0.8 m.

    Parameters
    ----------
    h_ellipsoidal : array_like
        Each row's height above the ellipsoid, h, in metres.
    undulation : array_like
        Each row's height of the geoid above the ellipsoid, N, in metres. One number may serve all.
    h_levelled : array_like
        Each benchmark's height above sea level, H, in metres. It is NaN or None at new points.
    ids : sequence, optional
        Each row's name; by default 1, 2, 3 and so on. Rows with one id are occupations of one point, and their mean
        is used. A profile that ends on its first id is a loop, and its last row is renamed "ID (closing)".
    profile : bool, default False
        Whether to tie each row to the next instead.
    baselines : iterable of (id, id) or (id, id, weight), optional
        The pairs of points to tie instead. A weight is positive, and 1 if left out.
    exclude : iterable, optional
        The ids of benchmarks to treat as new points.
    positions : array_like, optional
        For each row, its plane or geocentric coordinates in metres. They serve to check the lengths of the lines,
        and that occupations are in one place. By default neither is checked.

    Returns
    -------
    Levelling
        A record with these fields.

        case : str
            "point", "profile" or, with baselines, "surface".
        ids : list of str
            Each row's name.
        benchmark : numpy.ndarray of bool
            For each row, whether it was used as a benchmark.
        heights : numpy.ndarray
            Each row's height above sea level, in metres. A benchmark keeps its levelled height.
        deviations : numpy.ndarray
            The standard deviation of each new height, in metres. It is NaN at benchmarks, and where nothing checks it.
        sigma : float
            The standard deviation of a line of weight 1, in metres. It is NaN where no line is to spare.
        residuals : list of (str, str, float)
            For each line, its two ends and the correction to its height difference, in metres.
        misclosures : list of (str, str, float)
            For each benchmark and the next, their ids and the levelled difference minus the GPS one, in metres.
        suspects : list of str
            The benchmarks that disagree with the rest. They are used all the same.
        offset : float
            The benchmarks' mean of H - (h - N), in metres, which is the error of the geoid there.

    Raises
    ------
    MagnaError
        If the arrays differ in length, an h or N is missing, an N is over 120 m in size, or there is no benchmark.
        If an id is unknown, or is repeated with another height or place. If both `profile` and `baselines` are
        given, a baseline is malformed, no baseline leads from a point to a benchmark, or over 10,000 new points
        hang together.

    Warns
    -----
    MagnaWarning
        If benchmarks or occupations disagree, the offset is over 10 m, there are fewer benchmarks than IGAC asks
        for, a profile has an open end, or a line is over 20 km.

    Examples
    --------
    IGAC's point TG13, from five benchmarks. One of them disagrees, which also gives a warning.

    >>> import warnings
    >>> import magna_proj as mp
    >>> ids = ["CODAZZI", "6E1", "B9S1", "86CM14", "90CM14", "TG13"]
    >>> h_ellipsoidal = [2610.816, 2697.2876, 2580.7914, 2575.7611, 2577.5087, 3217.842]
    >>> undulation = [21.5668, 20.9002, 20.8347, 20.9812, 20.9799, 21.5469]
    >>> h_levelled = [2588.5523, 2673.27, 2557.3867, 2552.59, 2553.9538, None]
    >>> with warnings.catch_warnings(action="ignore", category=mp.MagnaWarning):
    ...     result = mp.level(h_ellipsoidal, undulation, h_levelled, ids=ids)
    >>> print(f"{result.heights[-1]:.4f}", result.suspects)
    3194.0653 ['CODAZZI']
    """
    arrays = same_shape(h_ellipsoidal=h_ellipsoidal, undulation=undulation, h_levelled=h_levelled)
    ellipsoidal, geoid, levelled = (array.ravel() for array in arrays)
    if profile and ids is not None:
        ids = list(ids)
        if len(ids) > 2 and ids[0] == ids[-1]:  # a loop closes on its first benchmark
            ids = [*ids[:-1], f"{ids[0]} (closing)"]
    rows = row_ids(ids, levelled.size)
    require_values(rows, Message("the ellipsoidal height or the undulation"), ellipsoidal, geoid)
    occupations = Occupations(rows)
    names, remarks = occupations.names, occupations.check(ellipsoidal, levelled, positions)
    ellipsoidal, geoid, levelled = map(occupations.mean, (ellipsoidal, geoid, levelled))
    positions = None if positions is None else as_floats(positions, "positions")[occupations.first]
    if (np.abs(geoid) > 120).any():
        raise MagnaError(
            "{geoid:.12g} m is no undulation: is that column the north?", geoid=geoid[np.abs(geoid).argmax()]
        )
    benchmark = np.isfinite(levelled) & ~chosen(names, exclude)
    case, lines = observed_lines(names, benchmark, profile=profile, baselines=baselines)
    # A line says that this offset is the same at both of its ends.
    offsets, cofactors = _adjust(np.where(benchmark, levelled - (ellipsoidal - geoid), np.nan), lines, names)
    residuals = offsets[lines.end] - offsets[lines.start]
    freedom = residuals.size - int((~benchmark).sum())
    sigma = math.sqrt((lines.weight * residuals**2).sum() / freedom) if freedom else math.nan
    marks = np.flatnonzero(benchmark)
    result = Levelling(
        offset=float(offsets[marks].mean()),
        case=case,
        ids=names,
        benchmark=benchmark,
        heights=np.where(benchmark, levelled, ellipsoidal - geoid + offsets),
        deviations=sigma * np.sqrt(cofactors),
        sigma=sigma,
        residuals=[(names[i], names[j], v) for i, j, v in zip(*lines[:2], residuals.tolist(), strict=True)],
        misclosures=[(names[i], names[j], float(offsets[j] - offsets[i])) for i, j in itertools.pairwise(marks)],
        suspects=[names[i] for i in marks[_disagreeing(offsets[marks])]],
    )
    remarks += _implausible(result.offset, float(geoid[marks].mean()))
    warn([*remarks, *field_rules(names, benchmark, case, lines, positions), *_disagreements(result, offsets)])
    point = occupations.point_of
    return replace(
        result, ids=rows, benchmark=benchmark[point], heights=result.heights[point], deviations=result.deviations[point]
    )


def _implausible(offset: float, undulation: float) -> list[Message]:
    if abs(offset) <= _LARGEST_OFFSET:
        return []
    cause = "check-heights"
    if abs(offset - 2 * undulation) <= _LARGEST_OFFSET:
        cause = "undulation-sign" if undulation < 0 else "heights-exchanged"
    elif abs(offset - undulation) <= _LARGEST_OFFSET:
        cause = "heights-already-levelled"
    return [Message.of("offset-implausible", metres=offset, cause=Message.of(cause))]


def observed_lines(
    names: list[str], benchmark: Mask, *, profile: bool, baselines: Iterable[Baseline] | None
) -> tuple[str, Lines]:
    if not benchmark.any():
        raise MagnaError("no point has a levelled height, so there is no benchmark to start from")
    if baselines is None:
        rows = np.arange(len(names))
        new, marks = np.meshgrid(rows[~benchmark], rows[benchmark], indexing="ij")
        start, end = (rows[:-1], rows[1:]) if profile else (marks.ravel(), new.ravel())
        return "profile" if profile else "point", Lines(start, end, np.ones(start.size))
    if profile:
        raise UsageError("give either a profile or baselines, not both")
    return "surface", _network(names, baselines)


def _network(names: list[str], baselines: Iterable[Baseline]) -> Lines:
    try:
        listed: list[tuple[Any, ...]] = [(first, second, *weight, 1.0)[:3] for first, second, *weight in baselines]
    except (TypeError, ValueError) as error:
        raise MagnaError("baselines must be pairs of ids, each with an optional weight") from error
    chosen(names, {end for line in listed for end in line[:2]})
    for first, second, weight in listed:
        if str(first) == str(second) or not 0 < weight < math.inf:
            raise MagnaError(
                "the baseline {first} to {second} needs two different ends and a positive weight",
                first=first,
                second=second,
            )
    row = {name: index for index, name in enumerate(names)}
    start, end = (np.array([row[str(line[side])] for line in listed], dtype=int) for side in (0, 1))
    return Lines(start, end, np.array([line[2] for line in listed], dtype=float))


def _group(
    first: int, neighbours: dict[int, list[tuple[int, float]]], known: Floats, names: list[str]
) -> dict[int, int]:
    """Return the new points that hang together with this one, each with its place among them."""
    group, place = [first], {first: 0}
    for point in group:
        for other, _ in neighbours[point]:
            if math.isnan(known[other]) and other not in place:
                place[other] = len(group)
                group.append(other)
    if all(other in place for point in group for other, _ in neighbours[point]):
        raise MagnaError(
            "no baseline connects point {names} to a benchmark", names=[names[row] for row in sorted(group)]
        )
    if len(group) > _LARGEST_NETWORK:
        raise MagnaError(
            "{count:,} new points hang together, and the limit is {most:,}", count=len(group), most=_LARGEST_NETWORK
        )
    return place


def _adjust(known: Floats, lines: Lines, names: list[str]) -> tuple[Floats, Floats]:
    """The offset and the cofactor at each point. Benchmarks are fixed, so they split the network in groups."""
    neighbours = defaultdict(list)
    for start, end, weight in zip(*(column.tolist() for column in lines), strict=True):
        neighbours[start].append((end, weight))
        neighbours[end].append((start, weight))
    offsets, cofactors = known.copy(), np.full(known.size, np.nan)
    for first in np.flatnonzero(np.isnan(known)).tolist():
        if not np.isnan(offsets[first]):
            continue
        place = _group(first, neighbours, known, names)
        group = list(place)
        normal, constants = np.zeros((len(group), len(group))), np.zeros(len(group))
        for row, point in enumerate(group):
            for other, weight in neighbours[point]:
                normal[row, row] += weight
                if other in place:
                    normal[row, place[other]] -= weight
                else:
                    constants[row] += weight * known[other]
        inverse = np.linalg.inv(normal)
        offsets[group], cofactors[group] = inverse @ constants, inverse.diagonal()
    return offsets, cofactors


def _disagreeing(offsets: Floats) -> Mask:
    """Farther from the median than three robust deviations (at least 0.2 m), or than the method's accuracy."""
    apart = np.abs(offsets - np.median(offsets))
    limit = np.clip(3 * 1.4826 * np.median(apart), 0.2, RATED_ACCURACY)
    return np.asarray((apart > limit) & (offsets.size > 2))


def _disagreements(result: Levelling, offsets: Floats) -> list[Message]:
    mean = offsets[result.benchmark].mean()
    remarks = [
        Message.of("benchmark-disagrees", name=name, metres=float(offsets[result.ids.index(name)] - mean))
        for name in result.suspects
    ]
    if len(result.misclosures) == 1:
        first, second, metres = result.misclosures[0]
        if abs(metres) > RATED_ACCURACY:
            remarks.append(Message.of("benchmarks-disagree", first=first, second=second, metres=abs(metres)))
    return remarks


def line_lengths(lines: Lines, positions: ArrayLike) -> Floats:
    points = as_floats(positions, "positions")
    return np.asarray(np.linalg.norm(points[lines.end] - points[lines.start], axis=1))


def field_rules(
    names: list[str], benchmark: Mask, case: str, lines: Lines, positions: ArrayLike | None
) -> list[Message]:
    """Where the survey breaks IGAC's rules for the field."""
    remarks = []
    if benchmark.sum() < _FEWEST_BENCHMARKS[case]:
        remarks.append(Message.of("few-benchmarks", asked=_FEWEST_BENCHMARKS[case], count=int(benchmark.sum())))
    for kind, row in (("profile-open-start", 0), ("profile-open-end", -1)):
        if case == "profile" and not benchmark[row]:
            remarks.append(Message.of(kind, name=names[row]))
    if positions is not None:
        long = np.flatnonzero(line_lengths(lines, positions) > LONGEST_LINE)
        pairs = [Message.of("line", start=names[lines.start[i]], end=names[lines.end[i]]) for i in long]
        if pairs:
            remarks.append(Message.of("long-lines", names=pairs))
    return remarks


def tracking_minutes(kilometres: float, *, excellent: bool = False) -> float:
    """Return the time that IGAC asks a GPS receiver to stay on a point (IGAC 2004 Annex III).

    It is 15 minutes and 5 more for each kilometre, and never under 18.

    Parameters
    ----------
    kilometres : float
        The length of the baseline, in kilometres.
    excellent : bool, default False
        Whether the satellites' geometry is excellent. Each kilometre then adds 3 minutes.

    Returns
    -------
    float
        The time, in minutes.

    Raises
    ------
    MagnaError
        If the length is negative, NaN or not one number.

    Examples
    --------
    >>> import magna_proj as mp
    >>> mp.tracking_minutes(20), mp.tracking_minutes(20, excellent=True)
    (115.0, 75.0)
    """
    kilometres = as_number(kilometres, "kilometres")
    if not kilometres >= 0:
        raise MagnaError("a baseline cannot be {kilometres} km long", kilometres=kilometres)
    return max(18.0, 15.0 + kilometres * (3 if excellent else 5))
