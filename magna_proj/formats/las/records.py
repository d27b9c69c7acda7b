"""A cloud's records: those that tell its CRS, and those that a change of coordinates spoils."""

import contextlib
import unicodedata
from typing import Any

from laspy.vlrs.known import GeoKeyDirectoryVlr, GeoKeyEntryStruct, WktCoordinateSystemVlr
from pyproj import CRS
from pyproj.crs import CompoundCRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.remarks import Remark

# GeoTIFF's keys.
_MODEL, _GEOGRAPHIC, _PROJECTED, _USER_DEFINED = 1024, 2048, 3072, 32767
_VERTICAL = range(4096, 4100)


def is_index(record: Any) -> bool:
    return bool(record.user_id.lower() in ("copc", "entwine") or (record.user_id, record.record_id) == ("LAStools", 30))


def _is_crs(record: Any) -> bool:
    return record.user_id == "LASF_Projection" or (record.user_id, record.record_id) == ("liblas", 2112)


def _keys(header: Any) -> dict[int, int]:
    directories = header.vlrs.get("GeoKeyDirectoryVlr")
    return {key.id: key.value_offset for each in directories for key in each.geo_keys if not key.tiff_tag_location}


def _text(header: Any) -> str | None:
    for record in (*header.vlrs, *(header.evlrs or ())):
        if _is_crs(record) and record.record_id == 2112:
            return bytes(record.record_data_bytes()).decode(errors="replace").strip("\0 \n") or None
    return None


def declared_crs(header: Any) -> str | None:
    """Keys that spell a plane out, and give no code, are not read."""
    keys = _keys(header)
    code = keys.get(_PROJECTED, _USER_DEFINED) if keys.get(_MODEL) == 1 or _PROJECTED in keys else keys.get(_GEOGRAPHIC)
    return _text(header) or (f"EPSG:{code}" if code and code != _USER_DEFINED else None)


def renew(header: Any, target: System, *, keeps_heights: bool) -> list[Remark]:
    """What it says of its heights stays, unless they change."""
    crs, vertical = target.crs, {key: value for key, value in _keys(header).items() if key in _VERTICAL}
    with contextlib.suppress(CRSError):
        if keeps_heights and (heights := [each for each in CRS(_text(header) or "").sub_crs_list if each.is_vertical]):
            crs = CompoundCRS(f"{crs.name} + {heights[0].name}", [crs, heights[0]])
    for records in filter(None, (header.vlrs, header.evlrs)):
        records[:] = [each for each in records if not (_is_crs(each) or is_index(each))]
    authority, _, code = (target.code or "").partition(":")
    is_new = header.version.minor >= 4
    if is_new or authority != "EPSG":
        header.vlrs.append(WktCoordinateSystemVlr(_wkt(crs)))
        header.global_encoding.wkt = is_new
        return [] if is_new else [Remark("cloud-wkt", version=str(header.version))]
    keys = {_MODEL: 1, _PROJECTED: int(code)} if target.kind == "projected" else {_MODEL: 2, _GEOGRAPHIC: int(code)}
    keys |= vertical if keeps_heights else {}
    directory = GeoKeyDirectoryVlr()
    directory.geo_keys = [GeoKeyEntryStruct(key, 0, 1, value) for key, value in sorted(keys.items())]
    directory.geo_keys_header.number_of_keys = len(keys)
    header.vlrs.append(directory)
    return []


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
