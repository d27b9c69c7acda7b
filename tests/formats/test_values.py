"""What GDAL would change while reading, which only the source's own bytes can show."""

import datetime
import json
import re
import shutil
import struct

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layers import SQUARE, coordinates, write_shapes
from support import INPUTS, close, quiet, stock, write_text

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"


def values(tmp_path, source, extension="gpkg", **options):
    report = mp.reproject(source, tmp_path / f"out.{extension}", 9377, **options)
    return pyogrio.read_arrow(tmp_path / f"out.{extension}", read_geometry=False)[1].to_pydict(), str(report)


def copy_shapefile(name, folder):
    for part in FAULTS.glob(f"{name}.*"):
        shutil.copyfile(part, folder / part.name)
    return folder / f"{name}.shp"


@pytest.mark.parametrize("extension", ["gpkg", "gdb", "fgb", "geojson"])
@quiet
def test_every_digit_of_a_long_code_survives(tmp_path, extension):
    found, _ = values(tmp_path, FAULTS / "long-codes.shp", extension)
    assert found["CODIGO"] == ["11001000100010001001", "11001000100010001002"]


@pytest.mark.parametrize("extension", ["gpkg", "shp", "fgb"])
def test_long_numbers_and_mixed_ids_of_geojson(tmp_path, extension):
    found, _ = values(tmp_path, FAULTS / "long-codes.geojson", extension)
    assert found["npn"] == ["110010001000000010001000000001", "110010001000000010001000000002"]
    assert found["id"] == ["1", "x2"]


@pytest.mark.parametrize(("name", "text"), [("one-dash", "Casa — 4"), ("dos-text", "AGÜERO")])
def test_a_right_cpg_is_believed(tmp_path, name, text):
    assert values(tmp_path, FAULTS / f"{name}.shp")[0]["a"] == [text]


@pytest.mark.parametrize(("language", "encoding"), [(0x02, "cp850"), (0x01, "cp437"), (0x03, "cp1252")])
def test_without_a_cpg_the_language_byte_is_believed(tmp_path, language, encoding):
    source = copy_shapefile("dos-text", tmp_path)
    source.with_suffix(".cpg").unlink()
    table = bytearray(
        source.with_suffix(".dbf").read_bytes().replace("AGÜERO".encode("cp850"), "AGÜERO".encode(encoding))
    )
    table[29] = language
    source.with_suffix(".dbf").write_bytes(table)
    assert values(tmp_path, source)[0]["a"] == ["AGÜERO"]


@pytest.mark.parametrize("encoding", ["mac_roman", "latin_1", "cp858", "utf_8", "iso8859_15"])
def test_any_encoding_that_python_knows_can_be_named(tmp_path, encoding):
    source = copy_shapefile("dos-text", tmp_path)
    table = source.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("AGÜERO".encode("cp850"), "Peña".encode(encoding).ljust(6)))
    assert values(tmp_path, source, encoding=encoding)[0]["a"] == ["Peña"]


def test_kml_keeps_its_field_names(tmp_path):
    names = re.findall(r'<(?:Simple)?Data name="([^"]+)"', (FAULTS / "accented-fields.kml").read_text("utf-8"))
    found, _ = values(tmp_path, FAULTS / "accented-fields.kml")
    assert len(names) == 7 and all(found[name][0] is not None for name in names)


def test_a_named_time_zone_keeps_its_instant_and_offset(tmp_path):
    mp.reproject(FAULTS / "named-time-zone.parquet", tmp_path / "a.geojson", "wgs84")
    found = json.loads((tmp_path / "a.geojson").read_text())["features"][0]["properties"]["bogota"]
    assert datetime.datetime.fromisoformat(found).isoformat() == "2020-09-13T20:30:00-05:00"


def test_an_impossible_date_is_null_and_reported(tmp_path):
    found, said = values(tmp_path, FAULTS / "bad-date.shp")
    assert found["FECHA"] == [datetime.date(2020, 1, 31), None, None, None] and "20200230" in said


GEOJSON = """{"type": "FeatureCollection", "fuente": {"año": 1e400, "coordinates": [1, 2]}, "bbox": [-75, 4, -73, 5],
 "features": [
  {"type": "Feature", "id": 110010001000000010001000000001, "estilo": "rojo",
   "geometry": {"coordinates": [[-74.1, 4.6, 2600.50, 17], [-74.2, 4.7, 2601, 18.25]], "type": "LineString"},
   "properties": {"valor": 1.10,
    "geometry": {"type": "Point", "coordinates": [-74, 4]}, "nota": "\\"coordinates\\": [1]"}},
  {"type": "Feature", "properties": null, "geometry": {"type": "GeometryCollection", "geometries": [
   {"type": "Point", "coordinates": [-74.3, 4.8]}]}},
  {"type": "Feature", "properties": {}, "geometry": null}]}"""


