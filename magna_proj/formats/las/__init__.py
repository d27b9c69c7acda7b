"""LAS and LAZ point clouds. They stream in chunks; from one to the other only the coordinates and the CRS change."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, require
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.prj import WithPrj, prj_beside
from magna_proj.formats.vector.base import Reading, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Dataset, Layer
from magna_proj.formats.vector.moving import Mover
from magna_proj.messages import Message
from magna_proj.storage import unique

_BATCH = 1 << 16


class LAS(WithPrj, VectorFormat):
    title = "LAS"

    def is_always_data(self, path: Path) -> bool:
        return True

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        from magna_proj.formats.las import cloud, records

        with cloud.opened(path) as reader:
            header = reader.header
        sample = require("laspy", "lidar").ScaleAwarePointRecord.zeros(0, header=header)
        crs, warnings = records.declared_crs(header, prj_beside(path))

        def read() -> Iterator[Batch]:
            from magna_proj.formats.table.points import points_as_wkb

            for start, points in cloud.chunks(path, _BATCH):
                shapes = points_as_wkb(*(np.asarray(points[axis]) for axis in "xyz"))
                yield Batch(start + np.arange(len(points)), list(_columns(points).values()), shapes)

        layer = Layer(
            name=path.stem,
            path=path,
            format=self,
            schema=pa.schema(
                [] if reading.to_patch else [(name, each.type) for name, each in _columns(sample).items()]
            ),
            count=header.point_count,
            crs=crs,
            warnings=warnings,
            read=read,
            geometry_name="geom",
            declared_type=1001,
        )
        losses = [Message.of("cloud-index")] if any(map(records.is_index, header.vlrs)) else []
        losses += [Message.of("cloud-waveforms")] if header.point_format.has_waveform_packet else []
        return Dataset([layer], losses, to_patch=reading.to_patch)

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        require("laspy", "lidar")
        yield self.read(path, reading.chosen([path.stem]), reading)

    def write(self, draft: Path, writing: Writing) -> None:
        raise MagnaError("a point cloud is written only from another, and without --layer: write .gpkg")

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        from magna_proj.formats.las import cloud

        cloud.patch(layer, draft, target, mover)

    def reread(self, draft: Path, patched: list[tuple[Layer, Meant]]) -> Iterator[tuple[Meant, Found]]:
        from magna_proj.formats.las import cloud

        return (cloud.reread(draft, layer, meant) for layer, meant in patched)


def _columns(points: Any) -> dict[str, pa.Array]:
    """A dimension of several numbers, such as a normal, is a field for each."""
    columns: dict[str, pa.Array] = {}
    taken: set[str] = set()
    for name in points.point_format.dimension_names:
        if name in ("X", "Y", "Z"):
            continue
        values = np.asarray(points[name])
        if values.dtype != np.uint64:
            values = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
        parts = {name: values} if values.ndim == 1 else {f"{name}_{n}": each for n, each in enumerate(values.T, 1)}
        columns |= {unique(field, taken): pa.array(each) for field, each in parts.items()}
    return columns


FORMAT = LAS()
