import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
from support import INPUTS, close, program, stock, to_national

import magna_proj as mp

FAULTS = INPUTS / "faults/rasters"
MARKS = np.array([(20, 30), (200, 550), (580, 100)])


def scan(path, west, north, size, crs="EPSG:21897", count=1, **profile):
    """A sheet with three marked pixels. Returns their centres."""
    pixels = np.ones((count, 600, 600), profile.setdefault("dtype", "uint8"))
    pixels[:, *MARKS.T] = [10, 20, 30]
    place = rasterio.Affine(size, 0, west, 0, -size, north)
    with rasterio.open(path, "w", width=600, height=600, count=count, crs=crs, transform=place, **profile) as file:
        file.write(pixels)
        if profile.get("photometric") == "palette":
            file.write_colormap(1, {10: (255, 0, 0, 255)})
    return west + (MARKS[:, 1] + 0.5) * size, north - (MARKS[:, 0] + 0.5) * size


def marks_in(path):
    with rasterio.open(path) as file:
        pixels = file.read(1)
        return np.array([np.mean(file.xy(*np.nonzero(pixels == mark)), axis=1) for mark in (10, 20, 30)]).T, file.res[0]


@pytest.mark.parametrize("north", [1_000_000, 1_044_600], ids=["one region", "across a seam"])
def test_marked_pixels_land_within_half_a_pixel(tmp_path, north):
    centres = scan(tmp_path / "a.tif", 1_060_000, north, 1)
    report = mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", 9377, resolution=0.5)
    found, size = marks_in(tmp_path / "b.tif")
    assert size == 0.5 and close(found, to_national(*centres), 0.25)
    assert report.layers[0].crossing.count == (north > 1_000_000)
    assert "a: 360,000 pixels, 1 band\n" in str(report) and "feature" not in str(report)


def test_a_city_plane_and_degrees(tmp_path):
    centres = scan(tmp_path / "a.tif", 96_000, 90_000, 0.1, mp.crs("bogota/city-bogota").to_wkt())
    mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", "magna")
    found, size = marks_in(tmp_path / "b.tif")
    assert close(found, mp.Transformer("bogota/city-bogota", "magna").transform(*centres), size * 0.51)
    mp.reproject(tmp_path / "b.tif", tmp_path / "c.tif", 6247)
    with rasterio.open(tmp_path / "c.tif") as file:
        assert mp.crs(file.crs.to_wkt()).to_epsg() == 6247


@pytest.mark.parametrize(
    "profile",
    [
        {"photometric": "palette", "compress": "lzw", "nodata": 0},
        {"count": 3, "dtype": "int16", "compress": "deflate", "nodata": -9},
        {"count": 3, "compress": "jpeg", "photometric": "ycbcr"},
        {"dtype": "float32"},
    ],
)
def test_what_describes_the_pixels_is_kept(tmp_path, profile):
    scan(tmp_path / "a.tif", 1_100_000, 1_000_000, 5, **profile)
    mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", 9377)
    with rasterio.open(tmp_path / "a.tif") as old, rasterio.open(tmp_path / "b.tif") as new:
        for name in ("count", "dtypes", "nodata", "compression", "colorinterp"):
            assert getattr(new, name) == getattr(old, name)
        assert new.crs.to_epsg() == 9377 and 0.99 < (new.dataset_mask() > 0).mean() < 1
        assert profile.get("photometric") != "palette" or new.colormap(1)[10] == (255, 0, 0, 255)


def test_gdalwarp_runs_the_pipeline(tmp_path):
    centres = scan(tmp_path / "a.tif", -72.4, 5.34, 1e-5, "EPSG:4218")
    ends = "-s_srs", "EPSG:4218", "-t_srs", "EPSG:9377", "-tr", "0.5", "0.5"
    program(
        "gdalwarp", *ends, "-ct", mp.Transformer(4218, 9377).pipeline(gdal=True), tmp_path / "a.tif", tmp_path / "b.tif"
    )
    assert close(marks_in(tmp_path / "b.tif")[0], to_national(*stock(4218, 21897)(*centres)), 0.25)


def test_a_missing_extra_or_crs_is_one_line(magna, monkeypatch):
    scan("a.tif", 1e6, 1e6, 1, None)
    assert magna("reproject", "a.tif", "b.tif", "--to", "ctm12").failed_with("--from")
    monkeypatch.setitem(__import__("sys").modules, "rasterio", None)
    assert magna("reproject", "a.tif", "b.tif", "--to", "ctm12").failed_with("'raster' extra")


