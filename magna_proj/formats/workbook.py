"""Sheets of XLSX, XLS and ODS workbooks. A sheet is read whole, so its size has a limit."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.options import FileOptions
from magna_proj.formats.sheet_gaps import LONGEST_GAP, Book, closed_up
from magna_proj.formats.table.base import Dialect, TableFormat
from magna_proj.formats.table.rows import Cell, Rows
from magna_proj.messages import Message

_BATCH = 10_000


class Workbook(TableFormat):
    title: str = Message("workbook")
    writable = False

    def open(self, path: Path, options: FileOptions) -> "Sheet":
        return Sheet(closed_up(path), options.sheet)


class Sheet:
    dialect: Dialect | None = None

    def __init__(self, book: Book, wanted: str | int | None, filled: list[str] | None = None) -> None:
        """``filled`` are the sheets that have cells, where the file has been opened before."""
        self.fraction_read = 0.0
        self.notes = [Message.of("sheet-taken", name=wanted)] if filled else []
        self.name, filled, cells = _load(book, wanted, filled)
        self._rows = book.numbered(cells)
        self.others = [name for name in filled if name != self.name]
        self._book, self._filled, self._chosen = book, filled, wanted is not None
        self.losses = [Message.of("lost-formatting")]
        if self.others:
            self.losses.append(Message.of("lost-sheets", names=self.others))
        if book.columns or self._rows.numbers[-1] > len(self._rows.cells):
            self.losses.append(Message.of("lost-gaps", most=LONGEST_GAP))

    def alternatives(self) -> Iterator["Sheet"]:
        return (Sheet(self._book, name, self._filled) for name in self.others if not self._chosen)

    def batches(self) -> Iterator[Rows]:
        for start in range(0, len(self._rows.cells), _BATCH):
            self.fraction_read = min((start + _BATCH) / len(self._rows.cells), 1)
            yield self._rows.part(slice(start, start + _BATCH))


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


def _load(book: Book, wanted: str | int | None, filled: list[str] | None) -> tuple[str, list[str], list[list[Cell]]]:
    """Return the chosen sheet's name, the names of all that have cells, and its cells."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(book.content)) as opened:
            names = [sheet.name for sheet in opened.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            filled = filled or [name for name in names if opened.get_sheet_by_name(name).height]
            name = _choose(names, filled, wanted)
            cells = opened.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise MagnaError("it cannot be read as a workbook: {error}", error=error) from error
    return name, filled, [list(map(_unwrapped, row)) for row in cells] if book.is_ods else cells


FORMAT = Workbook()
