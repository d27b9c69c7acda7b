"""Naming the town and year of a declared city plane. Its datum and its numbers stay as they were recognised."""

import math
from dataclasses import replace

from magna_proj.catalog import names
from magna_proj.catalog.names import Entry
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.system import System
from magna_proj.catalog.towns import origins
from magna_proj.messages import Message, joined

# In metres.
_SAME_FALSE_ORIGIN = 0.5
_SAME_HEIGHT = 1.0
_ROUNDED_ORIGIN = 100.0
_EQUAL = 0.002
_NOTICEABLE = 0.05
_OF_OFFICIAL_PLANE = ("projection-as-declared", "origin-differs")


def with_town(system: System) -> System:
    plane, datum = system.plane, system.datum
    if system.name or plane is None or plane.city_height is None or datum is None:
        return system
    side, other_side = ("magna", "bogota") if datum.modern else ("bogota", "magna")
    if not (datum.modern or datum.name == "bogota"):
        return system
    found = _matches(plane, side)
    if not found:
        wrong = [Message.of("origin-of-other-datum", name=entry.name) for _, entry in _matches(plane, other_side)[:1]]
        return replace(system, doubts=(*system.doubts, *wrong))
    offset, entry = found[0]
    assert entry.plane
    equals = [each for distance, each in found if distance < offset + _EQUAL]
    titles = [each.origin.title for each in equals if each.origin]
    evidence = [each for each in system.evidence if each.kind not in _OF_OFFICIAL_PLANE]
    doubts = [*(each for each in system.doubts if each.kind not in _OF_OFFICIAL_PLANE), *entry.doubts]
    evidence.append(Message.of("matches-town", title=joined("; ", titles) or entry.crs.name, name=entry.name))
    if offset > _NOTICEABLE:
        doubts.append(Message.of("origin-differs", metres=offset, plane=entry.name))
    alike = plane.projection == "col_urban" and plane.height == entry.plane.height and system.in_metres
    if alike and offset < _EQUAL and datum == entry.datum and system.crs.ellipsoid == entry.crs.ellipsoid:
        system = replace(system, entry=entry, derived_from=entry.derived_from if offset < 1e-4 else None)
    else:
        evidence.append(Message.of("projection-as-declared"))
    return replace(system, evidence=tuple(evidence), doubts=tuple(doubts))


def _matches(plane: Plane, datum: str) -> list[tuple[float, Entry]]:
    """The nearest first, with how far each is."""
    found = []
    for origin in origins():
        theirs = origin.plane
        apart = math.hypot(theirs.false_east - plane.false_east, theirs.false_north - plane.false_north)
        if apart < _SAME_FALSE_ORIGIN and abs(theirs.height - (plane.city_height or 0)) <= _SAME_HEIGHT:
            entry = names.town_entry(origin, datum)
            if entry.plane and (offset := plane.offset(entry.plane)) < _ROUNDED_ORIGIN:
                found.append((offset, entry))
    return sorted(found, key=lambda match: match[0])
