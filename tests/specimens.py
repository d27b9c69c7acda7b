"""A small valid file of every format that is read, each with the same three points, and a way to read each back."""

import csv
import json
import zipfile
from pathlib import Path

import ezdxf
import laspy
import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pyogrio
import pyproj
import rasterio
import shapely
from support import program, stock, write_text

EAST, NORTH = np.array([1_000_105.0, 1_000_305, 1_000_205]), np.array([1_000_395.0, 1_000_295, 1_000_105])
LON, LAT = np.array(stock(3116, 4326)(EAST, NORTH))
IN_DEGREES = ("kml", "kmz", "gpx")
LAYERS = ("shp", "zip", "gpkg", "gdb", "geojson", "fgb", "parquet", "tab", "dxf", *IN_DEGREES)
WRITTEN = (*LAYERS, "las", "laz", "csv", "xlsx", "tif")
SUCCESSORS = {"json": "gpkg", "gml": "gpkg", "mif": "gpkg", "ods": "xlsx", "asc": "tif", "png": "tif", "img": "tif"}
"""For those that are only read."""
NAMES = ["uno", "dos", "tres"]


def specimen(folder, extension):
    """In EPSG:3116, or in degrees where the format has no other."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"a.{extension}"
    _MAKERS.get(extension, _layer)(path)
    return path


def crs_options(extension, written):
    """For ``magna reproject``, to a CRS that both formats hold."""
    source = ["--from", 3116] if extension in ("dxf", "csv", "xlsx", "ods") else []
    return [*source, "--to", 4326 if written in IN_DEGREES else 9377]


def expected(written):
    """The positions, and how near they must be."""
    if written in IN_DEGREES:
        return np.array([LON, LAT]), 1e-8
    return np.array(stock(3116, 9377)(EAST, NORTH)), 8 if written == "tif" else 1e-3


def _layer(path):
    in_degrees = path.suffix[1:] in IN_DEGREES
    points = shapely.to_wkb(shapely.points(*((LON, LAT) if in_degrees else (EAST, NORTH))))
    crs = "EPSG:4326" if in_degrees else "EPSG:3116"
    driver = {".kml": "LIBKML", ".gml": "GML", ".gdb": "OpenFileGDB"}.get(path.suffix)
    options = {"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}
    names = [np.array(NAMES, object)]
    pyogrio.raw.write(path, points, names, ["nombre"], crs=crs, geometry_type="Point", driver=driver, **options)


def _mapinfo(path):
    _layer(source := path.with_name("source.fgb"))
    program("ogr2ogr", "-f", "MapInfo File", "-lco", "BOUNDS=900000,900000,1100000,1100000", path, source)
    source.unlink()


def _zip(path):
    _layer(path.with_suffix(".shp"))
    with zipfile.ZipFile(path, "w") as archive:
        for part in sorted(set(path.parent.glob("a.*")) - {path}):
            archive.writestr(zipfile.ZipInfo(part.name), part.read_bytes())
            part.unlink()


def _parquet(path):
    import geopandas

    geopandas.GeoDataFrame({"nombre": NAMES}, geometry=shapely.points(EAST, NORTH), crs=3116).to_parquet(path)


def _esri_json(path):
    features = [
        {"attributes": {"nombre": name}, "geometry": {"x": x, "y": y}}
        for name, x, y in zip(NAMES, EAST, NORTH, strict=True)
    ]
    whole = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 3116}, "features": features}
    write_text(path, json.dumps(whole))


def _gpx(path):
    points = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>\n'
        for name, lon, lat in zip(NAMES, LON, LAT, strict=True)
    )
    write_text(
        path, f'<?xml version="1.0"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{points}</gpx>'
    )


def _drawing(path):
    document = ezdxf.new("R2000")
    for point in zip(EAST, NORTH, strict=True):
        document.modelspace().add_point(point)
    document.saveas(path)


def _cloud(path):
    header = laspy.LasHeader(version="1.2", point_format=0)
    header.scales, header.offsets = np.full(3, 0.001), np.array([1e6, 1e6, 0])
    header.add_crs(pyproj.CRS(3116))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = EAST, NORTH, np.full(3, 2600.0)
    cloud.write(path)


def _rows():
    return [["nombre", "este", "norte"], *zip(NAMES, EAST.tolist(), NORTH.tolist(), strict=True)]


def _text_table(path):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(_rows())


def _workbook(path):
    book = openpyxl.Workbook()
    for row in _rows():
        book.active.append(row)
    book.save(path)


def _ods(path):
    _text_table(source := path.with_name("source.csv"))
    program("ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", path, source)
    source.unlink()


def _raster(path):
    """The three points are pixels of 10, 20 and 30 among ones."""
    pixels, place = np.ones((50, 50), "uint8"), rasterio.Affine(10, 0, 1_000_000, 0, -10, 1_000_500)
    pixels[rasterio.transform.rowcol(place, EAST, NORTH)] = 10, 20, 30
    driver = {".tif": "GTiff", ".asc": "AAIGrid", ".png": "PNG", ".img": "HFA"}[path.suffix]
    profile = {"width": 50, "height": 50, "count": 1, "dtype": "uint8", "crs": "EPSG:3116", "transform": place}
    with rasterio.open(path, "w", driver=driver, **profile) as file:
        file.write(pixels, 1)


_MAKERS = {
    "zip": _zip, "parquet": _parquet, "json": _esri_json, "gpx": _gpx, "dxf": _drawing, "las": _cloud, "laz": _cloud,
    "csv": _text_table, "xlsx": _workbook, "ods": _ods, "tab": _mapinfo, "mif": _mapinfo,
    **dict.fromkeys(("tif", "asc", "png", "img"), _raster),
}  # fmt: skip


def positions(path):
    """Rows of X and Y, by a library that is not the package. The path must be one that it does not misread."""
    suffix = Path(path).suffix.lower()
    if suffix in (".las", ".laz"):
        cloud = laspy.read(path)
        return np.array([cloud.x, cloud.y])
    if suffix == ".csv":
        return np.array([line.split(",")[-2:] for line in Path(path).read_text("utf-8-sig").splitlines()[1:]], float).T
    if suffix == ".xlsx":
        return np.array([row[-2:] for row in openpyxl.load_workbook(path).active.values][1:], float).T
    if suffix == ".tif":
        with rasterio.open(path) as file:
            pixels = file.read(1)
            return np.array([np.mean(file.xy(*np.nonzero(pixels == mark)), axis=1) for mark in (10, 20, 30)]).T
    if suffix == ".dxf":
        return np.array([each.dxf.location.vec2 for each in ezdxf.readfile(path).modelspace().query("POINT")]).T
    if suffix == ".parquet":
        shapes = pq.read_table(path)["geometry"].to_pylist()
    else:
        shapes = [shape for name, _ in pyogrio.list_layers(path) for shape in pyogrio.raw.read(path, layer=name)[2]]
    return shapely.get_coordinates(shapely.from_wkb(shapes)).T


def contents(folder):
    """Every file below it, with its bytes."""
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
