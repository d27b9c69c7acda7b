"""Esri JSON, as ArcGIS servers and the tool "Features To JSON" give it. It is only read, and whole.

It is not left to GDAL, which takes M for Z, drops a line with a missing measure and rounds long numbers.
"""

import json
import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from shapely.errors import GEOSException

from magna_proj.catalog.gateway import contradictions
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.archive import GIB
from magna_proj.formats.vector.base import Dataset, Reading, VectorFormat
from magna_proj.formats.vector.layer import Batch, Layer, Times
from magna_proj.formats.vector.wkb import iso_dimensions
from magna_proj.messages import Message

_SIGNS = r'"esri(Geometry|FieldType)|"attributes"\s*:\s*\{|"(rings|paths)"\s*:\s*\[\s*\['
_TYPES = {
    "OID": pa.int64(),
    "SmallInteger": pa.int32(),
    "Integer": pa.int32(),
    "BigInteger": pa.int64(),
    "Single": pa.float64(),
    "Double": pa.float64(),
    "Date": pa.timestamp("ms", "UTC"),
}
_DAMAGE = (
    ValueError,
    TypeError,
    AttributeError,
    LookupError,
    OverflowError,
    RecursionError,
    struct.error,
    GEOSException,
)
_FIRST_OF_ESRI = 32768
_NOMINAL_TYPES = {"Point": 1, "Multipoint": 4, "Polyline": 5, "Polygon": 6}


