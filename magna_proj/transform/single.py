"""A short cut for one ordinary point at a time, without arrays."""

import math
from collections.abc import Callable

from magna_proj.transform.guards import usual_heights
from magna_proj.transform.operation import Pipeline
from magna_proj.transform.route import Route
from magna_proj.transform.shift import Shift

Single = Callable[[float, float, float | None], tuple[float, float] | None]
_Move = Callable[[float, float, float], tuple[float, float] | None]


def single_point(route: Route, doubtful: Callable[[float, float], None]) -> Single:
    """A function with the route's own results. It returns None for any point that needs a warning or an error.

    ``doubtful`` is told of each old position to which the sheets may give another region.
    """
    plan = route.plan
    if plan.options.fast or not plan.is_plain:
        return lambda x, y, z: None
    first = None if plan.first.idle else plan.first.proj.transform
    last = None if plan.last.idle else plan.last.proj.transform
    move = _mover(plan.shifts[0], doubtful) if plan.shifts else None
    west, south, east, north = route.guards.quiet
    no_degrees, same, assumed = route.guards.suspect is not None, plan.same_position, plan.assumed_height
    possible = route.guards.possible
    lowest, highest = (possible.south, possible.north) if possible else (-math.inf, math.inf)
    uses_z = not plan.one_height

    def run(x: float, y: float, z: float | None) -> tuple[float, float] | None:
        if (no_degrees and abs(x) <= 180) or not lowest <= y <= highest or (z is not None and not usual_heights(z, z)):
            return None
        point: tuple[float, float] | None = first(x, y) if first else (float(x), float(y))
        if not (point and west <= point[0] <= east and south <= point[1] <= north):
            return None
        if same:
            return float(x), float(y)
        if move:
            point = move(*point, z if uses_z and z is not None else assumed)
        if point and last:
            point = last(*point)
        return point if point and abs(point[0] + point[1]) < 1e300 else None

    return run


def _mover(shift: Shift, doubtful: Callable[[float, float], None]) -> _Move:
    by_sheets = shift.by_sheets.regions.inside if shift.compares else None
    inside, names, extent = shift.regions.inside, shift.regions.names, shift.regions.extent

    def move(lon: float, lat: float, height: float) -> tuple[float, float] | None:
        code = inside(lon, lat) if shift.fixed is None else shift.fixed
        if not (0 <= code < len(names) and extent.has(lon, lat)):
            return None
        operation = shift.operation(names[code])
        assert isinstance(operation, Pipeline)
        new_lon, new_lat, _ = operation.proj.transform(lon, lat, height)
        if shift.inverse:
            lon, lat = new_lon, new_lat
            if not extent.has(lon, lat) or (shift.fixed is None and inside(lon, lat) != code):
                return None
        if by_sheets and (shift.fixed is not None or by_sheets(lon, lat) != code):
            doubtful(lon, lat)
        return new_lon, new_lat

    return move
