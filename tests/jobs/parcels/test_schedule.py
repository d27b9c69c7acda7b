"""``magna parcel``, from each kind of input to each kind of output."""

import math
import re
from pathlib import Path

import ezdxf
import openpyxl
import pyproj
import pytest
import shapely
from layers import write_shapes
from support import close, column, program, quiet, read_csv, stock, to_national, write_text

import magna_proj as mp

E, N = 4_880_000, 2_070_000


def lot(west, south, east, north):
    return shapely.box(E + west, N + south, E + east, N + north)


def test_mendozas_line_is_a_side(magna):
    """Mendoza, *Transformación de coordenadas UTM a topográfica*: from A to B, 2,067.338 m at 51°14′46.62″."""
    write_text("a.csv", "este,norte\n363593.723,8702158.921\n365205.924,8703453.021\n365205.924,8702158.921\n")
    assert magna("parcel", "a.csv", "b.csv", "--from", 32718, "--to", 32718).status == 0
    rows = read_csv("b.csv")
    assert list(rows[0]) == ["parcel", "ring", "corner", "north", "east", "distance", "azimuth", "neighbour"]
    assert (rows[0]["north"], rows[0]["east"], rows[0]["distance"]) == ("8702158.921", "363593.723", "2067.338")
    assert close(float(rows[0]["azimuth"]) * 3600, 51 * 3600 + 14 * 60 + 46.62, 0.005)


def test_old_parcels_take_igacs_shift_and_keep_their_neighbours(magna, samples):
    done = magna("parcel", "predios.geojson", "a.csv", "--json").json
    rows = read_csv("a.csv")
    assert close(column(rows, "east", "north")[:, :1], to_national(1_002_400, 1_029_160), 0.0006)
    assert [row["neighbour"][-1:] for row in rows[:6]] == ["", "2", "3", "", "4", ""]
    assert [parcel["corners"] for parcel in done["parcels"]] == [6, 4, 9, 4] and done["warnings"] == []


def test_the_areas_on_the_grid_and_on_the_ground(tmp_path):
    shape = lot(0, 0, 200, 150) - lot(10, 10, 30, 20)
    path = write_shapes(tmp_path / "a.gpkg", [shape], "EPSG:9377")
    (found,) = mp.parcel(path, tmp_path / "a.xlsx", height=2600).parcels
    assert close([found.grid_area, found.hectares, found.square_metres, found.perimeter], [29_800, 2, 9_800, 760], 1e-6)
    # The scale of the grid, from PROJ; and the mean radius there, from IGAC 2004 Table 5.2.
    scale = pyproj.Proj(9377).get_factors(*stock(9377, 4686)(E + 100, N + 75)).areal_scale
    assert close(found.ground_area, 29_800 / scale * (1 + 2600 / 6_357_031) ** 2, 0.005)
    assert round(found.ground_area / found.grid_area - 1, 3) == 0.002
    areas = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["areas"].values)
    assert areas[1] == ("1", 760, 29_800, 2, 9_800, round(found.ground_area, 2), "EPSG:9377")


def test_an_invalid_polygon_and_an_overlap_are_named(magna):
    bowtie = shapely.Polygon([(E + 10, N), (E + 10, N + 10), (E + 20, N), (E + 20, N + 10)])
    shapes = [lot(0, 0, 10, 10), bowtie, lot(0, 9, 10, 20), None]
    write_shapes("a.gpkg", shapes, "EPSG:9377", codigo=["A", "moño", "C", "vacío"])
    done = magna("parcel", "a.gpkg", "a.csv", "--json")
    assert done.json["left_out"] == ["moño", "vacío"] and {row["parcel"] for row in read_csv("a.csv")} == {"A", "C"}
    assert "moño (at north 2070005.00, east 4880015.00)" in done.err and "A and C (10.00 m²)" in done.err
    write_shapes("b.gpkg", [bowtie], "EPSG:9377")
    assert magna("parcel", "b.gpkg", "b.csv").failed_with("invalid") and not Path("b.csv").exists()


@pytest.mark.parametrize(
    ("text", "area", "is_curved"),
    [
        ("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 20 20, 40 0), (40 0, 0 0)))", 200 * math.pi, True),
        ("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 8 -16, 0 -20), (0 -20, 0 0)))", None, True),
        ("MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0, 40 0, 0 0)))", 400 * math.pi, True),
        ("MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE ((0 0, 0 9, 9 9), (9 9, 9 0, 0 0))))", 81, False),
    ],
)
def test_arcs_are_followed_and_told_of(magna, text, area, is_curved):
    moved = re.sub(r"(-?\d+) (-?\d+)", lambda point: f"{E + int(point[1])} {N + int(point[2])}", text)
    write_text("a.csv", f'WKT,n\n"{moved}",1\n')
    program("ogr2ogr", "-a_srs", "EPSG:9377", "a.gpkg", "a.csv")
    done = magna("parcel", "a.gpkg", "b.csv", "--json")
    if area is None:  # GDAL's own measure of the arc
        printed = program("ogrinfo", "-dialect", "OGRSQL", "-sql", "select OGR_GEOM_AREA from a", "a.gpkg")
        area = float(printed.split()[-1] if "=" in printed.splitlines()[-1] else re.findall(r"= ([\d.]+)", printed)[-1])
    (found,) = done.json["parcels"]
    assert close(found["grid_area"], area, found["perimeter"] * 0.001) and ("have arcs" in done.err) == is_curved


