"""The columns of a table that might be its coordinates, with how surely their headers say so."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from magna_proj.catalog.angles import HEMISPHERES
from magna_proj.catalog.system import Kind
from magna_proj.catalog.text import words
from magna_proj.formats.table import headers
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.headers import Role, tokens
from magna_proj.formats.table.numbers import is_missing, readings
from magna_proj.formats.table.rows import as_text
from magna_proj.formats.table.table import Table

Columns = tuple[int, ...]
"""One column, or those of degrees, minutes, seconds and hemisphere."""

# Ranks, by what the headers say. A word beats a letter, since old tables call north X.
GIVEN, WORDS, COMPASS, LETTERS, TWINS, OTHER_WORDS, ONE_CELL, NOTHING = range(7, -1, -1)
_PARTS = [
    {"grados", "grado", "degrees", "deg", "gra", "g", "d", "gr"},
    {"minutos", "minuto", "minutes", "min", "m"},
    {"segundos", "segundo", "seconds", "seg", "sec", "s"},
    {"hemisferio", "hemisphere", "hem", "h", "dir", "direccion"},
]
_ROLES: dict[Kind, dict[int, tuple[Role, Role]]] = {
    "geographic": dict(zip((WORDS, LETTERS, TWINS), headers.DEGREES, strict=True)),
    "projected": dict(zip((WORDS, COMPASS, LETTERS), headers.PLANE, strict=True)) | {OTHER_WORDS: headers.DEGREES[0]},
    "geocentric": {LETTERS: headers.PLANE[-1]},
}


@dataclass(frozen=True)
class Pair:
    x: Columns
    y: Columns
    rank: int
    east_first: bool = True
    """Where both are in one cell that does not tell."""
    shapes: bool = False
    """The cell holds well-known text of more than plain points."""

    @property
    def in_one_cell(self) -> bool:
        return self.x == self.y

    def swapped(self) -> "Pair":
        return replace(self, x=self.y, y=self.x, east_first=not self.east_first if self.in_one_cell else True)


class Wanted(NamedTuple):
    """``names`` are the roles by which a user gives the two columns.

    A header must have one of the words in ``qualifiers``, and none of those in ``unless``.
    """

    kind: Kind
    names: tuple[str, str] = ("x", "y")
    qualifiers: str = ""
    unless: str = ""


def filled_cells(table: Table, column: int) -> list[str]:
    return [as_text(cell).strip() for cell in table.sample.column(column) if not is_missing(cell)]


def letters_of(table: Table, column: int) -> set[str]:
    """The hemispheres that a column holds, if it holds nothing else."""
    found = {HEMISPHERES.get(text.lower().rstrip("."), "?") for text in filled_cells(table, column)}
    return set() if "?" in found else found


def pairs_by_header(table: Table, wanted: Wanted) -> list[Pair]:
    """A column that the user gave stands in every pair."""
    given = [_given(table, wanted, name) for name in wanted.names]
    if given[0] and given[1] and given[0] != given[1]:
        return [Pair(given[0], given[1], GIVEN)]
    found: list[Pair] = []
    if given[0] is None or given[1] is None:
        for rank, roles in _ROLES[wanted.kind].items():
            xs, ys = (
                [own] if own else _groups(table, wanted, role.qualified(wanted.qualifiers).without(wanted.unless))
                for own, role in zip(given, roles, strict=True)
            )
            found += _siblings(table, xs, ys, rank)
    if not (given[0] or given[1] or wanted.qualifiers):
        for x, y in itertools.permutations(range(table.width), 2):
            if headers.twins(table.header[x], table.header[y]) and not tokens(table.header[x]) & {
                *wanted.unless.split()
            }:
                found.append(Pair((x,), (y,), TWINS))
    if not wanted.qualifiers and wanted.kind != "geocentric":
        named = [each[0] for each in given if each]
        found += filter(None, (_in_one_cell(table, column) for column in dict.fromkeys(named) or range(table.width)))
    return list({(pair.x, pair.y): pair for pair in reversed(found)}.values())[::-1]


def _given(table: Table, wanted: Wanted, name: str) -> Columns | None:
    text = table.options.columns.get(name)
    if text is None:
        return None
    if text not in table.header and cell_place(table, name):
        return (table.named(str(text)[:-2]),)
    if wanted.kind == "geographic" and "," in str(text) and text not in table.header:
        return tuple(table.named(each) for each in str(text).split(","))
    return (table.named(text),)


def cell_place(table: Table, name: str) -> int | None:
    """1 or 2, where the user wrote ``COLUMN:1`` or ``COLUMN:2`` for one of a cell's coordinates."""
    text = str(table.options.columns.get(name))
    return int(text[-1]) if text.endswith((":1", ":2")) and text not in table.header else None


