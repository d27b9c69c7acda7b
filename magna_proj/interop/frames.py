"""GeoPandas and dask-geopandas."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from magna_proj.catalog.gateway import CRSLike, for_any_writer
from magna_proj.errors import MagnaError, require, warn
from magna_proj.interop.geometries import geometry_job, move_shapes
from magna_proj.transform.options import Keywords


def to_crs(data: Any, target: CRSLike, source: CRSLike | None = None, **keywords: Unpack[Keywords]) -> Any:
    """Return a GeoDataFrame or GeoSeries, or its dask-geopandas form, in the target CRS.

    Its ``to_file`` works for every CRS, a municipal plane included.

    Parameters
    ----------
    data : GeoDataFrame or GeoSeries
        It is not changed. Only its active geometry is transformed; one of dask-geopandas stays lazy.
    target : CRS-like
        The CRS of the result.
    source : CRS-like, optional
        By default, the data's own.
    **keywords
        Those of `Transformer`: ``method``, ``region``, ``height``, ``affine``, ``outside``, ``fast``, ``threads``,
        ``geoid``, ``z_to`` and ``borders``.

    Returns
    -------
    GeoDataFrame or GeoSeries
        Of the same kind, with coordinates in the target's unit.

    Raises
    ------
    MagnaError
        Where the data has no CRS and none is given, or a vertex cannot be transformed.

    Warns
    -----
    MagnaWarning
        Of vertices outside IGAC's regions.

    Examples
    --------
    >>> import geopandas
    >>> towns = geopandas.GeoSeries.from_xy([-72.4], [5.34], crs="EPSG:4218")
    >>> print("%.3f" % to_crs(towns, "origen-nacional").x[0])
    5066839.384
    """
    geopandas = require("geopandas", "geopandas")
    if not hasattr(data, "crs"):
        raise MagnaError(
            "to_crs takes a GeoDataFrame or GeoSeries with a geometry, not a {name}", name=type(data).__name__
        )
    job = geometry_job(data.crs if source is None else source, target, keywords)
    crs = for_any_writer(job.target.crs)
    if hasattr(data, "map_partitions"):
        ends = job.target, job.source
        meta = data._meta.set_crs(crs, allow_override=True)
        return data.map_partitions(to_crs, *ends, meta=meta, **keywords)
    shapes = move_shapes(np.asarray(data.geometry.array), job)
    series = geopandas.GeoSeries(shapes, index=data.index, crs=crs, name=data.geometry.name)
    warn(job.warnings("vertex"))
    if isinstance(data, geopandas.GeoSeries):
        return series
    result = data.set_crs(crs, allow_override=True)
    result[series.name] = series.array
    return result
