"""What looks at a drawing: its extents, its saved views, its layouts' viewports and its user's coordinate systems."""

import cmath
import contextlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.formats.dxf.drawing import FAULTS, Drawing
from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.rules import REALLY_SCALED, REALLY_TURNED
from magna_proj.formats.dxf.similarity import WORLD, Axes, Similarity, flat

_UNSET = 1e20  # the extents of a drawing that was never measured
_R12_VIEW = {1010: (17, 16), 1020: (27, 26), 1030: (37, 36), 1040: (51, 45, 12, 22)}
"""R12 keeps a viewport's view in extended data. These are the codes that later versions give its values, in order."""


class _View(NamedTuple):
    """A record, and the group codes that it uses."""

    record: Record
    centre: int = 12
    target: int = 17
    direction: int = 16
    twist: int = 51
    height: int = 40

    def looked_at(self) -> complex:
        twist = cmath.rect(1, -math.radians(self.record.number(self.twist)))
        return flat(self.record.point(self.target)) + flat(self.record.point(self.centre)) * twist


class Follower(NamedTuple):
    """Moves what is on the map, which is all but what lies within ``off_map`` of 0, 0."""

    change_at: Callable[[complex], Similarity]
    off_map: float

    def follow(self, drawing: Drawing, old: Floats, new: Floats, reach: np.ndarray) -> None:
        """``old`` and ``new`` are the map's vertices; ``reach`` its other outermost points."""
        middle = self.change_at(flat(old[np.argmin(np.hypot(*(old[:, :2] - np.median(old[:, :2], axis=0)).T))]))
        size = math.hypot(*np.ptp(old[:, :2], axis=0))
        x, y = np.append(new[:, 0], reach.real), np.append(new[:, 1], reach.imag)
        low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
        for view in _saved_views(drawing):
            with contextlib.suppress(*FAULTS):
                self._follow_axes(view.record, 110, [(view.record, 111), (view.record, 112)])
                if view.record.word(0) == b"VPORT" and view.record.word(2) == b"*ACTIVE":
                    height = view.record.number(view.height)
                    is_on_map = abs(view.looked_at() - middle.old) < size + height
                    is_close = height * abs(middle.factor) < 10 * abs(high - low)
                    if not (is_on_map and is_close and self._follow_view(view, middle)):
                        _look_at(view.record, low, high)
                else:
                    self._follow_view(view, middle)
        with contextlib.suppress(*FAULTS):
            self._follow_header(drawing.header, low, high)
        with contextlib.suppress(*FAULTS):
            self._follow_records(drawing, low, high)

    def _change_on_map(self, point: complex) -> Similarity | None:
        if abs(point) <= self.off_map:
            return None
        change = self.change_at(point)
        return None if cmath.isnan(change.factor) else change

    def _follow_view(self, view: _View, middle: Similarity) -> bool:
        """A sheet keeps its scale and its north, unless the drawing is really scaled or turned."""
        record, direction = view.record, view.record.point(view.direction, WORLD.normal)
        target, twist = flat(record.point(view.target)), record.number(view.twist)
        if Axes.around(direction) is not WORLD:
            _put(record, view.target, middle(target))
            _put(record, view.direction, flat(direction) * middle.turn)
            _put(record, view.centre, flat(record.point(view.centre)) * abs(middle.factor))
            return True
        if (change := self._change_on_map(view.looked_at())) is None:
            return False
        if abs(change.degrees) > REALLY_TURNED:
            record.put(view.twist, twist := twist - change.degrees)
        if abs(abs(change.factor) - 1) > REALLY_SCALED:
            record.alter(view.height, abs(change.factor).__mul__)
        if abs(target) > self.off_map:
            _put(record, view.target, target := change(target))
        _put(record, view.centre, (change.new - target) * cmath.rect(1, math.radians(twist)))
        return True

    def _follow_axes(self, record: Record, origin: int, directions: list[tuple[Record, int]]) -> None:
        """Axes that were the grid's stay so, and those that were set along something turn with it."""
        if change := self._change_on_map(flat(record.point(origin))):
            record.put_points(origin, [change.new])
            if directions and flat(directions[0][0].point(directions[0][1])) != 1:
                for holder, code in directions:
                    holder.put_points(code, [flat(holder.point(code)) * change.turn])

    def _follow_limits(self, corners: list[tuple[Record, int]], new: tuple[complex, complex]) -> None:
        if any(abs(flat(record.point(code))) > self.off_map for record, code in corners):
            for (record, code), corner in zip(corners, new, strict=False):
                record.put_points(code, [corner])

    def _follow_header(self, header: dict[bytes, Record], low: complex, high: complex) -> None:
        def present(*names: bytes) -> list[tuple[Record, int]]:
            return [(header[name], 10) for name in names if name in header]

        for name, point in {b"$EXTMIN": low, b"$EXTMAX": high, b"$VIEWCTR": (low + high) / 2}.items():
            if name in header:
                _put_extent(header[name], 10, point)
        self._follow_limits(present(b"$LIMMIN", b"$LIMMAX"), (low, high))
        for name, directions in {b"$UCSORG": present(b"$UCSXDIR", b"$UCSYDIR"), b"$INSBASE": []}.items():
            if name in header:
                self._follow_axes(header[name], 10, directions)

    def _follow_records(self, drawing: Drawing, low: complex, high: complex) -> None:
        """The named coordinate systems, and the model's layout, which repeats the header."""
        for system in drawing.rows("UCS"):
            self._follow_axes(system, 10, [(system, 11), (system, 12)])
        for record in (record for record in drawing.objects if record.kind == "LAYOUT"):
            layout = record.part(record.places(100)[-1])
            if layout.word(1) == b"MODEL":
                _put_extent(layout, 14, low)
                _put_extent(layout, 15, high)
                self._follow_limits([(layout, 10), (layout, 11)], (low, high))
                self._follow_axes(layout, 12, [])
                self._follow_axes(layout, 13, [(layout, 16), (layout, 17)])


