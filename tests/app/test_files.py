"""The view of files in a real browser, from what is dropped to coordinates that are checked."""

import hashlib
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from layers import coordinates, write_shapes
from playwright.sync_api import expect
from support import INPUTS, close, column, program, quiet, read_csv, stock, to_national, write_text

X_IS_NORTH = "Punto,X,Y\nM1,1103863,1079283\nM2,1104406,1080058\nM3,1104100,1079700\n"
DEGREES = "id,lon,lat\nA,-74.05,4.86\nB,-74.04,4.87\n"
TOWN = "Municipality; any one, if they are from several"


def results(path):
    rows = read_csv(path)
    return column(rows, *list(rows[0])[-2:])


@pytest.mark.parametrize("size", [(1366, 768), (390, 760)], ids=["desk", "phone"])
def test_the_town_leads_to_a_table_whose_x_is_north(visit, language, size, tmp_path):
    clerk, name = visit(language, size=size), size[0]
    clerk.look(f"start-{name}")
    clerk.drop(write_text(tmp_path / "mojones.csv", X_IS_NORTH))
    question = {"es": "¿De qué municipio son los datos?", "en": "Which municipality is the data from?"}[language]
    expect(clerk.page.get_by_role("heading", name=question)).to_be_in_viewport()
    expect(clerk.button("Convert")).to_be_disabled()
    assert clerk.page.locator(".file .offer").count() == 0
    clerk.look(f"question-{name}")
    clerk.name_town("Tunja")
    offers = clerk.page.locator(".file .offer").filter(visible=True)
    expect(offers).to_have_count(3)
    expect(clerk.field(TOWN)).to_be_focused()
    for offer in offers.all():
        expect(offer).to_contain_text(
            clerk.say("Axes swapped: {north} is the north, and {east} the east", north="X", east="Y")
        )
    expect(offers.nth(1)).to_contain_text(re.compile(r"Datum Bogotá, orig.n Bogotá.*N 1.000.000.*2005.*5\.00 m", re.S))
    clerk.look(f"offers-{name}")
    clerk.pick("magna/gk-bogota")
    expect(clerk.page.locator(".chart .points")).to_be_attached()
    expect(offers.first).to_be_focused()
    expect(clerk.page.locator(".sheet th").nth(1)).to_contain_text(clerk.say("north"))
    if size[0] > 1000:
        expect(clerk.page.locator(".sheet")).to_be_in_viewport()
    clerk.press("Convert")
    expect(clerk.button("Download the result")).to_be_focused()
    expect(clerk.button("Download the result")).to_be_in_viewport(ratio=1)
    clerk.look(f"result-{name}")
    headers = {"es": ("Este", "Norte"), "en": ("east_out", "north_out")}[language]
    assert close(column(read_csv(clerk.download()), *headers)[:, 0], stock(3116, 9377)(1_079_283, 1_103_863), 1e-4)


@quiet
def test_a_shapefile_with_no_prj_that_names_its_town(visit, language, tmp_path):
    clerk, east, north = visit(language), [96787.118, 96371.248], [89085.522, 89079.42]
    points = [f"POINT ({x} {y})" for x, y in zip(east, north, strict=True)]
    write_shapes(tmp_path / "sin.shp", points, None, municipio=["Bogotá", "BOGOTA"])
    clerk.drop(*tmp_path.glob("sin.*"))
    expect(clerk.field(TOWN)).to_have_value("Bogotá")
    clerk.pick("magna/city-bogota")
    clerk.convert()
    assert close(coordinates(clerk.folder / "sin_origen-nacional.shp"), stock(6247, 9377)(east, north), 1e-4)
    report = clerk.download("Download the report").read_text()
    assert f'lang="{language}"' in report and "magna-app-" not in report
    assert hashlib.sha256((clerk.folder / "sin_origen-nacional.shp").read_bytes()).hexdigest() in report
    clerk.text("Details").click()
    command = "magna reproject sin.shp sin_origen-nacional.shp --to origen-nacional --from magna/city-bogota"
    expect(clerk.page.get_by_text(command)).to_be_visible()
    assert clerk.page.locator(".chart .seam").count() == 0


def test_a_known_point_settles_the_datum(visit, language, tmp_path):
    clerk = visit(language)
    clerk.drop(write_text(tmp_path / "a.csv", X_IS_NORTH))
    clerk.text("I know the position of one point").click()
    lon, lat = stock(3116, 4686)(1_079_283, 1_103_863)
    clerk.field("Its first coordinate (X or east)").fill("1103863")
    clerk.field("Its second coordinate (Y or north)").fill("1079283")
    clerk.field("Its latitude and longitude, or a link").fill(f"https://www.google.com/maps/@{lat:.8f},{lon:.8f},17z")
    clerk.page.keyboard.press("Enter")
    best = clerk.page.locator(".file .offer").first
    expect(best).to_contain_text("magna/gk-bogota")
    expect(best).to_contain_text(clerk.say("{distance} from the known point", distance="0.00 m"))
    clerk.look("known")


