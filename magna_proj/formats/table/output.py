"""Writing a table again with columns of results after its own."""

import csv
import datetime
import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.formats import base as formats
from magna_proj.formats.delimited import SPACES
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.numbers import marks_shown
from magna_proj.formats.table.rows import Cell, Rows, as_text, is_empty
from magna_proj.formats.table.table import Table
from magna_proj.storage import refuse_same, staged, unique

Results = Iterable[tuple[Rows, list[Floats]]]
_TIME_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


def write_table(table: Table, output: Path, columns: list[Column], results: Results, *, overwrite: bool) -> list[str]:
    """Returns the names of the new columns, which are numbered where the table has them already."""
    form = formats.format_of(output, writing=True)
    if form.kind != "table":
        raise MagnaError(f"{output}: this result is a table, so write .csv, .txt or .xlsx")
    refuse_same(table.path, output)
    taken = {name.lower() for name in table.header}
    columns = [column._replace(name=unique(column.name, taken)) for column in columns]
    with staged(output, overwrite=overwrite) as draft:
        (_write_workbook if form is formats.XLSX else _write_text)(table, draft, columns, results)
    return [column.name for column in columns]


def _headings(header: Rows, columns: list[Column]) -> list[list[str]]:
    return [[column.name, ""][: len(header.cells)] for column in columns]


def mark_of(table: Table) -> str:
    """The table's decimal mark, which angles in degrees, minutes and seconds show too."""
    if table.options.decimal or not table.text:
        return "," if table.options.decimal == "comma" else "."
    for columns in (table.numeric, range(table.width)):
        cells = [str(cell) for column in columns for cell in table.sample.column(column)]
        shown = marks_shown(cells) or {m for m in ".," for c in cells if columns is table.numeric and m in c}
        if len(shown) == 1:
            return shown.pop()
    return "."


def _write_text(table: Table, draft: Path, columns: list[Column], results: Results) -> None:
    text, mark = table.text, mark_of(table)
    # With the byte-order mark, Excel shows accents right.
    encoding, separator, newline = "utf-8-sig", ";" if mark == "," else ",", "\r\n"
    if text:
        encoding, separator, newline = text.encoding, text.separator, text.newline

    def join(cells: list[Cell]) -> str:
        line = io.StringIO()
        plain = [as_text(cell).replace(".", mark) if isinstance(cell, float) else as_text(cell) for cell in cells]
        csv.writer(line, delimiter=separator).writerow([*plain, ""])
        return line.getvalue()[:-3] if cells else ""

    def lines(rows: Rows, added: list[list[str]]) -> Iterable[str]:
        for raw, row, new in zip(rows.raw or map(join, rows.cells), rows.cells, zip(*added, strict=True), strict=True):
            if len(row) == table.width or (separator == SPACES and row):
                yield f"{raw}{separator}{separator.join(new)}{newline}"
            elif not raw.strip():
                yield raw + newline
            elif len(row) < table.width:
                yield f"{raw}{separator * (table.width - len(row) + 1)}{separator.join(new)}{newline}"
            else:
                extra = [] if is_empty(row[table.width :]) else [join(row[table.width :])]
                yield separator.join([join(row[: table.width]), *new, *extra]) + newline

    with draft.open("w", encoding=encoding, newline="", errors="replace") as file:
        file.writelines(line + newline for line in table.preamble.raw or map(join, table.preamble.cells))
        if table.header_row:
            file.writelines(lines(table.header_row, _headings(table.header_row, columns)))
        for rows, values in results:
            added = [column.texts(each, mark) for column, each in zip(columns, values, strict=True)]
            for index, column in enumerate(columns):
                if separator == mark or (column.dms and separator != SPACES):
                    added[index] = [each and '"' + each.replace('"', '""') + '"' for each in added[index]]
            file.writelines(lines(rows, added))


def typed(cell: Cell, mark: str) -> Cell:
    """Text as a number where that loses nothing: no leading zero, no grouping, no more than 15 digits."""
    if not isinstance(cell, str) or not 0 < len(cell) <= 17:
        return cell
    whole, found, decimals = cell.removeprefix("-").partition(mark)
    digits = whole + decimals
    if digits.isascii() and digits.isdigit() and len(digits) <= 15 and whole == str(int(whole or 1)):
        return float(cell.replace(mark, ".")) if decimals else cell if found else int(cell)
    return cell


def _write_workbook(table: Table, draft: Path, columns: list[Column], results: Results) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "tmpdir": draft.parent.parent, "use_zip64": True}
    options |= {"strings_to_formulas": False, "strings_to_urls": False}
    book, mark = xlsxwriter.Workbook(draft, options), mark_of(table)
    sheet = book.add_worksheet(None if table.text else table.source.name[:31])
    styles = {kind: book.add_format({"num_format": form}) for kind, form in _TIME_FORMATS.items()}
    written = 0

    def write(rows: Rows, added: list[list[Any]]) -> None:
        nonlocal written
        for position, row in enumerate(rows.cells):
            own = [typed(cell, mark) for cell in row] if table.text else row
            padded = [*own[: table.width], *[""] * (table.width - len(own))]
            for column, cell in enumerate([*padded, *(each[position] for each in added), *own[table.width :]]):
                if isinstance(cell, datetime.date) and cell.year < 1900:  # Excel's calendar starts in 1900.
                    cell = cell.isoformat()
                put = sheet.write_string if isinstance(cell, str) else sheet.write
                if cell != "" and put(written, column, cell, styles.get(type(cell))):
                    raise MagnaError(f"row {rows.numbers[position]} does not fit in a workbook: write .csv")
            written += 1

    try:
        write(table.preamble, [])
        if table.header_row:
            write(table.header_row, _headings(table.header_row, columns))
        for rows, values in results:
            write(rows, [_cells(column, each, mark) for column, each in zip(columns, values, strict=True)])
        book.close()
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise MagnaError(f"the workbook cannot be written: {error}") from error
    finally:
        if sheet.row_data_fh:
            sheet.row_data_fh.close()


def _cells(column: Column, values: Floats, mark: str) -> list[Any]:
    if column.dms:
        return column.texts(values, mark)
    return ["" if math.isnan(value) else round(value, column.decimals) for value in values.tolist()]
