"""A layer as every reader presents it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.text import slug
from magna_proj.formats.base import Format
from magna_proj.jobs.report import MOST_NAMED, Features

BATCH_BYTES = 4 << 20


class Batch(NamedTuple):
    ids: Integers
    columns: list[pa.Array]
    geometry: pa.Array | None


@dataclass(kw_only=True)
class Layer:
    name: str
    path: Path
    format: Format
    schema: pa.Schema
    """The attributes alone."""
    count: int
    crs: CRSLike | None
    read: Callable[[], Iterator[Batch]]
    geometry_name: str | None
    """None for a table without geometry."""
    id_name: str | None = None
    """Set where the ids are the data's own, and not just positions."""
    text_ids: str | None = None
    """The attribute in which GDAL gives GeoJSON ids that are text."""
    stored_geometries: int = 0
    """Counted without GDAL, which gives a malformed geometry as null, or passes its feature by, in silence."""
    nominal_type: int = 1
    """The ISO code that the layer goes by, for when it has no geometry to tell."""
    declared_type: int | None = None
    """The ISO code that all geometries conform to, where the format vouches for it."""
    encoding: str | None = None
    metadata: dict[str, str] = field(default_factory=dict)
    group: str | None = None
    """The feature dataset of a geodatabase."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    noun: str = "feature"
    lenient: bool = False
    typed_times: bool | None = False
    """Dates with a time are Arrow timestamps, not text; None where text is not even read as dates."""

    @property
    def label_column(self) -> int | None:
        """The attribute that best tells a person which feature is meant."""
        texts = [i for i, each in enumerate(self.schema) if pa.types.is_string(each.type)]
        for hints in (("nom", "name"), ("cod", "id", "punto"), ("",)):
            for index in texts:
                if any(hint in slug(self.schema[index].name) for hint in hints):
                    return index
        return None

    def labels(self, batch: Batch, where: Integers) -> list[str]:
        column = self.label_column
        names = [None] * where.size if column is None else batch.columns[column].take(where).to_pylist()
        return [label(number, name) for number, name in zip(batch.ids[where].tolist(), names, strict=True)]

    def enter(self, found: Features, batch: Batch, where: Integers) -> None:
        found.count += where.size
        if where.size and len(found.names) < MOST_NAMED:
            found.names += self.labels(batch, where[: MOST_NAMED - len(found.names)])


def label(number: int, name: str | None) -> str:
    return f"{number} ({' '.join(name.split())[:60]})" if name else str(number)


def batch_size(features: int, size_in_bytes: int) -> int:
    """Features to a batch, so that batches take about the same memory however large a feature is."""
    return max(16, min(1 << 15, BATCH_BYTES * features // max(size_in_bytes, 1)))
