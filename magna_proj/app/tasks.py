"""Running a job on another thread, so that the page goes on."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from nicegui import run

from magna_proj.errors import Listener, MagnaError
from magna_proj.messages import Message

Made = TypeVar("Made")
CANCELLED = Message("Cancelled. Nothing was written.")


class Cancelled(KeyboardInterrupt):
    """A job leaves through the same clean-up as for Ctrl-C."""


@dataclass(eq=False)
class Attempt(Generic[Made]):
    result: Made | None
    warnings: list[str]
    error: str | None = None


class Turn:
    """One run of some jobs, which a later one may call off."""

    def __init__(self) -> None:
        self._stop = threading.Event()
        self.done = 0.0

    def stop(self) -> None:
        self._stop.set()

    @property
    def is_stopped(self) -> bool:
        return self._stop.is_set()

    def progress(self, _name: str, done: float) -> None:
        if self.is_stopped:
            raise Cancelled
        self.done = done


async def attempt(work: Callable[[], Made]) -> Attempt[Made]:
    """Whatever a file raises is a message."""

    def guarded() -> Attempt[Made]:
        with Listener() as listener:
            try:
                return Attempt(work(), listener.heard)
            except Cancelled:
                return Attempt(None, [], CANCELLED)
            except (MagnaError, OSError) as error:
                return Attempt(None, listener.heard, str(error))
            except Exception as error:
                return Attempt(None, listener.heard, Message("unexpected {error!r}", error=error))

    return await run.io_bound(guarded) or Attempt(None, [])
