import itertools

import numpy as np
import pyproj
import pytest

import magna_proj as mp


def test_every_pair_of_frames_follows_the_iers():
    years = ["88", "89", "90", "91", "92", "93", "94", "96", "97", "2000", "2005", "2008", "2014", "2020"]
    start = (1_744_399.0, -6_116_037.0, 512_731.0)

    def from_2020(year):
        """PROJ's own transcription of the IERS's table, which is apart from EPSG's."""
        text = "+proj=noop" if year == "2020" else f"+init=ITRF2020:ITRF{year}"
        return pyproj.Transformer.from_pipeline(text).transform(*start, 2010.0)[:3]

    known = {year: from_2020(year) for year in years}
    for first, second in itertools.permutations(years, 2):
        frames = {"from_frame": f"ITRF{first}", "to_frame": f"ITRF{second}", "from_epoch": 2010, "to_epoch": 2010}
        moved = mp.move_epoch(*known[first], crs="wgs84/xyz", **frames)
        assert np.abs(np.subtract((moved.x, moved.y, moved.z), known[second])).max() < 0.001, (first, second)


@pytest.mark.parametrize("frame", ["IGb20", "igc20", "IGS20", "ITRF20", "ITRF2020-u2023"])
def test_the_kin_of_itrf2020(frame):
    moved = mp.move_epoch(-74, 4, 0, crs="wgs84", from_frame=frame, to_frame="ITRF2020", from_epoch=2020, to_epoch=2020)
    assert not moved.steps
