"""Files: drop them, see what they are, and convert them."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from magna_proj.app.card import FileCard, scene_of
from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Search
from magna_proj.app.map import Scene
from magna_proj.app.parts import Region, Visit
from magna_proj.app.work.dropped import Dropped
from magna_proj.jobs.desk.findings import findings
from magna_proj.jobs.report import Report
from magna_proj.messages import Message, joined, listing

_STEPS = (
    Message("Drop your files. Your originals are not changed, and nothing leaves this computer."),
    Message("If a file does not say what system it is in, say which municipality it is from."),
    Message("Check the place on the map, convert, and download the result."),
)


class FilesView:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._batch = visit, visit.work.batch
        self._cards: dict[Dropped, FileCard] = {}
        with ui.column().classes("body"):
            title = Message("Drop files here, or click to choose them")
            self._drop = visit.drop(title, self._batch.space, self._batch.receive)
            self._refused = Region()
            with ui.column().classes("region") as self._welcome:
                kinds = Message(
                    "Shapefiles with all their parts, Excel, CSV, DXF, KML, GeoPackage, GeoTIFF, a zipped geodatabase…"
                )
                visit.label(kinds, "quiet text-center")
                for number, step in enumerate(_STEPS, 1):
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
            self._convert = visit.button(Message("Convert"), self._run, main=True)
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
                    self._cards[file] = FileCard(self._visit, batch, file, self._lead_to, partial(self._remove, file))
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
        """What is on the cards may be out of view, so this says which to look at."""
        batch, lines = self._batch, []
        files = [file for file in batch.files.values() if file.seen]
        if batch.delivered and batch.delivered.download.error:
            self._visit.notice(batch.delivered.download.error, is_error=True)
        if batch.delivered and batch.delivered.left_out:
            self._visit.notice(Message("Not converted: {names}", names=listing(batch.delivered.left_out, most=4)))
            return
        failing = [
            file for file in files if (file.tried and file.tried.error) or not (file.is_ready or file.needs_answer)
        ]
        for text, group in (
            (Message("Cannot be converted"), failing),
            (Message("Waiting for its system"), [file for file in files if file.needs_answer and not file.is_ready]),
            (
                Message("With warnings or losses"),
                [file for file in batch.ready if file not in failing and _warns(file)],
            ),
        ):
            if group:
                lines.append(text + ": " + listing((file.path.name for file in group), most=2))
        if lines:
            self._visit.label(joined(". ", lines), "status")

    def _draw_downloads(self) -> None:
        visit, delivered = self._visit, self._batch.delivered
        if delivered and delivered.download.result:
            report = Report([file for conversion in delivered.conversions for file in conversion.report.files])
            with ui.row().classes("actions downloads"):
                visit.download(Message("Download the result"), delivered.download.result, main=True)
                visit.download(Message("Download the report"), self._batch.space.saved(report))
                visit.link(Message("Start again"), lambda: self._remove(*self._batch.files.values()))


def _warns(file: Dropped) -> bool:
    return bool(file.report and findings(file.report).notices)
