"""Reprojecting the layers of a vector file into another."""

from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import archive, kmz
from magna_proj.formats import base as formats
from magna_proj.formats.base import Format
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import Shapefile, parts_of
from magna_proj.formats.shapefile.patch import copy_shapefile
from magna_proj.formats.vector import declaration, gdal, readback, stream
from magna_proj.formats.vector.dataset import Dataset, open_dataset
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.wkb import Census
from magna_proj.formats.vector.writer import LayerWriter
from magna_proj.jobs.report import FileReport, LayerReport, record
from magna_proj.jobs.request import Request
from magna_proj.storage import refuse_same, staged
from magna_proj.transform.job import Job


def migrate_vector(path: Path, output: Path, request: Request) -> FileReport:
    typed: bool | None = formats.format_of(output) is formats.GEOPARQUET
    if formats.format_of(output) is formats.format_of(path) is formats.GEOJSON:
        typed = None
    with open_dataset(path, request.layer, request.table.encoding, typed_times=typed) as dataset:
        return write_dataset(dataset, path, output, request)


def write_dataset(dataset: Dataset, path: Path, output: Path, request: Request) -> FileReport:
    form = formats.format_of(output)
    report = FileReport(str(path), str(output), losses=dataset.losses)
    layers = _carried(dataset, form, report)
    companions = _companions(output, form)
    for companion in companions:
        for shapefile in dataset.shapefiles.values():
            refuse_same(shapefile.parts[".dbf"], companion)
    with staged(output, overwrite=request.overwrite, companions=companions) as draft:
        suffix = draft.suffix.lower()
        pack = {".zip": archive.pack, ".kmz": kmz.join}.get(suffix)
        folder = draft.parent / "unpacked" if pack else draft.parent
        folder.mkdir(exist_ok=True)
        for number, layer in enumerate(layers):
            names = {".zip": f"{layer.name.replace('/', '_')}.shp", ".kmz": f"{number}.kmz"}
            place = folder / names.get(suffix, draft.stem + suffix)
            try:
                report.layers.append(_migrate_layer(layer, dataset.shapefiles.get(layer.path), place, request))
            except MagnaError as error:
                if len(layers) > 1:
                    error.args = (f"layer {layer.name}: {error}",)
                raise
        if pack:
            pack(folder, draft)
        if form.driver and form.many_layers and len(gdal.layer_names(draft if pack else place)) != len(layers):
            raise MagnaError(f"a {form.title} does not keep these layers apart: write them one by one with --layer")
        if not pack and draft.suffix != suffix:
            for part in list(folder.iterdir()):
                part.rename(part.with_suffix(draft.suffix if part == place else part.suffix.upper()))
    return report


def _carried(dataset: Dataset, form: Format, report: FileReport) -> list[Layer]:
    layers = dataset.layers
    if form not in (formats.GEOPACKAGE, formats.GEODATABASE):
        if tables := [layer.name for layer in layers if layer.geometry_name is None]:
            report.losses.append(f"tables without geometry: {', '.join(tables)}")
        layers = [layer for layer in layers if layer.geometry_name]
    if form is not formats.GEODATABASE and (groups := sorted({layer.group for layer in layers if layer.group})):
        report.losses.append(f"the grouping in feature datasets: {', '.join(groups)}")
    if not layers:
        raise MagnaError("it has no layer with geometry")
    if len(layers) > 1 and not form.many_layers:
        names = ", ".join(layer.name for layer in layers)
        raise MagnaError(f"a {form.title} holds one layer: pick one of {names} with --layer, or write .gpkg")
    return layers


def _companions(output: Path, form: Format) -> tuple[Path, ...]:
    """Files that describe the old output and would misdescribe the new one."""
    if form is formats.SHAPEFILE:
        return tuple(parts_of(output).values())
    journals = (output.with_name(output.name + end) for end in ("-wal", "-shm", "-journal"))
    return tuple(journal for journal in journals if journal.exists())


def _migrate_layer(layer: Layer, shapefile: Shapefile | None, draft: Path, request: Request) -> LayerReport:
    report, form = LayerReport(layer.name), formats.format_of(draft)
    job, crs = None, None
    if layer.geometry_name:
        crs, departures = declaration.declared_crs(request.target, form)
        report.warnings += departures if crs != "EPSG:4326" else []
        report.notes += departures if crs == "EPSG:4326" else []
        job = request.job_for(layer.crs, report)
    if shapefile and job and form is formats.SHAPEFILE:
        copy_shapefile(shapefile, layer, draft, job, request, report)
        declaration.write_prj(draft, request.target)
        report.features = layer.count
    else:
        for block in shp.blocks(shapefile) if shapefile else ():
            shp.Records(block)  # GDAL would give a damaged shape as null
        _through_arrow(layer, draft, job, crs, request, report)
    report.notes += layer.notes + _stale_measures(layer, report)
    report.warnings += layer.warnings
    if job:
        record(report, job, "vertex")
    return report


def _through_arrow(
    layer: Layer, draft: Path, job: Job | None, crs: str | None, request: Request, report: LayerReport
) -> None:
    form = formats.format_of(draft)
    if layer.declared_type is not None and form is formats.GEOPACKAGE:
        census, code, multi = Census(), layer.declared_type, False
    else:
        census = stream.take_census(layer)
        code, multi = declaration.geometry_type(layer, census, form)
    if job:
        batches = (done.batch for done in stream.transformed(layer, job, report, request.progress, multi=multi))
    else:
        batches, report.features = (batch for batch in layer.read()), layer.count
    with gdal.reading():
        writer = LayerWriter(layer, form)
        if form is formats.GEOPARQUET:
            from magna_proj.formats import geoparquet

            report.warnings += geoparquet.write(
                draft, writer.schema(), writer.arrow(batches), request.target.crs, census
            )
            written = geoparquet.open_layer(draft)
        else:
            writer.write(draft, batches, code, crs)
            written = _reopened(draft, layer, request, report)
    if crs:
        readback.check_crs(written, request.target, crs)
    readback.compare(layer, written, census, report)
    report.notes += writer.notes + ["single parts are written as multi-parts of one"] * multi


def _reopened(draft: Path, layer: Layer, request: Request, report: LayerReport) -> Layer:
    """The layer that GDAL has just written."""
    form, name = formats.format_of(draft), None
    if form is formats.SHAPEFILE:
        declaration.write_prj(draft, request.target)
        Shapefile(draft, "utf-8")  # raises if a full disk has cut a part short
    if form.many_layers:
        names = gdal.layer_names(draft)
        name = layer.name if layer.name in names else names[-1]
        report.losses += [f"the layer is renamed {name}"] * (name != layer.name)
    return gdal.open_layer(draft, form, name, None, typed_times=layer.typed_times)


def _stale_measures(layer: Layer, report: LayerReport) -> list[str]:
    names = [name for name in layer.schema.names if name.lower().startswith(("shape_are", "shape_len"))]
    names = [name for name in names if f"field {name}:" not in " ".join(report.losses)]  # a geodatabase renews them
    return [f"{', '.join(names)} keep the values of the old CRS"] if names else []
