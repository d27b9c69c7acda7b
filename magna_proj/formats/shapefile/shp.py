"""The records of a ``.shp``, read and changed as bytes (ESRI Shapefile Technical Description, 1998)."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.errors import MagnaError
from magna_proj.formats.shapefile.parts import Parts
from magna_proj.formats.vector.layer import BATCH_BYTES
from magna_proj.formats.vector.rings import plainly_valid
from magna_proj.formats.vector.vertices import NO_Z, Bytes, Moved, Runs, spread, view

_POINT, _LINE, POLYGON, _MULTIPOINT, _MULTIPATCH = 1, 3, 5, 8, 31
_TYPES = (0, 1, 3, 5, 8, 11, 13, 15, 18, 21, 23, 25, 28, 31)
_TYPE, _BOX = 8, 12  # offsets in a record, after its number and length


class Block(NamedTuple):
    """Consecutive records, packed without gaps."""

    first: int
    data: Bytes
    starts: Integers
    lengths: Integers


def blocks(shapefile: Parts) -> Iterator[Block]:
    """An edited file may hold its records in any order, with dead bytes between; the index decides."""
    with shapefile.parts[".shp"].open("rb") as file:
        for first, all_offsets, all_lengths in shapefile.index():
            cuts = np.flatnonzero(np.diff(np.cumsum(all_lengths) // BATCH_BYTES)) + 1
            for start, end in itertools.pairwise([0, *cuts.tolist(), all_lengths.size]):
                offsets, lengths = all_offsets[start:end], all_lengths[start:end]
                breaks = np.flatnonzero(np.concatenate([[True], offsets[1:] != (offsets + lengths)[:-1]]))
                data = bytearray()
                for offset, length in zip(offsets[breaks], np.add.reduceat(lengths, breaks), strict=True):
                    file.seek(offset)
                    data += file.read(length)
                yield Block(first + start, np.frombuffer(data, np.uint8), np.cumsum(lengths) - lengths, lengths)


def check(shapefile: Parts) -> None:
    for block in blocks(shapefile):
        Records(block)


class Records:
    """Where the vertices of a block's shapes are. A damaged record is an error."""

    def __init__(self, block: Block) -> None:
        self.block = block
        kinds = view(block.data, "<i4")[block.starts + _TYPE]
        self._check(np.arange(kinds.size), ~np.isin(kinds, _TYPES))
        self.feature = np.flatnonzero(kinds)
        kinds, self.starts = kinds[self.feature], block.starts[self.feature]
        ends = self.starts + block.lengths[self.feature]
        self.shape = np.where(kinds == _MULTIPATCH, _MULTIPATCH, kinds % 10)
        point, multipoint = self.shape == _POINT, self.shape == _MULTIPOINT
        self._check(self.feature, ends - self.starts < np.select([point, multipoint], [28, 48], 52))
        self.parts = np.where(point | multipoint, 0, self._words(44, ~point))
        size = np.select([point, multipoint], [1, self._words(44, ~point)], self._words(48, ~point & ~multipoint))
        part_bytes = self.parts * np.where(self.shape == _MULTIPATCH, 8, 4)
        offset = self.starts + np.select([point, multipoint], [12, 48], 52 + part_bytes)
        has_z = (kinds // 10 == 1) | (kinds == _MULTIPATCH)
        z_offset = offset + 16 * size + np.where(point, 0, 16)
        self._check(self.feature, np.where(has_z, z_offset + 8 * size, offset + 16 * size) > ends)
        self._part_starts = view(block.data, "<u4")[spread(self.starts + 52, self.parts, 4)].astype(np.int64)
        self._part_owners = np.repeat(np.arange(size.size), self.parts)
        self._check_parts(size, point | multipoint)
        strides = np.full_like(size, 16)
        self.runs = Runs(self.feature, size, offset, strides, np.where(has_z, z_offset, NO_Z), strides // 2)

    def _check_parts(self, size: Integers, has_no_parts: Mask) -> None:
        """Each starts after the one before, and the first at the first vertex."""
        self._check(self.feature, ~has_no_parts & (self.parts == 0) & (size > 0))
        firsts, owner = self._part_starts, self._part_owners
        is_first = np.diff(owner, prepend=-1) > 0
        is_faulty = np.where(is_first, firsts != 0, (np.diff(firsts, prepend=0) <= 0) | (firsts >= size[owner]))
        self._check(self.feature[owner], is_faulty)

    def _words(self, at: int, where: Mask) -> Integers:
        return np.where(where, view(self.block.data, "<u4")[self.starts + at * where], 0).astype(np.int64)

    def _check(self, feature: Integers, faulty: Mask) -> None:
        if faulty.any():
            raise MagnaError(
                "shape {number} of the .shp is damaged", number=self.block.first + feature[faulty.argmax()]
            )

    def refresh_boxes(self, moved: Moved, *, with_z: bool) -> None:
        filled = self.runs.size > 0
        firsts = self.runs.firsts()[filled]
        boxed = self.shape[filled] != _POINT
        numbers = view(self.block.data, "<f8")
        places = [(self.starts + _BOX + 8 * side, values) for side, values in enumerate([moved.x, moved.y] * 2)]
        limits = [np.fmin, np.fmin, np.fmax, np.fmax]
        if with_z and moved.z is not None:
            places += [(self.runs.z_offset - 16, moved.z), (self.runs.z_offset - 8, moved.z)]
            limits += [np.fmin, np.fmax]
        for (at, values), limit in zip(places, limits, strict=True):
            numbers[at[filled][boxed]] = limit.reduceat(values, firsts)[boxed]

    def valid_polygons(self, x: Floats, y: Floats, among: Mask) -> Mask:
        """For each record chosen by ``among``, whether it is valid. A hole follows its outer ring."""
        starts, owner = self._part_starts, self._part_owners
        is_first = starts == 0
        sizes = np.where(np.roll(is_first, -1), self.runs.size[owner], np.roll(starts, -1)) - starts
        sound = among & (self.shape == POLYGON) & (self.parts > 0)
        sound[owner[sizes < 4]] = False
        valid: Mask = sound & (self.parts == 1)
        if valid.any():
            valid &= plainly_valid(x, y, self.runs)
        sound &= ~valid
        if sound.any():
            keep = sound[owner]
            polygons = _polygons(x, y, (self.runs.firsts()[owner] + starts)[keep], sizes[keep], is_first[keep])
            valid[sound] = shapely.is_valid(polygons)
        return valid


def _polygons(x: Floats, y: Floats, starts: Integers, sizes: Integers, is_first: Mask) -> np.ndarray:
    vertices = spread(starts, sizes, 1)
    points = np.nan_to_num(np.column_stack([x[vertices], y[vertices]]), copy=False)
    edges = np.concatenate([[0], np.cumsum(sizes)])
    if is_first.all():
        return np.asarray(shapely.from_ragged_array(3, points, (edges, np.arange(edges.size))))
    east, north = (points - np.repeat(points[edges[:-1]], sizes, axis=0)).T
    clockwise = np.add.reduceat(east * np.roll(north, -1) - north * np.roll(east, -1), edges[:-1]) < 0
    shells = np.flatnonzero(clockwise | is_first)
    offsets = edges, np.append(shells, sizes.size), np.append(np.flatnonzero(is_first[shells]), shells.size)
    return np.asarray(shapely.from_ragged_array(6, points, offsets))


def blank(block: Block, where: Integers) -> None:
    """Turn records into null shapes. Their length stays, which readers allow."""
    block.data[spread(block.starts[where] + _TYPE, block.lengths[where] - _TYPE, 1)] = 0
