"""Excel's XLSX: read as any workbook, and the one kind that is written."""

import datetime
import math
import re
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.formats.table.base import Output, Stretch
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.numbers import typed
from magna_proj.formats.table.rows import Cell
from magna_proj.formats.workbook import Workbook
from magna_proj.messages import Message

_TIME_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


class XLSX(Workbook):
    title = Message("Excel workbook")
    writable = True

    def write(self, draft: Path, output: Output) -> None:
        import xlsxwriter

        options = {"constant_memory": True, "tmpdir": draft.parent.parent, "use_zip64": True}
        book = xlsxwriter.Workbook(draft, options | {"strings_to_formulas": False, "strings_to_urls": False})
        sheet = _Sheet(book, output)
        try:
            for stretch in output.stretches:
                sheet.write(stretch)
            book.close()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise MagnaError("the workbook cannot be written: {error}", error=error) from error
        finally:
            sheet.close()

    def reread(self, draft: Path, output: Output, places: list[int]) -> tuple[int, dict[int, list[Cell]]]:
        return first_sheet_at(draft, places)


def first_sheet_at(path: Path, places: list[int]) -> tuple[int, dict[int, list[Cell]]]:
    """Return the count of its rows, and those at some places, from 0."""
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        rows = book.get_sheet_by_index(0).to_python(skip_empty_area=False)
    # A sheet does not store the empty rows at its end. The last row is in the sample, so a full one shows.
    count = max(len(rows), places[-1] + 1 if places else 0)
    return count, {place: list(rows[place]) for place in places if place < len(rows)}


class _Sheet:
    def __init__(self, book: Any, output: Output) -> None:
        self._output = output
        self._sheet = book.add_worksheet(None if output.source.dialect else _sheet_name(output.source.name))
        self._styles = {kind: book.add_format({"num_format": form}) for kind, form in _TIME_FORMATS.items()}
        self._written = 0

    def write(self, stretch: Stretch) -> None:
        rows, width, results = stretch.rows, stretch.width, zip(self._output.columns, stretch.results, strict=False)
        added = stretch.headings or [_cells(column, values, self._output.mark) for column, values in results]
        for position, row in enumerate(rows.cells):
            own = [typed(cell, self._output.mark) for cell in row] if self._output.source.dialect else row
            padding = [""] * (width - len(own))
            for column, cell in enumerate(
                [*own[:width], *padding, *(column[position] for column in added), *own[width:]]
            ):
                if isinstance(cell, datetime.date) and cell.year < 1900:  # Excel's calendar starts in 1900.
                    cell = cell.isoformat()
                put = self._sheet.write_string if isinstance(cell, str) else self._sheet.write
                if cell != "" and put(self._written, column, cell, self._styles.get(type(cell))):
                    raise MagnaError(
                        "row {number} does not fit in a workbook: write .csv", number=rows.numbers[position]
                    )
            self._written += 1

    def close(self) -> None:
        if self._sheet.row_data_fh:
            self._sheet.row_data_fh.close()


def _sheet_name(name: str) -> str | None:
    """Other programs allow names that Excel does not."""
    return re.sub(r"[][:*?/\\\0-\x1f]", "_", name)[:31].strip("'") or None


def _cells(column: Column, values: Floats, mark: str) -> list[Any]:
    if column.dms or column.is_text:
        return column.texts(values, mark)
    return ["" if math.isnan(value) else round(value, column.decimals) for value in values.tolist()]


FORMAT = XLSX()
