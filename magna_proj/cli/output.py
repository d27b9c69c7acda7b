"""Printing: data on stdout, talk on stderr."""

import contextlib
import contextvars
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import click

from magna_proj.jobs import layout
from magna_proj.jobs.layout import Block, Facts, Table
from magna_proj.messages import Message, labelled, said

FIRST_PROGRESS = 2.0  # seconds
Progress = Callable[[str, float], None]


def show_warning(message: str) -> None:
    say(Message("Warning: {message}", message=message))


def echo(line: str = "") -> None:
    click.echo(said(line))


def say(line: str) -> None:
    click.echo(said(line), err=True)


def heard() -> list[str]:
    """Return the warnings that have been shown so far."""
    return list(click.get_current_context().obj.heard)


def typed() -> str:
    """Return the command that is running, without its report, which exists by then."""
    from magna_proj.jobs.command import as_command

    arguments = click.get_current_context().meta["arguments"]
    pairs = zip(["", *arguments], arguments, strict=False)
    return as_command(word for before, word in pairs if "--report" not in (before, word.partition("=")[0]))


def print_json(result: Any) -> None:
    click.echo(layout.as_json(result, heard()))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], decimals: int = 4) -> None:
    """Numbers align right, and NaN is a dash. Nothing is cut to fit, since it may be going to a file."""
    table = Table(header, list(rows), decimals)
    texts, numeric = [list(map(said, row)) for row in (header, *table.texts())], table.numeric
    widths = [max(len(row[i]) for row in texts) for i in range(len(header))]
    for row in texts:
        cells = (text.rjust(w) if right else text.ljust(w) for text, w, right in zip(row, widths, numeric, strict=True))
        click.echo("  ".join(cells).rstrip())


def print_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Table):
            print_table(*block)
        elif isinstance(block, Facts):
            echo("\n".join(labelled(label, text) for label, text in block.lines if text))
        else:
            echo(block)


def deliver(result: Any, blocks: list[Block], *, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:
        print_blocks(blocks)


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
