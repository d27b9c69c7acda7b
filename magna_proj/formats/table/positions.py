"""Reading the numbers and the positions of rows, from the columns that were chosen."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog.angles import HEMISPHERES, Axis, read_angle
from magna_proj.errors import MagnaError
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.cells import split_pair
from magna_proj.formats.table.numbers import Ambiguous, is_missing, only_mark, plain_numbers, read_number
from magna_proj.formats.table.pairs import Pair
from magna_proj.formats.table.rows import Cell, Faults, Rows, as_text, is_empty
from magna_proj.messages import Message


def misshapen(block: Block, rows: Rows) -> Faults:
    """Find the broken rows, and those with a separator inside a value, which puts their columns out of step."""
    numbered = enumerate(rows.numbers) if rows.broken else ()
    faults = {at: rows.broken[number] for at, number in numbered if number in rows.broken}
    if max(map(len, rows.cells), default=0) > block.width:
        for at, row in enumerate(rows.cells):
            if at not in faults and not is_empty(row[block.width :]):
                kind = "decimals-split" if block.has_split_decimals(row) else "row-too-long"
                faults[at] = Message.of(kind, count=len(row), width=block.width)
    return faults


def read_numbers(block: Block, rows: Rows, column: int, faults: Faults, *, by_separator: bool = True) -> Floats:
    """NaN for an empty cell, and for one that cannot be read, which is entered in ``faults``."""
    implied = "." if by_separator and block.separator == "," else None
    return _numbers(block, rows.column(column), column, block.mark(column) or implied, faults)


def _numbers(block: Block, cells: list[Cell], column: int, mark: str | None, faults: Faults) -> Floats:
    def read(cell: Cell) -> float:
        try:
            return cell if type(cell) in (int, float) else read_number(str(cell), mark, forced=is_forced)
        except Ambiguous:
            return read_number(str(cell), block.mark_further_on(column))

    values, is_forced = plain_numbers(cells, mark), bool(block.options.decimal)
    return np.array(_one_by_one(read, cells, block.title(column), faults), float) if values is None else values


def _one_by_one(read: Callable[[Cell], Any], cells: list[Cell], title: str, faults: Faults) -> list[Any]:
    """None for an empty cell, and for one that cannot be read."""
    values: list[Any] = [None] * len(cells)
    for position, cell in enumerate(cells):
        try:
            values[position] = None if is_missing(cell) else read(cell)
        except MagnaError as error:
            kind = "cell-ambiguous" if isinstance(error, Ambiguous) else "cell-unread"
            faults.setdefault(position, Message.of(kind, column=title, fault=error.message))
    return values


def read_pair(block: Block, pair: Pair, rows: Rows, faults: Faults, *, trial: bool = False) -> tuple[Floats, Floats]:
    """NaN in both for a row without coordinates, and for one entered in ``faults``.

    In a ``trial``, a longitude with no sign is taken as west.
    """
    if pair.kind == "geographic":
        x, y = _degrees(block, pair, rows, faults, pair.sides[0] or ("W" if trial else ""))
    elif pair.in_one_cell:
        cells = _halves(block, pair, rows, faults)
        mark = block.mark(pair.east[0]) if block.options.decimal else only_mark(cells[0] + cells[1])
        x, y = (_numbers(block, halves, pair.east[0], mark, faults) for halves in cells)
    else:
        x, y = (read_numbers(block, rows, column, faults, by_separator=pair.local) for column in pair.firsts)
    for position in np.flatnonzero(np.isnan(x) != np.isnan(y)).tolist():
        title = block.title(pair.east[0] if np.isnan(x[position]) else pair.north[0])
        faults.setdefault(position, Message.of("coordinate-missing", column=title))
    if pair.fallback:
        _fall_back(block, pair.fallback, rows, (x, y), faults)
    x[list(faults)] = y[list(faults)] = np.nan
    return x, y


def read_shapes(block: Block, column: int, rows: Rows, faults: Faults) -> Any:
    """Shapely geometries from well-known text; None for an empty cell, and for one entered in ``faults``."""

    def read(cell: Cell) -> Any:
        if (shape := shapely.from_wkt(re.sub(r"(?i)^\s*SRID=\d+;", "", str(cell)), on_invalid="ignore")) is None:
            raise MagnaError("{text!r} is not a whole geometry", text=str(cell)[:40])
        return shape

    try:
        return np.array(_one_by_one(read, rows.column(column), block.title(column), faults), object)
    except NotImplementedError as error:
        raise MagnaError("{column} has curves, which are not read from text", column=block.title(column)) from error


def read_vertices(block: Block, pair: Pair, rows: Rows, faults: Faults) -> tuple[Floats, Floats]:
    """Whatever can be read, for judging by."""
    if not pair.shapes:
        return read_pair(block, pair, rows, faults, trial=True)
    x, y = shapely.get_coordinates(read_shapes(block, pair.east[0], rows, {})).T
    return x, y


def _fall_back(block: Block, verbatim: Pair, rows: Rows, points: tuple[Floats, Floats], faults: Faults) -> None:
    """What cannot be read there leaves the row without coordinates, as it was."""
    x, y = points
    blank = [position for position in np.flatnonzero(np.isnan(x) & np.isnan(y)).tolist() if position not in faults]
    for column in (column for column, name in enumerate(block.names) if name.lower() == "verbatimsrs"):
        for position, cell in zip(blank, rows.take(blank).column(column), strict=True):
            if re.search(r"(?i)bogot|hayford|4218|sad", str(cell)):
                faults[position] = Message.of("verbatim-datum", datum=cell)
    lon, lat = read_pair(block, verbatim, rows.take(blank), {})
    sound = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    x[blank], y[blank] = np.where(sound, lon, np.nan), np.where(sound, lat, np.nan)


def _halves(block: Block, pair: Pair, rows: Rows, faults: Faults) -> list[list[Cell]]:
    def read(cell: Cell) -> tuple[str, str] | None:
        if (halves := split_pair(str(cell))) is None:
            if "EMPTY" in str(cell).upper():
                return None
            raise MagnaError("{cell!r} is not two coordinates", cell=str(cell)[:60])
        first, second, east_first = halves
        return (first, second) if (pair.east_first if east_first is None else east_first) else (second, first)

    both = _one_by_one(read, rows.column(pair.east[0]), block.title(pair.east[0]), faults)
    return [[halves[axis] if halves else "" for halves in both] for axis in (0, 1)]


def _degrees(block: Block, pair: Pair, rows: Rows, faults: Faults, side: str) -> tuple[Floats, Floats]:
    """``side`` is that of longitudes without one."""
    axes = pair.east, pair.north
    cells = _halves(block, pair, rows, faults) if pair.in_one_cell else [_cells(rows, columns) for columns in axes]
    lon, is_bare = _angles(block, cells[0], pair.east[0], "longitude", faults)
    if side == "W":
        lon[is_bare] *= -1
    elif not side:
        _refuse_unsigned(block.title(pair.east[0]), cells[0], lon, is_bare, faults)
    lat, is_bare = _angles(block, cells[1], pair.north[0], "latitude", faults)
    if pair.sides[1] == "S":
        lat[is_bare] *= -1
    return lon, lat


def _angles(block: Block, cells: list[Cell], column: int, axis: Axis, faults: Faults) -> tuple[Floats, Mask]:
    """Return them, and which are positive with no letter. None groups its digits, so either mark is a decimal one."""
    for mark in ".,":
        if (values := plain_numbers(cells, mark)) is not None:
            return values, values > 0
    texts = [f"{cell:.14f}" if type(cell) is float else str(cell).removeprefix("'") for cell in cells]
    angles = _one_by_one(partial(read_angle, axis=axis), texts, block.title(column), faults)
    values = np.array([angle.degrees if angle else np.nan for angle in angles])
    return values, (values > 0) & np.array([not (angle and angle.hemisphere) for angle in angles], bool)


def _refuse_unsigned(title: str, cells: list[Cell], longitudes: Floats, is_bare: Mask, faults: Faults) -> None:
    others_are_signed = bool((longitudes < 0).any())
    for position in np.flatnonzero(is_bare & (longitudes <= 180)).tolist():
        kind = "longitude-swapped" if others_are_signed and longitudes[position] < 20 else "longitude-unsigned"
        faults.setdefault(position, Message.of(kind, column=title, text=as_text(cells[position])))


def _cells(rows: Rows, columns: Columns) -> list[Cell]:
    cells = [rows.column(column) for column in columns]
    return cells[0] if len(columns) == 1 else [_joined(parts) for parts in zip(*cells, strict=True)]


def _joined(parts: tuple[Cell, ...]) -> str:
    texts = [as_text(part).strip() for part in parts]
    numbers = [text for text in texts if text.lower().rstrip(".") not in HEMISPHERES]
    if all(map(is_missing, numbers)):
        return ""
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    whole = [re.sub(r"[.,]0+$", "", text) for text in numbers[:-1]]
    # An empty cell between two filled ones must not let the seconds pass for minutes.
    letters = [text for text in texts if text.lower().rstrip(".") in HEMISPHERES]
    return " ".join([*(text or "?" for text in whole), numbers[-1], *letters])
