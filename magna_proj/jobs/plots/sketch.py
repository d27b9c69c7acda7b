"""A thinned copy of the data, for drawing."""

from dataclasses import dataclass

import numpy as np
import shapely

from magna_proj.arrays import Floats, Integers, Mask

_MOST_VERTICES = 400_000
BUDGET = 30_000
"""The vertices of a ``Figure``, which a browser draws without delay."""


@dataclass(frozen=True, eq=False)
class Figure:
    """Closed lines, open lines and points, each as rows of longitude and latitude."""

    rings: list[Floats]
    lines: list[Floats]
    points: Floats

    @classmethod
    def of(cls, lines: list[Floats], points: Floats) -> "Figure":
        """Simplify them to the budget. The smallest lines become points, of which every few are left out."""
        by_size = sorted(lines, key=lambda line: -np.ptp(line, axis=0).sum())
        kept, small = _simplified(by_size[: BUDGET // 8], BUDGET * 3 // 4), by_size[BUDGET // 8 :]
        points = np.vstack([points, *(line[:1] for line in small)])
        is_closed = [len(line) > 3 and (line[0] == line[-1]).all() for line in kept]
        return cls(
            [line for line, closed in zip(kept, is_closed, strict=True) if closed],
            [line for line, closed in zip(kept, is_closed, strict=True) if not closed],
            points[:: 1 + len(points) // (BUDGET // 4)],
        )

    def vertices(self) -> Floats:
        return np.vstack([*self.rings, *self.lines, self.points])

    @classmethod
    def joined(cls, figures: list["Figure"]) -> "Figure":
        lines = [line for figure in figures for line in (*figure.rings, *figure.lines)]
        return cls.of(lines, np.vstack([np.empty((0, 2)), *(figure.points for figure in figures)]))


def _simplified(lines: list[Floats], most: int) -> list[Floats]:
    """The tolerance is the least, to a factor of two, that leaves no more than ``most`` vertices."""
    if sum(map(len, lines)) <= most:
        return lines
    shapes = np.array([shapely.linestrings(line) for line in lines])
    tolerance = np.ptp(np.vstack(lines), axis=0).max() / 1e5
    while shapely.get_num_coordinates(shapes).sum() > most:
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        tolerance = 2 * tolerance or 1e-9
    return [shapely.get_coordinates(shape) for shape in shapes]


class Sketch:
    """Outlines and points in longitude and latitude, thinned so that memory stays flat."""

    def __init__(self) -> None:
        self.pieces: dict[tuple[bool, bool], list[Floats]] = {}
        """By whether they cross a seam and whether they are points. NaN separates lines."""
        self._seen = 0

    def add(self, lon: Floats, lat: Floats, sizes: Integers, crossing: Mask) -> None:
        """``sizes`` divides the vertices into runs; ``crossing`` marks each run."""
        self._seen += lon.size
        step = 1 + 4 * self._seen // _MOST_VERTICES if self._seen > _MOST_VERTICES else 1
        keep = np.arange(sizes.size) % step == 0
        vertices = np.column_stack([lon, lat])
        for crosses, single in ((False, False), (False, True), (True, False), (True, True)):
            chosen = (crossing == crosses) & ((sizes == 1) == single) & (keep | crosses)
            if chosen.any():
                piece = np.insert(vertices[np.repeat(chosen, sizes)], np.cumsum(sizes[chosen]), np.nan, axis=0)
                self.pieces.setdefault((crosses, single), []).append(piece)

    def figure(self) -> Figure:
        lines, points = [], [np.empty((0, 2))]
        for (_, is_single), pieces in self.pieces.items():
            vertices = np.concatenate(pieces)
            known = np.isfinite(vertices).all(axis=1)
            if is_single:
                points.append(vertices[known])
            else:
                runs = np.split(vertices[known], np.cumsum(known)[~known].tolist())
                lines += [run for run in runs if len(run) > 1]
        return Figure.of(lines, np.concatenate(points))
