"""What GDAL does not tell about a GeoJSON file."""

import json
import re
from pathlib import Path

from magna_proj.formats.vector.layer import Layer

_BLOCK = 1 << 22


def _start_of(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_BLOCK).decode(errors="replace")


def looks_like_one(path: Path) -> bool:
    return bool(re.search('"Feature|"coordinates"', _start_of(path)))


def study(path: Path, layer: Layer) -> None:
    layer.text_ids = "id" if _has_text_ids(_start_of(path)) else None
    with path.open("rb") as file:
        blocks = iter(lambda: file.read(_BLOCK), b"")
        layer.stored_geometries = sum(len(re.findall(rb'"geometry"\s*:\s*\{', block)) for block in blocks)


def _has_text_ids(text: str) -> bool:
    """Judged by the first feature."""
    first = re.search(r'"features"\s*:\s*\[\s*', text)
    try:
        feature = json.JSONDecoder().raw_decode(text, first.end() if first else 0)[0]
        return isinstance(feature["id"], str) and "id" not in (feature.get("properties") or {})
    except (ValueError, KeyError, TypeError, RecursionError):
        return False
