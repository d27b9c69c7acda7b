"""Finding a municipality's plane, or another Colombian system, and assigning it."""

from __future__ import annotations

import math
from typing import Any

import qgis.utils
from qgis.core import QgsProject
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from . import operations, systems, user_systems
from .packed import translated

_MOST_ROWS = 200
_LATEST: list[Any] = []  # or Python would collect its side of a dialog that is open
_FIGURES = {"x_0": 4, "y_0": 5, "h_0": 6}  # and their columns


def use_national() -> None:
    QgsProject.instance().setCrs(systems.every()[0].crs())


def open_dialog(layers: list[Any]) -> None:
    dialog = Dialog(qgis.utils.iface.mainWindow(), [layer for layer in layers if not sip.isdeleted(layer)])
    dialog.finished.connect(dialog.deleteLater)
    _LATEST[:] = [dialog]
    dialog.open()


class Dialog(QDialog):
    def __init__(self, parent: Any, chosen: list[Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(translated("Colombian coordinate systems"))
        self.resize(860, 440)
        self._found: list[systems.System] = []
        self._declared = chosen[0].crs() if chosen and operations.layer_lacks_datum(chosen[0]) else None
        self.search, self.table, self.note, self.layers = QLineEdit(), _table(), QLabel(), _layer_box(chosen)
        self.search.setPlaceholderText(translated("Its name or DIVIPOLA code; or Gauss, UTM, longitude"))
        self.search.setClearButtonEnabled(True)
        self.note.setWordWrap(True)
        self.note.setTextFormat(Qt.TextFormat.PlainText)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.buttons()[0].setText(translated("Close"))  # Qt's own translations may be missing
        role = QDialogButtonBox.ButtonRole
        self.national = buttons.addButton(translated("Show the project in Origen Nacional"), role.ResetRole)
        self.to_layers = buttons.addButton(translated("Assign to the layers"), role.ActionRole)
        self.to_project = buttons.addButton(translated("Assign to the project"), role.ActionRole)
        for button in buttons.buttons():
            button.setAutoDefault(False)
        self.to_layers.setDefault(True)

        layout, above, below = QVBoxLayout(self), QFormLayout(), QFormLayout()
        above.addRow(translated("Municipality or system"), self.search)
        below.addRow(translated("Layers"), self.layers)
        layout.addLayout(above)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.note)
        layout.addLayout(below)
        layout.addWidget(buttons)

        self.search.textChanged.connect(self._list)
        self.table.itemSelectionChanged.connect(self._describe)
        self.layers.checkedItemsChanged.connect(self._describe)
        self.to_layers.clicked.connect(self._assign_to_layers)
        self.to_project.clicked.connect(self._assign_to_project)
        self.national.clicked.connect(use_national)
        self.national.clicked.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._list("")

    def _list(self, text: str) -> None:
        """Until something is typed, a layer that lacks only its datum is shown the systems that have its numbers."""
        found = systems.search(text)
        if self._declared and not text:
            numbers = operations.numbers(self._declared)
            found = [system for system in found if system.is_old and system.has_origin(numbers)] or found
        self.table.clear()
        self._found = found[:_MOST_ROWS]
        self.table.addTopLevelItems([_row(system) for system in self._found])
        if len(found) == 1:
            self.table.setCurrentItem(self.table.topLevelItem(0))
        self._describe()

    def _system(self) -> systems.System | None:
        rows = self.table.selectedItems()
        return self._found[self.table.indexOfTopLevelItem(rows[0])] if rows else None

    def _chosen(self) -> list[Any]:
        return list(filter(None, map(QgsProject.instance().mapLayer, self.layers.checkedItemsData())))

    def _describe(self, *_: object) -> None:
        system, layers = self._system(), self._chosen()
        self.to_project.setEnabled(system is not None)
        self.to_layers.setEnabled(bool(system and layers))
        lines = [translated("Assigning a system says what the coordinates mean. It changes no file.")]
        if not self._found:
            lines = [translated("Nothing has those words. Try the municipality's name alone.")]
        if system:
            lines = [*_distance(system, layers), system.note, *lines]
        self.note.setText("\n".join(filter(None, lines)))

    def _crs(self) -> Any:
        system = self._system()
        assert system
        return user_systems.keep(system.crs(), f"{system.datum} / {system.title} {system.year}".strip())

    def _assign_to_layers(self) -> None:
        project, crs = QgsProject.instance(), self._crs()
        for layer in self._chosen():
            if project.crs() == layer.crs() or not project.crs().isValid():  # it came from its first layer
                project.setCrs(crs)
            layer.setCrs(crs)
            layer.triggerRepaint()
        project.setDirty()
        self.accept()

    def _assign_to_project(self) -> None:
        QgsProject.instance().setCrs(self._crs())
        self.accept()


def _table() -> Any:
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setAlternatingRowColors(True)
    table.setHeaderLabels(
        [
            translated("System"),
            translated("Datum"),
            "DIVIPOLA",
            translated("Year"),
            translated("False east (m)"),
            translated("False north (m)"),
            translated("Height (m)"),
        ]
    )
    table.header().setStretchLastSection(False)
    table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return table


def _row(system: systems.System) -> Any:
    row = QTreeWidgetItem(
        [", ".join(filter(None, [system.title, system.epsg])), system.datum, system.divipola, system.year]
    )
    row.setToolTip(0, system.name)
    for name, column in _FIGURES.items():
        if name in system.numbers:
            row.setText(column, f"{system.numbers[name]:,.3f}".replace(",", " "))
            row.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return row


def _layer_box(chosen: list[Any]) -> Any:
    box = QgsCheckableComboBox()
    box.setDefaultText(translated("Tick the layers that are in this system"))
    for layer in QgsProject.instance().mapLayers().values():
        if layer.isSpatial():
            box.addItem(layer.name(), layer.id())
            state = Qt.CheckState.Checked if layer in chosen else Qt.CheckState.Unchecked
            box.setItemCheckState(box.count() - 1, state)
    return box


def _distance(system: systems.System, layers: list[Any]) -> list[str]:
    """A town's plane is used near its false origin, so a wrong one is often far."""
    if not layers or "h_0" not in system.numbers or layers[0].extent().isNull():
        return []
    centre = layers[0].extent().center()
    metres = math.hypot(centre.x() - system.numbers["x_0"], centre.y() - system.numbers["y_0"])
    sentence = translated(
        "«{layer}» would be {km:.0f} km from this plane's origin.", layer=layers[0].name(), km=metres / 1000
    )
    return [sentence]
