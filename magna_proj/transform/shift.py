"""The shift between an old datum and the modern ones, region by region."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, DEFAULT_METHOD, sets_of
from magna_proj.catalog.planes import METRES_PER_DEGREE, Plane
from magna_proj.catalog.regions import BEYOND, LEFT_TO_PROJ, Regions, Zone
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.shim import Ellipsoidal2D
from magna_proj.transform import steps as text
from magna_proj.transform.operation import ChosenByProj, Operation, Pipeline, Points
from magna_proj.transform.steps import Steps
from magna_proj.transform.tally import Tally, refuse

_POLAR = 0.9935  # a degree of latitude over one of longitude, near the equator
_TOOK = {"national": Message.of("took-national"), LEFT_TO_PROJ: Message.of("took-proj")}


class Shift:
    """One datum's change by one method, towards the modern datums or, with ``inverse``, back from them."""

    def __init__(self, regions: Regions, method: str, *, inverse: bool = False, outside: str = "warn") -> None:
        self.regions, self.method, self.inverse, self.outside = regions, method, inverse, outside
        self.sets = sets_of(regions.datum.name, method)
        self.zones = list(regions.zones)
        self.fixed: int | None = None
        """The zone code that every point takes, when it is not decided point by point."""
        self.origin: tuple[Floats, Floats] | None = None
        """That of the city plane whose region every point takes."""
        self._operations: dict[str, Operation] = {}
        country, datum = regions.datum.country or Message("the world"), regions.datum.title
        self._beyond = Message("is outside {country}, where {datum} has no shift", country=country, datum=datum)

    def region_named(self, name: str) -> str | None:
        """Return the region that a name, or the name of its parameter set, stands for."""
        for region, parameters in self.sets.items():
            if name.casefold() in (region.casefold(), parameters.name.casefold()):
                return region
        return None

    def force(self, region: str) -> None:
        self.zones.append(Zone(region, "inside"))
        self.fixed, self.origin = self.zones.index(self.zones[-1]), None

    def follow_origin(self, plane: Plane) -> None:
        origin = np.array([plane.longitude]), np.array([plane.latitude])
        code = int(self.regions.locate(*origin)[0])
        if code != BEYOND:
            self.fixed, self.origin = code, origin

    def steps(self, region: str) -> Steps:
        if self.sets[region].method == "ellipsoidal-2d":
            raise MagnaError(
                "the ellipsoidal-2d method has no PROJ form for one region: use another method, or the "
                "national grid ('magna export DIR --method {method}')",
                method=self.method,
            )
        steps = self.sets[region].to_proj(self.regions.datum.ellipsoid, self.regions.target.ellipsoid)
        return text.inverted(steps) if self.inverse else steps

    def operation(self, region: str) -> Operation:
        if region not in self._operations:
            self._operations[region] = self._new_operation(region)
        return self._operations[region]

    def _new_operation(self, region: str) -> Operation:
        if region == LEFT_TO_PROJ:
            ends = [self.regions.datum.geographic, DATUMS["wgs84"].geographic]
            source, target = reversed(ends) if self.inverse else ends
            return ChosenByProj(source, target, with_height=True)
        if self.sets[region].method == "ellipsoidal-2d":
            shim = Ellipsoidal2D.from_region(region)
            move = shim.inverse if self.inverse else shim.forward
            return lambda lon, lat, height: (*move(lon, lat), None if height is None else height.copy())
        return Pipeline(self.steps(region))

    def apply(self, lon: Floats, lat: Floats, height: Floats | None, tally: Tally) -> tuple[Points, Integers]:
        """The shifted points and the zone code of each."""
        if self.fixed is not None:
            codes: Integers = np.full(lon.size, self.fixed, dtype=np.int8)
            moved = self.by_zone(codes, lon, lat, height)
            refuse(~self.regions.extent.holds(*(moved[:2] if self.inverse else (lon, lat))), self._beyond)
        elif self.inverse:
            moved, codes = self._back(lon, lat, height)
        else:
            codes = self.regions.locate(lon, lat)
            refuse(codes == BEYOND, self._beyond)
            moved = self.by_zone(codes, lon, lat, height)
        self.account(codes, range(codes.min(), codes.max() + 1), tally)
        if self.method in APPROXIMATE_METHODS:
            tally.departures[self.method] = farthest(moved, self._reference.by_zone(codes, lon, lat, height))
        return moved, codes

    @cached_property
    def _reference(self) -> "Shift":
        reference = Shift(self.regions, DEFAULT_METHOD, inverse=self.inverse)
        reference.zones = self.zones
        return reference

    def by_zone(self, codes: Integers, lon: Floats, lat: Floats, height: Floats | None) -> Points:
        present = np.flatnonzero(np.bincount(codes))
        if present.size == 1:
            return self.operation(self.zones[present[0]].region)(lon, lat, height)
        moved = np.empty_like(lon), np.empty_like(lat), None if height is None else np.empty_like(height)
        for code in present:
            where = np.flatnonzero(codes == code)
            _put(moved, where, self.operation(self.zones[code].region)(*_take((lon, lat, height), where)))
        return moved

    def _back(self, lon: Floats, lat: Floats, height: Floats | None) -> tuple[Points, Integers]:
        """The region belongs to the old position, which is not known yet: guess it, then follow the result.

        Regions disagree at a seam, so a strip a few metres wide has two answers or none. There the guess,
        from the modern position, stands.
        """
        west, south, east, north = self.regions.extent
        refuse(~self.regions.extent.grown(0.01).holds(lon, lat), self._beyond)
        codes = self.regions.locate(np.clip(lon, west, east), np.clip(lat, south, north))
        moved = self.by_zone(codes, lon, lat, height)
        for _ in range(2):
            landed = self.regions.locate(moved[0], moved[1])
            refuse(landed == BEYOND, self._beyond)
            where = np.flatnonzero(landed != codes)
            if where.size == 0:
                break
            codes[where] = landed[where]
            _put(moved, where, self.by_zone(codes[where], *_take((lon, lat, height), where)))
        return moved, codes

    def account(self, codes: Integers, present: Iterable[int], tally: Tally) -> None:
        """Count the points of each zone that may be ``present``, and refuse those that the user does not allow."""
        for code in present:
            zone, where = self.zones[code], codes == code
            if not (count := int(np.count_nonzero(where))):
                continue
            if zone.placement != "inside" and self.outside != "warn":
                datum = self.regions.datum.title
                reason = Message(
                    "is outside the regions of {datum} (outside={outside})", datum=datum, outside=self.outside
                )
                refuse(where, reason, blank=self.outside == "nan", diagnose=False)
            tally.zones[zone] += count
            if zone.placement == "elsewhere":
                tally.notes[_TOOK[zone.region]] += count


def farthest(first: Points, second: Points) -> float:
    """In metres, between longitudes and latitudes."""
    angles = np.hypot((first[0] - second[0]) * np.cos(np.radians(first[1])), (first[1] - second[1]) * _POLAR)
    return float(angles.max()) * METRES_PER_DEGREE


def _take(points: Points, where: Integers) -> Points:
    x, y, z = points
    return x.take(where), y.take(where), None if z is None else z.take(where)


def _put(points: tuple[Floats | None, ...], where: Integers, values: tuple[Floats | None, ...]) -> None:
    for array, new in zip(points, values, strict=True):
        if array is not None:
            array[where] = new
