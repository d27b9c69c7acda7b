"""KML to KML: the numbers of each position change in the text, and all else stays."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.system import System
from magna_proj.formats import xml_stream
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.kml import archive
from magna_proj.formats.kml.links import linked_files
from magna_proj.formats.kml.placemarks import Outline, Placemark, unreadable
from magna_proj.formats.kml.tuples import DECIMALS, Tuples
from magna_proj.formats.options import FileOptions
from magna_proj.formats.vector.moving import Mover, move_positions
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.sample import vertices_in
from magna_proj.formats.vector.shelf import as_wkb
from magna_proj.formats.xml_stream import LITERAL, Source, local
from magna_proj.messages import Message, label

_OLD_SCHEMA = re.compile(r"""<Schema\b(?=[^>]*\sparent\s*=\s*["']Placemark)[^>]*\sname\s*=\s*["']([^"']+)""")
_TOKEN = (
    r"(?s)<(?:!--.*?-->|!\[CDATA\[.*?]]>|(?P<end>/)?(?:\w+:)?+(?:(?P<placemark>%s)(?:\s[^>]*?)?(?P<empty>/)?>"
    r"|(?P<tag>coordinates|coord|LatLonBox|LatLonAltBox|LookAt|Camera|Location)(?(end)(?!))(?:\s[^>]*)?(?<!/)>"
    r"(?P<text>[^<]*+(?:<(?!/(?:\w+:)?(?P=tag)\s*>)[^<]*+)*+)))"
)
_NAME = re.compile(r"(?s)<(?:\w+:)?name>(?:<!\[CDATA\[)?(.*?)(?:]]>)?<")
_ANGLE = re.compile(r"<(?:\w+:)?(longitude|latitude|west|east|south|north)>\s*([-+.\deE]+)")
_CORNERS = (("longitude", "latitude"), ("west", "south"), ("east", "north"))


@dataclass(frozen=True, kw_only=True)
class DocumentPatch(Patch):
    path: Path
    options: FileOptions

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        mending = _Mending(mover, skips_bad=self.options.skip_bad_rows)
        with archive.contents(self.path, self.options.encoding) as (documents, others):
            if draft.suffix == ".kml":
                with draft.open("wb") as output:
                    mending.copy(documents[0], output)
            else:
                with archive.packing(draft, others) as open_new:
                    for document in documents:
                        with open_new(document.name if document.is_member else archive.MAIN) as output:
                            mending.copy(document, output)
        remarks = []
        if mending.has_changed and (inner := [name for name in others if name.lower().endswith(".kmz")]):
            remarks.append(Message.of("members-unmoved", names=inner))
        if draft.suffix != ".kml" and not documents[0].is_member and (links := linked_files(documents[0])):
            remarks.append(Message.of("links-unpacked", names=links))
        return Patched(remarks, mending.count)

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        """By the parser, where ``write`` goes by patterns. A model's place is no vertex to it."""
        sample, count, places, shapes = set(meant.places.tolist()), 0, [], []
        with archive.contents(draft, self.options.encoding) as contents:
            for count, (_, element) in enumerate(Outline().placemarks(contents.documents), 1):
                if count - 1 in sample:
                    places.append(count - 1)
                    shapes.append(_without_models(element))
        vertices = vertices_in(pa.array(shapes, pa.large_binary()), np.array(places, np.int64))
        return meant, Found(crs="EPSG:4326", count=count, vertices=vertices)

    def check_input(self) -> None:
        with archive.contents(self.path, self.options.encoding) as contents:
            for _ in Outline().placemarks(contents.documents):
                pass


def _without_models(element: Element) -> bytes | None:
    for model in [child for child in element.iter() if local(child.tag) == "Model"]:
        model.clear()
    return as_wkb(Placemark(element).parts(), is_multi=True)


def estimated_count(documents: list[Source]) -> int:
    count = 0
    for document in documents:
        with document.open() as file:
            count += sum(block.count(b"Placemark") for block in iter(partial(file.read, 1 << 22), b"")) // 2
    return count


class _Slot(NamedTuple):
    """Where a list of positions is in a piece of text."""

    start: int
    end: int
    owner: int
    """The place of its placemark in the piece; -1 outside any, as in an overlay."""
    is_of_track: bool


