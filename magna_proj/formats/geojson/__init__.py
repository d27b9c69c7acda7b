"""GeoJSON: RFC 7946 in longitude and latitude, and with the older ``crs`` member in a plane."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.geojson import patch
from magna_proj.formats.geojson.hazards import Hazards, safe_for_gdal
from magna_proj.formats.geojson.sequence import as_collection, is_sequence
from magna_proj.formats.geojson.text import Document, is_geometry
from magna_proj.formats.vector.base import Dataset, Reading, Writing, refuse_geocentric
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Ids, Keys, Layer, Stored, Times, order_by_reading
from magna_proj.formats.vector.moving import check_count
from magna_proj.messages import Message


class GeoJSON(Driver):
    title = "GeoJSON"
    driver = "GeoJSON"
    holds_ids = id_is_attribute = True

    def layer_names(self, path: Path) -> list[str]:
        """Not from GDAL, which would follow a link in the file's ``crs``."""
        with path.open("rb") as file:
            start = file.read(1 << 22)
        if path.suffix.lower() == ".json" and not re.search(b'"Feature|"coordinates"', start):
            return []
        return [path.stem if is_sequence(path) else patch.layer_name(Document(path))]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        (name,) = reading.chosen(self.layer_names(path))
        remarks = [Message.of("one-to-a-line")] if is_sequence(path) else []
        with as_collection(path) if remarks else contextlib.nullcontext(path) as whole:
            document = Document(whole)
            if reading.to_patch(self):
                yield Dataset([patch.opened(document, name, remarks)])
                return
            crs, hazards = document.declared_crs(), Hazards(whole)
            with safe_for_gdal(document, hazards) as safe:
                layer = self._open_safe(safe, hazards, reading.times)
                layer.remarks.extend(hazards.notes + remarks)
                yield Dataset([replace(layer, name=name, crs=crs, checked=partial(_checked, document))])

    def _open_safe(self, path: Path, hazards: Hazards, times: Times) -> Layer:
        options: dict[str, Any] = {"DATE_AS_STRING": "YES"} if hazards.impossible_date else {}
        layer = self.open_layer(path, None, times, **options)
        assert layer.keys
        text_field = "id" if _has_text_ids(Document(path)) and "id" in layer.schema.names else None
        keys = Keys(layer.keys.name, order_by_reading(layer), text_field)
        return replace(layer, keys=keys, stored=Stored(hazards.geometries, is_exact=False))

    def declares_wgs84(self, target: System) -> bool:
        return target.is_like_wgs84

    def holds_crs(self, target: System) -> bool:
        return target.is_like_wgs84 or (target.code or "").startswith("EPSG")

    def check_crs(self, target: System) -> list[Message]:
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError("GeoJSON cannot name {target}, which has no EPSG code: write .gpkg", target=target.named)
        return super().check_crs(target) if self.declares_wgs84(target) else [Message.of("old-crs-member")]

    def keeps_ids(self, layer: Layer) -> bool:
        return bool(layer.keys and layer.keys.order() is not Ids.POSITIONS)

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options, text_ids = {}, writing.layer.keys and writing.layer.keys.text_field
        if text_ids or columns.keeps_ids:
            options["ID_FIELD"] = text_ids or columns.id_name
        if not self.declares_wgs84(writing.target):
            return {"layer_options": options, "crs": writing.target.code}
        # GDAL's own limit under RFC 7946 is seven decimals, which is a centimetre. It redraws a polygon that
        # rounding makes invalid, so it is given all the decimals that there are.
        return {"layer_options": options | {"RFC7946": "YES", "COORDINATE_PRECISION": "15"}}


def _checked(document: Document, layer: Layer) -> Layer:
    """GDAL passes by what it does not know."""
    count = 0
    for item in document.features():
        is_geometry(item, count)  # which refuses what is neither that nor a feature
        count += 1
    check_count(count, layer.count)
    return layer


def _has_text_ids(document: Document) -> bool:
    """Judged by the first feature."""
    said = {member.key: member.value for member in next(document.features(), [])}
    return isinstance(said.get("id"), str) and "id" not in (said.get("properties") or {})


FORMAT = GeoJSON()
