"""Measuring the CRS that fit data which declares none: against each other, and against the points that are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import places, town_names
from magna_proj.catalog.box import WORLD
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.plausibility.candidates import Fit, fits
from magna_proj.catalog.plausibility.named_towns import Named, of_municipalities
from magna_proj.catalog.plausibility.reach import SAME_PLACE, SAME_SYSTEM
from magna_proj.errors import UsageError
from magna_proj.jobs.records import Candidate
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, listing
from magna_proj.transform.job import Job

_POINTS = 40
_MISSED = 50.0  # metres, which is more than a phone's error


@dataclass(frozen=True)
class Clues:
    """What the user knows of where the data is."""

    near: Named | None
    known: Floats
    """Rows of east, north, longitude and latitude."""
    may_be_swapped: bool = False
    """East and north are tried the other way round, even where they fit as they are."""

    @classmethod
    def given(cls, near: str | int | None, known: Sequence[Sequence[float]]) -> "Clues":
        try:
            points = np.array(known, float).reshape(-1, 4)
        except (TypeError, ValueError) as error:
            raise UsageError("a known point is four numbers: east, north, longitude and latitude") from error
        for lon, lat in points[:, 2:].tolist():
            if not (WORLD.has(lon, lat) and lon < -50):
                raise UsageError(
                    "the known position {lon:g} {lat:g} is not a longitude, west negative, and a latitude",
                    lon=lon,
                    lat=lat,
                )
        if near is None:
            return cls(None, points)
        return cls(of_municipalities({origin.town.code for origin in town_names.find_town(str(near))}), points)

    def __bool__(self) -> bool:
        return bool(self.near or self.known.size)


class _Measured(NamedTuple):
    fit: Fit
    lon: Floats
    lat: Floats
    """On a modern datum."""
    miss: float | None

    def apart(self, other: "_Measured") -> float:
        """In kilometres, at the most."""
        return float(
            np.nan_to_num(np.fmax.reduce(places.kilometres(self.lon, self.lat, other.lon, other.lat)), nan=np.inf)
        )


def find_candidates(spread: Spread, clues: Clues) -> tuple[list[Candidate], list[Message], list[Message]]:
    """Return them, the best first; then notes, and what there is to say when none fits."""
    sample = spread.sample[:, :: 1 + spread.sample.shape[1] // _POINTS]
    known = clues.known[0] if clues.known.size else None
    found, notes = [], []
    if not clues.near and (named := spread.named()):
        points, towns = zip(*named[:: 1 + len(named) // _POINTS], strict=True)
        titles = listing(dict.fromkeys(town.title for town in towns), most=3)
        keys = sorted({key for town in towns for key in town.keys})
        if found := fits(np.array(points).T, towns, known):
            sample = np.array(points).T
        notes.append(Message.of("towns-used" if found else "towns-not-met", towns=titles, keys=keys))
    found = found or fits(sample, [clues.near] if clues.near else [], known, may_be_swapped=clues.may_be_swapped)
    measured = [trial for fit in found if (trial := _measure(fit, sample, clues.known))]
    measured.sort(key=lambda trial: round(trial.miss or 0, 2))
    return _grouped(measured), notes, _problems(measured, clues)


def _problems(measured: list[_Measured], clues: Clues) -> list[Message]:
    if not measured:
        return [Message.of("no-candidate-near", town=clues.near.title) if clues.near else Message.of("no-candidate")]
    return [Message.of("known-missed", metres=_MISSED)] if (measured[0].miss or 0) > _MISSED else []


def _measure(fit: Fit, sample: Floats, known: Floats) -> _Measured | None:
    points = np.hstack([sample, known[:, :2].T])
    x, y = points[::-1] if fit.swapped else points
    lon, lat = Job(fit.system, "wgs84").run(x, y, lenient=True)[:2]
    count = sample.shape[1]
    miss = float(places.kilometres(lon[count:], lat[count:], *known[:, 2:].T).max() * 1000) if known.size else None
    if math.isnan(miss or 0) or not np.isfinite(lon[:count]).any():
        return None
    return _Measured(fit, lon[:count], lat[:count], miss)


def _middle(lon: Floats, lat: Floats) -> tuple[float, float]:
    """Rows that a slip has put abroad do not drag it away."""
    is_here = places.ground(np.nan_to_num(lon), np.nan_to_num(lat)) != Ground.ABROAD
    lon, lat = (lon[is_here], lat[is_here]) if is_here.any() else (lon, lat)
    return float(np.nanmedian(lon)), float(np.nanmedian(lat))


def _grouped(measured: list[_Measured]) -> list[Candidate]:
    """Systems that agree to centimetres are one candidate, and those in one place follow its best."""
    listed: list[tuple[_Measured, Candidate]] = []
    for trial in measured:
        name = trial.fit.system.name or str(trial.fit.system.code)
        if same := next((candidate for other, candidate in listed if other.apart(trial) < SAME_SYSTEM), None):
            same.same += [] if name in (same.crs, *same.same) else [name]
            continue
        place = places.describe(trial.lon, trial.lat)
        assert place
        middle = _middle(trial.lon, trial.lat)
        candidate = Candidate(
            name, place, *middle, trial.fit.swapped, trial.miss, from_first=measured[0].apart(trial) * 1000
        )
        for other, leader in listed:
            if leader.like is None and candidate.like is None and other.apart(trial) < SAME_PLACE:
                candidate.like, candidate.apart = leader.crs, other.apart(trial) * 1000
        listed.append((trial, candidate))
    return [candidate for _, candidate in listed]
