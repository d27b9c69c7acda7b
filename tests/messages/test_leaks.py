"""Commands run in a language whose every letter is a dot. A word that is left never went through the catalogue."""

import gettext
import re
import shlex

import numpy as np
import pytest
from support import INPUTS, write_text

from magna_proj.cli import COMMANDS
from magna_proj.messages import language

RUNS = [
    "reproject bogota.shp b.gpkg --to ctm12",
    "reproject bogota.shp b.tab --to ctm12 --method helmert --borders sheets",
    "reproject plano.dxf b.dxf --from bogota/city-bogota --to ctm12",
    "reproject puntos.csv b.kml --from bogota/city-bogota --to wgs84",
    "reproject . salida --to ctm12",
    "inspect puntos.csv",
    "inspect bogota.shp",
    "transform --from bogota --to ctm12 -74.3 5.1 2600 --explain",
    "transform --from 21897 --to ctm12 96787 89085",
    "point --from bogota -74.08 4.6 2600",
    "crs bogota/city-bogota",
    "crs magna/city-chia-2009",
    "crs chía",
    "crs hayford",
    "crs bogota.prj",
    "pipeline --from 21897 --to 9377 --region VIII",
    "export proj --qgis",
    "verify",
    "fit control.csv --to magna/city-bogota",
    "fit control.csv --model similarity --output f.json",
    "accuracy control.csv --scale 2000",
    "level nivelacion.csv n.csv",
    "level perfil.csv n.csv --profile",
    "level plan.csv --plan",
    "epoch gnss.csv e.csv --crs magna/xyz --from-epoch 2004.3 --to-epoch 1995.4",
    "ground poligonal.csv t.csv --crs wgs84/utm-18s --base A",
    "ground bogota.shp t.csv --height 2600",
    "parcel predios.geojson l.csv --height 2600",
    "parcel plano.dxf l.xlsx --from bogota/city-bogota --id handle",
    "models",
    "app --port 70000",
]
RUNS += [
    f"reproject {shlex.quote(str(INPUTS / 'faults' / folder))} salida --to 9377 --default-from {crs}"
    for folder in ("tables", "layers", "rasters")
    for crs in ("wgs84", "3116")
]
# What is typed, or is somebody else's name for a thing.
KEPT = [
    r""" '[^'\n]*' | "[^"\n]*" | \S*[-_/.=:]\w\S* """,  # quoted texts, options, paths and our names of CRS
    r"\[\S*\|.*] | magna\ \w+ | ^\ +magna\ .* | ^\ \ \w+[ :]+(?=[·\d])",  # choices, commands, examples and layers
    r"\+\w+ | ^export\ ",  # PROJ's text, and the shell's
    r"\w+(?=\ =\ ) | \w+(?=:\ ·) | (?<=_factor,\ )convergence",  # the names of columns and of JSON's keys
    r"^east\ \d.*",  # a point on stdout, which can be piped back
    r"urban\ grid | Colombia\ \w+\ zone | EGM2008\ height",  # EPSG's names
]


class Dots(gettext.NullTranslations):
    def gettext(self, message):
        return re.sub(r"(\{.*?\})|[^\W\d]", lambda found: found[1] or "·", message)

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


@pytest.fixture(scope="module")
def english(translations):
    """Every word of our sentences, but for those that Spanish uses too."""
    entries = [entry for entry in translations.catalogue() if entry.id]
    ours, spanish = (
        {word for form in forms for word in words(re.sub(r"\{.*?\}", " ", form))}
        for forms in (np.hstack([entry.id for entry in entries]), np.hstack([entry.string for entry in entries]))
    )
    return ours - spanish


def words(text):
    return set(re.findall(r"\b[a-z]{2,}\b", re.sub("(?x)" + "|".join(KEPT), " ", text)))


@pytest.fixture
def left_in(magna, samples, monkeypatch, english):
    monkeypatch.setattr(language, "_load", lambda _: Dots())
    write_text("plan.csv", "id,lon,lat,h_levelled\nA,-74,4,100\nB,-74.01,4,\nC,-74.02,4,120\n")

    def run(line):
        done = magna("--lang=es", *shlex.split(line))
        assert "·" in done.out + done.err
        lines = (done.out + done.err).splitlines()
        return [line for line in lines if words(line) & english]

    return run


def test_every_command_is_run():
    assert {line.split()[0] for line in RUNS} == set(COMMANDS)


@pytest.mark.parametrize("line", [*RUNS, "--help", *(f"{command} --help" for command in COMMANDS)])
def test_no_english_is_left(left_in, line):
    assert left_in(line) == []


def test_a_plain_text_would_be_found(left_in, monkeypatch):
    monkeypatch.setattr("magna_proj.jobs.survey.blocks._INDICATORS", {"mean": ("·", "mean + 3 deviations")})
    assert len(left_in("accuracy control.csv")) == 1
