"""The one reader of KML: its folders in order, and each placemark's values and shapes."""

import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, tostring

from magna_proj.errors import MagnaError
from magna_proj.formats import xml_stream
from magna_proj.formats.vector.shelf import LINE, POINT, POLYGON, Part, Ring
from magna_proj.formats.xml_stream import Source, Trail, local

OWN = "<"
"""It starts the key of a value that is one of KML's own tags, which no field's name can be confused with."""
_FOLDERS = ("Document", "Folder")
CONTAINERS = frozenset({"kml", *_FOLDERS})
_DRAWN = ("GroundOverlay", "ScreenOverlay", "PhotoOverlay", "NetworkLink", "Tour")
_MULTI = frozenset(
    {"MultiGeometry", "MultiTrack", "MultiPolygon", "MultiLineString", "MultiPoint", "GeometryCollection"}
)
_SHAPES = _MULTI | {"Point", "LineString", "LinearRing", "Polygon", "Track", "Model"}
_LOOKS = frozenset({"styleUrl", "open", "balloonVisibility"})
_OF_SHAPE = frozenset({"altitudeMode", "tessellate", "extrude", "drawOrder"})
_TIMES = {"when": "timestamp", "begin": "begin", "end": "end"}
_TUPLES = {width: re.compile(rf"(?:\s*+[^\s,]++(?:,[^\s,]++){{{width - 1}}}(?!,))*+\s*") for width in (2, 3)}


@dataclass(eq=False)
class Folder:
    parent: "Folder | None"
    place: int
    """Among the features of its parent, from 0."""
    document: str
    name: str | None = None
    features: int = 0
    has_data: bool = False
    """A description, data or a time of its own."""

    def trail(self) -> list["Folder"]:
        return [*self.parent.trail(), self] if self.parent else [self]


@dataclass
class Outline:
    """What documents hold beside their placemarks. It fills as they are read."""

    folders: list[Folder] = field(default_factory=list)
    schemas: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """By a schema's id, the names of its fields."""
    types: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By a field's name, the types that schemas give it."""
    drawn: list[Element] = field(default_factory=list)
    """Overlays, links and tours."""
    placemark_tags: set[str] = field(default_factory=lambda: {"Placemark"})
    """Before KML 2.2, a schema made a tag of its own for its placemarks."""

    def placemarks(self, documents: Iterable[Source]) -> Iterator[tuple[Folder, Element]]:
        for document in documents:
            known: dict[Element | None, Folder] = {}
            for trail, element in xml_stream.elements(document, CONTAINERS):
                tag = local(element.tag)
                if not trail and tag not in (*CONTAINERS, "Placemark"):
                    raise MagnaError("it is not {title}: it starts with <{tag}>", title="KML", tag=tag)
                folder = self._folder((*trail, element) if tag in _FOLDERS else trail, known, document.name)
                if tag in self.placemark_tags:
                    folder.features += 1
                    yield folder, element
                elif tag not in CONTAINERS:
                    self._note(folder, tag, element)
                    # An update, in a tour or a link's answer, may make or move one.
                    yield from ((folder, inner) for inner in element.iter() if local(inner.tag) == "Placemark")

    def _folder(self, trail: Trail, known: dict[Element | None, Folder], document: str) -> Folder:
        """What is in no folder is in one that has no name."""
        innermost = trail[-1] if trail and local(trail[-1].tag) in _FOLDERS else None
        if innermost not in known:
            is_inner = innermost is not None and len(trail) > 1 and local(trail[-2].tag) in _FOLDERS
            parent = self._folder(trail[:-1], known, document) if is_inner else None
            known[innermost] = Folder(parent, parent.features if parent else 0, document)
            self.folders.append(known[innermost])
            if parent:
                parent.features += 1
        return known[innermost]

    def _note(self, folder: Folder, tag: str, element: Element) -> None:
        if tag == "name":
            folder.name = text_of(element)
        elif tag in ("description", "ExtendedData", "TimeStamp", "TimeSpan"):
            folder.has_data |= bool("".join(element.itertext()).strip())
        elif tag in _DRAWN:
            folder.features += 1
            self.drawn.append(element)
        elif tag == "Schema":
            if element.get("parent") == "Placemark":
                self.placemark_tags.add(local(element.get("name", "")))
            for declared in (child for child in element if local(child.tag) == "SimpleField" and child.get("name")):
                self.schemas[element.get("id") or element.get("name", "")].append(declared.attrib["name"])
                self.types[declared.attrib["name"]].add(declared.get("type", "string").lower().removeprefix("xsd:"))


