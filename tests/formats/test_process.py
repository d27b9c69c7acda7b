import sqlite3
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pyogrio
import pytest
from support import INPUTS, program

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"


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
