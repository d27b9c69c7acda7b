import dataclasses
import inspect
import itertools
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import pytest
from support import (
    BOXES,
    DEGREE,
    INPUTS,
    REGIONS,
    close,
    epsg_shift,
    igac,
    off_seams,
    quiet,
    read_csv,
    scatter,
    stock,
    to_national,
)  # fmt: skip

import magna_proj as mp
from magna_proj.cli.options import SINGLE
from magna_proj.transform import parallel
from magna_proj.transform.options import Keywords, Options

NAMES = [
    "bogota",
    "bogota/xyz",
    "bogota/gk-oeste",
    "bogota/city-bogota",
    "bogota/utm-18n",
    "magna",
    "magna/xyz",
    "magna/city-bogota",
]
NAMES += ["magna2018/utm-18n", "origen-nacional", "wgs84", "EPSG:3857", "EPSG:4170"]


@quiet
@pytest.mark.parametrize("case", read_csv(INPUTS / "points.csv"), ids=lambda case: case["case"])
def test_points_that_other_tools_get_wrong(case):
    found = mp.Transformer(case["from"], case["to"]).transform(float(case["x"]), float(case["y"]))
    assert close(found, (case["x_expected"], case["y_expected"]), 0.001 if abs(found[0]) > 180 else 1e-9)


@pytest.mark.parametrize(("method", "first", "step"), [("molodensky-badekas", 15730, 1), ("helmert", 15714, 2)])
@pytest.mark.parametrize("box", BOXES)
def test_epsgs_sixteen_operations_both_ways(method, first, step, box):
    code, points = first + step * REGIONS.index(box[0]), off_seams(*scatter(300, box=box[1:]), by=0.01)
    heights = np.linspace(0, 4000, points.shape[1])
    forward = mp.Transformer("bogota", "magna", method=method).transform(*points, heights)
    assert close(forward[:2], epsg_shift(code, *points, heights), 1e-5 / DEGREE)
    back = mp.Transformer("magna", "bogota", method=method).transform(*forward)
    assert close(back[:2], epsg_shift(code, *forward, "INVERSE"), 1e-5 / DEGREE)
    assert np.array_equal(back[2], heights)


@quiet
def test_margins_and_islands_over_the_whole_extent_and_back():
    points = off_seams(*scatter(20_000), by=0.001)
    forward = mp.Transformer("bogota", "magna").transform(*points)
    assert close(forward, igac(*points), 1e-4 / DEGREE)
    assert close(mp.Transformer("magna", "bogota").transform(*forward), points, 0.02 / DEGREE)


@quiet
@pytest.mark.parametrize("method", ["molodensky-badekas", "helmert", "ellipsoidal-2d"])
def test_any_name_to_any_other_closes(method):
    start = {name: mp.Transformer("magna", name, method=method).transform(-74.1, 4.6, 2600) for name in NAMES}
    for source, target in itertools.permutations(NAMES, 2):
        there = mp.Transformer(source, target, method=method).transform(*start[source])
        back = mp.Transformer(target, source, method=method).transform(*there)
        # A shift changes Z only to or from geocentric coordinates, so there only the way back must agree.
        for found, name in [(back, source)] + [(there, target)] * ("xyz" not in target):
            assert close(found[:2], start[name][:2], 0.02 / (DEGREE if abs(found[0]) < 180 else 1))


@pytest.mark.parametrize(
    ("lon", "lat", "region"),
    [(-73.5, 5, "IV"), (-74.4, 6, "IV"), (-74.4, 4, "VIII"), (-75, 9.4, "II"), (-73, 10.5, "I"), (-74, 3, "VIII"),
     (-71, 12, "I"), (-75, 11.6, "II"), (-66, 4, "VIII"), (-72.97, 9.7, "II"), (-72.5, 9.9, "I")],
)  # fmt: skip
def test_a_border_belongs_to_the_north_and_east(lon, lat, region):
    transformer = mp.Transformer("bogota", "magna")
    assert transformer.regions(lon, lat) == region
    assert transformer.transform(lon, lat) == tuple(np.ravel(transformer.transform([lon], [lat])))


def test_going_back_the_region_is_that_of_the_old_position():
    modern = mp.Transformer("bogota", "magna").transform(-73.5, 5.001)
    assert modern[1] < 5
    assert close(mp.Transformer("magna", "bogota").transform(*modern), (-73.5, 5.001), 0.02 / DEGREE)


def test_a_forced_region_and_a_city_plane_take_one_set():
    forced = mp.Transformer("bogota", "magna", region="iv").transform([-76.0, -81.7], [3.0, 12.6])
    assert close(forced, epsg_shift(15733, [-76, -81.7], [3, 12.6]), 1e-10)
    north_of_the_seam = 92_000, 160_000
    lonlat = mp.Transformer("bogota/city-bogota", "bogota").transform(*north_of_the_seam)
    assert lonlat[1] > 5
    found = mp.Transformer("bogota/city-bogota", "magna").transform(*north_of_the_seam)
    assert close(found, epsg_shift(15737, *lonlat, 2550), 1e-10)


