"""Making the libraries of this process forget the operations that they chose before PROJ's databases changed."""

import contextlib
import ctypes
import gc
import os
import sys
import uuid
from collections.abc import Iterator
from ctypes import POINTER, c_char_p, c_void_p
from types import ModuleType

import pyproj

from magna_proj.catalog.gateway import readable_crs
from magna_proj.formats.process import gdal_libraries
from magna_proj.messages import Message

# By module, a function that keeps transformers.
_KEPT = {
    "geopandas.array": "TransformerFromCRS",
    "cartopy.crs": "_get_transformer_from_crs",
    "cartopy.trace": "_interpolator",
}
# By library, a compiled module. Each may have a GDAL of its own, and that a PROJ.
_WITH_GDAL = {"rasterio": "rasterio._base", "Fiona": "fiona._env", "pyogrio": "pyogrio._io", "GDAL": "osgeo._osr"}
_MORE_THAN_GDAL_KEEPS = 160  # it keeps the last 64 to 74 transformations, and has no safe call that drops them
_ANY_CRS = 'GEOGCS["{name}",DATUM["d",SPHEROID["s",6378137,298]],PRIMEM["p",0],UNIT["degree",0.0174532925199433]]'


def renew(databases: list[str]) -> list[Message]:
    """Return a warning for whatever may go on with its old choice."""
    pyproj.datadir.set_data_dir(pyproj.datadir.get_data_dir())  # reopens the database
    stale = [
        name for name, function in _KEPT.items() if name in sys.modules and not _cleared(sys.modules[name], function)
    ]
    stale += [
        name
        for name, module in _WITH_GDAL.items()
        if module in sys.modules and not _renewed(sys.modules[module], databases)
    ]
    warnings = [Message.of("library-stale", names=[name.partition(".")[0] for name in stale])] if stale else []
    if count := sum(1 for _ in _old_transformers()):
        warnings.append(Message.of("transformers-stale", count=count))
    return warnings


def _cleared(module: ModuleType, function: str) -> bool:
    """A version that lacks the function may keep them in another."""
    clear = getattr(getattr(module, function, None), "cache_clear", None)
    if clear:
        clear()
    return bool(clear)


def _renewed(module: ModuleType, databases: list[str]) -> bool:
    for path in gdal_libraries(module):
        with contextlib.suppress(OSError, AttributeError):
            _renew_gdal(ctypes.CDLL(str(path)), databases)
            return True
    return False


def _renew_gdal(gdal: ctypes.CDLL, databases: list[str]) -> None:
    """Each of its threads opens the databases anew, and transformations that do nothing push the kept ones out."""
    gdal.OSRSetPROJAuxDbPaths.argtypes = [POINTER(c_char_p)]
    gdal.OSRNewSpatialReference.restype = gdal.OCTNewCoordinateTransformation.restype = c_void_p
    gdal.OCTNewCoordinateTransformation.argtypes = [c_void_p, c_void_p]
    gdal.OCTDestroyCoordinateTransformation.argtypes = gdal.OSRRelease.argtypes = [c_void_p]
    gdal.OSRSetPROJAuxDbPaths((c_char_p * (len(databases) + 1))(*map(os.fsencode, databases)))
    for _ in range(_MORE_THAN_GDAL_KEEPS):
        system = gdal.OSRNewSpatialReference(_ANY_CRS.format(name=uuid.uuid4()).encode())
        gdal.OCTDestroyCoordinateTransformation(gdal.OCTNewCoordinateTransformation(system, system))
        gdal.OSRRelease(system)


def _old_transformers() -> Iterator[pyproj.Transformer]:
    """Yield those of pyproj's that someone still holds, and that change from or to Datum Bogotá."""
    gc.collect()
    for held in gc.get_objects():
        if type(held) is pyproj.Transformer:
            maker = vars(held).get("_transformer_maker")
            texts = (getattr(maker, side, b"").decode() for side in ("crs_from", "crs_to"))
            systems = [readable_crs(text) for text in texts if text]
            if sum(bool(system and system.datum and system.datum.name == "bogota") for system in systems) == 1:
                yield held
