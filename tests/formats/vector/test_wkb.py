import struct

import numpy as np
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from magna_proj import MagnaError
from magna_proj.formats.vector import wkb
from magna_proj.formats.vector.vertices import read_xy, spread


@st.composite
def geometries(draw, dimensions=None, depth=0):
    """ISO WKB of any kind, and the X and Y that were put in it."""
    dimensions = draw(st.integers(0, 3)) if dimensions is None else dimensions
    kind = draw(st.sampled_from([1, 2, 3, 8] + [4, 7, 9, 10, 12] * (depth < 3)))
    data, points = struct.pack("<BI", 1, kind + 1000 * dimensions), []

    def vertices(count):
        values = [[draw(st.integers(-9999, 9999)) for _ in range((2, 3, 3, 4)[dimensions])] for _ in range(count)]
        points.extend(each[:2] for each in values)
        return np.array(values, "<f8").tobytes()

    count = draw(st.integers(0, 3))
    if kind == 1:
        return data + vertices(1), points
    data += struct.pack("<I", count)
    if kind in (2, 8):
        return data + vertices(count), points
    for _ in range(count):
        if kind == 3:
            data += struct.pack("<I", size := draw(st.integers(0, 4))) + vertices(size)
        else:
            part, inner = draw(geometries(dimensions, depth + 1))
            data, points = data + part, points + inner
    return data, points


def found_in(array):
    geometries = wkb.Geometries(array)
    runs = geometries.scan().runs
    x, y = read_xy(geometries.data, spread(runs.offset, runs.size, runs.stride))
    return np.column_stack([np.repeat(runs.feature, runs.size), x, y]).tolist()


@given(st.lists(geometries() | st.just((None, [])), max_size=6))
def test_the_scan_finds_exactly_the_vertices(made):
    array = pa.array([b"padding"] + [data for data, _ in made], pa.binary())[1:]
    assert found_in(array) == [[index, *point] for index, (_, points) in enumerate(made) for point in points]
    assert wkb.Geometries(array).to_arrow().to_pylist() == array.to_pylist()


@given(geometries(), st.data())
def test_damage_is_our_error_and_never_reads_past_the_end(made, data):
    with pytest.raises(MagnaError):
        found_in(pa.array([made[0][: data.draw(st.integers(1, len(made[0]) - 1))]]))
    spoiled = bytearray(made[0])
    spoiled[data.draw(st.integers(0, len(spoiled) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert 16 * len(found_in(pa.array([bytes(spoiled)]))) < len(spoiled)
    except MagnaError as error:
        assert "geometry" in str(error)


def test_deep_nesting_is_refused():
    point, wrapper = shapely.to_wkb(shapely.Point(1, 2)), struct.pack("<BII", 1, 7, 1)
    assert found_in(pa.array([wrapper * 32 + point])) == [[0, 1, 2]]
    with pytest.raises(MagnaError, match="nested"):
        found_in(pa.array([wrapper * 100_000 + point]))


def test_single_parts_are_wrapped_as_shapely_would():
    texts = ["POINT Z (1 2 3)", None, "MULTIPOINT (1 2)", "LINESTRING (0 0, 1 1)"]
    array = pa.array(shapely.to_wkb(shapely.from_wkt(texts)), pa.large_binary())
    wrapped = shapely.from_wkb(wkb.as_multi(array, wkb.Geometries(array).scan()).to_pylist())
    expected = ["MULTIPOINT Z (1 2 3)", None, "MULTIPOINT (1 2)", "MULTILINESTRING ((0 0, 1 1))"]
    assert wrapped.tolist() == shapely.from_wkt(expected).tolist()
