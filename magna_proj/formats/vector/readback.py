"""Reading a written layer back, to say exactly what its format changed."""

import itertools
import operator
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Declared, Found, Meant, Vertices
from magna_proj.formats.vector.base import Converted, VectorFormat
from magna_proj.formats.vector.layer import Batch, Ids, Layer
from magna_proj.formats.vector.sample import sampled_vertices
from magna_proj.formats.vector.wkb import Census, Geometries
from magna_proj.messages import Message, counted

_SHOWN = 40  # characters


def read_back(form: VectorFormat, converted: Converted, meant: Meant) -> tuple[Meant, Found]:
    """Return what the check looks for, and what is found."""
    writing, written = converted.writing, form.reopen(converted, meant)
    if isinstance(written, Found):
        return meant.only(~np.isin(meant.places, converted.receipt.dropped)), written
    values, shapes = _Values(writing.layer, written, form.renewed(writing.layer, writing.geometry_type)), _Shapes()
    counts_shapes = not form.keeps_shapes_of(writing)
    vertices, count, surplus = [], 0, 0
    for old, new in _side_by_side(writing.values(), written.read()):
        if old is None:
            surplus += new.ids.size
            continue
        values.add(old, new, count)
        if new.geometry is not None:
            vertices.append(sampled_vertices(new.geometry, count, meant))
        if new.geometry is not None and counts_shapes:
            shapes.add(new, count)
        count += old.ids.size
    losses = list(values.losses())
    if counts_shapes:
        if meant.vertices.feature.size and len(shapes.without) == count:
            raise MagnaError("a {form} holds none of its geometries: write .gpkg", form=form.title)
        losses += shapes.losses(writing.census, emptied=meant.emptied)
    meant = meant.only(~np.isin(meant.places, [*shapes.without, *converted.receipt.dropped]))
    return meant, Found(
        crs=written.crs if written.geometry_name else Declared.NO_CRS,
        count=count + surplus,
        vertices=Vertices.joined(vertices),
        rounding=form.rounding(meant),
        unindexed=form.unindexed(converted, meant),
        losses=losses,
    )


class _Values:
    """Compares the fields and the ids."""

    def __init__(self, source: Layer, written: Layer, renewed: Collection[str]) -> None:
        self._source, self._written, self._pairs = source, written, _match_fields(source.schema, written.schema)
        self._compared = {
            index: other for index, other in self._pairs.items() if source.schema[index].name not in renewed
        }
        self._changed: Counter[int] = Counter()
        self._examples: dict[int, Message] = {}
        self._ids_differ = False

    def add(self, old: Batch, new: Batch, first: int) -> None:
        ids = new.ids if self._written.keys else np.arange(old.ids.size) + first + 1
        self._ids_differ |= not np.array_equal(old.ids, ids)
        for index, other in self._compared.items():
            before, now = old.columns[index], new.columns[other]
            where = _differences(before, now)
            self._changed[index] += where.size
            if where.size and index not in self._examples:
                # A lost value tells more than a null that became empty.
                row = where[before.take(where).is_valid().to_numpy(zero_copy_only=False).argmax()]
                place = Message.of(f"{self._source.noun}-named", name=int(old.ids[row]))
                was, became = _where_they_part(_shown(before[row]), _shown(now[row]))
                self._examples[index] = Message.of("value-became", place=place, before=was, now=became)

    def losses(self) -> Iterator[Message]:
        schema, keys = self._source.schema, self._source.keys
        for index, field in enumerate(schema):
            if index not in self._pairs:
                yield Message.of("field-lost", field=field.name)
                continue
            new = self._written.schema[self._pairs[index]]
            if new.name != field.name:
                yield Message.of("field-renamed", field=field.name, name=new.name)
            if _type_of(field) != _type_of(new) and self._written.count:
                yield Message.of("field-retyped", field=field.name, before=_type_of(field), now=_type_of(new))
        for index, example in self._examples.items():
            yield Message.of("values-changed", field=schema[index].name, count=self._changed[index], example=example)
        if self._ids_differ and keys and keys.order() is not Ids.POSITIONS:
            yield Message.of("ids-lost", name=keys.name)


