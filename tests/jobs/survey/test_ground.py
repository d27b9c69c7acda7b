import pyogrio
import pytest
import shapely
from layers import write_shapes
from support import close, read_csv, write_text


def test_ground_from_degrees_and_in_dms(magna):
    write_text("a.csv", "id,lat,lon,h\nA,11 44 15.35 S,76 15 06.35 W,3851.302\nB,11 43 33.46 S,76 14 12.91 W,3450.359")
    assert "wgs84/utm-18s" in magna("ground", "a.csv", "b.csv", "--from", "wgs84", "--base", "A", "--dms").out
    row = read_csv("b.csv")[1]
    assert row["geodetic_azimuth"].startswith("51°30'03.0") and close(float(row["ground_distance"]), 2068.886, 0.0005)


@pytest.mark.parametrize("output", ["b.csv", "b.gpkg"])
def test_the_areas_of_each_polygon(magna, output):
    holed = shapely.box(5e6, 2e6, 5_000_100, 2_000_100).difference(
        shapely.box(5_000_010, 2_000_010, 5_000_020, 2_000_020)
    )
    write_shapes("a.shp", [holed, None], "EPSG:9377", n=["a", "b"])
    assert magna("ground", "a.shp", output).failed_with("--height")
    assert magna("ground", "a.shp", output, "--height", 2000).status == 0
    found = pyogrio.read_dataframe(output)
    assert close(
        [float(found.grid_area[0]), float(found.ground_area[0])], (9900, 9900 * (1.0003146 / 0.9992) ** 2), 0.001
    )