def _groups(table: Table, wanted: Wanted, role: Role) -> list[Columns]:
    found = [column for column in table.matching(role) if not _in_one_cell(table, column)]
    if wanted.kind != "geographic" or not found:
        return [(column,) for column in found]
    found = [column for column in found if not letters_of(table, column)] or found
    split = _split(table, found)
    return [*([split] if split else []), *((column,) for column in found if column not in (split or ()))]


def _split(table: Table, found: list[int]) -> Columns | None:
    """Degrees, minutes and seconds in columns of their own."""
    header = table.header
    plain = [index for index in found if sum(bool(tokens(header[index]) & part) for part in _PARTS[:3]) == 1]
    minutes, seconds = (next((i for i in plain if tokens(header[i]) & part), None) for part in _PARTS[1:3])
    whole = [index for index in found if index not in (minutes, seconds) and _holds_whole_numbers(table, index)]
    said = [index for index in whole if index in plain and tokens(header[index]) & _PARTS[0]]
    degrees = next(iter(said or [index for index in whole if index + 1 == minutes]), None)
    if degrees is not None and minutes is not None:
        return (degrees, minutes) if seconds is None else (degrees, minutes, seconds)
    # Under a merged header, or one that only says "min" and "seg", the next columns hold the rest.
    for first in found:
        group = [first]
        for index, part in zip(range(first + 1, table.width), _PARTS[1:3], strict=False):
            own = {word for word in tokens(header[index]) - tokens(header[first]) if not word.isdigit()}
            if not own <= part | {"unnamed", "column"} or not _holds_sixtieths(table, index):
                break
            group.append(index)
        if len(group) > 1 and filled_cells(table, first) and _holds_whole_numbers(table, first):
            return tuple(group)
    return None


def _holds_sixtieths(table: Table, column: int) -> bool:
    texts = filled_cells(table, column)
    return 2 * sum(bool(re.match(r"-?([0-5]?\d|60)(\D|$)", text)) for text in texts) >= len(texts)


def _holds_whole_numbers(table: Table, column: int) -> bool:
    """Whatever else some cells may hold, most have no fraction and no minutes of their own."""
    texts = filled_cells(table, column)
    return (
        2 * sum(bool(re.search(r"\d[.,]0*[1-9]|\d[^\d.,eE+]+\d", text)) for text in texts) <= len(texts) - 1
        or not texts
    )


def _siblings(table: Table, xs: list[Columns], ys: list[Columns], rank: int) -> Iterator[Pair]:
    """Each column with the one whose header is most like its own; of those, the nearest."""

    def unlikeness(x: Columns, y: Columns) -> tuple[int, ...]:
        first, second = table.header[x[0]], table.header[y[0]]
        one_is_short = abs(len(first) - len(second)) > 2
        return abs(len(x) - len(y)) > 1, len(tokens(first) ^ tokens(second)), one_is_short, abs(x[0] - y[0])

    apart = [(x, y) for x in xs for y in ys if not set(x) & set(y)]
    for x, y in apart:
        likest_for_x = min(unlikeness(*each) for each in apart if each[0] == x)
        likest_for_y = min(unlikeness(*each) for each in apart if each[1] == y)
        if unlikeness(x, y) in (likest_for_x, likest_for_y):
            yield Pair(x, y, rank)


def _in_one_cell(table: Table, column: int) -> Pair | None:
    texts = filled_cells(table, column)[:40]
    pairs = sum(split_pair(text) is not None for text in texts)
    shapes = sum(
        is_shape(text) and split_pair(text) is None for text in filled_cells(table, column)[:200] if text[:1].isalpha()
    )
    if 2 * (pairs + shapes) <= len(texts):
        return None
    return Pair((column,), (column,), ONE_CELL, shapes=shapes > 0)


def order_in_header(header: str) -> bool | None:
    """Whether a header such as "lat, lon" names east first; None where it does not name both."""
    east = {*headers.EAST.words.split(), *headers.LONGITUDE.words.split(), "e"}
    north = {*headers.NORTH.words.split(), *headers.LATITUDE.words.split(), "n"}
    said = [word in east for word in words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)) if word in east | north]
    return said[0] if sorted(said) == [False, True] else None


def pairs_by_values(table: Table, kind: Kind) -> Iterator[Pair]:
    """Neighbouring columns of numbers, in both orders. Whole numbers are no degrees."""

    def may_be(column: int) -> bool:
        texts = filled_cells(table, column)
        if kind == "geographic":
            return 2 * sum(bool(re.search(r"\d[.,]\d|[°º]", text)) for text in texts) > len(texts)
        return 2 * sum(bool(readings(text)) for text in texts[:20]) > len(texts[:20])

    usable = [column for column in range(table.width) if may_be(column) or letters_of(table, column)]
    numeric = [column for column in usable if not letters_of(table, column)]
    for first, second in itertools.pairwise(numeric):
        if all(column in usable for column in range(first, second)):
            yield Pair((second,), (first,), NOTHING)
            yield Pair((first,), (second,), NOTHING)
