"""Writing a table again with columns of results after its own."""

from dataclasses import replace
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_write
from magna_proj.formats.check import confirm, rereading
from magna_proj.formats.output import drafting
from magna_proj.formats.table.base import SPACES, Output, Results, TableFormat
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.numbers import marks_shown
from magna_proj.formats.table.sample import RowSample
from magna_proj.formats.table.table import Table
from magna_proj.storage import refuse_same, unique


def write_table(table: Table, output: Path, columns: list[Column], results: Results) -> list[str]:
    """Returns the names of the new columns, which are numbered where the table has them already."""
    form = format_to_write(output)
    if not isinstance(form, TableFormat):
        raise MagnaError("{output}: this result is a table, so write .csv, .txt or .xlsx", output=output)
    refuse_same(table.path, output)
    taken = {name.lower() for name in table.header}
    columns = [column._replace(name=unique(column.name, taken)) for column in columns]
    sample = RowSample(columns, len(table.preamble.cells) + len(table.header_row.cells if table.header_row else ()))
    results = sample.taking(results)
    whole = Output(table.source, table.preamble, table.header_row, table.width, mark_of(table), columns, results)
    with drafting(form, output, overwrite=table.options.overwrite) as draft:
        form.write(draft, whole)
        with rereading():
            found = sample.found(*form.reread(draft, whole, sample.places))
        # Between blanks, the last cells of a row that has no results are its own.
        is_ragged = bool(table.source.dialect and table.source.dialect.separator == SPACES)
        confirm(sample.meant(), replace(found, has_other_points=is_ragged))
    return [column.name for column in columns]


def mark_of(table: Table) -> str:
    """The table's decimal mark, which angles in degrees, minutes and seconds show too."""
    if table.options.decimal or not table.text:
        return "," if table.options.decimal == "comma" else "."
    numeric = [str(cell) for column in table.numeric for cell in table.sample.column(column)]
    present = {mark for mark in ".," if any(mark in cell for cell in numeric)}
    anywhere = marks_shown(cell for row in table.sample.cells for cell in row)
    for shown in (marks_shown(numeric) or present, anywhere):
        if len(shown) == 1:
            return shown.pop()
    return "."
