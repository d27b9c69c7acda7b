"""Putting right, from a file's own bytes, a column that GDAL misreads."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Integers
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.messages import Message

Mend = Callable[[Integers, pa.Array], pa.Array]
"""Takes the ids of some features and what GDAL gave for them."""


def mend_column(layer: Layer, index: int, mend: Mend, remark: Message, kind: pa.DataType | None = None) -> Layer:
    def read() -> Iterator[Batch]:
        for batch in layer.read():
            columns = list(batch.columns)
            columns[index] = mend(batch.ids, columns[index])
            yield batch._replace(columns=columns)

    layer.remarks.append(remark)
    schema = layer.schema if kind is None else layer.schema.set(index, pa.field(layer.schema[index].name, kind))
    return replace(layer, read=read, schema=schema)


def null_dates(layer: Layer, index: int, impossible: dict[int, str]) -> Layer:
    """``impossible`` is by feature id. GDAL would turn 30 February into 1 March."""
    if not impossible:
        return layer
    (first, text), ids = next(iter(impossible.items())), np.array(list(impossible))
    remark = Message.of("dates-impossible", field=layer.schema[index].name, count=ids.size, id=first, text=text)
    return mend_column(layer, index, lambda read, column: pc.if_else(np.isin(read, ids), None, column), remark)


def drop_columns(layer: Layer, names: tuple[str, ...]) -> Layer:
    kept = [index for index, name in enumerate(layer.schema.names) if name not in names]

    def read() -> Iterator[Batch]:
        return (batch._replace(columns=[batch.columns[index] for index in kept]) for batch in layer.read())

    return replace(layer, read=read, schema=pa.schema([layer.schema[index] for index in kept]))
