"""A layer's batches through a job's function, with what befell each feature."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers, Placed
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector import wkb
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.vertices import Move, Moved, Runs, move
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
    unchecked: int
    present: int
    scan: wkb.Scan


def take_census(layer: Layer) -> wkb.Census:
    census = wkb.Census()
    if layer.geometry_name is None:
        return census
    for batch in layer.read():
        try:
            census.add(wkb.Geometries(batch.geometry))
        except CoordinateError as error:
            raise _naming(error, layer, batch) from None
    return census


def moved_batches(layer: Layer, mover: Mover, *, multi: bool = False) -> Iterator[Batch]:
    """With ``multi``, single points, lines and polygons become multi-parts of one."""
    results = ordered_map(lambda batch: move_batch(batch, layer, mover, multi=multi), layer.read(), mover.threads)
    return (done.batch for done in watched(layer, mover, results))


def watched(layer: Layer, mover: Mover, results: Iterable[Done]) -> Iterator[Done]:
    """Tells the job of each, and checks at the end that the layer was whole."""
    features = unchecked = present = 0
    for done in results:
        features += done.outcome.features
        unchecked += done.unchecked
        present += done.present
        mover.watch(done.outcome)
        yield done
    if features != layer.count:
        raise MagnaError(
            "it is damaged: it announces {count} and {features:,} can be read",
            count=counted(layer.count, "feature"),
            features=features,
        )
    if present < layer.stored_geometries:
        damage = Message.of(
            "geometries-damaged", count=layer.stored_geometries - present, total=layer.stored_geometries
        )
        if layer.counted_exactly:
            raise MagnaError(damage)
        layer.warn(damage)
    if unchecked:
        layer.notes.append(Message.of("curves-unchecked", count=unchecked))


def move_batch(batch: Batch, layer: Layer, mover: Mover, *, multi: bool = False) -> Done:
    geometries = wkb.Geometries(batch.geometry)
    try:
        scan = geometries.scan()
        moved = move(geometries.data, scan.runs, mover.move, changes_z=mover.changes_z)
    except CoordinateError as error:
        raise _naming(error, layer, batch) from None
    present = int(geometries.present.sum())
    geometries.present[moved.emptied] = False
    after = geometries.to_arrow()
    invalid = np.flatnonzero(np.isin(scan.kind, _POLYGONAL) & ~scan.beyond_shapely & geometries.present)
    invalid = invalid[~wkb.are_valid(after, invalid)]
    invalid = invalid[wkb.are_valid(batch.geometry, invalid)]
    if multi:
        after = wkb.as_multi(after, scan)
    count, labels = batch.ids.size, partial(layer.labels, batch)
    curved = np.flatnonzero(scan.has_arcs)
    outcome = Outcome(count, scan.runs, moved, invalid, labels, np.arange(count), batch.ids, curved)
    return Done(batch._replace(geometry=after), outcome, int(scan.beyond_shapely.sum()), present, scan)


def _naming(error: CoordinateError, layer: Layer, batch: Batch) -> MagnaError:
    return error.at(Message.of(f"{layer.noun}-named", name=layer.labels(batch, np.array([error.index]))[0]))
