import contextlib
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layers import SQUARE, coordinates, write_shapes
from support import INPUTS, close, program, to_national

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"
# The shapes that ili2db gives a cadastre's database.
CADASTRE = """
CREATE TABLE T_ILI2DB_CLASSNAME (IliName TEXT(1024) PRIMARY KEY, SqlName TEXT(1024) NOT NULL);
INSERT INTO T_ILI2DB_CLASSNAME VALUES ('LADM.Predio', 'predio');
CREATE TABLE claves (a TEXT, b TEXT, PRIMARY KEY (a, b)) WITHOUT ROWID;
INSERT INTO claves VALUES ('x', 'y');
CREATE TABLE predio (T_Id INTEGER PRIMARY KEY, npn TEXT(30) UNIQUE, lote INTEGER REFERENCES lotes, CHECK (lote > 0));
INSERT INTO predio VALUES (7, '110010001000000010001000000001', 1);
INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('predio', 'attributes', 'predio');
CREATE TABLE layer_styles (id INTEGER PRIMARY KEY, styleQML TEXT);
INSERT INTO layer_styles VALUES (1, '<qgis/>');
CREATE TABLE ediciones (lote INTEGER);
CREATE TRIGGER anotar AFTER UPDATE ON lotes BEGIN INSERT INTO ediciones VALUES (NEW.fid); END;
CREATE VIEW vista AS SELECT fid AS OGC_FID, geom FROM lotes;
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES ('vista', 'features', 'vista', 21897);
INSERT INTO gpkg_geometry_columns VALUES ('vista', 'geom', 'POLYGON', 21897, 0, 0);
"""


def write(path, shapes, kind="Polygon", layer="lotes"):
    table = pa.table({"n": np.arange(len(shapes)), "geom": pa.array(shapely.to_wkb(shapes), pa.binary())})
    options = {"geometry_name": "geom", "geometry_type": kind, "dataset_options": {"VERSION": "1.2"}}
    pyogrio.write_arrow(table, path, layer=layer, crs="EPSG:21897", **options)
    return path


def ask(path, query):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def validate(path):
    validator = Path("/usr/lib/python3/dist-packages/osgeo_utils/samples/validate_gpkg.py")
    if not validator.exists():
        pytest.skip("GDAL's validator is not installed")
    assert program("/usr/bin/python3", validator, path) == ""


@pytest.fixture
def cadastre(tmp_path):
    path = write(tmp_path / "a.gpkg", [shapely.from_wkt(SQUARE), None])
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(CADASTRE)
    return path


def test_all_but_geometry_is_as_it_was(cadastre, tmp_path):
    report = mp.reproject(cadastre, output := tmp_path / "b.gpkg", 9377)
    assert not report.files[0].losses
    schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert ask(output, schema) == ask(cadastre, schema)
    for table in ("T_ILI2DB_CLASSNAME", "claves", "predio", "layer_styles", "ediciones"):
        assert ask(output, f"SELECT * FROM {table}") == ask(cadastre, f"SELECT * FROM {table}")
    expected = to_national(*shapely.get_coordinates(shapely.from_wkt(SQUARE)).T)
    for layer in ("lotes", "vista"):
        meta, _, shapes, _ = pyogrio.raw.read(output, layer=layer)
        assert meta["crs"] == "EPSG:9377" and shapes[1] is None
        assert close(shapely.get_coordinates(shapely.from_wkb(shapes)).T, expected, 1e-4)
    extent = ask(output, "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = 'lotes'")
    assert close(extent[0], [*expected.min(axis=1), *expected.max(axis=1)], 1e-4)


def test_tables_without_an_integer_key_go_to_other_formats(cadastre, tmp_path):
    mp.reproject(cadastre, output := tmp_path / "b.gdb", 9377)
    assert pyogrio.read_arrow(output, layer="claves")[1].to_pylist() == [{"a": "x", "b": "y"}]
    assert pyogrio.read_arrow(output, layer="T_ILI2DB_CLASSNAME")[1]["SqlName"].to_pylist() == ["predio"]
    mp.reproject(FAULTS / "table-without-id.gpkg", output := tmp_path / "c.gdb", 9377)
    assert pyogrio.read_arrow(output, layer="clases")[1]["base"].to_pylist() == [None, "a"]


