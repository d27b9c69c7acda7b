"""``register`` in a notebook's order. Each case has a process of its own."""

import json
import subprocess
import sys

import pytest
from support import DEGREE, close, igac

LON, LAT = -72.97, 9.7  # in the Perijá, where EPSG's areas are not IGAC's regions
CALLS = {
    "geopandas": "geopandas.GeoSeries.from_xy([x], [y], crs=4218).to_crs(4686).get_coordinates().values[0].tolist()",
    "rasterio.warp": "[axis[0] for axis in rasterio.warp.transform('EPSG:4218', 'EPSG:4686', [x], [y])]",
    "fiona.transform": "[axis[0] for axis in fiona.transform.transform('EPSG:4218', 'EPSG:4686', [x], [y])]",
    "rioxarray, xarray": "xarray.DataArray([[1, 1], [1, 1]], {'y': [y + 1e-9, y], 'x': [x, x + 1e-9]})"
    ".rio.write_crs(4218).rio.transform_bounds(4686)[:2]",
    "cartopy.crs": "cartopy.crs.CRS('EPSG:4686').transform_point(x, y, cartopy.crs.CRS('EPSG:4218'))",
}


def run(imports, *lines):
    code = [f"import json, warnings, magna_proj as mp, {imports}", f"x, y, said = {LON}, {LAT}, []"]
    code += ["warnings.showwarning = lambda message, *_: said.append(str(message))", *lines]
    return json.loads(subprocess.check_output([sys.executable, "-c", "\n".join(code)]))


@pytest.mark.parametrize("imports", CALLS)
def test_a_library_that_was_used_before_gives_igacs_numbers_after(imports):
    call = CALLS[imports]
    before, after, higher, said = run(
        imports, f"before = {call}", "mp.register()", f"after = {call}", "mp.register(height=2550)",
        f"print(json.dumps([before, after, {call}, said]))",
    )  # fmt: skip
    expected = igac([LON], [LAT]).ravel()
    assert abs(before - expected).max() * DEGREE > 1 and said == []
    assert close([after, higher], [expected, igac([LON], [LAT], 2550).ravel()], 0.002 / DEGREE)


def test_a_library_that_is_imported_afterwards_gives_them_too():
    lines = [f"import {imports}; found.append({call})" for imports, call in CALLS.items()]
    found = run("pyproj", "found = []; mp.register()", *lines, "print(json.dumps(found))")
    assert close(found, [igac([LON], [LAT]).ravel()] * len(CALLS), 0.002 / DEGREE)


def test_what_cannot_be_cleared_is_warned_of_once():
    said = run(
        "pyproj, geopandas, rasterio",
        "kept = [pyproj.Transformer.from_crs(21897, 9377), pyproj.Transformer.from_crs(4326, 9377)]",
        "del geopandas.array.TransformerFromCRS",
        "import magna_proj.interop.caches; magna_proj.interop.caches.gdal_libraries = lambda module: []",
        "mp.register(); mp.register(); print(json.dumps(said))",
    )
    assert len(said) == 2 and said[0].startswith("geopandas, rasterio") and said[1].startswith("1 pyproj Transformer ")
