import csv
import json
import re
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from support import DEGREE, REGIONS, ROOT, close, epsg_shift, program, quiet, regions_by_hand, scatter, write_text

import magna_proj as mp
from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.sheets import CELLS_FILE, cells_text

pytestmark = quiet
NEIVA, BOGOTA = (-75.29, 2.93), (-74.08, 4.6)
RINGS = {}
with (ROOT / "data/sheet-regions.csv").open() as file:
    for row in csv.DictReader(file):
        RINGS.setdefault((row["region"], row["part"]), []).append((float(row["longitude"]), float(row["latitude"])))


def by_sheets(lon, lat):
    """The nearest ring within half a degree, else "national"."""
    gaps = np.array([shapely.distance(shapely.Polygon(ring), shapely.points(lon, lat)) for ring in RINGS.values()])
    return np.where(gaps.min(axis=0) <= 0.5, np.array([key[0] for key in RINGS])[gaps.argmin(axis=0)], "national")


def shifted(lon, lat):
    result, regions = np.empty((2, len(lon))), by_sheets(lon, lat)
    for region in set(regions):
        code = 1125 if region == "national" else 15730 + REGIONS.index(region)
        result[:, regions == region] = epsg_shift(code, lon[regions == region], lat[regions == region])
    return result


def near_corners(count, spread):
    corners = np.concatenate(list(RINGS.values()))
    random = np.random.default_rng(3)
    lon, lat = (corners[random.integers(len(corners), size=count)] + random.normal(0, spread, (count, 2))).T
    keep = (lon > -84.9) & (lat < 15.9)
    return np.array([lon[keep], lat[keep]])


def off_borders(lon, lat, by):
    here = by_sheets(lon, lat)
    same = [by_sheets(lon + dx, lat + dy) == here for dx in (-by, by) for dy in (-by, by)]
    return np.array([lon, lat])[:, np.all(same, axis=0)]


def test_each_point_takes_the_region_of_its_sheet_in_both_directions():
    points = np.hstack([scatter(3000), near_corners(2000, 0.02)])
    assert close(mp.Transformer("bogota", "magna", borders="sheets").transform(*points), shifted(*points), 1e-9)
    points = off_borders(*points, 0.001)
    back = mp.Transformer("magna", "bogota", borders="sheets").transform(*shifted(*points))
    assert close(back, points, 0.03 / DEGREE)


def test_slivers_belong_to_a_neighbour_and_are_not_outside():
    whole = shapely.union_all([shapely.Polygon(ring) for ring in RINGS.values()])
    slivers = [shapely.Polygon(hole) for hole in whole.interiors]
    lon, lat = shapely.get_coordinates([each.representative_point() for each in slivers if each.area > 1e-6]).T
    found = mp.Transformer("bogota", "magna", borders="sheets", outside="error").regions(lon, lat)
    assert lon.size > 5 and found.tolist() == by_sheets(lon, lat).tolist()


def test_the_table_of_cells_is_fresh():
    assert CELLS_FILE.read_text() == cells_text(regions_of("bogota", "sheets")), "run scripts/regenerate.py"


@pytest.mark.parametrize("borders", ["boxes", "sheets"])
@pytest.mark.parametrize("ends", [("bogota", "magna"), ("magna", "bogota")])
def test_the_fast_mode_and_single_points_agree_with_the_default(borders, ends):
    points = np.hstack([near_corners(30_000, 0.01), scatter(30_000)])
    exact, fast, single, few = (mp.Transformer(*ends, borders=borders, fast=n == 1) for n in range(4))
    assert close(fast.transform(*points), exact.transform(*points), 1e-4 / DEGREE)
    assert [single.transform(*each) for each in points[:, ::200].T.tolist()] == list(
        zip(*few.transform(*points[:, ::200]), strict=True)
    )
    counts = [
        each.explain().partition("figure 6.2) puts ")[2].partition(" in")[0] for each in (exact, fast, single, few)
    ]
    assert counts[0] == counts[1] and counts[2] == counts[3] and bool(counts[0]) == (borders == "boxes")


