"""The ``magna`` command that does what a call has done."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Mapping
from typing import Any

from pyproj import CRS

from magna_proj.catalog.gateway import resolve
from magna_proj.transform.affine import Affine

_FLAGS = {"source": "from", "target": "to", "default_source": "default-from"}


def command_line(command: str, arguments: list[str], options: Mapping[str, Any]) -> str:
    """``options`` are keywords of the function."""
    words = [command, *(f"./{name}" if name.startswith("-") and name[1:2].isalpha() else name for name in arguments)]
    for name, value in options.items():
        flag = "--" + _FLAGS.get(name, name.replace("_", "-"))
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, _as_typed(value)]
    return as_command(words)


def as_command(arguments: Iterable[str]) -> str:
    """Quote them as this system's terminal takes them."""
    words = ["magna", *arguments]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _as_typed(value: Any) -> str:
    if isinstance(value, CRS):
        system = resolve(value)
        return system.name if system.name and system.crs == value else value.to_wkt()
    if isinstance(value, Affine):
        return "FIT.json"  # it was never a file; the report has its parameters
    if isinstance(value, float):
        return f"{value:.12g}"
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
