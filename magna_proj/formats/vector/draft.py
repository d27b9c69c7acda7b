"""A vector file on its way to its name: layers are patched or converted into it, and then all are checked."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Found, Meant, confirm, lost_vertical, rereading
from magna_proj.formats.vector.base import VectorFormat, Writing
from magna_proj.formats.vector.convert import convert
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.moving import Mover, Outcome
from magna_proj.formats.vector.readback import read_back
from magna_proj.formats.vector.sample import Sampler
from magna_proj.messages import Message


@dataclass(frozen=True, kw_only=True)
class Written:
    layer: Layer
    form: VectorFormat
    path: Path
    meant: Meant
    writing: Writing | None
    """None where it was patched."""


def write_layer(
    layer: Layer, form: VectorFormat, path: Path, target: System, mover: Mover | None, *, patched: bool
) -> Written:
    """A table without geometry has no mover, and in a patched file it is there already."""
    sampler, writing = Sampler(with_z=bool(mover and mover.changes_z)), None
    if mover:
        mover = _sampled(mover, sampler)
    if mover and (patched or form.patches_layer(layer)):
        form.patch(layer, path, target, mover)
    elif not patched:
        writing = convert(layer, form, path, target, mover)
    meant = sampler.meant(layer, target if mover else None)
    return Written(layer=layer, form=form, path=path, meant=meant, writing=writing)


def _sampled(mover: Mover, sampler: Sampler) -> Mover:
    def watch(outcome: Outcome) -> None:
        sampler.add(outcome)
        mover.watch(outcome)

    return replace(mover, watch=watch)


def check_layers(written: list[Written]) -> None:
    """Once the file is whole. What its format changed or could not hold is entered in each layer's losses."""
    patched: dict[tuple[VectorFormat, Path], list[Written]] = defaultdict(list)
    for each in _worth_opening(written):
        if each.writing is None:
            patched[each.form, each.path].append(each)
            continue
        with naming_layer(each.layer, among=len(written)), rereading():
            _judge(each, *read_back(each.form, each.path, each.writing, each.meant))
    for (form, path), group in patched.items():
        with rereading():
            readings = list(form.reread(path, [(each.layer, each.meant) for each in group]))
        for each, (meant, found) in zip(group, readings, strict=True):
            with naming_layer(each.layer, among=len(written)):
                _judge(each, meant, found)


def _worth_opening(written: list[Written]) -> list[Written]:
    """A template has hundreds of empty layers, all converted the same way: the first and the last stand for them.

    A table without geometry that was copied with its file is not looked at.
    """
    empty = [each for each in written if each.writing and each.form.opens_slowly and not each.layer.count]
    with_geometry = [each for each in empty if each.layer.geometry_name]
    passed_by = {id(each) for each in empty} - {id(each) for each in with_geometry[:1] + empty[-1:]}
    return [each for each in written if id(each) not in passed_by and (each.writing or each.meant.crs)]


def _judge(written: Written, meant: Meant, found: Found) -> None:
    confirm(meant, found)
    written.layer.losses += lost_vertical(meant, found, written.form.title)


@contextlib.contextmanager
def naming_layer(layer: Layer, *, among: int) -> Iterator[None]:
    try:
        yield
    except MagnaError as error:
        if among > 1:
            error.args = (Message("layer {layer}: {error}", layer=layer.name, error=error),)
        raise
