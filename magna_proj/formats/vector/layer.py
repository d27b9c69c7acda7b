"""A layer as every reader presents it."""

import enum
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache, cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from magna_proj.arrays import Integers
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.text import decode, slug
from magna_proj.messages import Message, label

BATCH_BYTES = 2 << 20
DOMAIN, DEFAULT = b"GDAL:OGR:domain_name", b"GDAL:OGR:default"
"""Keys of an Arrow field's metadata."""
DOCUMENTATION = "DOCUMENTATION"
"""The key of a layer's metadata that has the XML of ArcGIS."""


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


class Batch(NamedTuple):
    ids: Integers
    columns: list[pa.Array]
    geometry: pa.Array
    """None in a table without geometry."""
    chorded: Sequence[int] = ()
    """The places of the features whose curves the reader has turned into short lines."""

    def labels(self, column: int | None, where: Integers) -> list[str]:
        names = [None] * where.size if column is None else self.columns[column].take(where).to_pylist()
        return [label(number, name) for number, name in zip(self.ids[where].tolist(), names, strict=True)]

    def cells(self, columns: Mapping[int, str], where: Integers) -> list[dict[str, object]]:
        """Return those of some features, by the name of each column."""
        values = {name: self.columns[column].take(where).to_pylist() for column, name in columns.items()}
        return [{name: cells[at] for name, cells in values.items()} for at in range(where.size)]


class Keys(NamedTuple):
    """The numbers that a format gives its features."""

    name: str
    order: Callable[[], Ids] = lambda: Ids.ASCENDING
    text_field: str | None = None
    """The attribute that holds them, where they are text."""


class Origin(NamedTuple):
    """The database that a layer is read from."""

    path: Path
    domains: Mapping[str, str] = MappingProxyType({})
    """By name, the definition of each, where it is at hand to be compared with another database's."""
    member: str | None = None
    """Its name in the archive that it came in."""


class Design(NamedTuple):
    """What a database knows of a layer beside its features."""

    metadata: dict[str, str] | None = None
    group: str | None = None
    """The feature dataset of a geodatabase."""
    domains: Mapping[str, str] = MappingProxyType({})
    """By field, the name of its domain."""
    widths: Callable[[], dict[str, tuple[int, int]]] = dict
    """The width and precision of each numeric field, where the format stores them."""
    origin: Origin | None = None
    definition: Element | None = None
    """A geodatabase's own description of it."""


class Stored(NamedTuple):
    """The geometries counted without GDAL, which gives a malformed one as null, or passes it by, in silence."""

    geometries: int = 0
    is_exact: bool = True
    """Whether that is sure enough to refuse the file on."""


@dataclass(frozen=True, kw_only=True)
class Heading:
    """What a file tells of a layer, whether that is then read (a ``Layer``) or patched (a ``Patch``)."""

    name: str
    count: int
    crs: CRSLike | None
    geometry_name: str | None = "geom"
    """None for a table without geometry."""
    noun: str = "feature"
    remarks: list[Message] = field(default_factory=list)
    """What opening it has shown. Its reader may add to them as it reads."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", readable_name(self.name))

    def heading(self) -> dict[str, Any]:
        return {part.name: getattr(self, part.name) for part in fields(Heading)}


@dataclass(frozen=True, kw_only=True)
class Layer(Heading):
    schema: pa.Schema
    """The attributes alone."""
    read: Callable[[], Iterator[Batch]]
    format: object = None
    """The one that read it."""
    times: Times = Times.TEXT
    checked: Callable[["Layer"], "Layer"] = lambda layer: layer
    """Raises for damage that ``read`` would not show, or mends what it misreads. An inspection does without."""
    keys: Keys | None = None
    design: Design = field(default_factory=Design)
    stored: Stored = field(default_factory=Stored)
    nominal_type: int = 1
    """The ISO code that the layer goes by, for when it has no geometry to tell."""
    declared_type: int | None = None
    """The ISO code that all geometries conform to, where the format vouches for it."""
    tells_parts: bool = True
    """Whether a single part differs from a multi-part of one."""

    @property
    def field_names(self) -> list[str]:
        return list(self.schema.names)

    @cached_property
    def text_fields(self) -> dict[int, str]:
        return {index: field.name for index, field in enumerate(self.schema) if field.type == pa.string()}

    @property
    def label_column(self) -> int | None:
        return label_column(self.text_fields)


def label_column(text_fields: Mapping[int, str], then: tuple[str, ...] = ()) -> int | None:
    """Choose the attribute that best tells a person which feature is meant. ``then`` are hints for after a code."""
    for hints in (("nom", "name"), ("cod", "id", "punto"), then, ("",)):
        for index, name in text_fields.items():
            if any(hint in slug(name) for hint in hints):
                return index
    return None


def _order_of(read: Callable[[], Iterator[Batch]]) -> Ids:
    """GDAL numbers features from 0 where they have no ids of their own."""
    ids = np.concatenate([np.empty(0, np.int64), *(batch.ids for batch in read())])
    if np.array_equal(ids, np.arange(ids.size)) or np.unique(ids).size < ids.size:
        return Ids.POSITIONS
    like_keys = (np.diff(ids) > 0).all() and ids[0] >= 1 and ids[-1] < 2**31
    return Ids.ASCENDING if like_keys else Ids.UNORDERED


def order_by_reading(layer: Layer) -> Callable[[], Ids]:
    return cache(partial(_order_of, layer.read))


def readable_name(name: str) -> str:
    """One that comes from a file's name may have bytes of an old code page."""
    try:
        return decode(name.encode(errors="surrogateescape") + b" ")[:-1]
    except UnicodeEncodeError:
        return name.encode(errors="replace").decode()


def batch_size(features: int, size_in_bytes: int) -> int:
    """Features to a batch, so that batches take about the same memory however large a feature is."""
    return max(16, min(1 << 13, BATCH_BYTES * features // max(size_in_bytes, 1)))
