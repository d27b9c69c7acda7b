"""Time magna_proj against its peers, in turn, on seeded data, checking every result. POSIX only.

python scripts/benchmark.py [--runs 5] [--size 1.0] [WORK ...]
"""

import argparse
import contextlib
import itertools
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import laspy
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyogrio
import pyproj
import rasterio
import shapely

import magna_proj as mp
from magna_proj.transform.parallel import allowed_cpus
from magna_proj.version import versions

MAGNA = [str(Path(sys.executable).with_name("magna"))]
# Started by a small process, since a child's peak memory is never below its parent's.
LAUNCHER = """import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status != 0)"""
GEOPANDAS = "import sys, geopandas; geopandas.read_file(sys.argv[1]).to_crs(9377).to_file(sys.argv[2])"
PANDAS = """import sys, pandas, pyproj
table = pandas.read_csv(sys.argv[1])
move = pyproj.Transformer.from_crs(21897, 9377, always_xy=True).transform
table["east_out"], table["north_out"] = move(table.east.values, table.north.values)
table.to_csv(sys.argv[2], index=False)"""
LASPY = """import copy, sys, laspy, pyproj
move = pyproj.Transformer.from_crs(21897, 9377, always_xy=True).transform
with laspy.open(sys.argv[1]) as reader:
    header = copy.deepcopy(reader.header)
    header.offsets = [4_880_000, 2_066_000, 0]
    with laspy.open(sys.argv[2], "w", header=header) as writer:
        for points in reader.chunk_iterator(1_000_000):
            x, y = move(points.x.copy(), points.y.copy())
            points.offsets = header.offsets
            points.x, points.y = x, y
            writer.write_points(points)"""
EZDXF = "import sys, ezdxf; ezdxf.readfile(sys.argv[1]).saveas(sys.argv[2])"
OURS, STOCK = 0.0002, 25.0  # metres from EPSG's operation for the region; stock PROJ picks others


class Run(NamedTuple):
    seconds: float
    megabytes: float = float("nan")


def points(count: int) -> np.ndarray:
    """In EPSG:21897 or 3116, in random order over regions IV to VIII."""
    return np.random.default_rng(1).uniform((700_000, 650_000), (1_220_000, 1_350_000), (count, 2)).T.copy()


