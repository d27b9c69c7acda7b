"""The ids of surveyed points."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.errors import MagnaError
from magna_proj.messages import listing


def row_ids(ids: Sequence[object] | None, count: int) -> list[str]:
    if not isinstance(ids, Iterable | None):
        raise TypeError(f"ids must be a list, not {ids!r}")
    names = [str(given) for given in (range(1, count + 1) if ids is None else ids)]
    if len(names) != count:
        raise MagnaError("there are {count} ids for {points} points", count=len(names), points=count)
    return names


def point_ids(ids: Sequence[object] | None, count: int) -> list[str]:
    """The ids as text, or 1, 2, 3 without any. A repeated id is an error."""
    names = row_ids(ids, count)
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise MagnaError("repeated point ids: {names}", names=listing(repeated))
    return names


def chosen(names: list[str], wanted: Iterable[object]) -> Mask:
    is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    wanted = [str(name) for name in ([wanted] if is_one else wanted) if name is not None]
    if unknown := [name for name in wanted if name not in names]:
        raise MagnaError("no point has the id {names}", names=listing(unknown))
    return np.isin(names, wanted)


def require_values(names: list[str], what: str, *arrays: Floats) -> None:
    if (missing := ~np.isfinite(arrays).all(axis=0)).any():
        raise MagnaError("{what} is missing for point {names}", what=what, names=listing(np.array(names)[missing]))
