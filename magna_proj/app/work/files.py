"""The files that were dropped, and their conversion.

A file is converted as soon as it can be, and again after each choice. That is how its losses are known beforehand;
*Convert* waits for those conversions and packs them.
"""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import background_tasks

from magna_proj.app.tasks import CANCELLED, Attempt, Turn, attempt
from magna_proj.app.work.dropped import Dropped
from magna_proj.catalog.zones import NATIONAL
from magna_proj.formats.output import parts_read_with
from magna_proj.jobs.desk.conversion import Conversion, Order, Task, result_name
from magna_proj.jobs.desk.workspace import Workspace, short_stem
from magna_proj.storage import unique


class Delivered(NamedTuple):
    download: Attempt[Path]
    conversions: list[Conversion]


class Batch:
    def __init__(self, space: Workspace, task: Task, changed: Callable[[], None]) -> None:
        self.space, self._task, self._changed = space, task, changed
        self._language = "en"
        self.files: dict[Path, Dropped] = {}
        self.refused: list[str] = []
        self.target = NATIONAL
        self.packing: Turn | None = None
        """From *Convert* until there is something to download."""
        self.delivered: Delivered | None = None
        self._reading, self._converting = asyncio.Lock(), asyncio.Lock()
        self._tasks: dict[Dropped, asyncio.Task[None]] = {}

    @property
    def ready(self) -> list[Dropped]:
        return [file for file in self.files.values() if file.is_ready]

    @property
    def done(self) -> float:
        shares = [1 if file.tried else file.turn.done for file in self.ready]
        return sum(shares) / max(len(shares), 1)

    def receive(self, new: list[Path], refused: list[str]) -> None:
        """A new file may be a part of an old one, which is then read anew. The others keep their choices."""
        present = self.space.datasets()
        for file in list(self.files.values()):
            if file.path not in present or set(new) & {file.path, *parts_read_with(file.path)}:
                self._forget(file)
        self.refused, taken = refused, {file.stem.lower() for file in self.files.values()}
        for path in present:
            if path not in self.files:
                self.files[path] = Dropped(path, unique(short_stem(path), taken), self._task)
                self._start(self.files[path])
        self._outdated()

    def remove(self, *files: Dropped) -> None:
        for file in files:
            self._forget(file)
            self.space.remove(file.path)
        self.refused = []
        self._outdated()

    def refresh(self, *files: Dropped) -> None:
        """Work out again what a choice has changed."""
        for file in files:
            self._start(file)
        self._outdated()

    def speak(self, language: str) -> None:
        """Headers and papers follow the page's language, unless the result is made or on its way."""
        if language != self._language:
            self._language = language
            if not (self.packing or self.delivered):
                self.refresh(*self.files.values())

    def set_target(self, target: str) -> None:
        self.target = target
        self.refresh(*self.files.values())

    def answer(self, file: Dropped, town: str | None) -> None:
        """Files that come together are from one place, until the person says otherwise."""
        waiting = [other for other in self.files.values() if other.question and other.question.places]
        files = [file, *(other for other in waiting if town and not other.system and other is not file)]
        for answered in files:
            answered.answer(town, answered.known)
        self.refresh(*files)

    def _outdated(self) -> None:
        if self.packing:
            self.packing.stop()
        self.packing = self.delivered = None
        self._changed()

    def _halt(self, file: Dropped) -> None:
        file.turn.stop()
        if file.tried and file.tried.result:
            self.space.discard(file.tried.result.folder)
        file.tried = None

    def _forget(self, file: Dropped) -> None:
        self._halt(file)
        del self.files[file.path], self._tasks[file]

    def _start(self, file: Dropped) -> None:
        self._halt(file)
        file.turn, file.language = Turn(), self._language
        self._tasks[file] = background_tasks.create(self._work_on(file, file.turn))

    async def _work_on(self, file: Dropped, turn: Turn) -> None:
        async with self._reading:
            if not turn.is_stopped:
                await file.read(turn, self._changed)
        turn.done = 0
        async with self._converting:
            if turn.is_stopped or not file.is_ready:
                return
            output = self.space.new_folder() / result_name(file.stem, self.target, file.suffix_in(self.target))
            choices, header = {"target": self.target} | file.keywords, file.preview.table.header if file.preview else []
            order = Order(file.path, output, choices, header, file.language, turn.progress)
            tried = await attempt(partial(self._task.run, order))
        if turn.is_stopped:
            self.space.discard(output.parent)
        else:
            file.tried = tried
            self._changed()

    async def convert(self) -> None:
        self.packing = turn = Turn()
        self.delivered = None
        for file in self.files.values():
            if file.turn.is_stopped or file.language != self._language:  # the first, by a cancellation
                self._start(file)
        self._changed()
        while pending := self._pending(is_cancelled=turn.is_stopped):
            await asyncio.wait(pending, timeout=0.2)
        made = [file.tried.result for file in self.files.values() if file.tried and file.tried.result]
        download: Attempt[Path] = Attempt(None, [])
        if made and not turn.is_stopped:
            download = await attempt(partial(self.space.pack, [done.folder for done in made], turn.progress))
        if self.packing is turn:
            cancelled = Delivered(Attempt(None, [], CANCELLED), [])
            self.delivered = cancelled if turn.is_stopped else Delivered(download, made)
            self.packing = None
            self._changed()

    def _pending(self, *, is_cancelled: bool) -> list[asyncio.Task[None]]:
        """After a cancellation, only the conversions that are cleaning up are waited for."""
        tasks = (task for file, task in self._tasks.items() if file.turn.is_stopped or not is_cancelled)
        return [task for task in tasks if not task.done()]

    def cancel(self) -> None:
        if self.packing:
            self.packing.stop()
            for file in self.ready:
                self._halt(file)
