"""The entities of a patched drawing that a second reader looks for, and the points that their tags must hold."""

import numpy as np

from magna_proj.catalog.system import System
from magna_proj.formats.check import Meant, Vertices
from magna_proj.formats.dxf.drawing import FOLLOWERS, Drawing
from magna_proj.formats.dxf.movable import Movable
from magna_proj.formats.dxf.records import Entity
from magna_proj.formats.dxf.similarity import Similarity

_SPREAD, _OF_EACH_TYPE = 500, 50


class EntitySample:
    """It is drawn before anything moves, and has some of every type."""

    def __init__(self, drawing: Drawing) -> None:
        entities = [entity for entity in drawing.listed if entity.kind not in FOLLOWERS]
        self._count = len(entities)
        by_type: dict[str, list[int]] = {}
        for number, entity in enumerate(entities):
            by_type.setdefault(entity.kind, []).append(number)
        chosen = set(range(0, len(entities), 1 + len(entities) // _SPREAD))
        for numbers in by_type.values():
            chosen.update(numbers[:: 1 + len(numbers) // _OF_EACH_TYPE], numbers[-1:])
        self._numbers = {entities[number]: number for number in chosen}
        self._points: dict[int, list[complex]] = {}

    def expect(self, entity: Entity, movable: Movable, points: list[complex], change: Similarity) -> None:
        if entity not in self._numbers:
            return
        if movable.stores_points:
            self._points[self._numbers[entity]] = points
        elif movable.stored is not None:
            self._points[self._numbers[entity]] = [change(movable.stored)]

    def meant(self, target: System) -> Meant:
        places = np.array(sorted(self._points), np.int64)
        points = np.array([point for place in places for point in self._points[place]], complex)
        owners = np.repeat(places, [len(self._points[place]) for place in places])
        vertices = Vertices(owners, np.array([points.real, points.imag]))
        return Meant(crs=target, count=self._count, places=places, ids=places + 1, vertices=vertices, noun="entity")
