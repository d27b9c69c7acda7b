"""Changing between realisations of the ITRS and of WGS 84, through PROJ's time-dependent operations."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.enums import PJType

from magna_proj.arrays import Floats
from magna_proj.catalog.registry import installed_database
from magna_proj.catalog.text import words
from magna_proj.errors import MagnaError, UsageError
from magna_proj.messages import Message

SHORTHANDS = {"magna": ("ITRF94", 1995.4), "magna2018": ("ITRF2014", 2018.0)}
_NAMES = r"ITRF\d+|WGS 84 \(.*"
_IGS = "IGS97 IGS00 IGb00 IGS05 IGS08 IGb08 IGS14 IGb14 IGS20 IGb20 IGc20"
_WORLDWIDE = """SELECT operation.code, operation.name, source_crs_code, target_crs_code
    FROM helmert_transformation_table operation
    JOIN usage ON (object_auth_name, object_code) = ('EPSG', operation.code) AND object_table_name LIKE 'helmert%'
    JOIN extent ON (extent.auth_name, extent.code) = (extent_auth_name, extent_code)
    WHERE operation.auth_name = 'EPSG' AND NOT operation.deprecated AND north_lat - south_lat = 180
    ORDER BY operation.code DESC"""


class Frame(NamedTuple):
    name: str
    code: str
    epoch: float | None = None
    """Set by a shorthand."""


class _Step(NamedTuple):
    start: str
    end: str
    code: str
    name: str
    direction: str


@cache
def _frames() -> dict[str, Frame]:
    listed = pyproj.database.query_crs_info("EPSG", [PJType.GEOCENTRIC_CRS])
    ours = [Frame(frame.name, frame.code) for frame in listed if re.fullmatch(_NAMES, frame.name)]
    # Each IGS frame is aligned with the ITRF of its year, and EPSG's operation between the two is null.
    itrf = {vintage(frame): frame.code for frame in ours if frame.name.startswith("ITRF")}
    ours += [Frame(name, itrf[year]) for name in _IGS.split() if (year := vintage(Frame(name, ""))) in itrf]
    return {_key(frame.name): frame for frame in ours}


def _key(name: str) -> str:
    """ITRF14 is ITRF2014, and ITRF2020-u2023 is an update of ITRF2020 with no change of frame."""
    return re.sub(r"^(itrf|ig.)(?:19|20)?(\d\d)(u\d{4})?$", r"\1\2", "".join(words(name)).replace("sirgas", ""))


def frame_named(name: str) -> Frame:
    key = _key(str(name))
    if key in SHORTHANDS:
        return frame_named(SHORTHANDS[key][0])._replace(epoch=SHORTHANDS[key][1])
    frame = _frames().get(key) or _frames().get(f"wgs84{key}")
    if frame is None:
        choices = ", ".join([*SHORTHANDS, *sorted(frame.name for frame in _frames().values())])
        raise UsageError("unknown frame {name!r}: choose from {choices}", name=name, choices=choices)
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


def change_frame(points: Floats, source: Frame, target: Frame, epoch: float | Floats) -> tuple[Floats, str]:
    """Rows of X, Y and Z in the other frame, and the names of the operations used."""
    ways: dict[str, list[_Step]] = {source.code: []}
    for code in (reached := [source.code]):
        for step in _steps():
            if step.start == code and step.end not in ways:
                ways[step.end] = [*ways[code], step]
                reached.append(step.end)
    if target.code not in ways:
        raise MagnaError("PROJ knows no operation from {source} to {target}", source=source.name, target=target.name)
    for step in ways[target.code]:
        x, y, z = points.tolist()
        epochs = np.broadcast_to(epoch, len(x)).tolist()
        points = np.array(_operation(step.code).transform(x, y, z, epochs, direction=step.direction)[:3])
    return points, " + ".join(step.name for step in ways[target.code])


@cache
def _steps() -> list[_Step]:
    """EPSG's worldwide operations, the newest frames' first.

    Left to choose, PROJ takes a region's own for ITRF96. Between two frames of before 2000, the IERS's current
    parameters are those that go through a newer one.
    """
    frames = {frame.code: frame for frame in reversed(_frames().values())}
    with installed_database() as database:
        listed = database.execute(_WORLDWIDE).fetchall()
    steps = []
    for code, name, start, end in (map(str, row) for row in listed):
        ends = [frames[side] for side in (start, end) if side in frames]
        if len(ends) == 2 and not all(end.name.startswith("ITRF") and vintage(end) < 2000 for end in ends):
            steps += [
                _Step(start, end, code, name, "FORWARD"),
                _Step(end, start, code, Message("Inverse of {name}", name=name), "INVERSE"),
            ]
    return sorted(steps, key=lambda step: (frames[step.end].name.startswith("WGS"), -vintage(frames[step.end])))


@cache
def _operation(code: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_pipeline(f"EPSG:{code}")
