"""Both steps together: a table's rows in batches, each with its block, its columns and its positions."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

import numpy as np
import shapely

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.plausibility.sense import POSSIBLE, Sense
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import delimited, known_format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import layout
from magna_proj.formats.table.base import Source, TableFormat
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.blocks import Part, first_block, parts
from magna_proj.formats.table.choice import Choice
from magna_proj.formats.table.notes import find_notes, says_none
from magna_proj.formats.table.pairs import GIVEN, Wanted
from magna_proj.formats.table.positions import misshapen, read_numbers, read_pair, read_shapes
from magna_proj.formats.table.rows import Cell, Faults, Rows, as_text, is_empty
from magna_proj.formats.table.weighing import Undecided, sheet_option
from magna_proj.messages import Message, counted, either, label
from magna_proj.storage import existing

Choose = Callable[[Block], Choice]
_COUNTRY = 20  # degrees, as far as two of its points can be apart
_LOCAL_GRID = 1e4  # metres, below which the size of a number says nothing


class Points(NamedTuple):
    """A batch of rows. ``x`` and ``y`` are NaN in those that have no position."""

    part: Part
    """As it is in the file."""
    rows: Rows
    """With their cells in the order of the first block's."""
    is_data: Mask
    x: Floats
    y: Floats
    shapes: Any
    """Shapely geometries, where the rows hold lines or polygons."""
    faults: Faults
    notes: dict[int, str]
    """The kind of each row that is neither data nor empty, by position."""


class MovedRows(NamedTuple):
    """The vertices of a batch of rows: one to a row, unless the rows hold ``shapes``."""

    points: Points
    x: Floats
    y: Floats
    z: Any
    shapes: Any


class Reader:
    """``block`` is the table's first, and ``choice`` its columns."""

    def __init__(self, path: Path, block: Block, choose: Choose) -> None:
        self.path, self.block, self.choice, self._choose = path, block, choose(block), choose

    def labels(self, rows: Rows, where: Integers) -> list[str]:
        """Return each row's number, and its name where it has one."""
        rows = rows.take(where.tolist())
        names = [""] * where.size if self.choice.id is None else rows.column(self.choice.id)
        return [label(number, as_text(name).strip()) for number, name in zip(rows.numbers, names, strict=True)]

    def towns(self, rows: Rows, where: Integers) -> list[dict[str, object]]:
        names, cells = self.block.names, rows.take(where.tolist()).cells
        return [{names[column]: row[column] for column in self.choice.towns if column < len(row)} for row in cells]

    def batches(self) -> Iterator[Points]:
        for part in parts(self.block):
            try:
                rows = part.rows if part.block.meanings == self.block.meanings else self._in_order(part)
            except MagnaError as error:
                yield _unread(part, layout.looks_like_position if isinstance(error, NothingToRead) else layout.is_data)
            else:
                yield self._read(part, rows)

    def _in_order(self, part: Part) -> Rows:
        """Find each column under a later header by its name, or else by what it is chosen for."""
        ours, order = self.choice, self.block.found_in(part.block)
        is_named = order.keys() >= set(ours.position)
        if not (is_named and ours.pair and ours.pair.rank == GIVEN):
            theirs = self._choose(part.block)
            order = dict(zip(ours.heights, theirs.heights, strict=False)) | order
            order |= _same_position(ours, theirs, is_named=is_named)
        columns = [part.rows.column(order.get(column, part.block.width)) for column in range(self.block.width)]
        return part.rows._replace(cells=list(map(list, zip(*columns, strict=True))))

    def _read(self, part: Part, rows: Rows) -> Points:
        block, choice, pair, shapes = self.block, self.choice, self.choice.pair, None
        faults, columns = misshapen(part.block, part.rows), pair.firsts if pair else choice.heights
        if pair and pair.shapes:
            shapes = read_shapes(block, pair.east[0], rows, faults)
            x, y = shapely.bounds(shapes).reshape(-1, 4).T[:2]
        elif pair:
            x, y = read_pair(block, pair, rows, faults)
        else:
            x = y = read_numbers(block, rows, columns[0], faults) if columns else np.zeros(len(rows.cells))
        faults |= _slid(rows, block.width, x, y)
        placed = _are_positions(x, y, choice.wanted) if choice.wanted else np.isfinite(x)
        if not pair:
            placed &= np.array([self._is_record(row) for row in rows.cells], bool)
        notes = find_notes(part._replace(rows=rows), columns, np.array([x, y]), placed)
        is_data = np.ones(x.size, bool)
        is_data[[*notes, *(at for at in np.flatnonzero(~placed).tolist() if is_empty(part.rows.cells[at]))]] = False
        x[list(faults)] = x[~is_data] = np.nan
        faults = {at: fault for at, fault in faults.items() if is_data[at] and not says_none(rows.cells[at], columns)}
        shapes = None if shapes is None else np.where(is_data & np.isfinite(x), shapes, None)
        return Points(part, rows, is_data, x, np.where(np.isnan(x), np.nan, y), shapes, faults, notes)

    def _is_record(self, row: list[Cell]) -> bool:
        """In a table that needs no position."""
        return layout.is_data(row) if self.choice.heights else 2 * (len(row) - row.count("")) > self.block.width


