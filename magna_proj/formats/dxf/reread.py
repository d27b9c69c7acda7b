"""A saved drawing's second reader: it takes the tags of the ENTITIES section as they are, and builds no entity."""

import itertools
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.lldxf.tagger import binary_tags_loader

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Vertices

_BINARY = b"AutoCAD Binary DXF"
# A value of 0 is followed by a group code, which has no letter.
_START = re.compile(rb"\n[ \t]*0+[ \t\r]*\n[ \t]*(\d*[A-Za-z_][^\r\n]*)")
_ENTITIES = re.compile(rb"(?i)\s+(?:999\s*\n.*\s+)*0*2\s+ENTITIES\s")
_FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_IN_OWN_SYSTEM = {"ARC", "CIRCLE", "TEXT", "ATTDEF", "SHAPE", "INSERT", "SOLID", "TRACE", "HATCH", "MPOLYGON"}
_IN_OWN_SYSTEM |= {"LWPOLYLINE", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"}
_X_CODES, _EXTRUSION_Z, _FLAGS = range(10, 19), 230, 70
_IN_SPACE = 8 | 16 | 64  # flags of a POLYLINE
Tag = tuple[int, Any]


class SavedEntities:
    """Those of the model space and of the current sheet, in the order of the file."""

    def __init__(self, path: Path) -> None:
        content = path.read_bytes()
        self._parsed: list[list[Tag]] | None = None
        if content.startswith(_BINARY):
            try:
                self._parsed = list(_binary_entities(content))
            except (LookupError, ValueError, struct.error) as error:
                raise MagnaError("it is damaged: {reason}", reason=error) from error
            self.count = len(self._parsed)
            return
        content = content.removeprefix(b"\xef\xbb\xbf")
        self._content = b"\n" + (content if b"\n" in content[:4096] else content.replace(b"\r", b"\n"))
        self._spans = list(_spans(self._content))
        self.count = len(self._spans)

    def points(self, numbers: dict[int, range]) -> Vertices:
        """Every pair of coordinates in some entities. ``numbers`` gives, by a feature's place, its entities."""
        pairs = [
            (place, *pair)
            for place, own in numbers.items()
            for number in own
            if number < self.count
            for pair in _pairs(self._tags(number))
        ]
        places, x, y = np.array(pairs, float).reshape(-1, 3).T
        return Vertices(places.astype(np.int64), np.array([x, y]))

    def _tags(self, number: int) -> list[Tag]:
        if self._parsed is not None:
            return self._parsed[number]
        lines = self._content[self._spans[number]].decode("latin-1").split("\n")
        try:
            return list(zip(map(int, lines[::2]), lines[1::2], strict=True))
        except ValueError as error:
            raise MagnaError("it is damaged: {reason}", reason=error) from error


def _spans(content: bytes) -> Iterator[slice]:
    start, is_among_entities = None, False
    for match in _START.finditer(content):
        kind = match[1].decode("latin-1").strip(" \t\0\x1a").upper()
        if kind in _FOLLOWERS:
            continue
        if start is not None:
            yield slice(start, match.start())
        if kind == "EOF":
            return
        if kind == "SECTION":
            is_among_entities = bool(_ENTITIES.match(content, match.end()))
        start = match.start() + 1 if is_among_entities and kind not in ("SECTION", "ENDSEC") else None
    raise MagnaError("it is cut short: a drawing ends with EOF")


def _binary_entities(content: bytes) -> Iterator[list[Tag]]:
    tags = ((tag.code, tag.value) for tag in binary_tags_loader(content))
    entity: list[Tag] = []
    for pair in itertools.pairwise(tags):
        if pair == ((0, "SECTION"), (2, "ENTITIES")):
            break
    for tag in tags:
        if tag[0] == 0 and tag[1] not in _FOLLOWERS and entity:
            yield entity
            entity = []
        if tag == (0, "ENDSEC"):
            return
        entity.append(tag)


def _pairs(tags: list[Tag]) -> Iterator[tuple[float, float]]:
    """In the world's coordinates: a flat entity that is seen from below has its X mirrored."""
    kind, own = tags[0][1].strip().upper(), dict(itertools.takewhile(lambda tag: tag[0] != 0, tags[1:]))
    is_flat = kind in _IN_OWN_SYSTEM or (kind == "POLYLINE" and not int(_number(own.get(_FLAGS))) & _IN_SPACE)
    side = -1 if is_flat and _number(own.get(_EXTRUSION_Z)) < 0 else 1
    for _, group in itertools.groupby(tags, key=lambda tag: tag[0] == 0):  # its own, and then each vertex's
        values = defaultdict(list)
        for code, value in group:
            values[code].append(value)
        for code in _X_CODES:
            for x, y in zip(values[code], values[code + 10], strict=False):
                yield side * _number(x), _number(y)


def _number(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return 0
