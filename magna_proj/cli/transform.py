import sys
from collections.abc import Iterable, Iterator
from typing import Any

import click
import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import AXES
from magna_proj.cli import options, output
from magna_proj.errors import UsageError, warn
from magna_proj.jobs.points import TypedPoints, as_texts
from magna_proj.messages import Message
from magna_proj.transform.options import Options


@options.taking_a_point("transform", "[X Y [Z]]")
@options.source(required=True)
@options.target()
@options.transformer()
@options.SINGLE["dms"]
@click.option("--explain", is_flag=True, help="Say on stderr what is done, and on what assumptions.")
@options.as_json
def command(
    point: tuple[str, ...], source: str, target: str, keywords: Any, dms: bool, explain: bool, as_json: bool
) -> None:
    """Transform one point, or one point on each line of stdin.

    East or longitude comes first, unless letters say otherwise. Angles may be in degrees, minutes and seconds. A line
    may have the point's name first or last.

    \b
    Examples:
      magna transform --from bogota --to origen-nacional -74.08 4.6
      magna transform --from bogota --to magna --dms 74d04m51.3sW 4d35m56.57sN
    """
    if len(point) not in (0, 2, 3) or (not point and sys.stdin.isatty()):
        raise UsageError("give a point as X Y or X Y Z, or pipe one point to a line into the command")
    job = TypedPoints(source, target, Options.of(keywords))
    batches = [job.one(point)] if point else job.lines(sys.stdin.buffer)
    if as_json:
        points = [record for values in batches for record in _records(job, values)]
    else:
        _print(job, batches, dms=dms, is_typed=bool(point))
    if job.place:
        output.say(Message("Place: {place}", place=job.place))
    if explain:
        output.say(job.explain())
    for note in job.notes(with_disputes=not explain):
        output.say(Message("Note: {note}", note=note))
    warn(job.warnings())
    if as_json:
        output.print_json({"from": job.source.label, "to": job.target.label, "points": points, "place": job.place})


def _records(job: TypedPoints, values: list[Floats]) -> Iterator[dict[str, Any]]:
    for name, point in zip(job.names, np.column_stack(values).tolist(), strict=True):
        yield ({"name": name} if name else {}) | dict(zip(AXES[job.target.kind], point, strict=False))


def _print(job: TypedPoints, batches: Iterable[list[Floats]], *, dms: bool, is_typed: bool) -> None:
    axes = AXES[job.target.kind]
    for number, values in enumerate(batches):
        rows = as_texts(job.target.kind, values, dms=dms)
        if is_typed:
            output.echo("  ".join(map(" ".join, zip(axes, rows[0], strict=False))))
            continue
        if number == 0:
            output.say(f"# {' '.join(axes[: len(values)])} ({job.target.label})")
        output.echo("\n".join(" ".join([name, *row]).lstrip() for name, row in zip(job.names, rows, strict=True)))
