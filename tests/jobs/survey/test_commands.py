import gzip
from pathlib import Path

import numpy as np
import pytest
from support import close, column, read_csv, scatter, to_national, write_text

import magna_proj as mp

SINEX = """%=SNX 2.02
+SITE/ID
 BOGA  A 41901M002 P Bogota                 285 55 12.2   4 38 19.2  2610.8
-SITE/ID
+SOLUTION/EPOCHS
 BOGA  A    1 P 99:001:00000 05:100:00000 02:050:00000
 BOGA  A    2 P 05:100:00000 00:000:00000 10:050:00000
-SOLUTION/EPOCHS
+SOLUTION/ESTIMATE
*INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S __ESTIMATED VALUE____ _STD_DEV___
{}-SOLUTION/ESTIMATE
+SOLUTION/APRIORI
     1 STAX   BOGA  A    1 04:046:43185 m    2 0.100000000000000E+07 .646088E-03
-SOLUTION/APRIORI
""".format(
    "".join(
        f"     1 {kind}{axis}   BOGA  A    {solution} 04:046:43185 {unit:4} 2 {value * factor:21.14E} .646088E-03\n"
        for solution in (1, 2)
        for kind, unit, factor, values in (
            ("STA", "m", 1, (1744517.4059, -6116051.6446, 512580.8659)),
            ("VEL", "m/y", solution, (-0.0057, 0.0277, 0.0112)),
        )
        for axis, value in zip("XYZ", values, strict=True)
    )
)


def test_fit_then_reproject_gives_table_ii_2_item_g(samples, magna):
    fit = magna(
        "fit", "control.csv", "--to", "magna/city-bogota", "--output", "f.json", "--plot", "f.png", "--json"
    ).json
    assert close([fit[key] for key in "acf"], [1.000015850, -1.206534, -0.133027], 5e-7) and len(fit["points"]) == 11
    assert Path("f.png").read_bytes().startswith(b"\x89PNG") and "does not help" in fit["warnings"][0]
    magna("reproject", "puntos.csv", "b.csv", "--from", "bogota/city-bogota", "--to", "EPSG:6247", "--affine", "f.json")
    assert close(column(read_csv("b.csv", delimiter=";"), "east_out", "north_out")[:, 0], (96786.63, 89085.84), 0.005)
    assert magna("reproject", "bogota.shp", "b.shp", "--to", "ctm12", "--affine", "f.json").failed_with("affine fit")
    assert "+proj=affine" in magna("pipeline", "--from", "bogota/city-bogota", "--to", "6247", "--affine", "f.json").out


def test_control_in_spanish_from_raw_coordinates(magna):
    raw = scatter(5, box=(0.99e6, 0.99e6, 1.01e6, 1.01e6))
    rows = np.column_stack([range(5), *raw[::-1], *(to_national(*raw) + np.array([[0.3], [0.4]]))[::-1]]).tolist()
    lines = ["Punto;Norte origen;Este origen;Norte GPS;Este GPS", *(";".join(map(str, row)) for row in rows)]
    write_text("c.csv", "\n".join(lines).replace(".", ","))
    ends = "--from", "EPSG:21897", "--to", "ctm12"
    found = magna("accuracy", "c.csv", *ends, "--scale", "1:2.000", "--json").json
    assert close([found["count"], found["rms"], found["millimetres"]["mean"]], [5, 0.5, 0.25], 1e-4)
    assert magna("fit", "c.csv", *ends, "--output", "f.json").status == 0
    assert magna("accuracy", "c.csv", *ends, "--affine", "f.json", "--plot", "a.pdf", "--json").json["rms"] < 1e-4
    assert "m apart" in magna("accuracy", "c.csv").err
    assert magna("fit", "c.csv", "--exclude", "Z").failed_with("id Z")
    write_text("c.csv", "\n".join([*lines, "Total;5;5;5;5"]))
    assert (
        "row 7 sums up the others" in magna("accuracy", "c.csv").err
        and magna("accuracy", "c.csv", "--json").json["count"] == 5
    )


