"""The file formats, by extension."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from magna_proj.errors import MagnaError


@dataclass(frozen=True, kw_only=True)
class Format:
    title: str
    kind: Literal["vector", "table", "raster"]
    driver: str = ""
    writable: bool = True
    many_layers: bool = False
    has_ids: bool = False
    one_kind: bool = False
    """A layer holds only points, only lines or only polygons."""
    exact: bool = False
    """It holds any value and any geometry, so what was written need not be compared."""
    has_widths: bool = False
    """It stores the width and precision of numbers."""
    options: dict[str, str] = field(default_factory=dict)


SHAPEFILE = Format(
    title="Shapefile", kind="vector", driver="ESRI Shapefile", one_kind=True, has_widths=True,
    options={"ENCODING": "UTF-8"},
)  # fmt: skip
ZIP = Format(title="zip archive", kind="vector", many_layers=True)
GEOPACKAGE = Format(title="GeoPackage", kind="vector", driver="GPKG", many_layers=True, has_ids=True, exact=True)
GEODATABASE = Format(
    title="File Geodatabase", kind="vector", driver="OpenFileGDB", many_layers=True, has_ids=True, one_kind=True
)
GEOJSON = Format(title="GeoJSON", kind="vector", driver="GeoJSON", has_ids=True)
# Its spatial index would reorder the features and refuse those without geometry.
FLATGEOBUF = Format(
    title="FlatGeobuf", kind="vector", driver="FlatGeobuf", has_widths=True, options={"SPATIAL_INDEX": "NO"}
)
KML = Format(title="KML", kind="vector", driver="LIBKML", many_layers=True)
GEOPARQUET = Format(title="GeoParquet", kind="vector", exact=True)
TEXT = Format(title="text table", kind="table")
XLSX = Format(title="Excel workbook", kind="table")
OTHER_WORKBOOK = Format(title="workbook", kind="table", writable=False)
GEOTIFF = Format(title="GeoTIFF", kind="raster", driver="GTiff")
OTHER_RASTER = Format(title="raster", kind="raster", writable=False)

FORMATS = {
    ".shp": SHAPEFILE,
    ".zip": ZIP,
    ".gpkg": GEOPACKAGE,
    ".gdb": GEODATABASE,
    **dict.fromkeys((".geojson", ".json"), GEOJSON),
    ".fgb": FLATGEOBUF,
    **dict.fromkeys((".kml", ".kmz"), KML),
    **dict.fromkeys((".parquet", ".geoparquet"), GEOPARQUET),
    **dict.fromkeys((".csv", ".txt", ".tsv"), TEXT),
    ".xlsx": XLSX,
    **dict.fromkeys((".xls", ".xlsm", ".ods"), OTHER_WORKBOOK),
    **dict.fromkeys((".tif", ".tiff"), GEOTIFF),
    **dict.fromkeys((".img", ".jp2", ".jpg", ".jpeg", ".png"), OTHER_RASTER),
}


def format_of(path: Path, *, writing: bool = False) -> Format:
    found = FORMATS.get(path.suffix.lower())
    if found is None or (writing and not found.writable):
        known = " ".join(suffix for suffix, each in FORMATS.items() if each.writable or not writing)
        raise MagnaError(f"{path}: cannot {'write' if writing else 'read'} this kind of file; use one of {known}")
    return found
