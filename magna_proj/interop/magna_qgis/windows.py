"""Learning the CRS that a dialog of QGIS is about to use, such as Save As or one of Processing."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingUtils
from qgis.gui import QgsCoordinateOperationWidget, QgsProcessingMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QTableWidget, QWidget

from .projects import Keeper


class Watcher(QObject):
    """It looks before QGIS acts: as a dialog is accepted, or as the button that runs it goes down."""

    def __init__(self, keeper: Keeper) -> None:
        super().__init__()
        self._keeper = keeper
        QApplication.instance().focusChanged.connect(self._watch)

    def close(self) -> None:
        sip.delete(self)  # and with it every connection

    def _watch(self, _: Any, focused: Any) -> None:
        window = focused.window() if focused else None
        if window is None or not window.inherits("QDialog") or window.property("magna") == id(self):
            return
        window.setProperty("magna", id(self))
        window.accepted.connect(self._look)
        for box in window.findChildren(QDialogButtonBox):
            for button in box.buttons():
                if box.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                    button.pressed.connect(self._look)

    def _look(self) -> None:
        window, context = self.sender().window(), QgsProcessingContext()
        met = [widget.crs() for widget in _children(window, QgsProjectionSelectionWidget)]
        for box in _children(window, QgsProcessingMapLayerComboBox):
            if isinstance(path := box.value(), str):  # a file that is not in the project
                layer = QgsProcessingUtils.mapLayerFromString(path, context)
                if layer:
                    met.append(layer.crs())
        self._keeper.meet(*met)
        # It would hand the algorithm PROJ's first operation in place of the project's, and put a path in the history.
        for widget in _children(window, QgsCoordinateOperationWidget):
            is_default = widget.selectedOperation().proj == widget.defaultOperation().proj
            if (
                is_default
                and window.inherits("QgsProcessingAlgorithmDialogBase")
                and self._keeper.has_own(widget.sourceCrs(), widget.destinationCrs())
            ):
                widget.findChild(QTableWidget).setCurrentCell(-1, -1)


def _children(window: Any, kind: Any) -> list[Any]:
    """Python is not told the class of some of QGIS's widgets."""
    return [sip.cast(child, kind) for child in window.findChildren(QWidget) if child.inherits(kind.__name__)]
