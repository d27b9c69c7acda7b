"""The GNSS table that was dropped, what has been said of it, and the models that are stored."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from magna_proj.app.tasks import Attempt, attempt
from magna_proj.catalog import models
from magna_proj.catalog.zones import NATIONAL
from magna_proj.jobs.desk.conversion import result_names
from magna_proj.jobs.desk.gnss import FRAMES, ONLY_PROJECTED, Delivery, look_at, to_national
from magna_proj.jobs.desk.preview import Preview
from magna_proj.jobs.desk.workspace import Workspace
from magna_proj.jobs.models import add_model, get_model
from magna_proj.messages import Message

KINDS: tuple[models.ModelKind, ...] = ("velocities", "geoid")
_KEPT = ("from_frame", "from_epoch", *KINDS)
"""The choices that say nothing of how a table is read."""


class Survey:
    def __init__(self, folder: Path, changed: Callable[[], None]) -> None:
        self.space, self.model_space, self._changed = Workspace(folder), Workspace(folder), changed
        self.is_at_2018: bool | None = None
        """None until the person has said."""
        self.language = "en"
        self.table: Path | None = None
        self.received = 0
        """How many tables have come. One may have the name of the last."""
        self.choices: dict[str, Any] = {"from_frame": FRAMES[0]}
        self.seen: Attempt[Preview] | None = None
        self.source: str | None = None
        self.delivered: Attempt[Delivery] | None = None
        self.errors: list[str] = []
        self.is_busy = self.replaces_models = False
        self.stored: dict[str, list[str]] = {}
        self._turn = 0
        self.list_models()

    @property
    def is_ready(self) -> bool:
        return self.is_at_2018 is not None and self.source is not None and not self.is_busy

    def list_models(self) -> None:
        """The latest of each kind is taken, when there is a new one."""
        for kind in KINDS:
            names = sorted(models.stored(kind), reverse=True)
            if names != self.stored.get(kind):
                self.choices.pop(kind, None)
                self.choices |= {kind: names[0]} if names else {}
            self.stored[kind] = names

    def _begin(self, *, is_busy: bool) -> int:
        """No result outlives a choice."""
        self._turn, self.delivered, self.is_busy = self._turn + 1, None, is_busy
        self._changed()
        return self._turn

    async def answer(self, is_at_2018: bool) -> None:
        self.is_at_2018 = is_at_2018
        if not is_at_2018 and set(self.choices) & set(ONLY_PROJECTED):
            self.choices = {name: value for name, value in self.choices.items() if name not in ONLY_PROJECTED}
            self.seen = None
        await self._look()

    async def choose(self, name: str, value: Any) -> None:
        if (value or None) == self.choices.get(name):
            return
        self.choices[name] = value
        if not value:
            del self.choices[name]
        self.seen = self.seen if name in _KEPT else None
        await self._look()

    async def receive(self, paths: list[Path], refused: list[str]) -> None:
        self.received += 1
        if self.table:  # the date was that survey's
            self.choices.pop("from_epoch", None)
        self.table, self.errors, self.seen, self.source = next(iter(paths), None), refused, None, None
        if len(paths) > 1:
            self.errors.append(Message("One table is taken at a time, so only {name} is.", name=paths[0].name))
        self.choices = {name: value for name, value in self.choices.items() if name in _KEPT}
        await self._look()

    async def _look(self) -> None:
        turn = self._begin(is_busy=bool(self.table and not self.seen))
        if self.table and not self.seen:
            looked = await attempt(partial(look_at, self.table, dict(self.choices)))
            if turn == self._turn:
                shown, self.source = looked.result or (None, None)
                self.seen = Attempt(shown, [], looked.error)
                self._begin(is_busy=False)

    async def add_models(self, paths: list[Path], refused: list[str]) -> None:
        await self._store([partial(add_model, path, overwrite=self.replaces_models) for path in paths], refused)

    async def get_model(self, name: str) -> None:
        await self._store([partial(get_model, name)], [])

    async def _store(self, jobs: list[Callable[[], Any]], refused: list[str]) -> None:
        self.errors = []
        self._begin(is_busy=True)
        outcomes = [await attempt(job) for job in jobs]
        self.errors = refused + [outcome.error for outcome in outcomes if outcome.error]
        self.list_models()
        await self._look()

    async def convert(self) -> None:
        assert self.table and self.is_at_2018 is not None
        turn, choices = self._begin(is_busy=True), self.choices | {"source": self.source}
        header = self.seen.result.table.header if self.seen and self.seen.result else []
        choices |= result_names(self.language, header, NATIONAL, with_z=True)
        job = partial(to_national, self.table, self.space.new_folder(), choices, is_at_2018=self.is_at_2018)
        delivered = await attempt(job)
        if turn == self._turn:
            self.delivered, self.is_busy = delivered, False
            self._changed()
