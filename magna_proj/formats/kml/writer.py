"""Writing plain layers as KML in flat memory. GDAL builds the whole document in memory first."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from magna_proj.formats.vector.base import Receipt, Writing
from magna_proj.formats.vector.columns import has_long_integers
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.wkb import Census, as_shapes
from magna_proj.messages import Message, counted

START = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n<Document>\n'
END = b"</Document>\n</kml>\n"
_OWN_TAGS = ("name", "description")
_CONTROLS = "[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"


def can_write(writing: Writing) -> bool:
    """Points, lines and polygons, with values that have a plain text."""
    plain = (pa.types.is_primitive, pa.types.is_string, pa.types.is_decimal)
    kinds_are_plain = all(any(test(field.type) for test in plain) for field in writing.layer.schema)
    return kinds_are_plain and all(kind <= 6 for kind in writing.census.kinds)


def document_name(name: str) -> str:
    """Without what XML cannot hold or a reader would trim."""
    return " ".join(re.sub(_CONTROLS, " ", name).split()) or "layer"


def heading(name: str) -> str:
    return f"<Document>\n<name>{escape(name)}</name>\n<Schema id="


def own_tags(layer: Layer) -> dict[str, int]:
    """The fields that become a placemark's own name and description."""
    tags: dict[str, int] = {}
    for index, field in enumerate(layer.schema):
        if field.name.lower() in _OWN_TAGS and pa.types.is_string(field.type):
            tags.setdefault(field.name.lower(), index)
    return tags


def append_layer(path: Path, name: str, writing: Writing) -> Receipt:
    """Write it as a document of its own inside the file's."""
    layer = writing.layer
    if not path.exists():
        path.write_bytes(START.encode() + END)
    tags, schema = own_tags(layer), f"s{path.stat().st_size}"
    fields = {index: field for index, field in enumerate(layer.schema) if index not in tags.values()}
    types = {index: _type(field.type, layer) for index, field in fields.items()}
    declared = "".join(f'<SimpleField name={quoteattr(fields[at].name)} type="{types[at]}"/>\n' for at in fields)
    losses = [_retyped(field) for at, field in fields.items() if types[at] == "string" and field.type != pa.string()]
    dropped: list[int] = []
    with path.open("r+b") as file:
        start = file.seek(max(path.stat().st_size - 200, 0))
        file.truncate(file.seek(start + file.read().rindex(b"</Document>")))
        file.write(f'{heading(name)}"{schema}">\n{declared}</Schema>\n'.encode())
        done = 0
        for batch in writing.batches:
            shapes, unread = as_shapes(batch.geometry)
            dropped += (done + unread).tolist()
            done += len(shapes)
            file.write(_placemarks(batch, shapes, tags, fields, schema).encode())
            losses += _controls(layer, batch)
        file.write(b"</Document>\n" + END)
    return Receipt(name, [*dict.fromkeys(losses), *_lost_shapes(writing.census, len(dropped))], dropped)


def _placemarks(batch: Batch, shapes: Any, tags: dict[str, int], fields: dict[int, pa.Field], schema: str) -> str:
    parts = [_tagged(batch.columns[tags[tag]], f"<{tag}>", f"</{tag}>") for tag in _OWN_TAGS if tag in tags]
    parts.append(f'<ExtendedData><SchemaData schemaUrl="#{schema}">')
    for index, field in fields.items():
        parts.append(_tagged(batch.columns[index], f"<SimpleData name={quoteattr(field.name)}>", "</SimpleData>"))
    parts += ["</SchemaData></ExtendedData>", pa.array(_geometries(shapes), pa.string()), "</Placemark>\n"]
    return "".join(pc.binary_join_element_wise("<Placemark>", *parts, "").to_pylist())


def _type(kind: pa.DataType, layer: Layer) -> str:
    if pa.types.is_boolean(kind):
        return "bool"
    if pa.types.is_floating(kind):
        return "double"
    if pa.types.is_signed_integer(kind) and not (kind == pa.int64() and has_long_integers(layer)):
        return "int"
    return "string"


def _retyped(field: pa.Field) -> Message:
    return Message.of("field-retyped", field=field.name, before=str(field.type).partition("[")[0], now="string")


def _tagged(column: pa.Array, before: str, after: str) -> pa.Array:
    texts = column.cast(pa.string())
    if pa.types.is_string(column.type):
        for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\r", "&#13;")):
            texts = pc.replace_substring(texts, sign, entity)
        texts = pc.replace_substring_regex(texts, _CONTROLS, " ")
    return pc.binary_join_element_wise(before, texts, after, "").fill_null("")


def _controls(layer: Layer, batch: Batch) -> Iterator[Message]:
    for field, column in zip(layer.schema, batch.columns, strict=True):
        if pa.types.is_string(field.type) and pc.any(pc.match_substring_regex(column, _CONTROLS)).as_py():
            yield Message.of("controls-as-spaces", field=field.name)


def _lost_shapes(census: Census, dropped: int) -> list[Message]:
    """A shape is dropped where it is such as a line of one vertex."""
    counts = {"geometry-lost": dropped, "m-lost": census.traits["m"], "empty-lost": census.traits["empty"]}
    return [Message.of(kind, features=counted(count, "feature")) for kind, count in counts.items() if count]


def _geometries(shapes: Any) -> list[str]:
    parts, owners = shapely.get_parts(shapes, return_index=True)
    filled = ~shapely.is_empty(parts)
    parts, owners = parts[filled], owners[filled]
    kinds = shapely.get_type_id(parts)
    rings = iter(_coordinates(shapely.get_rings(parts[kinds == 3])))
    others = iter(_coordinates(parts[kinds != 3]))
    texts = [""] * len(shapes)
    for owner, kind, holes in zip(
        owners.tolist(), kinds.tolist(), shapely.get_num_interior_rings(parts).tolist(), strict=True
    ):
        if kind == 3:
            boundaries = (
                f"<{side}BoundaryIs><LinearRing>{next(rings)}</LinearRing></{side}BoundaryIs>"
                for side in ["outer", *["inner"] * holes]
            )
            texts[owner] += f"<Polygon>{''.join(boundaries)}</Polygon>"
        else:
            tag = "Point" if kind == 0 else "LineString"
            texts[owner] += f"<{tag}>{next(others)}</{tag}>"
    many = (shapely.get_type_id(shapes) > 3).tolist()
    return [
        f"<MultiGeometry>{text}</MultiGeometry>" if is_many and text else text
        for text, is_many in zip(texts, many, strict=True)
    ]


def _coordinates(lines: Any) -> list[str]:
    points = shapely.get_coordinates(lines, include_z=bool(shapely.has_z(lines).any()))
    axes = [pa.array(np.round(values, 12), from_pandas=True).cast(pa.string()) for values in points.T]
    positions = pc.binary_join_element_wise(*axes, ",", null_handling="skip")
    offsets = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(lines))]).astype(np.int32)
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, positions), " ")
    return list(pc.binary_join_element_wise("<coordinates>", joined, "</coordinates>", "").to_pylist())
