"""The named CRS: ``datum``, ``datum/plane`` and ``origen-nacional``."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog import town_names
from magna_proj.catalog.angles import read_angle
from magna_proj.catalog.datums import DATUMS, Datum
from magna_proj.catalog.old_planes import old_plane
from magna_proj.catalog.planes import Family, Plane, utm_plane
from magna_proj.catalog.text import slug
from magna_proj.catalog.towns import Origin, origins
from magna_proj.catalog.zones import EAST, NATIONAL, zone_named
from magna_proj.errors import MagnaError
from magna_proj.messages import Message, either
from magna_proj.storage import data_rows

_NATIONAL_CODE = 9377
_BOGOTA_CODE = 6247
_TOWNS_SOURCE = Message("IGAC's Magna Sirgas Pro (unofficial transcription)")
_CITY_CODES = range(6244, 6276)
_ZONES_2018 = {
    "gk-bogota": 11116,
    "gk-este-central": 11117,
    "gk-este-este": 11118,
    "gk-oeste": 11115,
    "gk-oeste-oeste": 11114,
}
_ALIASES = {
    "ctm12": NATIONAL,
    "ctm-12": NATIONAL,
    "magna-sirgas": "magna",
    "magna-2018": "magna2018",
    "magna-sirgas-2018": "magna2018",
    "datum-bogota": "bogota",
    "wgs-84": "wgs84",
}
# EPSG numbers a datum's UTM zones in a row: (code of zone 0, the zones that it has).
_UTM_CODES = {
    ("wgs84", "n"): (32600, range(1, 61)),
    ("wgs84", "s"): (32700, range(1, 61)),
    ("bogota", "n"): (21800, range(18, 19)),
    ("la-canoa", "n"): (24700, range(18, 21)),
    ("psad56", "n"): (24800, range(17, 22)),
    ("psad56", "s"): (24860, range(17, 23)),
    ("regven", "n"): (2183, range(18, 21)),
}
_LISTED_UTM = {"Colombia": ("17n", "18n", "19n", "18s", "19s"), "Venezuela": ("18n", "19n", "20n", "21n")}


@dataclass(frozen=True, kw_only=True)
class Entry:
    datum_name: str
    """As it is named. PROJ may put a plane of MAGNA-SIRGAS on the other ``datum`` of the two."""
    plane_name: str = ""
    """Such as ``gk-oeste``; empty for longitude and latitude."""
    family: Family | None = None
    datum: Datum
    source: str
    plane: Plane | None = None
    code: int | None = None
    origin: Origin | None = None
    """The row of IGAC's table of towns."""
    derived_from: Plane | None = None
    """The MAGNA-SIRGAS plane, for one in Datum Bogotá that is not published."""

    @property
    def name(self) -> str:
        if self.family is Family.NATIONAL:
            return NATIONAL
        return f"{self.datum_name}/{self.plane_name}" if self.plane_name else self.datum_name

    @property
    def is_official(self) -> bool:
        return self.source != _TOWNS_SOURCE

    @property
    def evidence(self) -> tuple[Message, ...]:
        evidence = [Message.of("town-plane", title=self.origin.title)] if self.origin else []
        if self.derived_from:
            evidence.append(Message.of("origin-derived"))
        return tuple(evidence)

    @property
    def doubts(self) -> tuple[Message, ...]:
        if self.origin and self.origin.doubt:
            return (Message.of("plane-doubted", name=self.name, doubt=self.origin.doubt),)
        return ()

    @cached_property
    def crs(self) -> CRS:
        if self.code:
            return CRS.from_epsg(self.code)
        if self.plane:
            return self.plane.to_crs(self.datum, self._plane_title())
        return self.datum.geocentric

    def _plane_title(self) -> str:
        """Spell the plane's name as EPSG spells those of its family."""
        _, *place = self.plane_name.split("-")
        if self.family is Family.UTM:
            return f"UTM zone {place[0].upper()}"
        words = " ".join(place).title()
        return f"Colombia {words} zone" if self.family is Family.GAUSS_KRUGER else f"{words} urban grid"


