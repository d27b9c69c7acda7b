"""Any georeferenced image that GDAL reads, through rasterio."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike, contradictions
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.base import Format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.prj import any_prj_beside, prj_beside
from magna_proj.formats.process import raster_environment
from magna_proj.messages import Message
from magna_proj.paths import readable
from magna_proj.storage import is_there

SAMPLES = 41
"""Points to the side of the lattice that stands for an image."""
SIDECARS = (".aux.xml", ".ovr", ".msk", ".vat.dbf", ".vat.cpg")
_WORLD_FILES = (".tfw", ".jgw", ".pgw", ".j2w", ".wld", ".prj", ".PRJ")


class Raster:
    def __init__(self, path: Path, dataset: Any, *, has_own_crs: bool) -> None:
        self.dataset = dataset
        self.width, self.height, self.bands, self.type = dataset.width, dataset.height, dataset.count, dataset.dtypes[0]
        self.losses = [Message.of("lost-overviews")] if dataset.overviews(1) else []
        own = dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs and has_own_crs else None
        self.crs: CRSLike | None = own or any_prj_beside(path)
        self.warnings = contradictions(own, prj_beside(path))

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
    options: FileOptions
    threads: int
    progress: Callable[[float], None]


class RasterFormat(Format):
    title: str = Message("raster")
    kind = "raster"
    writable = False
    successor = ".tif"
    has_own_crs = True
    """Otherwise GDAL reads the ``.prj`` beside it, and passes its mistakes by."""

    def sidecars(self, path: Path) -> list[Path]:
        added = [path.with_name(path.name + end) for end in SIDECARS]
        return [*added, *(path.with_suffix(end) for end in (*_WORLD_FILES, ".aux.xml", ".ovr"))]

    def parts(self, path: Path) -> tuple[Path, ...]:
        has_prj = bool(prj_beside(path)) or not self.has_own_crs
        return tuple(
            sidecar
            for sidecar in self.sidecars(path)
            if is_there(sidecar) and (has_prj or sidecar.suffix.lower() != ".prj")
        )

    def readable(self, path: Path) -> contextlib.AbstractContextManager[Path]:
        """The file as GDAL is given it."""
        return readable(path)

    def options(self, path: Path) -> dict[str, Any]:
        """Keywords of ``rasterio.open``."""
        return {}

    @contextlib.contextmanager
    def open(self, path: Path) -> Iterator[Raster]:
        with raster_environment(GTIFF_REPORT_COMPD_CS=True) as rasterio, self.readable(path) as plain:
            try:
                dataset = rasterio.open(plain, **self.options(path))
            except rasterio.errors.RasterioError as error:
                reason = str(error).replace(str(plain), str(path))
                raise MagnaError("GDAL cannot read it: {error}", error=reason) from error
            with dataset:
                if dataset.transform.is_identity and dataset.gcps[0]:
                    raise MagnaError("it is placed by control points only: rectify it first, in its own CRS")
                if dataset.transform.is_identity:
                    raise NothingToRead("it is not georeferenced")
                yield Raster(path, dataset, has_own_crs=self.has_own_crs)

    def write(self, draft: Path, name: str, raster: Raster, warp: Warp) -> list[Message]:
        """Returns notes on the result, whose file will have that ``name``."""
        raise NotImplementedError


FORMAT = RasterFormat()
