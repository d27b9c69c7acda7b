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
        from magna_proj.formats.dxf import document, drawing, features, patch, tags

        if reading.to_patch(self) and reading.changes_z:
            raise MagnaError("a drawing's Z is kept as it is: leave out --geoid, or write .gpkg")
        with process.without_collecting():
            prj, encoding = prj_beside(path), reading.options.encoding
            if reading.to_patch(self):
                whole = drawing.Drawing(tags.read_drawing(path), encoding)
                if not whole.model:
                    raise NothingToRead("its model space is empty")
                yield Dataset([patch.DrawingPatch(name=path.stem, count=len(whole.model), crs=prj, drawing=whole)])
            else:
                reading = replace(reading, source=reading.source or readable_crs(prj))
                yield features.dataset(document.load(path, encoding), path, reading)

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf.writer import NewDrawing

        drawing = NewDrawing()
        yield lambda layer: (drawing, draft)
        drawing.save(draft)


FORMAT = DXF()