def open_source(path: Path, options: FileOptions) -> Source:
    form = known_format(existing(path)) or delimited.FORMAT
    if not isinstance(form, TableFormat):
        raise MagnaError("a table is needed here (CSV, TXT, XLSX, XLS or ODS), not a {form}", form=form.title)
    return form.open(path, options)


def open_reader(path: Path, options: FileOptions, choose: Choose) -> Reader:
    """The first sheet and the likeliest separator stand, unless they make little sense and just one other does."""

    def attempt(source: Source) -> Reader | MagnaError:
        try:
            return Reader(path, first_block(source, options), choose)
        except MagnaError as error:
            return error

    best = attempt(source := open_source(path, options))
    if not (isinstance(best, Undecided) or _makes_sense(best)):
        others = list(map(attempt, source.alternatives()))
        good = [other for other in others if _makes_sense(other)]
        if len(good) > 1 and not source.dialect:
            choices = either(sheet_option(reader.block.source.name) for reader in good)
            raise MagnaError("several sheets have coordinates: choose with {choices}", choices=choices)
        if good:
            return max(good, key=lambda reader: (reader.choice.pair and reader.choice.pair.rank, reader.choice.sense))
        if isinstance(best, NothingToRead):
            best = next((other for other in others if isinstance(other, Reader | Undecided)), best)
    if isinstance(best, MagnaError):
        raise best
    return best


def _makes_sense(attempt: Reader | MagnaError) -> TypeGuard[Reader]:
    return isinstance(attempt, Reader) and attempt.choice.sense >= POSSIBLE


def _same_position(ours: Choice, theirs: Choice, *, is_named: bool) -> dict[int, int]:
    """A later block's must be written as the first's is. Under other names it must be in no doubt, and not be given."""
    pairs = [pair for pair in (ours.pair, theirs.pair) if pair]
    forms = {(pair.kind, len(pair.east), len(pair.north), pair.sides) for pair in pairs}
    is_doubtful = theirs.warnings or (Message.of("x-is-east") in set(theirs.notes) - set(ours.notes))
    if len(forms) > 1 or (
        not is_named and (is_doubtful or any(pair.rank == GIVEN or pair.in_one_cell for pair in pairs))
    ):
        raise MagnaError()
    return {} if is_named else dict(zip(ours.position, theirs.position, strict=True))


def _slid(rows: Rows, width: int, x: Floats, y: Floats) -> Faults:
    """Find the short rows whose numbers are not of the size of the full ones'."""
    lengths = np.fromiter(map(len, rows.cells), int)
    is_full = np.isfinite(x) & (lengths == lengths[np.isfinite(x)].max(initial=0))
    if not (is_short := np.isfinite(x) & ~is_full).any():
        return {}
    is_short &= ~(_are_near(x, np.median(x[is_full])) & _are_near(y, np.median(y[is_full])))
    return {
        at: Message.of("row-slid", cells=counted(lengths[at], "cell"), width=width)
        for at in np.flatnonzero(is_short).tolist()
    }


def _are_near(values: Floats, usual: float) -> Mask:
    return np.asarray(np.abs(values - usual) < max(abs(usual) * 2 / 3, _COUNTRY))


def _are_positions(x: Floats, y: Floats, wanted: Wanted) -> Mask:
    """Find those that are of the size of the first, or in the country."""
    known = np.isfinite(x)
    if not known.any() or (wanted.kind != "geographic" and abs(x[known][0]) < _LOCAL_GRID):
        return known
    placed = _are_near(x, x[known][0])
    if (doubtful := known & ~placed).any():
        placed[doubtful] = Sense(wanted.kind, wanted.system)(x[doubtful], y[doubtful]) > POSSIBLE
    return placed


def _unread(part: Part, is_data: Callable[[list[Cell]], bool]) -> Points:
    """Under a header that cannot be read as the first is, a row of data is bad, and any other a note."""
    rows, fault = part.rows, Message.of("header-changes", row=part.block.header.numbers[0])
    is_bad, nowhere = np.array(list(map(is_data, rows.cells)), bool), np.full(len(rows.cells), np.nan)
    notes = {at: "rows-notes" for at, row in enumerate(rows.cells) if not (is_bad[at] or is_empty(row))}
    faults: Faults = dict.fromkeys(np.flatnonzero(is_bad).tolist(), fault)
    return Points(part, rows, is_bad, nowhere, nowhere, np.full(nowhere.size, None), faults, notes)
