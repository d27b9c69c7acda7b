"""An entity's own geometry, with its curves as lines."""

import cmath
import functools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from ezdxf.entities import LineEdge, PolylinePath
from ezdxf.math import ConstructionEllipse, Vec3
from ezdxf.render import MeshBuilder

from magna_proj.formats.dxf.similarity import flat

OUTLINES = ("LWPOLYLINE", "POLYLINE", "SPLINE", "CIRCLE", "ARC", "ELLIPSE")
"""They are drawn as a line, so one that closes is as much a line as a polygon."""
_MOST_IN_ARC = 1_000_000  # a circle as wide as the Earth takes fewer
_FITTED = 6  # the flags of a polyline that is fitted with a curve
_FRAME = 16  # the flag of a vertex that only steers a spline


def shape_of(entity: Any, kind: str, tolerance: float) -> Any:
    """None for a kind that has no geometry of its own."""
    dxf = entity.dxf
    if kind in ("TEXT", "ATTRIB", "ATTDEF", "INSERT", "SHAPE"):
        aligned = entity.get_placement()[1] if hasattr(entity, "get_placement") else (0, 0)
        point = aligned if flat(aligned) else dxf.insert  # some programs leave the point of alignment at 0, 0
        return shapely.Point(_plain([entity.ocs().to_wcs(point)])[0])
    if kind in ("POINT", "MTEXT"):
        return shapely.Point(_plain([dxf.location if kind == "POINT" else dxf.insert])[0])
    if kind == "MESH":
        return _faces(MeshBuilder.from_mesh(entity))
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return _faces(MeshBuilder.from_polyface(entity))
    if kind in ("HATCH", "MPOLYGON"):
        return _hatch(entity, tolerance)
    points, is_closed = _line(entity, kind, tolerance)
    if len(points) < 2:
        return None
    if kind in OUTLINES:
        return _outline(_plain(points), tolerance, is_closed=is_closed)
    return (shapely.Polygon if is_closed and len(points) > 2 else shapely.LineString)(_plain(points))


def is_curved(entity: Any) -> bool:
    """Whether the lines of its shape stand for a curve."""
    kind = entity.dxftype()
    if kind in ("LWPOLYLINE", "POLYLINE"):
        return bool(entity.has_arc or (kind == "POLYLINE" and entity.dxf.flags & _FITTED))
    if kind in ("HATCH", "MPOLYGON"):
        return any(
            path.has_bulge() if isinstance(path, PolylinePath) else any(not isinstance(e, LineEdge) for e in path.edges)
            for path in entity.paths
        )
    return kind in OUTLINES


def _outline(points: np.ndarray, tolerance: float, *, is_closed: bool) -> Any:
    """A polygon if it is closed or ends on its first vertex, and has something inside."""
    returns = math.dist(points[0, :2], points[-1, :2]) <= tolerance
    if not (returns or is_closed):
        return shapely.LineString(points)
    corners = points[:-1] if returns and not is_closed else points
    if len(corners) > 2 and np.linalg.matrix_rank(corners[:, :2] - corners[0, :2], tolerance / 100) == 2:
        return shapely.Polygon(corners)
    return shapely.LineString(points if returns or len(points) == 2 else np.vstack([points, points[0]]))


def placed(shape: Any, matrix: Any) -> Any:
    """Return a part of a block where ezdxf's matrix puts it."""
    rows = np.array(list(matrix.rows()))
    points = np.nan_to_num(shapely.get_coordinates(shape, include_z=True)) @ rows[:3, :3] + rows[3, :3]
    if points[:, 2].any():
        return shapely.set_coordinates(shapely.force_3d(shape), points)
    return shapely.set_coordinates(shapely.force_2d(shape), points[:, :2])


def _faces(mesh: Any) -> Any:
    return shapely.MultiPolygon([shapely.Polygon(np.array(face)) for face in mesh.faces_as_vertices() if len(face) > 2])


def _hatch(entity: Any, tolerance: float) -> Any:
    offset, z = flat(entity.dxf.offset_vector) if entity.dxftype() == "MPOLYGON" else 0, Vec3(entity.dxf.elevation).z
    loops = ([point + offset for point in _boundary(path, tolerance)] for path in entity.paths)
    rings = (_in_the_world(entity, loop, z) for loop in loops)
    areas = [shapely.make_valid(shapely.Polygon(_plain(ring)), method="structure") for ring in rings if len(ring) > 2]
    return functools.reduce(shapely.symmetric_difference, areas) if areas else None


