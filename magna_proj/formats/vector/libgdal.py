"""The calls of GDAL's C library that pyogrio lacks, made in pyogrio's own copy of that library.

They keep a database open while all its layers are written, and copy domains and relationships.
"""

import contextlib
import ctypes
import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from ctypes import POINTER, c_bool, c_char_p, c_int, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio import _io

from magna_proj.formats.process import gdal_libraries

_Texts = POINTER(c_char_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "CPLErrorReset": (None,),
    "CPLGetLastErrorMsg": (c_char_p,),
    "CPLPopErrorHandler": (None,),
    "CPLPushErrorHandler": (None, c_void_p),
    "CSLDestroy": (None, _Texts),
    "GDALClose": (c_int, c_void_p),
    "GDALCreate": (c_void_p, c_void_p, c_char_p, c_int, c_int, c_int, c_int, _Texts),
    "GDALDatasetAddFieldDomain": (c_bool, c_void_p, c_void_p, c_void_p),
    "GDALDatasetAddRelationship": (c_bool, c_void_p, c_void_p, c_void_p),
    "GDALDatasetCommitTransaction": (c_int, c_void_p),
    "GDALDatasetCreateLayer": (c_void_p, c_void_p, c_char_p, c_void_p, c_int, _Texts),
    "GDALDatasetExecuteSQL": (c_void_p, c_void_p, c_char_p, c_void_p, c_char_p),
    "GDALDatasetGetFieldDomain": (c_void_p, c_void_p, c_char_p),
    "GDALDatasetGetFieldDomainNames": (_Texts, c_void_p, _Texts),
    "GDALDatasetGetRelationship": (c_void_p, c_void_p, c_char_p),
    "GDALDatasetGetRelationshipNames": (_Texts, c_void_p, _Texts),
    "GDALDatasetStartTransaction": (c_int, c_void_p, c_int),
    "GDALGetDriverByName": (c_void_p, c_char_p),
    "GDALOpenEx": (c_void_p, c_char_p, c_int, _Texts, _Texts, _Texts),
    "GDALSetMetadata": (c_int, c_void_p, _Texts, c_char_p),
    "GDALVersionInfo": (c_char_p, c_char_p),
    "OGR_L_CreateFieldFromArrowSchema": (c_bool, c_void_p, c_void_p, _Texts),
    "OGR_L_GetName": (c_char_p, c_void_p),
    "OGR_L_SyncToDisk": (c_int, c_void_p),
    "OGR_L_WriteArrowBatch": (c_bool, c_void_p, c_void_p, c_void_p, _Texts),
    "OSRNewSpatialReference": (c_void_p, c_char_p),
    "OSRRelease": (None, c_void_p),
    "OSRSetAxisMappingStrategy": (None, c_void_p, c_int),
}
_OPEN_VECTOR, _OPEN_UPDATE, _NO_GEOMETRY, _EAST_FIRST = 4, 1, 100, 0
_WKB = {"ARROW:extension:name": "ogc.wkb"}
_pointer_in = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))


class Failure(RuntimeError):
    """With GDAL's own words."""


@cache
def library() -> ctypes.CDLL | None:
    """Return the library that pyogrio has loaded, if it can be found and has every call."""
    for path in gdal_libraries(_io):
        with contextlib.suppress(OSError, AttributeError):
            loaded = ctypes.CDLL(str(path))
            for name, (result, *arguments) in _SIGNATURES.items():
                function = getattr(loaded, name)
                function.restype, function.argtypes = result, arguments
            if loaded.GDALVersionInfo(b"RELEASE_NAME").decode() == pyogrio.__gdal_version_string__:
                return loaded
    return None


def _call(name: str, *arguments: Any) -> Any:
    """Make the call in silence. A text goes as UTF-8, and a dictionary as a list of options."""
    gdal = library()
    assert gdal
    gdal.CPLPushErrorHandler(gdal.CPLQuietErrorHandler)
    gdal.CPLErrorReset()
    try:
        return getattr(gdal, name)(*map(_as_argument, arguments))
    finally:
        gdal.CPLPopErrorHandler()


def _as_argument(value: Any) -> Any:
    if isinstance(value, Mapping):
        return (c_char_p * (len(value) + 1))(*(f"{name}={text}".encode() for name, text in value.items()))
    return value.encode() if isinstance(value, str) else value


def _last_error() -> str:
    gdal = library()
    assert gdal
    return str(gdal.CPLGetLastErrorMsg().decode(errors="replace"))


def _succeeding(name: str, *arguments: Any) -> Any:
    """For a call that gives a handle or true."""
    if result := _call(name, *arguments):
        return result
    raise Failure(_last_error() or name)


