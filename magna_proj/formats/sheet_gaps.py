"""Closing up the long empty stretches of a workbook, since calamine lays out a sheet's whole rectangle in memory."""

import bisect
import io
import re
import zipfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree import ElementTree

from magna_proj.errors import MagnaError
from magna_proj.formats import archive
from magna_proj.formats.table.rows import Cell, Rows
from magna_proj.storage import read_bytes

_MOST_CELLS = 20_000_000
LONGEST_GAP = 1000  # empty rows or columns on end; no table has as many inside it
_MARK = "\ue000"
"""With a count after it, the first cell of a row that stands for so many empty ones."""
_XLSX_CELL = re.compile(rb'(<(?:\w+:)?c r=")([A-Z]+)(\d+)(?="[^>/]*>)')
_ODS_GAP = re.compile(
    rb'<table:table-row [^>]*number-rows-repeated="(\d{4,})"[^>]*>\s*(?:<table:table-cell[^>]*/>\s*)*</table:table-row>'
    rb"(?=\s*<table:table-row)"
)


class Gaps:
    """Those between the rows, or the columns, that hold something. Each is closed up to one, and all count from 0."""

    def __init__(self, used: Iterable[int] = ()) -> None:
        self._starts, self._shifts = [0], [0]
        self.size = 0
        for place in sorted(used):
            if (empty := place - self._shifts[-1] - self.size) > LONGEST_GAP:
                self._starts.append(place)
                self._shifts.append(self._shifts[-1] + empty - 1)
            self.size = place - self._shifts[-1] + 1
        self._new_starts = list(map(self.closed, self._starts))

    def __bool__(self) -> bool:
        return len(self._starts) > 1

    def closed(self, place: int) -> int:
        return place - self._shifts[bisect.bisect(self._starts, place) - 1]

    def opened(self, place: int) -> int:
        return place + self._shifts[bisect.bisect(self._new_starts, place) - 1]


class Book(NamedTuple):
    content: bytes
    is_ods: bool
    rows: Gaps
    columns: Gaps

    def numbered(self, cells: list[list[Cell]]) -> Rows:
        """Give a sheet's rows the numbers that they had, and close the gaps that are left, as in an XLS."""
        numbers, marked = [], 0
        for place, row in enumerate(cells):
            numbers.append(self.rows.opened(place) + marked + 1)
            if self.is_ods and str(row[0]).startswith(_MARK):
                marked, row[0] = marked + int(row[0][1:]) - 1, ""
        gaps = Gaps(place for place, row in enumerate(cells) if row.count("") < len(row))
        return Rows(numbers, cells, None).take([gaps.opened(place) for place in range(gaps.size or 1)])


def closed_up(path: Path) -> Book:
    if not zipfile.is_zipfile(path):
        return Book(read_bytes(path), False, Gaps(), Gaps())
    archive.check_size(path, archive.GIB)
    with archive.opened(path) as packed:
        sheets = [name for name in packed.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        rows, columns = _xlsx_gaps(packed, sheets)
        is_ods = "content.xml" in packed.namelist()
        if is_ods:
            changed = {"content.xml": _ODS_GAP.sub(_marked, packed.read("content.xml"))}
            _check_size(_ods_extent(io.BytesIO(changed["content.xml"])))
        elif rows or columns:
            changed = {name: _XLSX_CELL.sub(partial(_moved, rows, columns), packed.read(name)) for name in sheets}
        else:
            return Book(read_bytes(path), is_ods, rows, columns)
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as repacked:
            for name in packed.namelist():
                repacked.writestr(name, changed.get(name) or packed.read(name))
    return Book(copy.getvalue(), is_ods, rows, columns)


def _xlsx_gaps(packed: zipfile.ZipFile, sheets: list[str]) -> tuple[Gaps, Gaps]:
    """A gap is one in all of its sheets."""
    used: list[tuple[set[int], set[int]]] = []
    for name in sheets:
        letters, numbers = set[bytes](), set[bytes]()
        with packed.open(name) as sheet:
            rest = b""
            while block := sheet.read(1 << 22):
                cells = _XLSX_CELL.findall(rest + block)
                letters.update(cell[1] for cell in cells)
                numbers.update(cell[2] for cell in cells)
                rest = block[-200:]
        used.append(({int(number) - 1 for number in numbers}, set(map(_column, letters))))
    rows, columns = (Gaps(set().union(*(sheet[axis] for sheet in used))) for axis in (0, 1))
    for own_rows, own_columns in used:
        _check_size((rows.closed(max(own_rows, default=0)) + 1) * (columns.closed(max(own_columns, default=0)) + 1))
    return rows, columns


def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _moved(rows: Gaps, columns: Gaps, cell: re.Match[bytes]) -> bytes:
    from xlsxwriter.utility import xl_col_to_name

    return cell[1] + f"{xl_col_to_name(columns.closed(_column(cell[2])))}{rows.closed(int(cell[3]) - 1) + 1}".encode()


def _marked(gap: re.Match[bytes]) -> bytes:
    if int(gap[1]) <= LONGEST_GAP:
        return gap[0]
    cell = f'<table:table-cell office:value-type="string"><text:p>{_MARK}{int(gap[1])}</text:p></table:table-cell>'
    return f"<table:table-row>{cell}</table:table-row>".encode()


def _check_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise MagnaError(
            "a sheet spans over {most_cells:,} cells, which is the limit: save it as CSV", most_cells=_MOST_CELLS
        )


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
