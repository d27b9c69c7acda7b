"""Joining KMZ files of one layer each. GDAL drops the earlier layers when it adds one to a KMZ."""

import shutil
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

_DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
{}</Document></kml>
"""
_LINK = "<NetworkLink><name>{}</name><Link><href>{}</href></Link></NetworkLink>\n"


def join(folder: Path, archive: Path) -> None:
    """Move the layers of the folder's KMZ files into one, laid out as GDAL lays it out."""
    layers = []
    for path in sorted(folder.iterdir(), key=lambda path: int(path.stem)):
        with zipfile.ZipFile(path) as single:
            layers += [(name, single.read(name)) for name in single.namelist() if name.endswith(".kml") and "/" in name]
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as joined:
        links = (_LINK.format(escape(Path(name).stem), escape(name)) for name, _ in layers)
        joined.writestr("doc.kml", _DOCUMENT.format("".join(links)))
        for name, content in layers:
            joined.writestr(name, content)
    shutil.rmtree(folder)
