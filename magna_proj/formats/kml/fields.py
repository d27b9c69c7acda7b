"""The type of a field. KML's values are text, and take their declared type only if all are of it."""

from collections.abc import Callable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.formats.kml.placemarks import OWN, Outline
from magna_proj.formats.vector.layer import Times

_OWN_TYPES = dict.fromkeys(("visibility", "tessellate", "extrude", "drawOrder"), "int") | dict.fromkeys(
    ("timestamp", "begin", "end"), "time"
)
_INTEGER = r"0|-?[1-9]\d{0,%d}"
_DECIMAL = r"[-+]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?"
_NUMBERS = [(pa.int32(), _INTEGER % 8), (pa.int64(), _INTEGER % 17), (pa.float64(), _DECIMAL)]
_TYPES = {
    **dict.fromkeys(("int", "uint", "short", "ushort", "integer", "long"), _NUMBERS),
    **dict.fromkeys(("float", "double"), _NUMBERS[2:]),
    **dict.fromkeys(("bool", "boolean"), ((pa.bool_(), "(?i:0|1|true|false)"),)),
    "time": [(pa.timestamp("ms"), r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?(Z|[-+]\d\d:\d\d)?")],
}
"""By a declared type, those to try, each with the pattern of the texts that it holds without a change."""


def typed(name: str, key: str, outline: Outline, columns: Callable[[], Iterator[pa.Array]], times: Times) -> pa.Field:
    """``columns`` gives the values under this key. So the code 007 stays text, though it is declared a number."""
    declared = {_OWN_TYPES.get(key.removeprefix(OWN), "")} if key.startswith(OWN) else outline.types.get(key, {""})
    for kind, pattern in min((_TYPES.get(kind, ()) for kind in declared), key=len):
        matches = (pc.match_substring_regex(texts, f"^({pattern})?$") for texts in columns())
        if not all(pc.all(matched, min_count=0).as_py() for matched in matches):
            continue
        if not pa.types.is_timestamp(kind):
            return pa.field(name, kind)
        if times is Times.TEXT:
            return pa.field(name, pa.string(), metadata={"GDAL:OGR:type": "DateTime"})
    return pa.field(name, pa.string())


def as_type(texts: pa.Array, kind: pa.DataType) -> pa.Array:
    if kind == pa.string():
        return texts
    return pc.if_else(pc.equal(texts, ""), None, pc.utf8_ltrim(texts, "+")).cast(kind)
