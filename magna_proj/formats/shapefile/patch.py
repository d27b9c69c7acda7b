"""Shapefile to shapefile: the coordinates change, and every other byte is copied."""

import shutil
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import Shapefile
from magna_proj.formats.vector.gdal import labels_by_id
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.vertices import move, read_xy, spread
from magna_proj.jobs.report import MOST_NAMED, LayerReport
from magna_proj.jobs.request import Request
from magna_proj.transform.job import Job


class _Done(NamedTuple):
    block: shp.Block
    limits: Floats
    """The least X, Y and Z, then the greatest; NaN where there are none."""
    findings: tuple[Integers, Integers, Integers]
    """The records that cross a seam, became invalid and were emptied."""


def copy_shapefile(
    shapefile: Shapefile, layer: Layer, draft: Path, job: Job, request: Request, report: LayerReport
) -> None:
    low, high = np.full(3, np.nan), np.full(3, np.nan)
    found = (report.crossing, report.invalid, report.emptied)
    ids: tuple[list[int], ...] = ([], [], [])
    moved = ordered_map(lambda block: _move(block, shapefile, layer, job), shp.blocks(shapefile), job.threads)
    with draft.open("wb") as shapes, draft.with_suffix(".shx").open("wb") as index:
        for file in (shapes, index):
            file.write(shapefile.header)
        for block, limits, findings in moved:
            index.write(
                (np.column_stack([shapes.tell() + block.starts, block.lengths - 8]) // 2).astype(">u4").tobytes()
            )
            shapes.write(block.data.data)
            low, high = np.fmin(low, limits[:3]), np.fmax(high, limits[3:])
            for features, numbers, new in zip(found, ids, findings, strict=True):
                features.count += new.size
                numbers += (block.first + new[: MOST_NAMED - len(numbers)]).tolist()
            request.progress(layer.name, (block.first + block.starts.size) / shapefile.dbf.count)
        low, high = np.nan_to_num(low), np.nan_to_num(high)
        box = struct.pack("<4d", *low[:2], *high[:2]) + struct.pack("<2d", low[2], high[2]) * bool(job.plan.geoid)
        for file in (shapes, index):
            words = struct.pack(">I", file.tell() // 2)
            file.seek(24)
            file.write(words + shapefile.header[28:36] + box)
    _copy_attributes(shapefile, draft, request, report)
    for features, numbers in zip(found, ids, strict=True):
        features.names = labels_by_id(layer, numbers)


def _move(block: shp.Block, shapefile: Shapefile, layer: Layer, job: Job) -> _Done:
    # A deleted record keeps its place, so that shapes and attributes stay in step.
    shp.blank(block, np.flatnonzero(shapefile.deleted[block.first : block.first + block.starts.size]))
    records = shp.Records(block)
    before = block.data.copy()
    try:
        moved = move(block.data, records.runs, job)
    except CoordinateError as error:
        raise MagnaError(f"feature {labels_by_id(layer, [block.first + error.index])[0]} {error.reason}") from None
    kept = ~np.isin(records.feature, moved.emptied)
    suspect = kept & ~records.valid_polygons(moved.x, moved.y, kept) & (records.shape == shp.POLYGON)
    if suspect.any():
        runs = records.runs
        suspect = records.valid_polygons(*read_xy(before, spread(runs.offset, runs.size, runs.stride)), suspect)
    limits = np.full(6, np.nan)
    if moved.x.size:
        records.refresh_boxes(moved, with_z=bool(job.plan.geoid))
        axes = [moved.x, moved.y, np.array([np.nan]) if moved.z is None else moved.z]
        limits = np.array([limit.reduce(values) for limit in (np.fmin, np.fmax) for values in axes])
    shp.blank(block, moved.emptied)
    return _Done(block, limits, (moved.crossing, records.feature[suspect], moved.emptied))


def _copy_attributes(shapefile: Shapefile, draft: Path, request: Request, report: LayerReport) -> None:
    shutil.copyfile(shapefile.parts[".dbf"], draft.with_suffix(".dbf"))
    if request.table.encoding:
        draft.with_suffix(".cpg").write_text(request.table.encoding.upper(), encoding="ascii")
    elif ".cpg" in shapefile.parts:
        shutil.copyfile(shapefile.parts[".cpg"], draft.with_suffix(".cpg"))
    report.notes.append("the attributes are copied byte for byte")
    if deleted := int(shapefile.deleted.sum()):
        report.notes.append(f"{deleted:,} deleted records stay deleted, with null shapes")
