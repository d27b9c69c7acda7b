"""Choosing the steps between two CRS."""

import copy
from dataclasses import replace

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.datums import DATUMS, Datum
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.names import Entry
from magna_proj.catalog.old_planes import old_plane
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, DEFAULT_METHOD, methods_of
from magna_proj.catalog.planes import Family
from magna_proj.catalog.system import LOCAL, System
from magna_proj.errors import MagnaError, UsageError
from magna_proj.messages import Message
from magna_proj.transform import steps as text
from magna_proj.transform.affine import Affine, local_plane, runs_forward
from magna_proj.transform.geoid import Geoid
from magna_proj.transform.operation import ChosenByProj, Pipeline
from magna_proj.transform.options import Options
from magna_proj.transform.shift import Shift


def _are_twins(source: Entry | None, target: Entry | None) -> bool:
    """Tell whether they are a Gauss-Krüger zone of MAGNA-SIRGAS and the same zone of MAGNA-SIRGAS 2018."""
    if not (source and target and source.family is Family.GAUSS_KRUGER and source.plane_name == target.plane_name):
        return False
    return {source.datum_name, target.datum_name} == {"magna", "magna2018"}


def _derived_alike(system: System, options: Options) -> System:
    """A derived origin is the one that this very shift carries onto the town's monument."""
    if system.derived_from is None:
        return system
    region = Shift(regions_of("bogota"), DEFAULT_METHOD).region_named(str(options.region))
    if options.borders == "boxes" and region is None:
        return system
    plane = old_plane(system.derived_from, options.borders, region)
    return replace(system, crs=plane.to_crs(DATUMS["bogota"], system.crs.name.rpartition(" / ")[2]))


def _as_local(source: System, target: System, affine: Affine | None) -> System:
    """Data in the very plane that a local grid is tied to is taken to be on that grid."""
    is_on_the_grid = affine and affine.local and not target.is_local and source.same_as(local_plane(affine, target))
    return resolve(LOCAL) if is_on_the_grid else source


def _old_city_height(system: System) -> float | None:
    return system.city_height if system.datum and not system.datum.modern else None


def _height_rule(options: Options, city_height: float | None) -> tuple[float, bool]:
    """Return the height of a point without Z, and whether it is that of every point."""
    if options.height is not None:
        return options.height, True
    control_height = options.affine.mean_height if options.affine else None
    # A fit has absorbed the effect of the one height that it was made at.
    is_absorbed = bool(options.affine and options.affine.source and control_height is None)
    return control_height or city_height or 0.0, is_absorbed


def shifts_with_region(shifts: list[Shift], region: str) -> dict[Shift, str]:
    """The shifts that have this region. Without a datum change the name must still be one of IGAC's."""
    asked = shifts or [Shift(regions_of("bogota"), DEFAULT_METHOD)]
    having = {shift: name for shift in asked if (name := shift.region_named(str(region)))}
    if not having:
        choices = [parameters.name or parameters.region for shift in asked for parameters in shift.sets.values()]
        raise UsageError("unknown region {region!r}: choose from {choices}", region=region, choices=", ".join(choices))
    return having


