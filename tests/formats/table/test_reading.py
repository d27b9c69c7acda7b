"""The kinds of table met in other people's files. Positions are in Origen Nacional."""

import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import shapely
from layers import coordinates, properties
from support import INPUTS, close, column, quiet, read_csv, stock, to_national, write_text

import magna_proj as mp
from magna_proj.catalog.text import decode

TABLES = INPUTS / "faults/tables"
DEGREES, ZONE = stock(4326, 9377), stock(3116, 9377)
NODES = ZONE([1003456.7, 1003500.2, 1003433.9], [1012345.6, 1012400.1, 1012455.3])
CITIES = DEGREES([-74.08, -75.57, -76.52], [4.61, 6.25, 3.44])


def landed(magna, source, crs, *options):
    outcome = magna("reproject", source, "b.gpkg", "--from", crs, "--to", "ctm12", "--overwrite", *options)
    assert outcome.status == 0, outcome.err
    return coordinates("b.gpkg")


@pytest.mark.parametrize(
    ("name", "crs", "options", "expected"),
    [
        ("hemisphere-column.csv", "wgs84", "", DEGREES([-73 - 1 / 3, -70.25, -71 - 5 / 60], [5.5, -3.8, -1 - 1 / 6])),
        ("no-header.csv", "3116", "--x 3 --y 2", NODES), ("cx-cy.csv", "3116", "", NODES),
        ("comma-and-tab.csv", "3116", "", NODES), ("one-cell.csv", "wgs84", "", CITIES),
        ("one-cell.csv", "wgs84", "--x 2 --y 2", CITIES), ("one-cell.csv", "wgs84", "--x Geometria", CITIES),
        ("darwin-core.csv", "wgs84", "", DEGREES([-75.5, -75.75, -74.25], [5.1666667, 6.25, 4.5])),
        ("lower-case-headers.csv", "wgs84", "", DEGREES([-75.48, -76.58, -75.31], [4.71, 1.83, 5.02])),
        ("later-sheet.xlsx", "wgs84", "", DEGREES([-74.05, -74.06], [4.71, 4.72])),
    ],
)  # fmt: skip
def test_read_at_the_first_try(magna, name, crs, options, expected):
    assert close(landed(magna, TABLES / name, crs, *options.split()), expected, 0.001)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("n;pos\nA;-74,08 4,61", "wgs84"), ('n,coordenadas\nA,"4.61,-74.08"', "wgs84"), ('p\n"-74.08;4.61"', "wgs84"),
        ("n|sitio\nA|4°36'36\"N 74°4'48\"W", "wgs84"), ("n;c\nA;W 74 4 48 N 4 36 36", "wgs84"),
        ("n;c\nA;Lat: 4.61 Long: -74.08", "wgs84"), ("id,the_geom\n1,SRID=4326;POINT(-74.08 4.61)", "wgs84"),
        ("n;c\nA;(2067490.89, 4880250.13)", "ctm12"), ("n;c\nA;N 2.067.490,89 E 4.880.250,13", "ctm12"),
        ("xcoord,ycoord\n-74.08,4.61", "wgs84"), ("TOPY,TOPX\n2067490.89,4880250.13", "ctm12"),
        ("area,centroid_x,centroid_y\n5,-74.08,4.61", "wgs84"), ("LATITUD,LONGITUD\n2067490.89,4880250.13", "ctm12"),
        ("lat_aprox,lon_aprox,lat_gps,lon_gps\n4.6,-74.1,4.61,-74.08", "wgs84"),
        ("Este,Norte,Este_2,Norte_2\n4880250,2067491,4880250.13,2067490.89", "ctm12"),
        ("Este GK,Norte GK,Este CTM,Norte CTM\n999723,1001526,4880250.13,2067490.89", "ctm12"),
        ("Punto,Este,Norte,Área\nA,4880250.13,2067490.89,5\nTotal,,,5", "ctm12"),
        ("Punto,Este,Norte\nA,4880250.13,2067490.89\nTOTAL,1,1", "ctm12"),
        ("1,2067490.89,4880250.13,2600,PUNTO DE ESTACION", "ctm12"), ("A 4.61 -74.08 2600", "wgs84"),
        ("LATG;LATM;LATS;LAT;LONG;LONM;LONS;LON\n4;36;36;N;74;4;48;W", "wgs84"),
        ("lon;lonG;lonM;lonS;latG;latM;latS\nW;74.0;4;48;4.00;36;36", "wgs84"),
        ("Longitud tramo,Latitud,Longitud\n350.5,4.61,-74.08", "wgs84"),
        ("id,verbatimLatitude,verbatimLongitude,decimalLatitude,decimalLongitude\n1,4 36 36 N,74 4 48 W,,", "wgs84"),
        ("Latitude,Longitude\nLatitud,Longitud\n(°),(°)\n4.61,-74.08", "wgs84"),
        ('n,lat,lon\n"Finca "La Luz" norte",4.61,-74.08', "wgs84"),
    ],
)  # fmt: skip
def test_one_point_in_many_spellings(magna, text, crs):
    assert close(landed(magna, write_text("a.csv", text), crs)[:, 0], (4880250.13, 2067490.89), 0.01)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("n;c\nA;1012345.6 1003456.7", "3116"), ("E1,1012345.6,1003456.7,CERCA", "3116"),
        ("E a,N a,Este b,Norte b,Este c,Norte c\n1,2,1003456.7,1012345.6,1003556.7,1012345.6", "3116"),
        ("Este,Norte\n2078298.00,4883997.52", "ctm12"),
    ],
)  # fmt: skip
def test_close_readings_are_each_named_with_a_remedy_that_works(magna, text, crs):
    outcome = magna("reproject", write_text("a.csv", text), "b.gpkg", "--from", crs, "--to", "ctm12")
    remedies = re.findall(r"--x [\w:]+ --y [\w:]+", outcome.err)
    found = [landed(magna, "a.csv", crs, *shlex.split(remedy))[:, 0] for remedy in remedies]
    assert outcome.status == 1 and sum(np.abs(each - np.array(NODES)[:, 0]).max() < 0.01 for each in found) == 1


