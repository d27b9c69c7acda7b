"""The plug-in in the real QGIS desktop. Expected positions are EPSG's operations for IGAC's regions."""

import ast
import configparser
import itertools
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import textwrap
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyproj
import pytest
from layers import write_shapes
from support import DEGREE, REGIONS, close, epsg_shift, igac, off_seams, program, quiet, regions_by_hand, scatter, stock

import magna_proj as mp

# Riohacha, Barranquilla, Montería, Bucaramanga, Medellín, Cali, Pasto, Bogotá and San Andrés.
TOWNS = np.transpose(
    [(-72.91, 11.54), (-74.8, 10.98), (-75.88, 8.75), (-73.12, 7.12), (-75.57, 6.25), (-76.53, 3.44), (-77.28, 1.21),
     (-74.08, 4.6), (-81.7, 12.58)]
)  # fmt: skip
CITY = mp.crs("bogota/city-bogota")
IN_CITY = np.array([[95_000.0, 101_000.0], [100_000.0, 118_000.0]])
RENAMED = CITY.to_wkt("WKT1_ESRI").replace("Bogota_1975_Bogota_urban_grid", "Catastro_Distrital")
HOME = "casa de Inés"
CUSTOM = "+proj=tmerc +lat_0=5 +lon_0=-75 +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return mp.export_files(tmp_path_factory.mktemp("export"), qgis=True)[-1]


@pytest.fixture
def qgis(archive, tmp_path):
    """Starts the desktop on a profile that lasts for the test, runs code in it, and returns what that has `said`."""
    if not (shutil.which("qgis") and shutil.which("xvfb-run")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("qgis and xvfb are not installed")
    home, numbers = tmp_path / HOME, itertools.count()
    home.mkdir()
    shutil.copy(Path(__file__).with_name("in_qgis.py"), tmp_path)

    def run(code, *, profiles="José María", language="en", env=None, **given):
        job, given = tmp_path / f"job {next(numbers)}.json", {"ZIP": str(archive), "HERE": str(tmp_path), **given}
        job.write_text(json.dumps({"code": textwrap.dedent(code), "given": given}), encoding="utf-8")
        settings = tmp_path / "offline.ini"
        settings.write_text(
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[qgis]\ncheckVersion=false\n"
            "[fonts]\ndownloadMissingFonts=false\n"
        )
        # QGIS takes its library from the first Python on the path, so ours must not be there.
        path = os.pathsep.join([str(Path(shutil.which("qgis")).parent), os.defpath])
        variables = {"PATH": path, "HOME": str(home), "LANG": "C.UTF-8", "MAGNA_JOB": str(job), **(env or {})}
        variables["MAGNA_PROJ_SCREENSHOTS"] = os.environ.get("MAGNA_PROJ_SCREENSHOTS", "")
        options = "--nologo", "--noversioncheck", "--lang", language, "--globalsettingsfile", settings
        command = [shutil.which("xvfb-run"), "-a", "-s", "-screen 0 1366x768x24", "timeout", "100", "qgis", *options]
        command += ["--profiles-path", tmp_path / profiles, "--code", tmp_path / "in_qgis.py"]
        done = subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True)
        assert job.with_suffix(".out").exists(), done.stderr
        said = json.loads(job.with_suffix(".out").read_text(encoding="utf-8"))
        assert not said["faults"], said["faults"][0]
        assert done.returncode == 0, done.stderr
        return said

    return run


def points(path, places, crs):
    """With this text as its .prj, or with none."""
    write_shapes(path, [f"POINT ({x!r} {y!r})" for x, y in np.transpose(places).tolist()])
    path.with_suffix(".prj").unlink()
    if crs:
        path.with_suffix(".prj").write_text(crs if isinstance(crs, str) else pyproj.CRS(crs).to_wkt("WKT1_ESRI"))
    return str(path)


def lands(found, modern, target, tolerance=0.002):
    """Within so many metres of these MAGNA-SIRGAS positions."""
    is_geographic = pyproj.CRS(target).is_geographic
    return close(np.transpose(found), stock(4686, target)(*modern), tolerance / DEGREE if is_geographic else tolerance)


def back_by_hand(places):
    """Where EPSG's operations put the MAGNA-SIRGAS positions of these. It is some millimetres from them."""
    codes = [1125 if region == "national" else 15730 + REGIONS.index(region) for region in regions_by_hand(*places)]
    return [epsg_shift(code, *place, direction="INVERSE") for code, place in zip(codes, igac(*places).T, strict=True)]


def city_by_hand(plane=CITY):
    return igac(*stock(plane, 4218)(*IN_CITY), 2550)


