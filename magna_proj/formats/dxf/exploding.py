"""A drawing's model space as features: blocks are exploded, and each part is told seen or unseen."""

import enum
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import ezdxf
import numpy as np
import shapely
from ezdxf.entities import Dimension
from ezdxf.xclip import XClip
from shapely.errors import GEOSException

from magna_proj.errors import MagnaError
from magna_proj.formats.dxf.drawing import FAULTS, readable
from magna_proj.formats.dxf.entities import SYMBOL
from magna_proj.formats.dxf.fields import fields_of
from magna_proj.formats.dxf.shapes import is_curved, placed, shape_of
from magna_proj.formats.dxf.texts import text_of

_FAULTS = (*FAULTS, AttributeError, TypeError, ezdxf.DXFError, GEOSException)
"""ezdxf raises whatever a missing or absurd value leads to."""
_COMPOSED = ("MULTILEADER", "MLEADER", "MLINE", "ACAD_TABLE")
_SAGITTA = 0.001  # metres
_DEEPEST = 32


class Omitted(enum.Enum):
    """Why a feature is left out. Each value is the kind of the message that tells it."""

    UNREAD = "entities-unread"
    INVISIBLE = "entities-hidden"
    LAYER_HIDDEN = "layers-hidden"
    FAR_INSERTION = "insertions-far"
    OFF_MAP = "entities-off-map"


class Feature(NamedTuple):
    layer: str
    type: str
    text: str | None
    block: str | None
    handle: str
    shape: Any
    fields: Mapping[str, str]
    omitted: Omitted | None
    frozen_with: str | None
    """The frozen layer of a block that holds it."""
    is_curved: bool = False


class _Within(NamedTuple):
    """What an entity has from the blocks that hold it."""

    handle: str
    block: str | None = None
    layer: str = "0"
    """Which a block's parts on layer 0 take."""
    fields: Mapping[str, str] = MappingProxyType({})
    omitted: Omitted | None = None
    frozen_with: str | None = None
    matrix: Any = None
    scale: float = 1
    depth: int = 0


