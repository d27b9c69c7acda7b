"""What the message bar says of a project and its layers."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from typing import Any

import qgis.utils
from qgis.core import Qgis, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QPushButton

from . import operations, user_systems
from .dialog import open_dialog
from .packed import listing, translated
from .projects import Keeper

NAME = "MAGNA-SIRGAS"


def say(text: str, level: Any = Qgis.MessageLevel.Info) -> Any:
    """It stays until it is closed."""
    bar = qgis.utils.iface.messageBar()
    return bar.pushWidget(bar.createMessage(NAME, html.escape(text, quote=False)), level, 0)


def _unsay(item: Any) -> None:
    if not sip.isdeleted(item):
        qgis.utils.iface.messageBar().popWidget(item)


class Notices(QObject):
    """It looks a moment later, when QGIS has asked for a missing CRS and all the layers of one file have come."""

    def __init__(self, keeper: Keeper) -> None:
        super().__init__()
        self._keeper, project = keeper, QgsProject.instance()
        self._new: list[str] = []
        self._told: set[str] = set()
        self._shown: list[Any] = []
        self._timer = QTimer(self, singleShot=True, timeout=self._look)
        project.layersAdded.connect(self._note)
        project.crsChanged.connect(self._note)
        project.cleared.connect(self._forget)
        self._note(list(project.mapLayers().values()))

    def close(self) -> None:
        self._forget()
        sip.delete(self)  # and with it every connection

    def _forget(self) -> None:
        for item in self._shown:
            _unsay(item)
        self._shown, self._told = [], set()

    def _note(self, layers: list[Any] | None = None) -> None:
        for layer in layers or []:
            self._new.append(layer.id())
            layer.crsChanged.connect(self._note)
        self._timer.start(0)

    def _look(self) -> None:
        groups: dict[str, list[Any]] = {}
        for layer in filter(None, map(QgsProject.instance().mapLayer, self._new)):
            if layer.isValid() and layer.isSpatial() and _is_at_fault(layer):
                groups.setdefault(operations.wkt(layer.crs()), []).append(layer)
        self._new = []
        for layers in groups.values():
            title = translated("Choose its system…")
            item = self._offer(_fault_of(layers), Qgis.MessageLevel.Warning, title, partial(open_dialog, layers))
            layers[0].crsChanged.connect(partial(_unsay, item))
            layers[0].willBeDeleted.connect(partial(_unsay, item))
        for code in user_systems.shared_codes() - self._told:
            self._told.add(code)
            text = translated(
                "Two different CRS have the code {code}, and QGIS takes one for the other. Save the project and open "
                "it again.",
                code=code,
            )
            self._shown.append(say(text, Qgis.MessageLevel.Critical))
        pairs = {" → ".join(map(operations.title, pair)) for pair in self._keeper.chosen()}
        if pairs - self._told:
            self._told |= pairs
            text = translated(
                "This project keeps the operation that was chosen for {pairs}.", pairs=listing(sorted(pairs), 2)
            )
            item = self._offer(text, Qgis.MessageLevel.Info, translated("Use IGAC's"), self._keeper.drop_chosen)
            item.findChild(QPushButton).clicked.connect(lambda: _unsay(item))

    def _offer(self, text: str, level: Any, title: str, action: Callable[[], None]) -> Any:
        item, button = say(text, level), QPushButton(title)
        button.clicked.connect(lambda: action())
        item.layout().addWidget(button)
        self._shown.append(item)
        return item


def _is_at_fault(layer: Any) -> bool:
    return not layer.crs().isValid() or operations.layer_lacks_datum(layer)


def _fault_of(layers: list[Any]) -> str:
    """They have one CRS."""
    names, crs = listing([f"«{layer.name()}»" for layer in layers], 3), layers[0].crs()
    if not crs.isValid():
        return translated("{names} has no CRS.", "{names} have no CRS.", names=names, count=len(layers))
    return translated(
        "{names} does not name its datum, and may be 500 m off.",
        "{names} do not name their datum, and may be 500 m off.",
        names=names,
        count=len(layers),
    )
