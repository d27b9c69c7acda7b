"""The view of GNSS surveys, in a real browser."""

import struct

import pyproj
import pytest
from playwright.sync_api import expect
from support import close, column, read_csv, stock, write_text

YES, NO = "Yes: an IGAC station, or a mark certified at epoch 2018.0", "No: PPP, or a base with coordinates of the day"
TABLE = "Drop the table here, or click to choose: name, latitude, longitude, ellipsoidal height"
SURVEY = "Punto,Latitud,Longitud,h,Fecha\nA,4.64,-74.08,2576,01/01/{year}"


@pytest.fixture
def surveyor(visit, start_app, language, tmp_path):
    """One who has added a model of 15 mm a year to the north, and a geoid that is 21 m everywhere."""
    clerk = visit(language, start_app())
    clerk.turn_to("GNSS")
    expect(clerk.text("Did the base have official coordinates of 2018?")).to_be_visible()
    expect(clerk.button(TABLE)).to_have_count(0)
    clerk.text(NO).click()
    expect(clerk.page.locator(".notice")).to_have_count(2)
    clerk.look("gnss-missing")
    nodes = "".join(f"{lat} {lon} 0.0150 0\n" for lat in (4, 5, 6) for lon in (-76, -75, -74))
    (tmp_path / "plano.gtx").write_bytes(struct.pack(">4d2i4f", 3, -76, 3, 3, 2, 2, *[21] * 4))
    models = write_text(tmp_path / "VEMOS2022.txt", nodes), tmp_path / "plano.gtx"
    clerk.drop(*models, on="Add a geoid or a velocity model")
    expect(clerk.page.locator(".notice")).to_have_count(0)
    return clerk


def convert(clerk, table):
    clerk.drop(table, on=TABLE)
    expect(clerk.page.get_by_text(table.name, exact=True)).to_be_visible()
    clerk.press("Convert")


def first_point(clerk):
    rows = read_csv(clerk.download())
    return column(rows, *list(rows[0])[-3:])[:, 0]


def test_only_coordinates_of_the_day_are_moved_and_none_from_the_future(surveyor, tmp_path):
    convert(surveyor, write_text(tmp_path / "error.csv", SURVEY.format(year=2062)))
    expect(surveyor.page.get_by_role("alert")).to_contain_text("2062.00")
    expect(surveyor.button("Download the result")).to_have_count(0)

    convert(surveyor, write_text(tmp_path / "rtk.csv", SURVEY.format(year=2026)))
    lon, lat, _ = pyproj.Geod(ellps="GRS80").fwd(-74.08, 4.64, 180, 8 * 0.015)
    xyz = pyproj.Transformer.from_crs(9988, 7789).transform(*stock(4997, 4996)(lon, lat, 2576), 2018.0)[:3]
    lon, lat, height = stock(4996, 4997)(*xyz)
    assert close(first_point(surveyor), [*stock(4686, 9377)(lon, lat), height - 21], 0.0002)
    surveyor.look("gnss")

    surveyor.text(YES).click()
    expect(surveyor.button("Download the result")).to_have_count(0)
    surveyor.press("Convert")
    assert close(first_point(surveyor), [*stock(4686, 9377)(-74.08, 4.64), 2576 - 21], 0.0001)
    convert(surveyor, write_text(tmp_path / "cotas.csv", "Punto,Latitud,Longitud,Cota\nA,4.64,-74.08,2555"))
    expect(surveyor.page.get_by_role("alert")).to_contain_text("'Cota'")
    convert(surveyor, write_text(tmp_path / "mala.csv", SURVEY.format(year=2026) + "\nB,4.6,no,2576,\nC,4.6,-74,2576,"))
    surveyor.press("Go to «{control}»", control=surveyor.say("Keep bad rows and features, with no position"))
    expect(surveyor.page.get_by_role("checkbox").first).to_be_focused()
    surveyor.page.keyboard.press("Space")
    expect(surveyor.page.get_by_role("alert")).to_have_count(0)
    expect(surveyor.page.get_by_role("progressbar")).to_have_count(0)
    surveyor.press("Convert")
    assert len(read_csv(surveyor.download())) == 3


def test_the_samples_work_with_a_model_stored(surveyor, samples):
    convert(surveyor, samples / "gnss.csv")
    surveyor.press("Go to «{control}»", control=surveyor.say("Date of the survey"))
    expect(surveyor.field("Date of the survey")).to_be_focused()
    surveyor.field("Date of the survey").fill("20/04/2004")
    surveyor.press("Convert")
    lon, lat, _ = stock(4996, 4997)(1598475.4542, -6151696.5703, 562538.8750)
    assert close(first_point(surveyor)[:2], stock(4686, 9377)(lon, lat), 0.25)  # 14 years of its own velocities
    convert(surveyor, samples / "rtk.csv")
    expect(surveyor.field("Date of the survey")).to_have_value("")
    assert close(first_point(surveyor)[:2], stock(4686, 9377)(-74.052871330, 4.863412050), 0.12)


def test_the_geoid_is_downloaded_when_its_button_is_pressed(
    visit, start_app, mirror, monkeypatch, field_data, language
):
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", mirror.address)
    clerk = visit(language, start_app())
    clerk.turn_to("GNSS")
    clerk.text(YES).click()
    get = clerk.text("Download it now, from {host}", host="")
    expect(get).to_be_visible()
    assert mirror.asked == []
    get.click()
    expect(clerk.page.get_by_role("alert")).to_contain_text(clerk.say("Add a geoid or a velocity model"))
    mirror.content = (field_data / "co_igac_QGeoidCOL2023.tif").read_bytes()
    get.click()
    expect(clerk.page.get_by_text("qgeoidcol2023", exact=True)).to_be_visible()
    expect(get).to_have_count(0)
