"""The card of one file: what was recognised, and the lists that correct it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from magna_proj.app.map import Scene
from magna_proj.app.parts import Attempt, Visit, attempt
from magna_proj.catalog.borders import regions_of
from magna_proj.jobs import summary
from magna_proj.jobs.preview import Choices, Preview, preview
from magna_proj.jobs.records import Candidate
from magna_proj.messages import Message, joined, kind_of

_MOST_LAYERS, _MOST_CANDIDATES = 6, 12
_TWO_DATUMS = Message(
    "magna/ is MAGNA-SIRGAS, and bogota/ is the old Datum Bogotá, usual before 2005. Systems in one place may differ by"
    " metres, and by 500 m in longitude and latitude, where GPS gives wgs84: ask whoever made the file which it is."
)
_FORMATS = {
    ".shp": "Shapefile", ".zip": "Shapefile", ".gpkg": "GeoPackage", ".gdb": "File Geodatabase", ".xlsx": "Excel",
    ".tif": "GeoTIFF", ".geojson": "GeoJSON", ".dxf": "CAD",
}  # fmt: skip


class FileCard:
    def __init__(self, visit: Visit, path: Path, changed: Callable[[], None]) -> None:
        self.path, self.choices, self.suffix = path, Choices(), path.suffix
        self.found: Preview | None = None
        self._candidates: list[Candidate] = []
        self._outcome: Attempt[Preview] = Attempt(None, [])
        self._visit, self._changed, self._turn = visit, changed, 0
        self._card = ui.card().props("flat bordered").classes("w-full items-stretch gap-3")

    @property
    def is_ready(self) -> bool:
        return bool(self.found and (self.choices.source or not self.found.lacks_crs))

    async def refresh(self, **choices: Any) -> None:
        vars(self.choices).update(choices)
        if "source" not in choices:  # they were found for other columns
            self._candidates = []
        self.found, self._turn = None, self._turn + 1
        turn = self._turn
        self._changed()
        with self._card:
            ui.linear_progress(show_value=False).props("indeterminate")
        outcome = await attempt(lambda: preview(self.path, self.choices))
        if turn == self._turn and not self._card.is_deleted:
            self.found = outcome.result
            if self.found and not self.is_ready:
                self._candidates = self.found.candidates
            self._outcome = outcome
            self._redraw()

    def _redraw(self) -> None:
        with self._card.clear():
            self._show(self._outcome)
        self._changed()

    async def _narrow(self, leader: str) -> None:
        """A click on the map tells the place, and never the datum."""
        self._candidates = [each for each in self._candidates if leader in (each.crs, each.like)]
        if len(self._candidates) == 1:
            await self.refresh(source=leader)
        else:
            self._redraw()

    def add_to(self, scene: Scene) -> None:
        if self.found:
            scene.lines += self.found.lines
            scene.points += self.found.points.tolist()
            scene.strays += [each for layer in self.found.report.layers for each in layer.stray_positions]
            if not scene.options:
                scene.options = [((each.lon, each.lat), partial(self._narrow, each.crs)) for each in self._leaders]

    @property
    def _leaders(self) -> list[Candidate]:
        """One to a place, while none is picked."""
        candidates = self._candidates if self.found and not self.is_ready else []
        return [each for each in candidates if each.like is None][:_MOST_CANDIDATES]

    def _set_suffix(self, event: Any) -> None:
        self.suffix = event.value
        self._changed()

    def _setter(self, name: str) -> Callable[[Any], Any]:
        return lambda event: self.refresh(**{name: event.value})

    def _show(self, outcome: Attempt[Preview]) -> None:
        visit, found = self._visit, outcome.result
        visit.label(self.path.name, "text-subtitle1 font-medium break-all")
        if found is None:
            visit.notices([], outcome.error)
        else:
            self._describe(found)
        if found or self.choices.keywords():
            title = (
                Message("Its system: type a town or a name")
                if not self.is_ready or self.choices.source
                else Message("Another system, if that one is wrong")
            )
            visit.system(title, self.choices.source, on_change=self._setter("source"), clearable=True)
        if found:
            self._table(found)
            self._options(found)

    def _describe(self, found: Preview) -> None:
        visit, layers = self._visit, found.report.layers
        for layer in layers[:_MOST_LAYERS]:
            visit.label(joined(": ", [layer.name] * (len(layers) > 1) + [summary.size_of(layer)]), "quiet")
            visit.facts(summary.layer_lines(replace(layer, evidence=[], problems=[], candidates=[])))
            visit.notices(problem for problem in layer.problems if self.is_ready or not _asks_for_a_crs(problem))
        if len(layers) > _MOST_LAYERS:
            visit.label(Message("Other layers: {count:,}", count=len(layers) - _MOST_LAYERS), "quiet")
        visit.notices(map(summary.not_carried, found.report.files[0].losses))
        if not self.is_ready:
            visit.notices([Message("This file does not say what system it is in. Pick the place where it should be.")])
        picked = [each for each in self._candidates if each.crs == self.choices.source]
        if self._leaders or picked:
            visit.label(_TWO_DATUMS, "quiet text-xs")
        for number, each in enumerate(self._leaders, 1):
            self._place(f"{number}. " + each.place, each.crs)
        for each in picked[:1]:
            self._place(each.place, each.like or each.crs)

    def _place(self, title: str, leader: str) -> None:
        with ui.row().classes("items-center gap-1"):
            self._visit.label(title, "w-full")
            for name in [each.crs for each in self._candidates if leader in (each.crs, each.like)][:8]:
                button = self._visit.button(name, partial(self.refresh, source=name), main=name == self.choices.source)
                button.props("dense size=sm padding='2px 8px'")

    def _table(self, found: Preview) -> None:
        if not found.header:
            return
        with ui.element("div").classes("sheet").props("tabindex=0"), ui.element("table"):
            for tag, row in (("th", found.header), *(("td", each) for each in found.rows)):
                with ui.element("tr"):
                    for column, cell in enumerate(row[:60]):
                        with ui.element(tag).classes("taken" if column in found.taken else ""):
                            ui.label(cell)
        columns = {number: f"{number}  {name[:40]}" for number, name in enumerate(found.header, 1)}
        if len(found.taken) == 2 and found.taken[0] != found.taken[1]:
            swap = partial(self.refresh, x=found.taken[1] + 1, y=found.taken[0] + 1)
            self._visit.button(Message("Swap east and north"), swap, icon="swap_horiz").props("flat dense").classes(
                "self-start"
            )
        with ui.row().classes("no-wrap"):
            for name, title in (
                ("x", Message("East or longitude")),
                ("y", Message("North or latitude")),
                ("z", Message("Height")),
            ):
                value = getattr(self.choices, name)
                self._visit.select(title, columns, value, on_change=self._setter(name), clearable=True).classes(
                    "flex-1 min-w-0"
                )

    def _options(self, found: Preview) -> None:
        visit, choices = self._visit, self.choices
        self.suffix = self.suffix if self.suffix in found.outputs else found.outputs[0]
        formats = {each: f"{_FORMATS.get(each, each[1:].upper())} ({each})" for each in found.outputs}
        visit.select(Message("Write it as"), formats, self.suffix, on_change=self._set_suffix)
        layers = [layer.name for layer in found.report.layers]
        if self.path.suffix.lower() == ".dxf":
            layers = ["points", "lines", "polygons"]
        lists = (
            ("sheet", Message("Sheet"), found.sheets),
            ("layer", Message("Only this layer"), layers if len(layers) > 1 or choices.layer else []),
            ("hemisphere", Message("Hemisphere of longitudes with no sign"), ["W", "E"] if found.header else []),
            ("region", Message("One region for all"), regions_of("bogota").names),
        )
        with ui.expansion(visit.say(Message("More options"))).props("dense"):
            for name, title, values in (each for each in lists if each[2]):
                value = getattr(choices, name)
                options = {each: each for each in [*values, *filter(None, [value])]}
                visit.select(title, options, value, on_change=self._setter(name), clearable=True).classes("w-full")
            keep = visit.say(Message("Keep bad rows and features, with no position."))
            ui.checkbox(keep, value=choices.skip_bad_rows).bind_value_to(choices, "skip_bad_rows")


def _asks_for_a_crs(problem: Message) -> bool:
    """The card asks that itself."""
    return problem.kind == "problem" and kind_of(problem.values["message"]) == "no-crs"
