"""Which columns are a table's hemispheres and its height."""

import pytest
from layers import coordinates
from support import close, stock, to_national, write_text


@pytest.mark.parametrize(
    ("text", "options", "latitude"),
    [
        ("Latitud,Sector,Longitud\n1.14,Sur,-72.65", (), 1.14),
        ("Longitud,Latitud,Zona\n72.65,1.14,Sur", ("--hemisphere", "W"), 1.14),
        ("Longitud,Latitud,Vereda\n72°39'W,1.14,Sur", (), 1.14),
        ("Longitud (W),Latitud (N),Activo\n72.65,1.14,S", (), 1.14),
        ("Longitud,Latitud,Activo\n-72.65,1.14 N,S", (), 1.14),
        ("Longitud,Latitud,Activo\n-72.65,6.25,S", (), 6.25),
        ("Longitud,Latitud,Lado\n-72.65,1.14,S\n-72.65,-1.14,S", (), 1.14),
        ("Longitud,Latitud,Hemisferio\n-72.65,1.14,Sur", (), -1.14),
        ("Longitud,Lado,Latitud,Zona\n72.65,Oeste,1.14,Sur", (), -1.14),
        ("A,1.14,S,72.65,W", (), -1.14),
    ],
)
def test_a_column_is_a_hemisphere_only_where_one_is_called_for(magna, text, options, latitude):
    done = magna("reproject", write_text("a.csv", text), "b.gpkg", "--from", "wgs84", "--to", 9377, *options)
    assert (
        close(coordinates("b.gpkg")[:, 0], stock(4326, 9377)(-72.65, latitude), 1e-4) and "hemisphere" not in done.err
    )


@pytest.mark.parametrize(
    ("names", "cells", "height"),
    [
        ("cota,altura elipsoidal", "2600,2625", 2625), ("H,h", "2600,2625", 2625),
        ("altura del árbol,cota", "15,2600", 2600), ("elipsoide,cota", "Hayford,2600", 2600),
        ("cota,elevación", "2600,2601", 2600),
    ],
)  # fmt: skip
def test_one_rule_gives_the_height(magna, names, cells, height):
    source = write_text("a.csv", f"este,norte,{names}\n1000000,1000000,{cells}")
    magna("reproject", source, "b.gpkg", "--from", 21897, "--to", 9377)
    assert close(coordinates("b.gpkg", include_z=True)[:, 0], [*to_national(1e6, 1e6, height)[:, 0], height], 1e-4)


def test_heights_as_likely_are_named_and_refused_where_they_are_the_result(magna):
    source = write_text("a.csv", "este,norte,cota,elevación\n1000000,1000000,2600,2601")
    assert "--z elevación would choose it" in magna("reproject", source, "b.csv", "--from", 21897, "--to", 9377).out
    assert magna("ground", source, "c.csv", "--from", 3116).failed_with("could each be z", "--z")


def test_a_geoid_takes_the_kind_of_height_that_it_converts(magna):
    write_text("g.txt", "4 6 -75 -73 1 1\n" + "20 20 20\n" * 3)
    source = write_text("a.csv", "lon,lat,h,H\n-74,4.5,122,100")
    for kind, height in (("ellipsoidal", 120), ("sea-level", 102)):
        magna("reproject", source, f"{kind}.gpkg", "--from", "magna", "--to", 9377, "--geoid", "g.txt", "--z-to", kind)
        assert close(coordinates(f"{kind}.gpkg", include_z=True)[2], [height], 1e-4)
