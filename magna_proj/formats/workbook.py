"""Sheets of XLSX, XLS and ODS workbooks. A sheet is read whole, so its size has a limit."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import archive
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.base import Dialect, TableFormat
from magna_proj.formats.table.rows import Cell, Rows
from magna_proj.messages import Message

MOST_CELLS = 20_000_000
_BATCH = 10_000


class Workbook(TableFormat):
    title: str = Message("workbook")
    writable = False

    def open(self, path: Path, options: FileOptions) -> "Sheet":
        return Sheet(path, options.sheet)


class Sheet:
    dialect: Dialect | None = None

    def __init__(self, path: Path, wanted: str | int | None, filled: list[str] | None = None) -> None:
        """``filled`` are the sheets that have cells, where the file has been checked and opened before."""
        self.fraction_read = 0.0
        self.notes = [Message.of("sheet-taken", name=wanted)] if filled else []
        if filled is None and zipfile.is_zipfile(path):
            archive.check_size(path, archive.GIB)
            _check_extent(path)
        self.name, filled, self._cells = _load(path, wanted, filled)
        self.others = [name for name in filled if name != self.name]
        self._path, self._filled, self._chosen = path, filled, wanted is not None
        self.losses = [Message.of("lost-formatting")]
        if self.others:
            self.losses.append(Message.of("lost-sheets", names=self.others))

    def alternatives(self) -> Iterator["Sheet"]:
        return (Sheet(self._path, name, self._filled) for name in self.others if not self._chosen)

    def batches(self) -> Iterator[Rows]:
        for start in range(0, len(self._cells), _BATCH):
            cells = self._cells[start : start + _BATCH]
            self.fraction_read = (start + len(cells)) / len(self._cells)
            yield Rows(range(start + 1, start + 1 + len(cells)), cells, None)


def _unwrapped(cell: Any) -> Any:
    """GDAL puts each ODS paragraph on a line of its own, and calamine takes those line ends for text."""
    return cell[1:-1] if isinstance(cell, str) and cell.startswith("\n") and cell.endswith("\n") else cell


def _choose(names: list[str], filled: list[str], wanted: str | int | None) -> str:
    if wanted is None:
        name = next(iter(filled), None)
    else:
        numbered = {str(number): name for number, name in enumerate(names, 1)}
        name = (numbered | {name.casefold(): name for name in names}).get(str(wanted).casefold())
        if name is None:
            raise MagnaError("it has no sheet {wanted!r}; it has {names}", wanted=wanted, names=", ".join(names))
    if name not in filled:
        raise NothingToRead("the sheet is empty")
    return str(name)


def _check_extent(path: Path) -> None:
    """One stray cell far away makes a small file a huge rectangle in memory."""
    with archive.opened(path) as packed:
        for name in packed.namelist():
            is_xlsx = re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)
            if is_xlsx or name == "content.xml":
                with packed.open(name) as sheet:
                    cells = _xlsx_extent(sheet) if is_xlsx else _ods_extent(sheet)
                if cells > MOST_CELLS:
                    raise MagnaError(
                        "a sheet spans over {most_cells:,} cells, which is the limit: save it as CSV",
                        most_cells=MOST_CELLS,
                    )


def _xlsx_extent(sheet: IO[bytes]) -> int:
    rows, columns = 0, 0
    while (block := sheet.read(1 << 22)) and rows * columns <= MOST_CELLS:
        if cells := re.findall(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>', block):
            rows = max(rows, int(cells[-1][1]))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
    return rows * columns


def _load(path: Path, wanted: str | int | None, filled: list[str] | None) -> tuple[str, list[str], list[list[Cell]]]:
    """Return the chosen sheet's name, the names of all that have cells, and its cells."""
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            filled = filled or [name for name in names if book.get_sheet_by_name(name).height]
            name = _choose(names, filled, wanted)
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise MagnaError("it cannot be read as a workbook: {error}", error=error) from error
    return name, filled, [list(map(_unwrapped, row)) for row in cells] if path.suffix.lower() == ".ods" else cells


def _ods_extent(content: IO[bytes]) -> int:
    """Of all sheets together, as they are loaded at once. Empty cells after the last filled one cost nothing."""
    total = rows = columns = row = column = 0
    try:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start" and tag == "table-row":
                row, column = row + _repeats(element, "rows"), 0
            elif event == "end" and tag in ("table-cell", "covered-table-cell"):
                column += _repeats(element, "columns")
                if len(element) or any(key.endswith(("value", "formula")) for key in element.attrib):
                    rows, columns = row, max(columns, column)
            elif event == "end" and tag == "table-row":
                element.clear()
            elif event == "end" and tag == "table":
                total, rows, columns, row = total + rows * columns, 0, 0, 0
    except (ElementTree.ParseError, ValueError) as error:
        raise MagnaError("it cannot be read as a workbook: {error}", error=error) from error
    return total


def _repeats(element: ElementTree.Element, what: str) -> int:
    return next((int(value) for key, value in element.attrib.items() if key.endswith(f"number-{what}-repeated")), 1)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


FORMAT = Workbook()
