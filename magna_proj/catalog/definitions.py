"""Mistakes in the text of a CRS, which PROJ passes by: it drops a parameter that it does not know, and takes 0."""

import contextlib
import math
import re

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.planes import Plane
from magna_proj.catalog.recognise import horizontal_part
from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.messages import Message

_PARAMETER = re.compile(r"""(?i)PARAMETER\s*[\[(]\s*"([^"]*)"\s*,\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)""")
_UNIT = re.compile(r"""(?i)UNIT\s*[\[(]\s*"([^"]*)"\s*,\s*(\d+\.?\d*)\s*[]),]""")
_DECIMAL_COMMA = re.compile(r"""(?i)(?:PARAMETER|UNIT|PRIMEM)\s*[\[(]\s*"([^"]*)"\s*,\s*[-+]?[\d.]+\s*,\s*\d""")
_METRES_IN = {r"met(er|re|ro)s?": 1.0, r"(.*-)?(foot|feet|pies?)(-.*)?": 0.3048}
# By EPSG's codes, the parameters of the projections that Colombia uses.
_LATITUDE, _SCALE, _HEIGHT = "8801", "8805", "1039"
_NEEDED = {
    _LATITUDE: Message("latitude of origin"),
    "8802": Message("central meridian"),
    "8806": Message("false easting"),
    "8807": Message("false northing"),
}
_UTM_SCALE = 0.9996
_PROJ_KEYS = {
    "proj", "lat_0", "lon_0", "x_0", "y_0", "k", "k_0", "h_0", "zone", "south", "north", "ellps", "datum", "a", "b",
    "rf", "f", "es", "e", "R", "towgs84", "nadgrids", "geoidgrids", "geoid_crs", "units", "to_meter", "vunits",
    "vto_meter", "pm", "axis", "no_defs", "type", "wktext", "approx", "algo", "over", "init", "title", "lon_wrap",
}  # fmt: skip
_SAME_NUMBERS = 0.01  # metres


def check_definition(text: str, declared: CRS) -> list[Message]:
    """Raises for what would put points far off. Returns doubts about what would put them a little off."""
    if comma := _DECIMAL_COMMA.search(text):
        raise MagnaError("the CRS has a decimal comma in {name!r}: mend it, or use --from", name=comma[1])
    crs, _, _ = horizontal_part(declared)
    if not crs.is_projected:
        return []
    if "[" not in text:
        _refuse_unknown_keys(text)
    _refuse_unused(_PARAMETER.findall(text), crs)
    _refuse_mixed_units(text)
    plane = Plane.from_crs(crs)
    return [*_missing(crs, plane), *_other_code(crs, plane)] if plane else []


def _refuse_unknown_keys(text: str) -> None:
    if re.search(r"\bproj=(e?tmerc|col_urban|utm)\b", text):
        for key in re.findall(r"\+(\w+)=", text):
            if key not in _PROJ_KEYS:
                raise _unknown_parameter(f"+{key}")


def _unknown_parameter(name: str) -> MagnaError:
    return MagnaError(
        "the CRS has a parameter {name!r} that its projection does not know: mend it, or use --from", name=name
    )


def _refuse_unused(stated: list[tuple[str, str]], crs: CRS) -> None:
    conversion = crs.coordinate_operation
    if conversion is None or conversion.method_code == "undefined":  # PROJ's own methods name theirs freely
        return
    used = [abs(float(parameter.value)) for parameter in conversion.params if parameter.code != "undefined"]
    is_plane = Plane.from_crs(crs) is not None
    seen: dict[str, float] = {}
    for name, text in stated:
        value = float(text)
        if seen.setdefault(slug(name), value) != value:
            raise MagnaError("the CRS gives {name!r} twice, with two values: mend it, or use --from", name=name)
        is_neutral = abs(value) in (0, 1)
        is_used = any(math.isclose(abs(value), number, rel_tol=1e-9) for number in used)
        if is_plane and not (is_neutral or is_used or _is_of_the_datum(name)):
            raise _unknown_parameter(name)
    for parameter in conversion.params:
        if parameter.code == "undefined" and parameter.value:
            raise _unknown_parameter(parameter.name)


def _is_of_the_datum(name: str) -> bool:
    """WKT also has parameters in a datum shift, and ESRI's in a vertical part."""
    return bool(re.search("translation|rotation|scale-difference|vertical|direction|evaluation|ellipsoid", slug(name)))


def _refuse_mixed_units(text: str) -> None:
    for name, size in _UNIT.findall(text):
        for pattern, metres in _METRES_IN.items():
            if re.fullmatch(pattern, slug(name)) and not math.isclose(float(size), metres, rel_tol=0.01):
                raise MagnaError(
                    "the CRS has a unit {name!r} of {size} m: mend it, or use --from", name=name, size=size
                )


def _missing(crs: CRS, plane: Plane) -> list[Message]:
    assert crs.coordinate_operation
    given = {parameter.code for parameter in crs.coordinate_operation.params}
    if plane.scale == _UTM_SCALE:  # whose origin is on the equator
        given.add(_LATITUDE)
    for code, name in _NEEDED.items():
        if code not in given:
            raise MagnaError("the CRS gives no {name}, or misspells it: mend it, or use --from", name=name)
    if plane.projection == "col_urban":
        return [] if _HEIGHT in given else [Message.of("height-missing")]
    return [] if _SCALE in given else [Message.of("scale-missing")]


def _other_code(crs: CRS, plane: Plane) -> list[Message]:
    """The numbers rule here, and the code in some other programs."""
    identifier = crs.to_json_dict().get("id", {})
    code = f"{identifier.get('authority')}:{identifier.get('code')}"
    if code.startswith("EPSG:"):
        with contextlib.suppress(CRSError):
            coded = Plane.from_crs(CRS(code))
            if coded and coded.offset(plane) > _SAME_NUMBERS:
                return [Message.of("code-contradicted", code=code)]
    return []
