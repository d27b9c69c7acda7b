"""A table's column of heights, where it matters."""

from dataclasses import replace

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.formats.table import headers
from magna_proj.formats.table.positions import Positions, height_column
from magna_proj.formats.table.rows import Rows
from magna_proj.formats.table.table import Faults
from magna_proj.messages import Message
from magna_proj.transform.plan import Plan


class Heights:
    def __init__(self, positions: Positions, plans: list[Plan]) -> None:
        self._table = table = positions.table
        plan, kind = plans[0], plans[0].source.kind
        required = kind == "geocentric" or bool(plan.geoid)
        self._asked = required or plan.geocentric or table.options.columns.get("z") is not None
        useful = any(plan.shifts and not plan.one_height for plan in plans)
        self._column = None
        if (self._asked or useful) and not positions.pair.shapes:
            self._column = height_column(table, kind, required=required)
        self._unread = 0
        self.warnings: list[Message] = []
        already = headers.ELLIPSOIDAL if plan.options.z_to == "ellipsoidal" else headers.LEVELLED
        if plan.geoid and self._column is not None and replace(already, exact="").strength(table.header[self._column]):
            self.warnings.append(
                Message.of(
                    "height-already", column=table.title(self._column), height=Message.of(str(plan.options.z_to))
                )
            )

    def read(self, rows: Rows, faults: Faults) -> Floats | None:
        """One that was not asked for and cannot be read, or is no height, costs no row its position."""
        if self._column is None:
            return None
        if self._asked:
            return self._table.numbers(rows, self._column, faults)
        unread: Faults = {}
        z = self._table.numbers(rows, self._column, unread)
        absurd = np.abs(z) > 1e5
        self._unread += len(unread) + int(absurd.sum())
        return np.where(absurd, np.nan, z)

    def unused(self) -> list[Message]:
        """For a layer, whose points could have had it as Z."""
        if self._column is not None or not (columns := self._table.matching(headers.HEIGHT)):
            return []
        return [
            Message.of("height-not-z", column=self._table.title(columns[0]), name=self._table.reference(columns[0]))
        ]

    def notes(self) -> list[Message]:
        if self._column is None or not self._unread:
            return []
        return [Message.of("heights-unread", count=self._unread, column=self._table.title(self._column))]