@pytest.mark.parametrize("count", [0, 1, 52, 3000])
@pytest.mark.parametrize("target", [9377, "magna", "magna/city-bogota"])
def test_the_result_is_valid_and_its_index_finds_each_feature(tmp_path, count, target):
    centres = np.random.default_rng(0).uniform(995_000, 1_005_000, (count, 2))
    source = write(tmp_path / "a.gpkg", shapely.buffer(shapely.points(centres), 20, quad_segs=2))
    mp.reproject(source, output := tmp_path / "b.gpkg", target)
    validate(output)
    assert ask(output, "SELECT rtreecheck('rtree_lotes_geom')") == [("ok",)]
    assert ask(output, "SELECT count(*) FROM rtree_lotes_geom") == [(count,)]
    shapes = shapely.from_wkb(pyogrio.raw.read(output)[2])
    for shape in shapes[::300]:
        found = pyogrio.raw.read(output, bbox=shape.bounds)[3][0]
        assert set(found) == set(np.flatnonzero(shapely.intersects(shapes, shape.envelope)))
    if count:  # the triggers still keep the index
        program("ogrinfo", output, "-sql", "DELETE FROM lotes WHERE n = 0")
        assert ask(output, "SELECT count(*), rtreecheck('rtree_lotes_geom') FROM rtree_lotes_geom") == [
            (count - 1, "ok")
        ]


def test_the_index_holds_the_bulge_of_an_arc(tmp_path):
    text = tmp_path / "a.csv"
    text.write_text('n,WKT\n1,"CIRCULARSTRING (1000000 1000000,1000020 1000040,1000100 1000000)"\n')
    program("ogr2ogr", "-a_srs", "EPSG:21897", "-nlt", "CIRCULARSTRING", tmp_path / "a.gpkg", text)
    mp.reproject(tmp_path / "a.gpkg", tmp_path / "b.gpkg", 9377)
    (top,) = ask(tmp_path / "b.gpkg", "SELECT maxy FROM rtree_a_geom")[0]
    assert top >= to_national(1000050, 1000050)[1, 0] - 0.01


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_big_endian_geometry(tmp_path, extension):
    mp.reproject(FAULTS / "big-endian.gpkg", output := tmp_path / f"b.{extension}", 9377)
    given, found = (shapely.from_wkb(pyogrio.raw.read(each)[2]) for each in (FAULTS / "big-endian.gpkg", output))
    expected = to_national(*shapely.get_coordinates(given).T)
    assert close(np.sort(shapely.get_coordinates(found).T)[:, [0, -1]], np.sort(expected)[:, [0, -1]], 1e-4)