def test_a_drawings_closed_lines_are_named_by_their_texts(magna):
    drawing = ezdxf.new()
    model, lots = drawing.modelspace(), {"layer": "LOTES"}
    model.add_lwpolyline(lot(0, 0, 20, 10).exterior.coords[:-1], close=True, dxfattribs=lots)
    rounded = [(E + 20, N, 0), (E + 30, N, 1), (E + 30, N + 10, 0), (E + 20, N + 10, 0)]
    model.add_lwpolyline(rounded, "xyb", close=True, dxfattribs=lots)
    model.add_lwpolyline(lot(0, 20, 9, 29).exterior.coords[:-1], dxfattribs=lots)
    model.add_hatch(dxfattribs=lots).paths.add_polyline_path(lot(0, 0, 20, 10).exterior.coords)
    model.add_circle((E + 3, N + 3), 1)
    for text, east in (("Lote 1", 10), ("A=200 m2", 11), ("20.00", 12), ("Lote 2", 25)):
        model.add_text(text).set_placement((E + east, N + 5))
    drawing.saveas("a.dxf")
    done = magna("parcel", "a.dxf", "a.csv", "--from", 9377, "--id", "text", "--json")
    assert close([parcel["grid_area"] for parcel in done.json["parcels"]], [200, 100 + 12.5 * math.pi], 0.016)
    assert read_csv("a.csv")[1]["neighbour"] == "Lote 2" and done.json["left_out"] == ["#3"]
    assert "within 1 mm: Lote 2" in done.err and "overlap" not in done.err
    model.add_line((E, N - 5), (E + 9, N - 5), dxfattribs=lots)
    model.add_lwpolyline(lot(2, 2, 6, 6).exterior.coords, dxfattribs={"layer": "CASAS"})
    drawing.saveas("a.dxf")
    warnings = magna("parcel", "a.dxf", "b.csv", "--from", 9377).err
    assert "LOTES (2), CASAS (1)" in warnings and "1 LINE on layer LOTES" in warnings
    assert len(magna("parcel", "a.dxf", "c.csv", "--from", 9377, "--layer", "casas", "--json").json["parcels"]) == 1


@pytest.mark.parametrize(
    "table",
    [
        "Predio;Punto;Norte;Este\nA;1;{n};{e}\n;2;{n};{f}\n;3;{m};{f}\n;4;{m};{e}\nB;1;{n};{f}\n;2;{n};{g}\n;3;{m};{f}",
        "id,x,y\nA,{e},{n}\nA,{f},{n}\nA,{f},{m}\nA,{e},{m}\nA,{e},{n}\nB,{f},{n}\nB,{g},{n}\nB,{f},{m}\nB,{f},{n}",
        'lote,WKT\nA,"POLYGON (({e} {n},{f} {n},{f} {m},{e} {m},{e} {n}))"\n'
        'B,"LINESTRING ({f} {n},{g} {n},{f} {m},{f} {n})"',
    ],
    ids=["merged cells", "closed rings", "wkt"],
)
def test_a_table_of_corners(magna, table):
    write_text("a.csv", table.format(e=E, f=E + 10, g=E + 30, n=N, m=N + 10))
    done = magna("parcel", "a.csv", "b.csv", "--from", 9377, "--json").json
    assert [(parcel["name"], parcel["grid_area"]) for parcel in done["parcels"]] == [("A", 100), ("B", 100)]
    assert [row["neighbour"] for row in read_csv("b.csv")] == ["", "B", "", "", "", "", "A"]


def test_a_schedule_is_a_table_of_corners_too(magna, samples):
    first = magna("parcel", "predios.geojson", "a.csv", "--json").json["parcels"]
    again = magna("parcel", "a.csv", "b.csv", "--from", 9377, "--json").json["parcels"]
    assert close([parcel["grid_area"] for parcel in again], [parcel["grid_area"] for parcel in first], 0.1)


