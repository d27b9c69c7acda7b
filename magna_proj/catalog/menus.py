"""The lists of CRS and of municipalities that a person picks from, by typing any of their words."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from magna_proj.catalog import names, places, titles, town_names
from magna_proj.catalog.planes import Family
from magna_proj.catalog.text import words
from magna_proj.catalog.towns import origins
from magna_proj.catalog.zones import NATIONAL
from magna_proj.messages import joined

_FAMILIES = [Family.NATIONAL, Family.GAUSS_KRUGER, None, Family.CITY, Family.UTM]
_DATUMS = ["magna", "bogota", "wgs84"]


class Item(NamedTuple):
    key: str
    """What a command would take."""
    title: str
    caption: str
    own: list[str]
    """The words that tell it from the others, without accents. A match among them comes first."""
    also: list[str]


@cache
def systems() -> dict[str, Item]:
    """Return them by name, the usual ones first."""
    in_table = {origin.epsg for origin in origins() if origin.epsg}
    usual, rest = [], []
    for entry in sorted(names.entries(), key=_order):
        if entry.family is not Family.CITY and entry.plane_name != "xyz" and _is_usual(entry):
            usual.append(_item(entry))
        elif entry.code not in in_table:
            rest.append(_item(entry))
    return {item.key: item for item in (*usual, *_town_planes(), *rest)}


def _is_usual(entry: names.Entry) -> bool:
    return entry.name == NATIONAL or entry.datum_name in _DATUMS


def _order(entry: names.Entry) -> tuple[int, bool, int]:
    datum = _DATUMS.index(entry.datum_name) if entry.datum_name in _DATUMS else len(_DATUMS)
    return _FAMILIES.index(entry.family), entry.plane_name != "gk-bogota", datum


def _item(entry: names.Entry) -> Item:
    code = f"EPSG:{entry.code}" if entry.code else ""
    own = " ".join([titles.plane_title(entry), entry.plane_name, code])
    also = f"{entry.datum_name} {titles.other_words(entry.datum_name, entry.family, entry.plane_name)}"
    return Item(entry.name, titles.title_of(entry), joined(", ", filter(None, [code, entry.name])), *_split(own, also))


def _town_planes() -> Iterator[Item]:
    # The shortest name that has what was typed is the likeliest: Chía before Chiriguaná.
    for origin in sorted(origins(), key=lambda origin: (bool(origin.place), len(origin.town.name))):
        town, plane = origin.town, f"city-{town_names.name_of(origin)}"
        for datum in ("magna", "bogota"):
            code = f"EPSG:{origin.epsg}" if origin.epsg and datum == "magna" else ""
            own = f"{town.name} {origin.place} {origin.year} {code}"
            also = (
                f"{plane} {town.official_name} {town.department} {town.code} {titles.other_words(datum, Family.CITY)}"
            )
            title = titles.with_datum(datum, titles.town_plane_title(origin))
            caption = ", ".join(filter(None, [code, f"{datum}/{plane}"]))
            yield Item(f"{datum}/{plane}", title, caption, *_split(own, also))


@cache
def towns() -> dict[str, Item]:
    """Return the municipalities by ``Settlement.key``, the most populous first."""
    items: dict[str, Item] = {}
    for town in sorted(places.settlements(), key=lambda town: bool(town.place)):
        if town.key not in items:
            also = " ".join([town.department, town.code, *town.other_names])
            items[town.key] = Item(town.key, town._replace(place="").title, "", *_split(town.municipality, also))
    return items


def _split(own: str, also: str) -> tuple[list[str], list[str]]:
    return list(dict.fromkeys(words(own))), list(dict.fromkeys(words(also)))
