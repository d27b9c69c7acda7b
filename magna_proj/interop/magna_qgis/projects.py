"""Operations in the open project, which are never saved with it.

The database cannot serve a city plane's own height and region, a CRS that brings its own shift (TOWGS84), a modern CRS
whose datum PROJ does not know, or anything before a restart. Every pair gets one, or QGIS would keep asking for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer

from . import operations, settings, systems
from .packed import FACTS


class _Pair(NamedTuple):
    old: Any
    other: Any
    pipelines: list[str]
    """There and back; none where a database of the user's serves."""


class Keeper(QObject):
    """An operation that it did not add is the user's, and stays. QGIS itself stores none."""

    def __init__(self) -> None:
        super().__init__()
        self._project, self._grids = QgsProject.instance(), settings.grids()
        self._old: list[Any] = []
        self._others: list[Any] = []
        self._ours: list[_Pair] = []
        self._is_paused = False
        self._has_both_databases = bool(settings.their_databases()) and settings.is_current()
        self._signals = [
            (self._project.layersAdded, self._meet_layers),
            (self._project.crsChanged, self._meet_project),
            (self._project.readProject, self._meet_project),
            (self._project.cleared, self._forget_all),
            (self._project.transformContextChanged, self._apply),
            (self._project.writeProject, self._withdraw_while_saving),
            (self._project.projectSaved, self._resume),
        ]
        for signal, slot in self._signals:
            signal.connect(slot)
        self._meet_layers(list(self._project.mapLayers().values()))

    def close(self) -> None:
        for signal, slot in self._signals:
            signal.disconnect(slot)
        self._pause()
        self._signals = []

    def chosen(self) -> list[tuple[Any, Any]]:
        """Return the pairs for which the project has an operation of the user's."""
        context = self._without_ours()
        return [(old, other) for old, other, _ in self._ours if context.hasTransform(old, other)]

    def has_own(self, source: Any, target: Any) -> bool:
        """Tell whether the two are left to IGAC's parameters."""
        is_met = any((pair.old, pair.other) in ((source, target), (target, source)) for pair in self._ours)
        return is_met and not self._without_ours().hasTransform(source, target)

    def drop_chosen(self) -> None:
        context = self._without_ours()
        for old, other in self.chosen():
            _remove(context, old, other)
            _remove(context, other, old)
        self._project.setTransformContext(context)
        self._project.setDirty()

    def _meet_layers(self, layers: list[Any]) -> None:
        for layer in layers:
            layer.crsChanged.connect(self._meet_sender)
        self.meet(self._project.crs(), *(layer.crs() for layer in layers))

    def _meet_project(self, *_: object) -> None:
        self.meet(self._project.crs())

    def _meet_sender(self, *_: object) -> None:
        self.meet(self.sender().crs())

    def meet(self, *met: Any) -> None:
        for crs in met:
            if not crs.isValid() or crs in self._old or crs in self._others:
                continue
            if not (crs.authid() or _tells_codeless_apart()):
                continue
            self._forget_namesake(crs)
            if operations.is_old(crs):
                self._old.append(crs)
                self._ours += [self._pair(crs, other) for other in self._others]
                self.meet(*_usual_targets(crs))
            elif not operations.lacks_datum(crs):
                self._others.append(crs)
                self._ours += [self._pair(old, crs) for old in self._old]
        self._apply()

    def _pair(self, old: Any, other: Any) -> _Pair:
        if region := operations.plane_region(old):
            shifts = [operations.by_region(region, operations.city_height(old))] * 2
        elif self._is_left_to_theirs(old, other):
            return _Pair(old, other, [])
        else:
            shifts = [operations.by_grid(grid) for grid in self._grids]
        there, back = (operations.between(old, shift, other) for shift in shifts)
        return _Pair(old, other, [operations.pipeline(there), operations.pipeline(operations.inverted(back))])

    def _is_left_to_theirs(self, old: Any, other: Any) -> bool:
        """Tell whether PROJ prefers an operation of the user's own database to the grid."""
        if not self._has_both_databases or operations.has_own_shift(old):
            return False
        return operations.shifts(old, other) and self._grids[0] not in " ".join(operations.steps(old, other))

    def _without_ours(self) -> Any:
        """One that the user picked and that runs on our grid goes too, or a saved project would need that file."""
        context = self._project.transformContext()
        for old, other, pipelines in self._ours:
            for ends in ((old, other), (other, old)):
                present = context.calculateCoordinateOperation(*ends)
                if present in pipelines or any(grid in present for grid in self._grids):
                    _remove(context, *ends)
        return context

    def _apply(self) -> None:
        """QGIS may fall back on its own operation, which it needs beyond the grid."""
        context = self._without_ours()
        for old, other, pipelines in self._ours:
            if pipelines and not (self._is_paused or context.hasTransform(old, other)):
                context.addCoordinateOperation(old, other, pipelines[0], True)
                context.addCoordinateOperation(other, old, pipelines[1], True)
        self._project.setTransformContext(context)  # which signals only a change

    def _pause(self) -> None:
        self._is_paused = True
        self._apply()

    def _withdraw_while_saving(self, *_: object) -> None:
        self._pause()
        QTimer.singleShot(0, self._resume)  # nothing signals a failure

    def _resume(self) -> None:
        self._is_paused = not self._signals
        self._apply()

    def _forget_all(self) -> None:
        self._forget(lambda _: True)

    def _forget_namesake(self, crs: Any) -> None:
        """A context knows a CRS by its code, which a user-defined one keeps when it is edited."""
        code = crs.authid()
        if code and any(each.authid() == code for each in (*self._old, *self._others)):
            self._forget(lambda each: each.authid() == code)

    def _forget(self, is_gone: Callable[[Any], bool]) -> None:
        """Their operations go first, or they would stay as if they were the user's."""
        context = self._without_ours()
        self._old = [crs for crs in self._old if not is_gone(crs)]
        self._others = [crs for crs in self._others if not is_gone(crs)]
        self._ours = [pair for pair in self._ours if not (is_gone(pair.old) or is_gone(pair.other))]
        self._project.setTransformContext(context)


def _remove(context: Any, source: Any, target: Any) -> None:
    """Only adding parts a context from its copies. Removing alone would change them too, under other threads."""
    context.addCoordinateOperation(source, target, "")
    context.removeCoordinateOperation(source, target)


def _usual_targets(old: Any) -> Iterator[Any]:
    """For a city plane, which scripts and models may take anywhere: the country's systems, and its own twin."""
    if operations.city_height(old) is None:
        return
    yield from map(QgsCoordinateReferenceSystem, FACTS["usual"])
    numbers = operations.numbers(old)
    yield from (system.crs() for system in systems.every() if not system.is_old and system.has_false_origin(numbers))


@lru_cache(maxsize=None)
def _tells_codeless_apart() -> bool:
    """Some releases take all CRS without a code for one, and would give one plane the operation of another."""
    first, second = (QgsCoordinateReferenceSystem.fromProj(f"+proj=tmerc +lon_0={number}.1") for number in (1, 2))
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(first, operations.MODERN, "+proj=noop")
    return not context.hasTransform(second, operations.MODERN)
