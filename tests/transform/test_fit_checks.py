from pathlib import Path

from layers import coordinates, write_shapes
from support import INPUTS, close

FAULTS = INPUTS / "faults/survey"


def test_a_fit_that_holds_the_datum_shift_is_recognised_twice(magna):
    fit = ["fit", FAULTS / "control-on-two-datums.csv", "--to", "magna/gk-oeste", "--output", "f.json", "--overwrite"]
    apply = ["transform", "--from", "bogota/gk-oeste", "--to", "magna/gk-oeste", "--affine", "f.json", "--json"]
    assert "give --from bogota/gk-oeste" in magna(*fit).err
    assert magna(*apply, 1165428.246, 1182395.256).failed_with("made twice", "--from bogota/gk-oeste")
    magna(*fit, "--from", "bogota/gk-oeste")
    found = magna(*apply, 1165428.246, 1182395.256).json["points"][0]
    assert close([*found.values()], (1165419.882, 1182401.950), 0.02)


def test_a_fit_for_old_data_leaves_a_folders_modern_layers(magna):
    magna("fit", FAULTS / "control-medellin.csv", "--from", "bogota/gk-oeste", "--to", 9377, "--output", "f.json")
    Path("in").mkdir()
    write_shapes("in/old.shp", ["POINT (1167559.108 1182747.968)"], "EPSG:21896", n=["a"])
    write_shapes("in/new.shp", ["POINT (4716437 2248933)"], "EPSG:9377", n=["a"])
    done = magna("reproject", "in", "out", "--to", 9377, "--affine", "f.json", "--region", "V")
    assert done.status == 0 and "not applied" in done.out
    assert close(coordinates("out/new.shp")[:, 0], (4716437, 2248933), 1e-6)
    assert close(coordinates("out/old.shp")[:, 0], (4716437.024, 2248933.310), 0.06)
    assert "modern datum" in magna("reproject", "in/new.shp", "b.shp", "--to", 9377, "--affine", "f.json").err
    assert magna("reproject", "in/old.shp", "c.shp", "--to", 9377, "--affine", "f.json", "--region", "IV").status == 1
