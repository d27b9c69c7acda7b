"""Writing one layer of points as waypoints, or one of lines as tracks."""

import math
import re
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import shapely

from magna_proj.errors import MagnaError
from magna_proj.formats.vector.base import Receipt, Writing
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.wkb import as_shapes
from magna_proj.messages import Message
from magna_proj.storage import unique

# In the order of GPX's schema.
_TRACK_TAGS = ("name", "cmt", "desc", "src", "type")
_WAYPOINT_TAGS = ("time", "name", "cmt", "desc", "src", "sym", "type")
_START = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="magna_proj" xmlns="http://www.topografix.com/GPX/1/1" xmlns:ogr="http://osgeo.org/gdal">
"""
_CONTROLS = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
NEEDS_POSITIONS = Message("GPX cannot hold a feature without a position: write .kml")


def write(draft: Path, writing: Writing) -> Receipt:
    kinds = set(writing.census.kinds)
    if not (kinds <= {1} or kinds <= {2, 5}):
        raise MagnaError("GPX holds a layer of points or one of lines, and no other: write .kml")
    if writing.census.traits["geometry"] < writing.layer.count:
        raise MagnaError(NEEDS_POSITIONS)
    names, label = tag_names(writing.layer), writing.layer.label_column
    with draft.open("w", encoding="utf-8") as file:
        file.write(_START)
        for batch in writing.batches:
            shapes, _ = as_shapes(batch.geometry)
            for shape, *values in zip(shapes, *(column.to_pylist() for column in batch.columns), strict=True):
                fields = dict(zip(names, values, strict=True))
                shown = {} if label is None else {"name": values[label]}  # what a receiver displays
                file.write(_feature(shape, shown | fields))
        file.write("</gpx>\n")
    if kinds <= {1}:
        return Receipt("waypoints")
    return Receipt("tracks", [] if writing.layer.name == "tracks" else [Message.of("lines-as-tracks")])


def tag_names(layer: Layer) -> list[str]:
    """XML takes the letters of Latin-1 in a name, but not all that Python calls letters, such as º and ²."""
    taken: set[str] = set()
    return [unique(re.sub(r"[^A-Za-z0-9_À-ÖØ-öø-ÿ]|^(?=\d)|^$", "_", name), taken) for name in layer.schema.names]


def _feature(shape: Any, fields: dict[str, Any]) -> str:
    if shape is None:
        raise MagnaError(NEEDS_POSITIONS)
    parts = [shapely.get_coordinates(part, include_z=True).tolist() for part in shapely.get_parts(shape)]
    if shape.geom_type == "Point":
        return _point("wpt", parts[0][0], _body(fields, _WAYPOINT_TAGS))
    lines = ("".join(_point("trkpt", position) for position in part) for part in parts)
    segments = "".join(f"<trkseg>\n{points}</trkseg>" for points in lines)
    return f"<trk>{_body(fields, _TRACK_TAGS)}{segments}</trk>\n"


def _body(fields: dict[str, Any], own_tags: tuple[str, ...]) -> str:
    """A field that GPX has no tag for goes among the extensions."""
    texts = {name: escape(_CONTROLS.sub(" ", str(value))) for name, value in fields.items() if value is not None}
    tags = [tag for tag in own_tags if tag in texts]
    if "time" in tags and not re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", texts["time"]):
        tags.remove("time")
    body = "".join(f"<{tag}>{texts.pop(tag)}</{tag}>" for tag in tags)
    extensions = "".join(f"<ogr:{name}>{text}</ogr:{name}>" for name, text in texts.items())
    return f"{body}<extensions>{extensions}</extensions>" if extensions else body


def _point(tag: str, position: list[float], body: str = "") -> str:
    lon, lat, z = position
    height = "" if math.isnan(z) else f"<ele>{z:.4f}</ele>"
    return f'<{tag} lat="{lat:.10f}" lon="{lon:.10f}">{height}{body}</{tag}>\n'
