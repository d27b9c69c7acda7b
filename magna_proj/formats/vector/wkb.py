"""Finding the vertices in well-known binary, arcs and M values included, without building geometries."""

import contextlib
import itertools
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.errors import CoordinateError
from magna_proj.formats.vector.vertices import NO_Z, Bytes, Runs, view
from magna_proj.messages import Message

DEEPEST = 32
KINDS = {
    1: "Point", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon",
    7: "GeometryCollection", 8: "CircularString", 9: "CompoundCurve", 10: "CurvePolygon", 11: "MultiCurve",
    12: "MultiSurface", 15: "PolyhedralSurface", 16: "TIN", 17: "Triangle",
}  # fmt: skip
_POINT, _LINE, _RINGS, _PARTS = range(1, 5)
_SHAPES = np.zeros(1000, dtype=np.int8)
_SHAPES[list(KINDS)] = _PARTS
_SHAPES[[1, 2, 8, 3, 17]] = _POINT, _LINE, _LINE, _RINGS, _RINGS


class Scan(NamedTuple):
    runs: Runs
    kind: Integers
    """For each feature, a key of ``KINDS``; 0 for no geometry."""
    has_z: Mask
    has_m: Mask
    has_arcs: Mask
    beyond_shapely: Mask
    arc_runs: Mask
    """The runs that are chains of arcs."""


class Geometries:
    """An Arrow array of WKB with a buffer of its own, which can be changed in place."""

    def __init__(self, array: pa.Array) -> None:
        array.validate(full=True)
        array = array.cast(pa.large_binary())
        offsets = np.frombuffer(array.buffers()[1], np.int64)[array.offset : array.offset + len(array) + 1]
        self.data: Bytes = np.frombuffer(array.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]].copy()
        self.offsets = offsets - offsets[0]
        self.present = array.is_valid().to_numpy(zero_copy_only=False) & (np.diff(self.offsets) > 0)

    def to_arrow(self) -> pa.Array:
        buffers = [np.packbits(self.present, bitorder="little"), self.offsets, self.data]
        return pa.Array.from_buffers(pa.large_binary(), self.present.size, [pa.py_buffer(buffer) for buffer in buffers])

    def scan(self) -> Scan:
        return _Scanner(self).scan()

    def has_vertices(self, scan: Scan) -> Mask:
        filled = ~np.isnan(view(self.data, "<f8")[scan.runs.offset[scan.runs.size > 0]])
        has_any = np.zeros(self.present.size, bool)
        has_any[scan.runs.feature[scan.runs.size > 0][filled]] = True
        return has_any


