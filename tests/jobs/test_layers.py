import pyogrio
from layers import SQUARE, write_shapes
from support import INPUTS, program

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
