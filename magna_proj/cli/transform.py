import sys
from typing import Any

import click
import numpy as np

from magna_proj.catalog.system import AXES
from magna_proj.cli import options, output
from magna_proj.errors import UsageError, warn
from magna_proj.jobs.points import TypedPoints, as_texts
from magna_proj.messages import Message
from magna_proj.transform.options import Options


# Unknown options pass as arguments, since that is what a negative number looks like.
@click.command("transform", context_settings={"ignore_unknown_options": True})
@click.argument("point", metavar="[X Y [Z]]", nargs=-1)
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
    if unknown := [each for each in point if each.startswith("--")]:
        raise click.NoSuchOption(unknown[0])
    if len(point) not in (0, 2, 3) or (not point and sys.stdin.isatty()):
        raise UsageError("give a point as X Y or X Y Z, or pipe one point to a line into the command")
    job = TypedPoints(source, target, Options.of(keywords))
    axes = AXES[job.target.kind]
    batches = [job.one(point)] if point else job.lines(sys.stdin.buffer)
    points = []
    for number, values in enumerate(batches):
        if as_json:
            for name, each in zip(job.names, np.column_stack(values).tolist(), strict=True):
                points.append(({"name": name} if name else {}) | dict(zip(axes, each, strict=False)))
            continue
        rows = as_texts(job.target.kind, values, dms=dms)
        if point:
            output.echo("  ".join(f"{axis} {text}" for axis, text in zip(axes, rows[0], strict=False)))
            continue
        if number == 0:
            output.say(f"# {' '.join(axes[: len(values)])} ({job.target.label})")
        output.echo("\n".join(" ".join([name, *row]).lstrip() for name, row in zip(job.names, rows, strict=True)))
    if job.place:
        output.say(Message("Place: {place}", place=job.place))
    if explain:
        output.say(job.explain())
    for note in job.notes() if explain else job.notes() + job.disputes():
        output.say(Message("Note: {note}", note=note))
    warn(job.warnings())
    if as_json:
        output.print_json({"from": job.source.label, "to": job.target.label, "points": points, "place": job.place})
