"""Files: drop them, see what they are, and convert them."""

import threading
from functools import partial
from pathlib import Path

from nicegui import ui

from magna_proj.app.card import FileCard
from magna_proj.app.map import Map, Scene
from magna_proj.app.parts import Attempt, Cancelled, Visit, attempt
from magna_proj.catalog.zones import NATIONAL
from magna_proj.jobs import summary
from magna_proj.jobs.preview import command_line
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report
from magna_proj.jobs.reproject import reproject
from magna_proj.jobs.workspace import short_stem
from magna_proj.messages import Message
from magna_proj.storage import unique


class FilesView:
    def __init__(self, visit: Visit, chart: Map) -> None:
        self._visit, self._chart = visit, chart
        self._by_path: dict[Path, FileCard] = {}
        self._stop = threading.Event()
        self._is_running, self.done = False, 0.0
        title = Message(
            "Drop files here, or click to choose: all the parts of a shapefile, a zip, Excel, CSV, DXF, GeoTIFF…"
        )
        visit.drop(title, visit.files, self._received)
        self._refused = ui.column().classes("items-stretch empty:hidden")
        self._cards = ui.column().classes("items-stretch empty:hidden")
        with ui.column().classes("items-stretch") as self._actions:
            self._target = visit.system(Message("Convert to"), NATIONAL, on_change=self._update)
            with ui.row():
                self._convert = visit.button(Message("Convert"), self._run, main=True)
                self._restart = visit.button(Message("Start again"), self._clear)
        with ui.row().classes("no-wrap items-center") as self._progress:
            bar = ui.linear_progress(show_value=False, size="8px")
            ui.timer(0.2, lambda: bar.set_value(self.done))
            visit.button(Message("Cancel"), self._stop.set)
        self._results = ui.column().classes("items-stretch").props("aria-live=polite")
        self._help = visit.label(
            Message("Nothing is written until you have seen what was recognised. Your originals are not changed."),
            "quiet",
        )
        ui.context.client.on_delete(self._stop.set)
        self._update()

    def _update(self) -> None:
        scene = Scene()
        for card in self._by_path.values():
            card.add_to(scene)
        self._chart.show("files", scene)
        self._results.clear()
        self._help.visible, self._actions.visible = not self._by_path, bool(self._by_path)
        self._set_running(self._is_running)

    def _set_running(self, is_running: bool) -> None:
        self._is_running = self._progress.visible = is_running
        self._restart.enabled = not is_running
        self._convert.enabled = not is_running and any(card.is_ready for card in self._by_path.values())

    def _clear(self) -> None:
        self._visit.files.clear()
        self._by_path.clear()
        self._cards.clear()
        self._refused.clear()
        self._update()

    async def _received(self, new: list[Path], refused: list[str]) -> None:
        """A new file may be a part of an old one, so all are read again. The others keep their choices."""
        with self._refused.clear():
            for reason in refused:
                self._visit.notices([], reason)
        old = {path: card for path, card in self._by_path.items() if path.stem not in {file.stem for file in new}}
        with self._cards.clear():
            self._by_path = {path: FileCard(self._visit, path, self._update) for path in self._visit.files.datasets()}
        for path, card in list(self._by_path.items()):
            if path in old:
                card.choices, card.suffix = old[path].choices, old[path].suffix
            await card.refresh()

    async def _run(self) -> None:
        self._stop.clear()
        self.done = 0.0
        self._results.clear()
        self._set_running(True)
        target, folder = self._target.value, self._visit.files.new_folder()
        ready, taken = [card for card in self._by_path.values() if card.is_ready], set[str]()
        outcomes: list[tuple[Attempt[Report], str]] = []
        for number, card in enumerate(ready):
            output = folder / (unique(f"{short_stem(card.path)}_{target.replace('/', '_')}", taken) + card.suffix)
            options = {"target": target, **{name: value for name, value in card.choices.items() if value}}
            progress = partial(self._advance, number, len(ready))
            outcome = await attempt(partial(reproject, card.path, output, progress=progress, **options))
            outcomes.append((outcome, command_line("reproject", [card.path.name, output.name], options)))
            if self._stop.is_set():
                self._visit.files.discard(folder)
                outcomes = [(Attempt(None, [], Message("Cancelled. Nothing was written.")), "")]
                break
        await self._finish(outcomes, folder)
        self._set_running(False)

    def _advance(self, number: int, count: int, _: str, done: float) -> None:
        if self._stop.is_set():
            raise Cancelled
        self.done = (number + done) / count

    async def _finish(self, outcomes: list[tuple[Attempt[Report], str]], folder: Path) -> None:
        visit = self._visit
        report = Report([file for outcome, _ in outcomes if outcome.result for file in outcome.result.files])
        packed = await attempt(partial(visit.files.pack, report, folder)) if report.files else Attempt(None, [])
        with self._results:
            visit.notices([], packed.error)
            if packed.result:
                with ui.row():
                    visit.download(Message("Download the result"), packed.result[0], main=True)
                    visit.download(Message("Download the report"), packed.result[1])
            for name in (card.path.name for card in self._by_path.values() if not card.is_ready):
                visit.notices([Message("{name} was not converted: see above.", name=name)])
            for outcome, command in outcomes:
                visit.notices(outcome.warnings, outcome.error)
                if outcome.result:
                    self._show_result(outcome.result.files[0], command)
        ui.run_javascript(f"getHtmlElement({self._results.id}).scrollIntoView({{block: 'center'}})")

    def _show_result(self, file: FileReport, command: str) -> None:
        self._visit.label(file.output, "font-medium break-all")
        self._visit.notices(map(summary.not_carried, file.losses))
        for layer in file.layers[:6]:
            self._visit.facts(summary.layer_lines(layer))
        self._visit.command(command)
