"""Ordinary steps of a survey office, from the command line."""

import datetime
import itertools
import json
import struct
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from layers import coordinates, write_shapes
from support import INPUTS, close, column, epsg_shift, quiet, read_csv, stock, to_national, write_text

import magna_proj as mp

FAULTS = INPUTS / "faults/survey"
NORTHWARD = "".join(f"{lat} {lon} 0.0150 0.0000\n" for lat in range(3, 8) for lon in range(-77, -72))
VEMOS = "Velocity Model for SIRGAS\n(2017, epoch 2015.0)\n\n Latitude Longitude v(Lat) v(Lon)\n [°] [°] [m/a] [m/a]\n"


@pytest.fixture(autouse=True)
def no_models(monkeypatch, tmp_path):
    monkeypatch.setattr("pyproj.datadir.get_user_data_dir", lambda: str(tmp_path / "user"))


def write_geoid(path, values):
    """Nodes of a degree, from 76° W and 3° N."""
    values = np.array(values, ">f4")
    Path(path).write_bytes(struct.pack(">4d2i", 3, -76, 1, 1, *values.shape) + values.tobytes())
    return path


def test_a_fit_that_holds_the_datum_shift_is_recognised_twice(magna):
    fit = ["fit", FAULTS / "control-on-two-datums.csv", "--to", "magna/gk-oeste", "--output", "f.json", "--overwrite"]
    apply = ["transform", "--from", "bogota/gk-oeste", "--to", "magna/gk-oeste", "--affine", "f.json", "--json"]
    assert "give --from bogota/gk-oeste" in magna(*fit).err
    assert magna(*apply, 1165428.246, 1182395.256).failed_with("made twice", "--from bogota/gk-oeste")
    magna(*fit, "--from", "bogota/gk-oeste")
    found = magna(*apply, 1165428.246, 1182395.256).json["points"][0]
    assert close([*found.values()], (1165419.882, 1182401.950), 0.02)


def test_a_fit_for_old_data_leaves_a_folders_modern_layers(magna):
    magna("fit", FAULTS / "control-medellin.csv", "--from", "bogota/gk-oeste", "--to", 9377, "--output", "f.json")
    Path("in").mkdir()
    write_shapes("in/old.shp", ["POINT (1167559.108 1182747.968)"], "EPSG:21896", n=["a"])
    write_shapes("in/new.shp", ["POINT (4716437 2248933)"], "EPSG:9377", n=["a"])
    done = magna("reproject", "in", "out", "--to", 9377, "--affine", "f.json", "--region", "V")
    assert done.status == 0 and "not applied" in done.out
    assert close(coordinates("out/new.shp")[:, 0], (4716437, 2248933), 1e-6)
    assert close(coordinates("out/old.shp")[:, 0], (4716437.024, 2248933.310), 0.06)
    assert "modern datum" in magna("reproject", "in/new.shp", "b.shp", "--to", 9377, "--affine", "f.json").err
    assert magna("reproject", "in/old.shp", "c.shp", "--to", 9377, "--affine", "f.json", "--region", "IV").status == 1


@pytest.mark.parametrize("command", ["fit", "accuracy"])
def test_control_across_a_seam(magna, command):
    arguments = [command, FAULTS / "control-across-seam.csv", "--from", "bogota/gk-bogota", "--to", 9377]
    done = magna(*arguments)
    assert "--region VIII" in done.err and "check the points" not in done.err and "IV 5, VIII 5" in done.out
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


def test_a_missing_model_says_how_to_get_it(magna):
    done = magna(
        "transform", "--from", "magna", "--to", 9377, "--geoid", "qgeoidcol2023", "--z-to", "sea-level", -74, 4, 0
    )
    assert done.failed_with("pyproj sync --file co_igac_QGeoidCOL2023.tif")
    assert "published at https://" in magna("models").out
    assert magna("models", "add", write_text("a.txt", "hola")).failed_with("neither")


def test_the_real_models_are_recognised_by_their_content(magna, field_data):
    for name, copy in {"co_igac_QGeoidCOL2023.tif": "a.tif", "Geocol2004.txt": "b.txt"}.items():
        Path(copy).write_bytes((field_data / name).read_bytes())
        magna("models", "add", copy)
    found = mp.point(-74.08, 4.64, 0, source="magna").undulations
    assert set(found) == {"qgeoidcol2023", "geocol2004"} and close(found["qgeoidcol2023"], 23.162, 0.0005)


@pytest.mark.parametrize("extension", ["gtx", "tif", "txt"])
def test_a_geoid_cell_with_a_missing_node(magna, extension):
    import rasterio.shutil

    write_geoid("g.gtx", [[20, 20, 20], [20, 20, 20], [20, 20, -88.8888]])
    rasterio.shutil.copy("g.gtx", "g.tif", driver="GTiff")
    write_text("g.txt", "3 5 -76 -74 1 1\n20 20 9999\n20 20 20\n20 20 20")
    command = ["transform", "--from", "magna", "--to", "magna", "--geoid", f"g.{extension}", "--z-to", "sea-level"]
    assert magna(*command, -74.99, 4.01, 100).failed_with("missing node")
    assert "z 80.0000" in magna(*command, -75.01, 4.5, 100).out


