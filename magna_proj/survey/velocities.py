"""Velocities in metres a year: of points, or on a grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import Floats, Mask, as_floats, same_shape
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.messages import Message

_FASTEST = 0.2


def _plausible(components: Floats) -> Floats:
    if (fastest := np.nanmax(np.abs(components), initial=0)) > _FASTEST:
        raise MagnaError(
            "a velocity of {fastest:g} looks like mm/year: give m/year, as in {in_metres:g}",
            fastest=fastest,
            in_metres=fastest / 1000,
        )
    return components


@dataclass(frozen=True, kw_only=True)
class Velocity:
    """The velocity of points, for `move_epoch`.

    Give `x`, `y` and `z`, or else `north` and `east`. Each is one number, or one for each point, and is kept as an
    attribute.

    Parameters
    ----------
    x, y, z : array_like, optional
        The geocentric components, in m/year.
    north, east : array_like, optional
        The horizontal components, in m/year.
    up : array_like, optional
        The vertical component that goes with `north` and `east`, in m/year. By default it is 0.

    Raises
    ------
    MagnaError
        If the components are neither of those two sets. Their values are checked when they are used.

    Examples
    --------
    Ten years at 15 mm a year:

    >>> import magna_proj as mp
    >>> velocity = mp.Velocity(north=0.015, east=0.001)
    >>> moved = mp.move_epoch(-74.08, 4.6, crs="magna", from_epoch=2018, to_epoch=2028, velocity=velocity)
    >>> print("%.3f east, %.3f north" % tuple(moved.displacement[:2]))
    0.010 east, 0.150 north
    """

    x: ArrayLike | None = None
    y: ArrayLike | None = None
    z: ArrayLike | None = None
    north: ArrayLike | None = None
    east: ArrayLike | None = None
    up: ArrayLike | None = None

    def __post_init__(self) -> None:
        if {name for name, value in vars(self).items() if value is not None} not in _COMPLETE:
            raise MagnaError("a velocity has x, y and z, or north and east")

    def at(self, longitude: Floats, latitude: Floats) -> Floats:
        """Return the geocentric velocity at each point.

        Parameters
        ----------
        longitude, latitude : numpy.ndarray
            The points, in degrees, as two one-dimensional arrays of one length.

        Returns
        -------
        numpy.ndarray
            Three rows, X, Y and Z, with a column for each point, in m/year.

        Raises
        ------
        MagnaError
            If there is neither one velocity nor one for each point, or a component is NaN. If one is over 0.2 in size,
            which suggests mm/year.

        Examples
        --------
        >>> import numpy as np
        >>> import magna_proj as mp
        >>> mp.Velocity(north=0.015, east=0.001).at(np.array([-74.08]), np.array([4.6])).round(5).tolist()
        [[0.00063], [0.00143], [0.01495]]
        """
        given = [self.x, self.y, self.z] if self.x is not None else [self.east, self.north, self.up]
        arrays = [as_floats(0 if component is None else component, "velocity").ravel() for component in given]
        if any(array.size not in (1, longitude.size) for array in arrays):
            raise MagnaError(
                "there are {count} velocities for {points} points",
                count=max(array.size for array in arrays),
                points=longitude.size,
            )
        components = _plausible(np.array([np.broadcast_to(array, longitude.size) for array in arrays]))
        if (missing := np.isnan(components).any(axis=0) & ~np.isnan(longitude)).any():
            raise CoordinateError(
                Message("has no velocity"), int(missing.argmax()), Message.of("point-named", name=missing.argmax() + 1)
            )
        if self.x is not None:
            return components
        return np.asarray(np.einsum("aij,aj->ij", local_axes(longitude, latitude), components))


def local_axes(longitude: Floats, latitude: Floats) -> Floats:
    """The unit vectors east, north and up, each as rows of X, Y and Z."""
    lam, phi = np.radians(longitude), np.radians(latitude)
    east = [-np.sin(lam), np.cos(lam), np.zeros_like(lam)]
    north = [-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)]
    up = [np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)]
    return np.array([east, north, up])


_COMPLETE = ({"x", "y", "z"}, {"north", "east"}, {"north", "east", "up"})


class VelocityGrid:
    """Horizontal velocities at the nodes of a regular grid that may have holes, such as SIRGAS's VEMOS.

    It serves as the `velocity` of `move_epoch`. `read_velocities` makes one from a file.

    Parameters
    ----------
    longitude, latitude : array_like
        Each node's position, in degrees. The nodes may come in any order, and longitudes may run to 360.
    north, east : array_like
        Each node's velocity, in m/year. One number may serve all. A node with a NaN is a hole.

    Raises
    ------
    MagnaError
        If the arrays differ in shape, a node has no position, or the nodes are not on a regular grid. If a velocity
        is over 0.2 in size, which suggests mm/year.

    Examples
    --------
    >>> import numpy as np
    >>> import magna_proj as mp
    >>> grid = mp.VelocityGrid([-75, -74, -75, -74], [4, 4, 5, 5], north=[0.012, 0.012, 0.016, 0.016], east=0.002)
    >>> grid.at(np.array([-74.0]), np.array([5.0])).round(5).tolist()
    [[0.00154], [0.00189], [0.01594]]
    """

    def __init__(self, longitude: ArrayLike, latitude: ArrayLike, north: ArrayLike, east: ArrayLike) -> None:
        lon, lat, *components = (a.ravel() for a in same_shape(lon=longitude, lat=latitude, north=north, east=east))
        if not (lon.size and np.isfinite([lon, lat]).all()):
            raise MagnaError("every node of a velocity grid needs a latitude and a longitude")
        nodes = np.array([np.where(lon > 180, lon - 360, lon), lat])
        self._origin = nodes.min(axis=1, keepdims=True)
        self._spacing = np.array([[np.diff(np.unique(axis.round(6))).min(initial=360)] for axis in nodes])
        places = (nodes - self._origin) / self._spacing
        if np.abs(places - places.round()).max() > 0.02 or places.max(axis=1).prod() > 1e7:
            raise MagnaError("the velocities are not on a regular grid of latitude and longitude")
        columns, rows = places.round().astype(int)
        # A rim of holes saves checking the edges.
        self._values = np.full((2, columns.max() + 4, rows.max() + 4), np.nan)
        self._values[:, columns + 1, rows + 1] = _plausible(np.array(components))

    def _corners(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """For the four nodes around each point, their bilinear weights and their velocities. Off the grid, NaN."""
        places = ((np.array([longitude, latitude]) - self._origin) / self._spacing).round(9) + 1
        last = np.array(self._values.shape[1:])[:, None] - 3
        is_on_grid = ((places >= 1) & (places <= last)).all(axis=0)
        places = np.where(is_on_grid, places, 1)
        (column, row), (across, along) = np.floor(places).astype(int), places % 1
        steps = ((0, 0), (0, 1), (1, 0), (1, 1))
        weights = [(across if right else 1 - across) * (along if above else 1 - along) for right, above in steps]
        values = np.array([self._values[:, column + right, row + above] for right, above in steps])
        return np.array(weights), np.where(is_on_grid, values, np.nan)

    def lacks_nodes(self, longitude: Floats, latitude: Floats) -> Mask:
        """Tell which points lie beside a missing node, as those on the coast do.

        Parameters
        ----------
        longitude, latitude : numpy.ndarray
            The points, in degrees, as two one-dimensional arrays of one length.

        Returns
        -------
        numpy.ndarray of bool
            For each point, whether a node that it would be interpolated from is missing. It is true off the grid, and
            false where the longitude is NaN.

        Examples
        --------
        A cell without its north-east node, with one point inside it and one on its south side:

        >>> import numpy as np
        >>> import magna_proj as mp
        >>> grid = mp.VelocityGrid([-75, -74, -75], [4, 4, 5], north=0.014, east=0.002)
        >>> grid.lacks_nodes(np.array([-74.5, -74.5]), np.array([4.5, 4.0])).tolist()
        [True, False]
        """
        weights, values = self._corners(longitude, latitude)
        return np.asarray(((weights > 0) & np.isnan(values).any(axis=1)).any(axis=0) & ~np.isnan(longitude))

    def at(self, longitude: Floats, latitude: Floats) -> Floats:
        """Return the geocentric velocity at each point, interpolated between those of its four nodes that exist.

        Parameters
        ----------
        longitude, latitude : numpy.ndarray
            The points, in degrees, as two one-dimensional arrays of one length.

        Returns
        -------
        numpy.ndarray
            Three rows, X, Y and Z, with a column for each point, in m/year.

        Raises
        ------
        MagnaError
            If a point is off the grid, or all four of its nodes are missing.

        Examples
        --------
        In the middle of this cell the velocity is 0.014 north and 0.002 east.

        >>> import numpy as np
        >>> import magna_proj as mp
        >>> grid = mp.VelocityGrid([-75, -74, -75, -74], [4, 4, 5, 5], north=[0.012, 0.012, 0.016, 0.016], east=0.002)
        >>> grid.at(np.array([-74.5]), np.array([4.5])).round(5).tolist()
        [[0.00163], [0.00159], [0.01396]]
        """
        weights, values = self._corners(longitude, latitude)
        # The least weight serves a point that lies just where nodes are missing.
        weights = np.where(np.isnan(values).any(axis=1), 0, weights + 1e-15)[:, None]
        with np.errstate(invalid="ignore"):
            north, east = (weights * np.nan_to_num(values)).sum(axis=0) / weights.sum(axis=0)
        if (off := np.isnan(north + east) & ~np.isnan(longitude)).any():
            index = int(off.argmax())
            reason = Message(
                "({longitude:.4f}, {latitude:.4f}) is not surrounded by nodes of the velocity grid",
                longitude=longitude[index],
                latitude=latitude[index],
            )
            raise CoordinateError(reason, index, Message("point {index}", index=index + 1))
        return Velocity(north=north, east=east).at(longitude, latitude)
