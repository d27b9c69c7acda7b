"""Points typed as arguments, or piped in one to a line."""

import contextlib
import io
import math
import re
import urllib.parse
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.angles import read_angle
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.plausibility.causes import slip_into_country
from magna_proj.catalog.plausibility.sense import POSSIBLE, Sense
from magna_proj.catalog.system import AXES, Kind, System
from magna_proj.catalog.text import guess_encoding
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.cells import split_pair
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.numbers import read_number, readings
from magna_proj.messages import Message, kind_of
from magna_proj.transform.job import Job
from magna_proj.transform.options import Options

_LABELS = frozenset(axis for axes in AXES.values() for axis in axes)
_DEGREES = r"(-?\d+(?:\.\d+)?)"
_IN_A_LINK = (
    rf"!3d{_DEGREES}!4d{_DEGREES}",
    rf"(?:[?&](?:q|query|destination|daddr)=(?:loc:)?|/(?:place|search)/|^\s*geo:){_DEGREES},\s*{_DEGREES}",
    r"/(?:place|search)/(\d+°[^/NS]*[NS])\s*(\d+°[^/EW]*[EW])",
    rf"(?:/maps/@|[?&](?:ll|center)=){_DEGREES},\s*{_DEGREES}",
)
"""Latitude and longitude. The middle of the view counts only in a link to no place or route, which may be far off."""


class TypedPoints:
    """Transforms them, and keeps what is to be said at the end."""

    def __init__(self, source: CRSLike, target: CRSLike, options: Options) -> None:
        self._job = Job(source, target, options)
        self.source, self.target = self._job.source, self._job.target
        self.place: Message | None = None
        """Of a single point."""
        self.names: list[str] = []
        """Of the last batch of lines, each empty where its line had none."""

    def explain(self) -> str:
        return self._job.explain()

    def one(self, fields: Sequence[str]) -> list[Floats]:
        values = _transform_fields(self._job, [fields])
        self.names = [""]
        with contextlib.suppress(MagnaError):
            lon, lat = Job(self.target, "wgs84").run(*values[:3], lenient=True)[:2]
            self.place = places.describe(lon, lat)
        return values

    def lines(self, stream: BinaryIO) -> Iterator[list[Floats]]:
        """Empty lines and those that start with # are passed by."""
        buffered = io.BufferedReader(stream, 1 << 16)  # type: ignore[type-var]
        text = io.TextIOWrapper(buffered, guess_encoding(buffered.peek()), errors="replace")
        done = 0
        while lines := text.readlines(1 << 20):
            numbers = [n for n, line in enumerate(lines, done + 1) if line.strip() and line.lstrip()[0] != "#"]
            named = [_named(_fields(lines[n - done - 1]), self.source.kind) for n in numbers]
            done += len(lines)
            if named:
                self.names = [name for name, _ in named]
                yield _transform_fields(self._job, [fields for _, fields in named], numbers)

    def notes(self, *, with_disputes: bool) -> list[Message]:
        margin = sum(self._job.tally.margins().values())
        notes = [Message.of("took-nearest", count=margin)] if margin else []
        return notes + self._job.disputes() if with_disputes else notes

    def warnings(self) -> list[Message]:
        return self._job.warnings()


def _named(fields: list[str], kind: Kind) -> tuple[str, list[str]]:
    """Part a point's name, which stands first or last, from its coordinates."""
    if len(fields) <= 2:
        return "", fields
    is_word = [not _is_coordinate(field, kind) for field in fields]
    if is_word[0]:
        count = is_word.index(False) if False in is_word else 0
        return " ".join(fields[:count]), fields[count:]
    if is_word[-1] and not re.match(r"[-+]?\d", fields[first := is_word.index(True)]):
        return " ".join(fields[first:]), fields[:first]
    if len(fields) == 4 and fields[0].isdecimal() and len(fields[0]) < 5:  # a number that no coordinate could be
        return fields[0], fields[1:]
    return "", fields


def _is_coordinate(text: str, kind: Kind) -> bool:
    """E1 and N12 are names, though they could be angles."""
    if kind == "geographic" and re.fullmatch(r"[A-Za-z]-?\d+", text):
        return False
    try:
        _value(text, None if kind == "geographic" else 2, kind)
    except MagnaError:
        return bool(readings(text))
    return True


def _fields(line: str) -> list[str]:
    """Semicolons and tabs divide first, so that a field may hold spaces; commas last, as they may be decimal."""
    for separator in (r"\s*[;\t]\s*", r"\s*,\s+", r"\s+", ","):
        fields = [field for field in re.split(separator, line.strip()) if field not in _LABELS]
        if len(fields) > 1:
            break
    return fields


