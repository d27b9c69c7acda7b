"""CAD drawings. DXF to DXF is patched; from and to other formats it is converted."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from magna_proj.catalog.gateway import readable_crs
from magna_proj.errors import MagnaError, NothingToRead, require
from magna_proj.formats import process
from magna_proj.formats.prj import WithPrj, prj_beside
from magna_proj.formats.vector.base import Dataset, Placer, Reading, VectorFormat


class DXF(WithPrj, VectorFormat):
    """Its modules are imported when they are needed, as they import ezdxf."""

    title = "DXF"
    many_layers = True

    def is_always_data(self, path: Path) -> bool:
        return True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf import document, features, patch

        if reading.to_patch(self) and reading.changes_z:
            raise MagnaError("a drawing's Z is kept as it is: leave out --geoid, or write .gpkg")
        with process.without_collecting():
            drawing, prj = document.load(path, reading.options.encoding), prj_beside(path)
            with document.handling():
                count = len(drawing.document.modelspace())
            if not count:
                raise NothingToRead("its model space is empty")
            if reading.to_patch(self):
                layer = patch.DrawingPatch(
                    name=path.stem, count=count, crs=prj, remarks=drawing.warnings, drawing=drawing
                )
                yield Dataset([layer])
            else:
                yield features.dataset(drawing, path, replace(reading, source=reading.source or readable_crs(prj)))

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf.writer import NewDrawing

        drawing = NewDrawing()
        yield lambda layer: (drawing, draft)
        drawing.save(draft)


FORMAT = DXF()
