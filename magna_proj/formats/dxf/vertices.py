"""Entities that are made of vertices, each of which is transformed exactly."""

from collections.abc import Callable, Sequence
from functools import partial

from magna_proj.formats.dxf.movable import Movable, among
from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.rules import Codes, Rule, apply, apply_to_appendices, axes_of
from magna_proj.formats.dxf.similarity import WORLD, Axes, Point, Similarity, flat

_CORNERS = (10, 11, 12, 13)
_WIDTHS = Rule(lengths=(40, 41, 43))
_OF_VERTEX = Rule(lengths=(40, 41), angles=(50,))
_IN_SPACE = 8 | 16 | 64  # a POLYLINE's flags: a 3D line, a grid and a mesh of faces
_OF_FACE, _OF_CORNER = 128, 64  # a VERTEX with the first flag alone lists a face's corners, and has no position

_OF_CONTENT = Rule(
    points=(10, 12, 15, 110),
    spare=(10, 110),
    directions=(11, 13, 14, 111, 112),
    lengths=(16, 26, 40, 41, 43, 44, 140, 142, 143, 144, 145),
    radians=(42, 46),
    formatted=(304,),
)
_OF_LANDING = Rule(points=(10, 12, 13), spare=(10,), directions=(11,), lengths=(40,))
_OF_BREAKS = Rule(points=(11, 12))
_OF_LEADER_STYLE = Rule(lengths=(45,))  # its overall scale, by which its arrow and its landing are multiplied
_LEADER_MARKS = {300: b"CONTEXT_DATA{", 301: b"}", 302: b"LEADER{", 303: b"}", 304: b"LEADER_LINE{", 305: b"}"}
_MATRIX = 47


def _in_the_world(entity: Entity, codes: Codes, rule: Rule | None = None) -> Movable:
    def put(points: list[complex], change: Similarity) -> None:
        _put(entity, codes, points)
        if rule or 210 in entity.codes:
            apply(entity, rule or Rule(), change, axes_of(entity))

    return Movable([point for code in codes for point in entity.points(code)], put, stores_points=True)


def _in_its_plane(entity: Entity, codes: Codes, rule: Rule) -> Movable:
    axes = axes_of(entity)
    points = [axes.to_world(point) for code in codes for point in entity.points(code)]

    def put(points: list[complex], change: Similarity) -> None:
        _put(entity, codes, list(map(axes.to_own, points)))
        apply(entity, rule, change, axes)

    def put_tilted(_: list[complex], change: Similarity) -> None:
        if entity.kind != "LWPOLYLINE":
            apply(entity, rule._replace(own_points=codes), change, axes)
            return
        own = axes.seen(change)  # its vertices have no Z, and share an elevation
        apply(entity, Rule(points=codes), own)
        apply(entity, rule, change, axes)
        entity.put(38, own.level(entity.number(38)), (8, 100, 90, 70, 43, 38))

    return among(points, put_tilted) if points and not axes.side else Movable(points, put, stores_points=True)


def _put(record: Record, codes: Codes, points: list[complex]) -> None:
    rest = iter(points)
    for code in codes:
        record.put_points(code, rest)


def _polyline(entity: Entity) -> Movable:
    is_flat = not entity.flags() & _IN_SPACE
    axes, level = (axes_of(entity), entity.point(10, (0, 0, entity.number(38)))[2]) if is_flat else (WORLD, 0)
    vertices = [vertex for vertex in entity.followers if vertex.flags() & (_OF_FACE | _OF_CORNER) != _OF_FACE]
    points = [axes.to_world((x, y, level or z)) for ((x, y, z),) in (vertex.points(10) for vertex in vertices)]

    def put(points: list[complex], change: Similarity) -> None:
        apply(entity, _WIDTHS, change, axes)
        for vertex, point in zip(vertices, points, strict=True):
            vertex.put_points(10, [axes.to_own(point)])
            if not {40, 41, 50}.isdisjoint(vertex.codes):
                apply(vertex, _OF_VERTEX, change, axes)
            apply_to_appendices(vertex, change._replace(old=flat(axes.to_world(vertex.point(10))), new=point))

    if points and not axes.side:
        return among(points, lambda _, change: _put_tilted_polyline(entity, vertices, axes, change))
    return Movable(points, put, stores_points=True)


