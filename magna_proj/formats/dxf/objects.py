"""The objects that hold positions apart from their entities, and those that describe the old CRS."""

from collections import defaultdict

from magna_proj.formats.dxf.drawing import Drawing
from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.rules import Rule, apply
from magna_proj.formats.dxf.similarity import Axes, Similarity, flat
from magna_proj.messages import Message

_HANDLE, _OWNER, _KEY = 5, 330, 3
_DEEPEST = 4
_GEOLOCATION = (b"ACAD_GEOGRAPHICDATA", b"ADE_PROJECTION")  # AutoCAD's, and Map 3D's
_SIZES_AND_ANGLES = {
    "ACDB_TEXTOBJECTCONTEXTDATA_CLASS": Rule(angles=(50,)),
    "ACDB_MTEXTATTRIBUTEOBJECTCONTEXTDATA_CLASS": Rule(angles=(50,)),
    "ACDB_MTEXTOBJECTCONTEXTDATA_CLASS": Rule(lengths=(40, 41, 42, 43, 44, 45, 46)),
    "ACDB_BLKREFOBJECTCONTEXTDATA_CLASS": Rule(lengths=(41, 42), angles=(50,)),
}


def attachments(drawing: Drawing) -> dict[bytes, list[Entity]]:
    """Return those of each entity, by its handle.

    They are its places at each annotation scale, the points that a dimension snaps to, and the text of an attribute
    of several lines. Each is in a dictionary of a dictionary of the entity.
    """
    dictionaries = {record.word(_HANDLE): record for record in drawing.objects if record.kind == "DICTIONARY"}
    of_attributes = {
        drawing.tags.word(place + 1) for record in dictionaries.values() for place in _entries(record, b"ACAD_MLATT")
    }
    attached = defaultdict(list)
    for record in drawing.objects:
        if "CONTEXTDATA" in record.kind or record.kind == "DIMASSOC" or record.word(_HANDLE) in of_attributes:
            owner = record.word(_OWNER)
            for _ in range(_DEEPEST):
                owner = dictionaries[owner].word(_OWNER) if owner in dictionaries else owner
            if owner:
                attached[owner].append(record)
    return attached


def move_what_is_near(attached: Entity, change: Similarity, axes: Axes) -> None:
    """Autodesk does not publish which codes are positions, so a pair is one if it is nearer its entity than 0, 0."""
    whole = Record(attached.tags, attached.start, attached.tags.codes[attached.start : attached.end])
    seen = axes.seen(change)

    def moved(pair: complex) -> complex:
        if abs(abs(pair) - 1) < 1e-6:
            return pair * change.turn
        nearest = min(change, seen, key=lambda how: abs(pair - how.old))
        return nearest(pair) if abs(pair - nearest.old) < abs(pair) else pair

    for code in range(10, 17):
        whole.put_points(code, [moved(flat(pair)) for pair in whole.points(code)])
    apply(attached, _SIZES_AND_ANGLES.get(attached.kind, Rule()), seen)


def remove_geolocation(drawing: Drawing) -> list[Message]:
    handles = set()
    for record in (record for record in drawing.objects if record.kind == "DICTIONARY"):
        for place in _entries(record, *_GEOLOCATION):
            handles.add(drawing.tags.word(place + 1))
            drawing.tags.remove(range(place, place + 2))
    handles.discard(b"")
    for record in drawing.objects if handles else ():
        if record.word(_HANDLE) in handles or record.word(_OWNER) in handles:
            handles.add(record.word(_HANDLE))
            drawing.tags.remove(range(record.start, record.end))
    return [Message.of("geolocation-removed")] if handles else []


def _entries(dictionary: Entity, *keys: bytes) -> list[int]:
    """Return the places of these keys. The handle of each one's object follows it."""
    tags = dictionary.tags
    return [
        place for place in dictionary.places(_KEY) if tags.word(place) in keys and tags.codes[place + 1] in (350, 360)
    ]
