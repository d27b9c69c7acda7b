"""The one writer of KML, in flat memory. Each layer is a document of its own inside the file's."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from magna_proj.formats.kml import tuples
from magna_proj.formats.kml.placemarks import OWN
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Receipt, Writing
from magna_proj.formats.vector.columns import has_long_integers
from magna_proj.formats.vector.layer import Batch, Layer, label_column
from magna_proj.formats.vector.wkb import Census, as_shapes
from magna_proj.formats.xml_stream import CONTROLS
from magna_proj.messages import Message, counted
from magna_proj.storage import unique

START = b'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n<Document>\n'
END = b"</Document>\n</kml>\n"
_OWN_TAGS = {"name": f"{OWN}Name", "description": f"{OWN}description"}
_TAGS = {"timestamp": "when"}
_PLAIN = (pa.types.is_primitive, pa.types.is_string, pa.types.is_large_string, pa.types.is_decimal)


def tidy_name(name: str) -> str:
    """Without what XML cannot hold or a reader would trim."""
    return " ".join(re.sub(CONTROLS, " ", name).split()) or "layer"


def keys(layer: Layer) -> list[str]:
    """Return each field's key as the reader has it. One called name or description is that tag, and the rest data."""
    tags, taken = dict(_OWN_TAGS), set[str]()
    return [
        tags.pop(field.name.lower())
        if field.name.lower() in tags and pa.types.is_string(field.type)
        else unique(tidy_name(field.name), taken)
        for field in layer.schema
    ]


def _places(layer: Layer) -> tuple[dict[str, int], dict[int, str]]:
    """Return the field of each tag, and the name of each field that is data."""
    own = keys(layer)
    data = {index: key for index, key in enumerate(own) if key not in _OWN_TAGS.values()}
    tags = {tag: own.index(key) for tag, key in _OWN_TAGS.items() if key in own}
    shown = label_column(layer.text_fields, then=("text",))
    if "name" not in tags and shown is not None and shown in data:  # it is shown on the map, and stays a field too
        tags = {"name": shown} | tags
    return tags, data


def write_layer(file: IO[bytes], name: str, schema_id: str, writing: Writing, *, is_from_kml: bool) -> Receipt:
    layer = writing.layer
    tags, data = _places(layer)
    is_long = has_long_integers(layer)
    types = {index: _type(layer.schema[index].type, is_long=is_long) for index in data}
    declared = "".join(f'<SimpleField name={quoteattr(data[at])} type="{types[at]}"/>\n' for at in data)
    file.write(f'<Document>\n<name>{escape(name)}</name>\n<Schema id="{schema_id}">\n{declared}</Schema>\n'.encode())
    losses = [
        _retyped(layer.schema[at]) for at in data if types[at] == "string" and layer.schema[at].type != pa.string()
    ]
    has_curves, done, dropped = any(kind > 7 for kind in writing.census.kinds), 0, []
    for batch in writing.batches:
        shapes, _ = as_shapes(gdal.straightened(batch.geometry) if has_curves else batch.geometry)
        dropped += (done + np.flatnonzero(shapely.is_missing(shapes) & np.array(batch.geometry.is_valid()))).tolist()
        done += len(shapes)
        own = dict(zip(layer.field_names, batch.columns, strict=True)) if is_from_kml else {}
        file.write(_placemarks(batch, shapes, tags, data, schema_id, own))
        losses += _controls(layer, batch)
    file.write(b"</Document>\n")
    return Receipt(name, [*dict.fromkeys(losses), *_lost_shapes(writing.census, len(dropped))], dropped)


def _placemarks(
    batch: Batch, shapes: Any, tags: dict[str, int], data: dict[int, str], schema_id: str, own: dict[str, pa.Array]
) -> pa.Buffer:
    """``own`` are the fields of a layer that came from KML. Its tags become tags again, and stay data."""

    def wrapped(before: str, after: str, *names: str) -> pa.Array:
        inside = [
            _tagged(own[name], f"<{_TAGS.get(name, name)}>", f"</{_TAGS.get(name, name)}>")
            for name in names
            if name in own
        ]
        text = _glued(pa.repeat("", len(shapes)), *inside)
        return pc.if_else(pc.equal(text, ""), "", _glued(before, text, after))

    parts = [_tagged(batch.columns[index], f"<{tag}>", f"</{tag}>") for tag, index in tags.items()]
    manners = pa.repeat("", len(shapes))
    if own:
        parts.insert(int("name" in tags), wrapped("", "", "visibility"))
        parts += (
            wrapped("<TimeStamp>", "</TimeStamp>", "timestamp"),
            wrapped("<TimeSpan>", "</TimeSpan>", "begin", "end"),
        )
        manners = wrapped("", "", "extrude", "tessellate", "altitudeMode")
    parts.append(f'<ExtendedData><SchemaData schemaUrl="#{schema_id}">')
    for index, name in data.items():
        parts.append(_tagged(batch.columns[index], f"<SimpleData name={quoteattr(name)}>", "</SimpleData>"))
    parts += ["</SchemaData></ExtendedData>", _geometries(shapes, manners), "</Placemark>\n"]
    return tuples.gathered(_glued("<Placemark>", *parts), np.array([len(shapes)]))[0].as_buffer()


