"""One point in every system that matters where it is."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Unpack

import numpy as np

from magna_proj.arrays import Floats, as_number
from magna_proj.catalog import models, names, places, town_names, towns
from magna_proj.catalog.angles import format_angle
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.planes import Family
from magna_proj.catalog.plausibility.reach import APART
from magna_proj.catalog.system import System
from magna_proj.catalog.zones import NATIONAL
from magna_proj.errors import CoordinateError, MagnaError, UsageError, warn
from magna_proj.jobs.command import command_line
from magna_proj.jobs.files import check_report, files_among
from magna_proj.jobs.layout import Block, Facts, Table
from magna_proj.jobs.papers import Paper, Section, sections, write_report
from magna_proj.jobs.survey.velocities import read_velocities
from magna_proj.messages import Message, joined
from magna_proj.storage import PathLike, as_path
from magna_proj.survey.ground import Grid, radii
from magna_proj.survey.utm import utm_zone
from magna_proj.survey.velocities import local_axes
from magna_proj.transform.fit_checks import old_twin
from magna_proj.transform.job import Job, undulations
from magna_proj.transform.operation import Points
from magna_proj.transform.options import DEFAULTS, Keywords, Options


@dataclass(frozen=True, kw_only=True)
class Position:
    crs: str
    coordinates: dict[str, float]
    """By axis."""
    dms: dict[str, str] | None = None
    scale: float | None = None
    combined: float | None = None
    """Grid over ground, at the point's height."""
    convergence: float | None = None
    """Degrees, positive where grid north is east of true north."""


