import re
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.survey.control import assess_table
from magna_proj.language import said, tr

_DEFINITIONS = (
    tr("of the distances"),
    tr("root of their mean square"),
    tr("about the mean, over n - 1"),
    tr("deviation / root of n"),
    "mean + 3 deviations",
    tr("on the mean: mean + 1.2816 standard errors"),
    tr("nine points in ten are within it"),
)


def _denominator(text: str) -> int:
    found = re.fullmatch(r"(?:1\s*[:/]\s*)?([1-9]\d*(?:[ .,]\d{3})*)", text.strip())
    if not found:
        raise click.BadParameter(said(tr("write the scale as 2000 or 1:2000")))
    return int(re.sub(r"\D", "", found[1]))


@click.command("accuracy")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region borders height affine")
@click.option("--scale", type=_denominator, metavar="N", help="Also give millimetres on a map of 1:N.")
@options.plot
@options.table("z column")
@options.overwrite
@options.as_json
def command(path: Path, table: TableOptions, keywords: Any, as_json: bool, **given: Any) -> None:
    """Test map coordinates against GPS, with the indicators of IGAC 2004 Table 7.1.

    CONTROL has the columns id, east_from, north_from (the map), east_to, north_to (GPS).

    \b
    Example:
      magna accuracy control.csv --scale 2000
    """
    result = assess_table(path, table, keywords, **given)
    if as_json:
        output.print_json(result.to_dict())
        return
    output.print_columns(result.columns)
    output.print_regions(result.regions)
    output.print_records(result.points, 3)
    output.echo(tr("\nCount: {count}", count=len(result.points)))
    rows = []
    for (name, metres), definition in zip(result.metres.items(), _DEFINITIONS, strict=True):
        paper = {tr("mm at 1:{scale}", scale=result.scale): result.millimetres[name]} if result.scale else {}
        rows.append({"indicator": name.replace("_", " "), "metres": metres, **paper, "definition": definition})
    output.print_records(rows, 3)
