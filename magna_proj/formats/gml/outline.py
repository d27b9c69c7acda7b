"""One pass over a GML file, for what GDAL passes by: it takes one geometry of a feature, and one CRS for all."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from xml.parsers import expat

from magna_proj.catalog.gateway import CRSLike, are_same
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.messages import listing

_GML, _LINK = "http://www.opengis.net/gml", "http://www.w3.org/1999/xlink href"
_LONG_NUMBER = re.compile(r"\s*-?\d{16,}(?:\.0*)?\s*")  # more digits than a float is sure to keep
# GDAL knows these by their content, and follows them to other files or to a server.
_POINTERS = re.compile(rb"<(\w+:)?(\w*Capabilities|OGR\w+DataSource)")
_MEMBERS = ("featureMember", "featureMembers", "member")
_GEOMETRIES = frozenset({
    "Point", "LineString", "Curve", "CompositeCurve", "Polygon", "Surface", "CompositeSurface", "Solid", "MultiPoint",
    "MultiLineString", "MultiCurve", "MultiPolygon", "MultiSurface", "MultiSolid", "MultiGeometry",
})  # fmt: skip


class Outline:
    def __init__(self, path: Path) -> None:
        self.geometries: Counter[str] = Counter()
        """By layer."""
        self.has_long_numbers = False
        self.links: set[str] = set()
        """The fields whose value is elsewhere."""
        self._stated: dict[str, set[str]] = defaultdict(set)
        self._inherited: dict[str, set[str]] = defaultdict(set)
        self._open: list[str] = []
        self._feature, self._has_geometry, self._geometry_depth = "", False, 0
        self._collection_crs = self._feature_crs = ""
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = self._text
        with path.open("rb") as file:
            head = file.read(1 << 14)
            if b"opengis.net/gml" not in head or _POINTERS.search(head):
                raise NothingToRead("it is not GML with features, in UTF-8 or a code page")
            file.seek(0)
            try:
                self._parser.ParseFile(file)
            except MagnaError:
                raise
            except (expat.ExpatError, ValueError, LookupError) as error:
                raise MagnaError("it is damaged: {error}", error=error) from error

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        space, _, name = tag.rpartition(" ")
        crs, is_gml = _crs_named(attributes.get("srsName", "")), space.startswith(_GML)
        if self._open and self._open[-1] in _MEMBERS:
            self._feature, self._has_geometry, self._feature_crs = name, False, ""
        elif is_gml and name in ("Envelope", "Box") and self._feature:
            self._feature_crs = crs
        elif is_gml and name in ("Envelope", "Box"):
            self._collection_crs = crs
        elif is_gml and name in _GEOMETRIES and self._feature:
            self._geometry(crs)
        elif _LINK in attributes and self._feature:
            self.links.add(name)
        self._open.append(name)

    def _geometry(self, crs: str) -> None:
        if crs:
            self._stated[self._feature].add(crs)
        if self._geometry_depth:
            return
        if self._has_geometry:
            line = self._parser.CurrentLineNumber
            raise MagnaError("a feature has a second geometry in line {line}: export it with one", line=line)
        if not crs and (around := self._feature_crs or self._collection_crs):
            self._inherited[self._feature].add(around)
        self._has_geometry, self._geometry_depth = True, len(self._open)
        self.geometries[self._feature] += 1

    def _end(self, _: str) -> None:
        self._open.pop()
        if len(self._open) == self._geometry_depth:
            self._geometry_depth = 0

    def _text(self, text: str) -> None:
        self.has_long_numbers |= bool(_LONG_NUMBER.fullmatch(text))

    def crs_of(self, layer: str, by_gdal: CRSLike | None) -> CRSLike | None:
        """The spelling of its name also tells the order of the axes, which GDAL must have seen."""
        names = sorted(self._stated[layer] | self._inherited[layer])
        if not all(are_same(names[0], other) for other in names[1:]):
            raise MagnaError("its features are in several CRS ({names}): export them in one", names=listing(names))
        if self._inherited[layer] and by_gdal is None:
            raise MagnaError("it names its CRS only in bounding boxes, so the order of its axes is in doubt")
        return names[0] if names and names[0].startswith("EPSG:") else by_gdal


def _crs_named(name: str) -> str:
    """A compound one has two codes."""
    codes = re.findall(r"(?i)epsg(?:\.xml#|[:/]+(?:[\d.]+[:/])?)(\d+)", name)
    return f"EPSG:{'+'.join(codes)}" if codes else name
