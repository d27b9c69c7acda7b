import dask_geopandas
import distributed
import fiona
import geopandas
import numpy as np
import pytest
import shapely
from layers import SQUARE, coordinates, properties, write_shapes
from support import close, quiet, scatter, to_national

import magna_proj as mp

TEXTS = [SQUARE, "POINT Z (1000000 1000000 2600)", "GEOMETRYCOLLECTION (POINT (1000000 1100000))", "POLYGON EMPTY"]


@pytest.mark.parametrize("text", [*TEXTS, "LINESTRING ZM (1000000 1000000 2600 1, 1000100 1000000 2600 2)"])
def test_geometries_come_back_in_the_form_given(text):
    shape = shapely.from_wkt(text)
    moved = mp.transform_geometry(shape, 21897, 9377)
    old, new = (shapely.get_coordinates(each, include_z=True, include_m=True).T for each in (shape, moved))
    assert moved.geom_type == shape.geom_type and close(new[2:], old[2:], 0) and shape.wkt == shapely.from_wkt(text).wkt
    assert shape.is_empty or close(new[:2], to_national(*old[:2], np.nan_to_num(old[2])), 1e-4)
    if not shape.has_m:
        mapping = shapely.geometry.mapping(shape)
        for form in (mapping, fiona.Geometry.from_dict(mapping)):
            assert shapely.geometry.shape(mp.transform_geometry(form, 21897, 9377)) == moved
        assert mp.transform_geometry([mapping, None], 21897, 9377)[1] is None


def test_an_array_keeps_its_shape_and_each_geometry_its_dimension():
    shapes = shapely.from_wkt([[*TEXTS[:2], None], [*TEXTS[2:], None]])
    moved = mp.transform_geometry(shapes, 21897, 9377)
    assert moved.tolist() == [
        [
            each and mp.transform_geometry(each, 21897, 9377) if each is not None and not each.is_empty else each
            for each in row
        ]
        for row in shapes
    ]


@quiet
def test_a_geometry_with_a_blanked_vertex_becomes_none():
    line = shapely.from_wkt("LINESTRING (-74 4, -81 12)")
    for form in (line, shapely.geometry.mapping(line)):
        assert mp.transform_geometry(form, "bogota", "magna", outside="nan") is None
    with pytest.raises(mp.MagnaError, match="not a GeoJSON-like"):
        mp.transform_geometry({"type": "Point"}, "bogota", "magna")


def test_features_are_lazy_and_ready_for_writerecords(tmp_path, monkeypatch):
    monkeypatch.setattr("magna_proj.interop.features._BATCH", 2)
    path = write_shapes(tmp_path / "a.gpkg", [*TEXTS[:1] * 4, None], n=list("abcde"))
    with (
        fiona.open(path) as source,
        fiona.open(tmp_path / "b.gpkg", "w", crs="EPSG:9377", schema=source.schema) as target,
    ):
        target.writerecords(mp.transform_features(source, "origen-nacional"))
        features = iter(list(source))
        assert next(mp.transform_features(features, 9377, 21897)).id == "1" and len(list(features)) == 3
    assert close(coordinates(tmp_path / "b.gpkg"), to_national(*coordinates(path)), 1e-4)
    assert properties(tmp_path / "b.gpkg") == properties(path)


@pytest.fixture
def frame():
    points = shapely.points(scatter(400, box=(8e5, 8e5, 12e5, 13e5)).T)
    return geopandas.GeoDataFrame({"forma": points, "n": range(400)}, index=range(5, 405), geometry="forma", crs=21897)


def test_frames_and_series(frame):
    before, moved = frame.copy(), mp.to_crs(frame, "origen-nacional")
    assert moved.crs == 9377 and moved.geometry.name == "forma" and moved.n.equals(frame.n)
    assert close(moved.get_coordinates().T, to_national(*frame.get_coordinates().values.T), 1e-4)
    assert frame.equals(before) and frame.crs == 21897 and mp.to_crs(frame.geometry, 9377).equals(moved.geometry)
    with pytest.raises(mp.MagnaError, match="never guessed"):
        mp.to_crs(frame.set_crs(None, allow_override=True), 9377)


def test_two_worker_processes_give_the_one_process_result(frame):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(processes=True, **options) as cluster, distributed.Client(cluster):
        parts = dask_geopandas.from_geopandas(frame, npartitions=4)
        parts.calculate_spatial_partitions()
        for lazy, eager in ((parts, frame), (parts.geometry, frame.geometry)):
            moved = mp.to_crs(lazy, 9377, height=900)
            assert moved.crs == 9377 and moved.spatial_partitions is None
            assert moved.compute().equals(mp.to_crs(eager, 9377, height=900))
