"""Any georeferenced image that GDAL reads, through rasterio."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.base import Format
from magna_proj.formats.process import raster_environment
from magna_proj.language import tr
from magna_proj.remarks import Remark

SAMPLES = 41
"""Points to the side of the lattice that stands for an image."""
SIDECARS = (".aux.xml", ".ovr", ".msk", ".vat.dbf", ".vat.cpg")
_WORLD_FILES = (".tfw", ".jgw", ".pgw", ".j2w", ".wld", ".prj")


class Raster:
    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset
        self.width, self.height, self.bands, self.type = dataset.width, dataset.height, dataset.count, dataset.dtypes[0]
        self.losses = [Remark("lost-overviews")] if dataset.overviews(1) else []

    @property
    def crs(self) -> CRSLike | None:
        if self.dataset.crs:
            return self.dataset.crs.to_wkt(version="WKT2_2019")
        prj = Path(self.dataset.name).with_suffix(".prj")
        return prj if prj.exists() else None

    def lattice(self) -> tuple[Floats, Floats]:
        """Row by row from the top, edges included."""
        steps = np.linspace(0, 1, SAMPLES)
        columns, rows = np.meshgrid(steps * self.width, steps * self.height)
        x, y = self.dataset.transform * (columns.ravel(), rows.ravel())
        return x, y


@dataclass(frozen=True, kw_only=True)
class Warp:
    """All that a format knows of the job."""

    pipeline: str
    crs: CRS
    lattice: tuple[Floats, Floats]
    """Where the pipeline takes the raster's lattice."""
    resolution: float | None
    resampling: str
    threads: int
    progress: Callable[[float], None]


class RasterFormat(Format):
    title = "raster"
    kind = "raster"
    writable = False
    successor = ".tif"

    def sidecars(self, path: Path) -> list[Path]:
        added = [path.with_name(path.name + end) for end in SIDECARS]
        return [*added, *(path.with_suffix(end) for end in (*_WORLD_FILES, ".aux.xml", ".ovr"))]

    @contextlib.contextmanager
    def open(self, path: Path) -> Iterator[Raster]:
        with raster_environment() as rasterio, contextlib.ExitStack() as stack:
            try:
                dataset = stack.enter_context(rasterio.open(path))
            except rasterio.errors.RasterioError as error:
                raise MagnaError(tr("GDAL cannot read it: {error}", error=error)) from error
            if dataset.transform.is_identity and dataset.gcps[0]:
                raise MagnaError(tr("it is placed by control points only: rectify it first, in its own CRS"))
            if dataset.transform.is_identity:
                raise NothingToRead(tr("it is not georeferenced"))
            yield Raster(dataset)

    def write(self, draft: Path, raster: Raster, warp: Warp) -> list[Remark]:
        """Returns notes on the result."""
        raise NotImplementedError


FORMAT = RasterFormat()
