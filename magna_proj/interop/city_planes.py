"""Operations from each old city plane, at the plane's own height and in the region of its origin.

The grid holds one height, and 2,550 m moves a result 0.2 m. PROJ takes an operation of a projected CRS only where it
leads to the target that is asked for, or meets another that does. So every plane has one to a hub, and the hub has one
to every modern CRS that serves Colombia.
"""

import contextlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.datums import COUNTRIES, DATUMS
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.registry import installed_database
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.transform import steps as text
from magna_proj.transform.options import Options
from magna_proj.transform.shift import Shift
from magna_proj.transform.steps import Steps

Code = tuple[str, str]
"""An authority, and a code of its."""
ESRI_BOGOTA = ("ESRI", "102232")
"""The city's old plane, as ArcGIS imitates it."""
HUB = ("MAGNA", "CITY_HUB")
"""MAGNA-SIRGAS under a code that nobody asks for."""
_SIRGAS = (4170, 4674)  # 1995 and 2000, which EPSG takes as equal to WGS 84
_TARGETS = """
SELECT DISTINCT c.auth_name, c.code FROM projected_crs c
JOIN usage u ON (u.object_table_name, u.object_auth_name, u.object_code) = ('projected_crs', c.auth_name, c.code)
JOIN extent x ON (x.auth_name, x.code) = (u.extent_auth_name, u.extent_code)
WHERE c.auth_name IN ('EPSG', 'ESRI') AND c.geodetic_crs_auth_name = 'EPSG' AND c.geodetic_crs_code IN ({bases})
  AND NOT c.deprecated AND x.east_lon > ? AND x.north_lat > ? AND x.west_lon < ? AND x.south_lat < ? ORDER BY 1, 2
"""
SWAP = "+proj=axisswap +order=2,1"


class Operation(NamedTuple):
    source: Code
    target: Code
    pipeline: str
    plane: Plane | None = None


def operations(systems: Mapping[Code, System], options: Options) -> Iterator[Operation]:
    """Beside the hub, a plane leads straight to its twin in MAGNA-SIRGAS."""
    if any(authority == HUB[0] for authority, _ in systems):
        for target, steps in _targets().items():
            yield Operation(HUB, target, text.to_text([text.TO_RADIANS, *steps]))
    cities = {code: system for code, system in systems.items() if _plane_of(system)}
    by_name = {system.name: code for code, system in cities.items()}
    for code, system in cities.items():
        plane = _plane_of(system)
        if not (plane and system.datum and system.datum.name == "bogota") or (shift := _shift(plane, options)) is None:
            continue
        start = [*_unprojecting(system), *shift]
        ends = {HUB: [text.TO_DEGREES]}
        if code == ESRI_BOGOTA:  # from ESRI's codes PROJ considers no operation of ours, such as the hub's
            ends = {target: steps for target, steps in _targets().items() if target[0] == "EPSG"}
        if twin := by_name.get(f"magna/{(system.name or '').partition('/')[2]}"):
            ends[twin] = text.inverted(_unprojecting(cities[twin]))
        yield from (Operation(code, target, text.to_text([*start, *steps]), plane) for target, steps in ends.items())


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
        return [*([SWAP] if system.north_first else []), *text.to_geographic(system)]
    origin = (
        f"+lat_0={plane.latitude!r} +lon_0={plane.longitude!r} +x_0={plane.false_east!r} +y_0={plane.false_north!r}"
    )
    return [f"+inv +proj=col_urban {origin} +h_0={plane.height!r} +ellps={system.datum.ellipsoid.proj}"]


@cache
def _targets() -> dict[Code, Steps]:
    """Return the steps from radians into each, in its own order of axes."""
    bases = [*(DATUMS[name].geographic_code for name in ("magna", "magna2018", "wgs84")), *_SIRGAS]
    with installed_database() as installed:
        planes = installed.execute(_TARGETS.format(bases=", ".join(map(str, bases))), COUNTRIES["Colombia"]).fetchall()
    targets = {}
    for authority, code in [*(("EPSG", base) for base in bases), *planes]:
        with contextlib.suppress(MagnaError, CRSError):  # PROJ lacks it, or cannot compute it
            system = System(crs=CRS.from_authority(authority, code), datum=None)
            steps = text.inverted(text.to_geographic(system))
            targets[authority, str(code)] = [*steps, *([SWAP] if system.north_first else [])]
    return targets
