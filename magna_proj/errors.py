"""The errors and the warning that magna_proj raises."""

import contextlib
import importlib
import os
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from types import ModuleType

from magna_proj.language import tr

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_POINT = tr("point")


class MagnaError(ValueError):
    """Root of every error raised for bad input. The message gives the cause, the place and the remedy."""


class UsageError(MagnaError):
    """Arguments that are wrong whatever the data."""


class NothingToRead(MagnaError):
    """A file that holds no geographic data, which a run over a folder passes by."""


class MissingCRS(MagnaError):
    """A file that declares no CRS, when the user has given none."""


class CoordinateError(MagnaError):
    """A point that cannot be transformed. ``index`` lets a reader name the row or feature it came from."""

    def __init__(self, reason: str, index: int = 0, place: str = _POINT) -> None:
        super().__init__(reason, index, place)
        self.reason, self.index, self.place = reason, index, place

    def __str__(self) -> str:
        return tr("{place} {reason}", place=self.place, reason=self.reason)


class MagnaWarning(UserWarning):
    """The result stands, but rests on something the user should know."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning that points at the caller of the public function."""
    for message in messages:
        if (collected := _COLLECTED.get()) is None:
            warnings.warn(message, MagnaWarning, stacklevel=3)
        elif message not in collected:
            collected.append(message)


@contextlib.contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Those of this thread go to a list."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Every error about a file starts with its name."""
    try:
        yield
    except MagnaError as error:
        if str(path) in str(error):
            raise
        kind = type(error) if isinstance(error, UsageError | NothingToRead) else MagnaError
        raise kind(tr("{path}: {error}", path=path, error=error)) from error
    except OSError as error:
        raise MagnaError(tr("{path}: {error}", path=error.filename or path, error=error.strerror or error)) from error


def choose(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(
            tr("unknown {name} {value!r}: choose from {names}", name=name, value=value, names=", ".join(choices))
        )


def require(module: str, extra: str | None = None) -> ModuleType:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        origin = tr(", from the '{extra}' extra of magna_proj", extra=extra) if extra else ""
        raise MagnaError(
            tr("this needs {package}{origin}: pip install {package}", package=package, origin=origin)
        ) from error
