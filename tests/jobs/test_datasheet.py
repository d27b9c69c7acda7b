import pytest
from support import close, epsg_shift, stock


@pytest.mark.usefixtures("no_models")
def test_the_datasheet_agrees_with_epsg(magna):
    sheet = magna("point", "--from", "magna", "4d38N", "74d05W", 2600, "--json").json
    found = {each["crs"]: [*each["coordinates"].values()] for each in sheet["positions"]}
    lon, lat = -74 - 5 / 60, 4 + 38 / 60
    for name, code in {"origen-nacional": 9377, "magna/gk-bogota": 3116, "magna/city-bogota": 6247}.items():
        assert close(found[name], stock(4686, code)(lon, lat), 1e-6)
    assert close(found["magna/utm-18n"], stock(4326, 32618)(lon, lat), 1e-4)
    assert close(found["magna/xyz"], stock(4997, 4996)(lon, lat, 2600), 1e-6)
    assert close(found["bogota/gk-bogota"], stock(4218, 21897)(*epsg_shift(15737, lon, lat, 2600, "INVERSE")), 1e-4)
    assert sheet["region"] == "VIII" and "Bogotá" in sheet["place"] and not sheet["warnings"]
    assert "bogota/city-bogota" in magna("point", "--from", 9377, *found["origen-nacional"]).out
