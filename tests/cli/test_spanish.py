import re
import string
import sys

import pytest
from support import write_text

import magna_proj as mp
from magna_proj.cli import COMMANDS


def marks(text):
    """Its placeholders, and the options that it names."""
    fields = {each[1:] for each in string.Formatter().parse(text) if each[1] is not None}
    return fields, set(re.findall(r"--[a-z][-a-z]+", text))


def test_every_message_has_a_translation_with_the_same_placeholders(translations):
    catalogue, pairs = translations.catalogue(), []
    for template in translations.messages():
        entry = catalogue[template if isinstance(template, str) else template[0]]
        assert entry is not None and entry.id == template, template
        pairs += zip(template, entry.string, strict=True) if entry.pluralizable else [(template, entry.string)]
    assert len(pairs) > 1000
    assert [english for english, spanish in pairs if not spanish or marks(english) != marks(spanish)] == []
    assert translations.SOURCE.with_suffix(".mo").read_bytes() == translations.compiled(catalogue)


def test_plurals_follow_the_count(magna, samples):
    write_text("a.csv", "n,lon,lat\nA,-74,4\nB,,\n")
    assert "a: 2 filas, 1 punto\n" in magna("--lang=es", "inspect", "a.csv", "--from", "wgs84").out


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(magna, command):
    assert magna(*command.split(), "--help", "--lang", "es").out.startswith("Uso:")
    assert "Options:" in magna(*command.split(), "--help").out


def test_a_terminal_follows_the_system_and_a_pipe_does_not(magna, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "es_CO")
    assert "Missing argument" in magna("reproject").err
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    assert "Falta el argumento" in magna("reproject").err
    assert "Missing argument" in magna("--lang", "en", "reproject").err
    assert magna("--lang", "fr", "crs").failed_with("es or en", status=2)


def test_what_programs_read_stays_english(magna, samples, monkeypatch):
    command = [
        "reproject",
        "puntos.csv",
        "a.csv",
        "--from",
        "bogota/city-bogota",
        "--to",
        9377,
        "--json",
        "--overwrite",
    ]
    english, table = magna(*command).json, (samples / "a.csv").read_bytes()
    monkeypatch.setenv("MAGNA_LANG", "es")
    assert magna(*command).json == english and (samples / "a.csv").read_bytes() == table
    assert "no existe" in magna("inspect", "nada.shp").err
    with pytest.raises(mp.MagnaError, match="no such file"):
        mp.inspect("nada.shp")
