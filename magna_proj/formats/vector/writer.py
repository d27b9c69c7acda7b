"""Writing one layer in any vector format."""

import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio

from magna_proj.catalog.text import slug
from magna_proj.errors import MagnaError
from magna_proj.formats import base as formats
from magna_proj.formats.base import Format
from magna_proj.formats.vector.declaration import with_widths
from magna_proj.formats.vector.gdal import GDAL_ERRORS, type_name
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.storage import unique


class LayerWriter:
    def __init__(self, layer: Layer, form: Format) -> None:
        self.layer, self.form = layer, form
        self.notes: list[str] = []
        taken: set[str] = set()
        # Most formats are blind to case in field names.
        self.fields = [each.with_name(unique(each.name, taken)) for each in layer.schema]
        # ArcMap and older GDAL cannot open a geodatabase that has the newer types, so those need a reason.
        old_geodatabase = form is formats.GEODATABASE is not layer.format and not _has_long_integers(layer)
        if old_geodatabase:
            self.fields = [f.with_type(pa.int32()) if f.type == pa.int64() else f for f in self.fields]
        if old_geodatabase or form is formats.FLATGEOBUF:  # no dates without a time
            self.fields = [f.with_type(pa.timestamp("ms")) if pa.types.is_date(f.type) else f for f in self.fields]
        self.keeps_ids = bool(layer.id_name and form.has_ids)
        default = "OBJECTID" if form is formats.GEODATABASE else "fid"
        own = layer.id_name if self.keeps_ids and str(layer.id_name).lower() not in taken else None
        self.id_name = unique(own or default, taken)
        self.geometry_name = layer.geometry_name and unique(
            "geometry" if form is formats.GEOPARQUET else layer.geometry_name, taken
        )
        if layer.format is formats.GEOJSON and self.keeps_ids:
            self.keeps_ids = _usable_ids(layer, form)

    def schema(self, fields: Iterable[pa.Field] | None = None) -> pa.Schema:
        kind = pa.int32() if self.form is formats.GEODATABASE else pa.int64()
        ids = [pa.field(self.id_name, kind)] if self.keeps_ids else []
        geometry = [pa.field(self.geometry_name, pa.large_binary())] if self.geometry_name else []
        return pa.schema([*ids, *(self.fields if fields is None else fields), *geometry])

    def arrow(self, batches: Iterable[Batch]) -> Iterator[pa.RecordBatch]:
        schema = self.schema()
        for batch in batches:
            if self.keeps_ids and self.form is formats.GEODATABASE and not _fit_object_ids(batch.ids):
                raise MagnaError("a geodatabase numbers features from 1 to 2,147,483,647, and these ids do not fit")
            ids = [pa.array(batch.ids, schema[0].type)] if self.keeps_ids else []
            yield pa.record_batch([*ids, *batch.columns, *[batch.geometry] * bool(self.geometry_name)], schema=schema)

    def write(self, draft: Path, batches: Iterable[Batch], code: int, crs: str | None) -> None:
        name = draft.stem if self.form is formats.SHAPEFILE else self.layer.name
        name = re.sub(r"^\W+|^(?=gpkg)", "_", name) if self.form is formats.GEOPACKAGE else name
        if draft.suffix == ".kmz":  # there the name becomes that of a file, which GDAL reads back only in ASCII
            name = name if re.fullmatch(r"[\w -]+", name, re.ASCII) else slug(name) or "layer"
        options: dict[str, Any] = {"layer": name, "driver": self.form.driver, "crs": crs}
        if self.geometry_name:
            options |= {"geometry_name": self.geometry_name, "geometry_type": type_name(code)}
        options["layer_options"] = self._options(crs)
        append = draft.exists() and self.form is formats.KML
        if widths := with_widths(self.layer, self.form, self.fields):
            self._stream(draft, self.schema(widths), [], options)
            append = True
        options["append"] = append
        if self.form is formats.GEOPACKAGE:
            options |= {"layer_metadata": self.layer.metadata or None, "dataset_options": {"VERSION": "1.3"}}
        self._stream(draft, self.schema(), self.arrow(batches), options)

    def _options(self, crs: str | None) -> dict[str, str]:
        options = dict(self.form.options)
        if self.form in (formats.GEOPACKAGE, formats.GEODATABASE):
            options |= {"FID": self.id_name} | ({"GEOMETRY_NAME": self.geometry_name} if self.geometry_name else {})
        if self.form is formats.GEODATABASE:
            options |= {"FEATURE_DATASET": self.layer.group} if self.layer.group else {}
            options |= {"LAYER_ALIAS": alias} if (alias := self.layer.metadata.get("ALIAS_NAME")) else {}
            newer = [each.name for each in self.fields if str(each.type).startswith(("int64", "date", "time3"))]
            if newer:
                options["TARGET_ARCGIS_VERSION"] = "ARCGIS_PRO_3_2_OR_LATER"
                self.notes.append(f"the types of {', '.join(newer)} need ArcGIS Pro 3.2 or GDAL 3.9 to be read")
        if self.form is formats.GEOJSON:
            if ids := self.layer.text_ids or (self.keeps_ids and self.id_name):
                options["ID_FIELD"] = ids
            # GDAL's own limit under RFC 7946 is seven decimals, which is a centimetre.
            options |= {"RFC7946": "YES", "COORDINATE_PRECISION": "12"} if crs == "EPSG:4326" else {}
        return options

    def _stream(
        self, draft: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch], options: dict[str, Any]
    ) -> None:
        """GDAL pulls the batches, and turns whatever goes wrong meanwhile into an error of its own."""
        causes: list[BaseException] = []

        def guarded() -> Iterator[pa.RecordBatch]:
            try:
                yield from batches
            except BaseException as cause:
                causes.append(cause)

        try:
            with warnings.catch_warnings():
                # What a format changes is found exactly by reading the result back.
                warnings.filterwarnings("ignore", category=RuntimeWarning)
                pyogrio.write_arrow(pa.RecordBatchReader.from_batches(schema, guarded()), draft, **options)
        except (*GDAL_ERRORS, ValueError) as error:
            reason = " ".join(str(error).split())[-300:]
            causes.insert(0, MagnaError(f"GDAL cannot write it as {self.form.title}: {reason}"))
        if causes:
            raise causes[-1] if isinstance(causes[-1], MagnaError | KeyboardInterrupt) else causes[0]


def _has_long_integers(layer: Layer) -> bool:
    wide = [index for index, field in enumerate(layer.schema) if field.type == pa.int64()]
    limits = (pc.min_max(batch.columns[index]).as_py() for batch in (layer.read() if wide else ()) for index in wide)
    return any(abs(value or 0) >= 2**31 for each in limits for value in each.values())


def _fit_object_ids(ids: np.ndarray) -> bool:
    return bool(ids.size == 0 or (ids.min() >= 1 and ids.max() < 2**31))


def _usable_ids(layer: Layer, form: Format) -> bool:
    """GDAL numbers GeoJSON features from 0 where they have no ids of their own."""
    ids = np.concatenate([np.empty(0, np.int64), *(batch.ids for batch in layer.read())])
    own = not np.array_equal(ids, np.arange(ids.size)) and np.unique(ids).size == ids.size
    if not own:
        layer.id_name = None
    # A database returns rows by id, which must not change their order.
    return own and (form is formats.GEOJSON or (bool((np.diff(ids) > 0).all()) and _fit_object_ids(ids)))