class Exploder:
    """The layers in ``shown``, or all for None, count as on and thawed. ``metres`` are those of the drawing's unit."""

    def __init__(self, document: Any, shown: set[str] | None, metres: float) -> None:
        layers = {readable(layer.dxf.name).casefold(): layer for layer in document.layers}
        self._frozen = {name for name, layer in layers.items() if layer.is_frozen()}
        off = {name for name, layer in layers.items() if layer.is_off()}
        self._hidden = set() if shown is None else (self._frozen | off | {"defpoints"}) - shown
        self._model, self._metres = document.modelspace(), metres

    def features(self) -> list[Feature]:
        return [feature for entity in self._model for feature in self._features(entity, _Within(entity.dxf.handle))]

    def _features(self, entity: Any, within: _Within) -> list[Feature]:
        kind, layer = entity.dxftype(), _layer_of(entity)
        layer = within.layer if layer == "0" else layer
        block = readable(entity.dxf.get("name", "")) if kind == "INSERT" else within.block
        if within.depth > _DEEPEST:
            raise MagnaError("it is damaged: the block {block} holds itself", block=block)
        omitted = within.omitted or (Omitted.INVISIBLE if _is_invisible(entity) else None)
        if not omitted and layer.casefold() in self._hidden:
            omitted = Omitted.LAYER_HIDDEN
        bare = Feature(layer, kind, None, block, within.handle, None, {}, omitted, within.frozen_with)
        try:
            features = self._read(entity, bare, within)
        except MagnaError:
            raise
        except _FAULTS:
            features = []
        return features or [bare._replace(omitted=omitted or Omitted.UNREAD)]

    def _read(self, entity: Any, bare: Feature, within: _Within) -> list[Feature]:
        fields = {**within.fields, **fields_of(entity, _attributes(entity))}
        if bare.type in _COMPOSED or isinstance(entity, Dimension):
            inner = self._inside(bare._replace(fields=fields), within)
            return [feature for part in entity.virtual_entities() for feature in self._features(part, inner)]
        if not (shape := shape_of(entity, bare.type, _SAGITTA / self._metres / within.scale)):
            return []
        shape, text = shape if within.matrix is None else placed(shape, within.matrix), text_of(entity)
        own = bare._replace(text=text and readable(text), shape=shape, fields=fields, is_curved=is_curved(entity))
        if bare.type != "INSERT":
            return [own]
        if entity.block() is None or entity.block().block_record.is_xref:
            return [own, bare._replace(omitted=bare.omitted or Omitted.UNREAD)]
        parts = list(self._of_block(entity, self._inside(own, within)))
        return [own._replace(omitted=own.omitted or self._of_insertion(own, parts)), *parts]

    def _inside(self, whole: Feature, within: _Within) -> _Within:
        """A frozen layer hides the whole of a block. One that is off hides only the parts that take it."""
        is_frozen = whole.layer.casefold() in self._frozen
        is_only_off = whole.type == "INSERT" and whole.omitted is Omitted.LAYER_HIDDEN and not is_frozen
        return within._replace(
            block=whole.block,
            layer=whole.layer,
            fields=whole.fields,
            omitted=within.omitted if is_only_off else whole.omitted,
            frozen_with=within.frozen_with or (whole.layer if is_frozen else None),
            depth=within.depth + 1,
        )

    def _of_block(self, insert: Any, within: _Within) -> Iterator[Feature]:
        drawn = [entity for entity in insert.block() if entity.dxftype() != "ATTDEF" or entity.is_const]
        clip = _clip(insert, within.matrix)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = copy.matrix44() if within.matrix is None else copy.matrix44() * within.matrix
            inner = within._replace(matrix=matrix, scale=max(matrix.ux.magnitude, matrix.uy.magnitude) or 1)
            for entity in drawn:
                features = self._features(entity, inner)
                yield from features if clip is None else _clipped(features, clip)
            for attribute in copy.attribs:
                yield from self._features(attribute, within)

    def _of_insertion(self, own: Feature, parts: list[Feature]) -> Omitted | None:
        """The insertion point stands for a block only where the block is drawn."""
        shapes = [part.shape for part in parts if part.shape]
        if not shapes:
            return None
        west, south, east, north = shapely.total_bounds(shapes)
        ((x, y),) = shapely.get_coordinates(own.shape)
        if max(west - x, x - east, south - y, y - north) * self._metres > SYMBOL:
            return Omitted.FAR_INSERTION
        if not own.fields and all(part.omitted is Omitted.INVISIBLE for part in parts):
            return Omitted.INVISIBLE
        return None


def _layer_of(entity: Any) -> str:
    if entity.dxf.hasattr("layer"):
        return readable(entity.dxf.layer)
    tags = (tag for part in getattr(getattr(entity, "xtags", None), "subclasses", ()) for tag in part)
    return readable(next((tag.value for tag in tags if tag.code == 8), "0"))


def _is_invisible(entity: Any) -> bool:
    """The states of a dynamic block that are not shown have this flag too."""
    if entity.dxf.hasattr("invisible") and entity.dxf.invisible:
        return True
    is_attribute = entity.dxftype() == "ATTRIB" or (entity.dxftype() == "ATTDEF" and entity.is_const)
    return bool(is_attribute and entity.is_invisible)


def _attributes(entity: Any) -> list[Any]:
    """A constant one is kept in the block."""
    if entity.dxftype() != "INSERT":
        return []
    constant = [part for part in entity.block() or () if part.dxftype() == "ATTDEF" and part.is_const]
    own = {attribute.dxf.tag for attribute in entity.attribs}
    return [*entity.attribs, *(part for part in constant if part.dxf.tag not in own)]


def _clip(insert: Any, matrix: Any) -> Any:
    """Return the window that XCLIP has set on a block, if any."""
    clip = XClip(insert) if insert.has_extension_dict else None
    if not (clip and clip.has_clipping_path and clip.is_clipping_enabled) or clip.is_inverted_clip:
        return None
    window = shapely.Polygon(np.array([tuple(point)[:2] for point in clip.get_wcs_clipping_path().vertices]))
    return shapely.make_valid(window if matrix is None else placed(window, matrix))


def _clipped(features: list[Feature], window: Any) -> Iterator[Feature]:
    """What crosses the window's edge is kept whole, as a cut parcel would be no parcel."""
    for feature in features:
        is_outside = not feature.omitted and not window.intersects(feature.shape)
        yield feature._replace(omitted=Omitted.INVISIBLE) if is_outside else feature
