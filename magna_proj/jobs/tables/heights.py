"""Reading a table's heights, where they matter."""

import enum
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.formats.table import headers
from magna_proj.formats.table.positions import read_numbers
from magna_proj.formats.table.reader import Reader
from magna_proj.formats.table.rows import Faults, Rows
from magna_proj.messages import Message, advised
from magna_proj.transform.plan import Plan

_NO_HEIGHT = 1e5  # metres


class Need(enum.Enum):
    NONE = enum.auto()
    USEFUL = enum.auto()
    """They refine the result, so one that cannot be read costs no row its position."""
    NEEDED = enum.auto()


class Heights:
    def __init__(self, reader: Reader, need: Need) -> None:
        """A column that the user gave is always needed."""
        self._block, self._unread = reader.block, 0
        self._need = need if reader.block.given("z") is None else Need.NEEDED
        self.columns = () if self._need is Need.NONE else reader.choice.heights
        if self._need is Need.NEEDED and self._block.only("z", list(self.columns)) is None:
            raise self._block.lacks("z")
        self.title = self._block.title(self.columns[0]) if self.columns else None

    def read(self, rows: Rows, faults: Faults) -> Floats | None:
        if not self.columns:
            return None
        if self._need is Need.NEEDED:
            return read_numbers(self._block, rows, self.columns[0], faults)
        unread: Faults = {}
        z = read_numbers(self._block, rows, self.columns[0], unread)
        absurd = np.abs(z) > _NO_HEIGHT
        self._unread += len(unread) + int(absurd.sum())
        return np.where(absurd, np.nan, z)

    def doubts(self, plan: Plan) -> Iterator[Message]:
        already = replace(headers.ELLIPSOIDAL if plan.options.z_to == "ellipsoidal" else headers.LEVELLED, exact="")
        if plan.geoid and set(self.columns) & set(self._block.matching(already)):
            yield Message.of("height-already", column=self.title, height=Message.of(str(plan.options.z_to)))

    def notes(self) -> Iterator[Message]:
        for other in self.columns[1:]:
            yield Message.of(
                "column-not-read", column=self._block.title(other), option=advised("z", self._block.reference(other))
            )
        if self._unread:
            yield Message.of("heights-unread", count=self._unread, column=self.title)
