import csv
import json
import sqlite3

import numpy as np
import pyproj
import pytest
from support import DEGREE, ROOT, close, epsg_shift, quiet, regions_by_hand, stock

import magna_proj as mp
from magna_proj.catalog import names, town_names
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.towns import origins

with (ROOT / "data/city-origins.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def numbers(row):
    return [float(row[key]) for key in ("longitude", "latitude", "false_east", "false_north", "height")]


def test_most_false_origins_are_the_gauss_kruger_coordinates_of_their_origin():
    lon, lat, east, north, _ = np.array([numbers(row) for row in ROWS]).T
    misses = [np.hypot(*(np.array(stock(4686, code)(lon, lat)) - [east, north])) for code in range(3114, 3119)]
    assert len(ROWS) == 1606 and 1330 < (np.min(misses, axis=0) < 0.005 * 2**0.5).sum() < 1360


def test_every_row_has_a_name_of_its_own_that_gives_its_numbers():
    found = [f"magna/city-{town_names.name_of(origin)}" for origin in origins()]
    assert len(set(found)) == 1606
    for name, row in zip(found, ROWS, strict=True):
        plane = names.find(name).plane
        lon, lat, *rest = numbers(row)
        assert close([plane.longitude, plane.latitude], [lon, lat], 0.002 / DEGREE), name
        assert close([plane.false_east, plane.false_north, plane.height], rest, 0.002), name


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("magna/city-Soacha", "soacha"), ("magna/city-25754", "soacha"), ("magna/city-soacha-2004", "soacha"),
        ("MAGNA/City-Chía-2009", "chia-2009"), ("magna/city-25175-2009", "chia-2009"),
        ("magna/city-chia-cundinamarca-2009", "chia-2009"), ("magna/city-5001-2010-b", "medellin-2010b"),
        ("magna/city-la-union-nariño", "la-union-narino"), ("magna/city-santa-marta-taganga", "santa-marta-taganga"),
        ("magna/city-taganga", "santa-marta-taganga"), ("magna/city-santiago-de-cali-1985", "cali-1985"),
        ("magna/city-san-andres-2014", "san-andres-2014"), ("magna/city-leticia-1994", "leticia-1994"),
    ],
)  # fmt: skip
def test_spellings(name, meant):
    assert resolve(name).name == f"magna/city-{meant}"


