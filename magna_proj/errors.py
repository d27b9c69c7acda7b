"""The errors and the warning that magna_proj raises."""

import importlib
import warnings
from collections.abc import Iterable
from types import ModuleType


class MagnaError(ValueError):
    """Root of every error raised for bad input. The message gives the cause, the place and the remedy."""


class UsageError(MagnaError):
    """Arguments that are wrong whatever the data."""


class NothingToRead(MagnaError):
    """A file that holds no geographic data, which a run over a folder passes by."""


class CoordinateError(MagnaError):
    """A point that cannot be transformed. ``index`` lets a reader name the row or feature it came from."""

    def __init__(self, reason: str, index: int = 0, place: str = "point") -> None:
        super().__init__(reason, index, place)
        self.reason, self.index, self.place = reason, index, place

    def __str__(self) -> str:
        return f"{self.place} {self.reason}"


class MagnaWarning(UserWarning):
    """The result stands, but rests on something the user should know."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning that points at the caller of the public function."""
    for message in messages:
        warnings.warn(message, MagnaWarning, stacklevel=3)


def require(module: str, extra: str | None = None) -> ModuleType:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        origin = f", from the '{extra}' extra of magna_proj" if extra else ""
        raise MagnaError(f"this needs {package}{origin}: pip install {package}") from error
