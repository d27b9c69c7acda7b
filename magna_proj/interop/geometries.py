"""Geometries, features and data frames that are already in memory."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Unpack

import numpy as np
import shapely

from magna_proj.arrays import Floats, as_floats
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, require, warn
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords

_BATCH = 2000
_REPLACED = ("coordinates", "geometries", "bbox", "crs")


def transform_geometry(geometry: Any, source: CRSLike, target: CRSLike, **keywords: Unpack[Keywords]) -> Any:
    """A Shapely geometry, a GeoJSON-like mapping, or a sequence or array of either, returned in the same form.

    The keywords are those of ``Transformer``. A geometry with a vertex left blank becomes None.

    >>> moved = transform_geometry({"type": "Point", "coordinates": (1e6, 1e6)}, "EPSG:21897", "EPSG:3116")
    >>> print("%.3f %.3f" % moved["coordinates"])
    999999.912 999999.948
    """
    job = _job(source, target, keywords)
    many = isinstance(geometry, Iterable) and not isinstance(geometry, Mapping | str | bytes)
    if many and not isinstance(geometry, list | tuple):
        result = _shapes(np.asarray(geometry, dtype=object), job)
    else:
        items = list(geometry) if many else [geometry]
        all_shapes = all(item is None or isinstance(item, shapely.Geometry) for item in items)
        moved = _shapes(np.array(items, dtype=object), job).tolist() if all_shapes else _mappings(items, job)
        result = moved if many else moved[0]
    warn(job.warnings("vertex"))
    return result


def transform_features(
    features: Iterable[Any], target: CRSLike, source: CRSLike | None = None, **keywords: Unpack[Keywords]
) -> Iterator[Any]:
    """The features of a Fiona collection as Fiona features in the target CRS, lazily, for ``writerecords``.

    ``source`` defaults to the collection's CRS. The keywords are those of ``Transformer``.
    """
    fiona = require("fiona")
    job = _job(source if source is not None else getattr(features, "crs_wkt", None) or None, target, keywords)

    def batches() -> Iterator[Any]:
        # Asked for an iterator again, a collection starts over; a generator does not.
        remaining = (feature for feature in features)
        while batch := list(itertools.islice(remaining, _BATCH)):
            for feature, geometry in zip(batch, _mappings([each["geometry"] for each in batch], job), strict=True):
                properties = fiona.Properties(**feature["properties"] or {})
                moved = geometry and fiona.Geometry.from_dict(geometry)
                yield fiona.Feature(id=feature.get("id"), geometry=moved, properties=properties)
        warn(job.warnings("vertex"))

    return batches()


def to_crs(data: Any, target: CRSLike, source: CRSLike | None = None, **keywords: Unpack[Keywords]) -> Any:
    """A GeoDataFrame or GeoSeries, or its dask-geopandas form, in the target CRS.

    ``source`` defaults to the data's CRS. The keywords are those of ``Transformer``.
    """
    geopandas = require("geopandas", "geopandas")
    if not hasattr(data, "crs"):
        raise MagnaError(f"to_crs takes a GeoDataFrame or GeoSeries with a geometry, not a {type(data).__name__}")
    job = _job(data.crs if source is None else source, target, keywords)
    if hasattr(data, "map_partitions"):
        ends = job.target, job.source
        meta = data._meta.set_crs(job.target.crs, allow_override=True)
        return data.map_partitions(to_crs, *ends, meta=meta, **keywords)
    shapes = _shapes(np.asarray(data.geometry.array), job)
    series = geopandas.GeoSeries(shapes, index=data.index, crs=job.target.crs, name=data.geometry.name)
    warn(job.warnings("vertex"))
    if isinstance(data, geopandas.GeoSeries):
        return series
    result = data.set_crs(job.target.crs, allow_override=True)
    result[series.name] = series.array
    return result


def _job(source: CRSLike, target: CRSLike, keywords: Keywords) -> Job:
    job = Job(source, target, **keywords)
    if job.plan.geocentric:
        raise MagnaError("geometries cannot be geocentric: use Transformer on the coordinates")
    return job


def _shapes(shapes: np.ndarray, job: Job) -> Any:
    flat = shapes.ravel().copy()
    if not shapely.is_valid_input(flat).all():
        raise MagnaError("expected Shapely geometries, or a list of GeoJSON-like mappings")
    # Shapely drops M when it sets coordinates, and gives a flat part of a collection a Z.
    delicate = shapely.has_m(flat) | (shapely.has_z(flat) & (shapely.get_type_id(flat) == 7))
    if delicate.any():
        flat[delicate] = _through_wkb(flat[delicate], job)
    plain = flat[~delicate]
    points, owner = shapely.get_coordinates(plain, include_z=bool(shapely.has_z(plain).any()), return_index=True)
    moved = _move(points, job)
    refused = np.isnan(moved[:, 0]) & ~np.isnan(points[:, 0])
    plain = shapely.set_coordinates(plain, np.where(refused[:, None], points, moved))
    plain[owner[refused]] = None
    flat[~delicate] = plain
    return flat.reshape(shapes.shape)


def _through_wkb(shapes: np.ndarray, job: Job) -> Any:
    import pyarrow as pa

    from magna_proj.formats.vector.vertices import move
    from magna_proj.formats.vector.wkb import Geometries

    geometries = Geometries(pa.array(shapely.to_wkb(shapes, output_dimension=4, byte_order=1, flavor="iso")))
    geometries.present[move(geometries.data, geometries.scan().runs, job).emptied] = False
    return shapely.from_wkb(geometries.to_arrow().to_numpy(zero_copy_only=False))


def _move(points: Floats, job: Job) -> Floats:
    if not len(points):
        return points
    x, y, *z = np.ascontiguousarray(points.T)
    result = job.run(x, y, z[0] if z else None)
    return np.column_stack([each for each in result[:3] if each is not None])


def _mappings(geometries: list[Any], job: Job) -> list[Any]:
    """Two walks in the same order: one collects the positions, the other replaces them."""
    positions: list[Any] = []
    for geometry in geometries:
        _walk(geometry, positions.append)
    width = 3 if any(len(each) > 2 for each in positions) else 2
    points = as_floats([(*each, np.nan)[:width] for each in positions], "coordinates").reshape(-1, width)
    moved = iter(_move(points, job).tolist())
    blank = []

    def replace(old: Any) -> tuple[float, ...]:
        new = next(moved)
        blank.append(new[0] != new[0] and old[0] == old[0])
        return (*new[: len(old)], *old[3:])

    results = []
    for geometry in geometries:
        blank.clear()
        result = _walk(geometry, replace)
        results.append(None if any(blank) else result)
    return results


def _walk(geometry: Any, visit: Any) -> dict[str, Any] | None:
    def nested(coordinates: Any) -> Any:
        if len(coordinates) and np.isscalar(coordinates[0]):
            if len(coordinates) < 2 or isinstance(coordinates, str):
                raise TypeError("a position has two or more numbers")
            return visit(coordinates)
        return [nested(each) for each in coordinates]

    if geometry is None:
        return None
    try:
        mapping = geometry if isinstance(geometry, Mapping) else geometry.__geo_interface__
        rest = {key: value for key, value in mapping.items() if key not in _REPLACED and value is not None}
        if mapping["type"] == "GeometryCollection":
            return rest | {"geometries": [_walk(each, visit) for each in mapping["geometries"]]}
        return rest | {"coordinates": nested(mapping["coordinates"])}
    except (AttributeError, KeyError, TypeError) as error:
        raise MagnaError(f"not a GeoJSON-like geometry: {str(geometry)[:80]}") from error