@pytest.mark.parametrize("header", [None, "Punto,Altura elipsoidal (h),Altura GEOCOL (N),Altura nivelada", "id,h,N,H"])
def test_level_flags_codazzi(samples, magna, header):
    lines = Path("nivelacion.csv").read_text().splitlines()
    write_text("a.csv", "\n".join([header or lines[0], *lines[1:]]))
    outcome = magna("level", "a.csv", "b.csv")
    assert close(column(read_csv("b.csv"), "height_out")[0, -1], 3194.0653, 5e-5)
    assert "CODAZZI disagrees" in outcome.err and outcome.err.count("Warning") == 1 and "0.8 m" in outcome.out


@pytest.mark.parametrize("header", ["id,E,N,h,H", "id,x,undulation,H,cota"])
def test_level_never_guesses_a_column(magna, header):
    write_text("a.csv", f"{header}\nA,100,20,120,100\nB,100,21,130,\n")
    assert magna("level", "a.csv", "b.csv").failed_with("--column")


def test_level_a_surface_with_a_geoid_and_its_plan(magna):
    write_text("g.txt", "4 6 -75 -73 1 1\n24 25 26\n22 23 24\n20 21 22\n")
    write_text("a.csv", "id,lon,lat,h,H\nA,-74,4.5,122,100\nB,-74,4.6,130,\nC,-74,4.8,142.6,120.3\n")
    write_text("l.csv", "desde,hasta,peso\nA,B,2\nB,C,\n")
    outcome = magna("level", "a.csv", "b.csv", "--geoid", "g.txt", "--baselines", "l.csv")
    assert close(column(read_csv("b.csv"), "undulation_out", "height_out")[:, 1], (22.2, 107.9), 1e-4)
    assert "4 benchmarks" in outcome.err and "20 km: B to C" in outcome.err
    first = magna("level", "a.csv", "--plan", "--profile", "--json").json["baselines"][0]
    assert close([first["kilometres"], first["minutes"]], [11.058, 15 + 5 * 11.058], 0.005)
    for geoid in ("g.txt", "absent.txt"):  # a plan reads none
        assert magna("level", "a.csv", "--plan", "--geoid", geoid, "--report", f"{geoid}.html").status == 0
        assert f"<td>{geoid}" not in Path(f"{geoid}.html").read_text()
    write_text("a.csv", "id,lon,lat,h,H\nA,-74,4.5,122,100\nB,-70,4.6,130,\n")
    assert magna("level", "a.csv", "c.csv", "--geoid", "g.txt").failed_with("row 3 (B)", "off the geoid")


def test_epoch_from_columns_a_station_and_a_grid(samples, magna):
    common = "--crs", "magna/xyz", "--to-epoch", "1995.4", "--overwrite"
    assert "earthquakes" in magna("epoch", "gnss.csv", "b.csv", "--from-epoch", "2004.3", *common).err
    assert close(
        column(read_csv("b.csv"), "x_out", "y_out", "z_out")[:, 1], (1591086.6869, -6153753.2533, 551651.2712), 1e-4
    )
    Path("s.snx.gz").write_bytes(gzip.compress(SINEX.encode()))
    write_text("a.csv", "id,X,Y,Z\n1,1740920.9774,-6117533.1075,507710.7131\n")
    magna("epoch", "a.csv", "b.csv", "--from-epoch", "2004.1", "--station", "boga", "--sinex", "s.snx.gz", *common)
    assert close(
        column(read_csv("b.csv"), "x_out", "y_out", "z_out")[:, 0], (1740921.0270, -6117533.3485, 507710.6157), 1e-4
    )
    write_text("v.txt", "".join(f"{lat};{lon};0,01;0,002\n" for lat in (4, 5) for lon in (-75, -74)))
    found = magna("epoch", "a.csv", "b.csv", "--from-epoch", "2005.4", "--velocities", "v.txt", "--json", *common).json
    assert close(list(found["mean_displacement"].values()), (-0.02, -0.1, 0), 1e-6)


