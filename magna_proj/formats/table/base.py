"""The interface of a table format: cells in, and the same cells out with columns of results."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from magna_proj.formats.base import Format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.rows import Cell, Rows
from magna_proj.messages import Message

SPACES = " "
"""The separator that stands for any run of blanks."""


class Dialect(NamedTuple):
    """How a table of text is written."""

    encoding: str
    separator: str
    newline: str


class Source(Protocol):
    """One sheet's cells, before anything is made of them."""

    name: str
    dialect: Dialect | None
    """None where cells have types of their own."""
    others: list[str]
    """The other sheets that have cells."""
    losses: list[Message]
    notes: list[Message]
    fraction_read: float

    def batches(self) -> Iterator[Rows]: ...

    def alternatives(self) -> Iterator["Source"]:
        """The other ways to take cells from the same file: its other sheets, or other separators."""


class Stretch(NamedTuple):
    """Rows to write. New cells go after ``width`` of their own: those of a header, or results, or none."""

    rows: Rows
    width: int
    headings: list[list[str]]
    results: list[NDArray[Any]]


class Output(NamedTuple):
    source: Source
    mark: str
    """The decimal mark."""
    columns: list[Column]
    stretches: Iterable[Stretch]


class TableFormat(Format):
    kind = "table"
    successor = ".xlsx"
    has_types = True
    """Its cells are numbers, dates or texts, and not all text."""

    def open(self, path: Path, options: FileOptions) -> Source:
        raise NotImplementedError

    def write(self, draft: Path, output: Output) -> None:
        raise NotImplementedError

    def reread(self, draft: Path, output: Output, places: list[int]) -> tuple[int, dict[int, list[Cell]]]:
        """The count of its rows, and the cells of those at ``places``, by a reader that did not write."""
        raise NotImplementedError
