"""Checking the counts and offsets of a LAS or LAZ file (ASPRS LAS 1.4, R15), which laspy and lazrs take on trust.

Given a wrong one, they read on without end, ask for all the memory, or panic.
"""

import struct
from pathlib import Path
from typing import Any, BinaryIO

from magna_proj.errors import MagnaError
from magna_proj.messages import Message

_RECORD, _EXTENDED_RECORD = "<2x16sHH32x", "<2x16sHQ32x"  # their headers: user, number and length in bytes
_POINTWISE, _VARIABLE = 1, 0xFFFFFFFF
_ITEM_SIZES = {6: 20, 7: 8, 8: 6, 9: 29, 10: 30, 11: 6, 12: 8, 13: 29}  # bytes, by LASzip's kinds of item
_LARGEST_CHUNK = 1 << 26  # points


def damaged(part: str) -> MagnaError:
    return MagnaError("it is damaged or cut short: {part} cannot be right", part=part)


def check(path: Path) -> None:
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(375)
        if header[:4] != b"LASF" or len(header) < 227:
            raise MagnaError("it is not LAS or LAZ")
        start, first_point, records, form, point_size, count = struct.unpack_from("<HIIBHI", header, 94)
        if not 227 <= start <= first_point <= size:
            raise damaged(Message("the place of its points"))
        _check_scales(header)
        compression = _walk_records(file, _RECORD, start, first_point, records)
        if header[25] >= 4 and len(header) == 375:
            first_extended, extended, count = struct.unpack_from("<QIQ", header, 235)
            _walk_records(file, _EXTENDED_RECORD, first_extended, size, extended)
        if form & 0x80 and count:
            _check_compression(file, compression, first_point, size, point_size, count)


def _check_scales(header: bytes) -> None:
    numbers = struct.unpack_from("<6d", header, 131)
    if not (all(1e-15 < scale < 1e4 for scale in numbers[:3]) and all(abs(offset) < 1e10 for offset in numbers[3:])):
        raise damaged(Message("its scale or its offset"))


def _unpack(file: BinaryIO, at: int, layout: str) -> tuple[Any, ...]:
    file.seek(at)
    return struct.unpack(layout, file.read(struct.calcsize(layout)).ljust(struct.calcsize(layout), b"\0"))


def _walk_records(file: BinaryIO, layout: str, at: int, end: int, count: int) -> bytes:
    """Returns the one that describes its compression."""
    compression, header_size = b"", struct.calcsize(layout)
    if count and at + count * header_size > end:
        raise damaged(Message("the count of its records"))
    for _ in range(count):
        user, number, length = _unpack(file, at, layout)
        if (at := at + header_size + length) > end:
            raise damaged(Message("the length of a record"))
        if user.startswith(b"laszip") and number == 22204:
            compression = file.read(length)
    return compression


def _check_compression(file: BinaryIO, record: bytes, first_point: int, end: int, point_size: int, count: int) -> None:
    if len(record) < 40 or len(record) != 34 + 6 * struct.unpack_from("<H", record, 32)[0]:
        raise damaged(Message("the record of its compression"))
    method, chunk = struct.unpack_from("<H10xI", record)
    if method == _POINTWISE:
        raise MagnaError("it is packed in LASzip's oldest way: unpack it to .las with laszip")
    items = list(struct.iter_unpack("<3H", record[34:]))
    has_sizes = sum(size for _, size, _ in items) == point_size
    has_sizes &= all(size == _ITEM_SIZES.get(kind, size) and size for kind, size, _ in items)
    if not has_sizes or not (0 < chunk <= _LARGEST_CHUNK or chunk == _VARIABLE):
        raise damaged(Message("the record of its compression"))
    (table,) = _unpack(file, first_point, "<q")
    if table == -1:  # it was written to a stream
        (table,) = _unpack(file, end - 8, "<q")
    if not first_point + 8 <= table <= end - 8 or _unpack(file, table, "<4xI")[0] > (table - first_point) // point_size:
        raise damaged(Message("its table of chunks"))
    _check_chunks(file, record, first_point, table, count)


def _check_chunks(file: BinaryIO, record: bytes, first_point: int, table: int, count: int) -> None:
    import lazrs

    file.seek(first_point)
    try:
        chunks = lazrs.read_chunk_table(file, lazrs.LazVlr(record))
    except lazrs.LazrsError as error:
        raise damaged(Message("its table of chunks")) from error
    points = [points for points, _ in chunks]
    if sum(size for _, size in chunks) > table - first_point or sum(points) < count or max(points) > _LARGEST_CHUNK:
        raise damaged(Message("its table of chunks"))
