"""Which rows are data: titles, headers, further blocks, notes and sums."""

import csv
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from layers import coordinates, properties
from support import INPUTS, close, stock, write_text

import magna_proj as mp

TABLES = INPUTS / "faults/tables"
ZONE = stock(3116, 9377)
ROWS = "A,1003456.7,1012345.6\nB,1003500.2,1012400.1\nC,1003433.9,1012455.3\n"
REVERSED = "D,1012500.5,1003600.5\nE,1012600.5,1003700.5\n"
THREE = ZONE([1003456.7, 1003500.2, 1003433.9], [1012345.6, 1012400.1, 1012455.3])
FIVE = np.hstack([THREE, ZONE([1003600.5, 1003700.5], [1012500.5, 1012600.5])])


def moved(magna, source, *options, crs=3116):
    """The layer's report, after a check that a table and a layer get the same points."""
    if isinstance(source, str):
        source = write_text("a.csv", source)
    for output in ("b.gpkg", "b.xlsx"):
        report = magna("reproject", source, output, "--from", crs, "--to", 9377, "--json", "--overwrite", *options).json
    rows = list(openpyxl.load_workbook("b.xlsx").active.values)
    east = next(row.index("east_out") for row in rows if "east_out" in row)
    results = [row[east : east + 2] for row in rows if isinstance(row[east], float | int)]
    assert close(np.transpose(results), coordinates("b.gpkg"), 1e-4)
    return report["files"][0]["layers"][0]


@pytest.mark.parametrize(
    ("name", "crs", "count", "place", "expected"),
    [
        ("two-blocks-reversed.csv", 3116, 6, 3, (4915972.199, 2247041.050)),
        ("second-header-midfile.csv", 9377, 4, 0, (4741200.101, 2251300.202)),
        ("notes-under-table.xlsx", 3116, 3, 0, (4912244.436, 2347116.628)),
        ("footnote-row.xlsx", 4326, 3, 0, (4987931.695, 2608867.931)),
        ("dms-subheader-3rows.xlsx", 4326, 3, 0, (4961804.977, 2129302.447)),
        ("cx-m-with-sums.xlsx", 3116, 2, 0, (4841896.731, 2157377.465)),
        ("tabs-and-spaces.txt", 3116, 4, 2, (4925415.594, 1930021.395)),
        ("header-spaces-rows-tabs.txt", 4326, 3, 0, stock(4326, 9377)(-74.2101, 4.7105)),
        ("zona-beside.csv", 4326, 4, 0, (5038700.807, 1684116.356)),
        ("zona-far.csv", 4326, 4, 0, stock(4326, 9377)(-73.81, 7.41)),
        ("two-heights.csv", 21897, 1, 0, (4880523.972, 2065965.555)),
        ("far-stray-cell.xlsx", 3116, 1, 0, ZONE(1e6, 1e6)),
    ],
)
def test_read_at_the_first_try(magna, name, crs, count, place, expected):
    layer = moved(magna, TABLES / name, crs=crs)
    assert layer["features"] == layer["vertices"] == count and close(coordinates("b.gpkg")[:, place], expected, 0.001)
    assert len(layer["warnings"]) == (name in ("second-header-midfile.csv", "cx-m-with-sums.xlsx"))


@pytest.mark.parametrize(
    "between",
    [
        "Punto,Norte,Este\n", "\nLote 2\n\nPUNTO,NORTE,ESTE\n", ",,\nVértice,N,E\n", "2,Norte,Este\n",
        "Punto,Coordenadas,\n,Norte,Este\n,(m),(m)\n", "Punto,X,Y\n,Norte,Este\n", "Total,3,\nPunto,Norte,Este\n",
    ],
)  # fmt: skip
@pytest.mark.parametrize("first", ["Punto,Este,Norte\n", "Punto,X,Y\n"])
def test_a_later_block_is_read_by_its_own_header(magna, first, between):
    moved(magna, first + ROWS + between + REVERSED)
    assert close(coordinates("b.gpkg"), FIVE, 1e-4)


def test_columns_given_by_number_are_followed_by_name(magna):
    moved(magna, f"n,a,b\n{ROWS}n,b,a\n{REVERSED}", "--x", 2, "--y", 3)
    assert close(coordinates("b.gpkg"), FIVE, 1e-4)


