"""What is said of a table's bad rows is true, and what is advised works."""

import re

import pytest
from support import INPUTS, write_text

TABLES = INPUTS / "faults/tables"
GOOD = "A,4.61,-74.08\nB,4.62,-74.09\n"


def run(magna, source, *options):
    source = write_text("a.csv", "n,lat,lon\n" + source) if isinstance(source, str) else source
    return magna("reproject", source, "b.csv", "--from", "wgs84", "--to", 9377, *options)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (TABLES / "all-rows-lost-decimal.csv", "the decimal mark seems lost"),
        (TABLES / "unquoted-decimal-commas.csv", "decimal commas divide its numbers"),
        ("A,0,0\nB,0,0\n", "missing position"),
        (GOOD + "C,4,63,-74,10\n", "decimal commas divide its numbers"),
        (GOOD + "C,4.63,74.10\n", "--hemisphere W"),
        (GOOD + "C,463,-7410\n" * 3, "3 of 5 rows are bad: 4, 5, 6"),
    ],
)
def test_skipping_is_not_offered_where_it_would_fail_or_lose_good_rows(magna, source, cause):
    done = run(magna, source)
    assert done.failed_with(cause) and "--skip-bad-rows" not in done.err


@pytest.mark.parametrize(
    "text",
    [GOOD + "C,4.63,x\n", GOOD + "C,0,0\n" * 5, "C,4.63,\n" + "D,,\n" * 40_000 + GOOD],
    ids=["word", "zeros", "far"],
)
def test_skipping_works_where_it_is_offered(magna, text):
    assert run(magna, text).failed_with("--skip-bad-rows")
    assert run(magna, text, "--skip-bad-rows", "--json").json["files"][0]["layers"][0]["vertices"] == 2


def test_a_skipped_row_is_not_counted_and_is_warned_of_once(magna):
    done = run(magna, TABLES / "skip-count.csv", "--skip-bad-rows")
    assert "5 rows, 4 points" in done.out and done.err.count("Warning") == 1 and "row 3" in done.err


def test_inspect_names_only_columns_that_give_positions(magna):
    remedies = re.findall(r"--x (\d+) --y (\d+)", magna("inspect", TABLES / "traverse.txt").out)
    assert sorted(remedies) == [("1", "3"), ("3", "1")]
    for x, y in remedies:
        found = magna("inspect", TABLES / "traverse.txt", "--x", x, "--y", y, "--from", "magna/city-bogota", "--json")
        assert found.json["files"][0]["layers"][0]["vertices"] == 2
    distances = write_text("a.txt", "D1 71.200 1.520\nD2 72.400 1.610\nD3 74.100 1.550")
    assert "--x 2" not in "".join(magna("inspect", distances)[1:])
