import numpy as np
import pytest
from layers import coordinates, write_shapes
from support import INPUTS, quiet, stock, write_text

import magna_proj as mp
from magna_proj.catalog import places

FAULTS = INPUTS / "faults"


@pytest.mark.parametrize(
    ("point", "said"),
    [
        ((-74.06, 4.86), "near Chía (Cundinamarca)"), ((-74.07, 4.62), "near Bogotá"),
        ((-75.57, 6.24), "near Medellín (Antioquia)"), ((-81.7, 12.58), "near San Andrés"),
        ((-69.99, 1.49), "38 km north-east of Mitú (Vaupés)"),
        ((-77, 13), "at sea"), ((-66.9, 10.5), "outside Colombia"),
    ],
)  # fmt: skip
def test_a_single_point_is_placed_on_stderr(magna, point, said):
    outcome = magna("transform", "--from", "wgs84", "--to", "magna", *point)
    assert f"Place: {said}" in outcome.err and "Place" not in outcome.out


def test_the_wrong_zone_reads_as_the_wrong_town(magna):
    write_shapes("a.shp", ["POINT (1061900 872364)"], "EPSG:3115")
    assert "Place:       near Cali" in magna("reproject", "a.shp", "b.shp", "--to", "ctm12").out
    layer = magna("inspect", "a.shp", "--from", "magna/gk-bogota", "--json").json["files"][0]["layers"][0]
    assert "(Meta)" in layer["place"] and layer["extent"] == {"east": [1061900] * 2, "north": [872364] * 2}


def test_wide_data_is_placed_by_departments():
    assert places.describe(np.array([-74.06, -75.57]), np.array([4.86, 6.24])).startswith("across Antioquia, Cundina")
    assert places.describe(np.array([-77.0, -71.5]), np.array([-12.0, -16.4])) == "outside Colombia, in Peru"


@quiet
def test_the_departments_are_all_there_and_none_strays(field_data):
    layer = mp.inspect(field_data / "depto.shp").layers[0]
    assert layer.place.kind == "across-many" and layer.place.values["count"] > 30 and not layer.strays.count


def test_a_raster_wider_than_the_country_raises_no_alarm(tmp_path):
    layer = mp.reproject(FAULTS / "rasters/wider-than-colombia.tif", tmp_path / "b.tif", 9377).layers[0]
    assert layer.place.endswith("partly outside Colombia") and not layer.warnings


def test_headers_of_degrees_are_never_offered_a_plane_for_their_lost_marks(magna):
    outcome = magna("reproject", FAULTS / "tables/lost-decimal-mark.csv", "b.csv", "--to", "magna")
    assert outcome.failed_with("decimal marks seem lost") and "3857" not in outcome.err


def test_geocentric_tables_are_placed(tmp_path):
    source = write_text(tmp_path / "a.csv", "x,y,z\n1744517.4,-6116052.0,512580.9\n")
    assert mp.inspect(source, "magna/xyz").layers[0].place == "near Bogotá"


@pytest.mark.parametrize(
    ("source", "point", "said", "unsaid"),
    [
        ("wgs84", (-7612345, 212345), "decimal mark seems lost", "3857"),
        ("magna/gk-bogota", (1003456700, 1012345600), "decimal mark seems lost", "look like"),
        ("magna/utm-19n", stock(4326, 32719)(-69.94, -4.2), "magna/utm-19s (near Leticia", "gk"),
        ("magna/utm-18s", stock(4326, 32618)(-74.06, 4.86), "magna/utm-18n (near Chía", "gk"),
        ("magna/gk-bogota", (-8245000, 520000), "EPSG:3857 (near Bogotá", "decimal"),
        ("magna/city-cali", (110000, 110000), "like magna/city-cali-1985 (near Cali", "3857"),
        ("ctm12", (436890, 690620), "/utm-18n (near Medellín", "3857"),
        ("ctm12", (-8245000, 3020000), "check the CRS", "3857"),
    ],
)
def test_a_suggested_crs_puts_the_point_in_its_country(magna, source, point, said, unsaid):
    outcome = magna("transform", "--from", source, "--to", "ctm12", *point)
    assert outcome.failed_with(said) and unsaid not in outcome.err.partition(";")[2]


@pytest.mark.parametrize(
    ("town", "point"),
    [
        ("Bello", (-75.558, 6.337)), ("Soledad", (-74.765, 10.918)), ("Floridablanca", (-73.086, 7.062)),
        ("Envigado", (-75.592, 6.176)), ("Soacha", (-74.217, 4.579)), ("Bogotá", (-74.15, 4.63)),
        ("Leticia", (-69.94, -4.215)), ("Cúcuta", (-72.505, 7.894)), ("Tumaco", (-78.765, 1.807)),
        ("San Andrés", (-81.7, 12.58)), ("Providencia", (-81.37, 13.38)), ("Ipiales", (-77.64, 0.83)),
    ],
)  # fmt: skip
def test_a_town_has_its_own_name_and_is_on_land(town, point):
    assert places.describe_point(*point).startswith(f"near {town}") and places.ground(*np.array([point]).T) == 0


def test_each_of_the_largest_towns_is_named_at_its_centre():
    assert all(places.nearest_settlement(town.lon, town.lat) == town for town in places.settlements()[:300])


@pytest.mark.parametrize(
    ("point", "said"),
    [
        ((-78.12, 0.35), "in Ecuador"),
        ((-72.22, 7.77), "in Venezuela"),
        ((-77.7, 8.1), "in Panama"),
        ((-77.6, 3.8), "at sea"),
    ],
)
def test_the_border_and_the_coast_are_the_real_ones(point, said):
    assert said in places.describe_point(*point)


def test_the_outline_holds_igacs_departments(field_data):
    lon, lat = stock(21897, 4218)(*coordinates(field_data / "depto.shp"))
    assert (places.ground(lon, lat) == 0).mean() > 0.98