def text_of(element: Element) -> str:
    """A description may have its HTML as elements."""
    if len(element) == 0:
        return (element.text or "").strip()
    return "".join([element.text or "", *(tostring(child, "unicode") for child in element)]).strip()


def child_text(element: Element, tag: str) -> str:
    return next((text_of(child) for child in element.iter() if local(child.tag) == tag), "")


class Placemark:
    def __init__(self, element: Element) -> None:
        self.values: dict[str, str] = {}
        self.schemas: list[str] = []
        self.shapes: list[Element] = []
        self.lost: Counter[str] = Counter()
        """By the kind of loss, what it has that no field holds."""
        if "id" in element.attrib:
            self.values[f"{OWN}id"] = element.attrib["id"]
        for child in element:
            tag = local(child.tag)
            if tag in _SHAPES:
                self.shapes.append(child)
            elif tag in ("ExtendedData", "Metadata"):
                self._add_data(child)
            elif tag in ("TimeStamp", "TimeSpan"):
                self.values |= {
                    OWN + _TIMES[local(time.tag)]: text_of(time) for time in child if local(time.tag) in _TIMES
                }
            elif tag in ("link", "author"):
                self._add(OWN + tag, child.get("href") or "".join(child.itertext()).strip())
            elif tag in ("name", "description", "Snippet") or (child.text and len(child) == 0 and tag not in _LOOKS):
                self._add_tag(tag, text_of(child), is_data=local(element.tag) != "Placemark")

    def _add_tag(self, tag: str, text: str, *, is_data: bool) -> None:
        """In a placemark of the old kind, the fields are tags."""
        if is_data and tag not in ("name", "description", "Snippet", "visibility"):
            self._add(tag, text)
        elif text or tag in ("name", "description"):
            self._add(OWN + {"name": "Name", "Snippet": "snippet"}.get(tag, tag), text)

    def _add(self, key: str, text: str) -> None:
        self.values[key] = f"{self.values[key]}; {text}" if self.values.get(key, text) != text else text

    def _add_data(self, parent: Element) -> None:
        for child in parent:
            tag = local(child.tag)
            if tag == "SimpleData":
                self._add(child.get("name") or tag, text_of(child))
            elif tag == "Data":
                self._add(child.get("name") or child_text(child, "displayName") or tag, child_text(child, "value"))
            elif tag == "SimpleArrayData":
                self._add(child.get("name") or tag, "; ".join(map(text_of, child)))
            elif tag == "SchemaData" or len(child):
                self.schemas.append(child.get("schemaUrl", "").rpartition("#")[2])
                self._add_data(child)
            else:  # in a namespace of the author's own
                self._add(tag, text_of(child))

    @property
    def is_multi(self) -> bool:
        return len(self.shapes) > 1 or any(local(shape.tag) in _MULTI for shape in self.shapes)

    def parts(self) -> list[Part]:
        """Read its shapes, which adds to its values what they say of themselves."""
        return [part for shape in self.shapes for part in self._parts(shape)]

    def nowhere(self) -> list[Part]:
        """Return a shape of its kind that the job will refuse, for one whose coordinates cannot be read."""
        tags = {local(inner.tag) for shape in self.shapes for inner in shape.iter()}
        kind = POLYGON if "Polygon" in tags else POINT if tags & {"Point", "Model"} else LINE
        return [Part(kind, [Ring(array("d", [math.inf] * (2 if kind == POINT else 8)), 2)])]

    def _parts(self, shape: Element) -> list[Part]:
        tag = local(shape.tag)
        for child in shape:
            if local(child.tag) in _OF_SHAPE:
                self.values.setdefault(OWN + local(child.tag), text_of(child))
        if tag in _MULTI:
            return [part for child in shape if local(child.tag) in _SHAPES for part in self._parts(child)]
        if tag == "Polygon":
            return _polygons(shape)
        if tag == "Track":
            return self._track(shape)
        if tag == "Model":
            self.lost["lost-models"] = 1
            numbers = (child_text(shape, axis) for axis in ("longitude", "latitude", "altitude"))
            return _points(_ring(",".join(filter(None, numbers))))
        rings = _rings(shape)
        return [part for ring in rings for part in (_points(ring) if tag == "Point" else [Part(LINE, [ring])])]

    def _track(self, track: Element) -> list[Part]:
        ring = _ring(" ".join(",".join(text_of(child).split()) for child in track if local(child.tag) == "coord"))
        if times := [text_of(child) for child in track if local(child.tag) == "when"]:
            self.values.setdefault(f"{OWN}begin", times[0])
            self.values[f"{OWN}end"] = times[-1]
        if times or any(local(child.tag) in ("ExtendedData", "angles") for child in track):
            self.lost["lost-track-times"] = 1
        return [Part(LINE, [ring])] if ring.numbers else []


