"""MapInfo's interchange format: geometry in a ``.mif``, and attributes in a ``.mid``. It is only read."""

from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats.mapinfo import MapInfo
from magna_proj.formats.vector.base import Reading
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.language import tr
from magna_proj.remarks import counted


class MIF(MapInfo):
    title = "MapInfo MIF"
    writable = False

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_suffix(".mid"), path.with_suffix(".MID")]

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        dataset = super().read(path, names, reading)
        if len(dataset.layers[0].schema):
            self._check_attributes(path, dataset.layers[0])
        return dataset

    def _check_attributes(self, path: Path, layer: Layer) -> None:
        """GDAL reads on without them, or with those of other features."""
        if not (found := self.companions(path)):
            raise MagnaError(tr("its .mid file is missing, which has the attributes"))
        with found[0].open(encoding="latin-1") as file:
            lines = [bool(line.strip("\x1a\0\n")) for line in file]
        if not sum(lines) <= layer.count <= len(lines):
            raise MagnaError(
                tr(
                    "the .mif has {shapes} but the .mid has {records}",
                    shapes=counted(layer.count, "shape"),
                    records=counted(sum(lines), "record"),
                )
            )


FORMAT = MIF()
