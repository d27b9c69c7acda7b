import pyproj
import pytest
from support import INPUTS, close, read_csv, stock, to_national, write_text

import magna_proj as mp
from magna_proj.catalog.gateway import resolve

HAYFORD = (INPUTS / "prj/unknown-datum-hayford.prj").read_text()
GK = "+proj=tmerc +lat_0=4.599047222 +lon_0=-74.080916667 +x_0=1e6 +y_0=1e6"


@pytest.mark.parametrize("case", read_csv(INPUTS / "prj/expected.csv"), ids=lambda case: case["file"])
def test_prj_files_as_users_have_them(case):
    path = INPUTS / "prj" / case["file"]
    if case["east_9377"]:
        found = mp.Transformer(path, 9377).transform(float(case["east"]), float(case["north"]))
        assert close(found, [case["east_9377"], case["north_9377"]], 0.001)
    else:
        with pytest.raises(
            mp.MagnaError, match="Datum Bogotá.*La Canoa.*PSAD56" if "utm" in path.name else "not a CRS"
        ):
            mp.crs(path)


@pytest.mark.parametrize(
    "text",
    [
        f"{GK} +ellps=intl", f"{GK} +a=6378388 +b=6356911.946", f"{GK} +ellps=intl +towgs84=307,304,-318",
        f"{GK} +ellps=intl +towgs84=0,0,0", "EPSG:21892", "EPSG:21897+5773",
        pyproj.CRS(21897).to_wkt("WKT1_GDAL"), pyproj.CRS(21897).to_json(),
        pyproj.CRS(21897).to_wkt("WKT1_ESRI").replace("D_Bogota", "D_MAGNA"),
        pyproj.CRS(21897).to_wkt("WKT1_ESRI").replace("D_Bogota", "D_International_1924"),
    ],
)  # fmt: skip
def test_every_spelling_of_the_bogota_zone_takes_igacs_shift(text):
    assert close(mp.Transformer(text, 9377).transform([1.2e6], [1.1e6]), to_national(1.2e6, 1.1e6), 2e-4)


@pytest.mark.parametrize(
    ("code", "datum"), [(102231, "bogota"), (102232, "bogota"), (102233, "magna"), (103599, "magna")]
)
def test_esri_codes_keep_their_projection(code, datum):
    declared = pyproj.CRS(f"ESRI:{code}")
    point = {102231: (1.2e6, 1e6), 103599: (4.9e6, 2e6)}.get(code, (1.1e5, 0.9e5))
    assert close(
        mp.Transformer(declared, datum).transform(*point), stock(declared, declared.geodetic_crs)(*point), 1e-10
    )


def test_esris_bogota_plane_is_shifted_at_its_height():
    found = mp.Transformer("ESRI:102232", "ESRI:102233").transform(92334.879, 109320.965)
    assert close(found, mp.Transformer("bogota/city-bogota", 6247).transform(92334.879, 109320.965), 1e-6)


def test_a_rounded_origin_is_applied_as_declared_with_a_warning():
    rounded = HAYFORD.replace("-77.08091666666667", "-77.081")
    with pytest.warns(mp.MagnaWarning, match="9.2. m from that of bogota/gk-oeste"):
        assert close(mp.Transformer(rounded, "bogota").transform(1e6, 1e6), (-77.081, 4.599047222), 1e-9)


def test_feet_and_other_meridians_are_applied_as_declared():
    assert close(mp.Transformer(f"{GK} +ellps=intl +units=ft", 21897).transform(4e6, 3e6), (1219200, 914400), 1e-3)
    assert close(mp.Transformer(4802, "bogota").transform(1, 5), (-73.08091666667, 5), 1e-10)


@pytest.mark.filterwarnings("ignore:You will likely lose")
def test_the_two_magnas_zones_are_told_apart_by_their_origins():
    for code, name in ((3116, "magna/gk-bogota"), (11116, "magna2018/gk-bogota")):
        if code == 3116 or pyproj.proj_version_str >= "9.5":
            assert resolve(pyproj.CRS(code).to_proj4()).name == name


@pytest.mark.parametrize("text", [f"{GK} +datum=WGS84", "+proj=longlat +ellps=intl"])
def test_what_cannot_be_decided_lists_the_candidates(text):
    with pytest.raises(mp.MagnaError, match=r"bogota.*(magna|la-canoa)"):
        mp.crs(text)


def test_a_towgs84_clause_or_a_name_decides_between_datums_that_fit():
    utm = (INPUTS / "prj/hayford-utm-unknown-datum.prj").read_text()
    assert resolve(utm.replace("D_unknown", "Observatorio_Bogota")).name == "bogota/utm-18n"
    assert resolve("+proj=utm +zone=19 +ellps=intl +towgs84=-288,175,-376").name == "psad56/utm-19n"


def test_other_datums_on_the_same_ellipsoids_are_left_alone():
    assert [resolve(code).datum for code in (23030, 4221, 4269, 4618, 4322)] == [None] * 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_prj_in_any_encoding(tmp_path, encoding):
    path = write_text(tmp_path / "año.PRJ", HAYFORD.replace("unnamed", "Bogotá") + "\r\n", encoding)
    assert mp.crs(str(path)).to_epsg() == 21896
