from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.errors import UsageError
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.survey.levelling import LevelSummary, level_table, plan_table
from magna_proj.messages import Message

_POINTS = {"id": "id", "role": Message("role"), "height": Message("height"), "sigma": "sigma"}
_ENDS = {"from": Message("from"), "to": Message("to")}
_PLAN = {"kilometres": "km", "minutes": Message("minutes"), "minutes_if_excellent": Message("with excellent geometry")}
_CASES = {"point": Message("point"), "profile": Message("profile"), "surface": Message("surface")}


@click.command("level")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="[OUT]", type=options.PATH, required=False)
@click.option("--profile", is_flag=True, help="The rows follow a line, from benchmark to benchmark.")
@click.option("--baselines", "network", type=options.PATH, metavar="FILE", help="Observed pairs: from, to, weight.")
@options.SINGLE["geoid"]
@options.crs(required=False)
@options.exclude
@click.option("--plan", is_flag=True, help="Only print the tracking time of each baseline.")
@options.files("x y column")
@options.as_json
def command(path: Path, destination: Path | None, plan: bool, files: FileOptions, as_json: bool, **given: Any) -> None:
    """Heights above sea level from GPS heights, a geoid and levelled benchmarks.

    IN has the columns id, h_ellipsoidal, undulation, h_levelled; rows with a levelled height are benchmarks. With
    --geoid, coordinates take the place of the undulation. By default each new point is tied to every benchmark.

    \b
    Example:
      magna level nivelacion.csv alturas.csv
    """
    if plan:
        lines = plan_table(path, files, source=given["source"], profile=given["profile"], network=given["network"])
        if as_json:
            output.print_json({"baselines": lines})
        else:
            output.print_records(_ENDS | _PLAN, lines, 1)
        return
    if destination is None:
        raise UsageError("give OUT, the table to write, or --plan")
    result = level_table(path, destination, files, **given)
    if as_json:
        output.print_json(result)
    else:
        _print(result)


def _print(result: LevelSummary) -> None:
    output.print_columns(result.columns)
    for titles, records in (
        (_POINTS, result.points),
        (_ENDS | {"residual": Message("residual")}, result.residuals),
        (_ENDS | {"misclosure": Message("misclosure")}, result.misclosures),
    ):
        if records:
            output.echo()
            output.print_records(titles, records)
    case, sigma = _CASES[result.case], output.number(result.sigma)
    output.echo()
    output.echo(Message("Mean offset of the benchmarks, H - (h - N): {offset:+.3f} m.", offset=result.offset))
    output.echo(Message("Case: {case}. Standard deviation of one line: {sigma} m.", case=case, sigma=sigma))
    output.echo(Message("IGAC rates heights from this method at about {metres} m.", metres=result.rated_accuracy))
