"""The card of one file: what it is, what must be asked, and what converting it would do."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Choice, Search
from magna_proj.app.map import Scene
from magna_proj.app.options import Options
from magna_proj.app.parts import Controls, Region, Visit
from magna_proj.app.question import QuestionPart, marks
from magna_proj.app.wordings import Wording
from magna_proj.app.work.dropped import Dropped
from magna_proj.app.work.files import Batch
from magna_proj.jobs import summary
from magna_proj.jobs.desk.findings import findings
from magna_proj.jobs.desk.preview import Preview
from magna_proj.messages import Message, joined


def scene_of(files: list[Dropped]) -> Scene:
    """The places on offer are those of the first file that is waiting for an answer."""
    scene = Scene(marks=next(filter(None, map(marks, files)), []))
    for file in files:
        if file.preview and file.report:
            layers = file.report.layers
            scene.figures.append(file.preview.figure)
            scene.strays += [position for layer in layers for position in layer.stray_positions]
            if any(layer.regions for layer in layers):
                scene.borders = file.choices.get("borders", "boxes")
    return scene


class FileCard:
    def __init__(
        self, visit: Visit, batch: Batch, file: Dropped, wording: Wording, others: Controls, removed: Callable[[], Any]
    ) -> None:
        """``others`` leads to the controls that are not of one file."""
        self._visit, self._batch, self._file, self._others = visit, batch, file, others
        self._last: Preview | None = None
        self._fields: Sequence[str] = ()
        with ui.element("section").classes("file").props("tabindex=-1") as self.element:
            self.element.props["aria-label"] = file.path.name
            with ui.row().classes("no-wrap items-center gap-2"):
                ui.label(file.path.name).classes("name").props("role=heading aria-level=2")
                self._size = ui.label().classes("quiet text-xs grow")
                visit.icon_button("close", Message("Remove {name}", name=file.path.name), removed)
            self._bar = visit.bar(Message("Reading {name}", name=file.path.name))
            self._question = QuestionPart(visit, batch, file, self.element)
            self._notices = Region()
            self._notices.element.props("aria-live=polite")
            self._body(wording)

    def _body(self, wording: Wording) -> None:
        visit = self._visit
        self._rows = Region()
        with ui.row().classes("no-wrap items-center gap-1") as self._axes_row:
            self._axes = Options(visit, "x y", self._choose, folded=False)
            self._swap = visit.icon_button("swap_horiz", Message("Swap east and north"), self._after(self._file.swap))
        self._usual = Options(visit, wording.options, self._choose, folded=False)
        self._facts = Region()
        self._system = Search(visit, TITLES["source"], "systems", self._after(self._file.set_system))
        self._format = Choice(visit, Message("Write it as"), self._set_suffix, clearable=False)
        self._more = Options(visit, wording.more, self._choose)
        self._details = Region()

    def _after(self, change: Callable[..., None]) -> Callable[..., None]:
        def changed(*values: Any) -> None:
            change(*values)
            self._batch.refresh(self._file)

        return changed

    def _choose(self, name: str, value: Any) -> None:
        self._after(self._file.choose)(name, value)

    def _set_suffix(self, suffix: str) -> None:
        self._file.suffix = suffix
        self._batch.refresh(self._file)

    def _lead_to(self, name: str) -> Callable[[], None] | None:
        own = {"source": self._system}
        if self._file.needs_answer:
            own |= {"near": self._question.town}
        if name in own:
            return partial(self._visit.focus, own[name])
        return self._axes.lead_to(name) or self._usual.lead_to(name) or self._more.lead_to(name) or self._others(name)

    def update(self) -> None:
        file = self._file
        shown = self._last = file.preview or self._last  # the rows stay while the file is read again
        self._bar.classes(**{"remove" if file.is_busy else "add": "invisible"})
        layers = shown.report.layers if shown else []
        place = next((layer.place for layer in layers if layer.place), None)
        self._size.text = self._visit.say(
            joined(" · ", filter(None, [summary.size_of_all(layers) if layers else "", place]))
        )
        self._question.update()
        self._rows.show(shown and shown.table, self._draw_rows)
        self._axes_row.visible = bool(shown and shown.table.header)
        self._swap.visible = bool(shown and shown.table.axes())
        self._axes.show((shown.table.axes() if shown else {}) | file.keywords, shown)
        self._more.show(file.choices, shown)
        self._fields = file.tried.result.fields if file.tried and file.tried.result else self._fields
        self._usual.show(file.choices, shown, self._fields)
        self._system.show(file.system, Message("the one that the file declares") if file.declares_crs else "")
        self._format.show(file.suffix_in(self._batch.target) or None, file.outputs)
        state = file.asked, file.seen, file.tried, file.is_busy
        self._notices.show(state, self._draw_notices)
        self._facts.show(state, self._draw_facts)
        self._details.show(state, self._draw_details)

    def _draw_rows(self) -> None:
        if self._last and self._last.table.header:
            self._visit.first_rows(self._last.table)

    def _draw_notices(self) -> None:
        file = self._file
        self._visit.notices(file.notices, file.error, self._lead_to)
        if file.is_ready and file.is_busy:
            self._visit.label(Message("Checking what the conversion would lose…"), "quiet")

    def _draw_facts(self) -> None:
        if self._file.report and self._file.is_ready:
            self._visit.facts(findings(self._file.report).facts, self._lead_to)
        if self._file.tried and self._file.tried.result:
            self._visit.blocks(self._file.tried.result.results)

    def _draw_details(self) -> None:
        file = self._file
        if file.report and file.is_ready:
            with ui.expansion(self._visit.say(Message("Details"))).props("dense"):
                self._visit.facts(findings(file.report).details, self._lead_to)
                if file.tried and file.tried.result:
                    self._visit.command(file.tried.result.run.command)
