"""Where things are among a drawing's tags: its header, tables, blocks, entities and objects."""

import bisect
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.codepage import toencoding

from magna_proj.catalog.text import best_code_page
from magna_proj.formats.dxf.records import Entity, Record
from magna_proj.formats.dxf.tags import BINARY, Tags
from magna_proj.messages import Message

FAULTS = (ArithmeticError, LookupError, ValueError, RecursionError)
"""What a missing or absurd value in an entity leads to."""
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_MODEL, _SHEET = (b"*MODEL_SPACE", b"$MODEL_SPACE"), (b"*PAPER_SPACE", b"$PAPER_SPACE")


class Block(NamedTuple):
    head: Entity
    entities: list[Entity]


class Drawing:
    def __init__(self, content: bytes, encoding: str | None) -> None:
        self.tags, self._encoding = Tags(content), encoding or encoding_of(content)
        sections = _sections(self.tags)
        self.tables, self.objects = sections[b"TABLES"], sections[b"OBJECTS"]
        self.header = {
            variable.word(9): variable
            for section in sections[b"HEADER"]
            for variable in section.split(section.places(9))[1:]
        }
        self.blocks = _blocks(_joined(sections[b"BLOCKS"]))
        self.listed = [entity for entity in _joined(sections[b"ENTITIES"]) if entity.kind != "SECTION"]
        """The ENTITIES section, which has the model space and the current sheet."""
        spaces = {row.word(5): row.word(2) for row in self.rows("BLOCK_RECORD") if row.word(5)}
        self.model: list[Entity] = []
        self.sheets: list[list[Entity]] = [[]]
        for entity in self.listed:
            is_on_sheet = _is_on_sheet(entity, spaces.get(entity.word(330), b""))
            (self.sheets[0] if is_on_sheet else self.model).append(entity)
        for name, block in self.blocks.items():
            if name in _MODEL:
                self.model += block.entities
            elif name.startswith(_SHEET):
                self.sheets.append(block.entities)

    def rows(self, kind: str) -> list[Entity]:
        return [row for row in self.tables if row.kind == kind]

    def text(self, record: Record, *codes: int) -> str:
        text = b"".join(self.tags.text(place) for code in codes for place in record.places(code))
        return readable(text.decode(self._encoding, "replace"))

    def layer_of(self, entity: Entity) -> str:
        return self.text(entity.split(entity.places(8)[1:2])[0], 8) or "0"

    def name_of(self, entity: Entity) -> str:
        handle = entity.word(5).decode("latin-1")
        if not handle:  # its number among the entities
            handle = f"#{bisect.bisect_right(self.listed, entity.start, key=lambda other: other.start)}"
        return f"{entity.kind} {handle} ({self.layer_of(entity)})"

    def counted(self, entities: Iterable[Entity]) -> list[Message]:
        return by_type_and_layer(
            (f"INSERT {self.text(entity, 2)}" if entity.kind == "INSERT" else entity.kind, self.layer_of(entity))
            for entity in entities
        )


def by_type_and_layer(pairs: Iterable[tuple[str, str]]) -> list[Message]:
    return [
        Message.of("entities-of", count=count, kind=kind, layer=layer)
        for (kind, layer), count in Counter(pairs).items()
    ]


def readable(text: str) -> str:
    """A letter that the code page lacks is written as ``\\U+00F1``."""
    if "\\U+" in text:
        text = re.sub(r"\\U\+[0-9A-F]{4}", lambda escape: decode_dxf_unicode(escape[0]), text)
    return text.encode(errors="replace").decode()


def encoding_of(content: bytes) -> str:
    """Some programs write UTF-8 whatever the header says, and some a code page where UTF-8 is due."""
    head = content[:65536]
    if content.startswith(BINARY):
        if re.search(rb"\$ACADVER\0\x01\0AC10(2[1-9]|3)", head):
            return "utf-8"
    else:
        try:
            content.decode()
        except UnicodeDecodeError:
            if re.search(rb"\$ACADVER\s+1\s+AC10(2[1-9]|3)", head) and re.search(rb"\xc3[\x80-\xbf]", content):
                return "utf-8"
        else:
            return "utf-8"
    page = re.search(rb"(?i)\$DWGCODEPAGE[\s\0\x03]+3?\s*(DOS(?=437|85[0257]|86[013-69])|ANSI_)(\d+)", head)
    if page is None:
        return best_code_page(content)
    return f"cp{int(page[2])}" if page[1].upper() == b"DOS" else str(toencoding(f"ANSI_{int(page[2])}"))


def _is_on_sheet(entity: Entity, owner: bytes) -> bool:
    if owner.startswith(_MODEL + _SHEET):
        return owner.startswith(_SHEET)
    try:
        return entity.number(67) == 1
    except ValueError:
        return False


def _sections(tags: Tags) -> dict[bytes, list[Entity]]:
    """Each starts with its own SECTION record, which in the header has all the variables."""
    sections: dict[bytes, list[Entity]] = defaultdict(list)
    name = b""
    for start, end in itertools.pairwise(place for place, code in enumerate(tags.codes) if code == 0):
        record = Entity(tags, start, end)
        if record.kind == "SECTION":
            name = record.word(2)
        if record.kind != "ENDSEC":
            sections[name].append(record)
    return sections


def _joined(records: list[Entity]) -> list[Entity]:
    """Give each polyline its vertices, and each block its attributes."""
    entities: list[Entity] = []
    followers: list[Entity] | None = None
    for record in records:
        if record.kind == "SEQEND":
            continue
        if followers is not None and record.kind == ("VERTEX" if entities[-1].kind == "POLYLINE" else "ATTRIB"):
            followers.append(record)
            continue
        entities.append(record)
        followers = None
        if record.kind in ("POLYLINE", "INSERT"):
            record.followers = followers = []
    return entities


def _blocks(records: list[Entity]) -> dict[bytes, Block]:
    blocks: dict[bytes, Block] = {}
    entities: list[Entity] = []
    for record in records:
        if record.kind == "BLOCK":
            entities = []
            blocks[record.word(2)] = Block(record, entities)
        elif record.kind not in ("ENDBLK", "SECTION"):
            entities.append(record)
    return blocks
