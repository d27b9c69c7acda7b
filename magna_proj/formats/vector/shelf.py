"""Features that come one by one, each with whatever fields it has, kept in a file until their layers are known."""

import contextlib
import itertools
import struct
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from magna_proj.formats.vector.layer import BATCH_BYTES, Batch
from magna_proj.paths import scratch_folder

POINT, LINE, POLYGON, COLLECTION = 1, 2, 3, 7
_MOST_ROWS = 4096
Group = TypeVar("Group", bound=Hashable)


class Ring(NamedTuple):
    """The vertices of a point, a line or a boundary."""

    numbers: "array[float]"
    width: int
    """2, or 3 with Z."""


class Part(NamedTuple):
    kind: int
    rings: list[Ring]


def as_wkb(parts: Sequence[Part], *, is_multi: bool) -> bytes | None:
    """Where some vertices have Z, the others get 0."""
    if not parts:
        return None
    width = max(ring.width for part in parts for ring in part.rings)
    with_z, pieces = 1000 * (width - 2), []
    if is_multi:
        kinds = {part.kind for part in parts}
        pieces.append(struct.pack("<BII", 1, (kinds.pop() + 3 if len(kinds) == 1 else COLLECTION) + with_z, len(parts)))
    for kind, rings in parts:
        pieces.append(struct.pack("<BI", 1, kind + with_z))
        if kind == POLYGON:
            pieces.append(struct.pack("<I", len(rings)))
        for numbers, own_width in rings:
            if kind != POINT:
                pieces.append(struct.pack("<I", len(numbers) // own_width))
            padded = numbers if own_width == width else np.pad(np.reshape(numbers, (-1, 2)), ((0, 0), (0, 1)))
            pieces.append(padded.tobytes())
    return b"".join(pieces)


class _Stored(NamedTuple):
    """A batch in the file."""

    offset: int
    groups: set[int]


class Shelf(Generic[Group]):
    """Each feature is in a group, and a layer is some of the groups. Every value is text."""

    def __init__(self, path: Path) -> None:
        self.counts: Counter[Group] = Counter()
        self._path, self._size = path, 0
        self._numbers: dict[Group, int] = {}
        self._fields: dict[Group, dict[str, object]] = defaultdict(dict)
        self._rows: list[tuple[int, int, bytes | None, dict[str, str]]] = []
        self._stored: list[_Stored] = []

    def add(self, group: Group, number: int, values: dict[str, str], shape: bytes | None) -> None:
        self.counts[group] += 1
        self._fields[group].update(dict.fromkeys(values))
        self._rows.append((self._numbers.setdefault(group, len(self._numbers)), number, shape, values))
        self._size += len(shape or b"") + sum(map(len, values.values()))
        if len(self._rows) == _MOST_ROWS or self._size > BATCH_BYTES:
            self.flush()

    def flush(self) -> None:
        """Call it after the last."""
        if not self._rows:
            return
        groups, numbers, shapes, rows = zip(*self._rows, strict=True)
        columns = {"group": pa.array(groups), "id": pa.array(numbers), "shape": pa.array(shapes, pa.large_binary())}
        for name in set(itertools.chain(*rows)):
            columns[f"={name}"] = pa.array([row.get(name) for row in rows], pa.string())
        batch = pa.record_batch(columns)
        with self._path.open("ab") as file:
            self._stored.append(_Stored(file.tell(), set(groups)))
            with pa.ipc.new_stream(file, batch.schema) as stream:
                stream.write_batch(batch)
        self._rows, self._size = [], 0

    def fields(self, groups: Collection[Group]) -> list[str]:
        """Return those that some feature of these groups has, in the order that they came."""
        return list(dict.fromkeys(name for group in groups for name in self._fields[group]))

    def read(self, groups: Collection[Group], fields: list[str]) -> Iterator[tuple[Batch, list[Group]]]:
        """Yield batches, each with the group of every feature."""
        wanted = {self._numbers[group]: group for group in groups}
        for offset, present in self._stored:
            if present.isdisjoint(wanted):
                continue
            with self._path.open("rb") as file:
                file.seek(offset)
                (kept,) = pa.ipc.open_stream(file)
            kept = kept.filter(np.isin(kept["group"].to_numpy(), list(present & wanted.keys())))
            names, nulls = set(kept.schema.names), pa.nulls(len(kept), pa.string())
            columns = [kept[f"={name}"] if f"={name}" in names else nulls for name in fields]
            yield Batch(kept["id"].to_numpy(), columns, kept["shape"]), [wanted[at] for at in kept["group"].to_pylist()]


@contextlib.contextmanager
def shelf_file() -> Iterator[Path]:
    with scratch_folder() as folder:
        yield folder / "features"
