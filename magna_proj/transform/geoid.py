"""Geoid models. PROJ interpolates; IGAC's text format is first rewritten as a grid that it reads."""

import struct
from pathlib import Path

import numpy as np
import pyproj

from magna_proj.arrays import Floats
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.storage import PathLike, cached, existing, read_bytes
from magna_proj.transform.operation import Pipeline
from magna_proj.transform.steps import grid_argument
from magna_proj.transform.tally import refuse

_PROJ_GRIDS = (".tif", ".tiff", ".gtx")
_LARGEST_UNDULATION = 120.0


class Geoid:
    def __init__(self, path: PathLike) -> None:
        self.path = existing(path)
        self.grid = self.path
        """A file that PROJ, GDAL and QGIS read."""
        if self.path.suffix.lower() not in _PROJ_GRIDS:
            self.grid = cached("geoid.gtx", _gtx_from_text(self.path))
        self.step = f"+proj=vgridshift {grid_argument(self.grid)} +multiplier=1"
        """Adds the undulation: from sea level to the ellipsoid."""
        self._pipeline = Pipeline([self.step])
        try:
            self._pipeline.proj  # noqa: B018 - opens the grid
        except pyproj.exceptions.ProjError as error:
            raise MagnaError(f"{path} is not a geoid grid that PROJ can read") from error

    def undulation(self, lon: Floats, lat: Floats) -> Floats:
        found = self._pipeline(lon, lat, np.zeros_like(lon))[2]
        assert found is not None
        refuse(~np.isfinite(found), f"is off the geoid grid {self.path.name}", diagnose=False)
        reason = f"has no plausible undulation in {self.path.name}: is it a geoid?"
        refuse(np.abs(found) > _LARGEST_UNDULATION, reason, diagnose=False)
        return found


def _gtx_from_text(path: Path) -> bytes:
    """GEOCOL2004: ``latmin latmax lonmin lonmax dlat dlon``, then the nodes, north row first, west to east."""
    problem = f"{path} is not a geoid in IGAC's text format, GeoTIFF or GTX"
    try:
        numbers = np.array(decode(read_bytes(path)).rstrip("\x1a").replace(",", ".").split(), dtype=float)
        south, north, west, east, row_step, column_step = numbers[:6].tolist()
        rows, columns = round((north - south) / row_step) + 1, round((east - west) / column_step) + 1
    except (ValueError, ZeroDivisionError, OverflowError) as error:
        raise MagnaError(problem) from error
    if min(rows, columns) < 2 or rows * columns != numbers.size - 6:
        raise MagnaError(f"{problem}: its header announces {rows} by {columns} values, and it has {numbers.size - 6}")
    # The ends fix the spacing better than the spacing does when it is printed as 0.0333.
    spacing = (north - south) / (rows - 1), (east - west) / (columns - 1)
    header = struct.pack(">4d2i", south, west, *spacing, rows, columns)
    return header + numbers[6:].reshape(rows, columns)[::-1].astype(">f4").tobytes()
