"""A picture of error vectors at control points."""

from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats, Mask
from magna_proj.jobs.papers.drawing import round_below
from magna_proj.jobs.plots.pictures import BLUE, RED, picture
from magna_proj.messages import Message, said


def draw_vectors(
    path: Path, positions: Floats, labels: list[str], panels: dict[str, Floats], marked: Mask, *, overwrite: bool
) -> None:
    """One panel for each set of errors, at one scale unless that would hide the smaller ones."""
    low, high = positions.min(axis=0), positions.max(axis=0)
    span = max(float((high - low).max()), 1.0)
    overall = max(float(np.hypot(*errors.T).max()) for errors in panels.values())
    with picture(path, (6.5 * len(panels), 7), overwrite=overwrite) as figure:
        for axes, (title, errors) in zip(np.atleast_1d(figure.subplots(1, len(panels))), panels.items(), strict=True):
            longest = max(float(np.hypot(*errors.T).max()), 0.001)
            longest = max(overall, longest) if longest > overall / 3 else longest
            key = round_below(longest)
            colours = np.where(marked, RED, BLUE)
            axes.scatter(*positions.T, s=10, c="black", zorder=3)
            style = {"angles": "xy", "scale_units": "xy", "scale": longest / (0.2 * span), "width": 0.005}
            arrows = axes.quiver(*positions.T, *errors.T, color=colours, **style)
            axes.quiverkey(arrows, 0.2, 0.04, key, f"{key:g} m", labelpos="N", color="black")
            for label, position, error in zip(labels, positions, errors, strict=True):
                side = -1 if error[0] > 0 else 1  # away from the arrow
                place = {"xytext": (5 * side, 3), "textcoords": "offset points", "ha": "right" if side < 0 else "left"}
                axes.annotate(said(label), position, fontsize=9, **place)
            limits = (low + high)[:, None] / 2 + 0.85 * span * np.array([-1, 1])
            axes.set(title=said(title), aspect="equal", xlim=limits[0], ylim=limits[1])
            axes.set(xlabel=said(Message("east (m)")), ylabel=said(Message("north (m)")))
            axes.ticklabel_format(style="plain", useOffset=False)
            axes.locator_params(nbins=5)
