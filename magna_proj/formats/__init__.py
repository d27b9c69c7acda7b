"""Bytes to batches and back. Each format is a module with a ``FORMAT``, loaded when a file needs it."""

import importlib
from pathlib import Path

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, in_file
from magna_proj.formats.base import Format
from magna_proj.messages import Message

MODULES = {
    "shapefile": (".shp",),
    "zipped_raster": (".zip",),
    "zipped": (".zip",),
    "geopackage": (".gpkg",),
    "geodatabase": (".gdb",),
    "esri_json": (".json",),
    "geojson": (".geojson", ".json"),
    "flatgeobuf": (".fgb",),
    "kml": (".kml", ".kmz"),
    "gpx": (".gpx",),
    "mapinfo": (".tab",),
    "mif": (".mif",),
    "gml": (".gml",),
    "geoparquet": (".parquet", ".geoparquet"),
    "dxf": (".dxf",),
    "las": (".las", ".laz"),
    "esri_ascii": (".asc", ".txt"),
    "delimited": (".csv", ".txt", ".tsv"),
    "xlsx": (".xlsx",),
    "workbook": (".xls", ".xlsm", ".ods"),
    "geotiff": (".tif", ".tiff"),
    "raster": (".img", ".jp2", ".jpg", ".jpeg", ".png"),
}
"""The extensions of each format. Of two that share one, the first must recognise the file."""
_OUT_OF_REACH = {
    (".rar", ".7z"): Message("unpack it first, with 7-Zip or WinRAR, and give the folder"),
    (".mdb", ".accdb"): Message("in ArcMap or QGIS, export its layers to a File Geodatabase (.gdb) or a GeoPackage"),
    (".dbf", ".shx", ".prj", ".cpg"): Message("it is a part of a shapefile, which is read from its .shp"),
    (".mid",): Message("it is a part of a MapInfo file, which is read from its .mif"),
    (".dwg",): Message("save it as DXF in your CAD program (SAVEAS, or DXFOUT), or convert it with ODA File Converter"),
}


def formats_for(suffix: str) -> list[Format]:
    return [_load(name) for name, suffixes in MODULES.items() if suffix.lower() in suffixes]


def _load(module: str) -> Format:
    form: Format = importlib.import_module(f"{__name__}.{module}").FORMAT
    return form


def known_format(path: Path) -> Format | None:
    candidates = formats_for(path.suffix)
    for candidate in candidates[:-1]:
        if candidate.recognises(path):
            return candidate
    return candidates[-1] if candidates else None


def format_to_read(path: Path) -> Format:
    form = known_format(path)
    if form is None:
        advice = way_to_read(path) or Message("use one of {names}", names=" ".join(_suffixes()))
        raise MagnaError(in_file(path, Message("cannot read this kind of file; {advice}", advice=advice)))
    return form


def way_to_read(path: Path) -> str | None:
    """How to get a file that is read from one that is often met and is not."""
    return next((advice for suffixes, advice in _OUT_OF_REACH.items() if path.suffix.lower() in suffixes), None)


def format_to_write(path: Path) -> Format:
    for candidate in formats_for(path.suffix):
        if candidate.writable:
            return candidate.named(path)
    known = [suffix for suffix in _suffixes() if any(form.writable for form in formats_for(suffix))]
    raise MagnaError(
        in_file(path, Message("cannot write this kind of file; use one of {names}", names=" ".join(known)))
    )


def outputs_for(path: Path) -> dict[str, str]:
    """Return by extension the titles of the formats that a file can be written in. Its own come first."""
    source = known_format(path)
    if source is None:
        return {}
    own = [(path.suffix.lower(), source), (source.successor, formats_for(source.successor)[-1])]
    usual = [(suffixes[0], _load(name)) for name, suffixes in MODULES.items()]
    return {suffix: form.title + f" ({suffix})" for suffix, form in own + usual if form.writable and form.takes(source)}


def suffix_for(path: Path, target: System) -> str:
    """Return the file's own extension, unless its format cannot be written or cannot hold that CRS."""
    form = format_to_read(path)
    return path.suffix if form.writable and form.holds_crs(target) else form.successor


def without_sidecars(files: list[Path]) -> list[Path]:
    """The files that are not merely a part of another."""
    parts = {str(part).lower() for file in files if (form := known_format(file)) for part in form.sidecars(file)}
    return [file for file in files if str(file).lower() not in parts]


def _suffixes() -> list[str]:
    return list(dict.fromkeys(suffix for suffixes in MODULES.values() for suffix in suffixes))
