import json
import pickle

import numpy as np
import pytest
from support import INPUTS, cct, close, quiet, scatter, to_national, write_text

import magna_proj as mp

TRUE = {"a": 1 + 2e-5, "b": -3e-6, "c": -93.0, "d": 4e-6, "e": 1 - 1e-5, "f": 40.0}
EAST, NORTH = scatter(12, box=(4.88e6, 2.06e6, 4.89e6, 2.07e6))


def refined(east, north):
    a, b, c, d, e, f = TRUE.values()
    return np.array([a * east + b * north + c, -d * east + e * north + f])


def noisy():
    return refined(EAST, NORTH) + np.random.default_rng(1).normal(0, 0.02, (2, 12))


def test_it_stays_exact_at_five_million_metres():
    fit = mp.fit_affine(EAST, NORTH, *refined(EAST, NORTH))
    assert close([getattr(fit.affine, key) for key in "abde"], [TRUE[key] for key in "abde"], 1e-12)
    assert close([fit.affine.c, fit.affine.f], [TRUE["c"], TRUE["f"]], 1e-5) and not fit.suspect.any()
    k_cos, k_sin = fit.k * np.cos(fit.alpha), fit.k * np.sin(fit.alpha)
    assert close(
        [k_cos, k_sin, fit.l * np.sin(fit.beta), fit.l * np.cos(fit.beta)], [TRUE[key] for key in "adbe"], 1e-12
    )


def test_standard_errors_and_left_out_errors_match_the_textbook_way():
    east, north, true = EAST - 4.88e6, NORTH - 2.06e6, noisy() - [[4.88e6], [2.06e6]]
    fit = mp.fit_affine(east, north, *true)
    design = np.column_stack([east, north, np.ones(12)])
    sigma = np.sqrt(np.linalg.lstsq(design, true.T, rcond=None)[1].sum() / 18)
    expected = sigma * np.sqrt(np.linalg.inv(design.T @ design).diagonal())
    assert close(np.divide(list(fit.standard_errors.values()), np.tile(expected, 2)), 1, 1e-6)
    for row in range(12):
        others = np.linalg.lstsq(np.delete(design, row, 0), np.delete(true.T, row, 0), rcond=None)[0]
        assert close(fit.left_out[row], design[row] @ others - true[:, row], 1e-7)


def test_a_blunder_is_flagged_and_dropped_only_on_request():
    true = noisy()
    true[0, 4] += 0.5
    with pytest.warns(mp.MagnaWarning, match="suspect points.*: 5$"):
        assert mp.fit_affine(EAST, NORTH, *true).used.all()
    fit = mp.fit_affine(EAST, NORTH, *true, exclude=[5])
    assert fit.rms_after < 0.04 and close(fit.residuals[4], (-0.5, 0), 0.06)


