"""GeoJSON: RFC 7946 in longitude and latitude, and with the older ``crs`` member in a plane."""

import contextlib
import re
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.geojson import patch, reread
from magna_proj.formats.geojson.hazards import Hazards, safe_for_gdal
from magna_proj.formats.geojson.sequence import as_collection, is_sequence
from magna_proj.formats.geojson.text import Document, is_geometry
from magna_proj.formats.vector.base import Reading, Writing, refuse_geocentric
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Ids, Layer, ids_by_reading, readable_name
from magna_proj.formats.vector.moving import Mover
from magna_proj.messages import Message, counted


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
        if not is_sequence(path):
            with self._open(path, name, reading) as dataset:
                yield dataset
            return
        with as_collection(path) as copy, self._open(copy, name, reading) as dataset:
            dataset.layers[0].notes.append(Message.of("one-to-a-line"))
            yield dataset

    @contextlib.contextmanager
    def _open(self, path: Path, name: str, reading: Reading) -> Iterator[Dataset]:
        if reading.to_patch:
            yield Dataset([patch.open_layer(path, name)], to_patch=True)
            return
        document, hazards = Document(path), Hazards(path)
        crs = document.declared_crs()
        with safe_for_gdal(document, hazards) as safe:
            options = {"DATE_AS_STRING": "YES"} if hazards.impossible_date else {}
            layer = self.open_layer(safe, None, reading.times, **options)
            layer.name, layer.crs = readable_name(name), crs
            layer.check = partial(_check_items, document, layer)
            layer.ids = cache(partial(ids_by_reading, layer))
            layer.stored_geometries, layer.counted_exactly = hazards.geometries, False
            layer.text_ids = "id" if _has_text_ids(Document(safe)) and "id" in layer.schema.names else None
            layer.notes += hazards.notes
            yield Dataset([layer])

    def declares_wgs84(self, target: System) -> bool:
        return target.is_like_wgs84

    def holds_crs(self, target: System) -> bool:
        return target.is_like_wgs84 or (target.code or "").startswith("EPSG")

    def check_crs(self, target: System, layer: Layer) -> None:
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError("GeoJSON cannot name {target}, which has no EPSG code: write .gpkg", target=target.label)
        super().check_crs(target, layer)
        if not self.declares_wgs84(target):
            layer.warn(Message.of("old-crs-member"))

    def keeps_ids(self, layer: Layer) -> bool:
        return bool(layer.id_name) and layer.ids() is not Ids.POSITIONS

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        options = {}
        if writing.layer.text_ids or columns.keeps_ids:
            options["ID_FIELD"] = writing.layer.text_ids or columns.id_name
        if not self.declares_wgs84(writing.target):
            return {"layer_options": options, "crs": writing.target.code}
        # GDAL's own limit under RFC 7946 is seven decimals, which is a centimetre. It redraws a polygon that
        # rounding makes invalid, so it is given all the decimals that there are.
        return {"layer_options": options | {"RFC7946": "YES", "COORDINATE_PRECISION": "15"}}

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        patch.patch_layer(layer, draft, target, mover)

    def reread(self, draft: Path, patched: list[tuple[Layer, Meant]]) -> Iterator[tuple[Meant, Found]]:
        for _, meant in patched:
            yield meant, reread.reread(draft, meant)


def _check_items(document: Document, layer: Layer) -> None:
    """GDAL passes by what it does not know."""
    count = 0
    for piece in document.pieces():
        for item in piece.features:
            is_geometry(item, count)  # which refuses what is neither that nor a feature
            count += 1
    if count != layer.count:
        raise MagnaError(
            "it is damaged: it announces {count} and {features:,} can be read",
            count=counted(count, "feature"),
            features=layer.count,
        )


def _has_text_ids(document: Document) -> bool:
    """Judged by the first feature."""
    for piece in document.pieces():
        said = {each.key: each.value for each in piece.features[0]}
        return isinstance(said.get("id"), str) and "id" not in (said.get("properties") or {})
    return False


FORMAT = GeoJSON()
