"""What to ask of a person whose file has no CRS, and the few answers to offer."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.catalog import places
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.plausibility.named_towns import Named, of_municipalities
from magna_proj.catalog.plausibility.reach import AMONG, APART
from magna_proj.catalog.system import System
from magna_proj.catalog.text import words
from magna_proj.formats import format_to_read
from magna_proj.formats.base import Progress
from magna_proj.jobs.desk.preview import FirstRows, Preview, preview
from magna_proj.jobs.points import known_point, pasted_position
from magna_proj.jobs.records import Candidate
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.messages import Message, joined

FIRST_OFFERS = 3
_MOST_OFFERS, _MOST_PLACES = 12, 12


class Offer(NamedTuple):
    crs: str
    swapped: bool
    title: str
    axes: str
    """Which column of a table is then the north."""
    facts: list[str]
    """Its false origin, its place, and how far it is from the first offer or from the known point."""
    doubts: list[str]
    lon: float
    lat: float


class Place(NamedTuple):
    """Somewhere that the data could be."""

    town: str
    """Its key in the list of municipalities."""
    title: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Question:
    preview: Preview
    town: str | None
    """The one that the person gave, or else that the data names."""
    offers: list[Offer]
    """None are made while the data could be in several places, since the likeliest may be another town."""
    places: list[Place]
    """Those places."""
    remarks: list[Message]

    @property
    def option(self) -> str:
        """The keyword of ``reproject`` that takes the answer. Layers that have a CRS keep their own."""
        return "default_source" if self.preview.is_placed else "source"


class Known(NamedTuple):
    """A point of the file as it is typed, and its position by GPS."""

    x: str
    y: str
    position: str


def ask(
    path: Path, choices: Mapping[str, Any], town: str | None, known: Known | None, progress: Progress | None = None
) -> Question:
    """``choices`` are keywords of ``reproject``, without a CRS."""
    near = of_municipalities({town}) if town else None
    points = [[*known_point(known[:2]), *pasted_position(known.position)]] if known else []
    clues = Clues(near, Clues.given(None, points).known, may_be_swapped=format_to_read(path).kind == "table")
    shown = preview(path, choices, clues, progress)
    candidates, remarks = shown.candidates, []
    if not shown.table.axes():
        if candidates and candidates[0].swapped:
            remarks.append(Message.of("only-swapped", place=candidates[0].place))
        candidates = [candidate for candidate in candidates if not candidate.swapped]
    named = [note for layer in shown.report.layers for note in layer.notes if note.kind == "towns-used"]
    if named and len(keys := named[0].values["keys"]) == 1:
        town, near = keys[0], of_municipalities(set(keys))
    spots = _places(candidates)
    if town and not candidates and shown.lacks_crs:  # the places that do fit are the way on
        elsewhere = ask(path, choices, None, known, progress)
        return Question(shown, town, [], elsewhere.places or _places(elsewhere.preview.candidates), remarks)
    if not (town or known or named) and len(spots) > 1:
        return Question(shown, None, [], spots[:_MOST_PLACES], remarks)
    ranked = candidates if known else _with_rivals(candidates, near)
    offers = [_offer(candidate, ranked[0], near, shown.table) for candidate in ranked[:_MOST_OFFERS]]
    return Question(shown, town, offers, [], remarks)


def far_from(town: str, shown: Preview) -> list[Message]:
    """Return a warning if the data, as it is read, comes nowhere near the town that it is said to be from."""
    vertices, named = shown.figure.vertices(), of_municipalities({town})
    if not vertices.size:
        return []
    lon, lat = named.spots()
    away = float(places.kilometres(vertices[:, :1], vertices[:, 1:], lon, lat).min())
    return [Message.of("far-from-own-town", kilometres=away, town=named.title)] if away > APART else []


def _places(candidates: list[Candidate]) -> list[Place]:
    found: dict[str, Place] = {}
    for candidate in candidates:
        key = places.nearest_settlement(candidate.lon, candidate.lat).key
        found.setdefault(key, Place(key, candidate.place, candidate.lon, candidate.lat))
    return list(found.values())


def _from_town(candidate: Candidate, town: Named) -> float:
    """In kilometres."""
    return float(np.min(places.kilometres(candidate.lon, candidate.lat, *town.spots())))


def _with_rivals(candidates: list[Candidate], town: Named | None) -> list[Candidate]:
    """Put those at the best one's place first. Another place that suits the town as well is among the first three."""
    if not candidates:
        return []
    best = candidates[0]
    alike = [best, *(other for other in candidates if (other.like, other.swapped) == (best.crs, best.swapped))]
    others = [candidate for candidate in candidates if candidate not in alike]
    rivals = [other for other in others if town and _from_town(other, town) <= _from_town(best, town) + AMONG][:1]
    return [*alike[:2], *rivals, *alike[2:], *(other for other in others if other not in rivals)]