class _Scanner:
    """Reads all geometries in step: each turn takes the next header or ring of every unfinished one."""

    def __init__(self, geometries: Geometries) -> None:
        count = geometries.present.size
        self.data = np.concatenate([geometries.data, np.zeros(16, np.uint8)])
        self.words = view(self.data, "<u4")
        self.cursor, self.end = geometries.offsets[:-1].copy(), geometries.offsets[1:]
        self.active = np.flatnonzero(geometries.present)
        self.rings, self.depth, self.kind = (np.zeros(count, np.int64) for _ in range(3))
        self.parts = np.zeros((DEEPEST + 2, count), np.int32)
        """At each depth, the geometries still to read."""
        self.parts[0] = 1
        self.z, self.m, self.has_z, self.has_m, self.has_arcs, self.exotic = (np.zeros(count, bool) for _ in range(6))
        self.runs: list[tuple[Integers, ...]] = [(self.active[:0],) * 5]
        self.arc_offsets = [self.active[:0]]

    def scan(self) -> Scan:
        while self.active.size:
            in_polygon = self.rings[self.active] > 0
            rings = self.active[in_polygon]
            self._headers(self.active[~in_polygon])
            self.rings[rings] -= 1
            self._vertices(rings, self._word(rings))
            self._check(self.active, self.cursor[self.active] > self.end[self.active], Message("is cut short"))
            self._close_finished()
        feature, size, offset, stride, z_offset = map(np.concatenate, zip(*self.runs, strict=True))
        order = np.argsort(offset, kind="stable")
        runs = Runs(*(column[order] for column in (feature, size, offset, stride, z_offset, stride)))
        arc_runs = np.isin(runs.offset, np.concatenate(self.arc_offsets))
        return Scan(runs, self.kind, self.has_z, self.has_m, self.has_arcs, self.exotic, arc_runs)

    def _word(self, where: Integers) -> Integers:
        values: Integers = self.words[self.cursor[where]].astype(np.int64)
        self.cursor[where] += 4
        return values

    def _check(self, where: Integers, faulty: Mask, reason: str) -> None:
        if faulty.any():
            raise CoordinateError(Message("has a geometry that {reason}", reason=reason), int(where[faulty.argmax()]))

    def _headers(self, where: Integers) -> None:
        if where.size == 0:
            return
        self._check(where, self.data[self.cursor[where]] != 1, Message("is damaged, or mixes byte orders"))
        self.cursor[where] += 1
        code = self._word(where)
        dimensions, kind = np.divmod(code & 0x0FFFFFFF, 1000)  # ISO; the top bits are the older flags
        shape = _SHAPES[kind]
        self._check(where, (shape == 0) | (dimensions > 3) | (code & 1 << 29 > 0), Message("is of an unknown type"))
        self.z[where] = (dimensions % 2 == 1) | (code & 1 << 31 > 0)
        self.m[where] = (dimensions >= 2) | (code & 1 << 30 > 0)
        self.has_z[where] |= self.z[where]
        self.has_m[where] |= self.m[where]
        self.has_arcs[where] |= kind == 8
        self.arc_offsets.append(self.cursor[where[kind == 8]] + 4)
        self.exotic[where] |= kind > 7
        self.kind[where] = np.where(self.depth[where] == 0, kind, self.kind[where])
        self.parts[self.depth[where], where] -= 1
        points, lines, polygons, collections = (where[shape == kind] for kind in (_POINT, _LINE, _RINGS, _PARTS))
        self._vertices(points, np.ones_like(points))
        self._vertices(lines, self._word(lines))
        self.rings[polygons] = self._word(polygons)
        self.depth[collections] += 1
        self._check(
            collections, self.depth[collections] > DEEPEST, Message("is nested over {deepest} deep", deepest=DEEPEST)
        )
        self.parts[self.depth[collections], collections] = np.minimum(self._word(collections), 2**31 - 1)

    def _vertices(self, where: Integers, size: Integers) -> None:
        if where.size:
            offset, stride = self.cursor[where], 16 + 8 * self.z[where] + 8 * self.m[where]
            self.runs.append((where, size, offset, stride, np.where(self.z[where], offset + 16, NO_Z)))
            self.cursor[where] += size * stride

    def _close_finished(self) -> None:
        where = self.active[self.rings[self.active] == 0]
        while where.size:
            where = where[self.parts[self.depth[where], where] == 0]
            self.depth[where] -= 1
            where = where[self.depth[where] >= 0]
        self.active = self.active[self.depth[self.active] >= 0]


@dataclass
class Census:
    """What a layer's geometries are made of."""

    kinds: Counter[int] = field(default_factory=Counter)
    traits: Counter[str] = field(default_factory=Counter)

    def add(self, geometries: Geometries) -> None:
        scan = geometries.scan()
        has_vertices = geometries.has_vertices(scan)
        self.kinds.update(scan.kind[geometries.present].tolist())
        self.traits.update(
            {
                "z": int((scan.has_z & has_vertices).sum()),
                "m": int((scan.has_m & has_vertices).sum()),
                "arcs": int(scan.has_arcs.sum()),
                "empty": int((geometries.present & ~has_vertices).sum()),
                "geometry": int(has_vertices.sum()),
            }
        )


