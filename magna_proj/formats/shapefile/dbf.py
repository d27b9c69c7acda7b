"""What GDAL does not tell about a ``.dbf``: whether it is whole, its deleted records and its real encoding."""

import codecs
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Mask
from magna_proj.catalog.text import best_code_page, decode, is_utf8
from magna_proj.errors import MagnaError
from magna_proj.remarks import counted

_SAMPLE = 1 << 18


class Field(NamedTuple):
    name: bytes
    type: str
    start: int
    """In a record."""
    width: int
    decimals: int


class Dbf:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self.count, self._start, self._width = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
        if not self._width or path.stat().st_size < self._start + self.count * self._width:
            raise MagnaError(f"{path.name} is cut short: it announces {counted(self.count, 'record')}")
        self.fields = list(self._fields())

    def _fields(self) -> Iterator[Field]:
        with self.path.open("rb") as file:
            header = file.read(self._start)
        start = 1
        for at in range(32, len(header) - 31, 32):
            if header[at] == 0x0D:
                break
            name, kind, width, decimals = struct.unpack_from("<11sc4xBB", header, at)
            yield Field(name.partition(b"\0")[0], kind.decode("latin-1"), start, width, decimals)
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

    def deleted(self) -> Mask:
        marks = b"".join(block[:: self._width] for block in self._blocks())
        return np.asarray(np.frombuffer(marks, np.uint8) == ord("*"))

    def accented_words(self) -> bytes:
        """A sample of the words, in field names and values, that are not plain ASCII."""
        sample = b" ".join(field.name for field in self.fields if not field.name.isascii())
        for block in self._blocks():
            if not block.isascii():
                sample += b" " + b" ".join(re.findall(rb"[\x80-\xff]+", block))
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
    """The bytes decide, unless the declared encoding is not one of those that Spanish is confused between."""
    if not sample:
        return declared or "utf-8"
    if is_utf8(sample + b" "):
        return "utf-8"
    western = declared in (None, "utf-8", "ascii", "cp1252", "iso8859-1", "cp850", "cp437")
    found = best_code_page(sample)
    if declared and (not western or sample.decode(declared, errors="replace") == sample.decode(found)):
        return declared
    return found