@quiet
def test_geojson_to_geojson_changes_only_positions(tmp_path):
    mp.reproject(write_text(tmp_path / "a.geojson", GEOJSON), tmp_path / "b.geojson", 9377)
    given, found = (
        json.loads(text, parse_float=str) for text in (GEOJSON, (tmp_path / "b.geojson").read_text("utf-8"))
    )
    line, point = found["features"][0]["geometry"], found["features"][1]["geometry"]["geometries"][0]
    positions = [*line["coordinates"], point["coordinates"]]
    expected = stock(4686, 9377)([-74.1, -74.2, -74.3], [4.6, 4.7, 4.8])
    assert close(np.transpose([each[:2] for each in positions]), expected, 1e-4)
    assert [each[2:] for each in positions] == [["2600.50", 17], [2601, "18.25"], []]
    assert found["fuente"] == given["fuente"] and found.get("bbox") != given["bbox"]
    for old, new in zip(given["features"], found["features"], strict=True):
        assert old | {"geometry": None} == new | {"geometry": None}
    assert found["crs"]["properties"]["name"].endswith("9377")


@pytest.mark.parametrize("boxed", [0, 2])
@quiet
def test_a_bounding_box_that_is_left_out_is_named_on_whichever_feature_it_was(tmp_path, boxed):
    point = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [-74.1, 4.6]}}
    features = [point | {"bbox": [-74.1, 4.6, -74.1, 4.6]} if at == boxed else point for at in range(3)]
    source = write_text(tmp_path / "a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    report = mp.reproject(source, tmp_path / "b.geojson", 9377)
    assert "bbox" in str(report) and "bbox" not in (tmp_path / "b.geojson").read_text("utf-8")


@pytest.mark.parametrize("extension", ["geojson", "gpkg"])
@quiet
def test_a_crs_link_is_never_followed(tmp_path, extension):
    linked = write_text(tmp_path / "crs.wkt", mp.crs(3116).to_wkt())
    point = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1e6, 1e6]}}
    crs = {"type": "link", "properties": {"href": linked.as_uri(), "type": "ogcwkt"}}
    text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": [point]})
    source = write_text(tmp_path / "a.geojson", text)
    with pytest.raises(mp.MagnaError, match="--from"):
        mp.reproject(source, tmp_path / f"b.{extension}", 9377)
    mp.reproject(source, tmp_path / f"b.{extension}", 9377, source=3116)
    assert close(pyogrio.read_info(tmp_path / f"b.{extension}")["total_bounds"][:2], stock(3116, 9377)(1e6, 1e6), 1e-4)


def test_a_shapefile_of_more_than_255_fields_is_reported(tmp_path):
    table = pa.table({f"c{n}": [1] for n in range(256)} | {"geom": [shapely.Point(1e6, 1e6).wkb]})
    pyogrio.write_arrow(table, tmp_path / "a.gpkg", geometry_name="geom", geometry_type="Point", crs="EPSG:3116")
    with pytest.warns(mp.MagnaWarning, match="255"):
        mp.reproject(tmp_path / "a.gpkg", tmp_path / "b.shp", 9377)
    assert struct.unpack_from("<H", (tmp_path / "b.dbf").read_bytes(), 8) == (33 + 256 * 32,)


def test_kml_in_the_code_page_of_windows(tmp_path):
    mark = "<Placemark><name>Peñón — 4</name><Point><coordinates>-74,4</coordinates></Point></Placemark>"
    text = f'<?xml version="1.0" encoding="windows-1252"?><kml><Document>{mark}</Document></kml>'
    assert values(tmp_path, write_text(tmp_path / "a.kml", text, "cp1252"))[0]["Name"] == ["Peñón — 4"]


@pytest.mark.parametrize("extension", ["gpkg", "gdb", "fgb"])
def test_rounded_times_and_integers_are_told(tmp_path, extension):
    report = mp.reproject(INPUTS / "faults/layers/microseconds.parquet", tmp_path / f"b.{extension}", 9377)
    changed = [loss.values["field"] for loss in report.layers[0].losses if loss.kind == "values-changed"]
    assert sorted(changed) == ["t", "u"]


@pytest.mark.parametrize("extension", ["kml", "kmz"])
def test_a_value_that_kml_changes_is_told_in_whichever_piece(tmp_path, monkeypatch, extension):
    monkeypatch.setattr("magna_proj.formats.kml._BATCH", 7)
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE] * 30, nota=["bien"] * 28 + ["a\x01b", "bien"])
    report = mp.reproject(source, tmp_path / f"b.{extension}", 4326)
    assert "field nota: 1 value changed (in feature 29, 'a\\x01b' became 'a b')" in report.layers[0].losses


def test_a_field_with_the_name_of_a_kml_tag_is_no_loss(tmp_path):
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE], id=[7], name=["a"])
    assert mp.reproject(source, tmp_path / "b.kml", 4326).layers[0].losses == []


def test_geojson_keeps_a_spike_that_rounding_would_close(tmp_path):
    spiked = "POLYGON ((-74 4, -73 4, -73 5, -73.5 5, -73.5 6, -73.50000000000003 5, -74 5, -74 4))"
    mp.reproject(write_shapes(tmp_path / "a.gpkg", [spiked], "EPSG:4326", n=[1]), tmp_path / "b.geojson", 4326)
    assert coordinates(tmp_path / "b.geojson")[1].max() == 6


@quiet
def test_layers_that_kml_would_give_one_name_are_told_apart(magna):
    for name in ("a b", "a  b"):
        write_shapes("a.gpkg", ["POINT (1000000 1000000)"], layer=name)
    done = magna("reproject", "a.gpkg", "b.kml", "--to", "wgs84")
    assert "renamed a b_2" in done.out and pyogrio.list_layers("b.kml")[:, 0].tolist() == ["a b", "a b_2"]
