"""A run of tags whose group codes each have one meaning: an entity, a row of a table, or a part of either."""

import itertools
import sys
from collections.abc import Callable, Iterable, Sequence

from magna_proj.formats.dxf.similarity import Point
from magna_proj.formats.dxf.tags import Tags

_EMBEDDED, _GROUP, _APPLICATION = 101, 102, 1001
_ELEVATION = 38
_FOREIGN = -1


class Record:
    """A point has its X under some group code, its Y under that plus 10, and its Z under that plus 20."""

    __slots__ = ("codes", "start", "tags")

    def __init__(self, tags: Tags, start: int, codes: list[int]) -> None:
        self.tags, self.start, self.codes = tags, start, codes

    def places(self, code: int) -> list[int]:
        count = self.codes.count(code)
        if count < 2:
            return [self.start + self.codes.index(code)] if count else []
        return [place for place, own in enumerate(self.codes, self.start) if own == code]

    def number(self, code: int, default: float = 0) -> float:
        return self.tags.number(self.start + self.codes.index(code)) if code in self.codes else default

    def flags(self, code: int = 70) -> int:
        return int(self.number(code))

    def word(self, code: int) -> bytes:
        return self.tags.word(self.start + self.codes.index(code)) if code in self.codes else b""

    def numbers(self, code: int) -> list[float]:
        return list(map(self.tags.number, self.places(code)))

    def points(self, code: int) -> list[Point]:
        """Raises ValueError where an X has no Y."""
        x, y, z = self.numbers(code), self.numbers(code + 10), self.numbers(code + 20)
        if len(z) != len(x):
            z = [self.number(_ELEVATION)] * len(x)
        return list(zip(x, y, z, strict=True))

    def point(self, code: int, default: Point = (0, 0, 0)) -> Point:
        if code not in self.codes:
            return default
        z = self.number(code + 20) if code + 20 in self.codes else self.number(_ELEVATION)
        return self.number(code), self.number(code + 10), z

    def put_points(self, code: int, points: Iterable[complex]) -> None:
        """Takes as many as it has under that code."""
        for x, y, point in zip(self.places(code), self.places(code + 10), points, strict=False):
            self.tags.put(x, point.real)
            self.tags.put(y, point.imag)

    def put(self, code: int, number: float, order: Sequence[int] = ()) -> None:
        """A tag that it lacks is added after those that precede it in ``order``, or else at the end."""
        if code in self.codes:
            self.tags.put(self.start + self.codes.index(code), number)
            return
        earlier = [place for own in itertools.takewhile(code.__ne__, order) for place in self.places(own)]
        self.tags.add(max(earlier, default=self.start + len(self.codes) - 1), code, number)

    def alter(self, code: int, function: Callable[[float], float]) -> None:
        for place in self.places(code):
            self.tags.put(place, function(self.tags.number(place)))

    def part(self, start: int, end: int | None = None) -> "Record":
        return Record(self.tags, start, self.codes[start - self.start : None if end is None else end - self.start])

    def split(self, places: Iterable[int]) -> list["Record"]:
        """Return what precedes the first of these places, and what starts at each."""
        return list(itertools.starmap(self.part, itertools.pairwise([self.start, *sorted(places), None])))


class Entity(Record):
    """Its ``codes`` are its own: not those of an application's group, an embedded object or its extended data."""

    __slots__ = ("end", "followers", "kind")

    def __init__(self, tags: Tags, start: int, end: int) -> None:
        codes = tags.codes[start:end]
        for mark in (_APPLICATION, _EMBEDDED):
            if mark in codes:
                del codes[codes.index(mark) :]
        super().__init__(tags, start, codes)
        self.kind, self.end = sys.intern(tags.word(start).decode("latin-1")), end
        self.followers: Sequence[Entity] = ()
        """A polyline's vertices, or a block's attributes."""
        for first, last in itertools.pairwise(self.places(_GROUP)):
            if tags.word(first).startswith(b"{"):
                codes[first - start : last - start] = [_FOREIGN] * (last - first)

    def appendices(self) -> tuple[Record, Record] | None:
        """Return its embedded object and its extended data, if it has either."""
        start = self.start + len(self.codes)
        if start == self.end:
            return None
        rest = Record(self.tags, start, self.tags.codes[start : self.end])
        embedded, extended = rest.split([min(rest.places(_APPLICATION), default=self.end)])
        return embedded, extended