def little_endian(array: pa.Array) -> pa.Array:
    """Either byte order is valid. A damaged geometry is left for the scan to name."""
    array = array.storage if isinstance(array, pa.ExtensionArray) else array
    if not pc.any(pc.starts_with(array, "\0")).as_py():
        return array
    geometries = Geometries(array)
    for start, end in itertools.pairwise(geometries.offsets.tolist()):
        if start < end and geometries.data[start] == 0:
            with contextlib.suppress(ValueError, IndexError, RecursionError):
                _swap_bytes(geometries.data[start:end], 0)
    return geometries.to_arrow()


def _swap_bytes(data: Bytes, at: int) -> int:
    """Of the geometry that starts there. Returns where it ends."""
    is_big, data[at] = data[at] == 0, 1
    at += 1

    def take(count: int, dtype: str) -> Any:
        nonlocal at
        values = np.frombuffer(data, dtype, count, at)
        at += values.nbytes
        return values.byteswap(inplace=True) if is_big else values

    code = int(take(1, "<u4")[0])
    dimensions, kind = divmod(code & 0x0FFFFFFF, 1000)
    width = 2 + (dimensions + 1) // 2 + (code >> 30).bit_count()
    count = 1 if _SHAPES[kind] == _POINT else int(take(1, "<u4")[0])
    if _SHAPES[kind] in (_POINT, _LINE):
        take(count * width, "<u8")
        return at
    for _ in range(count):
        if _SHAPES[kind] == _RINGS:
            take(int(take(1, "<u4")[0]) * width, "<u8")
        else:
            at = _swap_bytes(data, at)
    return at


def as_multi(array: pa.Array, scan: Scan) -> pa.Array:
    """Each point, line and polygon wrapped as a multi-part of one."""
    single = (scan.kind >= 1) & (scan.kind <= 3)
    if not single.any():
        return array
    headers = np.ones(single.size, [("order", "u1"), ("code", "<u4"), ("parts", "<u4")])
    headers["code"] = scan.kind + 3 + 1000 * scan.has_z + 2000 * scan.has_m
    return prefixed(array, headers, single * headers.itemsize)


def prefixed(array: pa.Array, headers: np.ndarray, sizes: Integers) -> pa.Array:
    """Put before each geometry the first ``sizes`` bytes of its header."""
    data = headers.view(np.uint8).reshape(-1, headers.itemsize)[np.arange(headers.itemsize) < sizes[:, None]]
    buffers = [None, pa.py_buffer(np.concatenate([[0], np.cumsum(sizes)])), pa.py_buffer(data)]
    prefixes = pa.Array.from_buffers(pa.large_binary(), sizes.size, buffers)
    return pc.binary_join_element_wise(prefixes, array, pa.scalar(b"", pa.large_binary()))


def are_valid(array: pa.Array, where: Integers) -> Mask:
    wkb = array.take(where).to_numpy(zero_copy_only=False)
    return np.asarray(shapely.is_valid(shapely.from_wkb(wkb, on_invalid="ignore")))


def iso_dimensions(*, has_z: bool, has_m: bool) -> int:
    """Return what ISO adds to the code of a flat geometry."""
    return (1000 if has_z else 0) + (2000 if has_m else 0)


def as_shapes(array: pa.Array) -> tuple[Any, Integers]:
    """Return Shapely's geometries, and the places of those that it cannot make, which are None."""
    shapes = shapely.from_wkb(array.to_numpy(zero_copy_only=False), on_invalid="fix")
    return shapes, np.flatnonzero(shapely.is_missing(shapes) & np.array(array.is_valid()))


def points_as_wkb(x: Floats, y: Floats, z: Floats | None) -> pa.Array:
    """A point without a height has no Z."""
    if z is not None and np.isnan(z).any():
        return pc.if_else(np.isnan(z), _points(x, y, None), _points(x, y, z))
    return _points(x, y, z)


def _points(x: Floats, y: Floats, z: Floats | None) -> pa.Array:
    axes = [x, y] if z is None else [x, y, z]
    records = np.ones(x.size, [("order", "u1"), ("code", "<u4"), ("point", "<f8", len(axes))])
    records["code"], records["point"] = 1 if z is None else 1001, np.column_stack(axes)
    return pa.array(records.view(f"V{records.itemsize}").tolist(), pa.large_binary(), mask=np.isnan(x))
