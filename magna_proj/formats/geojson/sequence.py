"""Features one after another with nothing around them (RFC 8142, or one to a line), which are read as a collection."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats.geojson.text import is_geometry, members, value_at
from magna_proj.paths import scratch_folder

_GAP = re.compile(r"(?:\xef\xbb\xbf|[\s\x1e\x1a])*")
_CHUNK = 1 << 20
_LONGEST_FIRST = 16 * _CHUNK


def is_sequence(path: Path) -> bool:
    with path.open(encoding="latin-1", newline="") as file:
        if '"FeatureCollection"' in (text := file.read(1000)):
            return False
        text += file.read(_LONGEST_FIRST)
    try:
        _, end = value_at(text, _skip(text, 0))
    except (ValueError, RecursionError):
        return False
    return "\x1e" in text[:4] or text.startswith("{", _skip(text, end))


def _skip(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


@contextlib.contextmanager
def as_collection(path: Path) -> Iterator[Path]:
    with scratch_folder() as folder:
        with (copy := folder / "collection.geojson").open("w", encoding="latin-1", newline="") as file:
            file.write('{"type": "FeatureCollection", "features": [')
            for number, feature in enumerate(_features(path)):
                file.write(f"{',' if number else ''}\n{feature}")
            file.write("\n]}\n")
        yield copy


def _features(path: Path) -> Iterator[str]:
    text, at, number = "", 0, 0
    with path.open(encoding="latin-1", newline="") as file:
        while True:
            at = _skip(text, at)
            try:
                own, end = members(text, at)
            except (ValueError, RecursionError) as error:
                more = file.read(max(_CHUNK, len(text) - at))
                if not more and at == len(text):
                    return
                if not more:
                    raise MagnaError("it is damaged: feature {number} is not JSON", number=number) from error
                text, at = text[at:] + more, 0
                continue
            item = text[at:end]
            yield (
                f'{{"type": "Feature", "properties": {{}}, "geometry": {item}}}' if is_geometry(own, number) else item
            )
            at, number = end, number + 1
