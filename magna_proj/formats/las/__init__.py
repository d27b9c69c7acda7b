"""LAS and LAZ point clouds. They stream in chunks; from one to the other only the coordinates and the CRS change."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, require
from magna_proj.formats.vector.base import Reading, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Dataset, Layer
from magna_proj.formats.vector.moving import Mover
from magna_proj.language import tr
from magna_proj.remarks import Remark

_BATCH = 1 << 16


class LAS(VectorFormat):
    title = "LAS"

    def is_always_data(self, path: Path) -> bool:
        return True

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        from magna_proj.formats.las import cloud, records

        with cloud.opened(path) as reader:
            header = reader.header
        sample = require("laspy", "lidar").ScaleAwarePointRecord.zeros(0, header=header)
        fields = [name for name in header.point_format.dimension_names if name not in ("X", "Y", "Z")]
        fields = [name for name in fields if np.ndim(sample[name]) == 1]

        def read() -> Iterator[Batch]:
            from magna_proj.formats.table.points import points_as_wkb

            for start, points in cloud.chunks(path, _BATCH):
                shapes = points_as_wkb(*(np.asarray(points[axis]) for axis in "xyz"))
                yield Batch(start + np.arange(len(points)), [_column(points, name) for name in fields], shapes)

        layer = Layer(
            name=path.stem,
            path=path,
            format=self,
            schema=pa.schema([] if reading.to_patch else [(name, _column(sample, name).type) for name in fields]),
            count=header.point_count,
            crs=records.declared_crs(header),
            read=read,
            geometry_name="geom",
            declared_type=1001,
        )
        losses = [Remark("cloud-index")] if any(map(records.is_index, header.vlrs)) else []
        losses += [Remark("cloud-waveforms")] if header.point_format.has_waveform_packet else []
        return Dataset([layer], losses, to_patch=reading.to_patch)

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        require("laspy", "lidar")
        yield self.read(path, reading.chosen([path.stem]), reading)

    def write(self, draft: Path, writing: Writing) -> None:
        raise MagnaError(tr("a point cloud is written only from another, and without --layer: write .gpkg"))

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        from magna_proj.formats.las import cloud

        cloud.patch(layer, draft, target, mover)


def _column(points: Any, name: str) -> pa.Array:
    values = np.asarray(points[name])
    return pa.array(values.astype(np.float64 if values.dtype.kind == "f" else np.int64))


FORMAT = LAS()
