"""The area of each polygon of a layer, on the grid and on the ground."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import shapely

from magna_proj.arrays import Floats, as_floats
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import CoordinateError, MagnaError, MissingCRS, naming, warn
from magna_proj.formats import format_to_read, format_to_write
from magna_proj.formats.check import confirm, rereading
from magna_proj.formats.delimited import Delimited, disarmed
from magna_proj.formats.options import FileOptions
from magna_proj.formats.output import drafting, refuse_input
from magna_proj.formats.table.columns import Column
from magna_proj.formats.table.sample import RowSample
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.wkb import as_shapes
from magna_proj.jobs.layers import vector_format, write_moved
from magna_proj.messages import Message, Remarks, listing
from magna_proj.storage import unique
from magna_proj.survey.ground import Grid, zero_heights
from magna_proj.survey.utm import usual_plane
from magna_proj.transform.job import Job

_NO_HEIGHTS = Message("its polygons have no heights: set --height for all, or name a field with --z")


def layer_areas(
    path: Path, output: Path, options: FileOptions, source: CRSLike | None, target: CRSLike | None, height: float | None
) -> dict[str, Any]:
    """Write the layer as it is, or as CSV without its geometry, with two more fields."""
    as_csv = output.suffix.lower() == ".csv"
    refuse_input(path, output)
    if not as_csv and format_to_write(output).kind != "vector":
        raise MagnaError(
            "the areas of a layer are written as a layer or as .csv, not as {output}", output=output.suffix
        )
    with naming(path), vector_format(format_to_read(path)).open(path, Reading(options)) as dataset:
        layer = _the_layer(dataset, source)
        measure = _Measure(layer, source or layer.crs, target, height, options)
        areas = [measure(batch) for batch in layer.read()]
        if measure.job is None:
            raise MagnaError("it has no polygons")
        if measure.heights_from == "Z" and not measure.highest:
            raise MagnaError(_NO_HEIGHTS)
        result = _with_areas(layer, areas)
        if as_csv:
            remarks = _write_csv(result, output, overwrite=options.overwrite)
        else:
            remarks = write_moved(result, output, measure.job.source, overwrite=options.overwrite)
    warn([*measure.job.warnings("vertex"), *measure.warnings(), *remarks.warnings, *remarks.losses])
    grid, ground = np.concatenate(areas, axis=1)
    ratios = np.sqrt(grid[ground > 0] / ground[ground > 0])
    return {
        "polygons": int(np.isfinite(grid).sum()),
        "combined_factor": [float(ratios.min()), float(ratios.max())] if ratios.size else [None, None],
        "grid_area": float(np.nansum(grid)),
        "ground_area": float(np.nansum(ground)),
        "plane": measure.job.target.label,
        "columns": {"z": measure.heights_from},
        "appended": result.field_names[-2:],
    }


def _the_layer(dataset: Dataset, source: CRSLike | None) -> Layer:
    layers = [layer for layer in dataset.readable if layer.geometry_name]
    if len(layers) != 1:
        raise MagnaError("pick one of its layers with --layer: {names}", names=listing(layer.name for layer in layers))
    if source is None and layers[0].crs is None:
        raise MissingCRS(Message.of("no-crs"))
    return layers[0].checked(layers[0])


def _write_csv(layer: Layer, output: Path, *, overwrite: bool) -> Remarks:
    """Its last two fields are the areas."""
    *_, first, second = layer.schema.names
    sample, changed = RowSample([Column(first), Column(second)]), 0
    sample.skip(1)
    names = [disarmed(name) for name in layer.schema.names]
    with drafting(format_to_write(output), output, overwrite=overwrite) as draft:
        tables = ([_as_plain(column) for column in batch.columns] for batch in layer.read())
        with draft.open("wb") as file:
            for number, columns in enumerate(tables):
                for index, column in enumerate(columns):
                    if pa.types.is_string(column.type):
                        columns[index] = pa.array([text and disarmed(text) for text in column.to_pylist()], pa.string())
                        changed += pc.not_equal(column, columns[index]).true_count
                pyarrow.csv.write_csv(
                    pa.table(columns, names), file, pyarrow.csv.WriteOptions(include_header=not number)
                )
                sample.add([area.to_numpy(zero_copy_only=False) for area in columns[-2:]], -2)
        with rereading():
            found = sample.found(*Delimited(draft, "utf-8", ",").rows_at(sample.places))
        confirm(sample.meant(), found)
    remarks = Remarks.among(layer.remarks)
    if changed:
        remarks.warnings.append(Message.of("formulas-disarmed", count=changed))
    return remarks


def _as_plain(column: pa.Array) -> pa.Array:
    """A list or bytes as text, since a CSV holds neither."""
    if pa.types.is_primitive(column.type) or pa.types.is_string(column.type) or pa.types.is_decimal(column.type):
        return column
    values = (value.hex() if isinstance(value, bytes) else value for value in column.to_pylist())
    return pa.array([None if value is None else str(value) for value in values], pa.string())


def _with_areas(layer: Layer, areas: list[Floats]) -> Layer:
    def read() -> Iterator[Batch]:
        for batch, measured in zip(layer.read(), areas, strict=True):
            yield batch._replace(columns=[*batch.columns, *(pa.array(area, from_pandas=True) for area in measured)])

    taken = set(map(str.lower, layer.field_names))
    schema = pa.schema([*layer.schema, *((unique(name, taken), pa.float64()) for name in ("grid_area", "ground_area"))])
    return replace(layer, schema=schema, read=read, checked=lambda layer: layer, format=None)


class _Measure:
    def __init__(
        self, layer: Layer, source: CRSLike, target: CRSLike | None, height: float | None, options: FileOptions
    ) -> None:
        self.layer, self.source, self.target, self.height = layer, resolve(source), target, height
        self.field = options.columns.get("z")
        if self.field is not None and self.field not in layer.schema.names:
            raise MagnaError(
                "it has no field {field!r}; its fields are {names}", field=self.field, names=listing(layer.schema.names)
            )
        self.heights_from = str(self.field or "Z") if height is None else Message.of("one-height-given", metres=height)
        self.job: Job | None = None
        self.highest = 0.0
        self._invalid: list[str] = []
        self._at_zero: list[str] = []

    def warnings(self) -> list[Message]:
        invalid = [Message.of("areas-invalid", count=len(self._invalid), names=self._invalid)] if self._invalid else []
        return invalid + zero_heights(self._at_zero, self.highest)

    def __call__(self, batch: Batch) -> Floats:
        """Two rows, with NaN for a feature that has no polygon."""
        try:
            shapes, _ = as_shapes(batch.geometry)
        except (NotImplementedError, shapely.errors.GEOSException) as error:
            raise MagnaError("it has arcs, whose areas are not measured: reproject it to .shp first") from error
        parts, feature = shapely.get_parts(shapes, return_index=True)
        while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():  # a collection may hold multi-parts
            parts, outer = shapely.get_parts(parts, return_index=True)
            feature = feature[outer]
        rings, part = shapely.get_rings(parts, return_index=True)
        vertices, ring = shapely.get_coordinates(rings, include_z=True, return_index=True)
        areas = np.full((2, shapes.size), np.nan)
        if not vertices.size:
            return areas
        owner, starts = feature[part], np.flatnonzero(np.diff(ring, prepend=-1))
        try:
            east, north, lon, lat, heights, grid = self._on_grid(vertices, self._heights(batch, owner[ring], vertices))
        except CoordinateError as error:
            label = batch.labels(self.layer.label_column, owner[ring][[error.index]])[0]
            raise error.at(Message.of("feature-named", name=label)) from None
        areas[:, owner] = 0
        is_shell = np.diff(part, prepend=-1) > 0
        for number, start, end in zip(ring[starts], starts, [*starts[1:], ring.size], strict=True):
            at = slice(start, max(end - 1, start + 1))
            x, y = east[at] - east[start], north[at] - north[start]
            on_grid = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
            on_ground = grid.ground_area(lon[at], lat[at], float(heights[at].mean()))
            areas[:, owner[number]] += np.array([on_grid, on_ground]) * (1 if is_shell[number] else -1)
        measured = np.unique(owner)
        invalid = measured[~shapely.is_valid(shapes[measured])]
        # A ring that only touches itself, as ESRI allows, has the area that it seems to have.
        mended = shapely.area(shapely.make_valid(shapes[invalid]))
        invalid = invalid[~np.isclose(mended, shapely.area(shapes[invalid]), rtol=1e-9, atol=0)]
        areas[:, invalid] = np.nan
        self._invalid += batch.labels(self.layer.label_column, invalid)
        self._at_zero += batch.labels(self.layer.label_column, np.unique(owner[ring][heights == 0]))
        self.highest = max(self.highest, float(np.abs(heights).max()))
        return areas.round(4)

    def _heights(self, batch: Batch, owner: np.ndarray, vertices: Floats) -> Floats:
        if self.height is not None:
            return np.full(owner.size, self.height)
        if self.field is not None:
            column = batch.columns[self.layer.schema.names.index(self.field)]
            return np.asarray(as_floats(column.to_pylist(), str(self.field))[owner])
        if np.isnan(vertices[:, 2]).all():
            raise MagnaError(_NO_HEIGHTS)
        return vertices[:, 2] * self.source.metres_per_z

    def _on_grid(self, vertices: Floats, heights: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats, Grid]:
        x, y = vertices[:, 0].copy(), vertices[:, 1].copy()
        if self.job is None:
            plane = self.source if self.source.kind == "projected" else usual_plane(self.source, x, y)
            self.job = Job(self.source, self.target or plane)
        grid = Grid(self.job.target, "azimuth")
        east, north, heights = grid.points((*self.job.run(x, y)[:2], heights))
        return east, north, *grid.lonlat(east, north), heights, grid