@pytest.mark.parametrize("extension", ["gpkg", "fgb"])
def test_edits_still_in_the_journal_are_seen(tmp_path, extension):
    source = write(tmp_path / "open.gpkg", [shapely.from_wkt(SQUARE)] * 3)
    with contextlib.closing(sqlite3.connect(source)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; DELETE FROM lotes WHERE n = 1")
        for end in ("", "-wal"):
            shutil.copy(f"{source}{end}", tmp_path / f"a.gpkg{end}")
    before = (tmp_path / "a.gpkg").read_bytes()
    mp.reproject(tmp_path / "a.gpkg", output := tmp_path / f"b.{extension}", 9377)
    assert sorted(pyogrio.raw.read(output)[3][0]) == [0, 2]
    assert (tmp_path / "a.gpkg").read_bytes() == before and (tmp_path / "a.gpkg-wal").exists()


def test_tiles_are_reported_and_left_out(tmp_path):
    source = write(tmp_path / "a.gpkg", [shapely.from_wkt(SQUARE)])
    options = ["-co", "APPEND_SUBDATASET=YES", "-co", "RASTER_TABLE=foto"]
    program("gdal_translate", "-ot", "Byte", "-of", "GPKG", *options, INPUTS / "faults/rasters/legend.tif", source)
    report = mp.reproject(source, output := tmp_path / "b.gpkg", 9377)
    assert "foto" in report.files[0].losses[0] and ask(output, "SELECT table_name FROM gpkg_contents") == [("lotes",)]
    validate(output)


def test_a_feature_with_an_impossible_vertex_is_emptied_and_leaves_the_index(tmp_path, magna):
    source = write(tmp_path / "a.gpkg", shapely.points([(1e6, 1e6), (1e30, 1e6), (1e6, 1.001e6)]), "Point")
    assert magna("reproject", source, "b.gpkg", "--to", 9377).failed_with("feature 2", "--skip-bad-rows")
    assert "Left empty:  1: 2" in magna("reproject", source, "b.gpkg", "--to", 9377, "--skip-bad-rows").out
    assert ask("b.gpkg", "SELECT id FROM rtree_lotes_geom ORDER BY id") == [(1,), (3,)]
    validate("b.gpkg")


def run_script(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)


@pytest.mark.parametrize("names", [["rowid"], ["ROWID", "oid"], ["rowid", "_rowid_", "oid", "column2"]])
def test_no_column_is_taken_for_the_key(tmp_path, names):
    points = shapely.points([(1e6, 1e6), (1.005e6, 1e6), (1.01e6, 1e6)])
    source = write_shapes(tmp_path / "a.gpkg", points, **dict.fromkeys(names, np.array([7, 7, 1])))
    mp.reproject(source, tmp_path / "b.gpkg", 9377)
    for number, (x, y) in enumerate(to_national(*shapely.get_coordinates(points).T).T, 1):
        _, ids, shapes, _ = pyogrio.raw.read(tmp_path / "b.gpkg", bbox=(x - 1, y - 1, x + 1, y + 1), return_fids=True)
        assert ids.tolist() == [number] and close(shapely.from_wkb(shapes[0]).coords[0], (x, y), 1e-4)


def test_geometries_that_it_does_not_list_are_refused_and_the_advice_serves(magna):
    command = "reproject", FAULTS / "view-of-unlisted-table.gpkg", "b.gpkg", "--to", 9377
    assert magna(*command).failed_with("column geom of base", "--layer")
    assert magna(*command, "--layer", "v").status == 0
    assert close(coordinates("b.gpkg").ravel(), (4880524.18, 2065965.44), 0.005)


def test_a_second_column_of_geometries_is_refused(cadastre, magna):
    run_script(cadastre, "ALTER TABLE predio ADD centro POINT; UPDATE predio SET centro = (SELECT geom FROM lotes)")
    assert magna("reproject", cadastre, "b.gpkg", "--to", 9377).failed_with("column centro of predio")


def test_a_view_that_calls_gdals_functions_survives(tmp_path):
    mp.reproject(FAULTS / "view-with-st-area.gpkg", output := tmp_path / "b.gpkg", 9377)
    meta, table = pyogrio.read_arrow(output, layer="v")
    assert meta["crs"] == "EPSG:9377" and close(
        shapely.from_wkb(table["geom"][0].as_py()).area, table["area"][0].as_py(), 1e-3
    )
    assert close(coordinates(output, "p")[:, 0], (4880524.18, 2065965.44), 0.005)


def test_a_view_that_cannot_be_read_here_survives_with_a_warning(cadastre, tmp_path):
    run_script(cadastre, "DROP VIEW vista; CREATE VIEW vista AS SELECT fid, NoSuchCentroid(geom) AS geom FROM lotes")
    with pytest.warns(mp.MagnaWarning, match="vista: the view cannot be read here"):
        mp.reproject(cadastre, output := tmp_path / "b.gpkg", 9377)
    assert ask(output, "SELECT DISTINCT srs_id FROM gpkg_geometry_columns") == [(9377,)]


def test_a_view_whose_geometry_stays_behind_is_refused(cadastre, magna):
    ((blob,),) = ask(cadastre, "SELECT hex(geom) FROM lotes WHERE fid = 1")
    run_script(cadastre, f"DROP VIEW vista; CREATE VIEW vista AS SELECT 1 AS OGC_FID, x'{blob}' AS geom")
    assert magna("reproject", cadastre, "b.gpkg", "--to", 9377).failed_with("layer vista", "is not where it was put")


def test_a_view_in_another_order_keeps_it_in_a_geodatabase(tmp_path):
    source = write(tmp_path / "a.gpkg", shapely.points([(1e6, 1e6), (1.001e6, 1e6)]), "Point")
    run_script(
        source, CADASTRE.replace("geom FROM lotes", "geom FROM lotes ORDER BY fid DESC").replace("POLYGON", "POINT")
    )
    mp.reproject(source, tmp_path / "b.gdb", 9377, layer="vista")
    assert close(coordinates(tmp_path / "b.gdb"), to_national([1.001e6, 1e6], [1e6, 1e6]), 2e-4)
