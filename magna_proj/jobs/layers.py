"""Reprojecting and examining the layers of a vector file."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, MissingCRS
from magna_proj.formats import format_to_read, format_to_write
from magna_proj.formats.base import Format
from magna_proj.formats.options import FileOptions
from magna_proj.formats.output import drafting, refuse_input
from magna_proj.formats.vector.base import Dataset, Reading, VectorFormat
from magna_proj.formats.vector.draft import Written, check_layers, naming_layer, write_layer
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.moving import Mover, Outcome, moved_batches, staying
from magna_proj.formats.vector.patch import Patch
from magna_proj.jobs.account import as_problems, inspected
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import ReadAs, Request
from magna_proj.jobs.watching import Motion, Watcher
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, Remarks, listing

Start = Callable[[Request, System], Motion]
"""Gives what moves a layer in that CRS."""


def vector_format(form: Format) -> VectorFormat:
    assert isinstance(form, VectorFormat)
    return form


def migrate(path: Path, output: Path, request: Request, start: Start = Request.job_in) -> FileReport:
    source, form = vector_format(format_to_read(path)), vector_format(format_to_write(output))
    refuse_input(path, output)
    reading = Reading(request.files, request.source or request.default_source, form, bool(request.transform.geoid))
    with source.open(path, reading) as dataset:
        if dataset.readable or not reading.to_patch(source):
            dataset = _carried(dataset, form)
        if len({str(layer.crs) for layer in dataset.layers if layer.geometry_name}) > 1:
            request = replace(request, among_others=True)
        reports, losses = _write(dataset, form, output, request, start)
    return FileReport(str(path), str(output), layers=reports, losses=losses)


def _carried(dataset: Dataset, form: VectorFormat) -> Dataset:
    """Leave out what the format has no place for."""
    layers, losses = dataset.layers, list(dataset.losses)
    if tables := [layer.name for layer in layers if not (layer.geometry_name or form.holds_table(layer))]:
        losses.append(Message.of("lost-tables", names=tables))
        layers = [layer for layer in layers if layer.geometry_name or form.holds_table(layer)]
    if not layers:
        raise MagnaError("it has no layer with geometry")
    if len(layers) > 1 and not form.many_layers:
        names = listing((layer.name for layer in layers), most=40)
        raise MagnaError(
            "a {form} holds one layer: pick one of {names} with --layer, or write .gpkg", form=form.title, names=names
        )
    return Dataset(layers, losses)


def _write(
    dataset: Dataset, form: VectorFormat, output: Path, request: Request, start: Start
) -> tuple[list[LayerReport], list[Message]]:
    """Return the report of each layer, and what the file as a whole has lost."""
    done = []
    with drafting(form, output, overwrite=request.files.overwrite) as draft:
        with form.creating(draft) as place:
            for layer in dataset.layers:
                if not layer.count:  # it has no batch to tell of
                    request.tell_progress(layer.name, 1)
                with naming_layer(layer, among=len(dataset.layers)):
                    done.append(_migrate_layer(layer, *place(layer), request, start))
        written, reports = [layer for layer, _ in done], [report for _, report in done]
        for report, losses in zip(reports, check_layers(written), strict=True):
            report.losses += losses
        reports[0].warnings += form.settle(draft, output, request.target)
    lost = list(dataset.losses)
    for holder in {layer.form for layer in written}:
        lost = holder.still_lost(lost)
    return reports, lost


def _migrate_layer(
    layer: Layer | Patch, form: VectorFormat, draft: Path, request: Request, start: Start
) -> tuple[Written, LayerReport]:
    if layer.geometry_name is None:
        written = write_layer(layer, form, draft, request.target, None)
        return written, _report(layer.name, written.count, written.remarks + _stale_measures(written))
    of_format, read_as = form.check_crs(request.target), request.read_as(layer.crs)
    motion = start(request, read_as.system)
    written_as, watcher = request.written_as(layer.crs, motion.source, motion.target), Watcher(layer, motion, request)
    written = write_layer(layer, form, draft, written_as.system, watcher.mover(written_as.metres_per_z))
    if request.files.skip_bad_rows and 0 < written.count == watcher.emptied.count:
        raise MagnaError("no feature has a position that can be transformed; without --skip-bad-rows it says why")
    remarks = [
        *read_as.warnings,
        *written_as.remarks,
        *layer.remarks,
        *of_format,
        *written.remarks,
        *_stale_measures(written),
    ]
    return written, watcher.report(_report(layer.name, written.count, remarks, read_as))


def _report(name: str, count: int, remarks: list[Message], read_as: ReadAs | None = None) -> LayerReport:
    return LayerReport(
        name, features=count, evidence=read_as.evidence if read_as else [], **Remarks.among(remarks)._asdict()
    )


def _stale_measures(written: Written) -> list[Message]:
    names = [name for name in written.copied_fields if name.lower().startswith(("shape_are", "shape_len"))]
    return [Message.of("stale-measures", names=names, count=len(names))] if names else []


def write_moved(layer: Layer, output: Path, target: System, *, overwrite: bool) -> Remarks:
    """Write a layer that is in the target CRS already."""
    form = vector_format(format_to_write(output))
    with drafting(form, output, overwrite=overwrite) as draft:
        with form.creating(draft) as place:
            of_format = form.check_crs(target)
            written = write_layer(layer, *place(layer), target, staying(lambda outcome: None))
        (losses,) = check_layers([written])
        remarks = Remarks.among([*layer.remarks, *of_format, *written.remarks, *losses])
        return remarks._replace(warnings=remarks.warnings + form.settle(draft, output, target))


def one_system(path: Path, options: FileOptions) -> System:
    """Return the CRS that all its layers declare."""
    with vector_format(format_to_read(path)).open(path, Reading(options)) as dataset:
        declared = [layer.crs for layer in dataset.layers if layer.geometry_name]
        if not declared or None in declared:
            raise MissingCRS(Message.of("no-crs"))
        first, *others = map(resolve, declared)
    if not all(map(first.same_as, others)):
        raise MagnaError("its layers are in several CRS: give that of the result with --to")
    return first


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    with vector_format(format_to_read(path)).open(
        path, Reading(request.files, request.source, to_inspect=True)
    ) as dataset:
        reports = [_examine_layer(layer, request, sketch) for layer in dataset.readable]
        return FileReport(str(path), layers=reports, losses=dataset.losses)


def _examine_layer(layer: Layer, request: Request, sketch: Sketch) -> LayerReport:
    def so_far(read_as: ReadAs | None) -> LayerReport:
        """Nothing is written, so nothing is lost."""
        remarks = layer.remarks + (read_as.warnings if read_as else [])
        return replace(_report(layer.name, layer.count, remarks, read_as), losses=[])

    report = so_far(None)
    if layer.geometry_name is None:
        return report
    with as_problems() as problems:
        read_as = request.read_as(layer.crs)
        report = so_far(read_as)
        job = request.job_in(read_as.system)
        watcher = Watcher(layer, job, request, sketch)
        try:
            _read_through(layer, watcher.mover())
        finally:
            report = replace(so_far(read_as), source=job.source.title)
        report = watcher.report(report)
    return inspected(report, problems, request, lambda report: enter_candidates(report, _unmoved(layer), request.clues))


def _unmoved(layer: Layer) -> Spread:
    spread = Spread()

    def watch(outcome: Outcome) -> None:
        spread.add(*outcome.moved.given, outcome.runs.feature, outcome.runs.size, outcome.labels, outcome.towns)

    _read_through(layer, staying(watch))
    return spread


def _read_through(layer: Layer, mover: Mover) -> None:
    for _ in moved_batches(layer, mover):
        pass
