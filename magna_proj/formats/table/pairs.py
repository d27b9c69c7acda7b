"""The columns of a table that might be its coordinates, with how surely their headers say so."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from magna_proj.catalog.angles import HEMISPHERES
from magna_proj.catalog.system import Kind, System
from magna_proj.catalog.text import words
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.headers import Role, tokens

# Ranks, by what the headers say. A word beats a letter, since old tables call north X.
GIVEN, WORDS, COMPASS, LETTERS, TWINS, OTHER_WORDS, ONE_CELL, NOTHING = range(7, -1, -1)
_MINUTES = {"minutos", "minuto", "minutes", "min", "m"}
_SECONDS = {"segundos", "segundo", "seconds", "seg", "sec", "s"}
_ROLES: dict[Kind, dict[int, tuple[Role, Role]]] = {
    "geographic": dict(zip((WORDS, LETTERS, TWINS), headers.DEGREES, strict=True)),
    "projected": dict(zip((WORDS, COMPASS, LETTERS), headers.PLANE, strict=True)) | {OTHER_WORDS: headers.DEGREES[0]},
    "geocentric": {LETTERS: headers.PLANE[-1]},
}


@dataclass(frozen=True)
class Pair:
    """The columns of a position."""

    kind: Kind
    east: Columns
    north: Columns
    """Each is one column, or those of degrees, minutes and seconds; and then that of its hemisphere, if any."""
    rank: int
    sides: tuple[str, str] = ("", "")
    """The hemisphere that the user or a header gives to longitudes and to latitudes that have none."""
    east_first: bool = True
    """Where both are in one cell that does not tell."""
    shapes: bool = False
    """The cell holds well-known text of more than plain points."""
    local: bool = False
    """Coordinates of three digits are possible, so that the separator settles 994.729."""
    fallback: "Pair | None" = None
    """For the rows in which this pair is empty."""

    @property
    def in_one_cell(self) -> bool:
        return self.east == self.north

    @property
    def firsts(self) -> Columns:
        """The first column of each axis, or the one of both."""
        return tuple(dict.fromkeys((self.east[0], self.north[0])))

    def swapped(self) -> "Pair":
        if self.in_one_cell:
            return replace(self, east_first=not self.east_first)
        return replace(self, east=self.north, north=self.east)


class Wanted(NamedTuple):
    """``names`` are the roles by which a user gives the two columns.

    A header must have one of the words in ``qualifiers``, and none of those in ``unless``.
    """

    kind: Kind
    system: System | None = None
    names: tuple[str, str] = ("x", "y")
    qualifiers: str = ""
    unless: str = ""
    height: Role = headers.ELLIPSOIDAL
    """The kind that is taken where there are several."""


def letters_of(block: Block, column: int) -> set[str]:
    """The hemispheres that a column holds, if it holds nothing else."""
    found = set()
    for text in block.texts(column):
        if (letter := HEMISPHERES.get(text.lower().rstrip("."))) is None:
            return set()
        found.add(letter)
    return found


def pairs_by_header(block: Block, wanted: Wanted) -> list[Pair]:
    """A column that the user gave stands in every pair."""
    east, north = (given_columns(block, name) for name in wanted.names)
    if east and north and east != north:
        return [Pair(wanted.kind, east, north, GIVEN)]
    found = [] if east and north else list(_by_roles(block, wanted, east, north))
    if not (east or north or wanted.qualifiers):
        found += _twins(block, wanted)
    found += _single_cells(block, wanted, east or north)
    surest: dict[tuple[Columns, Columns], Pair] = {}
    for pair in found:
        surest.setdefault((pair.east, pair.north), pair)
    return list(surest.values())


def _by_roles(block: Block, wanted: Wanted, east: Columns, north: Columns) -> Iterator[Pair]:
    for rank, roles in _ROLES[wanted.kind].items():
        easts, norths = (
            [given] if given else _groups(block, wanted, role.qualified(wanted.qualifiers).without(wanted.unless))
            for given, role in zip((east, north), roles, strict=True)
        )
        yield from (Pair(wanted.kind, *columns, rank) for columns in _siblings(block, easts, norths))


def _single_cells(block: Block, wanted: Wanted, given: Columns) -> Iterator[Pair]:
    if not wanted.qualifiers and wanted.kind != "geocentric":
        yield from filter(None, (_in_one_cell(block, wanted.kind, column) for column in given or range(block.width)))


def _twins(block: Block, wanted: Wanted) -> Iterator[Pair]:
    for (east, first), (north, second) in itertools.permutations(enumerate(block.names), 2):
        if headers.twins(first, second) and not tokens(first) & set(wanted.unless.split()):
            yield Pair(wanted.kind, (east,), (north,), TWINS)


def given_columns(block: Block, role: str) -> Columns:
    """The user may list those of an angle, with commas between them."""
    text = block.options.columns.get(role)
    if text is None or text in block.names or not isinstance(text, str):
        return () if text is None else (block.named(text),)
    return tuple(map(block.named, [text[:-2]] if cell_place(block, role) else text.split(",")))


def cell_place(block: Block, name: str) -> int | None:
    """1 or 2, where the user wrote ``COLUMN:1`` or ``COLUMN:2`` for one of a cell's coordinates."""
    text = str(block.options.columns.get(name))
    return int(text[-1]) if text.endswith((":1", ":2")) and text not in block.names else None