def test_outside_the_boxes():
    lon, lat = [-74.0, -72.97, -81.7], [4.6, 9.7, 12.58]
    with pytest.warns(mp.MagnaWarning, match="1 of 3 points.*publishes no parameters"):
        mp.Transformer("bogota", "magna").transform(lon, lat)
    with pytest.warns(mp.MagnaWarning, match="left empty"):
        assert np.isnan(mp.Transformer("bogota", "magna", outside="nan").transform(lon, lat)[0]).tolist() == [0, 1, 1]
    for index in (1, 2):
        with pytest.raises(mp.MagnaError, match="outside the regions"):
            mp.Transformer("bogota", "magna", outside="error").transform(lon[index], lat[index])


@pytest.mark.parametrize(
    ("source", "target", "point", "message"),
    [
        ("bogota", "magna", (4.6, -74), "swapped"), ("bogota", "magna", (74, 4.6), "lost its sign"),
        ("magna", "ctm12", (4.6, -74), "swapped"), ("magna", "bogota", (-60, 4), "outside Colombia"),
        (21897, 9377, (-74, 4.6), "degrees"), (3116, 9377, (4.88e6, 2.06e6), "origen-nacional"),
        (9377, 3116, (1e6, 1e6), "gk-bogota"), (9377, 4686, (2.06e6, 4.88e6), "swapped"),
        ("bogota", "magna", (1e6, 1e6), "gk-bogota"), (21897, 9377, (np.inf, 1e6), "infinite"),
        (3116, 9377, (1e30, 1e6), "nowhere"), ("magna/xyz", "magna", (1e6, 1e6), "give X, Y and Z"),
        ("magna/xyz", "magna", (4e5, -1e6, 1e5), "surface"), ("wgs84", 3857, (0, 91), "cannot be a longitude"),
        (21897, 9377, ([1e6, 1e6], [1e6]), "differ in length"), (21897, 9377, ("a", "b"), "must be numbers"),
        (21897, 9377, ([1e6, 5e6], [1e6, 2e6]), "point 2"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("fast", [False, True])
def test_coordinates_that_cannot_be_are_errors(source, target, point, message, fast):
    with pytest.raises(mp.MagnaError, match=message):
        mp.Transformer(source, target, fast=fast).transform(*point)


@pytest.mark.parametrize(
    "keywords",
    [{"method": "x"}, {"method": "molodensky"}, {"region": "IX"}, {"outside": "x"}, {"height": np.nan},
     {"height": "high"}, {"threads": 0}, {"z_to": "sea-level"}],
)  # fmt: skip
def test_bad_keywords_are_errors(keywords):
    with pytest.raises(mp.MagnaError):
        mp.Transformer("bogota", "magna", **keywords)


def test_the_height_is_the_option_then_z_then_zero():
    def shifted(z, **keywords):
        return mp.Transformer("bogota", "magna", **keywords).transform(-74.08, 4.6, z)

    assert close(shifted(100.0, height=2550), [*epsg_shift(15737, -74.08, 4.6, 2550), 100], 1e-11)
    assert close(shifted(100.0), [*epsg_shift(15737, -74.08, 4.6, 100), 100], 1e-11)
    assert close(shifted(np.nan), [*epsg_shift(15737, -74.08, 4.6), np.nan], 1e-11)
    with pytest.warns(mp.MagnaWarning, match="height that no land has"):
        shifted(-9999.0)


def test_shapes_types_and_nan():
    transformer = mp.Transformer(21897, 9377)
    assert [type(each) for each in transformer.transform(np.float32(1e6), 1_000_000, 5)] == [float] * 3
    east = np.array([[1e6, np.nan, 1.1e6], [1e6, 1e6, 1e6]]).T
    east.flags.writeable = False
    found = transformer.transform(east, np.full((3, 2), 1_000_000))
    assert found[0].shape == (3, 2) and np.array_equal(np.isnan(found[1]), np.isnan(east))
    assert transformer.transform([], [])[0].shape == (0,) and transformer.transform([1e6], [1e6])[0].shape == (1,)
    assert transformer.transform(np.ma.masked_equal([1e6, 0], 0), [1e6, 1e6])[0][1] is np.ma.masked
    same = mp.Transformer(9377, "ctm12").transform(given := np.array([4.9e6 + 0.1]), [2e6])
    assert same[0][0] == given[0] and not np.shares_memory(same[0], given)


@quiet
@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize(("source", "target"), [(21897, 9377), (9377, 21897), (3116, 9377)])
def test_a_coordinate_gives_the_same_bits_anywhere(source, target, fast):
    points = np.array(mp.Transformer("magna", source).transform(*scatter(70_000, box=(-79, -4, -67, 12))))
    whole = np.array(mp.Transformer(source, target, fast=fast, threads=3).transform(*points))
    other = mp.Transformer(source, target, fast=fast, threads=1)
    assert [other.transform(*each) for each in points.T[:150].tolist()] == list(map(tuple, whole.T[:150]))
    order = np.random.default_rng(0).permutation(70_000)
    assert np.array_equal(other.transform(*points[:, order]), whole[:, order])


def test_it_pickles_and_serves_threads():
    transformer = pickle.loads(pickle.dumps(mp.Transformer(21897, 9377, height=900, fast=True)))
    batches = [scatter(2000, seed, (8e5, 8e5, 1.2e6, 1.3e6)) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        for batch, found in zip(batches, pool.map(lambda b: transformer.transform(*b), batches), strict=True):
            assert close(found, to_national(*batch, 900), 1e-4)


def test_the_approximate_methods_warn_with_their_real_distance():
    for method in ("ellipsoidal-2d", "sheet"):
        with pytest.warns(mp.MagnaWarning, match="from Molodensky-Badekas") as caught:
            found = mp.Transformer("bogota", "magna", method=method).transform(-76.52, 3.44)
        real = pyproj.Geod(ellps="GRS80").inv(*found, *epsg_shift(15735, -76.52, 3.44))[2]
        assert close(re.search(r"([\d.]+) m", str(caught[0].message))[1], real, 0.01)
    assert close(np.subtract(found, (-76.52, 3.44)) * 3600, (11.969, -10.023), 1e-8)


def test_other_datums_are_projs_but_never_ballpark():
    assert close(mp.Transformer(4267, 4269).transform(-100, 40), stock(4267, 4269)(-100, 40), 1e-10)
    assert close(mp.Transformer(23030, "wgs84").transform(44e4, 447e4), stock(23030, 4326)(44e4, 447e4), 1e-10)
    assert close(mp.Transformer("bogota", 4618).transform(-70, -3), stock(4326, 4618)(*igac(-70, -3)[:, 0]), 1e-10)
    with pytest.raises(mp.MagnaError, match="no datum change"):
        mp.Transformer("+proj=longlat +ellps=bessel", "magna")


def test_venezuela():
    for datum in ("la-canoa", "psad56"):
        assert close(mp.Transformer(datum, "regven").transform(-66.9, 10.5), epsg_shift(1771, -66.9, 10.5), 1e-11)
    with pytest.warns(mp.MagnaWarning, match="PROJ's own"):
        assert close(mp.Transformer("psad56", "wgs84").transform(-77, -12), stock(4248, 4326)(-77, -12), 1e-10)
    for region, code in ((None, 1209), ("PRP-M", 1201)):  # Molodensky's formula stands for these translations
        found = mp.Transformer("la-canoa", "wgs84", method="molodensky", region=region).transform(-66.9, 10.5)
        assert close(found, epsg_shift(code, -66.9, 10.5), 0.03 / DEGREE)
    assert mp.Transformer("la-canoa", "psad56").transform(-66.9, 10.5) == (-66.9, 10.5)
    found = mp.Transformer("la-canoa", "bogota").transform(-72.4, 7.9)
    assert close(found, epsg_shift(15733, *epsg_shift(1771, -72.4, 7.9), direction="INVERSE"), 1e-10)


def test_it_explains_itself():
    text = mp.Transformer("bogota/city-bogota", "wgs84").explain()
    assert all(part in text for part in ("Table 6.2", "VIII", "2550 m", "taken as equal", "about 1 m", "lon, lat"))


@pytest.mark.parametrize(("limit", "count"), [("150000 100000", 2), ("max 100000", None)])
def test_a_containers_quota_is_read(tmp_path, limit, count):
    (tmp_path / "cpu.max").write_text(limit)
    assert parallel._quota(tmp_path) == count


def test_importing_loads_no_gdal_and_changes_nothing():
    code = """import os, sys; before = dict(os.environ); import magna_proj
print(os.environ == before, {"pyogrio", "fiona", "rasterio", "pyarrow", "shapely"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True set()"


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("north", [41_007_863, [41_007_863] * 5000, 3e44], ids=["one", "many", "huge"])
def test_a_northing_that_comes_round_the_earth_is_refused(fast, north):
    with pytest.raises(mp.MagnaError, match="nowhere on Earth"):
        mp.Transformer(3116, 9377, fast=fast).transform(np.full(np.shape(north), 1e6)[()], north)


def test_the_options_and_their_public_forms_agree():
    defaults = {field.name: field.default for field in dataclasses.fields(Options)}
    keywords = list(inspect.signature(mp.Transformer).parameters.values())[2:]
    assert {keyword.name: keyword.default for keyword in keywords} == defaults
    assert set(Keywords.__annotations__) == set(defaults) <= set(SINGLE)
