import numpy as np
import pytest
import shapely
from layers import write_shapes
from support import INPUTS, quiet, stock, write_text

import magna_proj as mp
from magna_proj.catalog.towns import origins

pytestmark = quiet
TOWNS = np.array([(each.plane.longitude, each.plane.latitude) for each in origins()])


def strays(folder, x, y, crs, target="ctm12"):
    rows = "".join(f"P{n},{a:.7f},{b:.7f}\n" for n, (a, b) in enumerate(zip(x, y, strict=True)))
    source = write_text(folder / "a.csv", "id,x,y\n" + rows)
    return mp.reproject(source, folder / "b.csv", target, crs, overwrite=True, skip_bad_rows=True).layers[0]


def site(random, count, radius=0.03):
    return (TOWNS[random.integers(len(TOWNS))] + random.uniform(-radius, radius, (count, 2))).T.copy()


@pytest.mark.parametrize("output", ["b.csv", "b.gpkg"])
@pytest.mark.parametrize(
    ("name", "crs", "expected"),
    [
        ("south-for-north.csv", "wgs84", {"row 3 (B)": "sign on its latitude"}),
        (
            "zeros-and-lost-digit.csv",
            3116,
            {"row 3": "zero", "row 4": "zero", "row 5": "east seems to have lost a digit"},
        ),
    ],
)
def test_slips_met_in_real_files(tmp_path, name, crs, expected, output):
    layer = mp.reproject(INPUTS / "faults/tables" / name, tmp_path / output, 9377, crs).layers[0]
    assert layer.strays.count == len(expected) and "near" in layer.place
    for warning, (row, slip) in zip(layer.warnings, expected.items(), strict=True):
        assert warning.startswith(row) and slip in warning and " km from the rest" in warning


SLIPS = {
    "slip-sign": (4686, lambda x, y: (x, -y)),
    "slip-swap": (3116, lambda x, y: (y, x)),
    "slip-zero": (3116, lambda x, y: (x, 0)),
    "slip-digit-lost": (3116, lambda x, y: (float(f"{x:.3f}"[:2] + f"{x:.3f}"[3:]), y)),
    "slip-decimal": (4686, lambda x, y: (x, y / 10)),
    "slip-zone": (3116, lambda x, y: stock(3116, 3115)(x, y)),
}


@pytest.mark.parametrize("kind", SLIPS)
def test_one_injected_slip_is_flagged_and_named(tmp_path, kind):
    code, slip = SLIPS[kind]
    random, named = np.random.default_rng(1), 0
    for _ in range(15):
        x, y = np.array(stock(4686, code)(*site(random, random.integers(4, 60))))
        row = random.integers(x.size)
        before = stock(code, 4686)(x[row], y[row])
        x[row], y[row] = slip(x[row], y[row])
        moved = np.hypot(*np.subtract(stock(code, 4686)(x[row], y[row]), before))
        layer = strays(tmp_path, x, y, code)
        if moved > 0.4 and not layer.emptied.count:
            assert layer.strays.names == [f"row {row + 2} (P{row})"]
            named += next(each for each in layer.warnings if each.kind == "stray-explained").values["slip"].kind == kind
    assert named >= 10


def test_distance_alone_earns_a_note(tmp_path):
    x, y = site(np.random.default_rng(2), 30)
    x[7], y[7] = x[7] + 0.4, y[7] + 0.3
    layer = strays(tmp_path, x, y, "magna")
    assert not layer.warnings and any(note.kind == "stray" and note.startswith("row 9 (P7) is") for note in layer.notes)


def test_one_abroad_among_the_whole_country(tmp_path):
    layer = strays(tmp_path, *np.vstack([TOWNS, [-78.5, -0.2]]).T, "wgs84")
    assert layer.strays.names == ["row 1608 (P1606)"] and "outside Colombia" in layer.warnings[0]


def test_good_data_raises_no_alarm(tmp_path):
    random = np.random.default_rng(3)
    departments = np.array([each.town.department for each in origins()])
    good = [TOWNS.T, *(TOWNS[departments == name].T for name in ("Antioquia", "Amazonas", "Bolívar", "Meta", "Chocó"))]
    good += [TOWNS[random.choice(len(TOWNS), count)].T for count in (2, 3, 5, 10, 30) for _ in range(4)]
    good += [site(random, 40, radius) for radius in (0.001, 0.05, 0.2) for _ in range(3)]
    good += [np.hstack([site(random, 40), site(random, count)]) for count in (3, 8, 40) for _ in range(4)]
    for lon, lat in good:
        assert not strays(tmp_path, lon, lat, "magna").warnings
    for centre in ((-66.9, 10.4), (-77.0, -12.0)):
        assert not strays(tmp_path, *random.normal(centre, 0.5, (50, 2)).T, "wgs84", "wgs84/utm-18s").warnings


