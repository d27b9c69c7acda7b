import contextlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys

import numpy as np
import pyproj
import pytest
from layers import coordinates, write_shapes
from support import DEGREE, INPUTS, close, epsg_shift, igac, off_seams, program, quiet, scatter, stock, to_national

import magna_proj as mp
from magna_proj.catalog.gateway import resolve
from magna_proj.interop.database import code_of

PLANE = "bogota/city:name=Mi Pueblo,lat=5.5,lon=-73.4,north=1000,east=2000,height=2800"
# Casanare, the Perijá, San Andrés, Leticia and the Pacific coast, then anywhere.
PLACES = np.column_stack(
    [(-72.4, 5.34), (-72.97, 9.7), (-81.7, 12.58), (-69.94, -4.21), (-79.02, 1.6), *off_seams(*scatter(300)).T]
)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    return {"PROJ_AUX_DB": str(mp.export_files(tmp_path_factory.mktemp("mis años"), planes=[PLANE])[0])}


def python(code, env):
    code = f"import json, pyproj; lon, lat = {PLACES.tolist()}\n{code}"
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=os.environ | env, timeout=200))


@pytest.mark.parametrize("source", [4218, 21897, "MAGNA:BOGOTA_GK_OESTE_OESTE"])
@pytest.mark.parametrize("target", [9377, 4686, 4326])
def test_plain_pyproj_gives_igacs_numbers(exported, source, target):
    code = f"""move = lambda a, b, p: pyproj.Transformer.from_crs(a, b, always_xy=True).transform(*p)
there = move({source!r}, {target}, move(4218, {source!r}, (lon, lat)))
print(json.dumps([move({target}, 4686, there), move({target}, 4218, there)]))"""
    forward, back = python(code, exported)
    assert close(forward, igac(*PLACES), 0.002 / DEGREE)
    assert close(np.array(back)[:, :5], PLACES[:, :5], 0.002 / DEGREE)


def test_plain_ogr2ogr_gives_igacs_numbers(exported, tmp_path):
    points = stock(4218, 21897)(*PLACES)
    write_shapes(tmp_path / "in.shp", [f"POINT ({x} {y})" for x, y in zip(*points, strict=True)])
    program("ogr2ogr", "-t_srs", "EPSG:9377", tmp_path / "out.shp", tmp_path / "in.shp", env=exported)
    assert close(coordinates(tmp_path / "out.shp"), to_national(*points), 0.002)


def test_ogr2ogr_runs_the_pipeline_and_knows_our_codes(exported, tmp_path):
    source = write_shapes(tmp_path / "in.shp", ["POINT (1050000 900000)", "POINT (1190000 1083000)"])
    pipeline = mp.Transformer(21897, 9377).pipeline(gdal=True)
    ends = "-s_srs", "EPSG:21897", "-t_srs", "EPSG:9377"
    program("ogr2ogr", *ends, "-ct", pipeline, tmp_path / "out.shp", source)
    assert close(coordinates(tmp_path / "out.shp"), to_national(*coordinates(source)), 0.002)
    program("ogr2ogr", "-t_srs", "MAGNA:BOGOTA_CITY_BOGOTA", tmp_path / "city.shp", source, env=exported)
    assert mp.crs(tmp_path / "city.prj") == mp.crs("bogota/city-bogota")


def test_every_library_starts_and_resolves_our_codes_once(exported):
    code = """import fiona, pyogrio, rasterio, rasterio.warp, fiona.transform
name = "MAGNA:BOGOTA_MI_PUEBLO"
codes = [each.code for each in pyproj.database.query_crs_info("MAGNA")]
print(json.dumps([
    len(codes) - len(set(codes)), all(pyproj.CRS(f"MAGNA:{code}") for code in codes) and len(codes) > 90,
    pyproj.CRS(pyproj.CRS(21897).to_wkt("WKT1_ESRI")).to_epsg(),
    ["Mi Pueblo" in library.CRS.from_user_input(name).to_wkt() for library in (pyproj, fiona.crs, rasterio.crs)],
    rasterio.warp.transform("EPSG:4218", "EPSG:4686", lon, lat),
    fiona.transform.transform("EPSG:4218", "EPSG:4686", lon, lat),
]))"""
    repeats, resolved, epsg, found, *shifted = python(code, exported)
    assert (repeats, resolved, epsg, found) == (0, True, 21897, [True] * 3)
    assert close(shifted, [igac(*PLACES)] * 2, 0.002 / DEGREE)
    assert "col_urban" in program("projinfo", "MAGNA:BOGOTA_CITY_BOGOTA", "-o", "PROJ", env=exported)


def test_the_accuracies_are_igacs_and_epsgs(exported):
    code = """group = pyproj.transformer.TransformerGroup(4218, 4686, allow_ballpark=False)
print([each.accuracy for each in group.transformers])"""
    assert sorted(python(code, exported)) == [1, 10, 20]


def test_without_its_grid_the_database_leaves_no_point_unshifted(tmp_path):
    database, grid = mp.export_files(tmp_path)
    grid.unlink()
    code = "print(json.dumps(pyproj.Transformer.from_crs(4218, 4686, always_xy=True).transform(lon, lat)))"
    assert close(python(code, {"PROJ_AUX_DB": str(database)}), epsg_shift(1125, *PLACES), 1e-4 / DEGREE)


def test_our_own_results_do_not_change_under_the_database(exported):
    code = "import magna_proj; print(json.dumps(all(check.passed for check in magna_proj.run_cases())))"
    assert python(code, exported)


