"""The ``.prj`` file that gives the CRS of a shapefile, and may give that of a raster, a drawing or a cloud."""

from functools import lru_cache
from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import CRSError

from magna_proj.catalog.gateway import are_same
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.base import Format
from magna_proj.messages import Message
from magna_proj.storage import is_there

_TAKERS = (".shp", ".dxf", ".dwg", ".las", ".laz", ".asc", ".txt", ".tif", ".tiff", ".jpg", ".png", ".img")


class WithPrj(Format):
    """A format whose CRS may be in a ``.prj`` beside it. Others may read that too, so it is never deleted."""

    def sidecars(self, path: Path) -> list[Path]:
        return [prj] if (prj := prj_beside(path)) else []

    def companions(self, path: Path) -> tuple[Path, ...]:
        return ()

    def parts(self, path: Path) -> tuple[Path, ...]:
        return tuple(self.sidecars(path))

    def settle(self, draft: Path, output: Path, target: System) -> list[Message]:
        """A new ``.prj`` is left out where another file would take it for its own, and an old one may be wrong."""
        others = (file for file in output.parent.iterdir() if file.stem == output.stem and file.name != output.name)
        if (new := prj_beside(draft)) and any(other.suffix.lower() in _TAKERS for other in others):
            new.unlink()
        old = None if prj_beside(draft) else prj_beside(output)
        if old and not are_same(old, target):
            return [Message.of("prj-stale", file=old.name, crs=target.named)]
        return [Message.of("drawing-no-crs", crs=target.named)] if new and not (old or new.exists()) else []


def any_prj_beside(path: Path) -> Path | None:
    return next((prj for end in (".prj", ".PRJ") if is_there(prj := path.with_suffix(end))), None)


def prj_beside(path: Path) -> Path | None:
    """The ``.prj`` of the file's name, unless that is a shapefile's."""
    is_taken = any(is_there(path.with_suffix(end)) for end in (".shp", ".SHP"))
    return None if is_taken else any_prj_beside(path)


def write_prj(path: Path, target: System) -> None:
    """Beside ``path``, in ESRI's words, with the vertical part where those can tell it."""
    text = _in_esri_words(target.whole_crs.srs) if target.vertical else None
    text = text or _in_esri_words(target.crs.srs, flat=True)
    if text is None:
        raise MagnaError("a .prj file cannot describe {target}: write .gpkg", target=target.named)
    path.with_suffix(".prj").write_text(text, encoding="utf-8")


@lru_cache(maxsize=16)
def _in_esri_words(text: str, *, flat: bool = False) -> str | None:
    try:
        return (CRS(text).to_2d() if flat else CRS(text)).to_wkt("WKT1_ESRI")
    except CRSError:
        return None
