"""Shapely geometries and GeoJSON-like mappings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
import shapely

from magna_proj.arrays import Floats, as_floats
from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import MagnaError, warn
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords, Options

_REPLACED = ("coordinates", "geometries", "bbox", "crs")


def transform_geometry(geometry: Any, source: CRSLike, target: CRSLike, **keywords: Unpack[Keywords]) -> Any:
    """Transform Shapely geometries or GeoJSON-like mappings to another CRS, vertex by vertex.

    Parameters
    ----------
    geometry : shapely.Geometry, mapping, or a collection of them
        One geometry, a list or tuple of either kind, or an array of Shapely geometries. Its positions are east and
        north, or longitude and latitude, in the units of `source`. A Z is the height in metres.
    source, target : CRS-like
        The CRS of the geometry and that of the result, in any form that `crs` takes. Neither may be geocentric.
    **keywords
        Those of `Transformer`: `method`, `region`, `borders`, `height`, `affine`, `outside`, `geoid`, `z_to`, `fast`
        and `threads`.

    Returns
    -------
    shapely.Geometry, dict, list or numpy.ndarray
        New geometries in the form given, in the same order of axes and in the units of `target`. A tuple gives a
        list. M is kept, and so is Z unless there is a `geoid`. A mapping loses its "bbox" and "crs". None stays
        None, and a geometry with a vertex left blank, as by ``outside="nan"``, becomes None.

    Raises
    ------
    MagnaError
        If something is not a geometry, a CRS is unknown or geocentric, a keyword has a wrong value, or a vertex
        cannot be transformed.

    Warns
    -----
    MagnaWarning
        For what `Transformer` warns of, such as vertices in no region.

    Examples
    --------
    >>> import shapely
    >>> import magna_proj as mp
    >>> moved = mp.transform_geometry(shapely.Point(1e6, 1e6), "bogota/gk-bogota", "magna/gk-bogota")
    >>> print(f"{moved.x:.3f} {moved.y:.3f}")
    999999.912 999999.948
    >>> moved = mp.transform_geometry({"type": "Point", "coordinates": (1e6, 1e6)}, "EPSG:21897", "EPSG:3116")
    >>> print("%.3f %.3f" % moved["coordinates"])
    999999.912 999999.948
    """
    job = geometry_job(source, target, keywords)
    many = isinstance(geometry, Iterable) and not isinstance(geometry, Mapping | str | bytes)
    if many and not isinstance(geometry, list | tuple):
        result = move_shapes(np.asarray(geometry, dtype=object), job)
    else:
        items = list(geometry) if many else [geometry]
        all_shapes = all(item is None or isinstance(item, shapely.Geometry) for item in items)
        moved = move_shapes(np.array(items, dtype=object), job).tolist() if all_shapes else move_mappings(items, job)
        result = moved if many else moved[0]
    warn(job.warnings("vertex"))
    return result


def geometry_job(source: CRSLike, target: CRSLike, keywords: Keywords) -> Job:
    job = Job(source, target, Options.of(keywords))
    if job.plan.geocentric:
        raise MagnaError("geometries cannot be geocentric: use Transformer on the coordinates")
    return job


def move_shapes(shapes: np.ndarray, job: Job) -> Any:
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
    moved = move(geometries.data, geometries.scan().runs, job.move, changes_z=job.plan.changes_z)
    geometries.present[moved.emptied] = False
    return shapely.from_wkb(geometries.to_arrow().to_numpy(zero_copy_only=False))


def _move(points: Floats, job: Job) -> Floats:
    if not len(points):
        return points
    x, y, *z = np.ascontiguousarray(points.T)
    result = job.run(x, y, z[0] if z else None)
    return np.column_stack([axis for axis in result[:3] if axis is not None])


def move_mappings(geometries: list[Any], job: Job) -> list[Any]:
    """Two walks in the same order: one collects the positions, the other replaces them."""
    positions: list[Any] = []
    for geometry in geometries:
        _walk(geometry, positions.append)
    width = 3 if any(len(position) > 2 for position in positions) else 2
    points = as_floats([(*position, np.nan)[:width] for position in positions], "coordinates").reshape(-1, width)
    moved = iter(_move(points, job).tolist())
    blank = []

    def replace(old: Any) -> tuple[float, ...]:
        new = next(moved)
        blank.append(math.isnan(new[0]) and not math.isnan(old[0]))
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
        return [nested(coordinate) for coordinate in coordinates]

    if geometry is None:
        return None
    try:
        mapping = geometry if isinstance(geometry, Mapping) else geometry.__geo_interface__
        rest = {key: value for key, value in mapping.items() if key not in _REPLACED and value is not None}
        if mapping["type"] == "GeometryCollection":
            return rest | {"geometries": [_walk(part, visit) for part in mapping["geometries"]]}
        return rest | {"coordinates": nested(mapping["coordinates"])}
    except (AttributeError, KeyError, TypeError) as error:
        raise MagnaError("not a GeoJSON-like geometry: {geometry}", geometry=str(geometry)[:80]) from error
