"""A GeoPackage's table of CRSs."""

import contextlib
import sqlite3

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.gateway import contradictions
from magna_proj.catalog.system import System
from magna_proj.formats.geopackage.sql import add_extension, rows
from magna_proj.messages import Message

_FIRST_OWN_SRS = 100_000
_DEFINED = "FROM gpkg_spatial_ref_sys WHERE srs_id = ? AND srs_id > 0"
_WITH_WKT2 = (
    "CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, "
    "organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, "
    "description TEXT, definition_12_063 TEXT NOT NULL)"
)


def declared_crs(database: sqlite3.Connection, srs: int) -> str | None:
    """As GDAL reads it: EPSG's code before the text beside it."""
    for (code,) in rows(database, f"SELECT organization_coordsys_id {_DEFINED} AND upper(organization) = 'EPSG'", srs):
        with contextlib.suppress(CRSError):
            return CRS.from_epsg(code).to_string()
    return _definition(database, srs)


def _definition(database: sqlite3.Connection, srs: int) -> str | None:
    for column in ("definition_12_063", "definition"):
        for (text,) in rows(database, f"SELECT {column} {_DEFINED}", srs):
            if text and "undefined" not in str(text)[:40].lower():
                return str(text)
    return None


def other_systems(database: sqlite3.Connection, table: str, srs: int) -> list[Message]:
    """It states a layer's CRS by a code, by a text, and again in its contents."""
    listed = rows(database, "SELECT srs_id FROM gpkg_contents WHERE table_name = ? AND srs_id != ?", table, srs)
    others = [declared_crs(database, number) for (number,) in listed]
    return contradictions(declared_crs(database, srs), _definition(database, srs), *others)


def srs_id(database: sqlite3.Connection, target: System) -> int:
    """Return that of the target's row, which is added if it is not there."""
    crs, old_text = target.whole_crs, _wkt1(target.whole_crs)
    if old_text is None and not _has_wkt2(database):
        _admit_wkt2(database)
    taken = [number for (number,) in database.execute("SELECT srs_id FROM gpkg_spatial_ref_sys")]
    for number in taken:
        if _defines(database, number, crs):
            return int(number)
    authority, _, text = (target.code if target.code and not crs.is_compound else "NONE:").partition(":")
    code, free = int(text) if text.isdigit() else None, max(_FIRST_OWN_SRS, max(taken, default=0) + 1)
    number = code if code and code not in taken else free
    row = {"srs_name": crs.name, "srs_id": number, "definition": old_text or "undefined"}
    row |= {"organization": authority, "organization_coordsys_id": code or number}
    if _has_wkt2(database):
        row["definition_12_063"] = crs.to_wkt("WKT2_2015")
    marks = ", ".join("?" * len(row))
    database.execute(f"INSERT INTO gpkg_spatial_ref_sys ({', '.join(row)}) VALUES ({marks})", [*row.values()])
    return number


def _has_wkt2(database: sqlite3.Connection) -> bool:
    return ("definition_12_063",) in rows(database, "SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys')")


def _defines(database: sqlite3.Connection, number: int, crs: CRS) -> bool:
    try:
        declared = declared_crs(database, number)
        return CRS(declared or "").equals(crs) and not contradictions(declared, _definition(database, number))
    except CRSError:
        return False


def _wkt1(crs: CRS) -> str | None:
    try:
        return crs.to_wkt("WKT1_GDAL", output_axis_rule=True)
    except CRSError:
        return None


def _admit_wkt2(database: sqlite3.Connection) -> None:
    """The table is made anew, as the standard forbids the default that an added column would need."""
    old = database.execute(
        "SELECT srs_name, srs_id, organization, organization_coordsys_id, definition, description "
        "FROM gpkg_spatial_ref_sys"
    ).fetchall()
    database.execute("DROP TABLE gpkg_spatial_ref_sys")
    database.execute(_WITH_WKT2)
    for row in old:
        text = CRS(4326).to_wkt("WKT2_2015") if row[1] == 4326 else "undefined"
        database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, ?, ?)", (*row, text))
    add_extension(database, "gpkg_spatial_ref_sys", "definition_12_063", "gpkg_crs_wkt")
