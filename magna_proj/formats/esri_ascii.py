"""ESRI's ASCII grid: a header such as ``ncols 3``, then the cells. Its CRS is in a ``.prj``. It is only read."""

import re
from pathlib import Path
from typing import Any

from magna_proj.errors import NothingToRead
from magna_proj.formats.raster import RasterFormat
from magna_proj.language import tr

_HEADER = re.compile(rb"(?i)\s*(?:(?:ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy])[ \t]+\S+\s+){3}")
_EIGHT_DIGITS = re.compile(rb"[1-9](?:[.,]?\d){6,}[.,]?[1-9]")
_SAMPLE = 1 << 22


class EsriASCII(RasterFormat):
    title = tr("ESRI ASCII grid")
    has_own_crs = False

    def recognises(self, path: Path) -> bool:
        """ArcGIS also gives it the extension of any text."""
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(_HEADER.match(file.read(1000)))

    def options(self, path: Path) -> dict[str, Any]:
        """GDAL would read all decimals in single precision, which holds seven digits."""
        if not self.recognises(path):
            raise NothingToRead(tr("it is not an ESRI ASCII grid; if it is a list of points, name it .txt"))
        with path.open("rb") as file:
            cells = re.sub(rb"(?m)^\s*[A-Za-z].*", b"", file.read(_SAMPLE))
        return {"driver": "AAIGrid", "DATATYPE": "Float64"} if _EIGHT_DIGITS.search(cells) else {"driver": "AAIGrid"}


FORMAT = EsriASCII()
