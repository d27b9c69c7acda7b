"""The Transformer, through which every coordinate passes."""

from __future__ import annotations

from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from magna_proj.arrays import same_shape
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.parameters import DEFAULT_METHOD
from magna_proj.errors import warn
from magna_proj.storage import PathLike
from magna_proj.transform import steps
from magna_proj.transform.affine import Affine
from magna_proj.transform.job import Job
from magna_proj.transform.options import Options
from magna_proj.transform.single import Single, single_point
from magna_proj.transform.tally import Result
from magna_proj.transform.writing import in_declared_order, pipeline_steps

_SCALAR = (float, int)


class Transformer:
    """Coordinates from one CRS to another, always east then north, or longitude then latitude.

    >>> t = Transformer("EPSG:21897", "origen-nacional")
    >>> print("%.3f %.3f" % t.transform(1_000_000, 1_000_000))
    4880524.090 2065965.392

    ``method`` is ``molodensky-badekas``, ``helmert``, ``ellipsoidal-2d``, ``sheet`` or, for Venezuela,
    ``molodensky``. ``region`` forces one parameter set on every point. ``height`` is the ellipsoidal height of
    the datum shift. ``affine`` is a local refinement, or its file. ``outside`` is ``warn``, ``error`` or ``nan``
    for points in no region. ``fast`` lets polynomials stand in for PROJ to 0.1 mm. ``threads`` defaults to the
    processors allowed. With a ``geoid`` file or name, Z becomes the ``z_to`` height: ``sea-level`` or ``ellipsoidal``.
    ``borders`` is ``boxes`` for the regions of IGAC's Table 6.1, or ``sheets`` for those of its figure 6.2.

    It can be pickled, and shared between threads.
    """

    def __init__(
        self,
        source: CRSLike,
        target: CRSLike,
        *,
        method: str = DEFAULT_METHOD,
        region: str | None = None,
        height: float | None = None,
        affine: Affine | PathLike | None = None,
        outside: str = "warn",
        fast: bool = False,
        threads: int | None = None,
        geoid: PathLike | None = None,
        z_to: str | None = None,
        borders: str = "boxes",
    ) -> None:
        self._job = Job(source, target, Options.among(locals()), wary=False)
        warn(self._job.doubts)

    def __getstate__(self) -> dict[str, Job]:
        return {"_job": self._job}

    @cached_property
    def _single(self) -> Single:
        return single_point(self._job.route)

    def __repr__(self) -> str:
        return f"<Transformer from {self._job.plan.source.label} to {self._job.plan.target.label}>"

    @property
    def source_crs(self) -> CRS:
        return self._job.plan.source.crs

    @property
    def target_crs(self) -> CRS:
        return self._job.plan.target.crs

    @overload
    def transform(self, x: float, y: float, z: float | None = None) -> tuple[float, ...]: ...
    @overload
    def transform(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> tuple[Any, ...]: ...
    def transform(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> tuple[Any, ...]:
        """Two coordinates, or three when Z is given or the target is geocentric.

        Scalars give floats; anything else gives new arrays of the same shape. NaN gives NaN.
        """
        if isinstance(x, _SCALAR) and isinstance(y, _SCALAR) and (z is None or isinstance(z, _SCALAR)):
            point = self._single(x, y, z)
            if point:
                sample = self._job.sample
                sample.singles += 1
                sample.last_singles.append((x, y))
                return point if z is None else (*point, float(z))
        result, shape = self._run_any(x, y, z)
        warn(result.tally.warnings())
        arrays = [axis.reshape(shape) for axis in (result.x, result.y, result.z) if axis is not None]
        return tuple(arrays) if shape else tuple(map(float, arrays))

    def regions(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> str | NDArray[np.str_]:
        """The region that each point takes: ``I`` to ``VIII``, ``national``, or empty without a datum shift.

        >>> Transformer("bogota", "magna").regions(-72.4, 5.34)
        'IV'
        """
        result, shape = self._run_any(x, y, z, counted=False)
        names = np.array([*self._job.route.region_of_zone, ""])[result.zones]
        return names.reshape(shape) if shape else str(names[0])

    def pipeline(
        self, region: str | None = None, *, use_z: bool = False, gdal: bool = False, grid: PathLike | None = None
    ) -> str:
        """PROJ text that gives the same numbers in ``cct``; with ``gdal``, in ``ogr2ogr -ct`` and ``gdalwarp -ct``.

        GDAL hands a pipeline its coordinates in the order that the CRS declares, which in Colombia is north first.
        Without a region, a Datum Bogotá shift runs on the national grid: the file ``grid``, or else one that is
        made in PROJ's user folder. A pipeline cannot tell whether a point has a Z: ``use_z`` makes it take Z
        where it would assume the height of a city plane.
        """
        chain, remarks = pipeline_steps(self._job.plan, region, grid, use_z=use_z)
        warn(remarks)
        return steps.to_text(in_declared_order(self._job.plan, chain) if gdal else chain)

    def explain(self) -> str:
        """The steps, their sources and accuracy, and what is assumed.

        After ``transform``, also for how many of its points the two kinds of ``borders`` differ, and by how much.
        Past 50,000 points that is an estimate.
        """
        return self._job.explain()

    def _run_any(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None, *, counted: bool = True
    ) -> tuple[Result, tuple[int, ...]]:
        arrays = same_shape(x=x, y=y) if z is None else same_shape(x=x, y=y, z=z)
        flat = [array.ravel() for array in arrays]
        return self._job.run(flat[0], flat[1], None if z is None else flat[2], counted=counted), arrays[0].shape
