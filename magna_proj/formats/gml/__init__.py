"""GML, as web feature services and ``ogr2ogr`` give it. It is only read."""

import contextlib
import re
import shutil
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from magna_proj.formats import process
from magna_proj.formats.gml.outline import Outline
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Layer, Stored
from magna_proj.formats.vector.mending import drop_columns
from magna_proj.messages import Message
from magna_proj.paths import mirror, scratch_folder

_REMOTE_PART = re.compile(rb"""include[^>]*schemaLocation\s*=\s*["'](?:\w+://|/vsi)""")
_FINDING_TYPES = threading.Lock()
"""The setting that makes them text reaches the whole process. GDAL finds them once, and keeps them in a file."""
_BOX_FIELDS = ("lowerCorner", "upperCorner")


class GML(Driver):
    title = "GML"
    driver = "GML"
    writable = False
    settings: ClassVar[process.Settings] = {"GML_DOWNLOAD_SCHEMA": False, "GML_DOWNLOAD_WFS_SCHEMA": False}

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_suffix(end) for end in (".xsd", ".gfs", ".XSD", ".GFS")]

    def layer_names(self, path: Path) -> list[str]:
        with self.open(path, Reading()) as dataset:
            return [layer.name for layer in dataset.layers]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        """It is read in a folder of its own, as GDAL writes what it finds of the fields beside it."""
        outline = Outline(path)
        with scratch_folder() as folder:
            mirror(path, alone := folder / "alone.gml")
            if not outline.has_long_numbers:
                self._copy_schemas(path, alone)
            as_text: process.Settings = {"GML_FIELDTYPES": "ALWAYS_STRING"} if outline.has_long_numbers else {}
            with _FINDING_TYPES, process.configured(self.settings | as_text):
                names = super().layer_names(alone)
            layers = [_outlined(self.open_layer(alone, name, reading.times), outline) for name in reading.chosen(names)]
            yield Dataset(layers, [Message.of("lost-links", names=sorted(outline.links))] if outline.links else [])

    def _copy_schemas(self, path: Path, alone: Path) -> None:
        for schema in self.companions(path):
            if not _REMOTE_PART.search(schema.read_bytes()):
                shutil.copyfile(schema, alone.with_suffix(schema.suffix.lower()))


def _outlined(layer: Layer, outline: Outline) -> Layer:
    """Add what the text says and GDAL does not."""
    if outline.has_long_numbers:
        layer.remarks.append(Message.of("fields-as-text"))
    layer = drop_columns(layer, _BOX_FIELDS)  # GDAL takes a feature's bounding box for two fields
    stored = Stored(outline.geometries[layer.name])
    return replace(layer, crs=outline.crs_of(layer.name, layer.crs), stored=stored, tells_parts=False)


FORMAT = GML()
