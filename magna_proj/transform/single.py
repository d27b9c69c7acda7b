"""A short cut for one ordinary point at a time, without arrays."""

import math
from collections.abc import Callable
from typing import Any

from magna_proj.transform.guards import usual_heights
from magna_proj.transform.operation import Pipeline
from magna_proj.transform.route import Route
from magna_proj.transform.shift import Shift

Single = Callable[[float, float, float | None], tuple[float, float] | None]


def single_point(route: Route) -> Single:
    """Return a function with the route's own results. It gives None for any point that needs a warning or an error.

    It is written for speed: all that does not depend on the point is worked out here, once.
    """
    plan, guards = route.plan, route.guards
    if plan.options.fast or not plan.is_plain:
        return lambda x, y, z: None
    first = _unchanged if plan.first.idle else plan.first.proj.transform
    last = _unchanged if plan.last.idle else plan.last.proj.transform
    onward = _shifting(plan.shifts[0], last) if plan.shifts else None
    west, south, east, north = guards.quiet.clipped(plan.shifts[0].regions.extent) if plan.shifts else guards.quiet
    least_x = guards.suspect.east if guards.suspect else -1  # anything smaller may be in another CRS
    lowest, highest = (guards.possible.south, guards.possible.north) if guards.possible else (-math.inf, math.inf)
    stays, assumed, uses_z = plan.same_position, plan.assumed_height, not plan.one_height

    def run(x: float, y: float, z: float | None) -> tuple[float, float] | None:
        if not (abs(x) > least_x and lowest <= y <= highest and (z is None or usual_heights(z, z))):
            return None
        lon, lat = first(x, y)
        if not (west <= lon <= east and south <= lat <= north):
            return None
        if stays:
            return float(x), float(y)
        point = onward(lon, lat, assumed if z is None or not uses_z else z) if onward else last(lon, lat)
        return point if point and -1e300 < point[0] + point[1] < 1e300 else None

    return run


def _unchanged(x: float, y: float) -> tuple[float, float]:
    return float(x), float(y)


def _shifting(shift: Shift, last: Callable[[float, float], Any]) -> Callable[[float, float, float], Any]:
    """Return the shift of one point, followed by ``last``."""
    locate, fixed, inverse, names = shift.regions.point_locator(), shift.fixed, shift.inverse, shift.regions.names
    operations: dict[int, Callable[[float, float, float], Any]] = {}

    def move(lon: float, lat: float, height: float) -> Any:
        code = locate(lon, lat) if fixed is None else fixed
        if (operation := operations.get(code)) is None:
            if not 0 <= code < len(names):
                return None
            pipeline = shift.operation(names[code])
            assert isinstance(pipeline, Pipeline)  # as a plain plan's method is exact
            operation = operations[code] = pipeline.proj.transform
        lon, lat, _ = operation(lon, lat, height)
        # Going back, the region is that of the result.
        if inverse and not (shift.regions.extent.has(lon, lat) and (fixed is not None or locate(lon, lat) == code)):
            return None
        return last(lon, lat)

    return move
