"""The systems in IGAC's words."""

import pytest

from magna_proj.catalog import menus, names
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.text import slug
from magna_proj.messages import said, shown
from magna_proj.messages.language import speaking


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("magna/gk-oeste", "MAGNA-SIRGAS, origen Oeste [EPSG:3115, magna/gk-oeste]"),
        ("EPSG:21898", "Datum Bogotá, origen Este Central [EPSG:21898, bogota/gk-este-central]"),
        ("bogota/city-medellin-1982", "Datum Bogotá, plano cartesiano de Medellín (1982) [bogota/city-medellin-1982]"),
        ("magna/city-medellin-undated-a", "MAGNA-SIRGAS, plano cartesiano de Medellín (sin año, variante a) ["),
        ("magna/city-barbosa-santander", "MAGNA-SIRGAS, plano cartesiano de Barbosa, Santander"),
        ("bogota", "Datum Bogotá, coordenadas geográficas [EPSG:4218, bogota]"),
        ("bogota/gk:lat=4,lon=-75,name=Mina", "Datum Bogotá / Mina"),
    ],
)
def test_a_title_in_spanish_has_the_code_second(name, title):
    with speaking("es"):
        assert said(resolve(name).title).startswith(title)


def test_english_keeps_the_typed_name_first_but_on_a_page():
    title = resolve(3115).title
    assert said(title) == title == "magna/gk-oeste (MAGNA-SIRGAS / Colombia West zone, EPSG:3115)"
    assert shown(title) == "MAGNA-SIRGAS, origin Oeste [EPSG:3115, magna/gk-oeste]"


def test_every_listed_system_has_a_title_of_its_own():
    titles = [item.title for item in menus.systems().values()]
    assert len(set(titles)) == len(titles) > 3200 and not any("1975" in title.partition(",")[0] for title in titles)


def test_the_planes_of_epsg_are_titled_by_their_own_town():
    for entry in names.entries():
        if entry.plane_name.startswith("city-"):
            assert slug(resolve(entry.name).words).endswith(entry.plane_name.removeprefix("city"))


@pytest.mark.parametrize(
    ("query", "title"),
    [("geográficas", "Datum Bogotá, coordenadas geográficas"), ("magna origen oeste", "MAGNA-SIRGAS, origen Oeste")],
)
def test_the_terminal_finds_them_by_their_words(magna, query, title):
    assert magna("--lang=es", "crs", query).out.splitlines()[1].startswith(title)