def test_a_drawing_is_drawn_close_up_with_the_regions_of_its_datum_shift(visit, language, samples):
    clerk = visit(language)
    clerk.drop(samples / "plano.dxf")
    clerk.text("I do not know: show where they could be").click()
    expect(clerk.page.locator(".leaflet-tooltip.number").first).to_be_visible()
    clerk.page.get_by_role("button", name=re.compile(r"^1\. .*Bogotá")).click()
    clerk.pick("bogota/city-bogota")
    expect(clerk.page.locator(".chart .seam").first).to_be_attached()
    assert clerk.page.locator(".chart .rings").bounding_box()["width"] > 200
    expect(clerk.page.locator(".leaflet-control-scale")).to_have_text(re.compile(r"^\d+ m$"))
    expect(clerk.page.locator(".inset").get_by_text("Bogotá")).to_be_visible()
    clerk.look("drawing")
    assert "plano_origen-nacional" in clerk.convert().name
    clerk.choose("Write it as", "Shapefile")
    clerk.press("Go to «{control}»", control=clerk.say("Only this layer"))
    clerk.search("Only this layer", "PRED", "PREDIOS")
    expect(clerk.page.get_by_role("alert")).to_have_count(0)
    clerk.convert()
    assert coordinates(clerk.folder / "plano_origen-nacional.shp").shape == (2, 10)


def test_losses_are_shown_before_converting(visit, language, tmp_path):
    clerk = visit(language)
    write_shapes(tmp_path / "a.gpkg", ["POINT (1000000 1000000)"], nombre_del_propietario=["x"])
    clerk.drop(tmp_path / "a.gpkg")
    expect(clerk.text("Read as")).to_be_visible()
    clerk.choose("Write it as", "Shapefile")
    expect(clerk.page.locator(".file .notice")).to_contain_text("nombre_del_propietario")
    expect(clerk.text("With warnings or losses")).to_be_in_viewport()
    expect(clerk.button("Convert")).to_be_enabled()


def test_advice_names_a_control_and_leads_to_it(visit, language, tmp_path):
    clerk, control = visit(language), "Column that names each row's system"
    rows = "id,Este,Norte,Origen\nA,1000000,1000000,Bogotá\nB,1061900,872300,Oeste\nC,1000100,1000000,Bogotá\n"
    clerk.drop(write_text(tmp_path / "a.csv", rows))
    clerk.search("System of the data", "magna origen central", "magna/gk-bogota")
    expect(clerk.text("Details")).to_be_visible()
    expect(clerk.text("Checking what the conversion would lose…")).to_have_count(0)
    assert "--" not in clerk.page.locator(".file").inner_text()
    clerk.press("Go to «{control}»", control=clerk.say(control))
    expect(clerk.field(control)).to_be_focused()
    clerk.search(control, "Origen", "Origen")
    expect(clerk.page.locator(".facts").first).to_contain_text("gk-oeste")
    clerk.look("options")
    assert close(results(clerk.convert())[:, 1], stock(3115, 9377)(1_061_900, 872_300), 1e-4)


def test_the_columns_of_datum_and_origin_are_taken_together(visit, tmp_path):
    clerk = visit("es")
    rows = "id,Datum,Origen,Este,Norte\nA,MAGNA,Oeste,1061900,872300\nB,Bogotá,Central,1010000,1000000\n"
    clerk.drop(write_text(tmp_path / "a.csv", rows))
    clerk.press("Each row gives its own system: use {columns}", columns="Datum + Origen")
    found = column(read_csv(clerk.convert()), "Este_nuevo", "Norte_nuevo")
    assert close(found[:, 0], stock(3115, 9377)(1_061_900, 872_300), 1e-4)
    assert close(found[:, 1:], to_national(1_010_000, 1e6), 1e-3)


def test_a_reading_that_leaves_the_town_is_warned_of(visit, tmp_path):
    clerk = visit("en")
    clerk.drop(write_text(tmp_path / "a.csv", X_IS_NORTH))
    clerk.name_town("Tunja")
    clerk.pick("magna/gk-bogota")
    clerk.press("Swap east and north")
    expect(clerk.page.get_by_text(re.compile(r"the data is 3\d km from the centre of Tunja"))).to_be_visible()
    expect(clerk.text("With warnings or losses")).to_be_in_viewport()
    clerk.name_town("Leticia")
    expect(clerk.page.get_by_role("button", name=re.compile("near Tunja"))).to_be_visible()


