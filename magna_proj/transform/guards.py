"""Checks that coordinates can be what their CRS says they are."""

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.box import WORLD, Box
from magna_proj.catalog.planes import Family
from magna_proj.catalog.plausibility.reach import DEGREES, Bound, bounds, bounds_of_a_label, too_small
from magna_proj.catalog.system import System
from magna_proj.messages import Message
from magna_proj.transform.tally import Tally, refuse

_OFF_THE_POLES = Box(-180, -60, 180, 60)  # the wrong hemisphere of a UTM zone takes the tropics beyond it
LAND = (-1000.0, 9000.0)
NEAR_EARTH = 1e6
_HALF_WAY_ROUND = 2e7  # metres


class Guards:
    def __init__(self, source: System, target: System, *, shifted: bool, wary: bool) -> None:
        """``wary`` is for data whose CRS is only a label on a file."""
        self.source = source
        self.guards = list(dict.fromkeys(bounds(source, shifted=shifted) + bounds(target, shifted=shifted)))
        if source.family is Family.UTM and any(system.datum and system.datum.extent for system in (source, target)):
            self.guards.insert(0, Bound(_OFF_THE_POLES, Message.of("near-pole", crs=source.named), fatal=True))
        self.quiet = WORLD
        """Where no guard has anything to say."""
        for guard in self.guards:
            self.quiet = self.quiet.clipped(guard.box)
        self.guards[:0] = bounds_of_a_label(source) if wary else []
        self.suspect, self.possible = too_small(source, is_label=wary), _within_reach(source)

    def check_input(self, x: Floats, y: Floats, span: Box) -> None:
        if self.source.kind == "geographic" and not DEGREES.covers(span):
            refuse(
                ~DEGREES.holds(x, y),
                Message("cannot be a longitude and latitude, as {source} needs", source=self.source.named),
            )
        if self.possible and not self.possible.covers(span):
            refuse(~self.possible.holds(x, y), Message("is nowhere on Earth in {source}", source=self.source.named))
        if self.suspect and span.west <= self.suspect.east and span.south <= self.suspect.north:
            refuse(self.suspect.holds(x, y), Message("is too small for metres in {source}", source=self.source.named))

    def check_position(self, lon: Floats, lat: Floats, tally: Tally) -> None:
        if self.quiet.covers(Box.around(lon, lat)):
            return
        refuse(~WORLD.holds(lon, lat), Message("is nowhere on Earth in {source}", source=self.source.named))
        for guard in self.guards:
            if guard.fatal:
                refuse(~guard.box.holds(lon, lat), Message("is {remark}", remark=guard.remark))
            else:
                tally.note(guard.remark, ~guard.box.holds(lon, lat))


def check_height(height: Floats, tally: Tally) -> None:
    if not usual_heights(float(height.min()), float(height.max())):
        refuse(np.abs(height) > NEAR_EARTH, Message("is over 1,000 km from the Earth's surface"))
        tally.note(Message.of("unusual-height"), (height < LAND[0]) | (height > LAND[1]))


def usual_heights(lowest: float, highest: float) -> bool:
    return LAND[0] <= lowest and highest <= LAND[1]


def _within_reach(system: System) -> Box | None:
    """Beyond half the way round the Earth, a Transverse Mercator comes round again, and may land in the country."""
    plane = system.plane
    if plane is None:
        return None
    origin = Box(plane.false_east, plane.false_north, plane.false_east, plane.false_north)
    return Box(*(side / system.metres_per_unit for side in origin.grown(_HALF_WAY_ROUND)))
