"""Esri's File Geodatabase."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from magna_proj.errors import MagnaError
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns, has_long_integers
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Batch, Dataset, Layer
from magna_proj.remarks import Remark

_ITEMS = {
    "GPCodedValueDomain": "lost-domains",
    "GPRangeDomain": "lost-range-domains",
    "DERelationshipClass": "lost-relationships",
    "DETopology": "lost-topologies",
    "DERaster": "lost-rasters",
    "DEMosaic": "lost-rasters",
    "DEGeometricNetwork": "lost-networks",
    "DENetwork": "lost-networks",
    "DECadastralFabric": "lost-parcel-fabrics",
    "DEParcel": "lost-parcel-fabrics",
}


class Geodatabase(Driver):
    title = "File Geodatabase"
    driver = "OpenFileGDB"
    is_folder = many_layers = holds_tables = holds_groups = holds_ids = one_kind = True

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        dataset = super().read(path, names, reading)
        # GDAL reads an emptied table as having no features.
        if emptied := [file.name for file in path.glob("*.gdbtable") if file.stat().st_size < 40]:
            raise MagnaError(f"it is damaged: {emptied[0]} is cut short")
        items = gdal.columns(path, ["Name", "Path", "Definition"], layer="GDB_Items")
        places = dict(zip(items["Name"], items["Path"], strict=True))
        for layer in dataset.layers:
            steps = (places.get(layer.name) or "").split("\\")
            layer.group = steps[1] if len(steps) == 3 else None
        dataset.losses += _not_carried(zip(items["Name"], items["Definition"], strict=True), self.layer_names(path))
        return dataset

    def columns(self, layer: Layer) -> Columns:
        columns = Columns(layer, keeps_ids=self.keeps_ids(layer), id_name="OBJECTID")
        columns.id_type = pa.int32()
        # ArcMap and older GDAL cannot open a geodatabase that has the newer types, so those need a reason.
        if layer.format is not self and not has_long_integers(layer):
            columns.retype(pa.int64(), pa.int32())
            columns.dates_as_times()
        return columns

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        layer = writing.layer
        options = {
            "FID": columns.id_name,
            "GEOMETRY_NAME": columns.geometry_name,
            "FEATURE_DATASET": layer.group,
            "LAYER_ALIAS": layer.metadata.get("ALIAS_NAME"),
        }
        if newer := [each.name for each in columns.fields if str(each.type).startswith(("int64", "date", "time3"))]:
            options["TARGET_ARCGIS_VERSION"] = "ARCGIS_PRO_3_2_OR_LATER"
            layer.notes.append(Remark("newer-types", names=newer))
        return {"layer_options": {name: value for name, value in options.items() if value}}

    def write(self, draft: Path, writing: Writing) -> Layer:
        if self.keeps_ids(writing.layer):
            writing = replace(writing, batches=_with_object_ids(writing.batches))
        return super().write(draft, writing)


def _not_carried(items: Iterable[tuple[str, str | None]], opened: list[str]) -> list[Remark]:
    """GDAL passes by a layer whose file is gone."""
    found = defaultdict(list)
    listed = {name.lower() for name in opened}
    for name, definition in items:
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"<\?.*?\?>", "", definition or ""))
        if root is None:
            continue
        if root[1] in ("DEFeatureClassInfo", "DETableInfo") and name.lower() not in listed:
            found["lost-layers"].append(name)
        for prefix, kind in _ITEMS.items():
            if root[1].startswith(prefix):
                found[kind].append(name)
        if re.search(r"<Subtype[ >]", definition or ""):
            found["lost-subtypes"].append(name)
    return [Remark(kind, names=names) for kind, names in found.items()]


def _with_object_ids(batches: Iterable[Batch]) -> Iterator[Batch]:
    for batch in batches:
        if batch.ids.size and (batch.ids.min() < 1 or batch.ids.max() >= 2**31):
            raise MagnaError("a geodatabase numbers features from 1 to 2,147,483,647, and these ids do not fit")
        yield batch


FORMAT = Geodatabase()
