"""A layer's batches, kept in a file as they pass, so that they can be gone through again."""

import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from magna_proj.formats.vector.layer import Batch


class Spool:
    def __init__(self, folder: Path, *, with_geometry: bool) -> None:
        self._path, self._count, self._with_geometry = folder / f"batches-{uuid.uuid4().hex}", 0, with_geometry

    def keeping(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        with self._path.open("wb") as file:
            for batch in batches:
                geometry = batch.geometry if self._with_geometry else pa.nulls(batch.ids.size)
                columns = [pa.array(batch.ids), geometry, *batch.columns]
                kept = pa.record_batch(columns, [""] * len(columns))
                with pa.ipc.new_stream(file, kept.schema) as stream:
                    stream.write_batch(kept)
                self._count += 1
                yield batch

    def read(self) -> Iterator[Batch]:
        if not self._count:
            return
        with self._path.open("rb") as file:
            for _ in range(self._count):
                (kept,) = pa.ipc.open_stream(file)
                ids, geometry, *columns = kept.columns
                yield Batch(ids.to_numpy(), columns, geometry if self._with_geometry else None)
