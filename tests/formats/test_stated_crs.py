"""The vertical part of a CRS, a ``.prj`` beside a drawing, and a CRS that a file states twice."""

import contextlib
import json
import sqlite3
from pathlib import Path

import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import rasterio
from layers import write_shapes
from specimens import expected, positions, specimen
from support import INPUTS, close, quiet, write_text

import magna_proj as mp

WEST, CENTRAL = (pyproj.CRS(code).to_wkt("WKT1_ESRI") for code in (3115, 3116))


def crs_of(path):
    if path.suffix == ".parquet":
        return pyproj.CRS(json.loads(pq.read_metadata(path).metadata[b"geo"])["columns"]["geometry"]["crs"])
    return pyproj.CRS(pyogrio.read_info(path)["crs"])


def with_heights(path):
    return write_shapes(path, ["POINT Z (1000000 1000000 2600)"], crs="EPSG:3116+5773", n=["a"])


@pytest.mark.parametrize("first", ["shp", "gpkg"])
@pytest.mark.parametrize("second", ["shp", "gpkg", "gdb", "fgb", "parquet"])
def test_a_layers_vertical_crs_survives(tmp_path, first, second):
    middle, end = tmp_path / f"b.{second}", tmp_path / "c.gpkg"
    assert not mp.reproject(with_heights(tmp_path / f"a.{first}"), middle, 3115).layers[0].losses
    mp.reproject(middle, end, 9377)
    for path, code in ((middle, 3115), (end, 9377)):
        assert [each.to_epsg() for each in crs_of(path).sub_crs_list] == [code, 5773]


@quiet
@pytest.mark.parametrize("extension", ["geojson", "kml", "gpx", "tab", "dxf"])
def test_where_it_cannot_it_is_told(tmp_path, extension):
    report = mp.reproject(with_heights(tmp_path / "a.gpkg"), tmp_path / f"b.{extension}", 4326)
    assert "the vertical CRS (EGM96 height)" in " ".join(report.layers[0].losses)


@quiet
def test_it_goes_when_a_geoid_changes_the_heights(tmp_path):
    geoid = write_text(tmp_path / "geoid.txt", "4 6 -75 -73 1 1\n" + "20 " * 9)
    mp.reproject(with_heights(tmp_path / "a.gpkg"), tmp_path / "b.gpkg", 9377, geoid=geoid, z_to="ellipsoidal")
    assert crs_of(tmp_path / "b.gpkg").to_epsg() == 9377


@pytest.mark.parametrize("source", [None, 3116])
def test_a_rasters_vertical_crs_survives(tmp_path, source):
    mp.reproject(INPUTS / "faults/rasters/vertical-crs.tif", tmp_path / "b.tif", 9377, source)
    with rasterio.open(tmp_path / "b.tif") as file:
        assert [each.to_epsg() for each in pyproj.CRS(file.crs.to_wkt()).sub_crs_list] == [9377, 3855]


@pytest.mark.parametrize("written", ["dxf", "gpkg"])
def test_a_prj_beside_a_drawing_is_used_and_renewed(magna, written):
    write_text(specimen(Path(), "dxf").with_suffix(".prj"), CENTRAL)
    assert magna("reproject", "a.dxf", f"b.{written}", "--to", 9377).status == 0
    assert close(positions(f"b.{written}"), *expected(written))
    assert written != "dxf" or pyproj.CRS(Path("b.prj").read_text()).to_epsg() == 9377


def test_a_shapefiles_prj_is_not_the_drawings(magna):
    specimen(Path(), "dxf")
    for _ in range(2):
        assert magna("reproject", "a.dxf", "a.shp", "--from", 3116, "--to", 9377, "--overwrite").status == 0
    assert magna("reproject", "a.dxf", "b.gpkg", "--to", 9377).failed_with("declares no CRS")


def change(path, statement, *values):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(statement, values)


@pytest.mark.parametrize(
    ("extension", "written", "contradict"),
    [
        ("shp", "shp", lambda path: write_text(path.with_suffix(".qpj"), WEST)),
        ("tif", "tif", lambda path: write_text(path.with_suffix(".prj"), WEST)),
        ("gpkg", "gpkg", lambda path: change(path, "UPDATE gpkg_spatial_ref_sys SET definition = ?", WEST)),
        ("gpkg", "fgb", lambda path: change(path, "UPDATE gpkg_contents SET srs_id = 4326")),
        ("json", "fgb", lambda path: write_text(path, path.read_text().replace("3116", '3115, "latestWkid": 3116'))),
    ],
)
def test_a_second_crs_that_differs_is_told(tmp_path, extension, written, contradict):
    contradict(source := specimen(tmp_path, extension))
    with pytest.warns(mp.MagnaWarning, match="states two CRS, and is read as magna/gk-bogota"):
        mp.reproject(source, tmp_path / f"b.{written}", 9377)
    assert close(positions(tmp_path / f"b.{written}"), *expected(written))


def test_a_drawing_gets_no_prj_that_a_neighbour_would_take(magna):
    write_text(specimen(Path("in"), "dxf").with_suffix(".prj"), CENTRAL)
    write_text("b.dwg", "AC1032")
    assert "tell whoever receives it" in magna("reproject", "in/a.dxf", "b.dxf", "--to", 9377).err
    assert not Path("b.prj").exists()


def test_a_drawing_and_a_cloud_that_share_a_prj_are_both_migrated(magna):
    specimen(Path("in"), "las")
    write_text(specimen(Path("in"), "dxf").with_suffix(".prj"), CENTRAL)
    for _ in range(2):
        assert magna("reproject", "in", "new", "--to", 9377, "--overwrite")[::2] == (0, "")
    assert all(close(positions(f"new/a.{each}"), *expected(each)) for each in ("dxf", "las"))


def test_the_targets_vertical_crs_serves_only_data_that_has_none(tmp_path):
    mp.reproject(specimen(tmp_path, "fgb"), tmp_path / "b.gpkg", "EPSG:9377+3855")
    with pytest.warns(mp.MagnaWarning, match="in EGM96 height and stay so"):
        mp.reproject(with_heights(tmp_path / "a.gpkg"), tmp_path / "c.gpkg", "EPSG:9377+3855")
    assert [crs_of(tmp_path / name).sub_crs_list[1].to_epsg() for name in ("b.gpkg", "c.gpkg")] == [3855, 5773]


def test_a_geoid_on_heights_that_are_above_sea_level_already_gets_a_warning(magna):
    geoid = "--geoid", write_text("geoid.txt", "4 6 -75 -73 1 1\n" + "20 " * 9), "--z-to", "sea-level"
    assert "above sea level already" in magna("reproject", with_heights("a.gpkg"), "b.gpkg", "--to", 9377, *geoid).err
