"""Shapefile to shapefile: the coordinates change, and every other byte is copied."""

import shutil
import struct
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats, Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.plausibility.named_towns import town_fields
from magna_proj.catalog.system import System
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.prj import write_prj
from magna_proj.formats.process import configured
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import Parts, parts_of, past_limits
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.moving import Mover, Outcome, naming_feature
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.formats.vector.sample import vertices_in
from magna_proj.formats.vector.vertices import move
from magna_proj.messages import Message, label


class _Done(NamedTuple):
    block: shp.Block
    limits: Floats
    """The least X, Y and Z, then the greatest; NaN where there are none."""
    outcome: Outcome


@dataclass(frozen=True, kw_only=True)
class ShapefilePatch(Patch):
    parts: Parts
    label_column: int | None

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        self._copy_shapes(draft, mover)
        _copy_attributes(self.parts, draft)
        write_prj(draft, target)
        remarks = [Message.of("attributes-copied"), *past_limits(draft, len(self.field_names))]
        if deleted := int(self.parts.deleted.sum()):
            remarks.append(Message.of("deleted-records", count=deleted))
        return Patched(remarks)

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        encoding = self.parts.encoding_for_gdal
        with configured(gdal.CRS_AS_WRITTEN):
            info = gdal.describe(draft, [], encoding=encoding)
            _, shapes = gdal.geometries(draft, fids=meant.ids, encoding=encoding)
        return meant, Found(
            crs=parts_of(draft).get(".prj"),  # GDAL would pass a mistake in it by
            count=info["features"] - int(self.parts.deleted.sum()),
            vertices=vertices_in(shapes, meant.places),
            box=Box(*info["total_bounds"]) if info["total_bounds"] else None,
        )

    def _copy_shapes(self, draft: Path, mover: Mover) -> None:
        header, low, high = self.parts.header, np.full(3, np.nan), np.full(3, np.nan)
        moved = ordered_map(partial(self._move, mover=mover), shp.blocks(self.parts), mover.threads)
        with draft.open("wb") as shapes, draft.with_suffix(".shx").open("wb") as index:
            for file in (shapes, index):
                file.write(header)
            for block, limits, outcome in moved:
                words = np.column_stack([shapes.tell() + block.starts, block.lengths - 8]) // 2
                index.write(words.astype(">u4").tobytes())
                shapes.write(block.data.data)
                low, high = np.fmin(low, limits[:3]), np.fmax(high, limits[3:])
                mover.watch(outcome)
            low, high = np.nan_to_num(low), np.nan_to_num(high)
            box = struct.pack("<4d", *low[:2], *high[:2])
            if mover.changes_z:
                box += struct.pack("<2d", low[2], high[2])
            for file in (shapes, index):
                length = struct.pack(">I", file.tell() // 2)
                file.seek(24)
                file.write(length + header[28:36] + box)

    def _move(self, block: shp.Block, mover: Mover) -> _Done:
        # A deleted record keeps its place, so that shapes and attributes stay in step.
        deleted = np.flatnonzero(self.parts.deleted[block.first : block.first + block.starts.size])
        shp.blank(block, deleted)
        records, labels = shp.Records(block), partial(self._labels, block.first)
        with naming_feature(labels, self.noun):
            moved = move(block.data, records.runs, mover.move, changes_z=mover.changes_z)
        kept = ~np.isin(records.feature, moved.emptied)
        suspect = kept & ~records.valid_polygons(moved.x, moved.y, kept) & (records.shape == shp.POLYGON)
        if suspect.any():
            suspect = records.valid_polygons(*moved.given, suspect)
        limits = np.full(6, np.nan)
        if moved.x.size:
            records.refresh_boxes(moved, with_z=mover.changes_z)
            axes = [moved.x, moved.y, np.array([np.nan]) if moved.z is None else moved.z]
            limits = np.array([limit.reduce(values) for limit in (np.fmin, np.fmax) for values in axes])
        shp.blank(block, moved.emptied)
        told = np.setdiff1d(np.arange(block.starts.size), deleted, assume_unique=True)
        outcome = Outcome(told.size, records.runs, moved, records.feature[suspect], labels, told, block.first + told)
        return _Done(block, limits, outcome._replace(towns=partial(self._towns, block.first)))

    def _labels(self, first: int, where: Integers) -> list[str]:
        numbers = (first + where).tolist()
        return list(map(label, numbers, self._texts(self.label_column, numbers)))

    def _towns(self, first: int, where: Integers) -> list[dict[str, object]]:
        texts = {name: self._texts(at, (first + where).tolist()) for at, name in town_fields(self.field_names).items()}
        return [{name: cells[at] for name, cells in texts.items()} for at in range(where.size)]

    def _texts(self, column: int | None, numbers: list[int]) -> list[str]:
        dbf = self.parts.dbf
        if column is None or column >= len(dbf.fields):
            return [""] * len(numbers)
        return [
            value.decode(self.parts.encoding, "replace").strip("\0 ")
            for value in dbf.values(dbf.fields[column], numbers)
        ]


def _copy_attributes(parts: Parts, draft: Path) -> None:
    shutil.copyfile(parts.parts[".dbf"], draft.with_suffix(".dbf"))
    if parts.given_encoding:
        draft.with_suffix(".cpg").write_text(parts.encoding_for_gdal, encoding="ascii")
    elif ".cpg" in parts.parts:
        shutil.copyfile(parts.parts[".cpg"], draft.with_suffix(".cpg"))
