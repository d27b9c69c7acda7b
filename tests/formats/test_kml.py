"""Positions are compared with EPSG's operations, and what is written is read by GDAL."""

import re
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layers import SQUARE, as_wkt, coordinates, from_wkt, properties, write_shapes
from support import INPUTS, close, igac, program, quiet, stock, write_text

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"
POINT = "<Point><coordinates>-74.1,4.6</coordinates></Point>"
LINE = "<LineString><coordinates>-74.1,4.6 -74.2,4.7</coordinates></LineString>"
RING = "<LinearRing><coordinates>-74.1,4.6 -74.2,4.7 -74.2,4.6 -74.1,4.6</coordinates></LinearRing>"
POLYGON = f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"
NUMBER = r"-?\d+\.\d+"


def mark(body, name="a"):
    return f"<Placemark><name>{name}</name>{body}</Placemark>"


def folder(name, *inside):
    return f"<Folder>{f'<name>{name}</name>' if name else ''}{''.join(inside)}</Folder>"


def document(*inside):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(inside)}</Document></kml>'


def kml(tmp_path, *inside):
    return write_text(tmp_path / "a.kml", document(*inside))


def counts(report):
    return {layer.name: layer.features for layer in report.layers}


def lost(report):
    return {loss.kind: loss.values for loss in report.files[0].losses}


def test_attributes_survive_wherever_their_schema_is(tmp_path):
    mp.reproject(FAULTS / "nested-schema.kml", tmp_path / "b.gpkg", 9377)
    for layer, owner in (("pozos", "Vereda Norte"), ("casas", "Vereda Sur")):
        own = {"Name": f"{layer} 1", "description": None, "folder": f"{layer}.kml/{layer}"}
        assert properties(tmp_path / "b.gpkg", layer) == [own | {"Dueño": owner, "Area": 12.5}]


def test_every_way_of_giving_data(tmp_path):
    fields = {"codigo": "int", "n": "int", "grande": "int", "si": "bool", "coma": "double", "vacio": "float"}
    declared = "".join(f'<SimpleField name="{name}" type="{kind}"/>' for name, kind in fields.items())
    values = {"codigo": "007", "n": "7", "grande": "12345678901", "si": "1", "coma": "12,5", "sin_esquema": "x"}
    data = "".join(f'<SimpleData name="{name}">{value}</SimpleData>' for name, value in values.items())
    extended = (
        f'<ExtendedData><SchemaData schemaUrl="otro.kml#s">{data}</SchemaData><c:lote>9</c:lote>'
        '<Data name="name"><displayName>N</displayName><value><![CDATA[<b>]]></value></Data></ExtendedData>'
    )
    html = "<description>uno <b>dos</b></description><address>Calle 1</address>"
    source = kml(
        tmp_path,
        '<Schema name="S_viejo" parent="Placemark"><SimpleField name="uso" type="int"/></Schema>',
        folder("nuevo", mark(html + extended + POINT)),
        folder("viejo", f"<S_viejo><name>v</name><uso>3</uso>{POINT}</S_viejo>"),
        f'<Schema id="s">{declared}</Schema>',
    )
    mp.reproject(source, tmp_path / "b.gpkg", 9377)
    assert properties(tmp_path / "b.gpkg", "nuevo") == [
        {"Name": "a", "description": "uno <b>dos</b>", "codigo": "007", "n": 7, "grande": 12345678901, "si": True}
        | {"coma": "12,5", "vacio": None, "sin_esquema": "x", "lote": "9", "name_2": "<b>", "address": "Calle 1"}
    ]
    assert properties(tmp_path / "b.gpkg", "viejo") == [{"Name": "v", "description": None, "uso": 3}]


