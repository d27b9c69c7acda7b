"""The parts of a shapefile, checked against each other."""

import os
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from magna_proj.arrays import Integers
from magna_proj.errors import MagnaError
from magna_proj.formats.shapefile.dbf import Dbf, declared_encoding, real_encoding
from magna_proj.messages import Message, counted

HEADER = 100
MOST_FIELDS, LARGEST = 255, 2**31 - 1
_PART = 1 << 17
_INDEXES = (".qix", ".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".atx", ".ixs", ".mxs", ".idm", ".ind")
_DESCRIPTIONS = (".shp.xml", ".qmd", ".qml", ".sld", ".lyr")
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", *_INDEXES, ".shp.xml")


def parts_of(path: Path, extensions: tuple[str, ...] = PARTS) -> dict[str, Path]:
    """The files beside ``path`` that share its name, by extension in lower case."""
    if not path.parent.is_dir():
        return {}
    stem, lowered = path.stem, path.stem.lower() + "."
    names = [name for name in os.listdir(path.parent) if name.lower().startswith(lowered)]  # noqa: PTH208
    # Where the file system tells them apart, PREDIOS.shp is not a part of predios.shp.
    twins = {name[: len(stem)] for name in names if name[len(stem) :].lower() == ".shp"}
    names = [name for name in names if name.startswith(stem) or len(twins | {stem}) == 1]
    beside = {name[len(stem) :].lower(): path.parent / name for name in sorted(names)}
    return {extension: beside[extension] for extension in extensions if extension in beside}


class Parts:
    """GDAL reads a damaged shapefile without complaint, giving features with no geometry. This does not."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        beside = parts_of(path, (*PARTS, *_DESCRIPTIONS))
        self.parts = {extension: part for extension, part in beside.items() if extension in PARTS} | {".shp": path}
        self._descriptions = [beside[extension] for extension in _DESCRIPTIONS if extension in beside]
        for extension in (".shx", ".dbf"):
            if extension not in self.parts:
                raise MagnaError("its {extension} file is missing, and a shapefile needs it", extension=extension)
        self.dbf = Dbf(self.parts[".dbf"])
        with path.open("rb") as file:
            self.header = file.read(HEADER)
        if len(self.header) < HEADER or struct.unpack(">i", self.header[:4]) != (9994,):
            raise MagnaError("it is not a shapefile, or it is cut short")
        listed = max(self.parts[".shx"].stat().st_size - HEADER, 0) // 8
        if listed != self.dbf.count:
            raise MagnaError(
                "the .shx lists {shapes} but the .dbf has {records}",
                shapes=counted(listed, "shape"),
                records=counted(self.dbf.count, "record"),
            )
        for first, offsets, lengths in self.index():
            if (beyond := (offsets + lengths > path.stat().st_size) | (offsets < HEADER) | (lengths < 12)).any():
                raise MagnaError(
                    "it is cut short or damaged: shape {number} of {listed:,} is not in it",
                    number=first + beyond.argmax(),
                    listed=listed,
                )
        self.deleted = self.dbf.deleted()
        self.declared_encoding = declared_encoding(self.parts.get(".cpg"))
        self.given_encoding = encoding
        self.encoding = encoding or real_encoding(
            self.dbf.accented_words(), self.declared_encoding or self.dbf.encoding
        )

    @property
    def encoding_for_gdal(self) -> str:
        names = {"mac-roman": "MACINTOSH", "latin-1": "ISO-8859-1", "utf-8-sig": "UTF-8"}
        return names.get(self.encoding, self.encoding.upper().replace("O8", "O-8"))

    def index(self) -> Iterator[tuple[int, Integers, Integers]]:
        """In parts: the number of a first record, then offsets and lengths in bytes, each record's header included."""
        for first in range(0, self.dbf.count, _PART):
            count = 2 * min(_PART, self.dbf.count - first)
            words = np.fromfile(self.parts[".shx"], ">u4", count, offset=HEADER + 8 * first).astype(np.int64)
            yield first, 2 * words[::2], 2 * words[1::2] + 8

    @property
    def prj(self) -> Path | None:
        return self.parts.get(".prj") or self.parts.get(".qpj")

    def losses(self) -> list[Message]:
        return [Message.of("lost-description", file=path.name) for path in self._descriptions]


def past_limits(path: Path, fields: int) -> Iterator[Message]:
    """GDAL writes past both, and most other programs then cannot open the file."""
    if fields > MOST_FIELDS:
        yield Message.of("too-many-fields", count=fields, most=MOST_FIELDS)
    for part in (path, path.with_suffix(".dbf")):
        if part.stat().st_size > LARGEST:
            yield Message.of("over-2-gb", file=part.suffix)
