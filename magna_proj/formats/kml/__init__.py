"""KML."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats import process
from magna_proj.formats.archive import GIB
from magna_proj.formats.check import Meant
from magna_proj.formats.kml import pieces, writer
from magna_proj.formats.vector.base import Converted, Dataset, Placer, Reading, Receipt, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Layer
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder

_WINDOWS = re.compile(rb"(?i)<\?xml[^>]*(windows-|cp)1252[^>]*>")


class KML(Driver):
    title = "KML"
    driver = "LIBKML"
    many_layers = wgs84_only = True
    # It would take the accents out of field names, and then lose those that it had made equal.
    settings: ClassVar[process.Settings] = {"LIBKML_LAUNDER_FIELD_NAMES": False}

    def layer_names(self, path: Path) -> list[str]:
        if path.stat().st_size > GIB:
            raise MagnaError("a KML file is read whole, and the limit is 1 GiB")
        with process.configured(self.settings):
            return super().layer_names(path)

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        """GDAL refuses Windows's code page, which a spreadsheet's macros declare."""
        with path.open("rb") as file:
            is_windows = _WINDOWS.match(file.read(200)) and path.stat().st_size <= GIB
        with scratch_folder() as folder:
            if is_windows:
                text, path = decode(_WINDOWS.sub(b"", path.read_bytes(), 1)), folder / path.name
                path.write_text(text, encoding="utf-8")
            with super().open(path, reading) as dataset:
                yield dataset

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        layers = super().read(path, names, reading).layers
        # A document is a layer too, even when it holds only folders or links.
        return Dataset(
            [layer for layer in layers if layer.count] or layers, [Message.of("lost-styles", format=self.title)]
        )

    def write(self, draft: Path, writing: Writing) -> Receipt:
        return self.write_plain(draft, writing) if _is_plain(writing) else super().write(draft, writing)

    def write_plain(self, draft: Path, writing: Writing) -> Receipt:
        name = writer.document_name(writing.layer.name)
        if draft.exists() and pieces.has_layer(draft, name):
            raise self.not_apart()
        return writer.append_layer(draft, name, writing)

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        yield lambda layer: (self, draft)
        pieces.check_well_formed(draft)

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        path, writing, receipt = converted
        text = path.with_suffix(".kml")
        in_pieces = _is_plain(writing) and pieces.reopen(text, receipt.name, writing.layer, meant, self.settings)
        return in_pieces or super().reopen(converted, meant)

    def keeps_shapes_of(self, writing: Writing) -> bool:
        """Our own writer tells what it drops."""
        return _is_plain(writing)

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        return {"append": draft.exists()}


def _is_plain(writing: Writing) -> bool:
    """GDAL writes what came from KML, whose fields stand for its tags, and what has arcs or collections."""
    return not isinstance(writing.layer.format, KML) and writer.can_write(writing)


FORMAT = KML()
