"""How a layer is declared in the target format: its geometry type, its CRS and its widths."""

from pathlib import Path

import pyarrow as pa
from pyproj.exceptions import CRSError

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats import base as formats
from magna_proj.formats.base import Format
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.wkb import KINDS, Census

# Each multi-part type, and the kinds that a layer of it can hold.
_FAMILIES = {4: {1, 4}, 5: {2, 5, 8, 9, 11}, 6: {3, 6, 10, 12, 15, 16, 17}}
_SUPERTYPES = {frozenset({3, 10}): 10, frozenset({5, 11}): 11, frozenset({6, 12}): 12}


def geometry_type(layer: Layer, census: Census, form: Format) -> tuple[int, bool]:
    """The ISO code to declare, and whether single geometries become multi-parts to match it."""
    kinds = set(census.kinds)
    if not kinds:
        return layer.nominal_type or int(form.one_kind), False
    family = next((multi for multi, members in _FAMILIES.items() if kinds <= members), None)
    dimensions = 1000 * bool(census.traits["Z"]) + 2000 * bool(census.traits["M"])

    if form.one_kind and family is None:
        held = ", ".join(f"{count:,} {KINDS[kind]}" for kind, count in census.kinds.items())
        raise MagnaError(f"a {form.title} layer holds only points, lines or polygons, and this has {held}: write .gpkg")
    # A shapefile does not tell single parts from multiple ones, so there is nothing to lose.
    if family and len(kinds) > 1 and (form.one_kind or layer.format is formats.SHAPEFILE):
        return family + dimensions, True
    if form.one_kind and family and not kinds <= {1, 2, 3}:
        return family + dimensions, False
    if len(kinds) == 1:
        return kinds.pop() + dimensions, False
    if form is formats.GEOPACKAGE and frozenset(kinds) in _SUPERTYPES:
        return _SUPERTYPES[frozenset(kinds)] + dimensions, False
    return (0 if form is formats.GEOPACKAGE else dimensions), False


def declared_crs(target: System, form: Format) -> tuple[str, list[str]]:
    """The CRS to hand to GDAL, and where the file departs from its format or from the target."""
    if target.kind == "geocentric":
        raise MagnaError(f"{target.label} is geocentric, which a layer cannot hold: use a table")
    lonlat = bool(target.datum and target.datum.modern and target.name == target.datum.name)
    if form is formats.KML and not lonlat:
        raise MagnaError(f"KML holds only WGS 84 longitude and latitude, not {target.label}: use --to wgs84, or .gpkg")
    if form in (formats.KML, formats.GEOJSON) and lonlat:
        notes = [f"{form.title} is WGS 84 by its specification, which is taken as equal to {target.label}"]
        return "EPSG:4326", notes * (target.name != "wgs84")
    if form is formats.GEOJSON:
        if not (target.code or "").startswith("EPSG"):
            raise MagnaError(f"GeoJSON cannot name {target.label}, which has no EPSG code: write .gpkg")
        return str(target.code), [
            "RFC 7946 allows only WGS 84 in GeoJSON, so this file has the older 'crs' member, which GDAL and "
            "QGIS read and web maps ignore; use --to wgs84 for those"
        ]
    return target.crs.to_wkt(), []


def write_prj(shp: Path, target: System) -> None:
    try:
        shp.with_suffix(".prj").write_text(target.crs.to_2d().to_wkt("WKT1_ESRI"), encoding="utf-8")
    except CRSError as error:
        raise MagnaError(f"a .prj file cannot describe {target.label}: write .gpkg") from error


def with_widths(layer: Layer, form: Format, written: list[pa.Field]) -> list[pa.Field] | None:
    """The ``written`` fields with the width and precision of its numbers, which GDAL's Arrow stream leaves out.

    GDAL takes a precision only from a decimal type. None where there is nothing to carry.
    """
    if not (form.has_widths and layer.format.has_widths):
        return None
    try:
        import fiona
    except ImportError:
        layer.warnings.append("the widths of numeric fields are carried only where Fiona is installed")
        return None
    with fiona.open(layer.path, encoding=layer.encoding, ignore_geometry=True) as collection:
        declared = dict(collection.schema["properties"])
    fields = []
    for name, field in zip(layer.schema.names, written, strict=True):
        width, _, precision = declared.get(name, "").partition(":")[2].partition(".")
        if width and (pa.types.is_floating(field.type) or pa.types.is_integer(field.type)):
            kind = pa.decimal128(19, int(precision)) if precision and field.type == pa.float64() else field.type
            field = pa.field(field.name, kind, field.nullable, {**(field.metadata or {}), "GDAL:OGR:width": width})
        fields.append(field)
    return fields
