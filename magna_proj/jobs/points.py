"""Points typed as arguments, or piped in one to a line."""

import contextlib
import io
import math
import re
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.angles import read_angle
from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.system import AXES, Kind
from magna_proj.catalog.text import guess_encoding
from magna_proj.errors import CoordinateError, MagnaError
from magna_proj.formats.table.columns import coordinate_columns
from magna_proj.formats.table.numbers import read_number
from magna_proj.remarks import Remark
from magna_proj.transform.explanation import explain
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords

_LABELS = frozenset(axis for axes in AXES.values() for axis in axes)


class TypedPoints:
    """Transforms them, and keeps what is to be said at the end."""

    def __init__(self, source: CRSLike, target: CRSLike, keywords: Keywords) -> None:
        self._job = Job(source, target, **keywords)
        self.source, self.target = self._job.source, self._job.target
        self.place: Remark | None = None
        """Of a single point."""

    def explain(self) -> str:
        return explain(self._job.plan, self._job.tally)

    def one(self, fields: Sequence[str]) -> list[Floats]:
        values = _transform_fields(self._job, [fields])
        with contextlib.suppress(MagnaError):
            lon, lat = Job(self.target, "wgs84").run(*values[:3], lenient=True)[:2]
            self.place = places.describe(lon, lat)
        return values

    def lines(self, stream: BinaryIO) -> Iterator[list[Floats]]:
        return _transform_lines(self._job, stream)

    def notes(self) -> list[Remark]:
        margin = sum(count for zone, count in self._job.tally.zones.items() if zone.placement == "margin")
        return [Remark("took-nearest", count=margin)] if margin else []

    def disputes(self) -> list[Remark]:
        return self._job.tally.disputes()

    def warnings(self) -> list[Remark]:
        return self._job.warnings()


def _transform_lines(job: Job, stream: BinaryIO) -> Iterator[list[Floats]]:
    """Empty lines and those that start with # are passed by."""
    buffered = io.BufferedReader(stream, 1 << 16)  # type: ignore[type-var]
    text = io.TextIOWrapper(buffered, guess_encoding(buffered.peek()), errors="replace")
    done = 0
    while lines := text.readlines(1 << 20):
        numbered = [(n, line) for n, line in enumerate(lines, done + 1) if line.strip() and line.lstrip()[0] != "#"]
        done += len(lines)
        if numbered:
            yield _transform_fields(job, [_fields(line) for _, line in numbered], [number for number, _ in numbered])


def _fields(line: str) -> list[str]:
    """Semicolons and tabs divide first, so that a field may hold spaces; commas last, as they may be decimal."""
    for separator in (r"\s*[;\t]\s*", r"\s*,\s+", r"\s+", ","):
        fields = [field for field in re.split(separator, line.strip()) if field not in _LABELS]
        if len(fields) > 1:
            break
    return fields


def _transform_fields(job: Job, points: Sequence[Sequence[str]], lines: Sequence[int] = ()) -> list[Floats]:
    values = np.full((3, len(points)), np.nan)
    for index, fields in enumerate(points):
        try:
            if len(fields) not in (2, 3):
                raise MagnaError(f"{' '.join(fields)[:60]!r} is not two or three coordinates")
            values[: len(fields), index] = [_value(text, axis, job.source.kind) for axis, text in enumerate(fields)]
            if job.source.kind != "geocentric" and abs(values[2, index]) > 1e5:
                raise MagnaError(f"{fields[2]} is no height: give X Y [Z], with no point number before them")
        except MagnaError as error:
            raise MagnaError(f"line {lines[index]}: {error}") if lines else error from None
    try:
        result = job.run(values[0], values[1], values[2] if max(map(len, points)) == 3 else None)
    except CoordinateError as error:
        raise MagnaError(f"line {lines[error.index]}: point {error.reason}") if lines else error from None
    return [each for each in (result.x, result.y, result.z) if each is not None]


def _value(text: str, axis: int, kind: Kind) -> float:
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        if kind == "geographic" and axis < 2:
            return read_angle(text, "latitude" if axis else "longitude").degrees
    try:
        return read_number(text)
    except MagnaError as error:
        raise MagnaError(f"{text!r} is not a number that can be read in just one way") from error


def known_point(fields: Sequence[str]) -> list[float]:
    """East, north, longitude and latitude, as a person types them."""
    return [_value(text, axis % 2, "projected" if axis < 2 else "geographic") for axis, text in enumerate(fields)]


def as_texts(kind: Kind, values: list[Floats], *, dms: bool) -> list[list[str]]:
    """For each point, its coordinates as text. A point that had no Z gets none."""
    columns = coordinate_columns(kind, with_z=len(values) == 3, dms=dms)
    texts = zip(*(column.texts(each) for column, each in zip(columns, values, strict=True)), strict=True)
    return [[x or str(math.nan), y or str(math.nan), *filter(None, z)] for x, y, *z in texts]