def test_a_sign_on_the_minutes(magna):
    assert close(landed(magna, TABLES / "minus-on-minutes.csv", "wgs84")[:, 1], (4801917.05, 1536709.26), 0.01)
    assert close(
        landed(magna, write_text("a.csv", "lat;lon\n0 0 -36;-74 -6 0"), "wgs84")[:, 0], DEGREES(-74.1, -0.01), 1e-4
    )
    write_text("a.csv", "lat;lon\n4 -6 0;-74")
    assert magna("reproject", "a.csv", "c.csv", "--from", "wgs84", "--to", "ctm12").failed_with("row 2", "sign")


def test_a_short_row_is_a_fault_only_if_its_cells_have_slid(magna):
    common = "b.csv", "--from", "3116", "--to", "ctm12"
    slid = write_text("a.txt", (TABLES / "short-row.txt").read_text().replace("\t", ";"))
    assert magna("reproject", slid, *common).failed_with("row 3", "out of step", "--skip-bad-rows")
    write_text(
        "a.csv", "n,este,norte,cota,nota\nA,1003456.7,1012345.6,5,x\nB,1003500.2,1012400.1\nC,1003433.9,1012455.3,7,y"
    )
    assert close(landed(magna, "a.csv", "3116"), NODES, 1e-4)


def test_each_row_in_its_own_crs(magna):
    source = TABLES / "origin-in-each-row.csv"
    warned = magna("reproject", source, "b.csv", "--from", "3116", "--to", "ctm12").err
    assert "Este Central, Oeste" in warned and "--crs-column Datum,Origen" in warned
    outcome = magna("reproject", source, "c.csv", "--crs-column", "Datum,Origen", "--to", "ctm12")
    assert (
        "magna/gk-bogota: 1 row, magna/gk-oeste: 1 row, bogota/gk-este-central: 1 row" in outcome.out
        and not outcome.err
    )
    expected = [[NODES[0][0], 4607205.04, 5113562.05], [NODES[1][0], 1946797.20, 2166315.59]]
    assert close(column(read_csv("c.csv"), "east_out", "north_out"), expected, 0.01)


