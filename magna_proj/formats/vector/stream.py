"""A layer's batches through the Transformer, with what befell each feature."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Integers
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.base import GEOJSON
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector import wkb
from magna_proj.formats.vector.gdal import reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.vertices import Moved, Runs, move
from magna_proj.jobs.report import LayerReport
from magna_proj.jobs.request import Progress
from magna_proj.transform.job import Job

_POLYGONAL = (3, 6, 7)


class Done(NamedTuple):
    batch: Batch
    runs: Runs
    moved: Moved
    invalid: Integers
    unchecked: int
    present: int


def take_census(layer: Layer) -> wkb.Census:
    census = wkb.Census()
    with reading(layer.warnings):
        for batch in layer.read() if layer.geometry_name else ():
            try:
                census.add(wkb.Geometries(batch.geometry))
            except CoordinateError as error:
                raise _naming(error, layer, batch) from None
    return census


def transformed(layer: Layer, job: Job, report: LayerReport, progress: Progress, *, multi: bool) -> Iterator[Done]:
    """With ``multi``, single points, lines and polygons become multi-parts of one."""
    unchecked = present = 0
    for done in ordered_map(lambda batch: _move(batch, layer, job, multi), layer.read(), job.threads):
        report.features += done.batch.ids.size
        unchecked += done.unchecked
        present += done.present
        layer.enter(report.crossing, done.batch, done.moved.crossing)
        layer.enter(report.emptied, done.batch, done.moved.emptied)
        layer.enter(report.invalid, done.batch, done.invalid)
        progress(layer.name, report.features / max(layer.count, 1))
        yield done
    if report.features != layer.count:
        raise MagnaError(f"it is damaged: it announces {layer.count:,} features and {report.features:,} can be read")
    if (lost := layer.stored_geometries - present) > 0:
        problem = f"{lost:,} of its {layer.stored_geometries:,} geometries are damaged and cannot be read"
        if layer.format is not GEOJSON:  # there the count is only that of a pattern in the text
            raise MagnaError(problem)
        report.warnings.append(problem)
    if unchecked:
        report.notes.append(f"{unchecked:,} geometries have curves, whose validity is not checked")


def _move(batch: Batch, layer: Layer, job: Job, multi: bool) -> Done:
    geometries = wkb.Geometries(batch.geometry)
    try:
        scan = geometries.scan()
        moved = move(geometries.data, scan.runs, job, lenient=layer.lenient)
    except CoordinateError as error:
        raise _naming(error, layer, batch) from None
    present = int(geometries.present.sum())
    geometries.present[moved.emptied] = False
    after = geometries.to_arrow()
    invalid = np.flatnonzero(np.isin(scan.kind, _POLYGONAL) & ~scan.beyond_shapely & geometries.present)
    invalid = invalid[~wkb.are_valid(after, invalid)]
    invalid = invalid[wkb.are_valid(batch.geometry, invalid)]
    after = wkb.as_multi(after, scan) if multi else after
    return Done(batch._replace(geometry=after), scan.runs, moved, invalid, int(scan.beyond_shapely.sum()), present)


def _naming(error: CoordinateError, layer: Layer, batch: Batch) -> MagnaError:
    return MagnaError(f"{layer.noun} {layer.labels(batch, np.array([error.index]))[0]} {error.reason}")
