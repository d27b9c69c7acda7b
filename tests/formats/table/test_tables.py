import datetime
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from layers import coordinates, properties
from support import INPUTS, close, column, program, quiet, read_csv, stock, to_national, write_text

import magna_proj as mp

THREE = np.array(stock(4686, 3116)([-74.125, -74.05, -69.94], [4.5125, 4.8625, -4.21]))
ONE = np.array([[994729.484], [990744.473]])


def points(tmp_path, text, source=3116, name="a.csv", **options):
    mp.reproject(write_text(tmp_path / name, text), tmp_path / "b.gpkg", 3116, source, **options)
    return coordinates(tmp_path / "b.gpkg")


@pytest.mark.parametrize("path", sorted((INPUTS / "tables").iterdir()), ids=lambda path: path.name)
def test_tables_as_people_save_them(tmp_path, path):
    source = 3116 if "plane" in path.name else "magna"
    for output in ("b.gpkg", "b.xlsx", "b.csv"):
        assert mp.reproject(path, tmp_path / output, 3116, source).features == 3
    assert close(coordinates(tmp_path / "b.gpkg"), THREE, 0.001)
    assert [next(iter(each.values())) for each in properties(tmp_path / "b.gpkg")] == ["Peñón", "Chía", "Leticia"]
    rows = [row for row in openpyxl.load_workbook(tmp_path / "b.xlsx").active.values if row[-1] is not None]
    assert close(np.transpose([row[-2:] for row in rows[1:]]), THREE, 0.001)


