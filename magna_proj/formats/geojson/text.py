"""Walking GeoJSON as text, feature by feature, so that what is not changed keeps its very bytes.

The bytes are read as Latin-1, under which any encoding that JSON's own signs are ASCII in passes through.
"""

import json
import mmap
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.catalog.gateway import CRSLike, are_same
from magna_proj.errors import MagnaError

_CHUNK = 1 << 20
_STAND_IN = '{"":['  # for all that comes before the tail, so that it reads as an object
_TAIL = 1 << 18
_KEY = re.compile(r'\s*"((?:[^"\\]|\\.)*)"\s*:\s*')
_AFTER = re.compile(r"\s*([,}\]])\s*")
_BLANK = re.compile(r"[\s\0\x1a]*")
_EMPTY = re.compile(r"\s*[}\]]")
_NUMBERS = re.compile(r"\[[][\s\d,.eE+-]*\]|\[\s*\]")
_START = re.compile(r"(?:\xef\xbb\xbf)?[\s\x1e]*(?=\{)")
_BETWEEN = re.compile(r"\s*,\s*(?=\{)")
_CRS_KEY = re.compile(rb'"[cC][rR][sS]"\s*:')
# GDAL takes these in any case.
_OWN_KEYS = {key: key for key in ("type", "geometry", "geometries", "coordinates", "properties", "crs", "bbox")}
value_at: Callable[[str, int], tuple[Any, int]] = json.JSONDecoder(strict=False).raw_decode


class Member(NamedTuple):
    key: str
    start: int
    """Of its key."""
    value_start: int
    end: int
    value: Any


class Unfinished(ValueError):
    """The text ends, or is not JSON."""


def members(text: str, at: int) -> tuple[list[Member], int]:
    """Of the object that starts there, and where it ends.

    The value of ``geometry`` is its own members, that of ``geometries`` a list of such, and ``coordinates`` is unread.
    """
    if text[at : at + 1] != "{":
        raise Unfinished
    listed: list[Member] = []
    if empty := _EMPTY.match(text, at + 1):
        return listed, empty.end()
    at += 1
    while key := _KEY.match(text, at):
        name, start = key[1], key.end()
        if "\\" in name:
            name = json.loads(f'"{name}"')
        name = _OWN_KEYS.get(name.lower(), name)
        value: Any = None
        if name == "geometry" and text[start : start + 1] == "{":
            value, end = members(text, start)
        elif name == "geometries" and text[start : start + 1] == "[":
            value, end = _objects(text, start)
        elif name == "coordinates" and (numbers := _NUMBERS.match(text, start)):
            end = numbers.end()
        else:
            value, end = value_at(text, start)
        listed.append(Member(name, key.start(1) - 1, start, end, value))
        if not (after := _AFTER.match(text, end)):
            break
        if after[1] == "}":
            return listed, after.end(1)
        at = after.end()
    raise Unfinished


def _objects(text: str, at: int) -> tuple[list[list[Member]], int]:
    objects: list[list[Member]] = []
    if empty := _EMPTY.match(text, at + 1):
        return objects, empty.end()
    at = text.index("{", at)
    while True:
        item, end = members(text, at)
        objects.append(item)
        if not (after := _AFTER.match(text, end)):
            raise Unfinished
        if after[1] == "]":
            return objects, after.end(1)
        at = after.end()


class Piece(NamedTuple):
    """Consecutive features, and the text that their places are in."""

    text: str
    features: list[list[Member]]
    first: int
    """The number of the first."""


