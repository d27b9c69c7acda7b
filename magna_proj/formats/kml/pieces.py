"""Reading back a layer that our own writer made. GDAL holds a whole document in memory, so it gets it in pieces."""

import mmap
from collections.abc import Iterator
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Meant, rereading
from magna_proj.formats.kml import writer
from magna_proj.formats.ordered import ordered_map
from magna_proj.formats.process import Settings
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.paths import scratch_folder

_LAST_OF_GDAL = "icon"
_PIECE = 4 << 20
_PLACEMARK_END, _DATA_END = b"</Placemark>\n", b"</ExtendedData>"


def check_well_formed(path: Path) -> None:
    with rereading(), path.open("rb") as file:
        try:
            expat.ParserCreate().ParseFile(file)
        except expat.ExpatError as error:
            raise MagnaError("it is damaged: {error}", error=error) from error


def has_layer(path: Path, name: str) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return text.find(writer.heading(name).encode()) >= 0


def reopen(path: Path, name: str, source: Layer, meant: Meant, settings: Settings) -> Layer | None:
    """With every value, under the source's names, and with the geometries of the sample alone.

    None where GDAL has added a layer since, and so has written the whole document anew.
    """
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        start = text.rfind(writer.heading(name).encode())
        if start < 0:
            return None
        first = text.find(b"</Schema>\n", start) + len(b"</Schema>\n")
        head, end = writer.START.encode() + text[start:first], text.find(b"</Document>", first)

    def parse(piece: tuple[int, bytes]) -> Batch:
        done, placemarks = piece
        with scratch_folder() as folder:
            (copy := folder / "piece.kml").write_bytes(head + placemarks + b"</Document>\n" + writer.END)
            _, table = gdal.whole(copy, settings, layer=name, datetime_as_string=True)
        columns = _fields(table, source)
        return Batch(np.arange(len(table)) + done + 1, columns, table.columns[-1].combine_chunks())

    def read() -> Iterator[Batch]:
        return ordered_map(parse, _pieces(path, first, end, meant), 2)

    return Layer(name=name, schema=source.schema, count=source.count, crs="EPSG:4326", read=read)


def _fields(table: pa.Table, source: Layer) -> list[pa.Array]:
    """In the source's order. GDAL's own come first, and it numbers a field that has the name of one."""
    names = [name.lower() for name in table.column_names[:-1]]
    own = {index: tag for tag, index in writer.own_tags(source).items()}
    declared = [index for index in range(len(source.schema)) if index not in own]
    places = {index: names.index(tag) for index, tag in own.items()}
    if len(names) - names.index(_LAST_OF_GDAL) - 1 == len(declared):
        places |= {index: place for place, index in enumerate(declared, len(names) - len(declared))}
    else:  # an older GDAL, which puts such a field in its own
        places |= {
            index: names.index(name) for index in declared if (name := source.schema[index].name.lower()) in names
        }
    return [
        table.column(places[index]).combine_chunks() if index in places else pa.nulls(len(table))
        for index in range(len(source.schema))
    ]


def _pieces(path: Path, start: int, end: int, meant: Meant) -> Iterator[tuple[int, bytes]]:
    """Each with the place of its first placemark."""
    sample, done, rest = set(meant.places.tolist()), 0, b""
    with path.open("rb") as file:
        file.seek(start)
        while block := file.read(min(_PIECE, end - file.tell())):
            *placemarks, rest = (rest + block).split(_PLACEMARK_END)
            kept = [
                placemark if place in sample else placemark[: placemark.find(_DATA_END) + len(_DATA_END)]
                for place, placemark in enumerate(placemarks, done)
            ]
            if kept:
                yield done, _PLACEMARK_END.join([*kept, b""])
            done += len(kept)
