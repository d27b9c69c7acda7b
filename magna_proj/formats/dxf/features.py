"""A drawing as layers of points, lines and polygons, with each entity's CAD layer and text."""

import cmath
import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from ezdxf.entities import Dimension, LineEdge, PolylinePath
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3
from ezdxf.render import MeshBuilder

from magna_proj.arrays import Mask
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.dxf.document import Drawing, by_type_and_layer, handling, layer_of
from magna_proj.formats.dxf.patch import off_map_radius
from magna_proj.formats.dxf.similarity import flat
from magna_proj.formats.prj import prj_beside
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.messages import Message, listing

_KINDS = ("points", "lines", "polygons")
_FIELDS = ("layer", "type", "text", "block", "handle")
_COMPOSED = ("INSERT", "MULTILEADER", "MLEADER", "MLINE", "ACAD_TABLE")
_SAGITTA = 0.001  # metres
_DEEPEST = 32
_FRAME = 16  # the flag of a vertex that only steers a spline
_BATCH = 8192


class _Feature(NamedTuple):
    values: tuple[str | None, ...]
    shape: Any
    entity: Any


def dataset(drawing: Drawing, path: Path, reading: Reading) -> Dataset:
    """Return one layer, or one of each kind."""
    tolerance = _SAGITTA / (reading.source.metres_per_unit if reading.source else 1)
    features: list[_Feature] = []
    unread: list[Any] = []
    for entity in drawing.document.modelspace():
        with handling(entity):
            features += _features(entity, _Within(entity.dxf.handle), tolerance, unread)
    losses = [Message.of("entities-unread", names=by_type_and_layer(unread))] if unread else []
    if not features:
        raise NothingToRead(losses[0] if losses else Message("its model space is empty"))
    is_off = _off_the_map(features, reading.source)
    if is_off.any():
        off = (feature.entity for feature in itertools.compress(features, is_off))
        losses.append(Message.of("entities-off-map", names=by_type_and_layer(off)))
        features = list(itertools.compress(features, ~is_off))
    if not (groups := _grouped(features, path.stem, reading)):
        names = listing([*_KINDS, *sorted({str(feature.values[0]) for feature in features})], most=40)
        raise MagnaError("it has nothing in {layer!r}; it has {names}", layer=reading.options.layer, names=names)
    return Dataset([_layer(name, path, group, drawing) for name, group in groups.items()], losses)


def _grouped(features: list[_Feature], whole: str, reading: Reading) -> dict[str, list[_Feature]]:
    """``--layer`` takes a kind, a CAD layer, or ``layer:kind``."""
    wanted = reading.options.layer
    asked = set() if wanted in (None, whole) else set(str(wanted).casefold().split(":"))
    kinds, cad_layers = asked & set(_KINDS), asked - set(_KINDS)
    by_kind = kinds or (reading.written and reading.written.one_kind)
    names = [":".join([*cad_layers, kind if by_kind else whole]) for kind in _KINDS]
    groups: dict[str, list[_Feature]] = {name: [] for name in names}
    all_dimensions = shapely.get_dimensions([feature.shape for feature in features]).tolist()
    for feature, dimensions in zip(features, all_dimensions, strict=True):
        if kinds <= {_KINDS[dimensions]} and cad_layers <= {str(feature.values[0]).casefold()}:
            groups[names[dimensions]].append(feature)
    return {name: group for name, group in groups.items() if group}


def _off_the_map(features: list[_Feature], source: System | None) -> Mask:
    """With no CRS to go by, a title block is what lies within 10 km of 0, 0 while the rest is beyond 50."""
    bounds = np.abs(shapely.bounds([feature.shape for feature in features]))
    away = np.hypot(bounds[:, ::2].max(axis=1), bounds[:, 1::2].max(axis=1))
    radius = off_map_radius(source)
    if source is None and not ((away > 1e4) & (away < 5e4)).any():
        radius = 1e4
    near: Mask = away < radius
    return np.zeros_like(near) if near.all() else near


