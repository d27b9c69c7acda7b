"""Reading and writing through pyogrio, with its errors and warnings made ours."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from magna_proj.errors import MagnaError
from magna_proj.formats.process import Settings, admit_every_type, configured, listening
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.language import tr
from magna_proj.remarks import Remark

_ERRORS = (DataSourceError, DataLayerError, pa.ArrowException, OSError, RuntimeError)


def type_code(name: str) -> int:
    kind = next((code for code, each in KINDS.items() if each == name.removesuffix(" Z")), 0)
    return kind + 1000 if name.endswith(" Z") else kind


@contextlib.contextmanager
def _reading(remarks: list[Remark] | None = None) -> Iterator[None]:
    """GDAL's errors become ours, and its first few warnings are added to ``remarks``."""
    admit_every_type()
    try:
        with listening() as heard:
            yield
    except UnicodeDecodeError as error:
        raise MagnaError(
            tr("a name in it is not in {encoding}: mend it, or set --encoding", encoding=error.encoding)
        ) from error
    except _ERRORS as error:
        if getattr(error, "errno", None):  # the system's own, such as a full disk
            raise
        reason = str(error).partition(" It might help")[0].rstrip(";")
        raise MagnaError(tr("GDAL cannot read it: {names}", names=" ".join(reason.split()))) from error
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
        with listening():  # and no more: what a format changes is found exactly by reading the result back
            pyogrio.write_arrow(pa.RecordBatchReader.from_batches(schema, guarded()), path, **options)
    except (*_ERRORS, ValueError) as error:
        reason = " ".join(str(error).split())[-300:]
        causes.insert(0, MagnaError(tr("GDAL cannot write it as {title}: {reason}", title=title, reason=reason)))
    if causes:
        raise causes[-1] if isinstance(causes[-1], MagnaError | KeyboardInterrupt) else causes[0]
