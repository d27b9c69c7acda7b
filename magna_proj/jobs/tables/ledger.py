"""The account of a table's rows, which every command keeps in the same way."""

from collections import Counter, defaultdict

import numpy as np

from magna_proj.arrays import Mask
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.table.crs_columns import Watch
from magna_proj.formats.table.layout import looks_like_position
from magna_proj.formats.table.numbers import is_missing
from magna_proj.formats.table.reader import Points, Reader
from magna_proj.formats.table.rows import Faults, at_row, is_empty
from magna_proj.jobs.records import Features
from magna_proj.messages import Message, Remarks, kind_of, listing
from magna_proj.messages.files import CURABLE


class Ledger:
    def __init__(self, reader: Reader, watched: System | None) -> None:
        """``watched`` is the CRS of all rows, which a column may contradict."""
        self._choice, self._block = reader.choice, reader.block
        self._watch = Watch(reader.block, reader.choice.crs, watched) if watched else None
        self.counts: Counter[str] = Counter()
        self.emptied, self.bad, self.first_fault, self._is_curable = Features(), Features(), "", False
        self.aside: defaultdict[str, list[int]] = defaultdict(list)
        """The numbers of the rows that are not data, by kind."""
        for number, row in zip(reader.block.titles.numbers, reader.block.titles.cells, strict=True):
            if not is_empty(row) and not str(row[0]).startswith("sep="):  # Excel's hint of the separator
                self.aside["rows-like-data" if looks_like_position(row) else "rows-titles"].append(number)

    def add(self, points: Points, faults: Faults, is_done: Mask) -> None:
        """``is_done`` says which rows have got their result."""
        numbers, pair = points.rows.numbers, self._choice.pair
        if points.part.block is not self._block:
            self._block = points.part.block
            self.aside["rows-headers"].append(self._block.header.numbers[0])
        for at, kind in sorted(points.notes.items()):
            self.aside[kind].append(numbers[at])
        if self._watch:
            self._watch.add(points.rows)
        if faults:
            self.first_fault = self.first_fault or at_row(numbers[min(faults)], faults[min(faults)])
            self._is_curable |= any(kind_of(fault) in CURABLE for fault in faults.values())
        left = np.flatnonzero(points.is_data & ~is_done)
        is_bad = np.isin(left, list(faults)) | (np.isfinite(points.x[left]) & bool(self.first_fault))
        self.emptied.add(left, lambda where: [Message("row {number}", number=numbers[at]) for at in where.tolist()])
        self.bad.add(left[is_bad], lambda where: [str(numbers[at]) for at in where.tolist()])
        self.counts.update(rows=int(points.is_data.sum()), done=int(is_done.sum()))
        self.counts.update(blank=int(np.isnan(points.x[left[~is_bad]]).sum()), zeros=int((points.x[left] == 0).sum()))
        if pair and pair.fallback:
            self.counts["verbatim"] += int((is_done & list(map(is_missing, points.rows.column(pair.east[0])))).sum())

    def refusal(self, *, may_skip: bool) -> MagnaError:
        """Return the error for the first bad row. Skipping is offered only if it would work, and lose no good row."""
        message, bad = self.first_fault, self.bad
        if bad.count > 1:
            message += " " + Message.of("rows-bad", count=bad.count, total=self.counts["rows"], names=str(bad))
        # Where most rows fail, it is the reading that is wrong; but zeros are no position in any.
        if may_skip and not self._is_curable and self.counts["done"] >= max(bad.count - self.counts["zeros"], 1):
            return MagnaError("{first_fault}; --skip-bad-rows leaves such rows empty", first_fault=message)
        return MagnaError(message)

    def remarks(self) -> Remarks:
        remarks = Remarks(list(self._choice.notes), list(self._choice.warnings), [])
        for kind, numbers in self.aside.items():
            if kind != "rows-titles":
                said = remarks.warnings if kind == "rows-like-data" else remarks.notes
                said.append(Message.of(kind, count=len(numbers), names=listing(numbers)))
        for kind in filter(self.counts.get, ("verbatim", "blank")):
            remarks.notes.append(Message.of(f"rows-{kind}", count=self.counts[kind]))
        if self.bad.count:
            remarks.warnings.append(Message.of("rows-skipped", count=self.bad.count, fault=self.first_fault))
        remarks.warnings.extend(self._watch.warnings() if self._watch else ())
        return remarks
