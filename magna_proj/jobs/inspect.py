"""The audit of IGAC 2004 ch. 8: what a file or a folder holds, without writing anything."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import base as formats
from magna_proj.formats.archive import is_folder
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.plots.regions import Sketch, draw_regions
from magna_proj.jobs.report import FileReport, LayerReport, Report, record
from magna_proj.jobs.reproject import format_in_folder, inventory, naming, not_done
from magna_proj.jobs.request import Request
from magna_proj.storage import PathLike, existing
from magna_proj.transform.job import Job


def inspect(
    path: PathLike, source: CRSLike | None = None, *, plot: PathLike | None = None, overwrite: bool = False
) -> Report:
    """Describe a file or each file of a folder: CRS, features, regions, seams, and what would stop a migration.

    ``plot`` names a picture (PNG, SVG or PDF) of the data over the regions.
    """
    request = Request(target=resolve("wgs84"), source=None if source is None else resolve(source), overwrite=overwrite)
    return inspect_with(existing(path), request, plot)


def inspect_with(path: Path, request: Request, plot: PathLike | None) -> Report:
    sketch = Sketch()
    files = list(_folder(path, request, sketch)) if is_folder(path) else [_file(path, request, sketch)]
    if plot:
        draw_regions(Path(plot), sketch, path.name, overwrite=request.overwrite)
    return Report(files)


def _folder(folder: Path, request: Request, sketch: Sketch) -> Iterator[FileReport]:
    for file in inventory(folder):
        try:
            format_in_folder(file)
            yield _file(file, request, sketch)
        except Exception as error:
            yield not_done(file, error)


def _file(path: Path, request: Request, sketch: Sketch) -> FileReport:
    kind = formats.format_of(path).kind
    with naming(path):
        return {"vector": _vector, "table": _table, "raster": _raster}[kind](path, request, sketch)


def _examine(report: LayerReport, noun: str, run: Callable[[], Job]) -> LayerReport:
    """What would be an error in a migration is a finding here."""
    try:
        record(report, run(), noun)
    except NothingToRead:
        raise
    except MagnaError as error:
        report.problems.append(str(error))
    report.problems += report.warnings
    return replace(report, warnings=[], target=None, method=None, height=None, assumptions=[], pipelines={})


def _vector(path: Path, request: Request, sketch: Sketch) -> FileReport:
    from magna_proj.formats.vector import stream
    from magna_proj.formats.vector.dataset import open_dataset
    from magna_proj.formats.vector.gdal import reading
    from magna_proj.formats.vector.layer import Layer

    def examine(layer: Layer) -> LayerReport:
        report = LayerReport(layer.name, notes=layer.notes, warnings=layer.warnings)

        def run() -> Job:
            job = request.job_for(layer.crs, report)
            report.source = job.source.title
            with reading():
                for done in stream.transformed(layer, job, report, request.progress, multi=False):
                    crossing = np.isin(done.runs.feature, done.moved.crossing)
                    sketch.add(done.moved.x, done.moved.y, done.runs.size, crossing)
            return job

        return replace(_examine(report, "vertex", run) if layer.geometry_name else report, features=layer.count)

    with open_dataset(path, request.layer, request.table.encoding, typed_times=False) as dataset:
        return FileReport(str(path), layers=[examine(layer) for layer in dataset.layers], losses=dataset.losses)


def _table(path: Path, request: Request, sketch: Sketch) -> FileReport:
    from magna_proj.formats.table.rows import is_empty
    from magna_proj.formats.table.table import Table
    from magna_proj.jobs import tables as migrate

    count = sum(not is_empty(row) for rows in Table(path, request.table).batches() for row in rows.cells)
    options: TableOptions = replace(request.table, skip_bad_rows=True)
    report = LayerReport(path.stem)

    def run() -> Job:
        job, reader = migrate.open_table(path, replace(request, table=options), report)
        for _, (lon, lat, *_z) in migrate.transformed(reader, job, request, report):
            sketch.add(lon, lat, np.ones(lon.size, int), np.zeros(lon.size, bool))
        reader.record(report)
        return job

    return FileReport(str(path), layers=[replace(_examine(report, "row", run), features=count)])


def _raster(path: Path, request: Request, sketch: Sketch) -> FileReport:
    from magna_proj.formats import raster

    report = LayerReport(path.stem)
    with raster.open_raster(path) as source:
        report.notes.append(f"{source.width:,} by {source.height:,} pixels, {source.count} bands of {source.dtypes[0]}")

        def run() -> Job:
            job, lattice = raster.sample(source, request, report)
            side = round(lattice.x.size**0.5)
            sketch.add(lattice.x, lattice.y, np.full(side, side), np.full(side, report.crossing.count > 0))
            return job

        return FileReport(str(path), layers=[_examine(report, "sample-point", run)])
