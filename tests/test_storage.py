import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from layers import SQUARE, write_shapes
from support import write_text

import magna_proj as mp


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


@pytest.fixture
def parcels(tmp_path):
    centres = np.random.default_rng(0).uniform(9e5, 11e5, (4000, 2))
    write_shapes(tmp_path / "a.shp", shapely.buffer(shapely.points(centres), 20), n=range(4000))
    write_text(tmp_path / "a.csv", "este,norte\n" + "1000000.5,1000000.5\n" * 20_000)


def child(tmp_path, output, prelude):
    """The command in its own process, over an older output. Returns its outcome; the older output must be intact."""
    old = write_text(tmp_path / output, "the older output")
    source = "a.csv" if output.endswith(("csv", "xlsx")) else "a.shp"
    code = f"import os, signal\n{prelude}\nfrom magna_proj.cli import main\nmain()"
    arguments = ["reproject", source, output, "--from", "EPSG:21897", "--to", "EPSG:9377", "--overwrite"]
    done = subprocess.run([sys.executable, "-B", "-c", code, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert old.read_text() == "the older output" and [path.name for path in tmp_path.glob("b.*")] == [output]
    return done


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits and signals")
class TestFaults:
    @pytest.mark.parametrize("extension", ["shp", "gpkg", "gdb", "fgb", "geojson", "parquet", "zip", "csv", "xlsx"])
    def test_a_full_disk(self, parcels, tmp_path, extension):
        prelude = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))"
        done = child(tmp_path, f"b.{extension}", prelude)
        assert done.returncode == 1 and done.stderr.count("\n") == 1 and not list(tmp_path.glob(".magna*")), done.stderr

    @pytest.mark.parametrize("extension", ["shp", "gpkg", "csv"])
    @pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
    def test_an_interruption(self, parcels, tmp_path, extension, name):
        prelude = f"""from magna_proj.transform.job import Job
signal.signal(signal.SIGINT, signal.default_int_handler)
run = Job.run
Job.run = lambda *a, **k: (os.kill(os.getpid(), signal.{name}), run(*a, **k))[1]"""
        done = child(tmp_path, f"b.{extension}", prelude)
        assert done.returncode == (-signal.SIGKILL if name == "SIGKILL" else 130) and "Traceback" not in done.stderr
        assert name == "SIGKILL" or not list(tmp_path.glob(".magna*"))