def _transform_fields(job: Job, points: Sequence[Sequence[str]], lines: Sequence[int] = ()) -> list[Floats]:
    def on_line(index: int, error: MagnaError) -> MagnaError:
        return MagnaError("line {number}: {error}", number=lines[index], error=error) if lines else error

    values = np.full((3, len(points)), np.nan)
    for index, fields in enumerate(points):
        try:
            point = read_point(fields, job.source.kind)
        except MagnaError as error:
            raise on_line(index, error) from None
        values[: len(point), index] = point
    try:
        result = job.run(values[0], values[1], values[2] if max(map(len, points)) == 3 else None)
    except CoordinateError as error:
        raise on_line(error.index, CoordinateError(error.reason)) from None
    return [axis for axis in result[:3] if axis is not None]


def read_point(fields: Sequence[str], kind: Kind) -> list[float]:
    """East or longitude comes first, unless letters say otherwise."""
    if len(fields) not in (2, 3):
        raise MagnaError("{names!r} is not two or three coordinates", names=" ".join(fields)[:60])
    if kind == "geographic" and (_side(fields[0]) in ("N", "S") or _side(fields[1]) in ("E", "W")):
        fields = [fields[1], fields[0], *fields[2:]]
    point = [_value(text, axis, kind) for axis, text in enumerate(fields)]
    if kind != "geocentric" and len(point) == 3 and abs(point[2]) > 1e5:
        raise MagnaError("{text} is no height: give X Y [Z], and start a point's name with a letter", text=fields[2])
    return point


def _side(text: str) -> str | None:
    if text[-1:].isalpha() or text[:1].isalpha():
        with contextlib.suppress(MagnaError):
            return read_angle(text).hemisphere
    return None


def pasted_point(text: str, system: System) -> tuple[list[float], list[Message]]:
    """In any spelling. Where nothing else tells, degrees are read in the order that puts them in the country."""
    halves = split_pair(text) if system.kind != "geocentric" else None
    fields = list(halves[:2]) if halves and len(_fields(text)) != 3 else _fields(text.strip("()[] "))
    if halves and halves.east_first is not None and len(fields) == 2:
        return read_point(fields if halves.east_first else fields[::-1], system.kind), []
    point = read_point(fields, system.kind)
    x, y, *z = point
    if system.kind == "geographic" and Sense("geographic", system)(np.array([x]), np.array([y]))[0] <= POSSIBLE:
        slip = slip_into_country(system, x, y)
        if kind_of(slip) == "slip-swap" and y < 0:
            return [y, x, *z], [Message.of("taken-as-swapped")]
        if kind_of(slip) == "slip-swap" or (kind_of(slip) == "slip-sign" and x > 0):
            raise MagnaError("the longitude has lost its sign: west is negative")
    return point, []


def is_link(text: str) -> bool:
    return bool(re.match(r"(?i)\s*(https?://|geo:|(www\.|maps\.)?(google\.|app\.goo\.gl|goo\.gl))", text))


def pasted_position(text: str) -> list[float]:
    """Return the longitude and latitude of a GPS position in any spelling, or of a map's link."""
    if not is_link(text):
        return pasted_point(text, resolve("wgs84"))[0][:2]
    link = urllib.parse.unquote_plus(text)
    for pattern in _IN_A_LINK:
        if found := re.findall(pattern, link):
            lat, lon = found[-1]
            return read_point([lon, lat], "geographic")
    raise MagnaError(
        "that link has no coordinates of a spot. In Google Maps, right-click the spot and click its coordinates to "
        "copy them"
    )


def plain_text(text: str) -> str:
    """Return numbers such as 1.046.865,149 without their grouping, and any other text as it is."""
    try:
        return "  ".join(f"{read_number(field):.12g}" for field in _fields(text))
    except MagnaError:
        return text


def mended_texts(text: str) -> list[str]:
    """Return a pair of coordinates the other way round, and with a minus sign on either."""
    fields = _fields(text.strip("()[] "))
    if len(fields) not in (2, 3):
        return []
    first, second, *z = fields
    return ["  ".join([*pair, *z]) for pair in ((second, first), (first, f"-{second}"), (f"-{first}", second))]


def _value(text: str, axis: int | None, kind: Kind) -> float:
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        if axis is None:
            return read_angle(text).degrees
        if kind == "geographic" and axis < 2:
            return read_angle(text, "latitude" if axis else "longitude").degrees
    try:
        return read_number(text)
    except MagnaError as error:
        raise MagnaError("{text!r} is not a number that can be read in just one way", text=text) from error


def known_point(fields: Sequence[str]) -> list[float]:
    """East, north, longitude and latitude, as a person types them."""
    return [_value(text, axis % 2, "projected" if axis < 2 else "geographic") for axis, text in enumerate(fields)]


def as_texts(kind: Kind, values: list[Floats], *, dms: bool) -> list[list[str]]:
    """For each point, its coordinates as text. A point that had no Z gets none."""
    columns = coordinate_columns(kind, with_z=len(values) == 3, files=FileOptions(dms=dms))
    texts = zip(*(column.texts(numbers) for column, numbers in zip(columns, values, strict=True)), strict=True)
    return [[x or str(math.nan), y or str(math.nan), *filter(None, z)] for x, y, *z in texts]
