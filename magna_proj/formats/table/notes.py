"""The rows of a block that are not data: sums, and notes among or below the rest."""

from collections.abc import Callable, Iterator

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog.text import words
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.blocks import Part
from magna_proj.formats.table.layout import is_value, looks_like_position
from magna_proj.formats.table.numbers import is_missing, is_word
from magna_proj.formats.table.rows import Cell, as_text, is_empty

_FIGURES: dict[str, Callable[..., Floats]] = {
    **dict.fromkeys(words("total totales subtotal suma sum sumatoria area perimetro"), np.sum),
    **dict.fromkeys(words("promedio promedios average mean media medio"), np.mean),
    **dict.fromkeys(words("max maximo maximum"), np.max),
    **dict.fromkeys(words("min minimo minimum"), np.min),
    **dict.fromkeys(words("delta diferencia difference rango range"), np.ptp),
    **dict.fromkeys(words("desviacion desv deviation std"), np.std),
}
_MOST_SUMS = 5
_COMPANY = set(words("general gran grand de puntos registros parcial acumulado valor estandar standard y m2 ha"))


def find_notes(part: Part, columns: Columns, values: Floats, placed: Mask) -> dict[int, str]:
    """Return the kind of each, by position. ``values`` are those of the ``columns`` that data has, where ``placed``."""
    rows, end = part.rows.cells, len(part.rows.cells)
    while part.is_last and end and (not placed[end - 1] or _sums_up(rows[end - 1], values, placed, end - 1)):
        end -= 1
    end = end or len(rows)  # with no position above them, rows that have none are bad rows
    notes = dict(_foot(part, end, columns))
    for at in np.flatnonzero(~placed[:end]).tolist():
        if _sums_up(rows[at], values, placed, at):
            notes[at] = "totals-row"
        elif _has_words(rows[at], columns) and (
            len(_filled(rows[at], columns)) < len(columns) or ":" in str(rows[at][0])
        ):
            notes[at] = "rows-notes"
    return notes


def _foot(part: Part, start: int, columns: Columns) -> Iterator[tuple[int, str]]:
    """Below the last position, notes begin at a sum or at words; or after a gap, unless the numbering goes on."""
    is_numbered = 0 not in columns and any(map(is_value, part.block.texts(0)[:1]))
    has_begun = is_past_gap = False
    for at, row in enumerate(part.rows.cells[start:], start):
        numbers = sum(not is_word(text) for text in _filled(row, columns))
        if is_empty(row):
            is_past_gap = True
        elif _figure(row):
            has_begun = True
            yield at, "totals-row"
        elif _is_record(row, columns, part.block):
            continue
        elif has_begun := has_begun or _has_words(row, columns):
            yield at, "rows-like-data" if looks_like_position(row) else "rows-notes"
        elif is_past_gap and not (is_numbered and numbers and is_value(row[0])):
            yield at, "rows-like-data" if numbers == len(columns) > 0 else "rows-notes"


def _figure(row: list[Cell]) -> Callable[..., Floats] | None:
    """By its first text, which must say no more: a petrol station may be called Total Norte."""
    label = next((cell for cell in row if isinstance(cell, str) and any(map(str.isalpha, cell))), "")
    said = set(words(label.replace("Δ", "delta "))) - _COMPANY
    return _FIGURES[min(said)] if said and said <= _FIGURES.keys() else None


def _sums_up(row: list[Cell], values: Floats, placed: Mask, at: int) -> bool:
    """Whether its numbers are, to their last digit, what its label says of the rows above or of their last run."""
    figure = _figure(row) if np.isfinite(values[:, at]).all() else None
    if figure is None:
        return False
    above = np.flatnonzero(placed[:at])
    if (values[:, above] == values[:, [at]]).all(axis=0).any():  # another record at the same place
        return False
    digit = 10.0 ** -next((places for places in range(6) if (values[:, at].round(places) == values[:, at]).all()), 6)
    last_run = np.split(above, np.flatnonzero(np.diff(above) > 1) + 1)[-1]
    # Other sums may stand between it and the data.
    runs = [run[:size] for run in (above, last_run) for size in range(max(2, run.size - _MOST_SUMS), run.size + 1)]
    return any((np.abs(figure(values[:, run], axis=1) - values[:, at]) <= digit * 0.51).all() for run in runs)


def _filled(row: list[Cell], columns: Columns) -> list[str]:
    return [as_text(row[column]).strip() for column in columns if column < len(row) and not is_missing(row[column])]


def _has_words(row: list[Cell], columns: Columns) -> bool:
    """Whether those cells hold something, and nothing that could be a mistyped number."""
    texts = _filled(row, columns)
    return bool(texts) and all(map(is_word, texts))


def says_none(row: list[Cell], columns: Columns) -> bool:
    """Whether the cells of both coordinates have the same words, such as "sin georreferenciar"."""
    texts = _filled(row, columns)
    return len(texts) == 2 and texts[0] == texts[1] and _has_words(row, columns)


def _is_record(row: list[Cell], columns: Columns, block: Block) -> bool:
    """Whether it lacks its coordinates, and has most of the rest; or only a name that is no longer than the others."""
    others = _filled(row, tuple(column for column in range(block.width) if column not in columns))
    if _filled(row, columns) and not says_none(row, columns):
        return False
    if len(others) == 1:
        return others == _filled(row, (0,)) and len(others[0]) <= max(map(len, block.texts(0)), default=0)
    return 2 * len(others) > block.width - len(columns)
