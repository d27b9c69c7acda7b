"""Entities that move rigidly and have all that they show in their own tags: text, curves and images."""

import math
from collections.abc import Callable

from ezdxf.math import Vec3

from magna_proj.formats.dxf.movable import Movable, Put, among
from magna_proj.formats.dxf.records import Entity
from magna_proj.formats.dxf.rules import REALLY_TURNED, RULES, Rule, apply, axes_of
from magna_proj.formats.dxf.similarity import Point, Similarity, flat


def _by(rule: Rule, entity: Entity) -> Put:
    return lambda _, change: apply(entity, rule, change, axes_of(entity))


def _at_a_point(entity: Entity) -> Movable:
    """Text has no reach: where a label ends is no coordinate."""
    rule, axes, point = RULES[entity.kind], axes_of(entity), entity.points(10)[0]
    if entity.kind in ("TEXT", "ATTRIB", "ATTDEF"):
        is_aligned = entity.flags(72) or entity.flags(73 if entity.kind == "TEXT" else 74)
        if is_aligned and flat(entity.point(11)):
            point = entity.point(11)
    anchor = axes.to_world(point) if rule.own_points else point
    return Movable([anchor], _by(rule, entity), stores_points=bool(axes.side))


def _paragraph(entity: Entity) -> Movable:
    """Programs differ on which way it runs if it gives no direction and is mirrored, so a slight turn adds none."""
    rule, axes = RULES[entity.kind], axes_of(entity)

    def put(_: list[complex], change: Similarity) -> None:
        apply(entity, rule, change, axes)
        if {11, 50}.isdisjoint(entity.codes) and abs(change.degrees) > (0 if axes.side == 1 else REALLY_TURNED):
            for code, value in ((11, change.turn.real), (21, change.turn.imag), (31, 0)):
                entity.put(code, value, rule.order)

    return Movable([entity.points(10)[0]], put, stores_points=True)


def _circle(entity: Entity) -> Movable:
    axes, (x, y, z), radius = axes_of(entity), entity.points(10)[0], entity.number(40)
    start, end = (entity.number(50), entity.number(51, 360)) if entity.kind == "ARC" else (0, 0)

    def at(angle: float) -> Point:
        return axes.to_world((x + radius * math.cos(angle), y + radius * math.sin(angle), z))

    return _curve(entity, axes.to_world((x, y, z)), at, math.radians(start), math.radians(end))


def _ellipse(entity: Entity) -> Movable:
    centre, major = Vec3(entity.points(10)[0]), Vec3(entity.point(11))
    minor = Vec3(axes_of(entity).normal).normalize().cross(major) * entity.number(40, 1)

    def at(angle: float) -> Point:
        return tuple(centre + major * math.cos(angle) + minor * math.sin(angle))

    return _curve(entity, centre.xyz, at, entity.number(41), entity.number(42, math.tau))


def _curve(entity: Entity, centre: Point, at: Callable[[float], Point], start: float, end: float) -> Movable:
    rule, turn = RULES[entity.kind], (end - start) % math.tau
    is_whole = min(turn, math.tau - turn) < 1e-9
    points = [at(start + (math.tau if is_whole else turn) * quarter / 4) for quarter in range(5)]
    return Movable(
        [centre] if is_whole else [points[0], points[-1]],
        _by(rule._replace(angles=()) if is_whole else rule, entity),
        [flat(point) for point in points],
        is_arc=not is_whole,
        stored=flat(centre) if axes_of(entity).side else None,
    )


def _image(entity: Entity) -> Movable:
    corner, (columns, rows, _) = Vec3(entity.points(10)[0]), entity.point(13)
    across, up = Vec3(entity.point(11)) * columns, Vec3(entity.point(12)) * rows
    corners = [(corner + across * i + up * j).xyz for i in (0, 1) for j in (0, 1)]
    return among(corners, _by(RULES[entity.kind], entity), flat(corner))


def _helix(entity: Entity) -> Movable:
    """A spline, and then its axis and its radius."""

    def put(_: list[complex], change: Similarity) -> None:
        apply(entity, RULES["HELIX"], change)
        entity.part(entity.places(100)[-1]).alter(40, abs(change.factor).__mul__)

    return among(entity.points(10), put)


READERS: dict[str, Callable[[Entity], Movable]] = {
    **dict.fromkeys(("TEXT", "ATTRIB", "ATTDEF", "SHAPE", "RAY", "XLINE", "LIGHT"), _at_a_point),
    **dict.fromkeys(("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"), _at_a_point),
    **dict.fromkeys(("MTEXT", "TOLERANCE"), _paragraph),
    **dict.fromkeys(("CIRCLE", "ARC"), _circle),
    **dict.fromkeys(("IMAGE", "WIPEOUT"), _image),
    "ELLIPSE": _ellipse,
    "HELIX": _helix,
}
