"""What a GeoPackage or a geodatabase holds beside its features."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio

from magna_proj.errors import MagnaError
from magna_proj.formats.vector.gdal import layer_names, reading
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.wkb import KINDS
from magna_proj.storage import open_database

_ITEMS = {
    "GPCodedValueDomain": "domains (the fields keep their codes)",
    "GPRangeDomain": "range domains",
    "DERelationshipClass": "relationships",
    "DETopology": "topologies",
    "DERaster": "rasters",
    "DEMosaic": "rasters",
    "DEGeometricNetwork": "networks",
    "DENetwork": "networks",
    "DECadastralFabric": "parcel fabrics",
    "DEParcel": "parcel fabrics",
}
_GEOPACKAGE_EXTRAS = {
    "rasters": "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes')",
    "domains (the fields keep their codes)": "SELECT DISTINCT constraint_name FROM gpkg_data_column_constraints",
    "relationships": "SELECT base_table_name || ' to ' || related_table_name FROM gpkgext_relations",
    "views (written as tables)": "SELECT name FROM sqlite_master, gpkg_contents ON name = table_name "
    "WHERE type = 'view'",
    "tables and views that are not in its contents": "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') "
    "AND name NOT GLOB 'gpkg*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*' "
    "AND name NOT IN (SELECT table_name FROM gpkg_contents)",
    "foreign keys": "SELECT table_name || ' to ' || \"table\" FROM gpkg_contents, pragma_foreign_key_list(table_name)",
}


def _listed(found: dict[str, list[str]]) -> list[str]:
    return [f"{kind}: {', '.join(names)}" for kind, names in found.items() if names]


def study_geodatabase(path: Path, layers: list[Layer]) -> list[str]:
    """Tell each layer its feature dataset, and list what will not be carried."""
    columns = ["Name", "Path", "Definition"]
    with reading():
        meta, _, _, values = pyogrio.raw.read(path, layer="GDB_Items", columns=columns, read_geometry=False)
    items = dict(zip(meta["fields"], values, strict=True))
    found = defaultdict(list)
    # GDAL passes by a layer whose file is gone, and reads an emptied one as having no features.
    listed = {name.lower() for name in layer_names(path)}
    if emptied := [file.name for file in path.glob("*.gdbtable") if file.stat().st_size < 40]:
        raise MagnaError(f"it is damaged: {emptied[0]} is cut short")
    for name, place, definition in zip(*(items[column] for column in columns), strict=True):
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"<\?.*?\?>", "", definition or ""))
        if root and root[1] in ("DEFeatureClassInfo", "DETableInfo") and name.lower() not in listed:
            found["layers that GDAL cannot open"].append(name)
        for prefix, kind in _ITEMS.items():
            if root and root[1].startswith(prefix):
                found[kind].append(name)
        if re.search(r"<Subtype[ >]", definition or ""):
            found["subtypes (the fields keep their codes) of"].append(name)
        for layer in layers:
            if layer.name == name and (place or "").count("\\") == 2:
                layer.group = place.split("\\")[1]
    return _listed(found)


def study_geopackage(path: Path, layers: list[Layer]) -> list[str]:
    """Tell each layer its declared geometry type, and list what will not be carried."""
    codes = {name.upper(): code for code, name in KINDS.items()} | {"GEOMETRY": 0}
    with open_database(path) as database:

        def rows(query: str) -> list[Any]:
            try:
                return database.execute(query).fetchall()
            except sqlite3.Error:  # most of these tables are optional
                return []

        for table, kind, z, m in rows("SELECT table_name, geometry_type_name, z, m FROM gpkg_geometry_columns"):
            for layer in layers:
                if layer.name == table and kind.upper() in codes:
                    layer.declared_type = codes[kind.upper()] + 1000 * (z == 1) + 2000 * (m == 1)
        for layer in layers:
            _count_stored(layer, rows)
        return _listed({kind: [name for (name,) in rows(query)] for kind, query in _GEOPACKAGE_EXTRAS.items()})


def _count_stored(layer: Layer, rows: Callable[[str], list[Any]]) -> None:
    """The geometries, and the values that SQLite let into a numeric column and GDAL would change in silence."""

    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    numeric = [each for each in layer.schema if pa.types.is_integer(each.type) or pa.types.is_floating(each.type)]
    tests = [f"typeof({quoted(layer.geometry_name)}) != 'null'" if layer.geometry_name else "0"]
    for field in numeric:
        allowed = "'null', 'integer'" + ", 'real'" * pa.types.is_floating(field.type)
        tests.append(f"typeof({quoted(field.name)}) NOT IN ({allowed})")
    for geometries, *strays in rows(
        f"SELECT {', '.join(f'total({test})' for test in tests)} FROM {quoted(layer.name)}"
    ):
        layer.stored_geometries = int(geometries)
        for field, count in zip(numeric, strays, strict=True):
            if count:
                layer.warnings.append(f"field {field.name} has {count:,.0f} values not of its type, which are changed")
