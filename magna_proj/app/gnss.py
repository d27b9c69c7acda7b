"""GNSS coordinates, to Origen Nacional at 2018.0 with heights above sea level."""

import urllib.parse
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Choice, Search
from magna_proj.app.map import Scene
from magna_proj.app.options import Options
from magna_proj.app.parts import Region, Visit
from magna_proj.app.work.gnss import KINDS
from magna_proj.catalog.models import PUBLISHED
from magna_proj.jobs.desk.gnss import FRAMES, ONLY_PROJECTED
from magna_proj.messages import Message

_QUESTION = Message("Did the base have official coordinates of 2018?")
_ANSWERS = {
    True: (
        Message("Yes: an IGAC station, or a mark certified at epoch 2018.0"),
        Message("The points are at 2018 already. Moving them again would put them about 12 cm off."),
    ),
    False: (
        Message("No: PPP, or a base with coordinates of the day"),
        Message("The points are moved back to 2018 with a velocity model."),
    ),
}
_MISSING = {
    "velocities": (
        "vemos2022",
        Message(
            "A velocity model is missing. It takes today's positions back to 2018. "
            "Download SIRGAS's VEMOS and drop it below."
        ),
    ),
    "geoid": (
        "qgeoidcol2023",
        Message(
            "A geoid is missing. It gives heights above sea level. Download IGAC's QGeoidCOL2023 and drop it below."
        ),
    ),
}


