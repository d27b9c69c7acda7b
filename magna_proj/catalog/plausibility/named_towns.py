"""The municipality that a row names, and whether its position contradicts that."""

import bisect
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog import places
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.plausibility.reach import APART, LARGEST_TOWN
from magna_proj.catalog.text import slug, words

# A field's whole name, in lower case and without spaces.
# Ciudad is none of them, since it is as often an owner's address, or a city abroad.
_OF_A_TOWN = re.compile(
    r"(nom(bre)?|cod(igo)?(dane)?|id)?(del?)?(m(u?n(i|ic|ici|icip|icipi|icipio)?|pio?|cpio|p(?=.))|divipola|county)"
    r"(nom(bre)?|cod(igo)?|dane|cnmbr|cdpmp|ccnct|name|o?ciudad)?|(cod(igo)?)?dane|municipality|ciudado?municipio"
)
_OF_A_DEPARTMENT = re.compile(r"(nom(bre)?)?(del?)?(departament?o?|de?pto)(nom(bre)?|cnmbr)?|stateprovince")
_OF_A_PARCEL = re.compile(r"(cod(igo)?|num(ero)?|ced(ula)?|terreno)(ant(erior)?|pred\w*|cat\w*|cod\w*)?|npn|predial")
_PARCEL_NUMBER = re.compile(r"\d{20}|\d{25}|\d{30}")
_slug = lru_cache(maxsize=4096)(slug)
_NEARER = 3
"""A point contradicts its town when that is this many times as far as the third nearest seat.

Seats are as sparse as municipalities are large, so this suits both Sabaneta and Cumaribo."""
_WIDEST = 10
"""Nor does a municipality reach further than this many times its own seat's third neighbour, as Ipiales nearly does."""


class Named(NamedTuple):
    title: str
    settlements: tuple[int, ...]
    """Those of every municipality that may be meant."""
    is_unique: bool
    """It is one municipality, and surely no mere village of that name."""
    keys: tuple[str, ...]
    """Of the municipalities that have just that name."""

    def spots(self) -> Floats:
        """Return their longitudes and latitudes."""
        return np.array([(own.lon, own.lat) for own in map(places.settlements().__getitem__, self.settlements)]).T


def town_fields(names: Iterable[str]) -> dict[int, str]:
    """Return the fields that may say a row's municipality and its department, by position."""
    patterns = _OF_A_TOWN, _OF_A_PARCEL, _OF_A_DEPARTMENT
    return {at: name for at, name in enumerate(names) if any(pattern.fullmatch(_key(name)) for pattern in patterns)}


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return "".join(words(name))


def named_in(cells: Mapping[str, object]) -> Named | None:
    """Return the town that a row's fields name. A code is surer than a name, and Darwin Core's is in ``county``."""
    said, department = [], ""
    for name, cell in sorted(cells.items(), key=lambda field: _key(field[0]) != "county"):
        text = re.sub(r"(?<=^\d{5})\W.*", "", str(cell or "").strip().removesuffix(".0"))  # as in 05001 - Medellín
        if _PARCEL_NUMBER.fullmatch(text):
            said.append(text[:5])
        elif _OF_A_DEPARTMENT.fullmatch(_key(name)):
            department = text
        elif _OF_A_TOWN.fullmatch(_key(name)):  # a code of 8 digits is a settlement's
            said.append((text[:-3] if len(text) > 6 else text).zfill(5) if text.isdecimal() else text)
    towns = (_town(text, department) for text in sorted(said, key=str.isdecimal, reverse=True))
    return next(filter(None, towns), None)


def _spelling(name: str) -> str:
    """El Peñol and Peñol are two towns, and people write either name for both."""
    return re.sub(r"^(municipio-de-)?((el|la|los|las)-)?", "", _slug(name))


@cache
def _index() -> dict[str, set[str]]:
    """Return by spelling the municipalities, each as its key."""
    index: dict[str, set[str]] = defaultdict(set)
    for town in places.settlements():
        index[town.code or _spelling(town.title)].add(town.key)
        for name in map(_spelling, filter(None, (town.municipality, *town.other_names))):
            for spelling in (name, f"{name}-{_slug(town.department)}"):
                index[spelling].add(town.key)
    return dict(index)


@cache
def _spellings() -> list[str]:
    return sorted(_index())


@cache
def _settlements_of() -> dict[str, list[int]]:
    index = defaultdict(list)
    for at, town in enumerate(places.settlements()):
        index[town.key].append(at)
    return dict(index)


@cache
def _departments() -> dict[str, set[str]]:
    """Return the municipalities of each. People count Bogotá in Cundinamarca."""
    index: dict[str, set[str]] = defaultdict(set)
    for town in places.settlements():
        for department in {town.department, town.department.replace("Bogotá", "Cundinamarca")}:
            index[_spelling(department)].add(town.key)
    return dict(index)


@lru_cache(maxsize=4096)
def _town(text: str, department: str) -> Named | None:
    exact = _index().get(spelling := _spelling(text), set())
    # People shorten El Carmen de Bolívar to El Carmen, which is another town's whole name.
    ordered = _spellings()
    longer = ordered[bisect.bisect(ordered, f"{spelling}-") : bisect.bisect(ordered, f"{spelling}.")]
    meant = exact.union(*map(_index().__getitem__, longer))
    if department and not text.isdecimal() and (within := _departments().get(_spelling(department))):
        exact, meant = exact & within, meant & within
    if not exact:
        return None
    return of_municipalities(exact)._replace(settlements=of_municipalities(meant).settlements)


def of_municipalities(codes: set[str]) -> Named:
    own = sorted(at for code in codes for at in _settlements_of()[code])
    first = places.settlements()[own[0]]
    return Named(first._replace(place="").title, tuple(own), len(codes) == 1 and bool(first.code), tuple(codes))


def from_their_towns(lon: Floats, lat: Floats, towns: Sequence[Named]) -> tuple[Floats, Mask]:
    """Return each point's kilometres from its town, and whether that contradicts it."""
    (own, built, widest), is_far = np.zeros((3, lon.size)), np.zeros(lon.size, bool)
    by_town = defaultdict(list)
    for at, town in enumerate(towns):
        by_town[town].append(at)
    for town, rows in by_town.items():
        spots = town.spots()
        own[rows] = places.kilometres(lon[rows, None], lat[rows, None], *spots).min(axis=1)
        built[rows] = places.radius(np.array(places.settlements()[town.settlements[0]].population))
        if own[rows].max() > APART:  # the first seat is its own
            widest[rows] = min(_WIDEST * _to_nth_seat(spots[0], spots[1], 4).max(), LARGEST_TOWN)
    if (doubtful := np.flatnonzero(own > APART)).size:
        limit = built[doubtful] + np.fmin(_NEARER * _to_nth_seat(lon[doubtful], lat[doubtful], 3), widest[doubtful])
        is_far[doubtful] = (own[doubtful] > limit) | (places.ground(lon[doubtful], lat[doubtful]) == Ground.ABROAD)
    return own, is_far


def _to_nth_seat(lon: Floats, lat: Floats, nth: int) -> Floats:
    return np.partition(places.to_settlements(lon, lat)[:, _seats()], nth - 1, axis=1)[:, nth - 1]


@cache
def _seats() -> Integers:
    return np.flatnonzero([not town.place for town in places.settlements()])