def test_many_folders_become_a_layer_for_each_kind(magna):
    done = magna("reproject", FAULTS / "folder-per-entity.kml", "b.gpkg", "--to", 9377)
    assert len(done.out.splitlines()) < 15 and pyogrio.list_layers("b.gpkg")[:, 0].tolist() == ["lines"]
    names = re.findall(r"Línea \[\w+]", (FAULTS / "folder-per-entity.kml").read_text("utf-8"))
    assert [row["folder"] for row in properties("b.gpkg")] == [f"Model/{name}" for name in names] and len(names) == 200
    assert close(coordinates("b.gpkg")[:, 0], stock(4686, 9377)(-76.51744, 3.44), 1e-4)


def test_every_name_that_gdal_gives_a_layer_picks_the_same_placemarks(tmp_path):
    inner = [folder("Cercas", mark(LINE, "uno")), folder("", mark(POINT, "dos"), folder("Cercas", mark(LINE, "tres")))]
    many = [folder(f"a:{number}", mark(POINT, number)) for number in range(25)]
    source = kml(
        tmp_path, mark(POINT, "raíz"), folder("Lote", *inner), folder("cercas"), folder("Cercas", mark(LINE)), *many
    )
    for name, _ in pyogrio.list_layers(source):
        if expected := list(pyogrio.read_dataframe(source, layer=name).Name):
            mp.reproject(source, tmp_path / "b.gpkg", 9377, layer=name, overwrite=True)
            assert [row["Name"] for row in properties(tmp_path / "b.gpkg", name)] == expected
    assert counts(mp.reproject(source, tmp_path / "c.gpkg", 9377, layer="lote")) == {
        "Cercas": 1,
        "Layer1": 1,
        "Cercas (#2)": 1,
    }
    assert mp.reproject(source, tmp_path / "c.shp", 9377, layer="Lote:lines").features == 2
    with pytest.raises(mp.MagnaError, match="no layer 'vías'; it has points, lines, a, Cercas"):
        mp.reproject(source, tmp_path / "d.gpkg", 9377, layer="vías")


def test_mixed_kinds_are_split_where_the_target_needs_it(tmp_path):
    source = FAULTS / "points-and-lines.kml"
    for extension in ("gdb", "zip"):
        assert counts(mp.reproject(source, tmp_path / f"b.{extension}", 9377)) == {"points": 1, "lines": 1}
    assert counts(mp.reproject(source, tmp_path / "b.gpkg", 9377)) == {"Finca": 2}
    with pytest.raises(mp.MagnaError, match="pick one of points, lines with --layer"):
        mp.reproject(source, tmp_path / "b.shp", 9377)
    mp.reproject(source, tmp_path / "b.shp", 9377, layer="lines")
    assert close(coordinates(tmp_path / "b.shp"), stock(4686, 9377)([-76.52, -76.521], [3.44, 3.441]), 1e-4)


def advised(source, **options):
    """The counts that following each choice of the error gives."""
    with pytest.raises(mp.MagnaError) as refusal:
        mp.reproject(source, source.with_suffix(".shp"), 9377, overwrite=True, **options)
    choices = re.search("pick one of (.*) with --layer", str(refusal.value))[1].split(", ")
    run = partial(mp.reproject, source, source.with_suffix(".shp"), 9377, overwrite=True)
    return [run(layer=choice).features for choice in choices]


def test_the_advised_layer_gives_what_was_asked_for(tmp_path):
    track = folder("a", mark(LINE), mark(POLYGON), folder("Points", mark(POINT)))
    source = kml(tmp_path, folder("Waypoints", mark(POINT), mark(POINT), mark(POLYGON), mark(POLYGON)), track)
    assert advised(source) == [3, 1, 3] and advised(source, layer="waypoints") == [2, 2]
    assert advised(source, layer="a") == [1, 1]
    with pytest.warns(mp.MagnaWarning, match="only the folder Points is taken; --layer :points"):
        assert mp.reproject(source, tmp_path / "b.shp", 9377, layer="points").features == 1


