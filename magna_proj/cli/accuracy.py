import re
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.survey.control import assess_table
from magna_proj.messages import Message, said

_POINTS = {
    "id": "id",
    "error_east": Message("error east"),
    "error_north": Message("error north"),
    "distance": Message("distance"),
}
_INDICATORS = {
    "mean": (Message("mean"), Message("of the distances")),
    "rms": (Message("rms"), Message("root of their mean square")),
    "standard_deviation": (Message("standard deviation"), Message("about the mean, over n - 1")),
    "standard_error": (Message("standard error"), Message("deviation / root of n")),
    "maximum_allowed": (Message("maximum allowed"), Message("mean + 3 deviations")),
    "bound_90": (Message("bound 90"), Message("on the mean: mean + 1.2816 standard errors")),
    "percentile_90": (Message("percentile 90"), Message("nine points in ten are within it")),
}


def _denominator(text: str) -> int:
    match = re.fullmatch(r"(?:1\s*[:/]\s*)?([1-9]\d*(?:[ .,]\d{3})*)", text.strip())
    if not match:
        raise click.BadParameter(said(Message("write the scale as 2000 or 1:2000")))
    return int(re.sub(r"\D", "", match[1]))


@click.command("accuracy")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region borders height affine")
@click.option("--scale", type=_denominator, metavar="N", help="Also give millimetres on a map of 1:N.")
@options.plot
@options.files("z column")
@options.as_json
def command(path: Path, files: FileOptions, keywords: Any, as_json: bool, **given: Any) -> None:
    """Test map coordinates against GPS, with the indicators of IGAC 2004 Table 7.1.

    CONTROL has the columns id, east_from, north_from (the map), east_to, north_to (GPS).

    \b
    Example:
      magna accuracy control.csv --scale 2000
    """
    result = assess_table(path, files, keywords, **given)
    if as_json:
        output.print_json(result.to_dict())
        return
    output.print_columns(result.columns)
    output.print_regions(result.regions)
    output.print_records(_POINTS, result.points, 3)
    output.echo()
    output.echo(Message("Count: {count}", count=len(result.points)))
    titles = {"name": Message("indicator"), "metres": Message("metres")}
    if result.scale:
        titles["paper"] = Message("mm at 1:{scale}", scale=result.scale)
    rows = [
        {"name": name, "metres": result.metres[key], "paper": result.millimetres.get(key), "definition": definition}
        for key, (name, definition) in _INDICATORS.items()
    ]
    output.print_records(titles | {"definition": Message("definition")}, rows, 3)
