"""Weighing each reading of a table by its headers and by whether its values make sense, and taking the clear winner."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import AXES, System
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers, pairs
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.hemispheres import with_hemispheres
from magna_proj.formats.table.pairs import Pair, Wanted
from magna_proj.formats.table.positions import Positions
from magna_proj.formats.table.sense import POSSIBLE, Sense
from magna_proj.formats.table.table import Faults, Table, option
from magna_proj.messages import Message, both, either, joined

_PLAUSIBLE, _GOOD, _SURE = 0.3, 0.6, 0.85
_CLEARLY_BETTER = 0.35
_AXES = {"east": Message("east"), "north": Message("north")}


class _Trial(NamedTuple):
    positions: Positions
    x: Floats
    y: Floats
    sense: float
    """The mean over the first rows that have anything there."""

    @property
    def pair(self) -> Pair:
        return self.positions.pair


class _Undecided(MagnaError):
    """Several readings are close."""


def open_positions(path: Path, options: FileOptions, wanted: Wanted, system: System | None) -> Positions:
    """The first sheet and the likeliest separator stand, unless they make little sense and just one other does."""
    table = Table(path, options)
    first = _attempt(table, wanted, system)
    if isinstance(first, _Undecided) or (isinstance(first, _Trial) and first.sense >= POSSIBLE):
        return _taken(first, wanted)
    others = [_attempt(each, wanted, system) for each in table.alternatives()]
    good = [each for each in others if isinstance(each, _Trial) and each.sense >= POSSIBLE]
    if len(good) > 1 and not table.text:
        choices = either(f"--sheet {_quoted(each.positions.table.source.name)}" for each in good)
        raise MagnaError("several sheets have coordinates: choose with {choices}", choices=choices)
    if good:
        return _taken(max(good, key=lambda each: (each.pair.rank, each.sense)), wanted)
    if isinstance(first, NothingToRead):
        first = next((each for each in others if isinstance(each, _Trial | _Undecided)), first)
    return _taken(first, wanted)


def find_positions(table: Table, wanted: Wanted, system: System | None) -> Positions:
    return _taken(_weigh(table, wanted, Sense(wanted.kind, system)), wanted)


def _attempt(table: Table, wanted: Wanted, system: System | None) -> _Trial | MagnaError:
    try:
        return _weigh(table, wanted, Sense(wanted.kind, system))
    except MagnaError as error:
        return error


def _taken(trial: _Trial | MagnaError, wanted: Wanted) -> Positions:
    if isinstance(trial, MagnaError):
        raise trial
    positions, pair = trial.positions, trial.pair
    table = positions.table
    for name, axis, columns in zip(wanted.names, AXES[wanted.kind], (pair.x, pair.y), strict=False):
        table.used[axis if len(name) == 1 else name] = joined(" + ", map(table.title, columns))
    table.numeric += pair.x + pair.y
    table.watch_short_rows((pair.x[0], pair.y[0]))
    positions.fallen_back = 0
    return positions


def _try(table: Table, wanted: Wanted, pair: Pair, sense: Sense) -> _Trial:
    positions = Positions(table, wanted.kind, pair, local=wanted.names != ("x", "y"))
    if pair.shapes:
        x, y = (each[:: 1 + each.size // 200] for each in positions.vertices(table.sample))
        return _Trial(positions, x, y, float(sense(x, y).sum() / max(x.size, 1)))
    if wanted.kind == "geographic" and not pair.in_one_cell:
        positions = with_hemispheres(positions, sense)
    return _judged(positions, sense)


def _judged(positions: Positions, sense: Sense) -> _Trial:
    faults: Faults = {}
    x, y = positions.read(positions.table.sample, faults, trial=True)
    known = np.isfinite(x) & ((x != 0) | (y != 0))
    total = known.sum() + len(faults)
    return _Trial(positions, x, y, float(sense(x[known], y[known]).sum() / total) if total else _PLAUSIBLE)


def _weigh(table: Table, wanted: Wanted, sense: Sense) -> _Trial:
    named = pairs.pairs_by_header(table, wanted)
    trials = [_try(table, wanted, pair, sense) for pair in named]
    trials = [each for each in trials if each.pair.rank != pairs.OTHER_WORDS or each.sense >= _GOOD]
    trials = [_in_best_order(each, wanted, sense) for each in trials]
    trials = [each for each in trials if each.pair.rank > pairs.TWINS or _worth_taking(each, wanted)]
    if not trials:
        return _by_values(table, wanted, sense)
    if any(each.sense >= _SURE and not _stands_still(each) for each in trials):
        trials = [each for each in trials if not _stands_still(each)]
    best = max(trials, key=lambda each: (each.sense >= _PLAUSIBLE, each.pair.rank, each.sense))
    rivals = [each for each in trials if each.pair.rank == best.pair.rank and each.sense > best.sense - _CLEARLY_BETTER]
    best = _darwin_core(trials, sense) or _fullest_copy(_among_equals(rivals, wanted), trials)
    _check_order(best, wanted, sense)
    for each in trials:
        used = {*best.pair.x, *best.pair.y, *(best.positions.fallback.pair.x if best.positions.fallback else ())}
        is_rival = any(each is rival for rival in rivals)
        if each.pair.x[0] not in used and (is_rival or each.pair.shapes or each.sense >= _SURE):
            is_other = not (is_rival or each.pair.shapes or _is_copy(each, best)) and _is_qualified(best)
            said = best.positions.warnings if is_other else best.positions.notes
            said.append(Message.of("column-not-read", column=_titles(each), option=_remedy(each, wanted)))
    if wanted.kind == "projected" and best.pair.rank in (pairs.LETTERS, pairs.TWINS) and not best.positions.warnings:
        best.positions.notes.append(Message.of("x-is-east"))
    return best


def _stands_still(trial: _Trial) -> bool:
    """The same in every row, as a GNSS base or a town's centre is."""
    return trial.x.size > 1 and not trial.pair.shapes and bool(np.ptp(trial.x) == 0 and np.ptp(trial.y) == 0)