def test_images_beside_a_kml_are_named_as_not_in_its_kmz(tmp_path):
    icon = "<Style><IconStyle><Icon><href>{}</href></Icon></IconStyle></Style>".format
    balloon = '<description><![CDATA[<img src="fotos/casa 1.jpg"><a href="mailto:x">]]></description>'
    escaped = "<description>&lt;A HREF=ficha.pdf&gt;&lt;img src=&quot;a&amp;amp;b.png&quot;&gt;</description>"
    source = kml(
        tmp_path,
        icon("https://example.org/a.png"),
        icon(" <![CDATA[files/b.png]]> "),
        mark(balloon + POINT),
        mark(escaped),
    )
    with pytest.warns(
        mp.MagnaWarning, match=r"not packed in the KMZ.*: files/b.png, fotos/casa 1.jpg, ficha.pdf, a&b.png$"
    ):
        mp.reproject(source, tmp_path / "b.kmz", 4326)
    assert mp.reproject(source, tmp_path / "b.kml", 4326).warnings == []


def test_a_path_of_one_vertex_is_left_out_of_a_drawing_and_named(tmp_path):
    stub = mark(POINT.replace("Point", "LineString"), "Ruta")
    report = mp.reproject(
        kml(tmp_path, folder("Sola", stub), folder("Otras", mark(POINT), stub, mark(LINE))), tmp_path / "b.dxf", 9377
    )
    assert all(f"too few vertices or is a surface: {number} (Ruta)" in str(report) for number in (1, 3))
    assert close(coordinates(tmp_path / "b.dxf")[:, -1], stock(4686, 9377)(-74.2, 4.7), 1e-4)
    with pytest.raises(mp.MagnaError, match="too few vertices"):
        mp.reproject(kml(tmp_path, stub), tmp_path / "c.dxf", 9377)


def test_a_long_text_that_is_cut_is_shown_where_it_was(tmp_path):
    source = kml(tmp_path, mark(f"<description>{'x' * 250}CEDULA 7600</description>{POINT}"))
    assert "xCEDULA 7600' became '…xxxxxxxxxxxxxxxxCEDU'" in str(mp.reproject(source, tmp_path / "b.shp", 9377))


def test_a_polygon_with_its_label_is_whole_or_in_two_layers(tmp_path):
    labelled = mark(f"<MultiGeometry>{POINT}<MultiGeometry>{POLYGON}</MultiGeometry></MultiGeometry>")
    source = kml(tmp_path, folder("A", labelled, mark("", "sin sitio")), folder("B", mark(LINE)))
    assert counts(mp.reproject(source, tmp_path / "b.gdb", 9377)) == {"A_points": 2, "A_polygons": 1, "B": 1}
    mp.reproject(source, tmp_path / "b.geojson", 4326)
    assert [text.partition(" ")[0] for text in as_wkt(tmp_path / "b.geojson")] == [
        "GEOMETRYCOLLECTION",
        "",
        "LINESTRING",
    ]
    assert [row["folder"] for row in properties(tmp_path / "b.geojson")] == ["A", "A", "B"]


@pytest.mark.parametrize(
    "text",
    ["-74.1, 4.6, 5 -74.2 ,4.7 , 0", "-74.1,4.6,5,-74.2,4.7,0", "\n\t-74.1,4.6,5\n\t-74.2,4.7\n",
     "<![CDATA[-74.1,4.6,5 -74.2,4.7,0]]>",
     "-74.1,4.6,5 <!-- uno --> -74.2,4.7,0,", "-7.41e1,+4.6,5&#10;-74.2,4.7,0"],
)  # fmt: skip
@quiet
def test_coordinates_as_people_write_them(tmp_path, text):
    source = kml(tmp_path, mark(f"<LineString><coordinates>{text}</coordinates></LineString>"))
    for output in (tmp_path / "b.kml", tmp_path / "b.gpkg"):
        mp.reproject(source, output, "wgs84", "bogota")
        found = shapely.get_coordinates(pyogrio.read_dataframe(output).geometry, include_z=True).T
        assert close(found[:2], igac([-74.1, -74.2], [4.6, 4.7], [5, 0]), 1e-10) and found[2].tolist() == [5, 0]


