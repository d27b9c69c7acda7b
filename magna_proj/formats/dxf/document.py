"""Loading a drawing, and saving it as it came: text or binary, in its own version and code page."""

import contextlib
import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ezdxf
import ezdxf.recover
from ezdxf.entities import DXFGraphic
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader, tag_compiler
from ezdxf.lldxf.tags import group_tags
from ezdxf.math import Vec3
from shapely.errors import GEOSException

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.archive import GIB
from magna_proj.messages import Message

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # it would print its own notes on stderr

_FAULTS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, ezdxf.DXFError, GEOSException)


@dataclass
class Drawing:
    document: Any
    is_binary: bool
    encoding: str | None
    """Where it is one that ezdxf does not know."""
    warnings: list[Message] = field(default_factory=list)

    def save(self, path: Path) -> list[Message]:
        document, header = self.document, self.document.header
        page, update = header.get("$DWGCODEPAGE"), document.update_all

        def update_but_for_the_page() -> None:
            update()
            if page:
                header["$DWGCODEPAGE"] = page

        document.update_all = update_but_for_the_page
        if any(
            document.dxfversion < entity.MIN_DXF_VERSION_FOR_EXPORT
            for entity in document.entitydb.values()
            if isinstance(entity, DXFGraphic)
        ):
            document.dxfversion = max("AC1015", document.dxfversion)  # ezdxf would leave them out
        document.saveas(path, encoding=self.encoding, fmt="bin" if self.is_binary else "asc")
        before, now = document.loaded_dxfversion, document.dxfversion
        if before and before != now:
            names = [ezdxf.const.acad_release.get(version, version) for version in (before, now)]
            return [Message.of("drawing-upgraded", before=names[0], now=names[1])]
        return []


def load(path: Path, encoding: str | None) -> Drawing:
    if path.stat().st_size > GIB:
        raise MagnaError("a drawing is read whole, and the limit is 1 GiB")
    with path.open("rb") as file:
        head = file.read(4096)
        file.seek(max(0, path.stat().st_size - 256))
        is_whole = b"EOF" in file.read()
    if re.match(rb"AC10\d\d", head):
        raise MagnaError("it is a DWG under another name: save it as DXF in your CAD program (SAVEAS, or DXFOUT)")
    if b"SECTION" not in head:
        raise MagnaError("it is not a DXF drawing")
    if not is_whole:
        raise MagnaError("it is cut short: a drawing ends with EOF")
    is_binary = head.startswith(b"AutoCAD Binary DXF")
    if (dos := re.search(rb"(?i)\$DWGCODEPAGE\s+3\s+DOS(\d+)", head)) and not re.search(rb"AC10(2[1-9]|3)", head):
        encoding = encoding or f"cp{int(dos[1])}"
    try:
        has_header = is_binary or b"HEADER" in head
        document = ezdxf.readfile(path, encoding=encoding) if has_header else _without_header(path, encoding)
        return Drawing(_with_old_viewports(document, path, is_binary=is_binary), is_binary, encoding)
    except Exception as error:  # its parser raises whatever a damaged tag leads to
        reason = " ".join(str(error).split())[:200]
    try:
        document, _ = ezdxf.recover.readfile(path)
    except Exception as error:
        raise MagnaError("it is damaged: {reason}", reason=reason) from error
    return Drawing(document, is_binary, None, [Message.of("drawing-repaired", reason=reason)])


def _without_header(path: Path, encoding: str | None) -> Any:
    """Nothing tells its code page or its version. As R12, newer entities would lose their layer."""
    content = path.read_bytes()
    text = content.decode(encoding, "replace") if encoding else decode(content)
    header = "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n" if "AcDbEntity" in text else ""
    return ezdxf.read(io.StringIO(header + text, newline=None))


def _with_old_viewports(document: Any, path: Path, *, is_binary: bool) -> Any:
    """R12 keeps a viewport's view in extended data, which ezdxf loses as it loads."""
    ports = list(document.layout().query("VIEWPORT")) if document.dxfversion == "AC1009" else []
    if not ports:
        return document
    content = path.read_bytes()
    text = io.StringIO(content.decode("latin-1"), newline=None)
    tags = tag_compiler(binary_tags_loader(content) if is_binary else ascii_tags_loader(text))
    stored = [entity for entity in group_tags(tags) if entity[0] == (0, "VIEWPORT")]
    for port, own in zip(ports, stored, strict=False):
        points, numbers = ([tag.value for tag in own if tag.code == code] for code in (1010, 1040))
        if len(points) >= 2 and len(numbers) >= 4:
            dxf = port.dxf
            dxf.view_target_point, dxf.view_direction_vector = points[:2]
            dxf.view_twist_angle, dxf.view_height, dxf.view_center_point = *numbers[:2], Vec3(numbers[2:4])
    return document


def layer_of(entity: Any) -> str:
    if entity.dxf.hasattr("layer"):
        return str(entity.dxf.layer)
    tags = (tag for part in getattr(getattr(entity, "xtags", None), "subclasses", ()) for tag in part)
    return str(next((tag.value for tag in tags if tag.code == 8), "0"))


def name_of(entity: Any) -> str:
    return f"{entity.dxftype()} {entity.dxf.handle} ({layer_of(entity)})"


def by_type_and_layer(entities: Iterable[Any]) -> list[Message]:
    counts = Counter(
        (f"INSERT {entity.dxf.name}" if entity.dxftype() == "INSERT" else entity.dxftype(), layer_of(entity))
        for entity in entities
    )
    return [Message.of("entities-of", count=count, kind=kind, layer=layer) for (kind, layer), count in counts.items()]


@contextlib.contextmanager
def handling(entity: Any = None) -> Iterator[None]:
    """ezdxf raises whatever a missing or absurd value leads to, in an entity or elsewhere in the drawing."""
    try:
        yield
    except MagnaError:
        raise
    except _FAULTS as error:
        reason = " ".join(str(error).split())[:100]
        part = Message("a part of it") if entity is None else name_of(entity)
        raise MagnaError(
            "{part} cannot be read ({reason}): mend it with AUDIT in your CAD program", part=part, reason=reason
        ) from error
