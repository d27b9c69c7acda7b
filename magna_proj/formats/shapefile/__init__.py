"""Shapefiles. GDAL converts them; from one shapefile to another only the coordinates' own bytes change."""

import contextlib
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from magna_proj.catalog.gateway import contradictions
from magna_proj.catalog.text import decode
from magna_proj.formats import process
from magna_proj.formats.check import Meant
from magna_proj.formats.prj import write_prj
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import PARTS, Parts, parts_of, past_limits
from magna_proj.formats.shapefile.patch import ShapefilePatch
from magna_proj.formats.shapefile.values import mend_values
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Converted, Dataset, Reading, Receipt, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Layer
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder


class Shapefile(Driver):
    title = "Shapefile"
    driver = "ESRI Shapefile"
    one_kind = holds_widths = True
    settings: ClassVar[process.Settings] = gdal.CRS_AS_WRITTEN

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_name(path.stem + extension) for extension in PARTS[1:]]

    def companions(self, path: Path) -> tuple[Path, ...]:
        return tuple(parts_of(path).values())

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        reading.chosen(self.layer_names(path))
        parts = Parts(path, reading.options.encoding)
        with _with_readable_prj(path, parts.parts) as readable:
            layer = self.open_layer(readable, None, reading.times, encoding=parts.encoding_for_gdal)
            layer.remarks.extend([*_encoding_remarks(parts), *contradictions(parts.prj, parts.parts.get(".qpj"))])
            crs, count = parts.prj and path.with_name(parts.prj.name), int((~parts.deleted).sum())
            design, checked = layer.design._replace(metadata=None), partial(_checked, parts)
            layer = replace(layer, crs=crs, count=count, design=design, tells_parts=False, checked=checked)
            is_patched = reading.written and reading.written.stores_layers_as(self)
            yield Dataset([_as_patch(layer, parts) if is_patched else layer], parts.losses())

    def name_for(self, layer: Layer, draft: Path) -> str:
        return draft.stem

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        return {"layer_options": {"ENCODING": "UTF-8"}}

    def write(self, draft: Path, writing: Writing) -> Receipt:
        receipt = super().write(draft, writing)
        write_prj(draft, writing.target)
        return receipt._replace(remarks=list(past_limits(draft, len(writing.layer.schema))))

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        parts = Parts(converted.path, "utf-8")  # raises if a full disk has cut a part short
        return replace(super().reopen(converted, meant), crs=parts.prj)


@contextlib.contextmanager
def _with_readable_prj(path: Path, parts: dict[str, Path]) -> Iterator[Path]:
    """pyogrio fails on a shapefile whose ``.prj`` has accents in a code page, so it gets a copy in UTF-8."""
    content = parts[".prj"].read_bytes() if ".prj" in parts else b""
    if content.isascii():
        yield path
        return
    with scratch_folder() as folder:
        for part in parts.values():
            shutil.copyfile(part, folder / part.name)
        (folder / parts[".prj"].name).write_text(decode(content), encoding="utf-8")
        yield folder / path.name


def _as_patch(layer: Layer, parts: Parts) -> ShapefilePatch:
    return ShapefilePatch(
        **layer.heading(), field_names=layer.field_names, parts=parts, label_column=layer.label_column
    )


def _checked(parts: Parts, layer: Layer) -> Layer:
    shp.check(parts)  # GDAL would give a damaged shape as null
    return mend_values(layer, parts.dbf)


def _encoding_remarks(parts: Parts) -> Iterator[Message]:
    encoding, declared = parts.encoding, parts.declared_encoding
    if parts.given_encoding:
        yield Message.of("encoding-given", encoding=encoding)
    elif declared is None and encoding == parts.dbf.encoding:
        yield Message.of("encoding-by-language", encoding=encoding)
    elif declared is None and encoding != "utf-8":
        yield Message.of("encoding-judged", encoding=encoding)
    elif declared and declared != encoding and (declared, encoding) != ("iso8859-1", "cp1252"):
        yield Message.of("encoding-contradicted", declared=declared, encoding=encoding)


FORMAT = Shapefile()
