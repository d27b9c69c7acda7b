import json

import pytest
from layers import as_wkt, coordinates, properties, read, skeleton
from support import INPUTS, close, stock, write_text

import magna_proj as mp

SAMPLE = json.loads((INPUTS / "faults/layers/esri.json").read_text())
RING = SAMPLE["features"][0]["geometry"]["rings"][0]


def square(size, at=0):
    """Half of one."""
    return [[1e6 + at + x * size, 1e6 + y * size] for x, y in ((-1, -1), (0, 1), (1, -1), (-1, -1))]


def written(folder, **changes):
    folder.mkdir(exist_ok=True)
    content = {key: value for key, value in (SAMPLE | changes).items() if value is not None}
    return write_text(folder / "a.json", json.dumps(content))


def test_it_is_read_alone_and_in_a_folder(tmp_path):
    mp.reproject(written(tmp_path / "in"), tmp_path / "b.gpkg", 9377)
    mp.reproject(tmp_path / "in", tmp_path / "out", 9377)
    for output in (tmp_path / "b.gpkg", tmp_path / "out/a.gpkg"):
        assert close(coordinates(output), stock(3116, 9377)(*zip(*RING, strict=True)), 1e-4)
        assert properties(output) == [{"OBJECTID": 1, "NOMBRE": "Peñón"}]


@pytest.mark.parametrize(
    ("geometry", "changes", "wkt"),
    [
        ({"paths": [[[1e6, 1e6, 7], [1e6, 2e6, 8]]]}, {"hasM": True}, "LINESTRING M (_ 7,_ 8)"),
        (
            {"paths": [[[1e6, 1e6, 5, 7], [1e6, 2e6, 6, 8]]], "hasZ": True, "hasM": True},
            {},
            "LINESTRING ZM (_ 5 7,_ 6 8)",
        ),
        ({"x": 1e6, "y": 1e6, "m": 3}, {}, "POINT M (_ 3)"),
        ({"x": "NaN", "y": "NaN"}, {}, ""),
        (
            {"rings": [square(2), square(9), square(1), square(1, 50)]},
            {},
            "MULTIPOLYGON (((_,_,_,_),(_,_,_,_)),((_,_,_,_)),((_,_,_,_)))",
        ),
    ],
)
def test_geometries(tmp_path, geometry, changes, wkt):
    source = written(tmp_path, features=[{"attributes": {"n": 10**25}, "geometry": geometry}], **changes)
    source.write_bytes(b"\xef\xbb\xbf" + source.read_bytes())
    mp.reproject(source, tmp_path / "b.gpkg", 3116)
    assert skeleton(as_wkt(tmp_path / "b.gpkg")[0])[0] == wkt and properties(tmp_path / "b.gpkg")[0]["n"] == str(10**25)


def test_a_download_that_the_server_cut_short_warns(tmp_path):
    with pytest.warns(mp.MagnaWarning, match="cut it short"):
        mp.reproject(written(tmp_path, exceededTransferLimit=True), tmp_path / "b.gpkg", 9377)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spatialReference": None}, "no CRS"),
        ({"features": [{"attributes": {}, "geometry": {"curveRings": [RING]}}]}, "true curves"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, changes, message):
    with pytest.raises(mp.MagnaError, match=message):
        mp.reproject(written(tmp_path, **changes), tmp_path / "b.gpkg", 9377)


def test_quantized_coordinates_are_refused(magna):
    done = magna("reproject", INPUTS / "faults/layers/esri-quantized.json", "b.gpkg", "--to", 9377)
    assert done.failed_with("quantized", "quantizationParameters")


def test_a_hole_that_passes_its_ring_by_a_rounding_is_a_hole(tmp_path):
    mp.reproject(INPUTS / "faults/layers/esri-hole.json", tmp_path / "b.gpkg", 9377)
    (feature,), _ = read(tmp_path / "b.gpkg")
    assert (feature.geometry.type, len(feature.geometry.coordinates)) == ("Polygon", 2)


@pytest.mark.parametrize("declared", ["Integer", "SmallInteger", "OID", "Date"])
def test_a_fraction_in_a_field_of_whole_numbers_survives(tmp_path, declared):
    text = (INPUTS / "faults/layers/esri-fraction.json").read_text().replace("Integer", declared)
    mp.reproject(write_text(tmp_path / "a.json", text), tmp_path / "b.gpkg", 9377)
    assert properties(tmp_path / "b.gpkg") == [{"id": 1.5}]
