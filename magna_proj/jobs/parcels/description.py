"""A draft of a parcel's boundary description. It is in Spanish, whatever the reader's language."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from magna_proj.jobs.parcels.measuring import in_hectares

_QUARTERS = ("POR EL NORTE", "POR EL ORIENTE", "POR EL SUR", "POR EL OCCIDENTE")
_HEADINGS = ("norte", "nororiente", "oriente", "suroriente", "sur", "suroccidente", "occidente", "noroccidente")
_BLANK = "con ______________________"


class Side(NamedTuple):
    """From its corner to the next."""

    ring: int
    corner: int
    north: float
    east: float
    distance: float
    azimuth: float
    neighbour: str
    is_hole: bool
    is_added: bool


def rings_of(sides: Sequence[Side]) -> list[list[Side]]:
    return [list(ring) for _, ring in itertools.groupby(sides, lambda side: side.ring)]


def description(sides: Sequence[Side], area: float, *, has_arcs: bool) -> Iterator[str]:
    """Yield its paragraphs."""
    rings = rings_of(sides)
    bent = "quebrada o curva" if has_arcs else "quebrada"
    parts, part = sum(not ring[0].is_hole for ring in rings), 0
    for ring in rings:
        if ring[0].is_hole:
            yield "Se excluye un área interior, que se delimita así. " + _stretches(ring, 0, len(ring), bent)
            continue
        if parts > 1:
            yield f"GLOBO {(part := part + 1)}."
        for quarter, (begin, end) in zip(_QUARTERS, itertools.pairwise(_turns(ring)), strict=True):
            if begin < end:
                yield f"{quarter}: {_stretches(ring, begin, end, bent)}"
    hectares, rest = in_hectares(area)
    yield f"El área así delimitada, medida en el plano de proyección, es de {hectares} ha y {rest:.2f} m²."


def _turns(ring: list[Side]) -> list[int]:
    """Return where the north, east, south and west boundaries begin, and the end of the last.

    They begin at the corners that lie farthest north-west, north-east, south-east and south-west.
    """
    closed, turns = [*ring, ring[0]], [0]
    for eastward, northward in ((1, 1), (1, -1), (-1, -1)):
        reach = [round(eastward * side.east + northward * side.north, 3) for side in closed]
        turns.append(max(range(turns[-1], len(closed)), key=reach.__getitem__))
    return [*turns, len(ring)]


def _stretches(ring: list[Side], begin: int, end: int, bent: str) -> str:
    """Return a sentence for each run of sides that have one neighbour."""
    sentences: list[str] = []
    for neighbour, places in itertools.groupby(range(begin, end), lambda at: ring[at].neighbour):
        run = [ring[at] for at in places]
        after = ring[(run[-1].corner - ring[0].corner + 1) % len(ring)]
        start = f"Del punto {run[0].corner}" if sentences else f"Del punto {_point(run[0])}"
        length = sum(side.distance for side in run)
        sentences.append(
            f"{start} al punto {_point(after)}, {_course(run, bent)}, en {length:.1f} m, "
            + (f"con el predio {neighbour}." if neighbour else f"{_BLANK}.")
        )
    return " ".join(sentences)


def _point(side: Side) -> str:
    return f"{side.corner} (N\u00a0{side.north:.2f}, E\u00a0{side.east:.2f})"


def _course(run: list[Side], bent: str) -> str:
    if len(run) == 1:
        return f"en línea recta hacia el {_HEADINGS[round(run[0].azimuth / 45) % 8]}"
    first, last = run[1].corner, run[-1].corner
    through = {2: f"el punto {first}", 3: f"los puntos {first} y {last}"}.get(len(run), f"los puntos {first} a {last}")
    return f"en línea {bent} que pasa por {through}"
