import numpy as np
import pytest
from layers import write_shapes
from support import INPUTS, quiet, stock, write_text

import magna_proj as mp
from magna_proj.catalog import town_names
from magna_proj.catalog.towns import origins

pytestmark = quiet
CALI = np.array([[-76.53, -76.52], [3.44, 3.45]])


def table(folder, x, y):
    return write_text(folder / "a.csv", "x,y\n" + "".join(f"{a:.9f},{b:.9f}\n" for a, b in zip(x, y, strict=True)))


def test_a_shapefile_with_no_prj(magna):
    source = INPUTS / "faults/layers/no-prj.shp"
    layer = magna("inspect", source, "--json").json["files"][0]["layers"][0]
    assert (layer["vertices"], layer["candidates"][0]["crs"]) == (2, "origen-nacional")
    assert "Bogotá" in layer["candidates"][0]["place"] and layer["extent"]["x"][0] > 4e6
    assert magna("reproject", source, "b.shp", "--to", "magna").failed_with(
        "--from", "origen-nacional: near", "inspect"
    )


def test_a_town_narrows_the_zones_and_what_is_left_is_measured(magna, tmp_path):
    source = table(tmp_path, *stock(4686, 3115)(*CALI))
    assert len({each.place for each in mp.inspect(source).layers[0].candidates}) > 2
    for near in ("Cali", 76001):
        first, *rest = mp.inspect(source, near=near).layers[0].candidates
        assert first.crs == "magna/gk-oeste" and all("Cali" in each.place for each in rest if each.like == first.crs)
    old = next(each for each in rest if each.crs == "bogota/gk-oeste")
    expected = np.hypot(*np.subtract(mp.Transformer(21896, 3115).transform(1061000, 872000), (1061000, 872000)))
    assert abs(old.apart - expected) < 0.1
    assert "only a known point" in magna("inspect", source, "--near", "cali").out
    assert "near Leticia" in magna("inspect", source, "--near", "leticia").out
    assert magna("inspect", source, "--near", "Soaha").failed_with("Soacha")


def test_a_known_point_finds_swapped_axes(magna, tmp_path):
    east, north = stock(4686, 3115)(*CALI)
    known = "--known", north[0], east[0], "76°31'48\"W", "3,44"
    first = magna("inspect", table(tmp_path, north, east), *known, "--json").json["files"][0]["layers"][0][
        "candidates"
    ][0]
    assert (first["crs"], first["swapped"]) == ("magna/gk-oeste", True) and first["miss"] < 0.001


def test_igacs_own_example_is_first_taken_for_bogotas_plane(samples):
    assert mp.inspect(samples / "puntos.csv").layers[0].candidates[0].crs == "magna/city-bogota"


def test_a_wrong_label_gets_candidates_too(tmp_path):
    source = write_shapes(tmp_path / "a.shp", ["POINT (4880000 2066000)"], "EPSG:3116")
    assert mp.inspect(source).layers[0].candidates[0].crs == "origen-nacional"


def test_a_local_grid_is_said_to_be_one(tmp_path):
    layer = mp.inspect(table(tmp_path, [-500000.0], [-700000.0])).layers[0]
    assert not layer.candidates and "local grid" in layer.problems[-1]


@pytest.mark.parametrize("seed", range(16))
def test_data_in_a_random_crs_has_it_among_its_candidates(tmp_path, seed):
    random = np.random.default_rng(seed)
    origin = origins()[random.integers(1606)]
    lon, lat = np.add(random.uniform(-0.04, 0.04, (8, 2)), (origin.plane.longitude, origin.plane.latitude)).T
    datum = ["magna", "bogota"][seed % 2]
    zone = ["oeste-oeste", "oeste", "bogota", "este-central", "este-este"][round((lon[0] + 80.08) / 3)]
    town = f"{datum}/city-{town_names.name_of(origin)}"
    name = [town, f"{datum}/gk-{zone}", town, ["origen-nacional", "bogota", "wgs84/utm-18n"][seed % 3]][seed // 4]
    x, y = mp.Transformer("magna", name).transform(lon, lat)
    source = table(tmp_path, x, y)
    assert any(name in (each.crs, *each.same) for each in mp.inspect(source).layers[0].candidates)
    ranked = mp.inspect(source, known=[(x[0], y[0], lon[0], lat[0])]).layers[0].candidates
    assert any(name in (each.crs, *each.same) for each in ranked if each.miss < 0.08) and ranked[0].miss < 0.03


def test_candidates_are_few_on_land_distinct_and_measured_from_the_first(tmp_path):
    candidates = mp.inspect(table(tmp_path, *stock(4686, 3116)([-74.05, -74.04], [4.86, 4.87]))).layers[0].candidates
    assert candidates[0].crs == "magna/gk-bogota" and len(candidates) <= 12
    assert not any("sea" in candidate.place for candidate in candidates)
    assert all(candidate.apart is None or candidate.apart > 0.05 for candidate in candidates)
    east = next(candidate for candidate in candidates if candidate.crs == "magna/gk-este-central")
    assert abs(east.from_first - 3 * 111_320 * np.cos(np.radians(4.86))) < 1000


def test_a_twin_in_datum_bogota_comes_last_and_is_warned_of_by_name(magna, tmp_path):
    plane = mp.crs("magna/city-neiva")
    source = table(tmp_path, *mp.Transformer("magna", plane).transform([-75.25, -75.24], [2.99, 3.0]))
    names = [name for each in mp.inspect(source, near="Neiva").layers[0].candidates for name in (each.crs, *each.same)]
    assert names.index("bogota/city-neiva") > names.index("bogota/city-neiva-undated")
    point = "--to", 9377, 865000, 815000
    assert "bogota/city-neiva-undated (10.8 m from it)" in magna("transform", "--from", "bogota/city-neiva", *point).err
    assert "Warning" not in magna("transform", "--from", "bogota/city-neiva-undated", *point).err
    assert "other planes" not in magna("point", "--from", "magna", -75.28, 2.93, 450).err
