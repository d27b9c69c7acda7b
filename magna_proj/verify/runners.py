"""How each kind of case is computed, through the public interface alone."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import pyproj

import magna_proj as mp

Values = dict[str, Any]


def transform(source: str, target: str, x: float, y: float, z: float | None = None, **keywords: Any) -> Values:
    if "affine" in keywords:
        keywords["affine"] = mp.Affine(**keywords["affine"])
    return dict(zip("xyz", mp.Transformer(source, target, **keywords).transform(x, y, z), strict=False))


def change(source: str, target: str, x: float, y: float, **keywords: Any) -> Values:
    moved = transform(source, target, x, y, **keywords)
    return {"x": (moved["x"] - x) * 3600, "y": (moved["y"] - y) * 3600}


def difference(first: list[float], second: list[float], first_crs: str, second_crs: str) -> Values:
    """The change in seconds between the origins of two planes."""
    old = transform(first_crs, first_crs.partition("/")[0], *first)
    new = transform(second_crs, second_crs.partition("/")[0], *second)
    return {axis: (new[axis] - old[axis]) * 3600 for axis in "xy"}


def ellipsoid(crs: str | None = None, code: int | None = None, latitude: float = 0) -> Values:
    figure = pyproj.crs.Ellipsoid.from_epsg(code) if code else mp.crs(crs).ellipsoid
    assert figure
    a, b = figure.semi_major_metre, figure.semi_minor_metre
    e2 = (2 - 1 / figure.inverse_flattening) / figure.inverse_flattening
    w = math.sqrt(1 - e2 * math.sin(math.radians(latitude)) ** 2)
    radii = {"normal": a / w, "meridian": a * (1 - e2) / w**3, "polar": a * a / b}
    return {"a": a, "b": b, "inverse_flattening": figure.inverse_flattening, "e2": e2, "ep2": e2 / (1 - e2)} | radii


def normal_field(crs: str, gm: float, j2: float, omega: float) -> Values:
    """Each of GRS80's physical constants from the other two, by the condition that the ellipsoid is level."""
    figure = ellipsoid(crs)
    e2, ep = figure["e2"], math.sqrt(figure["ep2"])
    q0 = sum((-1) ** (n + 1) * 2 * n * ep ** (2 * n + 1) / ((2 * n + 1) * (2 * n + 3)) for n in range(1, 12))
    spin = 2 / 15 * figure["a"] ** 3 * e2**1.5 / q0
    return {
        "gm": spin * omega**2 / (e2 - 3 * j2),
        "j2": (e2 - spin * omega**2 / gm) / 3,
        "omega": math.sqrt((e2 - 3 * j2) * gm / spin),
    }


def fit(points: list[list[float]], point: int = 1) -> Values:
    north_from, east_from, north_to, east_to = zip(*points, strict=True)
    result = mp.fit_affine(east_from, north_from, east_to, north_to)
    return asdict(result.affine) | dict(zip(("east", "north"), result.residuals[point - 1], strict=True))


def paper(metres: float, scale: float) -> Values:
    return {"millimetres": mp.millimetres_on_paper(metres, scale)}


def level(points: list[list[Any]], point: str, *, profile: bool = False) -> Values:
    ids, h, undulation, levelled = zip(*([*each, None][:4] for each in points), strict=True)
    result = mp.level(h, undulation, levelled, ids=ids, profile=profile)
    residual = next((v for start, end, v in result.residuals if point == (end if profile else start)), math.nan)
    first, row = ids.index(ids[0] if profile else ids[-1]), ids.index(point)
    sign = 1 if profile else -1
    dh, dn = sign * (h[row] - h[first]), sign * (undulation[row] - undulation[first])
    return {"height": result.heights[row], "correction": residual, "dh": dh, "dn": dn, "difference": dh - dn}


def year(date: str) -> Values:
    return {"epoch": mp.decimal_year(date)}


def epoch(x: float, y: float, z: float, vx: float, vy: float, vz: float, **keywords: Any) -> Values:
    return asdict(mp.move_epoch(x, y, z, crs="magna/xyz", velocity=mp.Velocity(x=vx, y=vy, z=vz), **keywords))


def factors(crs: str, x: float, y: float, z: float = 0) -> Values:
    return asdict(mp.point_factors((x, y, z), crs))


def line(crs: str, start: list[float], end: list[float], azimuth: float = 0, distance: float = 0) -> Values:
    measured = mp.measure_line(start, end, crs)
    values = asdict(measured) | {"arc_to_chord": measured.arc_to_chord * 3600}
    values["elevation"] = measured.ellipsoid_distance / measured.ground_distance
    values["combined"] = (mp.point_factors(start, crs).combined + mp.point_factors(end, crs).combined) / 2
    values |= dict(zip(("ground_east", "ground_north"), mp.to_ground(end, start, crs), strict=True))
    return values | dict(zip(("east", "north"), mp.point_reached(start, azimuth, distance, crs), strict=True))


def zone(x: float, y: float) -> Values:
    return {"zone": mp.utm_zone(x, y).number}


RUNNERS: dict[str, Callable[..., Values]] = {
    each.__name__: each
    for each in (
        transform,
        change,
        difference,
        ellipsoid,
        normal_field,
        fit,
        paper,
        level,
        year,
        epoch,
        factors,
        line,
        zone,
    )
}
