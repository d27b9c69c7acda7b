import pyproj
import pytest
from support import close

import magna_proj as mp
from magna_proj.catalog import names
from magna_proj.catalog.datums import ELLIPSOIDS
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.registry import search_world


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("bogota", 4218), ("Bogotá/GK-Bogotá", 21897), ("bogota/gk-este-central", 21898),
        ("bogota/gk-este-este", 21899), ("magna/gk-oeste-oeste", 3114), ("MAGNA/City-Cali", 6249),
        ("magna/city-Medellín", 6257), ("magna/city-puerto-carreño", 6265), ("ctm12", 9377),
        ("origen nacional", 9377), ("magna2018", 20046), ("magna/xyz", 4996), ("wgs84/utm-18s", 32718),
        ("bogota/utm-18n", 21818), ("la-canoa/utm-20n", 24720), ("regven/utm-19n", 2202), ("psad56/utm-18s", 24878),
    ],
)  # fmt: skip
def test_a_name_gives_epsgs_own_crs(name, code):
    assert mp.crs(name) == pyproj.CRS(code)


def test_there_are_32_magna_city_planes():
    assert sum(entry.name.startswith("magna/city-") for entry in names.entries()) == 32


@pytest.mark.parametrize("entry", names.entries(), ids=lambda entry: entry.name)
def test_each_name_has_its_datum_and_numbers_and_survives_every_wkt(entry):
    assert entry.crs.datum.name == entry.datum.geographic.datum.name
    if entry.plane:
        assert Plane.from_crs(entry.crs).offset(entry.plane) < 1e-5
    for version in ["WKT2_2019"] + ["WKT1_ESRI"] * (not entry.crs.is_geocentric):
        assert resolve(entry.crs.to_wkt(version)).name == entry.name


@pytest.mark.parametrize(("key", "code"), [("hayford", 7022), ("grs80", 7019)])
def test_the_derived_constants_are_those_of_epsgs_ellipsoids(key, code):
    ours, theirs = ELLIPSOIDS[key], pyproj.crs.Ellipsoid.from_epsg(code)
    e2 = (2 - 1 / theirs.inverse_flattening) / theirs.inverse_flattening
    assert close(ours.semiminor_axis, theirs.semi_minor_metre, 5e-6)
    assert close([ours.first_eccentricity_squared, ours.second_eccentricity_squared], [e2, e2 / (1 - e2)], 5e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("magna/gk-bogta", "magna/gk-bogota"), ("magna/gk-este", "71° W.*68° W"), ("cali", "magna/city-cali"),
        ("magna2018/city-cali", "magna/city-cali"), ("wgs84/utm-61n", "unknown CRS"), ("EPSG:999999", "unknown CRS"),
        ("amersf", "unknown CRS"), ("", "unknown CRS"), (None, "never guessed"), (3.5, "unknown CRS"),
        ("missing.prj", "no such file"), ("EPSG:5773", "not tied to the Earth"),
        ("bogota/city:lat=4,lon=-74", "DATUM/city:"), ("bogota/gk:lat=4,lon=74", "west longitudes"),
    ],
)  # fmt: skip
def test_what_is_no_crs_is_explained(text, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.crs(text)


def test_a_plane_of_ones_own_is_the_same_from_python_and_spelled_out():
    numbers = {"false_north": 109320.965, "false_east": 92334.879, "height": 2550}
    made = mp.city_plane("bogota", latitude="4°41' N", longitude=-74.15, **numbers)
    spelled = "bogota/city:lat=4d41mN,lon=74:09W,north=109320.965,east=92334.879,height=2550"
    for plane in (made, spelled):  # IGAC 2004 Table II.2, CC-01
        assert close(mp.Transformer(plane, "EPSG:6247").transform(96787.118, 89085.522), (96786.59, 89085.84), 0.005)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("Hayford", 7022), ("Krassovsky 1940", 7024), ("GRS 80", 7019), ("Modified Airy", 7002),
        ("Everest 1956", 7044), ("Campo Inchauspe", 4221), ("Europeo 1950", 4230), ("Norteamericano 1927", 4267),
        ("SAD69", 4618), ("Tokio", 4301), ("Arco 1950", 4209), ("Uruguay", 4309), ("Corrego Alegre", 4225),
        ("Área astro del campo", 4715), ("ISTS 073 Astro 1969", 4724), ("ISTS 061 Astro 1968", 4722),
        ("Estela Eniwetok 1960", 4732), ("Santo (DOS) 1965", 4730), ("Estación astronómica 1952", 4711),
        ("Isla de astro Tern (Frig) 1961", 4707), ("América Samoa 1962", 4169), ("Ana 1 Astro 1965", 4708),
        ("Bellevue (Ignición)", 4714), ("Cantón Astro 1966", 4716), ("Faro E 1945 de astro", 4709),
        ("Astro situado a mitad del camino 1961", 4727), ("Naparima, BWI", 4271),
    ],
)  # fmt: skip
def test_the_worlds_ellipsoids_and_datums_are_found(query, code):
    assert f"EPSG:{code}" in [row["code"] for row in search_world(query)]