def _groups(block: Block, wanted: Wanted, role: Role) -> list[Columns]:
    found = [column for column in block.matching(role) if not _in_one_cell(block, wanted.kind, column)]
    if wanted.kind != "geographic":
        return [(column,) for column in found]
    groups: list[Columns] = []
    for column in sorted(column for column in found if not letters_of(block, column)) or found:
        if not any(column in group for group in groups):
            groups.append(_with_minutes(block, column, role))
    return groups


def _with_minutes(block: Block, degrees: int, angle: Role) -> Columns:
    """Whole degrees take minutes and seconds from columns that say so, or from the next if those say nothing new."""
    group, said = [degrees], tokens(block.names[degrees]) | {"unnamed", "column", *angle.words.split()}
    if _most(block, degrees, r"\d[.,]0*[1-9]|\d[^\d.,eE+]+\d"):
        return (degrees,)
    for part in (_MINUTES, _SECONDS):
        named = [
            column for column in block.matching(angle) if tokens(block.names[column]) & part and column not in group
        ]
        following = min(named, key=lambda column: abs(column - group[-1] - 1), default=group[-1] + 1)
        news = {word for word in tokens("".join(block.names[following : following + 1])) - said if not word.isdigit()}
        if following == block.width or not news <= part or _most(block, following, r"^(?!-?([0-5]?\d|60)(\D|$))"):
            break
        group.append(following)
    return tuple(group)


def _most(block: Block, column: int, pattern: str) -> bool:
    """Whether over half of a column's first values have a pattern."""
    texts = block.texts(column)
    return 2 * sum(bool(re.search(pattern, text)) for text in texts) > len(texts)


def _siblings(block: Block, xs: list[Columns], ys: list[Columns]) -> Iterator[tuple[Columns, Columns]]:
    """Each column with the one whose header is most like its own; of those, the nearest."""

    def unlikeness(x: Columns, y: Columns) -> tuple[int, ...]:
        first, second = block.names[x[0]], block.names[y[0]]
        one_is_short = abs(len(first) - len(second)) > 2
        return abs(len(x) - len(y)) > 1, len(tokens(first) ^ tokens(second)), one_is_short, abs(x[0] - y[0])

    apart = [(x, y) for x in xs for y in ys if not set(x) & set(y)]
    for x, y in apart:
        likest_for_x = min(unlikeness(*each) for each in apart if each[0] == x)
        likest_for_y = min(unlikeness(*each) for each in apart if each[1] == y)
        if unlikeness(x, y) in (likest_for_x, likest_for_y):
            yield x, y


def _in_one_cell(block: Block, kind: Kind, column: int) -> Pair | None:
    texts = block.texts(column)
    shapes = sum(is_shape(text) and split_pair(text) is None for text in texts)
    if 2 * (shapes + sum(split_pair(text) is not None for text in texts[:40])) <= len(texts[:40]):
        return None
    return Pair(kind, (column,), (column,), ONE_CELL, shapes=shapes > 0)


def order_in_header(header: str) -> bool | None:
    """Whether a header such as "lat, lon" names east first; None where it does not name both."""
    east = {*headers.EAST.words.split(), *headers.LONGITUDE.words.split(), "e"}
    north = {*headers.NORTH.words.split(), *headers.LATITUDE.words.split(), "n"}
    said = [word in east for word in words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)) if word in east | north]
    return said[0] if sorted(said) == [False, True] else None


def pairs_by_values(block: Block, kind: Kind) -> Iterator[Pair]:
    """Neighbouring columns of numbers, in both orders. Whole numbers are no degrees."""
    number = r"\d[.,]\d|[°º]" if kind == "geographic" else r"^[-+']?\d[\d.,' ]*(?:[eE][-+]?\d+| ?m)?$"
    columns = [column for column in range(block.width) if block.texts(column) and not letters_of(block, column)]
    for first, second in itertools.pairwise(columns):
        if _most(block, first, number) and _most(block, second, number):
            yield Pair(kind, (second,), (first,), NOTHING)
            yield Pair(kind, (first,), (second,), NOTHING)
