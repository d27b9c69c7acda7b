"""``magna.db``: an auxiliary PROJ database with our CRS and the national operation."""

import contextlib
import re
import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from magna_proj.catalog import names
from magna_proj.catalog.box import Box
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.old_planes import old_plane
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, sets_of
from magna_proj.catalog.registry import installed_database
from magna_proj.catalog.system import System
from magna_proj.catalog.text import words
from magna_proj.errors import UsageError
from magna_proj.interop import city_planes
from magna_proj.transform import steps as text
from magna_proj.transform.options import Options

DATABASE_NAME = "magna.db"
AUTHORITY = "MAGNA"
APPLICATION_ID = 0x4D41474E  # "MAGN"
_VERSION = 1
# Between EPSG codes PROJ considers only the authorities that its own database prefers, and it is one of them.
_OPERATIONS = "PROJ"
# PROJ would join two operations of one old plane to get from one of their targets to the other, and would take minutes
# to try every plane. So they are of authorities that it does not consider between two such targets.
_OF_TWINS = "MAGNA_TOWN"
_PREFERENCES = [
    (AUTHORITY, "EPSG", f"PROJ,{AUTHORITY},EPSG"),
    ("EPSG", AUTHORITY, f"PROJ,{AUTHORITY},EPSG"),
    (AUTHORITY, "ESRI", f"PROJ,{AUTHORITY},ESRI,EPSG"),
    ("ESRI", AUTHORITY, f"PROJ,{AUTHORITY},ESRI,EPSG"),
    (AUTHORITY, AUTHORITY, f"PROJ,{_OF_TWINS},EPSG"),
]
# QGIS takes the first operation, by area and then by accuracy, and PROJ the most accurate. To come before the grid for
# both, a plane's own has the whole country, and an accuracy that is a shade better.
_AHEAD = 0.99
_PARAMETER = ("auth_name", "code", "name", "value", "uom_auth_name", "uom_code")
# PROJ passes by a table that lacks one of its columns. These came with PROJ 9.6.
_NEWER_COLUMNS = {
    "grid_transformation": [f"param{number}_{part}" for number in (1, 2) for part in _PARAMETER],
    "other_transformation": [f"param{number}_{part}" for number in (8, 9) for part in _PARAMETER]
    + ["grid_param_auth_name", "grid_param_code", "grid_param_name", "grid_name"],
}
_INDEXES = {
    "by_code": "other_transformation (auth_name, code)",
    "by_object": "usage (object_table_name, object_auth_name, object_code)",
    "by_source": "coordinate_operation_view (source_crs_auth_name, source_crs_code)",
    "by_target": "coordinate_operation_view (target_crs_auth_name, target_crs_code)",
}
_MAINLAND = (-79.5, -5, -66, 13.5)
# If it finds these tables in a second database, even empty, PROJ takes ten seconds to identify a CRS of unknown datum.
# So each lacks a column, and we use EPSG's. Its smallest extent that holds the whole grid is South America.
_LEFT_OUT = {"extent": "description", "scope": "scope"}
_EXTENTS, _MAPPING = {"MAINLAND": 3686, "COLOMBIA": 3448}, 1091


def code_of(name: str) -> str:
    return "_".join(words(name)).upper()


