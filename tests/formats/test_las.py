import struct
from pathlib import Path

import laspy
import numpy as np
import pyogrio
import pyproj
import pytest
from support import DEGREE, close, quiet, stock, to_national

import magna_proj as mp


def cloud(path, version="1.4", crs=21897, count=3000):
    header = laspy.LasHeader(version=version, point_format=7 if version == "1.4" else 3)
    header.scales, header.offsets = np.array([0.01, 0.01, 0.01]), np.array([1e6, 1e6, 0])
    header.add_extra_dim(laspy.ExtraBytesParams("amplitud", "f4"))
    header.vlrs.append(laspy.VLR("vuelo", 7, "plan", b"abc"))
    if crs:
        header.add_crs(pyproj.CRS(crs))
    data, random = laspy.LasData(header), np.random.default_rng(0)
    data.x, data.y, data.z = random.uniform((1e6, 1e6, 2500), (1.004e6, 1.004e6, 2700), (count, 3)).T
    data.intensity, data.red, data.classification, data.gps_time, data.amplitud = random.integers(0, 30, (5, count))
    if version == "1.4":
        data.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("notas", 9, "", b"xyz")])
    data.write(path)
    return laspy.read(path)


@pytest.mark.parametrize(
    ("version", "given", "written"), [("1.2", "las", "laz"), ("1.4", "laz", "las"), ("1.4", "laz", "laz")]
)
def test_only_x_and_y_change(tmp_path, monkeypatch, version, given, written):
    monkeypatch.setattr("magna_proj.formats.las.cloud._CHUNK", 700)
    old = cloud(tmp_path / f"a.{given}", version)
    report = mp.reproject(tmp_path / f"a.{given}", tmp_path / f"b.{written}", 9377)
    new = laspy.read(tmp_path / f"b.{written}")
    assert close([new.x, new.y], to_national(old.x, old.y, np.asarray(old.z)), 0.00051)
    assert all(np.array_equal(old[name], new[name]) for name in [*old.point_format.dimension_names][2:])
    header = new.header
    assert (header.version, header.parse_crs().to_epsg(), header.are_points_compressed) == (
        version,
        9377,
        written == "laz",
    )
    assert close([header.mins[:2], header.maxs[:2]], [[new.x.min(), new.y.min()], [new.x.max(), new.y.max()]], 1e-6)
    assert header.vlrs.get_by_id("vuelo")[0].record_data == b"abc" and len(header.evlrs or ()) == (version == "1.4")
    assert report.features == 3000 and "Bogotá" in report.layers[0].place


@pytest.mark.parametrize("version", ["1.2", "1.4"])
def test_degrees_and_a_city_plane_lose_no_precision(tmp_path, version):
    old = cloud(tmp_path / "a.las", version, 3116)
    mp.reproject(tmp_path / "a.las", tmp_path / "b.las", "magna")
    new = laspy.read(tmp_path / "b.las")
    assert close([new.x, new.y], stock(3116, 4686)(old.x, old.y), 0.0005 / DEGREE)
    mp.reproject(tmp_path / "b.las", tmp_path / "c.las", "bogota/city-bogota")
    mp.reproject(tmp_path / "c.las", tmp_path / "d.gpkg", 3116)
    found = pyogrio.read_dataframe(tmp_path / "d.gpkg")
    assert close([found.geometry.x, found.geometry.y], [old.x, old.y], 0.001) and [*found.red] == [*old.red]


@quiet
def test_heights_change_only_under_a_geoid(tmp_path):
    old = cloud(tmp_path / "a.las", crs="EPSG:3116+5773")
    (tmp_path / "g.gtx").write_bytes(struct.pack(">4d2i4f", 3, -76, 3, 3, 2, 2, *[21.234] * 4))
    mp.reproject(tmp_path / "a.las", tmp_path / "b.las", 9377, geoid=tmp_path / "g.gtx", z_to="ellipsoidal")
    mp.reproject(tmp_path / "a.las", tmp_path / "c.las", 9377)
    changed, kept = (laspy.read(tmp_path / name) for name in ("b.las", "c.las"))
    assert close(changed.z, np.asarray(old.z) + 21.234, 0.0005) and not changed.header.parse_crs().is_compound
    assert kept.header.parse_crs().sub_crs_list[1].to_epsg() == 5773


def test_a_copc_index_is_reported(tmp_path):
    cloud(source := tmp_path / "a.laz").write(source)
    data = laspy.read(source)
    data.header.vlrs.insert(0, laspy.VLR("cxpc", 1, "", bytes(160)))
    data.write(source)
    source.write_bytes(source.read_bytes().replace(b"cxpc", b"copc"))
    assert "COPC" in str(mp.reproject(source, tmp_path / "b.laz", 9377))
    assert not laspy.read(tmp_path / "b.laz").header.vlrs.get_by_id("copc")


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
@pytest.mark.parametrize("keep", [0, 0.002, 0.7])
def test_a_truncated_cloud_gets_one_line_and_leaves_nothing(magna, name, keep):
    cloud(name, "1.2")
    Path(name).write_bytes(Path(name).read_bytes()[: int(Path(name).stat().st_size * keep)])
    assert magna("reproject", name, "b.las", "--to", 9377).failed_with(name)
    assert not Path("b.las").exists()


def test_a_cloud_with_no_crs_is_inspected(magna):
    cloud("a.las", crs=None)
    assert magna("reproject", "a.las", "b.las", "--to", 9377).failed_with("--from", "magna/gk-bogota")
    assert "3,000 features" in magna("inspect", "a.las").out
