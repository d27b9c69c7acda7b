"""Whether a saved fit belongs with the transformation that it is given to."""

import contextlib
from dataclasses import replace

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import names
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.transform.affine import Affine, is_for_old_data
from magna_proj.transform.options import DEFAULTS, Options
from magna_proj.transform.plan import Plan
from magna_proj.transform.route import Route

_ALIKE = 0.35  # of the length of the datum shift
_NOTICEABLE, _UNMISTAKABLE = 0.3, 2.0  # metres; a real map may be off by a city plane's whole shift


def fit_doubts(plan: Plan) -> list[Message]:
    """Return what speaks against the plan's fit. What is surely wrong is an error."""
    affine = plan.options.affine
    if affine is None:
        return []
    doubts = [Message.of("fit-without-crs")] if affine.control and not affine.crs else []
    if affine.local:
        return doubts
    other, plane = (plan.source, plan.target) if plan.refine else (plan.target, plan.source)
    is_modern = bool(not plan.shifts and other.datum and other.datum.modern)
    if not affine.source:
        return doubts + _held_shift(affine, other, plane, is_modern=is_modern, is_shifted=bool(plan.shifts))
    if plan.shifts:
        _check_fitted_alike(affine, plane, plan.options)
    elif is_modern and is_for_old_data(affine):
        doubts.append(Message.of("fit-on-modern", source=resolve(affine.source).label))
    return doubts


def _held_shift(affine: Affine, other: System, plane: System, *, is_modern: bool, is_shifted: bool) -> list[Message]:
    """A fit that names no source holds the datum shift itself, if its control was still in Datum Bogotá."""
    if not (affine.control and (is_modern or is_shifted)):
        return []
    true = np.reshape(affine.control, (2, 2)).mean(axis=0)
    mapped = np.linalg.solve([[affine.a, affine.b], [-affine.d, affine.e]], true - (affine.c, affine.f))
    for old in filter(None, (other if other.kind == "projected" else None, old_twin(plane))):
        metres = absorbed_shift(mapped[:, None], true[:, None], mapped[:, None], old, plane)
        if metres and is_modern:
            return [Message.of("fit-on-modern", source=old.label)]
        if metres > _UNMISTAKABLE:
            raise MagnaError(Message.of("fit-holds-shift", metres=metres, source=old.label))
        if metres:
            return [Message.of("fit-may-hold-shift", metres=metres, source=old.label)]
    return []


def old_twin(plane: System) -> System | None:
    """Return the same plane in Datum Bogotá."""
    if plane.entry is None or plane.entry.datum_name not in ("magna", "magna2018"):
        return None
    with contextlib.suppress(MagnaError):  # a town whose old plane is not known
        if old := names.twin(plane.entry, "bogota"):
            return resolve(old.name)
    return None


def absorbed_shift(mapped: Floats, true: Floats, given: Floats, old: System, plane: System) -> float:
    """The length of the datum shift if that is what parts two sets of points, else 0. Each is two rows.

    ``given`` are the numbers that ``mapped`` came from.
    """
    carried = np.array(Route(Plan(old, plane, DEFAULTS)).run(given[0], given[1], None, lenient=True)[:2])
    shift, rest = (
        float(np.hypot(*np.median(differences, axis=1))) for differences in (carried - mapped, true - carried)
    )
    return shift if shift > _NOTICEABLE and rest < min(_ALIKE * shift, 20) else 0


def _check_fitted_alike(affine: Affine, plane: System, options: Options) -> None:
    """A fit absorbs the errors of the shift before it, so that shift must be the same one."""
    if affine.region is None and options.region is not None and _all_in_region(affine, plane, options):
        affine = replace(affine, region=options.region)
    fitted_borders = affine.borders or "boxes"
    if fitted_borders != options.borders and affine.region is None:
        raise MagnaError(
            "the affine fit was made with --borders {fitted_borders}: give the same to apply it",
            fitted_borders=fitted_borders,
        )
    for key in ("method", "region", "height"):
        fitted, now = getattr(affine, key), getattr(options, key)
        if fitted is not None and str(fitted).casefold() != str(now).casefold() and fitted != now:
            raise MagnaError(
                "the affine fit was made with --{key} {fitted}: give the same to apply it", key=key, fitted=fitted
            )
        if fitted is None and now is not None and key != "method":
            raise MagnaError("the affine fit was made without --{key}: leave it out, or fit again with it", key=key)


def _all_in_region(affine: Affine, plane: System, options: Options) -> bool:
    if affine.control is None:
        return False
    west, south, east, north = affine.control
    route = Route(Plan(plane, resolve(affine.source), Options(borders=affine.borders or "boxes")))
    zones = route.run(np.array([west, west, east, east]), np.array([south, north] * 2), None, lenient=True).zones
    asked = route.seamed.region_named(str(options.region)) if route.seamed else None
    return asked is not None and {route.region_of_zone[zone] for zone in zones} == {asked}
