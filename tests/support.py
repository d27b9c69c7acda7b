"""Second implementations and small helpers for the tests."""

import csv
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
import pytest

ROOT = Path(__file__).resolve().parent.parent
INPUTS = ROOT / "tests/inputs"
REGIONS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII"]
# IGAC 2004 Table 6.1, typed again: west, south, east, north.
BOXES = [
    ("I", -73, 10, -71, 13), ("II", -76, 9.4, -73, 11.6), ("III", -77.6, 8, -74.4, 9.4),
    ("IV", -74.4, 5, -72, 9.4), ("V", -78, 5, -74.4, 8), ("VI", -78, 3, -74.4, 5), ("VII", -79, -1, -74, 3),
    ("VIII", -74, -4.5, -66.5, 3), ("VIII", -74.4, 3, -66.5, 5), ("VIII", -72, 5, -66.5, 7.3),
]  # fmt: skip
DEGREE = 111_320
quiet = pytest.mark.filterwarnings("ignore::magna_proj.MagnaWarning")


def close(found, expected, tolerance):
    np.testing.assert_allclose(np.asarray(found, float), np.asarray(expected, float), rtol=0, atol=tolerance)
    return True


@cache
def stock(source, target):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform


def epsg_shift(code, lon, lat, height=0.0, direction="FORWARD"):
    lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
    operation = pyproj.Transformer.from_pipeline(f"EPSG:{code}")
    given = lat.tolist(), lon.tolist(), np.broadcast_to(height, lon.shape).tolist()
    return np.array(operation.transform(*given, direction=direction)[1::-1])


def regions_by_hand(lon, lat):
    """The nearest box within half a degree, else "national"."""
    gaps = np.array([np.hypot(lon - np.clip(lon, w, e), lat - np.clip(lat, s, n)) for _, w, s, e, n in BOXES])
    return np.where(gaps.min(axis=0) <= 0.5, np.array([box[0] for box in BOXES])[gaps.argmin(axis=0)], "national")


def igac(lon, lat, height=0.0):
    """Datum Bogotá to MAGNA-SIRGAS by EPSG's operation for each point's region."""
    lon, lat = np.atleast_1d(lon, lat)
    result, regions = np.empty((2, lon.size)), regions_by_hand(lon, lat)
    for region in set(regions):
        code = 1125 if region == "national" else 15730 + REGIONS.index(region)
        where = regions == region
        result[:, where] = epsg_shift(code, lon[where], lat[where], np.broadcast_to(height, lon.shape)[where])
    return result


def to_national(east, north, height=0.0):
    """EPSG:21897 to Origen Nacional, without the package."""
    lonlat = stock(21897, 4218)(np.ravel(east).tolist(), np.ravel(north).tolist())
    return np.array(stock(pyproj.CRS(9377).geodetic_crs, 9377)(*igac(*lonlat, height).tolist()))


def scatter(count, seed=0, box=(-84.9, -4.9, -66.1, 15.9)):
    return np.random.default_rng(seed).uniform(box[:2], box[2:], (count, 2)).T.copy()


def off_seams(lon, lat, by=0.006):
    same = [regions_by_hand(lon + dx, lat + dy) == regions_by_hand(lon, lat) for dx in (-by, by) for dy in (-by, by)]
    return np.array([lon, lat])[:, np.all(same, axis=0)]


def program(*command, stdin=None, env=None):
    """Run one of PROJ's or GDAL's own programs."""
    if not shutil.which(command[0]):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command[0]} is not installed")
    done = subprocess.run(
        list(map(str, command)), input=stdin, capture_output=True, encoding="utf-8", env=os.environ | (env or {})
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def cct(pipeline, *columns):
    columns = [*columns, np.zeros(np.size(columns[0]))][:3]
    lines = "".join(f"{x!r} {y!r} {z!r} 0\n" for x, y, z in np.column_stack(columns).tolist())
    with tempfile.TemporaryDirectory() as folder:
        # cct reads a quoted path only from a file.
        words = [f"@{write_text(Path(folder) / 'pipeline', pipeline)}"] if '"' in pipeline else pipeline.split()
        printed = program("cct", "-d", "11", *words, stdin=lines)
    return np.array([line.split()[:3] for line in printed.splitlines()], float).T


def read_csv(path, encoding="utf-8-sig", **dialect):
    with Path(path).open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file, **dialect))


def column(rows, *names):
    return np.array([[row[name].replace(",", ".") or "nan" for row in rows] for name in names], float)


def write_text(path, text, encoding="utf-8"):
    Path(path).write_bytes(text.encode(encoding))
    return Path(path)