def test_an_answer_is_of_one_sheet_and_outlasts_a_namesake_of_its_file(visit, samples):
    book, clerk = openpyxl.Workbook(), visit("en")
    for sheet, east, north in ((book.active, 872_000, 983_000), (book.create_sheet("Rural"), 1_205_000, 983_000)):
        for row in (("id", "Este", "Norte"), ("A", east, north), ("B", east + 50, north + 70)):
            sheet.append(row)
    book.save(samples / "plano.xlsx")
    clerk.drop(samples / "plano.xlsx")
    clerk.text("More options").click()
    clerk.choose("Sheet", "Sheet")
    clerk.name_town("Ibagué")
    clerk.pick("magna/gk-bogota")
    clerk.drop(samples / "plano.dxf")
    expect(clerk.page.get_by_role("heading", name="plano.dxf")).to_be_visible()
    expect(clerk.offer("magna/gk-bogota")).to_have_attribute("aria-pressed", "true")
    clerk.choose("Sheet", "Rural")
    expect(clerk.offer("magna/gk-oeste")).to_have_attribute("aria-pressed", "false")
    expect(clerk.button("Convert")).to_be_disabled()


def test_parcels_get_their_schedules(visit, language, samples, magna):
    clerk = visit(language)
    clerk.turn_to("Parcels")
    clerk.drop(samples / "predios.geojson")
    expect(clerk.page.locator(".sheet").filter(has_text="25175-0104")).to_be_visible()
    clerk.field("One height for all (m)").fill("2580")
    clerk.page.keyboard.press("Enter")
    expect(clerk.text("area on the ground (m²)")).to_be_visible()
    clerk.page.reload()
    expect(clerk.arrive().field("One height for all (m)")).to_have_value("2580")
    clerk.look("parcels")
    clerk.press("Make the schedules")
    assert clerk.download().read_text().count("POR EL NORTE") == 4
    clerk.choose("Write it as", "CSV")
    clerk.press("Make the schedules")
    made = clerk.download()
    assert magna("parcel", "predios.geojson", "a.csv", "--height", 2580).status == 0
    assert made.read_bytes() == (samples / "a.csv").read_bytes()


def test_the_borders_and_the_height_reach_the_command(visit, samples):
    clerk = visit("en")
    clerk.drop(*samples.glob("bogota.*"))
    clerk.text("More options").click()
    clerk.choose("Borders of the regions", "map of sheets")
    clerk.field("One height for all (m)").fill("2.600")
    clerk.page.keyboard.press("Enter")
    expect(clerk.page.get_by_text("has two readings")).to_be_visible()
    clerk.field("One height for all (m)").fill("0")
    clerk.page.keyboard.press("Enter")
    expect(clerk.page.get_by_text("has two readings")).to_have_count(0)
    clerk.convert()
    clerk.text("Details").click()
    expect(clerk.page.get_by_text("--borders sheets --height 0")).to_be_visible()


def test_a_table_with_html_in_it_and_columns_to_correct(visit, language, tmp_path):
    clerk, markup = visit(language), "<img src=x onerror=window.ran=1>"
    rows = "".join(f"{markup},{1_012_000 + 90 * n},{1_003_000 + 70 * n * n}\n" for n in range(6))
    clerk.drop(write_text(tmp_path / "<b>a.csv", f"<i>id</i>,X,Y\n{rows}"))
    expect(clerk.page.get_by_text(markup, exact=True).first).to_be_visible()
    clerk.search("System of the data", "3116", "magna/gk-bogota")
    expect(clerk.text("Read as")).to_be_visible()
    clerk.press("Swap east and north")
    expect(clerk.field("East or longitude")).to_have_value(re.compile("Y"))
    assert close(results(clerk.convert())[:, 0], stock(3116, 9377)(1_003_000, 1_012_000), 1e-4)
    assert clerk.page.evaluate("window.ran") is None and clerk.page.locator("main img, main b").count() == 0


