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


def with_town(system: System) -> System:
    plane, datum = system.plane, system.datum
    if system.name or not (
        plane and plane.city_height is not None and datum and (datum.modern or datum.name == "bogota")
    ):
        return system
    own, other = ("magna", "bogota") if datum.modern else ("bogota", "magna")
    if matches := _matches(plane, own):
        return _as_of_town(system, matches)
    if mistaken := _matches(plane, other):
        return replace(system, doubts=(*system.doubts, Message.of("origin-of-other-datum", name=mistaken[0][1].name)))
    return system


def _as_of_town(system: System, matches: list[tuple[float, Entry]]) -> System:
    offset, entry = matches[0]
    titles = [twin.origin.title for distance, twin in matches if twin.origin and distance < offset + _EQUAL]
    evidence = [
        *_but_for_the_plane(system.evidence),
        Message.of("matches-town", title=joined("; ", titles) or entry.crs.name, name=entry.name),
    ]
    doubts = [*_but_for_the_plane(system.doubts), *entry.doubts]
    if offset > _NOTICEABLE:
        doubts.append(Message.of("origin-differs", metres=offset, plane=entry.name))
    if offset < _EQUAL and _is_defined_alike(system, entry):
        system = replace(system, entry=entry, derived_from=entry.derived_from if offset < 1e-4 else None)
    else:
        evidence.append(Message.of("projection-as-declared"))
    return replace(system, evidence=tuple(evidence), doubts=tuple(doubts))


def _but_for_the_plane(remarks: tuple[Message, ...]) -> list[Message]:
    """Leave out how it differs from the official plane that it was taken for."""
    return [remark for remark in remarks if remark.kind not in ("projection-as-declared", "origin-differs")]


def _is_defined_alike(system: System, entry: Entry) -> bool:
    assert system.plane and entry.plane
    is_same_plane = (
        system.plane.projection == "col_urban" and system.plane.height == entry.plane.height and system.in_metres
    )
    return is_same_plane and system.datum == entry.datum and system.crs.ellipsoid == entry.crs.ellipsoid


def _matches(plane: Plane, datum: str) -> list[tuple[float, Entry]]:
    """The nearest first, with how far each is."""
    matches = []
    for origin in origins():
        theirs = origin.plane
        apart = math.hypot(theirs.false_east - plane.false_east, theirs.false_north - plane.false_north)
        if apart < _SAME_FALSE_ORIGIN and abs(theirs.height - (plane.city_height or 0)) <= _SAME_HEIGHT:
            entry = names.town_entry(origin, datum)
            if entry.plane and (offset := plane.offset(entry.plane)) < _ROUNDED_ORIGIN:
                matches.append((offset, entry))
    return sorted(matches, key=lambda match: match[0])
