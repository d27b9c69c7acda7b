"""A saved drawing's second reader: it takes the tags of the ENTITIES section as they are, and builds no entity."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.lldxf.tagger import binary_tags_loader

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Vertices

_BINARY = b"AutoCAD Binary DXF"
_SECTION = re.compile(rb"\n  0\r?\nSECTION\r?\n  2\r?\nENTITIES\r?(?=\n)")
# A value of 0 is followed by a group code, which has no letter.
_START = re.compile(rb"\n  0\r?\n(?!(?:VERTEX|ATTRIB|SEQEND)\r?\n)(3?[A-Z][^\r\n]*)")
_FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_X_CODES, _EXTRUSION_Z = range(10, 19), 230
Tag = tuple[int, Any]


class Entities:
    """Those of the model space, then those of the first sheet."""

    def __init__(self, path: Path) -> None:
        self._content = path.read_bytes()
        self._parsed: list[list[Tag]] | None = None
        if self._content.startswith(_BINARY):
            self._parsed = list(_binary_entities(self._content))
            self.count = len(self._parsed)
            return
        section = _SECTION.search(self._content)
        if section is None or not self._content.rstrip().endswith(b"EOF"):
            raise MagnaError("it is cut short: a drawing ends with EOF")
        self._starts = []
        for match in _START.finditer(self._content, section.end()):
            self._starts.append(match.start() + 1)
            if match[1] == b"ENDSEC":
                break
        self.count = len(self._starts) - 1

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
        lines = self._content[self._starts[number] : self._starts[number + 1]].split(b"\n")
        try:
            return list(zip(map(int, lines[:-1:2]), lines[1::2], strict=True))
        except ValueError as error:
            raise MagnaError("it is damaged: {reason}", reason=error) from error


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
    """In an entity that is seen from below, some have X mirrored and some do not, so it gives both."""
    is_mirrored = any(code == _EXTRUSION_Z and float(value) < 0 for code, value in tags)
    for (code, x), (following, y) in itertools.pairwise(tags):
        if code in _X_CODES and following == code + 10:
            yield float(x), float(y)
            if is_mirrored:
                yield -float(x), float(y)