class GnssView:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._survey = visit, visit.work.survey
        self._received = self._survey.received
        self._answers: dict[bool, Any] = {}
        with ui.column().classes("body"):
            visit.label(_QUESTION, "ask").props("role=heading aria-level=2")
            for answer, (title, meaning) in _ANSWERS.items():
                pick = partial(self._survey.answer, answer)
                with ui.element("button").classes("offer").on("click", pick, args=[]) as card, ui.element("div"):
                    visit.label(title, "font-medium")
                    visit.label(meaning, "quiet text-xs")
                self._answers[answer] = card
            with ui.column().classes("region") as self._form:
                self._table_controls()
                self._model_controls()
        with ui.column().classes("foot") as self._foot:
            self._outcome = Region("outcome")
            self._outcome.element.props("aria-live=polite tabindex=0")
            self._bar = visit.bar(Message("Working…"))
            with ui.row().classes("actions"):
                self._convert = visit.button(Message("Convert"), self._run, main=True)
                self._download = Region()

    def _table_controls(self) -> None:
        visit, survey = self._visit, self._survey
        title = Message("Drop the table here, or click to choose: name, latitude, longitude, ellipsoidal height")
        visit.drop(title, survey.space, survey.receive)
        self._rows = Region()
        self._system = Search(visit, TITLES["source"], "systems", partial(survey.choose, "source"))
        with ui.element("div").classes("options") as self._when:
            self._date = ui.input(visit.say(TITLES["from_epoch"]), value=survey.choices.get("from_epoch", ""))
            self._date.props["hint"] = visit.say(Message("Day/month/year; or empty, if the table has dates"))
            self._date.props("outlined dense").on("keydown.enter", self._run, args=[])
            self._date.on_value_change(lambda event: survey.choose("from_epoch", event.value.strip()))
            self._frame = Choice(visit, TITLES["from_frame"], partial(survey.choose, "from_frame"), clearable=False)
        self._more = Options(visit, "x y z date sheet decimal hemisphere encoding", survey.choose)
        with ui.column().classes("region") as self._if_projected:
            self._by_row = Options(visit, " ".join(ONLY_PROJECTED), survey.choose, folded=False)

    def _model_controls(self) -> None:
        visit, survey = self._visit, self._survey
        with ui.element("div").classes("options"):
            self._models = {kind: Choice(visit, TITLES[kind], partial(survey.choose, kind)) for kind in KINDS}
        self._missing = Region()
        self._add = visit.drop(TITLES["models"], survey.model_space, survey.add_models)
        self._replace = ui.checkbox(visit.say(TITLES["overwrite"])).props("dense")
        self._replace.bind_value(survey, "replaces_models")

    async def _run(self) -> None:
        if self._survey.is_ready:
            await self._survey.convert()
            if self._survey.delivered and self._survey.delivered.result:
                self._visit.focus(self._download.element)

    def _lead_to(self, name: str) -> Callable[[], None] | None:
        controls = {"source": self._system, "models": self._add, "overwrite": self._replace}
        controls |= {"from_epoch": self._date, "from_frame": self._frame.element}
        controls |= {kind: self._models[kind].element for kind in KINDS if self._survey.stored[kind]}
        if name in controls:
            return partial(self._visit.focus, controls[name])
        return self._more.lead_to(name) or self._by_row.lead_to(name)

    def scene(self) -> Scene:
        shown = self._survey.seen.result if self._survey.seen else None
        if shown is None:
            return Scene()
        return Scene([shown.figure], [*shown.report.layers[0].stray_positions])

    def update(self) -> None:
        survey = self._survey
        for answer, card in self._answers.items():
            card.props(f"aria-pressed={'true' if answer is survey.is_at_2018 else 'false'}")
        self._form.visible = self._foot.visible = survey.is_at_2018 is not None
        self._when.visible = survey.is_at_2018 is False
        needed = ["geoid"] if survey.is_at_2018 else list(KINDS)
        for kind, choice in self._models.items():
            names = survey.stored[kind] if kind in needed else []
            choice.show(survey.choices.get(kind) if names else None, {name: name for name in names})
        missing = [kind for kind in needed if not survey.stored[kind]]
        self._missing.show(missing, partial(self._draw_missing, missing))
        self._replace.visible = any(survey.stored.values())
        self._frame.show(survey.choices["from_frame"], {frame: frame for frame in FRAMES})
        self._system.show(survey.source)
        self._system.visible = survey.table is not None
        if survey.seen:
            self._rows.show(survey.seen, self._draw_rows)
            for options in (self._more, self._by_row):
                options.show(survey.choices, survey.seen.result)
        if survey.received != self._received:
            self._received, self._date.value = survey.received, survey.choices.get("from_epoch", "")
        self._if_projected.visible = bool(survey.is_at_2018 and survey.table)
        self._bar.visible = survey.is_busy
        self._convert.enabled = survey.table is not None and (survey.source is not None or survey.is_busy)
        self._outcome.show((survey.delivered, survey.errors), self._draw_outcome)
        self._download.show(survey.delivered, self._draw_download)

    def _draw_rows(self) -> None:
        survey, visit = self._survey, self._visit
        assert survey.seen and survey.table
        ui.label(survey.table.name).classes("font-medium break-all")
        if (shown := survey.seen.result) and shown.table.header:
            visit.first_rows(shown.table)
        visit.notices(
            [] if survey.source or not shown else shown.report.layers[0].problems, survey.seen.error, self._lead_to
        )

    def _draw_missing(self, kinds: list[str]) -> None:
        for name, text in map(_MISSING.__getitem__, kinds):
            model = PUBLISHED[name]
            with ui.column().classes("notice gap-1"):
                self._visit.label(text)
                ui.link(model.address, model.address, new_tab=True)
                if model.sha256:
                    title = Message("Download it now, from {host}", host=urllib.parse.urlsplit(model.address).netloc)
                    self._visit.button(title, partial(self._get, name)).classes("self-start")

    async def _get(self, name: str) -> None:
        if not self._survey.is_busy:
            await self._survey.get_model(name)
            self._visit.focus(self._add)

    def _draw_outcome(self) -> None:
        visit, delivered = self._visit, self._survey.delivered
        for error in self._survey.errors:
            visit.notice(error, self._lead_to, is_error=True)
        if delivered and delivered.result:
            visit.notices(delivered.warnings, None, self._lead_to)
            for line in delivered.result.lines:
                visit.label(line, "text-xs")
            visit.command(delivered.result.command)
        elif delivered:
            visit.notices([], delivered.error, self._lead_to)

    def _draw_download(self) -> None:
        if self._survey.delivered and (delivery := self._survey.delivered.result):
            self._visit.download(Message("Download the result"), delivery.output, main=True)