def _points(ring: Ring) -> list[Part]:
    numbers, width = ring
    return [Part(POINT, [Ring(numbers[at : at + width], width)]) for at in range(0, len(numbers), width)]


def _rings(element: Element) -> list[Ring]:
    rings = (_ring(child.text or "") for child in element.iter() if local(child.tag) == "coordinates")
    return [ring for ring in rings if ring.numbers]


def _polygons(polygon: Element) -> list[Part]:
    """Google Earth closes a ring that does not end where it starts, and draws each outer one."""
    parts: list[Part] = []
    boundaries = [(local(child.tag) == "innerBoundaryIs", ring) for child in polygon for ring in _rings(child)]
    if boundaries and boundaries[0][0]:
        boundaries.sort(key=lambda boundary: boundary[0])
    for is_hole, ring in boundaries:
        if ring.numbers[:2] != ring.numbers[-ring.width :][:2]:
            ring.numbers.extend(ring.numbers[: ring.width])
        if is_hole and parts:
            parts[-1].rings.append(ring)
        else:
            parts.append(Part(POLYGON, [ring]))
    return parts


def _ring(text: str) -> Ring:
    width = next((width for width, tuples in _TUPLES.items() if tuples.fullmatch(text)), None)
    if width is None:
        listed = tidy_tuples(text)
        width = max((len(numbers) for numbers in listed), default=2)
        text = " ".join(",".join([*numbers, "0"][:width]) for numbers in listed)
    try:
        return Ring(array("d", map(float, text.replace(",", " ").split())), width)
    except ValueError:
        raise unreadable(text) from None


def tidy_tuples(text: str) -> list[list[str]]:
    """Read those with no height after their comma, blanks beside their commas, or commas between one and the next."""
    listed = [word.removesuffix(",").split(",") for word in text.split()]
    if not all(len(numbers) in (2, 3) for numbers in listed):
        # A spreadsheet's empty cells leave a comma alone.
        words = re.sub(r"\s*,\s*", ",", text).split() if text.strip(", \t\r\n") else []
        listed = [numbers for word in words for numbers in _triples(word.removesuffix(",").split(","))]
    if not all(len(numbers) in (2, 3) and all(numbers) for numbers in listed):
        raise unreadable(text)
    return listed


def _triples(numbers: list[str]) -> list[list[str]]:
    """Divide a long list only if every third number is like the first: it may be of pairs, or have decimal commas."""
    signs = {(number[:1] == "-", "." in number) for number in numbers[::3]}
    if len(numbers) % 3 or signs not in ({(True, True)}, {(False, True)}):
        return [numbers]
    return [numbers[at : at + 3] for at in range(0, len(numbers), 3)]


def unreadable(text: str) -> MagnaError:
    return MagnaError(
        "its coordinates {text!r} are not longitude,latitude,height with decimal points; --skip-bad-rows leaves such "
        "features empty",
        text=text.strip()[:60],
    )
