"""Writing a table again with columns of results after its own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_write
from magna_proj.formats.check import confirm, rereading
from magna_proj.formats.output import drafting
from magna_proj.formats.table.base import SPACES, Output, Stretch, TableFormat
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.numbers import only_mark
from magna_proj.formats.table.reader import Points, Reader
from magna_proj.formats.table.sample import RowSample
from magna_proj.storage import refuse_same, unique

Results = Iterable[tuple[Points, list[NDArray[Any]]]]


def write_table(reader: Reader, output: Path, columns: list[Column], results: Results) -> list[str]:
    """Returns the names of the new columns, which are numbered where the table has them already."""
    form, block = format_to_write(output), reader.block
    if not isinstance(form, TableFormat):
        raise MagnaError("{output}: this result is a table, so write .csv, .txt or .xlsx", output=output)
    refuse_same(reader.path, output)
    taken = {name.lower() for name in block.names}
    columns = [column._replace(name=unique(column.name, taken)) for column in columns]
    # Rows divided by blanks may be of any length, and have their results at the end; or else their own last cells.
    is_ragged = block.separator == SPACES and not form.has_types
    sample = RowSample(columns)
    mark = mark_of(block, reader.choice.position or reader.choice.heights)
    whole = Output(block.source, mark, columns, _stretches(results, columns, sample, is_ragged=is_ragged))
    with drafting(form, output, overwrite=block.options.overwrite) as draft:
        form.write(draft, whole)
        with rereading():
            found = sample.found(*form.reread(draft, whole, sample.places))
        confirm(sample.meant(), replace(found, has_other_points=is_ragged))
    return [column.name for column in columns]


def _stretches(results: Results, columns: list[Column], sample: RowSample, *, is_ragged: bool) -> Iterator[Stretch]:
    """Results stay in the same columns from block to block, unless a later one is wider."""
    block, width = None, 0
    for points, values in results:
        if points.part.block is not block:
            block, width = points.part.block, max(width, points.part.block.width)
            headings = [[column.name, *[""] * (len(block.header.cells) - 1)] for column in columns]
            sample.skip(len(block.titles.cells) + len(block.header.cells))
            yield Stretch(block.titles, width, [], [])
            if block.header.cells:
                yield Stretch(block.header, width, headings, [])
        if points.part.rows.cells:
            sample.add(values, -len(columns) if is_ragged else width)
            yield Stretch(points.part.rows, width, [], values)


def mark_of(block: Block, columns: Columns) -> str:
    """Return the decimal mark of those columns, which angles in degrees, minutes and seconds show too."""
    if block.options.decimal or not block.separator:
        return "," if block.options.decimal == "comma" else "."
    texts = [text for column in columns for text in block.texts(column)]
    present = [mark for mark in ".," if any(mark in text for text in texts)]
    own = only_mark(texts) or (present[0] if len(present) == 1 else None)
    return own or only_mark(cell for row in block.sample.cells for cell in row) or "."
