"""A matplotlib figure that is saved whole or not at all, and needs no screen."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from magna_proj.errors import UsageError, require
from magna_proj.storage import refuse_existing, staged

BLUE, RED, GREY = "#0072b2", "#d55e00", "#666666"


def check_picture(path: Path, *, overwrite: bool) -> None:
    """Fail before any work is done or any other file is written."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError("{path}: a picture is written as .png, .svg or .pdf", path=path)
    require("matplotlib.figure", "plot")
    refuse_existing(path, overwrite=overwrite)


@contextlib.contextmanager
def picture(path: Path, size: tuple[float, float], *, overwrite: bool) -> Iterator[Any]:
    check_picture(path, overwrite=overwrite)
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    # Names from a user's file are not formulas.
    with require("matplotlib", "plot").rc_context({"text.parse_math": False}):
        yield figure
        with staged(path, overwrite=overwrite) as draft:
            figure.savefig(draft, dpi=110)
