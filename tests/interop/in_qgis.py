"""Run by the QGIS desktop: it runs the code of a test with these helpers, saves what that has `said`, and quits."""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis import core
from qgis.core import QgsCoordinateReferenceSystem as CRS
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialog, QPushButton, QWidget
from qgis.utils import iface

JOB = Path(os.environ["MAGNA_JOB"])
project, said = core.QgsProject.instance(), {"faults": []}


def settle():
    for _ in range(3):
        QApplication.processEvents()


def install(path):
    pyplugin_installer.instance().installFromZipFile(path)
    settle()


def plugin():
    return qgis.utils.plugins["magna_qgis"]


def add(path):
    layer = project.addMapLayer(core.QgsVectorLayer(path, Path(path).stem))
    settle()
    return layer


def vertices(layer):
    return [[vertex.x(), vertex.y()] for feature in layer.getFeatures() for vertex in feature.geometry().vertices()]


def bare(source, target, points):
    """With no layer, as a script transforms."""
    transform = core.QgsCoordinateTransform(CRS(source), CRS(target), project)
    return [list(transform.transform(*point)) for point in points]


def on_canvas(layer, target=None):
    if target:
        project.setCrs(CRS(target))
    settle()
    place = iface.mapCanvas().mapSettings().layerToMapCoordinates
    return [list(place(layer, core.QgsPointXY(*point))) for point in vertices(layer)]


def saved_as(layer, target, path):
    """Through the dialog."""

    def fill():
        dialog = QApplication.activeModalWidget()
        dialog.activateWindow()
        settle()
        dialog.findChild(qgis.gui.QgsFileWidget, "mFilename").setFilePath(path)
        sip.cast(dialog.findChild(QWidget, "mCrsSelector"), QgsProjectionSelectionWidget).setCrs(CRS(target))
        dialog.accept()

    added = []
    project.layerWasAdded.connect(added.append)
    iface.setActiveLayer(layer)
    QTimer.singleShot(0, fill)
    iface.actionLayerSaveAs().trigger()
    while not added:
        settle()
    return vertices(added[0])


def processed(layer, target, algorithm="native:reprojectlayer", **parameters):
    feedback = core.QgsProcessingFeedback()
    given = {"INPUT": layer, "TARGET_CRS": CRS(target), "OUTPUT": "memory:", **parameters}
    try:
        done = processing.run(algorithm, given, feedback=feedback)
    except core.QgsProcessingException as error:
        return {"error": str(error)}
    return {**done, "OUTPUT": vertices(done["OUTPUT"]), "log": feedback.textLog()}


def in_dialog(path, target, output):
    """Reproject a file that is not loaded, through the dialog of QGIS's own algorithm."""
    given = {"INPUT": path, "TARGET_CRS": CRS(target), "OUTPUT": output}
    window, ended = processing.createAlgorithmDialog("native:reprojectlayer", given), []
    window.algorithmFinished.connect(lambda *_: ended.append(True))
    window.show()
    window.activateWindow()
    while QApplication.activeWindow() is not window:
        settle()
    window.runButton().click()
    while not ended:
        settle()
    window.close()
    return vertices(core.QgsVectorLayer(output))


def notices():
    return [item for item in iface.messageBar().items() if item.title() == "MAGNA-SIRGAS"]


def messages():
    return [item.text() for item in notices()]


def follow(words):
    """Press the button of the message that has these words."""
    next(item for item in notices() if words in item.text()).findChild(QPushButton).click()
    settle()


def dialog():
    return next(
        each for each in iface.mainWindow().findChildren(QDialog) if each.isVisible() and hasattr(each, "table")
    )


def rows():
    table = dialog().table
    return [[table.topLevelItem(row).text(at) for at in range(7)] for row in range(table.topLevelItemCount())]


def assign(layer, words):
    """Through the dialog, the first system that it finds."""
    iface.setActiveLayer(layer)
    plugin().find.trigger()
    dialog().search.setText(words)
    dialog().table.setCurrentItem(dialog().table.topLevelItem(0))
    dialog().to_layers.click()
    settle()


def user_systems():
    return core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList()


def variables():
    settings = core.QgsSettings()
    lines = settings.value("qgis/customEnvVars") or []
    return [settings.value("qgis/customEnvVarsUse", False, bool), [lines] if isinstance(lines, str) else lines]


def picture(widget, name):
    if folder := os.environ.get("MAGNA_PROJ_SCREENSHOTS"):
        iface.mapCanvas().waitWhileRendering()
        settle()
        widget.grab().save(f"{folder}/{name}.png")


def _fault(*error, **_):
    said["faults"].append("".join(traceback.format_exception(*error[:3])))
    print(said["faults"][-1], file=sys.__stderr__, flush=True)  # as QGIS may now wait for ever


def _main():
    if not QThread.currentThread().loopLevel():  # QGIS is still starting, and would not quit
        QTimer.singleShot(50, _main)
        return
    job = json.loads(JOB.read_text(encoding="utf-8"))
    qgis.utils.showException = _fault
    try:
        exec(job["code"], {**globals(), **job["given"]})
    except Exception:
        said["faults"].append(traceback.format_exc())
    JOB.with_suffix(".out").write_text(json.dumps(said), encoding="utf-8")
    while core.QgsApplication.taskManager().countActiveTasks():  # or it would ask before it quits
        settle()
    project.clear()
    iface.actionExit().trigger()


QTimer.singleShot(0, _main)
