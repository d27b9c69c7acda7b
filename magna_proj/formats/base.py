"""What every format answers. ``VectorFormat``, ``TableFormat`` and ``RasterFormat`` add reading and writing."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from magna_proj.catalog.system import System

FormatKind = Literal["vector", "table", "raster"]
Progress = Callable[[str, float], None]
"""Takes what is being read and the fraction done."""


class Format:
    title: str
    kind: FormatKind
    writable = True
    is_folder = False
    """A dataset of this format is a folder."""
    successor: str
    """The extension that a run over a folder writes where this format cannot take the result."""

    def recognises(self, path: Path) -> bool:
        """Asked only of a format that shares its extension."""
        return True

    def is_always_data(self, path: Path) -> bool:
        """Whether finding no coordinates in it is a failure, and no reason to pass it by."""
        return False

    def holds_crs(self, target: System) -> bool:
        return True

    def sidecars(self, path: Path) -> list[Path]:
        """The names of the files that would belong to this one. They must not outlive it."""
        return []

    def companions(self, path: Path) -> tuple[Path, ...]:
        """Those of them that exist."""
        return tuple(each for each in self.sidecars(path) if each.exists())