def _saved_views(drawing: Drawing) -> Iterator[_View]:
    yield from map(_View, drawing.rows("VPORT"))
    for view in drawing.rows("VIEW"):
        with contextlib.suppress(*FAULTS):
            if not view.flags() & 1:  # of a sheet
                yield _View(view, centre=10, target=12, direction=11, twist=50)
    for sheet in drawing.sheets:
        for count, port in enumerate(entity for entity in sheet if entity.kind == "VIEWPORT"):
            with contextlib.suppress(*FAULTS):
                if port.number(69) != 1 and (count or port.number(69)):  # the first shows the sheet itself
                    yield _View(_view_of(port), height=45)


def _view_of(port: Entity) -> Record:
    appendices = port.appendices()
    if 12 in port.codes or appendices is None:
        return port
    extended = appendices[1]
    starts = [place for place in extended.places(1000) if port.tags.word(place) == b"MVIEW"]
    if not starts:
        return port
    view, later = extended.part(starts[0]), {code: iter(codes) for code, codes in _R12_VIEW.items()}
    return Record(port.tags, view.start, [next(later[code], code) if code in later else code for code in view.codes])


def _put(record: Record, code: int, point: complex) -> None:
    if point != flat(record.point(code)):
        record.put(code, point.real)
        record.put(code + 10, point.imag)


def _put_extent(record: Record, code: int, corner: complex) -> None:
    record.put_points(code, [corner])
    record.alter(code + 20, lambda z: 0 if abs(z) >= _UNSET else z)


def _look_at(port: Record, low: complex, high: complex) -> None:
    _put(port, 12, (low + high) / 2)
    for code, value in {17: 0, 27: 0, 37: 0, 16: 0, 26: 0, 36: 1, 51: 0}.items():
        if code in port.codes:
            port.put(code, value)
    port.put(40, height_to_show(high - low, port.number(41)))


def height_to_show(size: complex, aspect_ratio: float) -> float:
    return 1.1 * max(size.imag, size.real / (aspect_ratio or 1)) or 1
