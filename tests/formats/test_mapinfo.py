import warnings

import fiona
import pytest
import shapely
from layers import SQUARE, coordinates, properties, write_shapes
from support import DEGREE, close, igac, program, stock, to_national, write_text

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
    write_text(tmp_path / "in/c.tab", '!table\nDefinition Table\n  File "c.tif"\n  Type "RASTER"\n')
    for target, output in ((9377, "out/b.tab"), (6247, "city/b.gpkg")):
        report = mp.reproject(tmp_path / "in", (tmp_path / output).parent, target)
        assert [file.outcome for file in report.files] == ["done", "skipped"] and (tmp_path / output).exists()


def test_narrow_accented_text_and_empty_geometries(tmp_path):
    schema = {"geometry": "Polygon", "properties": {"n": "str:5"}}
    with fiona.open(tmp_path / "b.gpkg", "w", schema=schema, crs="EPSG:21897") as file:
        for text, name in ((SQUARE, "Peñón"), ("POLYGON EMPTY", "x")):
            file.write({"geometry": shapely.from_wkt(text).__geo_interface__, "properties": {"n": name}})
    mp.reproject(tmp_path / "b.gpkg", tmp_path / "c.tab", 9377)
    assert [each["n"] for each in properties(tmp_path / "c.tab")] == ["Peñón", "x"]
    assert mp.reproject(write_shapes(tmp_path / "d.gpkg", [SQUARE]), tmp_path / "d.tab", 9377).features == 1


@pytest.mark.parametrize("name", ["depto", "Loca"])
def test_real_shapefiles_with_wide_numbers(field_data, tmp_path, name):
    with warnings.catch_warnings(action="ignore"):
        mp.reproject(field_data / f"{name}.shp", tmp_path / "b.tab", "wgs84")
    assert [*properties(tmp_path / "b.tab")[0].values()] == [*properties(field_data / f"{name}.shp")[0].values()]
