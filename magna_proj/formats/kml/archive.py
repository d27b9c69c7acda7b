"""The documents of a KML or a KMZ. Either is told by its bytes, as people rename one to the other."""

import contextlib
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats import archive, xml_stream
from magna_proj.formats.xml_stream import Source

MAIN = "doc.kml"
_UTF8_NAME = 0x800


class Contents(NamedTuple):
    documents: list[Source]
    others: Mapping[str, Callable[[], IO[bytes]]]
    """By name, what opens each image or other file of a KMZ."""


@contextlib.contextmanager
def contents(path: Path, encoding: str | None = None) -> Iterator[Contents]:
    with path.open("rb") as file:
        is_zipped = file.read(2) == b"PK"
    if not is_zipped:
        yield Contents([xml_stream.file_source(path, encoding)], {})
        return
    archive.check_size(path)
    with archive.opened(path) as packed:
        members = {_name(member): partial(packed.open, member) for member in packed.infolist() if not member.is_dir()}
        members = {name: open_ for name, open_ in members.items() if not name.startswith("__MACOSX")}
        names = [name for name in members if name.lower().endswith(".kml")]
        if not names:
            raise MagnaError("it is a zip archive with no KML document in it")
        yield Contents(
            [xml_stream.source(name, members.pop(name), encoding)._replace(is_member=True) for name in names], members
        )


def _name(member: zipfile.ZipInfo) -> str:
    """Python takes a name that is not marked as UTF-8 for DOS's, and the document's links would not find it."""
    return member.filename if member.flag_bits & _UTF8_NAME else decode(member.filename.encode("cp437") + b" ")[:-1]


@contextlib.contextmanager
def packing(path: Path, others: Mapping[str, Callable[[], IO[bytes]]]) -> Iterator[Callable[[str], IO[bytes]]]:
    """Give what opens a new document of a KMZ. Readers take the first for the main one, so other files come last."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        yield partial(packed.open, mode="w")
        for name, open_ in others.items():
            with open_() as old, packed.open(name, "w") as new:
                shutil.copyfileobj(old, new)
