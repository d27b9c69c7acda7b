"""Reprojecting and examining the layers of a vector file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats, Placed
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.system import System
from magna_proj.errors import CoordinateError, MagnaError, MissingCRS
from magna_proj.formats import format_to_read, format_to_write
from magna_proj.formats.output import drafting, refuse_input
from magna_proj.formats.vector.base import Reading, VectorFormat
from magna_proj.formats.vector.draft import Written, check_layers, naming_layer, write_layer
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.moving import Mover, Outcome, moved_batches, staying
from magna_proj.jobs.account import finding_problems, record, wants_candidates
from magna_proj.jobs.plots.sketch import Sketch
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.whereabouts.findings import enter_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.messages import Message, listing
from magna_proj.transform.job import Job


def migrate(path: Path, output: Path, request: Request) -> FileReport:
    source, written = format_to_read(path), format_to_write(output)
    assert isinstance(source, VectorFormat) and isinstance(written, VectorFormat)
    refuse_input(path, output)
    reading = Reading(
        layer=request.layer,
        encoding=request.table.encoding,
        times=written.times,
        to_patch=written is source and request.layer is None,
        changes_z=bool(request.keywords.get("geoid")),
        source=request.source or request.default_source,
        one_kind=written.one_kind,
    )
    with source.open(path, reading) as dataset:
        return write_dataset(dataset, path, output, request)


def one_system(path: Path, layer: str | None) -> System:
    """The CRS that all its layers declare."""
    form = format_to_read(path)
    assert isinstance(form, VectorFormat)
    with form.open(path, Reading(layer=layer)) as dataset:
        declared = [each.crs for each in dataset.layers if each.geometry_name]
        if not declared or None in declared:
            raise MissingCRS(Message.of("no-crs"))
        first, *others = map(resolve, declared)
    if not all(map(first.same_as, others)):
        raise MagnaError("its layers are in several CRS: give that of the result with --to")
    return first


def write_dataset(dataset: Dataset, path: Path, output: Path, request: Request) -> FileReport:
    form = format_to_write(output)
    assert isinstance(form, VectorFormat)
    report = FileReport(str(path), str(output), losses=dataset.losses)
    whole = dataset.to_patch
    layers = dataset.layers if whole else _carried(dataset, form, report)
    if len({str(layer.crs) for layer in layers if layer.geometry_name}) > 1:
        request = replace(request, among_others=True)
    written = []
    with drafting(form, output, overwrite=request.overwrite) as draft:
        with form.creating(draft) as place:
            for layer in layers:
                report.layers.append(_new_report(layer))
                with naming_layer(layer, among=len(layers)):
                    written.append(_migrate_layer(layer, *place(layer), request, report.layers[-1], patched=whole))
        if dataset.domains and form.holds_domains:
            form.add_domains(draft, dataset)
            report.losses = list(_without_domains(report.losses, {domain.name for domain in dataset.domains}))
        check_layers(written)
        report.layers[0].warnings += form.settle(draft, output, request.target)
    for layer, layer_report in zip(layers, report.layers, strict=True):
        layer_report.losses += layer.losses
    return report


def _without_domains(losses: list[Message], carried: set[str]) -> Iterator[Message]:
    for loss in losses:
        if loss.kind not in ("lost-domains", "lost-range-domains"):
            yield loss
        elif names := [name for name in loss.values["names"] if name not in carried]:
            yield Message.of(loss.kind, names=names)


def write_moved(layer: Layer, output: Path, target: System, *, overwrite: bool) -> None:
    """A layer that is in the target CRS already."""
    form = format_to_write(output)
    assert isinstance(form, VectorFormat)
    with drafting(form, output, overwrite=overwrite) as draft:
        with form.creating(draft) as place:
            inner, path = place(layer)
            inner.check_crs(target, layer)
            written = write_layer(layer, inner, path, target, staying(lambda outcome: None), patched=False)
        check_layers([written])
        layer.warnings += form.settle(draft, output, target)


def _carried(dataset: Dataset, form: VectorFormat, report: FileReport) -> list[Layer]:
    layers = dataset.layers
    if not form.holds_tables:
        if tables := [layer.name for layer in layers if layer.geometry_name is None]:
            report.losses.append(Message.of("lost-tables", names=tables))
        layers = [layer for layer in layers if layer.geometry_name]
    groups = sorted({layer.group for layer in layers if layer.group})
    if groups and not form.holds_groups:
        report.losses.append(Message.of("lost-groups", names=groups))
    if not layers:
        raise MagnaError("it has no layer with geometry")
    if len(layers) > 1 and not form.many_layers:
        names = listing((layer.name for layer in layers), most=40)
        raise MagnaError(
            "a {form} holds one layer: pick one of {names} with --layer, or write .gpkg", form=form.title, names=names
        )
    return layers


def _migrate_layer(
    layer: Layer, form: VectorFormat, draft: Path, request: Request, report: LayerReport, *, patched: bool
) -> Written:
    job, mover, target = None, None, request.target
    if layer.geometry_name:
        form.check_crs(request.target, layer)
        job = request.job_for(layer.crs, report)
        target, metres_per_z = request.with_heights_of(layer.crs, job, report)
        spread = Spread(job.source)
        mover = _mover(layer, job, request, report, spread, metres_per_z=metres_per_z)
    written = write_layer(layer, form, draft, target, mover, patched=patched)
    report.features = layer.count
    if request.table.skip_bad_rows and 0 < layer.count == report.emptied.count:
        raise MagnaError("no feature has a position that can be transformed; without --skip-bad-rows it says why")
    report.notes += layer.notes + ([] if form.renews_measures else _stale_measures(layer))
    report.warnings += layer.warnings
    if job:
        record(report, job, spread)
    return written


def _new_report(layer: Layer) -> LayerReport:
    return LayerReport(layer.name, features=layer.count)


def _mover(
    layer: Layer,
    job: Job,
    request: Request,
    report: LayerReport,
    spread: Spread,
    also: Callable[[Outcome], None] | None = None,
    metres_per_z: float = 1,
) -> Mover:
    done = 0

    def watch(outcome: Outcome) -> None:
        nonlocal done
        report.crossing.add(outcome.moved.crossing, outcome.labels)
        report.emptied.add(outcome.moved.emptied, outcome.labels)
        report.invalid.add(outcome.invalid, outcome.labels)
        x, y = outcome.moved.given
        if outcome.moved.emptied.size:
            x = np.where(np.isnan(outcome.moved.x), np.nan, x)
        spread.add(x, y, outcome.runs.feature, outcome.runs.size, outcome.labels)
        done += outcome.features
        request.tell_progress(layer.name, done / max(layer.count, 1))
        if also:
            also(outcome)

    def in_metres(z: Floats | None) -> Floats | None:
        """As the datum shift takes a height. Z itself stays in its unit."""
        return z if z is None or metres_per_z == 1 else z * metres_per_z

    def move(x: Floats, y: Floats, z: Floats | None) -> Placed:
        """On one thread, since a format runs its batches on several."""
        try:
            return job.move(x, y, in_metres(z), lenient=request.table.skip_bad_rows)
        except CoordinateError as error:
            way_on = "; " + Message("--skip-bad-rows leaves such features empty")
            raise CoordinateError(error.reason + way_on, error.index) from None

    def probe(x: Floats, y: Floats, z: Floats | None) -> Placed:
        return job.move(x, y, in_metres(z), lenient=True, counted=False)

    changes_z = job.plan.changes_z
    return Mover(move=move, changes_z=changes_z, threads=job.threads, watch=watch, probe=probe, source=job.source)


def _stale_measures(layer: Layer) -> list[Message]:
    names = [
        name for name in layer.measures or layer.schema.names if name.lower().startswith(("shape_are", "shape_len"))
    ]
    return [Message.of("stale-measures", names=names, count=len(names))] if names else []


def examine(path: Path, request: Request, sketch: Sketch) -> FileReport:
    form = format_to_read(path)
    assert isinstance(form, VectorFormat)
    with form.open(
        path, Reading(layer=request.layer, encoding=request.table.encoding, source=request.source)
    ) as dataset:
        reports = [_examine_layer(layer, request, sketch) for layer in dataset.layers]
        return FileReport(str(path), layers=reports, losses=dataset.losses)


def _examine_layer(layer: Layer, request: Request, sketch: Sketch) -> LayerReport:
    def draw(outcome: Outcome) -> None:
        crossing = np.isin(outcome.runs.feature, outcome.moved.crossing)
        sketch.add(outcome.moved.x, outcome.moved.y, outcome.runs.size, crossing)

    report = _new_report(layer)
    report.notes, report.warnings = layer.notes, layer.warnings
    if layer.geometry_name is None:
        return report
    with finding_problems(report):
        job = request.job_for(layer.crs, report)
        report.source, spread = job.source.title, Spread(job.source)
        for _ in moved_batches(layer, _mover(layer, job, request, report, spread, draw)):
            pass
        record(report, job, spread)
    if wants_candidates(report, request):
        with finding_problems(report):
            enter_candidates(report, _unmoved(layer), request.clues)
    return report


def _unmoved(layer: Layer) -> Spread:
    spread = Spread()

    def watch(outcome: Outcome) -> None:
        spread.add(*outcome.moved.given, outcome.runs.feature, outcome.runs.size, None)

    for _ in moved_batches(layer, staying(watch)):
        pass
    return spread