def _offer(candidate: Candidate, first: Candidate, town: Named | None, table: FirstRows) -> Offer:
    system = _with_its_year(candidate)
    title = system.words
    if system.kind == "geographic" and candidate.same:
        title = joined(" = ", [title, *(resolve(name).datum_title or name for name in candidate.same)])
    facts = [_false_origin(system), _age(system), candidate.place]
    if candidate.miss is not None:
        facts.append(Message("{distance} from the known point", distance=_length(candidate.miss)))
    elif candidate is not first:
        facts.append(Message("{distance} from the first", distance=_length(candidate.from_first)))
    doubts: list[str] = list(system.entry.doubts) if system.entry else []
    if town and (away := _from_town(candidate, town)) > APART:
        doubts.append(Message("{distance} from the centre of {town}", distance=_length(away * 1000), town=town.title))
    axes, stated = _axes(table, swapped=candidate.swapped), [fact for fact in facts if fact]
    return Offer(candidate.crs, candidate.swapped, title, axes, stated, doubts, candidate.lon, candidate.lat)


def _axes(table: FirstRows, *, swapped: bool) -> str:
    if table.pair is None or table.pair.kind == "geographic" or table.pair.in_one_cell:
        return Message("Axes swapped") if swapped else ""
    east, north = (table.header[column] or str(column + 1) for column in (table.pair.east[0], table.pair.north[0]))
    if swapped:
        return Message("Axes swapped: {north} is the north, and {east} the east", north=east, east=north)
    if {*words(east), *words(north)} >= {"este", "norte"}:  # the headers say it
        return ""
    return Message("{east} is the east, and {north} the north", east=east, north=north)


def _with_its_year(candidate: Candidate) -> System:
    """EPSG's name for a town's plane has no year, and that of the same plane in IGAC's table has."""
    own, *same = map(resolve, [candidate.crs, *candidate.same])
    dated = (other for other in (own, *same) if other.datum == own.datum and _is_epsgs(other))
    return next(dated, own) if own.city_height is not None else own


def _is_epsgs(system: System) -> bool:
    return bool(_year(system) and system.entry and system.entry.origin and system.entry.origin.epsg)


def _year(system: System) -> str:
    return system.entry.origin.year if system.entry and system.entry.origin else ""


def _false_origin(system: System) -> Message | None:
    if system.plane is None:
        return None
    east, north = round(system.plane.false_east, 3), round(system.plane.false_north, 3)
    return Message("false origin N {north:,.12g}, E {east:,.12g}", north=north, east=east)


def _age(system: System) -> str | None:
    """A town's plane may have a year of its own. The datums have those of their adoption."""
    if _year(system):
        return None  # it is in the title
    if system.name == "origen-nacional":
        return Message("in use since 2020")
    ages = {"bogota": Message("usual until 2005"), "magna": Message("in use since 2005")}
    return ages.get(system.datum.name) if system.datum else None


def _length(metres: float) -> Message:
    if metres >= 2000:
        return Message("{kilometres:,.0f} km", kilometres=metres / 1000)
    return Message("{metres:,.2f} m", metres=metres) if metres < 10 else Message("{metres:,.0f} m", metres=metres)
