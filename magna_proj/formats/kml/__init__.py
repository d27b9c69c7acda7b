"""KML, and KMZ, which is KML in a zip archive. From one to another it is patched."""

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from magna_proj.formats.check import Meant
from magna_proj.formats.kml import archive, patch, writer
from magna_proj.formats.kml.layers import Features
from magna_proj.formats.kml.placemarks import OWN, Outline, Placemark
from magna_proj.formats.options import FileOptions
from magna_proj.formats.process import without_collecting
from magna_proj.formats.vector.base import Converted, Dataset, Placer, Reading, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.shelf import as_wkb, shelf_file
from magna_proj.messages import Message
from magna_proj.storage import unique

_BATCH = 2048


class KML(VectorFormat):
    title = "KML"
    many_layers = wgs84_only = True

    def __init__(self, *, is_zipped: bool = False) -> None:
        self._is_zipped = is_zipped

    def named(self, output: Path) -> "KML":
        return KML(is_zipped=output.suffix.lower() == ".kmz")

    def layer_names(self, path: Path) -> list[str]:
        with _features(path, FileOptions(skip_bad_rows=True)) as features:
            return [path.stem, *features.choices(), *features.names.values()]

    @contextlib.contextmanager
    def open(self, path: Path, reading: Reading) -> Iterator[Dataset]:
        if patched := self._to_patch(path, reading):
            yield patched
            return
        with _features(path, reading.options) as features:
            yield features.dataset(reading)

    def _to_patch(self, path: Path, reading: Reading) -> Dataset | None:
        """A KML has room for one document, and for none of a KMZ's other files."""
        written, encoding = reading.written, reading.options.encoding
        if not (isinstance(written, KML) and reading.to_patch(self)):
            return None
        with archive.contents(path, encoding) as (documents, others):
            if len(documents) > 1 and not written._is_zipped:
                return None
            count, remarks = patch.estimated_count(documents), documents[0].remarks
        layer = patch.DocumentPatch(
            name=path.stem, count=count, crs="EPSG:4326", remarks=remarks, path=path, options=reading.options
        )
        return Dataset(
            [layer], [Message.of("lost-members", names=list(others))] if others and not written._is_zipped else []
        )

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        with contextlib.ExitStack() as closing:
            document = _NewDocument(closing, is_zipped=self._is_zipped)
            yield lambda layer: (document, draft)


@contextlib.contextmanager
def _features(path: Path, options: FileOptions) -> Iterator[Features]:
    with shelf_file() as shelf:
        with archive.contents(path, options.encoding) as contents, without_collecting():
            features = Features(contents, path.stem, shelf, skips_bad=options.skip_bad_rows)
        yield features


class _NewDocument(KML):
    def __init__(self, closing: contextlib.ExitStack, *, is_zipped: bool) -> None:
        super().__init__(is_zipped=is_zipped)
        self._closing, self._names = closing, set[str]()
        self._file: IO[bytes] | None = None
        self._written: Iterator[Placemark] | None = None
        self._last: Layer | None = None

    def write(self, draft: Path, writing: Writing) -> Receipt:
        if self._file is None:
            new = (
                self._closing.enter_context(archive.packing(draft, {}))(archive.MAIN)
                if self._is_zipped
                else draft.open("wb")
            )
            self._file = self._closing.enter_context(new)
            self._file.write(writer.START)
            self._closing.callback(self._file.write, writer.END)
        name, self._last = unique(writer.tidy_name(writing.layer.name), self._names), writing.layer
        return writer.write_layer(
            self._file, name, f"s{len(self._names)}", writing, is_from_kml=writing.layer.format is Features
        )

    def keeps_shapes_of(self, writing: Writing) -> bool:
        """The writer tells what it drops."""
        return True

    def reopen(self, converted: Converted, meant: Meant) -> Layer:
        """One reading serves all layers, in turn. It gives every value as text, and the shapes of the sample alone."""
        source, sample = converted.writing.layer, set(meant.places.tolist())
        self._written = self._written or _placemarks(converted.path)
        own = enumerate(self._written if source is self._last else itertools.islice(self._written, source.count))
        keys = writer.keys(source)

        def row(place: int, placemark: Placemark) -> tuple[int, bytes | None, dict[str, str]]:
            return place + 1, as_wkb(placemark.parts(), is_multi=True) if place in sample else None, placemark.values

        def read() -> Iterator[Batch]:
            while True:
                with without_collecting():
                    rows = list(itertools.starmap(row, itertools.islice(own, _BATCH)))
                if not rows:
                    return
                ids, shapes, values = zip(*rows, strict=True)
                columns = [pa.array([held.get(key) for held in values], pa.string()) for key in keys]
                yield Batch(np.array(ids), columns, pa.array(shapes, pa.large_binary()))

        named = (
            field if key.startswith(OWN) else field.with_name(key)
            for field, key in zip(source.schema, keys, strict=True)
        )
        return Layer(
            name=converted.receipt.name, schema=pa.schema(named), count=source.count, crs="EPSG:4326", read=read
        )


def _placemarks(path: Path) -> Iterator[Placemark]:
    with archive.contents(path, "utf-8") as contents:
        yield from (Placemark(element) for _, element in Outline().placemarks(contents.documents))


FORMAT = KML()
