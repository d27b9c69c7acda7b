"""Printing: data on stdout, talk on stderr."""

import contextlib
import contextvars
import dataclasses
import json
import math
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click
import numpy as np

from magna_proj.messages import Message, columns_by_role, counted, joined, said

FIRST_PROGRESS = 2.0  # seconds
Progress = Callable[[str, float], None]


def show_warning(message: str) -> None:
    say(Message("Warning: {message}", message=message))


def echo(line: str = "") -> None:
    click.echo(said(line))


def say(line: str) -> None:
    click.echo(said(line), err=True)


def print_json(result: Any) -> None:
    """A list, a dictionary or a dataclass. NaN becomes null. An object also lists the warnings shown so far."""
    data = _plain(result)
    if isinstance(data, dict):
        data["warnings"] = click.get_current_context().obj.heard
    click.echo(json.dumps(data, indent=2))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_records(titles: Mapping[str, str], records: Sequence[Mapping[str, Any]], decimals: int = 4) -> None:
    """Print the values whose keys have a title, as a table."""
    print_table(list(titles.values()), ([record.get(key) for key in titles] for record in records), decimals)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], decimals: int = 4) -> None:
    """Numbers align right, and NaN is a dash. Nothing is cut to fit, since it may be going to a file."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    texts = [
        [said(title) for title in header],
        *([number(cell, decimals) if isinstance(cell, float) else said(cell) for cell in row] for row in rows),
    ]
    widths = [max(len(row[i]) for row in texts) for i in range(len(header))]
    for row in texts:
        cells = (text.rjust(w) if right else text.ljust(w) for text, w, right in zip(row, widths, numeric, strict=True))
        click.echo("  ".join(cells).rstrip())


def number(value: float, decimals: int = 4) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def print_columns(columns: dict[str, str]) -> None:
    echo(Message("Columns: {columns}", columns=columns_by_role(columns)))


def print_regions(regions: dict[str, int]) -> None:
    if regions:
        echo(
            Message("Regions")
            + ": "
            + joined(", ", (region + ": " + counted(count, "point") for region, count in regions.items()))
        )


@contextlib.contextmanager
def progress_bar(*, in_log: bool = False) -> Iterator[Progress | None]:
    """A bar on a terminal. Elsewhere, with ``in_log``, a line now and then."""
    if not sys.stderr.isatty():
        in_log = in_log and os.environ.get("MAGNA_PROGRESS") != "0"
        with _progress_lines() if in_log else contextlib.nullcontext() as progress:
            yield progress
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.markup import escape

    columns = bars.SpinnerColumn(), *bars.Progress.get_default_columns()[:3], bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(said(Message("Working…")), total=None)
        yield lambda name, done: bar.update(task, description=escape(name), completed=done, total=1.0001)


@contextlib.contextmanager
def _progress_lines() -> Iterator[Progress]:
    """The first comes after two seconds, and each pause is three times the last, up to a minute."""
    stop, latest = threading.Event(), Message("Working…")

    def note(name: str, done: float) -> None:
        nonlocal latest
        latest = Message("Working: {name} ({done:.0%})", name=name, done=min(done, 1))

    def tell() -> None:
        pause = FIRST_PROGRESS
        while not stop.wait(pause):
            say(latest)
            pause = min(3 * pause, 60)

    teller = threading.Thread(target=contextvars.copy_context().run, args=(tell,), daemon=True)
    teller.start()
    try:
        yield note
    finally:
        stop.set()
        teller.join()
