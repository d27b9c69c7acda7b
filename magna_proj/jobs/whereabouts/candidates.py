"""The CRS in which coordinates that declare none would lie in Colombia."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import names, places, town_names
from magna_proj.catalog.box import WORLD, Box
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.places import Ground
from magna_proj.catalog.planes import METRES_PER_DEGREE, Family
from magna_proj.catalog.system import System
from magna_proj.catalog.towns import Origin, origins
from magna_proj.errors import UsageError
from magna_proj.jobs.records import Candidate
from magna_proj.messages import Message
from magna_proj.transform.job import Job

# In kilometres.
_NEAR_TOWN = 50.0
_SURELY_LISTED, _PLANE_REACH = 15.0, 60.0
_SAME_PLACE = 1.0
_PLANES = 30
_POINTS = 40
_MISSED = 50.0  # metres
# How much less often a family is met than MAGNA-SIRGAS's own zones, in the units of a score.
_DATUM_ODDS = {"magna": 0.0, "wgs84": 0.02, "bogota": 0.05, "magna2018": 0.8}
_SWAPPED = 3.0


@dataclass(frozen=True)
class Clues:
    """What the user knows of where the data is."""

    near: list[Origin]
    known: Floats
    """Rows of east, north, longitude and latitude."""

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
        return cls([] if near is None else town_names.find_town(str(near)), points)

    def __bool__(self) -> bool:
        return bool(self.near or self.known.size)


class _Trial(NamedTuple):
    score: float
    name: str
    swapped: bool
    lon: Floats
    lat: Floats
    miss: float | None


def find_candidates(sample: Floats, clues: Clues) -> tuple[list[Candidate], list[Message]]:
    """The best first, and what there is to say when none fits."""
    sample = sample[:, :: 1 + sample.shape[1] // _POINTS]
    trials = _trials(sample, clues, swapped=False)
    if clues.known.size or not any(each.score < _SWAPPED for each in trials):
        trials += _trials(sample[::-1], clues, swapped=True)
    trials.sort(key=lambda each: (round(each.miss or 0, 2), each.score))
    leaders: list[_Trial] = []
    candidates = []
    for trial in trials:
        leader = next((each for each in leaders if _apart(each, trial) < _SAME_PLACE), None)
        place = places.describe(trial.lon, trial.lat)
        assert place
        candidate = Candidate(trial.name, place, *_middle(trial.lon, trial.lat), trial.swapped, trial.miss)
        if leader:
            candidate.like, candidate.apart = leader.name, _apart(leader, trial) * 1000
        else:
            leaders.append(trial)
        candidates.append(candidate)
    if not trials:
        return [], [
            Message.of("no-candidate-near", town=clues.near[0].settlement) if clues.near else Message.of("no-candidate")
        ]
    return candidates, [Message.of("known-missed", metres=_MISSED)] if (trials[0].miss or 0) > _MISSED else []


def _middle(lon: Floats, lat: Floats) -> tuple[float, float]:
    return float(np.nanmedian(lon)), float(np.nanmedian(lat))


def _apart(first: _Trial, second: _Trial) -> float:
    return float(
        np.nan_to_num(np.fmax.reduce(places.kilometres(first.lon, first.lat, second.lon, second.lat)), nan=np.inf)
    )


def _trials(sample: Floats, clues: Clues, *, swapped: bool) -> list[_Trial]:
    known = clues.known[:, [1, 0, 2, 3]] if swapped else clues.known
    x, y = np.concatenate([sample, known[:, :2].T], axis=1)
    count, trials = sample.shape[1], []
    for name in _names(sample, known, clues):
        job = Job(name, "wgs84")
        lon, lat = job.run(x, y, lenient=True)[:2]
        miss = float(places.kilometres(lon[count:], lat[count:], *known[:, 2:].T).max() * 1000) if known.size else None
        lon, lat = lon[:count], lat[:count]
        score = _score(job.source, lon, lat, clues, anywhere=miss is not None and miss < 1000)
        if score is not None and not math.isnan(miss or 0):
            trials.append(_Trial(score + (_SWAPPED if swapped else 0), name, swapped, lon, lat, miss))
    return trials


def _names(sample: Floats, known: Floats, clues: Clues) -> list[str]:
    east, north = np.median(sample, axis=1)
    listed = [each for each in names.entries() if known.size or each.datum.name in _DATUM_ODDS]
    if Box(-360, -360, 360, 360).has(east, north):
        return [each.name for each in listed if each.name == each.datum.name]
    wide = [each.name for each in listed if each.plane and each.plane.city_height is None]
    towns = [f"city-{town_names.name_of(origin)}" for origin in _town_planes(east, north, known, clues)]
    # EPSG's names come before the rows of IGAC's table that are the same planes.
    cities = [
        each.plane_name
        for each in listed
        if each.plane and each.plane.city_height is not None
        and math.hypot(each.plane.false_east - east, each.plane.false_north - north) < _PLANE_REACH * 1000
    ]  # fmt: skip
    planes = [f"{datum}/{plane}" for plane in dict.fromkeys(cities + towns) for datum in ("magna", "bogota")]
    return [*wide, "EPSG:3857", *planes]


def _town_planes(east: float, north: float, known: Floats, clues: Clues) -> list[Origin]:
    """Those whose false origin is nearest, among those that the clues leave."""
    planes = [each.plane for each in origins()]
    lon, lat, false_east, false_north = np.array(
        [(p.longitude, p.latitude, p.false_east, p.false_north) for p in planes]
    ).T
    distance = np.hypot(east - false_east, north - false_north) / 1000
    if known.size:
        east, north, known_lon, known_lat = known[0]
        across = (known_lon - lon) * np.cos(np.radians(lat)) * METRES_PER_DEGREE - (east - false_east)
        along = (known_lat - lat) * METRES_PER_DEGREE - (north - false_north)
        distance[np.hypot(across, along) > 2000] = np.inf
    elif clues.near:
        distance[_from_town(lon, lat, clues) > _NEAR_TOWN] = np.inf
    order = np.argsort(distance, kind="stable")
    count = max(int((distance < _SURELY_LISTED).sum()), min(_PLANES, int((distance < _PLANE_REACH).sum())))
    return [origins()[index] for index in order[:count]]


def _from_town(lon: Floats, lat: Floats, clues: Clues) -> Floats:
    planes = [each.plane for each in clues.near]
    return np.asarray(np.min([places.kilometres(lon, lat, each.longitude, each.latitude) for each in planes], axis=0))


def _score(system: System, lon: Floats, lat: Floats, clues: Clues, *, anywhere: bool) -> float | None:
    """Lower is likelier. None where the data would not be in Colombia, or not near the user's town."""
    placed = np.isfinite(lon + lat)
    if placed.mean() < 0.5:
        return None
    lon, lat = lon[placed], lat[placed]
    ground = places.ground(lon, lat)
    if (ground != Ground.ABROAD).sum() < 0.5 * placed.size and not anywhere:
        return None
    score = 8 * (1 - (ground == Ground.LAND).sum() / placed.size)
    if clues.near:
        distance = float(_from_town(lon, lat, clues).min())
        if distance > _NEAR_TOWN:
            return None
        score += distance / 10
    else:
        score += min(float(np.median(places.to_nearest_town(lon, lat))) / 30, 2)
    datum = system.datum.name if system.datum else ""
    return float(score + _DATUM_ODDS.get(datum, 1) + _unusualness(system, *_middle(lon, lat), clues))


def _unusualness(system: System, lon: float, lat: float, clues: Clues) -> float:
    """Of using that plane for that place."""
    plane = system.plane
    if system.family is Family.NATIONAL:
        return -_DATUM_ODDS["magna2018"]
    if plane is None:
        return 0
    if plane.city_height is not None:
        own = any(resolve(f"magna/city-{town_names.name_of(each)}").plane == plane for each in clues.near)
        distance = float(places.kilometres(lon, lat, plane.longitude, plane.latitude))
        if system.code and plane.false_east < 4e5:  # a capital's plane, which no zone resembles
            return distance / 60 - 0.5
        return distance / 20 + (0.1 if own else 0.3)
    off = abs(lon - plane.longitude)
    if system.family is Family.UTM:
        return (0.5 if system.datum == DATUMS["wgs84"] else 0.6) + 2 * max(off - 3, 0)
    is_central = system.entry and system.entry.plane_name == "gk-bogota"
    return 0.3 * max(off - 1.5, 0) if is_central else 0.1 + 2 * max(off - 1.5, 0)
