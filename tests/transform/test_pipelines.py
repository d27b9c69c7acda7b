import numpy as np
import pyproj
import pytest
from support import BOXES, DEGREE, ROOT, cct, close, igac, off_seams, program, quiet, scatter

import magna_proj as mp
from magna_proj.interop.pipelines import pipeline_files


def same_in_cct(transformer, pipeline, points, tolerance=1e-4):
    expected = transformer.transform(*points)
    found = cct(pipeline, *points)
    assert close(found[:2], expected[:2], tolerance / (DEGREE if transformer.target_crs.is_geographic else 1))
    return len(expected) == 2 or close(found[2], expected[2], tolerance)


@quiet
@pytest.mark.parametrize("method", ["molodensky-badekas", "helmert", "sheet"])
@pytest.mark.parametrize("box", BOXES[:8])
def test_each_region_in_cct(method, box):
    points = mp.Transformer("bogota", 21897).transform(*scatter(20, box=box[1:]))
    transformer = mp.Transformer(21897, 9377, method=method, height=1800)
    assert same_in_cct(transformer, transformer.pipeline(box[0]), points)


@pytest.mark.parametrize("with_z", [False, True])
@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("bogota/city-bogota", 6247), (6247, "bogota/city-bogota"), ("bogota/city-bogota", "magna/xyz"),
        ("bogota/city-bogota", "bogota/xyz"), ("magna/xyz", "bogota"), ("bogota/xyz", 9377), ("bogota", 3857),
        (4802, "wgs84"), ("magna", "wgs84"), (3116, 9377), (21897, 4170), (4170, "bogota"), (9377, 9377),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:.*given no height")
def test_each_kind_of_crs_in_cct(source, target, with_z):
    heights = [[2600.0] * 5] if with_z else []
    points = mp.Transformer("magna", source).transform(*scatter(5, box=(-74.2, 4.5, -74, 4.8)), *heights)
    transformer = mp.Transformer(source, target)
    assert same_in_cct(transformer, transformer.pipeline("VIII", use_z=with_z), points)


@pytest.mark.parametrize("method", ["molodensky-badekas", "molodensky"])
def test_venezuela_in_cct(method):
    for ends in (("la-canoa/utm-19n", "regven/utm-19n"), ("regven/utm-19n", "la-canoa/utm-19n")):
        transformer = mp.Transformer(*ends, method=method)
        assert same_in_cct(transformer, transformer.pipeline(), ([7.3e5], [1.16e6]))


@quiet
@pytest.mark.parametrize(
    ("method", "height"), [("molodensky-badekas", None), ("ellipsoidal-2d", None), ("helmert", 2550)]
)
def test_the_national_grid_is_within_2_mm_everywhere_off_the_seams(method, height):
    points = off_seams(*scatter(15_000))
    transformer = mp.Transformer("bogota", "magna", method=method, height=height)
    assert same_in_cct(transformer, transformer.pipeline(), points, 0.002)


def test_the_grid_keeps_the_seams_between_boxes_sharp():
    lon, lat = np.array([[-73.5, -73.5, -74.40001, -74.39999], [4.99999, 5.00001, 6, 6]])
    found = pyproj.Transformer.from_pipeline(mp.Transformer("bogota", "magna").pipeline()).transform(lon, lat)
    assert close(found, igac(lon, lat), 0.002 / DEGREE)


@quiet
def test_the_grid_runs_backwards_and_opens_in_gdal():
    points = off_seams(*scatter(3000), by=0.012)
    pipeline = mp.Transformer("magna", "bogota").pipeline()
    assert close(cct(pipeline, *igac(*points))[:2], points, 0.002 / DEGREE)
    assert "NTv2" in program("gdalinfo", pipeline.split('"')[1])


def test_a_pipeline_keeps_its_height_when_run_backwards():
    pipeline = pyproj.Transformer.from_pipeline(mp.Transformer("bogota/city-bogota", 6247).pipeline())
    # IGAC 2004 Table II.2, CC-01
    assert close(pipeline.transform(96786.59, 89085.84, direction="INVERSE"), (96787.118, 89085.522), 0.006)


def test_what_has_no_pipeline_says_so():
    with pytest.raises(mp.MagnaError, match="no PROJ form"):
        mp.Transformer("bogota", "magna", method="ellipsoidal-2d").pipeline("VIII")
    with pytest.raises(mp.MagnaError, match="--region"):
        mp.Transformer("bogota/xyz", "magna").pipeline()
    with pytest.raises(mp.MagnaError, match="point by point"):
        mp.Transformer(4267, "wgs84").pipeline()


def test_the_generated_files_are_fresh():
    folder = ROOT / "pipelines"
    stored = {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*.proj")}
    generated = pipeline_files()
    assert {name: stored.get(name) for name in generated} == generated, "run scripts/regenerate.py"
    assert len(stored) == len(generated) or pyproj.proj_version_str < "9.5"
    found = cct(" ".join(stored["bogota-to-magna/molodensky-badekas-iv.proj"].split()), [-72.4], [5.34])
    assert close(found[:2], igac(-72.4, 5.34), 1e-10)
