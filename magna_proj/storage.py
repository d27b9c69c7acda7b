"""Where files live, and how they are written so that they appear whole or not at all."""

import contextlib
import csv
import getpass
import hashlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import pyproj

from magna_proj.errors import MagnaError, in_file
from magna_proj.messages import Message
from magna_proj.paths import suits_proj, writable

PathLike = str | os.PathLike[str]

_DRAFT = "draft"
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
    if not is_there(as_path(path, "path")):
        raise MagnaError(in_file(os.fspath(path), Message("no such file or folder")))
    return Path(path)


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
        raise MagnaError("cannot read {path}: {reason}", path=os.fspath(path), reason=error.strerror) from error


def cached(name: str, content: bytes) -> Path:
    """A file with this content that PROJ can open by path. The name carries a digest, so it never changes."""
    digest = hashlib.sha256(content).hexdigest()[:12]
    name = f"{Path(name).stem}_{digest}{Path(name).suffix}"
    in_user_folder = Path(pyproj.datadir.get_user_data_dir()) / "magna_proj" / name
    if suits_proj(in_user_folder):
        with contextlib.suppress(MagnaError):
            return _store(in_user_folder, content)
    return _store(Path(tempfile.gettempdir()) / f"magna_proj_{getpass.getuser()}" / name, content)


def _store(path: Path, content: bytes) -> Path:
    if not (os.access(path, os.R_OK) and path.read_bytes() == content):
        write_bytes(path, content, overwrite=True)
    return path


def write_bytes(path: PathLike, content: bytes, *, overwrite: bool) -> None:
    with staged(Path(path), overwrite=overwrite) as draft:
        draft.write_bytes(content)


def is_there(path: Path) -> bool:
    """Unlike ``Path.exists``, it takes a name that is too long for no file."""
    return os.path.exists(path)  # noqa: PTH110


def refuse_existing(path: Path, *, overwrite: bool, may_be_folder: bool = False) -> None:
    if not is_there(path):
        return
    if not overwrite:
        raise MagnaError("{path} already exists: choose another name, or replace it with --overwrite", path=path)
    if path.is_dir() and not may_be_folder:
        raise MagnaError("{path} is a folder: name a file to write", path=path)


def refuse_same(source: PathLike, output: PathLike) -> None:
    """The input is never written to or replaced, under any of its names."""
    source, output = Path(source), Path(output)
    is_same = is_there(output) and source.samefile(output)
    if is_same or source.resolve() in output.resolve().parents or output.resolve() in source.resolve().parents:
        raise MagnaError(
            "the output {output} would write to the input {source}: choose another name", output=output, source=source
        )


@contextlib.contextmanager
def staged(
    path: Path,
    *,
    overwrite: bool,
    companions: tuple[Path, ...] = (),
    is_folder: bool = False,
    before_replacing: Callable[[Path], None] = lambda old: None,
) -> Iterator[Path]:
    """Give a draft to write; on success it takes the name of ``path``, and so do the files written beside it.

    The draft's path is plain, and its extension in lower case. The folder above its own is for working files.
    ``companions`` are existing files that belong to the old ``path`` and must not outlive it.
    ``before_replacing`` may refuse, with an error, to lose an existing file.
    """

    def check(old: Path) -> None:
        before_replacing(old)
        refuse_existing(old, overwrite=overwrite, may_be_folder=is_folder and old == path)

    for old in filter(is_there, (path, *companions)):
        check(old)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows the output would inherit its owner-only permissions.
        work = path.parent / f".magna-partial-{uuid.uuid4().hex[:8]}"
        work.mkdir()
    except OSError as error:
        raise MagnaError("cannot write {path}: {reason}", path=path, reason=error.strerror) from error
    try:
        with writable(work) as folder:
            (folder / "new").mkdir()
            yield folder / "new" / (_DRAFT + path.suffix.lower())
        _swap(work, path, companions, check)
    except OSError as error:
        raise MagnaError("cannot write {path}: {error}", path=path, error=error.strerror or error) from error
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _place_of(draft: Path, path: Path) -> Path:
    """Beside A.SHP, draft.dbf becomes A.DBF; beside A.TIF, draft.tif.aux.xml becomes A.TIF.aux.xml."""
    main = _DRAFT + path.suffix.lower()
    if draft.name.startswith(main):
        return path.with_name(path.name + draft.name.removeprefix(main))
    ending = draft.name.removeprefix(_DRAFT)
    return path.with_name(path.stem + (ending if path.suffix.islower() else ending.upper()))


def _swap(work: Path, path: Path, companions: tuple[Path, ...], check: Callable[[Path], None]) -> None:
    """Move the drafts into place, the main file last, and undo it all if one move fails."""
    drafts = sorted((work / "new").iterdir(), key=lambda draft: _place_of(draft, path) == path)
    places = [_place_of(draft, path) for draft in drafts]
    old = [file for file in dict.fromkeys((path, *companions, *places)) if is_there(file)]
    for file in old:
        check(file)
    if len(drafts) == 1 and drafts[0].is_file() and old in ([], places):
        drafts[0].replace(places[0])
        return
    # Outside the folder of drafts, which is deleted whatever happens.
    aside = path.parent / work.name.replace(".magna-partial-", "magna-replaced-")
    aside.mkdir()
    moves = [(file, aside / file.name) for file in old] + list(zip(drafts, places, strict=True))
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
                "cannot replace {path}, nor put it back ({error}): its old files are in {aside}",
                path=path,
                error=error,
                aside=aside,
            ) from error
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)
