"""PROJ text for each kind of step. Between steps, longitude and latitude are in radians."""

import re
from functools import lru_cache

import pyproj

from magna_proj.catalog.planes import prime_meridian
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError

Steps = list[str]

TO_RADIANS = "+proj=unitconvert +xy_in=deg +xy_out=rad"
TO_DEGREES = "+proj=unitconvert +xy_in=rad +xy_out=deg"


def inverted(steps: Steps) -> Steps:
    return [_inverse(step) for step in reversed(steps)]


def _inverse(step: str) -> str:
    if step in (TO_RADIANS, TO_DEGREES):
        return TO_DEGREES if step == TO_RADIANS else TO_RADIANS
    return step.removeprefix("+inv ") if step.startswith("+inv ") else f"+inv {step}"


def to_text(steps: Steps) -> str:
    """A pipeline, without the steps that undo each other."""
    kept: Steps = []
    for step in steps:
        if kept and _inverse(step) == kept[-1]:
            kept.pop()
        else:
            kept.append(step)
    return " ".join(["+proj=pipeline", *(f"+step {step}" for step in kept or ["+proj=noop"])])


def chosen_by_proj(transformer: pyproj.Transformer) -> Steps | None:
    """The steps of a pyproj transformer; None when it picks among several point by point."""
    if "proj=" not in transformer.definition:
        return None
    steps = re.split(r"\bstep\b", transformer.definition.removeprefix("proj=pipeline"))
    tokens = [step.split() for step in steps if step.strip() and "proj=noop" not in step]
    return [" ".join(f"+{token}" for token in step) for step in tokens]


@lru_cache(maxsize=256)
def _unprojecting(text: str) -> tuple[str, ...]:
    """It is kept, since hundreds of layers or files may ask for the same."""
    crs = pyproj.CRS(text)
    assert crs.geodetic_crs
    conversion = pyproj.Transformer.from_crs(crs.to_2d(), crs.geodetic_crs.to_2d(), always_xy=True)
    return tuple(chosen_by_proj(conversion) or ())


def to_geographic(system: System) -> Steps:
    """From a CRS on one of our datums to longitude and latitude from Greenwich on the same datum."""
    crs, base = system.crs, system.crs.geodetic_crs
    assert base and crs.ellipsoid
    if system.kind == "geocentric":
        scale = crs.axis_info[0].unit_conversion_factor
        units = [f"+proj=affine +s11={scale} +s22={scale} +s33={scale}"] if scale != 1 else []
        return [*units, f"+inv +proj=cart +a={crs.ellipsoid.semi_major_metre} +rf={crs.ellipsoid.inverse_flattening}"]
    steps: Steps = []
    if system.kind == "projected":
        try:
            steps += _unprojecting(crs.srs)
        except pyproj.exceptions.ProjError as error:
            raise MagnaError("PROJ cannot compute the projection of {system}", system=system.label) from error
    unit = base.axis_info[0].unit_name.lower()
    if not unit.startswith(("deg", "grad", "decimal")):
        raise MagnaError(
            "{system} measures angles in {unit}: only degrees and grads are read", system=system.label, unit=unit
        )
    steps.append(TO_RADIANS.replace("deg", "grad") if unit.startswith("grad") else TO_RADIANS)
    if steps[-2:] == [TO_DEGREES, TO_RADIANS]:
        del steps[-2:]
    if meridian := prime_meridian(crs):
        steps.append(f"+proj=geogoffset +dlon={meridian * 3600:.15g}")
    return steps


def set_height(height: float) -> str:
    return f"+proj=set +v_3={height:.12g}"


def keeping_z(steps: Steps, height: float | None) -> Steps:
    """The steps run at ``height``, or at each point's Z, and Z comes out as it went in.

    The height is set on both sides, since a warp and ``cct -I`` run the pipeline backwards.
    """
    fixed = [] if height is None else [set_height(height)]
    return ["+proj=push +v_3", *fixed, *steps, *fixed, "+proj=pop +v_3"]
