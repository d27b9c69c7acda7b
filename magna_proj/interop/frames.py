"""GeoPandas and dask-geopandas."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, require, warn
from magna_proj.interop.geometries import geometry_job, move_shapes
from magna_proj.transform.options import Keywords


def to_crs(data: Any, target: CRSLike, source: CRSLike | None = None, **keywords: Unpack[Keywords]) -> Any:
    """A GeoDataFrame or GeoSeries, or its dask-geopandas form, in the target CRS.

    ``source`` defaults to the data's CRS. The keywords are those of ``Transformer``.
    """
    geopandas = require("geopandas", "geopandas")
    if not hasattr(data, "crs"):
        raise MagnaError(
            "to_crs takes a GeoDataFrame or GeoSeries with a geometry, not a {name}", name=type(data).__name__
        )
    job = geometry_job(data.crs if source is None else source, target, keywords)
    if hasattr(data, "map_partitions"):
        ends = job.target, job.source
        meta = data._meta.set_crs(job.target.crs, allow_override=True)
        return data.map_partitions(to_crs, *ends, meta=meta, **keywords)
    shapes = move_shapes(np.asarray(data.geometry.array), job)
    series = geopandas.GeoSeries(shapes, index=data.index, crs=job.target.crs, name=data.geometry.name)
    warn(job.warnings("vertex"))
    if isinstance(data, geopandas.GeoSeries):
        return series
    result = data.set_crs(job.target.crs, allow_override=True)
    result[series.name] = series.array
    return result
