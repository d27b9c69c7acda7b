"""What a geodatabase says of itself, read from its two system tables without opening the rest."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from magna_proj.errors import MagnaError
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.layer import Domain
from magna_proj.messages import Message
from magna_proj.paths import mirror, scratch_folder

_TABLES = ("DEFeatureClassInfo", "DETableInfo")
_ITEMS = {
    "GPCodedValueDomain": "lost-domains",
    "GPRangeDomain": "lost-range-domains",
    "DERelationshipClass": "lost-relationships",
    "DETopology": "lost-topologies",
    "DERaster": "lost-rasters",
    "DEMosaic": "lost-rasters",
    "DEGeometricNetwork": "lost-networks",
    "DENetwork": "lost-networks",
    "DECadastralFabric": "lost-parcel-fabrics",
    "DEParcel": "lost-parcel-fabrics",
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
    catalogue = path / "a00000001.gdbtable"
    if not catalogue.exists():
        raise MagnaError("it is no geodatabase, or it is damaged: a00000001.gdbtable is missing")
    with alone(catalogue) as lone:
        _, table = gdal.whole(lone, {}, columns=["Name"], return_fids=True)
    rows = zip(table.column(0).to_pylist(), table["Name"].to_pylist(), strict=True)
    return {name: path / f"a{number:08x}.gdbtable" for number, name in rows if name}


class Catalogue:
    def __init__(self, path: Path) -> None:
        self.files = table_files(path)
        self.definitions: dict[str, ElementTree.Element] = {}
        """Of the layers and tables."""
        self.groups: dict[str, str] = {}
        self.domains: list[Domain] = []
        self._lost: dict[str, list[str]] = defaultdict(list)
        if "GDB_Items" not in self.files:  # ArcGIS 9
            self.definitions = {name: ElementTree.Element("none") for name in self.files if not name.startswith("GDB_")}
            return
        with alone(self.files["GDB_Items"]) as lone:
            items = gdal.columns(lone, ["Name", "Path", "Definition"])
        if len(items) < 3:
            raise MagnaError("it is damaged: {error}", error=self.files["GDB_Items"].name)
        for name, place, text in zip(items["Name"], items["Path"], items["Definition"], strict=True):
            if name and text:
                self._add(name, (place or "").split("\\"), text)

    def _add(self, name: str, place: list[str], text: str) -> None:
        try:
            root = ElementTree.fromstring(re.sub(r"<\?.*?\?>", "", text).strip("\0 \r\n"))
        except ElementTree.ParseError:
            root = ElementTree.Element("".join(re.findall(r"<(?:\w+:)?(\w+)", text)[:1]))
        tag = root.tag.rpartition("}")[2]
        if tag in _TABLES and name in self.files and self.files[name].exists():
            self.definitions[name] = root
            if len(place) == 3:
                self.groups[name] = place[1]
        elif tag in _TABLES:
            self._lost["lost-layers"].append(name)
        for prefix, kind in _ITEMS.items():
            if tag.startswith(prefix):
                self._lost[kind].append(name)
        if root.find(".//Subtype") is not None:
            self._lost["lost-subtypes"].append(name)
        if tag.startswith("GPCodedValueDomain"):
            codes = {coded.findtext("Code", ""): coded.findtext("Name", "") for coded in root.iter("CodedValue")}
            self.domains.append(Domain(name, codes))
        elif tag.startswith("GPRangeDomain"):
            with contextlib.suppress(ValueError):  # one of dates
                limits = float(root.findtext("MinValue", "")), float(root.findtext("MaxValue", ""))
                self.domains.append(Domain(name, {}, limits))

    @property
    def losses(self) -> list[Message]:
        return [Message.of(kind, names=names) for kind, names in self._lost.items()]

    def domains_of(self, name: str) -> dict[str, str]:
        fields = self.definitions[name].iter("GPFieldInfoEx")
        return {field.findtext("Name", ""): domain for field in fields if (domain := field.findtext("DomainName"))}

    def code_of(self, name: str) -> str | None:
        """The table's own file has only the text of its CRS."""
        for tag in ("LatestWKID", "WKID"):
            code = self.definitions[name].findtext(f"SpatialReference/{tag}", "")
            if code.isdigit() and 0 < int(code) < 32768:
                return f"EPSG:{code}"
        return None
