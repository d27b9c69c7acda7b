"""The map: regions, towns and the data, all from the package's own tables."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from nicegui import ui

from magna_proj.app.guard import TILES
from magna_proj.app.parts import Visit
from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.borders import outlines
from magna_proj.catalog.outlines import countries
from magna_proj.messages import Message

_DATA, _STRAY = "#1f5f6b", "#b3261e"
_COUNTRY = np.array([[-79.5, -4.3], [-66.8, 12.6]])
_MOST_NAMES = 30


@dataclass
class Scene:
    """Positions are longitude and latitude."""

    lines: list[Floats] = field(default_factory=list)
    points: list[Sequence[float]] = field(default_factory=list)
    strays: list[Sequence[float]] = field(default_factory=list)
    options: list[tuple[Sequence[float], Callable[[], Any]]] = field(default_factory=list)
    """Numbered places, each with what a click on it does."""


class Map:
    def __init__(self, visit: Visit) -> None:
        self._scenes: dict[str, Scene] = {}
        self._view = "files"
        self._drawn: list[Any] = []
        self._names: list[Any] = []
        self._land: list[Any] = []
        with ui.element("div").classes("chart"):
            options = {"minZoom": 4, "maxZoom": 19, "zoomSnap": 0.25, "zoomAnimation": False}
            self._map = ui.leaflet(center=(4.3, -73.5), zoom=6, options=options)
            self._map.props["aria-label"] = visit.say(Message("Map"))
            self._map.clear_layers()  # it comes with an outside server's tiles
            text = Message("Street background (contacts openstreetmap.org)")
            ui.switch(visit.say(text), on_change=lambda event: self._background(event.value)).classes("streets")
        self._background(streets=False)
        for name, outline in outlines("boxes").items():
            self._shape(outline, color="#7f9a9f", weight=1, dashArray="4 4", fill=False)
            self._text(outline.centroid.coords[0], name, "region")
        self._dots([(lon, lat) for lon, lat, _ in places.seats()], "#b3bfb4", 3)
        self._map.on("map-moveend", self._name_towns)
        self._map.on("map-click", self._clicked)
        self._map.on("init", lambda: self.turn_to(self._view))

    def _layer(self, name: str, *arguments: Any) -> Any:
        return self._map.generic_layer(name=name, args=list(arguments))

    def _shape(self, shape: Any, **style: Any) -> Any:
        return self._layer("geoJSON", shapely.geometry.mapping(shape), {"style": style, "interactive": False})

    def _dots(self, points: Sequence[Sequence[float]], colour: str, size: int) -> Any:
        dots = [[[float(lat), float(lon)]] * 2 for lon, lat in points]
        return self._layer("polyline", dots, {"color": colour, "weight": size, "interactive": False, "noClip": True})

    def _text(self, position: Sequence[float], text: str, look: str) -> Any:
        """Leaflet takes a tooltip as HTML."""
        side = "right" if look == "name" else "center"
        options = {"content": html.escape(text), "permanent": True, "direction": side, "className": look}
        return self._layer("tooltip", [float(position[1]), float(position[0])], options)

    def _replace(self, old: list[Any], new: list[Any]) -> None:
        for layer in old:
            self._map.remove_layer(layer)
        old[:] = new

    def _background(self, streets: bool) -> None:
        if streets:
            credit = {"attribution": "© OpenStreetMap contributors", "maxZoom": 19}
            layer = self._map.tile_layer(url_template=TILES + "/{z}/{x}/{y}.png", options=credit)
        else:
            layer = self._shape(
                countries()["Colombia"], stroke=False, fillColor="#fbfaf5", fillOpacity=1, pane="tilePane"
            )
        self._replace(self._land, [layer])

    def _name_towns(self, event: Any) -> None:
        (lat, lon), degrees = event.args["center"], 360 / 256 / 2 ** event.args["zoom"]
        named = places.seats_to_name(lon, lat, reach=400 * degrees, apart=(90 * degrees, 22 * degrees))[:_MOST_NAMES]
        self._replace(self._names, [self._text((x, y), name, "name") for x, y, name in named])

    def _clicked(self, event: Any) -> Any:
        spot, reach = event.args["latlng"], 16 * 360 / 256 / 2**self._map.zoom
        options = self._scenes.get(self._view, Scene()).options
        away = [np.hypot(lon - spot["lng"], lat - spot["lat"]) for (lon, lat), _ in options]
        return options[int(np.argmin(away))][1]() if away and min(away) < reach else None

    def show(self, view: str, scene: Scene) -> None:
        self._scenes[view] = scene
        if view == self._view:
            self.turn_to(view)

    def turn_to(self, view: str) -> None:
        self._view, scene = view, self._scenes.get(view, Scene())
        spots = [position for position, _ in scene.options]
        lines = [line[:, ::-1].round(7).tolist() for line in scene.lines]
        drawn = [
            self._layer("polyline", lines, {"color": _DATA, "weight": 1.5, "interactive": False, "className": "data"}),
            self._dots(scene.points, _DATA, 12 if len(scene.points) == 1 else 7),
            self._dots(scene.strays, _STRAY, 14),
            *(self._text(spot, str(number), "number") for number, spot in reversed([*enumerate(spots, 1)])),
        ]
        self._replace(self._drawn, drawn)
        shown = np.vstack([*scene.lines, np.array([*scene.points, *scene.strays, *spots]).reshape(-1, 2)])
        shown = shown if shown.size else _COUNTRY
        box = [shown.min(axis=0)[::-1].tolist(), shown.max(axis=0)[::-1].tolist()]
        closest = 8 if spots else 10 if len(shown) == 1 else 12  # so that some town is in view
        self._map.run_map_method("fitBounds", box, {"padding": [50, 50], "maxZoom": closest, "animate": False})