def _layer(name: str, path: Path, features: list[_Feature], drawing: Drawing) -> Layer:
    def read() -> Iterator[Batch]:
        for start in range(0, len(features), _BATCH):
            part = features[start : start + _BATCH]
            columns = [
                pa.array(column, pa.string()) for column in zip(*(feature.values for feature in part), strict=True)
            ]
            shapes = pa.array(shapely.to_wkb([feature.shape for feature in part], flavor="iso"), pa.large_binary())
            yield Batch(np.arange(len(part)) + start, columns, shapes)

    return Layer(
        name=name,
        count=len(features),
        crs=prj_beside(path),
        remarks=[*drawing.warnings, Message.of("drawing-flattened")],
        schema=pa.schema(dict.fromkeys(_FIELDS, pa.string())),
        read=read,
        tells_parts=False,
    )


class _Within(NamedTuple):
    handle: str
    block: str | None = None
    layer: str = "0"
    """Which a block's parts on layer 0 take."""
    depth: int = 0


def _features(entity: Any, within: _Within, tolerance: float, unread: list[Any]) -> Iterator[_Feature]:
    kind, layer = entity.dxftype(), layer_of(entity)
    layer = within.layer if layer == "0" else layer
    block = entity.dxf.name if kind == "INSERT" else within.block
    if shape := _shape(entity, kind, tolerance):
        values = (layer, kind, _text(entity, kind), block, within.handle)
        yield _Feature(tuple(value and _readable(value) for value in values), shape, entity)
    if kind in _COMPOSED or isinstance(entity, Dimension):
        if within.depth > _DEEPEST:
            raise MagnaError("it is damaged: the block {block} holds itself", block=block)
        for part in _parts(entity, unread):
            yield from _features(part, _Within(within.handle, block, layer, within.depth + 1), tolerance, unread)
    elif not shape:
        unread.append(entity)


def _parts(entity: Any, unread: list[Any]) -> Iterator[Any]:
    if entity.dxftype() != "INSERT":
        yield from entity.virtual_entities()
    elif entity.block() is None or entity.block().block_record.is_xref:
        unread.append(entity)
    else:
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from [
                *copy.virtual_entities(skipped_entity_callback=lambda part, _: unread.append(part)),
                *copy.attribs,
            ]


def _readable(text: str) -> str:
    return str(decode_dxf_unicode(text)).encode(errors="replace").decode()


def _text(entity: Any, kind: str) -> str | None:
    if kind == "INSERT":
        return "; ".join(f"{attrib.dxf.tag}={attrib.plain_text()}" for attrib in entity.attribs) or None
    return entity.plain_text() if hasattr(entity, "plain_text") else None


def _shape(entity: Any, kind: str, tolerance: float) -> Any:
    dxf = entity.dxf
    if kind in ("TEXT", "ATTRIB", "ATTDEF", "INSERT", "SHAPE"):
        point = entity.get_placement()[1] if hasattr(entity, "get_placement") else dxf.insert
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
    return (shapely.Polygon if is_closed and len(points) > 2 else shapely.LineString)(_plain(points))


def _faces(mesh: Any) -> Any:
    return shapely.MultiPolygon([shapely.Polygon(np.array(face)) for face in mesh.faces_as_vertices() if len(face) > 2])


def _hatch(entity: Any, tolerance: float) -> Any:
    rings = (_in_the_world(entity, _boundary(path, tolerance), Vec3(entity.dxf.elevation).z) for path in entity.paths)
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
        drawn = [edge.start, edge.end] if isinstance(edge, LineEdge) else edge.construction_tool().flattening(tolerance)
        points = [flat(point) for point in drawn][:: 1 if getattr(edge, "ccw", True) else -1]
        ring += points[::-1] if ring and abs(points[-1] - ring[-1]) < abs(points[0] - ring[-1]) else points
    return ring


def _plain(points: list[Any]) -> np.ndarray:
    """In a drawing, Z is 0 where there is none."""
    values = np.array([tuple(Vec3(point)) for point in points]).reshape(-1, 3)
    return values if values[:, 2].any() else values[:, :2]


def _line(entity: Any, kind: str, tolerance: float) -> tuple[list[Any], bool]:
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end], False
    if kind in ("CIRCLE", "ARC", "ELLIPSE", "SPLINE", "HELIX"):
        return list(entity.flattening(tolerance)), kind == "CIRCLE"
    if kind in ("3DFACE", "SOLID", "TRACE"):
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
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _FRAME]
    if entity.is_3d_polyline or not drawn:
        return [vertex.location for vertex in drawn]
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
            yield from (centre + (start - centre) * cmath.rect(1, turn * n / count) for n in range(1, count))
