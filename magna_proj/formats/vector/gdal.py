"""Reading and writing through pyogrio, with its errors and warnings made ours."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from magna_proj.arrays import Integers
from magna_proj.errors import MagnaError
from magna_proj.formats.process import Settings, admit_every_type, configured, listening
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.messages import Message
from magna_proj.paths import STAND_IN, is_plain, readable, scratch_folder

CRS_AS_WRITTEN: Settings = {"USE_OSR_FIND_MATCHES": False}
"""GDAL would search PROJ's database at every opening, for a CRS that the catalogue recognises anyway."""
_ERRORS = (DataSourceError, DataLayerError, pa.ArrowException, OSError, RuntimeError)


def type_code(name: str) -> int:
    kind = next((code for code, title in KINDS.items() if title == name.removesuffix(" Z")), 0)
    return kind + 1000 if name.endswith(" Z") else kind


class _Source(NamedTuple):
    """A file, and the plain path by which GDAL has it. A layer may be named for either."""

    path: Path
    plain: Path

    def own(self, text: str) -> str:
        """GDAL's words, with the file's own name."""
        if self.plain.stem != STAND_IN:
            return text
        return text.replace(str(self.plain), str(self.path)).replace(STAND_IN, self.path.stem)

    def options(self, given: dict[str, Any]) -> dict[str, Any]:
        may_be_renamed = self.plain.stem == STAND_IN and given.get("layer") == self.path.stem
        if may_be_renamed and STAND_IN in pyogrio.list_layers(self.plain)[:, 0]:
            return given | {"layer": STAND_IN}
        return given


@contextlib.contextmanager
def _listening_to(source: _Source, remarks: list[Message] | None) -> Iterator[None]:
    """GDAL's errors become ours, and its first few warnings are added to ``remarks``."""
    admit_every_type()
    try:
        with listening() as heard:
            yield
    except UnicodeDecodeError as error:
        raise MagnaError(
            "a name in it is not in {encoding}: mend it, or set --encoding", encoding=error.encoding
        ) from error
    except _ERRORS as error:
        if getattr(error, "errno", None):  # the system's own, such as a full disk
            raise
        reason = source.own(str(error)).partition(" It might help")[0].rstrip(";")
        raise MagnaError("GDAL cannot read it: {names}", names=" ".join(reason.split())) from error
    for message in heard:
        remark = Message.of("gdal-says", message=source.own(message))
        if remarks is not None and remark not in remarks and len(remarks) < 5:
            remarks.append(remark)


@contextlib.contextmanager
def _reading(path: Path, remarks: list[Message] | None = None) -> Iterator[_Source]:
    with readable(path) as plain, _listening_to(source := _Source(path, plain), remarks):
        yield source


def layer_names(path: Path) -> list[str]:
    with _reading(path) as source:
        return [source.own(str(name)) for name, _ in pyogrio.list_layers(source.plain)]


def describe(path: Path, remarks: list[Message], **options: Any) -> dict[str, Any]:
    with _reading(path, remarks) as source:
        info = dict(pyogrio.read_info(source.plain, force_feature_count=True, **source.options(options)))
    return info | {"layer_name": source.own(info["layer_name"])}


def batches(path: Path, settings: Settings, remarks: list[Message], **options: Any) -> Iterator[pa.RecordBatch]:
    yield from opened(path, settings, remarks, **options)[2]


def opened(
    path: Path, settings: Settings, remarks: list[Message], **options: Any
) -> tuple[dict[str, Any], pa.Schema, Iterator[pa.RecordBatch]]:
    """From one opening, pyogrio's description, the schema and the batches. It closes when those are read or dropped.

    The schema has the feature ids, the fields, and the geometry if there is one.
    """

    def stream() -> Iterator[Any]:
        with contextlib.ExitStack() as stack:
            source = _Source(path, stack.enter_context(readable(path)))
            with _listening_to(source, remarks), configured(settings):
                arrow = pyogrio.open_arrow(source.plain, return_fids=True, use_pyarrow=True, **source.options(options))
                meta, reader = stack.enter_context(arrow)
            yield meta, reader.schema
            while True:
                with _listening_to(source, remarks), configured(settings):
                    batch = next(reader, None)
                if batch is None:
                    return
                yield batch

    items = stream()
    meta, fields = next(items)
    return meta, fields, items


def columns(path: Path, names: list[str], **options: Any) -> dict[str, Any]:
    """Some attributes of a layer, whole."""
    with _reading(path) as source:
        meta, _, _, values = pyogrio.raw.read(
            source.plain, columns=names, read_geometry=False, **source.options(options)
        )
    return dict(zip(meta["fields"], values, strict=True))


def geometries(path: Path, **options: Any) -> tuple[Integers, pa.Array]:
    """The ids and shapes of the features that ``fids`` or ``bbox`` choose. Arcs come as straight segments."""
    with _reading(path) as source:
        _, ids, shapes, _ = pyogrio.raw.read(source.plain, columns=[], return_fids=True, **source.options(options))
    return ids, pa.array([None] * ids.size if shapes is None else shapes, pa.large_binary())


def straightened(shapes: pa.Array) -> pa.Array:
    """Return WKB with straight segments for its arcs, which pyogrio makes as it reads."""
    with scratch_folder() as folder:
        table, path = pa.record_batch({"geom": shapes}), folder / "arcs.gpkg"
        write(
            path, "GeoPackage", table.schema, [table], geometry_name="geom", geometry_type="Unknown", SPATIAL_INDEX="NO"
        )
        return geometries(path)[1]


def whole(path: Path, settings: Settings, **options: Any) -> tuple[dict[str, Any], pa.Table]:
    """A small layer, or the answer to ``sql``, with pyogrio's description of it."""
    with _reading(path) as source, configured(settings):
        meta, table = pyogrio.read_arrow(source.plain, **source.options(options))
    return meta, table


def write(path: Path, title: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], **options: Any) -> None:
    """GDAL pulls the batches, and turns whatever goes wrong meanwhile into an error of its own."""
    assert is_plain(path), "only a draft is written"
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
        causes.insert(0, cannot_write(path, title, error))
    if causes:
        raise causes[-1] if isinstance(causes[-1], MagnaError | KeyboardInterrupt) else causes[0]


def cannot_write(path: Path, title: str, error: Exception) -> MagnaError:
    reason = " ".join(str(error).replace(str(path), path.suffix).split())[-300:]
    return MagnaError("GDAL cannot write it as {title}: {reason}", title=title, reason=reason)
