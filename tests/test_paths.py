"""Whatever a file or a folder is called, the right one is read and written, and no other is touched."""

import os
import shutil
import struct
from pathlib import Path

import pytest
from layers import SQUARE, write_shapes
from specimens import SUCCESSORS, WRITTEN, contents, crs_options, expected, positions, specimen
from support import cct, close, quiet, write_text

import magna_proj as mp

NAMES = {
    "archive": "nuevo!predios",
    "first": "!predios",
    "parameters": "predios;2",
    "signs": "#1 ¿Peña? 100%41 & O'Neil [a] {b}, c",
    "ordinary": "-año 1.5 [a] & O'Neil, c",
    "prefix": "file:predios",
    "long": "ñ" * 115 + "x" * 10,
    "others": '~a\\b\t"c" <d>|*',
    "latin-1": os.fsdecode(b"Pe\xf1a"),
}
assert len(NAMES["long"].encode()) == 240


def renamed(path, folder, stem):
    """A copy of all that is beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    for part in path.parent.iterdir():
        copy = shutil.copytree if part.is_dir() else shutil.copyfile
        copy(part, folder / (stem + part.name.removeprefix(part.name.split(".")[0])))
    return folder / (stem + path.suffix)


@pytest.fixture(scope="module", params=[*WRITTEN, *SUCCESSORS])
def original(request, tmp_path_factory):
    return specimen(tmp_path_factory.mktemp("original"), request.param)


def check_run(magna, original, source, output):
    """Files that a library would take for them lie in wait in each folder."""
    for folder in {Path(), source.parent, output.parent}:
        for stem in ("predios", "predios_out", "100A"):
            renamed(original, folder, stem)
    before, written = contents("."), output.suffix[1:]
    done = magna("reproject", *crs_options(original.suffix[1:], written), "--", source, output)
    assert done.status == 0, done.err
    assert "stand-in" not in done.out and "draft" not in done.out
    after = contents(".")
    assert {path: after.get(path) for path in before} == before
    new = {output.parent / path.relative_to(output.parent).parts[0] for path in after.keys() - before.keys()}
    assert output in new and all(path.name.startswith(f"{output.stem}.") for path in new)
    (plain := Path("plain")).mkdir()
    for path in new:
        path.rename(plain / ("b" + path.name.removeprefix(output.stem)))
    assert close(positions(plain / f"b.{written}"), *expected(written))


@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
def test_every_format_under_an_odd_name(magna, original, name):
    """The name is that of the input and of the output, or that of their folders."""
    extension = SUCCESSORS.get(original.suffix[1:], original.suffix[1:])
    check_run(magna, original, renamed(original, Path(), name), Path(f"{name}_out.{extension}"))


@pytest.mark.parametrize(
    "name", ["URGENTE! entrega", f"-a;{NAMES['signs']}", NAMES["long"]], ids=["archive", "signs", "long"]
)
def test_every_format_in_an_odd_folder(magna, original, name):
    extension = SUCCESSORS.get(original.suffix[1:], original.suffix[1:])
    check_run(magna, original, renamed(original, Path(name, name), name), Path(name, name, name, f"b.{extension}"))


@pytest.mark.parametrize("extension", ["shp", "zip", "gpkg", "gdb", "geojson", "fgb", "parquet", "tab", "kml", "kmz"])
@pytest.mark.parametrize("name", [NAMES[key] for key in ("archive", "signs", "long", "latin-1")], ids=range(4))
def test_a_layer_with_an_odd_name_is_converted(magna, tmp_path_factory, extension, name):
    original = specimen(tmp_path_factory.mktemp("original"), "fgb" if extension == "shp" else "shp")
    check_run(magna, original, renamed(original, Path(), name), Path(f"{name}_out.{extension}"))


@pytest.mark.parametrize("extension", ["shp", "gpkg", "gdb", "tif"])
def test_where_no_link_can_be_made(magna, monkeypatch, tmp_path_factory, extension):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.setattr(Path, "hardlink_to", refuse)
    original = specimen(tmp_path_factory.mktemp("original"), extension)
    check_run(magna, original, renamed(original, Path("a!b"), "c!d"), Path(f"a!b/e!f.{extension}"))


def test_an_odd_temporary_folder_is_not_used(magna, monkeypatch, tmp_path_factory):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path_factory.mktemp("temp") / "a!b"))
    original = specimen(tmp_path_factory.mktemp("original"), "gdb")
    check_run(magna, original, renamed(original, Path(), "c!d"), Path("e!f.gdb"))


def test_a_layer_keeps_the_name_of_its_file(tmp_path):
    source = renamed(specimen(tmp_path / "original", "shp"), tmp_path, "uno!dos")
    assert mp.reproject(source, tmp_path / "b.gpkg", 9377).layers[0].name == "uno!dos"


def test_an_odd_folder_is_migrated_whole(magna):
    renamed(specimen(Path("original"), "shp"), Path("URGENTE! entrega"), "predios")
    assert magna("reproject", "URGENTE! entrega", "nueva! entrega", "--to", 9377).status == 0
    assert close(positions(Path("nueva! entrega").rename("b") / "predios.shp"), *expected("shp"))


def test_a_name_that_no_file_can_have_is_one_error(magna):
    source = specimen(Path("original"), "shp")
    assert magna("reproject", source, "x" * 300 + ".shp", "--to", 9377).failed_with("cannot write")
    assert magna("reproject", "x" * 300 + ".shp", "b.shp", "--to", 9377).failed_with("no such file")
    assert [each.name for each in Path().iterdir()] == ["original"]


@quiet
@pytest.mark.parametrize("name", ["a,b", 'a"b', "@a #1; +b", "a  = b", NAMES["latin-1"]], ids=range(5))
def test_a_geoid_under_an_odd_name(tmp_path, name):
    (path := tmp_path / f"{name}.gtx").write_bytes(struct.pack(">4d2i4f", 4, -75, 2, 2, 2, 2, *[20] * 4))
    transformer = mp.Transformer("magna", 9377, geoid=path, z_to="sea-level")
    assert close(transformer.transform(-74.5, 4.5, 100)[2], 80, 1e-6)
    assert close(cct(transformer.pipeline(), [-74.5], [4.5], [100])[2], 80, 1e-4)


@pytest.mark.parametrize("folder", ["a,b", "a:b"])
def test_an_export_that_proj_could_not_find_is_refused(magna, folder):
    assert magna("export", folder).failed_with("PROJ") and not Path(folder).exists()


@pytest.mark.parametrize(
    "command",
    [
        "reproject a.shp b.gpkg --to 9377 --report a.dbf",
        "reproject a.shp b.shp --to 9377 --report b.prj",
        "reproject a.gdb/inside.shp a.gdb --to 9377",
        "reproject raster/a.asc raster/a.shp --to 9377",
        "reproject a.shp raster/a.shp --to 9377",
        "reproject a.gdb raster/b.shp --to 9377 --from raster/b.prj",
        "inspect image/a.png --plot image/a.png",
    ],
)
def test_overwrite_replaces_no_input_and_no_part_of_a_neighbour(magna, command):
    for folder, extension in ((".", "shp"), (".", "gdb"), ("raster", "asc"), ("image", "png")):
        specimen(Path(folder), extension)
    write_shapes("a.gdb/inside.shp", [SQUARE], n=["a"])
    shutil.copy("a.prj", "raster/b.prj")
    before = contents(".")
    assert magna(*command.split(), "--overwrite").status == 1
    assert contents(".") == before


def test_two_inputs_never_share_an_output(magna):
    specimen(Path("office"), "gml")
    write_text("office/a.json", specimen(Path("other"), "json").read_text())
    done = magna("reproject", "office", "new", "--to", 9377, "--overwrite")
    assert done.status == 1 and "another file was written to new/a.gpkg" in done.out + done.err
    assert b"gml_id" in Path("new/a.gpkg").read_bytes()


def test_an_extension_in_capitals_is_kept_for_every_part(magna):
    assert magna("reproject", specimen(Path("original"), "gpkg"), "B.SHP", "--to", 9377).status == 0
    assert sorted(each.name for each in Path().glob("B.*")) == ["B.CPG", "B.DBF", "B.PRJ", "B.SHP", "B.SHX"]
