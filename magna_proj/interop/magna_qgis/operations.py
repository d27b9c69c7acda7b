"""Looking up a CRS's datum and a place's region, and joining the generated shifts to QGIS's own projections."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform, QgsGeometry, QgsPointXY

from .packed import FACTS

OLD = QgsCoordinateReferenceSystem(FACTS["old"])
MODERN = QgsCoordinateReferenceSystem(FACTS["modern"])
_SHAPES = [(region, QgsGeometry.fromWkt(text)) for region, text in FACTS["shapes"]]
_EXTENT = QgsGeometry.fromWkt(FACTS["extent"])
_STEPS: dict[tuple[str, str], list[str]] = {}
_NUDGE = 1e-11  # degrees; a point on a seam takes the region to its north or east


def wkt(crs: Any) -> str:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def title(crs: Any) -> str:
    name = re.search(r'CRS\["([^"]*)"', wkt(crs))
    return str(crs.description() or (name[1] if name else ""))


def numbers(crs: Any) -> dict[str, float]:
    """Return the parameters of its projection, by PROJ's names."""
    return {name: float(value) for name, value in re.findall(r"\+(\w+)=(-?[\d.]+)(?=\s|$)", crs.toProj())}


def is_old(crs: Any) -> bool:
    """Tell whether it names Datum Bogotá: as EPSG does, or in another way that this PROJ understands."""
    name = _datum_in(wkt(crs))
    if name.startswith(FACTS["old_name"]):
        return True
    return "bogot" in name.lower() and not has_own_shift(crs) and shifts(crs, MODERN)


def _datum_in(text: str) -> str:
    datum = re.search(r'DATUM\["([^"]*)"', text)
    return datum[1] if datum else ""


def _ellipsoid(crs: Any) -> tuple[float, float]:
    """Return its axis and its inverse flattening."""
    figure = re.search(r'ELLIPSOID\["[^"]*",([\d.]+),([\d.]+)', wkt(crs))
    return (float(figure[1]), float(figure[2])) if figure else (0.0, 0.0)


def _is_on_old_ellipsoid(crs: Any) -> bool:
    return bool(abs(_ellipsoid(crs)[1] - FACTS["old_flattening"]) < 0.2)


def shifts(source: Any, target: Any) -> bool:
    return bool(re.search("helmert|molo|shift|geogoffset", " ".join(steps(source, target))))


def has_own_shift(crs: Any) -> bool:
    """PROJ then takes that, and not the database's."""
    return "BOUNDCRS[" in wkt(crs)


def lacks_datum(crs: Any) -> bool:
    """Tell whether it is on an old ellipsoid, and either QGIS has no shift for it or only a home-made one."""
    if not 0 < _ellipsoid(crs)[1] < FACTS["modern_flattening"] or is_old(crs):
        return False
    return (has_own_shift(crs) and _is_on_old_ellipsoid(crs)) or not shifts(crs, MODERN)


def layer_lacks_datum(layer: Any) -> bool:
    """Where a ``.prj`` calls its datum unknown, a newer QGIS takes any that has its numbers, such as Venezuela's."""
    crs = layer.crs()
    if _is_on_old_ellipsoid(crs) and not is_old(crs) and layer.dataProvider() and crs == layer.dataProvider().crs():
        with contextlib.suppress(OSError, ValueError):
            prj = Path(layer.source().partition("|")[0]).with_suffix(".prj")
            if "unknown" in _datum_in(prj.read_text(encoding="latin-1")).lower():
                return True
    return lacks_datum(crs)


def city_height(crs: Any) -> float | None:
    """Return the height of a city plane. Some imitate one by scaling up a Transverse Mercator, or its ellipsoid."""
    given = numbers(crs)
    scale = given.get("k", 1) * _ellipsoid(crs)[0] / FACTS["old_axis"]
    if "+proj=tmerc" in crs.toProj() and 1 < scale < 1.001:
        return float(round((scale - 1) * FACTS["radius"]))
    return given.get("h_0") if "+proj=col_urban" in crs.toProj() else None


def region_at(longitude: float, latitude: float) -> str | None:
    """Of a position in Datum Bogotá; None outside Colombia."""
    return region_of(QgsGeometry.fromPointXY(QgsPointXY(longitude + _NUDGE, latitude + _NUDGE)), is_point=True)


def region_of(shape: Any, *, is_point: bool = False) -> str | None:
    """None where it is not plainly in one region."""
    for region, area in _SHAPES:
        if area.boundingBox().contains(shape.boundingBox()) and area.contains(shape):
            return str(region)
    if not _EXTENT.contains(shape):
        return None
    distances = [round(area.distance(shape), 12) for _, area in _SHAPES]
    if min(distances) > FACTS["margin"]:
        return str(FACTS["elsewhere"])
    return str(_SHAPES[distances.index(min(distances))][0]) if is_point else None


def plane_region(crs: Any) -> str | None:
    """A whole city plane takes the region of its origin."""
    given = numbers(crs)
    return None if city_height(crs) is None else region_at(given["lon_0"], given["lat_0"])


def steps(source: Any, target: Any) -> list[str]:
    """Return those of the operation that QGIS would take. They are kept, as PROJ takes up to a second to choose."""
    ends = wkt(source), wkt(target)
    if ends not in _STEPS:
        text = next((found.proj for found in QgsDatumTransform.operations(source, target) if found.isAvailable), "")
        _STEPS[ends] = [step.strip() for step in text.replace("+proj=pipeline", "").split("+step ") if step.strip()]
    return _STEPS[ends]


def by_region(region: str, height: float | None) -> list[str]:
    """Return the steps from degrees to degrees. With no height, each point's Z is taken."""
    height = height if FACTS["height"] is None else FACTS["height"]
    shift = FACTS["shifts"][region]
    return [step.format(height=height) for step in shift["at_z" if height is None else "at_height"]]


def by_grid(path: str) -> list[str]:
    """Return the steps from Datum Bogotá, in degrees, whichever way the grid leads."""
    forward = [step.format(grid=path) for step in FACTS["by_grid"]]
    return inverted(forward) if Path(path).name == FACTS["grids"][1] else forward


def between(old: Any, shift: list[str], other: Any) -> list[str]:
    """Return the steps from a CRS on Datum Bogotá to one that is not."""
    return [*steps(old, OLD), *shift, *(FACTS["usual"].get(other.authid()) or steps(MODERN, other))]


def inverted(forward: list[str]) -> list[str]:
    return [step[len("+inv ") :] if step.startswith("+inv ") else f"+inv {step}" for step in reversed(forward)]


def pipeline(in_order: list[str]) -> str:
    return " +step ".join(["+proj=pipeline", *in_order])


def is_in_colombia(box: Any) -> bool:
    return bool(_EXTENT.boundingBox().contains(box))
