"""Changing between realisations of the ITRS and of WGS 84, through PROJ's time-dependent operations."""

import itertools
import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.enums import PJType

from magna_proj.arrays import Floats
from magna_proj.catalog.text import words
from magna_proj.errors import MagnaError, UsageError

SHORTHANDS = {"magna": ("ITRF94", 1995.4), "magna2018": ("ITRF2014", 2018.0)}
_NAMES = r"ITRF\d+|IG[Sb]\d\d|WGS 84 \(.*"
_HUBS = ("ITRF2014", "ITRF2008", "ITRF2000", "ITRF2020")
_ROUGHEST = 1.5  # metres; a way through the WGS 84 ensemble claims 2 m or more, and changes nothing


class Frame(NamedTuple):
    name: str
    code: str
    epoch: float | None = None
    """Set by a shorthand."""


@cache
def _frames() -> dict[str, Frame]:
    listed = pyproj.database.query_crs_info("EPSG", [PJType.GEOCENTRIC_CRS])
    ours = [Frame(each.name, each.code) for each in listed if re.fullmatch(_NAMES, each.name)]
    # Each IGS frame is aligned with the ITRF of its year, and EPSG's operation between the two is null.
    itrf = {vintage(frame): frame.code for frame in ours if frame.name.startswith("ITRF")}
    ours = [each._replace(code=itrf[vintage(each)]) if each.name.startswith("IG") else each for each in ours]
    return {"".join(words(frame.name)): frame for frame in ours}


def frame_named(name: str) -> Frame:
    key = "".join(words(name)).replace("sirgas", "")
    if key in SHORTHANDS:
        return frame_named(SHORTHANDS[key][0])._replace(epoch=SHORTHANDS[key][1])
    frame = _frames().get(key) or _frames().get(f"wgs84{key}")
    if frame is None:
        choices = ", ".join([*SHORTHANDS, *sorted(each.name for each in _frames().values())])
        raise UsageError(f"unknown frame {name!r}: choose from {choices}")
    return frame


def vintage(frame: Frame) -> float:
    """The year of a frame, from its name: a year, or for WGS 84 a GPS week."""
    digits = "".join(filter(str.isdigit, frame.name.removeprefix("WGS 84")))
    if frame.name.startswith("WGS"):
        return 1980 + int(digits or 0) / 52.18
    year = int(digits)
    if year < 100:
        year += 1900 if year > 50 else 2000
    return year


def change_frame(points: Floats, source: Frame, target: Frame, epoch: float) -> tuple[Floats, str]:
    """Rows of X, Y and Z in the other frame, and the names of the operations used."""
    for way in ([source, target], *([source, frame_named(hub), target] for hub in _HUBS)):
        steps = [_operation(first.code, second.code) for first, second in itertools.pairwise(way)]
        if all(steps):
            for step in filter(None, steps):
                x, y, z = points.tolist()
                points = np.array(step.transform(x, y, z, [epoch] * len(x))[:3])
            return points, " + ".join(step.description for step in filter(None, steps))
    raise MagnaError(f"PROJ knows no operation from {source.name} to {target.name}")


@cache
def _operation(source: str, target: str) -> pyproj.Transformer | None:
    try:
        chooser = pyproj.Transformer.from_crs(f"EPSG:{source}", f"EPSG:{target}", allow_ballpark=False)
        chooser.transform(1_744_000, -6_116_000, 512_000, 2000.0)
        used = chooser.get_last_used_operation() if "proj=" not in chooser.definition else chooser
    except pyproj.exceptions.ProjError:
        return None
    return used if used.accuracy < _ROUGHEST else None