def test_a_geocentric_result_with_no_height_warns(magna):
    command = ["transform", "--from", "magna", "--to", "magna/xyz", -74, 4]
    assert "no height" in magna(*command).err and "Warning" not in magna(*command, 2600).err


@pytest.mark.parametrize("output", ["b.shp", "b.gpkg"])
def test_the_layers_of_a_file_move_in_time(magna, output):
    write_shapes("a.shp", ["LINESTRING Z (5000000 2000000 7, 5000000 2000100 8)"], "EPSG:9377", n=["a"])
    write_text("v.txt", NORTHWARD)
    done = magna("epoch", "a.shp", output, "--from-epoch", 2028, "--to-epoch", 2018, "--velocities", "v.txt")
    assert done.status == 0, done.err
    north = np.array([2e6, 2_000_100]) - 0.15 * 0.9992
    assert close(coordinates(output, include_z=True), [[5e6, 5e6], north, [7, 8]], 0.0001)


def test_levelling_traps(magna):
    done = magna("level", FAULTS / "undulation-sign.csv", "a.csv")
    assert "-43.7 m" in done.err and "wrong sign" in done.err and "Mean offset" in done.out
    found = magna("level", FAULTS / "double-occupation.csv", "b.csv", "--json").json
    assert [each["id"] for each in found["points"]] == ["NP1", "NP2", "P1"]
    assert close(column(read_csv("b.csv"), "height_out")[0, 2:], [2590.015 - 20.9 - (0.697 + 0.738) / 2] * 2, 0.00005)
    write_text("c.csv", "Punto;Altura elipsoidal (h);Altura GEOCOL (N);Altura nivelada\n"
               "A;2610,8160 m;21,5668 m;2588,5523 m\nB;2650,5 m;21,5668 m;A determinar")  # fmt: skip
    assert close(magna("level", "c.csv", "d.csv", "--json").json["points"][1]["height"], 2628.2363, 0.00005)
    for text in ("from,to,dh\nA,B,39.68", "A,B,39.68"):
        assert magna("level", "c.csv", "e.csv", "--baselines", write_text("l.csv", text)).failed_with("remove that")


def test_ground_from_degrees_and_in_dms(magna):
    write_text("a.csv", "id,lat,lon,h\nA,11 44 15.35 S,76 15 06.35 W,3851.302\nB,11 43 33.46 S,76 14 12.91 W,3450.359")
    assert "wgs84/utm-18s" in magna("ground", "a.csv", "b.csv", "--from", "wgs84", "--base", "A", "--dms").out
    row = read_csv("b.csv")[1]
    assert row["geodetic_azimuth"].startswith("51°30'03.0") and close(float(row["ground_distance"]), 2068.886, 0.0005)


@pytest.mark.parametrize("output", ["b.csv", "b.gpkg"])
def test_the_areas_of_each_polygon(magna, output):
    holed = shapely.box(5e6, 2e6, 5_000_100, 2_000_100).difference(
        shapely.box(5_000_010, 2_000_010, 5_000_020, 2_000_020)
    )
    write_shapes("a.shp", [holed, None], "EPSG:9377", n=["a", "b"])
    assert magna("ground", "a.shp", output).failed_with("--height")
    assert magna("ground", "a.shp", output, "--height", 2000).status == 0
    found = pyogrio.read_dataframe(output)
    assert close(
        [float(found.grid_area[0]), float(found.ground_area[0])], (9900, 9900 * (1.0003146 / 0.9992) ** 2), 0.001
    )


def test_letters_and_names_in_typed_points(magna):
    expected = "%.4f %.4f" % stock(4686, 9377)(-74.5, 4.5)  # noqa: UP031
    lines = b"E1 -74.5 4.5\n4d30N 74d30W\n-74.5;4.5;La Loma\nGPS 2\t4.5N\t74.5W\n"
    done = magna("transform", "--from", "magna", "--to", 9377, stdin=lines)
    assert done.out.splitlines() == [f"E1 {expected}", expected, f"La Loma {expected}", f"GPS 2 {expected}"]


def test_the_datasheet_agrees_with_epsg(magna):
    sheet = magna("point", "--from", "magna", "4d38N", "74d05W", 2600, "--json").json
    found = {each["crs"]: [*each["coordinates"].values()] for each in sheet["positions"]}
    lon, lat = -74 - 5 / 60, 4 + 38 / 60
    for name, code in {"origen-nacional": 9377, "magna/gk-bogota": 3116, "magna/city-bogota": 6247}.items():
        assert close(found[name], stock(4686, code)(lon, lat), 1e-6)
    assert close(found["magna/utm-18n"], stock(4326, 32618)(lon, lat), 1e-4)
    assert close(found["magna/xyz"], stock(4997, 4996)(lon, lat, 2600), 1e-6)
    assert close(found["bogota/gk-bogota"], stock(4218, 21897)(*epsg_shift(15737, lon, lat, 2600, "INVERSE")), 1e-4)
    assert sheet["region"] == "VIII" and "Bogotá" in sheet["place"] and not sheet["warnings"]
    assert "bogota/city-bogota" in magna("point", "--from", 9377, *found["origen-nacional"]).out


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
