"""GPX, as GPS receivers keep waypoints, routes and tracks.

It is not left to GDAL, which reads the code 007 as 7 and a missing height as 0, and which pyogrio cannot make write a
field called ``name``.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import shapely

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.archive import GIB
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.moving import Mover, moved_batches
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.sample import vertices_in
from magna_proj.formats.vector.wkb import as_shapes
from magna_proj.messages import Message
from magna_proj.storage import unique

_LAYERS = {
    "waypoints": "wpt",
    "routes": "rte",
    "tracks": "trk",
    "route_points": "rtept",
    "track_points": "trkpt",
    "route_shape_points": "rpt",
}  # the last is Garmin's
# In the order of GPX's schema.
_TRACK_TAGS = ("name", "cmt", "desc", "src", "type")
_WAYPOINT_TAGS = ("time", "name", "cmt", "desc", "src", "sym", "type")
_START = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="magna_proj" xmlns="http://www.topografix.com/GPX/1/1" xmlns:ogr="http://osgeo.org/gdal">
"""
_CONTROLS = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
_NEEDS_POSITIONS = Message("GPX cannot hold a feature without a position: write .kml")


class GPX(VectorFormat):
    title = "GPX"
    wgs84_only = True

    def layer_names(self, path: Path) -> list[str]:
        return list(_elements(path))

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        elements = _elements(path)
        layers = [_layer(name, elements[name]) for name in names]
        if reading.changes_z or not reading.to_patch(self):
            return Dataset(layers)
        return Dataset(
            [_Patch(**layer.heading(), field_names=layer.field_names, path=path, layer=layer) for layer in layers]
        )

    def write(self, draft: Path, writing: Writing) -> Receipt:
        kinds = set(writing.census.kinds)
        if not (kinds <= {1} or kinds <= {2, 5}):
            raise MagnaError("GPX holds a layer of points or one of lines, and no other: write .kml")
        if writing.census.traits["geometry"] < writing.layer.count:
            raise MagnaError(_NEEDS_POSITIONS)
        names, label = _tag_names(writing.layer), writing.layer.label_column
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

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        name = converted.receipt.name
        return _layer(name, _elements(converted.path).get(name, []), _tag_names(converted.writing.layer))


@dataclass(frozen=True, kw_only=True)
class _Patch(Patch):
    path: Path
    layer: Layer

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        """Routes and tracks change with their points."""
        shapes = [shape for batch in moved_batches(self.layer, mover) for shape in batch.geometry.to_pylist()]
        if not draft.exists():
            draft.write_bytes(self.path.read_bytes())
        if self.name in ("routes", "tracks"):
            return Patched()
        if None in shapes:
            raise MagnaError(_NEEDS_POSITIONS)
        points = iter(shapely.get_coordinates(shapely.from_wkb(shapes)).tolist())

        def moved(tag: re.Match[bytes]) -> bytes:
            if tag[1] is None:  # a comment or literal text
                return tag[0]
            lon, lat = next(points)
            others = re.sub(rb"""\s(lat|lon)\s*=\s*("[^"]*"|'[^']*')""", b"", tag[2])
            return b'<%s lat="%.10f" lon="%.10f"%s' % (tag[1], lat, lon, others)

        content = re.sub(rb"<(\w+:)?bounds\s[^>]*?(/>|>\s*</[\w:]+>)", b"", draft.read_bytes())
        tags = rb"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|<((?:\w+:)?%s)(\s[^>]*)" % _LAYERS[self.name].encode()
        draft.write_bytes(re.sub(tags, moved, content))
        if next(points, None):
            raise MagnaError("its text is not in UTF-8 or a code page: write .gpkg")
        return Patched()

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        """By an XML parser, where ``write`` goes by patterns."""
        elements = _elements(draft).get(self.name, [])
        places = meant.places[meant.places < len(elements)]
        shapes = pa.array(shapely.to_wkb([_shape(elements[place]) for place in places.tolist()]), pa.large_binary())
        return meant, Found(crs="EPSG:4326", count=len(elements), vertices=vertices_in(shapes, places))


