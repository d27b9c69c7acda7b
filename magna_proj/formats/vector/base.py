"""The interface of a vector format: what it can hold, and how it is read, written and patched."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Integers
from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.base import Format
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.options import FileOptions
from magna_proj.formats.vector.layer import Batch, Heading, Layer, Times
from magna_proj.formats.vector.patch import Patch
from magna_proj.formats.vector.wkb import Census
from magna_proj.messages import Message, listing


@dataclass(frozen=True)
class Dataset:
    layers: Sequence[Layer | Patch]
    losses: list[Message] = field(default_factory=list)
    """What it holds beside its layers. The format that is written says which of these are ``still_lost``."""

    @property
    def readable(self) -> list[Layer]:
        """All its layers, unless it was opened to be written in its own format."""
        return [layer for layer in self.layers if isinstance(layer, Layer)]


@dataclass(frozen=True)
class Reading:
    """What a file is opened for."""

    options: FileOptions = field(default_factory=FileOptions)
    source: System | None = None
    """The CRS that the user gives."""
    written: "VectorFormat | None" = None
    """The format that it will be written in."""
    changes_z: bool = False
    in_archive: bool = False
    to_inspect: bool = False
    """It is to be judged as it would be written in its own format."""
    for_outlines: bool = False
    """Only what may be the boundary of a parcel is wanted."""

    @property
    def times(self) -> Times:
        return self.written.times if self.written else Times.TEXT

    def to_patch(self, form: "VectorFormat") -> bool:
        """Tell whether the whole file is to be written in this, its own, format."""
        return isinstance(self.written, type(form)) and self.options.layer is None and not self.in_archive

    def chosen(self, names: list[str]) -> list[str]:
        if not names:
            raise NothingToRead("it holds no vector layer")
        wanted = self.options.layer
        chosen = [name for name in names if wanted is None or name.casefold() == wanted.casefold()]
        if not chosen:
            raise MagnaError("it has no layer {layer!r}; it has {names}", layer=wanted, names=listing(names, most=40))
        return chosen


@dataclass(frozen=True, kw_only=True)
class Writing:
    """One layer on its way into a file."""

    layer: Layer
    batches: Iterable[Batch]
    """With their new coordinates. They can be read once."""
    values: Callable[[], Iterator[Batch]]
    """Afterwards, the same batches again, without geometry."""
    target: System
    geometry_type: int
    """The ISO code to declare."""
    census: Census
    extent: Box | None = None
    """Of the new coordinates, where a format has had to find it."""


class Receipt(NamedTuple):
    """What a format did with a layer."""

    name: str
    """The layer's in the file."""
    remarks: Sequence[Message] = ()
    dropped: Sequence[int] = ()
    """The places of the features whose geometry a writer of ours has left out, and told of."""


class Converted(NamedTuple):
    path: Path
    writing: Writing
    receipt: Receipt


class VectorFormat(Format):
    kind = "vector"
    successor = ".gpkg"

    is_archive = False
    many_layers = False
    holds_tables = False
    """Layers without geometry."""
    holds_ids = False
    one_kind = False
    """A layer holds only points, only lines or only polygons."""
    times = Times.TEXT
    """How it takes dates with a time."""
    wgs84_only = False
    opens_slowly = False
    """Opening one layer takes longer with every other that the file has."""

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        raise NotImplementedError

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        """Overridden by a format that must keep something, such as an unpacked archive, while it is read."""
        yield self.read(path, reading.chosen(self.layer_names(path)), reading)

    def holds_crs(self, target: System) -> bool:
        return target.is_like_wgs84 or not self.wgs84_only

    def check_crs(self, target: System) -> list[Message]:
        """Refuse a CRS that it cannot hold, and tell of one that it holds with a catch."""
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError(
                "{title} holds only WGS 84 longitude and latitude, not {target}: use --to wgs84, or .gpkg",
                title=self.title,
                target=target.named,
            )
        if self.declares_wgs84(target) and target.name != "wgs84":
            return [Message.of("taken-as-wgs84", format=self.title, crs=target.named)]
        return []

    def declares_wgs84(self, target: System) -> bool:
        """Whether the file will say WGS 84 for this target."""
        return self.wgs84_only

    def keeps_shapes_of(self, writing: Writing) -> bool:
        """Whether it holds every Z, M, arc and empty geometry of this layer, so that they need not be counted."""
        return False

    def keeps_declared_type(self, layer: Layer) -> bool:
        """Whether it takes the layer's declared geometry type as it is, so that none need be found by reading."""
        return False

    def mixed_type(self, kinds: set[int], dimensions: int) -> int:
        """The ISO code to declare for a layer of several kinds of geometry."""
        return dimensions

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator["Placer"]:
        """Gives the format and the file that each layer goes to. An archive packs them when all are written."""
        yield lambda layer: (self, draft)

    def write(self, draft: Path, writing: Writing) -> Receipt:
        """Add a layer to the file."""
        raise NotImplementedError

    def reopen(self, converted: Converted, meant: Meant) -> Layer | Found:
        """A written layer as it reads back once the file is whole, so that its values can be compared.

        A format that holds no values gives only what the check needs.
        """
        raise NotImplementedError

    def unindexed(self, converted: Converted, meant: Meant) -> Integers:
        """The places of the sample's features that its spatial index, if it has one, does not find."""
        return np.empty(0, np.int64)

    def rounding(self, meant: Meant) -> float:
        """The step in which it stores these positions, where that is a millimetre or more."""
        return 0

    def holds_table(self, layer: Heading) -> bool:
        """Tell whether it has a place for this layer without geometry."""
        return self.holds_tables

    def renewed(self, layer: Layer, geometry_type: int) -> dict[str, str]:
        """Return the fields that it computes itself from the new geometry, each with what it measures."""
        return {}

    def still_lost(self, losses: list[Message]) -> list[Message]:
        """Return those of a dataset's losses that it has not made good. It is asked once the file is whole."""
        return losses

    def stores_layers_as(self, form: "VectorFormat") -> bool:
        """Tell whether each of its layers is a file of that format."""
        return form is self

    def not_apart(self) -> MagnaError:
        return MagnaError(
            "a {title} does not keep these layers apart: write them one by one with --layer", title=self.title
        )


def refuse_geocentric(target: System) -> None:
    if target.kind == "geocentric":
        raise MagnaError("{target} is geocentric, which a layer cannot hold: use a table", target=target.named)


Placer = Callable[[Heading], tuple[VectorFormat, Path]]
