"""Esri JSON, as ArcGIS servers and the tool "Features To JSON" give it. It is only read."""

import re
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats.geojson import count_geometries, start_of
from magna_proj.formats.vector.base import Reading
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset
from magna_proj.remarks import Remark

_SIGNS = r'"geometryType"\s*:\s*"esriGeometry|"features"\s*:\s*\[\s*\{\s*"attributes"'


class EsriJSON(Driver):
    title = "Esri JSON"
    driver = "ESRIJSON"
    writable = False
    id_is_attribute = True

    def recognises(self, path: Path) -> bool:
        start = start_of(path) if path.is_file() else ""
        return bool(re.search(_SIGNS, start)) and '"features"' in start and '"FeatureCollection"' not in start

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        content = path.read_bytes()  # as GDAL does
        if re.search(rb'"curve(Rings|Paths)"\s*:', content):
            raise MagnaError("it has true curves, which GDAL does not read: export it as a geodatabase or GeoJSON")
        # Paging would ask the server for the rest.
        layer = self.open_layer(path, None, reading.times, FEATURE_SERVER_PAGING="NO")
        layer.name = path.stem
        layer.tells_parts = False
        count_geometries(layer)
        if re.search(rb'"exceededTransferLimit"\s*:\s*true', content):
            layer.warn(Remark("partial-download"))
        return Dataset([layer])


FORMAT = EsriJSON()
