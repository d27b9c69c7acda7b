"""A drawing as ezdxf reads it, to be turned into layers."""

import contextlib
import io
import itertools
import logging
import re
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import ezdxf.recover

from magna_proj.errors import MagnaError
from magna_proj.formats.dxf.drawing import encoding_of
from magna_proj.formats.dxf.tags import BINARY, Tags, read_drawing
from magna_proj.messages import Message

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # it would print its own notes on stderr

_SUBCLASSES = {
    b"LWPOLYLINE": b"AcDbPolyline",
    b"MTEXT": b"AcDbMText",
    b"SPLINE": b"AcDbSpline",
    b"HATCH": b"AcDbHatch",
    b"LEADER": b"AcDbLeader",
}
"""ezdxf reads these entities only with their marker, which simple programs leave out."""
_MARKER, _OF_OWNERSHIP = 100, (0, 5, 102, 330, 360)
_CONTINUED = 3  # a piece of a long text, which may end between two words
_PADDED = re.compile(rb"\nSECTION[ \t]+[\r\n]")
_VERSION = b"9\n$ACADVER\n1\nAC1015\n"


class Loaded(NamedTuple):
    document: Any
    warnings: list[Message]


def load(path: Path, encoding: str | None) -> Loaded:
    content = read_drawing(path)
    try:
        document = ezdxf.readfile(path) if content.startswith(BINARY) else _from_text(content, encoding)
        document.modelspace()
    except Exception as error:  # its parser raises whatever a damaged tag leads to
        reason = " ".join(str(error).split())[:200]
    else:
        return Loaded(document, [])
    try:
        document, _ = ezdxf.recover.readfile(path)
        document.modelspace()
    except Exception as error:
        raise MagnaError("it is damaged: {reason}", reason=reason) from error
    return Loaded(document, [Message.of("drawing-repaired", reason=reason)])


def _from_text(content: bytes, encoding: str | None) -> Any:
    content, encoding = content.removeprefix(b"\xef\xbb\xbf"), encoding or encoding_of(content)
    if not _PADDED.search(content[:65536]):  # ezdxf would find no section in it, and say nothing
        with contextlib.suppress(ezdxf.DXFStructureError, IndexError):
            return _parsed(content, encoding)
    return _parsed(_tidied(content), encoding)


def _parsed(content: bytes, encoding: str) -> Any:
    text = io.BytesIO(_with_version(content))
    return ezdxf.read(io.TextIOWrapper(text, encoding, errors="replace"))


def _with_version(content: bytes) -> bytes:
    """One that tells no version is read as R12, where newer entities lose their layer."""
    if b"$ACADVER" in content[:65536] or b"AcDbEntity" not in content:
        return content
    if header := re.search(rb"\n *2\s+HEADER\s*\n", content[:65536]):
        return content[: header.end()] + _VERSION + content[header.end() :]
    return b"0\nSECTION\n2\nHEADER\n" + _VERSION + b"0\nENDSEC\n" + content


def _tidied(content: bytes) -> bytes:
    """Return it without padding, and with the markers that it lacks, which take a version after R12."""
    tags, records = Tags(content), []
    starts = [place for place, code in enumerate(tags.codes) if code == 0]
    for start, end in itertools.pairwise([*starts, len(tags.codes)]):
        record = [(0, tags.word(start)), *(_unpadded(tags, place) for place in range(start + 1, end))]
        marker = _SUBCLASSES.get(tags.word(start))
        if marker and (_MARKER, marker) not in record:
            record = [tag for tag in record if tag[0] != _MARKER]
            first = len(list(itertools.takewhile(lambda tag: tag[0] in _OF_OWNERSHIP, record)))
            record[first:first] = [(_MARKER, b"AcDbEntity"), (_MARKER, marker)]
        records.append(b"".join(b"%d\n%s\n" % tag for tag in record))
    tidy = b"".join(records)
    return re.sub(rb"(\$ACADVER\s+1\s+)AC100\d", rb"\1AC1015", tidy, count=1) if b"AcDbEntity" in tidy else tidy


def _unpadded(tags: Tags, place: int) -> tuple[int, bytes]:
    code, value = tags.codes[place], tags.text(place)
    return code, value if code == _CONTINUED else value.rstrip()
