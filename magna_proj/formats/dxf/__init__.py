"""CAD drawings. DXF to DXF is patched; from and to other formats it is converted."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead, require
from magna_proj.formats import process
from magna_proj.formats.vector.base import Placer, Reading, VectorFormat
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.moving import Mover
from magna_proj.language import tr


class DXF(VectorFormat):
    """Its modules are imported when they are needed, as they import ezdxf."""

    title = "DXF"
    many_layers = True

    def is_always_data(self, path: Path) -> bool:
        return True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf import document, features

        if reading.to_patch and reading.changes_z:
            raise MagnaError(tr("a drawing's Z is kept as it is: leave out --geoid, or write .gpkg"))
        with process.without_collecting():
            drawing = document.load(path, reading.encoding)
            count = len(drawing.document.modelspace())
            if not count:
                raise NothingToRead(tr("its model space is empty"))
            if reading.to_patch:
                nothing = pa.schema([])
                layer = Layer(
                    name=path.stem, path=path, schema=nothing, count=count, crs=None, read=lambda: iter(()),
                    geometry_name="geom", native=drawing, warnings=drawing.warnings,
                )  # fmt: skip
                yield Dataset([layer], to_patch=True)
            else:
                yield features.dataset(drawing, path, reading)

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        from magna_proj.formats.dxf import patch

        patch.patch_drawing(layer, draft, target, mover)

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf.writer import NewDrawing

        drawing = NewDrawing()
        yield lambda layer: (self if layer.path.suffix.lower() == ".dxf" and layer.native else drawing, draft)
        drawing.save(draft)


FORMAT = DXF()
