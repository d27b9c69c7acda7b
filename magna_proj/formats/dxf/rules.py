"""What each group code of each entity is, by Autodesk's DXF reference, and how a similarity changes it."""

import math
import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.similarity import WORLD, Axes, Similarity, flat

NORMAL = 210
REALLY_TURNED, REALLY_SCALED = 2, 0.01
"""Degrees, and a fraction. Less than these is the difference between two grids, and no change of north or of unit."""
_FAR = 10_000  # an entity this far from 0, 0 has no part there
_INLINE_HEIGHT = re.compile(rb"(?<=\\H)\d*\.?\d+(?=;)")

Codes = tuple[int, ...]


class Rule(NamedTuple):
    points: Codes = ()
    own_points: Codes = ()
    """In the entity's own coordinates, as its angles are."""
    spare: Codes = ()
    """Those of its points that hold 0, 0 when they are not in use."""
    vectors: Codes = ()
    directions: Codes = ()
    """They turn, and keep their length."""
    lengths: Codes = ()
    angles: Codes = ()
    radians: Codes = ()
    formatted: Codes = ()
    """Text that may set its own height."""
    defaults: Mapping[int, float] = MappingProxyType({})
    """The lengths and angles that count even where the entity leaves them out."""
    order: Codes = ()
    """Of its tags, for placing one that is added."""


_TEXT = Rule(
    own_points=(10, 11),
    spare=(10, 11),
    lengths=(40,),
    angles=(50,),
    defaults={50: 0},
    order=(10, 20, 30, 40, 1, 50),
)
_MTEXT = Rule(
    points=(10,),
    directions=(11,),
    lengths=(40, 41, 42, 43, 46),
    angles=(50,),
    formatted=(1, 3),
    order=(10, 20, 30, 40, 41, 46, 71, 72, 3, 1, 7, 210, 220, 230, 11, 21, 31),
)
_UNDERLAY = Rule(
    own_points=(10,),
    lengths=(41, 42),
    angles=(50,),
    defaults={41: 1, 42: 1, 50: 0},
    order=(340, 2, 10, 20, 30, 41, 42, 43, 50),
)
_DIMENSION = Rule(
    points=(10, 13, 14, 15),
    own_points=(11, 16),
    spare=(10, 11, 13, 14, 15, 16, 17),
    order=(10, 20, 30, 11, 21, 31, 12, 22, 32, 13, 23, 33, 14, 24, 34, 50),
)
RULES = {
    **dict.fromkeys(("TEXT", "ATTRIB", "ATTDEF"), _TEXT),
    **dict.fromkeys(("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"), _UNDERLAY),
    **dict.fromkeys(("IMAGE", "WIPEOUT"), Rule(points=(10,), vectors=(11, 12))),
    **dict.fromkeys(("RAY", "XLINE"), Rule(points=(10,), directions=(11,))),
    "MTEXT": _MTEXT,
    "TOLERANCE": Rule(points=(10,), directions=(11,), order=_MTEXT.order),
    "SHAPE": _TEXT._replace(order=(10, 20, 30, 40, 2, 50)),
    "INSERT": _UNDERLAY._replace(lengths=(41, 42, 44, 45)),
    "LIGHT": Rule(points=(10, 11)),
    "HELIX": Rule(points=(10, 11), directions=(12, 13)),
    "CIRCLE": Rule(own_points=(10,), lengths=(40,)),
    "ARC": Rule(own_points=(10,), lengths=(40,), angles=(50, 51), defaults={50: 0}, order=(10, 20, 30, 40, 100, 50)),
    "ELLIPSE": Rule(points=(10,), vectors=(11,)),
    "DIMENSION": _DIMENSION._replace(lengths=(40,)),
    "LARGE_RADIAL_DIMENSION": _DIMENSION,
    "ARC_DIMENSION": _DIMENSION._replace(points=(10, 13, 14, 15, 16, 17), own_points=(11,)),
}
"""Of the entities that move rigidly."""
_COLUMNS = Rule(points=(11,), directions=(10,), lengths=(40, 41, 42, 43, 44, 45, 46))
_EXTENDED = Rule(points=(1011,), vectors=(1012,), directions=(1013,), lengths=(1041, 1042))


def axes_of(record: Record) -> Axes:
    if NORMAL not in record.codes and NORMAL + 20 not in record.codes:
        return WORLD
    return Axes.around((record.number(NORMAL), record.number(NORMAL + 10), record.number(NORMAL + 20, 1)))


def apply(record: Record, rule: Rule, change: Similarity, axes: Axes = WORLD) -> None:
    own, scale = axes.seen(change), abs(change.factor)
    for codes, how in ((rule.points, change), (rule.own_points, own)):
        for code in codes:
            _move_points(record, code, how, is_spare=code in rule.spare, is_tilted=not axes.side)
    for code in rule.vectors:
        _multiply(record, code, change.factor)
        if not axes.side:
            record.alter(code + 20, scale.__mul__)
    for code in rule.directions if axes.side else (*rule.directions, NORMAL):
        _multiply(record, code, change.turn)
    _change_numbers(record, rule, own)
    if abs(scale - 1) > REALLY_SCALED:
        for place in (place for code in rule.formatted for place in record.places(code)):
            text = _INLINE_HEIGHT.sub(lambda height: b"%.6g" % (float(height[0]) * scale), record.tags.text(place))
            if text != record.tags.text(place):
                record.tags.put_text(place, text.strip())


def apply_to_appendices(entity: Entity, change: Similarity) -> None:
    """An attribute of several lines embeds a text, and a text its columns."""
    if appendices := entity.appendices():
        embedded, extended = appendices
        if entity.kind in ("MTEXT", "ATTRIB", "ATTDEF"):
            apply(embedded, _COLUMNS if entity.kind == "MTEXT" else _MTEXT, change, axes_of(entity))
        apply(extended, _EXTENDED, change)


def _move_points(record: Record, code: int, change: Similarity, *, is_spare: bool, is_tilted: bool) -> None:
    if code not in record.codes:
        return
    points = [flat(point) for point in record.points(code)]
    if is_spare and not any(points) and abs(change.old) > _FAR:
        return
    record.put_points(code, [change(point) for point in points])
    if is_tilted:
        record.put(code + 20, change.level(record.point(code)[2]), (code, code + 10, code + 20))


def _multiply(record: Record, code: int, factor: complex) -> None:
    record.put_points(code, [flat(point) * factor for point in record.points(code)])


def _change_numbers(record: Record, rule: Rule, change: Similarity) -> None:
    scale, degrees = abs(change.factor), change.degrees
    steps = (
        (rule.lengths, scale.__mul__),
        (rule.angles, degrees.__add__),
        (rule.radians, math.radians(degrees).__add__),
    )
    for codes, function in steps:
        for code in codes:
            if code in record.codes:
                record.alter(code, function)
            elif code in rule.defaults and function(rule.defaults[code]) != rule.defaults[code]:
                record.put(code, function(rule.defaults[code]), rule.order)