def _without_fault(name: str, *arguments: Any) -> None:
    """For a call that gives the code of an error."""
    if _call(name, *arguments):
        raise Failure(_last_error() or name)


class Handle:
    """An open database."""

    def __init__(self, pointer: int) -> None:
        self._pointer = pointer

    def add_layer(
        self, name: str, crs: str | None, kind: int | None, options: Mapping[str, str], metadata: Mapping[str, str]
    ) -> "LayerHandle":
        """``crs`` is WKT, and ``kind`` an ISO code. A table has neither."""
        system = _succeeding("OSRNewSpatialReference", crs) if crs else None
        try:
            if system:
                _call("OSRSetAxisMappingStrategy", system, _EAST_FIRST)
            layer = _succeeding("GDALDatasetCreateLayer", self._pointer, name, system, _own_code(kind), options)
        finally:
            if system:
                _call("OSRRelease", system)
        if metadata:
            _call("GDALSetMetadata", layer, metadata, None)
        return LayerHandle(layer)

    def copy(self, kind: str, source: "Handle", leaving: Collection[str] = ()) -> set[str]:
        """Copy each other ``FieldDomain`` or ``Relationship`` that this database takes, and return their names."""
        listed = _call(f"GDALDatasetGet{kind}Names", source._pointer, None)
        names = list(itertools.takewhile(bool, listed)) if listed else []
        _call("CSLDestroy", listed)
        copied = set()
        for name in (name for name in names if name.decode(errors="replace") not in leaving):
            item = _call(f"GDALDatasetGet{kind}", source._pointer, name)
            if item and _call(f"GDALDatasetAdd{kind}", self._pointer, item, None):
                copied.add(name.decode(errors="replace"))
        return copied

    def update(self, statement: str) -> bool:
        """Run SQL that gives no rows, and tell whether it worked."""
        _call("GDALDatasetExecuteSQL", self._pointer, statement, None, "SQLITE")
        return not _last_error()


def _own_code(kind: int | None) -> int:
    """GDAL has ISO's codes, but for the plain kinds with Z, which have an older flag."""
    if kind is None:
        return _NO_GEOMETRY
    return (kind - 1000) - (1 << 31) if 1000 <= kind <= 1007 else kind


class LayerHandle:
    def __init__(self, pointer: int) -> None:
        self._pointer = pointer
        self.name = str(_call("OGR_L_GetName", pointer).decode())

    def write(
        self, schema: pa.Schema, batches: Iterable[pa.RecordBatch], ids: str | None, geometry: str | None
    ) -> None:
        """Make its fields and add its features. ``ids`` and ``geometry`` name the columns that are no field."""
        for field in schema:
            if field.name not in (ids, geometry):
                capsule = field.__arrow_c_schema__()
                _succeeding(
                    "OGR_L_CreateFieldFromArrowSchema", self._pointer, _pointer_in(capsule, b"arrow_schema"), None
                )
        marked = pa.schema(field.with_metadata(_WKB) if field.name == geometry else field for field in schema)
        options = {name: column for name, column in (("FID", ids), ("GEOMETRY_NAME", geometry)) if column}
        for batch in batches:
            fields, values = pa.record_batch(batch.columns, schema=marked).__arrow_c_array__()
            pointers = _pointer_in(fields, b"arrow_schema"), _pointer_in(values, b"arrow_array")
            _succeeding("OGR_L_WriteArrowBatch", self._pointer, *pointers, options)
        _without_fault("OGR_L_SyncToDisk", self._pointer)


@contextlib.contextmanager
def _closing(pointer: int) -> Iterator[Handle]:
    try:
        yield Handle(pointer)
    except BaseException:
        _call("GDALClose", pointer)
        raise
    _without_fault("GDALClose", pointer)


def opened(path: Path, *, update: bool = False) -> contextlib.AbstractContextManager[Handle]:
    flags = _OPEN_VECTOR | _OPEN_UPDATE if update else _OPEN_VECTOR
    return _closing(_succeeding("GDALOpenEx", str(path), flags, None, None, None))


@contextlib.contextmanager
def created(path: Path, driver: str, options: Mapping[str, str]) -> Iterator[Handle]:
    """All is written in one transaction, where the format has them."""
    pointer = _succeeding("GDALCreate", _succeeding("GDALGetDriverByName", driver), str(path), 0, 0, 0, 0, options)
    with _closing(pointer) as handle:
        in_transaction = _call("GDALDatasetStartTransaction", pointer, 0) == 0
        yield handle
        if in_transaction:
            _without_fault("GDALDatasetCommitTransaction", pointer)