@pytest.mark.parametrize(
    "text",
    [
        "-74.1,4.6,0 -74.2,,0 -74.3,4.7,0",
        ",,0",
        "-74.1, 4.6, -74.2, 4.7, -74.3, 4.8",
        "#N/A,#N/A,0",
        "-74,1,4,6",
        "-74,1,4,6,2600,5",
        "-74.1 4.6",
        "74°W,4°N",
    ],
)
@pytest.mark.parametrize("extension", ["kml", "gpkg"])
def test_coordinates_that_are_in_doubt_are_refused(tmp_path, text, extension):
    source = kml(tmp_path, mark(POINT), mark(f"<Point><coordinates>{text}</coordinates></Point>", "Hito"))
    with pytest.raises(mp.MagnaError, match=r"feature 2 \(Hito\): its coordinates"):
        mp.reproject(source, tmp_path / f"b.{extension}", 4326)
    with warnings.catch_warnings(action="ignore"):
        report = mp.reproject(source, tmp_path / f"b.{extension}", 4326, skip_bad_rows=True)
    assert report.layers[0].emptied.names == ["2 (Hito)"] and report.layers[0].vertices == 1


def test_a_comma_with_no_height_after_it_ends_its_position(tmp_path):
    source = kml(tmp_path, mark("<LineString><coordinates>-74.1,4.6, -74.2,4.7, -74.3,4.8,</coordinates></LineString>"))
    mp.reproject(source, tmp_path / "b.gpkg", 4326)
    assert close(coordinates(tmp_path / "b.gpkg"), [[-74.1, -74.2, -74.3], [4.6, 4.7, 4.8]], 0)


def test_long_codes_arrays_and_a_folders_own_data(tmp_path):
    code = "250010000000000010001000000007.000000"
    data = f'<SimpleData name="c">{code}</SimpleData>'
    data += '<gx:SimpleArrayData name="f"><gx:value>a</gx:value><gx:value>b</gx:value>'
    placemark = mark(f"<ExtendedData><SchemaData>{data}</gx:SimpleArrayData></SchemaData></ExtendedData>{POINT}")
    schema = '<Schema id="s"><SimpleField name="c" type="double"/></Schema>'
    source = kml(tmp_path, schema, folder("Lote", "<description>Matrícula</description>", placemark))
    assert lost(mp.reproject(source, tmp_path / "b.gpkg", 9377))["lost-folder-data"] == {"names": ["Lote"]}
    assert properties(tmp_path / "b.gpkg")[0].items() >= {"c": code, "f": "a; b"}.items()


def test_one_folder_as_kml_keeps_its_times_and_its_manner_of_drawing(tmp_path):
    mp.reproject(FAULTS / "ground-overlay.kml", tmp_path / "b.kml", 4326, layer="Cercas")
    text = (tmp_path / "b.kml").read_text()
    assert "<LineString><extrude>1</extrude><altitudeMode>absolute</altitudeMode>" in text
    assert "<visibility>0</visibility>" in text and "<TimeSpan><begin>2024-01-05</begin><end>2024-03-01</end>" in text


@pytest.mark.parametrize("extension", ["kml", "gpkg"])
def test_empty_cells_and_names_that_a_database_confuses(tmp_path, extension):
    source = kml(tmp_path, folder("#A", mark(POINT)), folder("%A", mark("<Point><coordinates>,</coordinates></Point>")))
    assert mp.reproject(source, tmp_path / f"b.{extension}", 4326).features == 2
    assert len(pyogrio.list_layers(tmp_path / f"b.{extension}")) == 2


@pytest.mark.parametrize("name", ["slash-in-folder", "unclosed-ring", "ground-overlay", "track", "nested-schema"])
def test_kml_to_kml_in_wgs_84_is_the_same_document(tmp_path, name):
    assert not mp.reproject(FAULTS / f"{name}.kml", tmp_path / "b.kml", "wgs84").files[0].losses
    assert (tmp_path / "b.kml").read_bytes() == (FAULTS / f"{name}.kml").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("piece", [40, 1 << 21])
