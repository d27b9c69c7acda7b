"""Saying why coordinates were refused in their CRS. Another is named only if it puts the point in its country."""

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog import names, places
from magna_proj.catalog.gateway import in_words, resolve
from magna_proj.catalog.planes import Family
from magna_proj.catalog.plausibility.candidates import Fit, fits
from magna_proj.catalog.plausibility.named_towns import Named, of_municipalities
from magna_proj.catalog.plausibility.sense import LIKELY, TINY, Sense
from magna_proj.catalog.plausibility.slips import likely_slip
from magna_proj.catalog.system import System
from magna_proj.messages import Message, either, kind_of

_MOST_NAMED = 3


def slip_into_country(system: System, x: float, y: float) -> Message | None:
    """Return the slip whose undoing would put a point on land where its CRS is meant for."""
    sense = Sense(system.kind, system)

    def is_right(lon: Floats, lat: Floats) -> Mask:
        return np.asarray(sense.on_the_map(lon, lat) == LIKELY)

    return likely_slip(sense, x, y, is_right, is_sharp=False) if x and y and system.kind != "geocentric" else None


def likely_cause(system: System, x: float, y: float) -> str:
    if x == 0 and y == 0:
        return Message("zeros usually stand for a missing position")
    if TINY.has(x, y) and system.kind != "geographic":
        return _as_degrees(system, x, y)
    if slip := slip_into_country(system, x, y):
        return _said(slip, system, is_tiny=TINY.has(x, y))
    if TINY.has(x, y):
        return Message("check the CRS and the order of the axes")
    if fitting := _fitting(system, x, y):
        return Message("these look like {names}: check the CRS and the zone", names=either(fitting))
    if fitting := _fitting(system, y, x):
        return Message("with the axes swapped these look like {names}: east comes first", names=either(fitting))
    return Message("check the CRS, the zone and the order of the axes (east comes first)")


def _said(slip: Message, system: System, *, is_tiny: bool) -> Message:
    if slip.kind == "slip-swap" and system.kind == "geographic":
        return Message("the axes look swapped: longitude comes first")
    if slip.kind == "slip-swap":
        return Message("the axes look swapped: east comes first")
    if slip.kind in ("slip-decimal", "slip-decimals"):
        return Message("the decimal mark seems misplaced") if is_tiny else Message("the decimal mark seems lost")
    if kind_of(slip.values.get("axis")) == "axis-lon":
        return Message("the longitude has lost its sign: west is negative")
    return (
        Message("its {axis} seems to have the wrong sign", **slip.values)
        if slip.values
        else Message("both signs seem wrong")
    )


def _as_degrees(system: System, x: float, y: float) -> Message:
    datum = system.datum.name if system.datum else "wgs84"
    given, swapped = Sense("geographic", resolve(datum))(np.array([x, y]), np.array([y, x]))
    if given == LIKELY:
        return Message("these look like degrees: try the CRS {datum}", datum=in_words(datum))
    if swapped == LIKELY:
        return Message(
            "these look like degrees with the axes swapped: try the CRS {datum}, longitude first", datum=in_words(datum)
        )
    return Message("these look like degrees, or like a local grid")


def _fitting(system: System, x: float, y: float) -> list[str]:
    """Return the likeliest CRS, each with where it puts the point: one to a place, and on the same datum if it can."""
    point, datum = np.array([[x], [y]]), system.datum
    if datum and datum.country not in ("", "Colombia"):
        others = [resolve(entry.name) for entry in names.entries() if entry.datum == datum and entry.plane]
        return [other.label for other in others if Sense(other.kind, other)(*point)[0] == LIKELY][:_MOST_NAMED]
    by_place: dict[str, str] = {}
    found = _likeliest_fits(system, point)
    for fit in sorted(found, key=lambda fit: fit.system.datum != datum and fit.system.family is not Family.NATIONAL):
        lon, lat = float(fit.lon[0]), float(fit.lat[0])
        name = fit.system.name or str(fit.system.code)
        by_place.setdefault(
            places.nearest_settlement(lon, lat).title, in_words(name) + " (" + places.describe_point(lon, lat) + ")"
        )
    return list(by_place.values())[:_MOST_NAMED]


def _likeliest_fits(system: System, point: Floats) -> list[Fit]:
    """Another plane of the same town, or another UTM zone, would explain it all."""

    def on_land(*towns: Named) -> list[Fit]:
        return [fit for fit in fits(point, towns) if fit.is_on_land and not fit.swapped]

    found, akin = on_land(), []
    if town := _town_of(system):
        akin = [fit for fit in on_land(of_municipalities({town.key})) if _town_of(fit.system) == town]
    elif system.family is Family.UTM:
        akin = [fit for fit in found if fit.system.family is Family.UTM]
    return akin or found


def _town_of(system: System) -> places.Settlement | None:
    plane = system.plane
    return (
        places.nearest_settlement(plane.longitude, plane.latitude) if plane and plane.city_height is not None else None
    )
