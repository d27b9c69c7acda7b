"""All that reaches into the whole process: pyogrio's private tables, GDAL's settings and Python's warnings.

Each change is shared between threads, so that two jobs at once do not undo each other's.
"""

import contextlib
import gc
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from magna_proj.errors import MagnaWarning, require

_OLD_Z_FLAG = 1 << 31
Settings = dict[str, str | bool]


def type_name(code: int, name: str) -> str:
    """The name by which pyogrio takes an ISO geometry code, whose flat kind is called ``name``.

    Its tables lack arcs, surfaces and mixed layers with Z, so it could neither declare nor open them. GDAL
    can, and the tables are plain dictionaries.
    """
    from pyogrio import _geometry

    if 1001 <= code <= 1007:
        return f"{name} Z"
    _geometry.GEOMETRY_TYPE_CODES[f"ISO {code}"] = code
    return f"ISO {code}"


def admit_every_type() -> None:
    from pyogrio import _geometry

    surfaces = [kind + 1000 * dimensions for kind in (15, 16, 17) for dimensions in range(4)]
    for code in (_OLD_Z_FLAG, -_OLD_Z_FLAG, 1000, 2000, 3000, *surfaces):
        _geometry.GEOMETRY_TYPES.setdefault(code, "Unknown")


def gdal_libraries(extension: ModuleType) -> Iterator[Path]:
    """Yield the files that may lead to the GDAL which a compiled module has loaded.

    On Linux and macOS the module leads to the libraries that it links. Windows needs the DLL: a wheel's, or conda's.
    """
    file = Path(str(extension.__file__))
    yield file
    yield from file.parent.with_name(f"{file.parent.name}.libs").glob("gdal*.dll")
    yield from Path(sys.prefix, "Library", "bin").glob("gdal*.dll")


class _Shared:
    """A change to the whole process, made when the first thread needs it and undone when the last is done."""

    def __init__(self, change: Callable[[], contextlib.AbstractContextManager[None]]) -> None:
        self._change, self._undo = change, contextlib.ExitStack()
        self._users, self._lock = 0, threading.Lock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


@contextlib.contextmanager
def _setting(name: str, value: str | bool) -> Iterator[None]:
    import pyogrio

    before = pyogrio.get_gdal_config_option(name)
    pyogrio.set_gdal_config_options({name: value})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({name: before})


@contextlib.contextmanager
def configured(settings: Settings) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for name, value in settings.items():
            stack.enter_context(_SETTINGS.setdefault(name, _Shared(partial(_setting, name, value))))
        yield


@contextlib.contextmanager
def _diverting() -> Iterator[None]:
    """pyogrio turns GDAL's warnings into Python's. Those of a thread that is listening go to its list."""
    show = warnings.showwarning

    def divert(message: Warning | str, category: type[Warning], *place: Any) -> None:
        heard = getattr(_THREAD, "heard", None)
        if heard is None or issubclass(category, MagnaWarning):
            show(message, category, *place)
        elif category is RuntimeWarning:
            heard.append(str(message))

    with warnings.catch_warnings():
        warnings.filterwarnings("always", module="pyogrio|rasterio|magna_proj.formats")
        warnings.showwarning = divert  # type: ignore[assignment]
        yield


@contextlib.contextmanager
def _collector_off() -> Iterator[None]:
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def without_collecting() -> _Shared:
    """Python's collector would go over a document's millions of objects again and again, and free none."""
    return _COLLECTOR_OFF


_COLLECTOR_OFF = _Shared(_collector_off)
_SETTINGS: dict[str, _Shared] = {}
_DIVERTED = _Shared(_diverting)
_THREAD = threading.local()


@contextlib.contextmanager
def listening() -> Iterator[list[str]]:
    outer, _THREAD.heard = getattr(_THREAD, "heard", None), []
    try:
        with _DIVERTED:
            yield _THREAD.heard
    finally:
        _THREAD.heard = outer


@contextlib.contextmanager
def raster_environment(**settings: Any) -> Iterator[Any]:
    """Gives rasterio, with its own PROJ database whatever ``PROJ_DATA`` another program has left set."""
    rasterio = require("rasterio", "raster")
    own = Path(str(rasterio.__file__)).with_name("proj_data")
    with listening(), rasterio.Env(**settings):
        if own.is_dir():
            rasterio._env.set_proj_data_search_path(str(own))
        yield rasterio
