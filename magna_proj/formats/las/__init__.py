"""LAS and LAZ point clouds. They stream in chunks; from one to the other only the coordinates and the CRS change."""

import contextlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.errors import MagnaError, require
from magna_proj.formats.prj import WithPrj, prj_beside
from magna_proj.formats.vector.base import Dataset, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Heading, Layer
from magna_proj.messages import Message
from magna_proj.storage import unique

_BATCH = 1 << 16


class LAS(WithPrj, VectorFormat):
    title = "LAS"
    is_only_patched = True

    def is_always_data(self, path: Path) -> bool:
        return True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        laspy = require("laspy", "lidar")
        from magna_proj.formats.las import cloud, records

        (name,) = reading.chosen([path.stem])
        with cloud.opened(path) as reader:
            header = reader.header
        crs, doubts = records.declared_crs(header, prj_beside(path))
        heading = Heading(name=name, count=header.point_count, crs=crs, remarks=doubts).heading()
        losses = [Message.of("cloud-index")] if any(map(records.is_index, header.vlrs)) else []
        if header.point_format.has_waveform_packet:
            losses.append(Message.of("cloud-waveforms"))
        if reading.to_patch(self):
            yield Dataset([cloud.CloudPatch(**heading, path=path)], losses)
            return
        columns = _columns(laspy.ScaleAwarePointRecord.zeros(0, header=header))
        schema = pa.schema([(field, column.type) for field, column in columns.items()])
        yield Dataset([Layer(**heading, schema=schema, read=partial(_batches, path), declared_type=1001)], losses)

    def write(self, draft: Path, writing: Writing) -> Receipt:
        raise MagnaError("a point cloud is written only from another, and without --layer: write .gpkg")


def _batches(path: Path) -> Iterator[Batch]:
    from magna_proj.formats.las import cloud
    from magna_proj.formats.vector.wkb import points_as_wkb

    for start, points in cloud.chunks(path, _BATCH):
        shapes = points_as_wkb(*(np.asarray(points[axis]) for axis in "xyz"))
        yield Batch(start + np.arange(len(points)), list(_columns(points).values()), shapes)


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
        parts = {name: values} if values.ndim == 1 else {f"{name}_{n}": axis for n, axis in enumerate(values.T, 1)}
        columns |= {unique(field, taken): pa.array(part) for field, part in parts.items()}
    return columns


FORMAT = LAS()
