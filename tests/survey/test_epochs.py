import datetime

import numpy as np
import pyproj
import pytest
from support import close, quiet, stock

import magna_proj as mp
from magna_proj.survey import frames

pytestmark = quiet
BOGA = np.array([1744517.4059, -6116051.6446, 512580.8659])
STILL = mp.Velocity(north=0, east=0)


def xyz(moved):
    return np.array([moved.x, moved.y, moved.z])


@pytest.mark.parametrize("name", ["magna", "ctm12", "magna/city-bogota", "bogota/gk-bogota", "magna/xyz", "EPSG:7912"])
def test_points_in_any_crs_move_by_their_velocity(name):
    own = "bogota" if name.startswith("bogota") else "magna"
    same = name in (own, "EPSG:7912")
    start = (-74.1, 4.6, 0) if same else mp.Transformer(own, name).transform(-74.1, 4.6, 0)
    moved = mp.move_epoch(
        *start, crs=name, from_epoch=2000, to_epoch=2020, velocity=mp.Velocity(north=0.015, east=-0.02)
    )
    old, new = (each if same else mp.Transformer(name, own).transform(*each) for each in (start, xyz(moved)))
    assert close(mp.crs(own).get_geod().inv(*old[:2], *new[:2])[::2], (np.degrees(np.arctan2(-4, 3)), 0.5), 1e-3)
    assert close(moved.displacement, (-0.4, 0.3, 0), 1e-6)


def test_frames_are_projs_and_the_velocity_works_in_the_newer():
    velocity, years = np.array([0.001, 0.002, 0.015]), 2018 - 1995.4
    given = {"crs": "magna/xyz", "velocity": mp.Velocity(**dict(zip("xyz", velocity, strict=True)))}
    moved = mp.move_epoch(*BOGA, from_frame="magna", to_frame="magna2018", **given)
    assert close(xyz(moved), np.array(stock(4916, 7789)(*BOGA, 1995.4)[:3]) + velocity * years, 1e-6)
    assert close(xyz(mp.move_epoch(*xyz(moved), from_frame="magna2018", to_frame="magna", **given)), BOGA, 1e-6)
    moved = mp.move_epoch(*BOGA, from_frame="ITRF2020", from_epoch=2026.5, to_frame="magna2018", **given)
    assert close(xyz(moved), stock(9988, 7789)(*(BOGA - velocity * 8.5), 2018)[:3], 1e-6)


@pytest.mark.parametrize("name", [frame.name for frame in frames._frames().values()])
def test_every_frame_reaches_both_magnas_by_a_real_operation(name):
    given = {"crs": "magna/xyz", "from_frame": name, "from_epoch": 2010, "to_epoch": 2010}
    old, new = (xyz(mp.move_epoch(*BOGA, to_frame=frame, **given)) for frame in ("ITRF94", "ITRF2014"))
    assert close(stock(4916, 7789)(*old, 2010)[:3], new, 0.03) and np.abs(new - BOGA).max() < 1


def test_the_two_magnas_differ_by_about_three_decimetres_northward(field_data):
    model = mp.read_velocities(field_data / "vemos2017.csv")
    east, north, _ = mp.move_epoch(
        -74.08, 4.6, crs="magna", from_frame="magna", to_frame="magna2018", velocity=model
    ).displacement
    assert 0.25 < north < 0.4 and abs(east) < 0.08


def test_a_grid_is_bilinear_among_the_nodes_that_it_has():
    lon, lat = np.array([(-75, 4), (-74, 4), (-75, 5), (-74, 5), (-73, 4)]).T
    grid = mp.VelocityGrid(lon, lat, north=[0.01, 0.02, 0.03, 0.06, 0.01], east=np.zeros(5))
    given = {"crs": "magna", "from_epoch": 2000, "to_epoch": 2001, "velocity": grid}
    assert close(mp.move_epoch([-74.75, -73.5], [4.5, 4], **given).displacement[:, 1], [0.025, 0.015], 1e-8)
    assert close(mp.move_epoch(-73.5, 4.5, **given).displacement[1], (0.02 + 0.06 + 0.01) / 3, 1e-8)
    for point in ((-72.9, 4), (-80, 4), (-74.5, 5.1)):
        with pytest.raises(mp.MagnaError, match="not surrounded"):
            mp.move_epoch(*point, **given)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"velocity": mp.Velocity(north=14, east=1)}, "mm/year"), ({"velocity": None}, "needs velocities"),
        ({"target": "magna/xyz"}, "no height"),
        ({"to_epoch": None}, "--to-epoch"), ({"from_frame": "magna"}, "go together"),
        ({"from_frame": "magna", "to_frame": "ITRF2014"}, "epoch 1995.4"), ({"to_epoch": "04/20/2004"}, "day first"),
        ({"from_frame": "wgs84", "to_frame": "ITRF2014"}, "G1762"), ({"to_epoch": 18}, "not an epoch"),
        ({"crs": "bogota", "from_frame": "ITRF94", "to_frame": "ITRF2014"}, "modern datum"),
    ],
)  # fmt: skip
def test_bad_requests(changes, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.move_epoch(-74, 4, **{"crs": "magna", "from_epoch": 2000, "to_epoch": 2020, "velocity": STILL} | changes)


def test_dates():
    spellings = ["2020-07-02", "2/7/2020", "02.07.2020", datetime.date(2020, 7, 2), "2020,5", 2020.5]
    assert [mp.decimal_year(each) for each in spellings] == [2020.5] * 6
    assert pyproj.CRS(int(frames.frame_named("wgs84 (g1762)").code)).name == "WGS 84 (G1762)"
