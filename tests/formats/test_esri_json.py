import json

import pytest
from layers import coordinates, properties
from support import INPUTS, close, stock, write_text

import magna_proj as mp

SAMPLE = json.loads((INPUTS / "faults/layers/esri.json").read_text())
RING = SAMPLE["features"][0]["geometry"]["rings"][0]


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
