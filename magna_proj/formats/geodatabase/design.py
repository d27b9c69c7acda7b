"""From a geodatabase's definition of a table to the layer that is read, and back to the options that write it."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import pyarrow as pa
import pyarrow.compute as pc

from magna_proj.catalog.gateway import CRSLike, are_same, contradictions, readable_crs
from magna_proj.formats.geodatabase.catalogue import RELATIONSHIP, Item
from magna_proj.formats.vector.columns import described
from magna_proj.formats.vector.layer import DEFAULT, DOCUMENTATION, Batch, Design, Layer, Origin
from magna_proj.formats.vector.wkb import iso_dimensions

_ALIAS = "ALIAS_NAME"
_NUMERIC_DEFAULTS = ("DefaultValueNumeric", "DefaultValue", "DefaultValueInteger")
# GDAL reads these as text or as any date, and would not write them as they were unless it is told.
_OWN_TYPES = ("GUID", "GlobalID", "XML", "Date", "TimestampOffset")
_LINES, _POLYGONS = (2, 5, 8, 9, 11), (3, 6, 10, 12)
_COLLECTION_Z = 1007


def as_listed(layer: Layer, item: Item, origin: Origin) -> Layer:
    """Add what the catalogue says to a table that was opened alone."""
    definition = item.definition
    fields = _fields_of(definition)
    texts = {_ALIAS: definition.findtext("AliasName"), DOCUMENTATION: item.tag != RELATIONSHIP and item.documentation}
    design = Design(
        metadata={key: text for key, text in texts.items() if text} or None,
        group=item.group if layer.geometry_name else None,
        domains={name: domain for name, field in fields.items() if (domain := field.findtext("DomainName"))},
        origin=origin,
        definition=definition,
    )
    if definition.findtext("IsTimeInUTC") == "true":
        layer = _in_utc(layer)
    return replace(
        layer,
        name=item.name,
        crs=_crs_of(layer, definition),
        design=design,
        schema=pa.schema(_with_default(field, fields.get(field.name)) for field in layer.schema),
        declared_type=_declared_type(definition, layer) if layer.geometry_name else None,
    )


def _crs_of(layer: Layer, definition: Element) -> CRSLike | None:
    """The catalogue's code, which names no vertical part, rules over the table's own text."""
    crs, code = layer.crs, _code_of(definition)
    if not (crs and code) or ((own := readable_crs(crs)) and own.vertical and are_same(crs, code)):
        return crs
    layer.remarks.extend(contradictions(code, crs))
    return code


def _in_utc(layer: Layer) -> Layer:
    """Alone, a table gives its times with no zone."""
    times = {at for at, field in enumerate(layer.schema) if (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime"}

    def read() -> Iterator[Batch]:
        for batch in layer.read():
            columns = [
                pc.replace_substring_regex(column, r"(T[\d:.]+)$", r"\1Z") if at in times else column
                for at, column in enumerate(batch.columns)
            ]
            yield batch._replace(columns=columns)

    return replace(layer, read=read)


def _fields_of(definition: Element) -> dict[str, Element]:
    return {field.findtext("Name", ""): field for field in definition.iter("GPFieldInfoEx")}


def _code_of(definition: Element) -> str | None:
    """The table's own file has only the text of its CRS."""
    for tag in ("LatestWKID", "WKID"):
        code = definition.findtext(f"SpatialReference/{tag}", "")
        if code.isdigit() and 0 < int(code) < 32768:
            return f"EPSG:{code}"
    return None


def _with_default(field: pa.Field, definition: Element | None) -> pa.Field:
    """GDAL takes the default of a text or a date from the table, and that of a number from the definition alone."""
    if definition is None or not (pa.types.is_integer(field.type) or pa.types.is_floating(field.type)):
        return field
    default = next(filter(None, map(definition.findtext, _NUMERIC_DEFAULTS)), None)
    return described(field, DEFAULT, default) if default else field


def _declared_type(definition: Element, layer: Layer) -> int | None:
    """With M, which pyogrio leaves out."""
    if _is_multipatch(definition):
        return _COLLECTION_Z
    if layer.nominal_type % 1000 not in (1, 4, 5, 6):
        return None
    has_z, has_m = (definition.findtext(tag) == "true" for tag in ("HasZ", "HasM"))
    return layer.nominal_type % 1000 + iso_dimensions(has_z=has_z, has_m=has_m)


def _is_multipatch(definition: Element) -> bool:
    return definition.findtext("ShapeType") == "esriGeometryMultiPatch"


def measures(layer: Layer, geometry_type: int) -> dict[str, str]:
    """Return the fields that a geodatabase maintains, each with the default that makes GDAL do so."""
    kind = geometry_type % 1000 if layer.geometry_name else 0
    quantities = ("Area", "Length") if kind in _POLYGONS else ("Length",) if kind in _LINES else ()
    numbers = {field.name.lower(): field.name for field in layer.schema if field.type == pa.float64()}
    definition, maintained = layer.design.definition, {}
    for quantity in quantities:
        declared = None if definition is None else definition.findtext(f"{quantity}FieldName")
        if name := numbers.get((declared or f"Shape_{quantity}").lower()):
            maintained[name] = f"FILEGEODATABASE_SHAPE_{quantity.upper()}"
    return maintained


def layer_options(design: Design) -> dict[str, str | None]:
    metadata, definition = design.metadata or {}, design.definition
    options = {
        "FEATURE_DATASET": design.group,
        "LAYER_ALIAS": metadata.get(_ALIAS),
        "DOCUMENTATION": metadata.get(DOCUMENTATION),
    }
    if definition is not None:
        types = {name: field.findtext("FieldType", "") for name, field in _fields_of(definition).items()}
        types[definition.findtext("GlobalIDFieldName", "")] = "esriFieldTypeGlobalID"
        own = [
            f"{name}={kind}"
            for name, kind in types.items()
            if name and kind.removeprefix("esriFieldType") in _OWN_TYPES
        ]
        options["COLUMN_TYPES"] = ",".join(own)
        options["CREATE_MULTIPATCH"] = "YES" if _is_multipatch(definition) else None
        options["TIME_IN_UTC"] = "YES" if definition.findtext("IsTimeInUTC") == "true" else "NO"
    return options