@pytest.mark.parametrize(
    "text",
    [
        "ESTE|NORTE\n994729.484|990744.473", 'N°,E,N\n1,"994729,484","990744,473"', "sep=;\nx;y\n994729,484;990744,473",
        "Fecha;2020;Hoja;3\n\nid;Coord_Norte;Coord_Este\nA;990 744,473;994 729,484\n", "x y\n994729,484   990744,473\n",
        'POINT_X,POINT_Y,2018,2019,2020\n"994,729.484","990,744.473",1,2,3',
        "Este (m)\tNorte (m)\r994729.484\t990744.473\r",
        'x,y,nota\n994729.484, 990744.473,"dos\nlíneas"\n', "x,y,\n994729.484,990744.473,,\n",
        "Longitud (m),Este,Norte,N-Nitrato\n5,994729.484,990744.473,1",
    ],
)  # fmt: skip
def test_plane_layouts(tmp_path, text):
    assert close(points(tmp_path, text), ONE, 0)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lng,lat\n74.125,4.5125", {"hemisphere": "W"}), ("Longitud Oeste,Latitud Norte\n-74.125,4.5125", {}),
        ("Norte,Oeste\n4.5125,74.125", {}), ("lat,min,seg,lon,min,seg\n4,30,45,-74,7,30", {}),
        ("Latitud;;;;Longitud;;;\n4;30;45;N;74;7;30;W", {}), ("lat,lat_hem,lon,lon_hem\n4.5125,N,74.125,O", {}),
        ("A,4,30,45,N,74,7,30,W", {"x": "6,7,8,9", "y": "2,3,4,5"}), ("a,b\n4.5125,-74.125", {"x": "B", "y": 1}),
        ('lat,lon\n4°30\'45"N,74°7\'30"W', {}), ("lat;lon\n4.5125;-74.125", {}),
        ("Latitud;;;Longitud (W);;\nG;M;S;G;M;S\n4;30;45;74;7;30", {}),
    ],
)  # fmt: skip
def test_angle_layouts(tmp_path, text, options):
    assert close(points(tmp_path, text, "magna", **options), THREE[:, :1], 1e-4)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_a_survey_file_without_a_header(magna, separator):
    lines = [separator.join(["1", "1000000", "1200000.5", "2600", note]) for note in ("N", "punto norte", "E")]
    write_text("a.txt", "\n".join(lines))
    common = "reproject", "a.txt", "b.txt", "--from", "EPSG:21897", "--to", "ctm12"
    assert magna(*common).failed_with("no header", "--x")
    assert "east = column 3, north = column 2, z = column 4" in magna(*common, "--x", 3, "--y", 2, "--z", 4).out
    for line, result in zip(lines, Path("b.txt").read_text().splitlines(), strict=True):
        assert close(
            result.removeprefix(line + separator).split(separator), to_national(1200000.5, 1e6, 2600)[:, 0], 1e-4
        )


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("este;norte\n1.029;1.003", 3116, "row 2.*--decimal"), ("este,norte\n994.729,990.744", 3116, "--decimal"),
        ("lon,lat\n74.1,4.6", "magna", "row 2.*--hemisphere"), ("x,y\n1e6,1e6\n1e6,uno", 3116, "row 3.*'uno'"),
        ("x,y\n1e6,", 3116, "row 2.*is empty"), ("x,y\n1000000,5,1000000,5", 3116, "4 cells"),
        ("este_a,norte_a,este_b,norte_b\n1,2,3,4", 3116, "could each be"), ("lon,lat\n-74,4", 3116, "check the CRS"),
        ('x,y,n\n1e6,1e6,"a\n1e6,1e6,b\n', 3116, "row 2 has a quote"), ("", 3116, "empty"),
        ("x,y\n1e6,1e6\n0,0", 3116, "row 3.*missing position"), ("x,y\n1e6,1e6", None, "no CRS"),
        ("longitud,lat,lon\n74.5,4,-74", "magna", "could each be"),
        ("lon,lat\n4 30 N,74 W", "magna", "not a longitude"), ("x,y\n100000,100000", 3116, "city-bogota"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("output", ["b.csv", "b.gpkg"])
def test_what_is_ambiguous_or_unreadable_stops_the_run(tmp_path, text, source, message, output):
    with pytest.raises(mp.MagnaError, match=message):
        mp.reproject(write_text(tmp_path / "a.csv", text), tmp_path / output, 9377, source)
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize("header", ["hemisferio", "N/S", "", "h", "lat", "Orientación"])
def test_a_column_of_hemispheres_is_used_whatever_its_header(tmp_path, header):
    found = points(tmp_path, f"latitud,{header},longitud,E/W\n4.21,S,69.94,W", "magna")
    assert close(found[:, 0], stock(4686, 3116)(-69.94, -4.21), 1e-4)


@pytest.mark.parametrize(
    ("text", "point", "message"),
    [
        ("latitud,activo,longitud\n4.21,S,69.94 W", (-69.94, -4.21), "is taken as the latitude's hemisphere"),
        ("latitud,activo,longitud\n2.25,S,-71.57", (-71.57, 2.25), "is not used: if it is one, set --y 1,2"),
        ("latitud,longitud,n,lado\n4.21,-69.94,1,S", (-69.94, 4.21), "is not used: if it is one, set --y 1,4"),
    ],
)
def test_a_column_that_may_mean_yes_and_no_gets_a_warning(tmp_path, text, point, message):
    with pytest.warns(mp.MagnaWarning, match=message):
        assert close(points(tmp_path, text, "magna")[:, 0], stock(4686, 3116)(*point), 1e-4)


def test_the_apostrophe_of_millions_and_descriptions_with_spaces(tmp_path):
    assert close(points(tmp_path, "x y nota\n1'001.456,12 990.744,4 borde de vía")[:, 0], (1001456.12, 990744.4), 0)


def test_a_stray_byte_in_utf8_is_shown_and_spoils_no_other_accent(tmp_path):
    (tmp_path / "a.csv").write_bytes("x,y,n\n1e6,1e6,Peñón y Chía\n1e6,1e6,Ni".encode() + b"\xf1o\n")
    with pytest.raises(mp.MagnaError, match=r"Ni\ufffdo.*--encoding"):
        mp.reproject(tmp_path / "a.csv", tmp_path / "b.xlsx", 3116, 3116)


def test_the_decimal_mark_comes_from_the_option_or_a_later_row(tmp_path):
    text = "este;norte\n" + "994.729;990.744\n" * 300
    assert close(points(tmp_path, text, decimal="comma")[:, 0], (994729, 990744), 0)
    assert close(points(tmp_path, text + "1.000.000;1.000.000", overwrite=True)[:, 0], (994729, 990744), 0)


@quiet
def test_other_columns_come_out_as_they_went_in(tmp_path):
    lines = [
        "Título",
        "cod;Este;Norte;nota",
        '007;1000000,5;1000000;"a;""b"""',
        "8;;;Peñón",
        "",
        "9;x;1;",
        "10;0;0",
        ";;;",
    ]
    source = write_text(tmp_path / "a.csv", "\r\n".join(lines) + "\r\n", "cp1252")
    layer = mp.reproject(source, tmp_path / "b.csv", 3116, 3116, skip_bad_rows=True).layers[0]
    ends = ["", ";east_out;north_out", ";1000000,5000;1000000,0000", ";;", "", ";;", ";;;", ";;"]
    assert (tmp_path / "b.csv").read_bytes().decode("cp1252") == "".join(map("{}{}\r\n".format, lines, ends))
    assert (layer.features, sorted(layer.emptied.names)) == (4, ["row 4", "row 6", "row 7"])


def test_dms_geocentric_and_a_second_run(tmp_path):
    source = write_text(tmp_path / "a.csv", "X,Y,Z,lon_out\n1738892.582,-6117560.999,513286.769,old\n")
    mp.reproject(source, tmp_path / "b.csv", "magna", "magna/xyz", dms=True)
    row = read_csv(tmp_path / "b.csv")[0]  # IGAC 2004 Annex I
    assert (row["lon_out"], row["lon_out_2"], row["lat_out"]) == ("old", "74°07'56.67131\"W", "4°38'42.37770\"N")
    assert close(row["z_out"], 2579.118, 0.0005)


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Portada"])
    sheet = book.create_sheet("Puntos")
    own = ["007", 994729.484, "990.744,473", datetime.datetime(2020, 1, 2, 3, 4), "=1+1", True, 5]
    for row in (["Cuadro"], [], ["id", "Este", "Norte", "fecha", "nota", "b", "n"], own):
        sheet.append(row)
    sheet["E4"].data_type = "s"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(mp.MagnaError, match="other sheets: Puntos"):
        mp.reproject(tmp_path / "a.xlsx", tmp_path / "b.xlsx", 3116, 3116, sheet=1)
    for output in ("b.xlsx", "b.csv", "b.gpkg"):
        assert (
            "Sheet"
            in mp.reproject(tmp_path / "a.xlsx", tmp_path / output, 3116, 3116, sheet="puntos").files[0].losses[1]
        )
    written = openpyxl.load_workbook(tmp_path / "b.xlsx").active
    assert [cell.value for cell in written[4]] == [*own, *ONE[:, 0]] and written["E4"].data_type == "s"
    assert (tmp_path / "b.csv").read_text().splitlines()[3].endswith(",'=1+1,True,5,994729.4840,990744.4730")
    assert properties(tmp_path / "b.gpkg")[0].items() >= {"id": "007", "n": 5, "fecha": "2020-01-02T03:04:00"}.items()


@pytest.mark.parametrize("name", ["a.ods", INPUTS / "three-points.xls"], ids=["ods", "xls"])
def test_other_workbooks(tmp_path, name):
    program("ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", tmp_path / "a.ods", INPUTS / "tables/clean.csv")
    mp.reproject(tmp_path / name, tmp_path / "b.csv", 3116, "magna")
    assert close(column(read_csv(tmp_path / "b.csv"), "east_out", "north_out"), THREE, 1e-4)


def test_text_and_old_dates_of_an_ods_sheet_reach_a_workbook(tmp_path):
    source = write_text(tmp_path / "a.csv", "id,este,norte,fecha\nP,994729.484,990744.473,1885-03-04\n")
    program("ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", tmp_path / "a.ods", source)
    mp.reproject(tmp_path / "a.ods", tmp_path / "b.xlsx", 3116, 3116)
    rows = [row[:4] for row in openpyxl.load_workbook(tmp_path / "b.xlsx").active.values]
    assert rows == [("id", "este", "norte", "fecha"), ("P", 994729.484, 990744.473, "1885-03-04")]


def test_a_workbook_past_the_limit_or_damaged_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for step in range(1, 17):
        book.active.cell(1, step * 1000, 1), book.active.cell(step * 1000, 1, 1)
    book.save(tmp_path / "a.xlsx")
    zipfile.ZipFile(tmp_path / "z.xlsx", "w").close()
    for path, message in (
        (tmp_path / "a.xlsx", "limit"),
        (tmp_path / "z.xlsx", "cannot be read"),
        (write_text(tmp_path / "a.xls", "x"), "cannot be read"),
    ):
        with pytest.raises(mp.MagnaError, match=message):
            mp.reproject(path, tmp_path / "b.csv", 3116, 3116)


def test_batches_join_up_even_inside_a_quoted_cell(tmp_path, monkeypatch):
    monkeypatch.setattr("magna_proj.formats.delimited._BATCH", 100)
    text = "x,y,n\n" + "".join(f'{1000000 + n},1000000,"a\nb\nc"\n' for n in range(50)) + "1000050,1000000,ñ\n"
    mp.reproject(write_text(tmp_path / "a.csv", text, "cp1252"), tmp_path / "b.csv", 3116, 3116)
    rows = read_csv(tmp_path / "b.csv", "cp1252")
    assert close(column(rows, "east_out")[0], 1e6 + np.arange(51), 0) and [row["n"] for row in rows] == [
        "a\nb\nc"
    ] * 50 + ["ñ"]


@quiet
@pytest.mark.parametrize(
    ("name", "source", "axes", "dialect"),
    [
        ("ciudades_de_colombia.csv", 4686, ("long", "lat"), {"delimiter": ";", "encoding": "cp1252"}),
        ("elevacionMedellin.csv", 4686, ("x", "y"), {"delimiter": ";"}),
        ("DatosCarConsolidados.csv", 3116, ("Este(X) ", "Norte (Y)"), {}),
    ],
)
def test_real_tables(field_data, tmp_path, name, source, axes, dialect):
    mp.reproject(field_data / name, tmp_path / "b.csv", 3117, source)
    old, new = (read_csv(path, **dialect) for path in (field_data / name, tmp_path / "b.csv"))
    assert close(column(new, "east_out", "north_out"), stock(source, 3117)(*column(old, *axes)), 1e-4)
    assert [{key: row[key] for key in old[0]} for row in new] == old


@pytest.mark.parametrize(("datum", "status"), [("Bogotá 1975", 1), ("EPSG:4218", 1), ("WGS84", 0)])
def test_a_verbatim_position_on_another_datum_is_not_taken(magna, datum, status):
    header = "id,decimalLatitude,decimalLongitude,verbatimLatitude,verbatimLongitude,verbatimSRS"
    rows = [f"{n},4.{n},-74.1,4.{n},-74.1,WGS84" for n in range(1, 5)]
    source = write_text("a.csv", "\n".join([header, *rows, f"5,,,4.6,-74.08,{datum}"]))
    done = magna("reproject", source, "b.csv", "--from", "wgs84", "--to", 9377)
    assert done.status == status and (not status or done.failed_with("row 6", "another datum", datum))