@quiet
def test_a_patch_moves_every_position_and_nothing_else(tmp_path, monkeypatch, encoding, piece):
    monkeypatch.setattr("magna_proj.formats.xml_stream._PIECE", piece)
    decoy = "</Placemark><coordinates>1,2</coordinates>"
    text = " \r\n" + document(
        "<LookAt><longitude>-74.1</longitude><latitude>4.6</latitude></LookAt><Placemark/>",
        mark(f"<description><![CDATA[{decoy}]]></description><!-- {decoy} -->{POLYGON}", "Peñón"),
        mark("<gx:Track><when>2024</when><gx:coord>-74.3 4.8 0</gx:coord><gx:coord/></gx:Track>"),
        mark("<Model><Location><longitude>-74.35</longitude><latitude>4.9</latitude></Location></Model>"),
        "<GroundOverlay><LatLonBox><west>-74.2</west><south>4.5</south><east>-74.1</east><north>4.6</north></LatLonBox>"
        "<gx:LatLonQuad><coordinates>-74.5,4.1 -74.6,4.2</coordinates></gx:LatLonQuad></GroundOverlay>",
    ).replace("/2.2", "")
    (tmp_path / "a.kml").write_bytes(text.encode(encoding))
    assert mp.reproject(tmp_path / "a.kml", tmp_path / "b.kml", "wgs84", "bogota").features == 4
    patched = (tmp_path / "b.kml").read_bytes().decode(encoding)
    old, new = (np.array(re.findall(NUMBER, each), float).reshape(-1, 2).T for each in (text, patched))
    assert re.sub(NUMBER, "", patched) == re.sub(NUMBER, "", text) and close(new, igac(*old), 1e-10)


@quiet
def test_a_bad_vertex_is_named_and_can_be_left_empty(magna, tmp_path):
    kml(tmp_path, mark(POINT), mark(LINE.replace("-74.2,4.7", "0,0"), "Cerca"))
    command = ["reproject", "a.kml", "b.kml", "--from", "bogota", "--to", "wgs84"]
    assert magna(*command).failed_with("feature 2 (Cerca)", "--skip-bad-rows")
    assert magna(*command, "--skip-bad-rows").status == 0
    assert [shapely.get_num_coordinates(shape) for shape in pyogrio.read_dataframe("b.kml").geometry] == [1, 0]


@pytest.mark.parametrize("extension", ["kml", "gpkg"])
def test_damage_is_blamed_on_the_input_with_its_line(magna, tmp_path, extension):
    kml(tmp_path, "\n", mark(POINT, "A & B"))
    done = magna("reproject", "a.kml", f"b.{extension}", "--to", 4326)
    assert done.failed_with("it is damaged", "line 2") and "read back" not in done.err


@quiet
def test_a_kmz_keeps_its_images_and_all_its_documents(tmp_path):
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>"
    with zipfile.ZipFile(source := tmp_path / "a.kmz", "w") as packed:
        packed.writestr(
            "doc.kml", document(mark(POINT), link.format("capas/v.kml"), link.format("http://a.invalid/b.kml"))
        )
        packed.writestr("files/año.png", b"\x89PNG")
        packed.writestr("capas/v.kml", document("<name>Vías</name>", mark(LINE)))
    assert lost(mp.reproject(source, tmp_path / "b.kmz", "wgs84", "bogota")) == {}
    with zipfile.ZipFile(tmp_path / "b.kmz") as packed:
        assert packed.namelist()[0] == "doc.kml" and packed.read("files/año.png") == b"\x89PNG"
        assert close(
            np.array(re.findall(NUMBER, packed.read("capas/v.kml").decode())[1:3], float),
            igac(-74.1, 4.6).ravel(),
            1e-10,
        )
    report = mp.reproject(source, tmp_path / "b.kml", "wgs84")
    assert counts(report) == {"a": 1, "Vías": 1} and lost(report)["lost-members"] == {"names": ["files/año.png"]}
    assert lost(report)["lost-network-links"] == {"names": ["http://a.invalid/b.kml"]}
    assert mp.reproject(source, tmp_path / "b.shp", 9377, layer="doc").features == 1