@pytest.mark.parametrize(
    ("header", "cell", "default", "code"),
    [
        ("EPSG", "3115", None, 3115), ("CRS", "EPSG:21897", "ctm12", 21897), ("Origen", "Central", "bogota", 21897),
        ("Datum", "Bogotá", "magna/gk-oeste", 21896), ("Sistema", "MAGNA-SIRGAS / Colombia Bogota zone", None, 3116),
        ("Sistema", "Datum Bogotá origen Oeste", None, 21896), ("Origen", "", "magna/gk-oeste", 3115),
        ("Origen", "ESTE-ESTE", "magna/gk-oeste", 3118), ("Sistema", "Bogotá Este Central", None, 21898),
    ],
)  # fmt: skip
def test_spellings_of_a_rows_crs(tmp_path, header, cell, default, code):
    source = write_text(tmp_path / "a.csv", f"este,norte,{header}\n1010000,1020000,{cell}\n")
    mp.reproject(source, tmp_path / "b.gpkg", 9377, default, crs_column=header)
    assert close(coordinates(tmp_path / "b.gpkg")[:, 0], mp.Transformer(code, 9377).transform(1010000, 1020000), 1e-6)


def test_a_column_that_agrees_or_means_something_else_is_no_alarm(magna):
    write_text("a.csv", "este,norte,Datum,Origen,Zona\n1e6,1e6,MAGNA,Cali,Rural\n1e6,1e6,WGS84,Bogotá,Urbana\n")
    assert not magna("reproject", "a.csv", "b.csv", "--from", "3116", "--to", "ctm12").err


def test_bad_rows(magna):
    ends = "--from", "wgs84", "--to", "ctm12"
    assert magna("reproject", TABLES / "no-good-row.csv", "b.csv", *ends, "--skip-bad-rows").failed_with("no row")
    assert magna("reproject", TABLES / "lost-decimal-mark.csv", "b.csv", *ends).failed_with("decimal mark seems lost")
    assert magna("reproject", TABLES / "two-bad-rows.csv", "b.csv", *ends).failed_with("row 3", "--skip-bad-rows")
    assert not Path("b.csv").exists()
    assert "2: row 3, row 5" in magna("reproject", TABLES / "two-bad-rows.csv", "b.csv", *ends, "--skip-bad-rows").out
    Path("a.csv").write_bytes('n,lat,lon\n"A,4,-74\nPeñón y Chía,4.61,-74.08\nNi'.encode() + b"\xf1o,4,-74\n")
    assert close(landed(magna, "a.csv", "wgs84", "--skip-bad-rows")[:, 0], np.array(CITIES)[:, 0], 1e-4)


def test_heights(magna):
    expected = to_national(*stock(4218, 21897)([-74.05, -74.06, -74.07], [4.71, 4.72, 4.73]), [2600, 2650, 0])
    assert close(landed(magna, TABLES / "text-in-height.csv", "bogota"), expected, 1e-3)
    assert (
        "--z z makes it" in magna("reproject", TABLES / "with-z.csv", "c.gpkg", "--from", "ctm12", "--to", "magna").out
    )


@pytest.mark.parametrize(
    ("name", "crs", "text"),
    [("damaged-utf8.csv", "wgs84", "R\ufffdO CLARO"), ("one-dash-cp1252.csv", "3116", "Casa — 4")],
)
def test_text_reaches_a_layer_as_it_is(magna, name, crs, text):
    landed(magna, TABLES / name, crs)
    assert text in properties("b.gpkg")[0].values()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("a—b c—d", "cp1252"), ("“Chía” – 4", "cp1252"), ("Peñón", "mac-roman"), ("Chía", "cp850"), ("AGÜERO", "cp850")],
)
def test_code_pages(text, encoding):
    assert decode(text.encode(encoding) + b"\n") == text + "\n"


def test_a_column_of_lines_and_polygons(magna):
    texts = ["LINESTRING (-74.08 4.61, -75.57 6.25)", "POLYGON ((-74 4, -74 5, -73 5, -74 4))", "POINT (-74 4)"]
    write_text("a.csv", "n,WKT\n" + "".join(f'{n},"{text}"\n' for n, text in enumerate(texts)) + "4,\n")
    expected = DEGREES(*shapely.get_coordinates(shapely.from_wkt(texts)).T)
    assert close(landed(magna, "a.csv", "wgs84"), expected, 1e-4)
    assert magna("reproject", "a.csv", "b.csv", "--from", "wgs84", "--to", "ctm12").status == 0
    written = shapely.from_wkt([row["wkt_out"] or None for row in read_csv("b.csv")])
    assert close(shapely.get_coordinates(written).T, expected, 1e-4) and written[3] is None


def ods(path, rows, name="a"):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f'<office:spreadsheet><table:table table:name="{name}">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr("META-INF/manifest.xml", "<manifest/>")
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>",
        )
    return path


