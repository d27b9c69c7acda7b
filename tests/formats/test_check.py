"""The second reader bites: each patcher and writer is broken, and the run is refused and leaves nothing."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

import ezdxf
import laspy
import numpy as np
import pytest
import rasterio
import shapely
from layers import from_wkt, write_shapes
from specimens import IN_DEGREES, LAYERS, contents, crs_options, specimen
from support import write_text

from magna_proj.catalog.gateway import resolve
from magna_proj.formats import delimited, geotiff, xlsx
from magna_proj.formats.dxf import patch as dxf_patch
from magna_proj.formats.dxf import tags as dxf_tags
from magna_proj.formats.geojson import numbers
from magna_proj.formats.geojson import patch as geojson_patch
from magna_proj.formats.geopackage import blobs, rtree
from magna_proj.formats.geopackage import patch as geopackage_patch
from magna_proj.formats.gpx import patch as gpx_patch
from magna_proj.formats.kml import patch as kml_patch
from magna_proj.formats.kml import tuples
from magna_proj.formats.las import cloud, records
from magna_proj.formats.shapefile import patch as shapefile_patch
from magna_proj.formats.shapefile import shp
from magna_proj.formats.vector import convert, moving, wkb

WEST = resolve(3115)


@pytest.fixture
def broken(magna, monkeypatch):
    """Runs whole, and then with ``owner.name`` replaced by ``fault(the real one, *arguments)``."""

    def run(source, output, options, owner, name, fault, *words):
        assert magna("reproject", source, Path("whole", output), *options).status == 0
        real, before = getattr(owner, name), contents(".")
        monkeypatch.setattr(owner, name, lambda *arguments, **keywords: fault(real, *arguments, **keywords))
        done = magna("reproject", source, output, *options)
        return done.failed_with("does not read back right", *words) and contents(".") == before

    return run


def leaving_the_last_bytes(real, data, runs, function, **keywords):
    """The last ring or point is told as moved, and is not."""
    start, old = runs.offset[-1], data.copy()
    moved = real(data, runs, function, **keywords)
    data[start : start + 16] = old[start : start + 16]
    return moved


def shifted_cloud(real, *arguments):
    points, outcome = real(*arguments)
    points.array["Y"][-1] += 100
    return points, outcome


def without_an_entity(real, tags, path):
    real(tags, path)
    path.write_bytes(re.sub(rb"(?s)  0\r?\nPOINT\r?\n.*?(?=  0\r?\nPOINT)", b"", path.read_bytes(), count=1))


def shifted_warp(real, source, draft, profile, warp):
    return real(source, draft, profile, replace(warp, pipeline=f"{warp.pipeline} +step +proj=affine +xoff=200"))


def relabelled_warp(real, source, draft, profile, warp):
    real(source, draft, profile, warp)
    with rasterio.open(draft, "r+") as file:
        file.transform *= rasterio.Affine.translation(2, 0)


def not_seeing_one(real, shape, number, *rest):
    return None if number == 1 else real(shape, number, *rest)


def as_it_was(real, mending, text):
    real(mending, text)
    return text


def swapped_columns(real, writer, values):
    return real(writer, values[::-1])


def cut_short(real, form, draft, output):
    real(form, draft, output)
    draft.write_bytes(draft.read_bytes()[:-60])


def a_millimetre_off(real, column, values, mark):
    return real(column, values + 0.001, mark)


ASTRAY, OTHER_CRS = "is not where it was put", "its CRS is"
FAULTS = {
    "shp vertex": (shapefile_patch, "move", leaving_the_last_bytes, f"feature 2 {ASTRAY}"),
    "shp prj": (shapefile_patch, "write_prj", lambda real, path, _: real(path, WEST), OTHER_CRS),
    "zip vertex": (shapefile_patch, "move", leaving_the_last_bytes, ASTRAY),
    "gpkg vertex": (moving, "move", leaving_the_last_bytes, f"feature 3 {ASTRAY}"),
    "gpkg update": (geopackage_patch, "run_on_pairs", lambda *_: None, ASTRAY),
    "gpkg srs": (geopackage_patch, "srs_id", lambda real, database, _: real(database, WEST), OTHER_CRS),
    "gpkg index": (rtree.RTree, "add", lambda real, tree, ids, boxes: real(tree, ids[::-1], boxes), "spatial index"),
    "gpkg boxes": (blobs, "boxes", lambda real, done: real(done) + 5, "spatial index"),
    "geojson numbers": (numbers.Numbers, "with_new", lambda real, text, axes, n: real(text, axes[:1], n), ASTRAY),
    "geojson unseen": (geojson_patch, "_plan", not_seeing_one, f"feature 1 {ASTRAY}"),
    "geojson crs": (geojson_patch, "framed", lambda real, text, _: real(text, None), OTHER_CRS),
    "geojson syntax": (geojson_patch, "edited", lambda real, *given: real(*given) + ",", "not JSON"),
    "gpx unmoved": (gpx_patch._Mending, "change", as_it_was, ASTRAY),
    "kml unmoved": (kml_patch._Mending, "_change", as_it_was, ASTRAY),
    "kmz swapped": (tuples, "joined", lambda real, axes, sizes: real([axes[1], axes[0]], sizes), ASTRAY),
    "las point": (cloud, "_move", shifted_cloud, f"point 2 {ASTRAY}"),
    "laz point": (cloud, "_move", shifted_cloud, f"point 2 {ASTRAY}"),
    "las crs": (records, "renew", lambda *_, **__: [], OTHER_CRS),
    "dxf unmoved": (dxf_patch, "_place", lambda real, item, points, change, _: change, f"entity 1 {ASTRAY}"),
    "dxf entity": (dxf_tags.Tags, "save", without_an_entity, "it has 2 of 3"),
    "tif pipeline": (geotiff, "_warp", shifted_warp, ASTRAY),
    "tif origin": (geotiff, "_warp", relabelled_warp, "extent"),
    "tif window": (geotiff, "_windows", lambda *_: [], ASTRAY),
    "tif crs": (geotiff, "_profile", lambda real, *given: real(*given) | {"crs": "EPSG:3115"}, OTHER_CRS),
    "csv columns": (delimited._Writer, "texts", swapped_columns, f"row 2 {ASTRAY}"),
    "csv rows": (delimited.Text, "write", cut_short, "it has 3 of 4"),
    "xlsx cells": (xlsx, "_cells", a_millimetre_off, f"row 2 {ASTRAY}"),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_a_broken_patcher_is_refused(broken, name):
    extension = name.split()[0]
    options = ["--from", "bogota", "--to", 4326] if extension in IN_DEGREES else crs_options(extension, extension)
    assert broken(specimen(Path("in"), extension), f"b.{extension}", options, *FAULTS[name])


def without_the_last(real, *arguments, **keywords):
    for batch in real(*arguments, **keywords):
        yield batch._replace(
            ids=batch.ids[:-1], columns=[each[:-1] for each in batch.columns], geometry=batch.geometry[:-1]
        )


def in_reverse(real, *arguments, **keywords):
    for batch in real(*arguments, **keywords):
        yield batch._replace(geometry=batch.geometry[::-1])


@pytest.mark.parametrize(("fault", "words"), [(without_the_last, "it has 2 of 3"), (in_reverse, ASTRAY)])
@pytest.mark.parametrize("extension", LAYERS)
def test_a_broken_conversion_is_refused(broken, extension, fault, words):
    source = "csv" if extension in ("fgb", "dxf") else "fgb"
    options = crs_options(source, extension)
    assert broken(specimen(Path("in"), source), f"b.{extension}", options, convert, "moved_batches", fault, words)


def parcels(path, count=6000):
    """One, in the middle, has a hole."""
    corners = np.random.default_rng(0).uniform(1e6, 1.01e6, (2, count))
    shapes = shapely.box(*corners, *(corners + 20))
    shapes[count // 2 + 7] = shapes[count // 2 + 7].difference(shapes[count // 2 + 7].buffer(-5))
    return write_shapes(path, shapes, n=np.arange(count))


@pytest.mark.parametrize("extension", ["shp", "gpkg"])
def test_one_batch_of_many_that_is_passed_by_shows(broken, monkeypatch, extension):
    monkeypatch.setattr(shp, "BATCH_BYTES", 40_000)
    monkeypatch.setattr("magna_proj.formats.vector.layer.BATCH_BYTES", 40_000)
    calls = itertools.count()

    def passing_one_by(real, data, *rest, **keywords):
        return real(data.copy() if next(calls) == 15 else data, *rest, **keywords)

    owner = shapefile_patch if extension == "shp" else moving
    assert broken(parcels(f"a.{extension}"), f"b.{extension}", ["--to", 9377], owner, "move", passing_one_by, ASTRAY)


def test_a_hole_that_the_scan_of_bytes_does_not_see_shows(broken):
    def first_rings(real, geometries):
        scan = real(geometries)
        kept = np.diff(scan.runs.feature, prepend=-1) > 0
        return scan._replace(runs=type(scan.runs)(*(each[kept] for each in scan.runs)), arc_runs=scan.arc_runs[kept])

    assert broken(parcels("a.gpkg", 100), "b.gpkg", ["--to", 9377], wkb.Geometries, "scan", first_rings, "feature 58")


def test_one_point_of_a_large_cloud_that_stays_behind_shows(broken):
    data = laspy.create(point_format=0, file_version="1.2")
    data.header.scales, data.header.offsets = np.full(3, 0.01), np.array([1e6, 1e6, 0])
    data.x, data.y = np.random.default_rng(0).uniform(1e6, 1.001e6, (2, 150_000))
    data.write("a.las")

    def one_astray(real, *arguments):
        points, outcome = real(*arguments)
        points.array["X"][77_777] += 10**7
        return points, outcome

    assert broken("a.las", "b.las", ["--from", 3116, "--to", 9377], cloud, "_move", one_astray, "extent")


@pytest.mark.parametrize("kind", ["TEXT", "INSERT", "ARC", "DIMENSION", "HATCH"])
@pytest.mark.parametrize("encoding", ["asc", "bin"])
def test_a_rare_type_of_entity_that_is_passed_by_shows(broken, kind, encoding):
    drawing = ezdxf.new(setup=["dimstyles"])
    drawing.blocks.new("lote").add_circle((1e6, 1e6), 300)
    model = drawing.modelspace()
    for number in range(1200):
        model.add_point((1e6 + number, 1e6))
    model.add_text("a").set_placement((1e6, 1e6))
    model.add_blockref("lote", (0, 0))
    model.add_arc((1e6, 1e6), 50, 0, 90)
    model.add_linear_dim((1e6, 1.00001e6), (1e6, 1e6), (1.00001e6, 1e6)).render()
    model.add_hatch().paths.add_polyline_path([(1e6, 1e6), (1.00001e6, 1e6), (1e6, 1.00001e6)])
    drawing.saveas("a.dxf", fmt=encoding)

    def passing_it_by(real, item, points, change, entities):
        return change if item.entity.kind == kind else real(item, points, change, entities)

    assert broken("a.dxf", "b.dxf", ["--from", 3116, "--to", 9377], dxf_patch, "_place", passing_it_by, ASTRAY)


@pytest.mark.parametrize("resampling", ["nearest", "bilinear", "cubic", "lanczos", "average", "mode"])
@pytest.mark.parametrize("resolution", [0.3, 1, 7, 90, 900])
def test_no_resampling_of_a_rough_image_is_taken_for_a_fault(magna, resampling, resolution):
    random = np.random.default_rng(0)
    pixels = random.normal(2600, 300, (2, 120, 200)).astype("float32")
    pixels[:, 40:70, 20:130], pixels[:, :, 170:] = -9999, 5
    place = rasterio.Affine(1, 0.2, 1e6, 0.2, -1.5, 1e6)
    profile = {"width": 200, "height": 120, "count": 2, "dtype": "float32", "nodata": -9999, "transform": place}
    with rasterio.open("a.tif", "w", crs="EPSG:21897", **profile) as file:
        file.write(pixels)
    done = magna("reproject", "a.tif", "b.tif", "--to", 9377, "--resampling", resampling, "--resolution", resolution)
    assert done.status == 0, done.err


@pytest.mark.parametrize(("version", "encoding"), [("R2000", "asc"), ("R2013", "bin"), ("R2018", "asc")])
def test_text_in_columns_is_no_fault(magna, version, encoding):
    drawing = ezdxf.new(version)
    drawing.layers.add("ENTITIES")
    for layout in (drawing.modelspace(), drawing.layout()):
        layout.add_mtext_static_columns(["a", "b", "c"], 10, 1, 10, {"insert": (1e6, 1e6)})
        layout.add_point((1e6, 1e6))
    drawing.saveas("a.dxf", fmt=encoding)
    assert magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377).status == 0


@pytest.mark.parametrize("extension", ["gdb", "gpkg", "shp", "kml", "kmz"])
def test_a_line_of_one_vertex_is_no_fault_of_the_output(magna, extension):
    lone = "LINESTRING (1000000 1000000)"
    source = from_wkt("a.gpkg", [lone, "LINESTRING (1000000 1000000, 1000100 1000000)", lone])
    done = magna("reproject", source, f"b.{extension}", "--to", 4326)
    assert done.status == 0 and ("2 features had a geometry" in done.out) == extension.startswith("k")


def test_an_empty_result_between_blanks_keeps_its_place(magna):
    rows = "id este norte h\nA 1000000.5 1000000.5 2600\nB 1000100.25 1000200.75 2601\n"
    assert magna("ground", write_text("a.txt", rows), "b.txt", "--from", 3116, "--base", "A").status == 0
    assert len({len(line.split()) for line in Path("b.txt").read_text().splitlines()}) == 1
    command = "reproject", write_text("c.txt", rows + "C 0 0 2600\n"), "d.txt", "--from", 3116, "--to", 9377
    assert magna(*command, "--skip-bad-rows").status == 0