@cache
def epsg(source: Any, target: Any = None) -> pyproj.Transformer:
    if target is None:
        return pyproj.Transformer.from_pipeline(f"EPSG:{source}")
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def check(source: int, given: np.ndarray, found: Any, tolerance: float) -> None:
    """A sample of the results against EPSG's own operations."""
    sample = slice(None, None, max(1, given.shape[1] // 20_000))
    lon, lat = epsg(source, 4218 if source == 21897 else 4686).transform(*given[:, sample])
    if source == 21897:
        west = np.select([lat >= 5, lat >= 3], [15734, 15735], 15736)
        east = np.select([lat >= 5, (lat < 3) & (lon < -74)], [15733, 15736], 15737)
        codes = np.where(lon < -74.4, west, east)
        for code in np.unique(codes):
            lat[codes == code], lon[codes == code] = epsg(code).transform(lat[codes == code], lon[codes == code])
    worst = np.hypot(*(np.array(found)[:, sample] - epsg(20046, 9377).transform(lon, lat))).max()
    if not worst <= tolerance:
        sys.exit(f"a timed result is {worst} m off")


def timed(work: Callable[[], Any], verify: Callable[[Any], None]) -> Run:
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    verify(result)
    return Run(seconds)


def process(command: list[Any], verify: Callable[[str], None]) -> Run:
    done = subprocess.run([sys.executable, "-S", "-c", LAUNCHER, *command], capture_output=True, text=True, check=True)
    verify(done.stdout)
    return Run(*map(float, done.stdout.split()[-2:]))


def race(title: str, runs: int, contenders: dict[str, Callable[[], Run]]) -> None:
    """The ratio is the time of the fastest contender that is not ours over each one's."""
    rounds = [{name: run() for name, run in contenders.items()} for _ in range(runs)]
    medians = {name: statistics.median(each[name].seconds for each in rounds) for name in contenders}
    peer = min(seconds for name, seconds in medians.items() if not name.startswith("ours"))
    print(title)
    for name, seconds in medians.items():
        memory = max(each[name].megabytes for each in rounds)
        shown = f"{memory:7.0f} MB" if memory > 0 else ""
        print(f"  {name:<24}{seconds:8.3f} s{peer / seconds:7.2f}x{shown}", flush=True)


def arrays(runs: int, size: float, _: Path) -> None:
    given = points(int(5_000_000 * size))

    def contender(make: Callable[..., Any], source: int, tolerance: float, **options: Any) -> Callable[[], Run]:
        verify = partial(check, source, given, tolerance=tolerance)
        return lambda: timed(lambda: make(source, 9377, **options).transform(*given), verify)

    for source in (21897, 3116):
        contenders = {
            "pyproj": contender(pyproj.Transformer.from_crs, source, STOCK, always_xy=True),
            "ours": contender(mp.Transformer, source, OURS),
            "ours, fast": contender(mp.Transformer, source, OURS, fast=True),
        }
        race(f"{given.shape[1]:,} points, EPSG:{source} to 9377, with making the transformer", runs, contenders)


def single(runs: int, size: float, _: Path) -> None:
    given = points(int(100_000 * size))
    listed = given.T.tolist()

    def loop(transformer: Any, source: int, tolerance: float) -> Run:
        work = lambda: list(itertools.starmap(transformer.transform, listed))  # noqa: E731
        return timed(work, lambda found: check(source, given, np.transpose(found), tolerance))

    for source in (21897, 3116):
        contenders: dict[str, Callable[[], Run]] = {
            "pyproj": partial(loop, epsg(source, 9377), source, STOCK),
            "ours": partial(loop, mp.Transformer(source, 9377), source, OURS),
        }
        race(f"{len(listed):,} calls of one point, EPSG:{source} to 9377", runs, contenders)


def start(runs: int, _: float, __: Path) -> None:
    def verify(printed: str) -> None:
        check(21897, np.full((2, 1), 1e6), [[float(printed.split()[word])] for word in (1, 3)], OURS)

    command = [*MAGNA, "transform", "--from", "EPSG:21897", "--to", "EPSG:9377", "1e6", "1e6"]
    peer = [sys.executable, "-c", "import pyproj, numpy"]
    contenders = {
        "import pyproj, numpy": lambda: process(peer, lambda _: None),
        "ours": lambda: process(command, verify),
    }
    race("magna transform on one point, whole process", 3 * runs, contenders)


def write_parcels(path: Path, count: int, **options: Any) -> np.ndarray:
    """Parcels of 17 vertices and four fields. Returns the first vertex of each."""
    centres, turn = points(count), -np.arange(17) % 16 * np.pi / 8
    ring = 20 * np.column_stack([np.cos(turn), np.sin(turn)])

    def batch(first: int) -> pa.RecordBatch:
        numbers = np.arange(first, min(first + 50_000, count))
        shapes = shapely.to_wkb(shapely.polygons(centres.T[numbers, None] + ring))
        columns = {"codigo": [f"{n:020}" for n in numbers], "nombre": [f"Predio {n}" for n in numbers]}
        return pa.record_batch(columns | {"estrato": numbers % 6, "avaluo": numbers * 1.25, "geom": shapes})

    stream = pa.RecordBatchReader.from_batches(batch(0).schema, map(batch, range(0, count, 50_000)))
    pyogrio.write_arrow(stream, path, geometry_name="geom", geometry_type="Polygon", crs="EPSG:21897", **options)
    return np.asarray(centres + ring[0, :, None])


def check_layer(output: Path, firsts: np.ndarray, tolerance: float) -> None:
    if pyogrio.read_info(output, layer=0, force_feature_count=True)["features"] != firsts.shape[1]:
        sys.exit("a timed result has lost features")
    shapes = shapely.from_wkb(pyogrio.raw.read(output, layer=0, columns=[], max_features=20_000)[2])
    found = shapely.get_coordinates(shapes)[:: shapely.get_num_coordinates(shapes[0])].T
    if output.suffix in (".kml", ".gpx"):
        found = epsg(20046, 9377).transform(*found)
    check(21897, firsts[:, : shapes.size], found, tolerance)


def convert(command: list[Any], output: Path, firsts: np.ndarray, tolerance: float) -> Run:
    remove(output)
    return process(command, lambda _: check_layer(output, firsts, tolerance))


def remove(output: Path) -> None:
    for old in output.parent.glob(f"{output.stem}.*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()


def parcels(runs: int, size: float, folder: Path) -> None:
    for extension in ("shp", "gpkg"):
        source, output = folder / f"parcels.{extension}", folder / f"out.{extension}"
        firsts = write_parcels(source, int(300_000 * size))
        ours = [*MAGNA, "reproject", source, output, "--to", "EPSG:9377"]
        contenders: dict[str, Callable[[], Run]] = {
            "ogr2ogr": partial(convert, ["ogr2ogr", "-t_srs", "EPSG:9377", output, source], output, firsts, STOCK),
            "GeoPandas": partial(convert, [sys.executable, "-c", GEOPANDAS, source, output], output, firsts, STOCK),
            "ours": partial(convert, ours, output, firsts, OURS),
            "ours, fast": partial(convert, [*ours, "--fast"], output, firsts, OURS),
        }
        race(f"{firsts.shape[1]:,} parcels, .{extension} to .{extension}, whole process", runs, contenders)


def formats(runs: int, size: float, folder: Path) -> None:
    for count, given, written, driver, target in (
        (60_000, "geojson", "geojson", "GeoJSON", "EPSG:9377"),
        (60_000, "shp", "kml", "KML", "EPSG:4326"),
        (300_000, "gdb", "gdb", "OpenFileGDB", "EPSG:9377"),
    ):
        source, output = folder / f"parcels.{given}", folder / f"out.{written}"
        firsts = write_parcels(source, int(count * size), driver=driver if given == written else None)
        peer = ["ogr2ogr", "-f", driver, "-t_srs", target, output, source]
        ours = [*MAGNA, "reproject", source, output, "--to", target]
        contenders: dict[str, Callable[[], Run]] = {
            "ogr2ogr": partial(convert, peer, output, firsts, STOCK),
            "ours": partial(convert, ours, output, firsts, OURS),
        }
        race(f"{firsts.shape[1]:,} parcels, .{given} to .{written}, whole process", runs, contenders)


def write_domains(path: Path, count: int) -> None:
    """A geodatabase with one table, whose fields bring in domains of 25 codes."""
    seed = path.with_suffix(".gpkg")
    pyogrio.write_arrow(pa.table({f"f{n}": pa.array([1], pa.int32()) for n in range(count)}), seed, layer="dominios")
    with contextlib.closing(sqlite3.connect(seed)) as database, database:
        database.executescript("""
            CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, mime_type,
                constraint_name);
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, min, min_is_inclusive,
                max, max_is_inclusive, description)""")
        database.executemany(
            "INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES ('dominios', ?, ?)",
            [(f"f{n}", f"dominio{n}") for n in range(count)],
        )
        database.executemany(
            "INSERT INTO gpkg_data_column_constraints VALUES (?, 'enum', ?, NULL, NULL, NULL, NULL, ?)",
            [(f"dominio{n}", str(code), f"Clase {code}") for n in range(count) for code in range(25)],
        )
    subprocess.run(["ogr2ogr", "-f", "OpenFileGDB", path, seed], check=True, capture_output=True)


def template_fields(layer: int, domains: int) -> list[pa.Field]:
    """Twenty, all with an alias. Four or five have a domain, and one of those a default."""
    fields = []
    for number in range(20):
        metadata = {"GDAL:OGR:alternative_name": f"Descripción del campo {number}"}
        if has_domain := number < 4 + (layer % 5 == 0):
            metadata["GDAL:OGR:domain_name"] = f"dominio{(5 * layer + number) % domains}"
        else:
            metadata["GDAL:OGR:width"] = "50"
        if number == 0:
            metadata["GDAL:OGR:default"] = "1"
        fields.append(pa.field(f"CAMPO_{number}", pa.int32() if has_domain else pa.string(), metadata=metadata))
    return fields


def write_template(path: Path, layers: int, domains: int) -> None:
    """Like an authority's: polygon layers in feature datasets, each with metadata. One in ten has a feature."""
    write_domains(path, domains)
    shape = shapely.MultiPolygon([shapely.Polygon([(1e6, 1e6), (1e6, 1.0001e6), (1.0001e6, 1e6)])]).wkb
    for number in range(layers):
        fields = template_fields(number, domains)
        row = [pa.array([1]).cast(field.type) for field in fields]
        table = pa.table([*row, [shape]], schema=pa.schema([*fields, ("SHAPE", pa.binary())]))
        attributes = "".join(
            f"<attr><attrlabl>{field.name}</attrlabl><attrdef>{'texto ' * 60}</attrdef></attr>" for field in fields
        )
        options = {
            "FEATURE_DATASET": f"tema{number // 10}",
            "DOCUMENTATION": f"<metadata><eainfo>{attributes}</eainfo></metadata>",
            "CREATE_SHAPE_AREA_AND_LENGTH_FIELDS": "YES",
        }
        geometry = {"geometry_name": "SHAPE", "geometry_type": "MultiPolygon", "crs": "EPSG:21897"}
        rows = table.slice(0, int(number % 10 == 0))
        pyogrio.write_arrow(rows, path, layer=f"capa{number}", driver="OpenFileGDB", layer_options=options, **geometry)


def template(runs: int, size: float, folder: Path) -> None:
    source, layers = folder / "template.gdb", int(240 * size)
    write_template(source, layers, int(300 * size))

    def run(command: list[Any], output: Path, tolerance: float) -> Run:
        def verify(_: str) -> None:
            if len(pyogrio.list_layers(output)) != layers + 1:
                sys.exit("a timed result has lost layers")
            shapes = shapely.from_wkb(pyogrio.raw.read(output, layer="capa0")[2])
            check(21897, np.full((2, 1), 1e6), shapely.get_coordinates(shapes)[:1].T, tolerance)

        remove(output)
        return process(command, verify)

    for driver, output in (("GPKG", folder / "out.gpkg"), ("OpenFileGDB", folder / "out.gdb")):
        contenders: dict[str, Callable[[], Run]] = {
            "ogr2ogr": partial(run, ["ogr2ogr", "-f", driver, "-t_srs", "EPSG:9377", output, source], output, STOCK),
            "ours": partial(run, [*MAGNA, "reproject", source, output, "--to", "EPSG:9377"], output, OURS),
        }
        race(f"{layers} layers with domains, .gdb to {output.suffix}, whole process", runs, contenders)


def write_waypoints(path: Path, lon: np.ndarray, lat: np.ndarray) -> None:
    with path.open("w") as file:
        file.write('<?xml version="1.0"?>\n<gpx version="1.1" creator="" xmlns="http://www.topografix.com/GPX/1/1">\n')
        for number, (x, y) in enumerate(zip(lon.tolist(), lat.tolist(), strict=True)):
            details = f"<ele>0</ele><time>2024-02-01T13:00:00Z</time><name>P{number}</name>"
            file.write(f'<wpt lat="{y:.11f}" lon="{x:.11f}">{details}</wpt>\n')
        file.write("</gpx>\n")


def documents(runs: int, size: float, folder: Path) -> None:
    """Their degrees are in Datum Bogotá, so that every position changes.

    GDAL writes with its KML driver, as its LIBKML driver did not finish in ten minutes.
    """
    firsts = write_parcels(folder / "parcels.fgb", int(50_000 * size), SPATIAL_INDEX="NO")
    subprocess.run(["ogr2ogr", "-q", "-t_srs", "EPSG:4218", "degrees.shp", "parcels.fgb"], cwd=folder, check=True)
    (folder / "degrees.prj").unlink()
    subprocess.run(["ogr2ogr", "-f", "KML", folder / "in.kml", folder / "degrees.shp"], check=True)
    marks = points(int(200_000 * size))
    write_waypoints(folder / "in.gpx", *epsg(21897, 4218).transform(*marks))
    for extension, given, layer in (("kml", firsts, "degrees"), ("gpx", marks, "waypoints")):
        source, output = folder / f"in.{extension}", folder / f"out.{extension}"
        peer = ["ogr2ogr", "-f", extension.upper(), "-s_srs", "EPSG:4218", "-t_srs", "EPSG:4326", output, source, layer]
        ours = [*MAGNA, "reproject", source, output, "--from", "EPSG:4218", "--to", "EPSG:4326"]
        contenders: dict[str, Callable[[], Run]] = {
            "ogr2ogr": partial(convert, peer, output, given, STOCK),
            "ours": partial(convert, ours, output, given, OURS),
        }
        race(f"{given.shape[1]:,} features, .{extension} to .{extension}, whole process", runs, contenders)


def office(runs: int, size: float, folder: Path) -> None:
    """The peer takes the whole folder in one run."""
    source, output, count = folder / "office", folder / "new", int(500 * size)
    source.mkdir()
    for number in range(count):
        firsts = write_parcels(source / f"vereda{number}.shp", 20)

    def run(command: list[Any], tolerance: float) -> Run:
        def verify(_: str) -> None:
            if len(list(output.glob("*.shp"))) != count:
                sys.exit("a timed result has lost files")
            check_layer(output / "vereda0.shp", firsts, tolerance)

        shutil.rmtree(output, ignore_errors=True)
        output.mkdir()
        return process(command, verify)

    contenders: dict[str, Callable[[], Run]] = {
        "ogr2ogr": partial(run, ["ogr2ogr", "-f", "ESRI Shapefile", "-t_srs", "EPSG:9377", output, source], STOCK),
        "ours": partial(run, [*MAGNA, "reproject", source, output, "--to", "EPSG:9377"], OURS),
    }
    race(f"A folder of {count} shapefiles of 20 parcels, whole process", runs, contenders)


def raster(runs: int, size: float, folder: Path) -> None:
    """A photograph's grain over a gradient, with one white mark whose place is checked."""
    side, source, output = int(8000 * size**0.5), folder / "photo.tif", folder / "out.tif"
    pixels = np.random.default_rng(1).integers(0, 16, (3, side, side), np.uint8)
    pixels += np.linspace(0, 200, side).astype(np.uint8)
    pixels[:, 100:104, 200:204] = 255
    profile = {"width": side, "height": side, "count": 3, "dtype": "uint8", "compress": "deflate", "tiled": True}
    place = rasterio.Affine(0.5, 0, 1e6, 0, -0.5, 1e6)
    with rasterio.open(source, "w", crs="EPSG:21897", transform=place, **profile) as file:
        file.write(pixels)

    def run(command: list[Any], tolerance: float) -> Run:
        def verify(_: str) -> None:
            with rasterio.open(output) as file:
                mark = np.mean(file.xy(*np.nonzero(file.read(1, window=((0, 400), (0, 400))) == 255)), axis=1)
            check(21897, np.array([[1e6 + 101], [1e6 - 51]]), mark[:, None], tolerance)

        remove(output)
        return process(command, verify)

    options = "-q -t_srs EPSG:9377 -multi -wo NUM_THREADS=2 -co COMPRESS=DEFLATE -co TILED=YES -co NUM_THREADS=2"
    contenders: dict[str, Callable[[], Run]] = {
        "gdalwarp": partial(run, ["gdalwarp", *options.split(), source, output], STOCK),
        "ours": partial(run, [*MAGNA, "reproject", source, output, "--to", "EPSG:9377"], 0.36),  # half a diagonal
    }
    race(f"{side:,} by {side:,} RGB GeoTIFF, deflate, whole process", runs, contenders)


def cloud(runs: int, size: float, folder: Path) -> None:
    source, output = folder / "cloud.las", folder / "out.las"
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = np.full(3, 0.001), np.array([1e6, 1e6, 0])
    data = laspy.LasData(header)
    data.x, data.y = given = np.random.default_rng(1).uniform(1e6, 1.005e6, (2, int(10_000_000 * size))).round(3)
    data.write(source)

    def run(command: list[Any], tolerance: float) -> Run:
        def verify(_: str) -> None:
            with laspy.open(output) as reader:
                found = reader.read_points(20_000)
            check(21897, given[:, : len(found)], [found.x, found.y], tolerance)

        remove(output)
        return process(command, verify)

    ours = [*MAGNA, "reproject", source, output, "--from", "EPSG:21897", "--to", "EPSG:9377"]
    contenders: dict[str, Callable[[], Run]] = {
        "laspy and pyproj": partial(run, [sys.executable, "-c", LASPY, source, output], STOCK),
        "ours": partial(run, ours, OURS),
        "ours, fast": partial(run, [*ours, "--fast"], OURS),
    }
    race(f"{given.shape[1]:,} points, LAS to LAS, whole process", runs, contenders)


def drawing(runs: int, size: float, folder: Path) -> None:
    """Each parcel is an outline, a line, a text and a block."""
    source, output = folder / "plan.dxf", folder / "out.dxf"
    given = np.random.default_rng(1).uniform(1e6, 1.005e6, (2, int(15_000 * size)))
    document = ezdxf.new()
    document.blocks.new("tree").add_circle((0, 0), 1)
    model = document.modelspace()
    for x, y in given.T.tolist():
        model.add_line((x, y), (x + 9, y))
        model.add_lwpolyline([(x, y), (x + 9, y), (x + 9, y + 20), (x, y + 20)], close=True)
        model.add_text("Predio", dxfattribs={"insert": (x, y)})
        model.add_blockref("tree", (x, y))
    document.saveas(source)

    def verify(_: str) -> None:
        starts = [line.dxf.start.vec2 for line in ezdxf.readfile(output).modelspace().query("LINE")]
        check(21897, given, np.transpose(starts), OURS)

    ours = [*MAGNA, "reproject", source, output, "--from", "EPSG:21897", "--to", "EPSG:9377", "--overwrite"]
    contenders = {
        "ezdxf, load and save": lambda: process([sys.executable, "-c", EZDXF, source, output], lambda _: None),
        "ours": lambda: process(ours, verify),
    }
    race(f"{len(model):,} entities, DXF to DXF, whole process", runs, contenders)


def growth(runs: int, size: float, folder: Path) -> None:
    for extension in ("shp", "gpkg"):
        contenders: dict[str, Callable[[], Run]] = {}
        for name, count in {"ten times the parcels": 3_000_000, "ours": 300_000}.items():
            source, output = folder / f"parcels{count}.{extension}", folder / f"out.{extension}"
            command = [*MAGNA, "reproject", source, output, "--to", "EPSG:9377"]
            contenders[name] = partial(convert, command, output, write_parcels(source, int(count * size)), OURS)
        race(f"Growth, .{extension} to .{extension}", min(runs, 3), contenders)


def write_bricks(path: Path, rows: int, columns: int) -> None:
    """Lots of 20 by 10 m in Datum Bogotá. Every other row is set off by half a lot, so each long side is split."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    west, south = 1_000_000 + 20 * column + 10 * (row % 2), 1_000_000 + 10 * row
    shapes, codes = shapely.to_wkb(shapely.box(west, south, west + 20, south + 10)), np.arange(row.size).astype(str)
    pyogrio.raw.write(path, shapes, [codes.astype(object)], ["codigo"], crs="EPSG:21897", geometry_type="Polygon")


def schedules(runs: int, size: float, folder: Path) -> None:
    def verify(rows: int, columns: int, output: Path, _: str) -> None:
        """Count the sides that two lots share, and compare the first corner with EPSG's operations."""
        table = pyarrow.csv.read_csv(output)
        shared = rows * (columns - 1) + (rows - 1) * (2 * columns - 1)
        assert len(table) - table["neighbour"].null_count == 2 * shared
        first = [table[axis].to_numpy()[:1] for axis in ("east", "north")]
        check(21897, np.array([[1_000_000.0], [1_000_010.0]]), first, OURS + 0.0005)

    contenders: dict[str, Callable[[], Run]] = {}
    for name, rows in {"ten times the parcels": 1000, "ours": 100}.items():
        source, output, columns = folder / f"lots{rows}.gpkg", folder / f"lots{rows}.csv", max(int(100 * size), 2)
        write_bricks(source, rows, columns)
        command = [*MAGNA, "parcel", source, output, "--overwrite"]
        contenders[name] = partial(process, command, partial(verify, rows, columns, output))
    race(f"Schedules of {100 * columns:,} parcels with neighbours, to CSV", min(runs, 3), contenders)


def csv(runs: int, size: float, folder: Path) -> None:
    given, source, output = points(int(1_000_000 * size)).round(3), folder / "in.csv", folder / "out.csv"
    with source.open("w") as file:
        file.write("id,east,north,name\n")
        file.writelines(f"{n},{east:.3f},{north:.3f},P{n}\n" for n, (east, north) in enumerate(given.T.tolist()))

    def verify(tolerance: float, _: str) -> None:
        table = pyarrow.csv.read_csv(output)
        check(21897, given, [table["east_out"].to_numpy(), table["north_out"].to_numpy()], tolerance)

    ours = [*MAGNA, "reproject", source, output, "--from", "EPSG:21897", "--to", "EPSG:9377", "--overwrite"]
    contenders = {
        "pandas and pyproj": lambda: process([sys.executable, "-c", PANDAS, source, output], partial(verify, STOCK)),
        "ours": lambda: process(ours, partial(verify, OURS)),
    }
    race(f"{given.shape[1]:,} rows, CSV to CSV, whole process", runs, contenders)


if __name__ == "__main__":
    works = {
        work.__name__: work
        for work in (
            arrays,
            single,
            start,
            parcels,
            formats,
            template,
            documents,
            office,
            raster,
            cloud,
            drawing,
            csv,
            schedules,
            growth,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", help=f"of {', '.join(works)}; all by default")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--size", type=float, default=1.0, help="a fraction of the full amount of data")
    asked = parser.parse_args()
    warnings.simplefilter("ignore")
    print(versions(), f"{allowed_cpus()} processors")
    for work in asked.works or works:
        with tempfile.TemporaryDirectory() as scratch:
            works[work](asked.runs, asked.size, Path(scratch))
