import datetime
import struct
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from layers import coordinates, write_shapes
from support import INPUTS, close, column, read_csv, stock, write_text

import magna_proj as mp

FAULTS = INPUTS / "faults/survey"


NORTHWARD = "".join(f"{lat} {lon} 0.0150 0.0000\n" for lat in range(3, 8) for lon in range(-77, -72))


VEMOS = "Velocity Model for SIRGAS\n(2017, epoch 2015.0)\n\n Latitude Longitude v(Lat) v(Lon)\n [°] [°] [m/a] [m/a]\n"


def write_geoid(path, values):
    """Nodes of a degree, from 76° W and 3° N."""
    values = np.array(values, ">f4")
    Path(path).write_bytes(struct.pack(">4d2i", 3, -76, 1, 1, *values.shape) + values.tobytes())
    return path


@pytest.mark.usefixtures("no_models")
@pytest.mark.parametrize(
    ("frame", "target", "warns"),
    [("magna", 9377, True), ("magna2018", 9377, False), ("magna2018", 6247, True), ("magna", 6247, False)],
)
def test_a_plane_of_the_other_magna(magna, frame, target, warns):
    write_text("a.csv", "lon,lat,vn,ve\n-74.1,4.6,0.01,0")
    options = ["--from-frame", "ITRF2020", "--from-epoch", 2026, "--to-frame", frame, "--to", target]
    assert ("0.3 m" in magna("epoch", "a.csv", "b.csv", "--from", "wgs84", *options).err) == warns


def test_a_datum_shift_leaves_the_height_of_an_epoch_move():
    assert close(mp.move_epoch(-75.5, 10.4, 95, crs="bogota", target=9377, from_epoch=2000, to_epoch=2000).z, 95, 1e-6)


@pytest.mark.usefixtures("no_models")
def test_todays_gnss_in_one_command_with_stored_models(magna):
    command = ["epoch", FAULTS / "date-in-each-row.csv", "b.csv", "--from", "wgs84", "--to-epoch", 2018, "--to", 9377]
    assert magna(*command).failed_with("magna models add", status=2)
    assert "vemos2017" in magna("models", "add", write_text("VEMOS2017.txt", VEMOS + NORTHWARD)).out
    assert "--geoid plano" in magna("models", "add", write_geoid("plano.gtx", np.full((4, 4), 21))).out
    done = magna(*command, "--geoid", "plano")
    assert "stored model vemos2017" in done.out and "geoid alone" in done.err and "Bogotá" in done.out
    years = np.array([2019 + 59 / 365, 2026 + 334 / 365]) - 2018
    lon, lat, _ = pyproj.Geod(ellps="GRS80").fwd(
        [-74.08] * 2, [4.64] * 2, [180] * 2, 0.015 * years * (1 - 2576 / 6.34e6)
    )
    assert close(column(read_csv("b.csv"), "east_out", "north_out"), stock(4686, 9377)(lon, lat), 0.0001)
    assert close(column(read_csv("b.csv"), "z_out"), [[2555, 2555]], 0.0001)
    magna("models", "add", write_text("otro.csv", "lat,lon,v(Lat),v(Long)\n" + NORTHWARD.replace(" ", ",")))
    assert magna(*command).failed_with("otro, vemos2017", status=2)
    assert magna(*command, "--overwrite", "--velocities", "VEMOS2017").status == 0
    sheet = magna("point", "--from", "wgs84", -74.08, 4.64, 2576, "--json").json
    assert sheet["undulations"] == {"plano": 21} and close(sheet["velocities"]["otro"]["north"], 0.015, 1e-9)


@pytest.mark.usefixtures("no_models")
@pytest.mark.parametrize("output", ["b.shp", "b.gpkg"])
def test_the_layers_of_a_file_move_in_time(magna, output):
    write_shapes("a.shp", ["LINESTRING Z (5000000 2000000 7, 5000000 2000100 8)"], "EPSG:9377", n=["a"])
    write_text("v.txt", NORTHWARD)
    done = magna("epoch", "a.shp", output, "--from-epoch", 2028, "--to-epoch", 2018, "--velocities", "v.txt")
    assert done.status == 0, done.err
    north = np.array([2e6, 2_000_100]) - 0.15 * 0.9992
    assert close(coordinates(output, include_z=True), [[5e6, 5e6], north, [7, 8]], 0.0001)


WHEN = "--from-epoch", 2024, "--to-epoch", 2018, "--velocities", "v.txt"


@pytest.mark.parametrize("source", ["a.shp", "a.csv"])
@pytest.mark.parametrize(
    ("point", "options", "words", "status"),
    [
        ((-74.1, 4.6), ["--from", "local"], "a local grid needs --affine", 2),
        ((-74.1, 4.6), ["--from", "wgs84", "--to", "la-canoa"], "(-74.1, 4.6) is outside Venezuela", 1),
        ((-60.1, 4.6), ["--from", "wgs84", "--to", "bogota"], "(-60.1, 4.6) is outside Colombia", 1),
    ],
)
def test_a_refusal_speaks_of_the_coordinates_that_were_given(magna, source, point, options, words, status):
    write_text("v.txt", VEMOS + NORTHWARD)
    write_shapes("a.shp", [shapely.Point(point)], crs="EPSG:4326")
    write_text("a.csv", "id,x,y\nA,{},{}\n".format(*point))
    assert magna("epoch", source, f"b{source[1:]}", *WHEN, *options).failed_with(words, status=status)


def test_a_height_that_no_land_has_is_warned_of_where_it_moves_the_result(magna):
    write_text("v.txt", VEMOS + NORTHWARD)
    write_shapes("a.shp", ["POINT Z (-74.1 4.6 99999)", "POINT Z (-74.1 4.6 2600)"], crs="EPSG:4326")
    assert "1 of 2 vertices: at a height" in magna("epoch", "a.shp", "b.shp", *WHEN, "--to", "bogota").err
    assert "at a height" not in magna("epoch", "a.shp", "c.shp", *WHEN, "--to", "ctm12").err


@pytest.mark.parametrize(
    ("date", "warns"), [("20/04/2062", True), ("20/04/1925", True), (datetime.date.today().isoformat(), False)]
)
def test_a_survey_from_the_future_or_from_before_gps_is_warned_of(magna, samples, date, warns):
    done = magna("epoch", "gnss.csv", "b.csv", "--crs", "magna/xyz", "--from-epoch", date, "--to-epoch", 2018)
    assert done.status == 0 and ("survey is dated" in done.err) == warns