def test_register_is_repeatable_and_keeps_the_users_database(exported, tmp_path):
    theirs = shutil.copy(exported["PROJ_AUX_DB"], tmp_path / "theirs.db")
    with sqlite3.connect(theirs) as database:
        database.executescript(
            "PRAGMA application_id = 0; DELETE FROM grid_transformation; DELETE FROM supersession; DELETE FROM usage;"
            "DELETE FROM geodetic_crs;"
            "UPDATE projected_crs SET auth_name = 'MINE'"
        )
    code = """import os, magna_proj as mp
pyproj.Transformer.from_crs(4218, 4686)
mp.register(); mp.register(height=2550)
print(json.dumps([
    os.environ["PROJ_AUX_DB"].count(os.pathsep), pyproj.CRS("MINE:BOGOTA_MI_PUEBLO").is_projected,
    pyproj.CRS("MAGNA:BOGOTA_CITY_BOGOTA").is_projected,
    pyproj.Transformer.from_crs(4218, 4686, always_xy=True).transform(lon, lat),
]))"""
    *facts, shifted = python(code, {"PROJ_AUX_DB": str(theirs)})
    assert facts == [1, True, True] and close(shifted, igac(*PLACES, 2550), 0.002 / DEGREE)


def test_the_command_prints_both_lines_and_replaces_nothing(magna):
    out = magna("export", "d", "--plane", INPUTS / "prj/unknown-datum-hayford.prj").out
    assert "export PROJ_AUX_DB=" in out and "$env:PROJ_AUX_DB = '" in out
    assert magna("export", "d").failed_with("--overwrite")
    assert magna("export", "d", "--overwrite", "--method", "sheet").err.count("tens of metres") == 1


CITIES = [
    "bogota/city-bogota",
    "bogota/city-chia-2009",
    "bogota/city-gameza",
    "bogota/city-san-andres",
    "ESRI:102232",
    PLANE,
]


@pytest.mark.parametrize("name", CITIES)
@quiet
def test_an_old_city_plane_is_shifted_at_its_own_height(exported, name):
    """As its code, as a custom CRS has it and as a .prj has it; forwards and back."""
    crs, plane = mp.crs(name), resolve(name).plane
    point = plane.false_east + 3000, plane.false_north - 5000
    twin = [mp.crs(name.replace("bogota/", "magna/")).to_wkt()] if name.startswith("bogota/city-") else []
    forms = [crs.to_wkt(), crs.to_wkt("WKT1_ESRI"), *([f"MAGNA:{code_of(name)}"] if twin else [])]
    targets = [9377, 4686, 4326, 3857, 32618, 6247, *twin]
    expected = [mp.Transformer(name, target).transform(*point) for target in targets]
    code = f"""move = lambda a, b, p: pyproj.Transformer.from_crs(a, b, always_xy=True).transform(*p)
print(json.dumps([
    [move(form, target, {point}) for target in {targets}] + [move(9377, form, {expected[0]})] for form in {forms}
]))"""
    expected.append(mp.Transformer(9377, name).transform(*expected[0]))
    in_metres = np.where(np.abs(expected) < 180, DEGREE, 1)
    assert all(close(np.multiply(found, in_metres), expected * in_metres, 0.002) for found in python(code, exported))


def test_ogr2ogr_takes_a_city_planes_shapefile_to_igacs_numbers(exported, samples):
    program("ogr2ogr", "-t_srs", "EPSG:9377", samples / "out.shp", samples / "bogota.shp", env=exported)
    old = stock(mp.crs("bogota/city-bogota"), 4218)(*coordinates(samples / "bogota.shp"))
    assert close(coordinates(samples / "out.shp"), stock(4686, 9377)(*igac(*old, 2550)), 0.002)


def test_a_city_planes_own_operation_is_listed_first_as_qgis_needs(exported):
    pair = "-s", mp.crs("bogota/city-chia-2009").to_wkt(), "-t", "EPSG:9377"
    assert (
        "BOGOTA_CITY_CHIA_2009 to"
        in program("projinfo", *pair, "--summary", "--spatial-test", "intersects", env=exported).splitlines()[1]
    )


def test_each_alias_is_the_name_that_proj_writes_in_a_prj(exported):
    with contextlib.closing(sqlite3.connect(exported["PROJ_AUX_DB"])) as database:
        query = "SELECT alt_name, text_definition FROM alias_name JOIN projected_crs USING (auth_name, code)"
        rows = database.execute(query).fetchall()[::40]
    assert len(rows) > 50 and all(
        pyproj.CRS(text).to_wkt("WKT1_ESRI").startswith(f'PROJCS["{name}"') for name, text in rows
    )


def test_no_other_pair_is_sent_through_a_city_plane(exported):
    twin, old = "MAGNA:MAGNA_CITY_CHIA_2009", "MAGNA:BOGOTA_CITY_CHIA_2009"
    pairs = [(9377, 4686), (3116, 9377), (3857, 3116), (6247, 9377), (twin, 9377), (3116, twin), ("ESRI:102233", 9377)]
    pairs += [(old, "MAGNA:BOGOTA_CITY_CALI"), (old, 21897)]
    code = f"""def used(source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    base = pyproj.CRS(source).geodetic_crs
    transformer.transform(*pyproj.Transformer.from_crs(base, source, always_xy=True).transform(-74.06, 4.85))
    return transformer.description if transformer.operations else transformer.get_last_used_operation().description
print(json.dumps([used(*pair) for pair in {pairs}]))"""
    assert [text for text in python(code, exported) if "magna_proj" in text] == []