def _in_the_world(entity: Any, points: Iterable[complex], z: float) -> list[Any]:
    return list(entity.ocs().points_to_wcs(Vec3(point.real, point.imag, z) for point in points))


def _boundary(path: Any, tolerance: float) -> list[complex]:
    """In the hatch's own coordinates. An edge may be stored backwards."""
    if isinstance(path, PolylinePath):
        return list(_with_bulges(path.vertices, True, tolerance))
    ring: list[complex] = []
    for edge in path.edges:
        drawn = [edge.start, edge.end] if isinstance(edge, LineEdge) else _curve(edge, tolerance)
        points = [flat(point) for point in drawn][:: 1 if getattr(edge, "ccw", True) else -1]
        ring += points[::-1] if ring and abs(points[-1] - ring[-1]) < abs(points[0] - ring[-1]) else points
    return ring


def _curve(entity: Any, tolerance: float) -> list[Any]:
    """ezdxf gives no points for some whole ellipses whose parameters start elsewhere than at 0."""
    curve = entity.construction_tool()
    if isinstance(curve, ConstructionEllipse) and math.isclose(abs(curve.end_param - curve.start_param), math.tau):
        curve.start_param, curve.end_param = 0, math.tau
    return list(curve.flattening(tolerance))


def _plain(points: list[Any]) -> np.ndarray:
    """In a drawing, Z is 0 where there is none."""
    values = np.array([tuple(Vec3(point)) for point in points]).reshape(-1, 3)
    if not np.isfinite(values).all():
        raise ValueError(values)
    return values if values[:, 2].any() else values[:, :2]


def _line(entity: Any, kind: str, tolerance: float) -> tuple[list[Any], bool]:
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end], False
    if kind == "ELLIPSE":
        return _curve(entity, tolerance), False
    if kind in ("CIRCLE", "ARC", "SPLINE", "HELIX"):
        return list(entity.flattening(tolerance)), False
    if kind in ("3DFACE", "SOLID", "TRACE"):
        entity.dxf.vtx3 = entity.dxf.get("vtx3", entity.dxf.vtx2)  # a triangle may leave it out
        return list(entity.wcs_vertices()), True
    if kind in ("IMAGE", "WIPEOUT"):
        return list(entity.boundary_path_wcs()), True
    if kind == "LEADER":
        return list(entity.vertices), False
    if kind == "POLYLINE":
        return _polyline(entity, tolerance), entity.is_closed
    if kind == "LWPOLYLINE":
        points = _with_bulges(entity.get_points("xyb"), entity.is_closed, tolerance)
        return _in_the_world(entity, points, entity.dxf.elevation), entity.is_closed
    return [], False


def _polyline(entity: Any, tolerance: float) -> list[Any]:
    """Some programs give each vertex a height without flagging the line as 3D."""
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _FRAME]
    if entity.is_3d_polyline or not drawn:
        return [vertex.location for vertex in drawn]
    if len({vertex.location.z for vertex in drawn}) > 1 and not any(vertex.bulge for vertex in drawn):
        return list(entity.ocs().points_to_wcs(vertex.location for vertex in drawn))
    points = _with_bulges([(*vertex.location.vec2, vertex.bulge) for vertex in drawn], entity.is_closed, tolerance)
    return _in_the_world(entity, points, Vec3(entity.dxf.elevation).z or drawn[0].location.z)


def _with_bulges(corners: list[Any], is_closed: bool, tolerance: float) -> Iterator[complex]:
    """ezdxf's paths stand in for an arc with curves that are 0.03% of its radius off."""
    for number, (x, y, bulge) in enumerate(corners, 1):
        start, end = complex(x, y), complex(*corners[number % len(corners)][:2])
        yield start
        if abs(bulge * (end - start)) > tolerance and (is_closed or number < len(corners)):
            turn = 4 * math.atan(bulge)
            centre = start + (end - start) / (1 - cmath.rect(1, turn))
            count = math.ceil(abs(turn) / math.sqrt(8 * tolerance / abs(start - centre)))
            if count > _MOST_IN_ARC:
                raise OverflowError(count)
            yield from (centre + (start - centre) * cmath.rect(1, turn * n / count) for n in range(1, count))
