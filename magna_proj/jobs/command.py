"""The ``magna`` command that does what a call has done."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from typing import Any

_FLAGS = {"source": "from", "target": "to", "default_source": "default-from"}


def command_line(command: str, arguments: list[str], options: Mapping[str, Any]) -> str:
    """Return it as this system's terminal takes it. ``options`` are keywords of the function."""
    words = ["magna", command, *(f"./{name}" if name.startswith("-") else name for name in arguments)]
    for name, value in options.items():
        flag = "--" + _FLAGS.get(name, name.replace("_", "-"))
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, f"{value:.12g}" if isinstance(value, float) else str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
