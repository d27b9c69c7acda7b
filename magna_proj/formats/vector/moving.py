"""A layer's batches through a job's function, with what befell each feature."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Placed
from magna_proj.catalog.plausibility.named_towns import town_fields
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector import wkb
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.rings import plainly_valid
from magna_proj.formats.vector.vertices import NO_Z, Move, Moved, Runs, move
from magna_proj.messages import Message, counted

_POLYGONAL = (3, 6, 7)


class Outcome(NamedTuple):
    """What befell consecutive features, which are told by their position among these."""

    features: int
    runs: Runs
    moved: Moved
    invalid: Integers
    """Those that were valid and no longer are."""
    labels: Callable[[Integers], list[str]]
    told: Integers
    """Those that ``runs`` speaks for, in order: not a deleted record, and only some of a cloud's points."""
    ids: Integers
    """The number of each of those in the file."""
    curved: Integers = np.empty(0, np.int64)
    """Those with arcs."""
    unchecked: int = 0
    """How many have curves, whose validity GEOS cannot check."""
    towns: Callable[[Integers], list[dict[str, object]]] = lambda where: [{}] * where.size
    """Gives the fields that may name the town of some."""


@dataclass(frozen=True, kw_only=True)
class Mover:
    """All that a format knows of the job."""

    move: Move
    changes_z: bool
    threads: int
    """``move`` may be called on this many at once."""
    watch: Callable[[Outcome], None]
    """Told of every feature, in order."""
    probe: Move | None = None
    """For points that are not the data's: they are not counted, and one that is refused is NaN."""
    source: System | None = None


def staying(watch: Callable[[Outcome], None]) -> Mover:
    """It leaves every position as it is."""

    def stay(x: Floats, y: Floats, z: Floats | None) -> Placed:
        return Placed(x, y, z, np.zeros(x.size, np.int8))

    return Mover(move=stay, changes_z=False, threads=1, watch=watch)


class Done(NamedTuple):
    batch: Batch
    outcome: Outcome
    present: int
    scan: wkb.Scan


def take_census(layer: Layer) -> wkb.Census:
    census = wkb.Census()
    if layer.geometry_name is None:
        return census
    for batch in layer.read():
        with naming_feature(partial(batch.labels, layer.label_column), layer.noun):
            census.add(wkb.Geometries(batch.geometry))
    return census


def moved_batches(layer: Layer, mover: Mover, *, multi: bool = False) -> Iterator[Batch]:
    """Tell the job of each batch, and check at the end that the layer was whole.

    With ``multi``, single points, lines and polygons become multi-parts of one.
    """
    move_one = partial(
        move_batch,
        mover=mover,
        label_column=layer.label_column,
        towns=town_fields(layer.field_names),
        noun=layer.noun,
        multi=multi,
    )
    features = present = 0
    for done in ordered_map(move_one, layer.read(), mover.threads):
        features += done.outcome.features
        present += done.present
        mover.watch(done.outcome)
        yield done.batch
    check_count(layer.count, features)
    if present < layer.stored.geometries:
        damage = Message.of(
            "geometries-damaged", count=layer.stored.geometries - present, total=layer.stored.geometries
        )
        if layer.stored.is_exact:
            raise MagnaError(damage)
        layer.remarks.append(damage)


def check_count(announced: int, read: int) -> None:
    if read != announced:
        count = counted(announced, "feature")
        raise MagnaError("it is damaged: it announces {count} and {read:,} can be read", count=count, read=read)


def move_batch(
    batch: Batch,
    mover: Mover,
    label_column: int | None,
    towns: Mapping[int, str],
    noun: str = "feature",
    *,
    multi: bool = False,
) -> Done:
    geometries, labels = wkb.Geometries(batch.geometry), partial(batch.labels, label_column)
    with naming_feature(labels, noun):
        scan = geometries.scan()
        moved = move(geometries.data, scan.runs, mover.move, changes_z=mover.changes_z)
    present = int(geometries.present.sum())
    geometries.present[moved.emptied] = False
    after = geometries.to_arrow()
    doubted = np.isin(scan.kind, _POLYGONAL) & ~scan.beyond_shapely & geometries.present
    if doubted.any():
        doubted[scan.runs.feature[plainly_valid(moved.x, moved.y, scan.runs)]] = False
    invalid = np.flatnonzero(doubted)
    invalid = invalid[~wkb.are_valid(after, invalid)]
    invalid = invalid[wkb.are_valid(batch.geometry, invalid)]
    if multi:
        after = wkb.as_multi(after, scan)
    count = batch.ids.size
    curved, unchecked = np.flatnonzero(scan.has_arcs), int(scan.beyond_shapely.sum())
    outcome = Outcome(count, scan.runs, moved, invalid, labels, np.arange(count), batch.ids, curved, unchecked)
    return Done(batch._replace(geometry=after), outcome._replace(towns=partial(batch.cells, towns)), present, scan)


def move_positions(
    positions: Floats,
    owners: Integers,
    sizes: Integers,
    ids: Integers,
    labels: Callable[[Integers], list[str]],
    mover: Mover,
) -> Outcome:
    """Move in place the rows of X, Y and Z that a patcher has taken from text, and tell the job.

    ``sizes`` divides them into runs, and ``owners`` gives each run's place among the features that have these ``ids``.
    """
    offsets, stride = (np.cumsum(sizes) - sizes) * 24, np.full(sizes.size, 24)
    z_offsets = offsets + 16 if np.isfinite(positions[:, 2]).any() else np.full(sizes.size, NO_Z)
    runs = Runs(owners, sizes, offsets, stride, z_offsets, stride)
    with naming_feature(labels, "feature"):
        moved = move(positions.reshape(-1).view(np.uint8), runs, mover.move, changes_z=mover.changes_z)
    outcome = Outcome(ids.size, runs, moved, np.empty(0, np.int64), labels, np.arange(ids.size), ids)
    mover.watch(outcome)
    return outcome


@contextlib.contextmanager
def naming_feature(labels: Callable[[Integers], list[str]], noun: str) -> Iterator[None]:
    try:
        yield
    except CoordinateError as error:
        (name,) = labels(np.array([error.index]))
        raise error.at(Message.of(f"{noun}-named", name=name)) from None
