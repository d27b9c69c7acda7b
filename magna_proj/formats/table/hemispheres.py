"""Which hemisphere an angle without a sign is in: that of a column of letters, or the one that its header names."""

from dataclasses import replace

from magna_proj.catalog.angles import HEMISPHERES
from magna_proj.catalog.plausibility.sense import Sense
from magna_proj.catalog.text import words
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.pairs import Pair, letters_of
from magna_proj.formats.table.positions import read_pair
from magna_proj.messages import Message

_SAYS_SO = {"hemisferio", "hemisphere", "hem", "hemis", "ns", "ew", "eo", "we", "oe"}
_MAY_SAY_SO = set(words("orientacion direccion sentido cardinal rumbo signo letra lado cuadrante ref dir"))


def with_hemispheres(block: Block, bare: Pair, sense: Sense) -> tuple[Pair, list[Message]]:
    """Return the pair with its hemispheres, and any warning.

    A column of letters is one if its header says so, or if it stands beside an angle where no angle has a sign.
    """
    sides = block.options.hemisphere or _side(block, bare.east, "EW"), _side(block, bare.north, "NS")
    pair = replace(bare, sides=sides)
    if pair.in_one_cell:
        return pair, []
    pair = replace(pair, east=pair.east + _letters(block, pair.east, "EW")[:1])
    candidates = _letters(block, pair.north, "NS")
    if not candidates:
        return pair, []
    column = candidates[0]
    lettered = replace(pair, north=(*pair.north, column))
    is_beside = column in _beside(pair.north)
    # Where the longitude has its column of letters, the one beside the latitude is the same thing.
    if _is_called_for(block, column, pair.north, headers.LATITUDE) or (is_beside and pair.east != bare.east):
        return lettered, []
    return _if_plausible(block, pair, lettered, sense)


def _if_plausible(block: Block, pair: Pair, lettered: Pair, sense: Sense) -> tuple[Pair, list[Message]]:
    """Sur and Norte may be districts, and S and N mean yes and no."""
    column = lettered.north[-1]
    is_direction = bool(headers.tokens(block.names[column]) & _MAY_SAY_SO)
    may_be = is_direction or all(len(text) <= 2 for text in block.texts(column))
    if not may_be or pair.sides[1] or _sense(block, lettered, sense) < _sense(block, pair, sense):
        return pair, []
    title, has_south = block.title(column), "S" in letters_of(block, column)
    if column in _beside(pair.north) and (is_direction or not _is_signed(block, pair.east)):
        return lettered, [Message.of("hemisphere-used", column=title)] if has_south else []
    columns = ",".join(str(own + 1) for own in lettered.north)
    return pair, [Message.of("hemisphere-unused", column=title, columns=columns)] if has_south else []


def _beside(angle: Columns) -> Columns:
    return angle[-1] + 1, angle[0] - 1


def _letters(block: Block, angle: Columns, sides: str) -> Columns:
    """Return the columns that may be an angle's hemisphere, the likeliest first."""
    if _has_letters(block, angle):
        return ()
    role = headers.LATITUDE if "N" in sides else headers.LONGITUDE
    columns = [column for column in range(block.width) if set() < letters_of(block, column) <= set(sides)]
    called_for = [column for column in columns if _is_called_for(block, column, angle, role)]
    beside = [column for column in _beside(angle) if column in columns]
    if "N" in sides:  # it may say S further on, and nothing in the first rows
        called_for += [at for at, name in enumerate(block.names) if {*words(name)} & _SAYS_SO and not block.texts(at)]
    others = [] if _is_signed(block, angle) else beside + (columns if "N" in sides else [])
    return (*called_for, *others)


def _is_called_for(block: Block, column: int, angle: Columns, role: headers.Role) -> bool:
    """Whether its header says hemisphere, or names the angle, or is the angle's own merged cell."""
    name = block.names[column]
    is_merged = not name and column == angle[-1] + 1 and bool(block.names[angle[0]])
    return bool(is_merged or role.strength(name) or {*words(name), "".join(words(name))} & _SAYS_SO)


def _has_letters(block: Block, angle: Columns) -> bool:
    in_its_cell = any(text[0].isalpha() or text[-1].upper() in "NSEWO" for text in block.texts(angle[0]))
    return in_its_cell or any(letters_of(block, column) for column in angle)


def _is_signed(block: Block, angle: Columns) -> bool:
    return any(text[0] in "-−–" for column in angle for text in block.texts(column))


def _side(block: Block, angle: Columns, sides: str) -> str:
    said = headers.tokens(block.meanings[angle[0]])
    if said >= {"m", "s"}:  # G M S
        said -= {"s"}
    named = {HEMISPHERES[word] for word in said if word in HEMISPHERES} & set(sides)
    # "Este" over positive degrees is as likely the name of the axis as of the hemisphere.
    return named.pop() if len(named) == 1 and named != {"E"} else ""


def _sense(block: Block, pair: Pair, sense: Sense) -> float:
    return float(sense(*read_pair(block, pair, block.sample, {}, trial=True)).sum())
