"""A table as a layer, so that it takes the same way out as any layer."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import shapely

from magna_proj.formats.table.block import Block
from magna_proj.formats.table.blocks import parts
from magna_proj.formats.table.numbers import typed
from magna_proj.formats.table.reader import MovedRows, Reader
from magna_proj.formats.table.results import mark_of
from magna_proj.formats.table.rows import Cell, Rows, as_text
from magna_proj.formats.vector.layer import Batch, Layer, Times
from magna_proj.formats.vector.wkb import points_as_wkb
from magna_proj.paths import scratch_folder
from magna_proj.storage import unique

_TYPES = (
    ({int}, pa.int64()),
    ({int, float}, pa.float64()),
    ({bool}, pa.bool_()),
    ({datetime.date}, pa.date32()),
    ({datetime.date, datetime.datetime}, pa.timestamp("ms")),
)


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
def as_layer(reader: Reader, batches: Iterable[MovedRows]) -> Iterator[Layer]:
    """The columns of all blocks, joined by name. One is numeric only where every cell of it is, with nothing lost.

    Their geometries wait in a file, as a layer is read many times.
    """
    mark = mark_of(reader.block, reader.choice.position) if reader.block.separator else None
    seen: dict[str, set[type]] = {}
    count = 0
    with scratch_folder() as folder:
        spool = str(folder / "geometries")
        with pa.ipc.new_stream(spool, pa.schema({"row": pa.int64(), "wkb": pa.large_binary()})) as waiting:
            for points, x, y, z, shapes in batches:
                wkb = points_as_wkb(x, y, z) if shapes is None else shapely.to_wkb(shapes, byte_order=1, flavor="iso")
                kept = np.flatnonzero(points.is_data)
                count += kept.size
                waiting.write_batch(pa.record_batch({"row": kept, "wkb": pa.array(wkb, pa.large_binary()).take(kept)}))
                for name, cells in _fields(points.part.block, points.part.rows.take(kept.tolist())).items():
                    seen.setdefault(name, set()).update(type(value) for value in _values(cells, mark) if value != "")
        schema = pa.schema({name: _type_for(kinds) for name, kinds in seen.items()})

        def read() -> Iterator[Batch]:
            with pa.OSFile(spool) as file:
                for part, stored in zip(parts(reader.block), pa.ipc.open_stream(file), strict=True):
                    rows = part.rows.take(stored["row"].to_pylist())
                    fields, absent = _fields(part.block, rows), [""] * len(rows.cells)
                    if rows.cells:
                        columns = [_array(fields.get(field.name, absent), field.type, mark) for field in schema]
                        yield Batch(np.array(rows.numbers), columns, stored["wkb"])

        name = reader.block.source.name
        yield Layer(name=name, schema=schema, count=count, crs=None, read=read, noun="row", times=Times.TYPED)


def _fields(block: Block, rows: Rows) -> dict[str, list[Cell]]:
    taken: set[str] = set()
    return {
        unique(name or f"column_{column + 1}", taken): rows.column(column) for column, name in enumerate(block.names)
    }


def _type_for(kinds: set[type]) -> pa.DataType:
    return next((kind for allowed, kind in _TYPES if kinds and kinds <= allowed), pa.string())
