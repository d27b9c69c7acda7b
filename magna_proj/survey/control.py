"""Control points: where a map puts them and where GPS does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, same_shape
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import CoordinateError, MagnaError, UsageError
from magna_proj.remarks import Remark
from magna_proj.survey.names import point_ids, require_values
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords

_TOO_FAR = 50.0


class Control(NamedTuple):
    ids: list[str]
    mapped: Floats
    """Rows of east and north, in the plane of ``true``."""
    true: Floats
    warnings: list[Remark]


def control_points(
    columns: Sequence[ArrayLike],
    ids: Sequence[object] | None,
    source: CRSLike | None,
    target: CRSLike | None,
    keywords: Keywords,
) -> Control:
    """With a ``source``, the "from" points are first carried to the ``target``."""
    named = dict(zip(("east_from", "north_from", "east_to", "north_to"), columns, strict=True))
    east, north, *true = (each.ravel() for each in same_shape(**named))
    names = point_ids(ids, east.size)
    if not names:
        raise MagnaError("there are no control points")
    require_values(names, "a coordinate", east, north, *true)
    if target is None and (source is not None or keywords):
        raise UsageError("carrying the points through a transformation needs --from and --to")
    warnings = []
    if target is None and any(country.holds(*true).all() for country in COUNTRIES.values()):
        raise MagnaError("the points look like degrees, and they are compared in metres: reproject them to a plane")
    if target is not None:
        plane = resolve(target)
        if plane.kind != "projected" or not plane.in_metres:
            raise UsageError(f"control points are compared in a plane in metres, and {plane.label} is none")
        _carried(Job(plane, plane), names, *true)
        job = Job(plane if source is None else source, plane, **keywords)
        east, north = _carried(job, names, east, north)
        warnings = job.warnings()
    mapped, truth = np.column_stack([east, north]), np.column_stack(true)
    if (apart := np.median(np.hypot(*(mapped - truth).T))) > _TOO_FAR:
        warnings.append(Remark("sets-apart", metres=float(apart)))
    return Control(names, mapped, truth, warnings)


def _carried(job: Job, names: list[str], east: Floats, north: Floats) -> tuple[Floats, Floats]:
    try:
        result = job.run(east, north)
    except CoordinateError as error:
        raise MagnaError(f"point {names[error.index]} {error.reason}") from None
    require_values(names, "the transformed position", result.x)
    return result.x, result.y


def stored_name(crs: CRSLike | None) -> str | None:
    if crs is None:
        return None
    system = resolve(crs)
    return system.name or system.crs.to_wkt()