def _is_qualified(trial: _Trial) -> bool:
    """Such as "Este fondo", which may be the position of something else."""
    header = trial.positions.table.header[trial.pair.x[0]]
    return 1 in (headers.EAST.strength(header), headers.LONGITUDE.strength(header))


def _fullest_copy(best: _Trial, trials: list[_Trial]) -> _Trial:
    """Plainer headers do not make up for a position rounded to tens of metres."""
    if best.pair.shapes or _step(best) < (1e-4 if best.positions.kind == "geographic" else 10):
        return best
    for each in sorted(trials, key=_step):
        is_finer = not each.pair.shapes and _step(each) < _step(best) and each.sense >= best.sense
        if is_finer and np.isfinite(each.x).sum() >= np.isfinite(best.x).sum() and _is_copy(best, each):
            return each
    return best


def _worth_taking(trial: _Trial, wanted: Wanted) -> bool:
    """Headers that hardly say so need values that do; but well-known text is surely a position, in some CRS."""
    table = trial.positions.table
    given = any(table.options.columns.get(name) is not None for name in wanted.names)
    compass = wanted.kind == "geographic" and headers.NORTH.strength(table.header[trial.pair.y[0]])
    return bool(trial.sense >= _PLAUSIBLE or given or compass or _is_wkt(trial))


def _is_wkt(trial: _Trial) -> bool:
    return trial.pair.in_one_cell and any(map(is_shape, pairs.filled_cells(trial.positions.table, trial.pair.x[0])[:5]))