@cache
def _published() -> list[Entry]:
    return [
        Entry(
            datum_name=row["datum"],
            plane_name=row["plane"],
            family=Family.CITY if row["projection"] == "col_urban" else Family.GAUSS_KRUGER,
            datum=DATUMS[row["datum"]],
            source=Message(row["source"]),
            code=int(row["epsg"]) if row["epsg"] else None,
            plane=Plane(
                projection=row["projection"],
                latitude=read_angle(row["latitude"]).degrees,
                longitude=read_angle(row["longitude"]).degrees,
                false_north=float(row["false_north"]),
                false_east=float(row["false_east"]),
                height=float(row["height"]),
            ),
        )
        for row in data_rows("planes.csv")
    ]


@cache
def _from_database(code: int, family: Family = Family.CITY, plane_name: str = "") -> Entry | None:
    """None where this PROJ lacks the code. The datum is whichever MAGNA this PROJ puts the CRS on."""
    try:
        crs = CRS.from_epsg(code)
    except CRSError:
        return None
    base, _, title = crs.name.partition(" / ")
    return Entry(
        datum_name="magna" if family is Family.CITY else "magna2018",
        plane_name=plane_name or f"city-{slug(title.removesuffix('urban grid'))}",
        family=family,
        datum=DATUMS["magna2018" if "2018" in base else "magna"],
        source=f"EPSG:{code}",
        plane=Plane.from_crs(crs),
        code=code,
    )


def national_planes() -> Iterator[Entry]:
    """Every named plane but the UTM zones, the cheapest to find first."""
    yield from _published()
    yield from filter(None, [_from_database(_NATIONAL_CODE, Family.NATIONAL, NATIONAL)])
    yield from filter(None, (_from_database(code, Family.GAUSS_KRUGER, zone) for zone, code in _ZONES_2018.items()))
    cities = set(_CITY_CODES) - {entry.code for entry in _published()}
    yield from filter(None, map(_from_database, sorted(cities)))


def town_entry(origin: Origin, datum: str) -> Entry:
    """Where EPSG has the plane, it is EPSG's."""
    entry = _from_database(origin.epsg) if origin.epsg else None
    if entry is None:
        entry = Entry(datum_name="magna", datum=DATUMS["magna"], source=_TOWNS_SOURCE, plane=origin.plane)
    entry = replace(entry, plane_name=f"city-{town_names.name_of(origin)}", family=Family.CITY, origin=origin)
    return entry if datum == "magna" else _in_datum_bogota(entry)


def _in_datum_bogota(entry: Entry) -> Entry:
    assert entry.plane
    if entry.code == _BOGOTA_CODE:
        return next(published for published in _published() if published.name == "bogota/city-bogota")
    source = Message("derived from {plane}", plane=entry.name)
    old = replace(entry, datum_name="bogota", datum=DATUMS["bogota"], source=source, code=None)
    return replace(old, plane=old_plane(entry.plane), derived_from=entry.plane)


def town_entries() -> list[Entry]:
    """Every town's planes in both datums, under the names that ``entries`` lacks."""
    listed = [entry for entry in national_planes() if (entry.datum_name, entry.family) == ("magna", Family.CITY)]
    planes = [_in_datum_bogota(entry) for entry in listed]
    planes += [town_entry(origin, datum) for origin in origins() for datum in ("magna", "bogota")]
    taken = {entry.name for entry in national_planes()}
    return list({entry.name: entry for entry in planes if entry.name not in taken}.values())


@cache
def datum_entry(datum_name: str, plane: str) -> Entry | None:
    """What every datum has: longitude and latitude, ``xyz`` and the UTM zones."""
    datum = DATUMS[datum_name]
    entry = Entry(datum_name=datum_name, plane_name=plane, datum=datum, source=Message(datum.source))
    if plane in ("", "xyz"):
        return replace(entry, code=datum.geocentric_code if plane else datum.geographic_code)
    utm = re.fullmatch(r"utm-([1-9]\d?)([ns])", plane)
    if not utm or int(utm[1]) > 60:
        return None
    zone = int(utm[1])
    first, zones = _UTM_CODES.get((datum_name, utm[2]), (0, range(0)))
    code = first + zone if zone in zones else None
    return replace(entry, family=Family.UTM, source="UTM", plane=utm_plane(zone, south=utm[2] == "s"), code=code)


