"""Geometries with arcs, which Shapely does not read, as straight lines that follow them."""

import cmath
import io
import math
import struct
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Floats

SAGITTA = 0.001
"""The most that a chord strays from its arc, in metres."""


def followed(wkb: bytes) -> Any:
    """Return flat Shapely geometry from little-endian well-known binary in metres."""
    return _geometry(io.BytesIO(wkb))


def _geometry(data: io.BytesIO) -> Any:
    _, code = struct.unpack("<BI", data.read(5))
    dimensions, kind = divmod(code & 0x0FFFFFFF, 1000)
    width = 2 + (dimensions + 1) // 2 + (code >> 30).bit_count()

    def count() -> int:
        return int.from_bytes(data.read(4), "little")

    def vertices(size: int) -> Floats:
        return np.frombuffer(data.read(8 * width * size), "<f8").reshape(-1, width)[:, :2]

    if kind == 1:
        return shapely.Point(vertices(1)[0])
    if kind in (2, 8):  # a line, or a chain of arcs
        return shapely.LineString(vertices(count()) if kind == 2 else _arcs(vertices(count())))
    if kind in (3, 17):
        return _polygon([vertices(count()) for _ in range(count())])
    parts = [_geometry(data) for _ in range(count())]
    if kind == 9:  # a line in stretches
        return shapely.LineString(shapely.get_coordinates(parts))
    return _polygon(list(map(shapely.get_coordinates, parts))) if kind == 10 else shapely.GeometryCollection(parts)


def _polygon(rings: list[Floats]) -> Any:
    return shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()


def _arcs(vertices: Floats) -> list[tuple[float, float]]:
    points = [complex(x, y) for x, y in vertices.tolist()]
    line = points[:1]
    for start, middle, end in zip(points[::2], points[1::2], points[2::2], strict=False):
        line += [*_between(start, middle, end), end]
    return [(point.real, point.imag) for point in line]


def _between(start: complex, middle: complex, end: complex) -> list[complex]:
    """Return points at equal steps inside an arc. One that ends where it starts is a circle."""
    centre, turn = (start + middle) / 2, math.tau
    if start != end:
        off_the_chord = ((middle - start) / (end - start)).imag * abs(end - start)
        if abs(off_the_chord) < 1e-6:
            return []
        turn = 2 * cmath.phase((end - middle) / (middle - start))
        centre = start + (end - start) / (1 - cmath.rect(1, turn))
    steps = math.ceil(abs(turn) * math.sqrt(abs(start - centre) / (8 * SAGITTA)))
    return [centre + (start - centre) * cmath.rect(1, turn * step / steps) for step in range(1, steps)]
