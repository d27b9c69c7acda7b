"""A layer as every reader presents it."""

import enum
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.text import decode, slug
from magna_proj.messages import Message, label

BATCH_BYTES = 2 << 20


class Times(enum.Enum):
    """How dates with a time travel."""

    TEXT = enum.auto()
    """As text, which keeps each one's time zone."""
    TYPED = enum.auto()
    """As Arrow timestamps."""


class Ids(enum.Enum):
    """What the numbers of a layer's features are."""

    POSITIONS = enum.auto()
    """Nothing of the data's own."""
    ASCENDING = enum.auto()
    """Keys in the order of the features, as a database has them."""
    UNORDERED = enum.auto()


class Domain(NamedTuple):
    name: str
    codes: dict[str, str]
    """Each with its meaning."""
    limits: tuple[float, float] | None = None


class Batch(NamedTuple):
    ids: Integers
    columns: list[pa.Array]
    geometry: pa.Array
    """None in a table without geometry."""


@dataclass(kw_only=True)
class Layer:
    name: str
    path: Path
    schema: pa.Schema
    """The attributes alone."""
    count: int
    crs: CRSLike | None
    read: Callable[[], Iterator[Batch]]
    geometry_name: str | None
    """None for a table without geometry."""
    format: object = None
    """The one that read it."""
    native: Any = None
    """Whatever that format keeps in order to patch it."""
    id_name: str | None = None
    """Set where the format numbers its features."""
    ids: Callable[[], Ids] = lambda: Ids.ASCENDING
    text_ids: str | None = None
    """The attribute that holds the feature ids, where they are text."""
    check: Callable[[], None] = lambda: None
    """Called before a conversion: it raises for damage that ``read`` would not show, or mends ``read``."""
    widths: Callable[[], dict[str, tuple[int, int]]] = dict
    """The width and precision of each numeric field, where the format stores them."""
    stored_geometries: int = 0
    """Counted without GDAL, which gives a malformed geometry as null, or passes its feature by, in silence."""
    counted_exactly: bool = True
    """Whether ``stored_geometries`` is sure enough to refuse the file on."""
    nominal_type: int = 1
    """The ISO code that the layer goes by, for when it has no geometry to tell."""
    declared_type: int | None = None
    """The ISO code that all geometries conform to, where the format vouches for it."""
    tells_parts: bool = True
    """Whether a single part differs from a multi-part of one."""
    encoding: str | None = None
    fallback_encoding: str | None = None
    """For text that GDAL passes on without recoding it."""
    metadata: dict[str, str] = field(default_factory=dict)
    group: str | None = None
    """The feature dataset of a geodatabase."""
    domains: dict[str, str] = field(default_factory=dict)
    """By field, the name of its domain."""
    measures: list[str] | None = None
    """The names of all its fields, where ``schema`` leaves some out."""
    written_as: str | None = None
    """Its name in the output."""
    noun: str = "feature"
    times: Times = Times.TEXT
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    losses: list[Message] = field(default_factory=list)
    """With ``notes`` and ``warnings``: what reading and writing it have shown so far."""

    def __post_init__(self) -> None:
        self.name = readable_name(self.name)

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

    def lose(self, remark: Message) -> None:
        if remark not in self.losses:
            self.losses.append(remark)

    def warn(self, remark: Message) -> None:
        if remark not in self.warnings:
            self.warnings.append(remark)


@dataclass
class Dataset:
    layers: list[Layer] = field(default_factory=list)
    losses: list[Message] = field(default_factory=list)
    """What it holds that no conversion will."""
    domains: list[Domain] = field(default_factory=list)
    to_patch: bool = False
    """It was opened to be patched, and its layers need serve nothing else."""


def ids_by_reading(layer: Layer) -> Ids:
    """GDAL numbers features from 0 where they have no ids of their own."""
    ids = np.concatenate([np.empty(0, np.int64), *(batch.ids for batch in layer.read())])
    if np.array_equal(ids, np.arange(ids.size)) or np.unique(ids).size < ids.size:
        return Ids.POSITIONS
    like_keys = (np.diff(ids) > 0).all() and ids[0] >= 1 and ids[-1] < 2**31
    return Ids.ASCENDING if like_keys else Ids.UNORDERED


def readable_name(name: str) -> str:
    """One that comes from a file's name may have bytes of an old code page."""
    try:
        return decode(name.encode(errors="surrogateescape") + b" ")[:-1]
    except UnicodeEncodeError:
        return name.encode(errors="replace").decode()


def batch_size(features: int, size_in_bytes: int) -> int:
    """Features to a batch, so that batches take about the same memory however large a feature is."""
    return max(16, min(1 << 13, BATCH_BYTES * features // max(size_in_bytes, 1)))
