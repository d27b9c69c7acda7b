"""The card of one file: what was recognised, and the lists that correct it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from magna_proj.app.map import Scene
from magna_proj.app.parts import MORE, TITLES, Attempt, Visit, attempt, numbered
from magna_proj.catalog.borders import regions_of
from magna_proj.jobs import summary
from magna_proj.jobs.preview import FirstRows, Preview, preview
from magna_proj.jobs.records import Candidate
from magna_proj.jobs.report import Report
from magna_proj.messages import Message, kind_of

_MOST_LAYERS, _MOST_CANDIDATES = 6, 12
_TWO_DATUMS = Message(
    "magna/ is MAGNA-SIRGAS, and bogota/ is the old Datum Bogotá, usual before 2005. Systems in one place may differ by"
    " metres, and by 500 m in longitude and latitude, where GPS gives wgs84: ask whoever made the file which it is."
)
_FORMATS = {
    ".shp": "Shapefile", ".zip": "ZIP", ".gpkg": "GeoPackage", ".gdb": "File Geodatabase", ".xlsx": "Excel",
    ".tif": "GeoTIFF", ".geojson": "GeoJSON", ".dxf": "CAD",
}  # fmt: skip


class FileCard:
    def __init__(self, visit: Visit, path: Path, changed: Callable[[], None]) -> None:
        self.path, self.suffix = path, path.suffix
        self.choices: dict[str, Any] = {}
        """Keywords of ``reproject``."""
        self.preview: Preview | None = None
        self._candidates: list[Candidate] = []
        self._outcome: Attempt[Preview] = Attempt(None, [])
        self._visit, self._changed, self._turn = visit, changed, 0
        self._card = ui.card().props("flat bordered").classes("w-full items-stretch gap-3")

    @property
    def is_ready(self) -> bool:
        return bool(self.preview and (self.choices.get("source") or not self.preview.lacks_crs))

    async def refresh(self, **choices: Any) -> None:
        self.choices.update(choices)
        if "source" not in choices:  # they were found for other columns
            self._candidates = []
        self.preview, self._turn = None, self._turn + 1
        turn = self._turn
        self._changed()
        with self._card:
            ui.linear_progress(show_value=False).props("indeterminate")
        outcome = await attempt(lambda: preview(self.path, self.choices))
        if turn == self._turn and not self._card.is_deleted:
            self.preview = outcome.result
            if self.preview and not self.is_ready:
                self._candidates = self.preview.candidates
            self._outcome = outcome
            self._redraw()

    def _redraw(self) -> None:
        with self._card.clear():
            self._show(self._outcome)
        self._changed()

    async def _narrow(self, leader: str) -> None:
        """A click on the map tells the place, and never the datum."""
        self._candidates = self._at_place_of(leader)
        if len(self._candidates) == 1:
            await self.refresh(source=leader)
        else:
            self._redraw()

    def add_to(self, scene: Scene) -> None:
        if self.preview:
            scene.lines += self.preview.lines
            scene.points += self.preview.points.tolist()
            scene.strays += [position for layer in self.preview.report.layers for position in layer.stray_positions]
            if not scene.options:
                scene.options = [
                    ((leader.lon, leader.lat), partial(self._narrow, leader.crs)) for leader in self._leaders
                ]

    @property
    def _leaders(self) -> list[Candidate]:
        """One to a place, while none is picked."""
        candidates = self._candidates if self.preview and not self.is_ready else []
        return [candidate for candidate in candidates if candidate.like is None][:_MOST_CANDIDATES]

    def _set_suffix(self, event: Any) -> None:
        self.suffix = event.value
        self._changed()

    def _setter(self, name: str) -> Callable[[Any], Any]:
        return lambda event: self.refresh(**{name: event.value})

    def _show(self, attempted: Attempt[Preview]) -> None:
        visit, shown, source = self._visit, attempted.result, self.choices.get("source")
        visit.label(self.path.name, "text-subtitle1 font-medium break-all")
        if shown is None:
            visit.notices([], attempted.error)
        else:
            self._describe(shown.report)
            self._offer_places()
        if shown or any(self.choices.values()):
            title = TITLES["from"]
            if self.is_ready and not source:
                title = Message("Another system, if that one is wrong")
            visit.system(title, source, on_change=self._setter("source"), clearable=True)
        if shown and shown.table.header:
            self._table(shown.table)
        if shown:
            self._options(shown)

    def _describe(self, report: Report) -> None:
        visit, layers = self._visit, report.layers
        for layer in layers[:_MOST_LAYERS]:
            size = summary.size_of(layer)
            visit.label(layer.name + ": " + size if len(layers) > 1 else size, "quiet")
            visit.facts(summary.layer_lines(replace(layer, evidence=[], problems=[], candidates=[])))
            visit.notices(problem for problem in layer.problems if self.is_ready or not _asks_for_a_crs(problem))
        if len(layers) > _MOST_LAYERS:
            visit.label(Message("Other layers: {count:,}", count=len(layers) - _MOST_LAYERS), "quiet")
        visit.notices(map(summary.not_carried, report.files[0].losses))

    def _offer_places(self) -> None:
        if not self.is_ready:
            self._visit.notices(
                [Message("This file does not say what system it is in. Pick the place where it should be.")]
            )
        picked = next(
            (candidate for candidate in self._candidates if candidate.crs == self.choices.get("source")), None
        )
        if self._leaders or picked:
            self._visit.label(_TWO_DATUMS, "quiet text-xs")
        for number, leader in enumerate(self._leaders, 1):
            self._place(f"{number}. " + leader.place, leader.crs)
        if picked:
            self._place(picked.place, picked.like or picked.crs)

    def _at_place_of(self, leader: str) -> list[Candidate]:
        return [candidate for candidate in self._candidates if leader in (candidate.crs, candidate.like)]

    def _place(self, title: str, leader: str) -> None:
        with ui.row().classes("items-center gap-1"):
            self._visit.label(title, "w-full")
            for candidate in self._at_place_of(leader)[:8]:
                others = [name for name in candidate.same if not name.startswith(f"{candidate.crs}-")]
                button = self._visit.button(
                    " = ".join([candidate.crs, *others[:1]]),
                    partial(self.refresh, source=candidate.crs),
                    main=candidate.crs == self.choices.get("source"),
                )
                button.props("dense size=sm padding='2px 8px'")

    def _table(self, table: FirstRows) -> None:
        with ui.element("div").classes("sheet").props("tabindex=0"), ui.element("table"):
            for tag, row in (("th", table.header), *(("td", row) for row in table.rows)):
                with ui.element("tr"):
                    for column, cell in enumerate(row[:60]):
                        with ui.element(tag).classes("taken" if column in table.taken else ""):
                            ui.label(cell)
        if len(set(table.taken)) == len(table.taken) == 2:
            swap = partial(self.refresh, x=table.taken[1] + 1, y=table.taken[0] + 1)
            button = self._visit.button(Message("Swap east and north"), swap, icon="swap_horiz")
            button.props("flat dense").classes("self-start")
        with ui.row().classes("no-wrap"):
            for axis in "xyz":
                self._list(axis, numbered(table.header)).classes("flex-1 min-w-0")

    def _options(self, shown: Preview) -> None:
        visit, choices = self._visit, self.choices
        self.suffix = self.suffix if self.suffix in shown.outputs else shown.outputs[0]
        formats = {suffix: f"{_FORMATS.get(suffix, suffix[1:].upper())} ({suffix})" for suffix in shown.outputs}
        visit.select(Message("Write it as"), formats, self.suffix, on_change=self._set_suffix)
        with ui.expansion(visit.say(MORE)).props("dense"):
            for name, values in self._lists(shown).items():
                if values:
                    offered = filter(None, [*values, choices.get(name)])
                    self._list(name, {value: value for value in offered}).classes("w-full")
            keep = ui.checkbox(visit.say(TITLES["skip_bad_rows"]), value=choices.get("skip_bad_rows", False))
            keep.bind_value_to(choices, "skip_bad_rows")

    def _lists(self, shown: Preview) -> dict[str, list[str]]:
        """Return what can be chosen for each option of this file."""
        layers = [layer.name for layer in shown.report.layers]
        if self.path.suffix.lower() == ".dxf":
            layers = ["points", "lines", "polygons"]
        return {
            "sheet": shown.table.sheets,
            "layer": layers if len(layers) > 1 or self.choices.get("layer") else [],
            "hemisphere": ["W", "E"] if shown.table.header else [],
            "region": regions_of("bogota").names,
        }

    def _list(self, name: str, options: dict[Any, str]) -> Any:
        value = self.choices.get(name)
        return self._visit.select(TITLES[name], options, value, on_change=self._setter(name), clearable=True)


def _asks_for_a_crs(problem: Message) -> bool:
    """The card asks that itself."""
    return problem.kind == "problem" and kind_of(problem.values["message"]) == "no-crs"
