"""Writing a table again with columns of results after its own."""

from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_write
from magna_proj.formats.table.base import Output, Results, TableFormat
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.numbers import marks_shown
from magna_proj.formats.table.table import Table
from magna_proj.language import tr
from magna_proj.storage import refuse_same, staged, unique


def write_table(table: Table, output: Path, columns: list[Column], results: Results, *, overwrite: bool) -> list[str]:
    """Returns the names of the new columns, which are numbered where the table has them already."""
    form = format_to_write(output)
    if not isinstance(form, TableFormat):
        raise MagnaError(tr("{output}: this result is a table, so write .csv, .txt or .xlsx", output=output))
    refuse_same(table.path, output)
    taken = {name.lower() for name in table.header}
    columns = [column._replace(name=unique(column.name, taken)) for column in columns]
    whole = Output(table.source, table.preamble, table.header_row, table.width, mark_of(table), columns, results)
    with staged(output, overwrite=overwrite) as draft:
        form.write(draft, whole)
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
