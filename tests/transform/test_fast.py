import numpy as np
import pytest
from support import DEGREE, close, quiet, scatter

import magna_proj as mp
from magna_proj.transform import fast

pytestmark = quiet


def beside_seams(count):
    lon, lat = scatter(count, 1, (-79.4, -4.9, -66.2, 13.4))
    gaps = np.random.default_rng(2).normal(0, 1, count) * np.resize([1e-9, 1e-5, 3e-3], count)
    return np.concatenate([[lon.round(1) + gaps, lat], [lon, lat.round(1) + gaps]], axis=1)


@pytest.mark.parametrize(
    ("source", "target"),
    [(21897, 9377), (9377, 21897), (3116, 9377), ("bogota", "magna"), ("magna", 21896), (21897, "wgs84"), (4218, 3857)],
)
def test_within_a_tenth_of_a_millimetre_and_in_the_same_region_everywhere(source, target):
    lonlat = np.concatenate([scatter(40_000), beside_seams(20_000)], axis=1)
    points = mp.Transformer("bogota", source).transform(*lonlat)
    heights = np.resize([0, -400, 5700, np.nan, 12_000], lonlat.shape[1])
    exact, quick = mp.Transformer(source, target), mp.Transformer(source, target, fast=True)
    for z in (None, heights):
        expected, found = exact.transform(*points, z), quick.transform(*points, z)
        misses = np.hypot(*np.subtract(found[:2], expected[:2]))
        assert misses.max() < 1e-4 / (DEGREE if exact.target_crs.is_geographic else 1)
        assert (misses > 0).mean() > 0.4  # the polynomials did serve
    assert np.array_equal(quick.regions(*points), exact.regions(*points))


def test_a_fit_that_fails_its_check_is_left_to_proj(monkeypatch):
    monkeypatch.setattr(fast, "_TOLERANCE", 0)
    points = scatter(500, box=(8e5, 8e5, 12e5, 12e5))
    assert np.array_equal(
        mp.Transformer(21897, 9377, fast=True).transform(*points), mp.Transformer(21897, 9377).transform(*points)
    )


@pytest.mark.parametrize(
    ("source", "box", "keywords"),
    [
        ("bogota", (-84, -4, -67, 15), {"outside": "nan"}),
        ("bogota", (-78, 1, -70, 9), {"region": "V", "height": 1500}),
        ("bogota/city-bogota", (8e4, 8e4, 12e4, 13e4), {}),
        ("bogota", (-76, 3, -74, 5), {"method": "ellipsoidal-2d"}),
        ("psad56", (-78, 1, -62, 11), {}),
    ],
)
def test_no_rule_changes(source, box, keywords):
    points = scatter(3000, box=box)
    found = mp.Transformer(source, "wgs84/utm-18n", fast=True, **keywords).transform(*points)
    assert close(found, mp.Transformer(source, "wgs84/utm-18n", **keywords).transform(*points), 1e-4)
