"""Station positions and velocities from SINEX files."""

import calendar
import gzip
import math
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from magna_proj.errors import MagnaError, naming
from magna_proj.storage import PathLike, existing
from magna_proj.survey.dates import Epoch, decimal_year
from magna_proj.survey.velocities import Velocity

_TIME = r"\d{2,4}:\d{3}:\d{5}"
_ESTIMATE = re.compile(rf"\s*\S+\s+((?:STA|VEL)[XYZ])\s+(\S+)\s+(\S+)\s+(\S+)\s+({_TIME})\s+(\S+)\s+\d\s+(\S+)")
_SPAN = re.compile(rf"\s*(\S+)\s+(\S+)\s+(\S+)\s+\S\s+({_TIME})\s+({_TIME})")


@dataclass(frozen=True, kw_only=True)
class Station:
    code: str
    solution: str
    position: tuple[float, float, float]
    """Geocentric X, Y and Z at ``epoch``."""
    epoch: float
    velocity: Velocity | None


def read_station(path: PathLike, code: str, epoch: Epoch | None = None) -> Station:
    """A station's geocentric estimates, from a SINEX file that may be gzipped.

    Of several solutions, the one whose data span ``epoch`` or come nearest; without an epoch, the latest.
    """
    estimates: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    spans: dict[tuple[str, str], tuple[float, float]] = {}
    with naming(path):
        for block, number, line in _lines(existing(path), code.upper()):
            if block == "SOLUTION/EPOCHS" and (span := _SPAN.match(line)) and span[1].upper() == code.upper():
                spans[span[2], span[3]] = _year(span[4]) or -math.inf, _year(span[5]) or math.inf
            found = _ESTIMATE.match(line) if block in ("SOLUTION/ESTIMATE", "") else None
            if found and found[2].upper() == code.upper():
                kind, _, point, solution, time, unit, value = found.groups()
                if unit not in ("m", "m/y") or not re.fullmatch(r"[-+]?[\d.]+([ED][-+]?\d+)?", value, re.IGNORECASE):
                    raise MagnaError(f"line {number} has no value in m or m/y")
                estimates[point, solution] |= {kind: float(value.upper().replace("D", "E"))}
                estimates[point, solution].setdefault("epoch", _year(time) or math.nan)
        complete = {key: each for key, each in estimates.items() if {"STAX", "STAY", "STAZ"} <= each.keys()}
        if not complete:
            raise MagnaError(f"it is not SINEX, or it has no geocentric estimate of station {code}")
    wanted = 9999 if epoch is None else decimal_year(epoch)

    def remoteness(key: tuple[str, str]) -> float:
        start, end = spans.get(key, (complete[key]["epoch"],) * 2)
        return max(start - wanted, wanted - end, 0)

    key = min(reversed(complete), key=remoteness)
    values = complete[key]
    moves = {"VELX", "VELY", "VELZ"} <= values.keys()
    return Station(
        code=code.upper(),
        solution=key[1],
        position=(values["STAX"], values["STAY"], values["STAZ"]),
        epoch=values["epoch"],
        velocity=Velocity(x=values["VELX"], y=values["VELY"], z=values["VELZ"]) if moves else None,
    )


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
        raise MagnaError(f"it is damaged: {error}") from error


def _year(time: str) -> float | None:
    """``YY:DDD:SSSSS``, where 51 to 99 are of the 1900s and all zeros mean an open end."""
    year, day, seconds = map(int, time.split(":"))
    if day == 0 and year == 0:
        return None
    year += 0 if year > 99 else 1900 if year > 50 else 2000
    return year + (day - 1 + seconds / 86400) / (365 + calendar.isleap(year))
