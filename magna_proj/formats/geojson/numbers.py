"""The text of many geometries' coordinates to WKB and back, in arrays."""

import itertools
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.formats.geojson.text import Member
from magna_proj.formats.vector.vertices import view

Leaf = tuple[Member, int, int, int]
"""A geometry's coordinates, its WKB code, how deep its positions lie, and the number of its feature."""
_IS_NUMERIC = np.isin(np.arange(256), list(b"0123456789.eE+-"))


class Numbers:
    """The coordinates of many geometries at once. Every opening bracket starts a list or a position."""

    def __init__(self, text: str, leaves: list[Leaf]) -> None:
        spans = [text[member.value_start : member.end] for member, *_ in leaves]
        self._text = "".join(spans)
        self._ends = np.cumsum([len(span) for span in spans], dtype=np.int64)
        self._features = [leaf[3] for leaf in leaves]
        signs = np.frombuffer(self._text.encode("latin-1"), np.uint8)
        numeric = np.concatenate([[False], _IS_NUMERIC[signs], [False]])
        edges = np.flatnonzero(numeric[1:] != numeric[:-1])
        self._starts, self._stops = edges[::2], edges[1::2]
        opens, closes = np.flatnonzero(signs == ord("[")), np.flatnonzero(signs == ord("]"))
        depth = np.arange(1, opens.size + 1) - np.searchsorted(closes, opens)
        leaf = np.searchsorted(self._ends, opens, side="right")
        code, deepest = np.array([leaf[1:3] for leaf in leaves], np.int64).reshape(-1, 2)[leaf].T
        first = np.searchsorted(self._starts, opens)
        held = np.diff(first, append=self._starts.size)
        is_position = depth == deepest
        is_empty_point = is_position & (depth == 1) & (held == 0)
        faulty = (depth > deepest) | np.where(is_position, held < 2, held > 0) & ~is_empty_point
        if faulty.any() or opens.size != closes.size:
            raise self._damaged(leaf[faulty.argmax()])
        self._check_commas(signs)
        self._first, self._held = first[is_position], held[is_position]
        self.wkb = self._as_wkb(leaf, code, depth, is_position)

    def _check_commas(self, signs: np.ndarray) -> None:
        """Otherwise a space in a number would make two of it."""
        leaf = np.searchsorted(self._ends, self._starts, side="right")
        commas = np.diff(np.searchsorted(np.flatnonzero(signs == ord(",")), self._starts))
        if (faulty := (commas == 0) & (np.diff(leaf) == 0)).any():
            raise self._damaged(leaf[faulty.argmax()])

    def _damaged(self, leaf: int) -> MagnaError:
        return MagnaError("feature {number} has a geometry that is damaged", number=self._features[leaf])

    def _tokens(self) -> pa.Array:
        """The text in parts: what lies before each number, the number, and so on."""
        offsets = np.concatenate([[0], np.column_stack([self._starts, self._stops]).ravel(), [len(self._text)]])
        buffers = [None, pa.py_buffer(offsets.astype(np.int64)), pa.py_buffer(self._text.encode("latin-1"))]
        return pa.Array.from_buffers(pa.large_string(), offsets.size - 1, buffers)

    def _as_wkb(self, leaf: Any, code: Any, depth: Any, is_position: Any) -> list[bytes]:
        try:
            values = self._tokens()[1::2].cast(pa.float64()).to_numpy() if self._starts.size else np.empty(0)
        except pa.ArrowInvalid as error:
            raise MagnaError(
                "a geometry near feature {number} has a number that is damaged", number=self._features[0]
            ) from error
        values = np.append(values, [np.nan] * 3)
        has_z = (np.bincount(leaf[is_position], self._held > 2, len(self._features)) > 0)[leaf]
        is_geometry = (depth == 1) | ((depth == 2) & (code > 3))
        sizes = 5 * is_geometry + np.where(is_position, 16 + 8 * has_z, 4)
        starts = np.cumsum(sizes) - sizes
        data = np.ones(sizes.sum() + 8, np.uint8)
        words, numbers, bodies = view(data, "<u4"), view(data, "<f8"), starts + 5 * is_geometry
        words[starts[is_geometry] + 1] = (np.where(depth == 1, code, code - 3) + 1000 * has_z)[is_geometry]
        for level in range(1, 4):
            lists, children = np.flatnonzero((depth == level) & ~is_position), np.flatnonzero(depth == level + 1)
            words[bodies[lists]] = np.diff(np.searchsorted(children, lists), append=children.size)
        for axis in range(3):
            wanted = has_z[is_position] if axis == 2 else slice(None)
            numbers[bodies[is_position][wanted] + 8 * axis] = np.where(
                self._held > axis, values[self._first + axis], np.nan
            )[wanted]
        whole = data.tobytes()
        return [whole[a:b] for a, b in itertools.pairwise([*starts[depth == 1].tolist(), int(sizes.sum())])]

    def with_new(self, axes: list[Floats], decimals: int) -> list[str]:
        """The text of each geometry's coordinates."""
        tokens = self._tokens()
        order, parts = np.arange(len(tokens)), [tokens]
        for axis, values in enumerate(axes):
            known = (self._held > axis) & np.isfinite(values)
            order[2 * (self._first[known] + axis) + 1] = sum(map(len, parts)) + np.arange(known.sum())
            parts.append(pa.array(np.round(values[known], decimals if axis < 2 else 6)).cast(pa.large_string()))
        tokens = pa.concat_arrays(parts).take(order)
        offsets = np.frombuffer(tokens.buffers()[1], np.int64)[: len(tokens) + 1]
        whole = (tokens.buffers()[2] or pa.py_buffer(b"")).to_pybytes().decode("latin-1")
        # A geometry ends between two numbers, where no length has changed.
        gap = np.searchsorted(self._starts, self._ends)
        ends = offsets[2 * gap] + self._ends - np.concatenate([[0], self._stops])[gap]
        return [whole[a:b] for a, b in itertools.pairwise([0, *ends.tolist()])]
