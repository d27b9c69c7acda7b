"""One point, in every system."""

from functools import partial
from typing import Any

import numpy as np
from nicegui import ui

from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Search
from magna_proj.app.map import Scene
from magna_proj.app.parts import Region, Visit
from magna_proj.catalog.angles import format_angle
from magna_proj.jobs import datasheet
from magna_proj.jobs.plots.sketch import Figure
from magna_proj.messages import Message, axis_name

_EXAMPLES = (
    ("4.64, -74.08", "wgs84"),
    ("6°15'N 75°34'W", "wgs84"),
    ("N 2070806 E 4880255", "origen-nacional"),
)


class PointView:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._point = visit, visit.work.point
        with ui.column().classes("body"):
            visit.label(Message("Type a coordinate, paste a Google Maps link, or click on the map."), "quiet")
            with ui.row().classes("actions"):
                self._text = ui.input(visit.say(Message("Coordinate")), value=self._point.text)
                self._text.props("outlined dense").classes("grow").on("keydown.enter", self._submit, args=[])
                self._text.on_value_change(lambda event: self._point.type(event.value))
                visit.button(Message("Show"), self._submit, main=True)
            self._system = Search(visit, TITLES["source"], "systems", self._submit, clearable=False)
            with ui.row().classes("items-center gap-1"):
                visit.label(Message("Examples:"), "quiet text-xs")
                for text, system in _EXAMPLES:
                    visit.link(text, partial(self._take, text, system))
            self._bar = visit.bar(Message("Working…"))
            self._answer = Region()
            self._answer.element.props("aria-live=polite")

    async def _submit(self, system: str | None = None) -> None:
        await self._point.show(self._text.value, system or self._point.system)

    async def _take(self, text: str, system: str) -> None:
        self._visit.focus(self._text)
        await self._point.show(text, system)

    async def clicked(self, lon: float, lat: float) -> None:
        """The letters leave no doubt of the order, wherever the click was."""
        text = f"{abs(lat):.6f} {'N' if lat >= 0 else 'S'}, {abs(lon):.6f} {'E' if lon >= 0 else 'W'}"
        await self._point.show(text, "wgs84", is_from_map=True)

    def scene(self) -> Scene:
        sheet = self._point.outcome.result if self._point.outcome else None
        if sheet is None:
            return Scene(stays=bool(self._point.text))
        return Scene([Figure([], [], np.array([(sheet.lon, sheet.lat)]))], stays=self._point.is_from_map)

    def update(self) -> None:
        self._text.value = self._point.text
        self._system.show(self._point.system)
        self._bar.classes(**{"remove" if self._point.is_busy else "add": "invisible"})
        self._answer.show(self._point.outcome, self._draw)

    def _lead_to(self, name: str) -> Any:
        return partial(self._visit.focus, self._system) if name == "source" else None

    def _draw(self) -> None:
        visit, outcome = self._visit, self._point.outcome
        if outcome is None:
            return
        visit.notices([], outcome.error, self._lead_to)
        if self._point.suggestions:
            visit.label(Message("Did you mean one of these?"), "font-medium")
        for suggestion in self._point.suggestions:
            take = partial(self._take, suggestion.text, suggestion.system)
            with ui.element("button").classes("offer").on("click", take, args=[]):
                visit.label(suggestion.title)
        if sheet := outcome.result:
            visit.facts(datasheet.facts(sheet))
            for position in sheet.positions:
                self._position(position)
        visit.notices(outcome.warnings)

    def _position(self, position: datasheet.Position) -> None:
        visit, texts = self._visit, datasheet.texts(position)
        with ui.row().classes("no-wrap items-center justify-between position"):
            with ui.column().classes("gap-0"):
                visit.label(position.crs, "font-medium")
                pairs = zip(position.coordinates, texts, strict=True)
                figures = "   ".join(f"{visit.say(axis_name(axis))} {text}" for axis, text in pairs)
                ui.label(figures).classes("figures whitespace-pre-wrap")
                if position.dms:
                    visit.label("  ".join(position.dms.values()), "figures quiet")
                if position.convergence is not None:
                    factors = Message(
                        "scale {scale:.9f}, combined {combined:.9f}, convergence {convergence}",
                        scale=position.scale, combined=position.combined,
                        convergence=format_angle(position.convergence, None, 2),
                    )  # fmt: skip
                    visit.label(factors, "quiet text-xs")
            visit.copy_button("\t".join(texts), position.crs)
