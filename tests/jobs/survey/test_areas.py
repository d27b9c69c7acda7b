"""The areas of a layer's polygons."""

import pytest
from layers import write_shapes
from support import INPUTS, close, column, read_csv, write_text

FAULTS = INPUTS / "faults/survey"
SQUARE = "((4880000 2066000, 4880100 2066000, 4880100 2066100, 4880000 2066100, 4880000 2066000))"


def test_a_polygon_that_crosses_itself_is_named_and_gets_no_area(magna):
    done = magna("ground", FAULTS / "bowtie.gpkg", "b.csv", "--height", 2600)
    assert done.status == 0 and "1 polygon is invalid" in done.err and "1 (bow)" in done.err
    assert read_csv("b.csv") == [{"k": "bow", "grid_area": "", "ground_area": ""}]


def test_overlapping_parts_get_no_area_and_nested_ones_get_theirs(magna):
    shapes = [f"MULTIPOLYGON ({SQUARE}, {SQUARE})", f"GEOMETRYCOLLECTION (MULTIPOLYGON ({SQUARE}))"]
    done = magna("ground", write_shapes("a.gpkg", shapes, "EPSG:9377", n=["a", "b"]), "b.csv", "--height", 0, "--json")
    assert done.json["grid_area"] == 10_000 and close(
        column(read_csv("b.csv"), "grid_area"), [[float("nan"), 10_000]], 0
    )


def test_a_height_of_zero_among_real_ones_gets_a_warning(magna):
    done = magna("ground", FAULTS / "one-polygon-at-zero.gpkg", "b.csv")
    assert done.status == 0 and "height of exactly 0" in done.err and "2 (z0)" in done.err


@pytest.mark.parametrize(("other", "is_doubted"), [(2600, True), (3, False)])
def test_so_does_one_in_a_field_or_a_table_but_not_by_the_sea(magna, other, is_doubted):
    write_shapes("a.gpkg", [f"POLYGON {SQUARE}"] * 2, "EPSG:9377", h=[other, 0])
    write_text("a.csv", f"id,east,north,h\nA,4880000,2066000,{other}\nB,4880100,2066000,0\n")
    for source in ("a.gpkg", "a.csv"):
        done = magna("ground", source, f"{source}.csv", "--from", 9377, "--z", "h")
        assert done.status == 0 and ("height of exactly 0" in done.err) == is_doubted


def test_text_stays_text_in_a_spreadsheet(magna):
    assert "apostrophe" in magna("ground", FAULTS / "formula.gpkg", "b.csv", "--height", 2600).err
    assert read_csv("b.csv")[0]["nombre"] == "'=1+1"
    write_shapes("a.gpkg", [f"POLYGON {SQUARE}"] * 2, "EPSG:9377", **{"=n": ["@SUM(A1)", "-5"]})
    magna("ground", "a.gpkg", "c.csv", "--height", 0)
    assert [row["'=n"] for row in read_csv("c.csv")] == ["'@SUM(A1)", "-5"]


def test_a_ring_that_only_touches_itself_has_its_area(magna):
    corners = [(0, 0), (0, 100), (100, 100), (100, 0), (50, 0), (60, 20), (40, 20), (50, 0), (0, 0)]
    ring = ", ".join(f"{4880000 + x} {2066000 + y}" for x, y in corners)
    source = write_shapes("a.gpkg", [f"POLYGON (({ring}))"], "EPSG:9377", n=["a"])
    assert magna("ground", source, "b.csv", "--height", 0, "--json").json["grid_area"] == 10_000 - 200


def test_heights_in_feet_are_converted(magna):
    high = SQUARE.replace(",", " 8530,").replace("))", " 8530))")
    in_feet = write_shapes("a.gpkg", [f"POLYGON Z {high}"], "EPSG:9377+6360", n=["a"])
    by_z = magna("ground", in_feet, "b.csv", "--json").json["ground_area"]
    assert close(
        by_z, magna("ground", in_feet, "c.csv", "--height", 8530 * 1200 / 3937, "--json").json["ground_area"], 1e-4
    )
