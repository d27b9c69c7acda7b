"""Warping a raster with GDAL, on the Transformer's own pipeline."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.catalog.box import Box
from magna_proj.errors import CoordinateError, MagnaError, NothingToRead, UsageError, require
from magna_proj.jobs.report import FileReport, LayerReport, record
from magna_proj.jobs.request import Request
from magna_proj.storage import staged
from magna_proj.transform.job import Job
from magna_proj.transform.tally import Result

_SAMPLES = 41
_LARGEST = 1e11
_SIDECARS = (".aux.xml", ".ovr", ".msk")


def open_raster(path: Path) -> Any:
    rasterio = require("rasterio", "raster")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            source = rasterio.open(path)
    except rasterio.errors.RasterioError as error:
        raise MagnaError(f"GDAL cannot read it: {error}") from error
    if source.transform.is_identity:
        with source:
            if source.gcps[0]:
                raise MagnaError("it is placed by control points only: rectify it first, in its own CRS")
        raise NothingToRead("it is not georeferenced")
    return source


def sample(source: Any, request: Request, report: LayerReport) -> tuple[Job, Result]:
    """A lattice over the raster through the Transformer, which checks the CRS and counts the regions."""
    prj = Path(source.name).with_suffix(".prj")
    declared = source.crs.to_wkt(version="WKT2_2019") if source.crs else prj if prj.exists() else None
    job = request.job_for(declared, report)
    if job.plan.changes_z or job.plan.options.outside == "nan":
        raise UsageError("a raster takes no geocentric CRS, no --geoid and no --outside nan")
    steps = np.linspace(0, 1, _SAMPLES)
    columns, rows = np.meshgrid(steps * source.width, steps * source.height)
    try:
        result = job.run(*source.transform * (columns.ravel(), rows.ravel()))
    except CoordinateError as error:
        raise MagnaError(f"its point {error.reason}") from None
    report.features = 1
    if np.unique(job.regions_of(result)).size > 1:
        report.crossing.count, report.crossing.names = 1, [report.name]
    return job, result


def migrate_raster(path: Path, output: Path, request: Request) -> FileReport:
    rasterio = require("rasterio", "raster")
    report = LayerReport(path.stem)
    beside = [output.with_name(output.name + end) for end in _SIDECARS] + [output.with_suffix(".tfw")]
    with open_raster(path) as source:
        job, lattice = sample(source, request, report)
        if request.resampling not in ("nearest", "mode") and source.colorinterp[0].name == "palette":
            raise UsageError("blending the indices of a colour table gives wrong colours: use --resampling nearest")
        profile = _profile(source, job, lattice, request.resolution)
        with staged(output, overwrite=request.overwrite, companions=tuple(filter(Path.exists, beside))) as draft:
            try:
                with rasterio.Env(GDAL_CACHEMAX=128 << 20, GDAL_TIFF_INTERNAL_MASK=True):
                    _warp(source, draft, profile, job, request)
            except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError) as error:
                raise MagnaError(f"GDAL cannot warp it: {error.__cause__ or error}") from error
        losses = ["overviews"] * bool(source.overviews(1))
    report.notes.append(f"{profile['width']:,} by {profile['height']:,} pixels, {request.resampling} resampling")
    record(report, job, "sample-point")
    return FileReport(str(path), str(output), layers=[report], losses=losses)


def _profile(source: Any, job: Job, lattice: Result, resolution: float | None) -> dict[str, Any]:
    box = Box.around(lattice.x, lattice.y)
    if resolution is None:  # a pixel keeps its area on the ground
        x, y = lattice.x.reshape(_SAMPLES, -1), lattice.y.reshape(_SAMPLES, -1)
        (x_down, x_across), (y_down, y_across) = np.gradient(x), np.gradient(y)
        area = np.median(np.abs(x_across * y_down - x_down * y_across)) * (_SAMPLES - 1) ** 2
        resolution = math.sqrt(area / source.width / source.height)
    if not resolution > 0 or (box.east - box.west) * (box.north - box.south) / resolution**2 > _LARGEST:
        raise UsageError(f"a resolution of {resolution:g} is not usable: it is in the units of the target CRS")
    structure = source.tags(ns="IMAGE_STRUCTURE")
    profile = dict(source.profile) if source.driver == "GTiff" else source.meta | {"compress": "deflate"}
    profile |= {"predictor": structure["PREDICTOR"]} if "PREDICTOR" in structure else {}
    profile |= {"nbits": bits} if (bits := source.tags(1, ns="IMAGE_STRUCTURE").get("NBITS")) else {}
    return profile | {
        "driver": "GTiff",
        "crs": job.target.crs.to_wkt(),
        "transform": type(source.transform)(resolution, 0, box.west, 0, -resolution, box.north),
        "width": max(1, math.ceil((box.east - box.west) / resolution)),
        "height": max(1, math.ceil((box.north - box.south) / resolution)),
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "bigtiff": "if_safer",
    }


def _warp(source: Any, draft: Path, profile: dict[str, Any], job: Job, request: Request) -> None:
    rasterio, warp = require("rasterio", "raster"), require("rasterio.warp", "raster")
    regions = {zone.region for zone in job.tally.zones}
    on_grid = len(regions) != 1 or job.plan.options.method == "ellipsoidal-2d"
    # With neither nodata nor alpha, a mask tells the new corners from black pixels.
    masked = source.nodata is None and source.colorinterp[-1].name != "alpha"
    options = {
        "resampling": rasterio.enums.Resampling[request.resampling],
        "dst_nodata": math.nan if masked else source.nodata,
        "num_threads": job.threads,
        "COORDINATE_OPERATION": job.pipeline(None if on_grid else regions.pop()),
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
            warp.reproject(rasterio.band(source, source.indexes), pixels, dst_transform=place, **options)
            if masked:
                target.write_mask(~np.isnan(pixels).all(axis=0), window=window)
            if masked and np.issubdtype(source.dtypes[0], np.integer):
                limits = np.iinfo(source.dtypes[0])
                pixels = np.nan_to_num(pixels).round().clip(limits.min, limits.max)
            target.write(pixels.astype(source.dtypes[0]), window=window)
            request.progress(draft.stem, done / len(windows))


def _copy_description(source: Any, target: Any) -> None:
    target.update_tags(**source.tags())
    if source.colorinterp[0].name == "palette":
        target.write_colormap(1, source.colormap(1))
    for name in ("colorinterp", "descriptions", "scales", "offsets", "units"):
        setattr(target, name, getattr(source, name))
    for band in source.indexes:
        target.update_tags(band, **{k: v for k, v in source.tags(band).items() if not k.startswith("STATISTICS_")})
