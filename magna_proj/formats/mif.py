"""MapInfo's interchange format: geometry in a ``.mif``, and attributes in a ``.mid``. It is only read."""

import re
from dataclasses import replace
from pathlib import Path

from magna_proj.catalog.gateway import Unreadable
from magna_proj.errors import MagnaError
from magna_proj.formats.mapinfo import MapInfo
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Layer
from magna_proj.messages import Message, counted

_POSITION = re.compile(r"\s*(point\s+|line\s+)?[-+]?\d\S*\s+[-+]?\d")
_NUMBERS = re.compile(r"\s*(point|line)?[-+\d.e\s]+((symbol|pen|brush)\b.*)?\s*")
_TEXT = re.compile(r'\s*text\s*("|$)')


class MIF(MapInfo):
    title = "MapInfo MIF"
    writable = holds_widths = False

    def sidecars(self, path: Path) -> list[Path]:
        return [path.with_suffix(".mid"), path.with_suffix(".MID")]

    def layer_names(self, path: Path) -> list[str]:
        return [path.stem]

    def read(self, path: Path, names: list[str], reading: Reading) -> Dataset:
        crs_fault, texts = _look_over(path)
        dataset = super().read(path, names, reading)
        (layer,) = dataset.readable
        if len(layer.schema):
            self._check_attributes(path, layer)
        lost_texts = [Message.of("lost-texts", count=texts)] if texts else []
        return Dataset([replace(layer, crs=crs_fault or layer.crs)], dataset.losses + lost_texts)

    def _check_attributes(self, path: Path, layer: Layer) -> None:
        """GDAL reads on without them, or with those of other features."""
        if not (attributes := self.companions(path)):
            raise MagnaError("its .mid file is missing, which has the attributes")
        with attributes[0].open(encoding="latin-1") as file:
            lines, is_quoted = [], False
            for line in file:
                if not is_quoted:  # a text may run over several lines
                    lines.append(bool(line.strip("\x1a\0\n")))
                is_quoted ^= line.count('"') % 2 == 1
        if not sum(lines) <= layer.count <= len(lines):
            raise MagnaError(
                "the .mif has {shapes} but the .mid has {records}",
                shapes=counted(layer.count, "shape"),
                records=counted(sum(lines), "record"),
            )


def _look_over(path: Path) -> tuple[Unreadable | None, int]:
    """What is wrong with its CRS, and its count of text objects. GDAL takes a missing or broken number for 0."""
    fault, texts = None, 0
    with path.open(encoding="latin-1") as file:
        for number, line in enumerate(map(str.lower, file), 1):
            if line.lstrip().startswith("coordsys"):
                fault = _fault_of(line)
            elif _POSITION.match(line) and not _NUMBERS.fullmatch(line):
                raise MagnaError("line {number} has a coordinate that is no number", number=number)
            texts += bool(_TEXT.match(line))
    return fault, texts


def _fault_of(clause: str) -> Unreadable | None:
    if "affine" in clause:
        raise MagnaError("its CoordSys has an Affine clause, which is not applied: save it without one in MapInfo")
    mercator = re.search(r'projection\s+(?:[123]00)?8\s*,.*?"\w+"(.*?)(?:bounds|$)', clause)
    if mercator and len(re.findall(r"[-\d.e]+", mercator[1])) < 5:
        return Unreadable(Message("its CoordSys lacks a number of the projection: give the CRS with --from"))
    return None


FORMAT = MIF()