@pytest.mark.parametrize(("name", "code"), [("medellin", 6257), ("leticia", 6255), ("armenia", 6245), ("bello", 6257)])
def test_epsgs_names_keep_their_meaning(name, code):
    assert mp.crs(f"magna/city-{name}") == pyproj.CRS(code)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("magna/city-chia", "chia-2006.*1001727.344.*1028269.277.*2560 m.*chia-2009"),
        ("bogota/city-25175", "bogota/city-chia-2006"), ("magna/city-05001", "medellin-1971"),
        ("magna/city-medellin-2010", "2010a.*1600 m.*2010b.*1510 m"), ("magna/city-la-union-2010", "union-narino"),
        ("magna/city-sincelejo", "sincelejo-undated.*sincelejo-2006"), ("magna/city-chia-2010", "Chía.*chia-2009"),
        ("magna/city-soaha", r"mean magna/city-soacha\?"), ("fusagasuga", "magna/city-fusagasuga"),
        ("Origen Central", r"mean magna/gk-bogota or bogota/gk-bogota\?"), ("magna/gk-centrl", r"gk-bogota\?"),
    ],
)  # fmt: skip
def test_none_is_picked_among_several(name, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.crs(name)


def test_a_doubtful_row_warns(magna):
    outcome = magna("transform", "--from", "magna/city-chiriguana-2006", "--to", "magna", 1076377, 1408677)
    assert "Warning" in outcome.err and "Río de Oro" in outcome.err


@pytest.mark.parametrize(("query", "count"), [("chía", 2), ("25175", 2), ("soacha cundinamarca", 1)])
def test_search(magna, query, count):
    assert len(magna("crs", query, "--json").json) == count


def test_a_department_is_listed_and_the_bare_list_stays_short(magna):
    expected = sum(row["department"] == "CUNDINAMARCA" for row in ROWS)
    assert len(magna("crs", "cundinamarca", "--json").json) == expected and magna("crs").out.count("\n") < 110
    assert {row["name"].partition("/")[2] for row in magna("crs", "Origen Central", "--json").json} == {"gk-bogota"}


@quiet
@pytest.mark.parametrize("options", [{}, {"borders": "sheets"}, {"region": "V"}])
def test_the_old_plane_has_the_same_monument(options):
    for origin in [*origins()[::40], town_names.find_origin("neiva-2006", "bogota")]:
        name, plane = town_names.name_of(origin), origin.plane
        moved = mp.Transformer(f"bogota/city-{name}", "magna", **options).transform(plane.false_east, plane.false_north)
        assert close(moved, (plane.longitude, plane.latitude), 0.002 / DEGREE), name


def test_a_derived_origin_agrees_with_epsgs_shift_and_says_that_it_is_derived():
    system = resolve("bogota/city-medellin-1982")
    old = system.plane.longitude, system.plane.latitude
    assert regions_by_hand(*np.array(old)[:, None]) == ["V"] and "derived" in " ".join(system.evidence)
    assert close(epsg_shift(15734, *old, 1600), (-75.56488694444, 6.22920888889), 1e-4 / DEGREE)
    assert mp.crs("bogota/city-bogota-2011").equals(mp.crs("bogota/city-bogota"))


@quiet
@pytest.mark.parametrize("datum", ["magna", "bogota"])
def test_a_prj_is_named_by_its_numbers(datum):
    for origin in origins()[::25]:
        entry = names.town_entry(origin, datum)
        system = resolve(entry.crs.to_wkt("WKT1_ESRI").replace("urban_grid", "x"))
        assert system.datum.name == datum and system.plane.offset(entry.plane) < 1e-4
        assert origin.epsg or origin.title in " ".join(system.evidence), entry.name


def test_an_imitation_on_an_enlarged_ellipsoid_is_named_and_stays_as_declared():
    text = (
        'PROJCS["Local",GEOGCS["G",DATUM["D",SPHEROID["S",6380697,298.257222101]],PRIMEM["Greenwich",0],'
        'UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",1001727.352],'
        'PARAMETER["False_Northing",1028269.31],PARAMETER["Central_Meridian",-74.06193541667],'
        'PARAMETER["Scale_Factor",1],PARAMETER["Latitude_Of_Origin",4.85184183333],UNIT["Meter",1]]'
    )
    assert "Chía (Cundinamarca), 2009" in " ".join(resolve(text).evidence)
    declared = pyproj.Proj(text)(1005000, 1030000, inverse=True)
    assert close(mp.Transformer(text, "magna").transform(1005000, 1030000), declared, 1e-4 / DEGREE)


def test_the_insular_zone():
    for datum, origin in (("magna", (-83.077507917, 4.596200417)), ("bogota", (-83.080916667, 4.599047222))):
        assert close(mp.Transformer(f"{datum}/gk-insular", datum).transform(1e6, 1e6), origin, 1e-9)


@pytest.mark.parametrize("zone", range(5))
def test_a_zone_and_its_2018_twin_keep_their_coordinates(zone):
    for ends in ((3114 + zone, 11114 + zone), (11114 + zone, 3114 + zone)):
        transformer = mp.Transformer(*ends)
        assert transformer.transform(1.05e6, 1.1e6) == (1.05e6, 1.1e6)
        assert np.array(transformer.transform([1.05e6], [1.1e6])).tolist() == [[1.05e6], [1.1e6]]
        assert "noop" in transformer.pipeline() and "EPSG:10242" in transformer.explain()


def test_the_summary_says_when_the_two_magnas_are_taken_as_equal(samples, magna):
    said = {to: magna("reproject", "bogota.shp", "b.gpkg", "--to", to, "--overwrite").out for to in (11116, 3116)}
    assert "0.3 m" in said[11116] and "0.3 m" not in said[3116]


def test_the_exported_database_has_every_plane(magna):
    database = json.loads(magna("export", "out", "--json").out)["files"][0]
    with sqlite3.connect(database) as connection:
        stored = dict(connection.execute("SELECT code, text_definition FROM projected_crs"))
    assert sum(code.startswith("MAGNA_CITY") for code in stored) >= 1606
    assert pyproj.CRS(stored["BOGOTA_CITY_CHIA_2009"]).equals(mp.crs("bogota/city-chia-2009"))
