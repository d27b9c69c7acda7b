"""The whole Datum Bogotá shift as one NTv2 grid.

Every sub-grid is top-level and none overlaps another, so each seam that runs along a meridian or a parallel
stays sharp. In the margins some seams are diagonal or round; those cells get closely spaced nodes.
"""

import struct
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.box import Box
from magna_proj.catalog.regions import Regions, regions_of
from magna_proj.transform.shift import Shift

GRID_NAME = "bogota_magna.gsb"
_CELL = 360  # arc-seconds; every border is a multiple of it
_FINE = 18
_INSET = 1e-7  # degrees; a node on an edge takes the region of its own side
_MIXED = -1


class _Patch(NamedTuple):
    box: Box
    """In whole arc-seconds."""
    spacing: int


@cache
def national_grid(method: str, height: float) -> bytes:
    regions = regions_of("bogota")
    shift = Shift(regions, method)
    patches = list(_patches(regions))
    old, new = regions.datum.ellipsoid, regions.target.ellipsoid
    header = _records(
        NUM_OREC=11, NUM_SREC=11, NUM_FILE=len(patches), GS_TYPE="SECONDS", VERSION="NTv2.0",
        SYSTEM_F="BOGOTA", SYSTEM_T="MAGNA", MAJOR_F=old.semimajor_axis, MINOR_F=old.semiminor_axis,
        MAJOR_T=new.semimajor_axis, MINOR_T=new.semiminor_axis,
    )  # fmt: skip
    bodies = (_sub_grid(f"CO{number:04}", patch, shift, height) for number, patch in enumerate(patches, 1))
    return header + b"".join(bodies) + _records(END=0.0)


def _records(**values: float | str) -> bytes:
    def packed(value: float | str) -> bytes:
        if isinstance(value, str):
            return value.ljust(8).encode()
        return struct.pack("<i4x" if isinstance(value, int) else "<d", value)

    return b"".join(packed(name) + packed(value) for name, value in values.items())


def _patches(regions: Regions) -> Iterator[_Patch]:
    """The boxes first, since a reader searches in order; then the rest of the extent."""
    for _, box in regions.boxes:
        yield _Patch(Box(*(round(side * 3600) for side in box)), _CELL)
    west, south, east, north = (round(side * 3600) for side in regions.extent)
    lon, lat = np.meshgrid(np.arange(west, east, _CELL), np.arange(south, north, _CELL))
    probes = np.linspace(_INSET * 3600, _CELL - _INSET * 3600, 5)
    codes = np.array([_locate(regions, (lon + dx) / 3600, (lat + dy) / 3600) for dx in probes for dy in probes])
    cells = np.where((codes == codes[0]).all(axis=0), codes[0], _MIXED)
    todo = (cells == _MIXED) | (cells >= len(regions.names))
    for row, column in np.argwhere(todo).tolist():
        if todo[row, column]:
            rows, columns = _largest_rectangle(todo[row:, column:] & (cells[row:, column:] == cells[row, column]))
            todo[row : row + rows, column : column + columns] = False
            left, bottom = west + column * _CELL, south + row * _CELL
            box = Box(left, bottom, left + columns * _CELL, bottom + rows * _CELL)
            yield _Patch(box, _FINE if cells[row, column] == _MIXED else _CELL)


def _largest_rectangle(free: Mask) -> tuple[int, int]:
    """Rows and columns of the largest block of free cells that has its corner at the first cell."""
    widths = np.minimum.accumulate(np.logical_and.accumulate(free, axis=1).sum(axis=1))
    last = int((widths * np.arange(1, widths.size + 1)).argmax())
    return last + 1, int(widths[last])


def _locate(regions: Regions, lon: Floats, lat: Floats) -> Integers:
    return regions.locate(lon.ravel(), lat.ravel()).reshape(lon.shape)


def _sub_grid(name: str, patch: _Patch, shift: Shift, height: float) -> bytes:
    """NTv2 counts longitude and its shift positive west, and lists each row from east to west."""
    (west, south, east, north), step = patch
    nodes = np.meshgrid(np.arange(east, west - 1, -step), np.arange(south, north + 1, step))
    lon, lat = (each.ravel() / 3600 for each in nodes)
    inner = Box(*(side / 3600 for side in patch.box)).grown(-_INSET)
    codes = shift.regions.locate(np.clip(lon, inner.west, inner.east), np.clip(lat, inner.south, inner.north))
    new_lon, new_lat, _ = shift.by_zone(codes, lon, lat, np.full(lon.size, height))
    accuracy = np.array([shift.sets[zone.region].accuracy or -1 for zone in shift.zones])[codes]
    values = np.column_stack([(new_lat - lat) * 3600, (lon - new_lon) * 3600, accuracy, accuracy])
    header = _records(
        SUB_NAME=name, PARENT="NONE", CREATED="", UPDATED="", S_LAT=float(south), N_LAT=float(north),
        E_LONG=float(-east), W_LONG=float(-west), LAT_INC=float(step), LONG_INC=float(step), GS_COUNT=lon.size,
    )  # fmt: skip
    return header + values.astype("<f4").tobytes()
