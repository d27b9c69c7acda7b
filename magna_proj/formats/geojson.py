"""GeoJSON: RFC 7946 in longitude and latitude, and with the older ``crs`` member in a plane."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.base import Format
from magna_proj.formats.vector.base import Reading, Writing, refuse_geocentric
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Ids, Layer, Times
from magna_proj.remarks import Remark

_BLOCK = 1 << 22


class GeoJSON(Driver):
    title = "GeoJSON"
    driver = "GeoJSON"
    holds_ids = id_is_attribute = True

    def layer_names(self, path: Path) -> list[str]:
        if path.suffix.lower() == ".json" and not re.search('"Feature|"coordinates"', start_of(path)):
            return []
        return super().layer_names(path)

    def open_layer(self, path: Path, name: str | None, times: Times, **options: Any) -> Layer:
        if times is Times.UNREAD:
            options["DATE_AS_STRING"] = "YES"
        return super().open_layer(path, name, times, **options)

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        dataset = super().read(path, names, reading)
        layer = dataset.layers[0]
        layer.text_ids = "id" if _has_text_ids(start_of(path)) else None
        layer.ids = cache(lambda: _ids(layer))
        count_geometries(layer)
        return dataset

    def declares_wgs84(self, target: System) -> bool:
        return target.is_like_wgs84

    def holds_crs(self, target: System) -> bool:
        return target.is_like_wgs84 or (target.code or "").startswith("EPSG")

    def check_crs(self, target: System, layer: Layer) -> None:
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError(f"GeoJSON cannot name {target.label}, which has no EPSG code: write .gpkg")
        super().check_crs(target, layer)
        if not self.declares_wgs84(target):
            layer.warn(Remark("old-crs-member"))

    def times_from(self, source: Format) -> Times:
        return Times.UNREAD if source is self else Times.TEXT

    def keeps_ids(self, layer: Layer) -> bool:
        return bool(layer.id_name) and layer.ids() is not Ids.POSITIONS

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options = {}
        if writing.layer.text_ids or columns.keeps_ids:
            options["ID_FIELD"] = writing.layer.text_ids or columns.id_name
        if not self.declares_wgs84(writing.target):
            return {"layer_options": options, "crs": writing.target.code}
        # GDAL's own limit under RFC 7946 is seven decimals, which is a centimetre.
        return {"layer_options": options | {"RFC7946": "YES", "COORDINATE_PRECISION": "12"}}


def start_of(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_BLOCK).decode(errors="replace")


def count_geometries(layer: Layer) -> None:
    """Only by a pattern in the text."""
    with layer.path.open("rb") as file:
        blocks = iter(lambda: file.read(_BLOCK), b"")
        layer.stored_geometries = sum(len(re.findall(rb'"geometry"\s*:\s*\{', block)) for block in blocks)
    layer.counted_exactly = False


def _ids(layer: Layer) -> Ids:
    """GDAL numbers features from 0 where they have no ids of their own."""
    ids = np.concatenate([np.empty(0, np.int64), *(batch.ids for batch in layer.read())])
    if np.array_equal(ids, np.arange(ids.size)) or np.unique(ids).size < ids.size:
        return Ids.POSITIONS
    like_keys = (np.diff(ids) > 0).all() and ids[0] >= 1 and ids[-1] < 2**31
    return Ids.ASCENDING if like_keys else Ids.UNORDERED


def _has_text_ids(text: str) -> bool:
    """Judged by the first feature."""
    first = re.search(r'"features"\s*:\s*\[\s*', text)
    try:
        feature = json.JSONDecoder().raw_decode(text, first.end() if first else 0)[0]
        return isinstance(feature["id"], str) and "id" not in (feature.get("properties") or {})
    except (ValueError, KeyError, TypeError, RecursionError):
        return False


FORMAT = GeoJSON()
