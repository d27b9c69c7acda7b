"""The planes that the plug-in adds to QGIS's user-defined CRS.

QGIS tells those apart by their number alone, and gives a free number out again. So a number that the project has is
neither freed nor taken, or one plane would be transformed as another.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject, QgsSettings

from .settings import listed

_ADDED = "magna/userSystems"


def _in_use() -> list[Any]:
    project = QgsProject.instance()
    return [each.crs() for each in (project, *project.mapLayers().values())]


def numbers_in_use() -> set[int]:
    return {crs.srsid() for crs in _in_use()}


def shared_codes() -> set[str]:
    """Return those that stand for two CRS of the project, as when the list was changed by hand or in another window."""
    own = [crs for crs in _in_use() if crs.authid().startswith("USER:")]
    last = {crs.authid(): crs for crs in own}
    return {crs.authid() for crs in own if crs != last[crs.authid()]}


def keep(crs: Any, name: str) -> Any:
    """Return the CRS as one of the user's own, so that QGIS's lists have it."""
    if crs.authid():
        return crs
    registry, in_use, passed_by = QgsApplication.coordinateReferenceSystemRegistry(), numbers_in_use(), []
    while (number := registry.addUserCrs(crs, name)) in in_use:
        passed_by.append(number)
    for other in passed_by:
        registry.removeUserCrs(other)
    if number < 0:
        return crs
    QgsSettings().setValue(_ADDED, [*listed(_ADDED), f"{number} {name}"])
    return QgsCoordinateReferenceSystem.fromSrsId(number)


def forget(but: set[int]) -> None:
    """A saved project loses nothing, since it stores the whole definition."""
    registry, added = QgsApplication.coordinateReferenceSystemRegistry(), listed(_ADDED)
    ours = {system.id: entry for system in registry.userCrsList() if (entry := f"{system.id} {system.name}") in added}
    for number in ours.keys() - but:
        registry.removeUserCrs(number)
    QgsSettings().remove(_ADDED)
    if kept := [entry for number, entry in ours.items() if number in but]:
        QgsSettings().setValue(_ADDED, kept)
