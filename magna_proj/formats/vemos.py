"""SIRGAS's velocity models as it publishes them: a description in prose, then a line for each node."""

import re
from pathlib import Path

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError
from magna_proj.storage import read_bytes

_NUMBER = r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?)"
_NODE = re.compile(r"\s*" + r"(?:\s*;\s*|,?\s+|,)".join([_NUMBER] * 4) + r"([\s,;].*)?")
_IN_MILLIMETRES = re.compile(r"veloc.*\bmm\s*/\s*(a|y)")
_ROLES = {
    "uncertainty": r"uncertain|sigma|deviation|precisi",
    "latitude": r"^(?!.*veloc).*latitud",
    "longitude": r"^(?!.*veloc).*longitud",
    "north": r"n-s|s-n|north|norte",
    "east": r"w-e|e-w|east|este",
}
_FASTEST = 0.2  # m/year, so that a larger number is in millimetres


def read_described(path: Path) -> Floats | None:
    """Rows of latitude, longitude, and north and east velocity in m/year. None for a text of another kind.

    Its columns are taken by position, since the description of VEMOS2015 numbers them wrongly.
    """
    lines = decode(read_bytes(path)).lower().rstrip("\x1a").splitlines()
    nodes = [_NODE.fullmatch(line) for line in lines]
    first = next((number for number, node in enumerate(nodes) if node), None)
    if first is None or not _is_description(lines[:first]):
        return None
    _check_order(lines[:first])
    for number, line in enumerate(lines[first:], first):
        if not nodes[number] and re.match(r"\s*[-+]?\d+[.,]\d", line):
            raise MagnaError("line {number} is not a node with two velocities", number=number + 1)
    values = np.array([[number.replace(",", ".") for number in node.groups()[:4]] for node in nodes if node], float).T
    if np.abs(values[2:]).max() > _FASTEST and any(map(_IN_MILLIMETRES.search, lines[:first])):
        values[2:] /= 1000
    return values


def _check_order(lines: list[str]) -> None:
    """By the order in which it lists its columns, whatever their numbers."""
    listed = [line for line in lines if re.match(r"\W*(col\w*\W*)?\d\b", line)]
    roles = [next((role for role, sign in _ROLES.items() if re.search(sign, line)), None) for line in listed]
    known = [role for role in roles if role][:4]
    if (
        len(known) == 4
        and known != list(_ROLES)[1:]
        and not any("vemos2015" in line.replace(" ", "") for line in lines)
    ):
        raise MagnaError("its columns are not latitude, longitude, north and east velocity: give it as a table")


def _is_description(lines: list[str]) -> bool:
    """It names one column to a line, or all in one line with the latitude first."""
    named = [re.findall(r"\b(lat|lon)(?:g?itud|g?\b)", line) for line in lines]
    if ["lat"] in named and ["lon"] in named:
        return True
    together = [axes for line in lines if len(axes := re.findall(r"lat|lon", line)) > 1]
    return bool(together) and together[-1][:4] in (["lat", "lon"], ["lat", "lon"] * 2)