def test_a_raster_across_a_border_of_the_sheets(tmp_path):
    centres = scan(tmp_path / "a.tif", 865_000, 800_300, 1)
    report = mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", 9377, resolution=0.5, borders="sheets")
    assert set(report.layers[0].regions) == {"VI", "VII"}
    assert close(
        marks_in(tmp_path / "b.tif")[0], mp.Transformer(21897, 9377, borders="sheets").transform(*centres), 0.25
    )


def test_nodata_of_one_band_stays_nodata(tmp_path):
    for resampling in ("nearest", "bilinear"):
        source, output = FAULTS / "nodata-in-one-band.tif", tmp_path / f"{resampling}.tif"
        mp.reproject(source, output, 9377, resampling=resampling)
        with rasterio.open(source) as old, rasterio.open(output) as new:
            given, found = old.read(1, masked=True), new.read(1, masked=True)
        assert given.min() <= found.min() and found.max() <= given.max() and found.mask.sum() >= 200


def test_lossless_webp_stays_lossless(tmp_path):
    scan(tmp_path / "a.tif", 1_100_000, 1_000_000, 5, count=3, compress="webp", webp_lossless=True)
    mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", 9377)
    with rasterio.open(tmp_path / "b.tif") as file:
        assert set(np.unique(file.read())) - {0} == {1, 10, 20, 30}


@pytest.mark.parametrize("quality", [40, 95])
def test_jpeg_keeps_its_quality(tmp_path, quality):
    scan(tmp_path / "a.tif", 1_100_000, 1_000_000, 5, count=3, compress="jpeg", jpeg_quality=quality)
    mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", 9377)
    assert f"JPEG_QUALITY={quality}" in program("gdalinfo", tmp_path / "b.tif")


def test_legends_are_carried(tmp_path):
    mp.reproject(FAULTS / "legend.tif", tmp_path / "b.tif", 9377)
    assert (tmp_path / "b.tif.vat.dbf").read_bytes() == (FAULTS / "legend.tif.vat.dbf").read_bytes()
    scan(tmp_path / "a.tif", 1_100_000, 1_000_000, 5)
    table = "<FieldDefn index='0'><Name>uso</Name><Type>2</Type><Usage>2</Usage></FieldDefn>"
    table += "<Row index='0'><F>café</F></Row>"
    (tmp_path / "a.tif.aux.xml").write_text(
        "<PAMDataset><PAMRasterBand band='1'><CategoryNames><Category>páramo</Category></CategoryNames>"
        f"<GDALRasterAttributeTable>{table}</GDALRasterAttributeTable></PAMRasterBand></PAMDataset>",
        encoding="utf-8",
    )
    mp.reproject(tmp_path / "a.tif", tmp_path / "c.tif", 9377)
    described = program("gdalinfo", tmp_path / "c.tif")
    assert "0: páramo" in described and "<F>café</F>" in described


def test_a_zipped_raster_is_read(tmp_path):
    centres = scan(tmp_path / "a.tif", 1_060_000, 1_000_000, 1)
    with zipfile.ZipFile(tmp_path / "hoja.zip", "w") as archive:
        archive.write(tmp_path / "a.tif", "entrega/año.tif")
    mp.reproject(tmp_path / "hoja.zip", tmp_path / "b.tif", 9377, resolution=0.5)
    assert close(marks_in(tmp_path / "b.tif")[0], to_national(*centres), 0.25)


def test_a_crs_that_needs_a_sidecar_is_said(tmp_path):
    scan(tmp_path / "a.tif", 1_000_000, 1_000_000, 1)
    assert "b.tif.aux.xml" in str(mp.reproject(tmp_path / "a.tif", tmp_path / "b.tif", "bogota/city-bogota"))
    assert "aux.xml" not in str(mp.reproject(tmp_path / "a.tif", tmp_path / "c.tif", 9377))


@pytest.mark.parametrize("threads", [1, 2])
def test_an_image_that_is_cut_short_is_refused_in_one_line(magna, threads):
    scan("a.tif", 1_060_000, 1_000_000, 1)
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-5000])
    done = magna("reproject", "a.tif", "b.tif", "--to", 9377, "--threads", threads)
    assert done.failed_with("a.tif", "GDAL cannot warp it") and not Path("b.tif").exists()
