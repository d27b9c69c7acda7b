"""What a geodatabase says of itself, read from its two system tables without opening the rest."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pyarrow as pa

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.vector import gdal
from magna_proj.messages import Message
from magna_proj.paths import mirror, scratch_folder

CATALOGUE = "a00000001.gdbtable"
GROUP, RELATIONSHIP = "DEFeatureDataset", "DERelationshipClassInfo"
_TABLES = ("DEFeatureClassInfo", "DETableInfo")
_ITEMS = {
    "GPCodedValueDomain": "lost-domains",
    "GPRangeDomain": "lost-range-domains",
    "DERelationshipClass": "lost-relationships",
    "DEFeatureDataset": "lost-groups",
    "DETopology": "lost-topologies",
    "DERaster": "lost-rasters",
    "DEMosaic": "lost-rasters",
    "DEGeometricNetwork": "lost-networks",
    "DENetwork": "lost-networks",
    "DECadastralFabric": "lost-parcel-fabrics",
    "DEParcel": "lost-parcel-fabrics",
    "DEUtilityNetwork": "lost-networks",
    "DETraceNetwork": "lost-networks",
    "DERepresentation": "lost-representations",
}
_PARTS = {
    ".//Subtype": "lost-subtypes",
    "AttributeRules/*": "lost-rules",
    "RelationshipRules/*": "lost-rules",
    "FieldGroups/*": "lost-rules",
    "EditorTrackingEnabled[.='true']": "lost-tracking",
}


@contextlib.contextmanager
def alone(table: Path) -> Iterator[Path]:
    """A table's files in a folder of their own. Beside the others, GDAL would first parse every definition."""
    with scratch_folder() as folder:
        lone = folder / "a000000ff.gdbtable"  # any number but the catalogue's, which GDAL would follow
        for part in map(table.with_suffix, (".gdbtable", ".gdbtablx", ".spx")):
            if part.exists():
                mirror(part, lone.with_suffix(part.suffix))
        yield lone


def table_files(path: Path) -> dict[str, Path]:
    """By name, the system's own included."""
    catalogue = path / CATALOGUE
    if not catalogue.exists():
        raise MagnaError("it is no geodatabase, or it is damaged: a00000001.gdbtable is missing")
    numbers, names = _columns(catalogue, ["Name"])
    return {name: path / f"a{number:08x}.gdbtable" for number, name in zip(numbers, names, strict=True) if name}


def _columns(file: Path, names: list[str]) -> list[list[Any]]:
    """Return the ids, and then these columns of text."""
    with alone(file) as lone:
        _, table = gdal.whole(lone, {}, columns=names, read_geometry=False, return_fids=True)
    if not all(name in table.column_names and table[name].type == pa.string() for name in names):
        raise MagnaError("it is damaged: {error}", error=file.name)
    texts = (table[name].cast(pa.binary()).to_pylist() for name in names)
    return [table.column(0).to_pylist(), *([decode((text or b"") + b" ")[:-1] for text in column] for column in texts)]


@dataclass(frozen=True)
class Item:
    """A layer, a domain, a feature dataset or anything else that the catalogue lists."""

    name: str
    path: str = ""
    text: str = ""
    """Its definition, as XML."""
    documentation: str = ""
    """Its metadata, as XML."""

    @cached_property
    def tag(self) -> str:
        found = re.search(r"<(?:\w+:)?(\w+)", self.text)
        return found[1] if found else ""

    @cached_property
    def definition(self) -> Element:
        try:
            return ElementTree.fromstring(re.sub(r"<\?.*?\?>", "", self.text, count=1).strip("\0 \r\n"))
        except ElementTree.ParseError:
            return Element(self.tag)

    @property
    def is_whole(self) -> bool:
        """Whether it stands for the geodatabase itself."""
        return self.path == "\\" or self.tag == "DEWorkspace"

    @property
    def group(self) -> str | None:
        """The feature dataset that it is in."""
        place = self.path.split("\\")
        return place[1] if len(place) == 3 else None


class Catalogue:
    def __init__(self, path: Path) -> None:
        self.files = table_files(path)
        self.items: list[Item] = []
        if "GDB_Items" in self.files:  # ArcGIS 9 has none
            _, *columns = _columns(self.files["GDB_Items"], ["Name", "Path", "Definition", "Documentation"])
            for name, place, text, documentation in zip(*columns, strict=True):
                if (name and text) or documentation:  # the whole has no name
                    self.items.append(Item(name or path.name, place, text, documentation.rstrip("\0")))
        self.tables = self._tables()

    def _tables(self) -> dict[str, Item]:
        """A relationship of many to many, or one with attributes, has a table of its own name."""
        if "GDB_Items" not in self.files:
            return {name: Item(name) for name in self.files if not name.startswith("GDB_")}
        stored = [item for item in self.items if item.name in self.files and self.files[item.name].exists()]
        tables = {item.name: item for item in stored if item.tag in _TABLES}
        return tables | {item.name: item for item in stored if item.tag == RELATIONSHIP and item.name not in tables}

    def losses(self, chosen: Collection[str]) -> list[Message]:
        """Return all that it holds beside the features of these tables."""
        lost: dict[str, list[str]] = defaultdict(list)
        groups = {self.tables[name].group for name in chosen}
        for item in self.items:
            if item.tag in _TABLES and item.name not in self.tables:
                lost["lost-layers"].append(item.name)
            elif (
                len(chosen) == len(self.tables) or item.name in {*chosen, *groups} or item.tag not in (*_TABLES, GROUP)
            ):
                for kind in _kinds_of_loss(item):
                    lost[kind].append(item.name)
        return [Message.of(kind, names=list(dict.fromkeys(names))) for kind, names in lost.items()]


def _kinds_of_loss(item: Item) -> Iterator[str]:
    yield from (kind for prefix, kind in _ITEMS.items() if item.tag.startswith(prefix))
    if item.is_whole and item.documentation:
        yield "lost-metadata"
    if item.tag not in (*_TABLES, GROUP, RELATIONSHIP):
        return
    is_many_to_many = item.definition.findtext("Cardinality", "").endswith("ManyToMany")
    if item.definition.findtext("IsAttributed") == "true" and not is_many_to_many:
        yield "lost-relationship-attributes"
    yield from (kind for path, kind in _PARTS.items() if item.definition.find(path) is not None)
    if item.documentation:
        yield "lost-metadata"
    if item.definition.findtext("FeatureType", "esriFTSimple") != "esriFTSimple":
        yield "lost-feature-types"