@pytest.mark.parametrize("output", ["b.shp", "b.gpkg"])
def test_a_layer_in_many_batches(tmp_path, monkeypatch, output):
    monkeypatch.setattr("magna_proj.formats.shapefile.shp.BATCH_BYTES", 5000)
    monkeypatch.setattr("magna_proj.formats.vector.layer.BATCH_BYTES", 5000)
    corners = np.random.default_rng(4).uniform(1e6, 1.02e6, (600, 2))
    corners[555, 1] -= 1_000_000
    shapes = shapely.box(*corners.T, *corners.T + 50)
    shapes[0] = shapely.box(9.7e5, 9.7e5, 1.05e6, 1.03e6, ccw=False)  # a boundary around the rest is no stray
    source = write_shapes(tmp_path / "a.shp", shapes, "EPSG:3116", nombre=[f"L{n}" for n in range(600)])
    assert mp.reproject(source, tmp_path / output, 9377).layers[0].strays.names == ["feature 555 (L555)"]


@pytest.mark.parametrize("place", [0, 1, 2])
def test_one_mistyped_vertex_of_a_line(tmp_path, place):
    lines = np.random.default_rng(5).uniform((-73.65, 4.12), (-73.6, 4.16), (40, 3, 2))
    lines[30, place, 1] *= -1
    source = write_shapes(tmp_path / "a.gpkg", shapely.linestrings(lines), "EPSG:4326")
    (warning,) = mp.reproject(source, tmp_path / "b.gpkg", 9377).layers[0].warnings
    assert warning.startswith("feature 31 has a vertex 9") and "sign on its latitude" in warning


def test_short_lists_of_towns_in_a_zone_raise_no_alarm(tmp_path):
    random, departments = np.random.default_rng(6), np.array([each.town.department for each in origins()])
    for name in ("Magdalena", "Cundinamarca", "Boyacá", "Tolima"):
        for count in (2, 3, 4, 6):
            towns = random.permutation(TOWNS[departments == name])[:count]
            assert not strays(tmp_path, *stock(4686, 3116)(*towns.T), 3116).warnings


def sample(tmp_path, name):
    return mp.reproject(INPUTS / "faults/tables" / name, tmp_path / "b.csv", 9377, "wgs84").layers[0]


def test_a_slip_shared_by_many_rows_is_one_warning(tmp_path):
    layer = sample(tmp_path, "many-sign-slips.csv")
    (warning,) = layer.warnings
    assert layer.strays.names == [f"row {row} ({row - 1})" for row in range(36, 42)]
    assert "in Peru" in warning and "sign on its latitude" in warning


def test_half_the_rows_may_share_a_slip(tmp_path):
    lon, lat = (np.random.default_rng(7).uniform(-0.02, 0.02, (60, 2)) + np.array([-72.6, 1.3])).T.copy()
    lat[::2] *= -1
    assert strays(tmp_path, lon, lat, "magna").strays.count == 30


def test_every_row_abroad_is_counted_and_warned_of_once(tmp_path):
    (warning,) = sample(tmp_path, "abroad-count.csv").warnings
    assert warning.startswith("5 of 8 rows are outside Colombia, in Ecuador, Peru: row 4")
    ecuador = np.random.default_rng(8).uniform((-79, -3), (-77.5, -2), (120, 2))
    assert strays(tmp_path, *np.vstack([TOWNS[:900], ecuador]).T, "wgs84").strays.count == 120


@pytest.mark.parametrize(
    ("name", "words"),
    [("stray-masked.csv", ["row 47", "Cali", "Armenia", "Bogotá"]), ("far-good-sites.csv", ["Pitalito", "Apartadó"])],
)
def test_far_rows_are_named_with_their_towns(tmp_path, name, words):
    layer = sample(tmp_path, name)
    note = "; ".join(note for note in layer.notes if note.kind in ("stray", "more-strays"))
    assert not layer.warnings and all(word in note for word in words)


@pytest.mark.parametrize("seed", range(6))
def test_a_city_with_branches_all_over_the_country_raises_no_alarm(tmp_path, seed):
    random = np.random.default_rng(seed)
    lon, lat = np.hstack([site(random, 300), TOWNS[random.choice(len(TOWNS), 200)].T])
    assert not strays(tmp_path, lon, lat, "magna").warnings
    assert not strays(tmp_path, *stock(4686, 3116)(lon, lat), 3116).warnings