def _where_they_part(before: str, now: str) -> tuple[str, str]:
    """Of long texts, show the stretch in which they start to differ."""
    alike = sum(itertools.takewhile(bool, map(operator.eq, before, now)))
    start = alike - _SHOWN // 2 if alike >= _SHOWN else 0
    return "…" * bool(start) + before[start : start + _SHOWN], "…" * bool(start) + now[start : start + _SHOWN]


def _shown(value: pa.Scalar) -> str:
    try:
        return str(value.as_py())
    except (ValueError, OverflowError):  # a time that Python's calendar does not hold
        return str(value.value)


class _Shapes:
    def __init__(self) -> None:
        self._census = Census()
        self.without: list[int] = []
        """The places of those that have no geometry. Where the format dropped it, that is told as a loss."""

    def add(self, new: Batch, first: int) -> None:
        self._census.add(Geometries(new.geometry))
        self.without += (first + np.flatnonzero(new.geometry.is_null())).tolist()

    def losses(self, before: Census, *, emptied: int) -> Iterator[Message]:
        """``emptied`` features lost their geometry to no format."""
        after = self._census
        for trait, count in before.traits.items():
            lost = count - after.traits[trait] - emptied
            if lost > 0:
                yield Message.of(f"{trait}-lost", features=counted(lost, "feature"))
        if 0 < before.traits["z"] < after.traits["z"]:
            yield Message.of("z-added", count=after.traits["z"] - before.traits["z"])


def _match_fields(source: pa.Schema, written: pa.Schema) -> dict[int, int]:
    """Return where each field went: by name, or by position where the format renames."""
    lowered = [name.lower() for name in written.names]
    pairs = {}
    for index, name in enumerate(source.names):
        if name in written.names:
            pairs[index] = written.names.index(name)
        elif len(source) == len(written):
            pairs[index] = index
        elif name.lower() in lowered:
            pairs[index] = lowered.index(name.lower())
    return pairs


def _type_of(field: pa.Field) -> str:
    if pa.types.is_timestamp(field.type) or (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime":
        return Message("date and time")
    if isinstance(field.type, pa.BaseExtensionType):
        return str(field.type.extension_name.removeprefix("arrow."))
    return str(field.type).partition("[")[0].partition("<")[0].removeprefix("large_").replace("date32", "date")


def _side_by_side(left: Iterator[Batch], right: Iterator[Batch]) -> Iterator[tuple[Batch | None, Batch]]:
    """Go through all the rows of ``right``, with the same rows of ``left`` while that has any."""
    old, new = next(left, None), next(right, None)
    while old is not None and new is not None:
        size = min(old.ids.size, new.ids.size)
        yield _part(old, slice(size)), _part(new, slice(size))
        old = _part(old, slice(size, None)) if old.ids.size > size else next(left, None)
        new = _part(new, slice(size, None)) if new.ids.size > size else next(right, None)
    while new is not None:
        yield None, new
        new = next(right, None)


def _part(batch: Batch, rows: slice) -> Batch:
    geometry = None if batch.geometry is None else batch.geometry[rows]
    return Batch(batch.ids[rows], [column[rows] for column in batch.columns], geometry)


def _differences(old: pa.Array, new: pa.Array) -> np.ndarray:
    if pa.types.is_string(old.type) and pa.types.is_string(new.type) and not old.equals(new):  # a time's .000
        old, new = (
            pc.replace_substring_regex(column, r"(:\d\d)\.000(Z|[-+][\d:]+)?$", r"\1\2") for column in (old, new)
        )
    if old.equals(new):
        return np.empty(0, np.int64)
    try:
        old = old.cast(pa.timestamp("ms")) if pa.types.is_date(old.type) else old
        same = pc.equal(old, new.cast(old.type)).fill_null(False)
        same = pc.or_(same, pc.and_(old.is_null(nan_is_null=True), new.is_null(nan_is_null=True)))
        return np.flatnonzero(~same.to_numpy(zero_copy_only=False))
    except pa.ArrowException:
        pairs = zip(old.to_pylist(), new.to_pylist(), strict=True)
        return np.flatnonzero([a != b and str(a) != str(b) for a, b in pairs])
