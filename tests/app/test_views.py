"""Each view in a real browser, from its input to coordinates that are checked."""

import json
import os
import re
import shutil
import struct
import zipfile
from pathlib import Path

import pyproj
import pytest
from layers import coordinates, write_shapes
from playwright.sync_api import expect
from support import INPUTS, close, column, program, read_csv, stock, to_national, write_text

WORDS = {
    "en-US": {"Point": "Point", "Show": "Show", "Convert": "Convert", "result": "Download the result",
              "report": "Download the report", "Coordinate": "Coordinate", "system": "Its system",
              "missing": "velocity model is missing", "east": "East or longitude", "north": "North or latitude"},
    "es-CO": {"Point": "Punto", "Show": "Mostrar", "Convert": "Convertir", "result": "Descargar el resultado",
              "report": "Descargar el informe", "Coordinate": "Coordenada", "system": "Su sistema",
              "missing": "Falta un modelo de velocidades", "east": "Este o longitud", "north": "Norte o latitud"},
}  # fmt: skip
both_languages = pytest.mark.parametrize("locale", WORDS)


def drop(page, *files, box=0):
    page.locator("input[type=file]").nth(box).set_input_files(list(files))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, name, folder):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := folder / "out" / started.value.suggested_filename)
    return path


def pick_system(page, words, typed, option):
    page.get_by_label(words["system"]).fill(typed)
    page.get_by_role("option", name=option).first.click()


def picture(page, name):
    if folder := os.environ.get("MAGNA_PROJ_SCREENSHOTS"):
        page.wait_for_timeout(800)
        page.screenshot(path=f"{folder}/{name}.png")


@both_languages
def test_a_pasted_point_by_keyboard(visit, locale):
    page, words = visit(locale), WORDS[locale]
    picture(page, f"start-{locale}")
    page.get_by_role("tab", name=words["Point"]).press("Enter")
    box = page.get_by_label(words["Coordinate"], exact=True)
    box.fill("4.86, -74.05")
    box.press("Enter")
    expect(page.get_by_text("Chía (Cundinamarca)").first).to_be_visible()
    picture(page, f"point-{locale}")
    page.locator("button[aria-label$='origen-nacional']").press("Enter")
    expect(page.get_by_text(re.compile("Copied|Copiado"))).to_be_visible()
    assert close(page.evaluate("navigator.clipboard.readText()").split(), stock(4686, 9377)(-74.05, 4.86), 0.0005)
    box.fill("N 1000000 E 1010000")
    pick_system(page, words, "bogota/gk-bog", "bogota/gk-bogota")
    press(page, words["Show"])
    expect(page.get_by_text(f"{to_national(1_010_000, 1e6)[0, 0]:.3f}")).to_be_visible()


@both_languages
def test_a_shapefile_with_no_prj_is_placed_by_its_town(visit, locale, samples):
    page, words = visit(locale), WORDS[locale]
    write_shapes(samples / "sin.shp", ["POINT (96787.118 89085.522)", "POINT (96371.248 89079.42)"], None, n=["a", "b"])
    drop(page, *samples.glob("sin.*"))
    expect(page.locator(".leaflet-tooltip.number").first).to_be_visible()
    expect(page.get_by_role("button", name=words["Convert"], exact=True)).to_be_disabled()
    picture(page, f"candidates-{locale}")
    press(page, "magna/city-bogota")
    press(page, words["Convert"])
    with zipfile.ZipFile(download(page, words["result"], samples)) as archive:
        archive.extractall(samples)
    expected = stock(6247, 9377)([96787.118, 96371.248], [89085.522, 89079.42])
    assert close(coordinates(samples / "sin_origen-nacional.shp"), expected, 1e-4)
    assert json.loads(download(page, words["report"], samples).read_text())["files"][0]["input"] == "sin.shp"
    command = "magna reproject sin.shp sin_origen-nacional.shp --to origen-nacional --from magna/city-bogota"
    expect(page.get_by_text(command)).to_be_visible()
    picture(page, f"result-{locale}")


@both_languages
def test_a_table_with_html_in_it_and_columns_to_correct(visit, locale, tmp_path):
    page, words = visit(locale), WORDS[locale]
    markup = "<img src=x onerror=window.ran=1>"
    rows = "".join(f"{markup},{1_012_000 + 90 * n},{1_003_000 + 70 * n * n}\n" for n in range(6))
    drop(page, write_text(tmp_path / "<b>a.csv", f"<i>id</i>,X,Y\n{rows}"))
    expect(page.get_by_text(markup, exact=True).first).to_be_visible()
    sheet = page.locator(".sheet")
    before = sheet.get_attribute("id")
    pick_system(page, words, "magna/gk-bog", "magna/gk-bogota")
    for axis, option in (("east", "3 Y"), ("north", "2 X")):
        # Each choice draws the card anew, which would close a list opened too soon.
        expect(sheet).not_to_have_attribute("id", before)
        before = sheet.get_attribute("id")
        expect(page.get_by_role("progressbar")).to_have_count(0)
        page.get_by_label(words[axis]).click()
        page.get_by_role("option", name=option).click()
        expect(page.get_by_role("option")).to_have_count(0)
    expect(page.get_by_text("= 'Y'")).to_be_visible()
    picture(page, f"table-{locale}")
    press(page, words["Convert"])
    found = column(read_csv(download(page, words["result"], tmp_path)), "east_out", "north_out")
    assert close(found[:, 0], stock(3116, 9377)(1_003_000, 1_012_000), 1e-4)
    assert page.evaluate("window.ran") is None and page.locator("main img, main b").count() == 0


