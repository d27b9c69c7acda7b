"""The one place where a path is made fit to hand to a library. Each reads some names as something else:

- pyogrio parses a path as a URI: ``!`` ends an archive's name, ``;`` starts parameters, a last ``?``, tabs and line
  ends are dropped, and a relative name may be a scheme, as in ``file:a.shp``. rasterio and Fiona take schemes too.
- GDAL takes ``/vsi`` for a virtual file system, a relative name for a driver's prefix (``GPKG:``) or for the data
  itself (``{``, ``<``), and a backslash for a folder. It gives SQLite a URI without escaping ``%``, needs names in
  UTF-8, and adds endings such as ``-journal``, for which a long name leaves no room.
- SQLite takes ``file:`` and ``:memory:`` for its own, and opens no path over 512 bytes, with links resolved.
- PROJ takes a comma for a list of grids, a leading ``@`` for an optional one and ``~/`` for the home folder.
- pyarrow expands ``~``, and takes a name that does not exist yet for a URI.
- laspy, ezdxf, XlsxWriter and matplotlib open a name as Python does. They choose a format by its extension.

So a library gets only a plain path: absolute, short, and with none of those signs. Any other gets a stand-in.
"""

import contextlib
import os
import re
import shutil
import sqlite3
import tempfile
import urllib.parse
from collections.abc import Iterator
from pathlib import Path

from magna_proj.errors import MagnaError

STAND_IN = "magna-stand-in"
_MISREAD = re.compile(r'[\0-\x1f\x7f\ud800-\udfff!;?#%:"\\<>{}|*]')
_LONGEST_NAME, _LONGEST_PATH = 200, 400  # bytes


def is_plain(path: Path) -> bool:
    if not path.is_absolute() or ".." in path.parts or path.as_posix().startswith("/vsi"):
        return False
    is_misread = any(_MISREAD.search(part) for part in path.parts[1:])
    return not is_misread and len(os.fsencode(path.name)) <= _LONGEST_NAME and _is_short(path)


def _is_short(path: Path) -> bool:
    return len(os.fsencode(os.path.realpath(path))) <= _LONGEST_PATH


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """It is plain. A file that is still open, which Windows will not delete, does not fail the job."""
    usual = Path(tempfile.gettempdir()).resolve()
    choices = (usual, Path("/tmp").resolve(), Path(os.environ.get("SYSTEMROOT", "/"), "Temp"))
    parent = next((choice for choice in choices if is_plain(choice) and os.access(choice, os.W_OK)), None)
    if parent is None:
        raise MagnaError("GDAL would misread the temporary folder {path}: set TMPDIR to a plain name", path=usual)
    with tempfile.TemporaryDirectory(prefix="magna-", dir=parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def mirror(path: Path, place: Path) -> None:
    """Make ``place`` read as ``path`` does, by a link where one can be made. Nothing may write to it."""
    if _linked(path, place):
        return
    if path.is_dir():
        shutil.copytree(path, place)
        return
    if os.access(path, os.W_OK):  # to delete a link to a read-only file, Windows would make the file writable
        with contextlib.suppress(OSError):
            place.hardlink_to(path.resolve())
    if not place.exists():
        shutil.copyfile(path, place)


def _linked(path: Path, place: Path) -> bool:
    if _is_short(path):
        with contextlib.suppress(OSError):  # Windows allows few users to
            place.symlink_to(path.resolve(), target_is_directory=path.is_dir())
    return place.is_symlink()


@contextlib.contextmanager
def readable(path: Path) -> Iterator[Path]:
    """A plain path from which a library can read the file, and the files beside it that share its name."""
    if not is_plain(path):  # a link keeps its own name, by which the files beside it are found
        path = path.parent.resolve() / path.name
    if is_plain(path):
        yield path
        return
    with scratch_folder() as folder:
        for part in _namesakes(path):
            mirror(part, folder / (STAND_IN + part.name[len(path.stem) :]))
        yield folder / (STAND_IN + path.suffix)


def _namesakes(path: Path) -> list[Path]:
    """The file itself, and those that may be its parts. One whose name has the same case comes before another."""
    by_ending = {path.suffix.lower(): path}
    for file in sorted(path.parent.iterdir(), key=lambda neighbour: not neighbour.name.startswith(path.stem)):
        if file.name.lower().startswith(f"{path.stem.lower()}.") and file.is_file():
            by_ending.setdefault(file.name[len(path.stem) :].lower(), file)
    return [part for ending, part in by_ending.items() if len(os.fsencode(ending)) < _LONGEST_NAME]


@contextlib.contextmanager
def writable(folder: Path) -> Iterator[Path]:
    """A plain path for an empty folder. What a library writes there is in that folder at the end."""
    folder = folder.resolve()
    if is_plain(folder / STAND_IN):
        yield folder
        return
    with scratch_folder() as scratch:
        stand_in = scratch / STAND_IN
        if _linked(folder, stand_in):
            yield stand_in
            return
        stand_in.mkdir()
        yield stand_in
        for draft in list(stand_in.iterdir()):
            shutil.move(draft, folder)


@contextlib.contextmanager
def open_database(path: Path) -> Iterator[sqlite3.Connection]:
    """An SQLite file, never written to or locked. SQLite refuses the usual URI of a network share."""
    with readable(path) as plain:
        address = urllib.parse.quote(plain.as_posix())
        if plain.drive.endswith(":"):
            address = f"/{address}"
        with contextlib.closing(sqlite3.connect(f"file://{address}?immutable=1", uri=True)) as database:
            yield database


def suits_proj(path: Path) -> bool:
    """Whether PROJ text can name it. That text outlives any stand-in, so it takes all that quoting can save."""
    return not re.search(r'[,"\0-\x1f\ud800-\udfff]|  | [=;]|[=;] ', path.resolve().as_posix())


def grid_argument(path: Path) -> str:
    if not suits_proj(path):
        raise MagnaError("PROJ cannot open a grid whose path has a comma or a quote: move {path}", path=path)
    text = path.resolve().as_posix()
    return f'+grids="{text}"' if re.search(r"[\s+;#]", text) else f"+grids={text}"
