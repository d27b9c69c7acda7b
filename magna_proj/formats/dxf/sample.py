"""The entities of a patched drawing that a second reader looks for, and the points that their tags must hold."""

from typing import Any

import numpy as np
from ezdxf.entities import ArcEdge, Dimension, EllipseEdge
from ezdxf.lldxf.tagwriter import TagCollector

from magna_proj.catalog.system import System
from magna_proj.formats.check import Meant, Vertices
from magna_proj.formats.dxf.similarity import facing, flat

_SPREAD, _OF_EACH_TYPE = 500, 50
_IN_OWN_SYSTEM = {"TEXT": "insert", "INSERT": "insert", "ATTDEF": "insert", "CIRCLE": "center", "ARC": "center"}
_IN_THE_WORLD = {"MTEXT": "insert", "IMAGE": "insert", "ELLIPSE": "center", "RAY": "start", "XLINE": "start"}


class EntitySample:
    """It is drawn from the model space itself, before anything moves, and has some of every type."""

    def __init__(self, document: Any) -> None:
        collector = TagCollector(dxfversion=max(document.dxfversion, "AC1015"))
        model, sheet = (list(layout) for layout in (document.modelspace(), document.active_layout()))
        self.unsaved = [entity for entity in model + sheet if not entity.preprocess_export(collector)]
        """ezdxf leaves out what CAD programs refuse, such as a polyline with no vertex."""
        left_out = set(map(id, self.unsaved))
        saved, on_sheet = (
            [part for entity in layout if id(entity) not in left_out for part in _saved_as(entity, document.dxfversion)]
            for layout in (model, sheet)
        )
        self._count = len(saved) + len(on_sheet)
        by_type: dict[str, list[int]] = {}
        for number, entity in enumerate(saved):
            by_type.setdefault(entity.dxftype(), []).append(number)
        chosen = set(range(0, len(saved), 1 + len(saved) // _SPREAD))
        for numbers in by_type.values():
            chosen.update(numbers[:: 1 + len(numbers) // _OF_EACH_TYPE], numbers[-1:])
        self._numbers = {id(saved[number]): number for number in chosen}
        self._own_points = {id(saved[number]): _own_point(saved[number]) for number in chosen}
        self._points: dict[int, list[complex]] = {}

    def expect_vertices(self, entity: Any, points: list[Any]) -> None:
        if id(entity) in self._numbers and _stores_its_vertices(entity):
            self._points[self._numbers[id(entity)]] = [flat(point) for point in points]

    def expect_rigid(self, entity: Any, change: Any) -> None:
        if (own := self._own_points.get(id(entity))) is not None:
            self._points[self._numbers[id(entity)]] = [change(own)]

    def meant(self, target: System) -> Meant:
        places = np.array(sorted(self._points), np.int64)
        points = np.array([point for place in places for point in self._points[place]], complex)
        owners = np.repeat(places, [len(self._points[place]) for place in places])
        vertices = Vertices(owners, np.array([points.real, points.imag]))
        return Meant(crs=target, count=self._count, places=places, ids=places + 1, vertices=vertices, noun="entity")


def _saved_as(entity: Any, version: str) -> list[Any]:
    """Before R2018, each further column of a text is an entity of its own."""
    has_columns = entity.dxftype() == "MTEXT" and entity.has_columns and version < "AC1032"
    return [entity, *entity.columns.linked_columns] if has_columns else [entity]


def _own_point(entity: Any) -> complex | None:
    """The one that it stores, of an entity that moves rigidly."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in _IN_THE_WORLD:
        return flat(dxf.get(_IN_THE_WORLD[kind], (0, 0)))
    if isinstance(entity, Dimension) and dxf.hasattr("defpoint2") and dxf.defpoint2 and facing(entity):
        return flat(dxf.defpoint2)
    if kind in _IN_OWN_SYSTEM and (side := facing(entity)):
        point = flat(dxf.get(_IN_OWN_SYSTEM[kind], (0, 0)))
        return complex(side * point.real, point.imag)
    return None


def _stores_its_vertices(entity: Any) -> bool:
    """A hatch's arc is stored by its centre."""
    edges = (edge for path in getattr(entity, "paths", ()) for edge in getattr(path, "edges", ()))
    return not any(isinstance(edge, ArcEdge | EllipseEdge) for edge in edges)
