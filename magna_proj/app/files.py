"""Files: drop them, see what they are, and convert them."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from nicegui import ui

from magna_proj.app.card import FileCard, scene_of
from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Search
from magna_proj.app.map import Scene
from magna_proj.app.parts import Region, Visit
from magna_proj.app.tasks import attempt
from magna_proj.app.wordings import Wording
from magna_proj.app.work.dropped import Dropped
from magna_proj.app.work.files import Batch
from magna_proj.jobs.papers.migration import Run
from magna_proj.messages import Message

_MOST_NAMED = 3


class FilesView:
    def __init__(self, visit: Visit, batch: Batch, wording: Wording) -> None:
        self._visit, self._batch, self._wording = visit, batch, wording
        self._cards: dict[Dropped, FileCard] = {}
        with ui.column().classes("body"):
            title = Message("Drop files here, or click to choose them")
            self._drop = visit.drop(title, self._batch.space, self._batch.receive)
            self._refused = Region()
            with ui.column().classes("region") as self._welcome:
                visit.label(wording.kinds, "quiet text-center")
                for number, step in enumerate(wording.steps, 1):
                    with ui.row().classes("no-wrap step"):
                        ui.label(str(number)).classes("number")
                        visit.label(step)
            self._list = ui.column().classes("region")
        with ui.column().classes("foot") as self._foot:
            self._actions()
        self._timer = ui.timer(0.2, lambda: self._bar.set_value(self._batch.done), active=False)

    def _actions(self) -> None:
        visit, batch = self._visit, self._batch
        self._status = Region()
        self._status.element.props("aria-live=polite")
        with ui.row().classes("actions") as self._before:
            self._target = Search(visit, TITLES["target"], "systems", self._set_target, clearable=False)
            self._convert = visit.button(self._wording.action, self._run, main=True)
        with ui.row().classes("actions") as self._during:
            self._bar = visit.bar(Message("Converting")).props(remove="indeterminate")
            self._cancel = visit.button(Message("Cancel"), batch.cancel)
        self._after = Region()

    def _set_target(self, target: str | None) -> None:
        self._batch.set_target(target or self._batch.target)

    async def _run(self) -> None:
        if self._batch.packing:
            return
        self._visit.focus(self._cancel)
        await self._batch.convert()
        delivered = self._batch.delivered
        if delivered:
            self._visit.focus(self._after.element if delivered.download.result else self._convert)

    def _remove(self, *files: Dropped) -> None:
        self._batch.remove(*files)
        self._visit.focus(self._drop)

    def _lead_to(self, name: str) -> Callable[[], None] | None:
        return partial(self._visit.focus, self._target) if name == "target" else None

    def scene(self) -> Scene:
        return scene_of(list(self._batch.files.values()))

    def update(self) -> None:
        batch, files = self._batch, list(self._batch.files.values())
        for gone in self._cards.keys() - set(files):
            self._cards.pop(gone).element.delete()
        for file in files:
            if file not in self._cards:
                with self._list:
                    self._cards[file] = FileCard(
                        self._visit, batch, file, self._wording, self._lead_to, partial(self._remove, file)
                    )
            self._cards[file].update()
        self._refused.show(batch.refused, self._draw_refused)
        self._welcome.visible, self._foot.visible = not files, bool(files)
        self._drop.classes(**{"remove" if files else "add": "large"})
        self._timer.active = self._during.visible = batch.packing is not None
        self._convert.visible = not (batch.packing or (batch.delivered and batch.delivered.download.result))
        self._before.visible = batch.packing is None
        self._convert.enabled = bool(batch.ready)
        self._target.show(batch.target)
        self._status.show([(file.seen, file.tried) for file in files] + [batch.delivered], self._draw_status)
        self._after.show(batch.delivered, self._draw_downloads)

    def _draw_refused(self) -> None:
        for reason in self._batch.refused:
            self._visit.notice(reason, is_error=True)

    def _draw_status(self) -> None:
        """A card may be out of view, so this names those to look at, and leads to them."""
        batch = self._batch
        if batch.delivered and batch.delivered.download.error:
            self._visit.notice(batch.delivered.download.error, is_error=True)
        by_state: dict[str | None, list[Dropped]] = defaultdict(list)
        for file in batch.files.values():
            by_state[_state(file, is_over=bool(batch.delivered and batch.delivered.conversions))].append(file)
        for state, files in by_state.items():
            if state:
                with ui.row().classes("status"):
                    self._visit.label(state + ":")
                    for file in files[:_MOST_NAMED]:
                        self._visit.link(file.path.name, partial(self._visit.focus, self._cards[file].element))
                    if len(files) > _MOST_NAMED:
                        ui.label(f"+ {len(files) - _MOST_NAMED}")

    def _draw_downloads(self) -> None:
        visit, delivered = self._visit, self._batch.delivered
        if delivered and delivered.download.result:
            with ui.row().classes("actions downloads"):
                visit.download(Message("Download the result"), delivered.download.result, main=True)
                if self._wording.has_report:
                    runs = [conversion.run for conversion in delivered.conversions]
                    visit.button(Message("Download the report"), partial(self._send_report, runs), icon="print")
                visit.link(Message("Start again"), lambda: self._remove(*self._batch.files.values()))

    async def _send_report(self, runs: list[Run]) -> None:
        made = await attempt(partial(self._batch.space.printed, runs, self._visit.language))
        if made.result:
            ui.download.file(made.result, made.result.name)
        else:
            ui.notify(self._visit.say(made.error), type="negative")


def _state(file: Dropped, *, is_over: bool) -> str | None:
    """Return what there is to attend to. ``is_over`` says that the others are converted."""
    if file.seen is None:
        return None
    if file.needs_answer and not (file.is_ready or file.error):
        return Message("Not converted, for want of its system") if is_over else Message("Waiting for its system")
    if file.error or not file.is_ready:
        return Message("Cannot be converted")
    return Message("With warnings or losses") if file.notices else None
