"""GML, as web feature services and ``ogr2ogr`` give it. It is only read."""

import contextlib
import re
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar
from xml.parsers import expat

from magna_proj.catalog.gateway import are_same
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import process
from magna_proj.formats.vector.base import Reading
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset
from magna_proj.formats.vector.mending import drop_columns
from magna_proj.language import tr
from magna_proj.paths import mirror, scratch_folder
from magna_proj.remarks import Remark, listing

_LONG_NUMBER = re.compile(r"\s*-?\d{16,}(?:\.0*)?\s*")  # more digits than a float is sure to keep
_REMOTE_PART = re.compile(rb"""include[^>]*schemaLocation\s*=\s*["'](?:\w+://|/vsi)""")
_MEMBERS = ("featureMember", "featureMembers", "member")
_GEOMETRIES = frozenset({
    "Point", "LineString", "Curve", "CompositeCurve", "Polygon", "Surface", "CompositeSurface", "Solid", "MultiPoint",
    "MultiLineString", "MultiCurve", "MultiPolygon", "MultiSurface", "MultiSolid", "MultiGeometry",
})  # fmt: skip
_BOX_FIELDS = ("lowerCorner", "upperCorner")


class GML(Driver):
    title = "GML"
    driver = "GML"
    writable = False
    settings: ClassVar[process.Settings] = {"GML_DOWNLOAD_SCHEMA": False, "GML_DOWNLOAD_WFS_SCHEMA": False}

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_suffix(end) for end in (".xsd", ".gfs", ".XSD", ".GFS")]

    def layer_names(self, path: Path) -> list[str]:
        with self.open(path, Reading()) as dataset:
            return [layer.name for layer in dataset.layers]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        """It is read in a folder of its own, as GDAL writes what it finds of the fields beside it."""
        outline = _Outline(path)
        settings = self.settings | ({"GML_FIELDTYPES": "ALWAYS_STRING"} if outline.has_long_numbers else {})
        with scratch_folder() as folder, process.configured(settings):
            mirror(path, alone := folder / "alone.gml")
            for schema in () if outline.has_long_numbers else self.companions(path):
                if not _REMOTE_PART.search(schema.read_bytes()):
                    shutil.copyfile(schema, alone.with_suffix(schema.suffix.lower()))
            dataset = self.read(alone, reading.chosen(super().layer_names(alone)), reading)
            for layer in dataset.layers:
                layer.crs = outline.crs_of(layer.name) or layer.crs
                layer.stored_geometries, layer.tells_parts = outline.geometries[layer.name], False
                drop_columns(layer, _BOX_FIELDS)  # GDAL takes a feature's bounding box for two fields
                if outline.has_long_numbers:
                    layer.notes.append(Remark("fields-as-text"))
            yield dataset


class _Outline:
    """What GDAL passes by: it takes one geometry of each feature, and the CRS of the first for all."""

    def __init__(self, path: Path) -> None:
        self.geometries: Counter[str] = Counter()
        """By layer."""
        self.has_long_numbers = False
        self._systems: dict[str, set[str]] = defaultdict(set)
        self._open: list[str] = []
        self._feature, self._has_geometry = "", False
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.CharacterDataHandler = self._start, self._text
        self._parser.EndElementHandler = lambda _: self._open.pop()
        with path.open("rb") as file:
            if b"opengis.net/gml" not in file.read(1 << 14):
                raise NothingToRead(tr("it is not GML"))
            file.seek(0)
            try:
                self._parser.ParseFile(file)
            except MagnaError:
                raise
            except (expat.ExpatError, ValueError, LookupError) as error:
                raise MagnaError(tr("it is damaged: {error}", error=error)) from error

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if self._open and self._open[-1] in _MEMBERS:
            self._feature, self._has_geometry = name, False
        elif name in _GEOMETRIES and self._feature:
            self._geometry(attributes.get("srsName"))
        self._open.append(name)

    def _geometry(self, system: str | None) -> None:
        if system:
            self._systems[self._feature].add(re.sub(r"(?i).*epsg.*?(\d+)$", r"EPSG:\1", system))
        if not _GEOMETRIES.isdisjoint(self._open):
            return
        if self._has_geometry:
            line = self._parser.CurrentLineNumber
            raise MagnaError(tr("a feature has a second geometry in line {line}: export it with one", line=line))
        self._has_geometry = True
        self.geometries[self._feature] += 1

    def _text(self, text: str) -> None:
        self.has_long_numbers |= bool(_LONG_NUMBER.fullmatch(text))

    def crs_of(self, layer: str) -> str | None:
        names = sorted(self._systems[layer])
        if not all(are_same(names[0], other) for other in names[1:]):
            raise MagnaError(tr("its features are in several CRS ({names}): export them in one", names=listing(names)))
        return names[0] if names and names[0].startswith("EPSG:") else None


FORMAT = GML()
