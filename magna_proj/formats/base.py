"""What every format answers. ``VectorFormat``, ``TableFormat`` and ``RasterFormat`` add reading and writing."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from magna_proj.catalog.system import System
from magna_proj.messages import Message
from magna_proj.storage import is_there

FormatKind = Literal["vector", "table", "raster"]
Progress = Callable[[str, float], None]
"""Takes what is being read and the fraction done."""


class Format:
    title: str
    kind: FormatKind
    writable = True
    is_only_patched = False
    """It is written only from a file of its own format."""
    is_folder = False
    """A dataset of this format is a folder."""
    successor: str
    """The extension that a run over a folder writes where this format cannot take the result."""

    def recognises(self, path: Path) -> bool:
        """Asked only of a format that shares its extension."""
        return True

    def named(self, output: Path) -> "Format":
        """Return the format that writes a file of this name, where more than the extension tells it."""
        return self

    def is_always_data(self, path: Path) -> bool:
        """Whether finding no coordinates in it is a failure, and no reason to pass it by."""
        return False

    def holds_crs(self, target: System) -> bool:
        return True

    def takes_kind_of(self, source: "Format") -> bool:
        """A table's rows can be a layer's points."""
        return self.kind == source.kind or (source.kind, self.kind) == ("table", "vector")

    def takes(self, source: "Format") -> bool:
        """Whether it can be written from that format."""
        return source is self if self.is_only_patched else self.takes_kind_of(source)

    def sidecars(self, path: Path) -> list[Path]:
        """The names of the files that would belong to this one."""
        return []

    def companions(self, path: Path) -> tuple[Path, ...]:
        """Those of them that exist, and must not outlive it."""
        return tuple(sidecar for sidecar in self.sidecars(path) if is_there(sidecar))

    def parts(self, path: Path) -> tuple[Path, ...]:
        """The files beside it that it is read with, which no other output may replace."""
        return self.companions(path)

    def settle(self, draft: Path, output: Path, target: System) -> list[Message]:
        """Called last, with the name that the draft will take. Returns warnings about its neighbours there."""
        return []
