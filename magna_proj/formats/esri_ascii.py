"""ESRI's ASCII grid: a header such as ``ncols 3``, then the cells. Its CRS is in a ``.prj``. It is only read."""

import contextlib
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.catalog.text import decode, guess_encoding
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.raster import RasterFormat
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder

_HEADER = re.compile(r"(?i)\s*(?:(?:ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy])[ \t]+\S+\s+){3}")
_EIGHT_DIGITS = re.compile(r"[1-9](?:[.,]?\d){6,}[.,]?[1-9]|\d{10}")
_HEADER_LINE = re.compile(rb"(?i)\s*((?!nan|null)[a-z]\w+)[ \t]+(\S+)")
_NUMBER = re.compile(rb"[-+]?([\d.,]+(e[-+]?\d+)?|nan|null)")
_IN_CELLS = b"0123456789+-.,e \t\r\n\x1a"
_SAMPLE = 1 << 22


class EsriASCII(RasterFormat):
    title = Message("ESRI ASCII grid")
    has_own_crs = False

    def recognises(self, path: Path) -> bool:
        """ArcGIS also gives it the extension of any text."""
        return path.is_file() and bool(_HEADER.match(decode(_start(path, 1000))))

    @contextlib.contextmanager
    def readable(self, path: Path) -> Iterator[Path]:
        """GDAL takes neither the byte-order mark nor the UTF-16 that an editor may have saved it with."""
        if not self.recognises(path):
            raise NothingToRead("it is not an ESRI ASCII grid; if it is a list of points, name it .txt")
        encoding = guess_encoding(_start(path, 1000))
        if encoding == "utf-8":
            _check(path)
            with super().readable(path) as plain:
                yield plain
            return
        with scratch_folder() as folder:
            recoded = folder / "grid.asc"
            with path.open(encoding=encoding, errors="replace") as text, recoded.open("w", encoding="utf-8") as copy:
                shutil.copyfileobj(text, copy)
            _check(recoded)
            yield recoded

    def options(self, path: Path) -> dict[str, Any]:
        """GDAL would read all decimals in single precision, which holds seven digits."""
        cells = re.sub(r"(?m)^\s*[A-Za-z].*", "", decode(_start(path, _SAMPLE)))
        return {"driver": "AAIGrid", "DATATYPE": "Float64"} if _EIGHT_DIGITS.search(cells) else {"driver": "AAIGrid"}


def _check(path: Path) -> None:
    """GDAL reads a word as 0, and shears a grid that has more cells than it says."""
    said: dict[str, bytes] = {}
    cells = 0
    with path.open("rb") as file:
        while (keyword := _HEADER_LINE.match(line := file.readline(200))) or (line and not line.strip()):
            if keyword:
                said[keyword[1].lower().decode()] = keyword[2].lower()
        file.seek(-len(line), os.SEEK_CUR)
        while block := b"".join(file.readlines(_SAMPLE)):
            if wrong := block.lower().replace(b"nan", b"").replace(b"null", b"").translate(None, _IN_CELLS):
                raise MagnaError("a cell has {text!r}, which is in no number", text=wrong[:1].decode("latin-1"))
            is_blank = np.frombuffer(b" " + block, np.uint8) <= ord(" ")
            cells += int((is_blank[:-1] & ~is_blank[1:]).sum())
    has_origin = {"xllcorner", "yllcorner"} <= said.keys() or {"xllcenter", "yllcenter"} <= said.keys()
    has_size = said.get("ncols", b"").isdigit() and said.get("nrows", b"").isdigit()
    if not (has_origin and has_size and all(map(_NUMBER.fullmatch, said.values()))):
        raise MagnaError("its header needs numbers for ncols, nrows, and both a corner's or a centre's X and Y")
    if cells != (announced := int(said["ncols"]) * int(said["nrows"])):
        raise MagnaError("it announces {announced:,} cells and has {cells:,}", announced=announced, cells=cells)


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


FORMAT = EsriASCII()