def test_what_a_layer_cannot_hold_is_named(tmp_path):
    assert lost(mp.reproject(FAULTS / "track.kml", tmp_path / "b.gpkg", 9377))["lost-track-times"] == {"count": 1}
    assert properties(tmp_path / "b.gpkg")[1]["end"].startswith("2024-02-01T13:05:00")
    report = mp.reproject(FAULTS / "ground-overlay.kml", tmp_path / "c.gpkg", 9377)
    assert counts(report) == {"Cercas": 1, "Cercas (#2)": 1} and lost(report)["lost-overlays"] == {"names": ["plano"]}
    assert (
        properties(tmp_path / "c.gpkg", "Cercas")[0].items()
        >= {"folder": "Lote A/Cercas", "begin": "2024-01-05"}.items()
    )
    mp.reproject(FAULTS / "unclosed-ring.kml", tmp_path / "d.gpkg", 9377)
    assert coordinates(tmp_path / "d.gpkg").shape == (2, 5)


def test_a_new_kmz_has_its_placemarks_in_doc_kml_with_their_names(tmp_path):
    source = write_shapes(
        tmp_path / "Vías.gpkg", [SQUARE] * 2, uso=["a", "b"], nombre=["La Isla", "B"], si=[True, False]
    )
    assert mp.reproject(source, tmp_path / "b.kmz", "wgs84").layers[0].losses == []
    with zipfile.ZipFile(tmp_path / "b.kmz") as packed:
        text = packed.read("doc.kml").decode()
        assert packed.namelist() == ["doc.kml"] and re.findall('name="si">(.*?)<', text) == ["1", "0"]
    assert re.findall("<name>(.*?)<", text) == ["Vías", "La Isla", "B"]
    assert "nombre (String) = La Isla" in program("ogrinfo", "-al", tmp_path / "b.kmz")


def test_arcs_collections_and_lists_are_written(tmp_path):
    arc = "CIRCULARSTRING (1000000 1000000,1000050 1000050,1000100 1000000)"
    nested = "GEOMETRYCOLLECTION (POINT (1000000 1000000),MULTIPOINT ((1000001 1000001)))"
    report = mp.reproject(from_wkt(tmp_path / "a.gpkg", [arc, nested], crs="EPSG:3116"), tmp_path / "b.kml", 4326)
    curve, points = pyogrio.read_dataframe(tmp_path / "b.kml").geometry.to_crs(3116)
    assert close(curve.length, 50 * np.pi, 0.5) and shapely.get_num_coordinates(points) == 2
    assert [loss.kind for loss in report.layers[0].losses] == ["arcs-lost"]
    table = pa.table({"lista": [["a", "<"]], "geom": [shapely.Point(-74, 4).wkb]})
    pyogrio.write_arrow(table, tmp_path / "c.geojson", geometry_name="geom", geometry_type="Point", crs="EPSG:4326")
    mp.reproject(tmp_path / "c.geojson", tmp_path / "c.kml", 4326)
    assert '["a", "&lt;"]' in Path(tmp_path / "c.kml").read_text()


@pytest.mark.parametrize(
    ("declared", "name", "expected"),
    [
        ("ISO-8859-1", "Peñón".encode(), "Peñón"),
        ("UTF-8", "Peñón".encode("cp1252"), "Peñón"),
        ("UTF-8", "Peñón, Bogotá".encode() + b" \x96", "Peñón, Bogotá –"),
    ],
)
def test_an_encoding_that_the_bytes_disprove(tmp_path, declared, name, expected):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + document(mark(POINT, "@"))
    (tmp_path / "a.kml").write_bytes(text.encode().replace(b"@", name))
    mp.reproject(tmp_path / "a.kml", tmp_path / "b.kml", 4326)
    assert (tmp_path / "b.kml").read_bytes() == (tmp_path / "a.kml").read_bytes()
    mp.reproject(tmp_path / "a.kml", tmp_path / "b.gpkg", 4326)
    assert properties(tmp_path / "b.gpkg")[0]["Name"] == expected
