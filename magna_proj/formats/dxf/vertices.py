"""Entities that are made of vertices. Each function gives them in world coordinates, and the way to put them back."""

from collections.abc import Callable, Iterator
from typing import Any

from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import Vec2, Vec3

from magna_proj.formats.dxf.similarity import Point, Similarity, between, facing, flat, transform

Put = Callable[[list[Any], Similarity], None]
"""Takes the new vertices, and the similarity at the first for whatever is no vertex."""
Vertices = tuple[list[Point], Put]
_CORNERS = ("vtx0", "vtx1", "vtx2", "vtx3")
_ATTRIBUTES = {"LINE": ("start", "end"), "POINT": ("location",)}


def vertices_of(entity: Any) -> Vertices | None:
    """None for another kind, and for a flat one that is tilted, whose vertices would leave its plane."""
    reader = _READERS.get(entity.dxftype())
    return reader(entity) if reader else None


def _attributes(entity: Any) -> Vertices | None:
    dxf, kind = entity.dxf, entity.DXFTYPE
    side = facing(entity) if kind in ("SOLID", "TRACE") else 1
    if not side:
        return None
    names = _ATTRIBUTES.get(kind) or tuple(name for name in _CORNERS if dxf.hasattr(name))

    def put(points: list[Any], _: Similarity) -> None:
        for name, (x, y, z) in zip(names, points, strict=True):
            dxf.unprotected_set(name, Vec3(side * x, y, side * z))

    return [(side * x, y, side * z) for x, y, z in (getattr(dxf, name) for name in names)], put


def _light_polyline(entity: Any) -> Vertices | None:
    side = facing(entity)
    if not side:
        return None
    values, z = entity.lwpoints.values, side * entity.dxf.elevation

    def put(points: list[Any], change: Similarity) -> None:
        values[:, 0], values[:, 1] = [side * point[0] for point in points], [point[1] for point in points]
        values[:, 2:4] *= abs(change.factor)
        _scale(entity, ("const_width",), change)

    return [(side * x, y, z) for x, y, *_ in values.tolist()], put


def _polyline(entity: Any) -> Vertices | None:
    is_flat = entity.is_2d_polyline
    side = facing(entity) if is_flat else 1
    if not side:
        return None
    vertices = [vertex for vertex in entity.vertices if not (entity.is_poly_face_mesh and vertex.is_face_record)]
    level = side * Vec3(entity.dxf.elevation).z if is_flat else 0

    def put(points: list[Any], change: Similarity) -> None:
        for vertex, (x, y, _) in zip(vertices, points, strict=True):
            vertex.dxf.unprotected_set("location", Vec3(side * x, y, vertex.dxf.location.z))
            _scale(vertex, ("start_width", "end_width"), change)
        _scale(entity, ("default_start_width", "default_end_width"), change)

    return [(side * x, y, level or side * z) for x, y, z in (vertex.dxf.location for vertex in vertices)], put


def _scale(entity: Any, names: tuple[str, ...], change: Similarity) -> None:
    for name in names:
        if width := entity.dxf.get(name):
            entity.dxf.set(name, width * abs(change.factor))


def _listed(*names: str) -> Callable[[Any], Vertices]:
    """For those that keep lists of world coordinates. Their tangents and sizes follow the similarity."""

    def read(entity: Any) -> Vertices:
        lists = [[tuple(point) for point in getattr(entity, name)] for name in names]

        def put(points: list[Any], change: Similarity) -> None:
            transform(entity, change)
            rest = iter(points)
            for name, old in zip(names, lists, strict=True):
                setattr(entity, name, [Vec3(next(rest)) for _ in old])

        return [point for points in lists for point in points], put

    return read


def _multiline(entity: Any) -> Vertices:
    def put(points: list[Any], change: Similarity) -> None:
        entity.transform(change.matrix(abs(change.factor)))
        for vertex, point in zip(entity.vertices, points, strict=True):
            vertex.location = Vec3(point)

    return [tuple(vertex.location) for vertex in entity.vertices], put


def _multileader(entity: Any) -> Vertices:
    """Its text or block comes first, so that it is moved from its own spot."""
    context = entity.context
    lines = [line for leader in context.leaders for line in leader.lines]
    anchor = (context.mtext or context.block).insert if context.mtext or context.block else context.base_point

    def put(points: list[Any], change: Similarity) -> None:
        transform(entity, change)
        rest = iter(points[1:])
        for line in lines:
            line.vertices = [Vec3(next(rest)) for _ in line.vertices]
        entity.proxy_graphic = None

    return [tuple(anchor), *(tuple(vertex) for line in lines for vertex in line.vertices)], put


def _hatch(entity: Any) -> Vertices | None:
    side = facing(entity)
    if not side:
        return None
    z = side * Vec3(entity.dxf.elevation).z

    def put(points: list[Any], change: Similarity) -> None:
        transform(entity, change)
        rest = (complex(side * x, y) for x, y, _ in points)
        for part in _parts(entity):
            _put_part(part, [next(rest) for _ in _points_of(part)])
        if seeds := getattr(entity, "seeds", None):
            moved = (change(complex(side * x, y)) for x, y in seeds)
            entity.seeds = [(side * point.real, point.imag) for point in moved]

    return [(side * point[0], point[1], z) for part in _parts(entity) for point in _points_of(part)], put


def _parts(hatch: Any) -> Iterator[Any]:
    for path in hatch.paths:
        yield from [path] if isinstance(path, PolylinePath) else path.edges


def _points_of(part: Any) -> list[Any]:
    if isinstance(part, PolylinePath):
        return list(part.vertices)
    if isinstance(part, LineEdge):
        return [part.start, part.end]
    if isinstance(part, ArcEdge | EllipseEdge):
        return [part.start_point, part.end_point]
    return [*part.control_points, *part.fit_points]


def _put_part(part: Any, points: list[complex]) -> None:
    vectors = [Vec2(point.real, point.imag) for point in points]
    if isinstance(part, PolylinePath):
        part.vertices = [(*new, old[2]) for new, old in zip(vectors, part.vertices, strict=True)]
    elif isinstance(part, LineEdge):
        part.start, part.end = vectors
    elif isinstance(part, ArcEdge | EllipseEdge):
        rest = between(flat(part.start_point), flat(part.end_point), points[0], points[1], 1)
        part.center = rest.vector(part.center).vec2
        if isinstance(part, EllipseEdge):
            axis = flat(part.major_axis) * rest.factor
            part.major_axis = Vec2(axis.real, axis.imag)
        else:
            part.radius *= abs(rest.factor)
            part.start_angle, part.end_angle = part.start_angle + rest.degrees, part.end_angle + rest.degrees
    else:
        count = len(part.control_points)
        part.control_points, part.fit_points = vectors[:count], vectors[count:]


_READERS: dict[str, Callable[[Any], Vertices | None]] = {
    **dict.fromkeys(("LINE", "POINT", "3DFACE", "SOLID", "TRACE"), _attributes),
    **dict.fromkeys(("HATCH", "MPOLYGON"), _hatch),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), _multileader),
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _listed("control_points", "fit_points"),
    "MESH": _listed("vertices"),
    "LEADER": _listed("vertices"),
    "MLINE": _multiline,
}