def _in_best_order(trial: _Trial, wanted: Wanted, sense: Sense) -> _Trial:
    """X and Y are often the other way round, and a cell with both seldom says."""
    table, pair = trial.positions.table, trial.pair
    if pair.shapes or not (pair.in_one_cell or pair.rank in (pairs.LETTERS, pairs.TWINS)):
        return trial
    other = _try(table, wanted, pair.swapped(), sense)
    if pair.in_one_cell:
        place = pairs.cell_place(table, wanted.names[0])
        if place:
            return trial if place == 1 else other
        if not _is_wkt(trial) and (said := pairs.order_in_header(table.header[pair.x[0]])) is not None:
            trial, other = (trial, other) if said else (other, trial)
            if trial.sense > POSSIBLE or other.sense < _SURE:
                return trial
    if other.sense >= _SURE and trial.sense <= POSSIBLE:
        if not pair.in_one_cell or _is_wkt(trial):
            other.positions.warnings.append(Message.of("x-is-north", column=table.title(pair.x[0])))
        return other
    return other if pair.in_one_cell and not _is_wkt(trial) and other.sense > trial.sense else trial


def _check_order(best: _Trial, wanted: Wanted, sense: Sense) -> None:
    """Words that contradict their values are refused, and so is a cell whose order nothing tells."""
    table, pair = best.positions.table, best.pair
    if pair.shapes or pair.rank == pairs.GIVEN or (best.sense > POSSIBLE and not pair.in_one_cell):
        return
    other = _try(table, wanted, pair.swapped(), sense)
    if pair.in_one_cell:
        halves = (split_pair(text) for text in pairs.filled_cells(table, pair.x[0]))
        told = (
            _is_wkt(best)
            or pairs.cell_place(table, wanted.names[0])
            or all(h.east_first is not None for h in halves if h)
        )
        told = told or pairs.order_in_header(table.header[pair.x[0]]) is not None
        if not told and best.sense >= _PLAUSIBLE and other.sense > best.sense - _CLEARLY_BETTER:
            east_first, north_first = (best, other) if pair.east_first else (other, best)
            raise _Undecided(
                Message(
                    "{column} holds both coordinates, and they make sense in either order: set {option} if east "
                    "comes first, or {other_option} if north does",
                    column=table.title(pair.x[0]),
                    option=_remedy(east_first, wanted),
                    other_option=_remedy(north_first, wanted),
                )
            )
    elif other.sense >= _SURE and (wanted.kind == "geographic" or best.sense < _PLAUSIBLE):
        what, title = Message("a longitude") if wanted.kind == "geographic" else Message("east"), table.title(pair.x[0])
        raise _Undecided(
            Message(
                "{title} is not {what} by its values, so the two look swapped: set {option}",
                title=title,
                what=what,
                option=_remedy(other, wanted),
            )
        )


def _darwin_core(trials: list[_Trial], sense: Sense) -> _Trial | None:
    """Its decimal pair is the record's position; the verbatim one serves only where that is empty."""
    by_word = {
        word: each
        for each in trials
        for word in ("decimal", "verbatim")
        if all(word in headers.tokens(each.positions.table.header[axis[0]]) for axis in (each.pair.x, each.pair.y))
    }
    if len(by_word) < 2 or sense.kind != "geographic":
        return None
    by_word["decimal"].positions.fallback = by_word["verbatim"].positions
    return _judged(by_word["decimal"].positions, sense)


def _among_equals(rivals: list[_Trial], wanted: Wanted) -> _Trial:
    """Of one position written several times, the most exact copy."""
    exact = min(rivals, key=lambda each: (not each.pair.shapes, -np.isfinite(each.x).sum(), _step(each)))
    if all(each is exact or _is_copy(each, exact) for each in rivals):
        return exact
    choices = joined(
        "; ", (Message("{titles} ({option})", titles=_titles(each), option=_remedy(each, wanted)) for each in rivals)
    )
    raise _Undecided(
        Message("these could each be the coordinates, so choose with the options shown: {choices}", choices=choices)
    )


def _step(trial: _Trial) -> float:
    """The coarsest unit that all its values are whole numbers of."""
    values = np.concatenate([trial.x, trial.y])
    values = values[np.isfinite(values)]
    steps = [10.0**power for power in range(2, -10, -1)]
    if trial.positions.kind == "geographic":
        steps = sorted([*steps[2:], 1 / 60, *(10.0**-power / 3600 for power in range(4))], reverse=True)
    return next((step for step in steps if np.allclose(values / step, np.round(values / step), 0, 1e-3)), 1e-10)


