"""Data that names its own municipality."""

import numpy as np
import pytest
import shapely
from layers import write_shapes
from support import quiet, stock, write_text

import magna_proj as mp

pytestmark = quiet
CALI, TUNJA = (-76.52, 3.44), (-73.36, 5.53)


def warnings(tmp_path, header, rows, crs="wgs84"):
    text = "".join(f'"{town}",{x},{y}\n' for town, x, y in rows)
    return (
        mp.reproject(write_text(tmp_path / "a.csv", f"{header},x,y\n{text}"), tmp_path / "b.csv", 9377, crs)
        .layers[0]
        .warnings
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Municipio", "SABANETA"), ("county", "Sabaneta"), ("NOM_MPIO", "Sabaneta (Antioquia)"), ("COD_DANE", "5631"),
        ("Código municipio", "05631"), ("divipola", "05631000"), ("numero_predial", "05631" + "0" * 25),
    ],
)  # fmt: skip
def test_a_row_far_from_its_town_is_warned_of(tmp_path, header, cell):
    (warning,) = warnings(tmp_path, header, [(cell, -75.616, 6.151), (cell, -75.33, 6.44)])
    assert "row 3" in warning and "45 km from Sabaneta (Antioquia), near Barbosa" in warning and "row 2" not in warning


@pytest.mark.parametrize(
    "row",
    [
        ("Cumaribo", -67.9, 4.0), ("Solano", -72.4, -0.6), ("Bogotá, D.C.", -74.35, 3.85), ("Uribia", -71.3, 12.2),
        ("Ipiales", -77.12, 0.42), ("Paz de Ariporo", -70.1, 5.9), ("Tame", -71.0, 6.4), ("Leticia", -70.3, -3.8),
        ("La Unión", *TUNJA), ("Armenia", *TUNJA), ("Macondo", *TUNJA), ("El Carmen", -75.12, 9.72), ("", *TUNJA),
    ],
)  # fmt: skip
def test_large_towns_and_repeated_or_unknown_names_raise_no_alarm(tmp_path, row):
    assert not warnings(tmp_path, "Municipio", [row])


def test_empty_country_does_not_make_a_small_town_large(tmp_path):
    (warning,) = warnings(tmp_path, "Municipio", [("Chía", -71.1, 4.6)])
    assert "from Chía (Cundinamarca)" in warning and "Orocué" in warning


@pytest.mark.parametrize(("header", "cell"), [("Municipio de nacimiento", "Cali"), ("codigo", "76001")])
def test_another_town_or_number_is_not_the_rows_own(tmp_path, header, cell):
    assert not warnings(tmp_path, header, [(cell, *TUNJA)])


def test_the_wrong_zone_is_told_by_the_town(tmp_path):
    east, north = stock(4686, 3115)(*CALI)
    (warning,) = warnings(tmp_path, "Municipio", [("Cali", east + step, north) for step in range(5)], 3116)
    assert warning.startswith("5 rows") and "zone magna/gk-oeste" in warning


@pytest.mark.parametrize(
    ("given", "written"), [("shp", "shp"), ("shp", "gpkg"), ("gpkg", "gpkg"), ("geojson", "geojson")]
)
def test_a_layer_names_its_town_too(tmp_path, given, written):
    source = write_shapes(
        tmp_path / f"a.{given}", shapely.points([CALI, CALI]), "EPSG:4326", municipio=["Cali", "Ibagué"]
    )
    (warning,) = mp.reproject(source, tmp_path / f"b.{written}", "wgs84").layers[0].warnings
    assert "from Ibagué (Tolima), near Cali" in warning


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("town", "centre", "code", "name"),
    [("Cali", CALI, 3115, "magna/gk-oeste"), ("15001", TUNJA, 3116, "magna/gk-bogota")],
)
def test_with_no_crs_the_town_picks_the_first_candidate(magna, town, centre, code, name, swapped):
    points = np.array(stock(4686, code)(*(np.array(centre) + np.array([[0, 0], [0.01, 0.01]])).T))[
        :: -1 if swapped else 1
    ].T
    table = write_text("a.csv", "Municipio,X,Y\n" + "".join(f"{town},{x},{y}\n" for x, y in points))
    for source in (
        table,
        write_shapes(
            "a.shp", shapely.points(points), None, CODIGO=[("76001" if town == "Cali" else town) + "0" * 25] * 2
        ),
    ):
        first = mp.inspect(source).layers[0].candidates[0]
        assert (first.crs, first.swapped) == (name, swapped)
    assert magna("reproject", table, "b.csv", "--to", 9377).failed_with(f"fit: {name}" + " with east" * swapped)


