import pytest
from layers import SQUARE, coordinates, properties, write_shapes
from support import DEGREE, close, igac, program, stock, to_national

import magna_proj as mp


def test_a_table_in_datum_bogota_is_read(tmp_path):
    source = write_shapes(tmp_path / "a.shp", [SQUARE], nombre=["Peñón"])
    program("ogr2ogr", "-lco", "BOUNDS=0,0,2000000,2000000", "-lco", "ENCODING=CP1252", tmp_path / "a.tab", source)
    assert mp.reproject(tmp_path / "a.tab", tmp_path / "b.gpkg", 9377).layers[0].datum == "Datum Bogotá"
    assert close(coordinates(tmp_path / "b.gpkg"), to_national(*coordinates(source)), 1e-3)
    assert properties(tmp_path / "b.gpkg") == [{"nombre": "Peñón"}]


@pytest.mark.parametrize("target", ["ctm12", "magna"])
def test_what_is_written_keeps_a_tenth_of_a_millimetre(tmp_path, target):
    fields = {"nombre": ["Peñón — 1"], "el código de un campo de nombre muy largo": ["007"]}
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE], **fields)
    layer = mp.reproject(source, tmp_path / "b.tab", target).layers[0]
    assert [loss.kind for loss in layer.losses] == ["field-renamed"] and "0.1 mm" in layer.notes[1]
    if target == "ctm12":
        assert close(coordinates(tmp_path / "b.tab"), to_national(*coordinates(source)), 1e-4)
    else:
        assert close(coordinates(tmp_path / "b.tab"), igac(*stock(21897, 4218)(*coordinates(source))), 1e-4 / DEGREE)
    mp.reproject(tmp_path / "b.tab", tmp_path / "c.gpkg", 9377)
    assert list(properties(tmp_path / "c.gpkg")[0].values()) == ["Peñón — 1", "007"]


def test_a_city_plane_is_refused_and_a_folder_sees_one_file(tmp_path):
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE], n=[1])
    with pytest.raises(mp.MagnaError, match="cannot hold magna/city-bogota"):
        mp.reproject(source, tmp_path / "in/b.tab", "magna/city-bogota")
    mp.reproject(source, tmp_path / "in/b.tab", 3116)
    assert [file.outcome for file in mp.reproject(tmp_path / "in", tmp_path / "out", 9377).files] == ["done"]
