"""Columns that give each row's datum, origin or EPSG code."""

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
from magna_proj.formats.table.headers import tokens
from magna_proj.formats.table.numbers import is_missing
from magna_proj.formats.table.pairs import filled_cells
from magna_proj.formats.table.rows import Cell, Rows, as_text
from magna_proj.formats.table.table import Table
from magna_proj.messages import Message

_DATUM_HEADERS = {"datum", "geodeticdatum"}
_PLANE_HEADERS = {"origen", "origin", "orig", "huso", "zona", "zone", "proyeccion", "projection"}
_CRS_HEADERS = {"crs", "srs", "srid", "epsg", "src", "sistema", "sist", "referencia", "cs"}
_MODERN = {r"(magna|sirgas).*2018": "magna2018", "magna|sirgas": "magna", r"wgs-?(19)?84": "wgs84"}
_OLD = r"datum-(de-)?bogota(-1975)?|bogota-(1975|observator\w+|datum)|observatorio(-de)?(-bogota)?|hayford|arena"
_NOISE = r"magna|sirgas|2018|wgs|(19)?84|wgs(19)?84|datum|coordenadas|planas?|sistema|gcs|d|c|dc|con|y"


class Hint(NamedTuple):
    """Empty where the cell does not say; the plane of longitude and latitude is ``degrees``."""

    datum: str = ""
    plane: str = ""
    whole: System | None = None


@cache
def read_hint(text: str, header: str) -> Hint:
    """
    >>> read_hint("Bogotá", "Datum").datum, read_hint("Bogotá", "Origen").plane, read_hint("MAGNA Oeste", "CRS")[:2]
    ('bogota', 'gk-bogota', ('magna', 'gk-oeste'))
    """
    if is_missing(text):
        return Hint()
    if code := re.search(r"(?i)(?:epsg|srid)\D{0,3}(\d{4,6})|^\s*(\d{4,5})(?:[.,]0+)?\s*$", text):
        return Hint(whole=resolve(f"EPSG:{code[1] or code[2]}"))
    if "/" in text and (entry := names.find(text)) and entry.plane:
        return Hint(whole=resolve(entry.name))
    datum, rest = _datum_and_rest(slug(text), tokens(header))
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
        if header & _DATUM_HEADERS or zone_named(" ".join(rest)) is None:
            return "bogota", " ".join(rest[1:])
        if not header & _PLANE_HEADERS:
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
    whole = next((each.whole for each in hints if each.whole), None)
    datum = next((each.datum for each in hints if each.datum), "")
    plane = next((each.plane for each in hints if each.plane), "")
    if whole or (default and not (datum or plane)):
        return whole or resolve(default)
    if plane == NATIONAL and datum != "bogota":
        return resolve(NATIONAL)
    if default and (own := default.entry):
        datum = datum or ("magna" if own.family is Family.NATIONAL else own.datum_name)
        plane = plane or own.plane_name
    if not datum:
        raise MagnaError("it does not say its datum: give that with --from")
    if datum == "wgs84" and plane.startswith(("gk-", "city-", NATIONAL)):
        datum = "magna"
    return resolve(datum if plane in ("", "degrees") else f"{datum}/{plane}")


def _said(cell: Cell) -> str:
    """Of PostGIS's text for a geometry, only the code."""
    text = as_text(cell)
    return text.partition(";")[0] if text.startswith("SRID=") else text


class RowSystems:
    """The CRS of each row, from the columns that the user named."""

    def __init__(self, table: Table, default: System | None) -> None:
        self.table, self.default = table, default
        self.columns = [table.named(name) for name in table.options.crs_columns]
        self._known: dict[tuple[str, ...], System | MagnaError] = {}

    def of(self, rows: Rows) -> list[System | MagnaError]:
        cells = zip(*([_said(cell) for cell in rows.column(column)] for column in self.columns), strict=True)
        return [self._known.get(texts) or self._read(texts) for texts in cells]

    def _read(self, texts: tuple[str, ...]) -> System | MagnaError:
        try:
            hints = [
                read_hint(text, self.table.header[column]) for text, column in zip(texts, self.columns, strict=True)
            ]
            self._known[texts] = system_of(hints, self.default)
        except MagnaError as error:
            self._known[texts] = error
        return self._known[texts]


class Watch:
    """Looks for columns that give rows a CRS which the user has not asked to follow."""

    def __init__(self, table: Table, system: System) -> None:
        self.table, self.system = table, system
        said = _DATUM_HEADERS | _CRS_HEADERS | (_PLANE_HEADERS if system.kind == "projected" else set())
        self._seen: dict[int, set[str]] = {}
        if any(tokens(header) == {"destino"} for header in table.header):  # a journey's
            said -= {"origen"}
        for column, header in enumerate(table.header):
            texts = filled_cells(table, column)
            has_codes = any(text.startswith("SRID=") for text in texts)
            if has_codes or (tokens(header) & said and "verbatim" not in header.lower()):
                known = sum(self._hint(column, _said(text)) is not None for text in texts)
                if known and 2 * known >= len(texts):
                    self._seen[column] = set()

    def _hint(self, column: int, text: str) -> Hint | None:
        if zone_named(text) == EAST:
            is_far_east = self.system.entry and self.system.entry.plane_name == "gk-este-este"
            return Hint(plane="gk-este-este" if is_far_east else "gk-este-central")
        with contextlib.suppress(MagnaError):
            return read_hint(text, self.table.header[column])
        return Hint(plane="unknown") if re.search(r"(?i)\bo?este\b", text) and len(text) < 30 else None

    def add(self, rows: Rows) -> None:
        for column, seen in self._seen.items():
            if len(seen) < 200:
                seen.update(map(_said, set(rows.column(column))))

    def warnings(self) -> list[Message]:
        found = []
        option = ",".join(self.table.reference(column) for column in self._seen)
        for column, seen in self._seen.items():
            if others := sorted(text for text in seen if self._contradicts(self._hint(column, text))):
                title = self.table.title(column)
                found.append(
                    Message.of("crs-column", column=title, values=others, crs=self.system.label, option=option)
                )
        return found

    def _contradicts(self, hint: Hint | None) -> bool:
        """The modern datums are taken as one."""
        if hint is None or hint == Hint():
            return False
        try:
            said = system_of([hint], self.system)
        except MagnaError:
            return True
        ours = self.system
        alike = said.datum == ours.datum or bool(said.datum and ours.datum and said.datum.modern and ours.datum.modern)
        if said.plane and ours.plane:
            return not alike or said.plane.offset(ours.plane) > 1
        return not alike or (said.kind == "geographic" and ours.kind != "geographic" and not hint.whole)
