"""Which closed lines are contours, and so no polygons. An elevation alone does not tell: parcels and roofs have one."""

import re
from collections import defaultdict

import numpy as np
import shapely

from magna_proj.formats.dxf.exploding import Feature

_TYPES = ("LWPOLYLINE", "POLYLINE", "SPLINE")
_NAME = re.compile(
    r"(?i)curvas?[\W_]*(de[\W_]*)?niv|^curvas|(?<![a-z])c[\W_]?nivel|contour|isohip|isol[ií]n|topo-(majr|minr)"
)
_STEP = 0.05  # metres: every usual interval is a multiple of it
_LEVEL = 0.001
_MOSTLY = 0.8


def closed_contours(features: list[Feature]) -> list[int]:
    """Return their places."""
    by_layer = defaultdict(list)
    for place, feature in enumerate(features):
        if feature.type in _TYPES and feature.shape.geom_type in ("LineString", "Polygon"):
            by_layer[feature.layer].append(place)
    contours = []
    for layer, places in by_layer.items():
        shapes = np.array([features[place].shape for place in places])
        is_closed = shapely.get_dimensions(shapes) == 2
        if is_closed.any() and not _NAME.search(layer):
            is_closed &= _are_contours(shapes, is_closed)
        contours += np.array(places)[is_closed].tolist()
    return contours


def _are_contours(shapes: np.ndarray, is_closed: np.ndarray) -> np.ndarray:
    """The lines of one layer are, if they lie at several round heights, and some are open or one holds another."""
    heights = np.array([_level(shape) if shape.has_z else np.nan for shape in shapes])
    is_round = abs(heights - np.round(heights / _STEP) * _STEP) < _LEVEL
    if np.unique(heights[is_round].round(2)).size < 2 or is_round.sum() < _MOSTLY * np.isfinite(heights).sum():
        return np.zeros(shapes.size, bool)
    if (is_round & ~is_closed).any():
        return np.asarray(is_round)
    rings, levels = shapes[is_round], heights[is_round]
    outer, inner = shapely.STRtree(rings).query(shapely.make_valid(rings), predicate="contains_properly")
    nested = np.union1d(*(side[levels[outer] != levels[inner]] for side in (outer, inner)))
    return np.asarray(is_round & (nested.size >= _MOSTLY * rings.size))


def _level(shape: shapely.Geometry) -> float:
    z = shapely.get_coordinates(shape, include_z=True)[:, 2]
    return float(z[0]) if np.ptp(z) < _LEVEL else np.nan