def test_a_corner_with_no_position_costs_its_parcel_by_name(magna):
    rows = f"A,1,{E},{N}\nA,2,{E + 9},{N}\nA,3,,\nA,4,{E},{N + 9}\nB,1,{E},{N}\nB,2,{E - 9},{N}\nB,3,{E},{N + 9}\n"
    write_text("a.csv", "predio,punto,este,norte\n" + rows)
    done = magna("parcel", "a.csv", "b.csv", "--from", 9377, "--json")
    assert done.json["left_out"] == ["A"] and "A (row 4 has no position)" in done.err


@quiet
def test_users_text_stays_text(tmp_path):
    names = ["=SUM(A1:A9)", "<script>x</script>", "00123", "00123"]
    path = write_shapes(
        tmp_path / "a.gpkg", [lot(10 * at, 0, 10 * at + 10, 10) for at in range(4)], "EPSG:9377", n=names
    )
    for suffix in (".csv", ".xlsx", ".html"):
        mp.parcel(path, path.with_suffix(suffix), id="N")
    rows = read_csv(path.with_suffix(".csv"))
    assert rows[0]["parcel"] == rows[7]["neighbour"] == "'=SUM(A1:A9)" and rows[-1]["parcel"] == "00123 #4"
    cell = openpyxl.load_workbook(path.with_suffix(".xlsx")).active["A2"]
    assert (cell.value, cell.data_type) == (names[0], "s")
    page = path.with_suffix(".html").read_text()
    assert "<script" not in page and "&lt;script&gt;x" in page


def test_the_description_goes_round_from_the_north_in_spanish(tmp_path):
    shapes = [lot(0.004, 0, 30.06, 20), lot(10, 20, 40, 30), lot(-9, 0, 0.004, 20)]
    mp.parcel(write_shapes(tmp_path / "a.gpkg", shapes, "EPSG:9377", codigo=["A", "B", "C"]), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text().replace("\xa0", " ")
    north, east, south, west, area = re.findall(r'<p lang="es">(.*?)</p>', page)[:5]
    assert north == (
        "POR EL NORTE: Del punto 1 (N 2070020.00, E 4880000.00) al punto 2 (N 2070020.00, E 4880010.00), en línea "
        "recta hacia el oriente, en 10.0 m, con ______________________. Del punto 2 al punto 3 (N 2070020.00, "
        "E 4880030.06), en línea recta hacia el oriente, en 20.1 m, con el predio B."
    )
    assert east.startswith("POR EL ORIENTE: Del punto 3") and south.startswith("POR EL SUR: Del punto 4")
    assert west.endswith("hacia el norte, en 20.0 m, con el predio C.") and "0 ha y 601.12 m²" in area
    assert "Draft of the boundary description" in page and "1:400" in page


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("predios.geojson a.shp", 2, ".csv, .xlsx or .html"),
        ("predios.geojson a.csv --to wgs84", 2, "plane in metres"),
        ("predios.geojson a.csv --id nada", 1, "its fields are codigo"),
        ("predios.geojson a.csv --tolerance 0", 2, "0.001 to 10"),
        ("predios.geojson a.csv --height 26000", 2, "no land"),
        ("predios.geojson puntos.csv", 1, "already exists"),
        ("puntos.csv puntos.csv --from 6247 --overwrite", 1, "input"),
        ("plano.dxf a.csv", 1, "These would fit"),
        ("bogota.shp a.csv", 1, "no closed outline"),
    ],
)
def test_bad_input_is_one_line(magna, samples, arguments, status, words):
    assert magna("parcel", *arguments.split()).failed_with(words, status=status)


def test_a_fit_keeps_its_own_height_and_the_ground_area_takes_the_given_one(magna, samples):
    magna("fit", "control-chia.csv", "--from", 21897, "--to", 9377, "--output", "f.json")
    assert magna("parcel", "predios.geojson", "a.csv", "--affine", "f.json").status == 0
    done = magna("parcel", "predios.geojson", "b.csv", "--affine", "f.json", "--height", 2580, "--json").json
    assert read_csv("a.csv") == read_csv("b.csv") and done["parcels"][0]["ground_area"] > 2635


def corners_of(west, first=1):
    ring = lot(west, 0, west + 40, 50).exterior.coords[:-1]
    return [f"{number},{north},{east}" for number, (east, north) in enumerate(ring, first)]


BY_BLOCK = [
    "Manzana,Lote,Punto,Norte,Este",
    *(f"A,1,{row}" for row in corners_of(0)),
    *(f"B,1,{row}" for row in corners_of(100)),
]


