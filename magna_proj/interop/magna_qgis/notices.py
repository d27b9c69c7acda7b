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

from . import operations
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
        self._new += [layer.id() for layer in layers or []]
        self._timer.start(0)

    def _look(self) -> None:
        groups: dict[str, list[Any]] = {}
        for layer in filter(None, map(QgsProject.instance().mapLayer, self._new)):
            if layer.isValid() and layer.isSpatial():
                groups.setdefault(operations.wkt(layer.crs()), []).append(layer)
        self._new = []
        for layers in groups.values():
            if text := _fault_of(layers):
                item = self._offer(
                    text, Qgis.MessageLevel.Warning, translated("Choose its system…"), partial(open_dialog, layers)
                )
                layers[0].crsChanged.connect(partial(_unsay, item))
                layers[0].willBeDeleted.connect(partial(_unsay, item))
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


def _fault_of(layers: list[Any]) -> str | None:
    """They have one CRS."""
    names, crs = listing([f"«{layer.name()}»" for layer in layers], 3), layers[0].crs()
    if not crs.isValid():
        return translated("{names} has no CRS.", "{names} have no CRS.", names=names, count=len(layers))
    if operations.lacks_datum(crs):
        return translated(
            "{names} does not name its datum, so QGIS may put it up to 500 m off.",
            "{names} do not name their datum, so QGIS may put them up to 500 m off.",
            names=names,
            count=len(layers),
        )
    return None