def test_the_zip_follows_the_rules_of_a_plug_in(archive):
    with zipfile.ZipFile(archive) as packed:
        files = {name.removeprefix("magna_qgis/"): packed.read(name) for name in packed.namelist()}
        assert all(name.startswith("magna_qgis/") and not name.endswith(".pyc") for name in packed.namelist())
    assert archive.stat().st_size < 25e6 and b"MIT License" in files["LICENSE"]
    (metadata := configparser.ConfigParser()).read_string(files["metadata.txt"].decode())
    assert metadata["general"]["version"] == mp.__version__ and metadata["general"]["icon"] in files
    assert metadata["general"]["qgisMaximumVersion"] == "4.99" and "Del Datum" in metadata["general"]["description[es]"]
    assert not any(os.fsencode(archive.parent) in content for content in files.values())
    imported = set()
    for content in (content for name, content in files.items() if name.endswith(".py")):
        for node in ast.walk(ast.parse(content, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"qgis"}


def test_an_approximate_method_is_refused_before_anything_is_written(magna):
    assert magna("export", "d", "--qgis", "--method", "sheet").failed_with("approximate", status=2)
    assert not Path("d").exists()


def test_install_restart_and_undo(qgis, tmp_path):
    assert len(set(regions_by_hand(*TOWNS))) == 9
    files = {
        "zone": points(tmp_path / "zone.shp", stock(4218, 21897)(*TOWNS), 21897),
        "city": points(tmp_path / "city.shp", IN_CITY, CITY),
        "renamed": points(tmp_path / "renamed.shp", IN_CITY, RENAMED),
    }
    towns, city = igac(*TOWNS), city_by_hand()
    first = qgis(
        """
        layers = [add(zone), add(city), add(renamed)]
        said["stock"] = on_canvas(layers[0], "EPSG:9377")
        project.write(HERE + "/before.qgs")
        install(ZIP)
        said["canvas"], said["messages"] = [on_canvas(layer) for layer in layers], messages()
        said["saved"] = saved_as(layers[0], "EPSG:3117", HERE + "/first.gpkg")
        """,
        **files,
    )
    assert np.abs(np.transpose(first["stock"]) - stock(4686, 9377)(*towns)).max() > 2
    assert all(lands(*pair, 9377) for pair in zip(first["canvas"], [towns, city, city], strict=True))
    assert lands(first["saved"], towns, 3117)
    assert len(first["messages"]) == 1 and "Restart" in first["messages"][0]

    anywhere = np.hstack([TOWNS, off_seams(*scatter(100))])
    modern = igac(*anywhere)
    second = qgis(
        """
        said["messages"] = messages()
        said["bare"] = [bare(source, "EPSG:3857", places) for source, places in sources]
        said["back"] = [bare(source, "EPSG:4218", places) for source, places in modern]
        said["back"].append(on_canvas(add(wgs84), "EPSG:4218"))
        said["files"] = [processed(zone, "EPSG:32618")["OUTPUT"], in_dialog(city, "EPSG:32618", HERE + "/file.gpkg")]
        project.read(HERE + "/before.qgs")
        layers = [project.mapLayersByName(name)[0] for name in ("zone", "city", "renamed")]
        said["canvas"] = [on_canvas(layer) for layer in layers]
        said["custom"] = [on_canvas(layer, "PROJ:" + custom) for layer in layers]
        said["processed"] = [processed(layer, "EPSG:4686")["OUTPUT"] for layer in layers]
        buffer = processing.run("native:buffer", {"INPUT": layers[1], "DISTANCE": 1, "OUTPUT": "memory:"})["OUTPUT"]
        said["kept"] = buffer.crs() == layers[1].crs() and not buffer.crs().authid().startswith("MAGNA")
        said["saved"] = saved_as(layers[2], "EPSG:31972", HERE + "/second.gpkg")
        project.write(HERE + "/after.qgs")
        said["after saving"] = on_canvas(layers[2], "EPSG:3857")
        said["into city"] = on_canvas(add(in_city), "WKT:" + layers[2].crs().toWkt(CRS.WktVariant.WKT_PREFERRED))
        plugin().switch.trigger()
        said["undone"] = [variables(), len(project.transformContext().coordinateOperations()), messages()]
        """,
        sources=[
            ("EPSG:4218", TOWNS.T.tolist()),
            ("EPSG:21818", np.transpose(stock(4218, 21818)(*TOWNS)).tolist()),
            ("ESRI:102232", IN_CITY.T.tolist()),
        ],
        modern=[(f"EPSG:{code}", np.transpose(stock(4686, code)(*modern)).tolist()) for code in (4686, 9377, 3857)],
        wgs84=points(tmp_path / "wgs84.shp", modern, 4326),
        in_city=points(tmp_path / "in city.shp", stock(4686, 9377)(*city), 9377),
        custom=CUSTOM,
        **files,
    )
    assert second["messages"] == [] and second["kept"]
    assert all(
        lands(*pair, 3857) for pair in zip(second["bare"], [towns, towns, city_by_hand("ESRI:102232")], strict=True)
    )
    assert all(close(found, back_by_hand(anywhere), 0.002 / DEGREE) for found in second["back"])
    assert all(lands(*pair, 32618) for pair in zip(second["files"], [towns, city], strict=True))
    for step, target in {"canvas": 9377, "custom": CUSTOM, "processed": 4686}.items():
        assert all(lands(*pair, target) for pair in zip(second[step], [towns, city, city], strict=True))
    assert lands(second["saved"], city, 31972) and lands(second["after saving"], city, 3857)
    assert close(second["into city"], IN_CITY.T, 0.002)
    assert "coordinateOp" not in (tmp_path / "after.qgs").read_text(encoding="utf-8")
    assert second["undone"][:2] == [[False, []], 0] and "Restart" in second["undone"][2][0]
    assert not list((tmp_path / HOME).rglob("*.gsb"))

    third = qgis(
        """
        project.read(HERE + "/after.qgs")
        said["canvas"] = on_canvas(project.mapLayersByName("zone")[0], "EPSG:9377")
        said["state"] = [messages(), variables(), os.environ.get("PROJ_AUX_DB")]
        """
    )
    assert close(third["canvas"], first["stock"], 1e-6) and third["state"] == [[], [False, []], None]


def test_no_vertex_is_lost_and_a_saved_plane_opens_without_the_plug_in(qgis, tmp_path):
    """Across a seam and beyond the grid, before a restart and after; and a .prj that has its own shift."""
    seam = np.array([np.full(400, -77.6888), np.linspace(2.996, 2.998, 400)])
    sides = [stock(4218, 21897)(*epsg_shift(code, *seam, direction="INVERSE")) for code in (15736, 15735)]
    places = np.hstack([seam, [[-77.03, -60.02], [-12.05, -3.1]]])
    bound = pyproj.CRS(21896).to_wkt("WKT1_GDAL").replace('"7022"]],', '"7022"]],TOWGS84[307,304,-318,0,0,0,0],')
    files = {
        "wgs84": points(tmp_path / "wgs84.shp", places, 4326),
        "bound": points(tmp_path / "bound.shp", stock(4218, 21896)(*TOWNS[:, 4:7]), bound.replace("Bogota 1975 /", "")),
        "city": points(tmp_path / "city.shp", IN_CITY, CITY),
    }
    code = """
        layer = add(bound)
        said["bound"] = [on_canvas(layer, "EPSG:9377"), in_dialog(bound, "EPSG:9377", f"{HERE}/{run}.gpkg")]
        project.setCrs(CRS("EPSG:21897"))
        said["back"] = processed(add(wgs84), "EPSG:21897")["OUTPUT"]
        layer = add(city)
        processing.run("native:savefeatures", {"INPUT": layer, "OUTPUT": f"{HERE}/city {run}.gpkg"})
        project.write(HERE + "/city.qgs")
        """
    for run, start in enumerate(["install(ZIP)", ""]):
        said = qgis(start + textwrap.dedent(code), run=run, **files)
        assert all(lands(found, igac(*TOWNS[:, 4:7]), 9377) for found in said["bound"])
        assert np.isfinite(said["back"]).all() and len(said["back"]) == 402
        errors = np.hypot(*(np.transpose(said["back"])[:, :400] - sides).swapaxes(0, 1))
        assert np.mean(errors.min(axis=0) < 0.002) > 0.99 and errors.max() < 14  # a seam is 0.5 m wide in the grid
        assert errors[0, :150].max() < 0.002 and errors[1, -100:].max() < 0.002
    said = qgis(
        """
        project.read(HERE + "/city.qgs")
        layers = project.mapLayersByName("city")[0], add(HERE + "/city 1.gpkg")
        said["stock"] = [on_canvas(layer, "EPSG:9377") for layer in layers]
        """,
        profiles="sin complemento",
    )
    assert all(lands(found, city_by_hand(), 9377, 1) for found in said["stock"])


def esri(datum, ellipsoid, origin, scale=1):
    names = "False_Easting", "False_Northing", "Central_Meridian", "Latitude_Of_Origin", "Scale_Factor"
    parameters = ",".join(f'PARAMETER["{name}",{value}]' for name, value in zip(names, [*origin, scale], strict=True))
    return (
        f'PROJCS["Plano",GEOGCS["GCS_{datum.removeprefix("D_")}",DATUM["{datum}",SPHEROID[{ellipsoid}]],'
        f'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],{parameters},'
        'UNIT["Meter",1]]'
    )


def test_home_made_systems_with_qgis_asking_for_operations_as_it_does_by_default(qgis, tmp_path):
    hayford, raised = '"International_1924",6378388,297', "+proj=tmerc +x_0=92334.879 +y_0=109320.965 "
    modern = esri("CGS_Local", '"GRS80 Mod",6380687,298.257222101', [92334.879, 109320.965, -74.1466, 4.6805])
    old = esri("D_Bogota", '"Intl_Mod",6380938,297', [92334.879, 109320.965, -74.15, 4.6833])
    in_zone = stock(4218, 21897)(*TOWNS[:, 7:8])
    qgis("install(ZIP)")
    said = qgis(
        """
        core.QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", True)
        layers = add(zone), add(modern), add(old)
        project.setCrs(layers[1].crs())
        said["into modern"], said["from modern"] = on_canvas(layers[0]), on_canvas(layers[1], "EPSG:21897")
        said["itrf"], said["old"] = on_canvas(layers[0], "EPSG:9000"), on_canvas(layers[2], "EPSG:9377")
        said["quiet"] = messages()
        core.QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
        said["utm"], said["bare name"] = (processed(add(path), "EPSG:9377", "magna:reproject") for path in (utm, bare))
        said["messages"] = messages()

        window = processing.createAlgorithmDialog("magna:reproject")
        window.show()
        qgis.utils.unloadPlugin("magna_qgis")
        said["is open"] = not sip.isdeleted(window) and window.isVisible()
        """,
        zone=points(tmp_path / "zone.shp", in_zone, 21897),
        modern=points(tmp_path / "modern.shp", IN_CITY, modern),
        old=points(tmp_path / "old.shp", IN_CITY, old),
        utm=points(tmp_path / "utm.shp", [[6e5], [5e5]], esri("D_unknown", hayford, [5e5, 0, -75, 0], 0.9996)),
        bare=points(tmp_path / "bare.shp", in_zone, esri("Bogota", hayford, [1e6, 1e6, -74.0809166667, 4.5990472222])),
    )
    town, project = (
        igac(*TOWNS[:, 7:8]),
        pyproj.Proj(raised + "+lon_0=-74.1466 +lat_0=4.6805 +a=6380687 +rf=298.257222101"),
    )
    assert close(np.transpose(said["into modern"]), project(*town), 0.002)
    back = epsg_shift(15737, *project(*IN_CITY, inverse=True), direction="INVERSE")
    assert close(np.transpose(said["from modern"]), stock(4218, 21897)(*back), 0.002)
    assert lands(said["itrf"], town, 4686) and said["quiet"] == []
    degrees = pyproj.Proj(raised + "+lon_0=-74.15 +lat_0=4.6833 +a=6380938 +rf=297")(*IN_CITY, inverse=True)
    assert lands(said["old"], igac(*degrees, 2550), 9377)
    assert "«utm» does not say" in said["utm"]["error"] and any("«utm»" in text for text in said["messages"])
    if "error" in said["bare name"]:  # an older PROJ does not know that name
        assert any("«bare»" in text for text in said["messages"])
    else:
        assert lands(said["bare name"]["OUTPUT"], town, 9377) and said["bare name"]["REGIONS"] == "VIII"
    assert not said["is open"]


def test_a_better_operation_in_the_users_database_is_taken(qgis, archive, tmp_path):
    with sqlite3.connect(theirs := shutil.copy(archive.with_name("magna.db"), tmp_path / "theirs.db")) as database:
        database.executescript("""
            PRAGMA application_id = 0; DELETE FROM grid_transformation; DELETE FROM projected_crs;
            DELETE FROM geodetic_crs; DELETE FROM alias_name;
            DELETE FROM other_transformation WHERE code != 'MAGNA_BOGOTA_TO_WGS84_WITHOUT_THE_GRID';
            DELETE FROM usage WHERE object_code NOT IN (SELECT code FROM other_transformation);
            DELETE FROM coordinate_operation_view WHERE code NOT IN (SELECT code FROM other_transformation);
            UPDATE coordinate_operation_view SET code = 'MINE'; UPDATE usage SET object_code = 'MINE';
            UPDATE other_transformation SET code = 'MINE', accuracy = 0.01""")
    environment = {"PROJ_AUX_DB": str(theirs)}
    qgis("install(ZIP)", env=environment)
    zone = points(tmp_path / "zone.shp", stock(4218, 21897)(*TOWNS), 21897)
    said = qgis('said["canvas"] = on_canvas(add(zone), "EPSG:3857")', env=environment, zone=zone)
    assert lands(said["canvas"], epsg_shift(1125, *TOWNS), 3857)


def test_the_users_own_export_is_used_whatever_its_grid_is_called(qgis, archive, tmp_path):
    """`register` puts a digest in the name."""
    grid = shutil.copy(archive.with_name("bogota_magna.gsb"), tmp_path / "bogota_magna_0123456789ab.gsb")
    with sqlite3.connect(theirs := shutil.copy(archive.with_name("magna.db"), tmp_path / "theirs.db")) as database:
        database.execute("UPDATE grid_transformation SET grid_name = ?", [str(grid)])
    said = qgis(
        """
        install(ZIP)
        said["canvas"] = on_canvas(add(zone), "EPSG:9377")
        said["operations"] = list(project.transformContext().coordinateOperations().values())
        """,
        env={"PROJ_AUX_DB": str(theirs)},
        zone=points(tmp_path / "zone.shp", stock(4218, 21897)(*TOWNS), 21897),
    )
    assert lands(said["canvas"], igac(*TOWNS), 9377) and any(str(grid) in text for text in said["operations"])


def their_database(archive, path, authority):
    """One that only defines some CRS."""
    with sqlite3.connect(shutil.copy(archive.with_name("magna.db"), path)) as database:
        for table in [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]:
            database.execute(f"DELETE FROM {table}" + " WHERE code != 'BOGOTA_GK_OESTE'" * (table == "projected_crs"))
        database.executescript(f"UPDATE projected_crs SET auth_name = '{authority}'; PRAGMA application_id = 0")
    return str(path)


def test_what_the_user_chose_stays_and_removing_it_leaves_nothing(qgis, archive, tmp_path):
    zone = points(tmp_path / "zone.shp", stock(4218, 21897)(*TOWNS), 21897)
    theirs = {"PROJ_AUX_DB": their_database(archive, tmp_path / "theirs.db", "MINE")}
    first = qgis(
        """
        core.QgsSettings().setValue("qgis/customEnvVars", ["overwrite|DORMANT=1"])
        context, pair = project.transformContext(), (CRS("EPSG:21897"), CRS("EPSG:3857"))
        operations = core.QgsDatumTransform.operations(*pair)
        context.addCoordinateOperation(*pair, next(each.proj for each in operations if "+x=307 " in each.proj))
        project.setTransformContext(context)
        layer = add(zone)
        install(ZIP)
        said["canvas"] = on_canvas(layer, "EPSG:3857")
        project.write(HERE + "/chosen.qgz")
        """,
        env=theirs,
        zone=zone,
    )
    assert lands(first["canvas"], epsg_shift(1125, *TOWNS), 3857)
    second = qgis(
        """
        said["environment"] = [os.environ["PROJ_AUX_DB"].split(os.pathsep), os.environ.get("DORMANT")]
        iface.addProject(HERE + "/chosen.qgz")
        layer = project.mapLayersByName("zone")[0]
        said["canvas"] = on_canvas(layer)
        follow("keeps the operation")
        said["ours"], said["messages"] = on_canvas(layer), messages()
        pyplugin_installer.instance().uninstallPlugin("magna_qgis", quiet=True)
        settle()
        said["variables"] = variables()
        said["still"] = bare("EPSG:4218", "EPSG:32618", places)
        """,
        env=theirs,
        places=TOWNS.T.tolist(),
    )
    assert second["messages"] == []
    (first_database, _), dormant = second["environment"]
    assert first_database == theirs["PROJ_AUX_DB"] and dormant is None
    assert close(second["canvas"], first["canvas"], 1e-6) and lands(second["ours"], igac(*TOWNS), 3857)
    assert second["variables"] == [False, ["overwrite|DORMANT=1"]] and lands(second["still"], igac(*TOWNS), 32618)
    assert not list(tmp_path.rglob("*.gsb"))


def test_a_profile_that_is_moved_goes_on_working(qgis, archive, tmp_path):
    theirs = their_database(archive, tmp_path / "theirs.db", "MINE")
    line = f"overwrite|PROJ_AUX_DB={theirs}"
    qgis(
        """
        core.QgsSettings().setValue("qgis/customEnvVars", [line])
        core.QgsSettings().setValue("qgis/customEnvVarsUse", True)
        install(ZIP)
        """,
        line=line,
    )
    (tmp_path / "José María").rename(tmp_path / "otro año")
    said = qgis(
        """
        said["bare"], said["messages"] = bare("EPSG:4218", "EPSG:32618", places), messages()
        """,
        profiles="otro año",
        places=TOWNS.T.tolist(),
    )
    assert lands(said["bare"], igac(*TOWNS), 32618) and said["messages"] == []
    shutil.rmtree(tmp_path / HOME / ".local")  # as on another computer
    said = qgis('said["messages"] = messages()', profiles="otro año")
    assert len(said["messages"]) == 1 and "Restart QGIS before you work" in said["messages"][0]
    said = qgis(
        """
        said["bare"], said["databases"] = bare("EPSG:4218", "EPSG:32618", places), os.environ["PROJ_AUX_DB"]
        plugin().switch.trigger()
        said["undone"] = variables()
        """,
        profiles="otro año",
        places=TOWNS.T.tolist(),
    )
    assert lands(said["bare"], igac(*TOWNS), 32618) and said["undone"] == [True, [line]]
    assert said["databases"].split(os.pathsep)[:-1] == [theirs]


def test_undoing_in_one_window_leaves_another_its_files(qgis, tmp_path):
    qgis("install(ZIP)")
    code = """
        Path(HERE, "open").touch()
        while not Path(HERE, "undone").exists():
            QThread.msleep(50)
        said["canvas"] = on_canvas(add(zone), "EPSG:3116")
        """
    with ThreadPoolExecutor() as pool:
        first = pool.submit(qgis, code, zone=points(tmp_path / "zone.shp", stock(4218, 21818)(*TOWNS), 21818))
        while not ((tmp_path / "open").exists() or first.done()):
            time.sleep(0.05)
        qgis("plugin().switch.trigger()")
        (tmp_path / "undone").touch()
    assert lands(first.result()["canvas"], igac(*TOWNS), 3116)
    assert not list((tmp_path / HOME).rglob("*.gsb"))


def test_a_project_inherits_no_operation_from_the_one_before(qgis, tmp_path):
    said = qgis(
        """
        install(ZIP)
        core.QgsSettings().setValue("app/askToSaveMemoryLayers", False)  # as which it takes a test's files
        for leave in (iface.actionNewProject().trigger, lambda: project.read(HERE + "/0.qgs"), project.clear):
            said.setdefault("canvas", []).append(on_canvas(add(city), "EPSG:9377"))
            project.setDirty(False)
            leave()
            add(modern)
            project.write(f"{HERE}/{len(said['canvas']) - 1}.qgs")
            settle()
        plugin().switch.trigger()
        said["left"] = len(project.transformContext().coordinateOperations())
        """,
        city=points(tmp_path / "city.shp", IN_CITY, CITY),
        modern=points(tmp_path / "modern.shp", TOWNS, 4686),
    )
    assert all(lands(found, city_by_hand(), 9377) for found in said["canvas"]) and said["left"] == 0
    assert not any("coordinateOp" in (tmp_path / f"{number}.qgs").read_text(encoding="utf-8") for number in range(3))


def test_no_plane_is_taken_for_another_that_had_its_number(qgis, tmp_path):
    """After an undo, after the user deletes a plane from QGIS's list, and after they edit one."""
    towns = {"chia-2009": (-74.05, 4.86), "cali-1985": (-76.53, 3.44), "medellin-1982": (-75.57, 6.25)}
    files, expected = {}, []
    for name, (lon, lat) in towns.items():
        plane = mp.crs(f"bogota/city-{name}")
        files[name.replace("-", " ")] = points(tmp_path / f"{name}.shp", stock(4218, plane)([lon], [lat]), None)
        expected.append(igac(lon, lat, plane.coordinate_operation.params[-1].value))
    said = qgis(
        """
        install(ZIP)
        registry, layers = core.QgsApplication.coordinateReferenceSystemRegistry(), []
        for (words, path), then in zip(files.items(), ("undo", "delete", None)):
            layers.append(add(path))
            assign(layers[-1], words + " datum")
            if then == "undo":
                plugin().switch.trigger()
                plugin().switch.trigger()
            elif then == "delete":
                registry.removeUserCrs(layers[-1].crs().srsid())
        said["canvas"] = [on_canvas(layer, "EPSG:9377") for layer in layers]

        crs = layers[0].crs()
        text = crs.toWkt(CRS.WktVariant.WKT_PREFERRED).replace("1001727.352", "1001627.352")
        registry.updateUserCrs(crs.srsid(), CRS.fromWkt(text), user_systems()[0].name)
        layers[0].setCrs(CRS(crs.authid()))
        said["edited"], said["quiet"] = on_canvas(layers[0]), [text for text in messages() if "Two" in text]

        registry.removeUserCrs(layers[2].crs().srsid())
        while registry.addUserCrs(CRS("PROJ:" + custom), "mine") < layers[2].crs().srsid():
            pass
        add(files["chia 2009"]).setCrs(CRS(layers[2].crs().authid()))
        settle()
        said["clash"] = messages()
        project.write(HERE + "/clash.qgs")
        project.read(HERE + "/clash.qgs")
        said["reopened"] = on_canvas(project.mapLayersByName("medellin-1982")[0])
        said["quiet"] += [text for text in messages() if "Two" in text]
        plugin().switch.trigger()
        """,
        files=files,
        custom=CUSTOM,
    )
    assert all(lands(*pair, 9377) for pair in zip(said["canvas"], expected, strict=True))
    chia = mp.crs("bogota/city-chia-2009")
    east, north = stock(4218, chia)(*towns["chia-2009"])
    assert lands(said["edited"], igac(*stock(chia, 4218)(east + 100, north), 2560), 9377)
    assert said["quiet"] == [] and any("Two different CRS" in text for text in said["clash"])
    assert lands(said["reopened"], expected[2], 9377)
    assert set(qgis('said["left"] = [system.name for system in user_systems()]')["left"]) == {"mine"}


def test_the_dialog_mends_a_layer_with_no_datum_or_no_crs(qgis, tmp_path):
    hayford = "+proj=tmerc +lat_0=4.59904722222222 +lon_0=-77.0809166666667 +x_0=1e6 +y_0=1e6 +ellps=intl"
    cali = TOWNS[:, 5:6]
    chia = mp.crs("bogota/city-chia-2009")
    in_chia = np.array(stock(4218, chia)([-74.05], [4.86]))
    said = qgis(
        """
        install(ZIP)
        iface.messageBar().clearWidgets()
        for path in harmless:
            add(path)
        said["quiet"] = messages()
        project.clear()
        layer = add(hayford)
        picture(iface.mainWindow(), "qgis-message")
        follow("no dice su datum")
        said["offered"] = rows()
        dialog().to_layers.click()
        said["cali"], said["project"] = on_canvas(layer, "EPSG:9377"), messages()

        layer = add(plain)
        follow("no tiene SRC")
        said["searches"] = {}
        for words in ("5001", "san andres", "central gauss", "nada de eso", "Chía"):
            dialog().search.setText(words)
            said["searches"][words] = rows()
        row = [(datum, year) for _, datum, _, year, *_ in rows()].index(("Datum Bogotá", "2009"))
        dialog().table.setCurrentItem(dialog().table.topLevelItem(row))
        picture(dialog(), "qgis")
        dialog().to_layers.click()
        said["chia"], said["name"] = on_canvas(layer), layer.crs().description()

        plugin().find.trigger()
        dialog().search.setText("11001 magna")
        dialog().table.setCurrentItem(dialog().table.topLevelItem(0))
        dialog().to_project.click()
        said["codes"] = [project.crs().authid()]
        plugin().national.trigger()
        said["codes"].append(project.crs().authid())
        project.clear()
        plugin().switch.trigger()
        said["left"] = len(user_systems())
        """,
        language="es",
        hayford=points(tmp_path / "vías.shp", stock(4218, 21896)(*cali), pyproj.CRS(hayford)),
        plain=points(tmp_path / "predios.shp", in_chia, None),
        harmless=[
            points(tmp_path / f"{number}.shp", IN_CITY, crs)
            for number, crs in enumerate([9377, 21897, 24818, pyproj.CRS("ESRI:102233"), CITY])
        ],
    )
    assert said["quiet"] == [] and said["project"] == []
    assert [row[:2] for row in said["offered"]] == [["Gauss-Krüger, origen Oeste, EPSG:21896", "Datum Bogotá"]]
    assert lands(said["cali"], igac(*cali), 9377)
    found = said["searches"]
    assert {row[2] for row in found["5001"]} == {"05001"} and found["nada de eso"] == []
    assert found["san andres"][0][0].startswith("San Andrés (") and len(found["central gauss"]) == 4
    assert {row[1] for row in found["Chía"]} == {"MAGNA-SIRGAS", "Datum Bogotá"}
    height = chia.coordinate_operation.params[-1].value
    assert lands(said["chia"], igac(-74.05, 4.86, height), 9377) and "Chía" in said["name"]
    assert said["codes"] == ["EPSG:6247", "EPSG:9377"] and said["left"] == 0


@quiet
def test_the_algorithm(qgis, tmp_path):
    anywhere = np.hstack([TOWNS, scatter(300), [[-74.4, -72.0], [6.0, 7.3]]])  # the last two are on seams
    away = np.hstack([TOWNS, off_seams(*scatter(100))])
    across = np.array([[-74.41, -74.39], [6.0, 6.0]])
    empty = str(tmp_path / "empty.gpkg")
    program("ogr2ogr", "-limit", "0", empty, points(tmp_path / "some.shp", IN_CITY, 21897))
    shapes = ["LINESTRING Z (-74.41 6 2000, -74.39 6 1000)", "LINESTRING Z (-74.3 6 0, -74.2 6 0)", None]
    said = qgis(
        """
        install(ZIP)
        run = lambda *given, **more: processed(*given, "magna:reproject", **more)
        said["anywhere"], said["back"] = run(anywhere, "EPSG:9377"), run(modern, "EPSG:4218")
        said["lines"], said["forced"] = run(lines, "EPSG:4326"), run(lines, "EPSG:4326", REGION=5)
        said["city"], said["same"] = run(city, "EPSG:3116"), run(modern, "EPSG:3116")
        said["unknown"], said["given"] = run(plain, "EPSG:9377"), run(plain, "EPSG:9377", SOURCE_CRS=CRS("EPSG:4218"))
        said["degrees"], said["no z"] = run(plain, "EPSG:9377", SOURCE_CRS=CRS("EPSG:21897")), run(odd, "EPSG:4326")
        scratch = core.QgsVectorLayer("Point?crs=EPSG:21897", "scratch", "memory")
        said["empty"] = [run(layer, "EPSG:9377") for layer in (empty, scratch)]
        said["outside"] = run(modern, "EPSG:9377", SOURCE_CRS=CRS("EPSG:21897"))

        model = core.QgsProcessingModelAlgorithm("model", "group")
        step, output = core.QgsProcessingModelChildAlgorithm("magna:reproject"), core.QgsProcessingModelOutput("out")
        step.addParameterSources("INPUT", [core.QgsProcessingModelChildParameterSource.fromStaticValue(anywhere)])
        step.setChildId("step")
        output.setChildId("step")
        output.setChildOutputName("OUTPUT")
        step.setModelOutputs({"out": output})
        model.addChildAlgorithm(step)
        model.updateDestinationParameters()
        context, feedback = core.QgsProcessingContext(), core.QgsProcessingFeedback()
        given = {model.destinationParameterDefinitions()[0].name(): HERE + "/model.gpkg"}
        task, ended = core.QgsProcessingAlgRunnerTask(model, given, context, feedback), []
        task.executed.connect(lambda is_done, _: ended.append(is_done))
        core.QgsApplication.taskManager().addTask(task)
        while not ended:
            settle()
        said["model"] = vertices(add(HERE + "/model.gpkg"))
        """,
        anywhere=points(tmp_path / "anywhere.shp", anywhere, 4218),
        modern=points(tmp_path / "modern.shp", stock(4686, 9377)(*igac(*away)), 9377),
        lines=str(write_shapes(tmp_path / "lines.gpkg", shapes, crs="EPSG:4218")),
        city=points(tmp_path / "city.shp", IN_CITY, RENAMED),
        empty=empty,
        plain=points(tmp_path / "plain.shp", TOWNS, None),
        odd=str(write_shapes(tmp_path / "odd.gpkg", ["LINESTRING Z (-74 6 -3.4e38, -74 6 -9999)"], crs="EPSG:4218")),
    )
    expected = np.hstack([igac(*anywhere[:, :-2]), epsg_shift(15733, *anywhere[:, -2:])])
    assert lands(said["anywhere"]["OUTPUT"], expected, 9377, 0.001) and lands(said["model"], expected, 9377, 0.001)
    assert all(words in said["anywhere"]["log"] for words in ("Molodensky-Badekas", "Region VIII", "EPSG:1125"))
    assert close(said["back"]["OUTPUT"], back_by_hand(away), 0.001 / DEGREE)
    assert lands(said["lines"]["OUTPUT"][:2], igac(*across, [2000, 1000]), 4326, 0.001)
    assert (said["lines"]["REGIONS"], said["lines"]["CROSSING"]) == ("IV, V", 1) and "(1)" in said["lines"]["log"]
    assert lands(said["forced"]["OUTPUT"][:2], epsg_shift(15734, *across, [2000, 1000]), 4326, 0.001)
    assert (said["forced"]["REGIONS"], said["forced"]["CROSSING"]) == ("V", 0)
    assert lands(said["city"]["OUTPUT"], city_by_hand(), 3116, 0.001) and "2550 m" in said["city"]["log"]
    assert lands(said["same"]["OUTPUT"], igac(*away), 3116, 0.001)
    assert "«plain» does not say" in said["unknown"]["error"] and lands(said["given"]["OUTPUT"], igac(*TOWNS), 9377)
    assert lands(said["no z"]["OUTPUT"], igac([-74, -74], [6, 6], [0, -9999]), 4326, 0.001)
    assert "1 vertex has a Z" in said["no z"]["log"] and "in degrees" in said["degrees"]["error"]
    assert [each.get("OUTPUT", each) for each in said["empty"]] == [[], []]
    assert "Feature 0 lies outside" in said["outside"]["error"]
