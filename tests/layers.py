"""Making and reading vector files for the tests. Debian's ogr2ogr and Fiona are the independent tools."""

import csv
import re
from pathlib import Path

import fiona
import numpy as np
import pyogrio
import shapely
from support import program

SQUARE = "POLYGON ((1000000 1000000,1000000 1000100,1000100 1000100,1000100 1000000,1000000 1000000))"


def write_shapes(path, shapes, crs="EPSG:21897", layer=None, **fields):
    shapes = shapely.from_wkt(shapes) if isinstance(shapes[0], str) else shapes
    kind = "Unknown" if Path(path).suffix != ".shp" else shapes[0].geom_type + " Z" * shapes[0].has_z
    values = [np.array(each, dtype=object if isinstance(each[0], str) else None) for each in fields.values()]
    wkb = shapely.to_wkb(shapes, flavor="iso")
    pyogrio.raw.write(path, wkb, values, list(fields), crs=crs, layer=layer, geometry_type=kind)
    return Path(path)


def from_wkt(path, texts, *options, crs="EPSG:21897"):
    """Through ogr2ogr, which takes arcs and M."""
    source = Path(path).with_name("wkt.csv")
    with source.open("w", newline="") as file:
        csv.writer(file).writerows([("WKT", "n"), *((text, number) for number, text in enumerate(texts))])
    program("ogr2ogr", "-a_srs", crs, "-oo", "KEEP_GEOM_COLUMNS=NO", *options, path, source)
    source.unlink()
    return Path(path)


def as_wkt(path, *layer):
    lines = program("ogr2ogr", "-f", "CSV", "-lco", "GEOMETRY=AS_WKT", "/vsistdout/", path, *layer).splitlines()
    return [row[0] for row in csv.reader(lines[1:])]


def skeleton(wkt):
    """The text without its X and Y, and those as rows."""
    pair = r"(?<=[(,])(-?[\d.]+) (-?[\d.]+)"
    return re.sub(pair, "_", wkt), np.array(re.findall(pair, wkt), float).reshape(-1, 2).T


def read(path, layer=None):
    with fiona.open(path, layer=layer) as collection:
        return list(collection), collection.schema["properties"]


def properties(path, layer=None):
    return [dict(feature.properties) for feature in read(path, layer)[0]]


def coordinates(path, layer=None, **options):
    shapes = [feature.geometry and shapely.geometry.shape(feature.geometry) for feature in read(path, layer)[0]]
    return shapely.get_coordinates(shapes, **options).T
