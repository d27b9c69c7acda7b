"""A printed sheet for each parcel: its sketch, its schedule and a draft of its description."""

import itertools
import math
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from magna_proj.catalog.angles import format_angle
from magna_proj.jobs.layout import Facts, Table
from magna_proj.jobs.papers import Notices, Paper, Part, Section, Spanish, sections
from magna_proj.jobs.papers.drawing import LETTER, Drawing
from magna_proj.jobs.parcels.description import Side, description, rings_of
from magna_proj.jobs.parcels.measuring import Measured, Parcel, in_hectares
from magna_proj.jobs.records import LayerReport
from magna_proj.messages import Message

_HEADER = (
    Message("corner"), Message("north (m)"), Message("east (m)"), Message("to"), Message("distance (m)"),
    Message("azimuth"), Message("neighbour"),
)  # fmt: skip
_DRAFT = Message("Draft of the boundary description, to be reviewed and completed")


def sheets(
    measured: Measured, layer: LayerReport, rules: list[Message], height: float | None, warnings: Sequence[str]
) -> list[Paper]:
    """The warnings of the whole layer, if there are any, have a last page."""
    sides, tree = measured.sides, shapely.STRtree(measured.shapes)
    columns = sides.ring, sides.corner, sides.start[:, 1], sides.start[:, 0], sides.distance, sides.azimuth
    flags = sides.is_hole.tolist(), sides.is_added.tolist()
    rows = list(map(Side, *(column.tolist() for column in columns), measured.neighbours(), *flags))
    starts, notices, papers = np.searchsorted(sides.parcel, list(measured.parcels)).tolist(), _notices(measured), []
    of_all = [warning for warning in layer.warnings if warning.kind == "parcels-on-seam"]
    for start, (at, parcel) in zip(starts, measured.parcels.items(), strict=True):
        own = rows[start : start + parcel.corners]
        top: list[Part] = [Facts(_facts(parcel, layer, height))]
        if told := [*of_all, *notices[at]]:
            top.append(Notices(told))
        drawing, keys = _sketch(own, at, measured.shapes, tree)
        paragraphs = description(own, parcel.grid_area, has_arcs=at in measured.curved)
        parts = [
            Section("", [*top, drawing, _table(own, keys), *_footnote(own)]),
            Section(_DRAFT, [Spanish(paragraph) for paragraph in paragraphs]),
        ]
        papers.append(Paper(Message("Parcel {name}", name=parcel.name), parts, is_signed=False, notes=rules))
    if warnings:
        papers.append(Paper(Message("About these parcels"), [sections.warnings(warnings)], is_signed=False))
    return papers


def _notices(measured: Measured) -> dict[int, list[str]]:
    notices: dict[int, list[str]] = defaultdict(list)
    for one, other, area in measured.overlaps:
        for own, theirs in ((one, other), (other, one)):
            notices[own].append(
                Message("It overlaps {name} by {area:,.2f} m².", name=measured.names[theirs], area=area)
            )
    for at in measured.curved:
        notices[at].append(Message("It has arcs, which are given as short sides that follow them within 1 mm."))
    return notices


def _area(area: float) -> Message:
    hectares, rest = in_hectares(area)
    return Message("{area:,.2f} m² ({hectares:,} ha + {rest:,.2f} m²)", area=area, hectares=hectares, rest=rest)


def _facts(parcel: Parcel, layer: LayerReport, height: float | None) -> list[tuple[str, str | None]]:
    on_ground = None
    if parcel.ground_area is not None:
        on_ground = Message("{area}, at a height of {metres:g} m", area=_area(parcel.ground_area), metres=height)
    return [
        (Message("Area on the grid"), _area(parcel.grid_area)),
        (Message("Area on the ground"), on_ground),
        (Message("Perimeter"), Message("{metres:,.1f} m, on the grid", metres=parcel.perimeter)),
        (Message("System"), layer.target),
        (Message("Read as"), None if layer.source == layer.target else layer.source),
        (Message("Method"), layer.method if layer.regions else None),
        (
            Message("Region"),
            layer.height and Message.of("region-and-height", names=list(layer.regions), height=layer.height),
        ),
        *((Message("Note"), note) for note in layer.notes if note.kind in ("refine", "from-local")),
    ]


