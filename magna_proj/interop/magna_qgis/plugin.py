"""The menu, the messages, and turning it all on and off."""

from __future__ import annotations

import html
import sqlite3
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QPushButton

from . import operations, settings
from .algorithm import Provider
from .packed import FOLDER, listing, translated

_NAME = "MAGNA-SIRGAS"
_UNDONE = "magna/undone"


def _uninstall_if_gone() -> None:
    if not (QgsSettings().value(f"PythonPlugins/{FOLDER.name}", True, bool) and (FOLDER / "__init__.py").exists()):
        settings.uninstall()


def _quit() -> None:
    _uninstall_if_gone()
    settings.tidy([])


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface, self._is_broken = iface, settings.is_broken()
        self._provider: Provider | None = None
        self._keeper: Any = None
        self._new: list[str] = []

    def initProcessing(self) -> None:
        """``qgis_process`` calls only this."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .dialog import use_national

        self.initProcessing()
        window = self._iface.mainWindow()
        self.find = QAction(QIcon(str(FOLDER / "icon.svg")), translated("Find a municipality's plane…"), window)
        self.national = QAction(translated("Show the project in Origen Nacional"), window)
        self.switch = QAction(window)
        self.find.triggered.connect(lambda: self._open_dialog(self._iface.layerTreeView().selectedLayersRecursive()))
        self.national.triggered.connect(use_national)
        self.switch.triggered.connect(self._switch)
        for action in (self.find, self.national, self.switch):
            self._iface.addPluginToMenu(_NAME, action)
        self._iface.addToolBarIcon(self.find)
        QgsApplication.instance().aboutToQuit.connect(_quit)
        if not QgsSettings().value(_UNDONE, False, bool):
            self._turn_on()
        self._name_switch()
        if self._is_broken:
            text = translated(
                "Restart QGIS before you work: the plug-in's files were missing, and no CRS can be trusted."
            )
            self._say(text, Qgis.MessageLevel.Critical)

    def unload(self) -> None:
        """QGIS calls it as the plug-in is disabled, upgraded or removed, and as it quits. Which it was shows later."""
        if self._provider:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        if self._iface is None:
            return
        self._stop()
        QTimer.singleShot(0, _uninstall_if_gone)
        self._iface.removeToolBarIcon(self.find)
        for action in (self.find, self.national, self.switch):
            self._iface.removePluginMenu(_NAME, action)
            action.deleteLater()

    def _switch(self) -> None:
        if self._keeper:
            self._stop()
            settings.uninstall()
            settings.forget_systems()
            QgsSettings().setValue(_UNDONE, True)
            text = translated("Undone: QGIS's settings are as they were.")
            self._say(f"{text} {translated('Restart QGIS to finish.')}" if settings.is_loaded() else text)
        else:
            QgsSettings().remove(_UNDONE)
            self._turn_on()
        self._name_switch()

    def _name_switch(self) -> None:
        self.switch.setText(
            translated("Undo the changes to QGIS") if self._keeper else translated("Use IGAC's parameters in QGIS")
        )

    def _turn_on(self) -> None:
        from .projects import Keeper
        from .windows import Watcher

        try:
            settings.install()
        except (OSError, sqlite3.Error) as error:
            text = translated("QGIS is not changed, and keeps its own datum shift: {error}", error=error)
            self._say(text, Qgis.MessageLevel.Critical)
            return
        self._keeper = Keeper()
        self._watcher = Watcher(self._keeper)
        QgsProject.instance().layersAdded.connect(self._note_layers)
        self._iface.projectRead.connect(self._tell_of_chosen)
        self._note_layers(list(QgsProject.instance().mapLayers().values()))
        self._tell_of_chosen()
        if not (settings.is_loaded() or self._is_broken):
            self._say(
                translated(
                    "Datum Bogotá now takes IGAC's parameters on the map. Restart QGIS so that it does in every tool. "
                    "PROJ_AUX_DB was set in Options → System; Plugins → MAGNA-SIRGAS can undo it."
                )
            )

    def _stop(self) -> None:
        if self._keeper:
            QgsProject.instance().layersAdded.disconnect(self._note_layers)
            self._iface.projectRead.disconnect(self._tell_of_chosen)
            self._watcher.close()
            self._keeper.close()
            self._keeper = None

    def _tell_of_chosen(self) -> None:
        if pairs := [" → ".join(map(operations.title, pair)) for pair in self._keeper.chosen()]:
            text = translated("This project keeps the operation that was chosen for {pairs}.", pairs=listing(pairs, 2))
            self._say(text, button=(translated("Use IGAC's"), self._keeper.drop_chosen))

    def _note_layers(self, layers: list[Any]) -> None:
        """They are looked at later, when QGIS has asked for a missing CRS and all those of one file have come."""
        self._new += [layer.id() for layer in layers]
        QTimer.singleShot(0, self._offer_dialog)

    def _offer_dialog(self) -> None:
        groups: dict[str, list[Any]] = {}
        for layer in filter(None, map(QgsProject.instance().mapLayer, self._new)):
            if layer.isValid() and layer.isSpatial():
                groups.setdefault(operations.wkt(layer.crs()), []).append(layer)
        self._new = []
        for layers in groups.values():
            names, crs = listing([f"«{layer.name()}»" for layer in layers], 3), layers[0].crs()
            if not crs.isValid():
                text = translated("{names} has no CRS.", "{names} have no CRS.", names=names, count=len(layers))
            elif operations.lacks_datum(crs):
                text = translated(
                    "{names} does not name its datum, so QGIS may put it up to 500 m off.",
                    "{names} do not name their datum, so QGIS may put them up to 500 m off.",
                    names=names,
                    count=len(layers),
                )
            else:
                continue
            choose = partial(self._open_dialog, layers)
            item = self._say(text, Qgis.MessageLevel.Warning, (translated("Choose its system…"), choose))
            layers[0].crsChanged.connect(partial(self._unsay, item))
            layers[0].willBeDeleted.connect(partial(self._unsay, item))

    def _open_dialog(self, layers: list[Any]) -> None:
        from .dialog import Dialog

        # Without a reference here, Python's side of it would be collected while it is open.
        self._dialog = dialog = Dialog(
            self._iface.mainWindow(), [layer for layer in layers if not sip.isdeleted(layer)]
        )
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _say(
        self, text: str, level: Any = Qgis.MessageLevel.Info, button: tuple[str, Callable[[], None]] | None = None
    ) -> Any:
        """It stays until it is closed."""
        bar = self._iface.messageBar()
        item = bar.createMessage(_NAME, html.escape(text, quote=False))
        if button:
            item.layout().addWidget(widget := QPushButton(button[0]))
            widget.clicked.connect(lambda: button[1]())
        bar.pushWidget(item, level, 0)
        return item

    def _unsay(self, item: Any) -> None:
        if not sip.isdeleted(item):
            self._iface.messageBar().popWidget(item)
