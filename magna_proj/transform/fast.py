"""``fast=True``: cubic polynomials stand in for PROJ, where they are checked to.

The source CRS is divided into fixed cells of 32 or 64 km. The first point to fall in a cell has a polynomial
fitted for each region in it. A finer lattice says which polynomial each spot takes, or that it is too near a seam
and goes to PROJ. The cells never depend on the data, and all arithmetic is element by element, so a coordinate
gives the same bits in any batch or thread.
"""

import threading
from collections.abc import Callable
from functools import reduce

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.box import Box
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.errors import CoordinateError
from magna_proj.transform import steps
from magna_proj.transform.guards import LAND
from magna_proj.transform.operation import Pipeline
from magna_proj.transform.route import Route
from magna_proj.transform.shift import Shift
from magna_proj.transform.tally import NO_ZONE, Result, Tally

_TOLERANCE = 5e-5  # metres: half of what is promised
_SPOTS = 32  # to the side of a cell
_BLOCK = 8  # spots to the side of a block, which is tried whole first
_CACHED = 1 << 16  # points whose arrays fit the processor's cache
_RADIUS = 6.36e6
_EXACT, _UNKNOWN = 0, 1  # the two slots without a polynomial
_UNSURE = -2

_POWERS = [(i, j) for j in range(3, -1, -1) for i in range(3 - j, -1, -1)]  # in Horner's order
_TERMS = len(_POWERS)


def _lattice(steps: Floats) -> Floats:
    return np.array([axis.ravel() for axis in np.meshgrid(steps, steps)])