def ods_row(*texts, before=""):
    cells = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{each}</text:p></table:table-cell>' for each in texts
    )
    return f"<table:table-row>{before}{cells}</table:table-row>"


def test_any_sheet_name_is_written(tmp_path):
    rows = ods_row("x", "y") + ods_row("1000000", "1000000")
    gap = '<table:table-row table:number-rows-repeated="100000"><table:table-cell/></table:table-row>'
    mp.reproject(ods(tmp_path / "a.ods", rows + gap, "'1/2 [a]: b?'"), tmp_path / "b.xlsx", 9377, 3116)
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").sheetnames == ["1_2 _a__ b_"]


def test_a_far_cell_of_an_ods_keeps_its_number_and_costs_no_rows(tmp_path):
    gap = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    far = ods_row("z", before='<table:table-cell table:number-columns-repeated="100"/>')
    source = ods(tmp_path / "a.ods", ods_row("x", "y") + ods_row("1000000", "1000000") + gap + far)
    (layer,) = mp.reproject(source, tmp_path / "b.csv", 9377, 3116).layers
    assert "row 1000003 is a note, and no point" in layer.notes and len(read_csv(tmp_path / "b.csv")) == 3


def spelled(angle, form, sides):
    """The cells of one angle, which is a whole number of tenths of a second."""
    tenths, side = round(abs(angle) * 36000), sides[int(angle < 0)]
    parts = [str(tenths // 36000), str(tenths // 600 % 60), f"{tenths % 600 / 10:.1f}"]
    signed = list(parts)
    if angle < 0:
        first = next(place for place, part in enumerate(parts) if float(part))
        signed[first] = f"-{parts[first]}"
    return {
        "decimal": [f"{angle:.9f}"],
        "lettered": ["{}°{}'{}\"{}".format(*parts, side)],
        "beside": [f"{abs(angle):.9f}", side],
        "split": [*parts, side],
        "signed": signed,
    }[form]


HEADERS = {
    "decimal": [
        (["Latitud"], ["Longitud"]),
        (["decimallatitude"], ["decimallongitude"]),
        (["CY"], ["CX"]),
        (["X"], ["Y"]),
        (["a"], ["b"]),
    ],
    "lettered": [(["lat"], ["lon"]), (["Norte"], ["Oeste"])],
    "beside": [(["LATITUD", "H1"], ["LONGITUD", "H2"]), (["lat", ""], ["lon", ""])],
    "split": [
        (["latG", "latM", "latS", "lat"], ["lonG", "lonM", "lonS", "lon"]),
        (["Latitud", "", "", ""], ["Longitud", "", "", ""]),
    ],
    "signed": [(["Lat Grados", "Lat Min", "Lat Seg"], ["Long Grados", "Long Min", "Long Seg"])],
}


@quiet
@pytest.mark.parametrize("first_seed", range(0, 240, 60))
def test_any_mix_of_habits_gives_the_same_points_or_a_refusal(tmp_path, first_seed):
    read = 0
    for seed in range(first_seed, first_seed + 60):
        random = np.random.default_rng(seed)

        def one_of(choices, random=random):
            return choices[random.integers(len(choices))]

        centre = one_of([(-74.1, 4.6), (-69.95, -4.1), (-74.7, -0.1), (-75.5, 10.4)])
        lon, lat = (np.add(centre, random.uniform(-0.1, 0.1, (5, 2))).T * 36000).round() / 36000
        form, order = one_of(list(HEADERS)), one_of([1, -1])
        groups = [
            one_of(HEADERS[form]),
            *((spelled(y, form, "NS"), spelled(x, form, "EW")) for x, y in zip(lon, lat, strict=True)),
        ]
        rows = [[*each[::order][0], *each[::order][1]] for each in groups]
        if form in ("decimal", "lettered") and random.random() < 0.3:
            pattern = one_of(["({}, {})", "{} {}", "{};{}"])
            rows = [["Ubicación"], *([pattern.format(*row)] for row in rows[1:])]
        separator, mark = one_of([(",", "."), (";", ","), ("\t", "."), (";", "."), (",\t", ".")])
        rows = [[f"P{n}" if n else "Sitio", *row, str(n * 7) if n else "Cota"] for n, row in enumerate(rows)]
        rows = [[cell.replace(".", mark) for cell in row] for row in rows]
        if random.random() < 0.2:
            rows.append(["Total", *[""] * (len(rows[0]) - 2), "105"])
        if random.random() < 0.15:
            rows = rows[1:]
        elif random.random() < 0.3:
            rows = [["Cuadro 3. Puntos de muestreo"], [], *rows]
        quoted = [
            ['"{}"'.format(c.replace('"', '""')) if set(c) & set('",;') and separator != ",\t" else c for c in row]
            for row in rows
        ]
        text = "\n".join(map(separator.join, quoted))
        source = write_text(tmp_path / "a.csv", text, one_of(["utf-8", "cp1252", "utf-16"]))
        try:
            mp.reproject(source, tmp_path / "b.fgb", "wgs84", "wgs84", overwrite=True)
        except mp.MagnaError:
            continue
        read += 1
        assert close(coordinates(tmp_path / "b.fgb"), [lon, lat], 2e-9), text
    assert read >= 48


@pytest.mark.parametrize(
    "text",
    [
        "P,LAT1,LAT2,LAT3,LON1,LON2,LON3\n1,-1,45,4.4424,-70,15,4.4424\n2,-1,15,4.4424,-71,15,4.4424",
        "Lat,Unnamed: 2,Unnamed: 3,Lon,Unnamed: 5,Unnamed: 6\n-1,45,4.4424,-70,15,4.4424\n-1,15,4.4424,-71,15,4.4424",
        "Sede,Latitud,Longitud\n,(°S),(°W)\n1,1.751234,70.251234\n2,1.251234,71.251234",
        "Sede,Latitud,Longitud\n,Sur,Oeste\n1,1.751234,-70.251234\n2,1.251234,-71.251234",
        "X,Y,Latitud,Longitud\n-70.251234,-1.751234,-1.75,-70.25\n-71.251234,-1.251234,-1.25,-71.25",
        "lat,lon,Latitud,Longitud\n-1.75,-70.25,-1.751234,-70.251234\n-1.25,-71.25,-1.251234,-71.251234",
        "X,Y,Latitud base,Longitud base\n-70.251234,-1.751234,-1.7,-70.2\n-71.251234,-1.251234,-1.7,-70.2",
        "id,geom\n1,SRID=4326;POINT(-70.251234 -1.751234)\n2,SRID=4326;POINT(-71.251234 -1.251234)",
        "id,geopoint\n1,-1.751234 -70.251234 80.1 4.5\n2,-1.251234 -71.251234 80.1 4.5",
        'id,sitio\n1,"\n,  \n(-1.751234, -70.251234)"\n2,"\n,  \n(-1.251234, -71.251234)"',
        'id;g\n1;{"type": "Point", "coordinates": [-70.251234, -1.751234]}\n2;c(-71.251234, -1.251234)',
    ],
)  # fmt: skip
def test_two_points_in_the_habits_of_other_programs(magna, text):
    expected = DEGREES([-70.251234, -71.251234], [-1.751234, -1.251234])
    assert close(landed(magna, write_text("a.csv", text), "wgs84"), expected, 0.001)


def test_a_second_header_row_says_which_is_north(magna):
    text = "Punto,X,Y\n,Norte,Este\n1,1012345.6,1003456.7\n2,1012400.1,1003500.2\n3,1012455.3,1003433.9"
    assert close(landed(magna, write_text("a.csv", text), "3116"), NODES, 0.001)


def test_yes_and_no_beside_signed_degrees_is_no_hemisphere(magna):
    source = write_text("a.csv", "Longitud,Latitud,Activo\n-70.5,2.5,S\n-70.6,2.4,S")
    assert close(landed(magna, source, "wgs84"), DEGREES([-70.5, -70.6], [2.5, 2.4]), 0.001)
    assert "--y 2,3" in magna("reproject", source, "c.csv", "--from", "wgs84", "--to", 9377).err


@pytest.mark.parametrize(
    "text",
    [
        "geom\nSRID=3117;POINT(953099 967000)",
        "Norte,Este,SIST_COORD\n967000,953099,MAGNA Oeste",
        "Norte,Este,Origen\n967000,953099,3 Este\n967010,953099,Bogotá",
    ],
)
def test_another_crs_in_a_cell_is_warned_of(magna, text):
    assert "--crs-column" in magna("reproject", write_text("a.csv", text), "b.csv", "--from", 3116, "--to", 9377).err
