"""The texts that give a coordinate. They are not rewritten, so they keep the old one."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
from ezdxf.tools.text import fast_plain_mtext

from magna_proj.catalog.system import System
from magna_proj.formats.dxf.drawing import Drawing
from magna_proj.formats.dxf.entities import with_attributes
from magna_proj.formats.dxf.movable import Movable
from magna_proj.formats.dxf.records import Entity
from magna_proj.formats.dxf.similarity import flat
from magna_proj.messages import Message

_TEXT_CODES = {"TEXT": (1,), "ATTRIB": (1,), "MTEXT": (3, 1), "MULTILEADER": (304, 302), "MLEADER": (304, 302)}
_NEAR = 100  # metres between a number and some coordinate of the map
_SMALLEST = 10_000  # metres: a number under this is a length, a height or a name
_NO_MEASURE = r"(?!\d)(?![.,\d]*\s*(?i:m2|m²|m3|m³|has?\b))"
_WHOLE = re.compile(r"(?<![\d$])(?<!\$ )(?<!\d[.-])[1-9]\d{4,7}" + _NO_MEASURE)
_GROUPED = re.compile(r"(?<![\d$])(?<!\$ )(?<!\d[.'´’-])[1-9]\d{0,2}(?:[.,'´’ ]\d{3}){1,2}" + _NO_MEASURE)
_DEGREES = re.compile(r"\d+[.,]\d{4,}")
_DOUBTFUL = re.compile(r"(?<![\d.,'´’])\d{2,3}[.,]\d{3}(?![.,]?\d)")
"""872.300 may as well be a height or a length."""
_AXIS = re.compile(r"(?i)(?<![a-z])([nexy]|m[ne]|norte|este|north|east)(?![a-z])")


def stale_labels(drawing: Drawing, moved: Iterable[Movable], source: System) -> list[Message]:
    """A table of coordinates lies anywhere, so a number counts if it is an X or a Y of any part of the map."""
    texts = [(entity, text) for entity in _shown(drawing) if _numbers(text := _text(drawing, entity), source)]
    if not texts:
        return []
    lows, highs = _spans(moved, _NEAR / source.metres_per_unit)
    stale = [
        (entity, text)
        for entity, text in texts
        if any(lows.searchsorted(number) > highs.searchsorted(number) for number in _numbers(text, source))
    ]
    if not any(_is_sure(drawing.text(entity, 2) + " " + text) for entity, text in stale):
        return []
    names, example = drawing.counted(entity for entity, _ in stale), " ".join(stale[0][1].split())[:40]
    return [Message.of("labels-stale", count=len(stale), example=example, names=names)]


def _spans(moved: Iterable[Movable], margin: float) -> tuple[np.ndarray, np.ndarray]:
    """Return where each entity starts along each axis, and where it ends, both sorted and without sign."""
    lows, highs = [], []
    for movable in moved:
        points = [*map(flat, movable.points), *movable.reach]
        for values in ([abs(point.real) for point in points], [abs(point.imag) for point in points]):
            lows.append(min(values))
            highs.append(max(values))
    return np.sort(lows) - margin, np.sort(highs) + margin


def _is_sure(text: str) -> bool:
    """Doubtful numbers count only where the text names an axis, or the drawing has others that are not in doubt."""
    return bool(_AXIS.search(text)) or not _DOUBTFUL.search(text)


def _text(drawing: Drawing, entity: Entity) -> str:
    text = drawing.text(entity, *_TEXT_CODES[entity.kind])
    if entity.kind in ("TEXT", "ATTRIB"):
        return text
    return str(fast_plain_mtext(re.sub(r"LEADER(_LINE)?\{", " ", text)))


def _shown(drawing: Drawing) -> Iterator[Entity]:
    """The texts of the model space, of the sheets, and of each block, table and dimension that those show."""
    pending, seen = [*drawing.sheets, drawing.model], set()
    while pending:
        for entity in pending.pop():
            yield from (part for part in with_attributes(entity) if part.kind in _TEXT_CODES)
            shows_block = entity.kind in ("INSERT", "ACAD_TABLE") or entity.kind.endswith("DIMENSION")
            if shows_block and (name := entity.word(2)) in drawing.blocks and name not in seen:
                seen.add(name)
                pending.append(drawing.blocks[name].entities)


def _numbers(text: str, source: System) -> list[float]:
    """In 872.300,250 the last group may be thousands or decimals, so it gives both."""
    if source.kind == "geographic":
        return [float(number.replace(",", ".")) for number in _DEGREES.findall(text)]
    numbers = [float(number) for number in _WHOLE.findall(text)]
    for number in _GROUPED.findall(text):
        groups = re.findall(r"\d+", number)
        numbers += [float("".join(groups[:count])) for count in (2, 3)]
    return [number for number in numbers if number >= _SMALLEST]
