"""Weighing each pair of columns by its headers and by whether its values make sense, and taking the clear winner."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.plausibility.sense import POSSIBLE, Sense
from magna_proj.catalog.system import AXES
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.table import headers, pairs
from magna_proj.formats.table.block import Block, option
from magna_proj.formats.table.cells import is_shape, split_pair
from magna_proj.formats.table.hemispheres import with_hemispheres
from magna_proj.formats.table.pairs import Pair, Wanted
from magna_proj.formats.table.positions import misshapen, read_pair, read_vertices
from magna_proj.messages import Message, advised, axis_name, both, either, joined

_PLAUSIBLE, _GOOD, SURE = 0.3, 0.6, 0.85
_CLEARLY_BETTER = 0.35


class Undecided(MagnaError):
    """Several readings are close."""


class Trial(NamedTuple):
    """A pair of columns, tried on the first rows."""

    pair: Pair
    x: Floats
    y: Floats
    sense: float
    """The mean over the rows that have anything there."""
    warnings: list[Message]
    notes: list[Message]

    @property
    def positions(self) -> int:
        return int(np.isfinite(self.x).sum())

    @property
    def stands_still(self) -> bool:
        """The same in every row, as a GNSS base or a town's centre is."""
        return self.x.size > 1 and not self.pair.shapes and bool(np.ptp(self.x) == 0 and np.ptp(self.y) == 0)

    @property
    def step(self) -> float:
        """The coarsest unit that all its values are whole numbers of."""
        values = np.concatenate([self.x, self.y])
        values = values[np.isfinite(values)]
        steps = [10.0**power for power in range(2, -10, -1)]
        if self.pair.kind == "geographic":
            steps = sorted([*steps[2:], 1 / 60, *(10.0**-power / 3600 for power in range(4))], reverse=True)
        return next((step for step in steps if np.allclose(values / step, np.round(values / step), 0, 1e-3)), 1e-10)


