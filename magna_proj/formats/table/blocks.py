"""The first step: finding a table's blocks. Each is a header, or none, and the rows down to the next header."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from magna_proj.errors import MagnaError
from magna_proj.formats.options import FileOptions
from magna_proj.formats.separators import spaced_header
from magna_proj.formats.table import layout
from magna_proj.formats.table.base import SPACES, Source
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.cells import is_shape
from magna_proj.formats.table.numbers import is_word, readings
from magna_proj.formats.table.rows import NO_ROWS, Cell, Rows, at_row, is_empty
from magna_proj.messages import kind_of

_SAMPLE = 200  # rows that are looked at to judge a header and its columns


class Part(NamedTuple):
    """Some rows of a block."""

    block: Block
    rows: Rows
    is_last: bool
    """The block's data ends in these."""


def first_block(source: Source, options: FileOptions) -> Block:
    rows = _first_rows(source)
    given = {name.casefold() for name in map(str, options.columns.values()) if not name.isdecimal()}
    at = layout.first_header(rows.cells[:_SAMPLE], given)
    if at is None:
        start = next((at for at, row in enumerate(rows.cells) if layout.is_data(row)), 0)
        return Block(source, options, rows.part(slice(start + _SAMPLE)), start, layout.Header([], [], 0))
    data = layout.fullest(rows.cells[at + 1 : at + _SAMPLE])
    if rows.raw and source.dialect and source.dialect.separator == SPACES and len(rows.cells[at]) > len(data) > 0:
        rows.cells[at] = spaced_header(rows.raw[at], len(data))
    header = layout.read_header(rows.cells, at)
    _check_encoding(rows, up_to=rows.numbers[at])
    # Rows above it in the shape of its data take its names, as when a header has been sorted in with them.
    alike = [above for above in range(at) if layout.is_like(rows.cells[above], data)]
    if alike and layout.is_in_order(rows.cells[alike[-1]], data):
        return Block(source, options, rows.part(slice(at)), alike[0], header._replace(rows=0))
    later = _headers(rows, range(at + header.rows, min(at + _SAMPLE, len(rows.cells))), header.names, data)
    return Block(source, options, rows.part(slice(next(later, at + _SAMPLE))), at, header)


def _first_rows(source: Source) -> Rows:
    rows, batches = NO_ROWS, source.batches()
    while len(rows.cells) < 2 * _SAMPLE and (batch := next(batches, None)):
        rows = rows.joined(batch.part(slice(2 * _SAMPLE)))
    return rows


def _check_encoding(rows: Rows, up_to: int) -> None:
    for number, fault in rows.broken.items():
        if number <= up_to and kind_of(fault) == "cell-not-in-encoding":
            raise MagnaError(at_row(number, fault))


def parts(first: Block) -> Iterator[Part]:
    """Yield every row that is no title or header. Some are held back, so that what follows a row is known."""
    block, held = first, NO_ROWS
    start = len(first.titles.cells) + len(first.header.cells)
    data = layout.fullest(first.sample.cells)
    for batch, following in itertools.pairwise(itertools.chain(first.source.batches(), [NO_ROWS])):
        rows = held.joined(batch)
        seen = len(rows.cells) - (_SAMPLE if following.cells else 0)
        for at, end in itertools.pairwise([*_headers(rows, range(start, seen), first.names, data), len(rows.cells)]):
            if at >= start:  # and not a row of the header before
                yield _part(block, rows.part(slice(start, at)), is_last=True)
                header = layout.read_header(rows.cells, at)
                end = min(max(end, at + header.rows), at + _SAMPLE)
                block, start = (
                    Block(first.source, first.options, rows.part(slice(at, end)), 0, header),
                    at + header.rows,
                )
        end = max(seen - _SAMPLE, min(start, len(rows.cells))) if following.cells else seen
        held = rows.part(slice(end, None))
        yield _part(block, rows.part(slice(start, end)), is_last=all(map(is_empty, held.cells[-_SAMPLE:])))
        start = max(start - end, 0)


def _headers(rows: Rows, among: range, names: list[str], data: list[Cell]) -> Iterator[int]:
    """A header has words where a row of ``data`` has values. One such column spares looking at nearly all rows."""
    columns = sorted((at for at, cell in enumerate(data) if layout.is_value(cell)), key=lambda at: -len(str(data[at])))
    starts = np.char.lstrip(np.array(rows.column(next(iter(columns), 0))[among.start : among.stop], "U2"), " -")
    known = {name.casefold() for name in names if name}
    for at in (np.flatnonzero(~np.char.isdigit(starts.astype("U1"))) + among.start).tolist():
        texts = [str(rows.cells[at][column]).strip() for column in columns if column < len(rows.cells[at])]
        has_words = any(text.casefold() in known or (is_word(text) and not is_shape(text)) for text in texts)
        if has_words and len(set(texts)) >= min(len(texts), 2) and layout.is_later_header(rows.cells, at, known):
            yield at


def _part(block: Block, rows: Rows, *, is_last: bool) -> Part:
    if block.separator == SPACES:
        rows = rows._replace(cells=[_with_description(row, block.width - 1) for row in rows.cells])
    return Part(block, rows, is_last)


def _with_description(row: list[Cell], last: int) -> list[Cell]:
    """In a file divided by spaces the last column may have spaces in it, but not after a number."""
    return [*row[:last], " ".join(row[last:])] if row[last + 1 :] and not readings(row[last]) else row