@dataclass(kw_only=True)
class Datasheet:
    source: str
    lon: float
    lat: float
    """On a modern datum."""
    height: float | None
    place: Message
    region: str | None = None
    positions: list[Position] = field(default_factory=list)
    radii: dict[str, float] = field(default_factory=dict)
    """Of curvature of the source's ellipsoid, in metres: ``meridian``, ``normal`` and ``mean``."""
    undulations: dict[str, float] = field(default_factory=dict)
    """By stored geoid."""
    velocities: dict[str, dict[str, float]] = field(default_factory=dict)
    """By stored model, east and north in metres a year."""
    notes: list[Message] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, with each position as a dictionary too."""
        return asdict(self)


def facts(sheet: Datasheet) -> list[tuple[str, str]]:
    """Return all but its positions, as labels and texts."""
    lines: list[tuple[str, str]] = [(Message("Place"), sheet.place)]
    if sheet.region:
        lines.append((Message("Region"), sheet.region))
    if sheet.height is not None:
        lines.append((Message("Height"), Message("{height:.3f} m above the ellipsoid", height=sheet.height)))
    radii = Message("{meridian:.3f} m in the meridian, {normal:.3f} m across it, {mean:.3f} m mean", **sheet.radii)
    lines.append((Message("Radii"), radii))
    lines += [(Message("Undulation"), f"{metres:.3f} m ({name})") for name, metres in sheet.undulations.items()]
    for name, velocity in sheet.velocities.items():
        text = Message("{east:+.4f} east, {north:+.4f} north, in m/year ({name})", name=name, **velocity)
        lines.append((Message("Velocity"), text))
    return lines + [(Message("Note"), note) for note in sheet.notes]


def blocks(sheet: Datasheet) -> list[Block]:
    """Lay it out for reading."""
    angles = [[place.crs, *texts(place), *place.dms.values()] for place in sheet.positions if place.dms]
    planes = [
        [place.crs, *place.coordinates.values(), f"{place.scale:.9f}", f"{place.combined:.9f}", format_angle(turn)]
        for place in sheet.positions
        if (turn := place.convergence) is not None
    ]
    factors = Message("scale"), Message("combined"), Message("convergence")
    laid_out: list[Block] = [
        Facts(facts(sheet)),
        "",
        Table([Message("system"), Message("longitude"), Message("latitude"), "", ""], angles),
        "",
        Table([Message("system"), Message("east"), Message("north"), *factors], planes, 3),
    ]
    for place in sheet.positions:
        if not place.dms and place.convergence is None:
            pairs = zip(place.coordinates, texts(place), strict=True)
            laid_out += ["", joined("  ", [place.crs, *map(" ".join, pairs)])]
    return laid_out


def texts(position: Position) -> list[str]:
    decimals = 9 if position.dms else 3
    return [f"{value:.{decimals}f}" for value in position.coordinates.values()]


def point(
    x: float,
    y: float,
    z: float | None = None,
    *,
    source: CRSLike,
    report: PathLike | None = None,
    overwrite: bool = False,
    **keywords: Unpack[Keywords],
) -> Datasheet:
    """Return the datasheet of one point: its coordinates in every system that matters where it is.

    Parameters
    ----------
    x, y : float
        East and north, longitude and latitude, or geocentric X and Y, in the units of `source`: metres or degrees.
    z : float, optional
        The ellipsoidal height or geocentric Z, in metres. By default it is the keyword `height`, or else unknown.
    source : CRS-like
        The CRS of the point, in any form that `crs` takes.
    report : str or path, optional
        A file in which to save the datasheet: a page to print with the extension ".html", and otherwise JSON.
    overwrite : bool, default False
        Whether to replace an existing report.
    **keywords
        Those of `Transformer` that choose the datum shift: `method`, `region`, `borders` and `height`. It refuses
        `affine`, `outside`, `geoid`, `z_to`, `fast` and `threads`.

    Returns
    -------
    Datasheet
        A record with these fields, which its ``to_dict()`` gives as a dictionary.

        source : str
            The name of the point's CRS.
        lon, lat : float
            Longitude and latitude on a modern datum, in degrees.
        height : float or None
            The ellipsoidal height, in metres. It is None where it is unknown.
        place : str
            Where the point is, in words, such as "near Bogotá".
        region : str or None
            The region whose datum shift applies, such as "VIII". It is None where no shift applies.
        positions : list of Position
            The point in each system. In Colombia those are longitude and latitude and its Gauss-Krüger zone in both
            datums, Origen Nacional, UTM, its town's planes and geocentric coordinates. Each has these fields.

            crs : str
                The name of the system.
            coordinates : dict of str to float
                "lon" and "lat" in degrees, "east" and "north" in metres, or "x", "y" and "z" in metres. A `source` in
                other units keeps them.
            dms : dict of str to str, or None
                "lon" and "lat" in degrees, minutes and seconds, where the system has angles.
            scale, combined : float or None
                On a plane, a grid length over that on the ellipsoid, and over that on the ground at the point's height.
            convergence : float or None
                On a plane, in degrees, positive where grid north is east of true north.
        radii : dict of str to float
            The "meridian", "normal" and "mean" radii of curvature of the source's ellipsoid, in metres.
        undulations : dict of str to float
            By each stored geoid that reaches the point, its height above the ellipsoid, in metres.
        velocities : dict of str to dict
            By each stored velocity model that reaches the point, "east" and "north", in m/year.
        notes : list of str
            Remarks, such as that IGAC's two maps of the regions disagree there.

    Raises
    ------
    MagnaError
        If a coordinate is not one number, `x` or `y` is NaN, the CRS is unknown, a keyword is refused or has a wrong
        value, or the point cannot be transformed.

    Warns
    -----
    MagnaWarning
        If the height is unknown: the geocentric coordinates and the combined factors are then at 0 m. Also for what
        `Transformer` warns of.

    Examples
    --------
    >>> import magna_proj as mp
    >>> sheet = mp.point(1_000_000, 1_000_000, 2600, source="magna/gk-bogota")
    >>> sheet.region, [position.crs for position in sheet.positions[:3]]
    ('VIII', ['magna', 'bogota', 'origen-nacional'])
    >>> print("{east:.3f} {north:.3f}".format(**sheet.positions[2].coordinates))
    4880524.178 2065965.443
    """
    system = resolve(source)
    if unknown := sorted(keywords.keys() - {"method", "region", "borders", "height"}):
        raise UsageError("a datasheet takes no {name}", name=unknown[0])
    options, given = Options.of(keywords), _as_arrays(x, y, z)
    to_modern = Job(system, "wgs84", options if system.datum and not system.datum.modern else DEFAULTS)
    lon, lat, ellipsoidal, *_ = to_modern.run(*given)
    height = options.height if ellipsoidal is None else float(ellipsoidal[0])
    if z is None and height is not None:
        given = given[0], given[1], np.array([height])
    targets = dict.fromkeys([*_systems(system, lon, lat), system.name or system])
    reached = list(_reached(system, given, map(resolve, targets), options))
    warnings = _warnings(to_modern, [job for job, _ in reached], height)
    sheet = Datasheet(
        source=system.named,
        lon=float(lon[0]),
        lat=float(lat[0]),
        height=height,
        place=places.describe_point(float(lon[0]), float(lat[0])),
        region=_region(to_modern, options, lon, lat, has_bogota=any(job.target.name == "bogota" for job, _ in reached)),
        positions=[_position(job.target, result, height or 0) for job, result in reached],
        radii=_radii(system, given),
        undulations=dict(_undulations(lon, lat)),
        velocities=dict(_velocities(lon, lat)),
        notes=[note for job, _ in reached if job.target.name in ("magna", "bogota") for note in job.disputes()],
    )
    warn(warnings)
    if report is not None:
        saved, typed = as_path(report, "report"), [repr(float(value)) for value in (x, y, z) if value is not None]
        check_report(saved, files_among(source), [], overwrite=overwrite)
        shifts = [job for job, _ in reached if job.plan.shifts and job.target.kind == "geographic"][:1]
        command = command_line("point", typed, {"source": source, **keywords})
        paper = partial(_paper, sheet, system, shifts, warnings, command)
        write_report(saved, paper, sheet.to_dict(), warnings, overwrite=overwrite)
    return sheet


def _paper(sheet: Datasheet, source: System, shifts: list[Job], warnings: list[Message], command: str) -> Paper:
    from magna_proj.jobs.papers.maps import sketch_maps
    from magna_proj.jobs.plots.sketch import Figure

    spot, borders = np.array([(sheet.lon, sheet.lat)]), shifts[0].plan.options.borders if shifts else None
    parts = [
        Section(Message("Results"), [Facts([(Message("Given in"), source.title)]), *blocks(sheet)]),
        sections.warnings(warnings),
        Section(Message("Where it lands"), sketch_maps(Figure([], [], spot), borders)),
        *([sections.method(shifts)] if shifts else []),
        sections.commands([command]),
    ]
    return Paper(Message("Datasheet of a point"), parts)


def _as_arrays(x: float, y: float, z: float | None) -> Points:
    east, north = np.array([[as_number(x, "x")], [as_number(y, "y")]])
    if np.isnan(east + north):
        raise MagnaError("x and y must be numbers, not NaN")
    return east, north, None if z is None else np.array([as_number(z, "z")])


def _reached(
    source: System, given: Points, targets: Iterable[System], options: Options
) -> Iterator[tuple[Job, Points]]:
    for target in targets:
        with contextlib.suppress(CoordinateError):  # a plane that does not reach it
            job = Job(source, target, options)
            yield job, job.run(*given)[:3]


def _warnings(to_modern: Job, jobs: list[Job], height: float | None) -> list[Message]:
    """That a plane which was not asked for is far from the point is no news."""
    warnings = to_modern.warnings()
    for job in jobs:
        no_news = ("twin-unlikely",) if job.target.kind == "geographic" else ("twin-unlikely", "some-of")
        warnings += [warning for warning in job.warnings() if warning.kind not in no_news]
    if height is None:
        warnings.append(Message.of("height-taken-zero"))
    return list(dict.fromkeys(warnings))


def _systems(source: System, lon: Floats, lat: Floats) -> Iterator[str]:
    """Yield the names of the systems that matter at a point."""
    zone = utm_zone(lon[0], float(np.clip(lat[0], -80, 84))).plane
    is_by_a_town = places.nearest(lon, lat)[1][0] <= APART
    if source.datum and source.datum.country == "Venezuela":
        yield from ("regven", "la-canoa", f"regven/{zone}", f"la-canoa/{zone}", "regven/xyz")
    elif places.ground(lon, lat)[0] == Ground.ABROAD and not is_by_a_town:
        yield from ("wgs84", f"wgs84/{zone}", "wgs84/xyz")
    else:
        gauss = _nearest_zone(lon[0])
        yield from ("magna", "bogota", NATIONAL, f"magna/{gauss}", f"bogota/{gauss}", f"magna/{zone}")
        if is_by_a_town:
            yield from _city_planes(lon[0], lat[0])
        yield "magna/xyz"


def _nearest_zone(longitude: float) -> str:
    distances = {
        entry.plane_name: abs(entry.plane.longitude - longitude)
        for entry in names.national_planes()
        if entry.plane and (entry.datum_name, entry.family) == ("magna", Family.GAUSS_KRUGER)
    }
    return min(distances, key=distances.__getitem__)


def _city_planes(longitude: float, latitude: float) -> Iterator[str]:
    town = places.nearest_settlement(longitude, latitude)
    own = [origin for origin in towns.origins() if origin.town.code == town.code]
    distinct = {origin.plane: origin for origin in [origin for origin in own if origin.place == town.place] or own}
    for origin in distinct.values():
        modern = resolve(origin.epsg or f"magna/city-{town_names.name_of(origin)}")
        yield modern.label
        if old := old_twin(modern):
            yield old.label


def _position(system: System, result: tuple[Any, ...], height: float) -> Position:
    coordinates = {axis: float(values[0]) for axis, values in zip(system.axes, result, strict=False)}
    if system.kind == "geographic":
        dms = {
            "lon": format_angle(coordinates["lon"], "longitude"),
            "lat": format_angle(coordinates["lat"], "latitude"),
        }
        return Position(crs=system.named, coordinates=coordinates, dms=dms)
    if system.plane is None or not system.in_metres:
        return Position(crs=system.named, coordinates=coordinates)
    grid = Grid(system, "meridian")
    lon, lat = grid.lonlat(result[0], result[1])
    scale, convergence = (float(values[0]) for values in grid.scale_and_convergence(lon, lat))
    combined = scale / (1 + height / float(grid.radius(lat)[0]))
    return Position(crs=system.named, coordinates=coordinates, scale=scale, combined=combined, convergence=convergence)


def _region(to_modern: Job, options: Options, lon: Floats, lat: Floats, *, has_bogota: bool) -> str | None:
    job = to_modern
    if has_bogota and not to_modern.plan.shifts:
        job = Job("magna", "bogota", options)
        job.run(lon, lat)
    return next(iter(job.tally.regions()), None)


def _radii(source: System, given: Points) -> dict[str, float]:
    own = resolve(source.datum.name if source.datum else "wgs84")
    geod = own.crs.get_geod()
    assert geod
    meridian, normal = map(float, radii(geod, float(Job(source, own).run(*given).y[0])))
    return {"meridian": meridian, "normal": normal, "mean": math.sqrt(meridian * normal)}


def _undulations(lon: Floats, lat: Floats) -> Iterator[tuple[str, float]]:
    """By the stored geoids that reach the point."""
    for name, path in models.stored("geoid").items():
        with contextlib.suppress(CoordinateError):
            yield name, float(undulations("wgs84", lon, lat, path)[0][0])


def _velocities(lon: Floats, lat: Floats) -> Iterator[tuple[str, dict[str, float]]]:
    for name, path in models.stored("velocities").items():
        with contextlib.suppress(CoordinateError):
            east, north, _ = local_axes(lon, lat)[..., 0] @ read_velocities(path).at(lon, lat)[:, 0]
            yield name, {"east": float(east), "north": float(north)}
