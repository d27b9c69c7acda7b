import datetime

import numpy as np
import pytest
from support import close, quiet, to_national

import magna_proj as mp
from magna_proj.arrays import with_decimals


@quiet
def test_numpy_values_serve_as_plain_ones(tmp_path):
    assert mp.decimal_year(np.datetime64("2018-07-02T12:00")) == 2018.5 == mp.decimal_year(np.float32(2018.5))
    move = mp.Transformer(np.int64(21897), 9377, height=np.float32(2600), threads=np.int64(1))
    assert close(move.transform([1e6, 1e6], np.int32(1e6)), to_national([1e6] * 2, [1e6] * 2, 2600), 1e-4)
    assert "np." not in move.pipeline("VIII")
    dates = [datetime.date(2019, 1, 1), np.datetime64("2028-01-01"), "2018.0"]
    moved = mp.move_epoch([-74] * 3, 4, crs="magna", from_epoch=dates, to_epoch=np.int64(2018),
                          velocity=mp.Velocity(north=0.01, east=0))  # fmt: skip
    assert close(moved.displacement[:, 1], (-0.01, -0.1, 0), 1e-8)


@pytest.mark.parametrize("decimals", [1, 4, 10])
def test_decimals_are_written_as_python_writes_them(decimals):
    random = np.random.default_rng(0)
    values = np.append(random.normal(size=5000) * 10.0 ** random.integers(-12, 3, 5000), [0.0, -0.0, 9.99999999999])
    assert with_decimals(values, decimals) == [f"{value:.{decimals}f}" for value in values]
