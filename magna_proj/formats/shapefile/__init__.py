"""Shapefiles. GDAL converts them; from one shapefile to another only the coordinates' own bytes change."""

import contextlib
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from magna_proj.catalog.box import Box
from magna_proj.catalog.gateway import contradictions
from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.prj import write_prj
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import PARTS, Parts, parts_of
from magna_proj.formats.shapefile.patch import copy_shapefile
from magna_proj.formats.shapefile.values import mend_values
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.moving import Mover
from magna_proj.formats.vector.sample import vertices_in
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder

MOST_FIELDS = 255
LARGEST = 2**31 - 1


class Shapefile(Driver):
    title = "Shapefile"
    driver = "ESRI Shapefile"
    one_kind = holds_widths = True

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_name(path.stem + extension) for extension in PARTS[1:]]

    def companions(self, path: Path) -> tuple[Path, ...]:
        return tuple(parts_of(path).values())

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        reading.chosen(self.layer_names(path))
        with _with_readable_prj(path) as readable:
            parts = Parts(readable, reading.encoding)
            layer = self.open_layer(readable, None, reading.times, encoding=parts.encoding_for_gdal)
            layer.crs, layer.count = parts.prj and path.with_name(parts.prj.name), int((~parts.deleted).sum())
            layer.metadata, layer.tells_parts, layer.native = {}, False, parts
            layer.check = partial(_prepare_conversion, layer, parts)
            _tell_encoding(layer, parts)
            layer.warnings += contradictions(parts.prj, parts.parts.get(".qpj"))
            yield Dataset([layer], parts.losses())

    def name_for(self, layer: Layer, draft: Path) -> str:
        return draft.stem

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        return {"layer_options": {"ENCODING": "UTF-8"}}

    def write(self, draft: Path, writing: Writing) -> None:
        super().write(draft, writing)
        write_prj(draft, writing.target)
        _check_limits(writing.layer, draft)

    def reopen(self, draft: Path, writing: Writing, meant: Meant) -> Layer:
        parts = Parts(draft, "utf-8")  # raises if a full disk has cut a part short
        layer = super().reopen(draft, writing, meant)
        layer.crs = parts.prj
        return layer

    def patches_layer(self, layer: Layer) -> bool:
        return layer.format is self

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        copy_shapefile(layer.native, layer, draft, mover)
        write_prj(draft, target)
        _check_limits(layer, draft)

    def reread(self, draft: Path, patched: list[tuple[Layer, Meant]]) -> Iterator[tuple[Meant, Found]]:
        ((layer, meant),) = patched
        encoding = layer.native.encoding_for_gdal
        info = gdal.describe(draft, [], encoding=encoding)
        _, shapes = gdal.geometries(draft, fids=meant.ids, encoding=encoding)
        found = Found(
            crs=parts_of(draft).get(".prj"),  # GDAL would pass a mistake in it by
            count=info["features"] - int(layer.native.deleted.sum()),
            vertices=vertices_in(shapes, meant.places),
            box=Box(*info["total_bounds"]) if info["total_bounds"] else None,
        )
        yield meant, found


def _check_limits(layer: Layer, draft: Path) -> None:
    """GDAL writes past both, and most other programs then cannot open the file."""
    if len(layer.schema) > MOST_FIELDS:
        layer.warn(Message.of("too-many-fields", count=len(layer.schema), most=MOST_FIELDS))
    for part in (draft, draft.with_suffix(".dbf")):
        if part.stat().st_size > LARGEST:
            layer.warn(Message.of("over-2-gb", file=part.suffix))


@contextlib.contextmanager
def _with_readable_prj(path: Path) -> Iterator[Path]:
    """pyogrio fails on a shapefile whose ``.prj`` has accents in a code page, so it gets a copy in UTF-8."""
    parts = parts_of(path)
    content = parts[".prj"].read_bytes() if ".prj" in parts else b""
    if content.isascii():
        yield path
        return
    with scratch_folder() as folder:
        for part in parts.values():
            shutil.copyfile(part, folder / part.name)
        (folder / parts[".prj"].name).write_text(decode(content), encoding="utf-8")
        yield folder / path.name


def _prepare_conversion(layer: Layer, parts: Parts) -> None:
    shp.check(parts)  # GDAL would give a damaged shape as null
    mend_values(layer, parts.dbf)


def _tell_encoding(layer: Layer, parts: Parts) -> None:
    encoding, declared = parts.encoding, parts.declared_encoding
    if parts.given_encoding:
        layer.notes.append(Message.of("encoding-given", encoding=encoding))
    elif declared is None and encoding == parts.dbf.encoding:
        layer.notes.append(Message.of("encoding-by-language", encoding=encoding))
    elif declared is None and encoding != "utf-8":
        layer.notes.append(Message.of("encoding-judged", encoding=encoding))
    elif declared and declared != encoding and (declared, encoding) != ("iso8859-1", "cp1252"):
        layer.warn(Message.of("encoding-contradicted", declared=declared, encoding=encoding))


FORMAT = Shapefile()
