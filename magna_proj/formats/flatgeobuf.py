"""FlatGeobuf."""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from magna_proj.formats import process
from magna_proj.formats.vector.base import Receipt, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Layer


class FlatGeobuf(Driver):
    title = "FlatGeobuf"
    driver = "FlatGeobuf"
    holds_widths = True
    # The driver's own Arrow stream gives other features' geometries after a null one.
    settings: ClassVar[process.Settings] = {"OGR_FLATGEOBUF_STREAM_BASE_IMPL": True}

    def columns(self, layer: Layer) -> Columns:
        columns = super().columns(layer)
        columns.dates_as_times()  # it has no date without a time
        return columns

    def write(self, draft: Path, writing: Writing) -> Receipt:
        """Only a layer of any type takes geometries with and without Z or M together."""
        census = writing.census
        if any(0 < census.traits[trait] < census.kinds.total() for trait in "zm"):
            writing = replace(writing, geometry_type=writing.geometry_type // 1000 * 1000)
        return super().write(draft, writing)

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        # Its spatial index would reorder the features and refuse those without geometry.
        return {"layer_options": {"SPATIAL_INDEX": "NO"}}


FORMAT = FlatGeobuf()
