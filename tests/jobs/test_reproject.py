import json
import shutil
import struct
from pathlib import Path

import pytest
from layers import SQUARE, coordinates, write_shapes
from support import INPUTS, close, column, epsg_shift, read_csv, stock, write_text

import magna_proj as mp


@pytest.fixture
def office(tmp_path):
    folder = tmp_path / "oficina"
    (folder / "año 1").mkdir(parents=True)
    write_shapes(folder / "año 1/predios.shp", [SQUARE], n=["uno"])
    write_shapes(folder / "vías.gpkg", ["LINESTRING (-73.5 4.9, -73.5 5.1)"], "EPSG:4218")
    write_text(folder / "roto.gpkg", "nothing")
    write_text(folder / "léame.txt", "Datos de la oficina.\nNo borrar.")
    write_text(folder / "informe.pdf", "x")
    shutil.copy(INPUTS / "tables/clean.csv", folder)
    return folder


def test_a_folder_goes_on_past_a_bad_file(office, magna):
    outcome = magna("reproject", "oficina", "nueva", "--to", "ctm12", "--default-from", "magna", "--report", "r.json")
    report = json.loads(Path("r.json").read_text())
    outcomes = {Path(file["input"]).name: file["outcome"] for file in report["files"]}
    assert outcomes == {
        "predios.shp": "done", "clean.csv": "done", "informe.pdf": "skipped", "léame.txt": "skipped",
        "roto.gpkg": "failed", "vías.gpkg": "done",
    }  # fmt: skip
    assert outcome.status == 1 and "roto.gpkg" in outcome.out.splitlines()[-2]
    assert (report["format"], report["version"], report["software"]["magna_proj"]) == (
        "magna-report",
        1,
        mp.__version__,
    )
    assert "molobadekas" in report["files"][0]["layers"][0]["pipelines"]["VIII"]
    assert mp.crs("nueva/año 1/predios.prj").to_epsg() == 9377


def test_inspect_takes_the_inventory_and_writes_nothing_but_its_picture(office, magna):
    files = {
        Path(file["input"]).name: file for file in magna("inspect", office, "--json", "--plot", "m.svg").json["files"]
    }
    roads = files["vías.gpkg"]["layers"][0]
    assert (roads["datum"], roads["regions"], roads["crossing"]["count"]) == ("Datum Bogotá", {"IV": 1, "VIII": 1}, 1)
    assert files["roto.gpkg"]["outcome"] == "failed" and "no CRS" in files["clean.csv"]["layers"][0]["problems"][0]
    assert "crosses a seam" in Path("m.svg").read_text() and mp.inspect(office / "clean.csv", "magna").features == 3


def test_from_overrides_with_a_warning(office, magna):
    outcome = magna("reproject", office / "año 1/predios.shp", "b.shp", "--from", "magna/gk-bogota", "--to", "ctm12")
    assert "declares bogota/gk-bogota but is read as magna/gk-bogota" in outcome.err and "no datum shift" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nada.shp", "b.shp"], "no such file"), (["oficina/vías.gpkg", "oficina/../oficina/vías.gpkg"], "input"),
        (["oficina", "oficina/nueva"], "input"), (["oficina/vías.gpkg", "b.dwg"], "cannot write"),
        (["oficina/vías.gpkg", "b.csv"], "cannot be written"), (["oficina/roto.gpkg", "b.shp"], "cannot read"),
        (["oficina/año 1/predios.shp", "oficina/año 1/predios.SHP"], "input"),
        (["oficina/vías.gpkg", "oficina/informe.pdf/b.gpkg"], "cannot write"),
        (["oficina/vías.gpkg", "b.gpkg", "--layer", "x"], "it has vías"),
    ],
)  # fmt: skip
def test_bad_paths(office, magna, tmp_path, arguments, message):
    before = sorted(tmp_path.rglob("*"))
    assert magna("reproject", *arguments, "--to", "ctm12", "--overwrite").failed_with(message)
    assert sorted(tmp_path.rglob("*")) == before


def test_nothing_is_replaced_without_overwrite(office, magna):
    for name, output in (("b.gpkg", "b.gpkg"), ("c.dbf", "c.shp")):
        write_text(name, "mine")
        assert magna("reproject", office / "vías.gpkg", output, "--to", "ctm12").failed_with(name, "--overwrite")
        assert Path(name).read_text() == "mine"


@pytest.mark.parametrize("output", ["b.shp", "b.gpkg", "b.csv"])
def test_a_geoid_converts_z_in_files(magna, output):
    write_text("g.txt", "4 5 -75 -74 1 1\n20 20\n20 20\n")
    write_shapes("a.shp", ["MULTIPOINT Z (-74.5 4.5 100, -74.4 4.5 300)"], "EPSG:4686")
    write_text("a.csv", "lon,lat,h\n-74.5,4.5,100\n-74.4,4.5,300\n")
    source, options = "a.csv" if output == "b.csv" else "a.shp", ("--geoid", "g.txt", "--z-to", "sea-level")
    assert "geoid g.txt" in magna("reproject", source, output, "--from", "magna", "--to", "ctm12", *options).out
    found = column(read_csv(output), "z_out")[0] if output == "b.csv" else coordinates(output, include_z=True)[2]
    assert close(found, [80, 280], 1e-6)
    assert output != "b.shp" or struct.unpack("<2d", Path(output).read_bytes()[68:84]) == (80, 280)


def test_a_file_in_la_canoa(magna):
    write_shapes("a.shp", ["POINT (730000 1160000)"], "EPSG:24719")
    assert "PATVEN98" in magna("reproject", "a.shp", "b.gpkg", "--to", "regven").out
    assert close(coordinates("b.gpkg")[:, 0], epsg_shift(1771, *stock(24719, 4247)(730000, 1160000)), 1e-10)
