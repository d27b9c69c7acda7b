import struct
import zipfile

import fiona
import numpy as np
import pytest
import shapely
from layers import SQUARE, as_wkt, coordinates, from_wkt, properties, read, skeleton, write_shapes
from support import INPUTS, close, quiet, to_national, write_text

import magna_proj as mp


@pytest.fixture
def three(tmp_path):
    schema = {"geometry": "Point", "properties": {"nombre": "str:12", "n": "int:4", "área": "float:9.2"}}
    with fiona.open(tmp_path / "a.shp", "w", crs="EPSG:21897", schema=schema, encoding="cp1252") as file:
        for n, name in enumerate(["NARIÑO", "Chía", "Peñón"]):
            point = {"type": "Point", "coordinates": (1e6 + n, 1e6)}
            file.write({"geometry": point, "properties": {"nombre": name, "n": n, "área": n + 0.25}})
    return tmp_path / "a.shp"


def patch(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def test_attributes_are_copied_with_deleted_records_in_step_and_no_stale_index(three, tmp_path):
    patch(three.with_suffix(".dbf"), b" Ch", b"*Ch")
    output = write_shapes(tmp_path / "b.shp", [SQUARE])
    stale = [write_text(output.with_suffix(end), "old") for end in (".qix", ".SBN", ".qpj")]
    assert mp.reproject(three, output, 9377, overwrite=True).features == 2
    assert all(output.with_suffix(end).read_bytes() == three.with_suffix(end).read_bytes() for end in (".dbf", ".cpg"))
    assert not any(path.exists() for path in stale)
    mp.reproject(three, tmp_path / "c.gpkg", 9377)
    for path in (output, tmp_path / "c.gpkg"):
        assert close(coordinates(path), to_national([1e6, 1e6 + 2], [1e6, 1e6]), 1e-4)
        assert [each["n"] for each in properties(path)] == [0, 2]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("POINTZM", "POINT ZM (1000000 1000000 2600 7)"), ("POINTM", "POINT M (1000000 1000000 7)"),
        ("MULTIPOINTZ", "MULTIPOINT Z ((1000000 1000000 2600),(1000500 1000300 2600))"),
        ("ARCM", "MULTILINESTRING M ((1000000 1000000 1,1000100 1000000 2),(1000000 1000200 3,1000100 1000000 4))"),
        ("POLYGONZ", SQUARE.replace(",", " 2600,").replace("))", " 2600))")),
        ("MULTIPATCH",
         "TIN Z (((1000000 1000000 2600,1000000 1000100 2600,1000100 1000000 2600,1000000 1000000 2600)))"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("extension", ["shp", "gpkg"])
def test_every_shape_type(tmp_path, kind, text, extension):
    source, output = (from_wkt(tmp_path / "a.shp", ["", text], "-lco", f"SHPT={kind}"), tmp_path / f"b.{extension}")
    mp.reproject(source, output, 9377)
    (shape, old), (same, new) = skeleton(as_wkt(source)[1]), skeleton(as_wkt(output)[1])
    assert same == shape and as_wkt(output)[0] == "" and close(new, to_national(*old, 2600 * ("2600" in text)), 1e-4)
    if extension == "shp":
        box = [*new.min(axis=1), *new.max(axis=1)]
        assert close(struct.unpack("<4d", output.read_bytes()[36:68]), box, 1e-6)
        assert "POINT" in kind[:5] or close(struct.unpack("<4d", output.read_bytes()[124:156]), box, 1e-6)


def test_records_out_of_order_after_an_edit(tmp_path):
    source = write_shapes(tmp_path / "a.shp", ["POINT (1000000 1000000)", "POINT (1000500 1000000)"])
    index = source.with_suffix(".shx").read_bytes()
    source.with_suffix(".shx").write_bytes(index[:100] + index[108:] + index[100:108])
    mp.reproject(source, tmp_path / "b.shp", 9377)
    assert close(coordinates(tmp_path / "b.shp"), to_national([1000500, 1e6], [1e6, 1e6]), 1e-4)


def test_widths_survive_through_flatgeobuf(three, tmp_path):
    mp.reproject(three, tmp_path / "b.fgb", 9377)
    mp.reproject(tmp_path / "b.fgb", tmp_path / "c.shp", 9377)
    assert read(tmp_path / "c.shp")[1] == read(three)[1] and properties(tmp_path / "c.shp") == properties(three)


@quiet
@pytest.mark.parametrize("cpg", [None, "UTF-8", "1252", "ANSI 1252", "System", "88591"])
@pytest.mark.parametrize("real", ["cp1252", "utf-8", "cp850"])
def test_accents_survive_whatever_the_cpg_says(tmp_path, real, cpg):
    values = {"año": "NARIÑO, Chía, Bogotá, Peñón"}
    schema = {"geometry": "Point", "properties": {"año": "str:40"}}
    with fiona.open(tmp_path / "a.shp", "w", crs="EPSG:21897", schema=schema, encoding=real) as file:
        file.write({"geometry": {"type": "Point", "coordinates": (1e6, 1e6)}, "properties": values})
    (tmp_path / "a.cpg").unlink()
    if cpg:
        write_text(tmp_path / "a.cpg", cpg)
    mp.reproject(tmp_path / "a.shp", tmp_path / "b.gpkg", 9377)
    assert properties(tmp_path / "b.gpkg") == [values]


def test_the_encoding_option_overrides(three, tmp_path):
    mp.reproject(three, tmp_path / "b.gpkg", 9377, encoding="cp1251")
    assert properties(tmp_path / "b.gpkg")[0]["nombre"] == "NARIСO"


def test_a_prj_with_accents_in_a_code_page(three, tmp_path):
    patch(three.with_suffix(".prj"), b'PROJCS["', b'PROJCS["Bogot\xe1 ')
    mp.reproject(three, tmp_path / "b.gpkg", 9377)
    assert close(coordinates(tmp_path / "b.gpkg")[:, :1], to_national(1e6, 1e6), 1e-4)


def test_a_number_that_gdal_reads_only_in_part_is_a_warning(three, tmp_path):
    patch(three.with_suffix(".dbf"), b"1.25", b"1,25")
    with pytest.warns(mp.MagnaWarning, match="1,25"):
        mp.reproject(three, tmp_path / "b.gpkg", 9377)


def test_upper_case_and_zipped(three, tmp_path):
    for part in tmp_path.glob("a.*"):
        part.rename(part.with_name(part.name.upper()))
    with zipfile.ZipFile(tmp_path / "z.ZIP", "w") as packed:
        for part in tmp_path.glob("A.*"):
            packed.write(part, f"carpeta/{part.name}")
        packed.writestr("__MACOSX/._A.SHP", "x")
        packed.writestr("léame.doc", "x")
    assert "léame.doc" in mp.reproject(tmp_path / "z.ZIP", tmp_path / "z.gpkg", 9377).files[0].losses[0]
    mp.reproject(tmp_path / "A.SHP", tmp_path / "B.SHP", 9377)
    assert sorted(part.suffix for part in tmp_path.glob("B.*")) == [".CPG", ".DBF", ".PRJ", ".SHP", ".SHX"]
    assert close(coordinates(tmp_path / "B.SHP"), coordinates(tmp_path / "z.gpkg"), 0)


def cut(extension, by):
    return lambda path: path.with_suffix(extension).write_bytes(path.with_suffix(extension).read_bytes()[:-by])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (cut(".shp", 5), "shape 2 of 3"), (cut(".shp", 150), "cut short"), (cut(".dbf", 20), "a.dbf is cut short"),
        (cut(".shx", 8), "2 shapes but the .dbf has 3"), (lambda path: path.with_suffix(".shx").unlink(), ".shx"),
        (lambda path: path.with_suffix(".prj").unlink(), "declares no CRS"),
        (lambda path: write_text(path.with_suffix(".prj"), "Proj Title=Canal"), "a.prj is not a CRS"),
        (lambda path: patch(path, b"\n\1\0\0\0", b"\n\5\0\0\0"), "damaged"),
        (lambda path: write_text(path.with_suffix(".prj"), mp.crs("ctm12").to_wkt()), "gk-bogota"),
        (lambda path: write_text(path.with_suffix(".prj"), mp.crs(6247).to_wkt()), "gk-bogota"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("output", ["b.shp", "b.gpkg"])
def test_damage_is_one_error_and_harms_nothing(three, magna, tmp_path, damage, message, output):
    write_shapes(tmp_path / output, [SQUARE])
    damage(three)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert magna("reproject", "a.shp", output, "--to", "magna", "--overwrite").failed_with(message)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_many_batches_keep_their_order(tmp_path, monkeypatch):
    monkeypatch.setattr("magna_proj.formats.shapefile.shp.BATCH_BYTES", 2000)
    monkeypatch.setattr("magna_proj.formats.vector.layer.BATCH_BYTES", 2000)
    centres = np.random.default_rng(0).uniform(8e5, 12e5, (600, 2))
    source = write_shapes(tmp_path / "a.shp", shapely.buffer(shapely.points(centres), 3000, quad_segs=2), n=range(600))
    reports = [mp.reproject(source, tmp_path / f"b.{end}", 9377, threads=3) for end in ("shp", "fgb")]
    assert close(coordinates(tmp_path / "b.shp"), to_national(*coordinates(source)), 1e-4)
    assert close(coordinates(tmp_path / "b.shp"), coordinates(tmp_path / "b.fgb"), 0)
    assert reports[0].layers[0].crossing == reports[1].layers[0].crossing and reports[0].layers[0].crossing.count


@pytest.mark.parametrize("output", ["b.shp", "b.gpkg"])
@pytest.mark.parametrize(("name", "words"), [("damaged-record", "shape 2"), ("huge-vertex", "feature 5 (Peña 5)")])
def test_a_damaged_shape_is_named(magna, name, words, output):
    assert magna("reproject", INPUTS / f"faults/layers/{name}.shp", output, "--to", 9377).failed_with(words)
