"""Geoid models. PROJ interpolates; IGAC's text format is first rewritten as a grid that it reads."""

import importlib.util
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog import models
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError, require
from magna_proj.messages import Message
from magna_proj.paths import grid_argument, readable, suits_proj
from magna_proj.storage import PathLike, cached, read_bytes
from magna_proj.transform.operation import Pipeline
from magna_proj.transform.tally import refuse

_PROJ_GRIDS = (".tif", ".tiff", ".gtx")
_LARGEST_UNDULATION = 120.0
_GTX_NODATA = -88.8888


class _Holes(NamedTuple):
    """PROJ would make do with the other nodes of such a cell, in silence."""

    missing: Mask
    lon: float
    lat: float
    """Of the first node."""
    lon_step: float
    lat_step: float

    def touch(self, lon: Floats, lat: Floats) -> Mask:
        places = (lat - self.lat) / self.lat_step, (lon - self.lon + 1e-9) % 360 / self.lon_step
        rows, columns = (
            np.clip([np.floor(place + 1e-6), np.ceil(place - 1e-6)], 0, size - 1).astype(int)
            for place, size in zip(places, self.missing.shape, strict=True)
        )
        return np.asarray(self.missing[rows[:, None], columns[None]].any(axis=(0, 1)))


def _gtx_holes(path: Path) -> _Holes | None:
    content = read_bytes(path)
    south, west, lat_step, lon_step, rows, columns = struct.unpack_from(">4d2i", content)
    if len(content) < 40 + 4 * rows * columns:
        raise MagnaError("{path} is cut short", path=path)
    values = np.frombuffer(content, ">f4", rows * columns, 40).reshape(rows, columns)
    missing = ~(np.abs(values) <= _LARGEST_UNDULATION) | (values == np.float32(_GTX_NODATA))
    return _Holes(missing, west, south, lon_step, lat_step) if missing.any() and not missing.all() else None


def _tiff_holes(path: Path) -> _Holes | None:
    """Only rasterio shows a GeoTIFF's nodes."""
    if not importlib.util.find_spec("rasterio") or path.name == models.QGEOID:  # which has every node
        return None
    with readable(path) as plain, require("rasterio", "raster").open(plain) as grid:
        missing = np.ma.getmaskarray(np.ma.masked_invalid(grid.read(1, masked=True)))
        lon, lat = grid.xy(0, 0)
        return _Holes(missing, lon, lat, grid.transform.a, grid.transform.e) if missing.any() else None


class Geoid:
    def __init__(self, path: PathLike) -> None:
        self.path = models.locate(path, "geoid")
        self.grid = self.path
        """A file that PROJ, GDAL and QGIS read."""
        if self.path.suffix.lower() not in _PROJ_GRIDS:
            self.grid = cached("geoid.gtx", _gtx_from_text(self.path))
        elif not suits_proj(self.path):
            self.grid = cached(f"geoid{self.path.suffix}", read_bytes(self.path))
        self.step = f"+proj=vgridshift {grid_argument(self.grid)} +multiplier=1"
        """Adds the undulation: from sea level to the ellipsoid."""
        self._pipeline = Pipeline([self.step])
        try:
            self._pipeline.proj  # noqa: B018 - opens the grid
        except pyproj.exceptions.ProjError as error:
            raise MagnaError("{path} is not a geoid grid that PROJ can read", path=path) from error
        self._holes = _gtx_holes(self.grid) if self.grid.suffix.lower() == ".gtx" else _tiff_holes(self.grid)

    def check(self) -> None:
        """PROJ opens any GeoTIFF in degrees, such as an elevation model."""
        lon, lat = (axis.ravel() for axis in np.mgrid[-82:-59:0.1, -5:16:0.1])
        heights = np.asarray(self._pipeline(lon, lat, np.zeros_like(lon))[2])
        heights = heights[np.isfinite(heights)]
        if not heights.size or np.median(np.abs(heights)) > _LARGEST_UNDULATION:
            raise MagnaError(
                "{path} has no plausible undulations in Colombia or Venezuela: is it a geoid?", path=self.path
            )

    def undulation(self, lon: Floats, lat: Floats) -> Floats:
        heights = self._pipeline(lon, lat, np.zeros_like(lon))[2]
        assert heights is not None
        refuse(~np.isfinite(heights), Message("is off the geoid grid {path}", path=self.path.name), diagnose=False)
        if self._holes:
            refuse(
                self._holes.touch(lon, lat),
                Message("is beside a missing node of {path}", path=self.path.name),
                diagnose=False,
            )
        reason = Message("has no plausible undulation in {path}: is it a geoid?", path=self.path.name)
        refuse(np.abs(heights) > _LARGEST_UNDULATION, reason, diagnose=False)
        return heights


def _gtx_from_text(path: Path) -> bytes:
    """GEOCOL2004: ``latmin latmax lonmin lonmax dlat dlon``, then the nodes, north row first, west to east."""
    problem = Message("{path} is not a geoid in IGAC's text format, GeoTIFF or GTX", path=path)
    try:
        numbers = np.array(decode(read_bytes(path)).rstrip("\x1a").replace(",", ".").split(), dtype=float)
        south, north, west, east, row_step, column_step = numbers[:6].tolist()
        rows, columns = round((north - south) / row_step) + 1, round((east - west) / column_step) + 1
    except (ValueError, ZeroDivisionError, OverflowError) as error:
        raise MagnaError(problem) from error
    if min(rows, columns) < 2 or rows * columns != numbers.size - 6:
        raise MagnaError(
            "{problem}: its header announces {rows} by {columns} values, and it has {size}",
            problem=problem,
            rows=rows,
            columns=columns,
            size=numbers.size - 6,
        )
    # The ends fix the spacing better than the spacing does when it is printed as 0.0333.
    spacing = (north - south) / (rows - 1), (east - west) / (columns - 1)
    header = struct.pack(">4d2i", south, west, *spacing, rows, columns)
    return header + numbers[6:].reshape(rows, columns)[::-1].astype(">f4").tobytes()
