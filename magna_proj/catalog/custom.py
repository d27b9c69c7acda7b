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
    """Define a municipality's cartesian plane (IGAC 2004 eq. 5.8).

    Parameters
    ----------
    datum : str
        "magna", "magna2018", "bogota", "wgs84", "la-canoa", "psad56" or "regven".
    latitude, longitude : float or str
        The origin on that datum, in degrees, with south and west negative. Text may be in degrees, minutes and
        seconds, as "74 09 W".
    false_north, false_east : float
        The plane coordinates of the origin, in metres.
    height : float
        The height of the plane, in metres, from -500 to 6,000.
    name : str, default "city"
        The plane's part of the name of the CRS.

    Returns
    -------
    pyproj.CRS
        A projected CRS in metres, which serves wherever a CRS is asked for.

    Raises
    ------
    MagnaError
        If the datum is unknown, a number or an angle cannot be read, the height is out of its range, or the origin
        is far from the datum's country.

    Examples
    --------
    Bogotá's plane, with the example of IOGP Guidance Note 7-2:

    >>> import magna_proj as mp
    >>> plane = mp.city_plane("magna", latitude="4 40 49.75 N", longitude="74 08 47.73 W", false_north=109320.965,
    ...                       false_east=92334.879, height=2550, name="Catastro")
    >>> plane.name
    'MAGNA-SIRGAS / Catastro'
    >>> print("%.3f %.3f" % mp.Transformer("magna", plane).transform(-74.25, 4.8))
    80859.033 122543.174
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
    """Define a Gauss-Krüger (Transverse Mercator) plane by its origin.

    Parameters
    ----------
    datum : str
        "magna", "magna2018", "bogota", "wgs84", "la-canoa", "psad56" or "regven".
    latitude, longitude : float or str
        The origin on that datum, in degrees, with south and west negative. Text may be in degrees, minutes and
        seconds, as "74 09 W".
    false_north, false_east : float, default 1,000,000
        The plane coordinates of the origin, in metres. The default is that of IGAC's zones.
    scale : float, default 1
        The scale factor on the central meridian. With 0.9999 it is a 3° MTM zone.
    name : str, default "gk"
        The plane's part of the name of the CRS.

    Returns
    -------
    pyproj.CRS
        A projected CRS in metres, which serves wherever a CRS is asked for.

    Raises
    ------
    MagnaError
        If the datum is unknown, a number or an angle cannot be read, or the origin is far from the datum's country.

    Examples
    --------
    The Bogotá zone, with the example of IGAC 2004 Annex I:

    >>> import magna_proj as mp
    >>> plane = mp.gauss_kruger("magna", latitude="4 35 46.3215 N", longitude="74 04 39.0285 W", name="Central")
    >>> plane.name
    'MAGNA-SIRGAS / Central'
    >>> print("%.3f %.3f" % mp.Transformer("magna", plane).transform(-75.795041111, 4.170898889))
    809279.620 953177.787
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
