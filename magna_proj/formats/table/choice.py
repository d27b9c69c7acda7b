"""The second step: choosing which columns of a block are what."""

from dataclasses import dataclass

from magna_proj.catalog.plausibility.named_towns import town_fields
from magna_proj.catalog.plausibility.sense import LIKELY, POSSIBLE
from magna_proj.catalog.system import AXES, Kind
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.crs_columns import crs_columns
from magna_proj.formats.table.numbers import readings
from magna_proj.formats.table.pairs import Pair, Wanted
from magna_proj.formats.table.weighing import SURE, Scales
from magna_proj.messages import Message, counted, joined


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Columns are counted from 0."""

    wanted: Wanted | None = None
    pair: Pair | None = None
    """East, north and their hemispheres. Neither is there in a table that needs no position."""
    heights: Columns = ()
    """The height, and then any that are as likely."""
    id: int | None = None
    crs: Columns = ()
    towns: Columns = ()
    sense: float = LIKELY
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def position(self) -> Columns:
        return self.pair.east + self.pair.north if self.pair else ()

    def titles(self, block: Block) -> dict[str, str]:
        """Return the columns of the position by role, for a summary."""
        if not (self.pair and self.wanted):
            return {}
        roles = AXES[self.pair.kind] if self.wanted.names == ("x", "y") else self.wanted.names
        axes = zip(roles, (self.pair.east, self.pair.north), strict=False)
        return {role: joined(" + ", map(block.title, columns)) for role, columns in axes}


def choose(block: Block, wanted: Wanted) -> Choice:
    best = Scales(block, wanted).winner()
    if block.unheaded:  # the cell without a name may be any, and then the others are under the wrong ones
        shorter = Message.of("header-shorter", cells=counted(block.unheaded, "cell"))
        if best.sense < SURE:
            raise MagnaError("{shorter}: give the header a name for each column", shorter=shorter)
        best.warnings.append(Message.of("header-widened", shorter=shorter))
    if any(block.names) and not block.header.cells:
        best.warnings.append(Message.of("header-below"))
    taken = best.pair.east + best.pair.north
    heights = () if best.pair.shapes else _heights(block, wanted, taken)
    return Choice(
        wanted=wanted,
        pair=best.pair,
        heights=heights,
        id=id_column(block, taken + heights),
        crs=crs_columns(block, wanted.kind),
        towns=tuple(town_fields(block.names)),
        sense=best.sense,
        notes=tuple(best.notes),
        warnings=tuple(best.warnings),
    )


def choose_in_any_crs(block: Block) -> Choice:
    """Take degrees where the block has them, else plane coordinates."""
    doubtful: list[Choice] = []
    errors: list[MagnaError] = []
    kinds: tuple[Kind, ...] = ("geographic", "projected")
    for kind in kinds:
        try:
            choice = choose(block, Wanted(kind))
        except MagnaError as error:
            errors.append(error)
            continue
        if choice.sense >= POSSIBLE:
            return choice
        doubtful.append(choice)
    if doubtful:
        return max(doubtful, key=lambda choice: choice.sense)
    # Columns that were found and are faulty tell more than finding none.
    raise ([error for error in errors if not isinstance(error, NothingToRead)] or errors)[-1]


def _heights(block: Block, wanted: Wanted, taken: Columns) -> Columns:
    """Return the one that the user gave; else those of the kind that is wanted; else the most plainly headed."""
    if (given := block.given("z")) is not None:
        return (given,)
    roles = [headers.Z] if wanted.kind == "geocentric" else [wanted.height, headers.HEIGHT]
    for role in roles:
        columns = [column for column in block.matching(role) if column not in taken and _may_be_numbers(block, column)]
        if columns:
            plainest = role.strength(block.meanings[columns[0]])
            return tuple(column for column in columns if role.strength(block.meanings[column]) == plainest)
    return ()


def _may_be_numbers(block: Block, column: int) -> bool:
    texts = block.texts(column)
    return not texts or any(readings(text.split()[0]) for text in texts)


def id_column(block: Block, taken: Columns) -> int | None:
    """Return the one that the user gave, else the first whose header says so, else the first of all if it is free."""
    if (given := block.given("id")) is not None:
        return given
    return next((column for column in (*block.matching(headers.ID), 0) if column not in taken), None)
