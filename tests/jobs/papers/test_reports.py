"""The reports to print, and the headers of a table's results."""

import hashlib
import html
import json
import os
import re
import shlex
import shutil
import struct
import subprocess
from pathlib import Path

import pypdf
import pytest
from layers import write_shapes
from support import INPUTS, close, column, quiet, read_csv, stock, write_text

import magna_proj as mp

RUNS = {
    "reproject bogota.shp b.gpkg --to 9377": "Informe de transformación de coordenadas",
    "fit control.csv --from bogota/city-bogota --to magna/city-bogota": "Residuales del ajuste",
    "accuracy control.csv --scale 2000": "Mapa menos GPS",
    "level nivelacion.csv n.csv": "Guía metodológica",
    "point --from bogota -74.08 4.6 2600": "Datum Bogotá, origen Bogotá (Central)",
}


def text_of(path):
    page = re.sub(r"(?s)<style>.*?</style>", "", Path(path).read_text(encoding="utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def digest(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def test_a_migration_has_all_that_is_signed_for(magna, samples):
    assert magna("reproject", "bogota.shp", "b.shp", "--to", "magna/city-bogota", "--report", "r.html").status == 0
    text = text_of("r.html")
    assert all(digest(f"{stem}.{part}") in text for stem in ("bogota", "b") for part in ("shp", "dbf", "prj"))
    for words in (
        "Datum Bogotá, cartesian plane of Bogotá",
        "MAGNA-SIRGAS, cartesian plane of Bogotá [EPSG:6247",
        "declared in bogota.prj",
        "IGAC 2004 Table 6.2",
        "Region VIII ΔX (m) 302.529 ΔY (m) 317.979 ΔZ (m) -319.08",  # that table
        "X₀ (m) 1738580.767",
        f"magna_proj {mp.__version__}, PROJ",
    ):
        assert words in text
    after = re.search(r"\(CC-01\) 96787.118 89085.522 (\S+) (\S+)", text).groups()
    assert close(after, [96786.59, 89085.84], 0.005)  # IGAC 2004 Table II.2


@pytest.mark.parametrize(
    "options",
    [
        "puntos.csv 'la salida.csv' --from bogota/city-bogota --to 3116 --method helmert --height 0 --names E,N",
        "puntos.csv b.csv --from bogota.prj --to wgs84 --dms --x 3 --y Norte --borders sheets",
    ],
)
def test_its_command_repeats_it(magna, samples, options):
    assert magna("reproject", *shlex.split(options), "--report", "r.html").status == 0
    (command,) = re.findall("<pre>(.*)</pre>", html.unescape(Path("r.html").read_text()))
    output = Path(shlex.split(options)[1])
    before = output.read_bytes()
    output.unlink()
    assert magna(*shlex.split(command)[1:]).status == 0 and output.read_bytes() == before


def test_a_geoid_is_among_the_files_and_its_heights_among_the_points(magna, samples):
    Path("g.gtx").write_bytes(struct.pack(">4d2i4f", 3, -76, 3, 3, 2, 2, *[21] * 4))
    options = "--from", "wgs84", "--to", 9377, "--geoid", "g.gtx", "--z-to", "sea-level", "--report", "r.html"
    assert magna("reproject", "rtk.csv", "b.csv", *options).status == 0
    assert digest("g.gtx") in text_of("r.html") and re.search(r"2581\.412 \S+ \S+ 2560\.412", text_of("r.html"))


def test_the_command_of_a_fit_leaves_out_its_report(magna, samples):
    assert magna("fit", "control.csv", "--report", "r.html", "--exclude", 3).status == 0
    assert "<pre>magna fit control.csv --exclude 3</pre>" in Path("r.html").read_text()


@quiet
def test_every_warning_loss_and_failure_is_there_as_text(tmp_path, monkeypatch):
    monkeypatch.setenv("MAGNA_LANG", "es")
    (folder := tmp_path / "in").mkdir()
    write_shapes(folder / "a.gpkg", ["POINT (1000000 1000000)"], layer="x<b>", nombre=["<img src=x>"])
    write_text(folder / "roto.gpkg", "nada")
    shutil.copytree(INPUTS / "faults/layers/predio.gdb", folder / "predio.gdb")
    shutil.copy(
        INPUTS / "faults/rasters" / min(path.name for path in (INPUTS / "faults/rasters").glob("*.tif")), folder
    )
    report = mp.reproject(folder, tmp_path / "out", 9377, 3116, report=tmp_path / "r.html")
    page, text = (tmp_path / "r.html").read_text(), text_of(tmp_path / "r.html")
    assert '<html lang="es">' in page and "<b>" not in page and "<img" not in page and "<img src=x>" in text
    assert report.warnings and "roto.gpkg no se convirtió" in text and "pero se lee como" in text
    files = sorted(path.name for path in (folder / "predio.gdb").iterdir())
    listed = subprocess.run(["sha256sum", *files], cwd=folder / "predio.gdb", capture_output=True, check=True).stdout
    assert hashlib.sha256(listed).hexdigest() in text


@pytest.mark.parametrize("line", RUNS)
def test_any_other_extension_is_json_and_nothing_is_replaced(magna, samples, line):
    printed = magna(*line.split(), "--json", "--report", "r.txt").json
    saved = json.loads(Path("r.txt").read_text())
    assert saved.items() <= printed.items() and len(saved) > 3
    for made in ("b.gpkg", "n.csv"):
        Path(made).unlink(missing_ok=True)
    assert magna(*line.split(), "--report", "r.txt").failed_with("already exists") and not Path("n.csv").exists()
    if not line.startswith("point"):
        before = Path(line.split()[1]).read_bytes()
        assert magna(*line.split(), "--report", line.split()[1], "--overwrite").status == 1
        assert Path(line.split()[1]).read_bytes() == before


@pytest.mark.parametrize(
    ("line", "words", "most"),
    [
        *((f"{line} --report r.html", words, 3) for line, words in RUNS.items()),
        ("parcel predios.geojson r.html --height 2580", "POR EL OCCIDENTE", 4),
    ],
)
def test_it_stands_alone_and_prints_on_letter_paper(magna, samples, line, words, most):
    if not shutil.which("chromium"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    from playwright.sync_api import sync_playwright

    assert magna("--lang=es", *line.split()).status == 0
    assert words in text_of("r.html") and not re.search(r"src=|href=|url\(|<script|@import", Path("r.html").read_text())
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 695, "height": 900})  # the width between the margins
        page.goto(Path("r.html").resolve().as_uri())
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= 695
        page.pdf(path="r.pdf", prefer_css_page_size=True)
    pages = pypdf.PdfReader("r.pdf").pages
    assert len(pages) <= most and {(page.mediabox.width, page.mediabox.height) for page in pages} == {(612, 792)}


def test_names_are_the_headers_of_the_results(magna, samples):
    write_text("a.csv", "id,lon,lat\nA,-74.08,4.6\n")
    assert magna("reproject", "a.csv", "b.csv", "--from", 4686, "--to", 9377, "--names", "Este, Norte").err == ""
    assert close(column(read_csv("b.csv"), "Este", "Norte")[:, 0], stock(4686, 9377)(-74.08, 4.6), 1e-4)
    mp.reproject("a.csv", "c.csv", 4996, 4686, height=0, names=["X", "Y", "Z"])
    assert close(column(read_csv("c.csv"), *"XYZ")[:, 0], stock(4997, 4996)(-74.08, 4.6, 0), 1e-4)
    taken = magna("reproject", "b.csv", "d.csv", "--from", 9377, "--to", 3116, "--names", "Este,Norte")
    assert "Este → Este_2" in taken.err and read_csv("d.csv")[0]["Este"] == read_csv("b.csv")[0]["Este"]
    ends = "--from", 4686, "--to", 9377
    assert magna("reproject", "a.csv", "e.csv", *ends, "--names", "Norte,Este").failed_with("give Este,Norte", status=2)
    for names in ("Este", "Este,este", "a,b,c,d", "a,"):
        assert magna("reproject", "a.csv", "e.csv", "--to", 9377, "--names", names).failed_with("--names", status=2)
