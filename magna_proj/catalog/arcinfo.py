"""The ``.prj`` of ArcInfo workstation: a keyword and a value to a line, then the projection's numbers."""

import re

from pyproj import CRS

from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.planes import Plane, utm_plane
from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError

_SPHEROIDS = {"int": "intl", "hayford": "intl", "grs80": "GRS80", "grs1980": "GRS80", "wgs84": "WGS84"}
# ArcInfo's codes follow the United States' list of datums.
_DATUMS = {"boo": "bogota", "bog": "bogota", "magna": "magna", "wgs84": "wgs84", "wge": "wgs84", "prp": "psad56"}


def from_arcinfo(text: str) -> CRS | None:
    """None for any other text. Its datum is left for recognition to find, unless it names one."""
    head, _, tail = re.sub(r"/\*.*", "", text).lower().partition("parameters")
    said = dict(re.findall(r"(?m)^\s*(\w+)[ \t]+(\S+)", head))
    if "projection" not in said:
        return None
    try:
        plane = _plane(said, [line.split() for line in tail.splitlines() if line.strip()])
    except (KeyError, ValueError) as error:
        raise MagnaError("it is an ArcInfo projection that is not read: give the CRS with --from") from error
    datum = next((DATUMS[name] for start, name in _DATUMS.items() if said.get("datum", "").startswith(start)), None)
    if datum:
        return plane.to_crs(datum, "ArcInfo") if plane else datum.geographic
    spheroid = slug(said.get("spheroid", "")).replace("-", "")
    ellipsoid = next((name for start, name in _SPHEROIDS.items() if spheroid.startswith(start)), None)
    if ellipsoid is None or said.get("datum", "none") not in ("none", "user_defined"):
        raise MagnaError("it is an ArcInfo projection on a datum that is not known: give the CRS with --from")
    if plane is None:
        return CRS(proj="longlat", ellps=ellipsoid)
    origin = {"lat_0": plane.latitude, "lon_0": plane.longitude, "x_0": plane.false_east, "y_0": plane.false_north}
    return CRS(proj="tmerc", ellps=ellipsoid, k=plane.scale, **origin)


def _plane(said: dict[str, str], numbers: list[list[str]]) -> Plane | None:
    if (said["projection"], said.get("units")) == ("geographic", "dd"):
        return None
    shift = float(said.get("xshift", 0)), float(said.get("yshift", 0))
    if said.get("units") != "meters":
        raise ValueError("not metres")
    if said["projection"] == "utm" and shift in ((0, 0), (0, 1e7)):
        zone = int(said["zone"])
        return utm_plane(abs(zone), south=zone < 0 or shift[1] > 0)
    if said["projection"] != "transverse":
        raise ValueError("another projection")
    scale, longitude, latitude, east, north = map(_number, numbers)
    return Plane(
        projection="tmerc",
        latitude=latitude,
        longitude=longitude,
        false_east=east + shift[0],
        false_north=north + shift[1],
        scale=scale,
    )


def _number(parts: list[str]) -> float:
    """One number, or degrees, minutes and seconds."""
    size = sum(abs(float(part)) / 60**place for place, part in enumerate(parts))
    return -size if any(part.startswith("-") for part in parts) else size
