"""Results laid out as lines and tables, which the terminal and the printed report both show."""

import dataclasses
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from magna_proj.messages import Message, columns_by_role, counted, joined


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    decimals: int = 4

    @classmethod
    def of(cls, titles: Mapping[str, str], records: Iterable[Mapping[str, Any]], decimals: int = 4) -> "Table":
        """Take the values whose keys have a title."""
        return cls(list(titles.values()), [[record.get(key) for key in titles] for record in records], decimals)

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it aligns right."""
        return [any(isinstance(row[at], int | float) for row in self.rows) for at in range(len(self.header))]

    def texts(self) -> list[list[object]]:
        return [[number(cell, self.decimals) if isinstance(cell, float) else cell for cell in row] for row in self.rows]


class Facts(NamedTuple):
    """Labels, each with its text."""

    lines: Sequence[tuple[str, str | None]]


Block = str | Table | Facts
"""An empty line parts groups of them."""


def number(value: float, decimals: int = 4) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def columns_line(columns: dict[str, str]) -> Message:
    return Message("Columns: {columns}", columns=columns_by_role(columns))


def regions_lines(regions: dict[str, int]) -> list[Block]:
    counts = joined(", ", (region + ": " + counted(count, "point") for region, count in regions.items()))
    return [Message("Regions") + ": " + counts] if regions else []


def as_json(result: Any, warnings: Sequence[str]) -> str:
    """Take a list, a dictionary or a dataclass. NaN becomes null. An object also lists the warnings."""
    data = _plain(result)
    if isinstance(data, dict):
        data["warnings"] = list(warnings)
    return json.dumps(data, indent=2)


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
