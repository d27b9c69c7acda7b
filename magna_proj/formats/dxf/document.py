"""A drawing as ezdxf reads it, to be turned into layers."""

import io
import logging
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import ezdxf.recover

from magna_proj.errors import MagnaError
from magna_proj.formats.dxf.drawing import encoding_of
from magna_proj.formats.dxf.tags import BINARY, read_drawing
from magna_proj.messages import Message

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # it would print its own notes on stderr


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
    """With no header, nothing tells its version. As R12, newer entities would lose their layer."""
    if b"HEADER" not in content[:65536] and b"AcDbEntity" in content:
        content = b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n" + content
    text = io.BytesIO(content.replace(b"\xef\xbb\xbf", b"", 1))
    return ezdxf.read(io.TextIOWrapper(text, encoding or encoding_of(content), errors="replace"))
