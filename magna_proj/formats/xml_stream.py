"""An XML document of any size, in flat memory: as elements to read, or as pieces of text to patch.

Namespaces are not resolved, since real files use prefixes that they never declare.
"""

import codecs
import contextlib
import io
import re
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from magna_proj.catalog.text import best_code_page, guess_encoding, is_utf8
from magna_proj.errors import MagnaError
from magna_proj.messages import Message

LITERAL = r"<!--.*?-->|<!\[CDATA\[.*?]]>"
"""The pattern of a comment, or of text that is not markup."""
CONTROLS = "[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
"""The characters that XML cannot hold."""
_PARSED, _PIECE = 1 << 14, 1 << 21  # characters at a time; the elements of the first stay in the processor's cache
_ACCENTS = 1 << 16  # bytes
_DEEPEST = 200
_STRAY = "magna-stray-byte"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
Trail = tuple[Element, ...]
"""The containers around an element, the outermost first."""


class Source(NamedTuple):
    """A document, in a file or in an archive."""

    name: str
    open: Callable[[], IO[bytes]]
    encoding: str
    remarks: list[Message]
    is_member: bool = False


def source(name: str, open_: Callable[[], IO[bytes]], encoding: str | None) -> Source:
    """``encoding`` is the user's. Otherwise the document's own is believed, unless its bytes disprove it."""
    if encoding:
        return Source(name, open_, encoding, [Message.of("encoding-given", encoding=encoding)])
    with open_() as file:
        head = file.read(400)
        if (marked := guess_encoding(head)).startswith(("utf-16", "utf-32")):
            return Source(name, open_, marked, [])
        accents = _accents(head + file.read(_PIECE), file)
    found = _DECLARED.match(head)
    declared = _code_page(found[1].decode()) if found else None
    if declared and not (accents and is_utf8(accents)):
        return Source(name, open_, declared, [])
    judged = "utf-8" if is_utf8(accents) else best_code_page(accents)
    remarks = [Message.of("encoding-judged", encoding=judged)] if judged != (declared or "utf-8") else []
    return Source(name, open_, "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else judged, remarks)


def _accents(block: bytes, file: IO[bytes]) -> bytes:
    """Return the first bytes that are not ASCII, each stretch between its neighbours."""
    sample = b""
    while block and len(sample) < _ACCENTS:
        if not block.isascii():
            sample += b" ".join([*re.findall(rb"[\0-\x7f]?[\x80-\xff]+[\0-\x7f]?", block), b""])
        block = file.read(_PIECE)
    return sample


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """A byte that does not belong to the encoding has usually been pasted in from Windows's."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY, _as_windows)


def file_source(path: Path, encoding: str | None = None) -> Source:
    return source(path.name, lambda: path.open("rb"), encoding)


def _code_page(declared: str) -> str | None:
    with contextlib.suppress(LookupError):
        name = codecs.lookup(declared).name
        if not name.startswith(("utf", "ascii")) and b"<a>".decode(name, "replace") == "<a>":
            return name
    return None


@lru_cache(maxsize=4096)
def local(tag: str) -> str:
    """Return a tag's name without its prefix."""
    return tag.rpartition(":")[2]


def parse(document: Source, parser: expat.XMLParserType) -> Iterator[None]:
    """Feed the parser, and yield after each block. Blanks before the document and padding after it are passed by."""
    with io.TextIOWrapper(document.open(), document.encoding, _STRAY, newline="") as file:
        try:
            block = file.read(_PARSED).lstrip()
            while block:
                parser.Parse(block.rstrip("\0\x1a"), False)
                yield
                block = file.read(_PARSED)
            parser.Parse("", True)
        except (expat.ExpatError, UnicodeError) as error:
            reason = f"{document.name}: {error}" if document.is_member else error
            raise MagnaError("it is damaged: {error}", error=reason) from error


def elements(document: Source, containers: Collection[str]) -> Iterator[tuple[Trail, Element]]:
    """Yield in order each element that is directly in one of these containers, and each container once it has ended."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    top = builder.start("", {})
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    for _ in parse(document, parser):
        yield from _finished(top, (), containers, is_open=True)
    yield from _finished(top, (), containers, is_open=False)


def _finished(
    parent: Element, trail: Trail, containers: Collection[str], *, is_open: bool
) -> Iterator[tuple[Trail, Element]]:
    """Take them out of the tree. While the parent is open, its last child may not be whole."""
    if len(trail) > _DEEPEST:
        raise MagnaError("it is damaged: {error}", error=Message("is nested over {deepest} deep", deepest=_DEEPEST))
    children = list(parent)
    last = children[-1] if is_open and children else None
    for child in children:
        if local(child.tag) in containers:
            yield from _finished(child, (*trail, child), containers, is_open=child is last)
        if child is not last:
            yield trail, child
    del parent[: len(children) - (last is not None)]


def patch(document: Source, output: IO[bytes], boundary: str, change: Callable[[str], str]) -> None:
    """Write the document in its own encoding, each piece as ``change`` gives it.

    A piece ends after a match of ``boundary`` that is in no comment or literal text.
    """
    up_to_boundary = re.compile(f".*{boundary}", re.DOTALL)
    encode, text = codecs.getincrementalencoder(document.encoding)("surrogateescape").encode, ""
    with io.TextIOWrapper(document.open(), document.encoding, "surrogateescape", newline="") as file:
        try:
            while block := file.read(max(_PIECE, len(text))):
                text += block
                if end := _last_boundary(text, up_to_boundary):
                    output.write(encode(change(text[:end])))
                    text = text[end:]
            output.write(encode(change(text)))
        except UnicodeError as error:
            raise MagnaError("it is damaged: {error}", error=error) from error


def _last_boundary(text: str, up_to_boundary: re.Pattern[str]) -> int:
    limit = len(text)
    while found := up_to_boundary.match(text, 0, limit):
        end = found.end()
        starts = [(text.rfind(start, 0, end), close) for start, close in (("<![CDATA[", "]]>"), ("<!--", "-->"))]
        unclosed = [start for start, close in starts if start >= 0 and text.find(close, start, end) < 0]
        if not unclosed:
            return end
        limit = min(unclosed)
    return 0
