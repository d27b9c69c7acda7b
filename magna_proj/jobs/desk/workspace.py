"""A folder of files that someone has sent, and the folders of results to send back."""

import contextlib
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from magna_proj.errors import MagnaError
from magna_proj.formats import without_sidecars
from magna_proj.formats.base import Progress
from magna_proj.formats.output import parts_read_with
from magna_proj.jobs.papers import write_papers
from magna_proj.jobs.papers.migration import Run, migration_paper
from magna_proj.messages import Message, said
from magna_proj.messages.language import speaking

_DEVICES = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)"
# GDAL knows these by their content, under any name, and follows them to other files or to the network.
_REFERENCES = re.compile(
    rb"(?i)<(OGRVRTDataSource|VRTDataset|GDAL_WM|GDALTileIndex|WCS_GDAL|OGRWFSDataSource|MRF_META|WMS_Capabilities)"
    rb"|gdal_streamed_alg|\\IsSeamless|^\s*!table[^\0]*open table|OVERVIEW_FILE"
)
_LONGEST_NAME = 255  # bytes
_HEAD, _DEEPEST = 1 << 16, 3


class Workspace:
    def __init__(self, parent: Path) -> None:
        self.root = Path(tempfile.mkdtemp(dir=parent))
        self.inputs = self.new_folder()

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.root))

    def place_for(self, name: str) -> Path:
        """Always directly in the folder of inputs, whatever the name."""
        name = re.sub(r'[\0-\x1f\ud800-\udfff<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")
        name = f"_{name}" if not name or re.match(_DEVICES, name) else name
        if len(name.encode()) > _LONGEST_NAME:
            raise MagnaError("the name of {name}… is too long for a file: shorten it", name=name[:40])
        return self.inputs / name

    def make_room(self, names: Iterable[str]) -> None:
        """A file that replaces another must not inherit its parts, such as its ``.prj``."""
        for name in names:
            with contextlib.suppress(MagnaError):  # a name that is refused replaces nothing
                if (path := self.place_for(name)).exists():
                    for part in parts_read_with(path):
                        part.unlink()

    def admit(self, path: Path) -> None:
        """Removes, with an error, a file that would have other files read."""
        with path.open("rb") as file:
            refers = _refers_elsewhere(file, 0)
        if refers:
            path.unlink()
            raise MagnaError("{name} only points to other files, so it is not read here", name=path.name)

    def datasets(self) -> list[Path]:
        return without_sidecars(sorted(self.inputs.iterdir()))

    def remove(self, path: Path) -> None:
        for part in {path, *parts_read_with(path), *self._sidecars(path)}:
            part.unlink(missing_ok=True)

    def _sidecars(self, path: Path) -> list[Path]:
        """Return the files that would be taken for datasets once it is gone."""
        files = sorted(self.inputs.iterdir())
        return list(set(without_sidecars([file for file in files if file != path])) - set(without_sidecars(files)))

    def discard(self, results: Path) -> None:
        shutil.rmtree(results, ignore_errors=True)

    def pack(self, results: list[Path], progress: Progress) -> Path:
        """Return what these folders hold as one file, which is a zip if that is more than one."""
        files = {file: file.relative_to(folder) for folder in results for file in sorted(folder.rglob("*"))}
        first, *others = files
        if not others:
            return first
        packed = self.new_folder() / f"{first.name.partition('.')[0] if len(results) == 1 else 'magna'}.zip"
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file, name in files.items():
                progress(file.name, 1)
                archive.write(file, name)
        return packed

    def printed(self, runs: list[Run], language: str) -> Path:
        """Return the page of their report."""
        first = Path(runs[0].report.files[0].output or "").stem if len(runs) == 1 else "magna"
        with speaking(language):
            path = self.new_folder() / f"{first}_{said(Message('report'))}.html"
            write_papers(path, [migration_paper(runs)], overwrite=False)
        return path

    def without_folders(self, text: str) -> str:
        """For a message: the user knows the files by their names alone."""
        return re.sub(re.escape(str(self.root)) + r"([/\\]\w+)+[/\\]", "", text)


def short_stem(path: Path) -> str:
    """With room for what the names of its results add."""
    return path.stem.encode()[:150].decode(errors="ignore")


def _refers_elsewhere(file: IO[bytes], depth: int) -> bool:
    head = file.read(_HEAD)
    if _REFERENCES.search(head):
        return True
    if (depth and not head.startswith(b"PK")) or not zipfile.is_zipfile(file):
        return False
    try:
        with zipfile.ZipFile(file) as archive:
            return depth == _DEEPEST or any(_refers_elsewhere(archive.open(m), depth + 1) for m in archive.infolist())
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError, EOFError):  # its reader will say what is wrong
        return False