class _Mending:
    def __init__(self, mover: Mover, *, skips_bad: bool) -> None:
        self._mover, self._skips_bad, self._tags = mover, skips_bad, {"Placemark"}
        self.count, self.has_changed = 0, False

    def copy(self, document: Source, output: IO[bytes]) -> None:
        xml_stream.patch(document, output, r"</(?:\w+:)?Placemark\s*>", self._change)

    def _change(self, text: str) -> str:
        self._tags.update(_OLD_SCHEMA.findall(text))
        starts: list[int] = []
        slots, edits, owner = [], [], -1
        for token in re.finditer(_TOKEN % "|".join(map(re.escape, self._tags)), text):
            end, placemark, empty, tag, inside = token.groups()
            if placemark:
                if not end:
                    starts.append(token.end())
                owner = -1 if end or empty else len(starts) - 1
            elif tag in ("coordinates", "coord"):
                slots.append(_Slot(*token.span("text"), owner, tag == "coord"))
            elif tag:
                edits.append((*token.span("text"), self._moved_view(inside)))
        edits += self._moved_slots(text, slots, starts)
        self.count += len(starts)
        pieces: list[str] = []
        done = 0
        for start, end, new in sorted(edits):
            pieces += text[done:start], new
            done = end
        changed = "".join([*pieces, text[done:]])
        self.has_changed |= changed != text
        return changed

    def _probed(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """For what is no feature. One that cannot be transformed, such as a view of the globe, stays."""
        assert self._mover.probe
        placed = self._mover.probe(x.copy(), y.copy(), None)
        return np.where(np.isnan(placed.x), x, placed.x), np.where(np.isnan(placed.x), y, placed.y)

    def _moved_view(self, text: str) -> str:
        """Move the box of an overlay or a region, or the place of a camera or a model."""
        try:
            angles = {name: float(number) for name, number in _ANGLE.findall(text)}
        except ValueError:
            raise unreadable(text) from None
        pairs, moved = [pair for pair in _CORNERS if angles.keys() >= set(pair)], {}
        if pairs:
            x, y = self._probed(*np.array([[angles[name] for name in pair] for pair in pairs]).T)
            moved = dict(zip(np.ravel(pairs).tolist(), np.column_stack([x, y]).ravel().tolist(), strict=True))

        def replaced(angle: re.Match[str]) -> str:
            new = moved.get(angle[1], angles[angle[1]])
            return angle[0] if new == angles[angle[1]] else angle[0].removesuffix(angle[2]) + f"{new:.{DECIMALS}f}"

        return _ANGLE.sub(replaced, text)

    def _moved_slots(self, text: str, slots: list[_Slot], starts: list[int]) -> Iterator[tuple[int, int, str]]:
        def labels(where: Integers) -> list[str]:
            names = (_NAME.search(text, *[*starts, len(text)][at : at + 2]) for at in where.tolist())
            return [
                label(self.count + at + 1, name and name[1]) for at, name in zip(where.tolist(), names, strict=True)
            ]

        owners = np.array([slot.owner for slot in slots], np.int64)
        tuples = Tuples(
            [_plain(text[slot.start : slot.end], slot) for slot in slots],
            lambda at: labels(owners[[at]]),
            skips_bad=self._skips_bad,
        )
        old, new = tuples.positions, tuples.positions.copy()
        in_feature = np.repeat(owners >= 0, tuples.sizes)
        own, ids = old[in_feature], self.count + 1 + np.arange(len(starts))
        outcome = move_positions(own, owners[owners >= 0], tuples.sizes[owners >= 0], ids, labels, self._mover)
        new[in_feature] = own
        if not in_feature.all():
            new[~in_feature, :2] = np.transpose(self._probed(*old[~in_feature, :2].T))
        differs = ((new != old) & ~np.isnan(old)).any(axis=1)
        changed = np.unique(np.repeat(np.arange(len(slots)), tuples.sizes)[differs])
        emptied = np.isin(owners, outcome.moved.emptied)
        texts = tuples.texts(new, with_z=self._mover.changes_z) if changed.size else []
        for at in np.union1d(changed, np.flatnonzero(emptied)).tolist():
            start, end, _, is_of_track = slots[at]
            yield start, end, "" if emptied[at] else texts[at].replace(",", " ") if is_of_track else texts[at]


def _plain(text: str, slot: _Slot) -> str:
    if "<" in text:
        text = re.sub(f"(?s){LITERAL}", lambda literal: literal[0][9:-3] if literal[0][2] == "[" else " ", text)
    if "&" in text:
        text = html.unescape(text)
    return ",".join(text.split()) if slot.is_of_track else text.strip()
