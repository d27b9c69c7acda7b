"""The numbers of a Transverse Mercator or city plane, read from a CRS or made into one."""

import enum
import math
from dataclasses import dataclass
from typing import Any

from pyproj import CRS

from magna_proj.catalog.datums import Datum
from magna_proj.errors import UsageError

_METHODS = {"tmerc": ("Transverse Mercator", 9807), "col_urban": ("Colombia Urban", 1052)}
_PARAMETERS = {
    "latitude": ("Latitude of natural origin", 8801, "degree"),
    "longitude": ("Longitude of natural origin", 8802, "degree"),
    "scale": ("Scale factor at natural origin", 8805, "unity"),
    "false_east": ("False easting", 8806, "metre"),
    "false_north": ("False northing", 8807, "metre"),
    "height": ("Projection plane origin height", 1039, "metre"),
}
EARTH_RADIUS = 6378137.0
METRES_PER_DEGREE = math.radians(EARTH_RADIUS)


class Family(enum.Enum):
    """The sorts of named plane."""

    NATIONAL = enum.auto()
    GAUSS_KRUGER = enum.auto()
    UTM = enum.auto()
    CITY = enum.auto()


@dataclass(frozen=True, kw_only=True)
class Plane:
    projection: str
    """PROJ's name for it: ``tmerc`` or ``col_urban``."""
    latitude: float
    longitude: float
    false_north: float
    false_east: float
    scale: float = 1.0
    height: float = 0.0

    def __post_init__(self) -> None:
        if not all(math.isfinite(getattr(self, field)) for field in _PARAMETERS):
            raise UsageError("the numbers of a plane must be finite")
        if abs(self.latitude) > 90 or abs(self.longitude) > 360 or self.scale <= 0:
            raise UsageError(
                "no plane has latitude {latitude}, longitude {longitude} and scale {scale}",
                latitude=self.latitude,
                longitude=self.longitude,
                scale=self.scale,
            )

    @classmethod
    def from_crs(cls, crs: CRS) -> "Plane | None":
        """The plane of a CRS in degrees from Greenwich and metres; None for any other projection."""
        conversion = crs.coordinate_operation if crs.is_projected else None
        if conversion is None:
            return None
        projection = {name: key for key, (name, _) in _METHODS.items()}.get(conversion.method_name)
        if projection is None:
            return None
        given = {
            parameter.code: float(parameter.value) * parameter.unit_conversion_factor for parameter in conversion.params
        }
        values = {
            field: math.degrees(given[str(code)]) if unit == "degree" else given[str(code)]
            for field, (_, code, unit) in _PARAMETERS.items()
            if str(code) in given
        }
        values = {"latitude": 0.0, "longitude": 0.0, "false_north": 0.0, "false_east": 0.0} | values
        values["longitude"] += prime_meridian(crs)
        return cls(projection=projection, **values)

    @property
    def city_height(self) -> float | None:
        """The height of a city plane. ESRI and the cities imitate one with a Transverse Mercator scaled up."""
        if self.projection == "col_urban":
            return self.height
        return round((self.scale - 1) * EARTH_RADIUS, 0) if 1 < self.scale < 1.001 else None

    def offset(self, other: "Plane") -> float:
        """How far apart, at most, the two origins and false origins put a point, in metres."""
        angle = math.hypot(self.latitude - other.latitude, self.longitude - other.longitude)
        shift = math.hypot(self.false_east - other.false_east, self.false_north - other.false_north)
        return angle * METRES_PER_DEGREE + shift

    def agrees_with(self, other: "Plane") -> bool:
        """To a millimetre, within 100 km of the origin."""
        is_alike = self.projection == other.projection and abs(self.scale - other.scale) < 1e-8
        return is_alike and self.offset(other) < 1e-3 and abs(self.height - other.height) < 0.05

    def to_crs(self, datum: Datum, name: str, conversion_name: str | None = None) -> CRS:
        method, method_code = _METHODS[self.projection]
        unused = "height" if self.projection == "tmerc" else "scale"
        conversion = {
            "name": conversion_name or name,
            "method": {"name": method, "id": _epsg(method_code)},
            "parameters": [
                {"name": label, "value": getattr(self, field), "unit": unit, "id": _epsg(code)}
                for field, (label, code, unit) in _PARAMETERS.items()
                if field != unused
            ],
        }
        axes = [
            {"name": "Easting", "abbreviation": "E", "direction": "east", "unit": "metre"},
            {"name": "Northing", "abbreviation": "N", "direction": "north", "unit": "metre"},
        ]
        return CRS.from_json_dict(
            {
                "type": "ProjectedCRS",
                "name": f"{datum.geographic.name} / {name}",
                "base_crs": datum.geographic.to_json_dict(),
                "conversion": conversion,
                "coordinate_system": {"subtype": "Cartesian", "axis": axes},
            }
        )


def _epsg(code: int) -> dict[str, Any]:
    return {"authority": "EPSG", "code": code}


def prime_meridian(crs: CRS) -> float:
    """Degrees east of Greenwich."""
    meridian = crs.prime_meridian
    return math.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0.0


def utm_plane(zone: int, *, south: bool) -> Plane:
    return Plane(
        projection="tmerc",
        latitude=0,
        longitude=zone * 6 - 183,
        false_north=10_000_000 if south else 0,
        false_east=500_000,
        scale=0.9996,
    )


def utm_number(meridian: float) -> int:
    return round((meridian + 183) / 6)


def utm_name(meridian: float, *, south: bool) -> str:
    return f"utm-{utm_number(meridian)}{'s' if south else 'n'}"
