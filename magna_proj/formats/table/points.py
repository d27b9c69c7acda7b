"""A table as a layer, so that it takes the same way out as any layer."""

import contextlib
import datetime
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Floats
from magna_proj.formats.table.numbers import typed
from magna_proj.formats.table.results import mark_of
from magna_proj.formats.table.rows import Cell, Rows, as_text, is_empty
from magna_proj.formats.table.table import Table
from magna_proj.formats.vector.layer import Batch, Layer, Times
from magna_proj.paths import scratch_folder
from magna_proj.storage import unique

_TYPES = (
    ({int}, pa.int64()),
    ({int, float}, pa.float64()),
    ({bool}, pa.bool_()),
    ({datetime.date}, pa.date32()),
    ({datetime.date, datetime.datetime}, pa.timestamp("ms")),
)


def _filled(rows: Rows) -> list[int]:
    return [position for position, row in enumerate(rows.cells) if not is_empty(row)]


def _values(cells: list[Cell], mark: str | None) -> list[Cell]:
    """``mark`` is None for a workbook, whose cells have types already."""
    if mark:
        return [typed(cell, mark) for cell in cells]
    return [int(cell) if isinstance(cell, float) and as_text(cell).lstrip("-").isdigit() else cell for cell in cells]


def _array(cells: list[Cell], kind: pa.DataType, mark: str | None) -> pa.Array:
    if kind == pa.string():
        return pa.array([as_text(cell) or None for cell in cells], kind)
    values = [None if value == "" else value for value in _values(cells, mark)]
    if pa.types.is_timestamp(kind):
        values = [value and datetime.datetime.fromisoformat(value.isoformat()) for value in values]
    return pa.array(values, kind)


@contextlib.contextmanager
def as_layer(table: Table, geometries: Iterable[tuple[Rows, pa.Array]]) -> Iterator[Layer]:
    """A column is numeric only where every cell of it is, with nothing lost.

    ``geometries`` gives each batch of the table with its WKB, which waits in a file, as a layer is read many times.
    """
    mark = mark_of(table) if table.text else None
    seen: list[set[type]] = [set() for _ in range(table.width)]
    count = 0
    with scratch_folder() as folder:
        spool = str(folder / "geometries")
        with pa.ipc.new_stream(spool, pa.schema({"wkb": pa.large_binary()})) as waiting:
            for rows, wkb in geometries:
                kept = _filled(rows)
                count += len(kept)
                waiting.write_batch(pa.record_batch({"wkb": wkb.take(pa.array(kept, pa.int64()))}))
                filled = rows.take(kept)
                for column, kinds in enumerate(seen):
                    kinds.update(type(value) for value in _values(filled.column(column), mark) if value != "")
        types = [next((t for allowed, t in _TYPES if kinds and kinds <= allowed), pa.string()) for kinds in seen]

        def read() -> Iterator[Batch]:
            with pa.OSFile(spool) as file:
                for batch, stored in zip(table.batches(), pa.ipc.open_stream(file), strict=True):
                    rows = batch.take(_filled(batch))
                    if rows.cells:
                        columns = [_array(rows.column(column), kind, mark) for column, kind in enumerate(types)]
                        yield Batch(np.array(rows.numbers), columns, stored.column(0))

        yield _layer(table, types, count, read)


def _layer(table: Table, types: list[pa.DataType], count: int, read: Callable[[], Iterator[Batch]]) -> Layer:
    taken: set[str] = set()
    names = [unique(name or f"column_{number}", taken) for number, name in enumerate(table.header, 1)]
    return Layer(
        name=table.source.name,
        schema=pa.schema(zip(names, types, strict=True)),
        count=count,
        crs=None,
        read=read,
        noun="row",
        times=Times.TYPED,
    )


def points_as_wkb(x: Floats, y: Floats, z: Floats | None) -> pa.Array:
    """A point without a height has no Z."""
    if z is not None and np.isnan(z).any():
        return pc.if_else(np.isnan(z), _points(x, y, None), _points(x, y, z))
    return _points(x, y, z)


def _points(x: Floats, y: Floats, z: Floats | None) -> pa.Array:
    axes = [x, y] if z is None else [x, y, z]
    records = np.ones(x.size, [("order", "u1"), ("code", "<u4"), ("point", "<f8", len(axes))])
    records["code"], records["point"] = 1 if z is None else 1001, np.column_stack(axes)
    return pa.array(records.view(f"V{records.itemsize}").tolist(), pa.large_binary(), mask=np.isnan(x))
