"""A vector file on its way to its name: layers are patched or converted into it, and then all are checked."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, MissingCRS, NothingToRead, UsageError
from magna_proj.formats.check import Found, Meant, NotAsMeant, confirm, lost_vertical, rereading
from magna_proj.formats.vector.base import Converted, VectorFormat
from magna_proj.formats.vector.convert import convert
from magna_proj.formats.vector.layer import Heading, Layer
from magna_proj.formats.vector.moving import Mover, Outcome, check_count
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.readback import read_back
from magna_proj.formats.vector.sample import Sampler
from magna_proj.messages import Message


@dataclass(frozen=True, kw_only=True)
class Written:
    layer: Layer | Patch
    form: VectorFormat
    path: Path
    count: int
    meant: Meant
    how: Converted | Patched

    @property
    def remarks(self) -> list[Message]:
        """What reading and writing it have shown."""
        return [*self.layer.remarks, *(self.how.receipt if isinstance(self.how, Converted) else self.how).remarks]

    @property
    def copied_fields(self) -> list[str]:
        """Those that the format does not compute anew."""
        writing = self.how.writing if isinstance(self.how, Converted) else None
        renewed = self.form.renewed(writing.layer, writing.geometry_type) if writing else {}
        return [name for name in self.layer.field_names if name not in renewed]


def write_layer(layer: Layer | Patch, form: VectorFormat, path: Path, target: System, mover: Mover | None) -> Written:
    """A table without geometry has no mover, and in a patched file it is there already."""
    sampler = Sampler(with_z=bool(mover and mover.changes_z))
    mover = mover and _sampled(mover, sampler)
    how: Converted | Patched
    if isinstance(layer, Layer):
        layer = layer.checked(layer)
        how = convert(layer, form, path, target, mover)
    else:
        how = layer.write(path, target, mover) if mover else Patched()
    count = how.features if isinstance(how, Patched) and how.features is not None else layer.count
    if mover:
        check_count(count, sampler.features)
    meant = sampler.meant(count, target if mover else None, layer.noun)
    return Written(layer=layer, form=form, path=path, count=count, meant=meant, how=how)


def _sampled(mover: Mover, sampler: Sampler) -> Mover:
    def watch(outcome: Outcome) -> None:
        sampler.add(outcome)
        mover.watch(outcome)

    return replace(mover, watch=watch)


def check_layers(written: list[Written]) -> list[list[Message]]:
    """Check the file once it is whole. Return for each layer what its format changed or could not hold."""
    losses: list[list[Message]] = [[] for _ in written]
    try:
        for number, meant, found in itertools.chain(_read_back(written), _reread(written)):
            with naming_layer(written[number].layer, among=len(written)):
                confirm(meant, found)
            losses[number] = [*found.losses, *lost_vertical(meant, found, written[number].form.title)]
    except NotAsMeant:
        if isinstance(written[0].layer, Patch):
            written[0].layer.check_input()
        raise
    return losses


def _read_back(written: list[Written]) -> Iterator[tuple[int, Meant, Found]]:
    """A template has hundreds of empty layers, all converted the same way: the first and the last stand for them."""
    empty = [number for number, one in enumerate(written) if one.form.opens_slowly and not one.count]
    with_geometry = [number for number in empty if written[number].layer.geometry_name]
    passed_by = set(empty) - {*with_geometry[:1], *empty[-1:]}
    for number, one in enumerate(written):
        if isinstance(one.how, Converted) and number not in passed_by:
            with naming_layer(one.layer, among=len(written)), rereading():
                meant, found = read_back(one.form, one.how, one.meant)
            yield number, meant, found


def _reread(written: list[Written]) -> Iterator[tuple[int, Meant, Found]]:
    """A table without geometry that was copied with its file is not looked at."""
    by_file: dict[Path, list[tuple[int, Patch, Patched]]] = defaultdict(list)
    for number, one in enumerate(written):
        if isinstance(one.layer, Patch) and isinstance(one.how, Patched) and one.meant.crs:
            by_file[one.path].append((number, one.layer, one.how))
    for path, group in by_file.items():
        patched = [(patch, how.meant or written[number].meant) for number, patch, how in group]
        with rereading():
            readings = list(patched[0][0].reread_all(path, patched))
        for (number, _, how), (meant, found) in zip(group, readings, strict=True):
            yield number, meant, replace(found, rounding=how.rounding)


@contextlib.contextmanager
def naming_layer(layer: Heading, *, among: int) -> Iterator[None]:
    try:
        yield
    except MagnaError as error:
        if among == 1:
            raise
        kind = type(error) if isinstance(error, UsageError | MissingCRS | NothingToRead) else MagnaError
        raise kind(Message("layer {layer}: {error}", layer=layer.name, error=error)) from error
