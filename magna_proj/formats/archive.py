"""Zip archives, which cannot be streamed and so have a limit."""

import contextlib
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import formats_for
from magna_proj.messages import Message
from magna_proj.paths import scratch_folder

GIB = 1 << 30
LARGEST = 8 * GIB
_DENSEST = 500
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, IndexError, UnicodeError)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Damage that shows while it is read is an error of ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _DAMAGE as error:
        reason = str(error)[:200]
        raise MagnaError("it is damaged, or is not what its extension says: {error}", error=reason) from error


def check_size(path: Path, largest: int = LARGEST) -> None:
    """Refuse from the archive's index alone. Python unpacks no more than the index declares."""
    with opened(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > largest or (size > GIB and size > _DENSEST * path.stat().st_size):
        limit = Message(
            "{largest} GiB, or 1 GiB when packed over {densest} to 1", largest=largest // GIB, densest=_DENSEST
        )
        raise MagnaError("it unpacks to {size:.1f} GiB, and the limit is {limit}", size=size / GIB, limit=limit)


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    check_size(path)
    with scratch_folder() as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                archive.extractall(folder)
        except (*_DAMAGE, OSError) as error:
            raise MagnaError("it cannot be unpacked: {error}", error=error) from error
        yield folder


def pack(files: dict[str, Path], archive: Path) -> None:
    """``files`` are by their names in the archive."""
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        for name in sorted(files):
            packed.write(files[name], name)


def is_folder(path: Path) -> bool:
    """A folder of files, and not a dataset that is one."""
    return path.is_dir() and not any(form.is_folder for form in formats_for(path.suffix))


def walk(folder: Path) -> Iterator[Path]:
    """The files of a tree in order, a geodatabase counting as one. Hidden and lock files are passed by."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")):
            continue
        if is_folder(path) and not path.is_symlink():
            yield from walk(path)
        else:
            yield path
