"""The outline of a parcel, from whatever geometry or rings it is given as."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Floats

CLOSES = 0.001  # metres between the ends of a closed line


def outlines(shapes: Any) -> list[Any]:
    """Return a flat polygon or multipolygon for each, valid or not; or None where it encloses nothing."""
    shapes = shapely.force_2d(shapes)
    is_plain = np.isin(shapely.get_type_id(shapes), (3, 6)) & ~shapely.is_empty(shapes)
    return [shape if plain else _outline(shape) for shape, plain in zip(shapes, is_plain.tolist(), strict=True)]


def _outline(shape: Any) -> Any:
    """Take a collection's polygons, or else its lines if all are closed."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if polygons := [part for part in parts if part.geom_type == "Polygon"]:
        return shapely.MultiPolygon(polygons)
    lines = [shapely.get_coordinates(part) for part in parts if part.geom_type == "LineString"]
    if not (lines and all(meet(line[0], line[-1]) for line in lines)):
        return None
    polygons = polygons_of([line[:-1] for line in lines])
    return shapely.MultiPolygon(polygons) if all(polygons) else None


def meet(one: Floats, other: Floats, within: float = CLOSES) -> bool:
    return bool(np.hypot(*(one - other)) <= within)


def polygons_of(rings: Sequence[Floats]) -> list[Any]:
    """A ring inside an earlier one is a hole in it. One without three known corners gives None."""
    parts: list[Any] = []
    for ring in rings:
        polygon = None if np.isnan(ring).any() or len(np.unique(ring, axis=0)) < 3 else shapely.Polygon(ring)
        holders = [at for at, part in enumerate(parts) if polygon and part and _holds(part, polygon)]
        if polygon and holders:
            part = parts[holders[0]]
            parts[holders[0]] = shapely.Polygon(part.exterior, [*part.interiors, polygon.exterior])
        else:
            parts.append(polygon)
    return parts


def _holds(part: Any, polygon: Any) -> bool:
    return bool(part.is_valid and part.contains_properly(polygon.exterior))