def _table(sides: list[Side], keys: dict[str, str]) -> Table:
    rings, rows = rings_of(sides), []
    for ring in rings:
        kind = [Message("hole") if ring[0].is_hole else Message("outer")] if len(rings) > 1 else []
        for side, after in zip(ring, [*ring[1:], ring[0]], strict=True):
            azimuth = format_angle(round(side.azimuth * 3600) / 3600 % 360, None, 0)
            corner = f"{side.corner}{'*' if side.is_added else ''}"
            neighbour = f"({keys[side.neighbour]}) {side.neighbour}" if side.neighbour in keys else side.neighbour
            figures = [f"{side.north:.2f}", f"{side.east:.2f}", after.corner, f"{side.distance:.1f}", azimuth]
            rows.append([*(f"{side.ring}, " + name for name in kind), corner, *figures, neighbour])
    return Table([Message("ring"), *_HEADER] if len(rings) > 1 else _HEADER, rows)


def _footnote(sides: list[Side]) -> list[Part]:
    return (
        [Message("* A point of a straight side, where the neighbour changes.")]
        if any(s.is_added for s in sides)
        else []
    )


def _sketch(sides: list[Side], at: int, shapes: Any, tree: Any) -> tuple[Drawing, dict[str, str]]:
    """Return it, and the letters that stand for the neighbours whose names are longer than their sides.

    A number or a letter for which there is no room is left out; the table has them all.
    """
    rings = rings_of(sides)
    corners = [np.array([(side.east, side.north) for side in ring]) for ring in rings]
    drawing = Drawing.around(np.vstack(corners), 182, 76, 10, least=50)
    others = [other for other in tree.query(shapely.box(*drawing.bounds)).tolist() if other != at]
    around = shapely.get_parts(shapely.clip_by_rect(shapely.boundary(shapes[others]), *drawing.bounds))
    drawing.lines([shapely.get_coordinates(line) for line in around], "faint")
    drawing.lines([np.vstack([ring, ring[:1]]) for ring in corners], "parcel")
    drawing.dots(np.vstack(corners), "corner" if len(sides) < 100 else "speck")
    for ring, points in zip(rings, corners, strict=True):
        for side, before, spot in zip(ring, [ring[-1], *ring], drawing.place(points), strict=False):
            away = _outward(side) + _outward(before)
            drawing.label(spot + 3 * away / (np.hypot(*away) or 1), str(side.corner), "strong")
    beside = list(_longest_beside_each(rings))
    cramped = (side for side in beside if LETTER * len(side.neighbour) + 4 > side.distance * 1000 / drawing.scale)
    keys = dict(
        zip(dict.fromkeys(side.neighbour for side in cramped if len(side.neighbour) > 3), _letters(), strict=False)
    )
    for side in beside:
        along = np.array([math.sin(math.radians(side.azimuth)), math.cos(math.radians(side.azimuth))])
        middle = drawing.place(np.array([side.east, side.north]) + along * side.distance / 2)[0]
        text, turn = (
            (f"({keys[side.neighbour]})", 0.0) if side.neighbour in keys else (side.neighbour, side.azimuth % 180 - 90)
        )
        for gap in (3, 7):
            if drawing.label(middle + gap * _outward(side), text, "quiet", turn):
                break
    return drawing.finish(with_ratio=True), keys


def _letters() -> Iterator[str]:
    """Yield A to Z, then AA and on."""
    for count in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_uppercase, repeat=count))


def _outward(side: Side) -> Any:
    """Return the direction away from the parcel, on the paper."""
    azimuth = math.radians(side.azimuth)
    return np.array([math.cos(azimuth), math.sin(azimuth)]) * (1 if side.is_hole else -1)


def _longest_beside_each(rings: list[list[Side]]) -> Iterator[Side]:
    for ring in rings:
        for neighbour, run in itertools.groupby(ring, lambda side: side.neighbour):
            if neighbour:
                yield max(run, key=lambda side: side.distance)