def test_the_grid_follows_the_sheets_and_gdal_opens_it():
    pipeline = mp.Transformer("bogota", "magna", borders="sheets").pipeline()
    run = pyproj.Transformer.from_pipeline(pipeline).transform
    inland = off_borders(*scatter(4000, box=(-77, 1.5, -73.2, 10)), 0.0015)
    for points in (inland, off_borders(*scatter(3000), 0.02)):
        assert close(run(*points), shifted(*points), 0.002 / DEGREE)
    corners = np.mgrid[-78:-67:0.1, -4:12:0.1].reshape(2, -1)
    assert np.isfinite(run(*(corners + 5e-7))).all()  # some centimetres beyond a sub-grid
    assert "NTv2" in program("gdalinfo", pipeline.split('"')[1])


def test_the_summary_and_explain_say_where_the_two_differ(magna):
    lon, lat = np.array([NEIVA, BOGOTA]).T
    assert regions_by_hand(lon, lat).tolist() == ["VII", "VIII"] and by_sheets(lon, lat).tolist() == ["VI", "VIII"]
    apart = pyproj.Geod(ellps="GRS80").inv(*epsg_shift(15735, *NEIVA), *epsg_shift(15736, *NEIVA))[2]
    write_text("a.csv", "lon,lat\n{},{}\n{},{}\n".format(*NEIVA, *BOGOTA))
    common = "reproject", "a.csv", "b.csv", "--from", "bogota", "--to", "magna", "--overwrite"
    assert (
        f"1 of 2 points in another region than its table does, which would move it by {apart:.1f} m"
        in magna(*common).out
    )
    assert all("would move" not in magna(*common, *more).out for more in (["--borders", "sheets"], ["--region", "VI"]))
    transformer = mp.Transformer("bogota", "magna")
    transformer.transform(*BOGOTA)
    assert "sheets" not in transformer.explain()
    transformer.transform(*NEIVA)
    assert "1 of 2 points" in transformer.explain() and "--borders sheets" in transformer.explain()


def test_a_saved_fit_keeps_its_borders(magna):
    old = np.array(NEIVA)[:, None] + np.random.default_rng(0).uniform(-0.02, 0.02, (2, 6))
    true = np.array(pyproj.Proj(3116)(*shifted(*old))) + 0.3
    fit = mp.fit_affine(*old, *true, source="bogota", target=3116, borders="sheets")
    fit.affine.to_file("fit.json")
    assert json.loads(Path("fit.json").read_text())["version"] == 2
    assert close(mp.Transformer("bogota", 3116, affine="fit.json", borders="sheets").transform(*old), true, 1e-3)
    with pytest.raises(mp.MagnaError, match="--borders sheets"):
        mp.Transformer("bogota", 3116, affine="fit.json")


@pytest.mark.parametrize("batch", [400_000, 7_000, 50])
def test_past_50_000_points_the_count_is_an_estimate(batch):
    lon, lat = np.where(np.random.default_rng(0).random(400_000) < 0.25, *np.array([NEIVA, BOGOTA])[:, :, None])
    lon += np.linspace(0, 0.001, lon.size)
    transformer = mp.Transformer("bogota", "magna")
    for start in range(0, lon.size, batch):
        transformer.transform(lon[start : start + batch], lat[start : start + batch])
    estimate = re.search(r"puts an estimated ([\d,]+) of 400,000 points", transformer.explain())[1]
    # Four standard deviations of a sample of 25,000.
    assert close(int(estimate.replace(",", "")), (lat == NEIVA[1]).sum(), 4_400)


def test_single_points_are_counted_exactly_and_then_estimated(monkeypatch):
    monkeypatch.setattr("magna_proj.transform.disputes.MOST_SAMPLED", 100)
    transformer = mp.Transformer("bogota", "magna")
    for expected in ("puts 50 of 100 points", "puts an estimated 100 of 200 points"):
        for point in [NEIVA, BOGOTA] * 50:
            transformer.transform(*point)
        assert expected in transformer.explain()


def test_transforming_never_looks_at_the_sheets(monkeypatch):
    monkeypatch.setattr("magna_proj.catalog.sheets.SheetRegions.locate", None)
    for fast in (False, True):
        transformer = mp.Transformer("bogota", "magna", fast=fast)
        assert close(transformer.transform(*NEIVA), epsg_shift(15736, *NEIVA), 1e-9)
        assert close(transformer.transform(*np.array([NEIVA]).T), epsg_shift(15736, [NEIVA[0]], [NEIVA[1]]), 1e-9)
