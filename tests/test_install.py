import os
import subprocess
import sys
import venv
import zipfile

import pytest
from support import ROOT


def test_the_demo_shows_our_result_beside_igacs():
    printed = subprocess.check_output([sys.executable, "scripts/demo.py", "--installed"], cwd=ROOT, text=True)
    rows = [list(map(float, line.split()[1:])) for line in printed.splitlines() if line.startswith("CC-")]
    assert len(rows) == 10 and all(abs(row[0] - row[2]) < 0.006 and abs(row[1] - row[3]) < 0.006 for row in rows)


@pytest.mark.skipif(not os.environ.get("CI"), reason="builds a wheel and installs it; set CI to run it")
def test_a_wheel_built_from_the_source_archive_works_in_a_new_environment(samples):
    subprocess.run([sys.executable, "-m", "build", "--outdir", samples / "dist", ROOT], check=True)
    wheel = next((samples / "dist").glob("*.whl"))
    parts = (
        "py.typed",
        "data/regions.csv",
        "app/page.js",
        "jobs/papers/templates/paper.html",
        "locale/es/LC_MESSAGES/magna.mo",
    )
    assert {f"magna_proj/{each}" for each in parts} <= set(zipfile.ZipFile(wheel).namelist())
    venv.create(samples / "entorno año", with_pip=True)
    programs = samples / "entorno año" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", wheel], check=True)
    for line in (
        "verify",
        "reproject bogota.shp b.gpkg --to origen-nacional",
        "parcel predios.geojson a.html",
        "export . --qgis",
    ):
        subprocess.run([programs / "magna", *line.split()], cwd=samples, check=True)
    with zipfile.ZipFile(samples / "magna_qgis.zip") as plugin:
        assert b"MIT License" in plugin.read("magna_qgis/LICENSE") and plugin.read("magna_qgis/icon.svg")
    extra = subprocess.run(
        [programs / "magna", "inspect", "b.gpkg", "--plot", "b.png"], cwd=samples, capture_output=True
    )
    assert extra.returncode == 1 and b"'plot' extra" in extra.stderr
