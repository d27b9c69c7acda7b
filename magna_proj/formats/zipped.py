"""A zip archive: any vector files are read from one, and shapefiles are written to one."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from magna_proj.formats import archive, known_format, shapefile
from magna_proj.formats.vector.base import Placer, Reading, VectorFormat
from magna_proj.formats.vector.layer import Dataset, Layer
from magna_proj.messages import Message
from magna_proj.storage import unique


class Zip(VectorFormat):
    title = Message("zip archive")
    is_archive = many_layers = True

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        with open_archive(path, reading) as dataset:
            yield dataset

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        folder = draft.parent.parent / "unpacked"
        folder.mkdir()
        names: list[str] = []
        taken: set[str] = set()

        def place(layer: Layer) -> tuple[VectorFormat, Path]:
            """Each is written under a number, as a layer's name may be one that GDAL misreads."""
            names.append(unique(re.sub(r"[/\\]", "_", layer.name), taken))
            return shapefile.FORMAT, folder / f"{len(names) - 1}.shp"

        yield place
        archive.pack({names[int(file.stem)] + file.suffix: file for file in folder.iterdir()}, draft)


@contextlib.contextmanager
def open_archive(path: Path, reading: Reading) -> Iterator[Dataset]:
    """The layers of all its vector files. It stays unpacked while they are read."""
    with archive.unpacked(path) as folder, contextlib.ExitStack() as stack:
        files = list(archive.walk(folder))
        members = {
            file: form for file in files if isinstance(form := known_format(file), VectorFormat) and not form.is_archive
        }
        used = {str(part).lower() for file, form in members.items() for part in (file, *form.sidecars(file))}
        others = [file.relative_to(folder).as_posix() for file in files if str(file).lower() not in used]
        dataset = Dataset(losses=[Message.of("lost-members", names=others)] if others else [])
        names = {file: form.layer_names(file) for file, form in members.items()}
        chosen = set(reading.chosen([name for each in names.values() for name in each]))
        for file, form in members.items():
            if chosen.intersection(names[file]):
                member = stack.enter_context(form.open(file, replace(reading, to_patch=False)))
                dataset.layers += member.layers
                dataset.domains += [
                    each for each in member.domains if each.name not in {d.name for d in dataset.domains}
                ]
                dataset.losses += [loss for loss in member.losses if loss not in dataset.losses]
        taken: set[str] = set()
        for layer in dataset.layers:
            layer.name = unique(layer.name, taken)
        yield dataset


FORMAT = Zip()
