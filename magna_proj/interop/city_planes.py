"""Operations from each old city plane, at the plane's own height and in the region of its origin.

The grid holds one height, and 2,550 m moves a result 0.2 m. PROJ takes an operation of a projected CRS only where
its target is the one that is asked for, so each plane has one to every usual target.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.system import System
from magna_proj.transform import steps as text
from magna_proj.transform.options import Options
from magna_proj.transform.shift import Shift
from magna_proj.transform.steps import Steps

Code = tuple[str, str]
"""An authority, and a code of its."""
ESRI_BOGOTA = ("ESRI", "102232")
"""The city's old plane, as ArcGIS imitates it."""
_EVERYWHERE = (9377, 4686, 4326, 3857)
_ZONES = (3114, 3115, 3116, 3117, 3118)
_SWAP = "+proj=axisswap +order=2,1"


class Operation(NamedTuple):
    source: Code
    target: Code
    pipeline: str
    plane: Plane


def operations(systems: Mapping[Code, System], options: Options) -> Iterator[Operation]:
    """The targets are those of the whole country, the plane's own Gauss-Krüger zone, and its twin in MAGNA-SIRGAS."""
    cities = {code: system for code, system in systems.items() if _plane_of(system)}
    by_name = {system.name: code for code, system in cities.items()}
    for code, system in cities.items():
        plane = _plane_of(system)
        if not (plane and system.datum and system.datum.name == "bogota") or (shift := _shift(plane, options)) is None:
            continue
        start = [*_unprojecting(system), *shift]
        zone = min(_ZONES, key=lambda zone: abs(_meridian(zone) - plane.longitude))
        for target in (*_EVERYWHERE, zone):
            yield Operation(code, ("EPSG", str(target)), text.to_text([*start, *_into(target)]), plane)
        if twin_code := by_name.get(f"magna/{(system.name or '').partition('/')[2]}"):
            twin = cities[twin_code]
            pipeline = text.to_text([*start, *text.inverted(_unprojecting(twin))])
            yield Operation(code, twin_code, pipeline, plane)
            if twin.entry and twin.entry.code:
                yield Operation(code, ("EPSG", str(twin.entry.code)), pipeline, plane)


def _plane_of(system: System) -> Plane | None:
    """Return a city plane's numbers. An entry has them without asking PROJ, which thousands would wait for."""
    plane = system.entry.plane if system.entry and system.entry.plane else system.plane
    return plane if plane and plane.city_height is not None else None


def _shift(plane: Plane, options: Options) -> Steps | None:
    """None for a plane outside the country."""
    shift = Shift(regions_of("bogota", options.borders), options.method)
    shift.follow_origin(plane)
    if shift.fixed is None:
        return None
    height = plane.city_height if options.height is None else options.height
    return text.keeping_z(shift.steps(shift.zones[shift.fixed].region), height)


def _unprojecting(system: System) -> Steps:
    """From its own order of axes to radians."""
    plane = system.entry.plane if system.entry and not system.entry.code else None
    if not (plane and system.datum):
        return [*([_SWAP] if system.north_first else []), *text.to_geographic(system)]
    origin = (
        f"+lat_0={plane.latitude!r} +lon_0={plane.longitude!r} +x_0={plane.false_east!r} +y_0={plane.false_north!r}"
    )
    return [f"+inv +proj=col_urban {origin} +h_0={plane.height!r} +ellps={system.datum.ellipsoid.proj}"]


@cache
def _meridian(code: int) -> float:
    plane = resolve(code).plane
    assert plane
    return plane.longitude


@cache
def _into(code: int) -> tuple[str, ...]:
    system = resolve(code)
    return (*text.inverted(text.to_geographic(system)), *([_SWAP] if system.north_first else []))