def _tag_names(layer: Layer) -> list[str]:
    """XML takes the letters of Latin-1 in a name, but not all that Python calls letters, such as º and ²."""
    taken: set[str] = set()
    return [unique(re.sub(r"[^A-Za-z0-9_À-ÖØ-öø-ÿ]|^(?=\d)|^$", "_", name), taken) for name in layer.schema.names]


def _elements(path: Path) -> dict[str, list[Element]]:
    """By layer, for those that it has."""
    if path.stat().st_size > GIB:
        raise MagnaError("a GPX file is read whole, and the limit is 1 GiB")
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise MagnaError("it is not GPX, or it is damaged: {error}", error=error) from error
    by_layer = {name: root.findall(f".//{{*}}{tag}") for name, tag in _LAYERS.items()}
    return {name: elements for name, elements in by_layer.items() if elements}


def _layer(name: str, elements: list[Element], fields: list[str] | None = None) -> Layer:
    rows = [_values(element) for element in elements]
    fields = list(dict.fromkeys(key for row in rows for key in row)) if fields is None else fields
    columns = [pa.array([row.get(field) for row in rows], pa.string()) for field in fields]
    geometry = pa.array(shapely.to_wkb([_shape(element) for element in elements], flavor="iso"), pa.large_binary())
    return Layer(
        name=name,
        format=FORMAT,
        schema=pa.schema([(field, pa.string()) for field in fields]),
        count=len(elements),
        crs="EPSG:4326",
        read=lambda: iter([Batch(np.arange(len(elements)), columns, geometry)]),
        tells_parts=False,
    )


def _values(element: Element) -> dict[str, str]:
    """A tag that repeats has its values joined. An extension's tag never replaces one of GPX's own."""
    texts: dict[str, list[str]] = {}
    own = {_tag(child) for child in element}
    for child in element:
        if _tag(child) in ("rtept", "trkseg", "ele"):
            continue
        if _tag(child) == "link":
            texts.setdefault("link", []).append(child.get("href", ""))
            continue
        for leaf in child.iter():
            if len(leaf) == 0 and _tag(leaf) not in ("rpt", "extensions"):
                name = f"{_tag(leaf)}_2" if leaf is not child and _tag(leaf) in own else _tag(leaf)
                texts.setdefault(name, []).append(leaf.text or "")
    return {name: "; ".join(values) for name, values in texts.items()}


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _position(point: Element) -> list[float]:
    try:
        return [float(point.attrib["lon"]), float(point.attrib["lat"]), float(point.findtext("{*}ele") or "nan")]
    except (KeyError, ValueError) as error:
        raise MagnaError("a point has no readable position or height: {attributes}", attributes=point.attrib) from error


def _shape(element: Element) -> Any:
    if not element.tag.endswith(("rte", "trk")):
        lon, lat, height = _position(element)
        return shapely.Point(lon, lat) if math.isnan(height) else shapely.Point(lon, lat, height)
    segments = element.findall("{*}trkseg") or [element]
    groups = (segment.findall("{*}trkpt") + segment.findall("{*}rtept") for segment in segments)
    lines = [np.array(list(map(_position, group))) for group in groups if group]
    if any(np.isnan(line[:, 2]).any() for line in lines):  # the heights that there are stay with its points
        lines = [line[:, :2] for line in lines]
    lines = [line if len(line) > 1 else line[[0, 0]] for line in lines]
    return shapely.LineString(lines[0]) if len(lines) == 1 else shapely.MultiLineString(lines)


def _feature(shape: Any, fields: dict[str, Any]) -> str:
    if shape is None:
        raise MagnaError(_NEEDS_POSITIONS)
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


FORMAT = GPX()