def test_a_wider_block_keeps_its_columns(magna):
    text = f"Punto,Este,Norte\n{ROWS}Lote,Punto,Norte,Este\n" + REVERSED.replace("D", "2,D").replace("E", "2,E")
    magna("reproject", write_text("a.csv", text), "b.gpkg", "--from", 3116, "--to", 9377)
    assert close(coordinates("b.gpkg"), FIVE, 1e-4) and [row["Lote"] for row in properties("b.gpkg")] == [None] * 3 + [
        2,
        2,
    ]
    magna("reproject", "a.csv", "b.csv", "--from", 3116, "--to", 9377)
    rows = list(csv.reader(Path("b.csv").read_text().splitlines()))
    assert rows[4] == ["Lote", "Punto", "Norte", "Este", "east_out", "north_out"] and close(
        rows[5][4:], FIVE[:, 3], 1e-4
    )


@pytest.mark.parametrize(
    ("later", "options"),
    [
        ("Punto,Latitud,Longitud\nD,4.61,-74.08\n", ()),
        (f"Id,N,E\n{REVERSED}", ("--x", 2, "--y", 3)),
        (f"Id,X,Y\n{REVERSED}", ()),
    ],
)
def test_a_block_that_cannot_be_read_as_the_first_is_refused(magna, later, options):
    source = write_text("a.csv", f"Punto,Este,Norte\n{ROWS}{later}")
    done = magna("reproject", source, "b.csv", "--from", 3116, "--to", 9377, *options)
    assert done.failed_with("the header changes in row 5") and "--skip-bad-rows" not in done.err


@pytest.mark.parametrize("size", [60, 700, 9000])
def test_blocks_and_notes_do_not_depend_on_where_a_batch_ends(tmp_path, monkeypatch, size):
    monkeypatch.setattr("magna_proj.formats.delimited._BATCH", size)
    east, lines = iter(range(1_000_000, 1_010_000)), []
    for block, count in enumerate([1, 199, 200, 201, 3, 399, 401, 650]):
        order = slice(None, None, -1 if block % 2 else 1)
        lines += [",".join(["Este", "Norte"][order]), "(m),(m)"]
        lines += [",".join([str(next(east)), "1100000"][order]) for _ in range(count)]
        lines += ["", "Fuente,IGAC"]
    report = mp.reproject(write_text(tmp_path / "a.csv", "\n".join(lines)), tmp_path / "b.csv", 3116, 3116)
    rows = list(csv.reader((tmp_path / "b.csv").read_text().splitlines()))
    assert [",".join(row[:2]) for row in rows] == lines and report.features == 2054
    assert close([row[2:] for row in rows if row and row[0].isdigit()], [[1e6 + n, 1.1e6] for n in range(2054)], 0)


@pytest.mark.parametrize(
    "foot",
    [
        "ÁREA TOTAL (m2),,12345.67", "Área,2 Ha 3456 m2",
        "Fuente:,IGAC,elaboración propia", "\nÁrea,1200.5,\nPerímetro,140.2,m", "Total,3010390.8,3037201.0",
        "Promedio,1003463.6,1012400.3\nMáximo,1003500.2,1012455.3\nMínimo,1003433.9,1012345.6",
        "\nLado,Distancia,Azimut\n1,69.7,38.5\n2,86.3,309.8", "\nPunto,Cota,Altura\nA,2600.5,1.5\nB,2601.5,1.6",
        ",,\n,,Elaboró: la oficina\n,,\n,,", "\nNota: origen Bogotá, datum MAGNA, en metros, medido en 2019",
    ],
)  # fmt: skip
def test_what_stands_below_the_data_is_kept_and_is_no_point(magna, foot):
    layer = moved(magna, f"Punto,Este,Norte\n{ROWS}{foot}")
    assert close(coordinates("b.gpkg"), THREE, 1e-4) and layer["features"] == 3 and not layer["warnings"]
    magna("reproject", "a.csv", "b.csv", "--from", 3116, "--to", 9377)
    kept = [
        [cell for cell in line.split(",") if cell and "_out" not in cell]
        for line in Path("b.csv").read_text().splitlines()[4:]
    ]
    assert kept == [[cell for cell in line.split(",") if cell] for line in foot.splitlines()]


@pytest.mark.parametrize("name", ["Media", "Total", "Suma", "Máximo", "Delta"])
@pytest.mark.parametrize("place", ["A", "B", "C"])
def test_a_point_may_have_the_name_of_a_sum(magna, name, place):
    moved(magna, "Punto,Este,Norte\n" + ROWS.replace(place, name))
    assert close(coordinates("b.gpkg"), THREE, 1e-4)


