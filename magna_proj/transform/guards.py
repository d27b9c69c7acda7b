"""Checks that coordinates can be what their CRS says they are."""

from dataclasses import dataclass

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.box import WORLD, Box
from magna_proj.catalog.planes import Family, Plane
from magna_proj.catalog.system import System
from magna_proj.messages import Message
from magna_proj.transform.tally import Tally, refuse

DEGREES = Box(-180, -90, 360, 90)
_OFF_THE_POLES = Box(-180, -60, 180, 60)  # the wrong hemisphere of a UTM zone takes the tropics beyond it
_NEIGHBOURS = 10.0  # degrees beyond a country to which its planes may still be stretched
_CITY = 1.0
_ZONE = 15.0
LAND = (-1000.0, 9000.0)
_NEAR_EARTH = 1e6
_HALF_WAY_ROUND = 2e7  # metres


@dataclass(frozen=True)
class Bound:
    """A box of longitude and latitude that points are expected in."""

    box: Box
    remark: Message
    fatal: bool = False


class Guards:
    def __init__(self, source: System, target: System, *, shifted: bool, wary: bool) -> None:
        self.source = source
        self.guards = list(dict.fromkeys(g for system in (source, target) for g in _guards_of(system, shifted)))
        if source.family is Family.UTM and any(system.datum and system.datum.extent for system in (source, target)):
            self.guards.insert(0, Bound(_OFF_THE_POLES, Message.of("near-pole", crs=source.label), fatal=True))
        self.quiet = WORLD
        """Where no guard has anything to say."""
        for guard in self.guards:
            self.quiet = self.quiet.clipped(guard.box)
        self.suspect: Box | None = None
        """Coordinates too small for the plane, whose (0, 0) is far from anything that it was made for."""
        if source.plane and abs(source.plane.false_east) >= 50_000 and source.in_metres:
            self.suspect = Box(-180, -180, 180, 180)
        self.possible = _within_reach(source)
        if wary:
            self._distrust_source()

    def _distrust_source(self) -> None:
        """For data whose CRS is a label on a file: refuse what only a wrong label explains."""
        plane = self.source.plane
        if plane and self.source.city_height is not None:
            remark = Message.of("far-from-city", kilometres=300, crs=self.source.label)
            self.guards.insert(0, Bound(_around(plane, 3 * _CITY), remark, fatal=True))
        elif plane and (plane.false_east, plane.false_north) == (1e6, 1e6) and self.source.in_metres:
            self.suspect = Box(-2e5, -2e5, 2e5, 2e5)  # Ecuador, Peru or the ocean, in any zone

    def check_input(self, x: Floats, y: Floats, span: Box) -> None:
        if self.source.kind == "geographic" and not DEGREES.covers(span):
            refuse(
                ~DEGREES.holds(x, y),
                Message("cannot be a longitude and latitude, as {source} needs", source=self.source.label),
            )
        if self.possible and not self.possible.covers(span):
            refuse(~self.possible.holds(x, y), Message("is nowhere on Earth in {source}", source=self.source.label))
        if self.suspect and span.west <= self.suspect.east and span.south <= self.suspect.north:
            refuse(self.suspect.holds(x, y), Message("is too small for metres in {source}", source=self.source.label))

    def check_position(self, lon: Floats, lat: Floats, tally: Tally) -> None:
        if self.quiet.covers(Box.around(lon, lat)):
            return
        refuse(~WORLD.holds(lon, lat), Message("is nowhere on Earth in {source}", source=self.source.label))
        for guard in self.guards:
            if guard.fatal:
                refuse(~guard.box.holds(lon, lat), Message("is {remark}", remark=guard.remark))
            else:
                tally.note(guard.remark, ~guard.box.holds(lon, lat))


def check_height(height: Floats, tally: Tally) -> None:
    if not usual_heights(float(height.min()), float(height.max())):
        refuse(np.abs(height) > _NEAR_EARTH, Message("is over 1,000 km from the Earth's surface"))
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


def _around(plane: Plane, degrees: float) -> Box:
    return Box(plane.longitude, plane.latitude, plane.longitude, plane.latitude).grown(degrees)


def _guards_of(system: System, shifted: bool) -> list[Bound]:
    guards = []
    datum, plane = system.datum, system.plane
    if datum and datum.extent:
        # A shift refuses what is outside the country by itself.
        if system.kind == "projected":
            remark = Message.of("far-outside-country", country=datum.country, crs=system.label)
            guards.append(Bound(datum.extent.grown(_NEIGHBOURS), remark, fatal=True))
        if not shifted:
            guards.append(Bound(datum.extent, Message.of("outside-country", country=datum.country)))
    elif datum is None or not datum.modern:
        area = system.crs.geodetic_crs.area_of_use if system.crs.geodetic_crs else None
        if area and area.west < area.east:
            guards.append(Bound(Box(*area.bounds).grown(1), Message.of("outside-area", crs=system.label)))
    if plane and system.city_height is not None:
        guards.append(Bound(_around(plane, _CITY), Message.of("far-from-city", kilometres=100, crs=system.label)))
    elif plane and abs(plane.longitude) + _ZONE <= 180:
        strip = Box(plane.longitude - _ZONE, -90, plane.longitude + _ZONE, 90)
        guards.append(Bound(strip, Message.of("far-from-meridian", degrees=_ZONE, crs=system.label)))
    return guards
