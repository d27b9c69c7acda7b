"""Small valid files are damaged at random. Each gives one of our errors, or an output that passes the check."""

import os
import random
import re
import shutil
import struct
import traceback
import warnings
from pathlib import Path

import pytest
from layers import SQUARE, write_shapes
from specimens import SUCCESSORS, crs_options, specimen
from support import INPUTS, quiet

import magna_proj as mp
from magna_proj.storage import DATA

TRIES = int(os.environ.get("MAGNA_PROJ_MUTATIONS", "25"))
FAULTS = INPUTS / "faults"
HOLED = SQUARE[:-1] + ",(1000010 1000010,1000020 1000010,1000020 1000020,1000010 1000010))"
_NUMBERS = [0, 1, 2, 255, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1]
_WORDS = [b"", b" ", b"\n", b"9" * 30, *b'- . , 1e999 nan null true [] {} " < \xf1'.split()]


def mutated(content, chance):
    """One change, in bytes or in the words of a text."""
    words = list(re.finditer(rb'"[^"]*"|[\w.+-]+|\S', content)) if b"\0" not in content else []
    if words and chance.random() < 0.7:
        word = chance.choice(words)
        new = chance.choice([*_WORDS, chance.choice(words)[0], word[0].upper(), word[0] * 2])
        return content[: word.start()] + new + content[word.end() :]
    at = chance.choice([at for at, byte in enumerate(content) if byte or at < 400])
    new = chance.choice(
        [
            bytes([content[at] ^ 1 << chance.randrange(8)]),
            chance.randbytes(chance.randint(1, 8)),
            struct.pack("<I", chance.choice(_NUMBERS)),
            struct.pack("<d", chance.choice([1e300, -1e44, float("nan"), float("inf"), 0])),
        ]
    )
    return content[:at] if chance.random() < 0.1 else content[:at] + new + content[at + len(new) :]


def each_damage(original, part, folder):
    """The copies are damaged in the same ways at every run."""
    for number in range(TRIES):
        copy = shutil.copytree(original.parent, folder / str(number))
        (copy / part).write_bytes(mutated((copy / part).read_bytes(), random.Random(f"{part} {number}")))
        yield copy / original.name


def outcomes(work, files, capfd):
    """What went wrong, other than by one of our errors."""
    faults = []
    for file in files:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                work(file)
            except mp.MagnaError:
                faults += [f"{file}: left {each.name}" for each in file.parent.glob("*out*")]
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1].name
                faults.append(f"{file}: {type(error).__name__} {str(error)[:200]!r} in {place}")
        if printed := capfd.readouterr().err:
            faults.append(f"{file}: printed {printed[:200]!r}")
    return faults


def copied(file):
    def make(folder):
        folder.mkdir()
        return Path(shutil.copy(file, folder))

    return make


def polygons(name):
    def make(folder):
        folder.mkdir()
        return write_shapes(folder / name, [HOLED, SQUARE], nombre=["Peña", "b"], area=[1.5, 2.0])

    return make


def made(extension):
    return lambda folder: specimen(folder, extension)


FILES = {
    **{f"a.{part}": polygons("a.shp") for part in ("shp", "shx", "dbf", "prj", "cpg")},
    **{f"a.{each}": polygons(f"a.{each}") for each in ("gpkg", "geojson")},
    **{f"a.{each}": made(each) for each in ("gpx", "las", "laz", "csv", "xlsx", "ods", "zip", "parquet", "gml", "asc")},
    **{f"a.{each}": made(each) for each in ("fgb", "kml", "kmz", "tif", "mif")},
    "a.mid": made("mif"),
    "a.map": made("tab"),
    "a.gdb/a00000004.gdbtable": made("gdb"),
    "plano.dxf": copied(DATA / "samples/plano.dxf"),
    **{name: copied(FAULTS / "layers" / name) for name in ("esri-hole.json", "one-to-a-line.geojson")},
    **{name: copied(FAULTS / "clouds" / name) for name in ("user-defined-keys.las", "array-dimension.laz")},
    "two-crs-records.las": copied(FAULTS / "clouds/two-crs-records.las"),
}


@pytest.mark.parametrize("patched", [True, False], ids=["patched", "converted"])
@pytest.mark.parametrize("part", FILES)
def test_a_damaged_file(tmp_path, capfd, part, patched):
    original = FILES[part](tmp_path / "original")
    extension = original.suffix[1:]
    written = SUCCESSORS.get(extension, extension) if patched or extension in ("asc", "tif") else "fgb"
    options = crs_options(extension, written)
    source = "bogota/city-bogota" if extension == "dxf" else options[1] if len(options) > 2 else None

    def work(file):
        mp.reproject(file, file.with_name(f"out.{written}"), options[-1], source)

    faults = outcomes(work, each_damage(original, part, tmp_path), capfd)
    assert not faults, "\n".join(faults)


def _geoid(path):
    mp.Transformer("magna", 9377, geoid=path, z_to="sea-level").transform(-74.5, 4.5, 100)


def _written(name, content):
    def make(folder):
        folder.mkdir()
        (folder / name).write_bytes(content)
        return folder / name

    return make


SINEX = (FAULTS / "survey/two-dots.snx").read_bytes().replace(b"3.6500.", b"3.6500")
VEMOS = b"\n".join((FAULTS / "survey/vemos-sirgas-layout.txt").read_bytes().splitlines()[:45])
MODELS = {
    "a.snx": (_written("a.snx", SINEX), lambda path: mp.read_station(path, "BOGT", 2015)),
    "vemos.txt": (_written("vemos.txt", VEMOS), mp.read_velocities),
    "geoid.txt": (_written("geoid.txt", b"4 6 -75 -73 1 1\n24 25 26\n22 23 24\n20 21 22\n"), _geoid),
    "geoid.gtx": (_written("geoid.gtx", struct.pack(">4d2i4f", 4, -75, 2, 2, 2, 2, 20, 21, 22, 23)), _geoid),
    "arcinfo.prj": (copied(FAULTS / "layers/arcinfo.prj"), lambda path: mp.Transformer(path, 9377)),
    "fit.json": (
        copied(INPUTS / "released/0.1.0/fit.json"),
        lambda path: mp.Transformer("bogota/city-bogota", "magna/city-bogota", affine=path).transform(1e5, 1e5),
    ),
}


@quiet
@pytest.mark.parametrize("part", MODELS)
def test_a_damaged_model(tmp_path, capfd, part):
    make, work = MODELS[part]
    work(original := make(tmp_path / "original"))
    faults = outcomes(work, each_damage(original, part, tmp_path), capfd)
    assert not faults, "\n".join(faults)
