"""The Transformer, through which every coordinate passes."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Unpack

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray
from pyproj.enums import TransformDirection

from magna_proj.arrays import Floats, as_floats
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.parameters import DEFAULT_METHOD
from magna_proj.errors import UsageError, choose, warn
from magna_proj.messages import Message
from magna_proj.storage import PathLike
from magna_proj.transform import conventions, explanation, steps
from magna_proj.transform.affine import Affine
from magna_proj.transform.conventions import End, Refused
from magna_proj.transform.job import Job
from magna_proj.transform.options import HEIGHT_KINDS, Keywords, Options
from magna_proj.transform.way import Way
from magna_proj.transform.writing import in_declared_order, pipeline_steps

_SCALAR = (float, int)
_FORWARD = TransformDirection.FORWARD
_POINTS_AT_ONCE = 1024
Direction = TransformDirection | str


class Transformer(metaclass=conventions.NamingWhatIsAbsent):
    """Transform coordinates from one CRS to another with IGAC's parameters.

    Its coordinates are always east then north, or longitude then latitude. One made by `from_crs` has pyproj's order
    instead. It can be pickled, and shared between threads.

    Parameters
    ----------
    source, target : CRS-like
        A name such as ``bogota/gk-oeste``, an EPSG code, the path of a ``.prj``, or anything that pyproj takes.
    method : str
        ``molodensky-badekas``, ``helmert``, ``ellipsoidal-2d``, ``sheet`` or, for Venezuela, ``molodensky``.
    region : str, optional
        ``I`` to ``VIII`` or ``national``, to force one set of parameters on every point. By default each takes its own.
    height : float, optional
        The ellipsoidal height of the datum shift, in metres. By default it is the point's Z, else the height of an
        old city plane, else 0.
    affine : Affine or path, optional
        A local refinement, or its file.
    outside : str
        ``warn``, ``error`` or ``nan``, for points in none of IGAC's regions.
    fast : bool
        Let polynomials stand in for PROJ, to 0.1 mm. It pays from about a million points.
    threads : int, optional
        By default, as many as the processors allowed.
    geoid : path or str, optional
        A geoid's file, or its name in ``magna models``. Z is converted only with one.
    z_to : str, optional
        With a geoid, the height that Z becomes: ``sea-level`` or ``ellipsoidal``.
    borders : str
        ``boxes`` for the regions of IGAC 2004 Table 6.1, or ``sheets`` for those of its figure 6.2.

    Raises
    ------
    MagnaError
        For a CRS that is unknown or in doubt, a bad option, or two datums that nothing joins.

    Warns
    -----
    MagnaWarning
        Of a doubt about either CRS, such as a plane whose published figures disagree.

    Examples
    --------
    >>> t = Transformer("EPSG:21897", "origen-nacional")
    >>> print("%.3f %.3f" % t.transform(1_000_000, 1_000_000))
    4880524.090 2065965.392
    """

    _ends: tuple[End, End] | None = None
    """Set where it follows pyproj's conventions."""
    _swaps = False, False
    """Whether the source and the target have north first."""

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
        self._job = Job(source, target, Options.among(locals()))
        warn(self._job.doubts)

    @classmethod
    def from_crs(
        cls,
        crs_from: CRSLike,
        crs_to: CRSLike,
        always_xy: bool = False,
        area_of_interest: object = None,
        authority: str | None = None,
        accuracy: float | None = None,
        allow_ballpark: bool | None = None,
        force_over: bool = False,
        only_best: bool | None = None,
        **keywords: Unpack[Keywords],
    ) -> Transformer:
        """Make a transformer as ``pyproj.Transformer.from_crs`` does, with its axis order and its containers.

        Unlike pyproj's, it never returns infinity or an unshifted point: a point that cannot be transformed is an
        error. Its errors are pyproj's ``ProjError`` and ``CRSError`` too.

        Parameters
        ----------
        crs_from, crs_to : CRS-like
            Anything that pyproj or `Transformer` takes. One of our names has the order of ``magna_proj.crs(name)``.
        always_xy : bool
            East or longitude first. Otherwise the order is the CRS's own: north first for most in Colombia.
        area_of_interest : pyproj.aoi.AreaOfInterest, optional
            It changes nothing, as each point takes its own region. It is refused where a datum is not ours.
        authority : str, optional
            Only ``any``, or ``EPSG`` between our datums.
        accuracy : float, optional
            In metres. A transformation that is not known to be as accurate is refused.
        allow_ballpark, force_over : bool, optional
            True is refused.
        only_best : bool, optional
            It changes nothing, as there is no second best.
        **keywords
            Those of `Transformer`: ``method``, ``region``, ``height``, ``affine``, ``outside``, ``fast``, ``threads``,
            ``geoid``, ``z_to`` and ``borders``.

        Returns
        -------
        Transformer

        Raises
        ------
        MagnaError
            As `Transformer` does, for an argument that is refused, and between two vertical CRS without a ``geoid``.

        Examples
        --------
        >>> t = Transformer.from_crs("EPSG:4218", "EPSG:9377")
        >>> print("%.3f %.3f" % t.transform(5.34, -72.4))  # latitude first in, north first out
        2147781.796 5066839.384
        """
        wishes = dict(locals())
        source, target = (conventions.end_of(crs, always_xy=always_xy) for crs in (crs_from, crs_to))
        with conventions.as_pyproj_errors():
            made = cls(source.system, target.system, **keywords)
        conventions.check_wishes(made._job.plan, wishes)
        made._ends, made._swaps = (source, target), (source.north_first, target.north_first)
        return made

    if not TYPE_CHECKING:  # so that a type checker still finds a misspelt name

        def __getattr__(self, name: str) -> NoReturn:
            raise conventions.absent(name, self)

    def __getstate__(self) -> dict[str, Any]:
        return {"_job": self._job, "_ends": self._ends, "_swaps": self._swaps}

    def __repr__(self) -> str:
        return f"<Transformer from {self._job.plan.source.label} to {self._job.plan.target.label}>"

    @cached_property
    def _forward(self) -> Way:
        return Way(self._job)

    @cached_property
    def _inverse(self) -> Way:
        options = self._job.plan.options
        other_height = next(kind for kind in HEIGHT_KINDS if kind != options.z_to)
        return Way(Job(self._job.target, self._job.source, replace(options, z_to=options.z_to and other_height)))

    @property
    def source_crs(self) -> pyproj.CRS:
        """The CRS of the coordinates that it takes."""
        return self._ends[0].crs if self._ends else self._job.plan.source.crs

    @property
    def target_crs(self) -> pyproj.CRS:
        """The CRS of the coordinates that it gives."""
        return self._ends[1].crs if self._ends else self._job.plan.target.crs

    @property
    def description(self) -> str:
        """Its steps, in one line. `explain` says more."""
        return str.__str__(explanation.description(self._job.plan))

    @property
    def accuracy(self) -> float:
        """Metres, inside IGAC's regions: 0 with no change of datum, and -1 where it is unknown."""
        return explanation.accuracy_of(self._job.plan)

    @property
    def has_inverse(self) -> bool:
        """Always true."""
        return True

    def transform(
        self,
        x: Any = None,
        y: Any = None,
        z: Any = None,
        tt: Any = None,
        radians: bool = False,
        errcheck: bool = False,
        direction: Direction = _FORWARD,
        inplace: bool = False,
        *,
        xx: Any = None,
        yy: Any = None,
        zz: Any = None,
    ) -> tuple[Any, ...]:
        """Transform one point, or arrays of them. NaN gives NaN, and a masked point stays masked.

        Parameters
        ----------
        x, y : float or array-like
            The first and the second coordinate, in the CRS's unit: metres or degrees.
        z : float or array-like, optional
            The height in metres, or a geocentric Z. It comes out unchanged, but for a geoid or a geocentric CRS.
        tt : float or array-like, optional
            The epoch in decimal years, which comes out unchanged. It is refused for a datum that is not ours.
        radians : bool
            Longitudes and latitudes are in radians, going in and coming out.
        errcheck : bool
            It changes nothing: a point that cannot be transformed is always an error, and never infinity.
        direction : str or pyproj.enums.TransformDirection
            ``FORWARD``, ``INVERSE`` or ``IDENT``.
        inplace : bool
            Write the results into those of the arrays that are of float64.
        xx, yy, zz : float or array-like, optional
            pyproj's names for ``x``, ``y`` and ``z``.

        Returns
        -------
        tuple
            One item for each coordinate given, and Z for a geocentric target unless it was made by `from_crs`. Numbers
            give floats, and all else NumPy arrays; after `from_crs` a list gives a list, and a tuple a tuple.

        Raises
        ------
        MagnaError
            For a point that cannot be transformed, with the likely cause.

        Warns
        -----
        MagnaWarning
            Of points outside IGAC's regions, and of coordinates that seem to be in another CRS.

        Examples
        --------
        >>> t = Transformer("bogota", "origen-nacional")
        >>> east, north = t.transform([-72.4], [5.34])
        >>> print("%.3f %.3f" % (east[0], north[0]))
        5066839.384 2147781.796
        >>> print("%.6f %.6f" % t.transform(east[0], north[0], direction="INVERSE"))
        -72.400000 5.340000
        """
        if xx is not None or yy is not None or zz is not None:
            x, y, z = _either("x", x, xx), _either("y", y, yy), _either("z", z, zz)
        is_usual = direction is _FORWARD and tt is None and not radians
        if is_usual and isinstance(x, _SCALAR) and isinstance(y, _SCALAR) and (point := self._one(x, y, z)):
            return point
        given = [x, y, *(() if z is None else [z])]
        with conventions.as_pyproj_errors() if self._ends else contextlib.nullcontext():
            results, warnings = self._many(given, _direction(direction), radians=radians, has_time=tt is not None)
        warn(warnings)
        if tt is not None:
            given, results = [*given, tt], [*results, np.array(as_floats(tt, "tt"))]
        return conventions.packed(given, results, inplace=inplace, keeps_lists=self._ends is not None)

    def _one(self, x: float, y: float, z: Any) -> tuple[float, ...] | None:
        """The short cut for an ordinary point."""
        if not (z is None or isinstance(z, _SCALAR)):
            return None
        swap_in, swap_out = self._swaps
        if swap_in:
            x, y = y, x
        point = self._forward.single(x, y, z)
        if point is None:
            return None
        sample = self._job.sample
        sample.singles += 1
        sample.last_singles.append((x, y))
        if swap_out:
            point = point[1], point[0]
        return point if z is None else (*point, float(z))

    def _many(
        self, given: list[Any], direction: str, *, radians: bool, has_time: bool
    ) -> tuple[list[Floats], list[Message]]:
        """Return arrays in the caller's order of axes, and the warnings."""
        if direction == "IDENT":
            return [np.array(as_floats(values, name)) for name, values in zip("xyz", given, strict=False)], []
        way, (swap_in, swap_out) = (
            (self._forward, self._swaps) if direction == "FORWARD" else (self._inverse, self._swaps[::-1])
        )
        if has_time and conventions.asks_proj(way.job.plan):
            raise UsageError("tt is not taken for this datum, whose operation may depend on it: use move_epoch")
        x, y = (given[1], given[0]) if swap_in else given[:2]
        result, shape, warnings = way.run(x, y, given[2] if len(given) > 2 else None, radians=radians)
        axes = [result.y, result.x] if swap_out else [result.x, result.y]
        if result.z is not None and (len(given) > 2 or not self._ends):
            axes.append(result.z)
        return [values.reshape(shape) for values in axes], warnings

    def itransform(
        self,
        points: Iterable[Sequence[float]],
        switch: bool = False,
        time_3rd: bool = False,
        radians: bool = False,
        errcheck: bool = False,
        direction: Direction = _FORWARD,
    ) -> Iterator[tuple[float, ...]]:
        """Transform points one after another, lazily.

        Parameters
        ----------
        points : iterable of sequences
            Each has two coordinates, and may have Z and an epoch, in the units of `transform`.
        switch : bool
            Exchange the first two coordinates, going in and coming out.
        time_3rd : bool
            The third of three coordinates is the epoch, and no height.
        radians, errcheck, direction
            As in `transform`.

        Yields
        ------
        tuple of float
            Each point, in the form that it came in.

        Raises
        ------
        MagnaError
            As `transform` does, and for no points or points of another length.

        Examples
        --------
        >>> for point in Transformer("bogota", "origen-nacional").itransform([(-72.4, 5.34)]):
        ...     print("%.3f %.3f" % point)
        5066839.384 2147781.796
        """
        points = iter(points)
        chunk = list(itertools.islice(points, _POINTS_AT_ONCE))
        if not chunk or len(chunk[0]) not in ((3,) if time_3rd else (2, 3, 4)):
            raise UsageError("itransform takes at least one point of 2 to 4 coordinates, or of 3 with time_3rd")
        names = ("x", "y", "tt") if time_3rd else ("x", "y", "z", "tt")
        order = [1, 0, 2, 3] if switch else [0, 1, 2, 3]
        while chunk:
            columns = as_floats(chunk, "points").T
            given = {name: columns[at] for name, at in zip(names[: len(columns)], order, strict=False)}
            results = self.transform(**given, radians=radians, direction=direction)
            yield from zip(*(results[at].tolist() for at in order[: len(results)]), strict=True)
            chunk = list(itertools.islice(points, _POINTS_AT_ONCE))

    def transform_bounds(
        self,
        left: float,
        bottom: float,
        right: float,
        top: float,
        densify_pts: int = 21,
        radians: bool = False,
        errcheck: bool = False,
        direction: Direction = _FORWARD,
    ) -> tuple[float, float, float, float]:
        """Return the box that holds a transformed box.

        Parameters
        ----------
        left, bottom, right, top : float
            The least of the first and of the second coordinate, and then the greatest, in metres or degrees.
        densify_pts : int
            The points that are tried between one corner and the next.
        radians, errcheck, direction
            As in `transform`.

        Returns
        -------
        tuple of float
            In the same order. Across the antimeridian or around a pole it is pyproj's own answer.

        Raises
        ------
        MagnaError
            Where a part of the outline cannot be transformed; pyproj would leave that part out.

        Examples
        --------
        >>> box = Transformer("magna", "origen-nacional").transform_bounds(-74.2, 4.5, -74.0, 4.8)
        >>> print("%.0f %.0f %.0f %.0f" % box)
        4866923 2055322 4889151 2088510
        """
        if densify_pts < 0:
            raise Refused("densify_pts must not be negative")
        around = conventions.outline(left, bottom, right, top, densify_pts)
        is_backwards = _direction(direction) == "INVERSE"
        if left <= right and bottom <= top:
            x, y = self.transform(*around, radians=radians, direction=direction)[:2]
            reached = self._job.source if is_backwards else self._job.target
            jumps = np.abs(np.diff([x, y]))
            if reached.kind != "geographic" or not (jumps > (np.pi if radians else 180)).any():
                return float(np.nanmin(x)), float(np.nanmin(y)), float(np.nanmax(x)), float(np.nanmax(y))
        if self._job.plan.shifts or self._job.plan.options.affine:
            raise Refused("left and bottom must be the least coordinates, and right and top the greatest")
        stock = pyproj.Transformer.from_crs(
            self.source_crs, self.target_crs, always_xy=not self._ends, allow_ballpark=False
        )
        return stock.transform_bounds(left, bottom, right, top, densify_pts, radians, errcheck, direction)

    def regions(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None) -> str | NDArray[np.str_]:
        """Tell the region that each point takes.

        Parameters
        ----------
        x, y, z : float or array-like
            As in `transform`.

        Returns
        -------
        str or array of str
            ``I`` to ``VIII``, ``national``, or empty without a datum shift.

        Raises
        ------
        MagnaError
            For a point that cannot be transformed.

        Examples
        --------
        >>> Transformer("bogota", "magna").regions(-72.4, 5.34)
        'IV'
        """
        result, shape, _ = self._forward.run(*((y, x) if self._swaps[0] else (x, y)), z, counted=False)
        names = np.array([*self._job.route.region_of_zone, ""])[result.zones]
        return names.reshape(shape) if shape else str(names[0])

    def pipeline(
        self, region: str | None = None, *, use_z: bool = False, gdal: bool = False, grid: PathLike | None = None
    ) -> str:
        """Return PROJ text that gives the same numbers in ``cct``, east or longitude first.

        Parameters
        ----------
        region : str, optional
            The region whose parameters it has. Without one, a Datum Bogotá shift runs on the national grid.
        use_z : bool
            Take Z where it would assume the height of a city plane: a pipeline cannot tell whether a point has a Z.
        gdal : bool
            For ``ogr2ogr -ct`` and ``gdalwarp -ct``. GDAL hands a pipeline its coordinates in the order that the CRS
            declares, which in Colombia is north first.
        grid : path, optional
            The national grid's file. By default one is made in PROJ's user folder.

        Returns
        -------
        str

        Raises
        ------
        MagnaError
            Where no one pipeline does it, as when PROJ chooses an operation point by point.

        Examples
        --------
        >>> "+proj=molobadekas +x=302.529" in Transformer("bogota", "magna").pipeline("VIII")
        True
        """
        chain, remarks = pipeline_steps(self._job.plan, region, grid, use_z=use_z)
        warn(remarks)
        return steps.to_text(in_declared_order(self._job.plan, chain) if gdal else chain)

    def explain(self) -> str:
        """Describe the steps, their sources and accuracy, and what is assumed.

        After `transform`, it also says for how many of its points the two kinds of ``borders`` differ, and by how
        much. Past 50,000 points that is an estimate.

        Returns
        -------
        str

        Examples
        --------
        >>> print(Transformer("bogota", "magna").explain().splitlines()[0])
        From: bogota (Bogota 1975, EPSG:4218), axes lon, lat
        """
        return self._job.explain()


def _either(name: str, ours: Any, pyprojs: Any) -> Any:
    if ours is not None and pyprojs is not None:
        raise TypeError(f"transform() got both {name} and {name * 2}")
    return pyprojs if ours is None else ours


def _direction(direction: Direction) -> str:
    name = direction.name if isinstance(direction, TransformDirection) else str(direction).upper()
    choose("direction", name, ("FORWARD", "INVERSE", "IDENT"))
    return name
