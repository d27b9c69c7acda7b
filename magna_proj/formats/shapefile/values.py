"""The values of a ``.dbf`` that GDAL would change: long codes, and dates that no calendar has."""

import datetime
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.arrays import Integers
from magna_proj.formats.shapefile.dbf import Dbf, Field
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.mending import mend_column, null_dates
from magna_proj.messages import Message

_LONG = r"^\s*[-+]?\d{16}"  # more digits than a float is sure to keep


def mend_values(layer: Layer, dbf: Dbf) -> Layer:
    for index, (own, field) in enumerate(zip(layer.schema, dbf.fields, strict=False)):
        if pa.types.is_date(own.type):
            layer = null_dates(layer, index, dict(_impossible_dates(dbf, field)))
        elif pa.types.is_floating(own.type) and field.width > 15 and _has_long_numbers(dbf, field):
            remark = Message.of("numbers-as-text", field=own.name)
            layer = mend_column(layer, index, partial(_as_text, dbf, field), remark, pa.string())
    return layer


def _has_long_numbers(dbf: Dbf, field: Field) -> bool:
    return any(pc.any(pc.match_substring_regex(pa.array(part), _LONG)).as_py() for _, part in dbf.column(field))


def _as_text(dbf: Dbf, field: Field, ids: Integers, read: pa.Array) -> pa.Array:
    texts = [value.decode("latin-1").strip("\0 ") for value in dbf.values(field, ids.tolist())]
    whole = pc.replace_substring_regex(pa.array(texts, pa.string()), r"\.0*$", "")
    return pc.if_else(read.is_valid(), whole, None)


def _impossible_dates(dbf: Dbf, field: Field) -> Iterator[tuple[int, str]]:
    for first, part in dbf.column(field):
        bad = [value for value in np.unique(part).tolist() if not _may_be_date(value.decode("latin-1").strip())]
        for at in np.flatnonzero(np.isin(part, np.array(bad, part.dtype))).tolist():
            yield first + at, part[at].decode("latin-1").strip()


def _may_be_date(text: str) -> bool:
    """Zeros mean no date, and other spellings are GDAL's to read."""
    if not (len(text) == 8 and text.isdecimal() and int(text)):
        return True
    try:
        return bool(datetime.date(int(text[:4]), int(text[4:6]), int(text[6:])))
    except ValueError:
        return False