def test_a_list_of_many_towns_picks_its_zone(tmp_path):
    towns = {"Cali": CALI, "Pasto": (-77.28, 1.21), "Quibdó": (-76.66, 5.69), "Pereira": (-75.69, 4.81)}
    rows = "".join("{},{},{}\n".format(town, *stock(4686, 3115)(*centre)) for town, centre in towns.items())
    candidates = mp.inspect(write_text(tmp_path / "a.csv", "Municipio,Este,Norte\n" + rows)).layers[0].candidates
    assert [candidate.crs for candidate in candidates][:2] == ["magna/gk-oeste", "bogota/gk-oeste"]


@pytest.mark.parametrize(
    ("centre", "town", "right", "wrong"),
    [
        ((-75.57, 6.25), "Medellín", 3116, 3115), ((-74.2, 11.24), "Santa Marta", 3116, 3115),
        ((-73.63, 4.14), "Villavicencio", 3116, 3117), ((-77.28, 1.21), "Pasto", 3115, 3116),
    ],
)  # fmt: skip
def test_a_wrong_zone_is_told_though_it_lands_where_no_town_is(tmp_path, centre, town, right, wrong):
    east, north = stock(4686, right)(*centre)
    (warning,) = warnings(tmp_path, "Municipio", [(town, east + step, north) for step in range(5)], wrong)
    zone = {3115: "oeste", 3116: "bogota"}[right]
    assert f"5 rows name {town}" in warning and f"zone magna/gk-{zone})" in warning


def test_the_far_end_of_a_city_keeps_its_own_zone(tmp_path):
    east, north = stock(4686, 3116)(-74.36, 3.97)  # Sumapaz
    table = write_text(tmp_path / "a.csv", f"Municipio,Este,Norte\nBogotá,{east},{north}\n")
    assert mp.inspect(table).layers[0].candidates[0].crs == "magna/gk-bogota"
    assert not warnings(tmp_path, "Municipio", [("Bogotá", east, north)], 3116)


@pytest.mark.parametrize(
    ("header", "cells", "spot", "said"),
    [
        ("Departamento,Municipio", "Antioquia,El Peñol", (-75.24, 6.22), ""),
        ("Departamento,Municipio", "Cauca,Santa Rosa", (-76.57, 1.7), ""),
        ("Ciudad,Municipio", "Bogotá,Yopal", (-72.4, 5.34), ""),
        ("Ciudad,Nota", "Bogotá,", (-72.4, 5.34), ""),
        ("DPTO_CNMBR,MpNombre", "QUINDIO,ARMENIA", TUNJA, "Armenia (Quindío)"),
        ("Departamento,NOMBRE_MPI", "Cundinamarca,Bogotá", CALI, "Bogotá"),
        ("Nota,nom_munici", ",Municipio de Medellín", TUNJA, "Medellín"),
        ("Nota,Municipio/Ciudad", ",05001 - Medellín", TUNJA, "Medellín"),
    ],
)
def test_a_department_settles_a_name_and_an_address_is_no_town(tmp_path, header, cells, spot, said):
    table = write_text(tmp_path / "a.csv", f"{header},lon,lat\n{cells},{spot[0]},{spot[1]}\n")
    found = mp.reproject(table, tmp_path / "b.csv", 9377, "wgs84").layers[0].warnings
    assert [f"from {said}" in warning for warning in found] == [True] * bool(said)


def test_a_slip_of_hundreds_of_rows_is_one_warning_that_counts_them_all(tmp_path):
    east, north = stock(4686, 3115)(*CALI)
    (warning,) = warnings(tmp_path, "Municipio", [("Cali", east + step, north) for step in range(400)], 3116)
    assert warning.startswith("400 rows name Cali")


def test_so_is_one_among_rows_that_name_no_town(tmp_path):
    rows = [("", TUNJA[0] + step / 1e4, TUNJA[1] * (-1 if step < 200 else 1)) for step in range(1000)]
    (warning,) = warnings(tmp_path, "Municipio", rows)
    assert warning.startswith("200 rows") and "sign on its latitude" in warning