@pytest.mark.parametrize(
    "names", ["vn,ve", "v_north,v_east", "Velocidad Norte (m/año),Velocidad Este (m/año)", "vN,vE"]
)
def test_epoch_on_a_plane_with_north_and_east_velocities(magna, names):
    write_text("a.csv", f"id,este,norte,{names}\nA,1000000,1000000,0.015,0.001\n")
    magna("epoch", "a.csv", "b.csv", "--crs", "EPSG:3116", "--from-epoch", "2000", "--to-epoch", "01/01/2010")
    assert close(column(read_csv("b.csv"), "east_out", "north_out")[:, 0], (1000000.01, 1000000.15), 1e-4)


def test_sinex_solutions_are_chosen_by_date(tmp_path):
    path = write_text(tmp_path / "a.snx", SINEX)
    assert [mp.read_station(path, "BOGA", epoch).solution for epoch in (1990, 2004, 2006, None)] == list("1122")
    assert mp.read_station(path, "BOGA").position[0] == 1744517.4059
    with pytest.raises(mp.MagnaError, match="station CALI"):
        mp.read_station(path, "CALI")


def test_annex_ivs_bare_lines(tmp_path):
    lines = """334 STAX BOGA A 1 04:046:43185 m 2 0.174451740592138E+07 .646088E-03
335 STAY BOGA A 1 04:046:43185 m 2 -.611605164464370E+07 .890126E-03
336 STAZ BOGA A 1 04:046:43185 m 2 0.512580865851186E+06 .578732E-03"""
    station = mp.read_station(write_text(tmp_path / "a.ssc", lines), "BOGA")
    assert close(station.position, (1744517.4059, -6116051.6446, 512580.8659), 5e-5) and close(
        station.epoch, 2004.1, 0.05
    )


def test_a_real_weekly_solution_has_a_position_and_no_velocity(field_data, samples, magna):
    path = field_data / "igs10P1565_wocov.snx"
    assert mp.read_station(path, "BOGT").position == (
        0.17443989657639677e7,
        -0.6116037293198274e7,
        0.51273178256756283e6,
    )
    when = "--crs", "magna/xyz", "--from-epoch", "2010", "--to-epoch", "2018"
    assert magna("epoch", "gnss.csv", "b.csv", *when, "--station", "BOGT", "--sinex", path).failed_with("no velocity")


@pytest.mark.parametrize("extra", [(), ("--base-coordinates", 1000, 5000)])
def test_ground_and_back(samples, magna, extra):
    common = "--crs", "wgs84/utm-18s", "--base", "A", *extra
    assert "400 m" in magna("ground", "poligonal.csv", "g.csv", *common).err
    ground = column(read_csv("g.csv"), "ground_east", "ground_north")
    assert close(ground[:, 1] - ground[:, 0], (365212.869 - 363593.723, 8703446.809 - 8702158.921), 0.0005)
    magna("ground", "g.csv", "b.csv", *common, "--inverse")
    assert close(column(read_csv("b.csv"), "east_out", "north_out"), column(read_csv("b.csv"), "east", "north"), 1e-4)


def test_ground_needs_heights_and_gives_areas(magna):
    write_text("a.csv", "id,este,norte\nA,5000000,2000000\nB,5000100,2000000\n\nC,5000100,2000100\n")
    assert magna("ground", "a.csv", "b.csv", "--crs", "ctm12").failed_with("--height")
    found = magna("ground", "a.csv", "b.csv", "--crs", "ctm12", "--height", 0, "--area", "--json").json
    assert close([found["grid_area"], found["ground_area"]], [5000, 5000 / 0.9992**2], 1e-3)
    write_text("a.csv", "id,este,norte,h\nA,5000000,2000000,1\nB,5000100,2000000,\n")
    assert magna("ground", "a.csv", "c.csv", "--crs", "ctm12").failed_with("row 3 (B) has no height")
