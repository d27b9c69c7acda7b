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
    assert magna("reproject", source, "b.shp", "--to", "magna").failed_with("--from", "origen-nacional: in", "inspect")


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
    assert name in [each.crs for each in mp.inspect(source).layers[0].candidates]
    ranked = mp.inspect(source, known=[(x[0], y[0], lon[0], lat[0])]).layers[0].candidates
    assert name in [each.crs for each in ranked if each.miss < 0.03] and ranked[0].miss < 0.03
