"""A drawing as layers of points, lines and polygons, with what a drafter sees of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.dxf.contours import closed_contours
from magna_proj.formats.dxf.document import Loaded
from magna_proj.formats.dxf.drawing import by_type_and_layer
from magna_proj.formats.dxf.exploding import Exploder, Feature, Omitted
from magna_proj.formats.dxf.outlines import parcel_outlines
from magna_proj.formats.dxf.patch import off_map_radius
from magna_proj.formats.dxf.shapes import OUTLINES
from magna_proj.formats.prj import prj_beside
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.messages import Message, joined, listing
from magna_proj.storage import unique

_KINDS = ("points", "lines", "polygons")
_FIELDS = ("layer", "type", "text", "block", "handle")
_MOST_FIELDS = 240  # a shapefile holds 255
_BATCH = 8192


class _Asked(NamedTuple):
    """``--layer`` takes a kind, a CAD layer, or ``layer:kind``."""

    kinds: set[str]
    layers: set[str]

    @classmethod
    def by(cls, wanted: str | None, own: Iterable[str] = ()) -> "_Asked":
        """``own`` are the layers in use. ``POINTS`` is one if it is among them, and ``points:`` always."""
        words = [] if wanted is None else wanted.split(":")
        kinds = [word for word in words if word.casefold() in _KINDS]
        is_alone = len(words) == len(kinds) == 1 and words[0] not in _KINDS
        if words[1:] == [""] or (is_alone and words[0].casefold() in map(str.casefold, own)):
            kinds = []
        for kind in kinds[-1:]:
            words.remove(kind)
        return cls({kind.casefold() for kind in kinds[-1:]}, {word.casefold() for word in words if word})

    def has_layer_of(self, feature: Feature) -> bool:
        """A frozen layer gives the whole of its blocks, which no other name would."""
        return self.layers <= {feature.layer.casefold(), (feature.frozen_with or feature.layer).casefold()}


def dataset(drawing: Loaded, path: Path, reading: Reading) -> Dataset:
    """Return one layer, or one of each kind. An inspection has the hidden layers, which DXF to DXF moves."""
    in_use = (
        entity.dxf.layer for block in drawing.document.blocks for entity in block if entity.dxf.is_supported("layer")
    )
    asked = _Asked.by(reading.options.layer, in_use)
    metres = reading.source.metres_per_unit if reading.source else 1
    shown = None if reading.to_inspect else asked.layers
    everything = _on_the_map(Exploder(drawing.document, shown, metres).features(), reading.source)
    features = list(filter(asked.has_layer_of, everything))
    if not features and reading.options.layer == path.stem:  # the name that the whole drawing goes by
        asked, features = _Asked.by(None), everything
    seen, losses = _seen(features, is_empty=not everything)
    seen, notes = _with_closed_lines(seen, asked)
    if reading.for_outlines:
        seen, notes = parcel_outlines(seen, everything, is_asked=bool(asked.layers))
        return Dataset([_layer(path.stem, path, seen, [*drawing.warnings, *notes])])
    by_kind = bool(asked.kinds or (reading.written and reading.written.one_kind))
    if not (groups := _grouped(seen, asked, None if by_kind else path.stem)):
        raise _nothing_in(reading.options.layer, everything)
    remarks = [*drawing.warnings, Message.of("drawing-flattened"), *notes]
    if reading.to_inspect:
        remarks.append(Message.of("layer-choices", names=_choices(everything)))
    return Dataset([_layer(name, path, group, remarks) for name, group in groups.items()], losses)


def _seen(features: list[Feature], *, is_empty: bool) -> tuple[list[Feature], list[Message]]:
    """Return those that are not left out, and what tells of the others."""
    losses = list(_omissions(features))
    seen = [feature for feature in features if not feature.omitted]
    if not seen and (losses or is_empty):
        raise NothingToRead(joined("; ", losses) if losses else Message("its model space is empty"))
    return seen, losses


def _choices(everything: list[Feature]) -> list[str]:
    own = sorted({feature.layer for feature in everything if feature.shape})
    return [*_KINDS, *(f"{name}:" if name in _KINDS else name for name in own)]


def _nothing_in(layer: str | None, everything: list[Feature]) -> MagnaError:
    names = listing(_choices(everything), most=40)
    return MagnaError("it has nothing in {layer!r}; it has {names}", layer=layer, names=names)


def _counted(features: Iterable[Feature]) -> list[Message]:
    return by_type_and_layer(
        (f"INSERT {feature.block}" if feature.type == "INSERT" else feature.type, feature.frozen_with or feature.layer)
        for feature in features
    )


def _omissions(features: list[Feature]) -> Iterator[Message]:
    for reason in Omitted:
        if names := _counted(feature for feature in features if feature.omitted is reason):
            yield Message.of(reason.value, names=names)


def _on_the_map(features: list[Feature], source: System | None) -> list[Feature]:
    """With no CRS to go by, a title block is what lies within 10 km of 0, 0 while the rest is beyond 50."""
    places = np.array([place for place, feature in enumerate(features) if not feature.omitted], int)
    bounds = np.abs(shapely.bounds([features[place].shape for place in places])).reshape(-1, 4)
    away = np.hypot(bounds[:, ::2].max(axis=1), bounds[:, 1::2].max(axis=1))
    radius = off_map_radius(source)
    if source is None and not ((away > 1e4) & (away < 5e4)).any():
        radius = 1e4
    # A map whose layers are all hidden is still the map, and its title block is still none of it.
    hidden = [feature.shape for feature in features if feature.omitted is Omitted.LAYER_HIDDEN and feature.shape]
    has_map = (away >= radius).any() or (hidden and np.abs(shapely.total_bounds(hidden)).max() >= radius)
    off = set(places[away < radius].tolist()) if has_map else set()
    return [
        feature._replace(omitted=Omitted.OFF_MAP) if place in off else feature for place, feature in enumerate(features)
    ]


def _with_closed_lines(features: list[Feature], asked: _Asked) -> tuple[list[Feature], list[Message]]:
    """A closed line is a polygon unless it is a contour. For ``layer:kind`` it is whichever was asked for."""
    notes = []
    if asked.layers and asked.kinds == {"lines"}:
        lines = [
            place
            for place, feature in enumerate(features)
            if feature.type in OUTLINES and feature.shape.geom_type == "Polygon"
        ]
    elif asked.layers and asked.kinds:
        lines = []
    elif lines := closed_contours(features):
        notes.append(Message.of("contours-closed", names=_counted(features[place] for place in lines)))
    features = list(features)
    for place in lines:
        features[place] = features[place]._replace(shape=shapely.LineString(features[place].shape.exterior.coords))
    return features, notes


def _grouped(features: list[Feature], asked: _Asked, whole: str | None) -> dict[str, list[Feature]]:
    """``whole`` is the name of the one layer for all kinds, or None for a layer of each."""
    names = [":".join([*asked.layers, whole or kind]) for kind in _KINDS]
    groups: dict[str, list[Feature]] = {name: [] for name in names}
    all_dimensions = shapely.get_dimensions([feature.shape for feature in features]).tolist()
    for feature, dimensions in zip(features, all_dimensions, strict=True):
        if asked.kinds <= {_KINDS[dimensions]}:
            groups[names[dimensions]].append(feature)
    return {name: group for name, group in groups.items() if group}


def _layer(name: str, path: Path, features: list[Feature], remarks: list[Message]) -> Layer:
    uses = Counter(field for feature in features for field in feature.fields)
    kept = {field for field, _ in uses.most_common(_MOST_FIELDS)}
    extra, taken = [field for field in uses if field in kept], set(_FIELDS)
    losses = []
    if lost := [field for field in uses if field not in kept]:
        losses.append(Message.of("attributes-many", count=_MOST_FIELDS, names=lost))

    def read() -> Iterator[Batch]:
        for start in range(0, len(features), _BATCH):
            part = features[start : start + _BATCH]
            columns = [[getattr(feature, field) for feature in part] for field in _FIELDS]
            columns += [[feature.fields.get(field) for feature in part] for field in extra]
            shapes = pa.array(shapely.to_wkb([feature.shape for feature in part], flavor="iso"), pa.large_binary())
            texts = [pa.array(column, pa.string()) for column in columns]
            chorded = [at for at, feature in enumerate(part) if feature.is_curved]
            yield Batch(np.arange(len(part)) + start, texts, shapes, chorded)

    return Layer(
        name=name,
        count=len(features),
        crs=prj_beside(path),
        remarks=[*remarks, *losses],
        schema=pa.schema(dict.fromkeys([*_FIELDS, *(unique(field, taken) for field in extra)], pa.string())),
        read=read,
        tells_parts=False,
    )
