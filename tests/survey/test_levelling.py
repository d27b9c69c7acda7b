import numpy as np
import pytest
from support import close, quiet

import magna_proj as mp

pytestmark = quiet
NAN = np.nan


def test_a_network_matches_weighted_least_squares_on_the_heights():
    random = np.random.default_rng(0)
    h, undulation = random.uniform(500, 900, 9), random.uniform(20, 22, 9)
    levelled = np.r_[(h - undulation)[:4] + random.normal(0, 0.1, 4), [NAN] * 5]
    pairs = [
        (0, 4, 1),
        (4, 5, 2),
        (5, 1, 1),
        (5, 6, 0.5),
        (6, 2, 1),
        (6, 7, 1),
        (3, 7, 3),
        (7, 8, 1),
        (4, 6, 1),
        (0, 1, 1),
    ]
    design = np.array([np.eye(9)[end] - np.eye(9)[start] for start, end, _ in pairs])
    root = np.sqrt([weight for *_, weight in pairs])
    observed = design @ (h - undulation) - design[:, :4] @ levelled[:4]
    weighted = design[:, 4:] * root[:, None]
    heights, squares, *_ = np.linalg.lstsq(weighted, observed * root, rcond=None)
    found = mp.level(h, undulation, levelled, ids=range(9), baselines=pairs)
    assert close(found.heights, np.r_[levelled[:4], heights], 1e-9)
    assert close([each[2] for each in found.residuals], design[:, 4:] @ heights - observed, 1e-9)
    assert close(found.deviations[4:], np.sqrt(squares / 5 * np.linalg.inv(weighted.T @ weighted).diagonal()), 1e-9)


def test_a_profile_spreads_each_misclosure_between_its_own_benchmarks():
    levelled = [NAN, 100, NAN, NAN, 100.3, NAN, 100.1, NAN]
    with pytest.warns(mp.MagnaWarning) as caught:
        found = mp.level([120] * 8, [20] * 8, levelled, profile=True)
    assert close(found.heights, [100, 100, 100.1, 100.2, 100.3, 100.2, 100.1, 100.1], 1e-12)
    assert close([each[2] for each in found.misclosures], [0.3, -0.2], 1e-12)
    assert ["not start" in str(caught[0].message), "not end" in str(caught[1].message)] == [True, True]


def test_a_profile_may_close_on_its_first_benchmark():
    assert close(
        mp.level([120, 130, 120.2], [20] * 3, [100, NAN, 100], ids="ABA", profile=True).heights[1], 109.9, 1e-12
    )


def test_the_field_rules():
    with pytest.warns(mp.MagnaWarning) as caught:
        found = mp.level([120, 130], [20, 20], [100, NAN], ids="AB", positions=[(0, 0), (0, 20_001)])
    assert "2 benchmarks" in str(caught[0].message) and "20 km: A to B" in str(caught[1].message)
    assert found.heights[1] == 110 and np.isnan(found.deviations[1])
    assert [mp.tracking_minutes(0.2), mp.tracking_minutes(4), mp.tracking_minutes(4, excellent=True)] == [18, 35, 27]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"baselines": [("A", "B")]}, "connects point C"), ({"baselines": [("A", "B"), ("C", "D")]}, "point C, D"),
        ({"baselines": [("A", "Z")]}, "id Z"), ({"baselines": [("A", "B", 0)]}, "positive weight"),
        ({"h_levelled": [NAN] * 4}, "no benchmark"), ({"undulation": [20, NAN, 20, 20]}, "point B"),
        ({"undulation": [1e6] * 4}, "the north"),
    ],
)  # fmt: skip
def test_bad_surveys(changes, message):
    survey = {"h_ellipsoidal": [120] * 4, "undulation": [20] * 4, "h_levelled": [100, NAN, NAN, NAN], "ids": "ABCD"}
    with pytest.raises(mp.MagnaError, match=message):
        mp.level(**survey | changes)
