"""The short cut of the validity check, against GEOS."""

import numpy as np
import pyarrow as pa
import pytest
import shapely

from magna_proj.formats.vector.rings import plainly_valid
from magna_proj.formats.vector.vertices import read_xy
from magna_proj.formats.vector.wkb import Geometries


def passed(shapes):
    geometries = Geometries(pa.array(shapely.to_wkb(shapes), pa.large_binary()))
    runs = geometries.scan().runs
    return runs.feature[plainly_valid(*read_xy(geometries.data, runs.places()), runs)]


@pytest.mark.parametrize("step", [1, 1e-3, 1e-8])
def test_what_it_passes_is_valid_for_geos(step):
    """On a coarse grid, rings often touch themselves, double back, or have their centre on a side."""
    random = np.random.default_rng(1)
    rings = [random.integers(0, 5, (corners, 2)) * step + 5e6 for corners in random.integers(3, 8, 20_000)]
    shapes = np.array([shapely.Polygon(ring) for ring in rings])
    plain = passed(shapes)
    assert shapely.is_valid(shapes[plain]).all()
    assert plain.size > 2000


def test_only_a_whole_ring_of_one_turn_is_passed():
    square, turns = shapely.box(0, 0, 4, 4), np.arange(5) * 4 * np.pi / 5
    shapes = [
        shapely.Polygon(np.column_stack([np.cos(turns), np.sin(turns)])),  # a pentagram
        square,
        shapely.Polygon(square.exterior, [shapely.box(3, 3, 5, 5).exterior]),
        shapely.Polygon(),
        None,
        shapely.MultiPolygon([square, shapely.box(1, 1, 5, 5)]),
        square.reverse(),
        shapely.LineString([(0, 0), (4, 0), (4, 4), (0, 4), (-1, -1)]),
        shapely.Polygon([(0, 0), (4, 0), (np.inf, 4), (0, 4)]),
        shapely.MultiPolygon([square]),
    ]
    assert passed(shapes).tolist() == [1, 6, 9]