@pytest.mark.parametrize(
    ("east", "north", "ids", "message"),
    [
        ([-74, -74.1, -74], [4, 4, 4.1], None, "degrees"), ([0, 9], [0, 9], None, "three"),
        ([0, 90, 180, 270], [0, 30, 60, 90.001], None, "collinear"),
        ([0, 9, 0], [0, 0, 9], "aba", "repeated point ids: a"), ([0, 9, np.nan], [0, 0, 9], "abc", "point c"),
    ],
)  # fmt: skip
def test_bad_control(east, north, ids, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.fit_affine(east, north, east, north, ids=ids)


def test_three_points_get_a_warning():
    with pytest.warns(mp.MagnaWarning, match="nothing checks"):
        assert np.isnan(mp.fit_affine(EAST[:3], NORTH[:3], *noisy()[:, :3]).sigma)


@pytest.fixture
def saved(tmp_path):
    raw = scatter(8, box=(0.99e6, 0.99e6, 1.01e6, 1.01e6))
    fit = mp.fit_affine(*raw, *refined(*to_national(*raw, 2600)), source=21897, target="ctm12", height=2600)
    fit.affine.to_file(tmp_path / "fit.json")
    return tmp_path / "fit.json"


def test_a_saved_fit_applies_both_ways_and_in_cct(saved):
    forward = pickle.loads(pickle.dumps(mp.Transformer(21897, 9377, affine=saved, height=2600)))
    back = mp.Transformer(9377, 21897, affine=saved, height=2600)
    expected = refined(*to_national(1e6, 1e6, 2600))
    assert close(forward.transform([1e6], [1e6]), expected, 1e-4) and close(back.transform(*expected), 1e6, 0.02)
    assert close(cct(forward.pipeline("VIII"), [1e6], [1e6])[:2], expected, 1e-4)
    assert close(cct(back.pipeline("VIII"), *expected)[:2], back.transform(*expected), 1e-4)
    with pytest.warns(mp.MagnaWarning, match="this data is on a modern datum"):
        alone = mp.Transformer(9377, 9377, affine=saved)
    assert close(alone.transform(4.88e6, 2.066e6), refined(4.88e6, 2.066e6), 1e-4)
    with pytest.warns(mp.MagnaWarning, match="far outside the control"):
        forward.transform(1.1e6, 1e6)


@pytest.mark.parametrize(
    ("source", "target", "keywords"),
    [
        (21897, 3116, {}),
        (21896, 9377, {}),
        (9377, 3116, {}),
        (21897, 9377, {"height": None}),
        (21897, 9377, {"region": "IV"}),
    ],
)
def test_a_fit_used_otherwise_than_it_was_made_is_an_error(saved, source, target, keywords):
    with pytest.raises(mp.MagnaError, match="affine fit"):
        mp.Transformer(source, target, affine=saved, **{"height": 2600} | keywords)


def test_z_does_not_count_the_height_twice_under_a_fit():
    raw = scatter(8, box=(0.99e6, 0.99e6, 1.01e6, 1.01e6))
    true = to_national(*raw, 2600)
    transformer = mp.Transformer(21897, 9377, affine=mp.fit_affine(*raw, *true, source=21897, target=9377).affine)
    assert close(transformer.transform(*raw, 2600)[:2], true, 1e-4)
    assert close(cct(transformer.pipeline("VIII"), *raw, [2600] * 8)[:2], true, 1e-4)


def test_a_file_of_format_version_1_opens_whole():
    stored = json.loads((INPUTS / "fit-version-1.json").read_text())
    opened = vars(mp.Affine.from_file(INPUTS / "fit-version-1.json"))
    expected = dict.fromkeys(opened) | stored | {"control": tuple(stored["control"])}
    assert {"format": "magna-affine", "version": 1} | opened == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [("[]", "not a fit"), ("{", "not a fit"), ('{"format": "magna-affine", "version": 99}', "upgrade")],
)
def test_other_files_are_refused(tmp_path, text, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.Affine.from_file(write_text(tmp_path / "fit.json", text))


@quiet
@pytest.mark.parametrize(
    ("mean", "deviation", "printed"),
    # The first column's bound is printed as 0.34, which no definition gives together with the other two columns'.
    [(0.2655, 0.24, (0.35, 0.99, 0.33)), (0.27268, 0.2475, (0.36, 1.02, 0.34)), (0.2625, 0.2452, (0.36, 1.00, 0.33))],
)
def test_the_indicators_satisfy_the_relations_of_table_7_1(mean, deviation, printed):
    """25 errors whose mean and deviation round to a column's must give its other figures to their last digit."""
    spread = np.r_[np.zeros(20), np.ones(5)]
    distances = mean + deviation * (spread - spread.mean()) / spread.std(ddof=1)
    found = mp.accuracy(distances * 0.6, distances * 0.8, np.zeros(25), np.zeros(25))
    assert close([found.mean, found.standard_deviation, found.standard_error], [mean, deviation, deviation / 5], 1e-12)
    assert close([found.rms, found.maximum_allowed, found.bound_90], printed, 0.005)
