"""The menu, and turning it all on and off."""

from __future__ import annotations

import sqlite3
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsSettings
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QApplication

from . import locks, settings, user_systems
from .algorithm import Provider
from .dialog import Dialog, open_dialog, use_national
from .notices import NAME, Notices, say
from .packed import FOLDER, translated
from .projects import Keeper
from .windows import Watcher

_UNDONE = "magna/undone"


def _uninstall_if_gone() -> None:
    if not (QgsSettings().value(f"PythonPlugins/{FOLDER.name}", True, bool) and (FOLDER / "__init__.py").exists()):
        settings.uninstall()


def _close_dialogs(provider: Any) -> None:
    """QGIS crashes if an algorithm's dialog runs after its provider has gone."""
    for window in QApplication.topLevelWidgets():
        algorithm = window.algorithm() if isinstance(window, QgsProcessingAlgorithmDialogBase) else None
        if isinstance(window, Dialog) or (algorithm and algorithm.provider() == provider):
            window.close()


def _quit() -> None:
    _uninstall_if_gone()
    if QgsSettings().value(_UNDONE, False, bool):
        user_systems.forget(but=set())
    settings.tidy([])
    locks.release_all()


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface, self._is_broken = iface, settings.is_broken()
        self._provider: Provider | None = None
        self._running: list[Any] = []

    def initProcessing(self) -> None:
        """``qgis_process`` calls only this."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self._iface.mainWindow()
        self.find = QAction(QIcon(str(FOLDER / "icon.svg")), translated("Find a municipality's plane…"), window)
        self.national = QAction(translated("Show the project in Origen Nacional"), window)
        self.switch = QAction(window)
        self.find.triggered.connect(lambda: open_dialog(self._iface.layerTreeView().selectedLayersRecursive()))
        self.national.triggered.connect(use_national)
        self.switch.triggered.connect(self._switch)
        for action in (self.find, self.national, self.switch):
            self._iface.addPluginToMenu(NAME, action)
        self._iface.addToolBarIcon(self.find)
        QgsApplication.instance().aboutToQuit.connect(_quit)
        if not QgsSettings().value(_UNDONE, False, bool):
            self._turn_on()
        self._name_switch()
        if self._is_broken:
            text = translated(
                "Restart QGIS before you work: the plug-in's files were missing, and no CRS can be trusted."
            )
            say(text, Qgis.MessageLevel.Critical)

    def unload(self) -> None:
        """QGIS calls it as the plug-in is disabled, upgraded or removed, and as it quits. Which it was shows later."""
        if self._iface is not None:
            self._unload_gui()
        if self._provider:
            QgsApplication.processingRegistry().removeProvider(self._provider)

    def _unload_gui(self) -> None:
        _close_dialogs(self._provider)
        self._stop()
        QTimer.singleShot(0, _uninstall_if_gone)
        self._iface.removeToolBarIcon(self.find)
        for action in (self.find, self.national, self.switch):
            self._iface.removePluginMenu(NAME, action)
            action.deleteLater()

    def _switch(self) -> None:
        if self._running:
            self._stop()
            settings.uninstall()
            user_systems.forget(but=user_systems.numbers_in_use())
            QgsSettings().setValue(_UNDONE, True)
            text = translated("Undone: QGIS's settings are as they were.")
            say(f"{text} {translated('Restart QGIS to finish.')}" if settings.is_loaded() else text)
        else:
            QgsSettings().remove(_UNDONE)
            self._turn_on()
        self._name_switch()

    def _name_switch(self) -> None:
        self.switch.setText(
            translated("Undo the changes to QGIS") if self._running else translated("Use IGAC's parameters in QGIS")
        )

    def _turn_on(self) -> None:
        try:
            settings.install()
        except (OSError, sqlite3.Error) as error:
            text = translated("QGIS is not changed, and keeps its own datum shift: {error}", error=error)
            say(text, Qgis.MessageLevel.Critical)
            return
        keeper = Keeper()
        self._running = [Watcher(keeper), Notices(keeper), keeper]
        if not (settings.is_current() or self._is_broken):
            say(
                translated(
                    "Datum Bogotá now takes IGAC's parameters on the map. Restart QGIS so that it does in every tool. "
                    "PROJ_AUX_DB was set in Options → System; Plugins → MAGNA-SIRGAS can undo it."
                )
            )

    def _stop(self) -> None:
        for part in self._running:
            part.close()
        self._running = []
