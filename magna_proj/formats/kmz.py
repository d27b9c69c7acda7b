"""KMZ: a KML document in a zip archive."""

import contextlib
import itertools
import re
import shutil
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import escape

from magna_proj.catalog.text import slug
from magna_proj.formats.kml import KML, pieces, writer
from magna_proj.formats.vector.base import Dataset, Placer, Reading, Receipt, Writing
from magna_proj.formats.vector.layer import Layer
from magna_proj.formats.zipped import open_archive

_DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
{}</Document></kml>
"""
_LINK = "<NetworkLink><name>{}</name><Link><href>{}</href></Link></NetworkLink>\n"


class KMZ(KML):
    is_archive = True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        """Read from inside the archive, GDAL drops the attributes that the document's own schema declares."""
        with open_archive(path, reading) as dataset:
            yield replace(dataset, layers=[layer for layer in dataset.layers if layer.count] or dataset.layers)

    def name_for(self, layer: Layer, draft: Path) -> str:
        """The name becomes that of a file, which GDAL reads back only in ASCII."""
        return layer.name if re.fullmatch(r"[\w-]+( [\w-]+)*", layer.name, re.ASCII) else slug(layer.name) or "layer"

    def write_plain(self, draft: Path, writing: Writing) -> Receipt:
        text = draft.with_suffix(".kml")
        receipt = writer.append_layer(text, self.name_for(writing.layer, draft), writing)
        with zipfile.ZipFile(draft, "w") as packed:
            packed.write(text, f"layers/{receipt.name}.kml")
        pieces.check_well_formed(text)
        return receipt

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        """GDAL drops the earlier layers when it adds one, so each is written to a KMZ of its own first."""
        folder, numbers = draft.parent.parent / "unpacked", itertools.count()
        folder.mkdir()
        yield lambda layer: (self, folder / f"{next(numbers)}.kmz")
        _join(folder, draft)


def _join(folder: Path, archive: Path) -> None:
    """Put the layers of the folder's KMZ files into one, laid out as GDAL lays it out."""
    layers: dict[str, Path] = {}
    for path in sorted(folder.glob("*.kmz"), key=lambda path: int(path.stem)):
        with zipfile.ZipFile(path) as single:
            names = [name for name in single.namelist() if name.endswith(".kml") and "/" in name]
        if layers.keys() & names:
            raise FORMAT.not_apart()
        layers |= dict.fromkeys(names, path)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as joined:
        links = (_LINK.format(escape(Path(name).stem), escape(name)) for name in layers)
        joined.writestr("doc.kml", _DOCUMENT.format("".join(links)))
        for name, path in layers.items():
            with zipfile.ZipFile(path) as single, single.open(name) as source, joined.open(name, "w") as target:
                shutil.copyfileobj(source, target)


FORMAT = KMZ()
