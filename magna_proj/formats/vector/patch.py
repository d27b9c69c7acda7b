"""A layer that is written by copying its file, and changing only its coordinates and its CRS."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from magna_proj.catalog.system import System
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.vector.layer import Heading
from magna_proj.formats.vector.moving import Mover
from magna_proj.messages import Message


class Patched(NamedTuple):
    remarks: Sequence[Message] = ()
    features: int | None = None
    """Their count, where that is known only once they have been gone through."""
    rounding: float = 0
    """The step in which it stored the positions."""
    meant: Meant | None = None
    """Where the format draws its own sample for the check."""


@dataclass(frozen=True, kw_only=True)
class Patch(Heading):
    """Each format that patches has a subclass, which holds what it needs."""

    field_names: list[str] = field(default_factory=list)

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        """Copy the file if no earlier layer has, and move this layer."""
        raise NotImplementedError

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        """Return what a reader that shares no code with ``write`` looked for, and what it found."""
        raise NotImplementedError

    def check_input(self) -> None:
        """Raise for damage that ``write`` would copy without seeing it. It is asked when the copy fails its check."""

    @classmethod
    def reread_all(cls, draft: Path, patched: list[tuple[Self, Meant]]) -> Iterator[tuple[Meant, Found]]:
        """Overridden where one opening must serve all the layers of a file."""
        return (patch.reread(draft, meant) for patch, meant in patched)
