from functools import partial
from pathlib import Path
from typing import Any

import click

from magna_proj.catalog import models
from magna_proj.cli import options, output
from magna_proj.errors import UsageError
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.files import check_report
from magna_proj.jobs.papers import survey, write_report
from magna_proj.jobs.papers.sections import READ, USED, WRITTEN
from magna_proj.jobs.survey import blocks
from magna_proj.jobs.survey.levelling import level_table, plan_table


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
@options.report
@options.as_json
def command(
    path: Path,
    destination: Path | None,
    plan: bool,
    files: FileOptions,
    report: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Heights above sea level from GPS heights, a geoid and levelled benchmarks.

    IN has the columns id, h_ellipsoidal, undulation, h_levelled; rows with a levelled height are benchmarks. With
    --geoid, coordinates take the place of the undulation. By default each new point is tied to every benchmark.

    \b
    Example:
      magna level nivelacion.csv alturas.csv
    """
    auxiliaries = [given["network"]]
    if report:
        if given["geoid"] and not plan:
            auxiliaries.append(models.locate(given["geoid"], "geoid"))
        check_report(report, [path, *auxiliaries], [destination], overwrite=files.overwrite)
    result: Any
    if plan:
        lines = plan_table(path, files, source=given["source"], profile=given["profile"], network=given["network"])
        result, laid_out, destination = {"baselines": lines}, blocks.of_plan(lines), None
    elif destination is None:
        raise UsageError("give OUT, the table to write, or --plan")
    else:
        result = level_table(path, destination, files, **given)
        laid_out = blocks.of_levelling(result)
    if report:
        roles = [(READ, path), (WRITTEN, destination), *((USED, file) for file in auxiliaries)]
        paper = partial(survey.levelling_paper, laid_out, survey.Setting(roles, output.heard(), output.typed()))
        write_report(report, paper, result, output.heard(), overwrite=files.overwrite)
    output.deliver(result, laid_out, as_json=as_json)
