"""GeoTIFF: the raster that is written. GDAL warps it, on the job's own pipeline."""

import math
import shutil
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from magna_proj.catalog.box import Box
from magna_proj.errors import MagnaError, UsageError, require
from magna_proj.formats.process import raster_environment
from magna_proj.formats.raster import SAMPLES, SIDECARS, Raster, RasterFormat, Warp
from magna_proj.messages import Message
from magna_proj.storage import is_there

_LARGEST = 1e11
_BLOCK = 512
_WINDOW, _CACHE = 16 << 20, 128 << 20  # bytes
_KEPT_OPTIONS = ("PREDICTOR", "JPEG_QUALITY", "WEBP_LEVEL", "MAX_Z_ERROR")


class GeoTIFF(RasterFormat):
    title = "GeoTIFF"
    writable = True

    def companions(self, path: Path) -> tuple[Path, ...]:
        """A ``.prj`` or another kind of world file may belong to a neighbour of the same name."""
        own = [path.with_name(path.name + end) for end in SIDECARS]
        return tuple(sidecar for sidecar in (*own, path.with_suffix(".tfw")) if is_there(sidecar))

    def write(self, draft: Path, name: str, raster: Raster, warp: Warp) -> list[Message]:
        source = raster.dataset
        if warp.options.resampling not in ("nearest", "mode") and source.colorinterp[0].name == "palette":
            raise UsageError("blending the indices of a colour table gives wrong colours: use --resampling nearest")
        profile = _profile(source, warp)
        with raster_environment(GDAL_CACHEMAX=_CACHE, GDAL_TIFF_INTERNAL_MASK=True) as rasterio:
            try:
                _warp(source, draft, profile, warp)
                notes = _crs_sidecar(draft, name) + _copy_legend(source, draft, name)
            except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
                raise MagnaError("GDAL cannot warp it: {error}", error=error.__cause__ or error) from error
        width, height, resampling = profile["width"], profile["height"], warp.options.resampling
        return [Message.of("raster-written", width=width, height=height, resampling=resampling), *notes]


def _crs_sidecar(draft: Path, name: str) -> list[Message]:
    """GDAL puts there a CRS that GeoTIFF's own keys cannot describe."""
    sidecar = draft.with_name(f"{draft.name}.aux.xml")
    has_crs = sidecar.exists() and b"<SRS" in sidecar.read_bytes()
    return [Message.of("crs-in-sidecar", file=f"{name}.aux.xml")] if has_crs else []


def _copy_legend(source: Any, draft: Path, name: str) -> list[Message]:
    """Category names and attribute tables, which rasterio shows only in a VRT."""
    with require("rasterio", "raster").MemoryFile(ext=".vrt") as described:
        require("rasterio.shutil", "raster").copy(source, described.name, driver="VRT")
        bands = ElementTree.fromstring(described.read().decode(errors="replace")).findall("VRTRasterBand")
    sidecar = draft.with_name(f"{draft.name}.aux.xml")
    root = ElementTree.parse(sidecar).getroot() if sidecar.exists() else ElementTree.Element("PAMDataset")
    carried = []
    for number, band in enumerate(bands, 1):
        if legends := [child for child in band if child.tag in ("CategoryNames", "GDALRasterAttributeTable")]:
            own = root.find(f"PAMRasterBand[@band='{number}']")
            if own is None:
                own = ElementTree.SubElement(root, "PAMRasterBand", band=str(number))
            own.extend(legends)
            carried = [f"{name}.aux.xml"]
    if carried:
        sidecar.write_text(ElementTree.tostring(root, "unicode"), encoding="utf-8")
    for end in (".vat.dbf", ".vat.cpg"):
        if Path(source.name + end).exists():
            shutil.copyfile(source.name + end, draft.with_name(draft.name + end))
            carried.append(name + end)
    return [Message.of("legend-carried", names=carried)] if carried else []


def _resolution(source: Any, warp: Warp) -> float:
    """Unless one is given, a pixel keeps its area on the ground."""
    if warp.options.resolution is not None:
        return warp.options.resolution
    x, y = (axis.reshape(SAMPLES, -1) for axis in warp.lattice)
    (x_down, x_across), (y_down, y_across) = np.gradient(x), np.gradient(y)
    area = np.median(np.abs(x_across * y_down - x_down * y_across)) * (SAMPLES - 1) ** 2
    return math.sqrt(area / source.width / source.height)


