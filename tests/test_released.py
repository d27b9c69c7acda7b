"""What a release offered, and the files that it stored, keep serving."""

import json

import pytest
from support import INPUTS, close, column, read_csv
from surface import keys, surface

import magna_proj as mp

RELEASES = sorted((INPUTS / "released").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@each_release
def test_no_name_argument_option_or_json_key_is_gone(release, magna):
    released = set((release / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(released) > 1000 and sorted(released - surface()) == []


@each_release
def test_a_stored_fit_gives_what_its_release_gave(release, samples, magna):
    ends = "--from", "bogota/city-bogota", "--to", "magna/city-bogota"
    borders = json.loads((release / "fit.json").read_text()).get("borders", "boxes")
    fit = "--affine", release / "fit.json", "--borders", borders
    assert magna("reproject", "puntos.csv", "now.csv", *ends, *fit).status == 0
    now, then = (read_csv(path, delimiter=";") for path in ("now.csv", release / "refined.csv"))
    assert close(column(now, "east_out", "north_out"), column(then, "east_out", "north_out"), 0)


@each_release
def test_a_stored_fit_opens_whole(release, tmp_path):
    mp.Affine.from_file(release / "fit.json").to_file(tmp_path / "again.json")
    stored, again = (json.loads(path.read_text()) for path in (release / "fit.json", tmp_path / "again.json"))
    assert again.items() >= stored.items()


@each_release
def test_a_reader_of_a_stored_report_reads_ours(release, samples, magna):
    magna("reproject", "bogota.shp", "b.gpkg", "--to", "origen-nacional", "--report", "now.json")
    stored, now = (json.loads(path.read_text()) for path in (release / "report.json", samples / "now.json"))
    assert set(keys(stored, "")) <= set(keys(now, ""))
    assert (now["format"], now["version"]) == (stored["format"], stored["version"])
    (old,), (new,) = (report["files"][0]["layers"] for report in (stored, now))
    old["place"] = old.get("place", new["place"]).removeprefix("in or ")  # we have no boundaries to say "in" by
    for key, value in old.items():
        if isinstance(value, list):
            assert set(value) <= set(new[key]), key
        else:
            assert new[key] == value, key


def test_the_version_has_moved_and_the_citation_has_it():
    stored = {json.loads((release / "report.json").read_text())["software"]["magna_proj"] for release in RELEASES}
    assert mp.__version__ not in stored
    assert f"\nversion: {mp.__version__}\n" in (INPUTS.parent.parent / "CITATION.cff").read_text(encoding="utf-8")
