"""Listing, searching and describing CRS."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from pyproj.exceptions import CRSError

from magna_proj.catalog import names, titles, town_names
from magna_proj.catalog.angles import format_angle
from magna_proj.catalog.gateway import NotACRS, resolve, warn_of_its_plane
from magna_proj.catalog.registry import search_world
from magna_proj.catalog.system import System
from magna_proj.catalog.text import words
from magna_proj.catalog.towns import Origin
from magna_proj.catalog.zones import EAST, zone_named
from magna_proj.errors import MagnaError, UsageError, warn
from magna_proj.messages import Message, axis_name, joined

FORMS = ("wkt2", "esri", "projjson", "proj")


def definition(text: str, form: str) -> str:
    if not text:
        raise UsageError("--format needs a CRS")
    system = resolve(text)
    crs = system.crs
    if form == "proj" and not (system.datum and system.datum.modern):
        warn([Message.of("proj-text-has-no-datum")])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pyproj says the same of every datum
            writers: dict[str, Callable[[], str]] = {
                "wkt2": lambda: crs.to_wkt(pretty=True),
                "esri": lambda: crs.to_wkt("WKT1_ESRI"),
                "projjson": lambda: crs.to_json(pretty=True),
                "proj": crs.to_proj4,
            }
            return writers[form]()
    except CRSError as error:
        raise MagnaError("{system} cannot be written as {form}: use wkt2", system=system.label, form=form) from error


def look_up(text: str) -> dict[str, Any] | list[dict[str, Any]]:
    """Return the description of the CRS that a text names, or else whatever has its words."""
    towns = town_names.search(text)
    if names.find(text) or re.search(r"(?i)[:=\[{/\\]|^\d+$|\.prj$", text):
        try:
            return _described(text, towns)
        except NotACRS:
            if not (text.endswith("/") or (text.isdigit() and towns)):
                raise
    if rows := _search(text, towns):
        return rows
    raise names.unknown_name(text)


def _search(text: str, towns: list[Origin]) -> list[dict[str, Any]]:
    """Our own names come first, then the towns' planes, and then the world's datums."""
    zone = zone_named(text)
    if zone == EAST:
        warn([names.unknown_name(text).message])
    ours = _named(text, zone)
    listed = {row["name"] for row in ours}
    rows = ours + [row for row in map(_town_row, towns) if row["name"] not in listed]
    if text and not zone and not any(text.lower() in name for name in listed):
        rows += search_world(text, loosely=not towns)
    return rows


def _named(text: str, zone: str | None) -> list[dict[str, Any]]:
    entries = names.entries()
    of_zone = [entry for entry in entries if entry.plane_name == zone]
    if zone == "gk-bogota":  # Origen Central is that zone, and not Este Central
        return list(map(_row, of_zone))
    return list(map(_row, of_zone + [entry for entry in entries if entry not in of_zone and _has_words(entry, text)]))


def _described(text: str, towns: list[Origin]) -> dict[str, Any]:
    system = resolve(text)
    warn_of_its_plane(system)
    facts = describe(system)
    if text.isdigit() and text in {origin.town.code for origin in towns}:
        facts["also"] = Message.of("also-divipola", town=towns[0].town.title, name=f"magna/city-{text}")
    return facts


def _row(entry: names.Entry) -> dict[str, Any]:
    code = f"EPSG:{entry.code}" if entry.code else None
    return {
        "name": entry.name,
        "code": code,
        "title": titles.titled(entry.crs.name, titles.title_of(entry)),
        "source": entry.source,
    }


def _has_words(entry: names.Entry, text: str) -> bool:
    own = " ".join(words(" ".join([entry.name, entry.crs.name, titles.plane_title(entry)])))
    also = words(titles.other_words(entry.datum_name, entry.family, entry.plane_name))
    return all(word in own or word in also for word in words(text))


def _town_row(origin: Origin) -> dict[str, Any]:
    return {
        "name": f"magna/city-{town_names.name_of(origin)}",
        "code": f"EPSG:{origin.epsg}" if origin.epsg else None,
        "title": titles.titled(origin.title, titles.with_datum("magna", titles.town_plane_title(origin))),
        "source": "IGAC",
        "divipola": origin.town.code,
        "false_east": origin.plane.false_east,
        "false_north": origin.plane.false_north,
        "height": origin.plane.height,
        "doubt": origin.doubt or None,
    }


def describe(system: System) -> dict[str, Any]:
    entry, plane, ellipsoid = system.entry, system.plane, system.crs.ellipsoid
    facts: dict[str, Any] = {
        "name": system.name,
        "title": titles.titled(system.crs.name, system.words),
        "code": system.code,
        "datum": system.datum_title,
        "ellipsoid": ellipsoid
        and f"{ellipsoid.name}, a = {ellipsoid.semi_major_metre:.12g} m, 1/f = {ellipsoid.inverse_flattening:.12g}",
        "axes": joined(", ", map(axis_name, system.axes)),
    }
    if plane:
        facts |= {
            "projection": Message("city plane")
            if plane.projection == "col_urban"
            else Message("Transverse Mercator, scale {scale:.12g}", scale=plane.scale),
            "origin": f"{format_angle(plane.latitude, 'latitude')} {format_angle(plane.longitude, 'longitude')}",
            "false_origin": Message(
                "east {false_east:.12g} m, north {false_north:.12g} m",
                false_east=plane.false_east,
                false_north=plane.false_north,
            ),
            "plane_height": plane.city_height and f"{plane.city_height:.12g} m",
        }
    facts |= {"source": entry and entry.source, "evidence": joined("; ", system.evidence + system.doubts)}
    return {key: value for key, value in facts.items() if value}
