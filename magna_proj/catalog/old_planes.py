"""A town's plane in Datum Bogotá.

IGAC gives a plane's origin, one monument, the same false origin in both datums (IGAC 2004 Annex I). So the old origin
is the point that the shift carries onto the MAGNA-SIRGAS one, at the height of the plane.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pyproj

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.parameters import DEFAULT_METHOD, sets_of
from magna_proj.catalog.planes import Plane


def old_plane(modern: Plane, borders: str = "boxes", region: str | None = None) -> Plane:
    """Unless a region is given, by that of the old origin."""
    regions = regions_of("bogota", borders)
    lon, lat = modern.longitude, modern.latitude
    for _ in range(4):
        name = region or regions.zones[regions.locate(np.array([lon]), np.array([lat]))[0]].region
        new_lon, new_lat, _height = _shift(name).transform(lon, lat, modern.height)
        lon, lat = lon + modern.longitude - new_lon, lat + modern.latitude - new_lat
    return replace(modern, longitude=round(lon, 11), latitude=round(lat, 11))


@cache
def _shift(region: str) -> pyproj.Transformer:
    steps = sets_of("bogota", DEFAULT_METHOD)[region].to_proj(DATUMS["bogota"].ellipsoid, DATUMS["magna"].ellipsoid)
    return pyproj.Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps]))
