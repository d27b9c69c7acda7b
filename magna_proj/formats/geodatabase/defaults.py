"""GDAL leaves the default of a short integer or a float out of a table's definition, which is where it is read from."""

import re
from collections.abc import Iterable

import pyarrow as pa

from magna_proj.formats.vector.layer import DEFAULT

_LEFT_OUT = (pa.int16(), pa.float32())
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_FIELD = re.compile(r"(?s)<GPFieldInfoEx\b.*?</GPFieldInfoEx>")


def unwritten(fields: Iterable[pa.Field]) -> list[str | None]:
    """Return for each field the default that GDAL leaves out."""
    defaults: list[str | None] = []
    for field in fields:
        default = (field.metadata or {}).get(DEFAULT, b"").decode()
        defaults.append(default if _NUMBER.fullmatch(default) and field.type in _LEFT_OUT else None)
    return defaults


def added_to(definition: str, defaults: list[str | None]) -> str:
    """The fields are told by their order, as GDAL may have renamed them."""
    pending = iter(defaults)

    def complete(found: re.Match[str]) -> str:
        field = found[0]
        default = None if re.search(">esriFieldType(OID|Geometry)<", field) else next(pending, None)
        if default is None or "<DefaultValue" in field:
            return field
        return field.replace("</FieldType>", f"</FieldType><DefaultValueNumeric>{default}</DefaultValueNumeric>")

    return _FIELD.sub(complete, definition)
