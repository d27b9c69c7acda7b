import struct
from pathlib import Path

import numpy as np
import pytest
import rasterio
from support import cct, close, program, write_text

import magna_proj as mp

# N = 20 + 2 (lat - 4) + (lon + 75), north row first.
pytestmark = pytest.mark.filterwarnings("ignore:a height from a geoid alone")
TEXT = "4 6 -75 -73 1 1\n24 25 26\n22 23 24\n20 21 22\n"


@pytest.fixture(params=["text", "tif"])
def geoid(request, tmp_path):
    if request.param == "text":
        return write_text(tmp_path / "mi geoide.txt", TEXT)
    place = {"crs": "EPSG:4686", "transform": rasterio.Affine(1, 0, -75.5, 0, -1, 6.5)}
    with rasterio.open(tmp_path / "mi geoide.tif", "w", width=3, height=3, count=1, dtype="float32", **place) as file:
        file.write(np.array(TEXT.split()[6:], "float32").reshape(1, 3, 3))
    return tmp_path / "mi geoide.tif"


@pytest.mark.parametrize(("z_to", "sign"), [("sea-level", -1), ("ellipsoidal", 1)])
def test_z_changes_by_the_undulation(geoid, z_to, sign):
    transformer = mp.Transformer("magna", 9377, geoid=geoid, z_to=z_to)
    found = transformer.transform([-74.5], [4.25], [1000])
    assert close(found[2], 1000 + sign * 21, 1e-6)
    assert close(cct(transformer.pipeline(), [-74.5], [4.25], [1000]), found, 1e-4)


def test_the_geoid_is_read_at_the_modern_position(geoid):
    lon, lat, z = mp.Transformer("bogota", "magna", geoid=geoid, z_to="ellipsoidal").transform(-74.2, 4.6, 0)
    assert close(z, 20 + 2 * (lat - 4) + lon + 75, 1e-6)


def test_off_the_grid_and_without_z_are_errors(geoid):
    transformer = mp.Transformer("magna", "magna", geoid=geoid, z_to="sea-level")
    with pytest.raises(mp.MagnaError, match="off the geoid grid"):
        transformer.transform(-70, 5, 0)
    with pytest.raises(mp.MagnaError, match="have none"):
        transformer.transform(-74, 5)


@pytest.mark.parametrize(("name", "text"), [("a.txt", TEXT[:-4]), ("a.txt", "hello"), ("a.tif", TEXT)])
def test_a_damaged_geoid_is_an_error(tmp_path, name, text):
    with pytest.raises(mp.MagnaError, match="is not a geoid"):
        mp.Transformer("magna", "magna", geoid=write_text(tmp_path / name, text), z_to="sea-level")


def test_geocol2004_is_read_north_first_and_loads_in_gdal(field_data, tmp_path):
    path = field_data / "Geocol2004.txt"
    row, column = 310, 177
    node = -79.983333 + column / 30, 14.983333 - row / 30
    found = mp.Transformer("magna", "magna", geoid=path, z_to="ellipsoidal").transform(*node, 0)[2]
    assert close(found, np.loadtxt(path, skiprows=1)[row, column], 1e-4)
    exported = mp.export_files(tmp_path, geoid=path)[2]
    corner = program("gdallocationinfo", "-valonly", "-geoloc", exported, "-79.983333", "14.983333")
    assert close(corner, -5.258, 1e-6)


def write_geoid(path, values):
    """Nodes of a degree, from 76° W and 3° N."""
    values = np.array(values, ">f4")
    Path(path).write_bytes(struct.pack(">4d2i", 3, -76, 1, 1, *values.shape) + values.tobytes())
    return path


@pytest.mark.parametrize("extension", ["gtx", "tif", "txt"])
def test_a_geoid_cell_with_a_missing_node(magna, extension):
    import rasterio.shutil

    write_geoid("g.gtx", [[20, 20, 20], [20, 20, 20], [20, 20, -88.8888]])
    rasterio.shutil.copy("g.gtx", "g.tif", driver="GTiff")
    write_text("g.txt", "3 5 -76 -74 1 1\n20 20 9999\n20 20 20\n20 20 20")
    command = ["transform", "--from", "magna", "--to", "magna", "--geoid", f"g.{extension}", "--z-to", "sea-level"]
    assert magna(*command, -74.99, 4.01, 100).failed_with("missing node")
    assert "z 80.0000" in magna(*command, -75.01, 4.5, 100).out