def database(
    grid: Path, systems: dict[str, System], options: Options, accuracy: float, grid_back: Path | None = None
) -> bytes:
    """The content of the file. It refers to a grid by its full path, so no search path has to be set."""
    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        _copy_layout(connection)
        for code, system in systems.items():
            _add_crs(connection, code, system)
        if options.method not in APPROXIMATE_METHODS:
            _add_city_operations(connection, systems, options, accuracy)
        for target in ("magna", "magna2018", "wgs84"):
            _add_operations(connection, target, grid, options.method, accuracy)
            if grid_back:
                _add_way_back(connection, target, grid_back, accuracy)
        _store_operation_view(connection)
        for name, columns in _INDEXES.items():
            connection.execute(f"CREATE INDEX {name} ON {columns}")
        _count_rows(connection)
        connection.executescript(f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {_VERSION};")
        return connection.serialize()


def _copy_layout(connection: sqlite3.Connection) -> None:
    """The tables and views of PROJ's, empty. A layout version in ``metadata`` would stop every other PROJ."""
    with installed_database() as installed:
        objects = "SELECT type, name, sql FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY type, name"
        for kind, name, sql in installed.execute(objects).fetchall():
            if kind == "view":
                connection.execute(sql)
            elif not name.startswith("sqlite_"):
                columns = dict.fromkeys(_NEWER_COLUMNS.get(name, []), "")
                columns |= dict(installed.execute("SELECT name, type FROM pragma_table_info(?)", [name]))
                columns.pop(_LEFT_OUT.get(name, ""), None)
                connection.execute(f"CREATE TABLE {name} ({', '.join(map(' '.join, columns.items()))})")


def _store_operation_view(connection: sqlite3.Connection) -> None:
    """PROJ joins this view to itself for any pair of CRS. Through the view, our pipelines make that take seconds."""
    connection.executescript("""
        CREATE TABLE stored AS SELECT * FROM coordinate_operation_view;
        DROP VIEW coordinate_operation_view;
        CREATE TABLE coordinate_operation_view AS SELECT * FROM stored;
        DROP TABLE stored;
        UPDATE coordinate_operation_view SET method_name = '' WHERE method_code = 'PROJString';
        VACUUM""")


def _count_rows(connection: sqlite3.Connection) -> None:
    """Or PROJ's searches take seconds. ANALYZE passes by an empty table, which SQLite then takes for a huge one."""
    connection.executescript("""
        ANALYZE;
        INSERT INTO sqlite_stat1 SELECT name, NULL, '1' FROM sqlite_master
        WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name NOT IN (SELECT tbl FROM sqlite_stat1)""")


def _insert(connection: sqlite3.Connection, table: str, **values: object) -> None:
    if table not in ("usage", "supersession"):
        values["deprecated"] = 0
    marks = ", ".join("?" * len(values))
    connection.execute(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", list(values.values()))


def coded_systems(planes: Sequence[CRSLike], borders: str) -> dict[str, System]:
    systems = {code_of(entry.name): resolve(entry.name) for entry in names.entries()}
    for entry in names.town_entries():
        if entry.derived_from and borders != "boxes":
            entry = replace(entry, plane=old_plane(entry.derived_from, borders))
        systems[code_of(entry.name)] = System(crs=entry.crs, datum=entry.datum, entry=entry)
    for system in map(resolve, planes):
        if system.kind != "projected" or system.datum is None:
            raise UsageError("{system} is not a plane on one of our datums", system=system.label)
        code = code_of(system.name or f"{system.datum.name} {system.crs.name.rpartition(' / ')[2]}")
        if not systems.setdefault(code, system).same_as(system):
            raise UsageError(
                "two planes would be {authority}:{code}: give yours another name", authority=AUTHORITY, code=code
            )
    return systems


def _add_crs(connection: sqlite3.Connection, code: str, system: System) -> None:
    table = "projected_crs" if system.kind == "projected" else "geodetic_crs"
    kind = {} if system.kind == "projected" else {"type": system.kind.replace("geographic", "geographic 2D")}
    # A second entry under EPSG's own name would make look-ups by name ambiguous.
    name = f"{system.crs.name} ({system.name})" if system.code else system.crs.name
    _insert(connection, table, auth_name=AUTHORITY, code=code, name=name, text_definition=system.crs.to_wkt(), **kind)


def _add_city_operations(
    connection: sqlite3.Connection, systems: dict[str, System], options: Options, accuracy: float
) -> None:
    """PROJ knows a CRS that has no code by its name, so each plane also has the name that a ``.prj`` gives it."""
    coded = {(AUTHORITY, code): system for code, system in systems.items()}
    coded[city_planes.ESRI_BOGOTA] = resolve(":".join(city_planes.ESRI_BOGOTA))
    if systems:
        _add_crs(connection, city_planes.HUB[1], _hub())
    for number, (source, target, pipeline, plane) in enumerate(city_planes.operations(coded, options)):
        authority = _OF_TWINS if target[0] == AUTHORITY and target != city_planes.HUB else source[0]
        code, stated = f"{AUTHORITY}_CITY_{number}", 0.0
        if plane:
            stated = _AHEAD * (accuracy if Box(*_MAINLAND).has(plane.longitude, plane.latitude) else max(accuracy, 10))
        _insert(
            connection, "other_transformation", auth_name=authority, code=code,
            name=f"{source[1]} to {':'.join(target)} (magna_proj)", method_auth_name="PROJ", method_code="PROJString",
            method_name=pipeline, accuracy=stated,
            source_crs_auth_name=source[0], source_crs_code=source[1],
            target_crs_auth_name=target[0], target_crs_code=target[1],
        )  # fmt: skip
        _add_usage(connection, "other_transformation", authority, code, "COLOMBIA")
    for code, system in systems.items():
        if system.kind == "projected" and not (system.entry and system.entry.code):
            name = re.sub(r"[^A-Za-z0-9+-]+", "_", system.crs.name).strip("_")
            values = "projected_crs", AUTHORITY, code, name, "ESRI"
            connection.execute("INSERT INTO alias_name VALUES (?, ?, ?, ?, ?)", values)
    connection.executemany("INSERT INTO authority_to_authority_preference VALUES (?, ?, ?)", _PREFERENCES)


def _hub() -> System:
    definition: dict[str, Any] = DATUMS["magna"].geographic.to_json_dict()
    definition["name"] = "Hub of the old city planes (magna_proj)"
    definition["coordinate_system"]["axis"].reverse()
    del definition["id"]
    return System(crs=CRS.from_json_dict(definition), datum=None)


def _add_operations(connection: sqlite3.Connection, target: str, grid: Path, method: str, accuracy: float) -> None:
    """One grid under two entries, as the islands are known less well than the mainland."""
    for extent, stated in {"MAINLAND": accuracy, "COLOMBIA": max(accuracy, 10)}.items():
        _add_operation(
            connection, "grid_transformation", target, extent.lower(), extent, accuracy=stated,
            description=f"IGAC 2004 regional parameters ({method}); EPSG:1125 where it publishes none.",
            method_code=9615, method_name="NTv2", grid_param_auth_name="EPSG", grid_param_code=8656,
            grid_param_name="Latitude and longitude difference file", grid_name=grid.as_posix(),
        )  # fmt: skip
    # Where the grid has been moved away, PROJ would otherwise leave points unshifted.
    parameters: dict[str, object] = {}
    for number, metres in enumerate(sets_of("bogota", method)["national"].translation, 1):
        values = "EPSG", 8604 + number, f"{'XYZ'[number - 1]}-axis translation", metres, "EPSG", 9001
        parameters |= {f"param{number}_{part}": value for part, value in zip(_PARAMETER, values, strict=True)}
    _add_operation(
        connection, "other_transformation", target, "without the grid", "COLOMBIA", accuracy=2 * max(accuracy, 10),
        description="The parameters of EPSG:1125.", method_code=9603,
        method_name="Geocentric translations (geog2D domain)", **parameters,
    )  # fmt: skip
    _set_aside_others(connection, target)


def _add_way_back(connection: sqlite3.Connection, modern: str, grid: Path, accuracy: float) -> None:
    """Between operations that are otherwise equal, PROJ takes the shorter name: so not an "Inverse of" the other."""
    shift = f'+proj=hgridshift +grids="{grid.as_posix()}"'
    pipeline = text.to_text([city_planes.SWAP, text.TO_RADIANS, shift, text.TO_DEGREES, city_planes.SWAP])
    for extent, stated in {"MAINLAND": accuracy, "COLOMBIA": max(accuracy, 10)}.items():
        code = code_of(f"{AUTHORITY} {modern} to bogota {extent}")
        _insert(
            connection, "other_transformation", auth_name=_OPERATIONS, code=code, accuracy=stated,
            name=f"{DATUMS[modern].title} to Bogota 1975 (magna_proj, {extent.lower()})",
            method_auth_name="PROJ", method_code="PROJString", method_name=pipeline,
            source_crs_auth_name="EPSG", source_crs_code=DATUMS[modern].geographic_code,
            target_crs_auth_name="EPSG", target_crs_code=DATUMS["bogota"].geographic_code,
        )  # fmt: skip
        _add_usage(connection, "other_transformation", _OPERATIONS, code, extent)


def _add_operation(
    connection: sqlite3.Connection, table: str, target: str, variant: str, extent: str, **values: object
) -> None:
    code = code_of(f"{AUTHORITY} bogota to {target} {variant}")
    _insert(
        connection, table, auth_name=_OPERATIONS, code=code, method_auth_name="EPSG",
        name=f"Bogota 1975 to {DATUMS[target].title} (magna_proj, {variant})",
        source_crs_auth_name="EPSG", source_crs_code=DATUMS["bogota"].geographic_code,
        target_crs_auth_name="EPSG", target_crs_code=DATUMS[target].geographic_code, **values,
    )  # fmt: skip
    _add_usage(connection, table, _OPERATIONS, code, extent)


def _add_usage(connection: sqlite3.Connection, table: str, authority: str, code: str, extent: str) -> None:
    _insert(
        connection, "usage", auth_name=AUTHORITY, code=code, object_table_name=table, object_auth_name=authority,
        object_code=code, extent_auth_name="EPSG", extent_code=_EXTENTS[extent], scope_auth_name="EPSG",
        scope_code=_MAPPING,
    )  # fmt: skip


def _set_aside_others(connection: sqlite3.Connection, target: str) -> None:
    """PROJ would prefer EPSG's operations for their smaller areas, so they are marked as superseded.

    It heeds that only when the replacement is of the same authority and table, so each names itself.
    """
    table = "helmert_transformation"
    query = f"SELECT auth_name, code FROM {table} WHERE source_crs_code = ? AND target_crs_code = ?"
    with installed_database() as installed:
        others = installed.execute(query, [DATUMS[datum].geographic_code for datum in ("bogota", target)]).fetchall()
    for authority, code in others:
        ends = {
            f"{end}_{column}": value
            for end in ("superseded", "replacement")
            for column, value in (("table_name", table), ("auth_name", authority), ("code", code))
        }
        _insert(connection, "supersession", source=AUTHORITY, same_source_target_crs=1, **ends)
