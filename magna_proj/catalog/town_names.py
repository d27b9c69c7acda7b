"""What follows ``city-`` in a name: ``TOWN[-DEPARTMENT][-PLACE][-YEAR[LETTER]]``, or a DIVIPOLA code for the town."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from string import ascii_lowercase

from magna_proj.catalog.text import slug, words
from magna_proj.catalog.towns import Origin, Town, origins
from magna_proj.errors import MagnaError
from magna_proj.messages import Message, joined, listing

UNDATED = "undated"
# EPSG gives these names to one of the municipalities that share them.
_OF_EPSG = {"armenia": "63001", "florencia": "18001", "san-andres": "88001", "sucre": "70771"}
_OTHER_NAMES = {"Valle del Cauca": "valle", "La Guajira": "guajira", "San Andrés y Providencia": "san-andres"}
_NOT_IN_IGACS_TABLE = ("17001", "91001")  # EPSG's Manizales and Leticia differ from every row
_ENDING = re.compile(rf"(.+?)(?:-(\d{{4}}|{UNDATED}|sf)-?([a-z])?)?")


class _Index:
    def __init__(self) -> None:
        self.groups: dict[tuple[Town, str], list[Origin]] = defaultdict(list)
        """By town and place."""
        for origin in origins():
            self.groups[origin.town, origin.place].append(origin)
        towns = list(dict.fromkeys(town for town, _ in self.groups))
        self.namesakes = Counter(slug(town.name) for town in towns)
        self.spellings: dict[str, list[tuple[Town, str]]] = defaultdict(list)
        for town, place in self.groups:
            for spelling in _spellings(town):
                self.spellings[slug(f"{spelling} {place}")].append((town, place))
        taken = set(self.spellings)
        for town, place in self.groups:
            for spelling in (slug(place), slug(f"{place} {town.department}"), slug(f"{place} {town.name}")):
                if place and spelling not in taken:
                    self.spellings[spelling].append((town, place))
        self.names = {origin: name for group in self.groups.values() for origin, name in self._names(group)}

    def _names(self, group: list[Origin]) -> list[tuple[Origin, str]]:
        town, place = group[0].town, group[0].place
        stem = slug(town.name)
        if self.namesakes[stem] > 1 and _OF_EPSG.get(stem) != town.code:
            stem = slug(f"{stem} {town.department}")
        stem = slug(f"{stem} {place}")
        if len(group) == 1 and town.code not in _NOT_IN_IGACS_TABLE:
            return [(group[0], stem)]
        return [(origin, f"{stem}-{_ending(origin, group)}") for origin in group]


def _spellings(town: Town) -> set[str]:
    names = {slug(town.name), slug(town.official_name)}
    departments = {slug(town.department), _OTHER_NAMES.get(town.department, slug(town.department))}
    return {
        town.code,
        town.code.lstrip("0"),
        *names,
        *(f"{name}-{department}" for name in names for department in departments),
    }


def _letter(origin: Origin, group: list[Origin]) -> str:
    same_year = [other for other in group if other.year == origin.year]
    return ascii_lowercase[same_year.index(origin)] if len(same_year) > 1 else ""


def _ending(origin: Origin, group: list[Origin]) -> str:
    letter = _letter(origin, group)
    return origin.year + letter if origin.year else f"{UNDATED}-{letter}".rstrip("-")


_index = cache(_Index)


def name_of(origin: Origin) -> str:
    return _index().names[origin]


def letter_of(origin: Origin) -> str:
    """Return what tells it from its settlement's other planes of that year, if there are any."""
    return _letter(origin, _index().groups[origin.town, origin.place])


def has_namesakes(town: Town) -> bool:
    return _index().namesakes[slug(town.name)] > 1


def _settlements(stem: str) -> list[tuple[Town, str]]:
    settlements = list(dict.fromkeys(_index().spellings.get(stem, [])))
    return [settlement for settlement in settlements if settlement[0].code == _OF_EPSG.get(stem)] or settlements


def find_origin(text: str, datum: str) -> Origin | None:
    """None where no town is spelled so. Among several towns or origins it never picks: the error lists them."""
    parts = _ENDING.fullmatch(text)
    settlements = _settlements(parts[1]) if parts else []
    if not (parts and settlements):
        return None
    group = _origins_of(settlements)
    facts = {"asked": f"{datum}/city-{text}", "settlement": group[0].settlement}
    if len(settlements) > 1:
        raise MagnaError(
            "{asked} may be in several places; choose one of: {choices}", choices=_choices(group, datum), **facts
        )
    matching, year, letter = group, parts[2], parts[3]
    if year:
        matching = [origin for origin in group if origin.year == (year if year.isdigit() else "")]
    if letter:
        matching = matching[ascii_lowercase.index(letter) :][:1]
    if not matching:
        raise MagnaError("unknown CRS {asked!r}: {settlement} has {choices}", choices=_choices(group, datum), **facts)
    if len({origin.plane for origin in matching}) > 1:
        raise MagnaError(
            "{settlement} has several origins, so {asked} is not enough; choose one of: {choices}",
            choices=_choices(matching, datum),
            **facts,
        )
    return matching[0]


def _origins_of(settlements: Iterable[tuple[Town, str]]) -> list[Origin]:
    return [origin for settlement in dict.fromkeys(settlements) for origin in _index().groups[settlement]]


def _choices(group: list[Origin], datum: str) -> str:
    choices = []
    for origin in group:
        figures = {"east": origin.plane.false_east, "north": origin.plane.false_north, "height": origin.plane.height}
        choices.append(
            Message.of("plane-choice", name=f"{datum}/city-{name_of(origin)}", title=origin.title, **figures)
        )
    return joined("; ", choices)


def near_misses(text: str) -> list[Origin]:
    """The origins of the settlements that were probably meant."""
    parts = _ENDING.fullmatch(text)
    if not parts:
        return []
    stem, spellings = parts[1], _index().spellings
    if stem in spellings:
        return _origins_of(spellings[stem])
    if not stem.isdigit() and (close := difflib.get_close_matches(stem, spellings, n=1, cutoff=0.8)):
        return _origins_of(spellings[close[0]])
    return search(stem) if len(stem) > 3 else []


def search(text: str) -> list[Origin]:
    """Those whose town, department, place, year or code has each word."""
    wanted = set(words(text)) - {"city", "plano", "cartesiano", "origen", "de", "magna"}
    matches = []
    for origin in origins():
        town = origin.town
        said = words(f"{town.name} {town.official_name} {town.department} {origin.place} {origin.year} {town.code}")
        if wanted and wanted <= {*said, town.code.lstrip("0")}:
            matches.append(origin)
    return matches


def find_town(text: str) -> list[Origin]:
    """The origins of the settlement that a name or a code stands for; of each, where several share the name."""
    if settlements := _index().spellings.get(slug(text)):
        return _origins_of(settlements)
    advice = Message("give a municipality's name or DIVIPOLA code")
    if close := listing(dict.fromkeys(origin.settlement for origin in near_misses(slug(text)))):
        advice = Message("did you mean {towns}?", towns=close)
    raise MagnaError("unknown town {text!r}: {advice}", text=text, advice=advice)
