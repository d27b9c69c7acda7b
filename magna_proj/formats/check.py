"""The one check that every output passes before it takes its name.

A job says what it ``Meant``, a reader that did not write the file says what it ``Found``, and ``confirm`` judges.
"""

import contextlib
import enum
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.gateway import CRSLike, readable_crs
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.process import without_collecting
from magna_proj.messages import Message

_TOLERANCE = 0.001  # metres: ten times the rounding of a geodatabase, the coarsest format that states none


def _none() -> Integers:
    return np.empty(0, np.int64)


class Vertices(NamedTuple):
    feature: Integers
    """For each vertex, the place of its feature in the layer, from 0."""
    axes: Floats
    """Rows of X and Y, and of Z where that matters."""

    @classmethod
    def joined(cls, parts: list["Vertices"]) -> "Vertices":
        if not parts:
            return cls(_none(), np.empty((2, 0)))
        return cls(np.concatenate([part.feature for part in parts]), np.hstack([part.axes for part in parts]))

    def where(self, chosen: np.ndarray) -> "Vertices":
        return Vertices(self.feature[chosen], self.axes[:, chosen])


class Declared(enum.Enum):
    NO_CRS = enum.auto()
    """The format has no place for one."""


@dataclass(frozen=True, kw_only=True)
class Meant:
    crs: System | None
    """None for a table without geometry."""
    count: int
    places: Integers
    """The sample, in ascending order. It has features without vertices too, which must stay so."""
    ids: Integers
    """The numbers by which the file and its user know those."""
    vertices: Vertices
    box: Box | None = None
    """Around all positions, and not only the sample's."""
    curved: Integers = field(default_factory=_none)
    """Those with arcs, for which a format may store other vertices between the ends."""
    emptied: int = 0
    """How many features in all the job left without a position."""
    noun: str = "feature"

    def only(self, chosen: np.ndarray) -> "Meant":
        """For a reader that looks at a part of the sample."""
        vertices = self.vertices.where(np.isin(self.vertices.feature, self.places[chosen]))
        return replace(self, places=self.places[chosen], ids=self.ids[chosen], vertices=vertices)

    def first_vertices(self) -> tuple[Integers, Integers, Floats]:
        """Return the places, the ids and the first X and Y of the sample's features that have a vertex."""
        places, firsts = np.unique(self.vertices.feature, return_index=True)
        return places, self.ids[np.searchsorted(self.places, places)], self.vertices.axes[:2, firsts].T


@dataclass(frozen=True, kw_only=True)
class Found:
    crs: CRSLike | Declared | None
    count: int
    vertices: Vertices
    """Of the sample's features."""
    has_other_points: bool = False
    """Its vertices include pairs of numbers that are no position, so one that was not meant is no fault."""
    rounding: float = 0
    """The step in which the file stores positions, in their unit."""
    box: Box | None = None
    """The extent that the file states."""
    unindexed: Integers = field(default_factory=_none)
    """The places of those that a spatial filter does not find."""
    losses: Sequence[Message] = ()
    """What the format changed in the values and shapes, which is to be told and is no fault."""


class NotAsMeant(MagnaError):
    """An output that failed the check."""

    def __str__(self) -> str:
        return Message("nothing is written, as the result does not read back right: {fault}", fault=self.args[0])


@contextlib.contextmanager
def rereading() -> Iterator[None]:
    """What the second reader raises is about the output, and must not be blamed on the input."""
    try:
        with without_collecting():
            yield
    except NotAsMeant:
        raise
    except MagnaError as error:
        raise NotAsMeant(str(error)) from error


def confirm(meant: Meant, found: Found) -> None:
    if found.count > meant.count:  # a format may split a multi-part feature
        raise NotAsMeant("it has {found:,} in place of {meant:,}; try .gpkg", found=found.count, meant=meant.count)
    if found.count < meant.count:
        raise NotAsMeant("it has {found:,} of {meant:,}; is the disk full?", found=found.count, meant=meant.count)
    if meant.crs and found.crs is not Declared.NO_CRS:
        _confirm_crs(meant.crs, found.crs)
    tolerance = max(found.rounding, _TOLERANCE / meant.crs.metres_per_unit if meant.crs else 0)
    if (astray := _astray(meant, found, tolerance)).size:
        raise NotAsMeant("{place} is not where it was put", place=_named(meant, astray.min()))
    if found.unindexed.size:
        raise NotAsMeant("its spatial index does not find {place}", place=_named(meant, found.unindexed.min()))
    if found.box and meant.box and not _is_the_extent(found.box, meant, tolerance):
        raise NotAsMeant("the extent that it states is not that of its positions")


def lost_vertical(meant: Meant, found: Found, title: str) -> list[Message]:
    """Some formats have no place for it, which is a loss to tell and no fault."""
    if not (meant.crs and meant.crs.vertical):
        return []
    system = None if found.crs is Declared.NO_CRS else readable_crs(found.crs)
    if system and system.vertical:
        return []
    return [Message.of("vertical-lost", name=meant.crs.vertical.name, format=title)]


def _named(meant: Meant, place: int) -> Message:
    return Message.of(f"{meant.noun}-named", name=int(meant.ids[np.searchsorted(meant.places, place)]))


def _confirm_crs(meant: System, declared: CRSLike | None) -> None:
    system = readable_crs(declared)
    if not (system and system.agrees_with(meant)):
        shown = system.label if system else Message("none that can be read")
        raise NotAsMeant("its CRS is {found} and not {meant}; try .gpkg", found=shown, meant=meant.label)


def _astray(meant: Meant, found: Found, tolerance: float) -> Integers:
    """The places of features that lack a vertex or have one too many. A format may reorder or repeat them."""
    wanted, present = (side.vertices.where(np.isfinite(side.vertices.axes[0])) for side in (meant, found))
    astray = [_none()]
    for axis, (values, others) in enumerate(zip(wanted.axes, present.axes, strict=False)):
        reach = tolerance if axis < 2 else _TOLERANCE
        if axis == 2 and np.isnan(others).all():  # a format without Z, which is told as a loss
            continue
        missing = _unmatched(wanted.feature, values, present.feature, others, reach)
        astray.append(missing)
        if axis < 2 and not found.has_other_points:
            astray.append(
                np.setdiff1d(_unmatched(present.feature, others, wanted.feature, values, reach), meant.curved)
            )
    return np.concatenate(astray)


def _unmatched(feature: Integers, values: Floats, other_feature: Integers, others: Floats, reach: float) -> Integers:
    """The features with a value that none of the others in that feature is near."""
    if np.array_equal(feature, other_feature) and not (np.abs(values - others) > reach).any():
        return feature[~np.isnan(values) & np.isnan(others)]
    # Complex numbers sort by their real part first, so by feature and then by value.
    known = ~np.isnan(others)
    keys = np.append(np.sort(other_feature[known] + 1j * others[known]), np.inf)
    feature, values = feature[~np.isnan(values)], values[~np.isnan(values)]
    nearest = keys[np.searchsorted(keys, feature + 1j * (values - reach))]
    return np.asarray(feature[(nearest.real != feature) | (nearest.imag > values + reach)])


def _is_the_extent(stated: Box, meant: Meant, tolerance: float) -> bool:
    """It must hold the sample, and reach no farther than the positions, though an arc may."""
    assert meant.box
    if not np.all(stated.grown(tolerance).holds(*meant.vertices.axes[:2])):
        return False
    return bool(
        meant.curved.size or not meant.vertices.feature.size or meant.box.grown(1.001 * tolerance).covers(stated)
    )
