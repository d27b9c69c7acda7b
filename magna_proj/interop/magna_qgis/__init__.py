"""The QGIS plug-in. It runs inside QGIS, on Python 3.8 or later, with only ``qgis`` and the standard library.

Its numbers and pipelines are in the files that ``interop/plugin.py`` generates for the zip.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
