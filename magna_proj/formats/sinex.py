"""Station positions and velocities from SINEX files."""

import calendar
import gzip
import math
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.errors import MagnaError, naming
from magna_proj.storage import PathLike, existing

_TIME = r"\d{2,4}:\d{3}:\d{5}"
_ESTIMATE = re.compile(rf"\s*\S+\s+((?:STA|VEL)[XYZ])\s+(\S+)\s+(\S+)\s+(\S+)\s+({_TIME})\s+(\S+)\s+\d\s+(\S+)")
_VALUE = re.compile(r"(?i)[-+]?(\d+\.?\d*|\.\d+)([ED][-+]?\d\d?)?")
_SPAN = re.compile(rf"\s*(\S+)\s+(\S+)\s+(\S+)\s+\S\s+({_TIME})\s+({_TIME})")


class Solution(NamedTuple):
    name: str
    epoch: float
    span: tuple[float, float]
    """The years that its data cover."""
    position: tuple[float, float, float]
    velocity: tuple[float, float, float] | None


def read_solutions(path: PathLike, code: str) -> list[Solution]:
    """Return a station's geocentric estimates, from a file that may be gzipped."""
    estimates: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    spans: dict[tuple[str, str], tuple[float, float]] = {}
    with naming(path):
        for block, number, line in _lines(existing(path), code.upper()):
            if block == "SOLUTION/EPOCHS" and (span := _SPAN.match(line)) and span[1].upper() == code.upper():
                spans[span[2], span[3]] = _year(span[4]) or -math.inf, _year(span[5]) or math.inf
            elif block in ("SOLUTION/ESTIMATE", "") and (
                estimate := _estimate(line, code, number, must_be=bool(block))
            ):
                kind, _, point, solution, time, _, value = estimate.groups()
                estimates[point, solution][kind] = float(value.upper().replace("D", "E"))
                estimates[point, solution].setdefault("epoch", _year(time) or math.nan)
        solutions = [
            _solution(key[1], values, spans.get(key)) for key, values in estimates.items() if _vector(values, "STA")
        ]
        if not solutions:
            raise MagnaError("it is not SINEX, or it has no geocentric estimate of station {code}", code=code)
    return solutions


def _estimate(line: str, code: str, number: int, *, must_be: bool) -> re.Match[str] | None:
    """Return the parts of a line that gives a position or a velocity of the station."""
    parts = _ESTIMATE.match(line)
    if parts and parts[2].upper() != code.upper():
        return None
    if parts and parts[6] in ("m", "m/y") and _VALUE.fullmatch(parts[7]):
        return parts
    if parts or (must_be and re.search(rf"(STA|VEL)[XYZ]\s+{re.escape(code)}\s", line)):
        raise MagnaError("line {number} has no value in m or m/y", number=number)
    return None


def _vector(values: dict[str, float], kind: str) -> Any:
    axes = tuple(values.get(kind + axis) for axis in "XYZ")
    return None if None in axes else axes


def _solution(name: str, values: dict[str, float], span: tuple[float, float] | None) -> Solution:
    epoch = values["epoch"]
    return Solution(name, epoch, span or (epoch, epoch), _vector(values, "STA"), _vector(values, "VEL"))


def _lines(path: Path, code: str) -> Iterator[tuple[str, int, str]]:
    """The lines that mention the station, each with its block and number."""
    with path.open("rb") as file:
        magic = file.read(2)
    if magic == b"\x1f\x9d":
        raise MagnaError("it is packed with Unix compress (.Z): unpack it first, with 7-Zip or gunzip")
    block = ""
    try:
        with (gzip.open if magic == b"\x1f\x8b" else open)(path, "rt", encoding="latin-1") as lines:
            for number, line in enumerate(lines, 1):
                if line.startswith(("+", "-")):
                    block = line[1:].strip() if line[0] == "+" else "between blocks"
                elif code in line.upper() and not line.startswith("*"):
                    yield block, number, line
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise MagnaError("it is damaged: {error}", error=error) from error


def _year(time: str) -> float | None:
    """``YY:DDD:SSSSS``, where 51 to 99 are of the 1900s and all zeros mean an open end."""
    year, day, seconds = map(int, time.split(":"))
    if day == 0 and year == 0:
        return None
    if year < 100:
        year += 1900 if year > 50 else 2000
    return year + (day - 1 + seconds / 86400) / (366 if calendar.isleap(year) else 365)
