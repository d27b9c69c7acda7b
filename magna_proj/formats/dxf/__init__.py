"""CAD drawings. DXF to DXF is patched; from and to other formats it is converted."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from magna_proj.catalog.gateway import readable_crs
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, NothingToRead, require
from magna_proj.formats import process
from magna_proj.formats.check import Declared, Found, Meant
from magna_proj.formats.prj import WithPrj, prj_beside
from magna_proj.formats.vector.base import Placer, Reading, VectorFormat
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.formats.vector.moving import Mover


class DXF(WithPrj, VectorFormat):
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
            raise MagnaError("a drawing's Z is kept as it is: leave out --geoid, or write .gpkg")
        with process.without_collecting():
            drawing = document.load(path, reading.encoding)
            with document.handling():
                count = len(drawing.document.modelspace())
            if not count:
                raise NothingToRead("its model space is empty")
            if reading.to_patch:
                nothing = pa.schema([])
                layer = Layer(
                    name=path.stem, path=path, schema=nothing, count=count, crs=prj_beside(path), read=lambda: iter(()),
                    geometry_name="geom", native=drawing, warnings=drawing.warnings,
                )  # fmt: skip
                yield Dataset([layer], to_patch=True)
            else:
                yield features.dataset(
                    drawing, path, replace(reading, source=reading.source or readable_crs(prj_beside(path)))
                )

    def patch(self, layer: Layer, draft: Path, target: System, mover: Mover) -> None:
        from magna_proj.formats.dxf import document, patch

        with document.handling():
            patch.patch_drawing(layer, draft, target, mover)

    def reread(self, draft: Path, patched: list[tuple[Layer, Meant]]) -> Iterator[tuple[Meant, Found]]:
        from magna_proj.formats.dxf.reread import Entities

        for layer, _ in patched:
            meant, entities = layer.native.meant, Entities(draft)
            points = entities.points({place: range(place, place + 1) for place in meant.places.tolist()})
            crs = prj_beside(draft) if layer.crs else Declared.NO_CRS
            yield meant, Found(crs=crs, count=entities.count, vertices=points, has_other_points=True)

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        require("ezdxf", "cad")
        from magna_proj.formats.dxf.writer import NewDrawing

        drawing = NewDrawing()
        yield lambda layer: (self if layer.path.suffix.lower() == ".dxf" and layer.native else drawing, draft)
        drawing.save(draft)


FORMAT = DXF()
