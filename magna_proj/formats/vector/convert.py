"""Writing a layer in another format, through Arrow batches."""

from pathlib import Path

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.vector.base import Converted, VectorFormat, Writing
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.moving import Mover, moved_batches, take_census
from magna_proj.formats.vector.spool import Spool
from magna_proj.formats.vector.wkb import KINDS, Census, iso_dimensions
from magna_proj.messages import Message

# Each multi-part type, and the kinds that a layer of it can hold.
_FAMILIES = {4: {1, 4}, 5: {2, 5, 8, 9, 11}, 6: {3, 6, 10, 12, 15, 16, 17}}


def convert(layer: Layer, form: VectorFormat, draft: Path, target: System, mover: Mover | None) -> Converted:
    """A table without geometry has no mover."""
    if layer.declared_type is not None and form.keeps_declared_type(layer):
        census, code, multi = Census(), layer.declared_type, False
    else:
        census = take_census(layer)
        code, multi = _geometry_type(layer, census, form)
    batches = moved_batches(layer, mover, multi=multi) if mover else layer.read()
    spool = Spool(draft.parent.parent, with_geometry=False)  # so that comparing values need not read the input again
    writing = Writing(
        layer=layer, batches=spool.keeping(batches), values=spool.read, target=target, geometry_type=code, census=census
    )
    receipt = form.write(draft, writing)
    remarks = list(receipt.remarks)
    if form.many_layers and receipt.name != layer.name:
        remarks.append(Message.of("layer-renamed", name=receipt.name))
    if multi:
        remarks.append(Message.of("made-multi"))
    return Converted(draft, writing, receipt._replace(remarks=remarks))


def _geometry_type(layer: Layer, census: Census, form: VectorFormat) -> tuple[int, bool]:
    """Return the ISO code to declare, and whether single geometries become multi-parts to match it."""
    kinds = set(census.kinds)
    if not kinds:
        return layer.nominal_type or (1 if form.one_kind else 0), False
    dimensions = iso_dimensions(has_z=census.traits["z"] > 0, has_m=census.traits["m"] > 0)
    family = _family(census, form)
    if family and len(kinds) > 1 and (form.one_kind or not layer.tells_parts):
        return family + dimensions, True
    if family and form.one_kind and not kinds <= {1, 2, 3}:
        return family + dimensions, False
    if len(kinds) == 1:
        return kinds.pop() + dimensions, False
    return form.mixed_type(kinds, dimensions), False


def _family(census: Census, form: VectorFormat) -> int | None:
    """Return the multi-part type that holds all the kinds."""
    family = next((multi for multi, members in _FAMILIES.items() if census.kinds.keys() <= members), None)
    if form.one_kind and family is None:
        raise MagnaError(
            "a {form} layer holds only points, lines or polygons, and this has {kinds}: write .gpkg",
            form=form.title,
            kinds=", ".join(f"{count:,} {KINDS[kind]}" for kind, count in census.kinds.items()),
        )
    return family
