"""The shift between an old datum and the modern ones, region by region."""

from functools import cached_property, partial

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.borders import regions_of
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
_SAMPLE = 500
_TOOK = {"national": Message.of("took-national"), LEFT_TO_PROJ: Message.of("took-proj")}


class Shift:
    """One datum's change by one method, towards the modern datums or, with ``inverse``, back from them."""

    def __init__(self, regions: Regions, method: str, *, inverse: bool = False, outside: str = "warn") -> None:
        self.regions, self.method, self.inverse, self.outside = regions, method, inverse, outside
        self.sets = sets_of(regions.datum.name, method)
        self.zones = list(regions.zones)
        self.fixed: int | None = None
        """The zone code that every point takes, when it is not decided point by point."""
        self.compares = regions.datum.name == "bogota" and regions.borders == "boxes"
        """Whether it counts the points that the sheets would put in another region."""
        self._origin: tuple[Floats, Floats] | None = None
        self._operations: dict[str, Operation] = {}

    def region_named(self, name: str) -> str | None:
        """The region that a name, or the name of its parameter set, stands for."""
        wanted = name.casefold()
        return next((r for r, each in self.sets.items() if wanted in (r.casefold(), each.name.casefold())), None)

    def force(self, region: str) -> None:
        self.zones.append(Zone(region, "inside"))
        self.fixed = self.zones.index(self.zones[-1])
        self.compares = False

    def follow_origin(self, plane: Plane) -> None:
        origin = np.array([plane.longitude]), np.array([plane.latitude])
        code = int(self.regions.locate(*origin)[0])
        if code != BEYOND:
            self.fixed, self._origin = code, origin
            self.compares = self.compares and bool(self.disputed(*origin, np.array([code]))[0])

    @cached_property
    def by_sheets(self) -> "Shift":
        return Shift(regions_of("bogota", "sheets"), self.method)

    def disputed(self, lon: Floats, lat: Floats, codes: Integers) -> Mask:
        """Which old positions, of these zones, the sheets give another region."""
        numbers = self.regions.region_of_zone
        return np.asarray(numbers.take(self.by_sheets.regions.locate(lon, lat)) != numbers.take(codes))

    def compare(self, lon: Floats, lat: Floats, codes: Integers, tally: Tally) -> None:
        """The distance is the greatest in a sample, as it changes slowly from place to place."""
        where = np.arange(lon.size) if self._origin else np.flatnonzero(self.disputed(lon, lat, codes))
        if where.size == 0:
            return
        sample = where[:: 1 + where.size // _SAMPLE]
        tally.dispute(where.size, partial(self._apart, lon[sample], lat[sample], codes[sample]))

    def _apart(self, lon: Floats, lat: Floats, codes: Integers) -> float:
        sheets = self.by_sheets
        theirs = np.broadcast_to(sheets.regions.locate(*(self._origin or (lon, lat))), lon.shape)
        return _farthest(sheets.by_zone(codes, lon, lat, None), sheets.by_zone(np.maximum(theirs, 0), lon, lat, None))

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
            self._refuse_beyond(~self.regions.extent.holds(*(moved[:2] if self.inverse else (lon, lat))))
        elif self.inverse:
            moved, codes = self._back(lon, lat, height)
        else:
            codes = self.regions.locate(lon, lat)
            self._refuse_beyond(codes == BEYOND)
            moved = self.by_zone(codes, lon, lat, height)
        self.account(codes, tally)
        if self.compares:
            self.compare(*(moved[:2] if self.inverse else (lon, lat)), codes, tally)
        if self.method in APPROXIMATE_METHODS:
            tally.departures[self.method] = _farthest(moved, self._reference.by_zone(codes, lon, lat, height))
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
        self._refuse_beyond(~self.regions.extent.grown(0.01).holds(lon, lat))
        codes = self.regions.locate(np.clip(lon, west, east), np.clip(lat, south, north))
        moved = self.by_zone(codes, lon, lat, height)
        for _ in range(2):
            landed = self.regions.locate(moved[0], moved[1])
            self._refuse_beyond(landed == BEYOND)
            where = np.flatnonzero(landed != codes)
            if where.size == 0:
                break
            codes[where] = landed[where]
            _put(moved, where, self.by_zone(codes[where], *_take((lon, lat, height), where)))
        return moved, codes

    def _refuse_beyond(self, where: Mask) -> None:
        datum = self.regions.datum
        refuse(
            where,
            Message(
                "is outside {country}, where {datum} has no shift",
                country=datum.country or Message("the world"),
                datum=datum.title,
            ),
        )

    def account(self, codes: Integers, tally: Tally) -> None:
        for code, count in enumerate(np.bincount(codes).tolist()):
            zone = self.zones[code]
            if not count:
                continue
            if zone.placement != "inside" and self.outside != "warn":
                reason = Message(
                    "is outside the regions of {datum} (outside={outside})",
                    datum=self.regions.datum.title,
                    outside=self.outside,
                )
                refuse(codes == code, reason, blank=self.outside == "nan", diagnose=False)
            tally.zones[zone] += count
            if zone.placement == "elsewhere":
                tally.notes[_TOOK[zone.region]] += count


def _farthest(first: Points, second: Points) -> float:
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
