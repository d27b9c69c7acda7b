"""What GDAL does not tell about a ``.dbf``: whether it is whole, its deleted records and its real encoding."""

import codecs
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Mask
from magna_proj.catalog.text import best_code_page, decode, is_utf8, spanish_letters
from magna_proj.errors import MagnaError
from magna_proj.messages import counted

_SAMPLE = 1 << 18
_LANGUAGES = {
    **dict.fromkeys((0x01, 0x09, 0x0B, 0x0D, 0x0F, 0x11, 0x15, 0x18, 0x19, 0x1B), "cp437"),
    **dict.fromkeys((0x02, 0x0A, 0x0E, 0x10, 0x12, 0x14, 0x16, 0x1A, 0x1D, 0x25, 0x37), "cp850"),
    **dict.fromkeys((0x03, 0x57, 0x58, 0x59), "cp1252"),
    **{0x04: "mac-roman", 0x24: "cp860", 0x64: "cp852", 0x65: "cp866"},
    **{0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254", 0xCB: "cp1253"},
}
_WESTERN = ("cp1252", "cp850", "cp437", "mac-roman")


class Field(NamedTuple):
    name: bytes
    start: int
    """In a record."""
    width: int


class Dbf:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            header = struct.unpack("<4xIHH17xB", file.read(30).ljust(30, b"\0"))
        self.count, self._start, self._width, language = header
        self.encoding = _LANGUAGES.get(language)
        """What its language byte says."""
        if not self._width or path.stat().st_size < self._start + self.count * self._width:
            raise MagnaError(
                "{path} is cut short: it announces {count}", path=path.name, count=counted(self.count, "record")
            )
        self.fields = list(self._fields())

    def _fields(self) -> Iterator[Field]:
        with self.path.open("rb") as file:
            header = file.read(self._start)
        start = 1
        for at in range(32, len(header) - 31, 32):
            if header[at] == 0x0D:
                break
            name, width = struct.unpack_from("<11s5xB", header, at)
            yield Field(name.partition(b"\0")[0], start, width)
            start += width

    def values(self, field: Field, records: list[int]) -> list[bytes]:
        values = []
        with self.path.open("rb") as file:
            for record in records:
                file.seek(self._start + record * self._width + field.start)
                values.append(file.read(field.width))
        return values

    def _blocks(self) -> Iterator[bytes]:
        step = max(1, (4 << 20) // self._width)
        with self.path.open("rb") as file:
            file.seek(self._start)
            for first in range(0, self.count, step):
                yield file.read(min(step, self.count - first) * self._width)

    def column(self, field: Field) -> Iterator[tuple[int, np.ndarray]]:
        """In parts: the number of a first record, and the field's bytes."""
        first = 0
        for block in self._blocks():
            count = len(block) // self._width
            yield first, np.ndarray(count, f"S{field.width}", block, field.start, (self._width,)).copy()
            first += count

    def deleted(self) -> Mask:
        marks = b"".join(block[:: self._width] for block in self._blocks())
        return np.asarray(np.frombuffer(marks, np.uint8) == ord("*"))

    def accented_words(self) -> bytes:
        """A sample of the words, in field names and values, that are not plain ASCII."""
        sample = b" ".join(field.name for field in self.fields if not field.name.isascii())
        for block in self._blocks():
            if not block.isascii():
                sample += b" " + b" ".join(re.findall(rb"[A-Za-z]?(?:[\x80-\xff][A-Za-z]?)+", block))
            if len(sample) > _SAMPLE:
                break
        return sample


def declared_encoding(cpg: Path | None) -> str | None:
    """ArcGIS writes 1252, ANSI 1252, 88591 or UTF-8; QGIS may write System, which says nothing."""
    text = re.sub(r"(?i)^(ansi|oem)\s+", "", decode(cpg.read_bytes()).strip("\0 \r\n")) if cpg else ""
    text = re.sub(r"^8859-?", "iso8859-", text).replace("65001", "utf-8")
    try:
        return codecs.lookup(f"cp{text}" if text.isdigit() else text).name
    except (LookupError, ValueError):
        return None


def real_encoding(sample: bytes, declared: str | None) -> str:
    """What is declared, unless the bytes really contradict it."""
    if not sample:
        return declared or "utf-8"
    if is_utf8(sample + b" "):
        return "utf-8"
    likeliest = best_code_page(sample)
    if declared is None or declared in ("utf-8", "ascii"):
        return likeliest
    if declared == "iso8859-1" and likeliest == "cp1252":  # which it usually stands for
        return declared if sample.decode(declared) == sample.decode(likeliest) else likeliest
    if declared not in (*_WESTERN, "iso8859-1") or sample.decode(declared, "replace") == sample.decode(likeliest):
        return declared
    page = {"iso8859-1": "cp1252", "cp437": "cp850"}.get(declared, declared)
    own, other = (spanish_letters(sample, "cp1252" if name == "latin-1" else name) for name in (page, likeliest))
    return likeliest if other >= 2 and other > 2 * own else declared
