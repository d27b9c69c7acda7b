"""A zip archive: any vector files are read from one, and shapefiles and geodatabases are written to one."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from magna_proj.formats import archive, geodatabase, known_format, shapefile
from magna_proj.formats.geodatabase.catalogue import CATALOGUE
from magna_proj.formats.vector.base import Dataset, Placer, Reading, VectorFormat
from magna_proj.formats.vector.layer import Heading, Layer, readable_name
from magna_proj.messages import Message
from magna_proj.storage import unique


class Zip(VectorFormat):
    title = Message("zip archive")
    is_archive = many_layers = one_kind = True

    def __init__(self, geodatabase: str | None = None) -> None:
        """With the name of the geodatabase that takes the layers which came in none."""
        self._geodatabase = geodatabase

    def named(self, output: Path) -> "Zip":
        return Zip(output.stem) if output.stem.lower().endswith(".gdb") else self

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        with open_archive(path, reading) as dataset:
            yield dataset

    def stores_layers_as(self, form: VectorFormat) -> bool:
        return form is shapefile.FORMAT and not self._geodatabase

    def holds_table(self, layer: Heading) -> bool:
        return self._geodatabase_of(layer) is not None

    def _geodatabase_of(self, layer: Heading) -> str | None:
        return _zipped_geodatabase(layer) or self._geodatabase

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        """Each file is written under a number, as its name may be one that GDAL misreads."""
        folder = draft.parent.parent / "unpacked"
        folder.mkdir()
        names: list[str] = []
        taken: set[str] = set()
        databases: dict[str, Placer] = {}

        def new_file(name: str, suffix: str) -> Path:
            names.append(name)
            return folder / f"{len(names) - 1}{suffix}"

        def place(layer: Heading) -> tuple[VectorFormat, Path]:
            member = self._geodatabase_of(layer)
            if member is None:
                return shapefile.FORMAT, new_file(unique(re.sub(r"[/\\]", "_", layer.name), taken), ".shp")
            if member not in databases:
                databases[member] = stack.enter_context(geodatabase.FORMAT.creating(new_file(member, ".gdb")))
            return databases[member](layer)

        with contextlib.ExitStack() as stack:
            yield place
        files = {names[int(file.stem)] + file.suffix: file for file in folder.iterdir() if file.is_file()}
        files |= {f"{names[int(file.parent.stem)]}/{file.name}": file for file in folder.glob("*/*")}
        archive.pack(files, draft)


def _zipped_geodatabase(layer: Heading) -> str | None:
    """Return the name in its archive of the geodatabase that a layer came in."""
    return layer.design.origin.member if isinstance(layer, Layer) and layer.design.origin else None


@contextlib.contextmanager
def open_archive(path: Path, reading: Reading) -> Iterator[Dataset]:
    """Open the layers of all its vector files. It stays unpacked while they are read."""
    with archive.unpacked(path) as folder, contextlib.ExitStack() as stack:
        _gather_loose_tables(folder, path.stem)
        members, others = _members(folder)
        datasets = []
        for file, form in _with_chosen_layers(members, reading):
            dataset = stack.enter_context(form.open(file, replace(reading, in_archive=True)))
            datasets.append(_as_member(dataset, file.relative_to(folder)) if form.is_folder else dataset)
        losses = [Message.of("lost-members", names=others)] if others else []
        yield _joined(datasets, losses, to_archive=isinstance(reading.written, Zip))


def _gather_loose_tables(folder: Path, name: str) -> None:
    """A geodatabase may be zipped from inside, without its folder."""
    if (folder / CATALOGUE).exists():
        files = [file for file in folder.iterdir() if known_format(file) is None]
        (home := folder / f"{re.sub(r'(?i)[.]gdb$', '', name)}.gdb").mkdir(exist_ok=True)
        for file in filter(Path.is_file, files):
            file.rename(home / file.name)


def _members(folder: Path) -> tuple[dict[Path, VectorFormat], list[str]]:
    """Return the vector files, and the names of the files that are no part of any."""
    forms = {file: known_format(file) for file in archive.walk(folder)}
    members = {file: form for file, form in forms.items() if isinstance(form, VectorFormat) and not form.is_archive}
    used = {str(part).lower() for file, form in members.items() for part in (file, *form.sidecars(file))}
    return members, [file.relative_to(folder).as_posix() for file in forms if str(file).lower() not in used]


def _with_chosen_layers(members: dict[Path, VectorFormat], reading: Reading) -> list[tuple[Path, VectorFormat]]:
    if members and reading.options.layer is None:
        return list(members.items())
    names = {file: form.layer_names(file) for file, form in members.items()}
    chosen = set(reading.chosen(list(itertools.chain(*names.values()))))
    return [(file, form) for file, form in members.items() if chosen.intersection(names[file])]


def _as_member(dataset: Dataset, member: Path) -> Dataset:
    layers = []
    for layer in dataset.readable:
        assert layer.design.origin
        origin = layer.design.origin._replace(member=readable_name(member.as_posix()))
        layers.append(replace(layer, design=layer.design._replace(origin=origin)))
    return replace(dataset, layers=layers)


def _joined(datasets: list[Dataset], losses: list[Message], *, to_archive: bool) -> Dataset:
    """Layers get names that differ, unless each goes back to its own geodatabase."""
    taken: set[str] = set()
    layers = [
        layer if to_archive and _zipped_geodatabase(layer) else replace(layer, name=unique(layer.name, taken))
        for dataset in datasets
        for layer in dataset.layers
    ]
    return Dataset(layers, list(dict.fromkeys(itertools.chain(losses, *(dataset.losses for dataset in datasets)))))


FORMAT = Zip()
