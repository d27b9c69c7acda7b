"""Shapefiles. GDAL converts them; from one shapefile to another only the coordinates' own bytes change."""

import contextlib
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pyproj.exceptions import CRSError

from magna_proj.catalog.system import System
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.formats.shapefile import shp
from magna_proj.formats.shapefile.parts import PARTS, Parts, parts_of
from magna_proj.formats.shapefile.patch import copy_shapefile
from magna_proj.formats.shapefile.values import mend_values
from magna_proj.formats.vector.base import Reading, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.moving import Mover
from magna_proj.language import tr
from magna_proj.paths import scratch_folder
from magna_proj.remarks import Remark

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
            layer.crs, layer.count = parts.prj, int((~parts.deleted).sum())
            layer.metadata, layer.tells_parts, layer.native = {}, False, parts
            layer.check = partial(_prepare_conversion, layer, parts)
            _tell_encoding(layer, parts)
            yield Dataset([layer], parts.losses())

    def name_for(self, layer: Layer, draft: Path) -> str:
        return draft.stem

    def options(self, draft: Path, writing: Writing, columns: Columns) -> dict[str, Any]:
        return {"layer_options": {"ENCODING": "UTF-8"}}

    def reopen(self, draft: Path, name: str | None, writing: Writing) -> Layer | None:
        _check_limits(writing.layer, draft)
        _write_prj(draft, writing.target)
        Parts(draft, "utf-8")  # raises if a full disk has cut a part short
        return super().reopen(draft, name, writing)

    def patches_layer(self, layer: Layer) -> bool:
        return layer.format is self

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        copy_shapefile(layer.native, layer, draft, mover)
        _write_prj(draft, target)
        _check_limits(layer, draft)


def _check_limits(layer: Layer, draft: Path) -> None:
    """GDAL writes past both, and most other programs then cannot open the file."""
    if len(layer.schema) > MOST_FIELDS:
        layer.warn(Remark("too-many-fields", count=len(layer.schema), most=MOST_FIELDS))
    for part in (draft, draft.with_suffix(".dbf")):
        if part.stat().st_size > LARGEST:
            layer.warn(Remark("over-2-gb", file=part.suffix))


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
            shutil.copyfile(part, (folder / part.name))
        (folder / parts[".prj"].name).write_text(decode(content), encoding="utf-8")
        yield (folder / path.name)


def _prepare_conversion(layer: Layer, parts: Parts) -> None:
    shp.check(parts)  # GDAL would give a damaged shape as null
    mend_values(layer, parts.dbf)


def _tell_encoding(layer: Layer, parts: Parts) -> None:
    encoding, declared = parts.encoding, parts.declared_encoding
    if parts.given_encoding:
        layer.notes.append(Remark("encoding-given", encoding=encoding))
    elif declared is None and encoding == parts.dbf.encoding:
        layer.notes.append(Remark("encoding-by-language", encoding=encoding))
    elif declared is None and encoding != "utf-8":
        layer.notes.append(Remark("encoding-judged", encoding=encoding))
    elif declared and declared != encoding and (declared, encoding) != ("iso8859-1", "cp1252"):
        layer.warn(Remark("encoding-contradicted", declared=declared, encoding=encoding))


def _write_prj(path: Path, target: System) -> None:
    try:
        path.with_suffix(".prj").write_text(target.crs.to_2d().to_wkt("WKT1_ESRI"), encoding="utf-8")
    except CRSError as error:
        raise MagnaError(tr("a .prj file cannot describe {target}: write .gpkg", target=target.label)) from error


FORMAT = Shapefile()
