"""The map. ``page.js`` draws it, from the package's own tables."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from nicegui import ui

from magna_proj.app.guard import TILES
from magna_proj.app.parts import Visit
from magna_proj.jobs.plots.sketch import Figure
from magna_proj.messages import Message

Position = Sequence[float]
"""Longitude and latitude."""


@dataclass
class Scene:
    figures: list[Figure] = field(default_factory=list)
    strays: list[Position] = field(default_factory=list)
    marks: list[tuple[Position, str]] = field(default_factory=list)
    """Places to choose among, each with its number."""
    borders: str | None = None
    """Those of the regions, where a datum shift has used them."""
    stays: bool = False
    """The map keeps its view."""

    def to_json(self) -> str:
        figure = Figure.joined(self.figures)
        return json.dumps(
            {
                "rings": [_turned(ring) for ring in figure.rings],
                "lines": [_turned(line) for line in figure.lines],
                "points": _turned(figure.points),
                "strays": _turned(self.strays),
                "marks": [(_turned(position)[0], text) for position, text in self.marks],
                "borders": self.borders,
                "stays": self.stays,
            }
        )


def _turned(positions: Any) -> Any:
    """Leaflet takes latitude first."""
    return np.reshape(positions, (-1, 2))[:, ::-1].round(7).tolist()


class Map:
    def __init__(self, visit: Visit, clicked: Callable[[float, float], Any]) -> None:
        self._visit, self._shown = visit, Scene(stays=True)
        options = {"minZoom": 4, "maxZoom": 21, "zoomSnap": 0.25, "zoomControl": False, "attributionControl": False}
        with ui.element("section").classes("chart") as section:
            section.props["aria-label"] = visit.say(Message("Map"))
            self._map = ui.leaflet(center=(4.3, -73.5), zoom=6, options=options | {"zoomAnimation": False})
            self._map.clear_layers()  # it comes with an outside server's tiles
            self._inset = ui.element("div").classes("inset").props("aria-hidden=true")
            streets = ui.switch(visit.say(Message("Streets (contacts openstreetmap.org)"))).classes("streets")
        streets.props("dense").on_value_change(lambda event: self._run(f"magna.chart.streets({event.value:d})"))
        self._map.on("map-click", lambda event: clicked(event.args["latlng"]["lng"], event.args["latlng"]["lat"]))
        self._map.on("init", self._start)

    def _run(self, script: str) -> None:
        self._visit.client.run_javascript(script)

    def _start(self) -> None:
        texts = {
            "closer": self._visit.say(Message("Zoom in")),
            "farther": self._visit.say(Message("Zoom out")),
            "credit": self._visit.say(Message("© OpenStreetMap contributors")),
            "tiles": TILES + "/{z}/{x}/{y}.png",
        }
        self._run(f"magna.startMap({self._map.id}, {self._inset.id}, {json.dumps(texts)})")

    def show(self, scene: Scene) -> None:
        if scene != self._shown:
            self._shown = scene
            self._run(f"magna.show({scene.to_json()})")
