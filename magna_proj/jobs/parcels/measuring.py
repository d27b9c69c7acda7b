"""From the parcels that were read to their schedule."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Floats
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.jobs.parcels.reading import Found
from magna_proj.messages import Message, joined
from magna_proj.survey.boundaries import Sides, overlaps, sides_of
from magna_proj.survey.ground import Grid

_LEAST_AREA = 1e-4  # square metres


@dataclass(frozen=True, kw_only=True)
class Parcel:
    name: str
    corners: int
    perimeter: float
    grid_area: float
    hectares: int
    square_metres: float
    """What the grid area has beyond its whole hectares."""
    ground_area: float | None


@dataclass(frozen=True, kw_only=True)
class Measured:
    """Parcels are told by their place among all that were read."""

    names: list[str]
    shapes: Any
    parcels: dict[int, Parcel]
    """Those that have a schedule."""
    sides: Sides
    overlaps: list[tuple[int, int, float]]
    curved: set[int]
    warnings: list[Message]

    def neighbours(self) -> list[str]:
        """Return the names beside each side."""
        return ["; ".join(self.names[other] for other in others) for others in self.sides.neighbours]


def in_hectares(area: float) -> tuple[int, float]:
    """
    >>> in_hectares(25_300.256), in_hectares(9_999.999)
    ((2, 5300.26), (1, 0.0))
    """
    hectares, rest = divmod(round(area * 100), 1_000_000)
    return hectares, rest / 100


def measure(found: Found, plane: System, height: float | None, tolerance: float) -> Measured:
    if not found.names:
        raise MagnaError("it has no polygons")
    names, renamed = _distinct(found.names)
    shapes: Any = np.array(found.shapes, object)
    is_valid = shapely.is_valid(shapes) & (shapely.area(shapes) >= _LEAST_AREA)
    valid, left_out = shapes.copy(), _left_out(names, shapes, is_valid, found.gaps)
    valid[~is_valid] = None
    if not is_valid.any():
        raise MagnaError("it has no parcel that can be measured: {reasons}", reasons=joined("; ", left_out))
    sides, overlapping = sides_of(shapes, is_valid, tolerance), overlaps(valid, tolerance)
    corners, perimeters, areas = np.bincount(sides.parcel), shapely.length(shapes), shapely.area(shapes)
    ground = None if height is None else _ground_areas(valid, Grid(plane, "azimuth"), height)
    parcels = {}
    for at in np.flatnonzero(is_valid).tolist():
        hectares, rest = in_hectares(float(areas[at]))
        parcels[at] = Parcel(
            name=names[at],
            corners=int(corners[at]),
            perimeter=float(perimeters[at]),
            grid_area=float(areas[at]),
            hectares=hectares,
            square_metres=rest,
            ground_area=None if ground is None else float(ground[at]),
        )
    curved = sorted(set(found.curved) & set(parcels))
    pairs = [
        Message.of("parcel-overlap", one=names[one], other=names[other], area=area) for one, other, area in overlapping
    ]
    told = {"parcels-overlap": pairs, "parcels-curved": [names[at] for at in curved], "parcels-renamed": renamed}
    warnings = left_out + [Message.of(kind, names=items) for kind, items in told.items() if items]
    return Measured(
        names=names,
        shapes=shapes,
        parcels=parcels,
        sides=sides,
        overlaps=overlapping,
        curved=set(curved),
        warnings=warnings,
    )


def _distinct(given: list[str]) -> tuple[list[str], list[str]]:
    """Return a name for each, and those that had to be made: an empty or repeated one gets the parcel's place."""
    counts = Counter(given)
    names = [name if name and counts[name] == 1 else f"{name} #{at}".strip() for at, name in enumerate(given, 1)]
    return names, [name for name, own in zip(names, given, strict=True) if name != own]


def _left_out(names: list[str], shapes: Any, is_valid: Any, gaps: Mapping[int, int]) -> list[Message]:
    unclosed, invalid = [], []
    for at in np.flatnonzero(~is_valid).tolist():
        if at in gaps:
            unclosed.append(Message("{name} (row {number} has no position)", name=names[at], number=gaps[at]))
        elif shapes[at] is None:
            unclosed.append(Message("{name}", name=names[at]))
        elif spot := re.search(r"\[(\S+) (\S+)]", shapely.is_valid_reason(shapes[at])):
            invalid.append(Message.of("parcel-fault-at", name=names[at], east=float(spot[1]), north=float(spot[2])))
        else:
            invalid.append(Message("{name}", name=names[at]))
    told = {"parcels-invalid": invalid, "parcels-unclosed": unclosed}
    return [Message.of(kind, names=items) for kind, items in told.items() if items]


def _ground_areas(shapes: Any, grid: Grid, height: float) -> Floats:
    parts, parcel = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(np.diff(ring)) + 1
    lon, lat = (np.split(axis, starts) for axis in grid.lonlat(points[:, 0].copy(), points[:, 1].copy()))
    areas = np.array([grid.ground_area(x, y, height) for x, y in zip(lon, lat, strict=True)])
    signs = np.where(np.diff(part, prepend=-1) > 0, 1, -1)
    return np.asarray(np.bincount(parcel[part], areas * signs, minlength=len(shapes)), float)
