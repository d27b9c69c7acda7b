"""How each kind of case is computed, through the public interface alone. A group's ``run`` names its function."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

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
    return {axis: (new[axis] - old[axis]) * 3600 for axis in "xy"} | {"west": (old["x"] - new["x"]) * 3600}


def height_change(source: str, target: str, x: float, y: float, **keywords: Any) -> Values:
    """A shift changes a height only on the way to geocentric coordinates."""
    moved = transform(source, f"{target}/xyz", x, y, 0, **keywords)
    return {"dh": transform(f"{target}/xyz", target, **moved)["z"]}


def radii(crs: str, x: float, y: float) -> Values:
    return mp.point(x, y, source=crs).radii


def ellipsoid(crs: str) -> Values:
    figure = mp.crs(crs).ellipsoid
    assert figure
    a, b = figure.semi_major_metre, figure.semi_minor_metre
    e2 = (2 - 1 / figure.inverse_flattening) / figure.inverse_flattening
    return {
        "a": a,
        "b": b,
        "inverse_flattening": figure.inverse_flattening,
        "e2": e2,
        "ep2": e2 / (1 - e2),
        "polar": a * a / b,
    }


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


def indicators(count: int, mean: float, deviation: float) -> Values:
    spread = np.arange(count) ** 4
    distances = mean + deviation * (spread - spread.mean()) / spread.std(ddof=1)
    return vars(mp.accuracy(1000 + distances, 1000, 1000, 1000))


def level(points: list[list[Any]], point: str, *, profile: bool = False) -> Values:
    """The tables before the adjustment are had by taking its corrections back out of its heights."""
    ids, h, undulation, levelled = zip(*([*point, None][:4] for point in points), strict=True)
    result = mp.level(h, undulation, levelled, ids=ids, profile=profile)
    start, end = (0, ids.index(point)) if profile else (ids.index(point), len(ids) - 1)
    corrections = [v for first, _, v in result.residuals if (ids.index(first) < end if profile else first == point)]
    initial = result.heights[end] - sum(corrections)
    difference = initial - (levelled[start] or math.nan)
    before = levelled[0] if end == 1 else result.heights[end - 1] - sum(corrections[:-1])
    return {
        "height": result.heights[ids.index(point)],
        "correction": corrections[-1] if corrections else math.nan,
        "initial": initial,
        "step": initial - before,
        "difference": difference,
        "dh": difference + undulation[end] - undulation[start],
        "dn": h[end] - h[start] - difference,
    }


def tracking(kilometres: float, *, excellent: bool) -> Values:
    return {"minutes": mp.tracking_minutes(kilometres, excellent=excellent)}


def year(date: str) -> Values:
    return {"epoch": mp.decimal_year(date)}


def epoch(x: float, y: float, z: float, vx: float, vy: float, vz: float, **keywords: Any) -> Values:
    return asdict(mp.move_epoch(x, y, z, crs="magna/xyz", velocity=mp.Velocity(x=vx, y=vy, z=vz), **keywords))


def frames(x: float, y: float, z: float, north: float, east: float, **keywords: Any) -> Values:
    return asdict(mp.move_epoch(x, y, z, crs="magna/xyz", velocity=mp.Velocity(north=north, east=east), **keywords))


def parameters(from_frame: str, to_frame: str, epoch: float) -> Values:
    """The seven, in the position-vector convention, from how the ends of the Earth's axes move."""
    radius = 6_370_000
    ends = radius * np.hstack([np.eye(3), -np.eye(3)])
    moved = mp.move_epoch(
        *ends, crs="wgs84/xyz", from_epoch=epoch, to_epoch=epoch, from_frame=from_frame, to_frame=to_frame
    )
    change = np.array([moved.x, moved.y, moved.z]) - ends
    matrix = (change[:, :3] - change[:, 3:]) / (2 * radius)
    turns = np.degrees([matrix[2, 1], matrix[0, 2], matrix[1, 0]]) * 3.6e6
    values = [*change.mean(axis=1), matrix.trace() / 3 * 1e9, *turns, np.linalg.norm(change, axis=0).max()]
    return dict(zip(("t1", "t2", "t3", "d", "r1", "r2", "r3", "largest"), values, strict=True))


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
    utm = mp.utm_zone(x, y)
    return {"zone": utm.number, "band": ord(utm.band) - ord("A") + 1}