@pytest.mark.parametrize(
    ("lines", "options", "names"),
    [
        (["Punto,Norte,Este", *corners_of(0), *corners_of(100)], [], ["a #1", "a #2"]),
        (["Punto,Norte,Este", *corners_of(0), "", *corners_of(100, 5)], [], ["a #1", "a #2"]),
        (["Punto,Norte,Este", *(f"{row}\n" for row in corners_of(0))], [], ["a"]),
        (["Punto,Norte,Este", *corners_of(0), f"1,{N}.01,{E + 40}.01"], [], ["a"]),
        (["Punto,Norte,Este", *corners_of(0), corners_of(0)[0], corners_of(0)[0]], [], ["a"]),
        (["Punto,Norte,Este,Predio colindante", *(f"{row},Finca {row[0]}" for row in corners_of(0))], [], ["a"]),
        (
            ["LOTE 1,,", "Punto,Norte,Este", *corners_of(0), "LOTE 2,,", "Punto,Norte,Este", *corners_of(100)],
            [],
            ["LOTE 1", "LOTE 2"],
        ),
        (["Lote,Punto,Norte,Este", *(f",{row}" for row in corners_of(0))], [], ["a"]),
        (BY_BLOCK, [], ["A-1", "B-1"]),
        (BY_BLOCK, ["--id", "Lote"], ["1 #1", "1 #2"]),
        (BY_BLOCK, ["--id", "Manzana,Lote"], ["A-1", "B-1"]),
    ],
)
def test_lots_are_told_apart_as_surveyors_list_them(magna, lines, options, names):
    write_text("a.csv", "\n".join(lines) + "\n")
    done = magna("parcel", "a.csv", "b.csv", "--from", 9377, *options, "--json").json
    assert [(parcel["name"], parcel["grid_area"]) for parcel in done["parcels"]] == [(name, 2000) for name in names]
    assert done["left_out"] == []


def test_names_that_cannot_be_those_of_parcels_are_refused(magna):
    rows = [f"{'A' if row[0] == '3' else ''},{row}" for row in corners_of(0)]
    write_text("a.csv", "\n".join(["Lote,Punto,Norte,Este", *rows]))
    assert magna("parcel", "a.csv", "b.csv", "--from", 9377).failed_with("row 2 has no name")
    assert magna("parcel", "a.csv", "b.csv", "--from", 9377, "--id", "Punto").failed_with("different in every row")
    control = ["", f",GPS-1,{N + 90},{E + 90}"]
    write_text("a.csv", "\n".join(["Lote,Punto,Norte,Este", *(f"A,{row}" for row in corners_of(0)), *control]))
    assert magna("parcel", "a.csv", "b.csv", "--from", 9377).failed_with("row 7 has no name")


def test_a_mistyped_corner_and_an_unread_sheet_are_on_the_paper(magna):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("LOTE 2")):
        for row in (("Norte", "Este"), (N + 50, E), (N + 50, E + 40), (N - 54_000, E + 40), (N, E)):
            sheet.append(row)
    book.save("a.xlsx")
    assert magna("parcel", "a.xlsx", "a.html", "--from", 9377, "--x", 2, "--y", 1).status == 0
    assert "54 km from the rest" in Path("a.html").read_text() and "LOTE 2" in Path("a.html").read_text()


def test_parcels_across_a_seam_are_warned_of_on_each_sheet(magna):
    shapes = [shapely.box(-73.502, 4.999, -73.5, 5.001), shapely.box(-73.5, 4.9995, -73.498, 5.002)]
    write_shapes("a.gpkg", shapes, "EPSG:4218")
    assert "--region keeps them all in one" in magna("parcel", "a.gpkg", "a.html").err
    assert Path("a.html").read_text().count("whose datum shifts differ") == 3
    assert magna("parcel", "a.gpkg", "a.csv", "--region", "VIII").err == ""
    assert {row["neighbour"] for row in read_csv("a.csv")} == {"", "1", "2"}


@quiet
def test_the_paper_names_every_invalid_parcel(tmp_path):
    bowtie = shapely.Polygon([(E + 10, N), (E + 10, N + 10), (E + 20, N), (E + 20, N + 10)])
    names = [f"lote{number}" for number in range(20)]
    path = write_shapes(tmp_path / "a.gpkg", [lot(0, 0, 5, 5), *[bowtie] * 19], "EPSG:9377", codigo=names)
    mp.parcel(path, tmp_path / "a.html")
    assert "lote19 (at north" in (tmp_path / "a.html").read_text()


def test_a_name_that_is_longer_than_its_side_is_a_letter_in_the_sketch(tmp_path):
    codes = [f"25175010000000012{number:04}000000000" for number in range(4)]
    shapes = [lot(0, 0, 30, 60), *(lot(10 * at, 60, 10 * at + 10, 80) for at in range(3))]
    mp.parcel(write_shapes(tmp_path / "a.gpkg", shapes, "EPSG:9377", codigo=codes), tmp_path / "a.html")
    first = (tmp_path / "a.html").read_text().split("</article>")[0]
    for letter, code in zip("ABC", codes[1:], strict=True):
        assert f">({letter})</text>" in first and f"<td>({letter}) {code}</td>" in first
