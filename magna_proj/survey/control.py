"""Control points: where a map puts them and where GPS does."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.catalog.gateway import CRSLike, resolve, resolve_optional
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, UsageError
from magna_proj.messages import Message
from magna_proj.survey.names import point_ids, require_values
from magna_proj.transform.fit_checks import absorbed_shift, old_twin
from magna_proj.transform.job import Job
from magna_proj.transform.options import DEFAULTS, Options

_TOO_FAR = 50.0


@dataclass(frozen=True)
class Control:
    ids: list[str]
    mapped: Floats
    """Rows of east and north, in the plane of ``true``."""
    true: Floats
    is_local: bool = False
    """``mapped`` is still on a site's own grid."""
    regions: dict[str, int] = field(default_factory=dict)
    mean_height: float | None = None
    """Set where the points were shifted at their own heights."""
    warnings: list[Message] = field(default_factory=list)


def control_points(
    columns: Sequence[ArrayLike],
    z: ArrayLike | None,
    ids: Sequence[object] | None,
    source: CRSLike | None,
    target: CRSLike | None,
    options: Options,
    *,
    may_be_local: bool = False,
) -> Control:
    """With a ``source``, the "from" points are first carried to the ``target``."""
    names, given, true, heights = _arrays(columns, z, ids)
    origin = resolve_optional(source)
    said_local = bool(origin and origin.is_local and not options.affine)
    is_carried = bool(origin and not said_local) or options != DEFAULTS
    if is_carried and target is None:
        raise UsageError("carrying the points through a transformation needs --from and --to")
    plane = resolve_optional(target)
    control = Control(names, given.T, _in_plane(true, plane, names).T)
    if said_local or (origin is None and _seems_local(control, is_allowed=may_be_local, has_plane=bool(plane))):
        return replace(control, is_local=True)
    if plane:
        control = _carry(control, Job(origin or plane, plane, options), heights)
    if _apart(control) > _TOO_FAR:
        return replace(control, warnings=[*control.warnings, Message.of("sets-apart", metres=_apart(control))])
    return control


def _arrays(
    columns: Sequence[ArrayLike], z: ArrayLike | None, ids: Sequence[object] | None
) -> tuple[list[str], Floats, Floats, Floats]:
    """Return the names, the two sets of points as rows of east and north, and the heights."""
    named = dict(zip(("east_from", "north_from", "east_to", "north_to"), columns, strict=True))
    *axes, heights = (array.ravel() for array in same_shape(**named, z=np.nan if z is None else z))
    if not (names := point_ids(ids, heights.size)):
        raise MagnaError("there are no control points")
    require_values(names, Message("a coordinate"), *axes)
    return names, np.array(axes[:2]), np.array(axes[2:]), heights


def _seems_local(control: Control, *, is_allowed: bool, has_plane: bool) -> bool:
    if not is_allowed and has_plane and np.abs(control.mapped).max() < 2e4 < _apart(control):
        raise MagnaError('the "from" points look like a local grid: give --model similarity, or --from local')
    return is_allowed and _apart(control) > _TOO_FAR


def _apart(control: Control) -> float:
    return float(np.median(np.hypot(*(control.mapped - control.true).T)))


def _in_plane(true: Floats, plane: System | None, names: list[str]) -> Floats:
    """GPS control may come as longitude and latitude."""
    in_degrees = any(country.holds(true[0], true[1]).all() for country in COUNTRIES.values())
    if plane is None:
        if in_degrees:
            raise MagnaError("the points look like degrees, and they are compared in metres: name a plane with --to")
        return true
    if plane.kind != "projected" or not plane.in_metres or plane.is_local:
        raise UsageError("control points are compared in a plane in metres, and {plane} is none", plane=plane.label)
    datum = plane.datum.name if plane.datum and plane.datum.modern else "wgs84"
    is_far_from_zero = bool(plane.plane and abs(plane.plane.false_east) > 1000)
    in_degrees = is_far_from_zero and (in_degrees or bool((np.abs(true) <= [[180], [90]]).all()))
    return _carried(Job(datum if in_degrees else plane, plane), names, true, None)


def _carry(control: Control, job: Job, heights: Floats) -> Control:
    """Take the "from" points through the job."""
    given, z, mean_height = control.mapped.T, None, None
    if job.plan.shifts and not job.plan.one_height and np.isfinite(heights).any():
        mean_height = float(np.nanmean(heights))
        z = np.where(np.isnan(heights), mean_height, heights)
    mapped = _carried(job, control.ids, given, z).T
    carried = replace(control, mapped=mapped, mean_height=mean_height, regions=dict(job.tally.regions().most_common()))
    warnings = job.warnings()
    if not job.plan.options.affine:
        warnings += _on_a_seam(carried, job, given, z) + _on_the_old_datum(carried, job, given)
    return replace(carried, warnings=warnings)


def _on_a_seam(control: Control, job: Job, given: Floats, z: Floats | None) -> list[Message]:
    """Warn where one region for all points would fit them better."""
    if len(control.regions) < 2:
        return []
    errors = {}
    for region in control.regions:
        forced = Job(job.source, job.target, replace(job.plan.options, region=region))
        errors[region] = _carried(forced, control.ids, given, z).T - control.true
    best = min(errors, key=lambda region: np.hypot(*errors[region].T).mean())
    if _scatter(errors[best]) >= _scatter(control.mapped - control.true):
        return []
    return [Message.of("control-on-seam", names=list(control.regions), region=best)]


def _on_the_old_datum(control: Control, job: Job, given: Floats) -> list[Message]:
    old = None if control.regions else old_twin(job.source)
    if old and (metres := absorbed_shift(control.mapped.T, control.true.T, given, old, job.target)):
        return [Message.of("control-on-old-datum", metres=metres, source=old.label)]
    return []


def _scatter(errors: Floats) -> float:
    return float(errors.var(axis=0).sum())


def _carried(job: Job, names: list[str], points: Floats, z: Floats | None) -> Floats:
    try:
        result = job.run(points[0], points[1], z)
    except CoordinateError as error:
        raise error.at(Message.of("point-named", name=names[error.index])) from None
    require_values(names, Message("the transformed position"), result.x)
    return np.array([result.x, result.y])


def stored_name(crs: CRSLike | None) -> str | None:
    if crs is None:
        return None
    system = resolve(crs)
    return system.name or system.crs.to_wkt()
