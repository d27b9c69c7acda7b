"""Writing a layer in another format, through Arrow batches."""

from pathlib import Path

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.vector.base import VectorFormat, Writing
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.moving import Mover, moved_batches, take_census
from magna_proj.formats.vector.spool import Spool
from magna_proj.formats.vector.wkb import KINDS, Census
from magna_proj.messages import Message

# Each multi-part type, and the kinds that a layer of it can hold.
_FAMILIES = {4: {1, 4}, 5: {2, 5, 8, 9, 11}, 6: {3, 6, 10, 12, 15, 16, 17}}


def convert(layer: Layer, form: VectorFormat, draft: Path, target: System, mover: Mover | None) -> Writing:
    """Returns how it was written. A table without geometry has no mover."""
    layer.check()
    if layer.declared_type is not None and form.keeps_declared_type(layer):
        census, code, multi = Census(), layer.declared_type, False
    else:
        census = take_census(layer)
        code, multi = _geometry_type(layer, census, form)
    batches = moved_batches(layer, mover, multi=multi) if mover else layer.read()
    spool = Spool(draft.parent.parent)
    writing = Writing(
        layer=layer, batches=spool.keeping(batches), values=spool.read, target=target, geometry_type=code, census=census
    )
    form.write(draft, writing)
    if multi:
        layer.notes.append(Message.of("made-multi"))
    return writing


def _geometry_type(layer: Layer, census: Census, form: VectorFormat) -> tuple[int, bool]:
    """The ISO code to declare, and whether single geometries become multi-parts to match it."""
    kinds = set(census.kinds)
    if not kinds:
        return layer.nominal_type or (1 if form.one_kind else 0), False
    family = next((multi for multi, members in _FAMILIES.items() if kinds <= members), None)
    dimensions = (1000 if census.traits["z"] else 0) + (2000 if census.traits["m"] else 0)

    if form.one_kind and family is None:
        held = ", ".join(f"{count:,} {KINDS[kind]}" for kind, count in census.kinds.items())
        raise MagnaError(
            "a {form} layer holds only points, lines or polygons, and this has {held}: write .gpkg",
            form=form.title,
            held=held,
        )
    if family and len(kinds) > 1 and (form.one_kind or not layer.tells_parts):
        return family + dimensions, True
    if form.one_kind and family and not kinds <= {1, 2, 3}:
        return family + dimensions, False
    if len(kinds) == 1:
        return kinds.pop() + dimensions, False
    return form.mixed_type(kinds, dimensions), False
