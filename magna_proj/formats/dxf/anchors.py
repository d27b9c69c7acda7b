"""Entities that move rigidly: where each one is, and how it is moved."""

import cmath
import math
from typing import Any, NamedTuple

import ezdxf.path
import numpy as np
from ezdxf.entities import Dimension
from ezdxf.lldxf.types import DXFVertex
from ezdxf.math import Matrix44, Vec3

from magna_proj.formats.dxf.similarity import Point, Similarity, facing, flat, transform
from magna_proj.formats.dxf.vertices import vertices_of

_ANCHORS = {"MTEXT": "insert", "TOLERANCE": "insert", "ACAD_TABLE": "insert", "RAY": "start", "XLINE": "start"}
_ANCHORS |= {"LIGHT": "location", "HELIX": "axis_base_point"}
_IN_OWN_SYSTEM = ("TEXT", "ATTDEF", "ATTRIB", "SHAPE", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE")
_SIZES = {"TEXT": ("height",), "INSERT": ("xscale", "yscale")}
_TILTED = ("LWPOLYLINE", "POLYLINE", "HATCH", "MPOLYGON", "SOLID", "TRACE")
_OF_JOG = ("chord_point", "override_center", "jog_point")
_OF_DIMENSION = ("defpoint", "defpoint2", "defpoint3", "defpoint4", *_OF_JOG)
_MOST_IN_OUTLINE = 64
_SYMBOL = 50  # the size up to which a block is where it is inserted


class Anchored(NamedTuple):
    points: list[Point]
    """Its anchor, or the two ends of an arc. They are transformed exactly."""
    reach: list[complex]
    """Its outermost parts, where moving it rigidly is most wrong."""


class Anchors:
    """``off_map`` is the distance from 0, 0 within which a block's content does not tell where the block is."""

    def __init__(self, off_map: float) -> None:
        self._off_map = off_map
        self._outlines: dict[str, np.ndarray] = {}
        self._sizes: dict[str, float] = {}
        self._picture_owners: dict[str, Any] = {}

    def of(self, entity: Any) -> Anchored | None:
        """None for what cannot be moved."""
        kind, dxf = entity.dxftype(), entity.dxf
        if kind in _IN_OWN_SYSTEM or kind in _ANCHORS:
            return _at_a_point(entity, kind)
        if kind == "INSERT":
            return self._insert(entity)
        if kind in ("CIRCLE", "ARC", "ELLIPSE"):
            return _curve(entity, kind)
        if isinstance(entity, Dimension):
            return self._dimension(entity)
        if kind in ("IMAGE", "WIPEOUT"):
            across, up = dxf.u_pixel * dxf.image_size.x, dxf.v_pixel * dxf.image_size.y
            return _among([dxf.insert + across * i + up * j for i in (0, 1) for j in (0, 1)])
        if kind in _TILTED:
            return _among(ezdxf.path.make_path(entity).control_vertices() or [Vec3()])
        return None

    def _dimension(self, entity: Any) -> Anchored:
        points = [entity.dxf.get(name) for name in _OF_DIMENSION if entity.dxf.hasattr(name)]
        if _is_ordinate(entity) and len(points) > 1:
            del points[0]
        self._own_block(entity)
        return _among(list(filter(None, points)) or [Vec3()])

    def _insert(self, entity: Any) -> Anchored | None:
        """By where its content is, which for a block of map coordinates is far from its own point."""
        block = entity.block()
        if block is not None and block.block_record.is_xref:
            return None
        own = _in_world(entity, entity.dxf.insert)
        if block is not None and block.name in self._sizes and entity.mcount == 1:
            size = self._sizes[block.name] * max(abs(entity.dxf.xscale), abs(entity.dxf.yscale))
            if size < _SYMBOL:
                return Anchored([own], [flat(own) + size])
        placed = self._placed(entity, block)
        if entity.mcount > 1:
            dxf, turn = entity.dxf, cmath.rect(1, math.radians(entity.dxf.rotation))
            across, up = (dxf.column_count - 1) * dxf.column_spacing, (dxf.row_count - 1) * dxf.row_spacing
            steps = [
                flat(_in_world(entity, (z.real, z.imag)))
                for z in np.array([0, across, up * 1j, across + up * 1j]) * turn
            ]
            placed = np.add.outer(placed, steps).ravel()
        far = placed[abs(placed) > self._off_map]
        placed = far if far.size else placed
        if not placed.size:
            return Anchored([own], [])
        reach = placed if placed.size <= 4 else placed[_outermost(placed)]
        centre = complex(reach.real.min() + reach.real.max(), reach.imag.min() + reach.imag.max()) / 2
        is_symbol = abs(placed - flat(own)).max() < _SYMBOL
        return Anchored([own if is_symbol else (centre.real, centre.imag, own[2])], reach.tolist())

    def _placed(self, insert: Any, block: Any) -> np.ndarray:
        if block is None:
            return np.empty(0, complex)
        if block.name not in self._outlines:
            self._outlines[block.name] = np.empty(0, complex)  # for a block that holds itself
            points = np.array([point for entity in block for point in self._points(entity)], complex)
            if points.size > _MOST_IN_OUTLINE:
                far = points[abs(points) > self._off_map]
                picks = [group[_outermost(group)] for group in (points, far) if group.size]
                points = np.concatenate([*picks, points[:: points.size // _MOST_IN_OUTLINE]])
            self._outlines[block.name] = points
            self._sizes[block.name] = float(abs(points - flat(block.base_point)).max(initial=0))
        points, matrix = self._outlines[block.name], insert.matrix44()
        return np.asarray(flat(matrix.origin) + points.real * flat(matrix.ux) + points.imag * flat(matrix.uy))

    def _points(self, entity: Any) -> list[complex]:
        if entity.dxftype() == "INSERT":
            return list(self._placed(entity, entity.block()))
        if vertices := vertices_of(entity):
            return [flat(vertex) for vertex in vertices[0]]
        anchored = None if entity.dxftype() == "ATTDEF" else self.of(entity)
        return [*map(flat, anchored.points), *anchored.reach] if anchored else []

    def _own_block(self, dimension: Any) -> None:
        """Copies of a dimension may share one picture, and each must move its own."""
        block, name = dimension.get_geometry_block(), dimension.dxf.get("geometry")
        if block is not None and self._picture_owners.setdefault(name, dimension) is not dimension:
            copy = dimension.doc.blocks.new_anonymous_block("D")
            for entity in block:
                copy.add_entity(entity.copy())
            dimension.dxf.geometry = copy.name


def _outermost(points: np.ndarray) -> list[int]:
    turns = (points * np.exp(1j * np.pi / 4 * np.arange(8))[:, None]).real
    return list(set(turns.argmax(axis=1).tolist()))


def _in_world(entity: Any, point: Any) -> Point:
    side, (x, y, z) = facing(entity), Vec3(point)
    return (side * x, y, side * z) if side else tuple(entity.ocs().to_wcs(point))


def _among(points: list[Any]) -> Anchored:
    return Anchored([tuple(Vec3.sum(points) / len(points))], [flat(point) for point in points])


def _at_a_point(entity: Any, kind: str) -> Anchored:
    """Text has no reach: where a label ends is no coordinate."""
    dxf = entity.dxf
    if kind in _ANCHORS:
        return Anchored([tuple(Vec3(dxf.get(_ANCHORS[kind], (0, 0))))], [])
    is_aligned = dxf.hasattr("align_point") and (dxf.halign or dxf.valign)
    return Anchored([_in_world(entity, dxf.align_point if is_aligned else dxf.insert)], [])


def _curve(entity: Any, kind: str) -> Anchored:
    dxf = entity.dxf
    if kind == "ELLIPSE":
        turn = (dxf.end_param - dxf.start_param) % math.tau
        centre, is_whole = tuple(dxf.center), min(turn, math.tau - turn) < 1e-9
        points = list(entity.vertices(dxf.start_param + (math.tau if is_whole else turn) * n / 4 for n in range(5)))
    else:
        start, turn = (dxf.start_angle, (dxf.end_angle - dxf.start_angle) % 360) if kind == "ARC" else (0, 0)
        centre, is_whole = _in_world(entity, dxf.center), not turn
        points = list(entity.vertices(start + (turn or 360) * n / 4 for n in range(5)))
    return Anchored([centre] if is_whole else [tuple(points[0]), tuple(points[-1])], [flat(point) for point in points])


def move_rigidly(entity: Any, change: Similarity) -> None:
    dxf, kind = entity.dxf, entity.dxftype()
    if kind in _SIZES and facing(entity) == 1 and entity.xdata is None:  # several times quicker than ezdxf's own way
        dxf.unprotected_set("insert", change.vector(dxf.insert))
        if dxf.hasattr("align_point"):
            dxf.unprotected_set("align_point", change.vector(dxf.align_point))
        dxf.unprotected_set("rotation", (dxf.rotation + change.degrees) % 360)
        for name in _SIZES[kind]:
            dxf.unprotected_set(name, getattr(dxf, name) * abs(change.factor))
    elif kind == "SHAPE":  # which ezdxf fails to transform
        side = facing(entity) or 1
        point = change.vector(_in_world(entity, dxf.insert))
        dxf.insert, dxf.size = Vec3(side * point.x, point.y, side * point.z), dxf.size * abs(change.factor)
        dxf.rotation += side * change.degrees
    elif kind == "INSERT":  # whose attributes move by themselves
        attributes = list(entity.attribs)
        entity.attribs.clear()
        transform(entity, change)
        entity.attribs.extend(attributes)
    elif kind == "ACAD_TABLE":
        _move_table(entity, change)
    elif isinstance(entity, Dimension):
        _move_dimension(entity, change)
    else:
        transform(entity, change)
    if kind == "INSERT" and entity.mcount > 1:
        dxf.row_spacing *= abs(change.factor)
        dxf.column_spacing *= abs(change.factor)


def _move_dimension(entity: Any, change: Similarity) -> None:
    """ezdxf would not turn a picture that has an offset, nor a line whose angle is left at its default."""
    dxf = entity.dxf
    if dxf.hasattr("insert"):
        offset = Matrix44.translate(*entity.ocs().to_wcs(dxf.insert))
        for part in entity.get_geometry_block() or ():
            part.transform(offset)
        dxf.discard("insert")
    if entity.dxftype() == "DIMENSION" and entity.dimtype == 0:
        dxf.angle = dxf.get("angle", 0)
    # Zero here means "as the style says", and no angle.
    unset = [name for name in ("text_rotation", "horizontal_direction") if dxf.get(name) == 0]
    kept = dict.fromkeys(unset, 0)
    if _is_ordinate(entity) and not dxf.defpoint:  # it measures from the plane's own 0, 0
        kept["defpoint"] = dxf.defpoint
    kept |= {name: change.vector(dxf.get(name)) for name in _OF_JOG if dxf.hasattr(name)}
    transform(entity, change)
    for name, value in kept.items():
        dxf.set(name, value)


def _is_ordinate(entity: Any) -> bool:
    return bool(entity.dxftype() == "DIMENSION" and entity.dimtype == 6)


def _move_table(entity: Any, change: Similarity) -> None:
    """ezdxf keeps a table as its tags. Its picture, a block, is turned about its corner."""
    tags = entity.xtags.get_subclass("AcDbBlockReference")
    tags.set_first(DXFVertex(10, change.vector(entity.dxf.insert).xyz))
    for part in entity.doc.blocks.get(entity.get_block_name()) or ():
        transform(part, Similarity(0, 0, change.factor))
