"""Rows that sum up the others."""

from magna_proj.catalog.text import words
from magna_proj.formats.table.rows import Cell

_WORDS = {"total", "totales", "subtotal", "suma", "sum", "sumatoria", "promedio", "average", "mean", "media"}
_COMPANY = {"general", "gran", "grand", "de", "puntos", "registros", "parcial", "acumulado"}


def is_totals(row: list[Cell]) -> bool:
    """By its first text, which must say no more: a petrol station may be called Total Norte."""
    said = set(words(next((cell for cell in row if isinstance(cell, str) and any(map(str.isalpha, cell))), "")))
    return bool(said & _WORDS) and said <= _WORDS | _COMPANY