def _glued(*texts: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*texts, "")


def _type(kind: pa.DataType, *, is_long: bool) -> str:
    if pa.types.is_boolean(kind):
        return "bool"
    if pa.types.is_floating(kind):
        return "double"
    if pa.types.is_signed_integer(kind) and not (kind == pa.int64() and is_long):
        return "int"
    return "string"


def _retyped(field: pa.Field) -> Message:
    return Message.of("field-retyped", field=field.name, before=str(field.type).partition("[")[0], now="string")


def _as_text(column: pa.Array) -> pa.Array:
    """A boolean is 1 or 0, bytes are in hexadecimal, and a list is JSON."""
    column = column.storage if isinstance(column, pa.ExtensionArray) else column
    if any(test(column.type) for test in _PLAIN):
        return (column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column).cast(pa.string())
    return pa.array([None if value is None else _spelled(value) for value in column.to_pylist()], pa.string())


def _spelled(value: object) -> str:
    if isinstance(value, bytes):
        return value.hex()
    return json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else str(value)


def _tagged(column: pa.Array, before: str, after: str) -> pa.Array:
    texts = _as_text(column)
    if not pa.types.is_primitive(column.type):
        for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\r", "&#13;")):
            texts = pc.replace_substring(texts, sign, entity)
        texts = pc.replace_substring_regex(texts, CONTROLS, " ")
    return _glued(before, texts, after).fill_null("")


def _controls(layer: Layer, batch: Batch) -> Iterator[Message]:
    for field, column in zip(layer.schema, batch.columns, strict=True):
        if pa.types.is_string(field.type) and pc.any(pc.match_substring_regex(column, CONTROLS)).as_py():
            yield Message.of("controls-as-spaces", field=field.name)


def _lost_shapes(census: Census, dropped: int) -> list[Message]:
    """A shape is dropped where it is such as a line of one vertex."""
    counts = {
        "geometry-lost": dropped,
        "arcs-lost": census.traits["arcs"],
        "m-lost": census.traits["m"],
        "empty-lost": census.traits["empty"],
    }
    return [Message.of(kind, features=counted(count, "feature")) for kind, count in counts.items() if count]


def _geometries(shapes: Any, manners: pa.Array) -> pa.Array:
    """``manners`` are the tags that say how each is drawn."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) > 3).any():  # a collection may hold others
        parts, outer = shapely.get_parts(parts, return_index=True)
        owners = owners[outer]
    filled = ~shapely.is_empty(parts)
    parts, owners = parts[filled], owners[filled]
    kinds = shapely.get_type_id(parts)
    is_polygon = kinds == 3
    inside = pa.concat_arrays([_coordinates(parts[~is_polygon]), _boundaries(parts[is_polygon])])
    inside = inside.take(np.argsort(np.argsort(is_polygon, kind="stable")))
    tags = pa.array(["Point>", "LineString>", "LineString>", "Polygon>"]).take(kinds)
    sizes = np.bincount(owners, minlength=len(shapes))
    texts = tuples.gathered(_glued("<", tags, manners.take(owners), inside, "</", tags), sizes)
    is_many = (shapely.get_type_id(shapes) > 3) & (sizes > 0)
    return pc.if_else(is_many, _glued("<MultiGeometry>", texts, "</MultiGeometry>"), texts) if is_many.any() else texts


def _boundaries(polygons: Any) -> pa.Array:
    rings, owners = shapely.get_rings(polygons, return_index=True)
    sides = pc.if_else(np.diff(owners, prepend=-1) > 0, "outerBoundaryIs>", "innerBoundaryIs>")
    texts = _glued("<", sides, "<LinearRing>", _coordinates(rings), "</LinearRing></", sides)
    return tuples.gathered(texts, np.bincount(owners))


def _coordinates(lines: Any) -> pa.Array:
    points = shapely.get_coordinates(lines, include_z=bool(shapely.has_z(lines).any()))
    joined = tuples.joined([tuples.as_texts(values) for values in points.T], shapely.get_num_coordinates(lines))
    return _glued("<coordinates>", joined, "</coordinates>")