class Document:
    """The text before the features, the features, and the text after them. A lone feature has none before or after."""

    def __init__(self, path: Path) -> None:
        self.path, self.head, self.tail = path, "", ""
        self.before: list[Member] = []
        self.after: list[Member] = []
        self._start = self._end = 0
        try:
            self._find_head()
            if self.head:
                self._find_tail()
        except (ValueError, RecursionError) as error:
            if self._read(0, 100).lstrip("\xef\xbb\xbf \t\r\n").startswith("["):
                raise MagnaError("it is a bare list: put its features in a FeatureCollection") from error
            raise MagnaError("it is cut short, or it is not GeoJSON") from error

    def _read(self, start: int, size: int) -> str:
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(size).decode("latin-1")

    def _find_head(self) -> None:
        text = self._read(0, 16 * _CHUNK)
        if not (start := _START.match(text)):
            raise Unfinished
        self._start, self._end = start.end(), self.path.stat().st_size
        for opening in re.finditer(r'"features"\s*:\s*\[\s*', text):
            try:
                self.before, _ = members(text[: opening.end()] + "]}", self._start)
            except ValueError:  # the word is inside another member
                continue
            self.head, self._start = text[: opening.end()], opening.end()
            self.before.pop()
            return

    def _find_tail(self) -> None:
        start = max(self._start, self._end - _TAIL)
        text = self._read(start, _TAIL).rstrip("\0\x1a \r\n\t")
        for closing in re.finditer(r'\](?=\s*(?:,\s*"|}\s*$))', text):
            try:
                tail = _STAND_IN + text[closing.start() :]
                self.after, end = members(tail, 0)
            except ValueError:
                continue
            if end == len(tail):
                self.tail, self._end = tail, start + closing.start()
                return
        raise Unfinished

    def pieces(self) -> Iterator[Piece]:
        start, size, done = self._start, _CHUNK, 0
        while start < self._end:
            text = self._read(start, min(size, self._end - start))
            is_last = start + len(text) == self._end
            features, at = [], 0
            try:
                while not _BLANK.fullmatch(text, at):
                    feature, end = members(text, at)
                    after = _BETWEEN.match(text, end) if self.head else None
                    if after is None and not is_last:
                        break
                    features.append(feature)
                    if after is None and not _BLANK.fullmatch(text, end):
                        raise Unfinished
                    at = after.end() if after else end
            except (ValueError, RecursionError) as error:
                if is_last:
                    raise MagnaError(
                        "it is damaged: feature {number} is not JSON", number=done + len(features)
                    ) from error
            if features:
                yield Piece(text[:at], features, done)
            start, done = start + (len(text) if is_last else at), done + len(features)
            size = _CHUNK if features else 2 * size

    def features(self) -> Iterator[list[Member]]:
        return (feature for piece in self.pieces() for feature in piece.features)

    def declared_crs(self) -> CRSLike | None:
        """Each feature and each geometry may have a ``crs`` of its own, and all must agree."""
        outer = [member.value for member in (*self.before, *self.after) if member.key == "crs" and member.value]
        stated = {_crs_named(named): 0 for named in outer}
        if self._crs_keys() > len(outer):
            for number, feature in enumerate(self.features()):
                for crs in _systems_in(feature, outer[0] if outer else None):
                    stated.setdefault(crs, number)
        first, *others = stated or ["EPSG:4326"]
        for other in others:
            if not are_same(first, other):
                raise MagnaError(
                    "feature {number} is in {other}, and others are in {first}: export them in one CRS",
                    number=stated[other],
                    other=str(other)[:40],
                    first=str(first)[:40],
                )
        return first

    def _crs_keys(self) -> int:
        with self.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
            return len(_CRS_KEY.findall(text))


def _systems_in(found: list[Member], inherited: Any) -> Iterator[str | None]:
    """The CRS of each geometry of a feature."""
    said = {member.key: member.value for member in found}
    crs = said.get("crs") or inherited
    if "coordinates" in said:
        yield _crs_named(crs)
    for inner in (said.get("geometry"), *as_list(said.get("geometries"))):
        if inner:
            yield from _systems_in([member for member in as_list(inner) if isinstance(member, Member)], crs)


def is_geometry(found: list[Member], number: int) -> bool:
    """Whether it is a geometry alone, and not a feature. Anything else may have positions that are not seen."""
    said = {member.key: member.value for member in found}
    kind = str(said.get("type", "feature" if "geometry" in said else "")).lower()
    holders = [member.key for member in found if member.key in ("geometry", "coordinates", "geometries")]
    is_json_fg = isinstance(said.get("place"), dict) and "coordinates" in said["place"]
    if kind == "feature" and (not holders or holders.count("geometry") == 1) and not is_json_fg:
        return False
    if kind != "feature" and holders in (["coordinates"], ["geometries"]):
        return True
    raise MagnaError("item {number} is neither a feature nor a geometry as GeoJSON has them", number=number)


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _crs_named(crs: Any) -> str | None:
    """A link is never followed. One that spells an EPSG code is taken at its word."""
    said = json.dumps(crs)
    if crs is None or re.search("CRS:?84", said):
        return "EPSG:4326"
    if code := re.search(r'(?i)(epsg|esri)(?:(?::+|/)(?:[\d.]+[:/])?|".*"code": "?)(\d{4,6})\b', said):
        return f"{code[1].upper()}:{code[2]}"
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = properties.get("name") if isinstance(properties, dict) else None
    return name if isinstance(name, str) and re.match(r"\s*(\w+\[|\+proj|urn:)", name) else None


def without(found: list[Member], keys: tuple[str, ...]) -> Iterator[tuple[int, int, str]]:
    """The edits that take members out of an object, each with one of its commas."""
    kept = False
    for place, member in enumerate(found):
        if member.key not in keys:
            kept = True
        elif kept:
            yield found[place - 1].end, member.end, ""
        else:
            yield member.start, found[place + 1].start if place + 1 < len(found) else member.end, ""


def edited(text: str, edits: list[tuple[int, int, str]]) -> str:
    parts, at = [], 0
    for start, end, new in sorted(edits):
        if start >= at:
            parts += [text[at:start], new]
            at = end
    return "".join([*parts, text[at:]])


def framed(document: Document, crs: str | None) -> tuple[str, str]:
    """The head and the tail, without boxes and with this ``crs`` member or none."""
    if not document.head:
        return "", "\n"
    features = Member("features", document.head.rindex('"features"'), 0, 0, None)
    edits = list(without([*document.before, features], ("crs", "bbox")))
    if crs:
        edits.append((features.start, features.start, f"{crs}, "))
    tail = edited(document.tail, list(without(document.after, ("crs", "bbox"))))
    return edited(document.head, edits), tail.removeprefix(_STAND_IN) + "\n"
