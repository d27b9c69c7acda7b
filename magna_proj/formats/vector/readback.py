"""Reading a written layer back, to say exactly what its format changed."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.vector.base import VectorFormat
from magna_proj.formats.vector.layer import Batch, Ids, Layer
from magna_proj.formats.vector.wkb import Census, Geometries
from magna_proj.language import tr
from magna_proj.remarks import Remark, counted


def check_crs(written: Layer, form: VectorFormat, target: System) -> None:
    try:
        found = resolve(written.crs)
    except MagnaError:
        found = None
    if not (found and (form.declares_wgs84(target) or found.same_as(target) or _alike(found, target))):
        raise MagnaError(
            tr("a {form} cannot hold {target} so that it reads back: write .gpkg", form=form.title, target=target.label)
        )


def _alike(found: System, target: System) -> bool:
    if found.plane and target.plane:
        return found.datum == target.datum and found.plane.offset(target.plane) < 1e-3
    return found.kind == target.kind and found.crs.ellipsoid == target.crs.ellipsoid


def compare(source: Layer, written: Layer, form: VectorFormat, census: Census, *, emptied: int) -> None:
    """Enter the differences in the source's losses. ``emptied`` features lost their geometry to no format."""
    if written.count != source.count:
        total = counted(source.count, "feature")
        raise MagnaError(
            tr("only {count:,} of {total} reached the file: is the disk full?", count=written.count, total=total)
        )
    pairs = _match_fields(source, written)
    ids = source.ids() if source.id_name else Ids.POSITIONS
    if form.keeps_all_of(source) and (ids is Ids.POSITIONS or (ids is Ids.ASCENDING and form.holds_ids)):
        return
    changed: Counter[int] = Counter()
    examples: dict[int, Remark] = {}
    after, renumbered, done = Census(), False, 0
    for old, new in _side_by_side(source.read(), written.read()):
        for index, other in pairs.items():
            where = _differences(old.columns[index], new.columns[other])
            changed[index] += where.size
            filled = where[old.columns[index].take(where).is_valid().to_numpy(zero_copy_only=False)]
            where = filled if filled.size else where  # a lost value tells more than a null that became empty
            if where.size and index not in examples:
                before, now = (str(each[where[0]].as_py())[:40] for each in (old.columns[index], new.columns[other]))
                place = Remark(f"{source.noun}-named", name=int(old.ids[where[0]]))
                examples[index] = Remark("value-became", place=place, before=before, now=now)
        positions = np.arange(done, done + old.ids.size) + 1
        renumbered |= not np.array_equal(old.ids, new.ids if written.id_name else positions)
        done += old.ids.size
        if new.geometry is not None:
            after.add(Geometries(new.geometry))
    for index, example in examples.items():
        name = source.schema[index].name
        source.losses.append(Remark("values-changed", field=name, count=changed[index], example=example))
    if renumbered and ids is not Ids.POSITIONS:
        source.losses.append(Remark("ids-lost", name=source.id_name))
    source.losses += _lost_traits(census, after, emptied)


def _lost_traits(before: Census, after: Census, emptied: int) -> Iterator[Remark]:
    for trait, count in before.traits.items():
        lost = count - after.traits[trait] - emptied
        if lost > 0:
            yield Remark(f"{trait}-lost", features=counted(lost, "feature"))
    if 0 < before.traits["z"] < after.traits["z"]:
        yield Remark("z-added", count=after.traits["z"] - before.traits["z"])


def _match_fields(source: Layer, written: Layer) -> dict[int, int]:
    """Where each field went: by name, or by position where the format renames."""
    names = [name.lower() for name in written.schema.names]
    in_step = len(source.schema) == len(written.schema)
    pairs = {}
    for index, field in enumerate(source.schema):
        if field.name in written.schema.names:
            pairs[index] = written.schema.names.index(field.name)
        elif in_step or field.name.lower() in names:
            pairs[index] = index if in_step else names.index(field.name.lower())
            source.losses.append(Remark("field-renamed", field=field.name, name=written.schema[pairs[index]].name))
        else:
            source.losses.append(Remark("field-lost", field=field.name))
            continue
        before, now = _type_of(field), _type_of(written.schema[pairs[index]])
        if before != now and written.count:
            source.losses.append(Remark("field-retyped", field=field.name, before=before, now=now))
    return pairs


def _type_of(field: pa.Field) -> str:
    if pa.types.is_timestamp(field.type) or (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime":
        return tr("date and time")
    if isinstance(field.type, pa.BaseExtensionType):
        return str(field.type.extension_name.removeprefix("arrow."))
    return str(field.type).partition("[")[0].partition("<")[0].removeprefix("large_").replace("date32", "date")


def _side_by_side(left: Iterator[Batch], right: Iterator[Batch]) -> Iterator[tuple[Batch, Batch]]:
    old, new = next(left, None), next(right, None)
    while old is not None and new is not None:
        size = min(old.ids.size, new.ids.size)
        yield _part(old, slice(size)), _part(new, slice(size))
        old = _part(old, slice(size, None)) if old.ids.size > size else next(left, None)
        new = _part(new, slice(size, None)) if new.ids.size > size else next(right, None)


def _part(batch: Batch, rows: slice) -> Batch:
    geometry = None if batch.geometry is None else batch.geometry[rows]
    return Batch(batch.ids[rows], [column[rows] for column in batch.columns], geometry)


def _differences(old: pa.Array, new: pa.Array) -> np.ndarray:
    if pa.types.is_string(old.type) and pa.types.is_string(new.type) and not old.equals(new):  # a time's .000
        old, new = (pc.replace_substring_regex(each, r"(:\d\d)\.000(Z|[-+][\d:]+)?$", r"\1\2") for each in (old, new))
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
