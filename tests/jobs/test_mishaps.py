"""What goes wrong around a file: its surroundings, its neighbours and other threads."""

import sqlite3
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyogrio
import pytest
from layers import SQUARE, write_shapes
from support import INPUTS, program, write_text

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"


def test_an_impossible_vertex_names_the_way_on(magna):
    command = ["reproject", FAULTS / "point-at-zero.shp", "b.shp", "--to", 9377]
    assert magna(*command).failed_with("feature 1", "--skip-bad-rows")
    assert "Left empty:  1: 1" in magna(*command, "--skip-bad-rows").out
    assert [each is None for each in pyogrio.raw.read("b.shp")[2]] == [False, True, False]


def test_an_arcinfo_prj_is_read(magna):
    assert "bogota/gk-bogota" in magna("crs", FAULTS / "arcinfo.prj").out


def test_a_mistyped_axis_is_named(magna):
    done = magna("reproject", FAULTS / "mistyped-axis.shp", "b.shp", "--to", 9377)
    assert done.failed_with("3,680,687 m", "no axis of the Earth", "magna/city-bogota")


@pytest.mark.parametrize(("name", "advice"), [("a.rar", "npack"), ("a.mdb", "eodatabase"), ("a.dwg", "DXF")])
def test_files_out_of_reach_come_with_a_way_in(magna, name, advice):
    assert magna("reproject", write_text(name, "x"), "b.gpkg", "--to", 9377).failed_with(advice)


def test_old_files_outlive_a_failed_replacement_and_a_failed_undo(tmp_path, monkeypatch):
    source = write_shapes(tmp_path / "a.shp", [SQUARE], n=["a"])
    write_shapes(tmp_path / "b.shp", [SQUARE] * 2, n=["old", "old"])
    old = {each.name: each.read_bytes() for each in tmp_path.glob("b.*")}
    moves, replace = [], Path.replace

    def held_open(path, target):
        moves.append(path)
        if len(moves) > 2:
            raise PermissionError(13, "held open")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(mp.MagnaError, match=r"its old files are in .*magna-replaced"):
        mp.reproject(source, tmp_path / "b.shp", 9377, overwrite=True)
    assert {each.name: each.read_bytes() for each in tmp_path.rglob("b.*")} == old


def test_jobs_on_two_threads_give_what_each_gives_alone(tmp_path):
    jobs = [
        ("dos-text.shp", "gpkg"),
        ("long-codes.geojson", "shp"),
        ("bad-date.shp", "gdb"),
        ("big-endian.gpkg", "fgb"),
    ]

    def run(number):
        name, extension = jobs[number % 4]
        (folder := tmp_path / str(number)).mkdir()
        report = mp.reproject(FAULTS / name, folder / f"a.{extension}", 9377)
        return str(report).replace(str(folder), ""), pyogrio.read_arrow(folder / f"a.{extension}")[1].to_pylist()

    alone, filters, show = [run(number) for number in range(4)], list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(4, 28))) == alone * 6
    assert (warnings.filters, warnings.showwarning) == (filters, show)


@pytest.mark.parametrize("variable", ["PROJ_LIB", "PROJ_DATA"])
@pytest.mark.parametrize("source", ["rasters/legend.tif", "layers/big-endian.gpkg", "layers/dos-text.shp"])
def test_another_programs_proj_folder_does_no_harm(tmp_path, variable, source):
    with sqlite3.connect(tmp_path / "proj.db") as old:
        old.executescript("CREATE TABLE metadata (key, value)")
    output = tmp_path / ("b.tif" if source.endswith("tif") else "b.fgb")
    command = [sys.executable, "-m", "magna_proj", "reproject", INPUTS / "faults" / source, output, "--to", "9377"]
    done = subprocess.run(command, env={variable: str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "9377" in program("gdalsrsinfo", "-o", "epsg", output)


def test_an_empty_geodatabase_is_passed_by(tmp_path):
    (office := tmp_path / "office").mkdir()
    source = write_shapes(office / "a.shp", [SQUARE], n=["a"])
    program("ogr2ogr", "-f", "OpenFileGDB", office / "Default.gdb", source)
    program("ogrinfo", "-update", office / "Default.gdb", "-sql", "DELLAYER:a")
    mp.reproject(office, tmp_path / "new", 9377)
    assert [each.name for each in (tmp_path / "new").glob("*.shp")] == ["a.shp"]
