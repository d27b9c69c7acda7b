"""Every call into pyogrio: its errors and warnings, its private tables and GDAL's process-wide settings."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio import _geometry
from pyogrio.errors import DataLayerError, DataSourceError

from magna_proj.errors import MagnaError, MagnaWarning
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.remarks import Remark

_ERRORS = (DataSourceError, DataLayerError, pa.ArrowException, OSError, RuntimeError)
_OLD_Z_FLAG = 1 << 31
Settings = dict[str, str | bool]


def type_name(code: int) -> str:
    """The name by which pyogrio takes an ISO geometry code.

    Its tables lack arcs, surfaces and mixed layers with Z, so it could neither declare nor open them. GDAL
    can, and the tables are plain dictionaries.
    """
    if 1001 <= code <= 1007:
        return f"{KINDS[code - 1000]} Z"
    _geometry.GEOMETRY_TYPE_CODES[f"ISO {code}"] = code
    return f"ISO {code}"


def type_code(name: str) -> int:
    kind = next((code for code, each in KINDS.items() if each == name.removesuffix(" Z")), 0)
    return kind + 1000 if name.endswith(" Z") else kind


def _admit_every_type() -> None:
    surfaces = [kind + 1000 * dimensions for kind in (15, 16, 17) for dimensions in range(4)]
    for code in (_OLD_Z_FLAG, -_OLD_Z_FLAG, 1000, 2000, 3000, *surfaces):
        _geometry.GEOMETRY_TYPES.setdefault(code, "Unknown")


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
        warnings.filterwarnings("always", module=f"pyogrio|{__name__}")
        warnings.showwarning = divert  # type: ignore[assignment]
        yield


_SETTINGS: dict[str, _Shared] = {}
_DIVERTED = _Shared(_diverting)
_THREAD = threading.local()


@contextlib.contextmanager
def _listening() -> Iterator[list[str]]:
    outer, _THREAD.heard = getattr(_THREAD, "heard", None), []
    try:
        with _DIVERTED:
            yield _THREAD.heard
    finally:
        _THREAD.heard = outer


@contextlib.contextmanager
def _reading(remarks: list[Remark] | None = None) -> Iterator[None]:
    """GDAL's errors become ours, and its first few warnings are added to ``remarks``."""
    _admit_every_type()
    try:
        with _listening() as heard:
            yield
    except UnicodeDecodeError as error:
        raise MagnaError(f"a name in it is not in {error.encoding}: mend it, or set --encoding") from error
    except _ERRORS as error:
        if getattr(error, "errno", None):  # the system's own, such as a full disk
            raise
        reason = str(error).partition(" It might help")[0].rstrip(";")
        raise MagnaError(f"GDAL cannot read it: {' '.join(reason.split())}") from error
    for message in heard:
        remark = Remark("gdal-says", message=message)
        if remarks is not None and remark not in remarks and len(remarks) < 5:
            remarks.append(remark)


def layer_names(path: Path) -> list[str]:
    with _reading():
        return [str(name) for name, _ in pyogrio.list_layers(path)]


def describe(path: Path, remarks: list[Remark], **options: Any) -> dict[str, Any]:
    with _reading(remarks):
        return dict(pyogrio.read_info(path, force_feature_count=True, **options))


def schema(path: Path, **options: Any) -> pa.Schema:
    """Of ``batches``: the feature ids, the fields, and the geometry if there is one."""
    with _reading(), pyogrio.open_arrow(path, return_fids=True, use_pyarrow=True, **options) as (_, reader):
        return reader.schema


def batches(path: Path, settings: Settings, remarks: list[Remark], **options: Any) -> Iterator[pa.RecordBatch]:
    with contextlib.ExitStack() as stack:
        with _reading(remarks), configured(settings):
            _, reader = stack.enter_context(pyogrio.open_arrow(path, return_fids=True, use_pyarrow=True, **options))
        while True:
            with _reading(remarks), configured(settings):
                batch = next(reader, None)
            if batch is None:
                return
            yield batch


def columns(path: Path, names: list[str], **options: Any) -> dict[str, Any]:
    """Some attributes of a layer, whole."""
    with _reading():
        meta, _, _, values = pyogrio.raw.read(path, columns=names, read_geometry=False, **options)
    return dict(zip(meta["fields"], values, strict=True))


def write(path: Path, title: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], **options: Any) -> None:
    """GDAL pulls the batches, and turns whatever goes wrong meanwhile into an error of its own."""
    causes: list[BaseException] = []

    def guarded() -> Iterator[pa.RecordBatch]:
        try:
            yield from batches
        except BaseException as cause:
            causes.append(cause)

    try:
        with _listening():  # and no more: what a format changes is found exactly by reading the result back
            pyogrio.write_arrow(pa.RecordBatchReader.from_batches(schema, guarded()), path, **options)
    except (*_ERRORS, ValueError) as error:
        reason = " ".join(str(error).split())[-300:]
        causes.insert(0, MagnaError(f"GDAL cannot write it as {title}: {reason}"))
    if causes:
        raise causes[-1] if isinstance(causes[-1], MagnaError | KeyboardInterrupt) else causes[0]
