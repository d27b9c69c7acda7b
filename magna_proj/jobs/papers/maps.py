"""The sketch maps of a report."""

import math

import numpy as np
import shapely

from magna_proj.arrays import Floats, Mask
from magna_proj.catalog import outlines, places
from magna_proj.catalog.borders import outlines as regions
from magna_proj.catalog.planes import METRES_PER_DEGREE
from magna_proj.jobs.papers.drawing import Drawing, Text, round_below
from magna_proj.jobs.plots.sketch import Figure

_HEIGHT = 84  # millimetres
_COUNTRY = np.array([(-82.0, -4.4), (-66.8, 13.6)])
_COARSE = 1_000_000  # the scale beyond which a coast at 1:10 million says something
_MOST_TOWNS = 25


def sketch_maps(figure: Figure, borders: str | None) -> list[Drawing]:
    """Return the data close up and its place in the country. ``figure`` is in longitude and latitude."""
    vertices = figure.vertices()
    if not vertices.size:
        return []
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return [_close_up(figure, vertices, middle, borders), _in_the_country(middle, borders)]


def _metres(latitude: float) -> Floats:
    """Return those in a degree of longitude and of latitude."""
    return np.array([METRES_PER_DEGREE * math.cos(math.radians(latitude)), METRES_PER_DEGREE])


def _outline(drawing: Drawing, shape: shapely.Geometry, metres: Floats, look: str) -> None:
    lines = shapely.get_parts(shapely.transform(shape.boundary, lambda points: points * metres))
    inside = shapely.clip_by_rect(shapely.simplify(lines, drawing.scale / 5000), *drawing.bounds)
    drawing.lines([shapely.get_coordinates(line) for line in shapely.get_parts(inside) if not line.is_empty], look)


def _close_up(figure: Figure, vertices: Floats, middle: Floats, borders: str | None) -> Drawing:
    metres, is_spot = _metres(middle[1]), not np.ptp(vertices, axis=0).any()
    drawing = Drawing.around(vertices * metres, 118, _HEIGHT, 9, 400_000 if is_spot else 100)
    if drawing.scale > _COARSE:
        _outline(drawing, outlines.countries()["Colombia"], metres, "faint")
    for region in regions(borders).values() if borders else ():
        _outline(drawing, region, metres, "seam")
    drawing.lines([ring * metres for ring in figure.rings], "area")
    drawing.lines([line * metres for line in figure.lines], "line")
    drawing.dots(figure.points * metres, "dot" if len(figure.points) < 300 else "speck")
    towns = places.settlements()
    spots = np.array([(town.lon, town.lat) for town in towns]) * metres
    for town, spot, at in zip(towns, spots, drawing.place(spots), strict=True):
        if len(drawing.texts) < _MOST_TOWNS and drawing.label(at - (0, 2.2), town.place or town.municipality, "quiet"):
            drawing.dots(spot, "town")
    return drawing.finish()


def _in_the_country(middle: Floats, borders: str | None) -> Drawing:
    metres = _metres(4)
    drawing = Drawing.around(np.vstack([_COUNTRY, middle]) * metres, 62, _HEIGHT, 2)
    _outline(drawing, outlines.countries()["Colombia"], metres, "faint")
    for name, region in regions(borders).items() if borders else ():
        _outline(drawing, region, metres, "seam")
        drawing.label(drawing.place(shapely.get_coordinates(region.representative_point()) * metres)[0], name, "quiet")
    drawing.dots(middle * metres, "here")
    return drawing


def vectors(positions: Floats, names: list[str], errors: Floats, marked: Mask, title: str) -> Drawing:
    """Return control points with an arrow each, at a larger scale of its own. ``marked`` ones stand out."""
    drawing = Drawing.around(positions, 90, 98, 17)
    longest = max(float(np.hypot(*errors.T).max()), 0.001)
    starts, stretch = drawing.place(positions), 13 / longest
    ends = starts + errors * (stretch, -stretch)
    drawing.arrows(starts[~marked], ends[~marked], "line")
    drawing.arrows(starts[marked], ends[marked], "alert")
    drawing.dots(positions, "town")
    for name, start, error in zip(names, starts, errors, strict=True):
        drawing.label(start + np.array([0, 3 if error[1] > 0 else -3]), name)
    key = round_below(longest)
    drawing.arrows(np.array([(5, 10)]), np.array([(5 + key * stretch, 10)]), "line")
    drawing.texts.append(Text(7 + key * stretch, 10, f"{key:g} m", "start"))
    drawing.texts.append(Text(5, 5, title, "start strong"))
    return drawing.finish()
