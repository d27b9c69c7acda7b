"""What looks at a drawing: its extents, its saved views and its layouts' viewports."""

import cmath
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.math import Vec2, Vec3

from magna_proj.arrays import Floats
from magna_proj.formats.dxf.similarity import Similarity, flat
from magna_proj.messages import Message

# The attributes of a view's centre, target, direction, twist and height.
_OF_VIEWPORT = ("view_center_point", "view_target_point", "view_direction_vector", "view_twist_angle", "view_height")
_OF_VIEW = ("center", "target", "direction", "view_twist", "height")
_GEOLOCATION = "ACAD_GEOGRAPHICDATA"
ChangeAt = Callable[[complex], Similarity]


def follow(
    document: Any, old: Floats, new: Floats, reach: np.ndarray, change_at: ChangeAt, off_map: float
) -> list[Message]:
    """``old`` and ``new`` are the map's vertices; ``reach`` its other outermost points."""
    middle = change_at(flat(old[np.argmin(np.hypot(*(old[:, :2] - np.median(old[:, :2], axis=0)).T))]))
    size = math.hypot(*np.ptp(old[:, :2], axis=0))
    for layout in document.layouts:
        ports = [] if layout.is_modelspace else layout.query("VIEWPORT")
        for port in (port for port in ports if port.dxf.id != 1):  # the first shows the sheet itself
            _follow(port.dxf, _OF_VIEWPORT, change_at, middle, off_map)
    for view in document.views:
        if not view.dxf.flags & 1:  # of a sheet
            _follow(view.dxf, _OF_VIEW, change_at, middle, off_map)
    low, high = new.min(axis=0), new.max(axis=0)
    for axis, values in enumerate((reach.real, reach.imag)):
        low[axis], high[axis] = values.min(initial=low[axis]), values.max(initial=high[axis])
    set_extents(document, low, high)
    for port in document.viewports.get_config("*Active"):
        is_on_map = abs(_looked_at(port.dxf, _OF_VIEW) - middle.old) < size + port.dxf.height
        is_close = port.dxf.height * abs(middle.factor) < 10 * math.hypot(*(high - low)[:2])
        if not (is_on_map and is_close and _follow(port.dxf, _OF_VIEW, change_at, middle, off_map)):
            look_at(port, low, high)
    _follow_coordinate_systems(document, change_at, off_map)
    return _remove_geolocation(document)


def set_extents(document: Any, low: Floats, high: Floats) -> None:
    model, header = document.modelspace().dxf, document.header
    header["$EXTMIN"], header["$EXTMAX"] = model.extmin, model.extmax = Vec3(low), Vec3(high)
    model.limmin, model.limmax = Vec2(low), Vec2(high)
    if "$VIEWCTR" in header:
        header["$VIEWCTR"] = Vec2((low + high) / 2)
    if not document.viewports.get_config("*Active"):
        document.viewports.new("*Active")


def look_at(port: Any, low: Floats, high: Floats) -> None:
    width, height = (high - low)[:2]
    dxf = port.dxf
    dxf.center, dxf.target, dxf.direction, dxf.view_twist = Vec2((low + high) / 2), Vec3(), Vec3(0, 0, 1), 0
    dxf.height = 1.1 * float(max(height, width / (dxf.aspect_ratio or 1))) or 1


def _looked_at(dxf: Any, names: tuple[str, ...]) -> complex:
    centre, target, _, twist, _ = (getattr(dxf, name) for name in names)
    return flat(target) + flat(centre) * cmath.rect(1, -math.radians(twist))


def _follow(dxf: Any, names: tuple[str, ...], change_at: ChangeAt, middle: Similarity, off_map: float) -> bool:
    """A sheet keeps its scale and its north, unless the drawing is really scaled or turned."""
    centre, target, direction, twist, height = (getattr(dxf, name) for name in names)
    if not Vec3(direction).is_parallel(Vec3(0, 0, 1)) or Vec3(direction).z < 0:
        dxf.set(names[1], middle.vector(target))
        dxf.set(names[2], Similarity(0, 0, middle.factor / abs(middle.factor)).vector(direction))
        return True
    point = _looked_at(dxf, names)
    change = change_at(point)
    if abs(point) < off_map or cmath.isnan(change.factor):
        return False
    if abs(change.degrees) > 2:
        dxf.set(names[3], twist := twist - change.degrees)
    if abs(abs(change.factor) - 1) > 0.01:
        dxf.set(names[4], height * abs(change.factor))
    if abs(flat(target)) > off_map:
        dxf.set(names[1], target := change.vector(target))
    centre = (change.new - flat(target)) * cmath.rect(1, math.radians(twist))
    dxf.set(names[0], Vec2(centre.real, centre.imag))
    return True


def _follow_coordinate_systems(document: Any, change_at: ChangeAt, off_map: float) -> None:
    """The user's own, and the base point, where they are on the map."""

    def moved(origin: Any) -> Any:
        change = change_at(flat(origin)) if abs(flat(origin)) > off_map else None
        return origin if change is None or cmath.isnan(change.factor) else change.vector(origin)

    for name in ("$UCSORG", "$INSBASE"):
        if name in document.header:
            document.header[name] = moved(document.header[name])
    for system in document.ucs:
        system.dxf.origin = moved(system.dxf.origin)


def _remove_geolocation(document: Any) -> list[Message]:
    """AutoCAD's, and Map 3D's."""
    record, removed = document.modelspace().block_record, False
    extension: Any = record.get_extension_dict().dictionary if record.has_extension_dict else {}
    for owner, key in ((extension, _GEOLOCATION), (document.rootdict, "ADE_PROJECTION")):
        if key in owner:
            entity, removed = owner[key], True
            owner.discard(key)
            document.objects.delete_entity(entity)
    return [Message.of("geolocation-removed")] if removed else []
