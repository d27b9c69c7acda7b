"""One point, in every system."""

from nicegui import ui

from magna_proj.app.map import Map, Scene
from magna_proj.app.parts import TITLES, Visit, attempt
from magna_proj.catalog.angles import format_angle
from magna_proj.jobs import datasheet
from magna_proj.messages import Message, axis_name


class PointView:
    def __init__(self, visit: Visit, chart: Map) -> None:
        self._visit, self._chart = visit, chart
        visit.label(Message("Type or paste a coordinate, and see it in every system."), "quiet")
        self._text = ui.input(visit.say(Message("Coordinate"))).props("outlined dense").on("keydown.enter", self._show)
        self._text.props["hint"] = visit.say(Message("Such as 4.64, -74.08 or 4°38'N 74°05'W or E 1000000 N 1000000"))
        self._system = visit.system(TITLES["from"], "wgs84", on_change=self._show)
        visit.button(Message("Show"), self._show, main=True).classes("self-start")
        self._results = ui.column().classes("items-stretch gap-3").props("aria-live=polite")

    async def _show(self) -> None:
        text, system, visit = self._text.value, self._system.value, self._visit
        if not text.strip():
            return
        outcome = await attempt(lambda: datasheet.pasted(text, system))
        with self._results.clear():
            visit.notices([], outcome.error)
            if sheet := outcome.result:
                visit.facts(datasheet.facts(sheet))
                for position in sheet.positions:
                    self._position(position)
            visit.notices(outcome.warnings)
        self._chart.show("point", Scene(points=[(sheet.lon, sheet.lat)] if sheet else []))

    def _position(self, position: datasheet.Position) -> None:
        visit, texts = self._visit, datasheet.texts(position)
        with ui.row().classes("no-wrap items-center justify-between border-t pt-2"):
            with ui.column().classes("gap-0"):
                visit.label(position.crs, "font-medium")
                pairs = zip(position.coordinates, texts, strict=True)
                ui.label("   ".join(f"{visit.say(axis_name(axis))} {text}" for axis, text in pairs)).classes(
                    "figures whitespace-pre-wrap"
                )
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
