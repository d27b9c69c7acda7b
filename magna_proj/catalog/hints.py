"""A CRS as a table's cells name it: a datum, an origin or a code, in the usual words."""

import contextlib
import re
from functools import cache
from typing import NamedTuple

from magna_proj.catalog import names
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import System
from magna_proj.catalog.text import slug, words
from magna_proj.catalog.zones import EAST, NATIONAL, zone_named
from magna_proj.errors import MagnaError

DATUM_HEADERS = {"datum", "geodeticdatum"}
PLANE_HEADERS = {"origen", "origin", "orig", "huso", "zona", "zone", "proyeccion", "projection"}
_MODERN = {r"(magna|sirgas).*2018": "magna2018", "magna|sirgas": "magna", r"wgs-?(19)?84": "wgs84"}
_OLD = r"datum-(de-)?bogota(-1975)?|bogota-(1975|observator\w+|datum)|observatorio(-de)?(-bogota)?|hayford|arena"
_NOISE = r"magna|sirgas|2018|wgs|(19)?84|wgs(19)?84|datum|coordenadas|planas?|sistema|gcs|d|c|dc|con|y"


class Hint(NamedTuple):
    """Empty where the cell does not say; the plane of longitude and latitude is ``degrees``."""

    datum: str = ""
    plane: str = ""
    whole: System | None = None


@cache
def read_hint(text: str, header: frozenset[str]) -> Hint:
    """``header`` has the words that its column is headed by.

    >>> read_hint("Bogotá", frozenset(["datum"])).datum, read_hint("Bogotá", frozenset(["origen"])).plane
    ('bogota', 'gk-bogota')
    """
    if not text:
        return Hint()
    if code := re.search(r"(?i)(?:epsg|srid)\D{0,3}(\d{4,6})|^\s*(\d{4,5})(?:[.,]0+)?\s*$", text):
        return Hint(whole=resolve(f"EPSG:{code[1] or code[2]}"))
    if "/" in text and (entry := names.find(text)) and entry.plane:
        return Hint(whole=resolve(entry.name))
    datum, rest = _datum_and_rest(slug(text), header)
    plane = _plane(rest) if rest else ""
    if plane is None or not (datum or plane):
        raise MagnaError("{text!r} names no datum, origin or EPSG code that is known", text=text)
    if plane == EAST:
        raise MagnaError("{text!r} may be Este Central (71° W) or Este Este (68° W): write which", text=text)
    return Hint(datum, plane)


def _datum_and_rest(text: str, header: frozenset[str]) -> tuple[str, str]:
    """Bogotá alone is a datum or an origin, as the header says."""
    datum = next((name for pattern, name in _MODERN.items() if re.search(pattern, text)), "")
    if not datum and re.search(_OLD, text):
        datum, text = "bogota", re.sub(_OLD, "", text)
    rest = [word for word in words(text) if not re.fullmatch(_NOISE, word)]
    if not datum and rest[:1] == ["bogota"]:
        if header & DATUM_HEADERS or zone_named(" ".join(rest)) is None:
            return "bogota", " ".join(rest[1:])
        if not header & PLANE_HEADERS:
            raise MagnaError("'Bogotá' may be the datum or the origin: write 'Datum Bogotá' or 'Origen Bogotá'")
    return datum, " ".join(rest)


def _plane(text: str) -> str | None:
    if utm := re.fullmatch(r"(?:utm ?)?(?:zona |zone |huso )?(\d\d?) ?(n|norte|north|s|sur|south)", text):
        return f"utm-{int(utm[1])}{utm[2][0]}"
    if re.fullmatch(r"geografic[ao]s?|geographic|elipsoidales", text):
        return "degrees"
    return zone_named(text) or zone_named(text.replace("nacional ctm12", "nacional"))


def system_of(hints: list[Hint], default: System | None) -> System:
    """``default`` supplies what the hints leave out."""
    datum, plane, whole = (next(filter(None, said), None) for said in zip(Hint(), *hints, strict=True))
    if whole or (default and not (datum or plane)):
        return resolve(whole or default)
    if plane == NATIONAL and datum != "bogota":
        return resolve(NATIONAL)
    if default and (own := default.entry):
        return _named(datum or ("magna" if own.family is Family.NATIONAL else own.datum_name), plane or own.plane_name)
    return _named(datum, plane)


def _named(datum: str | None, plane: str | None) -> System:
    if not datum:
        raise MagnaError("it does not say its datum: give that with --from")
    if plane in (None, "", "degrees"):
        return resolve(datum)
    is_national = str(plane).startswith(("gk-", "city-", NATIONAL))
    return resolve(f"{'magna' if datum == 'wgs84' and is_national else datum}/{plane}")


def any_hint(text: str, header: frozenset[str], system: System | None = None) -> Hint | None:
    """Read also a cell that is too vague to move a row by."""
    if zone_named(text) == EAST:
        is_far_east = system and system.entry and system.entry.plane_name == "gk-este-este"
        return Hint(plane="gk-este-este" if is_far_east else "gk-este-central")
    with contextlib.suppress(MagnaError):
        return read_hint(text, header)
    return Hint(plane="unknown") if re.search(r"(?i)\bo?este\b", text) and len(text) < 30 else None


def contradicts(text: str, header: frozenset[str], system: System) -> bool:
    """The modern datums are taken as one."""
    hint = any_hint(text, header, system)
    if hint is None or hint == Hint():
        return False
    try:
        said = system_of([hint], system)
    except MagnaError:
        return True
    are_modern = all(datum and datum.modern for datum in (said.datum, system.datum))
    if said.datum != system.datum and not are_modern:
        return True
    if said.plane and system.plane:
        return said.plane.offset(system.plane) > 1
    return said.kind == "geographic" and system.kind != "geographic" and not hint.whole
