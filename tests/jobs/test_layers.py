import pyogrio
import pytest
from layers import SQUARE, coordinates, write_shapes
from support import INPUTS, close, program, stock

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"


def test_an_impossible_vertex_names_the_way_on(magna):
    command = ["reproject", FAULTS / "point-at-zero.shp", "b.shp", "--to", 9377]
    assert magna(*command).failed_with("feature 1", "--skip-bad-rows")
    assert "Left empty:  1: 1" in magna(*command, "--skip-bad-rows").out
    assert [each is None for each in pyogrio.raw.read("b.shp")[2]] == [False, True, False]


def test_an_empty_geodatabase_is_passed_by(tmp_path):
    (office := tmp_path / "office").mkdir()
    source = write_shapes(office / "a.shp", [SQUARE], n=["a"])
    program("ogr2ogr", "-f", "OpenFileGDB", office / "Default.gdb", source)
    program("ogrinfo", "-update", office / "Default.gdb", "-sql", "DELLAYER:a")
    mp.reproject(office, tmp_path / "new", 9377)
    assert [each.name for each in (tmp_path / "new").glob("*.shp")] == ["a.shp"]


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_one_layer_with_no_crs_is_advised_what_leaves_the_others_theirs(tmp_path):
    source = write_shapes(tmp_path / "a.gpkg", ["POINT (1000000 1000000)"], "EPSG:3115", "declared")
    write_shapes(source, ["POINT (1000000 1000000)"], None, "bare")
    with pytest.raises(mp.MagnaError, match=r"layer bare: .* with --default-from"):
        mp.reproject(source, tmp_path / "b.gpkg", 9377)
    mp.reproject(source, tmp_path / "b.gpkg", 9377, default_source=3116)
    for layer, code in (("declared", 3115), ("bare", 3116)):
        assert close(coordinates(tmp_path / "b.gpkg", layer)[:, 0], stock(code, 9377)(1e6, 1e6), 1e-4)
