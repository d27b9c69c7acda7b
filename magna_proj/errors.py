"""The errors and the warning that magna_proj raises."""

import contextlib
import importlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from types import ModuleType
from typing import Any, Self

from magna_proj.messages import Message, given_values

_LISTENER: ContextVar["Listener | None"] = ContextVar("listener", default=None)


class MagnaError(ValueError):
    """The root of every error that is raised for bad input. It is a `ValueError`.

    The message gives the cause, the place and the remedy.

    Parameters
    ----------
    *args : object
        The message first. It may be a template with names in braces.
    **values : object
        What fills in those names.

    Attributes
    ----------
    message : str
        The message, in English.

    Examples
    --------
    >>> import magna_proj as mp
    >>> try:
    ...     mp.tracking_minutes(-1)
    ... except mp.MagnaError as error:
    ...     print(error)
    a baseline cannot be -1.0 km long
    """

    def __init__(self, *args: object, **values: Any) -> None:
        """Takes a ``Message``, or the template and the values of one."""
        if args and type(args[0]) is str:
            args = (Message(args[0], **values), *args[1:])
        super().__init__(*args)

    @property
    def message(self) -> Message:
        """The message, as an English `str` that also keeps its template and values, so that it can be translated."""
        text = str(self)
        return text if isinstance(text, Message) else Message(text)


class UsageError(MagnaError):
    """Arguments that are wrong whatever the data."""


class NothingToRead(MagnaError):
    """A file that holds no geographic data, which a run over a folder passes by."""


class MissingCRS(MagnaError):
    """A file that declares no CRS, when the user has given none."""


class CoordinateError(MagnaError):
    """A point that cannot be transformed. ``index`` lets a reader name the row or feature it came from."""

    def __init__(self, reason: str, index: int = 0, place: str | None = None) -> None:
        super().__init__(reason, index, place)
        self.reason, self.index, self.place = reason, index, place or Message("point")

    def __str__(self) -> str:
        return self.place + " " + self.reason

    def at(self, place: str) -> MagnaError:
        """Return the error with the name that the user knows the point by, such as its row's."""
        return MagnaError(place + " " + self.reason)


class MagnaWarning(UserWarning):
    """The category of every warning: the result stands, but rests on something the user should know.

    It is a `UserWarning`, so the filters of the `warnings` module can hide it or make it an error.

    Examples
    --------
    >>> import warnings
    >>> import magna_proj as mp
    >>> with warnings.catch_warnings(record=True, action="always", category=mp.MagnaWarning) as caught:
    ...     result = mp.level([120, 150], 20, [100.2, None])
    >>> print(caught[0].message)
    IGAC asks for 2 benchmarks in this case; there is 1
    """


def warn(messages: Iterable[str]) -> None:
    """The one road of a warning to the user: to this thread's ``Listener``, or else as a ``MagnaWarning``.

    Steps return their warnings, and the function that the user called passes them here.
    """
    listener = _LISTENER.get()
    for message in messages:
        if listener:
            listener.hear(message)
        else:
            warnings.warn(message, MagnaWarning, stacklevel=3)


class Listener:
    """While it is entered it takes this thread's warnings, each once, and may show them as they come."""

    def __init__(self, show: Callable[[str], None] = lambda message: None) -> None:
        self.heard: list[str] = []
        self._show = show

    def hear(self, message: str) -> None:
        if message not in self.heard:
            self.heard.append(message)
            self._show(message)

    def __enter__(self) -> Self:
        self._token = _LISTENER.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _LISTENER.reset(self._token)


def in_file(path: str | os.PathLike[str], error: object) -> Message:
    return Message.of("in-file", path=path, error=error)


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Every error about a file starts with its name, unless it names the file already."""
    try:
        yield
    except MagnaError as error:
        if any(str(path) in value for value in given_values(error.message)):
            raise
        kind = type(error) if isinstance(error, UsageError | NothingToRead) else MagnaError
        raise kind(in_file(path, error)) from error
    except OSError as error:
        raise MagnaError(in_file(error.filename or path, error.strerror or error)) from error


def choose(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(
            "unknown {name} {value!r}: choose from {names}", name=name, value=value, names=", ".join(choices)
        )


def require(module: str, extra: str | None = None) -> ModuleType:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        if extra is None:
            raise MagnaError("this needs {package}: pip install {package}", package=package) from error
        raise MagnaError(
            "this needs {package}, from the '{extra}' extra of magna_proj: pip install {package}",
            package=package,
            extra=extra,
        ) from error
