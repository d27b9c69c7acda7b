"""A drawing as its own bytes, text or binary. It is saved as it came, but for the values that were put in."""

import math
import re
import struct
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from ezdxf.lldxf import types

from magna_proj.errors import MagnaError
from magna_proj.formats.archive import GIB

BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
_LAYOUTS = {
    code: struct.Struct(layout)
    for layout, codes in {
        "<B": types.BYTES,
        "<h": types.INT16,
        "<i": types.INT32,
        "<q": types.INT64,
        "<d": types.DOUBLE,
    }.items()
    for code in codes
}
_LONG_CODE = 255  # where group codes take one byte, this one says that two more follow


def read_drawing(path: Path) -> bytes:
    if path.stat().st_size > GIB:
        raise MagnaError("a drawing is read whole, and the limit is 1 GiB")
    content = path.read_bytes()
    if re.match(rb"AC10\d\d", content):
        raise MagnaError("it is a DWG under another name: save it as DXF in your CAD program (SAVEAS, or DXFOUT)")
    if b"SECTION" not in content[:65536]:
        raise MagnaError("it is not a DXF drawing")
    if b"EOF" not in content.rstrip(b"\0\x1a \r\n")[-4096:]:
        raise MagnaError("it is cut short: a drawing ends with EOF")
    return content


class Tags:
    """A tag is a group code and a value, and is told by its place. Reading gives what the input has."""

    def __init__(self, content: bytes) -> None:
        self._content, self._is_binary = content, content.startswith(BINARY)
        self._has_short_codes = content[len(BINARY) :][:2] != b"\0\0"
        self.codes: list[int] = []
        self._bounds = array("i")
        """Where each tag's code starts and where its value does, and then where the last one ends."""
        self._scan()
        self._replaced: list[bytes | None] = [None] * len(self.codes)
        """By place, the new value. An empty one removes the tag."""
        self._added: dict[int, bytes] = {}

    def _scan(self) -> None:
        try:
            for code in self._binary_codes() if self._is_binary else self._text_codes():
                self.codes.append(code)
                if code == 0 and self.word(len(self.codes) - 1) == b"EOF":
                    return
        except (ValueError, IndexError):
            if self._is_binary:
                raise MagnaError("it is damaged after byte {number:,}", number=self._bounds[-1]) from None
            raise MagnaError(
                "it is damaged: line {number:,} should be a group code", number=2 * len(self.codes) + 1
            ) from None
        raise MagnaError("it is cut short: a drawing ends with EOF")

    def _text_codes(self) -> Iterator[int]:
        content = self._content
        start = len(content) - len(content.removeprefix(b"\xef\xbb\xbf").lstrip())
        line_end = ord("\n" if b"\n" in content[:4096] else "\r")
        ends = np.flatnonzero(np.frombuffer(content, np.uint8, offset=start) == line_end) + start + 1
        self._bounds.frombytes(np.concatenate([[start], ends, [len(content)]], dtype=np.intc).tobytes())
        for first, last in zip(self._bounds[:-2:2], self._bounds[1::2], strict=False):
            yield int(content[first:last])

    def _binary_codes(self) -> Iterator[int]:
        content, at = self._content, len(BINARY)
        self._bounds.append(at)
        while at < len(content):
            if self._has_short_codes and content[at] != _LONG_CODE:
                code, start = content[at], at + 1
            else:
                start = at + 2 + self._has_short_codes
                code = content[start - 2] | content[start - 1] << 8
            if code in _LAYOUTS:
                at = start + _LAYOUTS[code].size
            elif code in types.BINARY_DATA:
                at = start + 1 + content[start]
            else:
                at = content.index(0, start) + 1
            self._bounds.extend((start, at))
            yield code

    def _value(self, place: int) -> bytes:
        return self._content[self._bounds[2 * place + 1] : self._bounds[2 * place + 2]]

    def text(self, place: int) -> bytes:
        return self._value(place).rstrip(b"\r\n\0")

    def word(self, place: int) -> bytes:
        """A name or a handle, to which case and padding make no difference."""
        return self._value(place).strip(b" \t\r\n\0\x1a").upper()

    def number(self, place: int) -> float:
        """Raises ValueError for what is none. Programs that heed the locale write a decimal comma."""
        value = self._value(place)
        number = _LAYOUTS[self.codes[place]].unpack(value)[0] if self._is_binary else float(value.replace(b",", b"."))
        if not math.isfinite(number):
            raise ValueError(number)
        return float(number)

    def put(self, place: int, number: float) -> None:
        if number != self.number(place):
            self.put_text(place, _encoded(number, is_binary=self._is_binary))

    def put_text(self, place: int, value: bytes) -> None:
        """The padding and the end of the line stay."""
        old = self._value(place)
        if not self._is_binary:
            value = old[: len(old) - len(old.lstrip())] + value + old[len(old.rstrip()) :]
        elif self.codes[place] not in _LAYOUTS:
            value += b"\0"
        self._replaced[place] = value

    def add(self, after: int, code: int, number: float) -> None:
        if self._is_binary:
            tag = code.to_bytes(1 if self._has_short_codes else 2, "little") + _encoded(number, is_binary=True)
        else:
            model = self._content[self._bounds[2 * after] : self._bounds[2 * after + 1]]
            digits = model.rstrip()
            end = model[len(digits) :]
            tag = b"%*d" % (len(digits) if digits[:1] == b" " else 0, code) + end
            tag += _encoded(number, is_binary=False) + end
        self._added[after] = self._added.get(after, b"") + tag

    def remove(self, places: range) -> None:
        for place in places:
            self._replaced[place] = b""

    def restore(self, places: range) -> None:
        for place in places:
            self._replaced[place] = None
            self._added.pop(place, None)

    def save(self, path: Path) -> None:
        content, bounds, done = memoryview(self._content), self._bounds, 0
        with path.open("wb") as file:
            for place, value in enumerate(self._replaced):
                if value is not None:
                    file.write(content[done : bounds[2 * place + bool(value)]])
                    file.write(value)
                    done = bounds[2 * place + 2]
                if place in self._added:
                    file.write(content[done : bounds[2 * place + 2]])
                    file.write(self._added[place])
                    done = bounds[2 * place + 2]
            file.write(content[done:])


def _encoded(number: float, *, is_binary: bool) -> bytes:
    if not math.isfinite(number):
        raise ValueError(number)
    return struct.pack("<d", number) if is_binary else repr(float(number)).encode()
