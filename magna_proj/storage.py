"""Where files live, and how they are written so that they appear whole or not at all."""

import contextlib
import csv
import getpass
import hashlib
import os
import shutil
import sqlite3
import tempfile
import urllib.parse
import uuid
from collections.abc import Iterator
from pathlib import Path

import pyproj

from magna_proj.errors import MagnaError
from magna_proj.language import tr

PathLike = str | os.PathLike[str]

_PACKAGE = Path(__file__).parent
# A wheel carries the data inside the package; a checkout has it beside.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def data_rows(name: str) -> list[dict[str, str]]:
    """The rows of a table in ``data/``."""
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def as_path(path: PathLike, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a file's name, not {path!r}")
    return Path(path)


def existing(path: PathLike) -> Path:
    """The path, which must exist."""
    if not as_path(path, "path").exists():
        raise MagnaError(tr("{path}: no such file or folder", path=os.fspath(path)))
    return Path(path)


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A file that is still open, which Windows will not delete, does not fail the job."""
    return tempfile.TemporaryDirectory(prefix="magna-", ignore_cleanup_errors=True)


def unique(name: str, taken: set[str]) -> str:
    """The name, numbered if it is already in ``taken``, to which it is added in lower case."""
    candidate, number = name, 1
    while candidate.lower() in taken:
        number += 1
        candidate = f"{name}_{number}"
    taken.add(candidate.lower())
    return candidate


def read_bytes(path: PathLike) -> bytes:
    try:
        return existing(path).read_bytes()
    except OSError as error:
        raise MagnaError(tr("cannot read {path}: {strerror}", path=os.fspath(path), strerror=error.strerror)) from error


def open_database(path: Path) -> contextlib.closing[sqlite3.Connection]:
    """An SQLite file, never written to or locked. SQLite refuses the usual URI of a network share."""
    address = urllib.parse.quote(path.resolve().as_posix())
    if path.resolve().drive.endswith(":"):
        address = f"/{address}"
    return contextlib.closing(sqlite3.connect(f"file://{address}?immutable=1", uri=True))


def cached(name: str, content: bytes) -> Path:
    """A file with this content that PROJ can open by path. The name carries a digest, so it never changes."""
    digest = hashlib.sha256(content).hexdigest()[:12]
    name = f"{Path(name).stem}_{digest}{Path(name).suffix}"
    try:
        return _store(Path(pyproj.datadir.get_user_data_dir()) / "magna_proj" / name, content)
    except MagnaError:
        return _store(Path(tempfile.gettempdir()) / f"magna_proj_{getpass.getuser()}" / name, content)


def _store(path: Path, content: bytes) -> Path:
    if not (os.access(path, os.R_OK) and path.read_bytes() == content):
        write_bytes(path, content, overwrite=True)
    return path


def write_bytes(path: PathLike, content: bytes, *, overwrite: bool) -> None:
    with staged(Path(path), overwrite=overwrite) as draft:
        draft.write_bytes(content)


def refuse_existing(path: Path, *, overwrite: bool, may_be_folder: bool = False) -> None:
    if path.exists() and not overwrite:
        raise MagnaError(tr("{path} already exists: choose another name, or replace it with --overwrite", path=path))
    if path.is_dir() and not may_be_folder:
        raise MagnaError(tr("{path} is a folder: name a file to write", path=path))


def refuse_same(source: PathLike, output: PathLike) -> None:
    """The input is never written to, under any of its names."""
    source, output = Path(source), Path(output)
    if (output.exists() and source.samefile(output)) or source.resolve() in output.resolve().parents:
        raise MagnaError(
            tr(
                "the output {output} would write to the input {source}: choose another name",
                output=output,
                source=source,
            )
        )


@contextlib.contextmanager
def staged(
    path: Path, *, overwrite: bool, companions: tuple[Path, ...] = (), is_folder: bool = False
) -> Iterator[Path]:
    """Give a draft path in a hidden folder; on success all that was written there moves beside ``path``.

    ``companions`` are existing files that belong to the old ``path`` and must not outlive it.
    """
    for old in (path, *companions):
        refuse_existing(old, overwrite=overwrite, may_be_folder=is_folder)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows the output would inherit its owner-only permissions.
        work = path.parent / f".magna-partial-{uuid.uuid4().hex[:8]}"
        work.mkdir()
    except OSError as error:
        raise MagnaError(tr("cannot write {path}: {strerror}", path=path, strerror=error.strerror)) from error
    try:
        (work / "new").mkdir()
        yield work / "new" / path.name
        _swap(work, path, companions, overwrite=overwrite)
    except OSError as error:
        raise MagnaError(tr("cannot write {path}: {error}", path=path, error=error.strerror or error)) from error
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _swap(work: Path, path: Path, companions: tuple[Path, ...], *, overwrite: bool) -> None:
    """Move the drafts into place, the main file last, and undo it all if one move fails."""
    drafts = sorted((work / "new").iterdir(), key=lambda draft: draft.name == path.name)
    places = [path.parent / draft.name for draft in drafts]
    old = [each for each in dict.fromkeys((path, *companions, *places)) if each.exists()]
    for each in old:
        refuse_existing(each, overwrite=overwrite, may_be_folder=each == path)
    if len(drafts) == 1 and drafts[0].is_file() and old in ([], places):
        drafts[0].replace(places[0])
        return
    # Outside the folder of drafts, which is deleted whatever happens.
    aside = path.parent / work.name.replace(".magna-partial-", "magna-replaced-")
    aside.mkdir()
    moves = [(each, aside / each.name) for each in old] + list(zip(drafts, places, strict=True))
    done: list[tuple[Path, Path]] = []
    try:
        for origin, destination in moves:
            # On a file system that ignores case, two of the old names may be one file.
            if origin.exists():
                done.append((origin.replace(destination), origin))
    except BaseException as error:
        for origin, destination in reversed(done):
            with contextlib.suppress(OSError):
                origin.replace(destination)
        if any(aside.iterdir()):
            raise MagnaError(
                tr(
                    "cannot replace {path}, nor put it back ({error}): its old files are in {aside}",
                    path=path,
                    error=error,
                    aside=aside,
                )
            ) from error
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)
