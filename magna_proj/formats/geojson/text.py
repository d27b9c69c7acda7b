"""Walking GeoJSON as text, feature by feature, so that what is not changed keeps its very bytes.

The bytes are read as Latin-1, under which any encoding that JSON's own signs are ASCII in passes through.
"""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.errors import MagnaError
from magna_proj.language import tr

_CHUNK = 1 << 20
_STAND_IN = '{"":['  # for all that comes before the tail, so that it reads as an object
_TAIL = 1 << 18
_KEY = re.compile(r'\s*"((?:[^"\\]|\\.)*)"\s*:\s*')
_AFTER = re.compile(r"\s*([,}\]])\s*")
_BLANK = re.compile(r"[\s\0\x1a]*")
_EMPTY = re.compile(r"\s*[}\]]")
_NUMBERS = re.compile(r"\[[][\s\d,.eE+-]*\]|\[\s*\]")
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
    found: list[Member] = []
    if empty := _EMPTY.match(text, at + 1):
        return found, empty.end()
    at += 1
    while key := _KEY.match(text, at):
        name, start = key[1], key.end()
        if "\\" in name:
            name = json.loads(f'"{name}"')
        value: Any = None
        if name == "geometry" and text[start : start + 1] == "{":
            value, end = members(text, start)
        elif name == "geometries" and text[start : start + 1] == "[":
            value, end = _objects(text, start)
        elif name == "coordinates" and (numbers := _NUMBERS.match(text, start)):
            end = numbers.end()
        else:
            value, end = value_at(text, start)
        found.append(Member(name, key.start(1) - 1, start, end, value))
        if not (after := _AFTER.match(text, end)):
            break
        if after[1] == "}":
            return found, after.end(1)
        at = after.end()
    raise Unfinished


def _objects(text: str, at: int) -> tuple[list[list[Member]], int]:
    found: list[list[Member]] = []
    if empty := _EMPTY.match(text, at + 1):
        return found, empty.end()
    at = text.index("{", at)
    while True:
        each, end = members(text, at)
        found.append(each)
        if not (after := _AFTER.match(text, end)):
            raise Unfinished
        if after[1] == "]":
            return found, after.end(1)
        at = after.end()


class Piece(NamedTuple):
    """Consecutive features, and the text that their places are in."""

    text: str
    features: list[list[Member]]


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
            raise MagnaError(tr("it is cut short, or it is not GeoJSON")) from error

    def _read(self, start: int, size: int) -> str:
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(size).decode("latin-1")

    def _find_head(self) -> None:
        text = self._read(0, 16 * _CHUNK)
        self._start, self._end = text.index("{"), self.path.stat().st_size
        for found in re.finditer(r'"features"\s*:\s*\[\s*', text):
            try:
                self.before, _ = members(text[: found.end()] + "]}", self._start)
            except ValueError:  # the word is inside another member
                continue
            self.head, self._start = text[: found.end()], found.end()
            self.before.pop()
            return

    def _find_tail(self) -> None:
        start = max(self._start, self._end - _TAIL)
        text = self._read(start, _TAIL).rstrip("\0\x1a \r\n\t")
        for found in re.finditer(r'\](?=\s*(?:,\s*"|}\s*$))', text):
            try:
                tail = _STAND_IN + text[found.start() :]
                self.after, end = members(tail, 0)
            except ValueError:
                continue
            if end == len(tail):
                self.tail, self._end = tail, start + found.start()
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
                    after = _AFTER.match(text, end)
                    if not is_last and (after is None or after.end() == len(text)):
                        break
                    features.append(feature)
                    at = after.end() if after else end
            except (ValueError, RecursionError) as error:
                if is_last:
                    raise MagnaError(
                        tr("it is damaged: feature {done} is not JSON", done=done + len(features))
                    ) from error
            if features:
                yield Piece(text[:at], features)
            start, done = start + (len(text) if is_last else at), done + len(features)
            size = _CHUNK if features else 2 * size

    def declared_crs(self) -> str | None:
        """A link is never followed. One that spells an EPSG code is taken at its word."""
        found = [*self.before, *self.after]
        for piece in self.pieces():
            first = piece.features[0]
            found += [*first, *(each for member in first if member.key == "geometry" for each in member.value or ())]
            break
        crs = next((each.value for each in found if each.key.lower() == "crs" and each.value), None)
        if crs is None:
            return "EPSG:4326"
        said = json.dumps(crs)
        if re.search("CRS:?84", said):
            return "EPSG:4326"
        code = re.search(r'(?i)(epsg|esri)(?:(?::+|/)(?:[\d.]+[:/])?|".*"code": "?)(\d{4,6})\b', said)
        if code:
            return f"{code[1].upper()}:{code[2]}"
        name = crs.get("properties", {}).get("name") if isinstance(crs, dict) else None
        return name if isinstance(name, str) and re.match(r"\s*(\w+\[|\+proj|urn:)", name) else None


def without(found: list[Member], keys: tuple[str, ...]) -> Iterator[tuple[int, int, str]]:
    """The edits that take members out of an object, each with one of its commas."""
    kept = False
    for place, member in enumerate(found):
        if member.key.lower() not in keys:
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
    return edited(document.head, edits), edited(
        document.tail, list(without(document.after, ("crs", "bbox")))
    ).removeprefix(_STAND_IN) + "\n"