def test_a_reload_and_the_other_language_keep_the_work(visit, language, tmp_path):
    clerk = visit(language)
    clerk.drop(write_text(tmp_path / "a.csv", X_IS_NORTH))
    clerk.name_town("Tunja")
    clerk.pick("bogota/gk-bogota")
    clerk.page.reload()
    expect(clerk.arrive().offer("bogota/gk-bogota").first).to_have_attribute("aria-pressed", "true")
    first = results(clerk.convert())
    clerk.page.get_by_role("link", name={"es": "English", "en": "Español"}[language]).click()
    clerk.language = {"es": "en", "en": "es"}[language]
    expect(clerk.page.locator("html")).to_have_attribute("lang", re.compile(f"^{clerk.language}"))
    expect(clerk.arrive().field(TOWN)).to_have_value("Tunja (Boyacá)")
    assert close(results(clerk.download()), first, 0)
    expect(clerk.page.get_by_title({"es": "Acercar", "en": "Zoom in"}[clerk.language])).to_be_visible()
    lost = {"es": "Conexión perdida", "en": "Connection lost"}[clerk.language]
    expect(clerk.page.get_by_text(lost)).to_be_attached()  # one of the framework's own texts
    expect(clerk.page.get_by_role("switch", name="openstreetmap.org")).not_to_be_checked()


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("Datum Bogotá", "Datum Bogotá, origen Bogotá (Central)"),
        ("origen central", "MAGNA-SIRGAS, origen Bogotá (Central)"),
        ("magna sirgas", "MAGNA-SIRGAS, Origen Nacional"),
        ("geográficas", "MAGNA-SIRGAS, coordenadas geográficas"),
        ("Bogotá", "EPSG:3116"),
        ("oeste datum bogota", "Datum Bogotá, origen Oeste"),
        ("1982 medellin", "MAGNA-SIRGAS, plano cartesiano de Medellín (1982)"),
        ("chia", "plano cartesiano de Chía"),
        ("EPSG:9377", "Origen Nacional"),
    ],
)
def test_the_list_is_searched_word_by_word_without_accents(visit, typed, first):
    clerk = visit("es")
    clerk.turn_to("Point")
    clerk.field("System of the data").fill(typed)
    expect(clerk.page.get_by_role("option").first).to_contain_text(first)


def test_bad_files_give_their_message_and_the_rest_go_on(visit, language, samples):
    clerk = visit(language)
    pointer = f"<VRTDataset><SourceFilename>{samples}/x.tif</SourceFilename></VRTDataset>"
    bad = write_text(samples / "roto.gpkg", "nada"), write_text(samples / "otro.tif", pointer)
    clerk.drop(*bad, *samples.glob("bogota.*"), samples / "plano.dxf", samples / "puntos.csv")
    expect(clerk.text("{name} only points to other files, so it is not read here", name="otro.tif")).to_be_visible()
    expect(clerk.page.get_by_role("alert").filter(has_text="roto.gpkg")).to_be_attached()
    clerk.field(TOWN).first.fill("bogota")
    clerk.page.get_by_role("option").first.click()
    expect(clerk.offer("bogota/city-bogota")).to_have_count(2)  # the table has taken the drawing's answer
    clerk.pick("bogota/city-bogota")
    clerk.convert()
    expect(clerk.page.locator(".status").filter(has_text="puntos.csv")).to_contain_text(
        clerk.say("Not converted, for want of its system")
    )
    clerk.press("roto.gpkg")
    expect(clerk.page.get_by_role("alert").filter(has_text="roto.gpkg")).to_be_in_viewport()
    assert {"bogota_origen-nacional.shp", "plano_origen-nacional.dxf"} <= {f.name for f in clerk.folder.iterdir()}
    assert "magna-app-" not in clerk.page.inner_text("main")
    clerk.look("several")


@quiet
def test_only_the_layers_with_no_crs_take_the_answer(visit, tmp_path):
    clerk, path = visit("en"), tmp_path / "a.gpkg"
    write_shapes(path, ["POINT (1061900 872300)"], "EPSG:3115", layer="cali")
    write_shapes(path, ["POINT (1000000 1000000)"], None, layer="bogota")
    clerk.drop(path)
    clerk.name_town("Bogotá")
    clerk.pick("magna/gk-bogota")
    made = clerk.convert()
    assert close(coordinates(made, layer="cali")[:, 0], stock(3115, 9377)(1_061_900, 872_300), 1e-4)
    assert close(coordinates(made, layer="bogota")[:, 0], stock(3116, 9377)(1e6, 1e6), 1e-4)


def test_a_zipped_geodatabase_comes_back_as_one(visit, tmp_path):
    clerk = visit("en")
    clerk.drop(shutil.make_archive(tmp_path / "entrega", "zip", INPUTS / "faults/layers", "predio.gdb"))
    clerk.convert()
    assert "FILEGEODATABASE_SHAPE_AREA" in program("ogrinfo", "-al", clerk.folder / "predio.gdb")
    assert close(coordinates(clerk.folder / "predio.gdb")[:, 0], stock(3115, 9377)(1_061_900, 872_300), 1e-4)


