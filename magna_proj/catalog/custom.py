"""Planes that users define: from Python, or spelled out where a CRS name is expected."""

from collections.abc import Callable

from pyproj import CRS

from magna_proj.arrays import as_number
from magna_proj.catalog.angles import Axis, read_angle
from magna_proj.catalog.datums import DATUMS, Datum
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.text import slug
from magna_proj.errors import UsageError

USER_DEFINED = "User-defined plane"
"""The name of the conversion in such a CRS. Recognition does not second-guess its datum."""

_KEYS = {"lat": "latitude", "lon": "longitude", "north": "false_north", "east": "false_east"}
_FORMS = {
    "city": "DATUM/city:lat=…,lon=…,north=…,east=…,height=…[,name=…]",
    "gk": "DATUM/gk:lat=…,lon=…[,north=…,east=…,scale=…,name=…]",
}


def city_plane(
    datum: str,
    *,
    latitude: float | str,
    longitude: float | str,
    false_north: float,
    false_east: float,
    height: float,
    name: str = "city",
) -> CRS:
    """A municipality's cartesian plane (IGAC 2004 eq. 5.8). Angles may be text in degrees, minutes, seconds.

    >>> city_plane("bogota", latitude="4 41 N", longitude="74 09 W", false_north=109320.965,
    ...            false_east=92334.879, height=2550, name="Catastro").name
    'Bogota 1975 / Catastro'
    """
    height = as_number(height, "height")
    if not -500 <= height <= 6000:
        raise UsageError("a plane height of {height} is not on land: give it in metres", height=height)
    plane = Plane(
        projection="col_urban",
        latitude=_degrees(latitude, "latitude"),
        longitude=_degrees(longitude, "longitude"),
        false_north=as_number(false_north, "false_north"),
        false_east=as_number(false_east, "false_east"),
        height=height,
    )
    return _on_datum(datum, plane, name)


def gauss_kruger(
    datum: str,
    *,
    latitude: float | str,
    longitude: float | str,
    false_north: float = 1_000_000,
    false_east: float = 1_000_000,
    scale: float = 1.0,
    name: str = "gk",
) -> CRS:
    """A Gauss-Krüger (Transverse Mercator) origin. With ``scale=0.9999`` it is a 3° MTM zone.

    >>> gauss_kruger("regven", latitude=0, longitude=-67.5, false_north=0, false_east=500000,
    ...              scale=0.9999, name="MTM").name
    'REGVEN / MTM'
    """
    plane = Plane(
        projection="tmerc",
        latitude=_degrees(latitude, "latitude"),
        longitude=_degrees(longitude, "longitude"),
        false_north=as_number(false_north, "false_north"),
        false_east=as_number(false_east, "false_east"),
        scale=as_number(scale, "scale"),
    )
    return _on_datum(datum, plane, name)


def from_definition(text: str) -> CRS | None:
    """The plane that ``datum/city:key=value,…`` or ``datum/gk:…`` spells; None for any other text."""
    head, colon, body = text.partition(":")
    datum, _, kind = head.partition("/")
    kind = slug(kind)
    if not colon or kind not in _FORMS:
        return None
    makers: dict[str, Callable[..., CRS]] = {"city": city_plane, "gk": gauss_kruger}
    usage = UsageError(
        "cannot read the plane {text!r}: write {forms}, with decimal points", text=text, forms=_FORMS[kind]
    )
    try:
        pairs = [item.split("=") for item in body.split(",")]
        given = {_KEYS.get(key.strip(), key.strip()): value.strip() for key, value in pairs}
        numbers = {key: float(given[key]) for key in given.keys() - {"latitude", "longitude", "name"}}
    except ValueError as error:
        raise usage from error
    try:
        return makers[kind](datum, **(given | numbers))
    except TypeError as error:
        raise usage from error


def _degrees(angle: float | str, axis: Axis) -> float:
    return read_angle(angle, axis).degrees if isinstance(angle, str) else as_number(angle, axis)


def _on_datum(datum_name: str, plane: Plane, name: str) -> CRS:
    datum: Datum | None = DATUMS.get(slug(str(datum_name)))
    if datum is None:
        raise UsageError(
            "unknown datum {datum_name!r}: choose from {names}", datum_name=datum_name, names=", ".join(DATUMS)
        )
    extent = datum.extent
    if extent and not extent.grown(3).has(plane.longitude, plane.latitude):
        raise UsageError(
            "the origin (longitude {longitude:g}, latitude {latitude:g}) is not in {country}: west "
            "longitudes are negative or end in W",
            longitude=plane.longitude,
            latitude=plane.latitude,
            country=datum.country,
        )
    return plane.to_crs(datum, name, USER_DEFINED)
