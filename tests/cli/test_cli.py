import os
import re
import subprocess
import sys

import numpy as np
import pyproj
import pytest
from support import close, igac, write_text

import magna_proj as mp

ENDS = "--from", "bogota", "--to", "magna"
EXPECTED = igac(-74.125, 4.5125)[:, 0]


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.\d+", text)]


@pytest.mark.parametrize("point", [("-74.125", "4.5125"), ("74°07'30\"W", "4 30 45 N"), ("-74d07m30s", "4,5125")])
def test_a_point_from_arguments(magna, point):
    for arguments in ((*ENDS, *point), (*point, *ENDS)):
        out = magna("transform", *arguments).out
        assert close(numbers(out), EXPECTED, 1e-10) and out.split()[::2] == ["lon", "lat"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_points_from_stdin(magna, encoding):
    text = "# x y\n-74.125 4.5125\n\n-74.125,4.5125\r\n-74,125;4,5125\n"
    text += "74° 07' 30\" O\t4° 30' 45\"\nlon -74.125  lat 4.5125\n"
    outcome = magna("transform", *ENDS, stdin=text.encode(encoding))
    assert close(np.reshape(numbers(outcome.out), (5, 2)), [EXPECTED] * 5, 1e-10) and "lon lat" in outcome.err


def test_json_dms_z_and_geoid(magna):
    assert magna("transform", *ENDS, "--json", "-81.7", "12.58", "5").json["points"][0]["z"] == 5
    assert "no parameters" in magna("transform", *ENDS, "--json", "-81.7", "12.58").json["warnings"][0]
    assert "74°04'39.02850\"W" in magna("transform", "--from", "3116", "--to", "magna", "--dms", 1e6, 1e6).out
    write_text("g.txt", "4 5 -75 -74 1 1\n20 20\n20 20\n")
    assert "z 80.0000" in magna("transform", *ENDS, "--geoid", "g.txt", "--z-to", "sea-level", -74.5, 4.5, 100).out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["transform", *ENDS, "1"], 2, "X Y"), (["transform", *ENDS, "--nope", "1", "2"], 2, "--nope"),
        (["transform", *ENDS, "x", "y"], 1, "not an angle"), (["transform", *ENDS, "4.6", "-74"], 1, "swapped"),
        (["transform", "--to", "magna"], 2, "--from"), (["transform", *ENDS, "--region", "X", "1", "2"], 2, "VIII"),
        (["transform", "--from", "bogta", "--to", "magna", "1", "2"], 1, "did you mean bogota"),
        (["pipeline", *ENDS, "--method", "ellipsoidal-2d", "--region", "I"], 1, "no PROJ form"),
        (["transform", *ENDS, "--height", "2.600"], 2, "two readings"),
        (["transform", "--from", "3116", "--to", "9377", "101", "1e6", "1e6"], 1, "no height"),
        (["pipeline", "--from", "psad56/utm-18s", "--to", "wgs84"], 1, "outside Venezuela"),
        (["crs", "zzzzqq"], 1, "unknown CRS"), (["nope"], 2, "No such command"), (["fit", "no.csv"], 1, "no such file"),
        (["level", "."], 2, "OUT"), (["fit", "."], 1, "."), (["inspect", "no"], 1, "no such file"),
    ],
)  # fmt: skip
def test_bad_input_is_one_line(magna, arguments, status, message):
    assert magna(*arguments).failed_with(message, status=status)


def test_a_bad_line_of_stdin_is_named(magna):
    assert magna("transform", *ENDS, stdin=b"-74 4\n\n4 -74\n").failed_with("line 3", "swapped")


@pytest.mark.parametrize("form", ["wkt2", "esri", "projjson", "proj"])
def test_crs_prints_definitions_that_read_back(magna, form):
    text = magna("crs", "bogota/city-bogota", "--format", form).out
    assert mp.crs(text) == mp.crs("bogota/city-bogota") and pyproj.CRS(text).is_projected


def test_crs_lists_searches_and_describes(magna):
    assert len(magna("crs", "--json").json) > 90
    assert [row["name"] for row in magna("crs", "Medellín", "--json").json][:1] == ["magna/city-medellin"]
    assert "Table 4.2" in magna("crs", "bogota/gk-oeste").out and "6378245" in magna("crs", "Krassovsky").out
    assert "ambiguous" in magna("crs", "este").err


def test_versions(magna):
    assert magna("--version").out.split()[::2] == ["magna_proj", "PROJ", "GDAL", "EPSG"]


def test_an_ascii_console_and_accented_paths(samples):
    arguments = [sys.executable, "-m", "magna_proj", "reproject", "bogota.shp", "año ñ/vía.gpkg", "--to", "ctm12"]
    done = subprocess.run(arguments, cwd=samples, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"") and (samples / "año ñ/vía.gpkg").exists()


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX terminal")
def test_a_progress_bar_shows_on_a_terminal_only(samples):
    reader, terminal = os.openpty()
    arguments = [sys.executable, "-m", "magna_proj", "reproject", "bogota.shp", "b.gpkg", "--to", "ctm12"]
    subprocess.run(
        arguments, cwd=samples, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )
    assert b"Working" in os.read(reader, 65536)


def test_a_layer_is_moved_without_loading_pandas(samples, tmp_path):
    command = ["-X", "importtime", "-m", "magna_proj", "reproject", samples / "bogota.shp", tmp_path / "out.gpkg"]
    done = subprocess.run([sys.executable, *command, "--to", "9377"], capture_output=True, text=True, check=True)
    assert "pyogrio" in done.stderr
    assert "pandas.core" not in done.stderr
