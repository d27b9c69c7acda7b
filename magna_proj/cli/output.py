"""Printing: data on stdout, talk on stderr."""

import contextlib
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import click
import numpy as np


def say(line: str) -> None:
    click.echo(line, err=True)


def print_json(data: dict[str, Any] | list[Any]) -> None:
    """NaN becomes null. An object also lists the warnings shown so far."""

    def plain(value: Any) -> Any:
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    shown = {"warnings": getattr(warnings.showwarning, "shown", [])}
    click.echo(json.dumps(plain(data | shown if isinstance(data, dict) else data), indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], decimals: int = 4) -> None:
    """Numbers align right, and NaN is a dash. Nothing is cut to fit, since it may be going to a file."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    texts = [
        header,
        *([number(each, decimals) if isinstance(each, float) else str(each) for each in row] for row in rows),
    ]
    widths = [max(len(row[i]) for row in texts) for i in range(len(header))]
    for row in texts:
        cells = (text.rjust(w) if right else text.ljust(w) for text, w, right in zip(row, widths, numeric, strict=True))
        click.echo("  ".join(cells).rstrip())


def number(value: float, decimals: int = 4) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def print_columns(columns: dict[str, str]) -> None:
    click.echo("Columns: " + ", ".join(f"{role} = {column}" for role, column in columns.items()))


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
        task = bar.add_task("Reading", total=None)
        yield lambda name, done: bar.update(task, description=escape(name), completed=done, total=1.0001)
