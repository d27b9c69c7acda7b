"""The Transformer, through which every coordinate passes."""

from __future__ import annotations

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from magna_proj.arrays import same_shape
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.parameters import DEFAULT_METHOD
from magna_proj.errors import warn
from magna_proj.storage import PathLike
from magna_proj.transform import explanation, steps
from magna_proj.transform.affine import Affine, as_affine
from magna_proj.transform.engine import Engine
from magna_proj.transform.options import Options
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
        options = Options(
            method=method,
            region=region,
            height=height,
            affine=as_affine(affine),
            outside=outside,
            fast=fast,
            threads=threads,
            geoid=geoid,
            z_to=z_to,
            borders=borders,
        )
        self._engine = Engine(resolve(source), resolve(target), options)
        warn(self._engine.plan.doubts)

    def __repr__(self) -> str:
        return f"<Transformer from {self._engine.plan.source.label} to {self._engine.plan.target.label}>"

    @property
    def source_crs(self) -> CRS:
        return self._engine.plan.source.crs

    @property
    def target_crs(self) -> CRS:
        return self._engine.plan.target.crs

    @overload
    def transform(self, x: float, y: float, z: float | None = None) -> tuple[float, ...]: ...
    @overload
    def transform(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> tuple[Any, ...]: ...
    def transform(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> tuple[Any, ...]:
        """Two coordinates, or three when Z is given or the target is geocentric.

        Scalars give floats; anything else gives new arrays of the same shape. NaN gives NaN.
        """
        if isinstance(x, _SCALAR) and isinstance(y, _SCALAR) and (z is None or isinstance(z, _SCALAR)):
            point = self._engine.single(x, y, z)
            if point:
                self._engine.singles += 1
                return point if z is None else (*point, float(z))
        result, shape = self._run_any(x, y, z)
        warn(result.tally.warnings())
        arrays = [each.reshape(shape) for each in (result.x, result.y, result.z) if each is not None]
        return tuple(arrays) if shape else tuple(map(float, arrays))

    def regions(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> str | NDArray[np.str_]:
        """The region that each point takes: ``I`` to ``VIII``, ``national``, or empty without a datum shift.

        >>> Transformer("bogota", "magna").regions(-72.4, 5.34)
        'IV'
        """
        result, shape = self._run_any(x, y, z, counted=False)
        names = np.array([*self._engine.route.region_of_zone, ""])[result.zones]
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
        found, remarks = pipeline_steps(self._engine.plan, region, grid, use_z=use_z)
        warn(remarks)
        return steps.to_text(in_declared_order(self._engine.plan, found) if gdal else found)

    def explain(self) -> str:
        """The steps, their sources and accuracy, and what is assumed.

        After ``transform``, also for how many of its points the two kinds of ``borders`` differ, and by how much.
        """
        return explanation.explain(self._engine.plan, self._engine.tally)

    def _run_any(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None, *, counted: bool = True
    ) -> tuple[Result, tuple[int, ...]]:
        arrays = same_shape(x=x, y=y) if z is None else same_shape(x=x, y=y, z=z)
        flat = [each.ravel() for each in arrays]
        return self._engine.run(flat[0], flat[1], None if z is None else flat[2], counted=counted), arrays[0].shape