def _profile(source: Any, warp: Warp) -> dict[str, Any]:
    box, resolution = Box.around(*warp.lattice), _resolution(source, warp)
    if not resolution > 0 or (box.east - box.west) * (box.north - box.south) / resolution**2 > _LARGEST:
        raise UsageError(
            "a resolution of {resolution:g} is not usable: it is in the units of the target CRS", resolution=resolution
        )
    profile = dict(source.profile) if source.driver == "GTiff" else source.meta | {"compress": "deflate"}
    structure = source.tags(ns="IMAGE_STRUCTURE")
    profile |= {option.lower(): structure[option] for option in _KEPT_OPTIONS if option in structure}
    if profile.get("compress") == "webp" and not structure.get("COMPRESSION_REVERSIBILITY", "").startswith("LOSSY"):
        profile["webp_lossless"] = True
    if bits := source.tags(1, ns="IMAGE_STRUCTURE").get("NBITS"):
        profile["nbits"] = bits
    return profile | {
        "driver": "GTiff",
        "crs": warp.crs.to_wkt(),
        "transform": type(source.transform)(resolution, 0, box.west, 0, -resolution, box.north),
        "width": max(1, math.ceil((box.east - box.west) / resolution)),
        "height": max(1, math.ceil((box.north - box.south) / resolution)),
        "tiled": True,
        "blockxsize": _BLOCK,
        "blockysize": _BLOCK,
        "bigtiff": "if_safer",
        "num_threads": warp.threads,
    }


def _warp(source: Any, draft: Path, profile: dict[str, Any], warp: Warp) -> None:
    rasterio, reproject = require("rasterio", "raster"), require("rasterio.warp", "raster").reproject
    bands = rasterio.band(source, source.indexes)
    # With neither nodata nor alpha, a mask tells the new corners from black pixels.
    masked = source.nodata is None and source.colorinterp[-1].name != "alpha"
    options = {
        "resampling": rasterio.enums.Resampling[warp.options.resampling],
        # With rasterio's own num_threads, GDAL reads on a thread whose errors are lost, and leaves those parts blank.
        "NUM_THREADS": warp.threads,
        "warp_mem_limit": _WINDOW >> 18,
        "COORDINATE_OPERATION": warp.pipeline,
        # The pipeline does all the work. Of these two, GDAL takes only that east comes first.
        "SRC_SRS": "EPSG:3857",
        "dst_crs": "EPSG:3395",
    }
    with rasterio.open(draft, "w", **profile) as target:
        _copy_description(source, target)
        windows = _windows(target)
        for done, window in enumerate(windows, 1):
            options["dst_transform"] = target.window_transform(window)
            pixels = np.zeros((source.count + (1 if masked else 0), window.height, window.width), source.dtypes[0])
            if masked:
                reproject(bands, pixels, dst_alpha=len(pixels), DST_ALPHA_MAX=127, **options)
                valid, pixels = pixels[-1] != 0, pixels[:-1]
                if pixels.dtype.kind == "f":
                    pixels[:, ~valid] = np.nan
                target.write_mask(valid, window=window)
            elif source.nodata is None:
                reproject(bands, pixels, **options)
            else:  # together, a cell that is nodata in one band only would be given a value
                for number, nodata, plane in zip(source.indexes, source.nodatavals, pixels, strict=True):
                    band, own = rasterio.band(source, number), source.nodata if nodata is None else nodata
                    reproject(band, plane, src_nodata=own, dst_nodata=source.nodata, **options)
            target.write(pixels, window=window)
            warp.progress(done / len(windows))


def _windows(target: Any) -> list[Any]:
    """Whole blocks, many at a time, as each warp sets its pipeline up anew."""
    block_bytes = _BLOCK**2 * (target.count + 1) * np.dtype(target.dtypes[0]).itemsize
    side = _BLOCK * max(1, math.isqrt(_WINDOW // block_bytes))
    windows = require("rasterio.windows", "raster")
    return list(windows.subdivide(windows.Window(0, 0, target.width, target.height), side, side))


def _copy_description(source: Any, target: Any) -> None:
    target.update_tags(**source.tags())
    if source.colorinterp[0].name == "palette":
        target.write_colormap(1, source.colormap(1))
    for name in ("colorinterp", "descriptions", "scales", "offsets", "units"):
        setattr(target, name, getattr(source, name))
    for band in source.indexes:
        target.update_tags(band, **{k: v for k, v in source.tags(band).items() if not k.startswith("STATISTICS_")})


FORMAT = GeoTIFF()