class Plan:
    """Source, ``first`` to longitude and latitude, ``shifts`` through the modern datums, ``last`` to target."""

    def __init__(self, source: System, target: System, options: Options) -> None:
        self.options = options
        self.given = _as_local(source, target, options.affine), target
        """With a local grid as itself. In ``source`` and ``target`` it is the plane that it is tied to."""
        source = local_plane(options.affine, target) if self.given[0].is_local else source
        target = local_plane(options.affine, source) if target.is_local else target
        self.source, self.target = _derived_alike(source, options), _derived_alike(target, options)
        self.twins = _are_twins(source.entry, target.entry)
        self.geocentric = "geocentric" in (source.kind, target.kind)
        self.direct = source.datum is None and target.datum is None and options.geoid is None
        """Neither datum is ours, so ``first`` is PROJ's whole operation."""
        self.first, self.last = self._ends()
        self.shifts = self._shifts()
        self.geoid = self._geoid()
        self.refine, self.unrefine = self._affine()
        self.city_height = _old_city_height(source) or _old_city_height(target) or None
        self.assumed_height, self.one_height = _height_rule(options, self.city_height)
        """With ``one_height``, Z plays no part in the shift."""
        self.doubts = [*source.doubts, *target.doubts]
        if self.geoid:
            self.doubts.append(Message.of("geoid-alone"))

    @property
    def shown(self) -> tuple[System, System]:
        """The source and the target as the user knows them."""
        source, target = self.given
        return source if source.is_local else self.source, target if target.is_local else self.target

    @property
    def changes_z(self) -> bool:
        return self.geocentric or bool(self.geoid)

    @property
    def is_plain(self) -> bool:
        """Our own projections and at most one exact shift, with Z untouched: what the short cuts can serve."""
        extras = self.changes_z or self.options.affine or self.options.method in APPROXIMATE_METHODS
        return bool(self.source.datum and self.target.datum and len(self.shifts) <= 1 and not extras)

    @property
    def same_position(self) -> bool:
        """Whether the first two coordinates come out as they go in."""
        if self.shifts or self.geocentric or any(isinstance(end, ChosenByProj) for end in (self.first, self.last)):
            return False
        return self.first.steps() == text.inverted(self.last.steps())

    def in_region(self, region: str) -> "Plan":
        """Return a plan with the same ends, whose one shift takes this region for every point."""
        (shift,), plan = self.shifts, copy.copy(self)
        plan.shifts = [Shift(shift.regions, shift.method, inverse=shift.inverse)]
        plan.shifts[0].force(region)
        return plan

    def moves_z(self, shift: Shift) -> bool:
        """A shift changes the ellipsoidal height only on the way from or to geocentric coordinates."""
        near, far = (self.target, self.source) if shift.inverse else (self.source, self.target)
        return near.kind == "geocentric" or (far.kind == "geocentric" and not self.geoid)

    def _ends(self) -> tuple[Pipeline, Pipeline]:
        source, target, hub = self.source, self.target, DATUMS["wgs84"].geographic
        if self.direct:
            return ChosenByProj(source.crs, target.crs, with_height=self.geocentric), Pipeline([])
        if self.twins:
            return Pipeline(text.to_geographic(source)), Pipeline(text.inverted(text.to_geographic(source)))
        first = last = None
        if source.datum is None:
            first = ChosenByProj(source.crs, hub, with_height=self.geocentric)
        if target.datum is None:
            last = ChosenByProj(hub, target.crs, with_height=self.geocentric)
        return (
            first or Pipeline(text.to_geographic(source)),
            last or Pipeline(text.inverted(text.to_geographic(target))),
        )

    def _shifts(self) -> list[Shift]:
        old = [(s, s.datum) for s in (self.source, self.target) if s.datum and not s.datum.modern]
        if len(old) == 2 and regions_of(old[0][1].name).target == regions_of(old[1][1].name).target:
            old = []  # one datum, or La Canoa and PSAD56, which EPSG takes as equal
        shifts = [self._shift(system, datum, inverse=system is not self.source) for system, datum in old]
        method, region = self.options.method, self.options.region
        if shifts and all(shift.method != method for shift in shifts):
            datum = shifts[0].regions.datum
            raise UsageError(
                "{datum} has no {method} method: choose from {names}",
                datum=datum.title,
                method=method,
                names=", ".join(methods_of(datum.name)),
            )
        if region is not None:
            for shift, name in shifts_with_region(shifts, region).items():
                shift.force(name)
        return shifts

    def _shift(self, system: System, datum: Datum, *, inverse: bool) -> Shift:
        method = self.options.method if self.options.method in methods_of(datum.name) else DEFAULT_METHOD
        shift = Shift(
            regions_of(datum.name, self.options.borders), method, inverse=inverse, outside=self.options.outside
        )
        if system.plane and system.city_height is not None:
            shift.follow_origin(system.plane)
        return shift

    def _geoid(self) -> Geoid | None:
        if self.options.geoid is None:
            return None
        sea_level_side = self.target if self.options.z_to == "sea-level" else self.source
        if sea_level_side.kind == "geocentric":
            raise UsageError("{system} is geocentric and has no height above sea level", system=sea_level_side.label)
        if not self.shifts and self.source.datum and not self.source.datum.modern:
            raise UsageError(
                "a geoid is laid out on a modern datum, and both CRS are on {datum}", datum=self.source.datum.title
            )
        return Geoid(self.options.geoid)

    def _affine(self) -> tuple[Pipeline | None, Pipeline | None]:
        affine = self.options.affine
        if affine is None:
            return None, None
        steps = [affine.to_proj()]
        if affine.local and self.given[0].is_local:
            return None, Pipeline(steps)
        if affine.local and self.given[1].is_local:
            return Pipeline(text.inverted(steps)), None
        if affine.local:
            raise MagnaError(
                "the fit starts from a local grid, not from {source}: give --from local", source=self.source.label
            )
        forward = runs_forward(affine, self.source, self.target)
        return (Pipeline(steps), None) if forward else (None, Pipeline(text.inverted(steps)))
