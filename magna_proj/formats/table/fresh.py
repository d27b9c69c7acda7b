"""Writing a table that is made here, and copies no other."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_write
from magna_proj.formats.check import confirm, rereading
from magna_proj.formats.delimited import Delimited, disarmed
from magna_proj.formats.output import drafting
from magna_proj.formats.table.base import TableFormat
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.rows import Cell
from magna_proj.formats.table.sample import RowSample
from magna_proj.formats.xlsx import first_sheet_at
from magna_proj.messages import Message

_MOST_ROWS = 1_048_575  # of a sheet, under its header


class Sheet(NamedTuple):
    name: str
    columns: dict[Column, Any]
    """The values of each: a list of texts, or an array with NaN for an empty cell."""


def write_sheets(output: Path, sheets: Sequence[Sheet], *, overwrite: bool) -> list[Message]:
    """Write a workbook, or its first sheet as CSV. Return the warnings.

    That sheet's columns of numbers stand together, and are read back.
    """
    form, first = format_to_write(output), sheets[0]
    assert isinstance(form, TableFormat)
    numbers = {column: values for column, values in first.columns.items() if not column.is_text}
    sample = RowSample(list(numbers))
    sample.skip(1)
    sample.add(list(numbers.values()), list(first.columns).index(next(iter(numbers))))
    changed = 0
    with drafting(form, output, overwrite=overwrite) as draft:
        if form.has_types:
            _write_workbook(draft, sheets)
        else:
            changed = _write_csv(draft, first)
        with rereading():
            found = sample.found(*_reread(draft, sample.places, is_workbook=form.has_types))
        confirm(sample.meant(), found)
    return [Message.of("formulas-disarmed", count=changed)] if changed else []


def _reread(draft: Path, places: list[int], *, is_workbook: bool) -> tuple[int, dict[int, list[Cell]]]:
    return first_sheet_at(draft, places) if is_workbook else Delimited(draft, "utf-8", ",").rows_at(places)


def _write_csv(draft: Path, sheet: Sheet) -> int:
    """Return how many texts a spreadsheet would have run as formulas."""
    cells, changed = [], 0
    for column, values in sheet.columns.items():
        cells.append(list(map(disarmed, values)) if column.is_text else column.texts(np.asarray(values, float)))
        if column.is_text:
            changed += sum(text != safe for text, safe in zip(values, cells[-1], strict=True))
    with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column.name for column in sheet.columns)
        writer.writerows(zip(*cells, strict=True))
    return changed


def _write_workbook(draft: Path, sheets: Sequence[Sheet]) -> None:
    import xlsxwriter

    if len(next(iter(sheets[0].columns.values()))) > _MOST_ROWS:
        raise MagnaError("row {number} does not fit in a workbook: write .csv", number=_MOST_ROWS + 2)
    with xlsxwriter.Workbook(draft, {"constant_memory": True, "tmpdir": draft.parent.parent}) as book:
        for name, columns in sheets:
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(columns):
                shown = "@" if column.is_text else f"0.{'0' * column.decimals}".rstrip(".")
                sheet.set_column(at, at, 32 if column.is_text else 14, book.add_format({"num_format": shown}))
            for number, row in enumerate(_rows(columns)):
                for at, cell in enumerate(row):
                    if cell != "" and cell == cell:
                        (sheet.write_string if isinstance(cell, str) else sheet.write_number)(number, at, cell)


def _rows(columns: dict[Column, Any]) -> Iterator[Sequence[Any]]:
    yield [column.name for column in columns]
    cells = (
        values if column.is_text else np.round(values, column.decimals).tolist() for column, values in columns.items()
    )
    yield from zip(*cells, strict=True)
