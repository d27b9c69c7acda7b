"""The systems that the dialog lists."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem

from .packed import FOLDER, LANGUAGE

_SAME_FALSE_ORIGIN, _SAME_ORIGIN = 0.5, 0.001  # metres; degrees


class System(NamedTuple):
    name: str
    wkt: str
    epsg: str
    title: str
    datum: str
    is_old: bool
    divipola: str
    year: str
    numbers: dict[str, float]
    """Of its projection, by PROJ's names."""
    words: str
    note: str

    def crs(self) -> Any:
        if self.epsg and (crs := QgsCoordinateReferenceSystem(self.epsg)).isValid():
            return crs
        return QgsCoordinateReferenceSystem.fromWkt(self.wkt)

    def has_false_origin(self, numbers: dict[str, float]) -> bool:
        return bool(self.numbers) and _apart(self.numbers, numbers, "x_0", "y_0") < _SAME_FALSE_ORIGIN

    def has_origin(self, numbers: dict[str, float]) -> bool:
        """Tell whether a projection has its false origin, and nearly its origin. Degrees have neither."""
        is_near = _apart(self.numbers, numbers, "lon_0", "lat_0") < _SAME_ORIGIN
        return is_near and _apart(self.numbers, numbers, "x_0", "y_0") < _SAME_FALSE_ORIGIN


def _apart(first: dict[str, float], second: dict[str, float], *names: str) -> float:
    return math.hypot(*(first.get(name, 0) - second.get(name, 0) for name in names))


@lru_cache(maxsize=None)
def every() -> list[System]:
    """The usual ones come first."""
    rows = json.loads((FOLDER / "systems.json").read_text(encoding="utf-8"))
    return [System(**facts, **texts[LANGUAGE]) for facts, texts in rows]


def search(text: str) -> list[System]:
    """Each word must start one of a system's. First come those whose name is the words, or starts with them."""
    wanted = _words(text)
    found = [system for system in every() if all(f" {word}" in system.words for word in wanted)]

    def rank(system: System) -> tuple[bool, bool]:
        name = _words(system.title.partition("(")[0])
        return name != wanted, name[: len(wanted)] != wanted

    return sorted(found, key=rank)


def _words(text: str) -> list[str]:
    return re.findall("[a-z0-9]+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower())
