"""Parcels from a table: of their corners, one to a row, or of their shapes as text."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.reader import MovedRows, Reader
from magna_proj.formats.table.rows import Rows, as_text
from magna_proj.jobs.parcels.shapes import meet, outlines, polygons_of

_PARCEL = Role(
    "predio predial parcela lote parcel finca poligono polygon npn",
    unless="area vertice punto colindante colindantes colindancia colinda vecino vecinos lindero linda neighbour",
)
_RING = Role("ring anillo")
_RETURNS = 0.05  # metres from the first corner, for a row that repeats its name


class _Row(NamedTuple):
    number: int
    point: Floats
    parcel: str
    corner: str
    ring: str
    block: Block


class Listed(NamedTuple):
    name: str
    shape: Any
    gap: int | None = None
    """The row of a corner that has no position."""


def as_name(value: Any) -> str:
    """A code that is stored as a real number has no decimals."""
    if isinstance(value, float):
        value = None if value != value else int(value) if value.is_integer() else value
    return "" if value is None else " ".join(as_text(value).split())


def _cells(batches: list[MovedRows], columns: Sequence[int]) -> list[str]:
    """Return what those columns say in each row of data."""
    texts = []
    for moved in batches:
        rows = moved.points.rows.take(np.flatnonzero(moved.points.is_data).tolist())
        cells = zip(*map(rows.column, columns), strict=True) if columns else [()] * len(rows.cells)
        texts += ["-".join(filter(None, map(as_name, row))) for row in cells]
    return texts


def naming_columns(reader: Reader, batches: list[MovedRows], field: str | None) -> list[int]:
    """Return those given; or the one whose header says so; or the points' names, if each is that of three or more."""
    block, own = reader.block, [] if reader.choice.id is None else [reader.choice.id]
    if field is not None:
        return [block.named(name) for name in ([field] if field in block.names else field.split(","))]
    headed = [column for column in block.matching(_PARCEL) if column not in reader.choice.position]
    if headed := [column for column in headed if any(_cells(batches, [column]))]:
        return headed[:1]
    has_shapes = reader.choice.pair and reader.choice.pair.shapes
    counts = Counter(_cells(batches, own))
    return own if has_shapes or (any(counts) and min(counts.values()) >= 3) else []


def of_shapes(batches: list[MovedRows], columns: list[int]) -> list[Listed]:
    shapes = [shape for moved in batches for shape in outlines(moved.shapes[moved.points.is_data])]
    names = _cells(batches, columns) if columns else map(str, range(1, len(shapes) + 1))
    return list(map(Listed, names, shapes))


def of_corners(reader: Reader, batches: list[MovedRows], columns: list[int]) -> list[Listed]:
    """Rings of one name are one parcel only as its holes, or where a column of rings says so."""
    rows, listed = _rows(reader, batches, columns), []
    is_spaced = 3 * sum(after.number > row.number + 1 for row, after in itertools.pairwise(rows)) > len(rows)
    for name, group in itertools.groupby(rows, lambda row: row.parcel):
        own = list(group)
        polygons = polygons_of(list(_rings(own, gaps_part=not (columns or is_spaced))))
        gap = next((row.number for row in own if np.isnan(row.point).any()), None)
        if any(row.ring for row in own):
            polygons = [shapely.MultiPolygon(polygons) if all(polygons) else None]
        listed += [Listed(name, polygon, gap) for polygon in polygons]
    if columns and len(listed) == len(rows) > 2:
        column = reader.block.title(columns[0])
        raise MagnaError("{column} is different in every row, so it names no parcel: change --id", column=column)
    return listed


def _rows(reader: Reader, batches: list[MovedRows], columns: list[int]) -> list[_Row]:
    """A row with no name is of the parcel above it, as in merged cells. With no such column, a title names it."""
    places = [(moved, at) for moved in batches for at in np.flatnonzero(moved.points.is_data).tolist()]
    corner = [] if reader.choice.id is None or reader.choice.id in columns else [reader.choice.id]
    said = (_cells(batches, some) for some in (columns, corner, reader.block.matching(_RING)[:1]))
    titles, rows, name = _titles(batches), [], ""
    title_rows = {number for number, _ in titles.values()}
    for (moved, at), parcel, *marks in zip(places, *said, strict=True):
        number, block = moved.points.rows.numbers[at], moved.points.part.block
        if number in title_rows or not (rows or parcel or any(marks) or np.isfinite(moved.x[at])):  # or a row of units
            continue
        name = (parcel or name) if columns else titles.get(block, (0, block.source.name))[1]
        if not name:
            raise MagnaError(
                "row {number} has no name in {column}: name every corner's parcel, or each parcel's first corner",
                number=number,
                column=reader.block.title(columns[0]),
            )
        rows.append(_Row(number, np.array([moved.x[at], moved.y[at]]), name, marks[0], marks[1], block))
    return rows


def _titles(batches: list[MovedRows]) -> dict[Block, tuple[int, str]]:
    """Return, where there are several headers, the row of words above each, with its number."""
    above: dict[Block, tuple[int, str] | None] = {}
    last = None
    for moved in batches:
        block = moved.points.part.block
        if block not in above:
            above[block] = _last_words(block.titles) or last
        placed = np.flatnonzero(np.isfinite(moved.points.x))
        last = _last_words(moved.points.rows.part(slice(placed[-1] + 1 if placed.size else 0, None)))
    return {block: title for block, title in above.items() if title and len(above) > 1}


def _last_words(rows: Rows) -> tuple[int, str] | None:
    texts = [
        (number, " ".join(filter(None, map(as_name, row))))
        for number, row in zip(rows.numbers, rows.cells, strict=True)
    ]
    return next(((number, text) for number, text in reversed(texts) if not text.isdecimal() and text), None)


def _rings(rows: list[_Row], *, gaps_part: bool) -> Iterator[Floats]:
    """A ring ends where it returns to its first corner, where the corners' names start again, or at a new header.

    With ``gaps_part`` it also ends at an empty row.
    """
    ring: list[_Row] = []
    closed_at = None
    for row in rows:
        if not ring and closed_at and row.corner == closed_at.corner and meet(row.point, closed_at.point):
            continue  # the closing row, typed twice
        is_first_again = len(ring) > 2 and bool(row.corner) and row.corner == ring[0].corner
        if len(ring) > 2 and meet(ring[0].point, row.point, _RETURNS if is_first_again else 0.001):
            yield np.array([corner.point for corner in ring])
            ring, closed_at = [], row
            continue
        is_apart = ring and gaps_part and (row.number > ring[-1].number + 1 or row.block is not ring[-1].block)
        if ring and (is_first_again or is_apart or row.ring != ring[-1].ring):
            yield np.array([corner.point for corner in ring])
            ring = []
        ring.append(row)
    if ring and not (closed_at and len(ring) == 1 and meet(ring[0].point, closed_at.point)):
        yield np.array([corner.point for corner in ring])
