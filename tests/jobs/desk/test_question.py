import numpy as np
import pytest
from layers import write_shapes
from support import close, quiet, stock, write_text

import magna_proj as mp
from magna_proj.jobs.desk.point import pasted, suggestions
from magna_proj.jobs.desk.question import Known, ask
from magna_proj.jobs.plots.sketch import BUDGET, Figure
from magna_proj.jobs.points import pasted_position


def table(tmp_path, code, lon, lat, header="id,X,Y", order=1):
    points = np.array(stock(4686, code)([lon, lon + 0.002], [lat, lat + 0.001])).T[:, ::order]
    return write_text(tmp_path / "a.csv", header + "".join(f"\nP,{x:.3f},{y:.3f}" for x, y in points))


@pytest.mark.parametrize("order", [1, -1], ids=["east first", "north first"])
@pytest.mark.parametrize(
    ("town", "code", "name", "lon", "lat"),
    [
        ("15001", 3116, "magna/gk-bogota", -73.36, 5.54),
        ("76001", 3115, "magna/gk-oeste", -76.53, 3.45),
        ("05001", 6257, "magna/city-medellin", -75.57, 6.25),
        ("11001", 6247, "magna/city-bogota", -74.11, 4.62),
        ("85001", 3117, "magna/gk-este-central", -72.40, 5.34),
        ("52001", 9377, "origen-nacional", -77.28, 1.21),
    ],
)
def test_the_right_reading_is_among_the_first_three(tmp_path, town, code, name, lon, lat, order):
    offers = ask(table(tmp_path, code, lon, lat, order=order), {}, town, None).offers[:3]
    (right,) = (offer for offer in offers if offer.crs.startswith(name) and abs(offer.lon - lon) < 0.01)
    assert close([right.lon, right.lat], [lon + 0.001, lat + 0.0005], 4.5e-7)  # systems within 5 cm are one offer


def test_with_no_town_nothing_is_offered_and_the_swapped_place_is_listed(tmp_path):
    question = ask(table(tmp_path, 3116, -73.36, 5.54, order=-1), {}, None, None)
    assert question.offers == [] and "15001" in [place.town for place in question.places]


@quiet
def test_a_layer_that_fits_only_swapped_is_told_so_and_not_offered_that(tmp_path):
    write_shapes(tmp_path / "a.shp", ["POINT (872300 1061900)"], None)
    question = ask(tmp_path / "a.shp", {}, "76001", None)
    assert [remark.kind for remark in question.remarks] == ["only-swapped"] and question.offers == []


def test_a_known_point_needs_no_town(tmp_path):
    path = write_text(tmp_path / "a.csv", "id,east,north\nCC-01,96787.118,89085.522\nCC-02,96371.248,89079.42\n")
    known = Known("96787,118", "89085,522", "4.4975705, -74.1064946")  # IGAC 2004 Annex II
    assert ask(path, {}, None, known).offers[0].crs == "bogota/city-bogota"


@pytest.mark.parametrize(
    "link",
    [
        "https://www.google.com/maps/@4.5,-74.25,15z?entry=ttu",
        "https://www.google.com/maps/place/Finca+La+Esperanza/@4.7,-74.0,11z/data=!4m6!3m5!8m2!3d4.5!4d-74.25!16s",
        "https://www.google.com/maps/place/4%C2%B030'00.0%22N+74%C2%B015'00.0%22W/@4.7,-74.0,17z",
        "https://maps.google.com/?q=4.5,-74.25",
        "https://maps.google.com/maps?q=4.5%2C-74.25&z=17&hl=es",
        "https://www.google.com/maps/search/?api=1&query=4.5%2C-74.25",
        "https://www.google.com/maps/search/4.500000,+-74.250000?entry=tts",
        "google.com.co/maps?ll=4.5,-74.25",
        "geo:4.5,-74.25",
    ],
)
def test_a_link_gives_its_pin(link):
    assert close(pasted_position(link), [-74.25, 4.5], 1e-12)


@pytest.mark.parametrize(
    "link",
    [
        "https://maps.app.goo.gl/AbC123",
        "https://www.google.com/maps/place/Chía/@4.73,-74.2,11z",
        "https://www.google.com/maps/dir/4.60,-74.08/4.86,-74.05/@4.73,-74.2,11z",
    ],
)
def test_a_link_with_no_spot_is_refused_with_the_way_to_the_coordinates(link):
    with pytest.raises(mp.MagnaError, match="right-click"):
        pasted_position(link)


@pytest.mark.parametrize(
    ("text", "system"),
    [
        ("4880255 2070806", "wgs84"),
        ("2070806 4880255", "origen-nacional"),
        ("4.64, 74.08", "wgs84"),
        ("4.880.255,166 2.070.806,262", "wgs84"),
        ("4.64 -74.08", 3116),
    ],
)
@quiet
def test_each_suggestion_for_a_refused_point_leads_to_it(text, system):
    with pytest.raises(mp.MagnaError) as refusal:
        pasted(text, str(system))
    (best, *_) = suggestions(text, str(system), refusal.value.message)
    sheet = pasted(best.text, best.system)
    assert close([sheet.lon, sheet.lat], [-74.08, 4.64], 1e-5)


def test_a_figure_keeps_to_its_budget_and_to_its_shapes():
    turn = np.linspace(0, 2 * np.pi, 200_000)
    ring = np.column_stack([np.cos(turn), np.sin(turn)]).round(12)
    crumbs = [ring[::40_000] / 1e4 + at / 1e4 for at in range(20_000)]
    figure = Figure.of([ring, *crumbs], np.zeros((100_000, 2)))
    assert sum(map(len, [*figure.rings, *figure.lines, figure.points])) <= BUDGET
    assert len(figure.rings[0]) > 50 and close(np.hypot(*figure.rings[0].T), 1, 1e-9)