def entries() -> list[Entry]:
    """The names worth listing. Any other UTM zone can be named too."""
    listed = list(national_planes())
    for datum in DATUMS.values():
        zones = _LISTED_UTM.get(datum.country) or sorted(set().union(*_LISTED_UTM.values()))
        planes = ["", "xyz", *(f"utm-{zone}" for zone in zones)]
        listed += filter(None, (datum_entry(datum.name, plane) for plane in planes))
    return sorted(listed, key=lambda entry: entry.name.split("/"))


def _canonical(text: str) -> tuple[str, str]:
    first, _, second = (_ALIASES.get(slug(part), slug(part)) for part in text.partition("/"))
    second = zone_named(second) or second
    if second == NATIONAL and first in ("magna", "magna2018"):
        return NATIONAL, ""
    return first, re.sub(r"^utm-?0?(\d+)-?", r"utm-\1", second)


def find(text: str) -> Entry | None:
    first, second = _canonical(text)
    if first == NATIONAL and not second:
        return _listed(NATIONAL)
    if first not in DATUMS:
        return None
    if entry := datum_entry(first, second) or _listed(f"{first}/{second}"):
        return entry
    if first not in ("magna", "bogota") or not second.startswith("city-"):
        return None
    if entry := _listed(f"magna/{second}"):
        return _in_datum_bogota(entry)
    origin = town_names.find_origin(second.removeprefix("city-"), first)
    return town_entry(origin, first) if origin else None


def _listed(name: str) -> Entry | None:
    return next((entry for entry in national_planes() if entry.name == name), None)


def twin(entry: Entry | None, datum_name: str) -> Entry | None:
    """Return the plane of the same name in another datum."""
    return find(f"{datum_name}/{entry.plane_name}") if entry and entry.family is not Family.NATIONAL else None


def unknown_name(text: str) -> MagnaError:
    """Say why a text names no CRS, and what was probably meant."""
    first, second = _canonical(text)
    if zone_named(second or first) == EAST:
        return MagnaError(Message.of("ambiguous-east", text=text, datum=first if second else "magna"))
    names = [entry.name for entry in entries()]
    close = _zones_meant(first, second, names) or _towns_meant(first, second) or _spelled_alike(first, second, names)
    advice = Message("did you mean {names}?", names=either(close)) if close else Message("'magna crs' lists the names")
    return MagnaError("unknown CRS {text!r}: {advice}", text=text, advice=advice)


def _zones_meant(first: str, second: str, names: list[str]) -> list[str]:
    """A zone without its datum, or a misspelt datum."""
    zone = zone_named(second or first)
    zones = [name for name in (f"magna/{zone}", f"bogota/{zone}", zone) if name in names]
    return zones if zones or second else difflib.get_close_matches(first, [*DATUMS, NATIONAL], n=1, cutoff=0.85)


def _towns_meant(first: str, second: str) -> list[str]:
    if second.startswith(("gk-", "utm-")):
        return []
    datum = "bogota" if first == "bogota" and second else "magna"
    origins = town_names.near_misses((second or first).removeprefix("city-"))
    return [f"{datum}/city-{town_names.name_of(origin)}" for origin in origins[:12]]


def _spelled_alike(first: str, second: str, names: list[str]) -> list[str]:
    spellings = {name: name for name in names}
    for alias in ("gk-central", "origen-central"):
        spellings |= {name.replace("gk-bogota", alias): name for name in names}
    matches = difflib.get_close_matches(f"{first}/{second}".rstrip("/"), spellings, 3, 0.7)
    close = list(dict.fromkeys(spellings[match] for match in matches))
    if close:
        return close[:1] if close[0].endswith("gk-bogota") else close
    return [name for name in names if first in name][:3] if not second and len(first) > 3 else []
