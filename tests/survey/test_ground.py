import numpy as np
import pytest
from support import close, quiet, scatter, stock

import magna_proj as mp

pytestmark = quiet
PLACES = [
    ("ctm12", 4.88e6, 2.066e6),
    ("bogota/gk-oeste", 1.1e6, 0.9e6),
    ("wgs84/utm-54n", 3.6e5, 3.5e6),
    (6247, 1e5, 9e4),
    (6249, 1.07e6, 0.86e6),
]


def chord(crs, start, end):
    """The straight distance through geocentric space: no factor, radius or geodesic is involved."""
    base = mp.crs(crs).geodetic_crs
    to_xyz = mp.Transformer(base, f"{'bogota' if 'Bogota' in base.name else 'wgs84'}/xyz").transform
    return np.linalg.norm(np.subtract(*(to_xyz(*stock(mp.crs(crs), base)(x, y), h) for x, y, h in (start, end))))


@pytest.mark.parametrize(("crs", "east", "north"), PLACES)
def test_ground_distances_and_factors_match_geocentric_geometry(crs, east, north):
    start, end = (east, north, 2600), (east + 700, north + 700, 2600)
    line = mp.measure_line(start, end, crs, radius="azimuth")
    assert close(line.ground_distance, chord(crs, start, end), 1e-5)
    middle = mp.point_factors((east + 350, north + 350, 2600), crs, radius="azimuth")
    assert close(line.grid_distance / middle.combined, line.ground_distance, 1e-4 if isinstance(crs, str) else 2e-3)
    assert close(
        mp.point_reached(start, line.geodetic_azimuth, line.ground_distance, crs, measured="ground", radius="azimuth"),
        end[:2],
        1e-5,
    )


def test_a_city_plane_is_the_ground_at_its_own_height():
    assert close(mp.point_factors((92334.879, 109320.965, 2550), "magna/city-bogota").combined, 1, 2e-6)


def test_the_radius_along_the_manuals_line():
    a, b = (363_593.723, 8_702_158.921, 3851.302), (365_205.924, 8_703_453.021, 3450.359)
    assert close(mp.measure_line(a, b, "wgs84/utm-18s", radius="azimuth").ground_distance, 2068.881, 0.0005)


@pytest.mark.parametrize(("east", "north", "sign"), [(7e5, 1e6, 1), (3e5, 1e6, -1), (7e5, -1e6, -1), (3e5, -1e6, 1)])
def test_the_sign_of_the_convergence(east, north, sign):
    assert np.sign(mp.point_factors((east, north, 0), "wgs84/utm-18n").convergence) == sign


@pytest.mark.parametrize("radius", ["meridian", "azimuth"])
@pytest.mark.parametrize(("crs", "east", "north"), PLACES)
def test_ground_and_back_closes(crs, east, north, radius):
    points = (*scatter(50, box=(east - 4000, north - 4000, east + 4000, north + 4000)), np.linspace(2300, 2900, 50))
    given = {"base": (east, north, 2600), "crs": crs, "base_coordinates": (1000, 5000), "radius": radius}
    assert close(mp.to_grid((*mp.to_ground(points, **given), points[2]), **given), points[:2], 1e-6)


def test_a_parcel_on_the_grid_and_on_the_ground():
    east, north = 4.88e6 + np.array([0, 100, 100, 0]), 2.066e6 + np.array([0, 0, 100, 100])
    sides = [chord("ctm12", (east[0], north[0], 2600), (east[i], north[i], 2600)) for i in (1, 3)]
    assert close(mp.parcel_area((east, north, 2600), "ctm12"), (10_000, np.prod(sides)), 0.005)
    with pytest.raises(mp.MagnaError, match="crosses itself"):
        mp.parcel_area((east[[0, 2, 1, 3]], north[[0, 2, 1, 3]], 0), "ctm12")


def test_limits_and_errors():
    with pytest.warns(mp.MagnaWarning) as caught:
        mp.to_ground((4.886e6, 2e6, 0), (4.88e6, 2e6, 401), "ctm12")
    assert ["5 km" in str(caught[0].message), "400 m" in str(caught[1].message)] == [True, True]
    for point, crs, message in (
        ((5e6, 2e6, np.nan), "ctm12", "no height"),
        ((-74, 4, 0), "magna", "plane"),
        ((1e6, 1e6, 0), "ctm12", "gk-bogota"),
    ):
        with pytest.raises(mp.MagnaError, match=message):
            mp.point_factors(point, crs)


@pytest.mark.parametrize(
    ("lon", "lat", "zone"),
    [(-66.9, 10.5, (19, "P", "utm-19n")), (-77, 38.9, (18, "S", "utm-18n")), (-72, -0.1, (19, "M", "utm-19s")),
     (5.3, 60.4, (32, "V", "utm-32n")), (15, 78, (33, "X", "utm-33n")), (180, 84, (1, "X", "utm-1n"))],
)  # fmt: skip
def test_utm_zones(lon, lat, zone):
    assert mp.utm_zone(lon, lat) == zone
