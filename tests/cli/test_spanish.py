import importlib.util
import re
import string
import sys

import pytest
from support import INPUTS, ROOT

import magna_proj as mp
from magna_proj.cli import COMMANDS

ENGLISH = re.compile(r"\b(the|is|and|of|with|its|are|column|row|not)\b")


@pytest.fixture(scope="module")
def translations():
    spec = importlib.util.spec_from_file_location("translations", ROOT / "scripts/translations.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def marks(text):
    """Its placeholders, and the options that it names."""
    fields = {each[1:] for each in string.Formatter().parse(text) if each[1] is not None}
    return fields, set(re.findall(r"--[a-z][-a-z]+", text))


def test_every_message_has_a_translation_with_the_same_placeholders(translations):
    catalogue, messages = translations.catalogue(), translations.messages()
    assert len(messages) > 1000
    assert [text for text in messages if not (text in catalogue and catalogue[text].string)] == []
    assert [text for text in messages if marks(text) != marks(catalogue[text].string)] == []
    assert translations.SOURCE.with_suffix(".mo").read_bytes() == translations.compiled(catalogue)


def test_every_error_is_marked_for_translation():
    unmarked = r"raise (?:Magna|Usage|Coordinate)Error\(\s*f?[\"']|raise (?:NothingToRead|MissingCRS)\(\s*f?[\"']"
    assert [
        path.name for path in (ROOT / "magna_proj").rglob("*.py") if re.search(unmarked, path.read_text("utf-8"))
    ] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(magna, command):
    spanish = magna(*command.split(), "--help", "--lang", "es").out
    assert spanish.startswith("Uso:") and not ENGLISH.search(spanish.replace("--column", "").replace("-column", ""))
    assert "Options:" in magna(*command.split(), "--help").out


@pytest.mark.parametrize("folder", ["tables", "layers", "rasters"])
def test_no_english_is_left_in_what_is_said_of_faulty_files(magna, folder):
    for crs in ("wgs84", "3116"):
        done = magna("--lang=es", "reproject", INPUTS / "faults" / folder, crs, "--to", 9377, "--default-from", crs)
        said = re.sub(r"--[-\w]+|\S+\.\w{3,7}\b|\w+(-\w+)+", "", done.out + done.err)
        assert [line for line in said.splitlines() if ENGLISH.search(line)] == []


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