def test_bad_files_give_their_message_and_the_rest_go_on(visit, samples):
    page = visit("es-CO")
    pointer = write_text(
        samples / "otro.tif", f"<VRTDataset><SourceFilename>{samples}/x.tif</SourceFilename></VRTDataset>"
    )
    drop(page, write_text(samples / "roto.gpkg", "nada"), pointer, *samples.glob("bogota.*"), samples / "plano.dxf")
    expect(page.get_by_text("otro.tif solo remite a otros archivos")).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text="roto.gpkg")).to_be_visible()
    press(page, "bogota/city-bogota")
    expect(page.get_by_text("Bogotá [bogota/city-bogota]")).to_have_count(2)  # the drawing is ready too
    press(page, "Convertir")
    names = zipfile.ZipFile(download(page, "Descargar el resultado", samples)).namelist()
    assert {"bogota_origen-nacional.shp", "plano_origen-nacional.dxf"} <= set(names)
    assert "magna-app-" not in page.inner_text("main")


def test_a_zipped_geodatabase_comes_back_as_one(visit, tmp_path):
    page = visit("en-US")
    drop(page, shutil.make_archive(tmp_path / "entrega", "zip", INPUTS / "faults/layers", "predio.gdb"))
    press(page, "Convert")
    with zipfile.ZipFile(download(page, "Download the result", tmp_path)) as archive:
        archive.extractall(tmp_path)
    assert "FILEGEODATABASE_SHAPE_AREA" in program("ogrinfo", "-al", tmp_path / "predio.gdb")
    assert close(coordinates(tmp_path / "predio.gdb")[:, 0], stock(3115, 9377)(1_061_900, 872_300), 1e-4)


def test_a_cancelled_conversion_leaves_nothing_and_can_be_run_again(visit, start_app, samples):
    app = start_app([Path(__file__).with_name("endless.py")])
    page = visit("en-US", app)
    shapefile = list(samples.glob("bogota.*"))
    drop(page, *shapefile, write_text(samples / "endless.csv", "id,lon,lat\nA,-74.05,4.86\nB,-74.04,4.87\n"))
    press(page, "magna = wgs84")
    expect(page.get_by_text("Read as")).to_have_count(2)
    press(page, "Convert")
    expect(page.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "0.75")  # one file and a half
    assert list(app.temporary.rglob("bogota_*.shp"))
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled. Nothing was written.")).to_be_visible()
    assert not list(app.temporary.rglob("*_origen-nacional*"))
    press(page, "Start again")
    expect(page.get_by_text("Read as")).to_have_count(0)
    drop(page, *shapefile)
    press(page, "Convert")
    expect(page.get_by_role("button", name="Download the result")).to_be_visible()


@both_languages
def test_todays_gnss_with_models_that_are_added_there(visit, start_app, locale, tmp_path):
    page, words = visit(locale, start_app()), WORDS[locale]
    page.get_by_role("tab", name="GNSS").click()
    expect(page.get_by_text(words["missing"])).to_be_visible()
    picture(page, f"gnss-missing-{locale}")
    nodes = "".join(f"{lat} {lon} 0.0150 0\n" for lat in (4, 5) for lon in (-75, -74))
    (tmp_path / "plano.gtx").write_bytes(struct.pack(">4d2i4f", 3, -76, 3, 3, 2, 2, *[21] * 4))
    drop(page, write_text(tmp_path / "VEMOS2022.txt", nodes), tmp_path / "plano.gtx", box=1)
    expect(page.get_by_text(words["missing"])).to_have_count(0)
    drop(page, write_text(tmp_path / "rtk.csv", "Punto,Latitud,Longitud,h,Fecha\nA,4.64,-74.08,2576,01/01/2026"))
    press(page, words["Convert"])
    found = column(read_csv(download(page, words["result"], tmp_path)), "east_out", "north_out", "z_out")[:, 0]
    picture(page, f"gnss-{locale}")
    lon, lat, _ = pyproj.Geod(ellps="GRS80").fwd(-74.08, 4.64, 180, 8 * 0.015)
    xyz = pyproj.Transformer.from_crs(9988, 7789).transform(*stock(4997, 4996)(lon, lat, 2576), 2018.0)[:3]
    lon, lat, height = stock(4996, 4997)(*xyz)
    assert close(found, [*stock(4686, 9377)(lon, lat), height - 21], 0.0002)


