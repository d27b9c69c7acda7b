"""A layer's values, kept in a file as they are written, so that comparing them need not read the input again."""

import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from magna_proj.formats.vector.layer import Batch


class Spool:
    def __init__(self, folder: Path) -> None:
        self._path, self._count = folder / f"values-{uuid.uuid4().hex}", 0

    def keeping(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        with self._path.open("wb") as file:
            for batch in batches:
                values = pa.record_batch([pa.array(batch.ids), *batch.columns], [""] * (1 + len(batch.columns)))
                with pa.ipc.new_stream(file, values.schema) as stream:
                    stream.write_batch(values)
                self._count += 1
                yield batch

    def read(self) -> Iterator[Batch]:
        """Without their geometries."""
        if not self._count:
            return
        with self._path.open("rb") as file:
            for _ in range(self._count):
                (values,) = pa.ipc.open_stream(file)
                yield Batch(values.column(0).to_numpy(), values.columns[1:], None)
