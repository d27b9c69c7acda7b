"""Today's GNSS coordinates, to Origen Nacional at 2018.0 with heights above sea level."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from magna_proj.app.map import Map, Scene
from magna_proj.app.parts import Visit, attempt
from magna_proj.catalog import models
from magna_proj.catalog.zones import NATIONAL
from magna_proj.jobs.models import add_model
from magna_proj.jobs.preview import Choices, command_line, preview
from magna_proj.jobs.survey.epochs import EpochRequest, describe_move, move_file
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
        self._reading = Choices()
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
        self._system = visit.system(Message("Its system: type a town or a name"), "wgs84")
        with ui.row().classes("no-wrap"):
            self._date = ui.input(visit.say(Message("Date of the survey"))).props("outlined dense").classes("flex-1")
            self._date.props["hint"] = visit.say(Message("Day/month/year; or empty, if the table has dates"))
            self._frame = visit.select(Message("Reference frame"), dict(zip(_FRAMES, _FRAMES, strict=True)), _FRAMES[0])
            self._frame.classes("w-40")
        self._models = ui.column().classes("items-stretch")
        self._show_models()
        visit.drop(Message("Add a geoid or a velocity model"), Workspace(visit.files.root), self._add)
        self._convert = visit.button(Message("Convert"), self._run, main=True).classes("self-start")
        self._convert.disable()
        self._results = ui.column().classes("items-stretch").props("aria-live=polite")
        for control in (self._system, self._date, self._frame):
            control.on_value_change(self._outdated)

    def _outdated(self) -> None:
        self._results.clear()

    def _choice(self, name: str, title: str, options: dict[Any, str]) -> None:
        box = self._visit.select(title, options, clearable=True, on_change=self._outdated)
        box.bind_value_to(self._reading, name).classes("w-full")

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
            for error in errors or []:
                visit.notices([], error)

    async def _add(self, paths: list[Path], refused: list[str]) -> None:
        outcomes = [await attempt(partial(add_model, path)) for path in paths]
        self._show_models(refused + [each.error for each in outcomes if each.error])

    async def _received(self, paths: list[Path], refused: list[str]) -> None:
        self._table = next(iter(paths), None)
        self._reading = Choices()
        shown = (await attempt(partial(preview, self._table, Choices()))).result if self._table else None
        columns = {number: f"{number}  {name[:40]}" for number, name in enumerate(shown.header if shown else [], 1)}
        self._results.clear()
        with self._name.clear():
            self._visit.label(self._table.name if self._table else "", "font-medium break-all")
            self._visit.notices([], next(iter(refused), None))
            with ui.expansion(self._visit.say(Message("More options"))).props("dense"):
                for name, title in (
                    ("x", Message("East or longitude")),
                    ("y", Message("North or latitude")),
                    ("z", Message("Height")),
                ):
                    self._choice(name, title, columns)
                self._choice("hemisphere", Message("Hemisphere of longitudes with no sign"), {"W": "W", "E": "E"})
                if shown and shown.sheets:
                    self._choice("sheet", Message("Sheet"), {each: each for each in shown.sheets})
        self._convert.enabled = self._table is not None

    async def _run(self) -> None:
        assert self._table
        visit, table, folder = self._visit, self._table, self._files.new_folder()
        output = (
            folder / f"{short_stem(table)}_{NATIONAL}{'.csv' if table.suffix.lower() in ('.csv', '.txt') else '.xlsx'}"
        )
        options = {
            "crs": self._system.value, "from_frame": self._frame.value, "from_epoch": self._date.value.strip() or None,
            "to_frame": "magna2018", "target": NATIONAL,
        }  # fmt: skip
        files: dict[str, Any] = {kind: models.stored(kind)[name] for kind in _MODELS if (name := self._chosen[kind])}
        self._convert.disable()
        outcome = await attempt(
            lambda: move_file(table, output, self._reading.table(), EpochRequest(**options, **files))
        )
        shown = await attempt(partial(preview, table, replace(self._reading, source=options["crs"])))
        self._convert.enable()
        with self._results.clear():
            visit.notices([], outcome.error)
            if outcome.result:
                visit.download(Message("Download the result"), output, main=True)
                for line in describe_move(outcome.result):
                    visit.label(line, "text-sm")
                visit.notices(
                    outcome.warnings
                    + ([] if "geoid" in files else [Message("With no geoid, the heights are still ellipsoidal.")])
                )
                visit.command(
                    command_line("epoch", [table.name, output.name], options | self._chosen | self._reading.keywords())
                )
        self._chart.show("gnss", Scene(points=shown.result.points.tolist() if shown.result else []))
