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
from magna_proj.catalog.planes import Plane, utm_plane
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
    name: str
    datum: Datum
    source: str
    plane: Plane | None = None
    code: int | None = None
    origin: Origin | None = None
    """The row of IGAC's table of towns."""
    derived_from: Plane | None = None
    """The MAGNA-SIRGAS plane, for one in Datum Bogotá that is not published."""

    @property
    def evidence(self) -> tuple[Message, ...]:
        found = [Message.of("town-plane", title=self.origin.title)] if self.origin else []
        if self.derived_from:
            found.append(Message.of("origin-derived"))
        return tuple(found)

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
            return self.plane.to_crs(self.datum, _title(self.name.partition("/")[2]))
        return self.datum.geocentric


def _title(plane: str) -> str:
    kind, _, rest = plane.partition("-")
    place = rest.replace("-", " ").title()
    return {"utm": f"UTM zone {rest.upper()}", "gk": f"Colombia {place} zone"}.get(kind, f"{place} urban grid")


@cache
def _published() -> list[Entry]:
    return [
        Entry(
            name=f"{row['datum']}/{row['plane']}",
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
def _from_database(code: int, name: str | None = None) -> Entry | None:
    """None where this PROJ lacks the code. The datum is whichever MAGNA this PROJ puts the CRS on."""
    try:
        crs = CRS.from_epsg(code)
    except CRSError:
        return None
    base, _, title = crs.name.partition(" / ")
    return Entry(
        name=name or f"magna/city-{slug(title.removesuffix('urban grid'))}",
        datum=DATUMS["magna2018" if "2018" in base else "magna"],
        source=f"EPSG:{code}",
        plane=Plane.from_crs(crs),
        code=code,
    )


def national_planes() -> Iterator[Entry]:
    """Every named plane but the UTM zones, the cheapest to find first."""
    yield from _published()
    listed = [(_NATIONAL_CODE, NATIONAL), *((code, f"magna2018/{zone}") for zone, code in _ZONES_2018.items())]
    yield from filter(None, (_from_database(code, name) for code, name in listed))
    cities = set(_CITY_CODES) - {entry.code for entry in _published()}
    yield from filter(None, map(_from_database, sorted(cities)))


def town_entry(origin: Origin, datum: str) -> Entry:
    """Where EPSG has the plane, it is EPSG's."""
    name = f"magna/city-{town_names.name_of(origin)}"
    registered = _from_database(origin.epsg) if origin.epsg else None
    entry = registered or Entry(name=name, datum=DATUMS["magna"], source=_TOWNS_SOURCE, plane=origin.plane)
    entry = replace(entry, name=name, origin=origin)
    return entry if datum == "magna" else _in_datum_bogota(entry)


def _in_datum_bogota(entry: Entry) -> Entry:
    assert entry.plane
    name = entry.name.replace("magna/", "bogota/")
    if entry.code == _BOGOTA_CODE:
        return next(each for each in _published() if each.name == "bogota/city-bogota")
    return Entry(
        name=name,
        datum=DATUMS["bogota"],
        source=Message("derived from {plane}", plane=entry.name),
        plane=old_plane(entry.plane),
        origin=entry.origin,
        derived_from=entry.plane,
    )


def town_entries() -> list[Entry]:
    """Every town's planes in both datums, under the names that ``entries`` lacks."""
    listed = [entry for entry in national_planes() if entry.name.startswith("magna/city-")]
    found = [_in_datum_bogota(entry) for entry in listed]
    found += [town_entry(origin, datum) for origin in origins() for datum in ("magna", "bogota")]
    taken = {entry.name for entry in national_planes()}
    return list({entry.name: entry for entry in found if entry.name not in taken}.values())


@cache
def datum_entry(datum_name: str, plane: str = "") -> Entry | None:
    """What every datum has: longitude and latitude, ``xyz`` and the UTM zones."""
    datum = DATUMS[datum_name]
    name = f"{datum_name}/{plane}"
    if not plane:
        return Entry(name=datum_name, datum=datum, source=Message(datum.source), code=datum.geographic_code)
    if plane == "xyz":
        return Entry(name=name, datum=datum, source=Message(datum.source), code=datum.geocentric_code)
    utm = re.fullmatch(r"utm-([1-9]\d?)([ns])", plane)
    if not utm or int(utm[1]) > 60:
        return None
    zone = int(utm[1])
    first, zones = _UTM_CODES.get((datum_name, utm[2]), (0, range(0)))
    code = first + zone if zone in zones else None
    return Entry(name=name, datum=datum, source="UTM", plane=utm_plane(zone, south=utm[2] == "s"), code=code)


def entries() -> list[Entry]:
    """The names worth listing. Any other UTM zone can be named too."""
    found = list(national_planes())
    for datum in DATUMS.values():
        zones = _LISTED_UTM.get(datum.country) or sorted(set().union(*_LISTED_UTM.values()))
        planes = ["", "xyz", *(f"utm-{zone}" for zone in zones)]
        found += filter(None, (datum_entry(datum.name, plane) for plane in planes))
    return sorted(found, key=lambda entry: entry.name.split("/"))


def _canonical(text: str) -> tuple[str, str]:
    first, _, second = (_ALIASES.get(slug(part), slug(part)) for part in text.partition("/"))
    second = zone_named(second) or second
    if second == NATIONAL and first in ("magna", "magna2018"):
        return NATIONAL, ""
    return first, re.sub(r"^utm-?0?(\d+)-?", r"utm-\1", second)


def find(text: str) -> Entry | None:
    first, second = _canonical(text)
    if first in DATUMS and (entry := datum_entry(first, second)):
        return entry
    if not (first in DATUMS or first == NATIONAL):
        return None
    name = f"{first}/{second}" if second else first
    if entry := _listed(name):
        return entry
    if first not in ("magna", "bogota") or not second.startswith("city-"):
        return None
    if entry := _listed(f"magna/{second}"):
        return _in_datum_bogota(entry)
    origin = town_names.find_origin(second.removeprefix("city-"), first)
    return town_entry(origin, first) if origin else None


def _listed(name: str) -> Entry | None:
    return next((entry for entry in national_planes() if entry.name == name), None)


def unknown_name(text: str) -> MagnaError:
    """Why a text names no CRS, and what was probably meant."""
    first, second = _canonical(text)
    datum = first if second else "magna"
    zone = zone_named(second or first)
    if zone == EAST:
        return MagnaError(Message.of("ambiguous-east", text=text, datum=datum))
    names = [entry.name for entry in entries()]
    close = [name for name in (f"magna/{zone}", f"bogota/{zone}", zone) if name in names]
    if not (close or second):
        close = difflib.get_close_matches(first, [*DATUMS, NATIONAL], n=1, cutoff=0.85)
    if not close and not second.startswith(("gk-", "utm-")):
        towns = town_names.near_misses((second or first).removeprefix("city-"))
        datum = "bogota" if datum == "bogota" else "magna"
        close = [f"{datum}/city-{town_names.name_of(origin)}" for origin in towns[:12]]
    if not close:
        wanted = f"{first}/{second}".rstrip("/")
        spelled = {name: name for name in names}
        spelled |= {
            name.replace("gk-bogota", each): name for name in names for each in ("gk-central", "origen-central")
        }
        close = list(dict.fromkeys(spelled[each] for each in difflib.get_close_matches(wanted, spelled, 3, 0.7)))
        close = close[:1] if close and close[0].endswith("gk-bogota") else close
    if not close and not second and len(first) > 3:
        close = [name for name in names if first in name][:3]
    advice = Message("did you mean {names}?", names=either(close)) if close else Message("'magna crs' lists the names")
    return MagnaError("unknown CRS {text!r}: {advice}", text=text, advice=advice)
