"""Drawings to scale, in millimetres of paper from the top left corner."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats

LETTER = 1.5  # millimetres, the width of one
_LINE = 3.0


class Text(NamedTuple):
    x: float
    y: float
    text: str
    look: str = ""
    turn: float = 0
    """Degrees clockwise."""


@dataclass
class Drawing:
    """``look`` is a class of the template's style sheet."""

    width: float
    height: float
    scale: float = 1
    """The denominator, for units of a metre."""
    middle: tuple[float, float] = (0, 0)
    paths: list[tuple[str, str]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    _taken: list[tuple[float, float, float, float]] = field(default_factory=list)

    @classmethod
    def around(cls, points: Floats, width: float, height: float, margin: float, least: float = 1) -> "Drawing":
        """Return an empty one with room for these points, at a round scale of at least 1:``least``."""
        low, high = points.min(axis=0), points.max(axis=0)
        needed = max(float(((high - low) * 1000 / (width - 2 * margin, height - 2 * margin)).max()), least)
        decade = 10 ** math.floor(math.log10(needed))
        scale = min(step * decade for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if step * decade >= needed)
        x, y = (low + high) / 2
        return cls(width, height, scale, (float(x), float(y)))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north of what it shows."""
        (x, y), across, up = self.middle, self.width * self.scale / 2000, self.height * self.scale / 2000
        return x - across, y - up, x + across, y + up

    def place(self, points: Floats) -> Floats:
        """Return where points fall on the paper."""
        on_paper = (np.reshape(points, (-1, 2)) - self.middle) * (1000 / self.scale, -1000 / self.scale)
        return np.asarray(on_paper + np.array([self.width, self.height]) / 2)

    def lines(self, lines: list[Floats], look: str) -> None:
        self.trace([self.place(line) for line in lines], look)

    def dots(self, points: Floats, look: str) -> None:
        self.trace([np.array([point, point]) for point in self.place(points)], look)

    def trace(self, lines: list[Floats], look: str) -> None:
        """Draw lines that are in millimetres already."""
        if lines:
            runs = ("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line.tolist()) for line in lines)
            self.paths.append(("".join(runs), look))

    def label(self, at: Floats, text: str, look: str = "", turn: float = 0) -> bool:
        """Centre a text on a place of the paper, if no other is there and it fits. Return whether it was written."""
        (x, y), along = at.tolist(), LETTER * (len(text) + 1)
        cosine, sine = abs(math.cos(math.radians(turn))), abs(math.sin(math.radians(turn)))
        across, up = (along * cosine + _LINE * sine) / 2, (along * sine + _LINE * cosine) / 2
        if not (across <= x <= self.width - across and up <= y <= self.height - up):
            return False
        if any(abs(x - a) < across + c and abs(y - b) < up + d for a, b, c, d in self._taken):
            return False
        self._taken.append((x, y, across, up))
        self.texts.append(Text(round(x, 2), round(y, 2), text, look, round(turn, 1)))
        return True

    def arrows(self, starts: Floats, ends: Floats, look: str) -> None:
        """Draw them between places of the paper."""
        for start, end in zip(starts, ends, strict=True):
            back = complex(*(start - end))
            barbs = [min(abs(back), 1.8) * back / (abs(back) or 1) * complex(0.92, side) for side in (-0.38, 0.38)]
            left, right = (end + np.array([barb.real, barb.imag]) for barb in barbs)
            self.trace([np.array([start, end]), np.array([left, end, right])], look)

    def finish(self, *, with_ratio: bool = False) -> "Drawing":
        """Add the arrow of north and the scale bar."""
        self.arrows(np.array([(self.width - 6, 16)]), np.array([(self.width - 6, 7)]), "key")
        self.texts.append(Text(self.width - 6, 4.5, "N", "strong"))
        metres = round_below(self.width / 5 * self.scale / 1000)
        end, y = 5 + metres * 1000 / self.scale, self.height - 4
        self.trace([np.array([(5, y - 1.5), (5, y), (end, y), (end, y - 1.5)])], "key")
        length = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        self.texts.append(Text(end + 2, y - 0.8, f"{length}   1:{self.scale:.0f}" if with_ratio else length, "start"))
        return self


def round_below(length: float) -> float:
    """
    >>> round_below(0.37), round_below(640)
    (0.2, 500)
    """
    decade: float = 10 ** math.floor(math.log10(length))
    return max(step * decade for step in (1, 2, 5) if step * decade <= length * 1.000001)
