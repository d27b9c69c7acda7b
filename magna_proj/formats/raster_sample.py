"""A warped image's second reader: where a pixel is taken, the output must have a value from around that pixel."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, require
from magna_proj.formats.check import Found, Meant, Vertices
from magna_proj.formats.raster import Raster, RasterFormat, Warp

_SIDE, _PIXELS_APART = 5, 2000  # samples to a side at least, and no farther apart than a window of the warp is wide
_PICKING, _BLENDING = 1.0, 4.0  # pixels to each side that a resampling may take its value from
_WIDEST = 256
_BLENDABLE = 1e15  # a larger value stands for no data, and overflows a blend


def read_back(form: RasterFormat, draft: Path, source: Raster, target: System, warp: Warp) -> tuple[Meant, Found]:
    """A feature here is a sample pixel. pyproj runs the pipeline for it, where GDAL ran it for the image."""
    old, move = source.dataset, pyproj.Transformer.from_pipeline(warp.pipeline).transform
    rows, columns = _sample(old.height, old.width)
    (x, y), *beside = (
        move(*(old.transform * (columns + across, rows + down)))
        for across, down in ((0.5, 0.5), (1.5, 0.5), (0.5, 1.5))
    )
    sizes = np.fmin(*(np.hypot(east - x, north - y) for east, north in beside))
    places = np.arange(rows.size)
    vertices, box = Vertices(places, np.array([x, y])), Box.around(*warp.lattice)
    meant = Meant(crs=target, count=old.count, places=places, ids=places + 1, vertices=vertices, box=box, noun="pixel")
    with form.open(draft) as written:
        new, blends = written.dataset, warp.options.resampling != "nearest"
        reaches = np.ceil((_BLENDING if blends else _PICKING) * np.fmax(new.res[0] / sizes, 1) - 0.05)
        try:
            fits = [_fits(old, new, *pixel, blends=blends) for pixel in zip(rows, columns, reaches, x, y, strict=True)]
        except require("rasterio.errors", "raster").RasterioError as error:
            raise MagnaError("GDAL cannot read it: {error}", error=error.__cause__ or error) from error
        fitting = vertices.where(np.array(fits))
        return meant, Found(
            crs=written.crs, count=new.count, vertices=fitting, rounding=new.res[0], box=Box(*new.bounds)
        )


def _sample(height: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Row by row, as some formats can only be read forwards."""
    counts = [max(_SIDE, math.ceil(size / _PIXELS_APART)) for size in (height, width)]
    steps = [(np.arange(count) + 0.5) / count for count in counts]
    rows, columns = np.array(list(itertools.product(steps[0] * height, steps[1] * width))).astype(int).T
    return rows, columns


def _fits(old: Any, new: Any, row: int, column: int, reach: float, x: float, y: float, *, blends: bool) -> bool:
    """At an edge of the image or of its data, the output may have any value or none."""
    across, down = map(math.floor, ~new.transform * (x, y))
    if not (0 <= across < new.width and 0 <= down < new.height):
        return False
    if reach > min(_WIDEST, row, column, old.height - 1 - row, old.width - 1 - column):
        return True
    around = _values(old, row, column, int(reach))
    if around.count() < around.size:
        return True
    value = _values(new, down, across, 0)
    if _is_lossy(new):  # where a value may be any, but there is one
        return bool(value.count() or new.nodata is not None)
    low, high = float(around.min()), float(around.max())
    overshoot = (high - low) / 2 + 1e-3 * max(abs(low), abs(high)) if blends else 0
    if blends and max(abs(low), abs(high)) > _BLENDABLE:
        return True
    return bool(value.count() and low - overshoot <= float(value[0, 0]) <= high + overshoot)


def _values(dataset: Any, row: int, column: int, reach: int) -> Any:
    window = (row - reach, row + reach + 1), (column - reach, column + reach + 1)
    return np.ma.masked_invalid(dataset.read(1, window=window, masked=True).real.astype(float))


def _is_lossy(dataset: Any) -> bool:
    return str(dataset.profile.get("compress")).startswith(("jpeg", "webp", "lerc", "jxl"))
