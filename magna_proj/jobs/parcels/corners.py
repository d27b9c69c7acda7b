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
from magna_proj.jobs.parcels.shapes import CLOSES, meet, outlines, polygons_of

_PARCEL = Role(
    "predio predial parcela lote parcel finca poligono polygon npn",
    unless="area vertice punto colindante colindantes colindancia colinda vecino vecinos lindero linda neighbour",
)
_GROUP = Role("manzana mz bloque sector etapa")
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
    """Return those given; or those whose headers say so; or the points' names, if each is that of three or more."""
    block, own = reader.block, [] if reader.choice.id is None else [reader.choice.id]
    if field is not None:
        return [block.named(name) for name in ([field] if field in block.names else field.split(","))]
    headed = [column for column in block.matching(_PARCEL) if column not in reader.choice.position]
    if columns := [column for column in headed if any(_cells(batches, [column]))][:1]:
        for other in [*headed, *block.matching(_GROUP)]:  # lot 1 of one block is not lot 1 of the next
            if len(set(_cells(batches, [*columns, other]))) > len(set(_cells(batches, columns))):
                columns = sorted([*columns, other])
        return columns
    has_shapes, counts = reader.choice.pair and reader.choice.pair.shapes, Counter(_cells(batches, own))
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
    """Return the corners. With no column of parcels, a title or the sheet names theirs."""
    places = [(moved, at) for moved in batches for at in np.flatnonzero(moved.points.is_data).tolist()]
    label = [] if reader.choice.id is None or reader.choice.id in columns else [reader.choice.id]
    said = (_cells(batches, some) for some in (columns, label, reader.block.matching(_RING)[:1]))
    titles = _titles(batches)
    title_rows = {number for number, _ in titles.values()}
    rows: list[_Row] = []
    for (moved, at), parcel, corner, ring in zip(places, *said, strict=True):
        number, block = moved.points.rows.numbers[at], moved.points.part.block
        name = parcel if columns else titles.get(block, (0, block.source.name))[1]
        is_of_units = not (rows or parcel or corner.isdecimal() or np.isfinite(moved.x[at])) and bool(columns)
        if number not in title_rows and not is_of_units:
            rows.append(_Row(number, np.array([moved.x[at], moved.y[at]]), name, corner, ring, block))
    return _filled_down(rows, reader.block.title(columns[0])) if columns else rows


def _filled_down(rows: list[_Row], column: str) -> list[_Row]:
    """Where most rows have no name, as under merged cells, each is of the parcel right above it."""
    is_merged, filled = 2 * sum(bool(row.parcel) for row in rows) < len(rows), rows[:0]
    for row in rows:
        if not (row.parcel or (is_merged and filled and row.number == filled[-1].number + 1)):
            raise MagnaError(
                "row {number} has no name in {column}: name its parcel, or remove the row if it is no corner",
                number=row.number,
                column=column,
            )
        filled.append(row._replace(parcel=row.parcel or filled[-1].parcel))
    return filled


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
    """A ring ends where it returns to its first corner, where the corners' names start again, or at a new ring number.

    With ``gaps_part`` it also ends at an empty row or a new header.
    """
    ring: list[_Row] = []
    closed_at = None
    for row in rows:
        if not ring and closed_at and row.corner == closed_at.corner and meet(row.point, closed_at.point):
            continue  # the closing row, typed twice
        is_first_again = len(ring) > 2 and bool(row.corner) and row.corner == ring[0].corner
        if len(ring) > 2 and meet(ring[0].point, row.point, _RETURNS if is_first_again else CLOSES):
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
