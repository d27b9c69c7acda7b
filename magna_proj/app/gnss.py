"""Today's GNSS coordinates, to Origen Nacional at 2018.0 with heights above sea level."""

import urllib.parse
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from magna_proj.app.map import Map, Scene
from magna_proj.app.parts import MORE, TITLES, Visit, attempt, numbered
from magna_proj.catalog import models
from magna_proj.catalog.zones import NATIONAL
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.models import add_model, get_model
from magna_proj.jobs.preview import command_line, preview
from magna_proj.jobs.survey.epochs import describe_move, move_file
from magna_proj.jobs.workspace import Workspace, short_stem
from magna_proj.messages import Message

_FRAMES = ("ITRF2020", "IGS20", "IGb20", "ITRF2014", "IGb14", "ITRF2008")
_MODELS: dict[models.ModelKind, tuple[str, str, str]] = {
    "velocities": (
        Message("Velocity model"),
        "vemos2022",
        Message(
            "A velocity model is missing. It takes today's positions back to 2018. "
            "Download SIRGAS's VEMOS and drop it below."
        ),
    ),
    "geoid": (
        Message("Geoid"),
        "qgeoidcol2023",
        Message(
            "A geoid is missing. It gives heights above sea level. Download IGAC's QGeoidCOL2023 and drop it below."
        ),
    ),
}


class GnssView:
    def __init__(self, visit: Visit, chart: Map) -> None:
        self._visit, self._chart, self._files = visit, chart, Workspace(visit.files.root)
        self._table: Path | None = None
        self._chosen: dict[str, Any] = {}
        self._choices: dict[str, Any] = {}
        visit.label(
            Message("From today's RTK or PPP coordinates to Origen Nacional at 2018.0, with heights above sea level."),
            "quiet",
        )
        visit.drop(
            Message("Drop the table here, or click to choose: name, latitude, longitude, ellipsoidal height"),
            self._files,
            self._received,
        )
        self._name = ui.column().classes("items-stretch empty:hidden")
        self._system = visit.system(TITLES["from"], "wgs84")
        with ui.row().classes("no-wrap"):
            self._date = ui.input(visit.say(TITLES["from_epoch"])).props("outlined dense").classes("flex-1")
            self._date.props["hint"] = visit.say(Message("Day/month/year; or empty, if the table has dates"))
            self._frame = visit.select(Message("Reference frame"), dict(zip(_FRAMES, _FRAMES, strict=True)), _FRAMES[0])
            self._frame.classes("w-40")
        self._models = ui.column().classes("items-stretch")
        self._show_models()
        visit.drop(TITLES["velocities"], Workspace(visit.files.root), self._add)
        self._convert = visit.button(Message("Convert"), self._run, main=True).classes("self-start")
        self._convert.disable()
        self._results = ui.column().classes("items-stretch").props("aria-live=polite")
        for control in (self._system, self._date, self._frame):
            control.on_value_change(self._outdated)

    def _outdated(self) -> None:
        self._results.clear()

    def _choice(self, name: str, options: dict[Any, str]) -> None:
        box = self._visit.select(TITLES[name], options, clearable=True, on_change=self._outdated)
        box.bind_value_to(self._choices, name).classes("w-full")

    def _show_models(self, errors: list[str] | None = None) -> None:
        visit = self._visit
        with self._models.clear():
            for kind, (title, name, text) in _MODELS.items():
                stored = sorted(models.stored(kind), reverse=True)
                self._chosen[kind] = next(iter(stored), None)
                if stored:
                    box = visit.select(
                        title,
                        dict(zip(stored, stored, strict=True)),
                        stored[0],
                        clearable=True,
                        on_change=self._outdated,
                    )
                    box.bind_value_to(self._chosen, kind)
                else:
                    with ui.column().classes("notice gap-1"):
                        visit.label(text)
                        ui.link(models.PUBLISHED[name].address, models.PUBLISHED[name].address, new_tab=True)
                        if models.PUBLISHED[name].sha256:
                            self._offer(name)
            for error in errors or []:
                visit.notices([], error)

    def _offer(self, name: str) -> None:
        async def get() -> None:
            button.disable()
            button.props("loading")
            error = (await attempt(partial(get_model, name))).error
            self._show_models([error] if error else [])

        host = urllib.parse.urlsplit(models.PUBLISHED[name].address).netloc
        button = self._visit.button(Message("Download it now, from {host}", host=host), get).classes("self-start")

    async def _add(self, paths: list[Path], refused: list[str]) -> None:
        outcomes = [await attempt(partial(add_model, path)) for path in paths]
        self._show_models(refused + [outcome.error for outcome in outcomes if outcome.error])

    async def _received(self, paths: list[Path], refused: list[str]) -> None:
        self._table, self._choices = next(iter(paths), None), {}
        shown = (await attempt(partial(preview, self._table, {}))).result if self._table else None
        self._results.clear()
        with self._name.clear():
            self._visit.label(self._table.name if self._table else "", "font-medium break-all")
            self._visit.notices([], next(iter(refused), None))
            with ui.expansion(self._visit.say(MORE)).props("dense"):
                for axis in "xyz":
                    self._choice(axis, numbered(shown.table.header if shown else []))
                self._choice("hemisphere", {"W": "W", "E": "E"})
                if shown and shown.table.sheets:
                    self._choice("sheet", {sheet: sheet for sheet in shown.table.sheets})
        self._convert.enabled = self._table is not None

    async def _run(self) -> None:
        assert self._table
        visit, table = self._visit, self._table
        suffix = ".csv" if table.suffix.lower() in (".csv", ".txt") else ".xlsx"
        output = self._files.new_folder() / f"{short_stem(table)}_{NATIONAL}{suffix}"
        asked = {
            "source": self._system.value,
            "from_frame": self._frame.value,
            "from_epoch": self._date.value.strip() or None,
        }
        asked |= {"to_frame": "magna2018", "target": NATIONAL}
        files: dict[str, Any] = {kind: models.stored(kind)[name] for kind in _MODELS if (name := self._chosen[kind])}
        self._convert.disable()
        moved = await attempt(lambda: move_file(table, output, FileOptions.among(self._choices), **asked, **files))
        shown = await attempt(partial(preview, table, self._choices | {"source": asked["source"]}))
        self._convert.enable()
        with self._results.clear():
            visit.notices([], moved.error)
            if moved.result:
                visit.download(Message("Download the result"), output, main=True)
                for line in describe_move(moved.result):
                    visit.label(line, "text-sm")
                visit.notices(moved.warnings)
                if "geoid" not in files:
                    visit.notices([Message("With no geoid, the heights are still ellipsoidal.")])
                visit.command(command_line("epoch", [table.name, output.name], asked | self._chosen | self._choices))
        self._chart.show("gnss", Scene(points=shown.result.points.tolist() if shown.result else []))
