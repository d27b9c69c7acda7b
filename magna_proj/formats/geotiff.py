"""GeoTIFF: the raster that is written. GDAL warps it, on the job's own pipeline."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.catalog.box import Box
from magna_proj.errors import MagnaError, UsageError, require
from magna_proj.formats.raster import SAMPLES, Raster, RasterFormat, Warp
from magna_proj.remarks import Remark

_LARGEST = 1e11


class GeoTIFF(RasterFormat):
    title = "GeoTIFF"
    writable = True

    def companions(self, path: Path) -> tuple[Path, ...]:
        """A ``.prj`` or another kind of world file may belong to a neighbour of the same name."""
        own = [path.with_name(path.name + end) for end in (".aux.xml", ".ovr", ".msk")]
        return tuple(each for each in (*own, path.with_suffix(".tfw")) if each.exists())

    def write(self, draft: Path, raster: Raster, warp: Warp) -> list[Remark]:
        rasterio, source = require("rasterio", "raster"), raster.dataset
        if warp.resampling not in ("nearest", "mode") and source.colorinterp[0].name == "palette":
            raise UsageError("blending the indices of a colour table gives wrong colours: use --resampling nearest")
        profile = _profile(source, warp)
        try:
            with rasterio.Env(GDAL_CACHEMAX=128 << 20, GDAL_TIFF_INTERNAL_MASK=True):
                _warp(source, draft, profile, warp)
        except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
            raise MagnaError(f"GDAL cannot warp it: {error.__cause__ or error}") from error
        return [Remark("raster-written", width=profile["width"], height=profile["height"], resampling=warp.resampling)]


def _resolution(source: Any, warp: Warp) -> float:
    """Unless one is given, a pixel keeps its area on the ground."""
    if warp.resolution is not None:
        return warp.resolution
    x, y = (each.reshape(SAMPLES, -1) for each in warp.lattice)
    (x_down, x_across), (y_down, y_across) = np.gradient(x), np.gradient(y)
    area = np.median(np.abs(x_across * y_down - x_down * y_across)) * (SAMPLES - 1) ** 2
    return math.sqrt(area / source.width / source.height)


def _profile(source: Any, warp: Warp) -> dict[str, Any]:
    box, resolution = Box.around(*warp.lattice), _resolution(source, warp)
    if not resolution > 0 or (box.east - box.west) * (box.north - box.south) / resolution**2 > _LARGEST:
        raise UsageError(f"a resolution of {resolution:g} is not usable: it is in the units of the target CRS")
    profile = dict(source.profile) if source.driver == "GTiff" else source.meta | {"compress": "deflate"}
    if predictor := source.tags(ns="IMAGE_STRUCTURE").get("PREDICTOR"):
        profile["predictor"] = predictor
    if bits := source.tags(1, ns="IMAGE_STRUCTURE").get("NBITS"):
        profile["nbits"] = bits
    return profile | {
        "driver": "GTiff",
        "crs": warp.crs.to_wkt(),
        "transform": type(source.transform)(resolution, 0, box.west, 0, -resolution, box.north),
        "width": max(1, math.ceil((box.east - box.west) / resolution)),
        "height": max(1, math.ceil((box.north - box.south) / resolution)),
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "bigtiff": "if_safer",
    }


def _warp(source: Any, draft: Path, profile: dict[str, Any], warp: Warp) -> None:
    rasterio, reproject = require("rasterio", "raster"), require("rasterio.warp", "raster").reproject
    # With neither nodata nor alpha, a mask tells the new corners from black pixels.
    masked = source.nodata is None and source.colorinterp[-1].name != "alpha"
    options = {
        "resampling": rasterio.enums.Resampling[warp.resampling],
        "dst_nodata": math.nan if masked else source.nodata,
        "num_threads": warp.threads,
        "COORDINATE_OPERATION": warp.pipeline,
        # The pipeline does all the work. Of these two, GDAL takes only that east comes first.
        "SRC_SRS": "EPSG:3857",
        "dst_crs": "EPSG:3395",
    }
    with rasterio.open(draft, "w", **profile) as target:
        _copy_description(source, target)
        windows = [window for _, window in target.block_windows(1)]
        for done, window in enumerate(windows, 1):
            pixels = np.zeros((source.count, window.height, window.width), float if masked else source.dtypes[0])
            place = target.window_transform(window)
            reproject(rasterio.band(source, source.indexes), pixels, dst_transform=place, **options)
            if masked:
                target.write_mask(~np.isnan(pixels).all(axis=0), window=window)
            if masked and np.issubdtype(source.dtypes[0], np.integer):
                limits = np.iinfo(source.dtypes[0])
                pixels = np.nan_to_num(pixels).round().clip(limits.min, limits.max)
            target.write(pixels.astype(source.dtypes[0]), window=window)
            warp.progress(done / len(windows))


def _copy_description(source: Any, target: Any) -> None:
    target.update_tags(**source.tags())
    if source.colorinterp[0].name == "palette":
        target.write_colormap(1, source.colormap(1))
    for name in ("colorinterp", "descriptions", "scales", "offsets", "units"):
        setattr(target, name, getattr(source, name))
    for band in source.indexes:
        target.update_tags(band, **{k: v for k, v in source.tags(band).items() if not k.startswith("STATISTICS_")})


FORMAT = GeoTIFF()
