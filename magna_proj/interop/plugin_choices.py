"""The systems that the QGIS plug-in's dialog lists: Colombia's, in its two datums."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from magna_proj.catalog import names, town_names
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import System
from magna_proj.catalog.text import words
from magna_proj.catalog.titles import plane_title
from magna_proj.catalog.towns import Town, origins
from magna_proj.interop.database import code_of, coded_systems
from magna_proj.messages import Message, said

_DATUMS = {"magna": "MAGNA-SIRGAS", "bogota": "Datum Bogotá"}
_FIRST = [Family.NATIONAL, Family.GAUSS_KRUGER, None, Family.UTM]


class Choice(NamedTuple):
    system: System
    title: str
    town: Town | None = None
    year: str = ""

    def facts(self) -> dict[str, Any]:
        """Return what is the same in every language."""
        entry, is_old = self.system.entry, self.system.datum == DATUMS["bogota"]
        return {
            "name": self.system.label,
            "wkt": self.system.crs.to_wkt(),
            "epsg": f"EPSG:{entry.code}" if entry and entry.code else "",
            "datum": _DATUMS["bogota" if is_old else "magna"],
            "is_old": is_old,
            "divipola": self.town.code if self.town else "",
            "year": self.year,
            "numbers": self._numbers(),
        }

    def _numbers(self) -> dict[str, float]:
        plane = self.system.entry.plane if self.system.entry else self.system.plane
        if plane is None:
            return {}
        numbers = {"lon_0": plane.longitude, "lat_0": plane.latitude, "x_0": plane.false_east, "y_0": plane.false_north}
        return numbers if plane.city_height is None else numbers | {"h_0": plane.city_height}

    def texts(self) -> dict[str, str]:
        """Return its title, its note and the words to find it by, in the language that is being spoken."""
        facts, entry, notes = self.facts(), self.system.entry, []
        if entry:
            notes = [*entry.doubts, *(remark for remark in entry.evidence if remark.kind == "origin-derived")]
        if entry and entry.origin and not entry.origin.epsg:
            notes.append(Message("it is from an unofficial transcription of IGAC's table: check a known point"))
        own = [said(self.title), facts["epsg"], self.year, "datum" if facts["is_old"] else "magna sirgas"]
        if self.system.family is Family.NATIONAL:
            own.append("único CTM 12")
        if self.town:
            own += [self.town.official_name, self.town.code, self.town.code.lstrip("0")]
        note = "".join(f"{text[0].upper()}{text[1:]}. " for text in map(said, notes))
        return {"title": said(self.title), "words": f" {' '.join(words(' '.join(own)))} ", "note": note.strip()}


def choices(planes: Sequence[CRSLike], borders: str) -> list[Choice]:
    """Return the country's systems, the user's planes and then the towns', each with its two datums together."""
    systems = coded_systems(planes, borders)
    national, own = [], []
    for system in systems.values():
        if system.entry is None:
            own.append(Choice(system, system.crs.name.rpartition(" / ")[2]))
        elif system.family in _FIRST and system.kind != "geocentric" and _is_colombian(system.entry):
            national.append(Choice(system, _title(system.entry)))
    national.sort(key=lambda choice: (_FIRST.index(choice.system.family), choice.title, choice.facts()["is_old"]))
    return [*national, *own, *sorted(_towns(systems), key=lambda choice: (words(choice.title), choice.year))]


def _is_colombian(entry: names.Entry) -> bool:
    return entry.datum_name in _DATUMS or entry.family is Family.NATIONAL


def _towns(systems: dict[str, System]) -> Iterator[Choice]:
    planes = [(f"city-{town_names.name_of(each)}", each.settlement, each.town, each.year) for each in origins()]
    in_table = {origin.epsg for origin in origins()}
    for entry in names.national_planes():
        if entry.family is Family.CITY and entry.code and entry.code not in in_table:
            town = town_names.find_town(entry.plane_name.removeprefix("city-"))[0].town
            planes.append((entry.plane_name, town.title, town, ""))
    for name, title, town, year in planes:
        for asked in (f"{datum}/{name}" for datum in _DATUMS):
            published = None if code_of(asked) in systems else names.find(asked)  # Bogotá's old plane has one name
            code = code_of(published.name if published else asked)
            yield Choice(systems[code], title, town, year)


def _title(entry: names.Entry) -> str:
    """The datum has a column of its own."""
    if entry.family is None:
        return Message("Longitude and latitude")
    return "Gauss-Krüger, " + plane_title(entry) if entry.family is Family.GAUSS_KRUGER else plane_title(entry)
