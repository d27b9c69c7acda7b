"""The regions as IGAC 2004 figure 6.2 draws them, along the edges of map sheets.

The rings are made into one partition so: a point in several, or on a border, takes the lowest region; one in a sliver
between rings takes the nearest ring's. A table of cells answers for most points, so that Shapely is seldom loaded.
"""

import itertools
import threading
from collections import defaultdict
from functools import cache, cached_property
from typing import Any

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.regions import BEYOND, UNSETTLED, Regions
from magna_proj.storage import DATA, data_rows

CELLS_FILE = DATA / "sheet-cells.txt"
_PER_DEGREE = 20


@cache
def rings() -> dict[tuple[str, str], Floats]:
    """Rows of Datum Bogotá longitude and latitude, by region and by ``land`` or ``sea``."""
    corners = defaultdict(list)
    for row in data_rows("sheet-regions.csv"):
        corners[row["region"], row["part"]].append((float(row["longitude"]), float(row["latitude"])))
    return {key: np.array(points) for key, points in corners.items()}


class _Shapes:
    def __init__(self, names: list[str]) -> None:
        import shapely

        self._shapely = shapely
        self.regions = [
            shapely.union_all([shapely.Polygon(ring) for (region, _), ring in rings().items() if region == name])
            for name in names
        ]
        self.outline = shapely.Polygon(shapely.union_all(self.regions).exterior)
        shapely.prepare([*self.regions, self.outline])
        edges = [
            (names.index(region), shapely.LineString(pair))
            for (region, _), ring in rings().items()
            for pair in itertools.pairwise([*ring, ring[0]])
        ]
        self._region_of_edge = np.array([region for region, _ in edges])
        self._edges = shapely.STRtree([edge for _, edge in edges])
        self._lock = threading.Lock()  # GEOS finishes preparing a geometry when it is first used

    def nearest(self, longitude: Floats, latitude: Floats) -> tuple[Integers, Floats]:
        """Each point's region, and its distance in degrees from the outline of them all."""
        regions, distances = np.full(longitude.size, len(self.regions)), np.zeros(longitude.size)
        left = np.flatnonzero(np.isfinite(longitude + latitude))
        with self._lock:
            for code, shape in enumerate(self.regions):
                inside = self._shapely.intersects_xy(shape, longitude[left], latitude[left])
                regions[left[inside]], left = code, left[~inside]
            points = self._shapely.points(longitude[left], latitude[left])
            (point, edge), apart = self._edges.query_nearest(points, return_distance=True)
            np.minimum.at(regions, left[point], self._region_of_edge[edge])
            distances[left[point]] = apart
            distances[left[self._shapely.intersects(self.outline, points)]] = 0
        return regions, distances


class SheetRegions(Regions):
    borders = "sheets"

    @cached_property
    def shapes(self) -> _Shapes:
        return _Shapes(self.names)

    def _table(self) -> tuple[int, list[int], Integers]:
        """The file has a line for each column of cells, from the west: codes and their counts, from the south."""
        columns = CELLS_FILE.read_text(encoding="ascii").splitlines()
        runs = np.array(" ".join(columns).replace("x", " ").split(), dtype=int)
        cells = np.repeat(runs[::2].astype(np.int8), runs[1::2]).reshape(len(columns), -1)
        corner = [round(side * _PER_DEGREE) - 1 for side in self.extent[:2]]
        return _PER_DEGREE, corner, np.pad(cells, 1, constant_values=UNSETTLED)

    def locate_exactly(self, longitude: Floats, latitude: Floats) -> Integers:
        codes = self.by_distance(*self.shapes.nearest(longitude, latitude), longitude, latitude)
        return np.where(self.extent.holds(longitude, latitude), codes, BEYOND)


def cells_text(regions: SheetRegions) -> str:
    """The content of ``CELLS_FILE``. A cell is settled where its centre is farther from any border than its corners."""
    import shapely

    west, south, east, north = (round(side * _PER_DEGREE) for side in regions.extent)
    lon, lat = (np.mgrid[west:east, south:north] + 0.5).reshape(2, -1) / _PER_DEGREE
    codes, shapes = regions.locate_exactly(lon, lat), regions.shapes.regions
    half = 0.5 / _PER_DEGREE + 1e-6
    cells: Any = shapely.box(lon - half, lat - half, lon + half, lat + half)
    settled = ~np.any([shapely.intersects(shape.boundary, cells) for shape in shapes], axis=0)
    outside = np.flatnonzero(codes >= len(shapes))
    first, second = np.sort(
        [shapely.distance(shape, shapely.points(lon[outside], lat[outside])) for shape in shapes], 0
    )[:2]
    radius = half * 2**0.5
    one_region = (first < regions.margin - radius) & (second - first > 2 * radius)
    settled[outside] &= one_region | (first > regions.margin + radius)
    table = np.where(settled, codes, UNSETTLED).reshape(east - west, -1)
    lines = (
        " ".join(f"{code}x{len(list(run))}" for code, run in itertools.groupby(column)) for column in table.tolist()
    )
    return "\n".join(lines) + "\n"
