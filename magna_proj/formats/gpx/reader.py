"""Waypoints, routes, tracks and their points as layers, read as a stream."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from magna_proj.errors import MagnaError
from magna_proj.formats import xml_stream
from magna_proj.formats.process import without_collecting
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.shelf import LINE, POINT, Part, Ring, Shelf, as_wkb
from magna_proj.formats.xml_stream import Source, local

LAYERS = {
    "wpt": "waypoints",
    "rte": "routes",
    "trk": "tracks",
    "rtept": "route_points",
    "trkpt": "track_points",
    "rpt": "route_shape_points",
}  # the last is Garmin's
_CONTAINERS = frozenset({"gpx", "rte", "trk", "trkseg"})


@dataclass
class _Line:
    """The route or the track that is being read."""

    own: Element = field(default_factory=lambda: Element(""))
    """With its children that are no points."""
    segments: list["array[float]"] = field(default_factory=lambda: [array("d")])

    def shape(self) -> bytes | None:
        """It has Z only if all its points have; the heights that there are stay with those."""
        lines = [np.reshape(numbers, (-1, 3)) for numbers in self.segments if numbers]
        width = 2 if any(np.isnan(line[:, 2]).any() for line in lines) else 3
        lines = [(line if len(line) > 1 else line[[0, 0]])[:, :width] for line in lines]
        return as_wkb(
            [Part(LINE, [Ring(array("d", line.tobytes()), width)]) for line in lines], is_multi=len(lines) > 1
        )


class Features:
    def __init__(self, document: Source, shelf: Path) -> None:
        self._document = document
        self._shelf: Shelf[str] = Shelf(shelf)
        with without_collecting():
            for tag, values, shape in _features(document):
                self._shelf.add(LAYERS[tag], self._shelf.counts[LAYERS[tag]], values, shape)
        self._shelf.flush()
        self.names = [name for name in LAYERS.values() if self._shelf.counts[name]]

    def layer(self, name: str, fields: list[str] | None = None) -> Layer:
        groups = [name] if name in self.names else []
        fields = self._shelf.fields(groups) if fields is None else fields

        def read() -> Iterator[Batch]:
            return (batch for batch, _ in self._shelf.read(groups, fields))

        return Layer(
            name=name,
            schema=pa.schema([(field, pa.string()) for field in fields]),
            count=self._shelf.counts[name],
            crs="EPSG:4326",
            remarks=list(self._document.remarks),
            read=read,
            tells_parts=False,
        )


def _features(document: Source) -> Iterator[tuple[str, dict[str, str], bytes | None]]:
    line = _Line()
    for trail, element in xml_stream.elements(document, _CONTAINERS):
        tag = local(element.tag)
        if not trail and tag != "gpx":
            raise MagnaError("it is not {title}: it starts with <{tag}>", title="GPX", tag=tag)
        if tag in ("rte", "trk"):
            yield tag, _values(line.own), line.shape()
            line = _Line()
        elif tag == "trkseg":
            line.segments.append(array("d"))
        elif tag in LAYERS:
            if tag != "wpt":
                line.segments[-1].extend(_position(element))
            points = [point for point in element.iter() if local(point.tag) in LAYERS]
            yield from ((local(point.tag), _values(point), _point(point)) for point in points)
        elif trail and local(trail[-1].tag) in ("rte", "trk"):
            line.own.append(element)


def _values(element: Element) -> dict[str, str]:
    """A tag that repeats has its values joined. An extension's tag never replaces one of GPX's own."""
    texts: dict[str, list[str]] = {}
    own = [local(child.tag) for child in element]
    for tag, child in zip(own, element, strict=True):
        if tag == "link":
            texts.setdefault(tag, []).append(child.get("href", ""))
        elif tag != "ele":
            for leaf in child.iter():
                if len(leaf) == 0 and (name := local(leaf.tag)) not in ("rpt", "extensions"):
                    texts.setdefault(f"{name}_2" if leaf is not child and name in own else name, []).append(
                        leaf.text or ""
                    )
    return {name: "; ".join(values) for name, values in texts.items()}


def _position(point: Element) -> list[float]:
    height = next((child.text for child in point if local(child.tag) == "ele"), None)
    try:
        return [float(point.attrib["lon"]), float(point.attrib["lat"]), float((height or "").strip() or "nan")]
    except (KeyError, ValueError) as error:
        raise unreadable(point.attrib) from error


def unreadable(attributes: object) -> MagnaError:
    return MagnaError("a point has no readable position or height: {attributes}", attributes=attributes)


def _point(element: Element) -> bytes | None:
    position = _position(element)
    width = 2 if math.isnan(position[2]) else 3
    return as_wkb([Part(POINT, [Ring(array("d", position[:width]), width)])], is_multi=False)
