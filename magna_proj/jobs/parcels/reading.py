"""Parcels from a layer, a drawing or a table of corners, in the CRS of their schedule."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from magna_proj.arrays import Floats
from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_read
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.reader import MovedRows, Reader
from magna_proj.formats.table.rows import as_text
from magna_proj.formats.vector import curves, wkb
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.moving import moved_batches, take_census
from magna_proj.jobs.layers import vector_format
from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.jobs.tables.rows import RowRun, open_table
from magna_proj.jobs.watching import Watcher
from magna_proj.messages import Remarks, listing

_POLYGONS, _LINES = {3, 6, 7, 10, 12}, {2, 5, 8, 9, 11}
_NAMING = ("cod|npn|predi|chip|lote|parcel", "nom|name|text", "(^|-)(object)?id($|-)")
"""What a field that names a parcel has in its own name, the likeliest first."""
_MEASURES = "area|perim|long|valor|avaluo"
_PARCEL = Role("predio predial parcela lote parcel finca poligono polygon npn", unless="area vertice punto")
_RING = Role("ring anillo")
_CLOSES = 0.001  # metres between the ends of a closed line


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
        outlines, with_arcs = _shapes(batch)
        curved += [len(shapes) + at for at in with_arcs]
        shapes += outlines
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
    shapes = shapely.force_2d(shapely.from_wkb(plain, on_invalid="ignore"))
    for at in np.flatnonzero(scan.beyond_shapely).tolist():
        try:
            shapes[at] = curves.followed(batch.geometry[at].as_py())
        except (ValueError, ArithmeticError, shapely.errors.GEOSException):  # too few vertices, or two in one place
            shapes[at] = None
    return _outlines(shapes), [*np.flatnonzero(scan.has_arcs).tolist(), *batch.chorded]


def _outlines(shapes: Any) -> list[Any]:
    is_plain = np.isin(shapely.get_type_id(shapes), (3, 6)) & ~shapely.is_empty(shapes)
    return [shape if plain else _outline(shape) for shape, plain in zip(shapes, is_plain.tolist(), strict=True)]


def _outline(shape: Any) -> Any:
    """Take a collection's polygons, or else its lines if all are closed."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if polygons := [part for part in parts if part.geom_type == "Polygon"]:
        return shapely.MultiPolygon(polygons)
    lines = [shapely.get_coordinates(part) for part in parts if part.geom_type == "LineString"]
    return _from_rings(lines) if lines and all(_meet(line[0], line[-1]) for line in lines) else None


def _meet(one: Floats, other: Floats) -> bool:
    return bool(np.hypot(*(one - other)) <= _CLOSES)


def _from_rings(rings: Sequence[Floats]) -> Any:
    """A ring inside another is a hole in it."""
    if any(len(np.unique(ring, axis=0)) < 3 or np.isnan(ring).any() for ring in rings):
        return None
    polygons = [shapely.Polygon(ring[:-1] if _meet(ring[0], ring[-1]) else ring) for ring in rings]
    parts: list[Any] = []
    for polygon in sorted(polygons, key=lambda polygon: -polygon.area):
        around = next((at for at, part in enumerate(parts) if part.is_valid and part.covers(polygon.exterior)), None)
        if around is None:
            parts.append(polygon)
        else:
            parts[around] = shapely.Polygon(parts[around].exterior, [*parts[around].interiors, polygon.exterior])
    return shapely.MultiPolygon(parts)


def _names(layer: Layer, batches: list[Batch], field: str | None) -> tuple[str | None, list[str]]:
    """Without a field, take one that sounds like a parcel's code or name and is different for each."""

    def values(name: str) -> list[str]:
        columns: list[pa.Array] = [batch.columns[layer.field_names.index(name)] for batch in batches]
        return [_name(value) for column in columns for value in column.to_pylist()]

    if field is not None:
        alike = [name for name in layer.field_names if name.casefold() == field.casefold()]
        if layer.keys and field.casefold() == layer.keys.name.casefold() and not alike:
            return layer.keys.name, [str(key) for batch in batches for key in batch.ids.tolist()]
        if not alike:
            names = listing(layer.field_names, most=40)
            raise MagnaError("it has no field {field!r}; its fields are {names}", field=field, names=names)
        field = field if field in alike else alike[0]
        return field, values(field)
    fields = [name for name in layer.field_names if not re.search(_MEASURES, slug(name))]
    for pattern in _NAMING:
        for name in (name for name in fields if re.search(pattern, slug(name))):
            if all(found := values(name)) and len(set(found)) == len(found):
                return name, found
    return None, [str(number) for number in range(1, layer.count + 1)]


def _name(value: Any) -> str:
    """A code that is stored as a real number has no decimals."""
    if isinstance(value, float):
        value = None if value != value else int(value) if value.is_integer() else value
    return "" if value is None else " ".join(as_text(value).split())


def _from_table(path: Path, request: Request, field: str | None) -> Found:
    reader = open_table(path, request)
    run = RowRun(reader, request)
    batches = list(run.batches())
    column = reader.block.named(field) if field is not None else _parcel_column(reader, batches, run.has_shapes)
    if run.has_shapes:
        shapes = [
            shape for moved in batches for shape in _outlines(shapely.force_2d(moved.shapes[moved.points.is_data]))
        ]
        names = _cells(batches, column) if column is not None else [str(at + 1) for at in range(len(shapes))]
    else:
        corners = _corners(reader, batches, column)
        names, shapes = [name or path.stem for name in corners], list(map(_from_rings, corners.values()))
    report = FileReport(str(path), layers=[run.report(Remarks([], [], []))])
    named_by = None if column is None else reader.block.title(column)
    return Found(names, shapes, [], named_by, [name for name in reader.block.names if name], report)


def _cells(batches: list[MovedRows], column: int | None) -> list[str]:
    """Return those of the rows of data, which are empty for no column."""
    rows = (moved.points.rows.take(np.flatnonzero(moved.points.is_data).tolist()) for moved in batches)
    return [
        _name(cell) for some in rows for cell in ([None] * len(some.cells) if column is None else some.column(column))
    ]


def _parcel_column(reader: Reader, batches: list[MovedRows], has_shapes: bool) -> int | None:
    """Return the one whose header says so; or the points' own names, if each is that of three or more."""
    if headed := [column for column in reader.block.matching(_PARCEL) if column not in reader.choice.position]:
        return headed[0]
    is_shared = min(Counter(_cells(batches, reader.choice.id)).values(), default=0) >= 3
    return reader.choice.id if has_shapes or is_shared else None


def _corners(reader: Reader, batches: list[MovedRows], column: int | None) -> dict[str, list[Floats]]:
    """Return each parcel's rings. A row with no name is of the parcel above it, as in merged cells.

    A ring ends where it returns to its first corner, at a new header, or where a column of rings says so.
    """
    points = np.vstack([np.column_stack([moved.x, moved.y])[moved.points.is_data] for moved in batches])
    blocks = [id(moved.points.part.block) for moved in batches for _ in range(moved.points.is_data.sum())]
    marks = zip(blocks, _cells(batches, next(iter(reader.block.matching(_RING)), None)), strict=True)
    rings: dict[str, list[list[Floats]]] = defaultdict(list)
    open_at: dict[str, object] = {}
    name = ""
    for cell, mark, point in zip(_cells(batches, column), marks, points, strict=True):
        name = cell or name
        if open_at.get(name) != mark:
            rings[name].append([])
        ring = rings[name][-1]
        ring.append(point)
        open_at[name] = None if len(ring) > 3 and _meet(ring[0], point) else mark
    return {name: list(map(np.array, own)) for name, own in rings.items()}
