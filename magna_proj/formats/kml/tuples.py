"""The text of many lists of positions, taken apart and put together at once."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Floats, Integers
from magna_proj.errors import MagnaError
from magna_proj.formats.kml.placemarks import tidy_tuples, unreadable
from magna_proj.messages import Message

DECIMALS = 11  # a micrometre


class Tuples:
    def __init__(self, texts: list[str], labels: Callable[[int], list[str]], *, skips_bad: bool) -> None:
        self._skips_bad = skips_bad
        try:
            self._split(texts)
        except ValueError:
            self._split([self._tidied(text, partial(labels, at)) for at, text in enumerate(texts)])

    def _tidied(self, text: str, labels: Callable[[], list[str]]) -> str:
        try:
            tuples = [[repr(float(number)) for number in numbers] for numbers in tidy_tuples(text)]
        except ValueError:
            if self._skips_bad:
                return "inf,inf"  # which the job refuses
            place = Message.of("feature-named", name=labels()[0])
            raise MagnaError(Message.of("in-file", path=place, error=unreadable(text))) from None
        return " ".join(map(",".join, tuples))

    def _split(self, texts: list[str]) -> None:
        lists = pc.ascii_split_whitespace(pa.array([text or None for text in texts], pa.string()))
        self.sizes = pc.list_value_length(lists).fill_null(0).to_numpy().astype(np.int64)
        tuples = pc.split_pattern(lists.flatten(), ",")
        self._numbers, offsets = tuples.flatten(), tuples.offsets.to_numpy()
        self._firsts, widths = offsets[:-1], np.diff(offsets)
        if not np.isin(widths, (2, 3)).all():
            raise ValueError
        self._has_z = widths == 3
        values = self._numbers.cast(pa.float64()).to_numpy()
        heights = np.where(self._has_z, values[self._firsts + widths - 1], np.nan)
        self.positions = np.column_stack([values[self._firsts], values[self._firsts + 1], heights])

    def texts(self, positions: Floats, *, with_z: bool) -> list[str]:
        """A height that does not change keeps its digits."""
        if with_z:
            heights = as_texts(np.round(positions[:, 2], 4))
        else:
            heights = self._numbers.take(pa.array(self._firsts + 2, mask=~self._has_z))
        x, y = np.nan_to_num(positions.T[:2])  # the list of one that was refused is not used
        return list(joined([as_texts(x), as_texts(y), heights], self.sizes).to_pylist())


def as_texts(values: Floats) -> pa.Array:
    return pa.array(np.round(values, DECIMALS), from_pandas=True).cast(pa.string())


def joined(axes: list[pa.Array], sizes: Integers) -> pa.Array:
    """Return a text for each run of positions."""
    return gathered(pc.binary_join_element_wise(*axes, ",", null_handling="skip"), sizes, " ")


def gathered(texts: pa.Array, sizes: Integers, between: str = "") -> pa.Array:
    """Join each run of texts."""
    offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    return pc.binary_join(pa.ListArray.from_arrays(offsets, texts), between)
