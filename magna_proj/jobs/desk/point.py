"""One pasted coordinate, and what was probably meant by one that is refused."""

import contextlib
from typing import NamedTuple

from magna_proj.catalog.gateway import resolve
from magna_proj.errors import Listener, MagnaError
from magna_proj.jobs.datasheet import Datasheet, point
from magna_proj.jobs.points import is_link, mended_texts, pasted_point, pasted_position, plain_text
from magna_proj.messages import given_messages


class Suggestion(NamedTuple):
    text: str
    system: str
    title: str


def system_of(text: str, system: str) -> str:
    """A map's link is in WGS 84, whatever was chosen for the coordinate before it."""
    return "wgs84" if is_link(text) else system


def pasted(text: str, system: str) -> Datasheet:
    """Return the datasheet of a coordinate in any spelling."""
    values, remarks = (pasted_position(text), []) if is_link(text) else pasted_point(text, resolve(system))
    sheet = point(*values, source=system_of(text, system))
    sheet.notes += remarks
    return sheet


def suggestions(text: str, system: str, error: str) -> list[Suggestion]:
    """Return those readings that work: in each system that the error names, and with the text mended."""
    if (plain := plain_text(text)).split() != text.split():  # an error about the digits would name no system
        try:
            with Listener():
                pasted(plain, system)
        except MagnaError as refusal:
            text, error = plain, refusal.message
    named = [said.values["label"] for said in given_messages(error) if said.kind == "system"]
    readings = [(text, name) for name in named if name != system]
    readings += [(mended, name) for mended in mended_texts(text) for name in dict.fromkeys([system, *named])]
    found: dict[tuple[str, str], Suggestion] = {}
    for typed, name in readings:
        with contextlib.suppress(MagnaError), Listener():
            place = pasted(typed, name).place
            if place.kind in ("near-town", "from-town"):
                title = (resolve(name).words if typed == text else f"{typed}, " + resolve(name).words) + ": " + place
                found.setdefault((name, place), Suggestion(typed, name, title))
    return list(found.values())
