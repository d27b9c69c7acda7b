"""KML."""

from pathlib import Path
from typing import Any

from magna_proj.errors import MagnaError
from magna_proj.formats.archive import GIB
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset
from magna_proj.remarks import Remark


class KML(Driver):
    title = "KML"
    driver = "LIBKML"
    many_layers = wgs84_only = True

    def layer_names(self, path: Path) -> list[str]:
        if path.stat().st_size > GIB:
            raise MagnaError("a KML file is read whole, and the limit is 1 GiB")
        return super().layer_names(path)

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        layers = super().read(path, names, reading).layers
        # A document is a layer too, even when it holds only folders or links.
        return Dataset([each for each in layers if each.count] or layers, [Remark("lost-styles", format=self.title)])

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        return {"append": draft.exists()}


FORMAT = KML()