def test_a_subtotal_and_a_title_among_the_data(magna):
    text = "Este,Norte,Punto\n1003456.7,1012345.6,A\n1003500.2,1012400.1,B\n"
    text += "2006956.9,2024745.7,Subtotal\nLote 2,,\n1003433.9,1012455.3,C"
    assert moved(magna, text)["features"] == 3 and close(coordinates("b.gpkg"), THREE, 1e-4)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (f"Base,,,1003000.5,1012000.5\nPunto,Este,Norte\n{ROWS}", 1),
        (f"Punto,Este,Norte\n{ROWS}\nD,1003.600.5,1012500.5", 6),
        (f"Punto,Este,Norte\n{ROWS}\nOtros,puntos,sueltos\n,,,1003600.5,1012500.5", 7),
    ],
)
def test_a_row_that_looks_like_data_is_not_passed_in_silence(magna, text, row):
    assert (
        f"row {row} seems to have coordinates"
        in magna("reproject", write_text("a.csv", text), "b.csv", "--from", 3116, "--to", 9377).err
    )


@pytest.mark.parametrize("last", ["D,,,7,x", "\nD,,,7,x", "D,sin ubicar,sin ubicar,7,x"])
def test_a_last_record_without_coordinates_stays_a_feature(magna, last):
    layer = moved(magna, "Punto,Este,Norte,n,t\n" + ROWS.replace("\n", ",7,x\n") + last)
    assert (layer["features"], layer["vertices"], len(properties("b.gpkg"))) == (4, 3, 4)


def test_a_layer_is_told_which_rows_it_does_not_get(magna):
    done = magna(
        "reproject",
        write_text("a.csv", f"Cuadro 1\nPunto,Este,Norte\n{ROWS}\nFuente"),
        "b.gpkg",
        "--from",
        3116,
        "--to",
        9377,
    )
    assert "rows 1, 7 are titles, notes or sums, and are not carried" in done.out


def test_a_header_that_lacks_its_last_name(magna):
    assert (
        "1 cell more than the header"
        in moved(magna, "Punto,Este,Norte\n" + ROWS.replace("\n", ",poste\n"))["warnings"][0]
    )
    assert close(coordinates("b.gpkg"), THREE, 1e-4)
    source = write_text("a.csv", "Este,Norte\n" + ROWS.replace("A", "1").replace("B", "2").replace("C", "3"))
    assert magna("reproject", source, "c.csv", "--from", 3116, "--to", 9377).failed_with("a name for each column")


@pytest.mark.parametrize(
    "text",
    [
        "Punto\t\tEste\tNorte\nA\t\t1003456.7\t1012345.6\nLA LOMA\t1003500.2\t1012400.1\nC\t\t\t1003433.9\t1012455.3",
        "Punto Este Norte\n" + ROWS.replace(",", "\t"),
        "Punto\tEste\tNorte\nA 1003456.7\t1012345.6\nB\t1003500.2   1012400.1\nC \t1003433.9\t 1012455.3\t",
    ],
)
def test_runs_of_tabs_and_spaces_are_one_separator(magna, text):
    magna("reproject", write_text("a.txt", text), "b.txt", "--from", 3116, "--to", 9377)
    rows = [line.split("\t") for line in Path("b.txt").read_text().splitlines()]
    assert rows[0][-2:] == ["east_out", "north_out"] and len(set(map(len, rows))) == 1
    assert close(np.transpose([row[-2:] for row in rows[1:]]), THREE, 1e-4)


def test_an_empty_cell_between_tabs_is_no_run(magna):
    text = (
        "n\tcota\tEste\tNorte\tk\n1\t\t1003456.7\t1012345.6\t5\n2\t7\t1003500.2\t1012400.1\n3\t8\t1003433.9\t1012455.3"
    )
    moved(magna, write_text("a.txt", text))
    assert close(coordinates("b.gpkg"), THREE, 1e-4)


@pytest.mark.parametrize("corner", ["XFD1048576", "XFD2", "A900000"])
def test_a_far_cell_is_kept_and_its_gap_closed(magna, corner):
    book = openpyxl.Workbook()
    for row in (["Punto", "Este", "Norte"], ["A", 1003456.7, 1012345.6]):
        book.active.append(row)
    book.active[corner] = "lejos"
    book.save("a.xlsx")
    assert "closed up" in magna("reproject", "a.xlsx", "b.xlsx", "--from", 3116, "--to", 9377).out
    rows = list(openpyxl.load_workbook("b.xlsx").active.values)
    assert close(rows[1][-2:], np.array(THREE)[:, 0], 1e-4) and len(rows) <= 4 and any("lejos" in row for row in rows)