def _put_tilted_polyline(entity: Entity, vertices: Sequence[Entity], axes: Axes, change: Similarity) -> None:
    """Its elevation is its own Z, which its vertices may repeat."""
    own = axes.seen(change)
    level = own.level(entity.number(30) or vertices[0].number(30))
    apply(entity, _WIDTHS, change, axes)
    for code, value in ((10, entity.number(10)), (20, entity.number(20)), (30, level)):
        entity.put(code, value, (8, 100, 66, 10, 20, 30))
    for vertex in vertices:
        apply(vertex, _OF_VERTEX._replace(points=(10,)), own)
        vertex.alter(30, lambda z: z and level)
        apply_to_appendices(vertex, change)


def multileader(entity: Entity) -> Movable:
    """Its text or block comes first, so that it is moved from its own spot. Its data for a scale is alike."""
    marks = [
        place
        for code, mark in _LEADER_MARKS.items()
        for place in entity.places(code)
        if entity.tags.word(place) == mark
    ]
    parts = entity.split(marks)
    content = next((part for part in parts if part.codes[0] == 300), parts[0])
    lines = [part for part in parts if part.codes[0] == 304]
    anchor: Point = (content.points(12) or content.points(15) or content.points(10))[0]

    def put(points: list[complex], change: Similarity) -> None:
        axes = Axes.around(content.point(11 if 11 in content.codes else 14, WORLD.normal))
        apply(content, _OF_CONTENT, change, axes)
        _move_matrix(content, change)
        rest = iter(points[1:])
        for part in parts[1:]:
            if rule := {301: _OF_LEADER_STYLE, 302: _OF_LANDING, 304: _OF_BREAKS}.get(part.codes[0]):
                apply(part, rule, change)
        for line in lines:
            line.put_points(10, rest)
        if picture := parts[0].places(310):  # a cached one in the old place, which programs draw anew
            has_size = entity.tags.codes[picture[0] - 1] in (92, 160)
            entity.tags.remove(range(picture[0] - has_size, picture[-1] + 1))

    return Movable([anchor, *(point for line in lines for point in line.points(10))], put, stores_points=True)


def _move_matrix(content: Record, change: Similarity) -> None:
    """A block's placing, by rows: three axes and a position."""
    places, values = content.places(_MATRIX), content.numbers(_MATRIX)
    for column in range(4 if len(places) == 16 else 0):
        old = complex(values[column], values[column + 4])
        new = change(old) if column == 3 else old * change.factor
        content.tags.put(places[column], new.real)
        content.tags.put(places[column + 4], new.imag)


READERS: dict[str, Callable[[Entity], Movable]] = {
    **dict.fromkeys(("POINT", "MESH"), partial(_in_the_world, codes=(10,))),
    **dict.fromkeys(("SOLID", "TRACE"), partial(_in_its_plane, codes=_CORNERS, rule=Rule())),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), multileader),
    **dict.fromkeys(("LINE", "3DLINE"), partial(_in_the_world, codes=(10, 11))),
    "3DFACE": partial(_in_the_world, codes=_CORNERS),
    "SPLINE": partial(_in_the_world, codes=(10, 11), rule=Rule(directions=(12, 13))),
    "LEADER": partial(_in_the_world, codes=(10,), rule=Rule(vectors=(212, 213), directions=(211,), lengths=(40, 41))),
    "MLINE": partial(_in_the_world, codes=(11, 10), rule=Rule(directions=(12, 13), lengths=(40, 41, 42))),
    "LWPOLYLINE": partial(_in_its_plane, codes=(10,), rule=_WIDTHS),
    "POLYLINE": _polyline,
}
