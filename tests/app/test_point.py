"""The view of one point, in a real browser."""

import re
from pathlib import Path

from playwright.sync_api import expect
from support import close, stock, to_national


def type_in(clerk, text):
    clerk.field("Coordinate").fill(text)
    clerk.field("Coordinate").press("Enter")


def test_a_pasted_point_by_keyboard(visit, language):
    clerk = visit(language)
    clerk.turn_to("Point")
    type_in(clerk, "4.86, -74.05")
    expect(clerk.page.get_by_text("Chía (Cundinamarca)").first).to_be_visible()
    expect(clerk.field("Coordinate")).to_be_focused()
    clerk.look("point")
    clerk.page.locator("button[aria-label$='[origen-nacional]']").press("Enter")
    expect(clerk.text("Copied")).to_be_visible()
    copied = clerk.page.evaluate("navigator.clipboard.readText()").split()
    assert close(copied, stock(4686, 9377)(-74.05, 4.86), 0.0005)
    clerk.field("Coordinate").fill("N 1000000 E 1010000")
    clerk.search("System of the data", "bogota/gk-bog", "bogota/gk-bogota")
    expect(clerk.page.get_by_text(f"{to_national(1_010_000, 1e6)[0, 0]:.3f}")).to_be_visible()
    clerk.page.reload()
    expect(clerk.arrive().field("Coordinate")).to_have_value("N 1000000 E 1010000")


def test_a_suggestion_a_link_and_a_click_on_the_map(visit, language):
    clerk = visit(language)
    clerk.turn_to("Point")
    type_in(clerk, "1061900 872300")
    suggestion = clerk.page.locator(".offer").filter(has_text="Cali")
    expect(suggestion).to_be_visible()
    clerk.look("suggestions")
    suggestion.click()
    expect(clerk.page.get_by_text(f"{stock(3115, 9377)(1_061_900, 872_300)[0]:.3f}")).to_be_visible()
    type_in(clerk, "https://www.google.com/maps/place/Tunja/@5.6,-73.4,13z/data=!3m1!4b1!8m2!3d5.5353!4d-73.3678")
    expect(clerk.page.get_by_text(f"{stock(4686, 9377)(-73.3678, 5.5353)[0]:.3f}")).to_be_visible()
    expect(clerk.field("System of the data")).to_have_value(re.compile("WGS 84"))
    expect(clerk.page.locator(".nicegui-leaflet").get_by_text("Tunja")).to_be_visible()
    clerk.page.locator(".nicegui-leaflet").click()  # in its middle, where the point is
    expect(clerk.field("Coordinate")).to_have_value(re.compile(r"5\.53\d+ N, 73\.36\d+ W"))


def test_it_shows_that_it_is_busy_and_never_an_older_answer(visit, start_app, tmp_path, monkeypatch):
    monkeypatch.setenv("GATE", str(gate := tmp_path / "gate"))
    clerk = visit("en", start_app([Path(__file__).with_name("endless.py")]))
    clerk.turn_to("Point")
    type_in(clerk, "4.86, -74.05")
    expect(clerk.page.get_by_text("near Chía")).to_be_visible()
    type_in(clerk, "3.45, -76.53")  # held until the gate opens
    expect(clerk.page.get_by_role("progressbar")).to_be_visible()
    assert clerk.page.get_by_text("near Chía").count() == 0
    type_in(clerk, "6.25, -75.57")
    expect(clerk.page.get_by_text("near Medellín")).to_be_visible()
    with clerk.page.expect_response(re.compile("/map$")):  # a round trip, once the held answer is out
        gate.mkdir()
        while not (gate / "passed").exists():
            clerk.page.evaluate("0")
        clerk.page.reload()
    expect(clerk.page.get_by_text("near Medellín")).to_be_visible()
