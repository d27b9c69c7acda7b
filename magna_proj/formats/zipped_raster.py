"""A zip archive that holds one raster, and no layers."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import archive, formats_for, known_format
from magna_proj.formats.raster import Raster, RasterFormat
from magna_proj.messages import Message, listing


class ZippedRaster(RasterFormat):
    title = Message("zipped raster")

    def sidecars(self, path: Path) -> list[Path]:
        return []

    def recognises(self, path: Path) -> bool:
        try:
            with archive.opened(path) as packed:
                names = [Path(name) for name in packed.namelist()]
        except (OSError, MagnaError):
            return False
        suffixes = {part.suffix.lower() for name in names for part in (name, name.parent)}
        kinds = {form.kind for suffix in suffixes - {".json"} for form in formats_for(suffix)[-1:]}
        return "raster" in kinds and "vector" not in kinds

    @contextlib.contextmanager
    def open(self, path: Path) -> Iterator[Raster]:
        with archive.unpacked(path) as folder:
            forms = {file: known_format(file) for file in archive.walk(folder) if file.suffix.lower() != ".zip"}
            rasters = {file: form for file, form in forms.items() if isinstance(form, RasterFormat)}
            images = list(rasters)
            # A download often has a small picture beside the raster itself.
            images = [file for file in images if file.suffix.lower() not in (".jpg", ".jpeg", ".png")] or images
            if len(images) != 1:
                names = listing(image.name for image in images)
                raise MagnaError("it holds several rasters, so unpack it and give the folder: {names}", names=names)
            with rasters[images[0]].open(images[0]) as raster:
                yield raster


FORMAT = ZippedRaster()
