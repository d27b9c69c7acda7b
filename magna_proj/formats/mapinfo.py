"""MapInfo TAB. It stores coordinates as whole steps of a declared extent, so that extent sets their precision."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from magna_proj.catalog.box import Box
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.check import Meant
from magna_proj.formats.vector.base import Dataset, Reading, Receipt, Writing, refuse_geocentric
from magna_proj.formats.vector.columns import Columns, has_long_integers
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.vector.spool import Spool
from magna_proj.formats.vector.vertices import read_xy
from magna_proj.formats.vector.wkb import Geometries
from magna_proj.messages import Message
from magna_proj.storage import unique

_STEPS = 2e9
_LEAST_SIDE = 200_000  # metres: steps of 0.1 mm, and room to draw around the data
_LONGEST_NAME = 31  # bytes


class MapInfo(Driver):
    title: str = Message("MapInfo table")
    driver = "MapInfo File"
    holds_widths = True

    def sidecars(self, path: Path) -> list[Path]:
        ends = (".dat", ".map", ".id", ".ind")
        return [path.with_suffix(end) for end in (*ends, *map(str.upper, ends))]

    def layer_names(self, path: Path) -> list[str]:
        """A .tab file may also place a raster, or be text divided by tabs."""
        with path.open("rb") as file:
            start = file.read(1 << 12).lower()
        return [path.stem] if b"!table" in start and not re.search(rb'type\s+"?(raster|wms|grid)', start) else []

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        layer = self.open_layer(path, None, reading.times, fallback_encoding=reading.options.encoding)
        crs = None if "LOCAL_CS" in (layer.crs or "") else layer.crs  # MapInfo's "NonEarth"
        return Dataset([replace(layer, crs=crs, tells_parts=False)], [Message.of("lost-styles", format="MapInfo")])

    def takes_widths_of(self, layer: Layer) -> bool:
        """A shapefile's numbers may be wider than MapInfo's decimals, or than their own declared width."""
        return isinstance(layer.format, MapInfo)

    def name_for(self, layer: Layer, draft: Path) -> str:
        return draft.stem

    def holds_crs(self, target: System) -> bool:
        return not (target.plane and target.plane.projection == "col_urban")

    def declares_wgs84(self, target: System) -> bool:
        return target.is_like_wgs84

    def check_crs(self, target: System) -> list[Message]:
        """GDAL knows no MapInfo number for MAGNA-SIRGAS or REGVEN."""
        refuse_geocentric(target)
        if not self.holds_crs(target):
            raise MagnaError(
                "a {form} cannot hold {target} so that it reads back: write .gpkg", form=self.title, target=target.named
            )
        if target.datum and target.datum.modern and target.datum.name != "wgs84":
            return [Message.of("datum-as-wgs84", format=self.title, datum=target.datum.title)]
        return []

    def columns(self, layer: Layer) -> Columns:
        """GDAL writes names with spaces, and cuts others in mid-character, and then cannot read the table."""
        columns, taken = super().columns(layer), set[str]()
        for index, field in enumerate(columns.fields):
            name = re.sub(r"\W", "_", field.name)
            if len(name.encode()) > _LONGEST_NAME:
                name = name.encode()[: _LONGEST_NAME - 3].decode(errors="ignore")
            # A declared width counts letters, and MapInfo's counts bytes.
            columns.fields[index] = field.with_name(unique(name, taken)).remove_metadata()
        if not has_long_integers(layer):
            columns.retype(pa.int64(), pa.int32())
        if not columns.fields:  # a table needs one
            columns.keeps_ids, columns.id_type = True, pa.int32()
        return columns

    def write(self, draft: Path, writing: Writing) -> Receipt:
        """The extent must be declared first, so the batches wait in a file until it is known."""
        spool, corners = Spool(draft.parent.parent, with_geometry=True), [np.full(2, np.nan)]
        for batch in spool.keeping(batch._replace(geometry=_filled(batch.geometry)) for batch in writing.batches):
            corners += _corners(batch.geometry)
        extent = Box(*np.nan_to_num([*np.fmin.reduce(corners), *np.fmax.reduce(corners)]))
        return super().write(draft, replace(writing, batches=spool.read(), extent=extent))

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        assert writing.extent
        west, south, east, north = writing.extent
        x, y = (west + east) / 2, (south + north) / 2
        bounds = Box(x, y, x, y).grown(_side(writing.extent, writing.target) / 2)
        return {"layer_options": {"BOUNDS": ",".join(f"{side:.12f}" for side in bounds), "ENCODING": "UTF-8"}}

    def remarks_on(self, writing: Writing, columns: Columns) -> list[Message]:
        assert writing.extent
        step = _side(writing.extent, writing.target) / _STEPS * writing.target.metres_per_unit * 1000
        rounded = Message.of("coordinates-rounded", format=self.title, millimetres=step)
        wide = [field.name for field in columns.fields if field.type == pa.int64()]
        return [Message.of("long-integers", names=wide), rounded] if wide else [rounded]

    def rounding(self, meant: Meant) -> float:
        """Its origin is rounded too, so a position may be over one step off."""
        return 2 * _side(meant.box, meant.crs) / _STEPS if meant.box and meant.crs else 0


def _side(extent: Box, target: System) -> float:
    west, south, east, north = extent
    return max(1.1 * (east - west), 1.1 * (north - south), _LEAST_SIDE / target.metres_per_unit)


def _filled(array: pa.Array) -> pa.Array:
    """GDAL refuses an empty geometry here, and takes none at all."""
    geometries = Geometries(array)
    geometries.present &= geometries.has_vertices(geometries.scan())
    return geometries.to_arrow()


def _corners(array: pa.Array) -> list[np.ndarray]:
    geometries = Geometries(array)
    vertices = np.column_stack(read_xy(geometries.data, geometries.scan().runs.places()))
    return [np.fmin.reduce(vertices), np.fmax.reduce(vertices)] if vertices.size else []


FORMAT = MapInfo()
