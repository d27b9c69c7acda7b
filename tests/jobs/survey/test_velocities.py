"""SIRGAS's velocity models in their own layout, and SINEX stations."""

import re

import pytest
from support import INPUTS, close, write_text

FAULTS = INPUTS / "faults/survey"
VEMOS = (FAULTS / "vemos-sirgas-layout.txt").read_text()
LAYOUTS = {
    "2022": VEMOS,
    "misnumbered": VEMOS.replace("1 Latitude", "2 Latitude").replace("2 Longitude", "1 Longitude"),
    "four columns": VEMOS.replace("   0.0005   0.0011", ""),
    "accents and a footer": f"L. Sánchez, München\n{VEMOS}\nCite doi:10.1594/PANGAEA.912350\n".replace("\n", "\r\n"),
    "millimetres": VEMOS.replace("[m/a]", "[mm/a]").replace("0.0150", "15.0").replace("0.0020", "2.0"),
    "tabs, and east of Greenwich": re.sub(r" +-(\d\d)\.0 +", lambda found: f"\t{360 - int(found[1])}.0\t", VEMOS),
}


def moved(magna, position, *options):
    write_text("a.csv", f"id,lon,lat\nA,{position}\n")
    epochs = "--from-epoch", 2025, "--to-epoch", 2018
    return magna("epoch", "a.csv", "b.csv", "--from", "wgs84", *epochs, "--json", *options)


def is_right(done):
    return close([done.json["mean_displacement"][axis] for axis in ("east", "north")], (-0.0140, -0.1050), 5e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_published_model_is_read_by_position(magna, layout):
    done = moved(magna, "-74.08,4.6", "--velocities", write_text("VEMOS2022.TXT", LAYOUTS[layout], "latin-1"))
    assert is_right(done) and "lacks a node" not in done.err


def test_it_is_kept_and_found_again(magna, monkeypatch, tmp_path):
    monkeypatch.setattr("pyproj.datadir.get_user_data_dir", lambda: str(tmp_path / "user"))
    assert "vemos2022" in magna("models", "add", write_text("VEMOS2022.TXT", VEMOS)).out
    assert is_right(moved(magna, "-74.08,4.6"))


@pytest.mark.parametrize("position", ["-75.51,10.4", "-74.2,11.24", "-75.1,11.05"])
def test_the_coast_takes_the_nodes_that_there_are(magna, position):
    done = moved(magna, position, "--velocities", FAULTS / "vemos-with-holes.txt")
    assert is_right(done) and "lacks a node" in done.err


def test_a_damaged_node_is_named(magna):
    model = write_text("v.txt", VEMOS.replace("  13.0   -76.0    0.0150", "  13.0   -76.0    0.01.0"))
    assert moved(magna, "-74.08,4.6", "--velocities", model).failed_with("v.txt", "line 20")


@pytest.mark.parametrize("value", ["3.6500.000000000E-02", ".", "1E999"])
def test_a_damaged_estimate_is_named(magna, value):
    text = (FAULTS / "two-dots.snx").read_text().replace("3.6500.000000000E-02", value)
    assert moved(magna, "-74.08,4.6", "--station", "BOGT", "--sinex", write_text("a.snx", text)).failed_with("line 10")


def test_another_order_of_columns_is_refused_but_for_the_model_that_mislabels_them(magna):
    swapped = VEMOS.replace("3 Velocity in N-S", "3 Velocity in W-E").replace("4 Velocity in W-E", "4 Velocity in N-S")
    assert moved(magna, "-74.08,4.6", "--velocities", write_text("v.txt", swapped)).failed_with("its columns are not")
    assert is_right(moved(magna, "-74.08,4.6", "--velocities", write_text("v.txt", swapped.replace("2022", "2015"))))
