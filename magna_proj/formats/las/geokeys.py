"""The CRS that a cloud states in GeoTIFF's keys (OGC 19-008), by a code or spelled out."""

import contextlib
import struct
from typing import Any

from pyproj import CRS
from pyproj.crs import CoordinateOperation, Datum, Ellipsoid, GeographicCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.crs.datum import CustomDatum, CustomEllipsoid
from pyproj.exceptions import CRSError

from magna_proj.catalog.gateway import Unreadable
from magna_proj.messages import Message

GeoKeys = dict[int, Any]
DIRECTORY, DOUBLES, TEXTS = 34735, 34736, 34737
MODEL, GEOGRAPHIC, PROJECTED, UNIT, VERTICAL, VERTICAL_UNIT = 1024, 2048, 3072, 3076, 4096, 4099
METRE = 9001
_DATUM, _ANGLE_UNIT, _ELLIPSOID, _AXIS, _MINOR_AXIS, _FLATTENING = 2050, 2054, 2056, 2057, 2058, 2059
_PROJECTION, _METHOD, _UNIT_SIZE, _VERTICAL_NAME = 3074, 3075, 3077, 4097
_USER_DEFINED, _TRANSVERSE_MERCATOR = 32767, 1
_DEGREES = (None, 9102, 9122)
_UNITS = {METRE: ("metre", 1.0), 9002: ("foot", 0.3048), 9003: ("US survey foot", 1200 / 3937)}
# Each under the key of a natural origin, of a false origin or of a centre.
_LONGITUDE, _LATITUDE, _SCALE = (3080, 3084, 3088), (3081, 3085, 3089), (3092, 3093)
_EAST, _NORTH = (3082, 3086, 3090), (3083, 3087, 3091)
_ESRI_TEXT = "ESRI PE String = "


def read_keys(records: dict[int, bytes]) -> GeoKeys:
    """``records`` are by their numbers."""
    directory, doubles, texts = (records.get(number, b"") for number in (DIRECTORY, DOUBLES, TEXTS))
    keys: GeoKeys = {}
    for key, where, count, value in struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8]):
        if where == 0:
            keys[key] = value
        elif where == DOUBLES and len(doubles) >= 8 * value + 8:
            (keys[key],) = struct.unpack_from("<d", doubles, 8 * value)
        elif where == TEXTS:
            keys[key] = texts[value : value + count].decode("latin-1").strip("|\0 ")
    return keys


def horizontal(keys: GeoKeys) -> CRS | Unreadable | None:
    """None where they name nothing."""
    try:
        return _horizontal(keys)
    except (CRSError, LookupError, TypeError, ValueError):
        return Unreadable(Message("its GeoTIFF keys give a CRS in part, or one that is not known: give it with --from"))


def _horizontal(keys: GeoKeys) -> CRS | None:
    for text in keys.values():
        if isinstance(text, str) and _ESRI_TEXT in text:
            return CRS(text.partition(_ESRI_TEXT)[2].partition("|")[0])
    if code := _code(keys, PROJECTED):
        return _in_unit(CRS.from_epsg(code), _unit(keys))
    if _code(keys, _PROJECTION) or _code(keys, _METHOD):
        return _in_unit(ProjectedCRS(_conversion(keys), "GeoTIFF keys", geodetic_crs=_base(keys)), _unit(keys))
    is_plane = keys.get(MODEL) == 1 or (PROJECTED in keys and keys.get(MODEL) != 2)
    return None if is_plane or not any(_code(keys, key) for key in (GEOGRAPHIC, _DATUM)) else _base(keys)


def _code(keys: GeoKeys, key: int) -> int | None:
    code = keys.get(key)
    return code if isinstance(code, int) and code not in (0, _USER_DEFINED) else None


def _base(keys: GeoKeys) -> CRS:
    if code := _code(keys, GEOGRAPHIC):
        return CRS.from_epsg(code)
    if code := _code(keys, _DATUM):
        return GeographicCRS(datum=Datum.from_epsg(code))
    if code := _code(keys, _ELLIPSOID):
        ellipsoid = Ellipsoid.from_epsg(code)
    elif _FLATTENING in keys:
        ellipsoid = CustomEllipsoid(semi_major_axis=keys[_AXIS], inverse_flattening=keys[_FLATTENING])
    else:
        ellipsoid = CustomEllipsoid(semi_major_axis=keys[_AXIS], semi_minor_axis=keys[_MINOR_AXIS])
    return GeographicCRS(datum=CustomDatum(name="unknown", ellipsoid=ellipsoid))


def _conversion(keys: GeoKeys) -> CoordinateOperation:
    if code := _code(keys, _PROJECTION):
        return CoordinateOperation.from_epsg(code)
    if keys[_METHOD] != _TRANSVERSE_MERCATOR or keys.get(_ANGLE_UNIT) not in _DEGREES:
        raise ValueError("another projection")
    latitude, longitude, east, north, scale = (
        _first(keys, choices) for choices in (_LATITUDE, _LONGITUDE, _EAST, _NORTH, _SCALE)
    )
    _, metres = _unit(keys) or _UNITS[METRE]
    return TransverseMercatorConversion(latitude, longitude, east * metres, north * metres, scale)


def _first(keys: GeoKeys, choices: tuple[int, ...]) -> float:
    return float(keys[next((key for key in choices if key in keys), choices[0])])


def _unit(keys: GeoKeys) -> tuple[str, float] | None:
    if keys.get(UNIT) == _USER_DEFINED:
        return "unit", float(keys[_UNIT_SIZE])
    return _UNITS[keys[UNIT]] if _code(keys, UNIT) else None


def _in_unit(crs: CRS, unit: tuple[str, float] | None) -> CRS:
    """The key of the unit overrules the code's own."""
    if unit is None or abs(crs.axis_info[0].unit_conversion_factor / unit[1] - 1) < 1e-9:
        return crs
    definition: dict[str, Any] = crs.to_json_dict() | {"name": f"{crs.name} ({unit[0]})"}
    definition.pop("id", None)
    for axis in definition["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": unit[0], "conversion_factor": unit[1]}
    return CRS.from_json_dict(definition)


def vertical(keys: GeoKeys) -> CRS | None:
    """A code that is no vertical CRS of EPSG's is kept in the name, and so is a unit that is not the metre."""
    unit, code = _UNITS.get(keys.get(VERTICAL_UNIT, METRE)), _code(keys, VERTICAL)
    with contextlib.suppress(CRSError):
        if code and (known := CRS.from_epsg(code)).is_vertical:
            return _in_unit(known, unit if VERTICAL_UNIT in keys else None)
    if not (code or keys.get(_VERTICAL_NAME) or unit not in (None, _UNITS[METRE])):
        return None
    name = str(keys.get(_VERTICAL_NAME) or f"GeoTIFF vertical code {code or 0}").replace('"', "")
    return _in_unit(CRS(f'VERT_CS["{name}",VERT_DATUM["unknown",2005],UNIT["metre",1],AXIS["Up",UP]]'), unit)
