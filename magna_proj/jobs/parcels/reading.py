"""Parcels from a layer, a drawing or a table of corners, in the CRS of their schedule."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import shapely

from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_read
from magna_proj.formats.vector import curves, wkb
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.moving import moved_batches, take_census
from magna_proj.jobs.layers import vector_format
from magna_proj.jobs.parcels import corners
from magna_proj.jobs.parcels.corners import as_name
from magna_proj.jobs.parcels.shapes import outlines
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import RowRun, open_table
from magna_proj.jobs.watching import Watcher
from magna_proj.messages import Message, Remarks, joined, listing

_POLYGONS, _LINES = {3, 6, 7, 10, 12}, {2, 5, 8, 9, 11}
_NAMING = ("cod|npn|predi|chip|lote|parcel", "nom|name|text", "(^|-)(object)?id($|-)")
"""What a field that names a parcel has in its own name, the likeliest first."""
_NOT_NAMING = "area|perim|long|valor|avaluo|colind|vecin"


class Found(NamedTuple):
    names: list[str]
    """Some may be empty, or the same."""
    shapes: list[Any]
    """Multipolygons, valid or not; None where there is no closed outline."""
    curved: list[int]
    """Those whose arcs were followed."""
    named_by: str | None
    fields: list[str]
    report: FileReport
    gaps: Mapping[int, int] = MappingProxyType({})
    """For some of those with no outline, the row of a corner that has no position."""


def read_parcels(path: Path, request: Request, field: str | None) -> Found:
    kind = format_to_read(path).kind
    if kind == "raster":
        raise MagnaError("it is a raster, and parcels are polygons, closed lines or a table of corners")
    return _from_table(path, request, field) if kind == "table" else _from_layer(path, request, field)


def _from_layer(path: Path, request: Request, field: str | None) -> Found:
    reading = Reading(request.files, request.source, for_outlines=True)
    with vector_format(format_to_read(path)).open(path, reading) as dataset:
        layer = _the_layer(dataset)
        read_as = request.read_as(layer.crs)
        watcher = Watcher(layer, request.job_in(read_as.system), request)
        batches = list(moved_batches(layer, watcher.mover()))
    shapes: list[Any] = []
    curved: list[int] = []
    for batch in batches:
        more, with_arcs = _shapes(batch)
        curved += [len(shapes) + at for at in with_arcs]
        shapes += more
    named_by, names = _names(layer, batches, field)
    # What would be lost on the way to another layer is no loss to a schedule.
    remarks = Remarks.among([*read_as.warnings, *layer.remarks])
    start = LayerReport(layer.name, features=layer.count, evidence=read_as.evidence, warnings=remarks.warnings)
    report = watcher.report(replace(start, notes=[note for note in remarks.notes if note.kind == "outlines-taken"]))
    report.notes = [note for note in report.notes if note.kind != "curves-unchecked"]
    return Found(names, shapes, curved, named_by, layer.field_names, FileReport(str(path), layers=[report]))


def _the_layer(dataset: Dataset) -> Layer:
    """Of several, it is the only one that has polygons, or else lines."""
    layers = [layer for layer in dataset.readable if layer.geometry_name and layer.count]
    if len(layers) > 1:
        kinds = [(layer, set(take_census(layer).kinds)) for layer in layers]
        layers = [layer for layer, own in kinds if own & _POLYGONS] or [layer for layer, own in kinds if own & _LINES]
    if not layers:
        raise MagnaError("it has no polygons")
    if len(layers) > 1:
        names = listing((layer.name for layer in layers), most=40)
        raise MagnaError("pick one of its layers with --layer: {names}", names=names)
    return layers[0].checked(layers[0])


def _shapes(batch: Batch) -> tuple[list[Any], list[int]]:
    """Return its outlines, and the places of those with arcs."""
    scan = wkb.Geometries(batch.geometry).scan()
    plain = np.where(scan.beyond_shapely, None, batch.geometry.to_numpy(zero_copy_only=False))
    shapes = shapely.from_wkb(plain, on_invalid="ignore")
    for at in np.flatnonzero(scan.beyond_shapely).tolist():
        try:
            shapes[at] = curves.followed(batch.geometry[at].as_py())
        except (ValueError, ArithmeticError, shapely.errors.GEOSException):  # too few vertices, or two in one place
            shapes[at] = None
    return outlines(shapes), [*np.flatnonzero(scan.has_arcs).tolist(), *batch.chorded]


def _names(layer: Layer, batches: list[Batch], field: str | None) -> tuple[str | None, list[str]]:
    """Without a field, take one that sounds like a parcel's code or name and is different for each."""
    if field is not None:
        fields = [field] if field in layer.field_names else field.split(",")
        values = zip(*(_values(layer, batches, name) for name in fields), strict=True)
        return field, ["-".join(filter(None, parts)) for parts in values]
    fields = [name for name in layer.field_names if not re.search(_NOT_NAMING, slug(name))]
    for pattern in _NAMING:
        for name in (name for name in fields if re.search(pattern, slug(name))):
            if all(found := _values(layer, batches, name)) and len(set(found)) == len(found):
                return name, found
    return None, [str(number) for number in range(1, layer.count + 1)]


def _values(layer: Layer, batches: list[Batch], field: str) -> list[str]:
    """The case of its name does not matter, and the features' own key serves as a field."""
    alike = [name for name in layer.field_names if name.casefold() == field.casefold()]
    if alike:
        at = layer.field_names.index(field if field in alike else alike[0])
        return [as_name(value) for batch in batches for value in batch.columns[at].to_pylist()]
    if layer.keys and field.casefold() == layer.keys.name.casefold():
        return [str(key) for batch in batches for key in batch.ids.tolist()]
    names = listing(layer.field_names, most=40)
    raise MagnaError("it has no field {field!r}; its fields are {names}", field=field, names=names)


def _from_table(path: Path, request: Request, field: str | None) -> Found:
    reader = open_table(path, request)
    run, block = RowRun(reader, request), reader.block
    batches = list(run.batches())
    columns = corners.naming_columns(reader, batches, field)
    listed = corners.of_shapes(batches, columns) if run.has_shapes else corners.of_corners(reader, batches, columns)
    layer = run.report(Remarks([], [], []))
    # A corner that is far from the others makes a wrong parcel, where a far point would be only another site.
    layer.warnings += [note for note in layer.notes if note.kind in ("stray", "more-strays")]
    layer.notes = [note for note in layer.notes if note not in layer.warnings]
    if block.source.others and request.files.sheet is None:
        layer.warnings.append(Message.of("parcels-other-sheets", sheet=block.source.name, names=block.source.others))
    return Found(
        names=[parcel.name for parcel in listed],
        shapes=[parcel.shape for parcel in listed],
        curved=[],
        named_by=joined(" + ", map(block.title, columns)) or None,
        fields=[name for name in block.names if name],
        report=FileReport(str(path), layers=[layer]),
        gaps={at: parcel.gap for at, parcel in enumerate(listed) if parcel.gap},
    )
