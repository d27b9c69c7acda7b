"""What GDAL would get wrong in a GeoJSON file, and a copy of it without that."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from pathlib import Path

from magna_proj.formats.geojson.text import Document, Member, edited, framed, without
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder

_BLOCK, _OVERLAP = 1 << 22, 200
_LONG = r"-?\d{16,}(?:\.0+)?(?![\d.eE])"  # more digits than a float is sure to keep
_STRING_OR_LONG = re.compile(rf'"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])({_LONG})')


class Hazards:
    """Found by patterns in the text, which may see one that is not there; the copy is then merely needless."""

    def __init__(self, path: Path) -> None:
        self.geometries = 0
        self.impossible_date = ""
        self.has_crs = self.has_long_numbers = False
        self._ids: set[bool] = set()
        with path.open("rb") as file:
            before = b""
            while block := file.read(_BLOCK):
                self.geometries += len(re.findall(rb'"geometry"\s*:\s*\{', block))
                self._look(before + block)
                before = block[-_OVERLAP:]

    def _look(self, text: bytes) -> None:
        # A link, or a key whose letters are escaped and so might be one.
        self.has_crs |= bool(re.search(rb'(?i)"(?:href|url|link)"|"name"\s*:\s*"(?:http|/vsi)|\\u00[4-7]', text))
        self._ids.update(first == b'"' for first in re.findall(rb'"id"\s*:\s*(["\d-])', text))
        for number in re.findall(rb":\s*(" + _LONG.encode() + b")", text):
            self.has_long_numbers |= b"." in number or abs(int(number)) >= 2**63
        for date in re.finditer(rb'"(\d{4})[-/](0[2469]|11)[-/](29|3\d)', text):
            try:
                datetime.date(*map(int, date.groups()))
            except ValueError:
                self.impossible_date = date[0][1:].decode()

    @property
    def has_mixed_ids(self) -> bool:
        return len(self._ids) == 2

    @property
    def notes(self) -> list[Message]:
        notes = [Message.of("long-numbers-as-text")] if self.has_long_numbers else []
        if self.impossible_date:
            notes.append(Message.of("dates-as-text", text=self.impossible_date))
        return notes


@contextlib.contextmanager
def safe_for_gdal(document: Document, hazards: Hazards) -> Iterator[Path]:
    """Without ``crs`` members, with long numbers as text, and with all ids as text if some are."""
    if not (hazards.has_crs or hazards.has_long_numbers or hazards.has_mixed_ids):
        yield document.path
        return
    ids = [member.value for feature in document.features() for member in feature if member.key == "id"]
    as_text = any(not isinstance(value, int) or abs(value) >= 2**63 for value in ids)
    with scratch_folder() as folder:
        copy = folder / "copy.geojson"
        head, tail = framed(document, None)
        with copy.open("w", encoding="latin-1", newline="") as file:
            file.write(head)
            for text, features, _ in document.pieces():
                edits = [
                    edit for feature in features for edit in _edits(text, feature, as_text, hazards.has_long_numbers)
                ]
                file.write(edited(text, edits))
            file.write(tail)
        yield copy


def _edits(text: str, found: list[Member], ids_as_text: bool, long_as_text: bool) -> Iterator[tuple[int, int, str]]:
    yield from without(found, ("crs",))
    for member in found:
        written = text[member.value_start : member.end]
        if member.key == "id" and ids_as_text and isinstance(member.value, int | float):
            yield member.value_start, member.end, f'"{written}"'
        elif member.key == "properties" and long_as_text:
            quoted = _STRING_OR_LONG.sub(
                lambda match: f'"{match[1].partition(".")[0]}"' if match[1] else match[0], written
            )
            yield member.value_start, member.end, quoted
        elif member.key in ("geometry", "geometries") and isinstance(member.value, list):
            for shape in [member.value] if member.key == "geometry" else member.value:
                yield from _edits(text, shape, ids_as_text, long_as_text)
