"""A cloud's records: those that tell its CRS, and those that a change of coordinates spoils."""

import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

from laspy.vlrs.known import GeoKeyDirectoryVlr, GeoKeyEntryStruct, WktCoordinateSystemVlr
from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.gateway import CRSLike, contradictions, readable_crs
from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.formats.las import geokeys
from magna_proj.messages import Message

_WKT = 2112
_VERTICAL_KEYS = (geokeys.VERTICAL, 4098, geokeys.VERTICAL_UNIT)


def is_index(record: Any) -> bool:
    return bool(record.user_id.lower() in ("copc", "entwine") or (record.user_id, record.record_id) == ("LAStools", 30))


def _is_crs(record: Any) -> bool:
    return record.user_id == "LASF_Projection" or (record.user_id, record.record_id) == ("liblas", _WKT)


def _crs_records(header: Any) -> dict[int, bytes]:
    """By number. Of two alike, the first."""
    records = [record for record in (*header.vlrs, *(header.evlrs or ())) if _is_crs(record)]
    return {record.record_id: bytes(record.record_data_bytes()) for record in reversed(records)}


def declared_crs(header: Any, prj: Path | None) -> tuple[CRSLike | None, list[Message]]:
    """With warnings, as it may be stated three times. A bit of the header says whether text or keys rule."""
    records = _crs_records(header)
    keys, text = geokeys.read_keys(records), decode(records.get(_WKT, b"").partition(b"\0")[0]).strip() or None
    in_keys = geokeys.horizontal(keys)
    own = (text, in_keys) if header.global_encoding.wkt else (in_keys, text)
    stated = [crs for crs in (*own, prj) if crs is not None]
    systems = [system for crs in stated if (system := readable_crs(crs))]
    if not systems:
        return next(iter(stated), None), []
    verticals = (*(system.vertical for system in systems if system.agrees_with(systems[0])), geokeys.vertical(keys))
    used = replace(systems[0], vertical=next((vertical for vertical in verticals if vertical is not None), None))
    is_the_prjs = stated == [prj] and used.vertical == systems[0].vertical
    return prj if is_the_prjs else used, contradictions(used, *systems[1:])


def renew(header: Any, target: System, *, keeps_heights: bool) -> list[Message]:
    """Before LAS 1.4, keys are what programs read, and they serve where codes tell the whole CRS."""
    old = geokeys.read_keys(_crs_records(header)) if keeps_heights else {}
    heights = {key: old[key] for key in _VERTICAL_KEYS if isinstance(old.get(key), int)}
    for records in filter(None, (header.vlrs, header.evlrs)):
        records[:] = [record for record in records if not (_is_crs(record) or is_index(record))]
    is_new = header.version.minor >= 4
    header.global_encoding.wkt = is_new
    if is_new or (keys := _as_keys(target, heights)) is None:
        header.vlrs.append(WktCoordinateSystemVlr(_wkt(target.whole_crs)))
        return [] if is_new else [Message.of("cloud-wkt", version=str(header.version))]
    directory = GeoKeyDirectoryVlr()
    directory.geo_keys = [GeoKeyEntryStruct(key, 0, 1, value) for key, value in sorted(keys.items())]
    directory.geo_keys_header.number_of_keys = len(keys)
    header.vlrs.append(directory)
    return []


def _as_keys(target: System, heights: dict[int, int]) -> dict[int, int] | None:
    """``heights`` are the cloud's own keys about them."""
    authority, _, code = (target.code or "").partition(":")
    if target.vertical and geokeys.vertical(heights) is None:
        if (vertical_code := target.vertical.to_epsg()) is None:
            return None
        heights = {geokeys.VERTICAL: vertical_code}
    if authority != "EPSG":
        return None
    if target.kind == "projected":
        return {geokeys.MODEL: 1, geokeys.PROJECTED: int(code)} | heights
    return {geokeys.MODEL: 2, geokeys.GEOGRAPHIC: int(code)} | heights


def _wkt(crs: CRS) -> str:
    """The standard asks for WKT 1, which cannot tell a city plane."""
    try:
        return crs.to_wkt("WKT1_GDAL", output_axis_rule=True)
    except CRSError:
        return crs.to_wkt()


def make_writable(header: Any) -> None:
    """laspy writes neither LAS 1.0, whose points are those of 1.1, nor descriptions with accents, which LAS forbids."""

    def plain(text: str | bytes) -> str:
        text = decode(text) if isinstance(text, bytes) else text
        return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()

    if header.version.minor == 0:
        header.version = type(header.version)(1, 1)
    header.system_identifier, header.generating_software = map(
        plain, (header.system_identifier, header.generating_software)
    )
    for record in (*header.vlrs, *(header.evlrs or ())):
        record._description = plain(record.description)
