from xml.etree import ElementTree

import pytest
from layers import SQUARE, as_wkt, coordinates, properties, write_shapes
from support import DEGREE, close, igac, program, stock, write_text

import magna_proj as mp

RECEIVER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx version="1.1" creator="a receiver" xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:maker">
<metadata><bounds minlat="4" minlon="-75" maxlat="5" maxlon="-74"/></metadata><!-- <wpt lat="1" lon="1"> -->
<wpt lon='-74.1' lat='4.5'><ele>2600</ele><name>Peñón</name>
<extensions><g:code>007</g:code><g:name>B</g:name></extensions></wpt>
<wpt lat="4.6" lon="-74.2"/>
<trk><name>Vía</name><trkseg>
<trkpt lat="4.0" lon="-74.0"><ele>0</ele><time>2020-01-02T03:04:05Z</time></trkpt><trkpt lat="4.1" lon="-74.0"/>
</trkseg></trk></gpx>"""


@pytest.fixture
def receiver(tmp_path):
    return write_text(tmp_path / "a.gpx", RECEIVER, "latin-1")


def test_waypoints_tracks_and_their_points_are_read(receiver, tmp_path):
    report = mp.reproject(receiver, tmp_path / "b.gpkg", 3116)
    assert {each.name: each.features for each in report.layers} == {"waypoints": 2, "tracks": 1, "track_points": 2}
    found = coordinates(tmp_path / "b.gpkg", "waypoints", include_z=True)
    assert close(found[:2], stock(4686, 3116)([-74.1, -74.2], [4.5, 4.6]), 1e-4) and found[2, 0] == 2600
    assert properties(tmp_path / "b.gpkg", "waypoints")[0] == {"name": "Peñón", "code": "007", "name_2": "B"}
    assert "Z" not in as_wkt(tmp_path / "b.gpkg", "tracks")[0]
    assert properties(tmp_path / "b.gpkg", "track_points")[0] == {"time": "2020-01-02T03:04:05Z"}


def test_gpx_to_gpx_changes_the_positions_alone(receiver, tmp_path):
    with pytest.warns(mp.MagnaWarning, match="--from"):
        mp.reproject(receiver, tmp_path / "b.gpx", "wgs84", "bogota")
    assert close(coordinates(tmp_path / "b.gpx", "waypoints"), igac([-74.1, -74.2], [4.5, 4.6], [2600, 0]), 1e-10)
    assert close(coordinates(tmp_path / "b.gpx", "tracks"), igac([-74.0, -74.0], [4.0, 4.1]), 1e-10)
    text = (tmp_path / "b.gpx").read_text("latin-1")
    assert all(part in text for part in ("<g:code>007", "03:04:05Z", 'lat="1"', "Peñón")) and "bounds" not in text


@pytest.mark.parametrize(
    ("text", "layer"), [("POINT Z (1000000 1000000 0)", "waypoints"), ("LINESTRING (1e6 1e6, 1e6 1000100)", "tracks")]
)
def test_gdal_reads_what_is_written(tmp_path, text, layer):
    source = write_shapes(tmp_path / "a.gpkg", [text], **{"nombre": ["A & <B>"], "área m2": [1.5]})
    losses = mp.reproject(source, tmp_path / "b.gpx", "magna").layers[0].losses
    assert [loss.kind for loss in losses] == ["field-renamed", "field-retyped"]
    expected = igac(*stock(21897, 4218)(*coordinates(source)))
    assert close(coordinates(tmp_path / "b.gpx", layer), expected, 1e-4 / DEGREE)
    assert "name (String) = A & <B>" in program("ogrinfo", tmp_path / "b.gpx", layer)


@pytest.mark.parametrize(
    ("shape", "target", "message"),
    [(SQUARE, "wgs84", "points or one of lines"), ("POINT (1e6 1e6)", 9377, "--to wgs84")],
)
def test_what_gpx_cannot_hold_is_refused(tmp_path, shape, target, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.reproject(write_shapes(tmp_path / "a.gpkg", [shape]), tmp_path / "b.gpx", target)


@pytest.mark.parametrize("text", [RECEIVER[:400], RECEIVER.replace("'4.5'", "'4,5'"), ""])
def test_a_damaged_file_is_one_line(magna, text):
    write_text("a.gpx", text, "latin-1")
    assert magna("reproject", "a.gpx", "b.gpkg", "--to", "ctm12").failed_with("a.gpx")


@pytest.mark.parametrize("header", ["Nº", "área m²", "½", "1ª", "ʼa"])
def test_any_header_makes_a_tag(tmp_path, header):
    source = write_text(tmp_path / "a.csv", f"{header},lon,lat\nuno,-74.08,4.6\n")
    mp.reproject(source, tmp_path / "b.gpx", "wgs84", "wgs84")
    assert "POINT (-74.08 4.6)" in program("ogrinfo", tmp_path / "b.gpx", "waypoints")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_document_is_patched_piece_by_piece(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr("magna_proj.formats.xml_stream._PIECE", 30)
    route = '<rte><rtept\nlat = "4.2" note="x" lon="-74.3"><name><![CDATA[<wpt lat="1" lon="1">]]></name>'
    route += "<ele>900</ele></rtept></rte>"
    source = write_text(
        tmp_path / "a.gpx", RECEIVER.replace("ISO-8859-1", encoding).replace("<trk>", route + "<trk>"), encoding
    )
    with pytest.warns(mp.MagnaWarning, match="--from"):
        assert mp.reproject(source, tmp_path / "b.gpx", "wgs84", "bogota").features == 5
    points = [element.attrib for element in ElementTree.parse(tmp_path / "b.gpx").iter() if "lat" in element.attrib]
    expected = igac([-74.1, -74.2, -74.3, -74, -74], [4.5, 4.6, 4.2, 4, 4.1], [2600, 0, 900, 0, 0])
    assert close([[float(point[axis]) for point in points] for axis in ("lon", "lat")], expected, 1e-10)
