"""GeoJSON to GeoJSON: only the first two numbers of each position change, with the ``crs`` and ``bbox`` members."""

import json
import struct
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.catalog.plausibility.named_towns import town_fields
from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.geojson import reread
from magna_proj.formats.geojson.numbers import Leaf, Numbers
from magna_proj.formats.geojson.text import Document, Member, Piece, as_list, edited, framed, is_geometry, without
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.layer import Batch
from magna_proj.formats.vector.moving import Mover, Outcome, move_batch
from magna_proj.formats.vector.patch import Patch, Patched
from magna_proj.messages import Message

# Each type's WKB code, and how deep its positions lie.
_TYPES = {
    "point": (1, 1),
    "linestring": (2, 2),
    "polygon": (3, 3),
    "multipoint": (4, 2),
    "multilinestring": (5, 3),
    "multipolygon": (6, 4),
}
_STALE = ("bbox", "crs")


@dataclass(frozen=True, kw_only=True)
class DocumentPatch(Patch):
    document: Document

    def write(self, draft: Path, target: System, mover: Mover) -> Patched:
        document, crs = self.document, _crs_member(target)
        head, tail = framed(document, crs)
        move = partial(
            _move, mover=mover, is_alone=not document.head, decimals=12 if target.kind == "geographic" else 6
        )
        count, has_boxes = 0, _has_box(document.before)
        with draft.open("w", encoding="latin-1", newline="") as file:
            file.write(head)
            for outcome, text, had_box in ordered_map(move, document.pieces(), mover.threads):
                file.write(text if head or not crs else f"{{{crs}, {text[1:]}")
                mover.watch(outcome)
                count, has_boxes = count + outcome.features, has_boxes or had_box
            file.write(tail)
        return Patched([Message.of("bbox-left-out")] if has_boxes or _has_box(document.after) else [], count)

    def reread(self, draft: Path, meant: Meant) -> tuple[Meant, Found]:
        return meant, reread.reread(draft, meant)


def opened(document: Document, name: str, remarks: list[Message]) -> DocumentPatch:
    """Its count is only that of a pattern in the text, until it has been patched."""
    with document.path.open("rb") as file:
        count = sum(block.count(b'"Feature"') for block in iter(lambda: file.read(1 << 22), b""))
    return DocumentPatch(name=name, count=count, crs=document.declared_crs(), remarks=remarks, document=document)


def layer_name(document: Document) -> str:
    names = (member.value for member in document.before if member.key == "name" and isinstance(member.value, str))
    return _recoded(next(names, "")) or document.path.stem


def _recoded(text: str) -> str:
    return text if text.isascii() or max(text) > "\xff" else decode(text.encode("latin-1") + b" ").strip()


def _crs_member(target: System) -> str | None:
    authority, _, code = (target.code or "").partition(":")
    named = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{authority}::{code}"}}
    return None if target.is_like_wgs84 else f'"crs": {json.dumps(named)}'


def _has_box(members: list[Member]) -> bool:
    return any(member.key == "bbox" for member in members)


def _value(members: list[Member], key: str) -> Any:
    return next((member.value for member in members if member.key == key), None)


def _move(piece: Piece, mover: Mover, is_alone: bool, decimals: int) -> tuple[Outcome, str, bool]:
    """Return what befell its features, its new text, and whether it had bounding boxes."""
    plans, leaves, dropped = _plans(piece, is_alone=is_alone)
    numbers = Numbers(piece.text, leaves)
    geometries = pa.array(
        [None if plan is None else _assembled(plan, numbers.wkb) for plan in plans], pa.large_binary()
    )
    names = pa.array(map(_name, piece.features), pa.string())
    outcome = move_batch(
        Batch(np.arange(len(plans)) + piece.first, [names], geometries), mover, label_column=0, towns={}
    ).outcome
    outcome = outcome._replace(towns=lambda where: [_town_cells(piece.features[at]) for at in where.tolist()])
    x, y, z, *_ = outcome.moved
    texts = numbers.with_new([x, y, z] if mover.changes_z and z is not None else [x, y], decimals)
    edits = dropped + [(member.value_start, member.end, text) for (member, *_), text in zip(leaves, texts, strict=True)]
    emptied = (member for place in outcome.moved.emptied.tolist() for member in piece.features[place])
    edits += [(member.value_start, member.end, "null") for member in emptied if member.key == "geometry"]
    return outcome, edited(piece.text, edits), any('"bbox"' in piece.text[start:end] for start, end, _ in dropped)


def _plans(piece: Piece, *, is_alone: bool) -> tuple[list[Any], list[Leaf], list[tuple[int, int, str]]]:
    """Return each feature's plan, the coordinates that those point to, and the edits that drop stale members."""
    edits: list[tuple[int, int, str]] = []
    leaves: list[Leaf] = []
    plans = []
    for number, feature in enumerate(piece.features, piece.first):
        if not is_geometry(feature, number):
            edits += without(feature, _STALE)
            plans.append(_plan(_value(feature, "geometry"), number, leaves, edits))
        elif is_alone:
            plans.append(_plan(feature, number, leaves, edits))
        else:  # which GDAL would not read
            raise MagnaError("item {number} is a geometry without a feature around it", number=number)
    return plans, leaves, edits


def _name(feature: list[Member]) -> str | None:
    properties = _value(feature, "properties")
    if not isinstance(properties, dict):
        return None
    texts = {key.lower(): value for key, value in properties.items() if isinstance(value, str)}
    names = [value for key, value in texts.items() if "nom" in key or "name" in key] or list(texts.values())
    return _recoded(names[0]).encode(errors="replace").decode() if names else None


def _town_cells(feature: list[Member]) -> dict[str, object]:
    properties = _value(feature, "properties")
    names = town_fields(properties).values() if isinstance(properties, dict) else ()
    return {name: _recoded(str(properties[name])) for name in names}


def _plan(shape: Any, number: int, leaves: list[Leaf], edits: list[tuple[int, int, str]]) -> Any:
    """The place of a geometry among the leaves, or a list of such for a collection."""
    if shape is None:
        return None
    said = {member.key: member for member in shape if isinstance(member, Member)} if isinstance(shape, list) else {}
    kind = str(said["type"].value).lower() if "type" in said else ""
    if kind == "geometrycollection" and "geometries" in said:
        edits += without(shape, _STALE)
        parts = [_plan(inner, number, leaves, edits) for inner in as_list(said["geometries"].value)]
        return [part for part in parts if part is not None]
    if kind not in _TYPES or "coordinates" not in said or said["coordinates"].value is not None:
        raise MagnaError("feature {number} has a geometry that is damaged", number=number)
    edits += without(shape, _STALE)
    if said["coordinates"].end - said["coordinates"].value_start == len("null"):
        return None
    leaves.append((said["coordinates"], *_TYPES[kind], number))
    return len(leaves) - 1


def _assembled(plan: Any, wkb: list[bytes]) -> bytes:
    if isinstance(plan, int):
        return wkb[plan]
    return struct.pack("<BII", 1, 7, len(plan)) + b"".join(_assembled(part, wkb) for part in plan)
