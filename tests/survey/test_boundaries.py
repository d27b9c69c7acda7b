"""Sides and neighbours, against a second computation with Shapely's own measures."""

import numpy as np
import pytest
import shapely
from support import close

from magna_proj.survey.boundaries import overlaps, sides_of

ORIGIN = np.array([4_900_000, 2_050_000])


def sides(*shapes, tolerance=0.05):
    shapes = np.array([shapely.from_wkt(shape) if isinstance(shape, str) else shape for shape in shapes])
    return sides_of(shapes, shapely.is_valid(shapes), tolerance)


def of_first(found):
    return [
        (*start, *others)
        for start, others, at in zip(found.start.tolist(), found.neighbours, found.parcel, strict=True)
        if not at
    ]


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("step", [1, -1])
def test_the_order_does_not_depend_on_how_the_ring_is_stored(turn, step):
    ring = np.roll([(0, 10), (20, 12), (21, 0), (-1, 0)], turn, axis=0)[::step]
    assert sides(shapely.Polygon(ring)).start.tolist() == [[0, 10], [20, 12], [21, 0], [-1, 0]]


def test_of_two_corners_as_far_north_west_the_northern_is_first():
    assert sides("POLYGON ((0 5, 5 10, 10 5, 5 0, 0 5))").start[0].tolist() == [5, 10]


def test_holes_follow_their_part_and_repeated_vertices_are_one_corner():
    found = sides(
        "MULTIPOLYGON (((0 0, 9 0, 9 0, 9 9, 0 9, 0 0), (2 2, 4 2, 4 4, 2 2)), ((20 0, 29 0, 29 9, 20 0)))",
        "POLYGON ((2 2, 4 2, 4 4, 2 2))",
    )
    own = found.parcel == 0
    assert found.ring[own].tolist() == [1] * 4 + [2] * 3 + [3] * 3 and found.corner[own].tolist() == [*range(1, 11)]
    assert found.is_hole[own].tolist() == [False] * 4 + [True] * 3 + [False] * 3
    assert found.neighbours[4:7] == [(1,)] * 3 and found.neighbours[10:] == [(0,)] * 3
    assert all(not shapely.LinearRing(found.start[own & (found.ring == ring)]).is_ccw for ring in (1, 2, 3))


def test_a_side_that_is_shared_in_part_is_split():
    found = sides(shapely.box(0, 0, 30, 10), shapely.box(5, 10, 12, 20), shapely.box(12, 10, 40, 20))
    assert of_first(found) == [(0, 10), (5, 10, 1), (12, 10, 2), (30, 10), (30, 0), (0, 0)]
    assert found.is_added[:4].tolist() == [False, True, True, False]


@pytest.mark.parametrize(("gap", "is_neighbour"), [(0.04, True), (-0.04, True), (0.06, False), (-0.06, False)])
def test_the_tolerance(gap, is_neighbour):
    shapes = np.array([shapely.box(0, 0, 10, 10), shapely.box(10 + gap, 0.02, 20, 10.03)])
    found = sides(*shapes)
    assert found.neighbours[:4] == [(), (1,) if is_neighbour else (), (), ()]
    assert bool(overlaps(shapes, 0.05)) == (gap < -0.05)


def test_a_boundary_that_drifts_away_is_a_neighbour_while_it_is_within_the_tolerance():
    found = sides(shapely.box(0, 0, 40, 10), "POLYGON ((0 10, 40 10.08, 40 20, 0 20, 0 10))")
    assert close(found.distance[:2], [25, 15], 1e-9) and found.neighbours[:2] == [(1,), ()]
    assert sides(shapely.box(0, 0, 40, 10), "POLYGON ((0 10, 40 20, 0 20, 0 10))").neighbours == [()] * 7


def test_a_corner_a_copy_and_a_block_around_it_are_no_neighbours():
    lot = shapely.box(0, 0, 10, 10)
    assert sides(lot, shapely.box(10, 10, 20, 20), lot, shapely.box(0, 0, 10, 30)).neighbours[:4] == [()] * 4


def test_a_neighbour_of_many_short_sides_is_one_and_an_invalid_one_still_counts():
    dense = shapely.segmentize(shapely.box(10, 0, 20, 10), 0.02)
    found = sides(shapely.box(0, 0, 10, 10), dense, "POLYGON ((0 0, 0 10, -10 0, -10 10, 0 0))")
    assert of_first(found) == [(0, 10), (10, 10, 1), (10, 0), (0, 0, 2)] and 2 not in found.parcel


@pytest.mark.parametrize("seed", range(3))
def test_random_parcels_against_shapely(seed):
    random = np.random.default_rng(seed)
    cells = []
    for row in range(3):  # each row is cut by itself, so that sides meet in part
        frame = shapely.box(0, 200 * row, 900, 200 * row + 200)
        seeds = shapely.multipoints(random.uniform(frame.bounds[:2], frame.bounds[2:], (12, 2)))
        cells += [cell & frame for cell in shapely.voronoi_polygons(seeds, extend_to=frame).geoms]
    shapes = shapely.transform(np.array(cells), lambda points: points @ [[0.8, 0.6], [-0.6, 0.8]] + ORIGIN)
    found = sides(*shapes, tolerance=0.001)
    assert close(np.bincount(found.parcel, found.distance), shapely.length(shapes), 1e-6)
    radians = np.radians(found.azimuth)
    assert close(found.start + found.distance[:, None] * np.c_[np.sin(radians), np.cos(radians)], found.end, 1e-6)
    for share in (0.1, 0.5, 0.9):
        spots = shapely.points(found.start + share * (found.end - found.start))
        for spot, own, neighbours in zip(spots, found.parcel, found.neighbours, strict=True):
            assert set(np.flatnonzero(shapely.distance(spot, shapes) < 1e-6)) - {own} == set(neighbours)
