"""Taking one batch of points through a plan."""

import math

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.plausibility.causes import likely_cause
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.messages import Message
from magna_proj.transform.affine import trusted_area
from magna_proj.transform.guards import Guards, check_height
from magna_proj.transform.operation import ChosenByProj, Pipeline, Points
from magna_proj.transform.plan import Plan
from magna_proj.transform.shift import Shift
from magna_proj.transform.tally import NO_ZONE, Refusal, Result, Tally, refuse


class Route:
    """Each point's result depends on that point alone, so batches and threads cannot change it."""

    def __init__(self, plan: Plan, *, wary: bool = False) -> None:
        self.plan = plan
        self.guards = Guards(plan.source, plan.target, shifted=bool(plan.shifts), wary=wary)
        self._same_position = plan.same_position
        self._control = trusted_area(plan.options.affine) if plan.options.affine else None

    def run(self, x: Floats, y: Floats, z: Floats | None, *, lenient: bool = False) -> Result:
        """Flat arrays in and out. With ``lenient``, a point that would be an error comes out as NaN."""
        self._check_z(z)
        kept: Integers | None = None
        blanked = Tally()
        while True:
            points = x, y, z
            if kept is not None:
                points = x[kept], y[kept], None if z is None else z[kept]
            try:
                result = self._run(*points)
                break
            except Refusal as refusal:
                kept = np.arange(x.size) if kept is None else kept
                if not (refusal.blank or lenient):
                    raise self._error(refusal, x, y, int(kept[refusal.where.argmax()])) from None
                if refusal.reason:
                    blanked.note(Message.of("left-empty", reason=refusal.reason), refusal.where)
                kept = kept[~refusal.where]
        result.tally.add(blanked)
        result.tally.points = x.size
        if kept is None:
            return result
        result.tally.points -= int((np.isnan(x) | np.isnan(y)).sum())
        return self._spread(result, kept, x.size, z)

    def _check_z(self, z: Floats | None) -> None:
        if z is None and self.plan.source.kind == "geocentric":
            raise MagnaError("{source} is geocentric: give X, Y and Z", source=self.plan.source.named)
        if z is None and self.plan.geoid:
            raise MagnaError("the geoid converts Z, and these coordinates have none")

    def _error(self, refusal: Refusal, x: Floats, y: Floats, index: int) -> CoordinateError:
        reason = Message("({x:.12g}, {y:.12g}) {reason}", x=x[index], y=y[index], reason=refusal.reason)
        if refusal.diagnose:
            reason += "; " + likely_cause(self.plan.source, x[index], y[index])
        return CoordinateError(reason, index)

    def _spread(self, result: Result, kept: Integers, size: int, z: Floats | None) -> Result:
        """Put the points that went through back among those that did not."""

        def spread(values: Floats) -> Floats:
            whole = np.full(size, np.nan)
            whole[kept] = values
            return whole

        zones = np.full(size, NO_ZONE, dtype=np.int8)
        zones[kept] = result.zones
        if result.z is not None and self.plan.changes_z:
            z = spread(result.z)
        return Result(spread(result.x), spread(result.y), z, zones, result.tally)

    def _run(self, x: Floats, y: Floats, z: Floats | None) -> Result:
        plan, tally = self.plan, Tally()
        zones: Integers = np.full(x.size, NO_ZONE, dtype=np.int8)
        if z is None and plan.target.kind == "geocentric":
            z = np.full(x.size, plan.assumed_height)
            if plan.options.height is None and not plan.city_height:
                tally.note(Message.of("geocentric-at-zero"), np.ones(x.size, bool))
        if x.size == 0:
            return Result(x, y, z, zones, tally)
        x, y = self._unrefined(x, y, z, tally)
        (lon, lat, z), zones = self._change_datum(self._to_degrees(x, y, z, tally), zones, tally)
        if not self._same_position:
            x, y, z = self._through(plan.last, lon, lat, z)
        if plan.refine:
            self._check_control(x, y, tally)
            x, y, _ = plan.refine(x, y, None)
        if not math.isfinite(x.sum() + y.sum()):
            refuse(~np.isfinite(x + y), Message("has no place in {target}", target=plan.target.named))
        return Result(x, y, z, zones, tally)

    def _unrefined(self, x: Floats, y: Floats, z: Floats | None, tally: Tally) -> tuple[Floats, Floats]:
        """Check the input, and undo a fit. A local grid can be checked only on the plane that it is tied to."""
        unrefine = self.plan.unrefine
        if unrefine and self.plan.given[0].is_local:
            x, y, _ = unrefine(x, y, None)
            self._check_control(x, y, tally)
            self._check_input(x, y, z)
            return x, y
        self._check_input(x, y, z)
        if unrefine:
            self._check_control(x, y, tally)
            x, y, _ = unrefine(x, y, None)
        return x, y

    def _to_degrees(self, x: Floats, y: Floats, z: Floats | None, tally: Tally) -> Points:
        lon, lat, z = self._through(self.plan.first, x, y, z)
        if self.plan.direct:
            return lon, lat, z
        if self.plan.source.kind == "geographic" and lon.max() > 180:
            lon = np.where(lon > 180, lon - 360, lon)
        self.guards.check_position(lon, lat, tally)
        if z is not None and self.plan.source.kind == "geocentric":
            check_height(z, Tally())
        return lon, lat, z

    def _check_input(self, x: Floats, y: Floats, z: Floats | None) -> None:
        span = Box.around(x, y)
        if z is not None and not np.isfinite(z).all():
            refuse(np.isinf(z), Message("has an infinite Z"), diagnose=False)
            refuse(np.isnan(z) & self.plan.geocentric, "", blank=True)
        if not math.isfinite(sum(span)):
            refuse(np.isnan(x) | np.isnan(y), "", blank=True)
            refuse(np.isinf(x) | np.isinf(y), Message("is infinite"), diagnose=False)
        self.guards.check_input(x, y, span)

    def _check_control(self, x: Floats, y: Floats, tally: Tally) -> None:
        if self._control:
            tally.note(Message.of("outside-control"), ~self._control.holds(x, y))

    def _through(self, end: Pipeline, x: Floats, y: Floats, z: Floats | None) -> Points:
        if self.plan.geocentric:
            return end(x, y, z)
        height = self._height(z, x.size) if isinstance(end, ChosenByProj) else None
        return *end(x, y, height)[:2], z

    def _height(self, z: Floats | None, size: int) -> Floats | None:
        """The height at which a datum shift runs. None is zero."""
        assumed = self.plan.assumed_height
        if z is None or self.plan.one_height:
            return np.full(size, assumed) if assumed else None
        return np.where(np.isnan(z), assumed, z)

    def _change_datum(self, points: Points, zones: Integers, tally: Tally) -> tuple[Points, Integers]:
        """The geoid is met on the modern datums: after a shift from an old one, and before a shift back."""
        plan, codes = self.plan, {}
        for shift in plan.shifts:
            if not shift.inverse:
                points, codes[shift] = self._shift(shift, points, tally)
        if plan.geoid:
            lon, lat, z = points
            assert z is not None
            sign = -1 if plan.options.z_to == "sea-level" else 1
            points = lon, lat, z + sign * plan.geoid.undulation(lon, lat)
        for shift in plan.shifts:
            if shift.inverse:
                points, codes[shift] = self._shift(shift, points, tally)
        return points, codes[self.seamed] if self.seamed else zones

    @property
    def seamed(self) -> Shift | None:
        """The shift whose zones a result reports: the one with the most regions."""
        return max(self.plan.shifts, key=lambda shift: len(shift.regions.names), default=None)

    @property
    def region_of_zone(self) -> list[str]:
        """The region that each zone code of a result stands for."""
        return [zone.region for zone in self.seamed.zones] if self.seamed else []

    def _shift(self, shift: Shift, points: Points, tally: Tally) -> tuple[Points, Integers]:
        lon, lat, z = points
        moves_z = self.plan.moves_z(shift)
        height = z if moves_z else self._height(z, lon.size)
        if z is not None and height is not None and not moves_z and not self.plan.one_height:
            check_height(height, tally)
            tally.with_z = int(np.isfinite(z).sum())
        (lon, lat, height), codes = shift.apply(lon, lat, height, tally)
        return (lon, lat, height if moves_z else z), codes
