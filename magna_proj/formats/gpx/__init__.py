"""GPX, as GPS receivers keep waypoints, routes and tracks.

It is not left to GDAL, which reads the code 007 as 7 and a missing height as 0, and which pyogrio cannot make write a
field called ``name``.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from magna_proj.formats.check import Meant
from magna_proj.formats.gpx import patch, writer
from magna_proj.formats.gpx.reader import Features
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.shelf import shelf_file
from magna_proj.formats.xml_stream import file_source


class GPX(VectorFormat):
    title = "GPX"
    wgs84_only = True

    def layer_names(self, path: Path) -> list[str]:
        with shelf_file() as shelf:
            return Features(file_source(path), shelf).names

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        document = file_source(path, reading.options.encoding)
        if reading.to_patch(self) and not reading.changes_z:
            if not (count := patch.estimated_count(document)):
                reading.chosen(self.layer_names(path))  # it may be no GPX, or have nothing in it
            yield Dataset(
                [
                    patch.DocumentPatch(
                        name=path.stem, count=count, crs="EPSG:4326", remarks=document.remarks, document=document
                    )
                ]
            )
            return
        with shelf_file() as shelf:
            features = Features(document, shelf)
            yield Dataset([features.layer(name) for name in reading.chosen(features.names)])

    def write(self, draft: Path, writing: Writing) -> Receipt:
        return writer.write(draft, writing)

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        features = Features(file_source(converted.path), converted.path.parent.parent / "written")
        return features.layer(converted.receipt.name, writer.tag_names(converted.writing.layer))


FORMAT = GPX()
