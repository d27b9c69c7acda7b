"""A GeoPackage's table of CRSs."""

import contextlib
import sqlite3

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.system import System
from magna_proj.formats.geopackage.sql import add_extension, rows

_FIRST_OWN_SRS = 100_000
_WITH_WKT2 = (
    "CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, "
    "organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, "
    "description TEXT, definition_12_063 TEXT NOT NULL)"
)


def declared_crs(database: sqlite3.Connection, srs: int) -> str | None:
    """As GDAL reads it: EPSG's code before the text beside it."""
    where = "FROM gpkg_spatial_ref_sys WHERE srs_id = ? AND srs_id > 0"
    for code, *_ in rows(database, f"SELECT organization_coordsys_id {where} AND upper(organization) = 'EPSG'", srs):
        with contextlib.suppress(CRSError):
            return CRS.from_epsg(code).to_string()
    for column in ("definition_12_063", "definition"):
        for (text,) in rows(database, f"SELECT {column} {where}", srs):
            if text and "undefined" not in text[:40].lower():
                return str(text)
    return None


def srs_id(database: sqlite3.Connection, target: System) -> int:
    """That of the target's row, which is added if it is not there."""
    authority, _, code = (target.code or "NONE:").partition(":")
    old_text, new_text = _wkt1(target.crs), target.crs.to_wkt("WKT2_2015")
    if old_text is None and not rows(
        database, "SELECT 1 FROM pragma_table_info('gpkg_spatial_ref_sys') WHERE name = 'definition_12_063'"
    ):
        _admit_wkt2(database)
    columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys')")]
    taken = [number for (number,) in database.execute("SELECT srs_id FROM gpkg_spatial_ref_sys")]
    for number in taken:
        with contextlib.suppress(CRSError):
            if CRS(declared_crs(database, number) or "").equals(target.crs):
                return int(number)
    number = int(code) if code.isdigit() and int(code) not in taken else max(_FIRST_OWN_SRS, max(taken, default=0) + 1)
    row = {
        "srs_name": target.crs.name,
        "srs_id": number,
        "organization": authority,
        "organization_coordsys_id": int(code) if code.isdigit() else number,
        "definition": old_text or "undefined",
    }
    if "definition_12_063" in columns:
        row["definition_12_063"] = new_text
    database.execute(
        f"INSERT INTO gpkg_spatial_ref_sys ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()]
    )
    return number


def _wkt1(crs: CRS) -> str | None:
    try:
        return crs.to_wkt("WKT1_GDAL")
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
