"""A zip archive: any vector files are read from one, and shapefiles are written to one."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from magna_proj.formats import archive, known_format, shapefile
from magna_proj.formats.vector.base import Dataset, Placer, Reading, VectorFormat
from magna_proj.formats.vector.layer import Domain, Heading
from magna_proj.messages import Message
from magna_proj.storage import unique


class Zip(VectorFormat):
    title = Message("zip archive")
    is_archive = many_layers = one_kind = True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        with open_archive(path, reading) as dataset:
            yield dataset

    def stores_layers_as(self, form: VectorFormat) -> bool:
        return form is shapefile.FORMAT

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        folder = draft.parent.parent / "unpacked"
        folder.mkdir()
        names: list[str] = []
        taken: set[str] = set()

        def place(layer: Heading) -> tuple[VectorFormat, Path]:
            """Each is written under a number, as a layer's name may be one that GDAL misreads."""
            names.append(unique(re.sub(r"[/\\]", "_", layer.name), taken))
            return shapefile.FORMAT, folder / f"{len(names) - 1}.shp"

        yield place
        archive.pack({names[int(file.stem)] + file.suffix: file for file in folder.iterdir()}, draft)


@contextlib.contextmanager
def open_archive(path: Path, reading: Reading) -> Iterator[Dataset]:
    """Open the layers of all its vector files. It stays unpacked while they are read."""
    with archive.unpacked(path) as folder, contextlib.ExitStack() as stack:
        members, others = _members(folder)
        names = {file: form.layer_names(file) for file, form in members.items()}
        chosen = set(reading.chosen(list(itertools.chain(*names.values()))))
        datasets = [
            stack.enter_context(form.open(file, replace(reading, in_archive=True)))
            for file, form in members.items()
            if chosen.intersection(names[file])
        ]
        yield _joined(datasets, [Message.of("lost-members", names=others)] if others else [])


def _members(folder: Path) -> tuple[dict[Path, VectorFormat], list[str]]:
    """Return the vector files, and the names of the files that are no part of any."""
    forms = {file: known_format(file) for file in archive.walk(folder)}
    members = {file: form for file, form in forms.items() if isinstance(form, VectorFormat) and not form.is_archive}
    used = {str(part).lower() for file, form in members.items() for part in (file, *form.sidecars(file))}
    return members, [file.relative_to(folder).as_posix() for file in forms if str(file).lower() not in used]


def _joined(datasets: list[Dataset], losses: list[Message]) -> Dataset:
    taken: set[str] = set()
    layers = [replace(layer, name=unique(layer.name, taken)) for dataset in datasets for layer in dataset.layers]
    domains: dict[str, Domain] = {}
    for dataset in datasets:
        losses = losses + dataset.losses
        for domain in dataset.domains:
            domains.setdefault(domain.name, domain)
    return Dataset(layers, list(dict.fromkeys(losses)), list(domains.values()))


FORMAT = Zip()
