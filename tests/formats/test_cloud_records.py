"""What a cloud says of its CRS and of its dimensions, and what a damaged one gets."""

import shutil
import struct
from pathlib import Path

import laspy
import numpy as np
import pyogrio
import pyproj
import pytest
from support import DEGREE, INPUTS, close, igac, quiet, stock, write_text

import magna_proj as mp

CLOUDS = INPUTS / "faults/clouds"
FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
SPELLED = {1024: 1, 3072: 32767, 3075: 1, 3080: -77.0775079166667, 3081: 4.59620041666667, 3092: 1.0}


def with_keys(path, keys, point=(1061900, 872300, 1000), version="1.2"):
    doubles = [value for value in keys.values() if isinstance(value, float)]
    entries = [
        (key, 34736, 1, doubles.index(value)) if isinstance(value, float) else (key, 0, 1, value)
        for key, value in sorted(keys.items())
    ]
    data = laspy.create(point_format=0, file_version=version)
    data.header.scales, data.header.offsets = np.full(3, 0.001), np.round(point)
    data.x, data.y, data.z = np.array([point], float).T
    directory = b"".join(struct.pack("<4H", *each) for each in [(1, 1, 0, len(entries)), *entries])
    data.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", directory))
    data.vlrs.append(laspy.VLR("LASF_Projection", 34736, "", struct.pack(f"<{len(doubles)}d", *doubles)))
    data.write(path)
    return path


def first_point(path):
    cloud = laspy.read(path)
    return cloud.x[0], cloud.y[0]


@pytest.mark.parametrize("name", ["user-defined-keys.las", "prj-beside.las"])
def test_a_crs_without_a_code_is_read(magna, name):
    assert "magna/gk-oeste" in magna("reproject", CLOUDS / name, "b.las", "--to", 9377).out
    assert close(first_point("b.las"), (4608872.790, 1938981.476), 0.002)


@pytest.mark.parametrize(
    ("keys", "unit"),
    [
        ({1024: 1, 3072: 3115, 3076: 9002}, FOOT),
        ({1024: 1, 3072: 3115, 3076: 9003}, SURVEY_FOOT),
        (SPELLED | {2048: 4686, 3076: 9002, 3082: 1e6 / FOOT, 3083: 1e6 / FOOT}, FOOT),
        (SPELLED | {2048: 32767, 2050: 6686, 3086: 1e6, 3087: 1e6}, 1),
        (SPELLED | {2048: 32767, 2057: 6378137.0, 2059: 298.257222101, 3082: 1e6, 3083: 1e6}, 1),
        ({1024: 1, 2048: 4686, 3072: 32767, 3074: 18056}, 1),  # EPSG's code of the West zone's projection
    ],
    ids=range(6),
)
def test_keys_in_feet_or_spelled_out(tmp_path, keys, unit):
    source = with_keys(tmp_path / "a.las", keys, (1061900 / unit, 872300 / unit, 1000))
    mp.reproject(source, tmp_path / "b.las", 9377)
    assert close(first_point(tmp_path / "b.las"), (4608872.790, 1938981.476), 0.002)


@pytest.mark.parametrize("keys", [SPELLED | {2048: 4686, 3082: 1e6}, SPELLED | {2048: 4686, 3075: 8}, {3072: 9}])
def test_keys_that_are_not_whole_are_refused_and_the_advice_serves(magna, keys):
    command = "reproject", with_keys("a.las", keys), "b.las", "--to", 9377
    assert magna(*command).failed_with("GeoTIFF keys", "--from")
    assert magna(*command, "--from", 3115).status == 0
    assert close(first_point("b.las"), (4608872.790, 1938981.476), 0.002)


def test_heights_in_feet_shift_as_their_metres_do_and_stay_in_feet(tmp_path):
    source = with_keys(tmp_path / "a.las", {1024: 1, 3072: 21897, 4099: 9002}, (1e6, 1e6, 2600 / FOOT), "1.4")
    mp.reproject(source, tmp_path / "b.las", 4686)
    cloud = laspy.read(tmp_path / "b.las")
    assert close([cloud.x, cloud.y], igac(*stock(21897, 4218)(1e6, 1e6), 2600), 0.001 / DEGREE)
    assert close(cloud.z, 2600 / FOOT, 0.001) and cloud.header.parse_crs().axis_info[2].unit_name == "foot"