def _is_copy(trial: _Trial, exact: _Trial) -> bool:
    """Latitud beside lat is one position written twice, if they are anywhere near; Este beside Este_2 need not be."""
    if trial.pair.shapes or exact.pair.shapes:
        return not trial.pair.shapes  # the shapes' centre, or a point of them
    apart = np.maximum(np.abs(np.abs(trial.x) - np.abs(exact.x)), np.abs(np.abs(trial.y) - np.abs(exact.y)))
    apart = apart[np.isfinite(apart)]
    header, geographic = trial.positions.table.header, trial.positions.kind == "geographic"
    names = [header[each.pair.x[0]] for each in (trial, exact)]
    synonyms = (
        all(headers.LONGITUDE.strength(name) == 2 for name in names) and len(set(map(headers.tokens, names))) == 2
    )
    limit = (
        0.02 if synonyms and geographic else min(max(_step(trial), _step(exact)), 0.1 if geographic else 100) * 1.001
    )
    return bool(trial.sense >= _PLAUSIBLE and apart.size and (apart <= max(limit, 1e-6)).mean() >= 0.9)


def _by_values(table: Table, wanted: Wanted, sense: Sense) -> _Trial:
    """With no header to go by, only values that make sense in just one way."""
    other_kind = (headers.PLANE if wanted.kind == "geographic" else headers.DEGREES)[0]
    has_other_kind = all(table.matching(role) for role in other_kind)
    given = any(table.options.columns.get(name) is not None for name in wanted.names)
    free = not (given or has_other_kind or wanted.qualifiers or wanted.kind == "geocentric")
    trials = [_try(table, wanted, pair, sense) for pair in pairs.pairs_by_values(table, wanted.kind)] if free else []
    close = sorted((each for each in trials if each.sense > _GOOD), key=lambda each: -each.sense)
    # A point's number or height may pass for a coordinate far out at sea.
    close = [each for each in close if (np.fmin(abs(each.x), abs(each.y)) > 1e4).any()] or close
    if len(close) == 1 and close[0].sense >= _SURE:
        close[0].positions.notes.append(Message.of("columns-by-values"))
        return close[0]
    axes = both(wanted.names if wanted.qualifiers else (_AXES.get(each, each) for each in AXES[wanted.kind][:2]))
    if close and table.header_row is None:
        choices = either(_remedy(each, wanted) for each in close[:4])
        raise _Undecided(
            Message(
                "it has no header, and its values do not settle which columns are {axes}: set {choices}",
                axes=axes,
                choices=choices,
            )
        )
    message = Message(
        "it has no columns for {axes}; {columns}; set {names}",
        axes=axes,
        columns=table.describe(),
        names=both(map(option, wanted.names)),
    )
    raise MagnaError("{message}, or check the CRS", message=message) if has_other_kind else NothingToRead(message)


def _titles(trial: _Trial) -> str:
    return both(map(trial.positions.table.title, dict.fromkeys((trial.pair.x[0], trial.pair.y[0]))))


def _remedy(trial: _Trial, wanted: Wanted) -> str:
    """The whole of what to add to the command line in order to take this reading."""
    table, pair = trial.positions.table, trial.pair
    words = [f"--sheet {_quoted(table.source.name)}"] if table.source.others and not table.options.sheet else []
    places = ("", "")
    if pair.in_one_cell and not pair.shapes:
        places = (":1", ":2") if pair.east_first else (":2", ":1")
    for name, columns, place in zip(wanted.names, (pair.x, pair.y), places, strict=True):
        words.append(option(name, ",".join(map(table.reference, columns)) + place))
    faults: Faults = {}
    if wanted.kind == "geographic" and not pair.shapes:
        Positions(table, wanted.kind, pair).read(table.sample, faults)
    if len(faults) > len(table.sample.cells) / 2 and np.isfinite(trial.x).any():
        words.append("--hemisphere W")
    return " ".join(words)


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else f'"{name}"'
