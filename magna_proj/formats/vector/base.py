"""The interface of a vector format: what it can hold, and how it is read, written and patched."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.base import Format
from magna_proj.formats.vector.layer import Batch, Dataset, Layer, Times
from magna_proj.formats.vector.moving import Mover
from magna_proj.formats.vector.wkb import Census
from magna_proj.remarks import Remark, listing


@dataclass(frozen=True, kw_only=True)
class Reading:
    layer: str | None = None
    """The one layer that is wanted."""
    encoding: str | None = None
    times: Times = Times.TEXT

    def chosen(self, names: list[str]) -> list[str]:
        if not names:
            raise NothingToRead("it holds no vector layer")
        chosen = [name for name in names if self.layer is None or name.casefold() == self.layer.casefold()]
        if not chosen:
            raise MagnaError(f"it has no layer {self.layer!r}; it has {listing(names, most=40)}")
        return chosen


@dataclass(frozen=True, kw_only=True)
class Writing:
    """One layer on its way into a file."""

    layer: Layer
    batches: Iterable[Batch]
    """With their new coordinates. They can be read once."""
    target: System
    geometry_type: int
    """The ISO code to declare."""
    census: Census
    extent: Box | None = None
    """Of the new coordinates, where a format has had to find it."""


class VectorFormat(Format):
    kind = "vector"
    successor = ".gpkg"

    is_archive = False
    many_layers = False
    holds_tables = False
    """Layers without geometry."""
    holds_groups = False
    """Feature datasets."""
    holds_ids = False
    one_kind = False
    """A layer holds only points, only lines or only polygons."""
    exact = False
    """It holds any value and any geometry, so what was written need not be compared."""
    keeps_declared_type = False
    """It takes a source's declared geometry type as it is, so the layer need not be read to find one."""
    wgs84_only = False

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

    def check_crs(self, target: System, layer: Layer) -> None:
        """Refuse a CRS that it cannot hold, and tell the layer of one that it holds with a catch."""
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError(
                f"{self.title} holds only WGS 84 longitude and latitude, not {target.label}: use --to wgs84, or .gpkg"
            )
        if self.declares_wgs84(target) and target.name != "wgs84":
            layer.notes.append(Remark("taken-as-wgs84", format=self.title, crs=target.label))

    def declares_wgs84(self, target: System) -> bool:
        """Whether the file will say WGS 84 for this target."""
        return self.wgs84_only

    def times_from(self, source: Format) -> Times:
        return Times.TEXT

    def mixed_type(self, kinds: set[int], dimensions: int) -> int:
        """The ISO code to declare for a layer of several kinds of geometry."""
        return dimensions

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator["Placer"]:
        """Gives the format and the file that each layer goes to. An archive packs them when all are written."""
        place = draft.with_suffix(draft.suffix.lower())  # GDAL knows no other extension
        yield lambda layer: (self, place)
        if place.name != draft.name:
            for part in list(draft.parent.iterdir()):
                part.rename(part.with_suffix(draft.suffix if part.name == place.name else part.suffix.upper()))

    def write(self, draft: Path, writing: Writing) -> Layer:
        """Add a layer to the file. Returns it as it reads back, so that what was changed can be told."""
        raise NotImplementedError

    def patches(self, dataset: Dataset, *, changes_z: bool) -> bool:
        """Whether the whole file can be copied with only its coordinates and its CRS changed."""
        return False

    def patches_layer(self, layer: Layer) -> bool:
        """The same for a format whose layers are files of their own."""
        return False

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        raise NotImplementedError


def refuse_geocentric(target: System) -> None:
    if target.kind == "geocentric":
        raise MagnaError(f"{target.label} is geocentric, which a layer cannot hold: use a table")


Placer = Callable[[Layer], tuple[VectorFormat, Path]]
