"""Putting right, from a file's own bytes, a column that GDAL misreads."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Integers
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.messages import Message

Mend = Callable[[Integers, pa.Array], pa.Array]
"""Takes the ids of some features and what GDAL gave for them."""


def mend_column(layer: Layer, index: int, mend: Mend, kind: pa.DataType | None = None) -> None:
    read = layer.read

    def mended() -> Iterator[Batch]:
        for batch in read():
            columns = list(batch.columns)
            columns[index] = mend(batch.ids, columns[index])
            yield batch._replace(columns=columns)

    layer.read = mended
    if kind is not None:
        layer.schema = layer.schema.set(index, pa.field(layer.schema[index].name, kind))


def null_dates(layer: Layer, index: int, impossible: dict[int, str]) -> None:
    """``impossible`` is by feature id. GDAL would turn 30 February into 1 March."""
    if not impossible:
        return
    first, text = next(iter(impossible.items()))
    layer.lose(
        Message.of("dates-impossible", field=layer.schema[index].name, count=len(impossible), id=first, text=text)
    )
    ids = np.array(list(impossible))
    mend_column(layer, index, lambda found, column: pc.if_else(np.isin(found, ids), None, column))


def drop_columns(layer: Layer, names: tuple[str, ...]) -> None:
    read, kept = layer.read, [index for index, name in enumerate(layer.schema.names) if name not in names]
    layer.read = lambda: (batch._replace(columns=[batch.columns[index] for index in kept]) for batch in read())
    layer.schema = pa.schema([layer.schema[index] for index in kept])