_NODES = _lattice((1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2)  # Chebyshev's
_CHECKS = _lattice(np.linspace(0, 1, 5))
_CUBIC = np.linalg.pinv(np.column_stack([_NODES[0] ** i * _NODES[1] ** j for i, j in _POWERS]))
_LINEAR = np.linalg.pinv(np.column_stack([*_NODES, np.ones(_NODES.shape[1])]))


def fast_route(route: Route) -> "FastRoute | Route":
    """The route itself where no polynomial could serve."""
    plan = route.plan
    if not plan.is_plain or plan.same_position or (plan.source.kind == "geographic" and not plan.first.idle):
        return route
    area = reduce(Box.joined, COUNTRIES.values()).clipped(route.guards.quiet)
    for shift in plan.shifts:
        area = area.clipped(shift.regions.extent)
    return FastRoute(route, area) if area.west < area.east and area.south < area.north else route


class FastRoute:
    def __init__(self, route: Route, area: Box) -> None:
        self.route, self.plan, self.area = route, route.plan, area
        source = self.plan.source
        self.shift = route.seamed
        self.uses_z = bool(self.shift) and not self.plan.one_height
        # Degrees bend against a plane more than one plane does against another.
        metres = 65536 if source.kind == self.plan.target.kind else 32768
        self.size = metres / (2**17 if source.kind == "geographic" else source.metres_per_unit)
        lon, lat = np.array(area[:2])[:, None] + _CHECKS * np.subtract(area[2:], area[:2])[:, None]
        x, y, _ = Pipeline(steps.inverted(self.plan.first.steps()))(lon, lat, None)
        reach = np.clip(np.nan_to_num(np.array([x, y]) / self.size, posinf=0), -1e3, 1e3)
        # The rim of cells stays with PROJ, and takes whatever is outside.
        self.origin = np.floor(reach.min(axis=1)) - 1
        self.cells = np.minimum(np.ceil(reach.max(axis=1)) + 1 - self.origin, 128).astype(int)
        self.slots = np.full(self.cells * _SPOTS, _EXACT, np.int16)
        self.slots[_SPOTS:-_SPOTS, _SPOTS:-_SPOTS] = _UNKNOWN
        self.coefficients = np.zeros((2, _TERMS + 3, 1 << 15))
        self.zones = np.full(1 << 15, NO_ZONE, np.int8)
        self._used = 2
        self._lock = threading.Lock()
        self._routes: dict[int, Route] = {NO_ZONE: route}

    def run(self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False) -> Result:
        result = Result(np.empty(x.size), np.empty(x.size), z, np.empty(x.size, np.int8), Tally())
        left: list[Integers] = [np.empty(0, np.intp)]
        with np.errstate(invalid="ignore", over="ignore"):
            for start in range(0, x.size, _CACHED):
                part = slice(start, start + _CACHED)
                heights = None if z is None else z[part]
                left.append(start + self._approximate(x[part], y[part], heights, result, part))
        where = np.concatenate(left)
        if self.shift:
            result.zones[where] = NO_ZONE
            self.shift.account(result.zones, sorted(self._routes.keys() - {NO_ZONE}), result.tally)
            result.tally.with_z = 0 if z is None or not self.uses_z else int(np.isfinite(np.delete(z, where)).sum())
        result.tally.points = x.size - where.size
        if where.size:
            try:
                exact = self.route.run(x[where], y[where], None if z is None else z[where], lenient=lenient)
            except CoordinateError as error:
                raise CoordinateError(error.reason, int(where[error.index])) from None
            result.x[where], result.y[where], result.zones[where] = exact.x, exact.y, exact.zones
            result.tally.add(exact.tally)
        return result

    def _approximate(self, x: Floats, y: Floats, z: Floats | None, result: Result, part: slice) -> Integers:
        """Fill in a part of the result. Returns the points of it that are left for PROJ."""
        (u, column), (v, row) = self._place(x, 0), self._place(y, 1)
        column *= self.slots.shape[1]
        column += row
        slots = self.slots.take(column, mode="clip").astype(np.intp)
        if (lowest := slots.min()) <= _UNKNOWN and (unknown := slots == _UNKNOWN).any():
            self._prepare(np.array(np.divmod(column[unknown], self.slots.shape[1])) // _SPOTS)
            slots = self.slots.take(column).astype(np.intp)
        lift = None
        if z is not None:
            slots[(z < LAND[0]) | (z > LAND[1])] = _EXACT
            lift = self._lift(np.where(np.isnan(z), self.plan.assumed_height, z)) if self.uses_z else None
        for coefficients, out in zip(self.coefficients, result[:2], strict=True):
            _evaluate(coefficients, slots, u, v, lift, out[part])
        result.zones[part] = self.zones.take(slots, mode="clip") if self.shift else NO_ZONE
        return np.flatnonzero(slots == _EXACT) if lowest <= _UNKNOWN or z is not None else slots[:0]

    def _place(self, values: Floats, axis: int) -> tuple[Floats, Integers]:
        """The fraction of its cell at which each value lies, and the index of its spot. NaN goes to the rim."""
        place = values * (1 / self.size)
        place -= self.origin[axis]
        if not 0 <= place.min() <= place.max() < self.cells[axis]:
            place = np.fmin(np.fmax(place, 0), self.cells[axis] - 0.5)
        spot = (place * _SPOTS).astype(np.intp)
        place -= np.floor(place)
        return place, spot

    def _lift(self, height: Floats) -> Floats:
        """A shift is a fixed length, so the angle that it spans is linear in this."""
        return (height - self.plan.assumed_height) / (height + _RADIUS)

    def _prepare(self, cells: Integers) -> None:
        with self._lock:
            cells = np.array(np.divmod(np.unique(cells[0] * self.cells[1] + cells[1]), self.cells[1]))
            cells = cells[:, self.slots[*cells * _SPOTS] == _UNKNOWN]
            if cells.size == 0:
                return
            zones = self._zones_of_spots(cells)
            slots = np.full(zones.shape, _EXACT, np.int16)
            for zone in set(np.flatnonzero(np.bincount(zones.ravel() - _UNSURE)) + _UNSURE) - {_UNSURE}:
                present = np.flatnonzero((zones == zone).any(axis=(1, 2)))
                slot = np.zeros(len(zones), np.int16)
                slot[present] = self._fit(cells[:, present], int(zone))
                slots = np.where(zones == zone, slot[:, None, None], slots)
            self.slots.reshape(self.cells[0], _SPOTS, self.cells[1], _SPOTS)[cells[0], :, cells[1], :] = slots

    def _zones_of_spots(self, cells: Integers) -> Integers:
        """For each cell, the zone of each of its spots."""
        side = _SPOTS // _BLOCK
        blocks = (cells[:, :, None, None] + np.indices((side, side))[:, None] / side).reshape(2, -1)
        # The bulge that a round seam can have between two corners of a block, or of a spot, in degrees.
        coarse = self._zone_of_squares(blocks, 1 / side, bulge=8e-3)
        zones = np.repeat(coarse, _BLOCK**2).reshape(-1, _BLOCK, _BLOCK)
        spots = blocks[:, coarse == _UNSURE, None, None] + np.indices((_BLOCK, _BLOCK))[:, None] / _SPOTS
        if self.shift and spots.size:
            zones[coarse == _UNSURE] = self._zone_of_squares(spots.reshape(2, -1), 1 / _SPOTS, 2e-4).reshape(
                spots.shape[1:]
            )
        return zones.reshape(-1, side, side, _BLOCK, _BLOCK).swapaxes(2, 3).reshape(-1, _SPOTS, _SPOTS)

    def _zone_of_squares(self, corners: Floats, side: float, bulge: float) -> Integers:
        """The zone that all of each square is in, with no guard to answer to; else ``_UNSURE``."""
        x, y = self._coordinates(corners, _lattice(np.array([0, side])))
        lon, lat = (axis.reshape(-1, 4) for axis in self.plan.first(x, y, None)[:2])
        # Going back, the region is that of a position up to 500 m away.
        bulge += 6e-3 if self.shift and self.shift.inverse else 0
        west, south, east, north = (lon.min(1) - bulge, lat.min(1) - bulge, lon.max(1) + bulge, lat.max(1) + bulge)
        sure: Mask = self.area.holds(west, south) & self.area.holds(east, north)
        if suspect := self.route.guards.suspect:
            sure &= ~suspect.grown(self.size).holds(x[::4], y[::4])
        zones = np.full(sure.size, _UNSURE, np.int8)
        if self.shift is None:
            zones[sure] = NO_ZONE
        elif self.shift.fixed is not None:
            zones[sure] = self.shift.fixed
        else:
            at_corners = np.array(
                [self._zones(self.shift, a[sure], b[sure]) for a in (west, east) for b in (south, north)]
            )
            zones[sure] = np.where(
                (at_corners == at_corners[0]).all(axis=0) & (at_corners[0] >= 0), at_corners[0], _UNSURE
            )
        return zones

    @staticmethod
    def _zones(shift: Shift, lon: Floats, lat: Floats) -> Integers:
        codes = shift.regions.locate(lon, lat)
        if shift.regions.borders == "sheets":  # their margins have spikes that may pass between two corners
            return np.where(codes < len(shift.regions.names), codes, _UNSURE)
        return codes

    def _coordinates(self, cells: Floats | Integers, offsets: Floats) -> Floats:
        return np.asarray((cells[:, :, None] + offsets[:, None] + self.origin[:, None, None]) * self.size).reshape(
            2, -1
        )

    def _fit(self, cells: Integers, zone: int) -> Integers:
        """The slot of each cell's polynomial for the zone; ``_EXACT`` where it fails at points it was not fitted to."""
        route = self._route_of(zone)
        count = cells.shape[1]
        if route is None or self._used + count > self.zones.size:
            return np.full(count, _EXACT)

        def exact(offsets: Floats, height: float) -> Floats:
            x, y = self._coordinates(cells, offsets)
            return np.array(route.run(x, y, np.full(x.size, height), lenient=True)[:2]).reshape(2, count, -1)

        slots = np.arange(self._used, self._used + count)
        self._used += count
        self.zones[slots] = zone
        flat = exact(_NODES, self.plan.assumed_height)
        self.coefficients[:, :_TERMS, slots] = _solve(_CUBIC, flat - flat[:, :, :1])
        self.coefficients[:, _TERMS - 1, slots] += flat[:, :, 0]
        if self.uses_z:
            rates = (exact(_NODES, LAND[1]) - flat) / self._lift(np.array(LAND[1]))
            self.coefficients[:, _TERMS:, slots] = _solve(_LINEAR, rates)
        return np.where(self._worst_misses(slots, exact) <= _TOLERANCE, slots, _EXACT)

    def _worst_misses(self, slots: Integers, exact: Callable[[Floats, float], Floats]) -> Floats:
        u, v = np.tile(_CHECKS, slots.size)
        fitted, worst = np.empty((2, u.size)), np.zeros(slots.size)
        for height in LAND if self.uses_z else [self.plan.assumed_height]:
            lift = self._lift(np.full(u.size, height)) if self.uses_z else None
            for coefficients, out in zip(self.coefficients, fitted, strict=True):
                _evaluate(coefficients, np.repeat(slots, _CHECKS.shape[1]), u, v, lift, out)
            misses = np.hypot(*(fitted.reshape(2, slots.size, -1) - exact(_CHECKS, height)))
            worst = np.maximum(worst, misses.max(axis=1) * self.plan.target.metres_per_unit)
        return worst

    def _route_of(self, zone: int) -> Route | None:
        """One that applies the zone's parameters to a whole cell. None for a zone that must stay with PROJ."""
        if zone not in self._routes and self.shift:
            region, placement = self.shift.zones[zone]
            if region not in self.shift.sets or (placement != "inside" and self.shift.outside != "warn"):
                return None
            self._routes[zone] = Route(self.plan.in_region(region))
        return self._routes[zone]


def _solve(inverse: Floats, values: Floats) -> Floats:
    """A matrix product in a fixed order, whose rounding cannot depend on how many cells there are."""
    return np.asarray(sum(inverse[:, node, None] * values[:, None, :, node] for node in range(inverse.shape[1])))


def _evaluate(coefficients: Floats, slots: Integers, u: Floats, v: Floats, lift: Floats | None, out: Floats) -> None:
    """Horner's rule in ``u`` within Horner's rule in ``v``."""
    inner, term = np.empty((2, u.size))
    rows = iter(coefficients)
    next(rows).take(slots, out=out, mode="clip")
    for degree in (1, 2, 3):
        next(rows).take(slots, out=inner, mode="clip")
        for _ in range(degree):
            inner *= u
            inner += next(rows).take(slots, out=term, mode="clip")
        out *= v
        out += inner
    if lift is not None:
        along_u, along_v, constant = (row.take(slots, mode="clip") for row in rows)
        out += (along_u * u + along_v * v + constant) * lift
