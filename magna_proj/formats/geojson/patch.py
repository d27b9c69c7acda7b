"""GeoJSON to GeoJSON: only the first two numbers of each position change, with the ``crs`` and ``bbox`` members."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.geojson.numbers import Leaf, Numbers
from magna_proj.formats.geojson.text import Document, Member, Piece, as_list, edited, framed, is_geometry, without
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.moving import Done, Mover, move_batch, watched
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


def open_layer(path: Path, name: str) -> Layer:
    """Its count is only that of a pattern in the text, until it has been patched."""
    document = Document(path)
    with path.open("rb") as file:
        count = sum(block.count(b'"Feature"') for block in iter(lambda: file.read(1 << 22), b""))
    return Layer(
        name=name,
        path=path,
        schema=pa.schema({"name": pa.string()}),
        count=count,
        crs=document.declared_crs(),
        read=lambda: iter(()),
        geometry_name="geometry",
        native=document,
    )


def layer_name(document: Document) -> str:
    names = (each.value for each in document.before if each.key == "name" and isinstance(each.value, str))
    return _recoded(next(names, "")) or document.path.stem


def _recoded(text: str) -> str:
    return text if text.isascii() or max(text) > "\xff" else decode(text.encode("latin-1") + b" ").strip()


def patch_layer(layer: Layer, draft: Path, target: System, mover: Mover) -> None:
    document: Document = layer.native
    authority, _, code = (target.code or "").partition(":")
    named = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{authority}::{code}"}}
    crs = None if target.is_like_wgs84 else f'"crs": {json.dumps(named)}'
    head, tail = framed(document, crs)
    decimals = 12 if target.kind == "geographic" else 6
    done_so_far = 0

    def numbered() -> Iterator[tuple[int, Piece]]:
        nonlocal done_so_far
        for piece in document.pieces():
            yield done_so_far, piece
            done_so_far += len(piece.features)
        layer.count = done_so_far

    def move(item: tuple[int, Piece]) -> tuple[Done, str]:
        return _move(item[1], item[0], layer, mover, decimals)

    with draft.open("w", encoding="latin-1", newline="") as file:

        def written() -> Iterator[Done]:
            for done, text in ordered_map(move, numbered(), mover.threads):
                file.write(text if head or not crs else f"{{{crs}, {text[1:]}")
                yield done

        file.write(head)
        for _ in watched(layer, mover, written()):
            pass
        file.write(tail)
    if any(each.key == "bbox" for each in (*document.before, *document.after)):
        layer.lose(Message.of("bbox-left-out"))


def _move(piece: Piece, first: int, layer: Layer, mover: Mover, decimals: int) -> tuple[Done, str]:
    edits: list[tuple[int, int, str]] = []
    leaves: list[Leaf] = []
    plans = []
    for number, feature in enumerate(piece.features, first):
        shape = next((each for each in feature if each.key == "geometry"), None)
        is_bare = is_geometry(feature, number)
        if is_bare and layer.native.head:  # which GDAL would not read
            raise MagnaError("item {number} is a geometry without a feature around it", number=number)
        if not is_bare:
            edits += without(feature, _STALE)
        plans.append(_plan(feature if is_bare else shape and shape.value, number, leaves, edits))
    numbers = Numbers(piece.text, leaves)
    geometries = [None if plan is None else _assembled(plan, numbers.wkb) for plan in plans]
    names = pa.array([_name(feature) for feature in piece.features], pa.string())
    batch = Batch(np.arange(first, first + len(plans)), [names], pa.array(geometries, pa.large_binary()))
    done = move_batch(batch, layer, mover)
    moved = done.outcome.moved
    texts = numbers.with_new(
        [moved.x, moved.y, *([moved.z] if mover.changes_z and moved.z is not None else [])], decimals
    )
    edits += [(member.value_start, member.end, text) for (member, *_), text in zip(leaves, texts, strict=True)]
    for at in moved.emptied.tolist():
        edits += [(each.value_start, each.end, "null") for each in piece.features[at] if each.key == "geometry"]
    if any(each.key == "bbox" for each in piece.features[0]):
        layer.lose(Message.of("bbox-left-out"))
    return done, edited(piece.text, edits)


def _name(feature: list[Member]) -> str | None:
    properties = next((each.value for each in feature if each.key == "properties"), None)
    texts = (
        {key.lower(): value for key, value in properties.items() if isinstance(value, str)}
        if isinstance(properties, dict)
        else {}
    )
    name = next(
        (value for key, value in texts.items() if "nom" in key or "name" in key), next(iter(texts.values()), None)
    )
    return name and _recoded(name).encode(errors="replace").decode()


def _plan(shape: Any, number: int, leaves: list[Leaf], edits: list[tuple[int, int, str]]) -> Any:
    """The place of a geometry among the leaves, or a list of such for a collection."""
    if shape is None:
        return None
    said = {each.key: each for each in shape if isinstance(each, Member)} if isinstance(shape, list) else {}
    kind = str(said["type"].value).lower() if "type" in said else ""
    if kind == "geometrycollection" and "geometries" in said:
        edits += without(shape, _STALE)
        parts = [_plan(each, number, leaves, edits) for each in as_list(said["geometries"].value)]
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
    return struct.pack("<BII", 1, 7, len(plan)) + b"".join(_assembled(each, wkb) for each in plan)
