"""GPX to GPX: the latitude and longitude of each point change in the text, and all else stays."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.parsers import expat

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats import xml_stream
from magna_proj.formats.check import Found, Meant, Vertices
from magna_proj.formats.gpx.reader import Features, unreadable
from magna_proj.formats.gpx.writer import NEEDS_POSITIONS
from magna_proj.formats.vector.moving import Mover, move_positions
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.shelf import shelf_file
from magna_proj.formats.xml_stream import LITERAL, Source, local
from magna_proj.messages import label

_TAGS = ("wpt", "rtept", "trkpt", "rpt")
_TAG = rf"(?:\w+:)?(?:{'|'.join(_TAGS)})"
_TO_VALUE = r"""[^>]*?\s(lat|lon)\s*=\s*["']"""
_LEAF = rf"\s*+(?:<[\w:]++>(?:[^<]++|{LITERAL})*+</[\w:]++>|{LITERAL})"
_HEIGHT = rf"(?:[^>]*+>(?:{_LEAF})*?\s*+<(?:\w+:)?ele>\s*+([^<\s]++))?"
# Between its matches lies the rest of the text. Its groups are a comment or a literal text, or else those of a point:
# the text up to its first angle, that one's name and value, the same for the second, and its height.
_POINT = re.compile(
    rf"""(?=<)(?:({LITERAL})|(<{_TAG}{_TO_VALUE})([^"']*)({_TO_VALUE})([^"']*)(?={_HEIGHT}))""", re.DOTALL
)
_REST, _LITERAL, _BEFORE, _FIRST_NAME, _FIRST, _BETWEEN, _SECOND_NAME, _SECOND, _ELEVATION = range(9)
_BOUNDS = re.compile(r"<(\w+:)?bounds\s[^>]*?(/>|>\s*</[\w:]+>)")
_NAME = re.compile(r"<(?:\w+:)?name>([^<]*)")


@dataclass(frozen=True, kw_only=True)
class DocumentPatch(Patch):
    """Its features are all the points, those of routes and tracks too."""

    document: Source

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        mending = _Mending(mover)
        with draft.open("wb") as output:
            xml_stream.patch(self.document, output, rf"(?=<{_TAG}\s)", mending.change)
        return Patched([], mending.count)

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        """By an XML parser, where ``write`` goes by patterns."""
        sample, count = set(meant.places.tolist()), 0
        found: list[tuple[float, float, float]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal count
            if tag[-2:] == "pt" and local(tag) in _TAGS:
                if count in sample:
                    found.append((count, float(attributes.get("lon", "nan")), float(attributes.get("lat", "nan"))))
                count += 1

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        for _ in xml_stream.parse(xml_stream.file_source(draft, self.document.encoding), parser):
            pass
        places, *axes = np.reshape(found, (-1, 3)).T
        return meant, Found(crs="EPSG:4326", count=count, vertices=Vertices(places.astype(np.int64), np.array(axes)))

    def check_input(self) -> None:
        with shelf_file() as shelf:
            Features(self.document, shelf)


def estimated_count(document: Source) -> int:
    with document.open() as file:
        return sum(block.replace(b"\0", b"").count(b"lon") for block in iter(partial(file.read, 1 << 22), b""))


class _Mending:
    def __init__(self, mover: Mover) -> None:
        self._mover, self.count = mover, 0

    def change(self, text: str) -> str:
        """The bounds would be stale, and are left out."""
        split = _POINT.split(_BOUNDS.sub("", text) if "bounds" in text else text)
        cells = np.array(split[:-1], object).reshape(-1, _ELEVATION + 1)
        is_point = np.equal(cells[:, _LITERAL], None)  # type: ignore[call-overload]
        rows = np.flatnonzero(is_point)
        is_latitude_first = cells[rows, _FIRST_NAME] == "lat"
        places = np.where(is_latitude_first, [[_SECOND], [_FIRST]], [[_FIRST], [_SECOND]])
        heights = [height or "nan" for height in cells[rows, _ELEVATION]]
        positions = np.column_stack([_numbers(texts) for texts in (*cells[rows, places], heights)])

        def labels(where: Integers) -> list[str]:
            names = (_NAME.search(split[(row + 1) * cells.shape[1]]) for row in rows[where].tolist())
            return [
                label(self.count + at + 1, name and name[1]) for at, name in zip(where.tolist(), names, strict=True)
            ]

        order = np.arange(rows.size)
        outcome = move_positions(positions, order, np.ones_like(order), self.count + 1 + order, labels, self._mover)
        if outcome.moved.emptied.size:
            raise MagnaError(NEEDS_POSITIONS)
        self.count += rows.size
        for place, new, old in zip(places, positions.T, outcome.moved.given, strict=False):
            changed = np.flatnonzero(new != old)
            cells[rows[changed], place[changed]] = [f"{angle:.10f}" for angle in new[changed].tolist()]
        cells[~is_point, _BEFORE:], cells[rows, _LITERAL] = "", ""
        kept = cells[:, [_REST, _LITERAL, _BEFORE, _FIRST, _BETWEEN, _SECOND]]
        return "".join([*kept.ravel().tolist(), split[-1]])


def _numbers(texts: Iterable[str]) -> Floats:
    try:
        return np.fromiter(map(float, texts), float)
    except ValueError as error:
        raise unreadable(str(error).rpartition(": ")[2]) from None