def test_a_cancelled_conversion_leaves_nothing_and_can_be_run_again(visit, language, start_app, samples):
    app = start_app([Path(__file__).with_name("endless.py")])
    clerk = visit(language, app)
    clerk.drop(*samples.glob("bogota.*"), write_text(samples / "endless.csv", DEGREES))
    clerk.pick("magna")
    expect(clerk.text("Read as")).to_have_count(2)
    clerk.press("Convert")
    expect(clerk.button("Cancel")).to_be_focused()
    clerk.page.reload()
    progress = clerk.arrive().page.get_by_role("progressbar", name=clerk.say("Converting"))
    expect(progress).to_have_attribute("aria-valuenow", "0.75")  # one file and a half
    expect(progress).to_be_in_viewport()
    clerk.press("Cancel")
    expect(clerk.text("Cancelled. Nothing was written.")).to_be_in_viewport()
    assert not list(app.temporary.rglob("*_origen-nacional*"))
    clerk.press("Remove {name}", name="endless.csv")
    expect(clerk.text("Read as")).to_have_count(1)
    assert clerk.convert().name == "bogota_origen-nacional.zip"
    clerk.press("Start again")
    expect(clerk.page.locator(".file")).to_have_count(0)
    assert not list(app.temporary.rglob("bogota.*"))


def test_bad_rows_are_told_of_beforehand_and_no_result_outlives_its_choices(visit, tmp_path):
    clerk, control = visit("en"), "Keep bad rows and features, with no position"
    clerk.drop(write_text(tmp_path / "a.csv", DEGREES + "C,no,4.87"))
    clerk.pick("magna")
    expect(clerk.page.get_by_role("alert")).to_contain_text(f"«{control}» leaves such rows empty")
    clerk.press("Go to «{control}»", control=control)
    expect(clerk.page.get_by_role("checkbox")).to_be_focused()
    clerk.page.keyboard.press("Space")
    expect(clerk.page.get_by_role("alert")).to_have_count(0)
    clerk.convert()
    clerk.search("Convert to", "3116", "magna/gk-bogota")
    expect(clerk.button("Convert")).to_be_visible()
    expect(clerk.button("Download the result")).to_have_count(0)


def test_a_prj_that_comes_later_outranks_the_earlier_pick(visit, samples):
    clerk = visit("en")
    clerk.drop(*(samples / f"bogota.{part}" for part in ("shp", "shx", "dbf")))
    clerk.name_town("Bogotá")
    clerk.pick("magna/city-bogota")
    clerk.drop(samples / "bogota.prj")
    expect(clerk.page.locator(".facts").first).to_contain_text("Datum Bogotá, cartesian plane of Bogotá")


def test_a_name_that_is_too_long_costs_only_its_own_file(visit):
    clerk, table = visit("en"), {"mimeType": "text/csv", "buffer": DEGREES.encode()}
    clerk.drop(table | {"name": "ñ" * 130 + ".csv"}, table | {"name": "ñ" * 125 + ".csv"})
    expect(clerk.page.get_by_role("alert")).to_contain_text("too long for a file")
    clerk.pick("magna")
    assert clerk.convert().suffix == ".csv"


def test_over_a_thousand_files_get_a_message_and_the_first_are_taken(visit, start_app, samples):
    clerk, parts = visit("en", start_app()), [samples / f"bogota.{part}" for part in ("shp", "shx", "dbf", "prj")]
    files = [{"name": part.name, "mimeType": "", "buffer": part.read_bytes()} for part in parts]
    # The server strips the folders, so these are one file, and one card.
    clerk.drop(*files, *({"name": f"{number}\\notas.doc", "mimeType": "", "buffer": b"x"} for number in range(1000)))
    expect(clerk.page.get_by_text("the limit is 1,000 files")).to_be_visible()
    expect(clerk.text("Read as")).to_be_visible()


def test_a_file_is_taken_wherever_it_is_dropped(visit):
    clerk = visit("en")
    make = "text => { const data = new DataTransfer(); data.items.add(new File([text], 'a.csv')); return data }"
    clerk.page.dispatch_event(".chart", "drop", {"dataTransfer": clerk.page.evaluate_handle(make, DEGREES)})
    expect(clerk.page.get_by_role("heading", name="a.csv")).to_be_visible()


def test_the_qgis_plug_in_is_one_click(visit):
    clerk = visit("es")
    clerk.download("QGIS plug-in")
    assert (clerk.folder / "magna_qgis/metadata.txt").is_file()
    expect(clerk.page.get_by_text("Instalar a partir de ZIP")).to_be_visible()
