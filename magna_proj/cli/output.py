"""Printing: data on stdout, talk on stderr."""

import contextlib
import dataclasses
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import click
import numpy as np

from magna_proj.language import joined, said, tr, translated
from magna_proj.remarks import columns_taken

_OF_OUR_WORDS = ("status", "role", "indicator")
SHOWN: list[str] = []
"""The warnings of this run so far."""


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Each warning once, as a line on stderr."""
    if str(message) not in SHOWN:
        SHOWN.append(str(message))
        say(tr("Warning: {message}", message=message))


def echo(line: str = "") -> None:
    click.echo(said(line))


def say(line: str) -> None:
    click.echo(said(line), err=True)


def print_json(result: Any) -> None:
    """A list, a dictionary or a dataclass. NaN becomes null. An object also lists the warnings shown so far."""
    data = _plain(result)
    if isinstance(data, dict):
        data["warnings"] = list(SHOWN)
    click.echo(json.dumps(data, indent=2))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_records(records: Sequence[dict[str, Any]], decimals: int = 4) -> None:
    """As a table, with their keys as its header."""
    if records:
        rows = [[translated(cell) if key in _OF_OUR_WORDS else cell for key, cell in each.items()] for each in records]
        print_table([key.replace("_", " ") for key in records[0]], rows, decimals)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], decimals: int = 4) -> None:
    """Numbers align right, and NaN is a dash. Nothing is cut to fit, since it may be going to a file."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    texts = [
        [translated(said(each)) for each in header],
        *([number(each, decimals) if isinstance(each, float) else said(each) for each in row] for row in rows),
    ]
    widths = [max(len(row[i]) for row in texts) for i in range(len(header))]
    for row in texts:
        cells = (text.rjust(w) if right else text.ljust(w) for text, w, right in zip(row, widths, numeric, strict=True))
        click.echo("  ".join(cells).rstrip())


def number(value: float, decimals: int = 4) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def print_columns(columns: dict[str, str]) -> None:
    echo(columns_taken(columns))


def print_regions(regions: dict[str, int]) -> None:
    if regions:
        echo(tr("Regions: ") + joined(", ", (f"{region} {count:,}" for region, count in regions.items())))


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """On a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(said(tr("Reading")), total=None)
        yield lambda name, done: bar.update(task, description=escape(name), completed=done, total=1.0001)
