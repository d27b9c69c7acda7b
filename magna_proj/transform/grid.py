"""The whole Datum Bogotá shift as one NTv2 grid.

Every sub-grid is top-level and none overlaps another, so each seam that runs along a meridian or a parallel
stays sharp. In the margins some seams are diagonal or round; those cells get closely spaced nodes. The
borders of the sheets run nearly along meridians and parallels, so their cells get close nodes across the border alone.
"""

import struct
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.box import Box
from magna_proj.catalog.regions import Regions
from magna_proj.transform.shift import Shift

GRID_NAME = "bogota_magna.gsb"
_CELL = 360  # arc-seconds; every border of a box is a multiple of it
_INSET = 1e-7  # degrees; a node on an edge takes the region of its own side
_MIXED, _ALONG_PARALLEL, _ALONG_MERIDIAN, _JUNCTION, _FAR_OUT = range(-1, -6, -1)
_SPACINGS = {
    _MIXED: (18, 18),
    _ALONG_PARALLEL: (_CELL, 2),
    _ALONG_MERIDIAN: (2, _CELL),
    _JUNCTION: (4, 4),
    _FAR_OUT: (60, 60),
}
_USUAL_SHIFT = (12.25, -10.125)  # arc-seconds east and north; it carries the seams into the grid of the way back
_BLOCK = 5  # cells to the side of the blocks that the sheets' margins are cut in, to keep the sub-grids few


class _Patch(NamedTuple):
    box: Box
    """In whole arc-seconds."""
    spacing: tuple[int, int] = (_CELL, _CELL)
    """In longitude and in latitude."""


@cache
def national_grid(method: str, height: float, borders: str = "boxes", *, back: bool = False) -> bytes:
    """With ``back``, it leads to Datum Bogotá.

    The usual grid's inverse has no answer in the gap at a seam. It is also up to 8 mm off, since the height is that of
    the datum which a shift starts from.
    """
    regions = regions_of("bogota", borders)
    shift = Shift(regions, method, inverse=back)
    # PROJ gives a sub-grid the points a little beyond it, and then finds no cell for them if its cells are oblong.
    patches = sorted(_patches(regions), key=lambda patch: patch.spacing[0] != patch.spacing[1])
    ends = [("BOGOTA", regions.datum.ellipsoid), ("MAGNA", regions.target.ellipsoid)]
    (start, source), (end, target) = reversed(ends) if back else ends
    header = _records(
        NUM_OREC=11, NUM_SREC=11, NUM_FILE=len(patches), GS_TYPE="SECONDS", VERSION="NTv2.0",
        SYSTEM_F=start, SYSTEM_T=end, MAJOR_F=source.semimajor_axis, MINOR_F=source.semiminor_axis,
        MAJOR_T=target.semimajor_axis, MINOR_T=target.semiminor_axis,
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
    west, south, east, north = (round(side * 3600) for side in regions.extent)
    lon, lat = np.meshgrid(np.arange(west, east, _CELL), np.arange(south, north, _CELL))
    probes = np.linspace(_INSET * 3600, _CELL - _INSET * 3600, 5)
    codes = np.array([_locate(regions, (lon + dx) / 3600, (lat + dy) / 3600) for dx in probes for dy in probes])
    if regions.borders == "sheets":
        cells = _sheet_cells(regions, codes.reshape(probes.size, probes.size, *lon.shape))
        todo = np.ones(cells.shape, bool)
    else:
        yield from (_Patch(Box(*(round(side * 3600) for side in box))) for _, box in regions.boxes)
        cells = np.where((codes == codes[0]).all(axis=0), codes[0], _MIXED)
        todo = (cells == _MIXED) | (cells >= len(regions.names))
    for row, column in np.argwhere(todo).tolist():
        if todo[row, column]:
            rows, columns = _largest_rectangle(todo[row:, column:] & (cells[row:, column:] == cells[row, column]))
            todo[row : row + rows, column : column + columns] = False
            left, bottom = west + column * _CELL, south + row * _CELL
            box = Box(left, bottom, left + columns * _CELL, bottom + rows * _CELL)
            yield _Patch(box, _SPACINGS.get(cells[row, column], (_CELL, _CELL)))


def _sheet_cells(regions: Regions, codes: Integers) -> Integers:
    """Each cell's region, or the kind of border in it. ``codes`` are by probe east, probe north, row and column."""
    sets = regions.region_of_zone[codes]
    mixed = (sets != sets[0, 0]).any(axis=(0, 1))
    inside = codes < len(regions.names)
    highest, lowest = np.where(inside, sets, -1).max(axis=(0, 1)), np.where(inside, sets, 99).min(axis=(0, 1))
    seam = highest > lowest
    rows, columns = mixed.shape
    far_out = (mixed & ~seam).reshape(rows // _BLOCK, _BLOCK, columns // _BLOCK, _BLOCK).any(axis=(1, 3))
    kinds = {
        _ALONG_PARALLEL: seam & (sets == sets[:1]).all(axis=(0, 1)),
        _ALONG_MERIDIAN: seam & (sets == sets[:, :1]).all(axis=(0, 1)),
        _JUNCTION: seam,
        _FAR_OUT: far_out.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1),
    }
    return np.select(list(kinds.values()), list(kinds), sets[0, 0])


def _largest_rectangle(free: Mask) -> tuple[int, int]:
    """Rows and columns of the largest block of free cells that has its corner at the first cell."""
    widths = np.minimum.accumulate(np.logical_and.accumulate(free, axis=1).sum(axis=1))
    last = int((widths * np.arange(1, widths.size + 1)).argmax())
    return last + 1, int(widths[last])


def _locate(regions: Regions, lon: Floats, lat: Floats) -> Integers:
    return regions.locate(lon.ravel(), lat.ravel()).reshape(lon.shape)


def _sub_grid(name: str, patch: _Patch, shift: Shift, height: float) -> bytes:
    """NTv2 counts longitude and its shift positive west, and lists each row from east to west."""
    (west, south, east, north), (across, along) = patch
    nodes = np.meshgrid(np.arange(east, west - 1, -across), np.arange(south, north + 1, along))
    lon, lat = (axis.ravel() / 3600 for axis in nodes)
    inner = Box(*(side / 3600 for side in patch.box)).grown(-_INSET)
    codes = shift.regions.locate(np.clip(lon, inner.west, inner.east), np.clip(lat, inner.south, inner.north))
    right, up = _USUAL_SHIFT if shift.inverse else (0.0, 0.0)
    lon, lat = lon + right / 3600, lat + up / 3600
    new_lon, new_lat, _ = shift.by_zone(codes, lon, lat, np.full(lon.size, height))
    accuracy = np.array([shift.sets[zone.region].accuracy or -1 for zone in shift.zones])[codes]
    values = np.column_stack([(new_lat - lat) * 3600, (lon - new_lon) * 3600, accuracy, accuracy])
    header = _records(
        SUB_NAME=name, PARENT="NONE", CREATED="", UPDATED="", S_LAT=south + up, N_LAT=north + up,
        E_LONG=-east - right, W_LONG=-west - right, LAT_INC=float(along), LONG_INC=float(across), GS_COUNT=lon.size,
    )  # fmt: skip
    return header + values.astype("<f4").tobytes()
