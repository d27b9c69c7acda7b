import math
import re
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.survey.control import assess_control, read_control
from magna_proj.survey.accuracy import INDICATORS, millimetres_on_paper

_DEFINITIONS = (
    "of the distances",
    "root of their mean square",
    "about the mean, over n - 1",
    "deviation / root of n",
    "mean + 3 deviations",
    "on the mean: mean + 1.2816 standard errors",
    "nine points in ten are within it",
)


def _denominator(text: str) -> int:
    found = re.fullmatch(r"(?:1\s*[:/]\s*)?([1-9]\d*(?:[ .,]\d{3})*)", text.strip())
    if not found:
        raise click.BadParameter("write the scale as 2000 or 1:2000")
    return int(re.sub(r"\D", "", found[1]))


@click.command("accuracy")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region height affine")
@click.option("--scale", type=_denominator, metavar="N", help="Also give millimetres on a map of 1:N.")
@options.plot
@options.table("column")
@options.overwrite
@options.as_json
def command(
    path: Path,
    source: str | None,
    target: str | None,
    keywords: Any,
    scale: int | None,
    plot: Path | None,
    table: TableOptions,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Test map coordinates against GPS, with the indicators of IGAC 2004 Table 7.1.

    CONTROL has the columns id, east_from, north_from (the map), east_to, north_to (GPS).

    \b
    Example:
      magna accuracy control.csv --scale 2000
    """
    control = read_control(path, table, source, target, keywords)
    result = assess_control(control, plot, overwrite=overwrite)
    metres = {name: getattr(result, name) for name in INDICATORS}
    paper = {name: millimetres_on_paper(value, scale) for name, value in metres.items()} if scale else {}
    points = [
        (name, *error, math.hypot(*error)) for name, error in zip(result.ids, result.errors.tolist(), strict=True)
    ]
    header = ["id", "error_east", "error_north", "distance"]
    if as_json:
        listed = [dict(zip(header, point, strict=True)) for point in points]
        output.print_json({"count": result.count, **metres, "scale": scale, "millimetres": paper, "points": listed})
        return
    output.print_columns(control.columns)
    output.print_table([name.replace("_", " ") for name in header], points, 3)
    click.echo(f"\nCount: {result.count}")
    rows = [
        [name.replace("_", " "), metres[name], *([paper[name]] if scale else []), definition]
        for name, definition in zip(INDICATORS, _DEFINITIONS, strict=True)
    ]
    output.print_table(["indicator", "metres", *[f"mm at 1:{scale}"] * bool(scale), "definition"], rows, 3)
