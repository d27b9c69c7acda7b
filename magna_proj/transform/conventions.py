"""pyproj's ways, for a ``Transformer`` that stands in for one of its own: axis order, containers and errors."""

import array
import contextlib
import itertools
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np
import pyproj
from pyproj.exceptions import CRSError, ProjError

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.transform.explanation import accuracy_of
from magna_proj.transform.operation import ChosenByProj
from magna_proj.transform.plan import Plan

_OF_ONE_OPERATION = (
    "area_of_use", "definition", "get_last_used_operation", "is_exact_same", "is_network_enabled", "name",
    "operations", "remarks", "scope", "to_json", "to_json_dict", "to_proj4", "to_wkt",
)  # fmt: skip
_ABSENT = dict.fromkeys(_OF_ONE_OPERATION, "no-one-operation") | {
    "from_pipeline": "no-pipeline",
    "from_proj": "no-proj",
}


def absent(name: str, owner: object) -> AttributeError:
    """Say why, for a name that pyproj's ``Transformer`` has."""
    if name in _ABSENT:
        return AttributeError(Message.of(_ABSENT[name], name=name))
    return AttributeError(f"'Transformer' has no attribute {name!r}", name=name, obj=owner)


class NamingWhatIsAbsent(type):
    """pyproj's other constructors are asked of the class."""

    if not TYPE_CHECKING:

        def __getattr__(cls, name: str) -> NoReturn:
            raise absent(name, cls)


class Refused(MagnaError, ProjError):
    """A program that catches pyproj's error catches ours too."""


class UnknownCRS(Refused, CRSError):
    """The same, for a CRS."""


@contextlib.contextmanager
def as_pyproj_errors(kind: type[Refused] = Refused) -> Iterator[None]:
    try:
        yield
    except MagnaError as error:
        raise kind(error.message) from error


class End(NamedTuple):
    """The source or the target."""

    system: System
    crs: pyproj.CRS
    """As pyproj would report it."""
    north_first: bool


def end_of(value: CRSLike, *, always_xy: bool) -> End:
    """The order is that of the CRS as it was given, and not that of the one which it is recognised as."""
    with as_pyproj_errors(UnknownCRS):
        system = resolve(value)
    crs = system.crs
    if not isinstance(value, str) or re.search(r"[:=\[{]|^\s*\d+\s*$", value):  # pyproj takes any word for some CRS
        with contextlib.suppress(CRSError):
            crs = pyproj.CRS.from_user_input(value)
    if always_xy and _is_north_first(crs):
        crs = pyproj.Transformer.from_crs(crs, crs, always_xy=True).source_crs or crs
    return End(system, crs, not always_xy and _is_north_first(crs))


def _is_north_first(crs: pyproj.CRS) -> bool:
    """Around a pole both axes point north or south, and only their names tell."""
    first, second = crs.axis_info[:2]
    if first.direction == second.direction:
        return first.name.lower().startswith("northing")
    return (first.direction, second.direction) == ("north", "east")


def asks_proj(plan: Plan) -> bool:
    """Tell whether a datum is not ours, so that PROJ chooses an operation."""
    return any(isinstance(end, ChosenByProj) for end in (plan.first, plan.last))


def check_wishes(plan: Plan, wishes: dict[str, Any]) -> None:
    """Refuse those of pyproj's arguments that cannot be honoured. Choosing by place is what the regions do anyway."""
    reasons = {
        "allow_ballpark": wishes["allow_ballpark"] and Message("no point is ever returned unshifted"),
        "force_over": wishes["force_over"] and Message("longitudes always run from -180 to 180"),
    }
    if wishes["authority"] not in (None, "any") and (asks_proj(plan) or str(wishes["authority"]).upper() != "EPSG"):
        reasons["authority"] = Message("the operations are IGAC's, and for other datums any that PROJ has")
    if wishes["area_of_interest"] is not None and asks_proj(plan):
        reasons["area_of_interest"] = Message("for this datum PROJ chooses the operation of each point")
    if wishes["accuracy"] is not None and not 0 <= accuracy_of(plan) <= wishes["accuracy"]:
        reasons["accuracy"] = Message("this transformation is not known to be that accurate")
    for name, reason in reasons.items():
        if reason:
            raise Refused("{name}={value!r} is not taken: {reason}", name=name, value=wishes[name], reason=reason)
    _check_heights(plan)


def _check_heights(plan: Plan) -> None:
    """pyproj would convert Z between two kinds of height, and ours would come out unchanged."""
    source, target = plan.given
    have_heights = all(len(end.whole_crs.axis_info) == 3 for end in (source, target))
    if have_heights and source.vertical != target.vertical and not plan.geoid:
        raise Refused("heights are not converted between vertical CRS: give geoid and z_to, or CRS of two axes")


def packed(given: list[Any], results: list[Floats], *, inplace: bool, keeps_lists: bool) -> tuple[Any, ...]:
    """Return each result as its argument came. A point that is masked in either coordinate is masked in both."""
    masks = [np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else None for values in given]
    if of_position := [mask for mask in masks[:2] if mask is not None]:
        masks[:2] = [of_position[0] | of_position[-1]] * 2
    items = []
    for original, values, mask in itertools.zip_longest(given, results, masks):
        item = _like(original, values, inplace=inplace, keeps_lists=keeps_lists)
        is_new = item is not original and values.ndim
        items.append(np.ma.masked_array(values, mask.copy()) if is_new and mask is not None else item)
    return tuple(items)


def _like(given: Any, values: Floats, *, inplace: bool, keeps_lists: bool) -> Any:
    if values.ndim == 0:
        return float(values)
    if inplace and _takes_results(given, values):
        (given.data if np.ma.isMaskedArray(given) else np.asarray(given))[...] = values
        return given
    if not keeps_lists:
        return values
    if isinstance(given, list | tuple):
        return values.tolist() if isinstance(given, list) else tuple(values.tolist())
    return array.array("d", values.tobytes()) if isinstance(given, array.array) else values


def _takes_results(given: Any, values: Floats) -> bool:
    if isinstance(given, array.array):
        return given.typecode == "d"
    is_alike = isinstance(given, np.ndarray) and given.dtype == np.float64 and given.shape == values.shape
    return is_alike and given.flags.writeable


def outline(left: float, bottom: float, right: float, top: float, between: int) -> tuple[Floats, Floats]:
    """Return points around a box, with this many between one corner and the next."""
    steps = np.linspace(0, 4, 4 * (between + 1) + 1)
    corners = np.arange(5)
    return np.interp(steps, corners, [left, right, right, left, left]), np.interp(
        steps, corners, [bottom, bottom, top, top, bottom]
    )
