"""A map of IGAC's eight regions, with data drawn over it."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from magna_proj.arrays import Floats
from magna_proj.catalog.borders import outlines
from magna_proj.jobs.plots.pictures import BLUE, GREY, RED, picture
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.messages import Message, said

_TINTS = ("#f4e3c1", "#cfe6d4", "#e3d5ec", "#cfe0f0", "#f3d3cf", "#e4ecc4", "#d9d9ee", "#ececec")


def draw_regions(path: Path, sketch: Sketch, title: str, borders: str = "boxes", *, overwrite: bool) -> None:
    """The whole country and, when the data is much smaller, a closer view beside it."""
    pieces = {key: np.concatenate(parts) for key, parts in sorted(sketch.pieces.items())}
    everything = np.concatenate([np.full((1, 2), np.nan), *pieces.values()])
    low, high = np.fmin.reduce(everything), np.fmax.reduce(everything)
    small = bool((high - low).max() < 5)
    with picture(path, (13, 7.5) if small else (8, 8.5), overwrite=overwrite) as figure:
        panels = np.atleast_1d(figure.subplots(1, 2 if small else 1))
        for axes in panels:
            _draw(axes, pieces, borders)
        if small:
            middle, half = (low + high) / 2, max((high - low).max() * 0.6, 0.01)
            panels[1].set(xlim=middle[0] + half * np.array([-1, 1]), ylim=middle[1] + half * np.array([-1, 1]))
            panels[0].indicate_inset_zoom(panels[1], edgecolor="black")
        if pieces:
            panels[0].legend(loc="lower left")
        figure.suptitle(title)


def _draw(axes: Any, pieces: dict[tuple[bool, bool], Floats], borders: str) -> None:
    for (name, outline), tint in zip(outlines(borders).items(), _TINTS, strict=True):
        for part in shapely.get_parts(outline):
            axes.fill(*part.exterior.xy, facecolor=tint, edgecolor=GREY, linewidth=0.6)
        middle = outline.centroid.coords[0]
        axes.annotate(name, middle, ha="center", va="center", fontsize=15, weight="bold", color="#444444", zorder=5)
    labelled = set()
    for (crosses, single), vertices in pieces.items():
        label = said(Message("crosses a seam") if crosses else Message("in one region"))
        if crosses in labelled:
            label = ""
        labelled.add(crosses)
        style = {"marker": ".", "linestyle": ""} if single else {"linewidth": 0.8}
        axes.plot(*vertices.T, color=RED if crosses else BLUE, label=label, zorder=3 if crosses else 4, **style)
    axes.set(aspect="equal", xlabel=said(Message("longitude (°)")), ylabel=said(Message("latitude (°)")))
    axes.ticklabel_format(useOffset=False)
