"""Which of a drawing's entities may be the boundaries of parcels."""

import re
from collections import Counter, defaultdict

import shapely

from magna_proj.errors import MagnaError
from magna_proj.formats.dxf.drawing import by_type_and_layer
from magna_proj.formats.dxf.exploding import Feature
from magna_proj.formats.dxf.shapes import OUTLINES
from magna_proj.messages import Message

_POLYLINES = ("LWPOLYLINE", "POLYLINE", "MPOLYGON")
_FILLED_OR_ROUND = ("HATCH", "SPLINE", "CIRCLE", "ELLIPSE")
"""They are parcels only on a layer that is asked for, and that has no closed polyline."""
_MEASURE = re.compile(r"(?i)^\W*[\d.,]*\d[.,]\d+\W*m?\W*$|\d *(m2|m²|has?)\b|[áa]rea\b|°|^[AENLXY] *[=:]")
"""A text that gives a length, an area, a bearing or a coordinate, and so is no name."""


def parcel_outlines(
    features: list[Feature], everything: list[Feature], *, is_asked: bool
) -> tuple[list[Feature], list[Message]]:
    """Return the closed polylines, and the open ones of their layers, which may be parcels drawn amiss.

    Those inside blocks are symbols, unless there are no others. Each takes the text that stands alone inside it.
    """
    closed = [feature for feature in features if shapely.get_dimensions(feature.shape) == 2]
    polylines = [feature for feature in closed if feature.type in _POLYLINES]
    others = [feature for feature in closed if is_asked and feature.type in _FILLED_OR_ROUND]
    taken = [feature for feature in polylines if not feature.block] or polylines or others
    if not taken:
        raise MagnaError("it has no closed polyline: join each parcel's lines into one, with JOIN or BOUNDARY")
    layers = Counter(feature.layer for feature in taken)
    unclosed = [
        feature
        for feature in features
        if feature.type in _POLYLINES and feature.layer in layers and not (feature.block or feature.shape.area)
    ]
    names = [f"{layer} ({count})" for layer, count in layers.items()]
    remarks = [Message.of("outlines-taken" if len(layers) == 1 else "outlines-of-several", names=names)]
    kept = set(map(id, taken + unclosed))
    others = [feature for feature in features if feature.layer in layers and id(feature) not in kept]
    if passed := [(feature.type, feature.layer) for feature in others if feature.type in (*OUTLINES, "LINE")]:
        remarks.append(Message.of("outlines-passed", names=by_type_and_layer(passed)))
    return _with_texts(taken, everything) + unclosed, remarks


def _with_texts(outlines: list[Feature], everything: list[Feature]) -> list[Feature]:
    texts = [feature for feature in everything if feature.text and feature.shape and not feature.omitted]
    texts = [feature for feature in texts if not _MEASURE.search(feature.text or "")]
    inside = defaultdict(set)
    tree = shapely.STRtree([feature.shape for feature in texts])
    for outline, text in tree.query([feature.shape for feature in outlines], predicate="intersects").T.tolist():
        inside[outline].add(texts[text].text)
    return [
        feature._replace(text=min(inside[at]) if len(inside[at]) == 1 else None) for at, feature in enumerate(outlines)
    ]