class EsriJSON(VectorFormat):
    title = "Esri JSON"
    writable = False

    def recognises(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = decode(file.read(1 << 22))
        return (
            '"features"' in start and bool(re.search(_SIGNS, start)) and not re.search('"Feature(Collection)?"', start)
        )

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        if path.stat().st_size > GIB:
            raise MagnaError("Esri JSON is read whole, and the limit is 1 GiB")
        content, encoding = path.read_bytes(), reading.options.encoding
        try:
            return Dataset([_layer(path, json.loads(content.decode(encoding) if encoding else decode(content)))])
        except MagnaError:
            raise
        except _DAMAGE as error:
            raise MagnaError("it is damaged, or is not one layer of Esri JSON: {error}", error=error) from error


def _layer(path: Path, whole: dict[str, Any]) -> Layer:
    if whole.get("transform"):
        raise MagnaError(
            "its coordinates are quantized, in steps of a screen: query the server without quantizationParameters"
        )
    features = whole["features"]
    shapes = [feature.get("geometry") for feature in features]
    columns = _columns([feature.get("attributes") or {} for feature in features], whole.get("fields") or [])
    geometry = pa.array([_wkb(shape, whole) if shape else None for shape in shapes], pa.large_binary())
    crs, doubts = _declared_crs([whole, *filter(None, shapes)])
    partial_download = [Message.of("partial-download")] if whole.get("exceededTransferLimit") else []
    batches = [Batch(np.arange(len(features)), list(columns.values()), geometry)] if features else []
    return Layer(
        name=path.stem,
        count=len(features),
        crs=crs,
        geometry_name="geom" if any(shapes) or "geometryType" in whole else None,
        remarks=partial_download + doubts,
        schema=pa.schema([(name, column.type) for name, column in columns.items()]),
        read=lambda: iter(batches),
        nominal_type=_NOMINAL_TYPES.get(whole.get("geometryType", "").removeprefix("esriGeometry"), 0),
        tells_parts=False,
        times=Times.TYPED,
    )


def _columns(rows: list[dict[str, Any]], fields: list[dict[str, Any]]) -> dict[str, pa.Array]:
    """The declared fields come first, and then any others that a feature has."""
    types = {field["name"]: field["type"].removeprefix("esriFieldType") for field in fields}
    names = [name for name, kind in types.items() if kind != "Geometry"] + [name for row in rows for name in row]
    return {name: _column([row.get(name) for row in rows], types.get(name)) for name in dict.fromkeys(names)}


def _declared_crs(owners: list[dict[str, Any]]) -> tuple[str | None, list[Message]]:
    """The layer and each geometry may state it, and each in several ways."""
    references = [owner["spatialReference"] for owner in owners if owner.get("spatialReference")]
    if not references:
        return None, []
    if len(set(map(_crs, references))) > 1:
        raise MagnaError("its features are in several CRS: export them in one")
    first = references[0]
    return _crs(first), contradictions(_crs(first), first.get("wkt"), _crs({"wkid": first.get("wkid")}))


def _crs(reference: dict[str, Any]) -> str | None:
    code = reference.get("latestWkid") or reference.get("wkid")
    if code:
        vertical = int(reference.get("latestVcsWkid") or reference.get("vcsWkid") or 0)
        if int(code) < _FIRST_OF_ESRI:
            return f"EPSG:{code}+{vertical}" if 0 < vertical < _FIRST_OF_ESRI else f"EPSG:{code}"
        return f"ESRI:{code}"
    return reference.get("wkt2") or reference.get("wkt")


def _column(values: list[Any], declared: str | None) -> pa.Array:
    """As decimals or as text where the declared type does not hold every value."""
    has_fractions = any(isinstance(value, float) and not value.is_integer() for value in values)
    kind = _TYPES.get(declared or "")
    try:
        column = pa.array(values, pa.float64() if kind and has_fractions else kind)
        if not (pa.types.is_null(column.type) or pa.types.is_nested(column.type)):
            return column
    except (pa.ArrowException, OverflowError):
        pass
    return pa.array(
        [value if value is None or isinstance(value, str) else json.dumps(value) for value in values], pa.string()
    )


def _wkb(shape: dict[str, Any], whole: dict[str, Any]) -> bytes | None:
    if "curveRings" in shape or "curvePaths" in shape:
        raise MagnaError("it has true curves, which are not read: export it as a geodatabase or as GeoJSON")
    if "x" in shape:
        return _point(shape)
    if not shape.keys() & {"rings", "paths", "points"}:
        raise MagnaError("it has a geometry that is no point, line or polygon")
    parts = list(filter(None, shape.get("rings") or shape.get("paths") or [shape.get("points")]))
    if not parts:
        return None
    has_m = bool(shape.get("hasM", whole.get("hasM")))
    has_z = bool(shape.get("hasZ", whole.get("hasZ", len(parts[0][0]) > (3 if has_m else 2))))
    return _multipart(shape, parts, _Writer(has_z, has_m))


def _point(shape: dict[str, Any]) -> bytes | None:
    if shape["x"] in (None, "NaN"):
        return None
    writer = _Writer(shape.get("z") is not None, shape.get("m") is not None)
    return writer.geometry(1, writer.position([shape[key] for key in "xyzm" if shape.get(key) is not None]))


def _multipart(shape: dict[str, Any], parts: list[Any], writer: "_Writer") -> bytes:
    if "points" in shape:
        return writer.collection(4, [writer.geometry(1, writer.position(point)) for point in parts[0]])
    if "paths" in shape:
        return writer.collection(5, [writer.geometry(2, writer.line(part)) for part in parts])
    polygons = [struct.pack("<I", len(rings)) + b"".join(map(writer.line, rings)) for rings in _polygons(parts)]
    return writer.collection(6, [writer.geometry(3, polygon) for polygon in polygons])


class _Writer:
    def __init__(self, has_z: bool, has_m: bool) -> None:
        self._code = iso_dimensions(has_z=has_z, has_m=has_m)
        self._width = 2 + int(has_z) + int(has_m)

    def position(self, values: list[Any]) -> bytes:
        padded = [*values, None, None][: self._width]
        return struct.pack(f"<{self._width}d", *(math.nan if number is None else float(number) for number in padded))

    def line(self, positions: list[Any]) -> bytes:
        return struct.pack("<I", len(positions)) + b"".join(map(self.position, positions))

    def geometry(self, kind: int, body: bytes) -> bytes:
        return struct.pack("<BI", 1, kind + self._code) + body

    def collection(self, kind: int, parts: list[bytes]) -> bytes:
        """A line or polygon of one part is a single one."""
        if len(parts) == 1 and kind != 4:
            return parts[0]
        return self.geometry(kind, struct.pack("<I", len(parts)) + b"".join(parts))


def _polygons(rings: list[Any]) -> list[list[Any]]:
    """Each outer ring with its holes. A ring inside an odd number of others is a hole, whichever way it turns."""
    if len(rings) == 1:
        return [rings]
    areas = np.array([shapely.Polygon([position[:2] for position in ring]) for ring in rings])
    inner, outer = shapely.STRtree(areas).query(areas)
    around: list[list[int]] = [[] for _ in rings]
    for ring, other in zip(inner.tolist(), outer.tolist(), strict=True):
        if areas[other].area > areas[ring].area and _lies_in(areas[ring], areas[other]):
            around[ring].append(other)
    polygons = {index: [ring] for index, ring in enumerate(rings) if len(around[index]) % 2 == 0}
    for index, ring in enumerate(rings):
        if len(around[index]) % 2:
            polygons.setdefault(max(around[index], key=lambda other: len(around[other])), []).append(ring)
    return list(polygons.values())


def _lies_in(ring: shapely.Polygon, other: shapely.Polygon) -> bool:
    """A hole that touches its outer ring may pass it by a rounding. Esri tells it by its turning the other way."""
    if ring.within(other):
        return True
    turns_back = ring.exterior.is_ccw != other.exterior.is_ccw
    return bool(turns_back and shapely.make_valid(ring).intersection(shapely.make_valid(other)).area > ring.area / 2)


FORMAT = EsriJSON()