@pytest.mark.parametrize(("bit", "used", "other"), [(0, 3115, "gk-bogota"), (16, 3116, "gk-oeste")])
def test_the_headers_bit_chooses_between_keys_and_text_and_the_conflict_is_told(tmp_path, bit, used, other):
    content = bytearray((CLOUDS / "two-crs-records.las").read_bytes())
    content[6] = bit
    (source := tmp_path / "a.las").write_bytes(content)
    with pytest.warns(mp.MagnaWarning, match=f"states two CRS.*if magna/{other} is the right one"):
        mp.reproject(source, tmp_path / "b.las", 9377)
    assert close(first_point(tmp_path / "b.las"), stock(used, 9377)(*first_point(source)), 0.001)


def test_a_prj_that_contradicts_the_cloud_or_its_result_is_told_and_stays(magna):
    shutil.copy(CLOUDS / "extra-bytes-range.las", "a.las")
    for name in ("a.prj", "b.prj"):
        write_text(name, pyproj.CRS(3116).to_wkt("WKT1_ESRI"))
    done = magna("reproject", "a.las", "b.las", "--to", 9377, "--overwrite")
    assert "states two CRS" in done.err and "the b.prj beside the result is not of origen-nacional" in done.err
    assert Path("b.prj").read_text() == Path("a.prj").read_text()


@quiet
@pytest.mark.parametrize("bad", [1, 3])
def test_the_step_comes_from_a_point_that_can_be_moved(tmp_path, monkeypatch, bad):
    monkeypatch.setattr("magna_proj.formats.las.cloud._CHUNK", 2)
    old = laspy.read(CLOUDS / "bad-first-point.las")
    old.points = old.points[np.array([0] * bad + [1, 2, 3])]
    old.write(tmp_path / "a.las")
    mp.reproject(tmp_path / "a.las", tmp_path / "b.las", "wgs84", skip_bad_rows=True)
    assert close(first_point(tmp_path / "b.las"), (-74.0775079, 4.5962004), 5e-8)
    assert len(laspy.read(tmp_path / "b.las")) == 3


def test_the_vertical_crs_in_keys_survives(tmp_path):
    mp.reproject(CLOUDS / "vertical-crs.las", tmp_path / "b.las", 9377)
    assert [each.to_epsg() for each in laspy.read(tmp_path / "b.las").header.parse_crs().sub_crs_list] == [9377, 3855]


def test_the_range_of_an_extra_dimension_survives(tmp_path):
    mp.reproject(CLOUDS / "extra-bytes-range.las", tmp_path / "b.laz", 9377)
    (described,) = laspy.read(tmp_path / "b.laz").vlrs.get("ExtraBytesVlr")[0].extra_bytes_structs
    assert (described.min[0], described.max[0]) == (10, 50)


def test_a_dimension_of_several_numbers_is_a_field_for_each(tmp_path):
    mp.reproject(CLOUDS / "array-dimension.laz", tmp_path / "b.gpkg", 9377)
    table = pyogrio.read_arrow(tmp_path / "b.gpkg")[1]
    assert close(
        np.transpose([table[f"nrm_{n}"] for n in (1, 2, 3)]), laspy.read(CLOUDS / "array-dimension.laz").nrm, 0
    )


@pytest.mark.parametrize(
    ("name", "words"), [("damaged-count.las", "count of its records"), ("old-laszip.laz", "laszip")]
)
@pytest.mark.parametrize("command", [["inspect"], ["reproject", "b.las", "--to", 9377]])
def test_what_would_run_without_end_or_panic_is_one_line(magna, name, words, command):
    assert magna(command[0], CLOUDS / name, *command[1:]).failed_with(name, words)
