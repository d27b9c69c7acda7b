"""ESRI ASCII grids, GML and MIF."""

import shutil
import zipfile
from pathlib import Path

import pytest
import rasterio
from layers import coordinates, properties
from specimens import contents, expected, specimen
from support import INPUTS, close, program, stock, write_text

import magna_proj as mp

DEM = INPUTS / "faults/rasters/dem.asc"
GML = """<?xml version="1.0"?>
<c:FeatureCollection xmlns:c="urn:catastro" xmlns:gml="http://www.opengis.net/gml/3.2">{}</c:FeatureCollection>"""
MEMBER = "<c:featureMember><c:predio><c:npn>{}</c:npn>{}</c:predio></c:featureMember>"
POINT = '<c:{0}><gml:Point srsName="{1}"><gml:pos>{2}</gml:pos></gml:Point></c:{0}>'


@pytest.mark.parametrize(
    ("name", "encoding"), [("a.asc", "ascii"), ("a.asc", "utf-8-sig"), ("a.txt", "utf-16"), ("a.zip", "")]
)
def test_an_ascii_grid_becomes_a_geotiff(magna, name, encoding):
    if name.endswith("zip"):
        with zipfile.ZipFile(name, "w") as archive:
            archive.write(DEM, "a.asc")
            archive.write(DEM.with_suffix(".prj"), "a.prj")
            archive.writestr("leeme.txt", "nada")
    else:
        write_text(name, DEM.read_text(), encoding)
        shutil.copy(DEM.with_suffix(".prj"), "a.prj")
    assert magna("reproject", name, "b.tif", "--to", 9377).status == 0
    with rasterio.open("b.tif") as file:
        cells = [stock(3115, 9377)(1061905 + 10 * column, 872315 - 10 * row) for row in (0, 1) for column in range(3)]
        assert [each[0] for each in file.sample(cells)] == [1000, 1001, 1002, 1003, -9999, 1005]
        assert (file.crs.to_epsg(), file.nodata) == (9377, -9999)


def test_an_ascii_grid_keeps_its_digits_and_its_prj_is_checked(magna):
    write_text("a.asc", DEM.read_text().replace("1001", "2600.123456"))
    write_text("a.prj", DEM.with_suffix(".prj").read_text().replace("Of_Origin", "Of_Origen"))
    assert magna("reproject", "a.asc", "b.tif", "--to", 9377).failed_with("Latitude_Of_Origen")
    assert magna("reproject", "a.asc", "b.tif", "--to", 9377, "--from", 3115).status == 0
    with rasterio.open("b.tif") as file:
        assert 2600.123456 in file.read(1)


@pytest.mark.parametrize("version", ["GML2", "GML3", "GML3.2"])
@pytest.mark.parametrize("schema", ["EXTERNAL", "OFF"])
def test_gml_in_each_version_and_axis_order(tmp_path, version, schema):
    source, options = specimen(tmp_path, "gpkg"), ["-dsco", f"FORMAT={version}", "-dsco", f"XSISCHEMA={schema}"]
    (folder := tmp_path / "gml").mkdir()
    program("ogr2ogr", "-f", "GML", *options, folder / "a.gml", source)
    before = contents(folder)
    mp.reproject(folder / "a.gml", tmp_path / "b.gpkg", 9377)
    assert close(coordinates(tmp_path / "b.gpkg"), *expected("gpkg")) and contents(folder) == before
    assert [row["nombre"] for row in properties(tmp_path / "b.gpkg")] == ["uno", "dos", "tres"]
    assert "lowerCorner" not in properties(tmp_path / "b.gpkg")[0]


def test_gml_keeps_every_digit_of_a_code(tmp_path):
    member = MEMBER.format("1" * 30, POINT.format("geom", "EPSG:3116", "1000000 1002000"))
    mp.reproject(write_text(tmp_path / "a.gml", GML.format(member)), tmp_path / "b.gpkg", 9377)
    assert properties(tmp_path / "b.gpkg")[0]["npn"] == "1" * 30
    assert close(coordinates(tmp_path / "b.gpkg").ravel(), stock(3116, 9377)(1_000_000, 1_002_000), 1e-4)