@pytest.mark.parametrize(("locale", "button"), [("en-US", "Download it now"), ("es-CO", "Descargarlo ahora")])
def test_the_geoid_is_downloaded_when_its_button_is_pressed(
    visit, start_app, mirror, monkeypatch, field_data, locale, button
):
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", mirror.address)
    page = visit(locale, start_app())
    page.get_by_role("tab", name="GNSS").click()
    get = page.get_by_role("button", name=button)
    expect(get).to_be_visible()
    assert mirror.asked == []
    get.click()
    expect(page.get_by_text("magna models add")).to_be_visible()
    picture(page, f"gnss-download-{locale}")
    mirror.content = (field_data / "co_igac_QGeoidCOL2023.tif").read_bytes()
    get.click()
    expect(get).to_have_count(0)
    expect(page.get_by_text("qgeoidcol2023", exact=True)).to_be_visible()


def test_the_switch_changes_the_language(visit):
    page = visit("es-CO")
    page.get_by_role("link", name="English").click()
    expect(page.get_by_role("tab", name="Files")).to_be_visible()
    expect(page.get_by_role("switch", name="contacts openstreetmap.org")).not_to_be_checked()


def test_the_map_never_picks_the_datum_and_no_result_outlives_its_choices(visit, tmp_path):
    page = visit("en-US")
    drop(page, write_text(tmp_path / "a.csv", "id,lon,lat\nA,-74.05,4.86\nB,-74.04,4.87\nC,no,4.87"))
    spot = page.locator(".leaflet-tooltip.number").first
    expect(spot).to_be_visible()
    button = page.get_by_role("button", name="magna = wgs84", exact=True)
    before = button.get_attribute("id")
    for _ in range(20):  # a click misses while the map is still on its way there
        spot.click(force=True)
        page.wait_for_timeout(500)
        if button.get_attribute("id") != before:
            break
    expect(button).not_to_have_attribute("id", before)  # the card is drawn anew
    expect(page.get_by_text("by 500 m in longitude and latitude")).to_be_visible()
    expect(page.get_by_role("button", name="Convert", exact=True)).to_be_disabled()
    press(page, "magna = wgs84")
    press(page, "Convert")
    expect(page.get_by_role("alert")).to_contain_text("Here, --skip-bad-rows is «More options")
    page.get_by_text("More options", exact=True).click()
    page.get_by_role("checkbox").click()
    press(page, "Convert")
    expect(page.get_by_role("button", name="Download the result")).to_be_visible()
    page.get_by_label("Convert to").fill("magna/gk-bogota")
    page.get_by_role("option").first.click()
    expect(page.get_by_role("button", name="Download the result")).to_have_count(0)


def test_a_prj_that_comes_later_outranks_the_earlier_pick(visit, samples):
    page = visit("en-US")
    drop(page, *(samples / f"bogota.{each}" for each in ("shp", "shx", "dbf")))
    press(page, "magna/city-bogota")
    expect(page.get_by_text("Read as")).to_be_visible()
    drop(page, samples / "bogota.prj")
    expect(page.get_by_text("bogota/city-bogota (Bogota 1975")).to_be_visible()


def test_a_name_that_is_too_long_costs_only_its_own_file(visit):
    page = visit("en-US")
    table = {"mimeType": "text/csv", "buffer": b"id,lon,lat\nA,-74.05,4.86\nB,-74.04,4.87\n"}
    drop(page, table | {"name": "ñ" * 130 + ".csv"}, table | {"name": "ñ" * 125 + ".csv"})
    expect(page.get_by_role("alert")).to_contain_text("too long for a file")
    press(page, "magna = wgs84")
    press(page, "Convert")
    expect(page.get_by_role("button", name="Download the result")).to_be_visible()


def test_over_a_thousand_files_get_a_message_and_the_first_are_taken(visit, start_app, samples):
    page = visit("en-US", start_app())
    parts = [samples / f"bogota.{each}" for each in ("shp", "shx", "dbf", "prj")]
    files = [{"name": part.name, "mimeType": "", "buffer": part.read_bytes()} for part in parts]
    # The server strips the folders, so these are one file, and one card.
    files += [{"name": f"{number}\\notas.doc", "mimeType": "", "buffer": b"x"} for number in range(1000)]
    drop(page, *files)
    expect(page.get_by_text("the limit is 1,000 files")).to_be_visible()
    expect(page.get_by_text("bogota/city-bogota (Bogota 1975")).to_be_visible()


def test_the_qgis_plug_in_is_one_click(visit, tmp_path):
    page = visit("es-CO")
    with zipfile.ZipFile(download(page, "Complemento para QGIS", tmp_path)) as plugin:
        assert "magna_qgis/metadata.txt" in plugin.namelist()
    expect(page.get_by_text("Instalar a partir de ZIP")).to_be_visible()
    picture(page, "plug-in")
