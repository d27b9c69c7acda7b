"""A GeoPackage's geometries: a header with the CRS and a box, then WKB (OGC 12-128, section 2.1.3)."""

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Floats
from magna_proj.formats.vector.moving import Done
from magna_proj.formats.vector.vertices import spread
from magna_proj.formats.vector.wkb import little_endian, prefixed

_BOX_BYTES = np.array([0, 32, 48, 48, 64, -1, -1, -1])
_HEADER = np.dtype([("magic", "S2"), ("version", "u1"), ("flags", "u1"), ("srs", "<i4"), ("box", "<f8", 4)])
_LITTLE_ENDIAN, _HAS_BOX, _EMPTY, _EXTENDED = 1, 2, 16, 32
_DAMAGED = b"\xff"  # which the scan of WKB refuses by name


def to_wkb(blobs: list[bytes | None]) -> pa.Array:
    def body(blob: bytes | None) -> bytes | None:
        if blob is None:
            return None
        if not isinstance(blob, bytes) or blob[:2] != b"GP" or len(blob) < 13 or blob[3] & _EXTENDED:
            return _DAMAGED
        box = sizes[blob[3] >> 1 & 7]
        return (blob[8 + box :] if box >= 0 else b"") or _DAMAGED

    sizes = _BOX_BYTES.tolist()
    return little_endian(pa.array(map(body, blobs), pa.large_binary(), size=len(blobs)))


def boxes(done: Done) -> Floats:
    """For each feature least and greatest X, then Y; NaN where it has no vertices."""
    runs, x, y = done.outcome.runs, done.outcome.moved.x, done.outcome.moved.y
    envelopes = np.full((done.outcome.features, 4), np.nan)
    filled = runs.size > 0
    feature, starts = runs.feature[filled], runs.firsts()[filled]
    first = np.diff(feature, prepend=-1) > 0
    for side, (values, limit) in enumerate(((x, np.fmin), (x, np.fmax), (y, np.fmin), (y, np.fmax))):
        envelopes[feature[first], side] = limit.reduceat(values, starts[first])
    if (arcs := done.scan.arc_runs[filled]).any():
        counts = (runs.size[filled][arcs] - 1) // 2
        vertices = spread(starts[arcs], counts, 2)
        owner = np.repeat(feature[arcs], counts)
        for side, (values, limit) in enumerate(zip(_bulges(x + 1j * y, vertices), (np.fmin, np.fmax) * 2, strict=True)):
            limit.at(envelopes[:, side], owner, values)
    envelopes[done.outcome.moved.emptied] = np.nan
    return envelopes


def _bulges(points: np.ndarray, first: np.ndarray) -> list[Floats]:
    """How far west, east, south and north each arc's circle reaches, where that is on the arc; else NaN."""
    start = points[first]
    middle, end = points[first + 1] - start, points[first + 2] - start
    with np.errstate(divide="ignore", invalid="ignore"):
        centre = (abs(middle) ** 2 * end - abs(end) ** 2 * middle) / (middle.conj() * end - middle * end.conj())
        centre = np.where(end == 0, middle / 2, centre)
        bulges = []
        for direction in (-1, 1, -1j, 1j):
            point = centre + abs(centre) * direction
            on_arc = (point * end.conj()).imag * (middle * end.conj()).imag >= 0
            reach = np.where(on_arc & np.isfinite(point), start + point, complex(np.nan, np.nan))
            bulges.append(reach.real if direction in (-1, 1) else reach.imag)
    return bulges


def from_wkb(done: Done, box: Floats, srs: int) -> list[bytes | None]:
    """A point carries no box, as its coordinates are one."""
    empty = np.isnan(box[:, 0])
    boxed = ~empty & (done.scan.kind != 1)
    headers = np.zeros(len(box), _HEADER)
    headers["magic"], headers["srs"], headers["box"] = b"GP", srs, box
    headers["flags"] = _LITTLE_ENDIAN + _HAS_BOX * boxed + _EMPTY * empty
    sizes = np.where(boxed, _HEADER.itemsize, 8)
    return list(prefixed(done.batch.geometry, headers, sizes).to_pylist())
