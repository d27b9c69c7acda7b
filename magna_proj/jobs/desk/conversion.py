"""Converting a file that was sent, into a folder of its own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.formats.base import Progress
from magna_proj.jobs.command import command_line
from magna_proj.jobs.report import Report
from magna_proj.jobs.reproject import reproject


class Conversion(NamedTuple):
    report: Report
    folder: Path
    """It holds the output and its parts, and nothing else."""
    command: str


def convert(path: Path, output: Path, choices: Mapping[str, Any], progress: Progress) -> Conversion:
    """``choices`` are keywords of ``reproject``, with the target."""
    report = reproject(path, output, progress=progress, **choices)
    return Conversion(report, output.parent, command_line("reproject", [path.name, output.name], choices))


def result_name(stem: str, target: str, suffix: str) -> str:
    return f"{stem}_{target.replace('/', '_')}{suffix}"
