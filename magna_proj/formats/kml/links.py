"""The files of the user's computer that a KML needs: icons, overlays, and what its balloons show or link to."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from magna_proj.formats import xml_stream
from magna_proj.formats.kml.placemarks import CONTAINERS
from magna_proj.formats.xml_stream import Source, local

_IN_HTML = re.compile(r"""(?i)<[^<>]*\s(?:src|href)\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)""")
_NO_FILE = re.compile(r"(?i)(?!file:)[a-z]{2,}:|//|\$\[|#|$")


def linked_files(document: Source) -> list[str]:
    links = (link for _, element in xml_stream.elements(document, CONTAINERS) for link in _links(element))
    return list(dict.fromkeys(link for link in map(str.strip, links) if not _NO_FILE.match(link)))


def _links(outer: Element) -> Iterator[str]:
    for element in outer.iter():
        text = element.text or ""
        yield text if local(element.tag) == "href" else element.get("src", "")
        if "<" in text:
            yield from (html.unescape(link.strip("\"'")) for link in _IN_HTML.findall(text))