def test_gml_in_two_crs_or_with_two_geometries_is_refused(magna):
    west, central = (POINT.format("geom", f"EPSG:{code}", "1000000 1000000") for code in (3115, 3116))
    write_text("a.gml", GML.format(MEMBER.format(1, west) + MEMBER.format(2, central)))
    assert magna("reproject", "a.gml", "b.gpkg", "--to", 9377).failed_with("several CRS", "EPSG:3115, EPSG:3116")
    write_text("a.gml", GML.format(MEMBER.format(1, west + west.replace("geom", "centro"))))
    assert magna("reproject", "a.gml", "b.gpkg", "--to", 9377).failed_with("second geometry")


def test_mif_in_windows_code_page(tmp_path):
    source = specimen(tmp_path, "mif")
    write_text(source, source.read_text().replace("Neutral", "WindowsLatin1"))
    write_text(tmp_path / "a.mid", '"Peña"\r\n"Año"\r\n""\r\n', "cp1252")
    mp.reproject(source, tmp_path / "b.gpkg", 9377)
    assert [row["nombre"] for row in properties(tmp_path / "b.gpkg")] == ["Peña", "Año", ""]


@pytest.mark.parametrize(("records", "words"), [(None, ".mid file is missing"), (2, "2 records"), (4, "4 records")])
def test_a_mid_that_does_not_match_is_refused(magna, records, words):
    specimen(Path(), "mif")
    Path("a.mid").unlink()
    if records:
        write_text("a.mid", '"a"\n' * records)
    assert magna("reproject", "a.mif", "b.gpkg", "--to", 9377).failed_with(words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1002", "1002 7", "announces 6 cells and has 7"),
        (" 1005", "", "announces 6 cells and has 5"),
        ("1001", "x", "'x', which is in no number"),
        ("xllcorner", "xllcenter", "its header needs"),
        ("value -9999", "value *", "its header needs"),
    ],
)
def test_a_grid_that_gdal_would_misread_is_refused(magna, old, new, words):
    source = write_text("a.asc", DEM.read_text().replace(old, new))
    assert magna("reproject", source, "b.tif", "--from", 3115, "--to", 9377).failed_with(words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1000000, 1000000", "1000000", "lacks a number"),
        ("1000000, 1000000", '1000000, 1000000 Affine Units "m", 1, 0, 5000, 0, 1, 5000', "Affine"),
        ("1000295", "10x0295", "a coordinate that is no number"),
    ],
)
def test_a_mif_that_gdal_would_misread_is_refused(magna, old, new, words):
    source = specimen(Path(), "mif")
    write_text(source, source.read_text().replace(old, new))
    assert magna("reproject", source, "b.gpkg", "--to", 9377).failed_with(words)


def test_the_words_of_a_mifs_text_objects_are_named_as_lost(magna):
    head = specimen(Path(), "mif").read_text().partition("Point")[0]
    write_text("a.mif", head + 'Text\n "1 2 Rio"\n 1000000 1000000 1000100 1000010\n' * 3)
    assert "the words of 3 text objects" in magna("reproject", "a.mif", "b.gpkg", "--to", 9377).out


def test_what_a_gml_inherits_or_links_to(magna):
    box = '<gml:boundedBy><gml:Envelope srsName="EPSG:3116"/></gml:boundedBy>'
    west = POINT.format("geom", "EPSG:3115", "1000000 1000000")
    bare = west.replace(' srsName="EPSG:3115"', "")
    write_text("a.gml", GML.format(box + MEMBER.format(1, bare) + MEMBER.format(2, west)))
    assert magna("reproject", "a.gml", "b.gpkg", "--to", 9377).failed_with("several CRS")
    link = '<c:geom xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="#p1"/><c:Surface>3</c:Surface>'
    write_text("a.gml", GML.format(MEMBER.format(1, west) + MEMBER.format(2, link)))
    assert "be it a value or a geometry: geom" in magna("reproject", "a.gml", "b.gpkg", "--to", 9377).out


def test_a_services_description_is_not_followed(magna):
    write_text("a.gml", '<WFS_Capabilities xmlns:gml="http://www.opengis.net/gml"/>')
    assert magna("reproject", "a.gml", "b.gpkg", "--to", 9377).failed_with("not GML with features")


def test_a_text_in_a_mid_may_have_two_lines(tmp_path):
    source = specimen(tmp_path, "mif")
    write_text(tmp_path / "a.mid", '"a"\n"b\nc"\n"d"\n')
    mp.reproject(source, tmp_path / "b.gpkg", 9377)
    assert [row["nombre"] for row in properties(tmp_path / "b.gpkg")] == ["a", "b\nc", "d"]