class Scales:
    def __init__(self, block: Block, wanted: Wanted) -> None:
        self._block, self._wanted, self._sense = block, wanted, Sense(wanted.kind, wanted.system)
        self._in_degrees = wanted.kind == "geographic"
        self._is_given = any(pairs.given_columns(block, name) for name in wanted.names)

    def winner(self) -> Trial:
        trials = self._by_headers()
        if not trials:
            return self._by_values()
        best = max(trials, key=lambda trial: (trial.sense >= _PLAUSIBLE, trial.pair.rank, trial.sense))
        rank, least = best.pair.rank, best.sense - _CLEARLY_BETTER
        rivals = [trial for trial in trials if trial.pair.rank == rank and trial.sense > least]
        best = self._darwin_core(trials) or self._fullest_copy(self._among_equals(rivals), trials)
        self._check_order(best)
        self._tell_unread(best, trials, [rival.pair for rival in rivals])
        if best.pair.kind == "projected" and best.pair.rank in (pairs.LETTERS, pairs.TWINS) and not best.warnings:
            best.notes.append(Message.of("x-is-east"))
        return best

    def _try(self, pair: Pair) -> Trial:
        pair, warnings = replace(pair, local=self._wanted.names != ("x", "y")), list[Message]()
        if self._in_degrees and not pair.shapes:
            pair, warnings = with_hemispheres(self._block, pair, self._sense)
        faults = misshapen(self._block, self._block.sample)
        x, y = (axis[:: 1 + axis.size // 400] for axis in read_vertices(self._block, pair, self._block.sample, faults))
        known = np.isfinite(x) & ((x != 0) | (y != 0))
        total = known.sum() + len(faults)
        sense = float(self._sense(x[known], y[known]).sum() / total) if total else _PLAUSIBLE
        return Trial(pair, x, y, sense, warnings, [])

    def _by_headers(self) -> list[Trial]:
        trials = map(self._try, pairs.pairs_by_header(self._block, self._wanted))
        worthy = list(filter(self._is_worth_taking, map(self._in_best_order, trials)))
        moving = [trial for trial in worthy if not trial.stands_still]
        return moving if any(trial.sense >= SURE for trial in moving) else worthy

    def _is_worth_taking(self, trial: Trial) -> bool:
        """Headers that hardly say so need values that do; but well-known text is surely a position, in some CRS."""
        by_compass = self._in_degrees and headers.NORTH.strength(self._block.names[trial.pair.north[0]])
        is_sure = trial.pair.rank > pairs.TWINS or by_compass or self._is_given or self._is_wkt(trial.pair)
        return bool(is_sure or trial.sense >= (_GOOD if trial.pair.rank == pairs.OTHER_WORDS else _PLAUSIBLE))

    def _is_wkt(self, pair: Pair) -> bool:
        return pair.in_one_cell and any(map(is_shape, self._block.texts(pair.east[0])[:5]))

    def _in_best_order(self, trial: Trial) -> Trial:
        """X and Y are often the other way round, and a cell with both seldom says."""
        pair = trial.pair
        if pair.shapes or not (pair.in_one_cell or pair.rank in (pairs.LETTERS, pairs.TWINS)):
            return trial
        other = self._try(pair.swapped())
        if pair.in_one_cell and (place := pairs.cell_place(self._block, self._wanted.names[0])):
            return other if place == 2 else trial
        is_x_and_y = self._is_wkt(pair) or not pair.in_one_cell
        east_first = is_x_and_y or pairs.order_in_header(self._block.names[pair.east[0]])
        if east_first is None:
            return other if other.sense > trial.sense else trial
        said, contrary = (trial, other) if east_first else (other, trial)
        if is_x_and_y:
            contrary.warnings.append(Message.of("x-is-north", column=self._block.title(pair.east[0])))
        return contrary if contrary.sense >= SURE and said.sense <= POSSIBLE else said

    def _tells_order(self, pair: Pair) -> bool:
        """Of a cell with both coordinates."""
        block, column = self._block, pair.east[0]
        if self._is_wkt(pair) or pairs.cell_place(block, self._wanted.names[0]):
            return True
        by_letters = all(halves.east_first is not None for halves in map(split_pair, block.texts(column)) if halves)
        return by_letters or pairs.order_in_header(block.names[column]) is not None

    def _check_order(self, best: Trial) -> None:
        """Words that contradict their values are refused, and so is a cell whose order nothing tells."""
        pair, title = best.pair, self._block.title(best.pair.east[0])
        if pair.shapes or pair.rank == pairs.GIVEN or (best.sense > POSSIBLE and not pair.in_one_cell):
            return
        other = self._try(pair.swapped())
        if pair.in_one_cell:
            if best.sense >= _PLAUSIBLE and other.sense > best.sense - _CLEARLY_BETTER and not self._tells_order(pair):
                east_first, north_first = (best, other) if pair.east_first else (other, best)
                raise Undecided(
                    "{column} holds both coordinates, and they make sense in either order: set {option} if east "
                    "comes first, or {other_option} if north does",
                    column=title,
                    option=self._remedy(east_first),
                    other_option=self._remedy(north_first),
                )
        elif other.sense >= SURE and (self._in_degrees or best.sense < _PLAUSIBLE):
            raise Undecided(
                "{title} is not {what} by its values, so the two look swapped: set {option}",
                title=title,
                what=Message("a longitude") if self._in_degrees else Message("east"),
                option=self._remedy(other),
            )

    def _darwin_core(self, trials: list[Trial]) -> Trial | None:
        """Its decimal pair is the record's position; the verbatim one serves only where that is empty."""
        by_word = {
            word: trial.pair
            for trial in trials
            for word in ("decimal", "verbatim")
            if all(word in headers.tokens(self._block.names[column]) for column in trial.pair.firsts)
        }
        if len(by_word) < 2 or not self._in_degrees:
            return None
        return self._try(replace(by_word["decimal"], fallback=by_word["verbatim"]))

    def _among_equals(self, rivals: list[Trial]) -> Trial:
        """Of one position written several times, the most exact copy."""
        exact = min(rivals, key=lambda rival: (not rival.pair.shapes, -rival.positions, rival.step))
        if all(rival is exact or self._is_copy(rival, exact) for rival in rivals):
            return exact
        choices = joined("; ", (self._titles(rival) + " (" + self._remedy(rival) + ")" for rival in rivals))
        raise Undecided(
            "these could each be the coordinates, so choose with the options shown: {choices}", choices=choices
        )

    def _fullest_copy(self, best: Trial, trials: list[Trial]) -> Trial:
        """Plainer headers do not make up for a position rounded to tens of metres."""
        if best.pair.shapes or best.step < (1e-4 if self._in_degrees else 10):
            return best
        for trial in sorted(trials, key=lambda trial: trial.step):
            is_finer = not trial.pair.shapes and trial.step < best.step and trial.sense >= best.sense
            if is_finer and trial.positions >= best.positions and self._is_copy(best, trial):
                return trial
        return best

    def _is_copy(self, trial: Trial, exact: Trial) -> bool:
        """Latitud beside lat is one position written twice, if they are at all near; Este beside Este_2 may not be."""
        if trial.pair.shapes or exact.pair.shapes:
            return not trial.pair.shapes  # the shapes' centre, or a point of them
        apart = np.maximum(np.abs(np.abs(trial.x) - np.abs(exact.x)), np.abs(np.abs(trial.y) - np.abs(exact.y)))
        apart = apart[np.isfinite(apart)]
        limit = min(max(trial.step, exact.step), 0.1 if self._in_degrees else 100) * 1.001
        first, second = self._block.names[trial.pair.east[0]], self._block.names[exact.pair.east[0]]
        are_plain = headers.LONGITUDE.strength(first) == headers.LONGITUDE.strength(second) == 2
        if self._in_degrees and are_plain and headers.tokens(first) != headers.tokens(second):
            limit = 0.02
        return bool(trial.sense >= _PLAUSIBLE and apart.size and (apart <= max(limit, 1e-6)).mean() >= 0.9)

    def _tell_unread(self, best: Trial, trials: list[Trial], rivals: list[Pair]) -> None:
        """It is a warning where the winner is such as "Este fondo", which may be the position of something else."""
        pair = best.pair
        used = pair.east + pair.north + (pair.fallback.east if pair.fallback else ())
        name = self._block.names[pair.east[0]]
        is_qualified = 1 in (headers.EAST.strength(name), headers.LONGITUDE.strength(name))
        for trial in trials:
            is_same_thing = trial.pair in rivals or trial.pair.shapes
            if trial.pair.east[0] not in used and (is_same_thing or trial.sense >= SURE):
                is_other = is_qualified and not (is_same_thing or self._is_copy(trial, best))
                remark = Message.of("column-not-read", column=self._titles(trial), option=self._remedy(trial))
                (best.warnings if is_other else best.notes).append(remark)

    def _by_values(self) -> Trial:
        """With no header to go by, only values that make sense in just one way."""
        block, wanted = self._block, self._wanted
        has_other_kind = block.has((headers.PLANE if self._in_degrees else headers.DEGREES)[0])
        is_free = not (self._is_given or has_other_kind or wanted.qualifiers or wanted.kind == "geocentric")
        close = self._sensible_neighbours() if is_free else []
        if len(close) == 1 and close[0].sense >= SURE:
            close[0].notes.append(Message.of("columns-by-values"))
            return close[0]
        axes = both(wanted.names if wanted.qualifiers else map(axis_name, AXES[wanted.kind][:2]))
        if close and not any(block.names):
            raise Undecided(
                "it has no header, and its values do not settle which columns are {axes}: set {choices}",
                axes=axes,
                choices=either(map(self._remedy, close[:4])),
            )
        names = both(map(option, wanted.names))
        message = Message(
            "it has no columns for {axes}; {columns}; set {names}", axes=axes, columns=block.describe(), names=names
        )
        raise MagnaError("{message}, or check the CRS", message=message) if has_other_kind else NothingToRead(message)

    def _sensible_neighbours(self) -> list[Trial]:
        trials = map(self._try, pairs.pairs_by_values(self._block, self._wanted.kind))
        close = sorted((trial for trial in trials if trial.sense > _GOOD), key=lambda trial: -trial.sense)
        if self._in_degrees:  # a distance of 71.2 m is no longitude, though one of 71.2034 may be
            return [trial for trial in close if not self._lacks_sign(trial) or trial.step < 1e-3]
        # A point's number or height may pass for a coordinate far out at sea.
        return [trial for trial in close if (np.fmin(abs(trial.x), abs(trial.y)) > 1e4).any()] or close

    def _lacks_sign(self, trial: Trial) -> bool:
        if not self._in_degrees or trial.pair.shapes:
            return False
        as_written, _ = read_pair(self._block, trial.pair, self._block.sample, {})
        return 2 * int(np.isfinite(as_written).sum()) < trial.positions

    def _titles(self, trial: Trial) -> str:
        return both(map(self._block.title, trial.pair.firsts))

    def _remedy(self, trial: Trial) -> str:
        """Return the whole of what to add to the command line in order to take this reading."""
        block, pair = self._block, trial.pair
        words = [sheet_option(block.source.name)] if block.source.others and not block.options.sheet else []
        places = ("", "")
        if pair.in_one_cell and not pair.shapes:
            places = (":1", ":2") if pair.east_first else (":2", ":1")
        for name, columns, place in zip(self._wanted.names, (pair.east, pair.north), places, strict=True):
            words.append(option(name, ",".join(map(block.reference, columns)) + place))
        if self._lacks_sign(trial):
            words.append(advised("hemisphere", "W"))
        return joined(" ", words)


def sheet_option(name: str) -> str:
    return advised("sheet", name if re.fullmatch(r"\w+", name) else f'"{name}"')