def test_a_survey_without_a_header_in_a_utm_zone_abroad(magna):
    source = write_text("a.csv", "1,8527995.188,810785.120,2883.886,L1\n2,8527981.125,810774.117,2881.309,L1")
    magna("reproject", source, "b.gpkg", "--from", 32718, "--to", 32718)
    assert close(coordinates("b.gpkg"), [[810785.120, 810774.117], [8527995.188, 8527981.125]], 0)


LETICIA = stock(4326, 9377)([-69.95], [-4.15])


@pytest.mark.parametrize(
    "text",
    [
        "Código;Nombre;Coordenadas;;Altura\n;;Latitud (S);Longitud (W);\n1;a;4.15;69.95;80",
        "Punto;Latitud;;;;Longitud;;;\n;G;M;S;N/S;G;M;S;E/W\n1;4;9;0;S;69;57;0;W",
        "Código;Latitud;Longitud\n;(S);(W)\n1;4.15;-69.95",
        "Código;Latitud;Longitud\n;(grados sur);(grados)\n1;4.15;-69.95",
        "Código;Coordenadas;;Cota\n;Latitud;Longitud;\n;S;W;(msnm)\n1;4.15;69.95;80",
        "Sitio;Latitud;Orientación;Longitud\nA;4.15;Sur;-69.95",
        "Id;Latitud;Longitud\n(1);(2);(3)\nP1;Sin latitud;Sin longitud\nP2;-4.15;-69.95",
    ],
)
def test_every_row_of_a_header_tells_the_hemisphere(magna, text):
    moved(magna, text, crs=4326)
    assert close(coordinates("b.gpkg"), LETICIA, 1e-4)


@pytest.mark.parametrize(
    "header",
    [
        "Punto,Coordenadas planas,\n,X,Y\n",
        ",Este,Norte\nPunto,Y,X\n",
        "Punto   Este (m)   Norte (m)\n",
        "No Punto  Este  Norte\n",
    ],
)
def test_headers_of_two_rows_or_with_spaces(magna, header):
    moved(magna, header + ROWS.replace(",", "," if "," in header else "  "))
    assert close(coordinates("b.gpkg"), THREE, 1e-4)


@pytest.mark.parametrize(
    "later",
    ["Sitio;Latitud;;;Longitud;;\n;G;M;S;G;M;S\nC;4;37;48;-74;6;0", "Sitio;Latitud;N/S;Longitud\nC;4.15;S;-69.95"],
)
def test_a_later_block_with_the_same_names_and_more_columns_to_an_angle_is_refused(magna, later):
    source = write_text("a.csv", f"Sitio;Latitud;Longitud\nA;4.61;-74.08\nB;4.62;-74.09\n\n{later}")
    assert magna("reproject", source, "b.csv", "--from", 4326, "--to", 9377).failed_with("header changes in row 5")


def test_rows_above_a_header_of_the_other_order_do_not_take_it(magna):
    layer = moved(magna, f"{REVERSED}Punto,Este,Norte\n{ROWS}")
    assert layer["features"] == 3 and "rows 1, 2 seem to have coordinates" in layer["warnings"][0]


def test_a_value_that_is_also_a_sums_label(magna):
    text = "Id;Prioridad;Latitud;Longitud\n1;Alta;4.61;-74.08\n2;Baja;4.7;-74.1\n3;Alta;4.7;-74.1\n4;Media;4.7;-74.1"
    assert moved(magna, text, crs=4326)["vertices"] == 4


@pytest.mark.filterwarnings("ignore::magna_proj.MagnaWarning")
@pytest.mark.parametrize("header", ["Mojon Norte Este", "Mojon Arriba Derecha"])
def test_a_title_or_note_with_as_many_words_as_columns_keeps_its_spaces(tmp_path, header):
    rows = "M1\t1100000.1\t\t1050000.2\nM2\t1100100.1\t1050000.2\nM3\t1100100.1\t1050100.2\n"
    source = write_text(tmp_path / "a.txt", f"LOTE EL ROBLE\n\n{header}\n{rows}\nMedido con cinta\n")
    mp.reproject(source, tmp_path / "b.txt", 9377, 3116, x=header.split()[2], y=header.split()[1])
    lines = (tmp_path / "b.txt").read_text().splitlines()
    assert (lines[0], lines[-1].rstrip()) == ("LOTE EL ROBLE", "Medido con cinta")
    assert lines[2].split("\t") == [*header.split(), "east_out", "north_out"]
