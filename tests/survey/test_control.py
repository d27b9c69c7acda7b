import json
from pathlib import Path

import numpy as np
import pytest
from support import INPUTS, close, column, read_csv, stock, to_national

import magna_proj as mp

FAULTS = INPUTS / "faults/survey"


@pytest.mark.parametrize("command", ["fit", "accuracy"])
def test_control_across_a_seam(magna, command):
    arguments = [command, FAULTS / "control-across-seam.csv", "--from", "bogota/gk-bogota", "--to", 9377]
    done = magna(*arguments)
    assert (
        "--region VIII" in done.err
        and "check the points" not in done.err
        and "IV: 5 points, VIII: 5 points" in done.out
    )
    assert close(magna("fit", *arguments[1:], "--region", "VIII", "--json").json["rms_after"], 0.012, 0.0005)


def test_control_is_shifted_at_its_own_heights(magna):
    east, north, height = np.array([(1e6, 1.002e6, 1e6, 1.002e6), (1e6, 1e6, 1.002e6, 1.002e6), (2500, 3200, 2600, 0)])
    rows = np.column_stack([east, north, *to_national(east, north, height), height])
    np.savetxt("c.csv", rows, "%.4f", ",", header="east_from,north_from,east_to,north_to,h", comments="")
    assert magna("accuracy", "c.csv", "--from", 21897, "--to", 9377, "--json").json["rms"] < 0.0002
    magna("fit", "c.csv", "--from", 21897, "--to", 9377, "--output", "f.json")
    move = mp.Transformer(21897, 9377, affine="f.json").transform
    assert close(move(east, north, height)[:2], rows[:, 2:4].T, 0.0002)
    assert close(move(east, north), to_national(east, north, height.mean()), 0.0002)


@pytest.mark.parametrize("count", [2, 5])
def test_a_site_calibration_from_a_local_grid_to_gps_in_degrees(magna, count):
    local = np.array([0, 300 + 20j, 280 + 410j, -15 + 390j, 140 + 200j])
    true = 4_880_000 + 2_066_000j + local * 0.999 * np.exp(0.7j)
    rows = np.column_stack([local.real, local.imag, *stock(9377, 4686)(true.real, true.imag)])
    np.savetxt("c.csv", rows[:count], "%.11f", ",", header="Este,Norte,Longitud,Latitud", comments="")
    done = magna("fit", "c.csv", "--model", "similarity", "--to", 9377, "--output", "f.json", "--json")
    assert close([done.json["k"], done.json["l"], done.json["alpha"]], (0.999, 0.999, -0.7), 1e-7)
    assert ("nothing checks" in done.err) == (count == 2)
    np.savetxt("p.csv", rows[:, :2], "%.4f", ",", header="x,y", comments="")
    assert "Bogotá" in magna("reproject", "p.csv", "q.csv", "--to", 9377, "--affine", "f.json").out
    assert close(column(read_csv("q.csv"), "east_out", "north_out"), (true.real, true.imag), 0.0002)
    back = mp.Transformer("magna", "local", affine="f.json").transform(*rows[4, 2:])
    assert close(back, (140, 200), 0.0002) and json.loads(Path("f.json").read_text())["version"] == 2


def test_a_similarity_is_the_least_squares_one():
    random = np.random.default_rng(1)
    east, north = random.uniform(0, 500, (2, 7))
    true = np.array([east + 3, north - 2]) + random.normal(0, 0.01, (2, 7))
    design = np.block([[east[:, None], north[:, None], np.tile([1, 0], (7, 1))],
                       [north[:, None], -east[:, None], np.tile([0, 1], (7, 1))]])  # fmt: skip
    (a, b, c, f), squares, *_ = np.linalg.lstsq(design, true.ravel())
    fit = mp.fit_affine(east, north, *true, model="similarity")
    assert close([getattr(fit.affine, name) for name in "abcdef"], (a, b, c, b, a, f), 1e-9)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 10)
    assert close([fit.standard_errors[name] for name in "abcf"], errors, 1e-9)
    with pytest.warns(mp.MagnaWarning, match="east and north exchanged"):
        mp.fit_affine(north, east, *true, model="similarity")
